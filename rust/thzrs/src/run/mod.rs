//! Running a simulation: its plan, its steps, when it stops, its checkpoints and its results.

mod checkpoint;
mod handle;
mod layout;
mod machine;
mod memory;
mod options;
mod output;
mod plan;
mod simulate;
mod solver;
mod state;
mod stop;
#[cfg(test)]
mod tests;

pub use handle::Run;
pub use machine::Machine;
pub use options::Options;
pub use output::Output;
pub use plan::Plan;
