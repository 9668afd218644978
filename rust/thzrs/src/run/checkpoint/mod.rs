//! A run's state as bytes, and back. docs/reference/stored.md lists the arrays.
//!
//! A checkpoint is a stream of chunks of named arrays, indexed by the grid's nodes. It says nothing
//! of how memory is laid out or of who stepped which row, and it holds every setting that had a
//! default. So it outlives changes to all of those.

mod chunks;
mod names;
mod restore;
mod root;
mod settings;
mod version1;
mod write;

pub(super) use restore::restore;
pub(super) use write::write;
