//! The default cell size and time step.

use super::cfl::{cfl_limit, least_eps, past_critical};
use super::grid_error::{Trial, across, plate_error};
use super::lines::Lines;
use super::periods::dividing;
use super::scatterers::Scatterer;
use super::skin::Skin;
use super::surface_impedance::{Metals, is_metal};
use crate::constants::LIGHT_SPEED;
use crate::error::{Error, Result, hertz, metres};
use crate::model::{Film, Medium, Monitor, Scene, Simulation};

/// Cells to the shortest wavelength: the default's coarsest, its finest in a scene, and the
/// fewest that pass without a warning.
const CELLS: f64 = 20.0;
const MOST_CELLS: f64 = 60.0;
const FEWEST_CELLS: f64 = 6.0;
/// The error in the layers' response that the default cell size aims at.
const STACK_ERROR: f64 = 2e-3;
const SCENE_ERROR: f64 = 5e-3;
/// In 3-D, where half of that error would cost four times as much.
const VOLUME_ERROR: f64 = 1e-2;
/// Past this index a conductor is a mirror, and the field inside it is not worth resolving.
const MIRROR: f64 = 15.0;
/// The error in r that is worth a warning.
pub(super) const DOUBTFUL: f64 = 0.02;
/// Cells across a curved film in TM: the default's, and the fewest that pass without a warning.
const FILM_CELLS: [f64; 2] = [3.0, 1.5];
/// Cells across a scatterer, for its cross-sections.
const SCATTERER_CELLS: f64 = 40.0;
/// How much smaller than the wavelength asks for a shape may make the default cells.
const MOST_REFINED: f64 = 4.0;

pub(crate) struct Resolution {
    pub dx: f64,
    pub dt: f64,
    /// How much smaller than `dx` the cells are in each medium of the stack.
    pub densities: Vec<f64>,
    pub graded: bool,
    /// The refractive index that gives the shortest wavelength, were it at the top of the band.
    pub densest: f64,
    /// Whether a plane wave is past a critical angle at the sides of a scene.
    pub past_critical: bool,
    /// The thickness of a curved film that the cells do not resolve.
    pub film: Option<f64>,
    pub lines: Lines,
    pub metals: Metals,
    pub warning: Option<String>,
}

/// Whether a scene holds a metal that is no flat plate from side to side.
pub(super) fn has_shaped_metal(scene: &Scene, frequency: f64) -> bool {
    let mut metals = scene.included().filter(|region| is_metal(region.medium, frequency));
    metals.any(|region| !scene.is_spanned_by(&region) || !scene.is_level(&region))
}

/// The thinnest curved film that the field has to cross. A cut cell follows one interface, and
/// not two. A field along a film, as in TE with nothing changing along z, sees only its area.
fn curved_film<'a>(simulation: &Simulation, scene: &'a Scene) -> Option<Film<'a>> {
    let frequency = simulation.source.pulse.strongest;
    let contrasts = |film: &Film| {
        let [own, before, after] = film.media.map(|medium| medium.permittivity(frequency));
        [before, after].iter().all(|other| (own - other).norm_sqr() > 0.1 * (own * other).norm())
    };
    simulation.crosses_curves().then(|| scene.thinnest_film(contrasts))?
}

/// The largest cells that suit a scene's shapes, given those that suit its wavelengths.
fn for_shapes(simulation: &Simulation, scene: &Scene, film: Option<f64>, usual: f64) -> f64 {
    let mut finest = usual / MOST_REFINED;
    // A film that the finest cells would not resolve either is left to its warning.
    let film = film.filter(|thickness| thickness / FILM_CELLS[1] > 1.01 * finest);
    let mut dx = film.map_or(usual, |thickness| usual.min(thickness / FILM_CELLS[0]));
    if let Some(scatterer) = Scatterer::largest(simulation, scene) {
        let [wanted, least] = scatterer.cells(usual);
        (dx, finest) = (dx.min(wanted), finest.min(least.max(wanted)));
    } else if scene.z.is_none() && simulation.monitors.iter().any(Monitor::is_cross_sections) {
        let size = scene.included().map(|region| region.least_width()).fold(0.0, f64::max);
        dx = dx.min(0.5 * usual).min(size / SCATTERER_CELLS);
    }
    dx = Skin::worst(simulation).map_or(dx, |skin| dx.min(skin.cells()));
    round_down(dx.max(finest))
}

