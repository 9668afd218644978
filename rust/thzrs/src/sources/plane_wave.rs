//! A broadband plane wave at one angle, which enters through the TF/SF boundary.
//!
//! At each frequency it has the grid's own wavenumbers, so it solves the difference equations:
//!
//! ```text
//! sin(kx·Δx/2) = (n₀·sin θ·Δx/cΔt)·sin(ωΔt/2)        and the same for ky, with cos θ
//! ```

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;

use super::excitation::{Detector, Excitation};
use super::past_critical;
use super::pickup::{self, Pickup};
use super::setup::{Edition, Setup};
use super::tfsf_sides::TfsfSide;
use super::tfsf_top::{self, Incident};
use super::waveform::{SILENT, Synthesis};
use crate::constants::LIGHT_SPEED;
use crate::discretize::{grid_frequency, half_phase, on_cells, warped};
use crate::engine::Lattice;
use crate::error::Result;
use crate::model::{Polarization, Scene};
use crate::tmm::normal_index;

/// The wave in the ambient, as it travels on the grid.
#[derive(Clone, Copy)]
struct PlaneWave {
    /// `n sin θ` and `n cos θ`.
    direction: [f64; 2],
    cell: [f64; 2],
    dt: f64,
    /// Where the wave first touches the extent, and is the pulse itself.
    entry: [f64; 2],
}

impl PlaneWave {
    fn wavenumbers(&self, frequency: f64) -> [f64; 2] {
        let vacuum = grid_frequency(frequency, self.dt);
        [0, 1].map(|axis| on_cells(self.direction[axis] * vacuum, self.cell[axis]))
    }

    fn along(&self, rates: [f64; 2], point: [f64; 2]) -> f64 {
        rates[0] * (point[0] - self.entry[0]) + rates[1] * (point[1] - self.entry[1])
    }

    /// When the true wave reaches a point.
    fn delay(&self, point: [f64; 2]) -> f64 {
        self.along(self.direction, point) / LIGHT_SPEED
    }

    /// How much earlier or later than that a frequency can reach a point on the grid.
    fn spread(&self, frequency: f64, point: [f64; 2]) -> f64 {
        let [high, low] = [1.0, 0.999].map(|k| self.along(self.wavenumbers(k * frequency), point));
        ((high - low) / (TAU * 0.001 * frequency) - self.delay(point)).abs()
    }
}

