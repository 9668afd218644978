//! The Courant–Friedrichs–Lewy (CFL) limit on the time step, for the least ε∞.
//!
//! ```text
//! Δt ≤ Δx·√(ε∞/D)/c        in D dimensions
//! Δt ≤ Δx·√(ε∞ − s²)/c     for a plane wave with s = n₀ sin θ, stepped along y alone
//! ```

use crate::constants::LIGHT_SPEED;
use crate::error::{Result, ensure};
use crate::model::{Medium, Simulation};

pub(super) fn least_eps<'a>(media: impl IntoIterator<Item = &'a Medium>) -> f64 {
    media.into_iter().map(Medium::eps_inf).fold(f64::MAX, f64::min)
}

/// The least ε∞ through which a plane wave is stepped in 1-D: in a stack, or down a scene's sides.
fn least_on_line(simulation: &Simulation) -> f64 {
    simulation.scene().map_or_else(
        || least_eps(&simulation.stack().media),
        |scene| {
            let regions = scene.layers().chain(scene.included());
            least_eps(regions.filter(|r| scene.touches(r)[0].contains(&true)).map(|r| r.medium))
        },
    )
}

/// Whether a plane wave is past the critical angle of one of those, and cannot be so stepped.
pub(super) fn past_critical(simulation: &Simulation) -> bool {
    least_on_line(simulation) <= simulation.tangential().powi(2) * (1.0 + 1e-12)
}

/// The longest stable time step per metre of cell, and what sets it. `thinnest` is the least ε∞.
pub(super) fn cfl_limit(simulation: &Simulation, thinnest: f64) -> Result<(f64, String)> {
    let (on_line, tangential) = (least_on_line(simulation), simulation.tangential());
    let degrees = simulation.source.angle().unwrap_or(0.0).to_degrees();
    let steep = past_critical(simulation);
    ensure!(
        !steep || simulation.scene().is_some(),
        "At {degrees:.1}° the wave is past the critical angle of a material with eps_inf = \
         {on_line}, where no time step is stable in one dimension. Put the stack in a Scene, or \
         use Stack.response, which is exact at any angle."
    );
    let place =
        |eps: f64| if eps == 1.0 { " in air".into() } else { format!(" where eps_inf = {eps}") };
    let along_depth = (on_line - tangential * tangential).sqrt();
    let dimensions: f64 = if simulation.z().is_some() { 3.0 } else { 2.0 };
    let in_plane = thinnest.sqrt() / dimensions.sqrt();
    Ok(if steep || (simulation.scene().is_some() && in_plane <= along_depth * (1.0 + 1e-12)) {
        (in_plane / LIGHT_SPEED, place(thinnest))
    } else if tangential == 0.0 {
        (along_depth / LIGHT_SPEED, place(on_line))
    } else {
        (
            along_depth / LIGHT_SPEED,
            format!("{}, with a plane wave at {degrees:.1}°", place(on_line)),
        )
    })
}
