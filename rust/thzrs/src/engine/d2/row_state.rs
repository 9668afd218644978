//! A row's values, and one step of a span of them.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::fused::Operands;
use super::kernel_choice::KernelChoice;
use super::row::Row;
use crate::engine::level::{Level, LevelState};
use crate::engine::ranges::{hull, overlap};
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, is_zero};
use crate::engine::source_table::SourceTable;
use crate::engine::variable::RowLayout;
use crate::engine::yee::{Component, Curl};

/// A row's storage, divided into its fields.
pub(crate) struct RowState<'a, T> {
    row: &'a Row<T>,
    number: usize,
    /// The row's own, kept here to spare each span a cache miss.
    kernels: &'a [KernelChoice<T>],
    fz: &'a mut [Block<T>],
    fx: &'a mut [Block<T>],
    fy: &'a mut [Block<T>],
    aux: &'a mut [Block<T>],
    buffers: &'a mut [Vec<f64>],
    /// The blocks that can change during the segment.
    active: Range<usize>,
}

impl<T: Real> Level<T> for Row<T> {
    type State<'a> = RowState<'a, T>;

    fn size(&self) -> usize {
        Row::size(self)
    }

    fn records_mut(&mut self) -> &mut Vec<usize> {
        &mut self.records
    }

    fn row(&self, z: usize) -> Option<(&dyn RowLayout, Range<usize>)> {
        (z == 0).then_some((self, 0..self.size()))
    }

    fn span_of(_: usize, cells: Range<usize>) -> Range<usize> {
        cells.start / BLOCK..cells.end.div_ceil(BLOCK)
    }

    fn state<'a>(
        &'a self,
        number: usize,
        storage: &'a mut [Block<T>],
        buffers: &'a mut [Vec<f64>],
    ) -> RowState<'a, T> {
        debug_assert_eq!((storage.len(), buffers.len()), (self.size(), self.records.len()));
        let (fz, rest) = storage.split_at_mut(self.blocks + 2);
        let (fx, rest) = rest.split_at_mut(self.blocks);
        let (fy, aux) = rest.split_at_mut(self.blocks + 2);
        let (kernels, active) = (&*self.kernels, 0..self.blocks);
        RowState { row: self, number, kernels, fz, fx, fy, aux, buffers, active }
    }
}

/// A padded field, moved so that each cell reads the one `by` cells further on.
#[inline(always)]
fn shifted<T>(padded: &[Block<T>], by: isize) -> &[Block<T>] {
    padded.as_flattened()[BLOCK.wrapping_add_signed(by)..].as_chunks().0
}

impl<T: Real> LevelState<T> for RowState<'_, T> {
    const CELLS: usize = BLOCK;

    fn whole(&self) -> Range<usize> {
        0..self.row.blocks
    }

    #[inline(always)]
    fn active(&self) -> &Range<usize> {
        &self.active
    }

    fn set_active(&mut self, span: Range<usize>) {
        self.active = span;
    }

    fn is_at_rest(&self, block: usize) -> bool {
        let mut updates = self.row.updates.iter().flatten();
        Component::OF_2D.iter().all(|&component| is_zero(&self.field(component)[block..=block]))
            && updates.all(|update| update.is_at_rest(self.aux, block))
            && (self.row.pairs_in(&(block..block + 1)).iter())
                .all(|pair| is_zero(&self.aux[pair.aux.clone()]))
    }

    fn driven(&self, tables: &[SourceTable<T>]) -> Range<usize> {
        let injections = self.row.updates.iter().flatten().flat_map(|update| &update.injections);
        injections.filter_map(|injection| injection.driven(tables)).fold(0..0, hull)
    }

    fn reaches_diagonally(&self) -> bool {
        !self.row.pairs.is_empty()
    }

    #[inline(always)]
    fn step(&mut self, at: &LevelStep<T>, above: &Self, below: &Self) {
        self.advance(at, above.field(Component::Fx), below.field(Component::Fz));
    }
}

