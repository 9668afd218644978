//! What each kind of source needs.

use super::alignment::Optics;
use super::excitation::Excitation;
use super::setup::Setup;
use super::{currents, edge_wave, gaussian_beam, pickup, plane_wave};
use crate::discretize::Discretization;
use crate::error::Result;
use crate::model::{Simulation, SourceKind};
use crate::precision::Precision;

impl Setup<'_> {
    pub fn excite(&self) -> Result<Excitation> {
        match self.simulation.source.kind {
            SourceKind::Plane { angle } => plane_wave::excite(self, angle),
            SourceKind::Beam { .. } => {
                let optics = Optics::new(self.simulation, self.discretization)?;
                gaussian_beam::excite(self, &optics.expect("a beam lights a scene"))
            }
            SourceKind::Line { position } => Ok(currents::line(self, position)),
            SourceKind::Dipole { position, direction } => {
                Ok(currents::dipole(self, position, direction))
            }
        }
    }
}

/// Reasons to doubt how a beam is set up. One that mostly misses the scene is refused.
pub(crate) fn warnings(
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<String>> {
    Optics::new(simulation, discretization)?.map_or(Ok(Vec::new()), |o| o.warnings(simulation))
}

/// A warning if the scene clips a beam where a monitor takes its steady field.
pub(crate) fn clipped_maps(
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Option<String>> {
    Ok(Optics::new(simulation, discretization)?.and_then(|optics| {
        let at_points = || edge_wave::warning(simulation, &optics.source, optics.entrance[0]);
        optics.clipped_maps(simulation).or_else(at_points)
    }))
}

/// A warning if the scene clips a beam at one of the frequencies.
pub(crate) fn clipped(
    simulation: &Simulation,
    discretization: &Discretization,
    frequencies: &[f64],
) -> Result<Option<String>> {
    Ok(Optics::new(simulation, discretization)?.and_then(|optics| optics.clipped(frequencies)))
}

/// A beam's focus, and the ranges of x and in 3-D of z that it and its receivers take up at a frequency.
pub(crate) fn footprint(
    simulation: &Simulation,
    discretization: &Discretization,
    frequency: f64,
) -> Result<Option<Vec<[f64; 2]>>> {
    Ok(Optics::new(simulation, discretization)?.map(|optics| optics.footprint(frequency)))
}

/// About how many bytes a source's waveforms, tables and receivers take in a run of `steps`.
pub(crate) fn bytes(
    simulation: &Simulation,
    discretization: &Discretization,
    steps: f64,
    precision: Precision,
) -> f64 {
    let (pulse, sampling, grid) =
        (&simulation.source.pulse, &discretization.sampling, &discretization.grid);
    let samples = (pulse.duration() + 2.0 * sampling.ringing(pulse)) / sampling.period();
    let width = grid.x.as_ref().map_or(1.0, |x| x.cells as f64);
    let crossing = discretization.crossing / sampling.stride as f64;
    let (waveforms, sides) = match simulation.source.kind {
        SourceKind::Line { .. } => return 8.0 * 24.0 * samples,
        SourceKind::Dipole { .. } => return 8.0 * 200.0 * samples,
        SourceKind::Plane { .. } => {
            let sides = if grid.x.is_some() { grid.y.cells } else { 0 };
            let tails = 5.0 / (pulse.lowest_used() * sampling.period()) + 4.0 * crossing;
            let steady =
                if discretization.resolution.past_critical { 8.0 * (samples + tails) } else { 0.0 };
            (2.0 * width * samples + steady * sides as f64, sides)
        }
        SourceKind::Beam { .. } if grid.z.is_some() => {
            // A beam that cannot be set up is refused when it is run.
            let optics = Optics::new(simulation, discretization).ok().flatten();
            let bytes = |optics| {
                gaussian_beam::round_bytes(&optics, (pulse, discretization), steps, precision)
            };
            return optics.and_then(bytes).unwrap_or(0.0);
        }
        SourceKind::Beam { .. } => (4.0 * width * (samples + crossing), 0),
    };
    let tables = 128.0 * (2.0 * width + 4.0 * sides as f64) * precision.bytes() as f64;
    let lines = 4.0
        * pickup::columns(discretization, pulse, discretization.resolution.densest).count as f64
        * pickup::planes(discretization, simulation, discretization.resolution.densest).count
            as f64
        * steps
        / sampling.stride as f64;
    8.0 * (waveforms + lines + 10.0 * steps) + tables
}
