//! The parts of a simulation, as opaque values that Python puts together.

mod monitor;
mod simulation;
mod source;
mod structure;

pub use monitor::Monitor;
pub use simulation::Simulation;
pub use source::{Pulse, Source};
pub use structure::Inclusion;
