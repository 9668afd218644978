//! How a simulation is run. Only the precision changes its result by more than rounding.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::machine::Machine;
use crate::domain::{Ranks, Transport};
use crate::error::Result;
use crate::precision::Precision;

/// The resources that a run may use.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) threads: Option<usize>,
    pub(crate) precision: Precision,
    pub(crate) memory_limit: Option<f64>,
    pub(crate) ranks_on_machine: Option<usize>,
    pub(crate) cancel: Arc<AtomicBool>,
    pub(crate) step_every_cell: bool,
    pub(crate) whole: bool,
    pub(crate) ranks: Ranks,
    #[cfg(test)]
    pub(crate) halo: Option<usize>,
    #[cfg(test)]
    pub(crate) tuning: Option<crate::engine::Tuning>,
}

impl Options {
    /// The most threads to use: by default, one for each core that this process may use, or
    /// as many as `THZRS_CORES` says. Small grids use fewer.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The precision, double by default.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// Refuses a run that would take more than this many bytes. One that would take more than
    /// this process has free, or than `THZRS_MEMORY` says, is refused in any case.
    pub fn memory_limit(self, bytes: f64) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// A flag that another thread can raise to end the run with [`Error::Cancelled`](crate::Error).
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel: flag, ..self }
    }

    /// Whether only a half or a quarter of the grid is stepped, if the scene and the source are their
    /// own images in a plane through the scene's middle. That is the default. The results are those
    /// of the whole scene to rounding, and a restored run keeps the choice that it began with.
    pub fn mirrors(self, mirrors: bool) -> Self {
        Self { whole: !mirrors, ..self }
    }

    /// Splits the grid over the ranks of a transport. Each of them must start the same simulation,
    /// make the same calls on its run, and end with [`finish_on_ranks`](crate::Run::finish_on_ranks).
    /// The results have the bits of one process's.
    pub fn transport(self, transport: Arc<dyn Transport>) -> Self {
        Self { ranks: Ranks(Some(transport)), ..self }
    }

    /// For benchmarks: also steps the cells that the wave has not reached.
    #[doc(hidden)]
    pub fn step_every_cell(self, step_every_cell: bool) -> Self {
        Self { step_every_cell, ..self }
    }

    /// For the bindings: how many ranks on this machine start a run together, and share it.
    #[doc(hidden)]
    pub fn ranks_on_machine(self, ranks: usize) -> Self {
        Self { ranks_on_machine: Some(ranks), ..self }
    }

    /// The most threads that a run may use.
    pub(crate) fn most_threads(&self) -> Result<usize> {
        self.threads.map_or_else(|| Ok(Machine::probe(self.ranks_on_machine)?.cores), Ok)
    }

    /// The bytes that a run may take.
    pub(crate) fn room(&self) -> Result<f64> {
        let free = Machine::probe(self.ranks_on_machine)?.memory;
        Ok(self.memory_limit.map_or(free, |limit| limit.min(free)))
    }
}
