//! What the inclusions of a 3-D scene scatter and absorb of a plane wave, and their far field.
//!
//! Out of a box around the inclusions, the scattered field carries what they scatter, and the
//! whole field minus what they absorb. A cross-section is that power over the wave's intensity.

use num_complex::Complex64;
use rayon::prelude::*;

use super::far_field::{Surroundings, direction};
use super::flanks::Patch;
use super::readout::{Readout, Records};
use super::recording::{CrossSections, Recording};
use super::region;
use super::steady::{bare_layers, dft_sink};
use super::surface::{self, Sheet};
use crate::constants::VACUUM_IMPEDANCE;
use crate::discretize::{Discretization, FlatWave, Grid, grid_frequency};
use crate::engine::{Lattice, Nodes};
use crate::error::{Result, ensure};
use crate::model::{Area, Directions, Simulation};

/// The most values of a far field: about 1 GB.
const MOST: f64 = 2e7;

/// A box around the inclusions, whose faces have the total field on both sides.
fn sheets(simulation: &Simulation, grid: &Grid) -> Vec<Sheet> {
    let scene = simulation.scene().expect("only a scene has cross-sections");
    let total = grid.axes().map(|axis| {
        let total = &axis.expect("the grid has three axes").total;
        Nodes::consecutive(total.start + 1, total.len() - 2)
    });
    surface::closed(grid, region::around(grid, scene.included(), Patch(total)))
}

pub(super) fn lattices(
    area: &Area,
    directions: &Directions,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    let counts = [area.frequencies.len(), directions.azimuths().len(), directions.angles.len()];
    ensure!(
        counts.iter().map(|&count| count as f64).product::<f64>() <= MOST,
        "A far field at {} frequencies, {} azimuths and {} angles has more than {MOST:e} values. \
         Ask for fewer.",
        counts[0],
        counts[1],
        counts[2]
    );
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    Ok(sheets(simulation, grid).iter().flat_map(|sheet| sheet.lattices(grid, &sink)).collect())
}

/// The power for each unit of area that the grid's incident wave carries, for an E of 1 V/m.
fn intensity(grid: &Grid, bare: &FlatWave, frequency: f64) -> f64 {
    let [along, down] = bare.wavenumbers.map(|k| (k * grid.dx).sin() / grid.dx);
    0.5 * along.hypot(down) / grid_frequency(frequency, grid.dt) / VACUUM_IMPEDANCE
}

pub(super) fn finish(
    area: &Area,
    directions: &Directions,
    readout: &Readout,
    records: Records,
) -> Recording {
    let (grid, stack) = (&readout.discretization.grid, readout.simulation.stack());
    let uniform = stack.media.iter().all(|medium| medium == stack.ambient());
    let angle = if uniform { directions.angles.clone() } else { Vec::new() };
    let azimuth = directions.azimuths().to_vec();
    let outward: Vec<_> =
        azimuth.iter().flat_map(|&turn| angle.iter().map(move |&a| direction(a, turn))).collect();
    let bare: Vec<_> = area.frequencies.iter().map(|&f| bare_layers(readout, f)).collect();
    let [mut scattering, mut absorption] = [(); 2].map(|()| vec![0.0; bare.len()]);
    let mut far_field = vec![[Complex64::ZERO; 3]; bare.len() * outward.len()];
    for sheet in sheets(readout.simulation, grid) {
        let mut recorded = sheet.read(area, readout, records);
        let section = |f: usize, fields: &_| {
            sheet.power(grid, fields) / intensity(grid, &bare[f], area.frequencies[f])
        };
        for (f, sum) in absorption.iter_mut().enumerate() {
            *sum -= section(f, &recorded.at(f));
        }
        recorded.take_out(&bare, readout);
        for (f, &frequency) in area.frequencies.iter().enumerate() {
            let fields = recorded.at(f);
            scattering[f] += section(f, &fields);
            let (polarization, index) =
                (readout.simulation.source.polarization, stack.ambient().eps_inf().sqrt());
            let around = Surroundings { grid, polarization, index, frequency };
            far_field[f * outward.len()..].par_iter_mut().zip(&outward).for_each(|(sum, &out)| {
                let part = around.radiated(&sheet, &fields, out);
                (0..3).for_each(|axis| sum[axis] += part[axis]);
            });
        }
    }
    let (frequency, far_field) = (area.frequencies.clone(), far_field.into_flattened());
    Recording::CrossSections(CrossSections {
        frequency,
        scattering,
        absorption,
        angle,
        azimuth,
        far_field,
    })
}
