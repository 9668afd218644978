//! Each kind of monitor's lattices before a run, and its recording after it.

use super::readout::{Clock, Readout, Records};
use super::recording::Recording;
use super::snapshots::Request;
use super::{
    absorption, cross_sections, cross_widths, dft_fields, dipole_doubts, flux, orders, probe,
};
use crate::discretize::Discretization;
use crate::engine::Lattice;
use crate::error::{Error, Result, bytes};
use crate::model::{Area, Frames, Monitor, MonitorKind, Simulation};

/// The bytes that a monitor may take in 3-D, if it has been given neither a range nor an `every`.
const UNASKED: f64 = 1e9;

/// The lattices that each monitor needs.
pub(crate) fn lattices(
    simulation: &Simulation,
    discretization: &Discretization,
    clock: &Clock,
) -> Result<Vec<Vec<Lattice>>> {
    let grid = &discretization.grid;
    let lattices = |monitor: &Monitor| {
        let lattices = match &monitor.0 {
            MonitorKind::Probe(position, z) => probe::lattices(*position, *z, grid),
            MonitorKind::Snapshots(frames) => {
                Ok(Request::new(frames, &simulation.source, grid, clock)?.lattices(grid))
            }
            MonitorKind::FieldMap(area) => dft_fields::lattices(area, simulation, discretization),
            MonitorKind::Flux(area) => flux::lattices(area, simulation, discretization),
            MonitorKind::DiffractionOrders(area) => {
                orders::lattices(area, simulation, discretization)
            }
            MonitorKind::AbsorbedPower(area) => {
                absorption::lattices(area, simulation, discretization)
            }
            MonitorKind::CrossSections(area, directions) if grid.z.is_some() => {
                cross_sections::lattices(area, directions, simulation, discretization)
            }
            MonitorKind::CrossSections(area, directions) => {
                cross_widths::lattices(area, directions, simulation, discretization)
            }
        }?;
        if grid.z.is_some() {
            refuse_unasked_volume(monitor, &lattices)?;
        }
        Ok(lattices)
    };
    simulation.monitors.iter().map(lattices).collect()
}

/// What is a picture in 2-D is a volume in 3-D, and may be hundreds of times larger.
fn refuse_unasked_volume(monitor: &Monitor, lattices: &[Lattice]) -> Result<()> {
    const SLICE: &str = "Take a slice, as with z = 0, or thin it out with `every`";
    let (what, remedy) = match monitor.0 {
        MonitorKind::Snapshots(Frames { ranges: [None, None, None], every: 1, .. }) => {
            ("Snapshots", SLICE)
        }
        MonitorKind::FieldMap(Area { ranges: [None, None, None], every: 1, .. }) => {
            ("A field map", SLICE)
        }
        MonitorKind::AbsorbedPower(Area { ranges: [None, None, None], .. }) => {
            ("The absorbed power", "Ask for fewer frequencies, or take the flux into a box")
        }
        _ => return Ok(()),
    };
    let size: f64 = lattices.iter().map(|lattice| lattice.bytes(0.0)).sum();
    if size <= UNASKED {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "{what} of the whole scene would record {}. {remedy}. To have all of it, give the \
         monitor the scene's range of z.",
        bytes(size)
    )))
}

impl Readout<'_> {
    /// Reasons to doubt the recordings of a run that ended with a share of its energy `left`.
    pub fn doubts(&self, recordings: &[Recording], left: f64) -> Vec<String> {
        let doubt = |recording: &Recording| match recording {
            Recording::CrossSections(found) if self.discretization.grid.z.is_some() => {
                cross_sections::doubt(found, self, left)
            }
            _ => None,
        };
        recordings.iter().filter_map(doubt).chain(dipole_doubts::warnings(self, left)).collect()
    }

    pub fn recordings(&self, records: Records) -> Result<Vec<Recording>> {
        let (grid, source) = (&self.discretization.grid, &self.simulation.source);
        let recording = |monitor: &Monitor| match &monitor.0 {
            MonitorKind::Probe(..) => Ok(probe::finish(self, records)),
            MonitorKind::Snapshots(frames) => {
                Ok(Request::new(frames, source, grid, &self.clock)?.finish(self, records))
            }
            MonitorKind::FieldMap(area) => dft_fields::finish(area, self, records),
            MonitorKind::Flux(area) => flux::finish(area, self, records),
            MonitorKind::DiffractionOrders(area) => Ok(orders::finish(area, self, records)),
            MonitorKind::AbsorbedPower(area) => absorption::finish(area, self, records),
            MonitorKind::CrossSections(area, directions) if grid.z.is_some() => {
                Ok(cross_sections::finish(area, directions, self, records))
            }
            MonitorKind::CrossSections(area, directions) => {
                Ok(cross_widths::finish(area, &directions.angles, self, records))
            }
        };
        self.simulation.monitors.iter().map(recording).collect()
    }
}
