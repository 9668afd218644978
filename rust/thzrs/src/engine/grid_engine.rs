//! A whole grid: its levels, their storage and its records.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::arena::Arena;
use super::cpml::XSlabBlock;
use super::lattice::Lattice;
use super::level::{Level, LevelState};
use super::ranges::{hull, overlap};
use super::record::Record;
use super::segment::Segment;
use super::simd::{BLOCK, Real};
use super::source_table::SourceTable;
use super::tuning::Tuning;
use super::variable::RowLayout;
use super::{active_region, time_tiling};
use crate::error::{Error, Result};

pub(crate) struct Engine<T, L> {
    /// With a wall as the first and the last.
    levels: Vec<L>,
    x_slabs: Box<[XSlabBlock<T>]>,
    arena: Arena<T>,
    /// For each level, its first block in the arena.
    starts: Vec<usize>,
    active: Vec<Range<usize>>,
    records: Vec<Record>,
    /// For each level, a buffer for each record that it takes part in.
    buffers: Vec<Vec<Vec<f64>>>,
    /// For each record, the level and number of each of its buffers.
    places: Vec<Vec<(usize, usize)>>,
    pub tuning: Tuning,
}

impl<T: Real, L: Level<T>> Engine<T, L> {
    /// `levels` has the two walls. A 1-D grid has no `x_slabs`.
    pub fn new(
        mut levels: Vec<L>,
        x_slabs: Box<[XSlabBlock<T>]>,
        lattices: Vec<Lattice>,
        tuning: Tuning,
    ) -> Result<Self> {
        let mut buffers = vec![Vec::new(); levels.len()];
        let mut places = vec![Vec::new(); lattices.len()];
        for (record, lattice) in lattices.iter().enumerate() {
            for level in lattice.rows.iter().map(|row| row + 1) {
                levels[level].records_mut().push(record);
                places[record].push((level, buffers[level].len()));
                buffers[level].push(vec![0.0; lattice.dft_values()]);
            }
        }
        let mut size = 0;
        let start = |level: &L| {
            size += level.size();
            size - level.size()
        };
        let starts = levels.iter().map(start).collect();
        Ok(Self {
            x_slabs,
            arena: Arena::new(size)?,
            starts,
            active: vec![0..0; levels.len()],
            records: lattices.into_iter().map(Record::new).collect(),
            levels,
            buffers,
            places,
            tuning,
        })
    }

    /// Makes the updates `steps`, for which `tables` have been filled.
    pub fn advance(
        &mut self,
        steps: Range<usize>,
        tables: &[SourceTable<T>],
        cancel: &AtomicBool,
    ) -> Result<()> {
        for (record, places) in self.records.iter_mut().zip(&self.places) {
            record.begin(&steps);
            for &(level, buffer) in places {
                self.buffers[level][buffer].resize(record.buffer_length(), 0.0);
            }
        }
        let mut states = states(&self.levels, &mut self.arena, &mut self.buffers);
        if self.tuning.skip && self.tuning.tiling.is_some() {
            for (state, active) in states.iter_mut().zip(&self.active) {
                state.set_active(active.clone());
            }
            active_region::widen(&mut states, tables, steps.len());
        }
        self.active = states.iter().map(|state| state.active().clone()).collect();
        let (isa, x_slabs) = (self.tuning.isa, &*self.x_slabs);
        let segment = Segment { isa, x_slabs, tables, records: &self.records };
        match self.tuning.tiling {
            Some(tiling) => tiling.run(states, &segment, steps.len(), cancel),
            None => time_tiling::reference(states, &segment, steps.len()),
        }
        if cancel.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        for record in 0..self.records.len() {
            let mut taken = self.take_buffers(record);
            self.records[record].gather(&mut taken);
            for (&(level, buffer), values) in self.places[record].iter().zip(taken) {
                self.buffers[level][buffer] = values;
            }
        }
        Ok(())
    }

    fn take_buffers(&mut self, record: usize) -> Vec<Vec<f64>> {
        let places = self.places[record].iter();
        places.map(|&(level, buffer)| std::mem::take(&mut self.buffers[level][buffer])).collect()
    }

    /// Every row's values, one row after another.
    pub fn values(&self) -> &[T] {
        self.arena.values()
    }

    pub fn values_mut(&mut self) -> &mut [T] {
        self.arena.blocks_mut().as_flattened_mut()
    }

    /// The row with these numbers along y and z, and where it begins among the values. Rows that
    /// are alike are often one and the same.
    pub fn row(&self, [y, z]: [usize; 2]) -> (&dyn RowLayout, usize) {
        let (row, blocks) = self.levels[y + 1].row(z).expect("the row is in the grid");
        (row, (self.starts[y + 1] + blocks.start) * BLOCK)
    }

    /// Whether some cells of that row are outside the active region, and so are zero.
    pub fn is_asleep(&self, [y, z]: [usize; 2], cells: Range<usize>) -> bool {
        overlap(&self.active[y + 1], &L::span_of(z, cells)).is_none()
    }

    /// Takes them into the active region, after they were written to.
    pub fn wake(&mut self, [y, z]: [usize; 2], cells: Range<usize>) {
        self.active[y + 1] = hull(self.active[y + 1].clone(), L::span_of(z, cells));
    }

    /// The row with these numbers along y and z, if there is one, and its storage.
    pub fn row_mut(&mut self, y: usize, z: usize) -> Option<(&dyn RowLayout, &mut [T])> {
        let (row, blocks) = self.levels[1..self.levels.len() - 1].get(y)?.row(z)?;
        Some((row, self.arena.blocks_mut()[self.starts[y + 1]..][blocks].as_flattened_mut()))
    }

    /// The samples that a record has gathered since the last call, by sample, z, y and x.
    pub fn take_samples(&mut self, record: usize) -> Vec<f64> {
        std::mem::take(&mut self.records[record].values)
    }

    /// A record's running DFT at the depth with this number in its lattice, if there is one. It is
    /// by z, x, frequency and real or imaginary part.
    pub fn dft_mut(&mut self, record: usize, row: usize) -> Option<&mut [f64]> {
        let &(level, buffer) = self.places[record].get(row)?;
        Some(&mut self.buffers[level][buffer])
    }

    /// Finds the active region again, after rows were overwritten.
    pub fn find_active_region(&mut self) {
        let states = states(&self.levels, &mut self.arena, &mut self.buffers);
        self.active = states.par_iter().map(active_region::nonzero_span).collect();
    }

    /// Gives the grid's memory back, once only the records are needed.
    pub fn free_grid(&mut self) {
        self.levels = Vec::new();
        if let Ok(empty) = Arena::new(1) {
            self.arena = empty;
        }
    }

    /// Takes a record's DFT, by z, y, x, frequency and real or imaginary part.
    pub fn take_dft(&mut self, record: usize) -> Vec<f64> {
        let buffers = self.take_buffers(record);
        self.records[record].dft(&buffers)
    }
}

fn states<'a, T: Real, L: Level<T>>(
    levels: &'a [L],
    arena: &'a mut Arena<T>,
    buffers: &'a mut [Vec<Vec<f64>>],
) -> Vec<L::State<'a>> {
    let mut rest = arena.blocks_mut();
    let state = |(number, (level, buffers)): (usize, (&'a L, &'a mut Vec<Vec<f64>>))| {
        let (own, later) = std::mem::take(&mut rest).split_at_mut(level.size());
        rest = later;
        level.state(number, own, buffers)
    };
    levels.iter().zip(buffers).enumerate().map(state).collect()
}
