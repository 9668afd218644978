//! Each kind of monitor's lattices before a run, and its recording after it.

use super::readout::{Clock, Readout, Records};
use super::recording::Recording;
use super::{cross_sections, dft_fields, flux, probe, snapshots};
use crate::discretize::Discretization;
use crate::engine::Lattice;
use crate::error::{Error, Result};
use crate::model::{Monitor, MonitorKind, Simulation};

/// The lattices that each monitor needs.
pub(crate) fn lattices(
    simulation: &Simulation,
    discretization: &Discretization,
    clock: &Clock,
) -> Result<Vec<Vec<Lattice>>> {
    let (grid, polarization) = (&discretization.grid, simulation.source.polarization);
    let lattices = |monitor: &Monitor| match &monitor.0 {
        MonitorKind::Probe(position, z) => probe::lattices(*position, *z, grid),
        _ if grid.z.is_some() => Err(Error::Invalid("Only a probe can record a 3-D scene.".into())),
        MonitorKind::Snapshots { times, every, fields } => {
            Ok(snapshots::Request::new(times, *every, fields, polarization, grid, clock)?
                .lattices(grid))
        }
        MonitorKind::Steady { area, flux: false } => {
            dft_fields::lattices(area, simulation, discretization)
        }
        MonitorKind::Steady { area, flux: true } => {
            flux::lattices(area, simulation, discretization)
        }
        MonitorKind::CrossSections { area, .. } => {
            cross_sections::lattices(area, simulation, discretization)
        }
    };
    simulation.monitors.iter().map(lattices).collect()
}

impl Readout<'_> {
    pub fn recordings(&self, records: Records) -> Result<Vec<Recording>> {
        let (grid, polarization) = (&self.discretization.grid, self.simulation.source.polarization);
        let recording = |monitor: &Monitor| match &monitor.0 {
            MonitorKind::Probe(..) => Ok(probe::finish(self, records)),
            MonitorKind::Snapshots { times, every, fields } => {
                let request = snapshots::Request::new(
                    times,
                    *every,
                    fields,
                    polarization,
                    grid,
                    &self.clock,
                )?;
                Ok(request.finish(self, records))
            }
            MonitorKind::Steady { area, flux: false } => dft_fields::finish(area, self, records),
            MonitorKind::Steady { area, flux: true } => flux::finish(area, self, records),
            MonitorKind::CrossSections { area, angles } => {
                Ok(cross_sections::finish(area, angles, self, records))
            }
        };
        self.simulation.monitors.iter().map(recording).collect()
    }
}
