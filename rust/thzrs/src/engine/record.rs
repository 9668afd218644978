//! Recording raw grid values from inside the schedule.
//!
//! Each level writes its own nodes of a lattice to its own buffer, so no two threads share one. The
//! buffers are gathered in a fixed order when a segment ends.

use std::ops::Range;

use num_complex::Complex64;

use super::dft::{dft_update, phasors};
use super::lattice::{Lattice, Sink};
use super::simd::{BLOCK, Real};

/// A lattice and what it has gathered of each of its nodes.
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
        Self { lattice, values: Vec::new(), samples: Vec::new(), sampled: 0, phasors: Vec::new() }
    }

    /// Prepares for the updates `steps`.
    pub fn begin(&mut self, steps: &Range<usize>) {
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
        self.values.reserve(self.sampled * self.lattice.nodes());
        lines(buffers, 0..self.sampled * planes, width).for_each(|line| self.values.extend(line));
        buffers.fill(Vec::new());
    }

    /// The levels' sums, by z, y, x, frequency and real or imaginary part.
    pub fn dft(&self, buffers: &[Vec<f64>]) -> Vec<f64> {
        let (planes, sums) = (self.lattice.planes.count, self.lattice.dft_values());
        lines(buffers, 0..planes, sums / planes).collect::<Vec<_>>().concat()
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
