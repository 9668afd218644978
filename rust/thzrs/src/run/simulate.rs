//! The ways to run a [`Simulation`].

use super::handle::Run;
use super::layout;
use super::options::Options;
use super::output::Output;
use super::plan::Plan;
use crate::discretize::{Discretization, Margins};
use crate::error::Result;
use crate::model::Simulation;
use crate::precision::Precision;
use crate::sources;

impl Simulation {
    /// Checks the simulation and works out its grid, without allocating it. The memory is that of
    /// one process: in 3-D with its mirrors, and in 2-D an upper bound that leaves them out.
    pub fn plan(&self, precision: Precision) -> Result<Plan> {
        let simulation = &self.with_rational_media()?;
        let discretization = &Discretization::new(simulation, None)?;
        let mirrors = [simulation.z().is_some(); 2];
        let own = layout::subdomain(simulation, discretization, mirrors, &Options::default());
        Plan::new(simulation, discretization, &own, precision)
    }

    /// For the bindings: the warnings that are known before a run.
    #[doc(hidden)]
    pub fn warnings(&self) -> Result<Vec<String>> {
        let simulation = &self.with_rational_media()?;
        let discretization = Discretization::new(simulation, None)?;
        let cells = Vec::from_iter(discretization.resolution.warning.clone());
        let maps = Vec::from_iter(sources::clipped_maps(simulation, &discretization)?);
        let beam = sources::warnings(simulation, &discretization)?;
        Ok([cells, discretization.warnings(simulation), maps, beam].concat())
    }

    /// For the bindings: reasons to doubt the response at some frequencies, of a run on cells `dx`;
    /// and reasons to doubt its t alone.
    #[doc(hidden)]
    pub fn doubts(&self, frequencies: &[f64], dx: f64) -> Result<[Vec<String>; 2]> {
        let simulation = &self.with_rational_media()?;
        let discretization = Discretization::new(simulation, Some((dx, Margins::DEFAULT)))?;
        let clipped = sources::clipped(simulation, &discretization, frequencies)?;
        let [of_both, of_t] = discretization.doubts(simulation, frequencies);
        Ok([clipped.into_iter().chain(of_both).collect(), of_t])
    }

    /// For the bindings: where a beam's focus would lie in the ambient, and the ranges of x and in
    /// 3-D of z that the beam and its receivers take up at a frequency.
    #[doc(hidden)]
    pub fn footprint(&self, frequency: f64) -> Result<Option<Vec<[f64; 2]>>> {
        let simulation = &self.with_rational_media()?;
        sources::footprint(simulation, &Discretization::new(simulation, None)?, frequency)
    }

    /// Sets a run up, to be advanced in parts.
    pub fn start(&self, options: &Options) -> Result<Run> {
        Run::new(&self.with_rational_media()?, options)
    }

    /// Runs to the end.
    pub fn run(&self, options: &Options) -> Result<Output> {
        self.start(options)?.finish()
    }
}
