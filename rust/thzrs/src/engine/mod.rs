//! Stepping a Yee grid. The engine knows rows, coefficients and tables, and nothing of scenes.
//!
//! The files here hold what any number of dimensions shares, `d2` has the kernels of 1-D and 2-D grids,
//! and `d3` those of 3-D ones.

mod active_region;
mod ade;
mod ade_row;
mod arena;
mod cpml;
mod d2;
mod d3;
mod dft;
mod grid_engine;
mod lattice;
mod level;
mod ranges;
mod record;
mod segment;
mod simd;
mod source_table;
mod strip;
mod subnormal;
mod subpixel;
mod time_tiling;
mod tuning;
mod variable;
mod yee;

pub(crate) use ade::TimeStep;
pub(crate) use cpml::{Cpml, Wall};
pub(crate) use d2::{Row, RowCpml};
pub(crate) use d3::{Plane, PlaneCpml};
pub(crate) use grid_engine::Engine;
pub(crate) use lattice::{Lattice, Nodes, Sink};
pub(crate) use level::Level;
pub(crate) use ranges::{hull, overlap};
pub(crate) use segment::{LevelStep, Segment};
pub(crate) use simd::{BLOCK, Block, Isa, Real};
pub(crate) use source_table::{AlongZ, Injection, SourceTable, SourceTerm};
pub(crate) use strip::{Strip, extend, medium_at};
pub(crate) use subnormal::flushed;
pub(crate) use subpixel::SubpixelPair;
#[cfg(test)]
pub(crate) use time_tiling::TimeTiling;
pub(crate) use tuning::Tuning;
pub(crate) use variable::{RowLayout, Slot, Variable};
pub(crate) use yee::{Component, Derivative};
