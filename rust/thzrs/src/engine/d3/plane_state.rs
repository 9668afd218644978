//! A plane's values, and one step of some of its rows.
//!
//! The first field of a row needs old values from the rows after it, and the second new values
//! from those before it. So one pass over the rows steps both in place.
//!
//! At either end of z the difference that would leave the grid is zero. Such a wall is a perfect
//! conductor to what the CPML lets through, and yet a field that is uniform along z does not feel
//! it. So a plane wave needs no TF/SF face there.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::curl::{Neighbours, Slabs, Vector, curl};
use super::plane::Plane;
use super::row_media::interleaved;
use crate::engine::level::{Level, LevelState};
use crate::engine::ranges::hull;
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, is_zero, squares};
use crate::engine::source_table::{SourceTable, SourceTerm};
use crate::engine::variable::RowLayout;
use crate::engine::yee::Component;

pub(crate) struct PlaneState<'a, T> {
    plane: &'a Plane<T>,
    storage: &'a mut [Block<T>],
    buffers: &'a mut [Vec<f64>],
    active: Range<usize>,
}

impl<T: Real> Level<T> for Plane<T> {
    type State<'a> = PlaneState<'a, T>;

    fn size(&self) -> usize {
        self.rows.last().map_or(0, |last| last.storage.end)
    }

    fn records_mut(&mut self) -> &mut Vec<usize> {
        &mut self.records
    }

    fn row(&self, z: usize) -> Option<(&dyn RowLayout, Range<usize>)> {
        self.rows.get(z).map(|placed| (&*placed.row as &dyn RowLayout, placed.storage.clone()))
    }

    fn state<'a>(
        &'a self,
        _: usize,
        storage: &'a mut [Block<T>],
        buffers: &'a mut [Vec<f64>],
    ) -> PlaneState<'a, T> {
        PlaneState { plane: self, storage, buffers, active: 0..self.rows.len() }
    }
}

/// The first or the second field of a row of `blocks` blocks, whose storage begins `storage`.
#[inline(always)]
fn field<T>(storage: &[Block<T>], blocks: usize, second: bool) -> &[Vector<T>] {
    storage[3 * blocks * usize::from(second)..][..3 * blocks].as_chunks().0
}

impl<T: Real> PlaneState<'_, T> {
    #[inline(always)]
    fn field(&self, z: usize, second: bool) -> &[Vector<T>] {
        let placed = &self.plane.rows[z];
        field(&self.storage[placed.storage.start..], placed.row.blocks, second)
    }
}

impl<T: Real> LevelState<T> for PlaneState<'_, T> {
    const CELLS: usize = 1;

    fn whole(&self) -> Range<usize> {
        0..self.plane.rows.len()
    }

    fn active(&self) -> &Range<usize> {
        &self.active
    }

    fn set_active(&mut self, span: Range<usize>) {
        self.active = span;
    }

    fn is_at_rest(&self, z: usize) -> bool {
        self.storage[self.plane.rows[z].storage.clone()].chunks(32).all(is_zero)
    }

    fn driven(&self, tables: &[SourceTable<T>]) -> Range<usize> {
        let terms = self.plane.sources.iter().flatten();
        let sounding = terms.filter(|term| term.injection.driven(tables).is_some());
        sounding.map(|term| term.planes(self.plane.rows.len())).fold(0..0, hull)
    }

    fn reaches_diagonally(&self) -> bool {
        true
    }

    fn squares(&self, component: Component, span: Range<usize>) -> f64 {
        let blocks = span.flat_map(|z| self.field(z, component.is_whole_step()));
        squares(blocks.map(|vector| &vector[component.axis()]))
    }

    fn step(&mut self, at: &LevelStep<T>, above: &Self, below: &Self) {
        at.segment.isa.run(YeeUpdate { state: self, at, above, below });
        for (buffer, &record) in self.buffers.iter_mut().zip(&self.plane.records) {
            let record = &at.segment.records[record];
            let (component, planes) = (record.lattice.component, record.lattice.planes);
            if !record.wants(at.step) {
                continue;
            }
            for number in planes.before(at.span.start)..planes.before(at.span.end) {
                let placed = &self.plane.rows[planes.start + number * planes.stride];
                let (storage, blocks) = (&self.storage[placed.storage.start..], placed.row.blocks);
                let row = field(storage, blocks, component.is_whole_step());
                let value = |cell: usize| row[cell / BLOCK][component.axis()][cell % BLOCK];
                record.take(&(0..blocks), number, value, buffer, at.step);
            }
        }
    }
}

