//! What is known of a run before it starts.

use super::memory;
use crate::discretize::Discretization;
use crate::domain::Subdomain;
use crate::error::Result;
use crate::model::Simulation;
use crate::precision::Precision;

/// What a simulation will take.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The cell size, in metres.
    pub dx: f64,
    /// The time step, in seconds.
    pub dt: f64,
    /// Whether the cells shrink in denser layers.
    pub graded: bool,
    /// The cells along y and along x, CPML included. A stack has one along x.
    pub shape: [usize; 2],
    /// The cells along z, in three dimensions.
    pub z_cells: Option<usize>,
    /// The steps in the duration, if one was given.
    pub steps: Option<usize>,
    /// An estimate of the peak memory, in bytes. In a run on several ranks it is that of each.
    pub memory: f64,
}

impl Plan {
    pub(super) fn new(
        simulation: &Simulation,
        discretization: &Discretization,
        own: &Subdomain,
        precision: Precision,
    ) -> Result<Self> {
        let Discretization { grid, resolution, steps, .. } = discretization;
        let memory = memory::estimate(simulation, discretization, own, precision)?;
        Ok(Self {
            dx: grid.dx,
            dt: grid.dt,
            graded: resolution.graded,
            shape: grid.cells(),
            z_cells: grid.z.as_ref().map(|_| grid.planes()),
            steps: *steps,
            memory,
        })
    }
}
