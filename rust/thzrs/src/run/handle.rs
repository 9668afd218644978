//! A run as its caller holds it.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::options::Options;
use super::output::Output;
use super::plan::Plan;
use super::state::{Blueprint, State};
use super::{checkpoint, memory};
use crate::engine::{BLOCK, Tuning};
use crate::error::{Error, Result, ensure};
use crate::model::Simulation;

/// A simulation under way, from [`Simulation::start`].
///
/// It has threads of its own and shares none, so it also works in a forked process. After an
/// error it can only be dropped.
pub struct Run {
    pub(super) pool: ThreadPool,
    pub(super) state: State,
}

impl std::fmt::Debug for Run {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Run").field("plan", self.plan()).field("step", &self.step()).finish()
    }
}

impl Run {
    pub(crate) fn new(simulation: &Simulation, options: &Options) -> Result<Self> {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = options.threads.unwrap_or_else(cores);
        ensure!(
            (1..=1024).contains(&threads),
            "threads is {threads}. Give 1 to 1024, or leave it out."
        );
        let blueprint = Blueprint::new(simulation.clone(), None, options)?;
        let [rows, cells] = blueprint.discretization.grid.shape();
        let cell_bytes = memory::cell_bytes(simulation, options.precision);
        let mut tuning = match blueprint.plan.z_cells {
            Some(_) => Tuning::choose_3d(rows, cells * cell_bytes, threads),
            None => Tuning::choose(rows, cells / BLOCK, cell_bytes, threads),
        };
        tuning.skip = !options.step_every_cell;
        #[cfg(test)]
        let tuning = options.tuning.unwrap_or(tuning);
        let threads = tuning.tiling.map_or(1, |tiling| tiling.threads);
        let pool = ThreadPoolBuilder::new().num_threads(threads).build().map_err(|error| {
            Error::System(format!("{threads} threads could not be started ({error}). Use fewer."))
        })?;
        let state = pool.install(|| State::new(blueprint, tuning, options))?;
        Ok(Self { pool, state })
    }

    /// The grid that is being stepped.
    pub fn plan(&self) -> &Plan {
        &self.state.plan
    }

    /// The steps taken so far.
    pub fn step(&self) -> usize {
        self.state.step
    }

    /// The steps that the whole run takes: a guess, until the end, if it has no duration.
    pub fn expected_steps(&self) -> usize {
        self.state.stop.expected(self.state.step)
    }

    /// Whether the run has reached its end.
    pub fn is_over(&self) -> bool {
        self.state.stop.is_over(self.state.step)
    }

    /// Takes steps for about `time`, and at least a few. How a run is divided changes no result.
    pub fn advance(&mut self, time: Duration) -> Result<()> {
        let (state, began) = (&mut self.state, Instant::now());
        state.guarded(|state| {
            self.pool.install(|| {
                while !state.stop.is_over(state.step) {
                    state.take_segment()?;
                    if began.elapsed() >= time {
                        break;
                    }
                }
                Ok(())
            })
        })
    }

    /// Runs to the end, and collects the results.
    pub fn finish(mut self) -> Result<Output> {
        self.advance(Duration::MAX)?;
        let Self { pool, state } = self;
        pool.install(|| state.finish())
    }

    /// Writes all that is needed to carry on from here, in a versioned format.
    pub fn checkpoint(&mut self, out: impl Write) -> Result<()> {
        self.state.guarded(|_| Ok(()))?;
        checkpoint::write(&mut self.state, out)
    }

    /// Carries on from a checkpoint, to the same bits as an unbroken run.
    ///
    /// It must be of the same simulation and precision. Another grid, precision or medium is
    /// noticed and refused, but another outline on the same grid may not be. A setting that the
    /// simulation leaves to its default takes the checkpoint's value, so [`Self::plan`] can change.
    pub fn restore(&mut self, input: impl Read) -> Result<()> {
        self.state.guarded(|state| checkpoint::restore(state, &self.pool, input))
    }
}