struct YeeUpdate<'a, 'b, T> {
    state: &'a mut PlaneState<'b, T>,
    at: &'a LevelStep<'a, T>,
    above: &'a PlaneState<'b, T>,
    below: &'a PlaneState<'b, T>,
}

impl<T: Real> WithSimd for YeeUpdate<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { state: PlaneState { plane, storage, .. }, at, above, below } = self;
        for z in at.span.clone() {
            let (placed, row) = (&plane.rows[z], &*plane.rows[z].row);
            let blocks = row.blocks;
            let (earlier, rest) = storage.split_at_mut(placed.storage.start);
            let (own, later) = rest.split_at_mut(placed.storage.len());
            let (scratch, earlier) = earlier.split_at_mut(3 * blocks);
            let (fields, rest) = own.split_at_mut(6 * blocks);
            let (psi, aux) = rest.split_at_mut(2 * row.psi_size());
            for half in 0..2 {
                let (first, second) = fields.split_at_mut(3 * blocks);
                let (target, here) = if half == 0 { (first, second) } else { (second, first) };
                let here = here.as_chunks().0;
                let from = if half == 0 {
                    let along_z = if later.is_empty() { here } else { field(later, blocks, true) };
                    Neighbours { here, along_y: below.field(z, true), along_z }
                } else {
                    let along_z = match z.checked_sub(1) {
                        Some(before) => {
                            let start = plane.rows[before].storage.start - 3 * blocks;
                            field(&earlier[start..], blocks, false)
                        }
                        None => here,
                    };
                    Neighbours { here, along_y: above.field(z, false), along_z }
                };
                let own_psi = psi[half * row.psi_size()..].as_chunks_mut().0;
                let (psi_x, rest) = own_psi.split_at_mut(row.psi[0]);
                let (psi_y, rest) = rest.split_at_mut(row.psi[1]);
                let slabs = Slabs {
                    inner: row.inner,
                    x_coefficients: at.segment.x_slabs,
                    b_c: [plane.along_y[half], placed.along_z[half]],
                    psi: [psi_x, psi_y, &mut rest[..row.psi[2]]],
                };
                let (electric, courant) = (row.electric_first == (half == 0), plane.courant);
                let out = if electric { &mut *scratch } else { &mut *target }.as_chunks_mut().0;
                match (half, electric) {
                    (0, false) => curl::<T, S, true, true>(simd, out, from, slabs, courant),
                    (0, true) => curl::<T, S, true, false>(simd, out, from, slabs, courant),
                    (_, false) => curl::<T, S, false, true>(simd, out, from, slabs, courant),
                    (_, true) => curl::<T, S, false, false>(simd, out, from, slabs, courant),
                }
                if electric {
                    row.media.advance((simd, at.segment.isa), target, aux, scratch);
                }
                for term in &plane.sources[half] {
                    inject(term, z, target.as_flattened_mut(), at);
                }
            }
        }
    }
}

/// Adds a source's share to the field of the row `z`.
#[inline(always)]
fn inject<T: Real>(term: &SourceTerm, z: usize, field: &mut [T], at: &LevelStep<T>) {
    let (Some(weight), injection) = (term.weight(z), &term.injection) else { return };
    let Some(mut values) = at.segment.tables[injection.table].slots(at.step, injection) else {
        return;
    };
    let (weight, mut cell) = (T::of(weight), injection.cells.start);
    while !values.is_empty() {
        let (now, later) = values.split_at(values.len().min(BLOCK - cell % BLOCK));
        let cells = &mut field[interleaved(term.component.axis(), cell)..][..now.len()];
        for (own, &value) in cells.iter_mut().zip(now) {
            *own += weight * value;
        }
        (values, cell) = (later, cell + now.len());
    }
}
