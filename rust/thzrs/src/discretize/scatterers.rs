//! What cross-sections ask of the cells in three dimensions, where halving them costs 16 times.
//!
//! The error that a curved face leaves is of first order. For a sphere of radius R whose |ε| is ρ
//! times that around it, the larger of the errors in scattering and absorption is about
//!
//! ```text
//! (0.06 + 0.05·ln²ρ)·Δx/R
//! ```

use crate::error::metres;
use crate::model::{Medium, Scene, Simulation};

/// The share that default cells aim at, and that earns a warning.
const AIM: f64 = 0.02;
const WORST: f64 = 0.04;
/// The default's fewest cells to a radius.
const FEWEST: f64 = 10.0;
/// For a small scatterer the default goes on refining while the extent has fewer cells than this,
/// until they are so many times smaller than usual.
const CHEAP: f64 = 1e6;
const MOST_REFINED: f64 = 12.0;

/// The largest inclusion, which rules the cross-sections.
pub(super) struct Scatterer {
    radius: f64,
    /// The error for cells as large as the radius.
    error: f64,
    /// Whether it is dense and clear, so that it has resonances for the grid's dispersion to move.
    rings: bool,
    volume: f64,
}

impl Scatterer {
    /// `None` unless a 3-D scene has cross-sections and an inclusion.
    pub fn largest(simulation: &Simulation, scene: &Scene) -> Option<Self> {
        let monitors = simulation.monitors.iter().filter(|monitor| monitor.is_cross_sections());
        let frequencies = monitors.filter_map(|m| m.area()).flat_map(|area| &area.frequencies);
        let [low, high] =
            [f64::min, f64::max].map(|pick| frequencies.clone().copied().reduce(pick));
        let (ends, _) = ([low?, high?], scene.z?);
        let contrast = |medium: &Medium| {
            let ratio = |layer: &Medium, f| (medium.permittivity(f) / layer.permittivity(f)).norm();
            let ratios = scene.layers().flat_map(|layer| ends.map(|f| ratio(layer.medium, f)));
            ratios.map(|ratio| ratio.ln().abs().min(3.5)).fold(0.0, f64::max)
        };
        let regions = scene.included().filter(|region| contrast(region.medium) > 0.0);
        let region = regions.max_by(|a, b| a.least_width().total_cmp(&b.least_width()))?;
        let (contrast, eps) = (contrast(region.medium), region.medium.permittivity(ends[1]));
        Some(Self {
            radius: 0.5 * region.least_width(),
            error: 0.06 + 0.05 * contrast * contrast,
            rings: contrast > 1.0 && eps.im < 0.1 * eps.re,
            volume: scene.extent().iter().map(|[low, high]| high - low).product(),
        })
    }

    fn wanted(&self) -> f64 {
        self.radius * (AIM / self.error).min(1.0 / FEWEST)
    }

    /// The cells that suit it, and the finest that the default may take for it.
    pub fn cells(&self, usual: f64) -> [f64; 2] {
        let wanted = self.wanted().min(if self.rings { 0.5 * usual } else { usual });
        [wanted, (self.volume / CHEAP).cbrt().max(usual / MOST_REFINED)]
    }

    pub fn warning(&self, dx: f64) -> Option<String> {
        let error = self.error * dx / self.radius;
        (error > WORST).then(|| {
            format!(
                "The largest inclusion is only {:.1} cells of {} across, so its cross-sections may \
                 be off by {:.0} % or so. Set dx to {} or less.",
                2.0 * self.radius / dx,
                metres(dx),
                (100.0 * error).min(100.0),
                metres(self.wanted())
            )
        })
    }
}
