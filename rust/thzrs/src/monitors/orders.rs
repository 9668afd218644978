//! The power in each diffraction order of a periodic scene.
//!
//! The flux between a row and the next is `−½·Re(Fz·Fx* − Gx·Gz*)/η₀`, which the grid conserves
//! exactly where nothing absorbs. Each product is of two fields at one x and z, so by Parseval's
//! theorem its mean over a period is a sum over their Fourier orders.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::readout::{Readout, Records};
use super::recording::{DiffractionOrders, Recording};
use super::steady::{amplitudes, dft_sink};
use crate::discretize::{Axis, Discretization, Grid, grid_frequency, on_cells, warped};
use crate::engine::Component::{self, Fx, Fz, Gx, Gz};
use crate::engine::{Lattice, Nodes};
use crate::error::{Error, Result};
use crate::model::{Area, Medium, Polarization, Region, Scene, Simulation};

/// The most orders that are listed.
const MOST_ORDERS: usize = 100_000;

/// The fields that carry power along y, in pairs, and the sign of each pair's product.
fn pairs(grid: &Grid) -> &'static [([Component; 2], f64)] {
    &[([Fz, Fx], -1.0), ([Gx, Gz], 1.0)][..if grid.z.is_some() { 2 } else { 1 }]
}

fn period(axis: &Option<Axis>) -> Nodes {
    let nodes = axis.as_ref().map_or(0..1, |axis| axis.total.clone());
    Nodes::consecutive(nodes.start, nodes.len())
}

/// The depth at which the transmitted power is given: under the last interface and every
/// inclusion, or at the bottom of the scene.
fn underside(scene: &Scene) -> f64 {
    scene.lowest_feature(|_| true).min(scene.y[1])
}

/// The row above the top TF/SF face, which has the reflected wave alone, and one just below.
fn rows(scene: &Scene, grid: &Grid) -> [usize; 2] {
    [grid.y.total.start - 2, (grid.y.index(underside(scene)) + 0.999).ceil() as usize]
}

/// What lies there: the backing, or what fills the bottom of the scene.
fn below(scene: &Scene) -> Medium {
    let regions = scene.layers().chain(scene.included());
    let fills = |region: &Region| scene.touches(region)[1][1] && scene.is_spanned_by(region);
    regions.filter(fills).last().map_or(scene.stack.backing(), |region| region.medium).clone()
}

/// The highest order along x and along z that travels, above or below, at the highest frequency.
fn highest(area: &Area, scene: &Scene, grid: &Grid) -> [usize; 2] {
    let frequency = area.frequencies.iter().copied().fold(0.0, f64::max);
    // In a metal no order travels.
    let index = |medium: &Medium| medium.permittivity(frequency).re.max(0.0).sqrt();
    let index = index(scene.stack.ambient()).max(index(&below(scene)));
    let wavenumber = on_cells(index * grid_frequency(frequency, grid.dt), grid.dx);
    [&grid.x, &grid.z].map(|axis| {
        let cells = period(axis).count;
        ((wavenumber * cells as f64 * grid.dx / TAU) as usize).min((cells - 1) / 2)
    })
}

pub(super) fn lattices(
    area: &Area,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    let scene = simulation.scene().expect("only a scene has periods");
    let count: usize = highest(area, scene, grid).iter().map(|most| 2 * most + 1).product();
    if count > MOST_ORDERS {
        return Err(Error::TooLarge(format!(
            "The scene has {count} diffraction orders, and at most {MOST_ORDERS} are listed. Use \
             lower frequencies or shorter periods, or a flux for their sum."
        )));
    }
    let of_row = |row: usize| {
        let sink = &sink;
        pairs(grid).iter().flat_map(|pair| pair.0).map(move |component| Lattice {
            component,
            rows: Nodes::consecutive(row, 1),
            columns: period(&grid.x),
            planes: period(&grid.z),
            sink: sink.clone(),
        })
    };
    Ok(rows(scene, grid).into_iter().flat_map(of_row).collect())
}

