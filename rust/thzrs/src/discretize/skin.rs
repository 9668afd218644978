//! What a strong absorber's cross-sections ask of the cells.
//!
//! A field that crosses a curved face sees mixtures in the cut cells, which absorb too much if the
//! inclusion is lossy or has ε′ < 0. Against the series for cylinders of radius R, with |ε| from 2
//! to 60, the share by which absorption is too high is at most about
//!
//! ```text
//! 0.035·(|ε| − ε′)·Δx/R + |ε|·(k·Δx)²/24
//! ```

use std::f64::consts::TAU;

use super::surface_impedance::is_metal;
use crate::constants::LIGHT_SPEED;
use crate::error::{hertz, metres};
use crate::model::Simulation;

/// The share that default cells aim at, and that earns a warning.
const AIM: f64 = 0.018;
const WORST: f64 = 0.02;

/// The error of one inclusion at one frequency of the cross-sections.
#[derive(Clone, Copy)]
pub(super) struct Skin {
    frequency: f64,
    /// The factors of Δx and of Δx².
    factors: [f64; 2],
}

impl Skin {
    /// The one that asks for the smallest cells.
    pub fn worst(simulation: &Simulation) -> Option<Self> {
        let scene = simulation.scene().filter(|_| simulation.crosses_curves())?;
        let monitors = simulation.monitors.iter().filter(|monitor| monitor.is_cross_sections());
        let frequencies = monitors.filter_map(|m| m.area()).flat_map(|area| &area.frequencies);
        let top = simulation.source.pulse.band.1;
        let lossy =
            scene.included().filter(|r| !r.medium.is_lossless() && !is_metal(r.medium, top));
        let mut lossy: Vec<_> = lossy.map(|r| (r.medium, 0.5 * r.least_width())).collect();
        // A speck beside a large absorber has little share in the whole.
        let largest = lossy.iter().map(|(_, radius)| *radius).fold(0.0, f64::max);
        lossy.retain(|(_, radius)| *radius > 0.3 * largest);
        let all = frequencies.flat_map(|&frequency| {
            lossy.iter().map(move |(medium, radius)| {
                let (eps, k) = (medium.permittivity(frequency), TAU * frequency / LIGHT_SPEED);
                let curved = 0.035 * (eps.norm() - eps.re) / radius;
                Self { frequency, factors: [curved, eps.norm() * k * k / 24.0] }
            })
        });
        all.min_by(|a, b| a.cells().total_cmp(&b.cells()))
    }

    /// The cell size that meets the aim.
    pub fn cells(self) -> f64 {
        let [first, second] = self.factors;
        2.0 * AIM / (first + (first * first + 4.0 * second * AIM).sqrt())
    }

    pub fn warning(self, dx: f64) -> Option<String> {
        let error = dx * (self.factors[0] + dx * self.factors[1]);
        (error > WORST).then(|| {
            format!(
                "At {} the wave enters only a thin skin of an inclusion, so on cells of {} its \
                 absorption there may be off by up to {:.0} % or so. For 2 %, set dx to {} or less.",
                hertz(self.frequency),
                metres(dx),
                (100.0 * error).ceil().min(100.0),
                metres(self.cells())
            )
        })
    }
}
