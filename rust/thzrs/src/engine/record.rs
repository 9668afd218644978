//! Recording raw grid values from inside the schedule.
//!
//! Each level writes its own nodes of a lattice to its own buffer, so no two threads share one. The
//! buffers are gathered in a fixed order when a segment ends.

use std::ops::Range;

use num_complex::Complex64;

use super::dft::{dft_update, phasors};
use super::lattice::{Lattice, Sink};
use super::simd::{BLOCK, Real};

/// A lattice and what it has gathered.
pub(crate) struct Record {
    pub lattice: Lattice,
    /// By sample, z, y and x. The sums of a DFT stay in the levels' buffers instead.
    pub values: Vec<f64>,
    /// For each step of the segment, its number among those that are sampled.
    samples: Vec<Option<usize>>,
    sampled: usize,
    /// By sample and frequency.
    phasors: Vec<Complex64>,
}

impl Record {
    pub fn new(lattice: Lattice) -> Self {
        let mut values = vec![0.0; lattice.values_after(0)];
        if let Sink::At(steps) = &lattice.sink {
            values.reserve_exact(steps.len() * lattice.nodes() - values.len());
        }
        Self { lattice, values, samples: Vec::new(), sampled: 0, phasors: Vec::new() }
    }

    /// Prepares for the updates `steps`.
    pub fn begin(&mut self, steps: &Range<usize>) {
        debug_assert_eq!(self.values.len(), self.lattice.values_after(steps.start));
        self.samples.clear();
        self.phasors.clear();
        self.sampled = 0;
        for step in steps.start + 1..=steps.end {
            let wanted = self.lattice.wants(step);
            self.samples.push(wanted.then_some(self.sampled));
            self.sampled += usize::from(wanted);
            if let (true, Sink::Dft { omega_dt, .. }) = (wanted, &self.lattice.sink) {
                self.phasors.extend(phasors(omega_dt, step));
            }
        }
    }

    /// The length of a level's buffer during the segment.
    pub fn buffer_length(&self) -> usize {
        match self.lattice.sink {
            Sink::Dft { .. } => self.lattice.dft_values(),
            _ => self.sampled * self.lattice.planes.count * self.lattice.columns.count,
        }
    }

    /// Whether it takes a sample after update number `step` of the segment.
    #[inline(always)]
    pub fn wants(&self, step: usize) -> bool {
        self.samples[step].is_some()
    }

    /// Takes the nodes within some blocks of a row after that update. The row lies in the plane
    /// with this number in the lattice, and `field` gives the value in each of its cells.
    #[inline(always)]
    pub fn take<T: Real>(
        &self,
        blocks: &Range<usize>,
        plane: usize,
        field: impl Fn(usize) -> T,
        buffer: &mut [f64],
        step: usize,
    ) {
        let Some(sample) = self.samples[step] else { return };
        let (columns, planes) = (self.lattice.columns, self.lattice.planes.count);
        let nodes = columns.before(blocks.start * BLOCK)..columns.before(blocks.end * BLOCK);
        let value = |node: usize| -> f64 { field(columns.start + node * columns.stride).into() };
        if let Sink::Dft { omega_dt, .. } = &self.lattice.sink {
            let phasors = &self.phasors[sample * omega_dt.len()..][..omega_dt.len()];
            let sums = &mut buffer.as_chunks_mut().0[plane * columns.count * omega_dt.len()..];
            for node in nodes {
                dft_update(&mut sums[node * omega_dt.len()..], value(node), phasors);
            }
        } else {
            let line = &mut buffer[(sample * planes + plane) * columns.count..];
            nodes.for_each(|node| line[node] = value(node));
        }
    }

    /// Gathers the levels' buffers at the end of a segment, and empties them.
    pub fn gather(&mut self, buffers: &mut [Vec<f64>]) {
        if matches!(self.lattice.sink, Sink::Dft { .. }) {
            return;
        }
        let (width, planes) = (self.lattice.columns.count, self.lattice.planes.count);
        for sample in 0..self.sampled {
            let nodes = lines(buffers, sample * planes..(sample + 1) * planes, width).flatten();
            match &self.lattice.sink {
                Sink::Weighted(weights) => {
                    self.values.push(nodes.zip(weights).map(|(node, weight)| node * weight).sum());
                }
                _ => self.values.extend(nodes),
            }
        }
        buffers.fill(Vec::new());
    }

    /// All that it has gathered. A DFT is by z, y, x, frequency and real or imaginary part.
    pub fn finish(&mut self, buffers: &[Vec<f64>]) -> Vec<f64> {
        let (planes, sums) = (self.lattice.planes.count, self.lattice.dft_values());
        let mut values = std::mem::take(&mut self.values);
        values.reserve_exact(sums * buffers.len());
        lines(buffers, 0..planes, sums / planes).for_each(|line| values.extend(line));
        values
    }
}

/// Some lines of `width` values from each buffer, with the buffers taking turns.
fn lines(
    buffers: &[Vec<f64>],
    numbers: Range<usize>,
    width: usize,
) -> impl Iterator<Item = &[f64]> {
    numbers.flat_map(move |k| buffers.iter().map(move |buffer| &buffer[k * width..][..width]))
}