/// The Fourier coefficients from `−most` to `most` of each line of `count` values, by order and line.
fn series(values: &[Complex64], count: usize, most: usize) -> Vec<Complex64> {
    let turn = |k: usize| Complex64::from_polar(1.0 / count as f64, -TAU * k as f64 / count as f64);
    let turns: Vec<_> = (0..count).map(turn).collect();
    let coefficient = |order: usize, line: &[Complex64]| -> Complex64 {
        line.iter().enumerate().map(|(k, value)| value * turns[k * order % count]).sum()
    };
    let orders = count - most..=count + most;
    orders
        .flat_map(|order| values.chunks(count).map(move |line| coefficient(order, line)))
        .collect()
}

pub(super) fn finish(area: &Area, readout: &Readout, records: Records) -> Recording {
    let (simulation, grid) = (readout.simulation, &readout.discretization.grid);
    let scene = simulation.scene().expect("only a scene has periods");
    let ([along_x, along_z], most) =
        ([&grid.x, &grid.z].map(|axis| period(axis).count), highest(area, scene, grid));
    let [order_x, order_z] = most.map(|most| Vec::from_iter(-(most as i32)..=most as i32));
    let count = order_x.len() * order_z.len();

    // By frequency, and by order along z and along x.
    let mut flux = || {
        let mut flux = vec![0.0; area.frequencies.len() * count];
        for &(components, sign) in pairs(grid) {
            let [first, second] = components.map(|component| -> Vec<Complex64> {
                let planes = amplitudes(area, component, readout, records);
                let orders = |plane| series(&series(plane, along_x, most[0]), along_z, most[1]);
                planes.chunks(along_x * along_z).flat_map(orders).collect()
            });
            for (sum, (a, b)) in flux.iter_mut().zip(first.iter().zip(second)) {
                *sum += sign * (a * b.conj()).re;
            }
        }
        flux
    };
    let (mut reflectance, mut transmittance) = (flux(), flux());

    let tm = simulation.source.polarization == Polarization::Tm;
    let (ambient, below) = (scene.stack.ambient().eps_inf().sqrt(), below(scene));
    // The flux is that at the magnetic field's depth. It is carried back up to the underside.
    let cells =
        rows(scene, grid)[1] as f64 + if tm { 0.0 } else { 0.5 } - grid.y.index(underside(scene));
    let sine = |order: i32, nodes: usize| (0.5 * TAU * f64::from(order) / nodes as f64).sin();
    for (f, &frequency) in area.frequencies.iter().enumerate() {
        let half = 0.5 * grid_frequency(frequency, grid.dt) * grid.dx;
        let admittance = if tm { 1.0 / ambient } else { ambient };
        let incident = readout.scale.powi(2) * admittance * (1.0 - (ambient * half).powi(2)).sqrt();
        let eps = below.permittivity(warped(frequency, grid.dt));
        let orders = order_z.iter().flat_map(|&n| order_x.iter().map(move |&m| (m, n)));
        for (k, (m, n)) in (f * count..).zip(orders) {
            let lateral = sine(m, along_x).powi(2) + sine(n, along_z).powi(2);
            let normal = 2.0 * (eps * half * half - lateral).sqrt().asin();
            // What a metal has absorbed on the way cannot be brought back, only its rounding errors.
            let lost = (2.0 * cells * normal.im.abs()).min(8.0).exp();
            let travels = lateral < (ambient * half).powi(2);
            reflectance[k] = if travels { (-reflectance[k] / incident).max(0.0) } else { 0.0 };
            let carries = !below.is_lossless() || lateral < eps.re * half * half;
            transmittance[k] =
                if carries { (lost * transmittance[k] / incident).max(0.0) } else { 0.0 };
        }
    }
    Recording::DiffractionOrders(DiffractionOrders {
        frequency: area.frequencies.clone(),
        order_x,
        order_z: if grid.z.is_some() { order_z } else { Vec::new() },
        reflectance,
        transmittance,
    })
}
