//! A simulation's grid and length, known before anything large is allocated.

use super::resolution::Resolution;
use super::sampling::Sampling;
use super::yee_grid::{Axis, Grid, Margins, Ruler};
use super::{doubts, periods};
use crate::constants::LIGHT_SPEED;
use crate::domain::{Fold, Mirror};
use crate::error::{Error, Result, metres, seconds};
use crate::model::{
    LATERAL, Monitor, Polarization, Scene, Simulation, SourceKind, check, last_snapshot,
    probe_depths,
};
use crate::tmm::normal_index;

/// The most cells along an axis, and the most steps, that can be counted safely.
const MOST: f64 = 1e9;
/// The fewest cells along x for which a mirror makes a 2-D run much faster, and a 3-D one at all.
const WORTH_A_MIRROR: [usize; 2] = [256, 48];
/// The fewest cells between a dipole and the CPML, which would reflect its near field from nearer.
const DIPOLE_ROOM: f64 = 6.0;

/// Everything that is decided before set-up.
pub(crate) struct Discretization {
    pub grid: Grid,
    pub margins: Margins,
    pub resolution: Resolution,
    pub sampling: Sampling,
    pub steps: Option<usize>,
    /// The steps that light takes to cross the grid.
    pub crossing: f64,
    /// Those that the scene, the source and the grid all have, along x and z.
    pub mirrors: [Option<Mirror>; 2],
}

fn axis(
    name: &str,
    ruler: Ruler,
    extent: [f64; 2],
    simulation: &Simulation,
    (dx, margins): (f64, Margins),
) -> Result<Axis> {
    let reach = extent.map(|position| ruler.cells(position).abs());
    if !(reach[0] < MOST && reach[1] < MOST) {
        return Err(Error::TooLarge(format!(
            "{name} runs from {} to {}, which is more than {MOST:e} cells of {} from the origin. \
             Check that lengths are in metres, or use a larger dx.",
            metres(extent[0]),
            metres(extent[1]),
            metres(dx)
        )));
    }
    let staggered = simulation.source.polarization == Polarization::Tm && name != "z";
    let lateral = ["x", "z"].iter().position(|own| *own == name);
    if lateral.zip(simulation.scene()).is_some_and(|(k, scene)| scene.periodic[LATERAL[k]]) {
        return Ok(Axis::periodic(ruler, extent, staggered));
    }
    // In three dimensions cells are dear, so an axis has only the margins that its source needs.
    // Rows come in blocks, and so do a plane wave's auxiliary grids along y.
    let margins = match (simulation.z(), simulation.source.kind, name) {
        (None, ..) | (_, SourceKind::Plane { .. }, "x" | "y") => margins,
        (_, kind, _) => Margins {
            total_field: match kind {
                SourceKind::Dipole { position, .. } => {
                    let at = position["xyz".find(name).expect("an axis is x, y or z")];
                    let room = (at - extent[0]).min(extent[1] - at) / dx;
                    (DIPOLE_ROOM - room).ceil() as usize
                }
                SourceKind::Line { .. } => 0,
                _ => margins.total_field,
            },
            scattered_field: match (kind, name) {
                (SourceKind::Beam { .. }, "y") => margins.scattered_field,
                _ => 0,
            },
            multiple: if name == "x" { margins.multiple } else { 1 },
            ..margins
        },
    };
    let axis = Axis::new(ruler, extent, margins, simulation.pml_cells, staggered);
    let is_centred = |k: usize| match (margins.centred, simulation.z()) {
        (Some(centred), _) => centred[k],
        (None, Some(_)) => true,
        (None, None) => axis.cells >= WORTH_A_MIRROR[0] && simulation.parity(0, dx).is_some(),
    };
    Ok(if lateral.is_some_and(is_centred) { axis.centred() } else { axis })
}

/// The depth to add below a scene, so that an evanescent wave dies before it comes back from the
/// end of the grid. The CPML absorbs only the part of its normal index that is real.
fn evanescent_room(simulation: &Simulation, scene: &Scene) -> f64 {
    const NEPERS: f64 = 3.5;
    let (pulse, regions) = (&simulation.source.pulse, scene.layers().chain(scene.included()));
    let (low, high) = (pulse.lowest_used(), pulse.band.1);
    let needed = regions.filter(|region| scene.touches(region)[1][1]).flat_map(|region| {
        [low, (low * high).sqrt(), high].map(|frequency| {
            let normal =
                normal_index(region.medium.permittivity(frequency), simulation.tangential());
            let absorbed =
                0.3 * simulation.pml_cells as f64 * normal.re / region.medium.eps_inf().sqrt();
            let rate = std::f64::consts::TAU * frequency / LIGHT_SPEED * normal.im.max(0.2);
            (NEPERS - absorbed) / rate - (region.bounds[1][1] - region.bounds[1][0])
        })
    });
    needed.fold(0.0, f64::max)
}

impl Discretization {
    /// The symmetries along the engine's rows and along z. `mirrors` says where one may be used.
    pub fn folds(&self, mirrors: [bool; 2]) -> [Fold; 2] {
        let Grid { x, y, z, .. } = &self.grid;
        [(0, Some(x.as_ref().unwrap_or(y))), (1, z.as_ref())].map(|(k, axis)| {
            axis.map_or(Fold::open(1), |axis| Fold {
                cells: axis.cells,
                period: axis.is_periodic.then(|| axis.total.clone()),
                mirror: self.mirrors[k].filter(|_| mirrors[k]),
            })
        })
    }

