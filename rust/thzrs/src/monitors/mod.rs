//! From monitors to the lattices that the engine records, and from those to recordings.

mod absorption;
mod components;
mod cross_sections;
mod cross_widths;
mod dft_fields;
mod dipole_doubts;
mod dispatch;
mod far_field;
mod flanks;
mod flux;
mod orders;
mod probe;
mod readout;
mod recording;
mod region;
mod snapshots;
mod steady;
mod surface;

pub(crate) use components::physical_field;
pub(crate) use dispatch::lattices;
pub(crate) use readout::{Clock, Readout};
pub use recording::{
    CrossSections, DiffractionOrders, FieldMap, Flux, Recording, Snapshots, Trace,
};
