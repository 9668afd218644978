//! From a recorded line to one trace.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::constants::LIGHT_SPEED;
use crate::discretize::{Axis, Discretization, Sampling};
use crate::engine::{Component, Lattice, Nodes, Sink};
use crate::math::{Transform, fade, fast_length};
use crate::model::{Pulse, Simulation};

/// The samples over which a record is faded out before it is filtered.
pub(crate) const FADE: usize = 16;

/// Each column's weight at a frequency.
type Weights = Box<dyn Fn(f64) -> Vec<Complex64> + Send + Sync>;

/// A line of Fz whose columns are filtered and summed.
pub(crate) struct Pickup {
    /// One of Fz, and for a round beam one of Gx. Their nodes are the columns, in order.
    pub lattices: Vec<Lattice>,
    /// About how much each column's weight delays it, in seconds.
    pub delays: Vec<f64>,
    pub weights: Weights,
}

/// Nodes close enough that no wave that travels in a medium of this index aliases into another.
fn spaced(axis: Option<&Axis>, dx: f64, pulse: &Pulse, index: f64) -> Nodes {
    let Some(axis) = axis else { return Nodes::consecutive(0, 1) };
    if axis.is_periodic {
        // Their mean is the zeroth order, with nothing of any other.
        return Nodes::consecutive(axis.total.start, axis.total.len());
    }
    let wavelength = LIGHT_SPEED / (1.5 * pulse.band.1 * index);
    let all = axis.nodes(axis.extent, 1);
    let stride = ((0.5 * wavelength / dx) as usize).min(all.count / 32).max(1);
    Nodes { start: all.start + (all.count - 1) % stride / 2, ..axis.nodes(axis.extent, stride) }
}

/// Such nodes along x.
pub(crate) fn columns(discretization: &Discretization, pulse: &Pulse, index: f64) -> Nodes {
    spaced(discretization.grid.x.as_ref(), discretization.grid.dx, pulse, index)
}

/// Such nodes along z.
pub(crate) fn planes(
    discretization: &Discretization,
    simulation: &Simulation,
    index: f64,
) -> Nodes {
    spaced(discretization.grid.z.as_ref(), discretization.grid.dx, &simulation.source.pulse, index)
}

/// The length that each node stands for, with a mean of 1. The outer two reach to the ends of the
/// extent, so that a mean over it does not depend on where the nodes fall.
pub(crate) fn shares(axis: Option<&Axis>, nodes: Nodes) -> Vec<f64> {
    let Some(axis) = axis.filter(|axis| !axis.is_periodic) else { return vec![1.0; nodes.count] };
    let ([low, high], positions) = (axis.extent, axis.positions(nodes));
    let between = positions.windows(2).map(|pair| (0.5 * (pair[0] + pair[1])).clamp(low, high));
    let edges: Vec<f64> = [low].into_iter().chain(between).chain([high]).collect();
    edges.windows(2).map(|pair| (pair[1] - pair[0]) / (high - low) * nodes.count as f64).collect()
}

pub(crate) fn line(discretization: &Discretization, columns: Nodes, row: usize) -> Lattice {
    discretization.grid.lattice(
        Component::Fz,
        columns,
        Nodes::consecutive(row, 1),
        Sink::Every(discretization.sampling.stride),
    )
}

/// The least share of the columns that a part of the trace is made from.
pub(super) const COVERED: f64 = 0.25;

impl Pickup {
    /// Its lattices, each with its name in a checkpoint.
    pub fn named(&self, name: &str) -> impl Iterator<Item = (String, Lattice)> {
        [name.into(), format!("{name}/across")].into_iter().zip(self.lattices.clone())
    }

    /// The trace at `steps`, which count from the start of the run.
    ///
    /// An oblique wave reaches the columns one after another, so their records end at different
    /// points of it. Late in the trace, the columns that have got that far stand for all.
    pub fn trace(
        &self,
        records: &[Vec<f64>],
        steps: Range<isize>,
        sampling: &Sampling,
    ) -> Vec<f64> {
        let (width, period) = (self.delays.len(), sampling.period());
        let last = (records[0].len() / self.lattices[0].nodes() - 1) as f64;
        let kept = |sample: f64| fade(sample, last - FADE as f64, last);
        let [start, end] = [steps.start, steps.end].map(|step| step as f64 * sampling.dt);
        let least = self.delays.iter().copied().fold(f64::MAX, f64::min);
        let latest = self.delays.iter().map(|delay| delay + last * period).fold(end, f64::max);
        let length = fast_length((1.1 * (latest - least.min(start)) / period) as usize + 128);
        let spacing = 1.0 / (length as f64 * period);
        let gone = (2.0 * sampling.highest).min(0.5 / period);
        let bins = ((gone / spacing) as usize).min(length / 2);

        let transform = Transform::new(length);
        let spectrum = |&(record, column, nodes): &(&Vec<f64>, usize, usize)| {
            let samples = record[column..].iter().step_by(nodes).enumerate();
            let mut spectrum = transform.forward(samples.map(|(k, value)| value * kept(k as f64)));
            spectrum.truncate(bins);
            spectrum.shrink_to_fit();
            spectrum
        };
        let columns = records.iter().zip(&self.lattices).flat_map(|(record, lattice)| {
            (0..lattice.nodes()).map(move |column| (record, column, lattice.nodes()))
        });
        let spectra: Vec<_> = columns.collect::<Vec<_>>().par_iter().map(spectrum).collect();
        let combine = |bin: usize| {
            let frequency = bin as f64 * spacing;
            // A conductor has no permittivity at 0 Hz.
            let weights = (self.weights)(frequency.max(1e-9 * spacing));
            let sum: Complex64 =
                spectra.iter().zip(weights).map(|(s, weight)| s[bin] * weight).sum();
            let scale = fade(frequency, sampling.highest, gone) / length as f64;
            sum * Complex64::from_polar(scale, -TAU * frequency * start)
        };
        let combined: Vec<_> = (0..bins).into_par_iter().map(combine).collect();
        let mut trace = Transform::new(length * sampling.stride).inverse(combined);
        trace.truncate(steps.len());

        let complete = (last - FADE as f64) * period + least;
        for (step, value) in steps.zip(&mut trace) {
            let time = step as f64 * sampling.dt;
            if time > complete {
                let covered: f64 =
                    self.delays.iter().map(|delay| kept((time - delay) / period)).sum();
                *value /= (covered / width as f64).max(COVERED);
            }
        }
        trace
    }
}