    /// What in a scene its grid leaves out or gets wrong.
    pub fn warnings(&self, simulation: &Simulation) -> Vec<String> {
        let changed =
            simulation.scene().and_then(|scene| periods::changed_period(scene, self.grid.dx));
        let areas = simulation.monitors.iter().filter_map(Monitor::area);
        let steady: Vec<f64> = areas.flat_map(|area| area.frequencies.iter().copied()).collect();
        let of_periods = changed.into_iter().chain(periods::grazing_order(simulation, &steady));
        doubts::warnings(simulation, &self.resolution).into_iter().chain(of_periods).collect()
    }

    /// Reasons to doubt r and t at some frequencies, and reasons to doubt t alone.
    pub fn doubts(&self, simulation: &Simulation, frequencies: &[f64]) -> [Vec<String>; 2] {
        let [mut of_both, of_t] = doubts::of_response(simulation, &self.resolution, frequencies);
        of_both.extend(periods::grazing_order(simulation, frequencies));
        [of_both, of_t]
    }

    /// `earlier` is the cell size and the margins of a run that is being resumed.
    pub fn new(simulation: &Simulation, earlier: Option<(f64, Margins)>) -> Result<Self> {
        check(simulation)?;
        let resolution = Resolution::new(simulation, earlier.map(|(dx, _)| dx))?;
        let margins = earlier.map_or(Margins::DEFAULT, |(_, margins)| margins);
        let (dx, dt, stack) = (resolution.dx, resolution.dt, simulation.stack());
        let optical = |length: f64, eps: f64| length * eps.sqrt() / (LIGHT_SPEED * dt);
        let (grid, crossing) = if let Some(scene) = simulation.scene() {
            let x = axis("x", Ruler::even(dx), scene.x, simulation, (dx, margins))?;
            let mut y = axis("y", Ruler::even(dx), scene.y, simulation, (dx, margins))?;
            if resolution.past_critical {
                let cells = (evanescent_room(simulation, scene) / dx).min(MOST) as usize;
                y.cells += cells.next_multiple_of(margins.multiple);
            }
            let room =
                periods::room(simulation, scene).map(|depth| (depth / dx).min(MOST) as usize);
            let y = y.padded(room, margins.multiple);
            let regions = scene.layers().chain(scene.included());
            let eps = regions.map(|region| region.medium.eps_inf()).fold(0.0, f64::max);
            let z = scene.z.map(|z| axis("z", Ruler::even(dx), z, simulation, (dx, margins)));
            let (z, diagonal) = (z.transpose()?, (x.cells as f64).hypot(y.cells as f64));
            let diagonal = z.as_ref().map_or(diagonal, |z| diagonal.hypot(z.cells as f64));
            let crossing = optical(dx * diagonal, eps);
            (Grid { x: Some(x), y, z, dx, dt }, crossing)
        } else {
            let ruler = Ruler::graded(dx, &stack.interfaces(), &resolution.densities);
            let extent = probe_depths(&simulation.monitors)
                .fold([0.0, stack.depth()], |[low, high], y| [y.min(low), y.max(high)]);
            let y = axis("y", ruler, extent, simulation, (dx, margins))?;
            let media = stack.media.iter().zip(&resolution.densities);
            let squared = simulation.tangential().powi(2);
            let eps = media.map(|(m, d)| (m.eps_inf() - squared) / (d * d)).fold(0.0, f64::max);
            let crossing = optical(dx * y.cells as f64, eps);
            (Grid { x: None, y, z: None, dx, dt }, crossing)
        };
        let pulse = &simulation.source.pulse;
        let awaited = last_snapshot(&simulation.monitors).map_or(0.0, |t| t - pulse.start);
        let time = simulation.duration.unwrap_or(awaited.max(crossing * dt)).max(pulse.duration());
        if time / dt > MOST || (time / dt).is_nan() {
            return Err(Error::TooLarge(format!(
                "Covering {} in steps of {} takes {:.1e} steps, and the limit is {MOST:e}. Check \
                 that times are in seconds and lengths in metres, or use a larger dx and dt.",
                seconds(time),
                seconds(dt),
                time / dt
            )));
        }
        if let (None, Some(cause)) = (simulation.duration, resolution.lines.endless(1e7 * dt)) {
            return Err(Error::TooLarge(cause));
        }
        let steps = simulation.duration.map(|time| ((time / dt - 1e-6).ceil() as usize).max(4));
        let sampling = Sampling::new(simulation, &resolution)?;
        let mirror = |axis: &Option<Axis>, k: usize| {
            let axis =
                axis.as_ref().filter(|x| k > 0 || x.is_periodic || x.cells >= WORTH_A_MIRROR[1])?;
            Some(Mirror { plane: axis.middle?, even: simulation.parity(k, dx)? })
        };
        let mirrors = [mirror(&grid.x, 0), mirror(&grid.z, 2)];
        Ok(Self { grid, margins, resolution, sampling, steps, crossing, mirrors })
    }
}