pub(super) fn excite(setup: &Setup, angle: f64) -> Result<Excitation> {
    let Setup { simulation, discretization, mesh, .. } = *setup;
    let (grid, sampling, pulse) = (&mesh.grid, &discretization.sampling, &simulation.source.pulse);
    let eps = simulation.stack().ambient().eps_inf();
    let direction = [angle.sin(), angle.cos()].map(|part| part * eps.sqrt());
    let entry = simulation.scene().map_or([0.0; 2], |s| [s.x[usize::from(angle < 0.0)], s.y[0]]);
    let cell = [grid.dx, grid.dx / discretization.resolution.densities[0]];
    let wave = PlaneWave { direction, cell, dt: grid.dt, entry };

    let x = |column: usize| grid.x.as_ref().map_or(0.0, |x| x.position(column as f64));
    let (columns, depths) = (tfsf_top::columns(&mesh.grid), tfsf_top::depths(&mesh.grid));
    let ends =
        [columns.start, columns.end].map(|c| wave.spread(sampling.highest, [x(c), depths[1]]));
    let synthesis = Synthesis::new(pulse, sampling, 1.5 * ends[0].max(ends[1]) + grid.dt);
    let wavenumbers: Vec<_> = synthesis.frequencies.iter().map(|&f| wave.wavenumbers(f)).collect();
    let tm = simulation.source.polarization == Polarization::Tm;
    let admittance = direction[1] / if tm { eps } else { 1.0 };
    let incident = |column: usize| -> Incident {
        [(depths[0], 1.0, 0.0), (depths[1], -admittance, 0.5 * grid.dt)].map(|(y, size, later)| {
            let point = [x(column), y];
            synthesis.waveform(wave.delay(point), SILENT * size.abs(), |bin| {
                let phase = wave.along(wavenumbers[bin], point);
                Complex64::from_polar(size, phase - TAU * synthesis.frequencies[bin] * later)
            })
        })
    };
    let top = columns.clone().into_par_iter().map(|c| setup.proceed().map(|()| incident(c)));
    let top = top.collect::<Result<Vec<_>>>()?;
    let side =
        |left: usize| TfsfSide::new(mesh, left, [left, left + 1].map(incident), direction[0]);
    let steep = discretization.resolution.past_critical;
    let stepped = grid.x.as_ref().is_some_and(|x| !x.is_periodic) && !steep;
    let sides = if stepped { vec![columns.start - 1, columns.end - 1] } else { Vec::new() };

    let reference = [simulation.scene().map_or(0.0, |s| 0.0f64.clamp(s.x[0], s.x[1])), 0.0];
    let arrival = wave.delay(reference);
    let speed = LIGHT_SPEED * grid.dt / cell[1] * direction[1] / eps;
    let speed = if grid.x.is_some() { speed } else { speed * eps / direction[1].powi(2) };
    let mut excitation = Excitation::from_ambient(setup, top, speed, 10.0 * SILENT);
    excitation.unit = Box::new(move |f| Complex64::cis(wave.along(wave.wavenumbers(f), [0.0; 2])));
    excitation.sides = sides.into_par_iter().map(side).collect();
    if steep {
        let sides = past_critical::sides(setup, direction, entry, excitation.emitter.0.len())?;
        excitation.extend(setup, sides.slots, sides.terms, 10.0 * SILENT);
        excitation.warning = sides.warning;
    }

    let first_step = setup.earliest_echo(arrival, direction[1]).min(-(excitation.lead as isize));
    let reflection = |row: usize| {
        let image = (row, -grid.y.position(row as f64));
        specular(setup, wave, image, eps.sqrt(), arrival, |_| Complex64::ONE)
    };
    let mut detector =
        Detector::new(synthesis.delayed(arrival), first_step, reflection(grid.y.total.start - 2));
    if let Some(scene) = shaped(setup).filter(|_| setup.edition != Edition::First) {
        // What inclusions send back spreads and drifts sideways as it rises, so it is taken just
        // above them. The incident wave is there too, and is taken out.
        let row = (grid.y.index(scene.highest_feature()) - 0.999).floor() as usize;
        let depth = grid.y.position(row as f64);
        let way = |frequency: f64| 2.0 * depth * wave.wavenumbers(frequency)[1];
        let delay = arrival + 2.0 * depth * direction[1] / LIGHT_SPEED;
        let synthesis = Synthesis::new(
            pulse,
            sampling,
            3.0 * wave.spread(sampling.highest, [entry[0], entry[1] + depth]) + grid.dt,
        );
        detector.reflected = reflection(row);
        detector.added = Some(synthesis.waveform(delay, SILENT, |bin| {
            let frequency = synthesis.frequencies[bin];
            -Complex64::cis(way(frequency) + TAU * frequency * arrival)
        }));
    }
    detector.transmitted = transmission(setup, wave, arrival);
    excitation.detector = Some(detector);
    Ok(excitation)
}

/// The scene, if it may scatter.
fn shaped<'a>(setup: &Setup<'a>) -> Option<&'a Scene> {
    let in_3d = |scene: &Scene| scene.z.is_some() && !scene.inclusions.is_empty();
    setup.simulation.scene().filter(|scene| !setup.mesh.is_layered() || in_3d(scene))
}

