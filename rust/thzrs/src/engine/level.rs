//! What the engine asks of a level: all the nodes at one depth, which are a row of a 2-D grid or a
//! plane of a 3-D one.
//!
//! A level is stepped in spans. They count blocks of a row, or rows of a plane.

use std::ops::Range;

use super::segment::LevelStep;
use super::simd::{Block, Real};
use super::source_table::SourceTable;
use super::variable::RowLayout;

/// The fixed description of a level.
pub(crate) trait Level<T: Real>: Send + Sync {
    type State<'a>: LevelState<T>
    where
        Self: 'a;

    /// The blocks of storage that it needs.
    fn size(&self) -> usize;

    /// The numbers of the records that it takes part in, one for each of its buffers.
    fn records_mut(&mut self) -> &mut Vec<usize>;

    /// Its row with this number along z, if it has one, and the blocks that hold it.
    fn row(&self, z: usize) -> Option<(&dyn RowLayout, Range<usize>)>;

    /// The span that holds some cells of that row.
    fn span_of(z: usize, cells: Range<usize>) -> Range<usize>;

    /// The level with this number, with its storage and a buffer for each of its records.
    fn state<'a>(
        &'a self,
        number: usize,
        storage: &'a mut [Block<T>],
        buffers: &'a mut [Vec<f64>],
    ) -> Self::State<'a>;
}

/// A level with its values.
pub(crate) trait LevelState<T: Real>: Send + Sync {
    /// The cells that one unit of a span covers, along the span.
    const CELLS: usize;

    /// The span that is the whole level.
    fn whole(&self) -> Range<usize>;

    /// The span that can change during the segment.
    fn active(&self) -> &Range<usize>;

    fn set_active(&mut self, span: Range<usize>);

    /// Whether the fields and auxiliary fields of one unit of a span are all zero.
    fn is_at_rest(&self, unit: usize) -> bool;

    /// The cells along the span that a source drives at some step of the segment.
    fn driven(&self, tables: &[SourceTable<T>]) -> Range<usize>;

    /// Whether one step can carry a wave both along the span and to the next level.
    fn reaches_diagonally(&self) -> bool;

    /// What holds a span that is not empty, if that is worth fetching ahead of its step.
    fn storage(&self, _span: Range<usize>) -> &[Block<T>] {
        &[]
    }

    /// Advances a span and records it. The level above has taken this step, and the one below not.
    fn step(&mut self, at: &LevelStep<T>, above: &Self, below: &Self);
}
