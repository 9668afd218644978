//! What a periodic scene asks of its grid: cells that divide the period, and room in depth.

use std::f64::consts::TAU;

use crate::constants::LIGHT_SPEED;
use crate::error::{hertz, metres};
use crate::model::{LATERAL, Medium, Scene, Simulation};

/// The part of itself by which the longer of two periods may miss a whole number of cells.
const MISMATCH: f64 = 1e-3;
/// How much smaller the cells may be made, so that they suit both.
const FINEST: f64 = 1.3;
/// The echo of a grazing order from the end of the grid that is worth a warning.
const ECHO: f64 = 0.15;

/// The scene's periods, the shorter first.
fn periods(scene: &Scene) -> Vec<f64> {
    let mut periods: Vec<f64> = LATERAL.iter().filter_map(|&axis| scene.period(axis)).collect();
    periods.sort_by(f64::total_cmp);
    periods
}

fn mismatch(period: f64, dx: f64) -> f64 {
    ((period / dx).round().max(1.0) * dx / period - 1.0).abs()
}

/// The largest cells up to `dx` that divide the periods, or else those that come nearest to it.
pub(super) fn dividing(scene: &Scene, dx: f64) -> f64 {
    let periods = periods(scene);
    let (Some(&short), Some(&long)) = (periods.first(), periods.last()) else { return dx };
    if mismatch(short, dx) < 1e-9 && mismatch(long, dx) <= MISMATCH {
        return dx;
    }
    let fewest = (short / dx - 1e-6).ceil().max(1.0);
    let sizes =
        (0..=((FINEST - 1.0) * fewest).min(1e3) as usize).map(|k| short / (fewest + k as f64));
    let miss = |dx: &f64| mismatch(long, *dx).max(MISMATCH);
    sizes.min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(dx)
}

/// A warning if the cells change a period.
pub(super) fn changed_period(scene: &Scene, dx: f64) -> Option<String> {
    let period = periods(scene).into_iter().find(|&period| mismatch(period, dx) > MISMATCH)?;
    Some(format!(
        "No cells near {} divide both periods, so that of {} is off by {:.1} % on the grid. Make \
         both periods multiples of one length, or use a smaller dx.",
        metres(dx),
        metres(period),
        100.0 * mismatch(period, dx)
    ))
}

/// The media at the top of the grid and at its bottom.
fn outer_media(scene: &Scene) -> [Vec<&Medium>; 2] {
    [0, 1].map(|end| {
        let regions = scene.layers().chain(scene.included());
        regions.filter(|region| scene.touches(region)[1][end]).map(|region| region.medium).collect()
    })
}

/// The length over which evanescent orders must die, above the structure and below it. The CPML
/// does not absorb them, and they reach about as far as the period is long.
fn reach(simulation: &Simulation, scene: &Scene) -> [f64; 2] {
    const NEPERS: f64 = 3.5;
    let uniform = scene.inclusions.is_empty() && simulation.source.angle().is_some();
    let Some(period) = periods(scene).pop().filter(|_| !uniform) else { return [0.0; 2] };
    let frequency = simulation.source.pulse.strongest;
    let wavelength = LIGHT_SPEED / frequency;
    outer_media(scene).map(|media| {
        let absorbed = |medium: &&Medium| {
            NEPERS * wavelength / (TAU * medium.permittivity(frequency).sqrt().im.abs())
        };
        // A period of many wavelengths spreads its power over many orders, and each has little.
        media.iter().map(absorbed).fold(0.0, f64::max).min(period).min(2.0 * wavelength)
    })
}

/// The depth to add above the scene and below it for that.
pub(super) fn room(simulation: &Simulation, scene: &Scene) -> [f64; 2] {
    let [above, below] = reach(simulation, scene);
    let held = match simulation.source.angle() {
        Some(_) => {
            [scene.highest_feature() - scene.y[0], scene.y[1] - scene.lowest_feature(|_| true)]
        }
        None => [0.0; 2],
    };
    [above - held[0].max(0.0), below - held[1].max(0.0)].map(|length| length.max(0.0))
}

/// A warning if one of the first orders grazes the surface at one of the frequencies: at a Rayleigh
/// anomaly. It then neither dies away nor enters the CPML, and comes back from the end of the grid.
pub(super) fn grazing_order(simulation: &Simulation, frequencies: &[f64]) -> Option<String> {
    let scene = simulation.scene().filter(|scene| !scene.inclusions.is_empty())?;
    let (reach, media) = (reach(simulation, scene), outer_media(scene));
    let orders = |axis: usize| {
        let period = scene.period(axis);
        (0..=period.map_or(0, |_| 2)).map(move |m| f64::from(m) / period.unwrap_or(1.0))
    };
    let lateral: Vec<f64> =
        orders(0).flat_map(|x| orders(2).map(move |z| x.hypot(z))).skip(1).collect();
    let grazes = |&&frequency: &&f64| {
        let (wavelength, pml) = (LIGHT_SPEED / frequency, simulation.pml_cells as f64);
        let echo = |medium: &Medium, room: f64, order: f64| {
            let squared = simulation.tangential().powi(2) + (order * wavelength).powi(2);
            let normal = (medium.permittivity(frequency) - squared).sqrt();
            let died = 2.0 * TAU * normal.im.abs() * room / wavelength;
            (-died - 1.2 * pml * normal.re / medium.eps_inf().sqrt()).exp()
        };
        let mut ends =
            media.iter().zip(reach).flat_map(|(all, room)| all.iter().map(move |m| (m, room)));
        ends.any(|(medium, room)| lateral.iter().any(|&order| echo(medium, room, order) > ECHO))
    };
    let frequency = frequencies.iter().find(grazes)?;
    Some(format!(
        "At {} a diffraction order almost grazes the surface (a Rayleigh anomaly), and the grid's \
         ends send it back, so the powers there may be off by 0.01 or more. Stay a few percent \
         away from it, or raise pml_cells.",
        hertz(*frequency)
    ))
}