/// The next round number down, so that similar structures get the same grid.
pub(super) fn round_down(length: f64) -> f64 {
    let decade = length.log10().floor() as i32;
    let steps = [8.0, 6.0, 5.0, 4.0, 3.0, 2.5, 2.0, 1.5, 1.25, 1.0];
    let mut rounded = steps.iter().filter_map(|step| format!("{step}e{decade}").parse().ok());
    rounded.find(|&value: &f64| value <= length).unwrap_or(length)
}

impl Resolution {
    /// `earlier_dx` stands in for the default cell size.
    pub fn new(simulation: &Simulation, earlier_dx: Option<f64>) -> Result<Self> {
        let scene = simulation.scene();
        let stack = simulation.stack();
        let media: Vec<&Medium> = match scene {
            Some(scene) => scene.layers().chain(scene.included()).map(|r| r.medium).collect(),
            None => stack.media.iter().collect(),
        };
        let thinnest = least_eps(media.iter().copied());
        let (slowness, cause) = cfl_limit(simulation, thinnest)?;

        let squared = simulation.tangential().powi(2);
        let graded = simulation.graded.unwrap_or(scene.is_none() && simulation.dx.is_none());
        let density = |medium: &Medium| {
            if graded { ((medium.eps_inf() - squared) / (thinnest - squared)).sqrt() } else { 1.0 }
        };
        let densities: Vec<f64> = simulation.stack().media.iter().map(density).collect();

        let band = simulation.source.pulse.band;
        let index = |medium: &Medium| {
            // Only the wavelength along y is sampled by a 1-D grid.
            let hidden = if scene.is_some() { 0.0 } else { squared };
            let at = |f: f64| {
                let index = (medium.permittivity(f) - hidden).norm().sqrt();
                index.min(MIRROR.max(medium.eps_inf().sqrt())) * (f / band.1)
            };
            Lines::densest_at(medium, band).into_iter().map(at).fold(0.0, f64::max)
                / density(medium)
        };
        let densest = media.iter().map(|medium| index(medium)).fold(0.0, f64::max);
        let wavelength_in = |media: &mut dyn Iterator<Item = &Medium>| {
            let index = |medium| if is_metal(medium, band.1) { 1.0 } else { index(medium) };
            LIGHT_SPEED / (band.1 * media.map(index).fold(0.0, f64::max))
        };
        let wavelength = wavelength_in(&mut media.iter().copied());
        // A metal's face moves to the next node, which only a flat one can be kept from doing.
        let shaped = scene.is_none_or(|scene| has_shaped_metal(scene, band.1));
        let shortest = LIGHT_SPEED / (band.1 * densest);
        let usual = if shaped { shortest } else { wavelength } / CELLS;

        // In 1-D the grid's dispersion vanishes at the limit, so the step goes closer to it.
        let safety = if scene.is_some() { 0.99 } else { 0.9999 };
        let step = |dx: f64| simulation.dt.unwrap_or(safety * slowness * dx);
        let film = scene.and_then(|scene| curved_film(simulation, scene)).map(|f| f.thickness);
        let lines = Lines::new(media.iter().copied(), band);
        // The cells whose step leaves the lines in their places.
        let for_lines = (lines.longest_step() / slowness).max(usual / MOST_REFINED);
        let mut warning = None;
        let given = simulation.dx.map(|dx| scene.map_or(dx, |scene| dividing(scene, dx)));
        let dx = given.unwrap_or_else(|| {
            let coarsest = earlier_dx.unwrap_or_else(|| match scene {
                Some(scene) => {
                    for_shapes(simulation, scene, film, usual).min(round_down(for_lines.min(usual)))
                }
                None => round_down(usual.min(for_lines)),
            });
            let finest = |usual: f64| earlier_dx.unwrap_or(usual);
            let angle = simulation.source.angle().unwrap_or(0.0);
            let (frequencies, stable) = (across(band), |dx: f64| step(dx).min(slowness * dx));
            let frequencies = [frequencies, lines.frequencies().collect()].concat();
            let (dx, error) = if let Some(scene) = scene {
                let profiles = scene.profiles();
                let face = profiles.iter().find_map(|profile| {
                    let metal =
                        profile.stack.media[1..].iter().position(|m| is_metal(m, band.1))?;
                    Some((profile.top + profile.stack.interfaces()[metal]).abs())
                });
                // Cells that put a flat metal's face on a node.
                let face =
                    face.filter(|&face| face > 0.1 * coarsest && !shaped && earlier_dx.is_none());
                let fitted =
                    |dx: f64| earlier_dx.unwrap_or_else(|| dividing(scene, on_node(face, dx)));
                let error = |dx| {
                    plate_error(
                        simulation,
                        &profiles,
                        &frequencies,
                        [fitted(dx), stable(fitted(dx))],
                    )[0]
                };
                let target = if scene.z.is_some() { VOLUME_ERROR } else { SCENE_ERROR };
                let (dx, error) =
                    refine(coarsest, finest(usual * CELLS / MOST_CELLS), target, error);
                (fitted(dx), error)
            } else {
                let polarization = simulation.source.polarization;
                let metals = Metals::new(simulation, coarsest, &densities);
                let first = stack.media[1..].iter().position(|m| metals.stepped(&m.0).is_some());
                let layers = stack.thickness.iter().zip(&densities[1..]).take(first.unwrap_or(0));
                let face = Some(layers.map(|(thickness, density)| thickness * density).sum());
                let face = face.filter(|&face| face > 0.1 * coarsest && earlier_dx.is_none());
                let (dx, error) = refine(coarsest, finest(coarsest / 200.0), STACK_ERROR, |dx| {
                    let dx = on_node(face, dx);
                    let metals = &Metals::new(simulation, dx, &densities);
                    let trial = Trial { stack, metals, densities: &densities, angle, polarization };
                    trial.errors(&frequencies, dx, stable(dx)).into_iter().fold(0.0, f64::max)
                });
                (on_node(face, dx), error)
            };
            warning = (error > DOUBTFUL).then(|| {
                format!(
                    "On the default cells of {}, the layers' response may be off by {error:.2} \
                     near {}: the grid's dispersion builds up in thick, clear layers and shapes. \
                     Set a smaller dx, or use a pulse with a lower band.",
                    metres(dx),
                    hertz(band.1)
                )
            });
            dx
        });
        let (dt, limit) = (step(dx), slowness * dx);
        if dt > limit * (1.0 + 1e-9) {
            return Err(Error::Unstable { dt, limit, dx, cause });
        }
        if wavelength / dx < FEWEST_CELLS {
            warning = Some(format!(
                "dx = {} gives only {:.1} cells to a wavelength at {}, the top of the pulse's \
                 band, so results there will be wrong. Use {} or less, or a pulse with a lower band.",
                metres(dx),
                wavelength / dx,
                hertz(band.1),
                metres(round_down(wavelength / CELLS))
            ));
        }
        let film = film.filter(|thickness| *thickness < FILM_CELLS[1] * dx);
        let past_critical = past_critical(simulation);
        let warning =
            warning.or_else(|| lines.warning(dt)).or_else(|| Skin::worst(simulation)?.warning(dx));
        Ok(Self {
            dx,
            dt: dt.min(limit),
            metals: Metals::new(simulation, dx, &densities),
            densities,
            graded,
            densest,
            lines,
            past_critical,
            film,
            warning,
        })
    }
}

/// The largest cell size up to `dx` that divides a depth, if there is one.
fn on_node(depth: Option<f64>, dx: f64) -> f64 {
    depth.map_or(dx, |depth| depth / (depth / dx - 1e-9).ceil())
}

/// The largest round cell size from `dx` down to `finest` whose error meets `target`.
fn refine(mut dx: f64, finest: f64, target: f64, error: impl Fn(f64) -> f64) -> (f64, f64) {
    loop {
        let (found, next) = (error(dx), round_down(0.99 * dx));
        if found <= target || found.is_nan() || next.is_nan() || next <= finest {
            return (dx, found);
        }
        dx = next;
    }
}
