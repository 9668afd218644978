//! Steady fields from the running DFT, which field maps and flux share.
//!
//! A field's transform over the source's is what a steady source of unit amplitude would give.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::flanks::{Flanks, Patch};
use super::readout::{Readout, Records};
use super::region;
use crate::discretize::{Discretization, FlatWave, Grid};
use crate::engine::{Component, Sink};
use crate::error::{Result, ensure, hertz};
use crate::model::{Area, Simulation};

/// Steps between samples: still two and a half samples to the shortest period.
fn interval(discretization: &Discretization) -> usize {
    ((0.4 / (discretization.sampling.highest * discretization.grid.dt)) as usize).max(1)
}

pub(super) fn area_nodes(area: &Area, grid: &Grid) -> Result<Patch> {
    ensure!(
        grid.x.is_some(),
        "Field maps and flux need a Scene. For a Stack, response gives the power that is \
         reflected, transmitted and absorbed."
    );
    region::patch(grid, area.ranges, area.every)
}

/// The DFT at the frequencies of an area, if the pulse has something at each.
pub(super) fn dft_sink(
    area: &Area,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Sink> {
    let (grid, pulse) = (&discretization.grid, &simulation.source.pulse);
    let peak = pulse.at(pulse.strongest).norm();
    for &frequency in &area.frequencies {
        ensure!(
            pulse.at(frequency).norm() * discretization.sampling.passed(frequency) > 1e-4 * peak,
            "The pulse has almost nothing at {} on this grid. Record between {} and {}, or \
                 use another pulse.",
            hertz(frequency),
            hertz(pulse.band.0),
            hertz(pulse.band.1.min(discretization.sampling.highest))
        );
    }
    let omega_dt = area.frequencies.iter().map(|frequency| TAU * frequency * grid.dt).collect();
    Ok(Sink::Dft { every: interval(discretization), omega_dt })
}

/// The plane wave on the layers with no inclusions, for an Fz of 1 on the grid.
pub(super) fn bare_layers(readout: &Readout, frequency: f64) -> FlatWave {
    let (angle, ambient) =
        (readout.simulation.source.angle(), readout.simulation.stack().ambient());
    let (sine, cosine) = angle.unwrap_or(0.0).sin_cos();
    FlatWave::new(readout.mesh, 0, [sine, cosine].map(|k| k * ambient.eps_inf().sqrt()), frequency)
}

/// The next record as amplitudes for a unit source, by frequency and node.
pub(super) fn amplitudes(
    area: &Area,
    component: Component,
    readout: &Readout,
    records: Records,
) -> Vec<Complex64> {
    let (discretization, raw) =
        (readout.discretization, records.next().expect("each lattice has a record"));
    let early = readout.clock.lead as f64 + if component.is_whole_step() { 0.0 } else { 0.5 };
    let each = area.frequencies.iter().enumerate().flat_map(|(k, &frequency)| {
        let source = readout.simulation.source.pulse.at(frequency) * (readout.unit)(frequency);
        let size = readout.scale * interval(discretization) as f64 * discretization.grid.dt;
        let factor = Complex64::from_polar(size, -TAU * frequency * early * discretization.grid.dt)
            / (source * discretization.sampling.passed(frequency));
        let sums = raw.as_chunks().0[k..].iter().step_by(area.frequencies.len());
        sums.map(move |&[re, im]| Complex64::new(re, im) * factor)
    });
    each.collect()
}

/// One component's amplitudes around the nodes of a patch.
pub(super) struct Steady {
    pub flanks: Flanks,
    /// For each lattice, by frequency and node.
    pub values: Vec<Vec<Complex64>>,
}

impl Steady {
    pub fn read(flanks: Flanks, area: &Area, readout: &Readout, records: Records) -> Self {
        let each = |_| amplitudes(area, flanks.component, readout, records);
        Self { values: flanks.recorded.iter().map(each).collect(), flanks }
    }

    /// The amplitude at the `f`th frequency on one of the component's own nodes, if it is recorded.
    pub fn at(&self, f: usize, node: [usize; 3]) -> Option<Complex64> {
        let mut lattices = self.flanks.recorded.iter().zip(&self.values);
        lattices.find_map(|(patch, values)| Some(values[f * patch.size() + patch.find(node)?]))
    }

    /// The mean of the flanks of each node, times `factor`, added to `sums`.
    pub fn add_mean(&self, f: usize, factor: f64, sums: &mut [Complex64]) {
        let factor = factor / self.flanks.count() as f64;
        for flank in 0..self.flanks.count() {
            let values = self.flanks.values(flank, &self.values, f);
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * factor);
        }
    }

    /// Leaves the scattered field. `bare` has the wave on the bare layers at each frequency.
    pub fn take_out(&mut self, bare: &[FlatWave], readout: &Readout) {
        let (component, axis) = (self.flanks.component, readout.discretization.grid.x.as_ref());
        // That wave is the same all along z, and has the three components of a 2-D grid.
        let Some(axis) = axis.filter(|_| Component::OF_2D.contains(&component)) else { return };
        for (patch, values) in self.flanks.recorded.iter().zip(&mut self.values) {
            let [columns, rows, _] = patch.0;
            for (bare, values) in bare.iter().zip(values.chunks_mut(patch.size())) {
                let at = |column: usize, row| {
                    let x = axis.position(column as f64 + component.offset()[0]);
                    bare.at(component, x, row) * readout.scale
                };
                let plane: Vec<_> =
                    rows.iter().flat_map(|j| columns.iter().map(move |i| at(i, j))).collect();
                values.iter_mut().zip(plane.iter().cycle()).for_each(|(own, bare)| *own -= bare);
            }
        }
    }
}
