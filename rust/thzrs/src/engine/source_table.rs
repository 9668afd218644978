//! What the sources add to the fields, tabulated a segment of steps ahead.

use std::ops::Range;
use std::sync::Arc;

use super::ranges::overlap;
use super::simd::{BLOCK, Real};
use super::yee::Component;

/// One value for each step of a segment and each slot. A slot feeds one node, or one line along z.
pub(crate) struct SourceTable<T> {
    width: usize,
    /// A slot's values for 2 to this power of steps lie side by side.
    grouping: u32,
    values: Vec<T>,
    /// Whether each slot has been given a value other than zero in this segment, and any has.
    active: Vec<bool>,
    sounding: bool,
}

impl<T: Real> SourceTable<T> {
    /// For 1-D and 2-D grids, whose time tiles then read it as a few plain streams.
    pub fn new(width: usize) -> Self {
        Self { grouping: 3, ..Self::by_step(width) }
    }

    /// For 3-D grids, whose rows add many slots at once.
    pub fn by_step(width: usize) -> Self {
        Self { width, grouping: 0, values: Vec::new(), active: vec![false; width], sounding: false }
    }

    /// Empties the table for a segment of `steps` steps.
    pub fn clear(&mut self, steps: usize) {
        if std::mem::take(&mut self.sounding) {
            self.values.clear();
            self.active.fill(false);
        }
        self.values.resize(steps.next_multiple_of(1 << self.grouping) * self.width, T::zeroed());
    }

    #[inline(always)]
    fn index(&self, step: usize, slot: usize) -> usize {
        let (group, within) = (step >> self.grouping, step & ((1 << self.grouping) - 1));
        ((group * self.width + slot) << self.grouping) + within
    }

    #[inline(always)]
    pub fn get(&self, step: usize, slot: usize) -> T {
        self.values[self.index(step, slot)]
    }

    #[inline]
    pub fn set(&mut self, step: usize, slot: usize, value: f64) {
        let (value, index) = (T::of(value), self.index(step, slot));
        if value != T::zeroed() {
            self.values[index] = value;
            (self.active[slot], self.sounding) = (true, true);
        }
    }

    /// Sets the slots from `first` on.
    pub fn set_many(&mut self, step: usize, first: usize, values: impl Iterator<Item = f64>) {
        let (start, mut any) = (self.index(step, first), false);
        let slots = self.values[start..].iter_mut().step_by(1 << self.grouping);
        for ((slot, active), value) in slots.zip(&mut self.active[first..]).zip(values) {
            *slot = T::of(value);
            *active |= *slot != T::zeroed();
            any |= *active;
        }
        self.sounding |= any;
    }
}

/// An [`Injection`] and where it acts.
pub(crate) struct SourceTerm {
    pub row: usize,
    pub component: Component,
    pub injection: Injection,
    /// `None` drives every z alike.
    pub along_z: Option<AlongZ>,
}

/// The weights of a source term in the planes of constant z, from the plane `first` on.
#[derive(Clone)]
pub(crate) struct AlongZ {
    pub first: usize,
    pub weights: Arc<[f64]>,
}

impl SourceTerm {
    /// One that is uniform along z.
    pub fn new(row: usize, component: Component, injection: Injection) -> Self {
        Self { row, component, injection, along_z: None }
    }

    /// The planes that it drives, out of `all`.
    pub fn planes(&self, all: usize) -> Range<usize> {
        self.along_z.as_ref().map_or(0..all, |z| z.first..(z.first + z.weights.len()).min(all))
    }

    /// Its weight in a plane, if it drives that.
    #[inline(always)]
    pub fn weight(&self, plane: usize) -> Option<f64> {
        let Some(AlongZ { first, weights }) = &self.along_z else { return Some(1.0) };
        weights.get(plane.wrapping_sub(*first)).copied()
    }

    /// That weight and the values of its cells at a step, unless it is silent. The tables are
    /// [by step](SourceTable::by_step).
    #[inline(always)]
    pub fn values<'a, T: Real>(
        &self,
        plane: usize,
        tables: &'a [SourceTable<T>],
        step: usize,
    ) -> Option<(T, &'a [T])> {
        let (weight, table) = (self.weight(plane)?, &tables[self.injection.table]);
        debug_assert_eq!(table.grouping, 0);
        let first = table.sounding.then_some(step * table.width + self.injection.slot)?;
        Some((T::of(weight), &table.values[first..][..self.injection.cells.len()]))
    }
}

/// Neighbouring cells of a row that take their values from neighbouring slots of a table.
#[derive(Debug, Clone)]
pub(crate) struct Injection {
    pub cells: Range<usize>,
    pub table: usize,
    pub slot: usize,
}

impl Injection {
    /// `step` counts from the start of the segment.
    #[inline(always)]
    pub fn add<T: Real>(
        &self,
        span: &Range<usize>,
        field: &mut [T],
        tables: &[SourceTable<T>],
        step: usize,
    ) {
        let Some(cells) = overlap(&self.cells, &(span.start * BLOCK..span.end * BLOCK)) else {
            return;
        };
        let first = self.slot + (cells.start - self.cells.start);
        for (cell, slot) in field[cells].iter_mut().zip(first..) {
            *cell += tables[self.table].get(step, slot);
        }
    }

    /// The cells that are driven at some step of the segment.
    pub fn driven<T>(&self, tables: &[SourceTable<T>]) -> Option<Range<usize>> {
        let active = &tables[self.table].active[self.slot..][..self.cells.len()];
        let (first, last) = (active.iter().position(|&a| a)?, active.iter().rposition(|&a| a)?);
        Some(self.cells.start + first..self.cells.start + last + 1)
    }
}
