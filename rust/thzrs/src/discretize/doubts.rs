//! Reasons to doubt a scene's results that are known before it is run.

use std::f64::consts::TAU;

use super::grid_error::{Trial, across, plate_error};
use super::resolution::{DOUBTFUL, Resolution, has_shaped_metal, round_down};
use super::scatterers::Scatterer;
use super::surface_impedance::{is_metal, thicknesses};
use crate::constants::LIGHT_SPEED;
use crate::error::{hertz, metres};
use crate::model::{Medium, Scene, Simulation, SourceKind, any_steady};

/// The change in r for which layers below the scene are worth a warning.
const CUT_OFF: f64 = 0.01;

/// Reasons to doubt r and t at some frequencies, and reasons to doubt t alone.
pub(super) fn of_response(
    simulation: &Simulation,
    resolution: &Resolution,
    frequencies: &[f64],
) -> [Vec<String>; 2] {
    let [of_r, of_t] = too_coarse(simulation, resolution, frequencies);
    let coarse = of_r.or_else(|| coarse_shapes(simulation, frequencies));
    let of_t = of_t.filter(|_| coarse.is_none());
    let of_both =
        [cut_off(simulation, frequencies, false), coarse, beyond_poles(simulation, frequencies)];
    [of_both.into_iter().flatten().collect(), Vec::from_iter(of_t)]
}

/// For r and for t, a warning if a scene's cells put it far off at one of the frequencies.
fn too_coarse(
    simulation: &Simulation,
    &Resolution { dx, dt, .. }: &Resolution,
    frequencies: &[f64],
) -> [Option<String>; 2] {
    let Some(scene) = simulation.scene() else { return [None, None] };
    let [r, t] = plate_error(simulation, &scene.profiles(), frequencies, [dx, dt]);
    // A shape's edges and corners add to the error of its plate.
    let more = if scene.included().next().is_some() { 1.5 } else { 1.0 };
    [("r", more * r), ("t", more * t)].map(|(part, error)| {
        (error > DOUBTFUL).then(|| {
            format!(
                "On cells of {}, {part} may be off by {error:.2} at frequencies up to {}. Set a \
                 smaller dx, or stay at lower frequencies.",
                metres(dx),
                hertz(frequencies.iter().copied().fold(0.0, f64::max))
            )
        })
    })
}

/// A warning if the poles that stand for a Cole–Cole term have left it at one of the frequencies:
/// by five times what they are allowed within the pulse's band.
fn beyond_poles(simulation: &Simulation, frequencies: &[f64]) -> Option<String> {
    let misses = simulation.stand_ins.iter().flat_map(|[exact, stepped]| {
        frequencies.iter().map(|&frequency| {
            let eps = exact.permittivity(frequency);
            let miss = stepped.permittivity(frequency) - eps;
            ([miss.norm() / eps.norm(), miss.im.abs() / eps.im], frequency)
        })
    });
    let excess = |[size, loss]: [f64; 2]| (size / 0.005).max(loss / 0.05);
    let ([size, loss], frequency) =
        misses.filter(|m| excess(m.0) > 1.0).max_by(|a, b| excess(a.0).total_cmp(&excess(b.0)))?;
    let (low, high) = simulation.source.pulse.band;
    Some(format!(
        "The poles that stand for a Cole–Cole term follow it over the pulse's band, {} to {}. At \
         {} its permittivity is {:.1} % off, and its loss {:.0} %. Use a pulse that covers that \
         frequency.",
        hertz(low),
        hertz(high),
        hertz(frequency),
        100.0 * size,
        100.0 * loss
    ))
}

