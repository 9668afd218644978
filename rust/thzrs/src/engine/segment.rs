//! The unit of work: one span of one level, advanced by one step.

use std::ops::Range;

use super::cpml::XSlabBlock;
use super::record::Record;
use super::simd::{Block, Isa};
use super::source_table::SourceTable;

/// What all levels read, and none writes, during a segment: the steps, 128 or so, for which the
/// sources have been tabulated.
pub(crate) struct Segment<'a, T> {
    pub isa: Isa,
    pub x_slabs: &'a [XSlabBlock<T>],
    pub tables: &'a [SourceTable<T>],
    pub records: &'a [Record],
}

/// Which span of a level is to be advanced, and by which step.
pub(crate) struct LevelStep<'a, T> {
    pub segment: &'a Segment<'a, T>,
    pub span: Range<usize>,
    /// Counted from the start of the segment.
    pub step: usize,
    /// Storage that a later step will need, and that is not yet in cache.
    pub next: &'a [Block<T>],
}
