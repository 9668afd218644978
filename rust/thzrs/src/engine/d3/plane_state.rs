//! A plane's values, and one step of some of its rows.

use std::ops::Range;
use std::sync::Arc;

use super::fused::{self, Fused};
use super::general::GeneralStep;
use super::operands::{Rows, field};
use super::plane::Plane;
use super::prefetch::Prefetch;
use crate::engine::level::{Level, LevelState};
use crate::engine::ranges::hull;
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, is_zero};
use crate::engine::source_table::SourceTable;
use crate::engine::variable::RowLayout;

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

    fn span_of(z: usize, _: Range<usize>) -> Range<usize> {
        z..z + 1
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

    fn storage(&self, span: Range<usize>) -> &[Block<T>] {
        let rows = &self.plane.rows;
        let blocks = rows[span.start].storage.start..rows[span.end - 1].storage.end;
        &self.storage[blocks]
    }

    fn step(&mut self, at: &LevelStep<T>, above: &Self, below: &Self) {
        let (plane, mut z) = (self.plane, at.span.start);
        let rows = &mut Rows {
            plane,
            storage: self.storage,
            above: (above.plane, above.storage),
            below: (below.plane, below.storage),
            x_slabs: at.segment.x_slabs,
            prefetch: Prefetch::new(at.next, at.span.len() * plane.rows[z].row.blocks),
        };
        while z < at.span.end {
            let row = &plane.rows[z].row;
            let alike = |&next: &usize| {
                (1..plane.rows.len() - 1).contains(&next)
                    && Arc::ptr_eq(&plane.rows[next].row, row)
                    && fused::takes(&plane.sources[0], next)
            };
            let medium = row.media.uniform.as_ref().filter(|_| plane.fused && alike(&z));
            let Some(medium) = medium else {
                at.segment.isa.run(GeneralStep { rows, z, at });
                z += 1;
                continue;
            };
            let span = z..z + 1 + (z + 1..at.span.end).take_while(alike).count();
            z = span.end;
            let fused = Fused { rows, span, medium, at };
            if row.electric_first { fused.run::<true>() } else { fused.run::<false>() }
        }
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