pub(super) fn warnings(simulation: &Simulation, resolution: &Resolution) -> Vec<String> {
    let displaced = displaced_metal(simulation, resolution);
    let Some(scene) = simulation.scene() else { return Vec::from_iter(displaced) };
    let pulse = &simulation.source.pulse;
    let band = across((pulse.lowest_used(), pulse.band.1));
    let film = resolution.film.map(|thickness| {
        format!(
            "A curved or slanted piece of the scene is only about {} thick, on cells of {}. {} \
             field in it and the power that it absorbs can be far off. Set dx to {} or less.",
            metres(thickness),
            metres(resolution.dx),
            if scene.z.is_some() { "The" } else { "In TM the" },
            metres(round_down(thickness / 1.9))
        )
    });
    let areas = simulation.monitors.iter().filter_map(|monitor| monitor.area());
    let recorded: Vec<f64> = areas.flat_map(|area| area.frequencies.clone()).collect();
    [
        displaced,
        beyond_poles(simulation, &recorded),
        film,
        outside(scene),
        uneven_sides(simulation, scene),
        Scatterer::largest(simulation, scene).and_then(|one| one.warning(resolution.dx)),
        cut_off(simulation, &band, true),
        metal_loss(simulation, scene, resolution),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// On the grid a metal's face lies on a node, up to a cell from where it should. Default cells
/// allow for that, and given ones may not.
fn displaced_metal(simulation: &Simulation, resolution: &Resolution) -> Option<String> {
    let (dx, dt, source) = (simulation.dx?, resolution.dt, &simulation.source);
    let (band, stack) = (source.pulse.band, simulation.stack());
    let holds_metal = |stack: &crate::model::Stack| stack.media.iter().any(|m| is_metal(m, band.1));
    let error = match simulation.scene() {
        // A quarter of a cell on average, there and back.
        Some(scene) if has_shaped_metal(scene, band.1) => TAU * band.1 * dx / LIGHT_SPEED / 2.0,
        Some(scene) => {
            let mut profiles = scene.profiles();
            profiles.retain(|profile| holds_metal(&profile.stack));
            plate_error(simulation, &profiles, &across(band), [dx, dt])[0]
        }
        None if holds_metal(stack) => {
            let (angle, polarization) = (source.angle()?, source.polarization);
            let Resolution { metals, densities, .. } = resolution;
            let trial = Trial { stack, metals, densities, angle, polarization };
            trial.errors(&across(band), dx, dt)[0]
        }
        None => 0.0,
    };
    (error > DOUBTFUL).then(|| {
        format!(
            "On cells of {}, a metal's echo may be off by {error:.2} within the pulse's band, since \
             the grid moves its face to a node. Leave dx out, or make it smaller; for a flat metal, \
             choose one that divides its depth.",
            metres(dx)
        )
    })
}

/// A warning if given cells are too few to a wavelength inside an inclusion, which can resonate
/// in ways that no plate does.
fn coarse_shapes(simulation: &Simulation, frequencies: &[f64]) -> Option<String> {
    let (scene, dx) = (simulation.scene()?, simulation.dx?);
    let frequency = frequencies.iter().copied().reduce(f64::max)?;
    let media = scene.included().map(|region| region.medium).filter(|m| !is_metal(m, frequency));
    let too_few = media.filter_map(|medium| {
        let index = medium.permittivity(frequency).sqrt();
        // Loss damps the resonances.
        let fewest = if index.im < 0.1 * index.re { 17.0 } else { 12.0 };
        Some(LIGHT_SPEED / (frequency * index.norm() * dx)).filter(|&cells| cells < fewest)
    });
    too_few.reduce(f64::min).map(|cells| {
        format!(
            "Cells of {} give only {cells:.1} to a wavelength in an inclusion at {}, so r and t may \
             be off by more than {DOUBTFUL}. Set a smaller dx, or stay at lower frequencies.",
            metres(dx),
            hertz(frequency)
        )
    })
}

/// A plane wave enters through the left and right sides as it would if they were alike all along z.
fn uneven_sides(simulation: &Simulation, scene: &Scene) -> Option<String> {
    /// The phase, in radians, by which two vertical lines in a side may differ.
    const PHASE: f64 = 0.3;
    let frequency = simulation.source.pulse.strongest;
    let index = |medium: &Medium| medium.permittivity(frequency).sqrt();
    let is_fed = scene.z.is_some()
        && !scene.periodic[0]
        && matches!(simulation.source.kind, SourceKind::Plane { .. });
    let path = is_fed.then(|| scene.change_along_sides(|a, b| (index(a) - index(b)).norm()))?;
    (TAU * frequency / LIGHT_SPEED * path > PHASE).then(|| {
        "A shape reaches the left or right side of the scene and changes along z there. A plane \
         wave does not light its part beyond that side, so it scatters as if it had an end. Keep \
         it clear of those sides, turn it to run along z, or use a beam."
            .into()
    })
}

fn outside(scene: &Scene) -> Option<String> {
    let all = scene.inclusions.iter().enumerate();
    let mut missing = all.filter(|(_, one)| scene.within(one.outline()).is_none());
    let (number, first) = missing.next()?;
    let [[left, right], [top, bottom], [front, back]] =
        first.outline().map(|ends| ends.map(metres));
    let along_z =
        first.solid.extruded().map_or(format!(", z = {front} to {back}"), |_| String::new());
    Some(format!(
        "{} inclusion(s) lie wholly outside the scene, and are left out. The first is number \
         {number}, at x = {left} to {right}{along_z} and y = {top} to {bottom}. Move it, or widen \
         the scene.",
        missing.count() + 1
    ))
}

/// The first interface below the end of the scene, and whether its echo would return within the run.
fn left_out(simulation: &Simulation, scene: &Scene) -> Option<(f64, bool)> {
    let interfaces = scene.stack.interfaces();
    let number = interfaces.iter().position(|&depth| !scene.ends_below(depth))?;
    let layers = scene.stack.media[1..=number].iter().zip(&scene.stack.thickness);
    let squared = simulation.tangential_at_entry().powi(2);
    let path: f64 = layers.map(|(m, d)| d * (m.eps_inf() - squared).max(0.0).sqrt()).sum();
    let in_time = simulation.duration.is_none_or(|time| 2.0 * path < LIGHT_SPEED * time);
    Some((interfaces[number], in_time || scene.window().is_some()))
}

/// A warning if what lies below the scene changes r at one of the frequencies. It concerns the
/// traces if its echo would be `in_time`, and otherwise only the response.
fn cut_off(simulation: &Simulation, frequencies: &[f64], in_time: bool) -> Option<String> {
    let scene = simulation.scene()?;
    let (depth, _) = left_out(simulation, scene).filter(|(_, early)| *early == in_time)?;
    let (source, gridded) = (&simulation.source, scene.background());
    let angle = source.angle()?;
    let change = |&frequency: &f64| {
        let r = |stack: &crate::model::Stack| {
            stack.response(frequency, angle, source.polarization).ok()
        };
        Some(((r(&scene.stack)?.r - r(&gridded)?.r).norm(), frequency))
    };
    let (change, frequency) =
        frequencies.iter().filter_map(change).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (change > CUT_OFF).then(|| {
        format!(
            "The scene ends at y = {}, so the interface at {} is left out with all below it, which \
             changes r by {change:.2} at {}. Extend the scene to it, or take it out of the stack.",
            metres(scene.y[1]),
            metres(depth),
            hertz(frequency)
        )
    })
}

/// A metal that is too thin to be a surface impedance has its loss wrong, and so has one that is a
/// few cells across. That shows in a steady power unless the loss in something else hides it.
fn metal_loss(simulation: &Simulation, scene: &Scene, resolution: &Resolution) -> Option<String> {
    let (high, dx) = (simulation.source.pulse.band.1, resolution.dx);
    let shaped = has_shaped_metal(scene, high);
    let film = || scene.thinnest_film(|film| is_metal(film.media[0], high));
    // A staircase scatters as a shape that is a third of a cell larger.
    let fewest = if simulation.monitors.iter().any(|m| m.is_cross_sections()) { 30.0 } else { 8.0 };
    let is_rough = |&(metal, thickness): &(&Medium, f64)| {
        let skin = LIGHT_SPEED / (TAU * high * metal.permittivity(high).sqrt().im);
        match resolution.metals.stepped(&metal.0) {
            Some(_) if shaped => {
                thickness < fewest * dx || film().is_some_and(|film| film.thickness < 4.0 * dx)
            }
            Some(_) => thickness < 2.0 * dx,
            // The mean of a cell is right for a flat sheet that the field fills evenly.
            None => dx > skin && (shaped || thickness > 0.7 * skin),
        }
    };
    let mut media = scene.layers().chain(scene.included()).map(|region| region.medium);
    let shows = shaped || media.all(|medium| medium.is_lossless() || is_metal(medium, high));
    (any_steady(&simulation.monitors) && shows && thicknesses(simulation).iter().any(is_rough)).then(|| {
        "A metal in the scene is too few cells or skin depths thick. The small power that it absorbs \
         can be several times off, and what a small shape scatters by 5 % or more. Use a smaller \
         dx, or for a flat metal Stack.response."
            .into()
    })
}
