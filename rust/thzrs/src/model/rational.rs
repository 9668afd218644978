//! Giving a simulation media that can be stepped.

use std::f64::consts::TAU;

use super::simulation::{Simulation, Structure};
use crate::constants::LIGHT_SPEED;
use crate::error::Result;

/// The least and the most by which the poles for a Cole–Cole term may miss ε, relatively.
const TOLERANCE: [f64; 2] = [1e-7, 1e-3];

impl Simulation {
    /// The same simulation, with Debye poles in place of every Cole–Cole term.
    ///
    /// On cells that were chosen fine, the tolerance falls as `(k·Δx)²`, as the grid's own error
    /// does, so that a study of convergence meets no floor.
    pub(crate) fn with_rational_media(&self) -> Result<Self> {
        let mut result = self.clone();
        let (stack, inclusions) = match &mut result.structure {
            Structure::Stack(stack) => (stack, &mut [][..]),
            Structure::Scene(scene) => (&mut scene.stack, &mut scene.inclusions[..]),
        };
        let included = inclusions.iter_mut().flat_map(|inclusion| &mut inclusion.media);
        let (low, high) = self.source.pulse.band;
        let known = &mut result.stand_ins;
        for medium in stack.media.iter_mut().chain(included).filter(|m| !m.is_rational()) {
            if let Some([_, stepped]) = known.iter().find(|[exact, _]| exact == medium) {
                *medium = stepped.clone();
                continue;
            }
            let phase =
                self.dx.filter(|dx| *dx > 0.0).map_or(1.0, |dx| TAU * high / LIGHT_SPEED * dx);
            let tolerance = (0.01 * phase * phase).clamp(TOLERANCE[0], TOLERANCE[1]);
            // Results are also read a little beyond the band.
            let stepped = medium.rational([0.5 * low, 1.25 * high], tolerance)?;
            known.push([std::mem::replace(medium, stepped.clone()), stepped]);
        }
        Ok(result)
    }
}
