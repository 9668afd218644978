//! Where a dipole's near field spoils the steady fields and powers that are recorded.

use std::f64::consts::TAU;

use super::readout::Readout;
use crate::constants::LIGHT_SPEED;
use crate::discretize::Voxels;
use crate::engine::{Component, medium_at};
use crate::error::hertz;
use crate::model::{Area, Monitor, MonitorKind, SourceKind};

/// The error, as a share, above which a result is doubted.
const DOUBTFUL: f64 = 0.03;

/// The warnings for a run that ended with a share of its energy `left`.
pub(super) fn warnings(readout: &Readout, left: f64) -> Vec<String> {
    let SourceKind::Dipole { position, .. } = readout.simulation.source.kind else {
        return Vec::new();
    };
    let monitors = || readout.simulation.monitors.iter();
    let swamped = monitors().find_map(|monitor| match &monitor.0 {
        MonitorKind::Flux(area) => swamped(readout, area, room(readout, area, position)?, left),
        _ => None,
    });
    let holds_it = monitors().any(|monitor| {
        matches!(&monitor.0, MonitorKind::AbsorbedPower(area) if room(readout, area, position).is_some())
    });
    let unbounded = (holds_it && is_in_absorber(readout, position)).then(|| {
        "The dipole lies in an absorber, where a point current loses power without bound, so the \
         absorbed power depends on dx. Put a small lossless sphere around the dipole, or take the \
         flux out of a box around it."
            .into()
    });
    [charged(readout), swamped, unbounded].into_iter().flatten().collect()
}

/// How far a point is inside a monitor's box, if it is.
fn room(readout: &Readout, area: &Area, point: [f64; 3]) -> Option<f64> {
    let inside = |k: usize| {
        let [low, high] = area.ranges[k].unwrap_or(readout.discretization.grid.axes()[k]?.extent);
        let room = (point[k] - low).min(high - point[k]);
        (low < high && room >= 0.0).then_some(room)
    };
    Some(inside(0)?.min(inside(1)?).min(inside(2)?))
}

fn is_in_absorber(readout: &Readout, point: [f64; 3]) -> bool {
    let grid = &readout.discretization.grid;
    let [x, y, z] =
        [0, 1, 2].map(|k| grid.axes()[k].map_or(0, |axis| axis.nodes([point[k]; 2], 1).start));
    Voxels::new(readout.simulation, grid)
        .is_some_and(|voxels| medium_at(&voxels.strip(Component::Fz, y, z), x).terms() > 0)
}

/// A current with a mean leaves a static E, which a DFT that ends takes for a wave. Near the dipole
/// that is to the true field as the pulse's spectrum at zero is to that at the frequency.
fn charged(readout: &Readout) -> Option<String> {
    let (simulation, pulse) = (readout.simulation, &readout.simulation.source.pulse);
    let areas = simulation.monitors.iter().filter_map(Monitor::area);
    let strength = |frequency: &f64| pulse.at(*frequency).norm();
    let frequencies = areas.flat_map(|area| area.frequencies.iter().copied());
    let weakest = frequencies.min_by(|a, b| strength(a).total_cmp(&strength(b)))?;
    let share = strength(&0.0) / strength(&weakest);
    (share > DOUBTFUL).then(|| {
        format!(
            "The dipole's current has a mean, so it leaves a charge whose field never dies away. \
             Near the dipole, the steady E at {} may be off by {:.0} %, and powers by more. Use a \
             pulse whose mean is zero, such as a GaussianPulse.",
            hertz(weakest),
            100.0 * share
        )
    })
}

/// With nothing to absorb it, the power that leaves a box of the size R is `(kR)³` of what swings to
/// and fro. The factor of the DFT's error is measured against Larmor's formula.
fn swamped(readout: &Readout, area: &Area, room: f64, left: f64) -> Option<String> {
    let (scene, pulse) = (readout.simulation.scene()?, &readout.simulation.source.pulse);
    let media = || scene.layers().chain(scene.included()).map(|region| region.medium);
    let index = media().map(|medium| medium.eps_inf()).fold(f64::MAX, f64::min).sqrt();
    let error = |frequency: f64| {
        let weakness = pulse.at(pulse.strongest).norm() / pulse.at(frequency).norm();
        let phase = TAU * frequency * index / LIGHT_SPEED * room.max(readout.mesh.grid.dx);
        0.05 * left.max(1e-13).sqrt() * weakness / phase.powi(3)
    };
    let doubted = area.frequencies.iter().copied().filter(|&f| error(f) > DOUBTFUL);
    let highest =
        doubted.reduce(f64::max).filter(|_| media().all(|medium| medium.is_lossless()))?;
    Some(format!(
        "At {}, the power that leaves a box so near the dipole is lost in its near field, and may \
         be off by several per cent or far more. Widen the box, or set a smaller decay.",
        hertz(highest)
    ))
}
