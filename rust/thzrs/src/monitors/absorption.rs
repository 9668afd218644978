//! The mean absorbed power: its density `½ωε₀·Im ε·|E|²`, and its sum over a box.
//!
//! Each component of E is taken on its own nodes, with the medium that it is stepped in. Those on
//! a face of the box count by half, and the sum then equals the flux into the box.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::components::electric;
use super::flanks::{Flanks, Patch, is_staggered};
use super::readout::{Readout, Records};
use super::recording::{Flux, Recording};
use super::region;
use super::steady::{Steady, area_nodes, dft_sink};
use crate::constants::{LIGHT_SPEED, VACUUM_PERMITTIVITY};
use crate::discretize::{Discretization, Grid, Voxels, grid_frequency, warped};
use crate::engine::{Component, Lattice, Nodes};
use crate::error::{Result, ensure};
use crate::model::{Area, Simulation};

/// A frequency as the time step has it: the ω that stands for ∂/∂t, and that at which ε is taken.
pub(super) fn stepped(frequency: f64, grid: &Grid) -> [f64; 2] {
    [LIGHT_SPEED * grid_frequency(frequency, grid.dt), TAU * warped(frequency, grid.dt)]
}

/// `Im ε·|E|²` on each lattice of one of the `fields`, by frequency and node.
pub(super) fn losses(
    own: &Steady,
    fields: &[Steady],
    omegas: &[[f64; 2]],
    readout: &Readout,
) -> Vec<Vec<f64>> {
    let (component, mesh) = (own.flanks.component, readout.mesh);
    let voxels = Voxels::new(readout.simulation, &mesh.grid);
    let recorded = |component: Component, f: usize, node: [usize; 3]| {
        fields.iter().find(|field| field.flanks.component == component)?.at(f, node)
    };
    let lattice = |(patch, values): (&Patch, &Vec<_>)| {
        let mut losses: Vec<f64> = values.iter().map(Complex64::norm_sqr).collect();
        let columns = patch.0[0];
        for (number, [row, plane]) in patch.rows().enumerate() {
            let solid = voxels.as_ref().map(|voxels| voxels.strip(component, row, plane));
            let strip = solid.as_ref().unwrap_or_else(|| mesh.strip(component, row));
            for (f, &[_, omega]) in omegas.iter().enumerate() {
                let losses = &mut losses[f * patch.size() + number * columns.count..];
                let mut start = 0;
                for (end, medium) in strip {
                    let (end, loss) = (columns.before(*end), medium.at(omega).im);
                    losses[start..end].iter_mut().for_each(|squared| *squared *= loss);
                    start = end;
                }
                if voxels.is_some() {
                    continue;
                }
                // A thinned map may lack a cut node's partner, and keeps its mean medium.
                let coupled = |column: usize| {
                    let (pair, node) = mesh.pair(component, column, row)?;
                    let fx = recorded(Component::Fx, f, [pair.cells[0], row, plane])?;
                    let fy = recorded(Component::Fy, f, [pair.cells[1], row, plane])?;
                    Some(pair.loss(node, omega, [fx, fy]))
                };
                for (loss, column) in losses.iter_mut().zip(columns.iter()) {
                    *loss = coupled(column).unwrap_or(*loss);
                }
            }
        }
        losses
    };
    own.flanks.recorded.iter().zip(&own.values).map(lattice).collect()
}

/// Each component of E on its own nodes, in the part of the box that can absorb.
fn inside(area: &Area, simulation: &Simulation, grid: &Grid) -> Result<Vec<Flanks>> {
    let nodes = area_nodes(area, grid)?;
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        ensure!(
            grid.axes()[axis].is_none() || nodes.0[axis].count > 1,
            "The box for the absorbed power is less than a cell thick along {name}. Give a wider \
             range, or leave it out. A field map gives the power's density in a slice."
        );
    }
    let regions = simulation.scene().into_iter().flat_map(|s| s.layers().chain(s.included()));
    let nodes = region::around(grid, regions.filter(|region| !region.medium.is_lossless()), nodes);
    let own = |component: Component| {
        let between = (0..3).filter(|&axis| is_staggered(grid, component, axis));
        let cells = |own: Patch, axis: usize| {
            own.with(axis, Nodes { count: nodes.0[axis].count - 1, ..nodes.0[axis] })
        };
        Flanks::along(grid, component, between.fold(nodes, cells), [])
    };
    Ok(electric(grid, simulation.source.polarization).map(own).collect())
}

pub(super) fn lattices(
    area: &Area,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    Ok(inside(area, simulation, grid)?.iter().flat_map(|own| own.lattices(grid, &sink)).collect())
}

pub(super) fn finish(area: &Area, readout: &Readout, records: Records) -> Result<Recording> {
    let grid = &readout.discretization.grid;
    let read = |flanks| Steady::read(flanks, area, readout, records);
    let fields: Vec<_> = inside(area, readout.simulation, grid)?.into_iter().map(read).collect();
    let omegas: Vec<_> = area.frequencies.iter().map(|&f| stepped(f, grid)).collect();
    let mut power = vec![0.0; area.frequencies.len()];
    for field in &fields {
        let (component, patch) = (field.flanks.component, field.flanks.recorded[0]);
        // The length of the box that each node stands for, along each axis.
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let mut lengths = vec![grid.axes()[axis].map_or(1.0, |_| grid.dx); patch.0[axis].count];
            if grid.axes()[axis].is_some() && !is_staggered(grid, component, axis) {
                [0, lengths.len() - 1].into_iter().for_each(|end| lengths[end] *= 0.5);
            }
            lengths
        });
        let losses = losses(field, &fields, &omegas, readout);
        let frames = losses[0].chunks(patch.size()).zip(&omegas);
        for (sum, (losses, [omega, _])) in power.iter_mut().zip(frames) {
            let sections = z.iter().flat_map(|z| y.iter().map(move |y| y * z));
            let along = |row: &[f64]| row.iter().zip(&x).map(|(loss, x)| loss * x).sum::<f64>();
            let rows = losses.chunks(x.len()).zip(sections);
            let loss: f64 = rows.map(|(row, section)| along(row) * section).sum();
            *sum += 0.5 * omega * VACUUM_PERMITTIVITY * loss;
        }
    }
    Ok(Recording::AbsorbedPower(Flux { frequency: area.frequencies.clone(), power }))
}