impl<T: Real> RowState<'_, T> {
    #[inline(always)]
    pub fn field(&self, component: Component) -> &[Block<T>] {
        let blocks = self.row.blocks;
        match component {
            Component::Fz => &self.fz[1..=blocks],
            Component::Fx => self.fx,
            _ => &self.fy[1..=blocks],
        }
    }

    /// Advances a span and records it. The row above has taken this step, and the one below not.
    #[inline(always)]
    pub fn advance(&mut self, at: &LevelStep<T>, fx_above: &[Block<T>], fz_below: &[Block<T>]) {
        let (kernels, segment, step) = (self.kernels, at.segment, at.step);
        for choice in &kernels[kernels.partition_point(|k| k.blocks.end <= at.span.start)..] {
            let Some(blocks) = overlap(&choice.blocks, &at.span) else { break };
            let Some(fused) = &choice.fused else {
                let at = &LevelStep { segment, span: blocks, step, next: &[] };
                segment.isa.run(GeneralStep { state: self, at, fx_above, fz_below });
                continue;
            };
            let (row, Self { fz, fx, fy, aux, .. }) = (self.number, &mut *self);
            Operands { fused, at, row, fz, fx, fy, aux, fx_above, fz_below }.run();
        }
        for (k, buffer) in self.buffers.iter_mut().enumerate() {
            let record = &segment.records[self.row.records[k]];
            let field = [&self.fz[1..], self.fx, &self.fy[1..]][record.lattice.component];
            record.take(&at.span, 0, |cell| field.as_flattened()[cell], buffer, step);
        }
    }

    /// Advances Fx alone, from the difference of two lines of Fz.
    pub fn advance_fx(&mut self, at: &LevelStep<T>, plus: &[Block<T>], minus: &[Block<T>]) {
        at.segment.isa.run(FxStep { state: self, at, curl: Curl([[plus, minus]]) });
    }
}

/// The Yee update of the fused kernel, one component after another and for any media.
struct GeneralStep<'a, 'b, T> {
    state: &'a mut RowState<'b, T>,
    at: &'a LevelStep<'a, T>,
    fx_above: &'a [Block<T>],
    fz_below: &'a [Block<T>],
}

impl<T: Real> WithSimd for GeneralStep<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { state: RowState { row, fz, fx, fy, aux, .. }, at, fx_above, fz_below } = self;
        let [Some(z_update), x_update, Some(y_update)] = &row.updates else {
            unreachable!("every row that is stepped has Fz and Fy");
        };
        let here = shifted(fz, 0);
        if let Some(x_update) = x_update {
            x_update.advance(simd, at, fx, aux, Curl([[fz_below, here]]));
        }
        y_update.advance(simd, at, &mut fy[1..], aux, Curl([[shifted(fz, 1), here]]));
        for pair in row.pairs_in(&at.span) {
            let ([i, k], fz, below) = (pair.cells, here.as_flattened(), fz_below.as_flattened());
            let curls = [below[i].into() - fz[i].into(), fz[k + 1].into() - fz[k].into()];
            let fields = [&mut fx.as_flattened_mut()[i], &mut fy.as_flattened_mut()[BLOCK + k]];
            pair.advance(fields, curls, aux);
        }
        let dfy_dx = [shifted(fy, 0), shifted(fy, -1)];
        if x_update.is_some() {
            z_update.advance(simd, at, &mut fz[1..], aux, Curl([dfy_dx, [fx, fx_above]]));
        } else {
            z_update.advance(simd, at, &mut fz[1..], aux, Curl([dfy_dx]));
        }
    }
}

struct FxStep<'a, 'b, T> {
    state: &'a mut RowState<'b, T>,
    at: &'a LevelStep<'a, T>,
    curl: Curl<'a, T, 1>,
}

impl<T: Real> WithSimd for FxStep<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let RowState { row, fx, aux, .. } = self.state;
        let update = row.updates[Component::Fx].as_ref().expect("this row has an Fx");
        update.advance(simd, self.at, fx, aux, self.curl);
    }
}