/// A receiver for the specular wave: the mean, over a row in a medium of some `index`, of the wave
/// that has the incident one's wavenumber along x.
///
/// The grid's phase from the entry to the depth `image` is taken out, `beyond` takes out the rest
/// of the way, and the true wave's time of `arrival` at the surface is put in.
fn specular(
    setup: &Setup,
    wave: PlaneWave,
    (row, image): (usize, f64),
    index: f64,
    arrival: f64,
    beyond: impl Fn(f64) -> Complex64 + Send + Sync + 'static,
) -> Pickup {
    let columns = pickup::columns(setup.discretization, &setup.simulation.source.pulse, index);
    let planes = pickup::planes(setup.discretization, setup.simulation, index);
    let positions = setup.mesh.grid.x_positions(columns).repeat(planes.count);
    let grid = &setup.mesh.grid;
    let shares: Vec<f64> = if shaped(setup).is_none() || setup.edition == Edition::First {
        vec![1.0; positions.len()]
    } else {
        let along_x = pickup::shares(grid.x.as_ref(), columns);
        let along_z = pickup::shares(grid.z.as_ref(), planes).into_iter();
        along_z.flat_map(|z| along_x.iter().map(move |x| x * z)).collect()
    };
    Pickup {
        lattices: vec![Lattice { planes, ..pickup::line(setup.discretization, columns, row) }],
        delays: positions.iter().map(|&x| arrival - wave.delay([x, image])).collect(),
        weights: Box::new(move |frequency| {
            let wavenumbers = wave.wavenumbers(frequency);
            let common = beyond(frequency) * Complex64::cis(TAU * frequency * arrival);
            let common = common / positions.len() as f64;
            let undo = |&x: &f64| common * Complex64::cis(-wave.along(wavenumbers, [x, image]));
            positions.iter().map(undo).zip(&shares).map(|(weight, share)| weight * share).collect()
        }),
    }
}

/// The line lies just below the last interface and every inclusion, where nothing travels up.
///
/// The wave is referred to the last interface, or to the underside of a plate that is drawn as a
/// shape. A lossy backing cannot carry it back past any inclusion without amplifying it, so there
/// it is referred to the underside of the deepest.
fn transmission(setup: &Setup, wave: PlaneWave, arrival: f64) -> Option<Pickup> {
    let (stack, y) = (setup.simulation.stack(), &setup.mesh.grid.y);
    let (backing, mut lowest, mut referred) =
        (stack.backing().clone(), stack.depth(), stack.depth());
    if let Some(scene) = setup.simulation.scene() {
        let (clear, current) = (backing.is_lossless(), setup.edition != Edition::First);
        lowest = scene.lowest_feature(|_| clear || current);
        referred = scene.lowest_feature(|r| current && (!clear || scene.is_spanned_by(r)));
        if !scene.ends_below(lowest) {
            return None;
        }
    }
    let row = (y.index(lowest) + 0.999).ceil() as usize;
    let (stepped, face) = setup.discretization.resolution.metals.backing(stack, y);
    let cells = row as f64 - if referred == stack.depth() { face } else { y.index(referred) };
    let stepped = stepped.clone();
    let cell =
        setup.mesh.grid.dx / setup.discretization.resolution.densities[stack.media.len() - 1];
    let slowness = (backing.eps_inf() - wave.direction[0].powi(2)).max(0.0).sqrt() / LIGHT_SPEED;
    let tm = setup.simulation.source.polarization == Polarization::Tm;
    let ambient = stack.ambient().eps_inf();
    // Flat layers send out one wave alone, which a few columns are enough for.
    let flat = setup.simulation.scene().is_none_or(|scene| scene.inclusions.is_empty());
    let index = if flat { 0.0 } else { setup.discretization.resolution.densest };
    let mut receiver = specular(setup, wave, (row, 0.0), index, arrival, move |frequency| {
        let eps = stepped.at(TAU * warped(frequency, wave.dt));
        let half = half_phase(normal_index(eps, wave.direction[0]), frequency, cell, wave.dt);
        // What a metal has absorbed on the way cannot be brought back, only its rounding errors.
        let undone =
            Complex64::from_polar((2.0 * cells * half.im).min(8.0).exp(), -2.0 * cells * half.re);
        if tm { undone * (ambient / eps).sqrt() } else { undone }
    });
    receiver.delays.iter_mut().for_each(|delay| *delay -= cells * cell * slowness);
    Some(receiver)
}
