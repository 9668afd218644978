//! A run as its caller holds it.

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::options::Options;
use super::output::Output;
use super::plan::Plan;
use super::state::{Blueprint, State};
use super::{checkpoint, layout};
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
        let threads = options.most_threads()?;
        ensure!(
            (1..=1024).contains(&threads),
            "threads is {threads}. Give 1 to 1024, or leave it out."
        );
        let ranks = &options.ranks;
        ensure!(
            ranks.rank() < ranks.count(),
            "The transport gives this rank the number {}, of {}. Number the ranks from 0.",
            ranks.rank(),
            ranks.count()
        );
        // All ranks wait for the slowest, and must choose the same halos.
        let options = &options.clone().threads(ranks.combine(vec![threads], usize::min)?[0]);
        let blueprint = Blueprint::new(simulation.clone(), None, options)?;
        let mut tuning = layout::tuning(simulation, &blueprint.subdomain, options);
        tuning.segment = ranks.broadcast(vec![tuning.segment])?[0];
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

    /// For benchmarks: the cells that this rank steps, the steps between fillings of the halos, and
    /// the bytes and the messages that it sends to other ranks at each.
    #[doc(hidden)]
    pub fn halos(&self) -> [usize; 4] {
        let (own, [values, messages]) =
            (self.state.solver.subdomain(), self.state.solver.traffic());
        let bytes = values * self.state.options.precision.bytes();
        [own.x.len() * own.rows * own.z.len(), own.steps_alone(), bytes, messages]
    }

    /// Takes steps for about `time`, and at least a few. How a run is divided changes no result.
    /// Of several ranks, rank 0 keeps the time.
    pub fn advance(&mut self, time: Duration) -> Result<()> {
        let (state, began) = (&mut self.state, Instant::now());
        state.guarded(|state| {
            self.pool.install(|| {
                while !state.stop.is_over(state.step) {
                    state.take_segment()?;
                    let late = vec![u8::from(began.elapsed() >= time)];
                    if state.options.ranks.broadcast(late)? == [1] {
                        break;
                    }
                }
                Ok(())
            })
        })
    }

    /// Runs to the end, and collects the results.
    pub fn finish(self) -> Result<Output> {
        self.finish_on_ranks()?.ok_or_else(|| {
            Error::Invalid("Only rank 0 gets the results. Call finish_on_ranks instead.".into())
        })
    }

    /// The same for a run on several ranks. Rank 0 gets the results, and the others `None`.
    pub fn finish_on_ranks(mut self) -> Result<Option<Output>> {
        self.advance(Duration::MAX)?;
        let Self { pool, state } = self;
        pool.install(|| state.finish())
    }

    /// Writes all that is needed to carry on from here, in a versioned format. Of several ranks,
    /// only rank 0 writes to `out`, and a run on any number of them can restore it.
    pub fn checkpoint(&mut self, out: impl Write) -> Result<()> {
        self.state.guarded(|_| Ok(()))?;
        checkpoint::write(&mut self.state, out)
    }

    /// Carries on from a checkpoint, to the same bits as an unbroken run.
    ///
    /// It must be of the same simulation and precision. Another grid, precision or medium is
    /// noticed and refused, but another outline on the same grid may not be. A setting that the
    /// simulation leaves to its default takes the checkpoint's value, so [`Self::plan`] can change.
    /// Of several ranks, only rank 0 reads `input`.
    pub fn restore(&mut self, input: impl Read) -> Result<()> {
        self.state.guarded(|state| checkpoint::restore(state, &self.pool, input))
    }
}
