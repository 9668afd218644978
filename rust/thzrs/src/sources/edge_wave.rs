//! The part of a beam that misses the top of a scene, as it would arrive at a steady monitor.
//!
//! A receiver averages it away, but a field map lacks it point by point, and shows the wave from
//! the clipped edges instead. By Kirchhoff's integral over the rest of that line, at a distance ρ
//! and an angle θ from the normal:
//!
//! ```text
//! ΔFz = (i/4) ∫ (k·cos θ·H₁(kρ)·Fz − H₀(kρ)·∂Fz/∂y) dx
//! ```

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::beam::{Beam, Line};
use super::line_focus;
use crate::constants::LIGHT_SPEED;
use crate::error::hertz;
use crate::model::{Area, Scene, Simulation};

/// The errors, as shares of the field at the focus, that are worth a warning: the root mean square
/// over a monitor, and the largest at any point of it.
const TYPICAL: f64 = 0.005;
const LARGEST: f64 = 0.02;
/// The points along each side of a monitor that are looked at.
const LOOKS: u32 = 9;
const MOST_POINTS: f64 = 1000.0;

/// The points of the line beyond its ends, out to three radii from the axis: each one's x, its
/// Fz and Fx, and its width.
fn beyond(beam: &Beam, line: Line, frequency: f64) -> Vec<(f64, [Complex64; 2], f64)> {
    let [left, right] = beam.footprint(frequency, line.depth);
    let (more, first) = (0.25 * (right - left), line.left - 0.5 * line.spacing);
    let sides = [[left - more, first], [first + line.count as f64 * line.spacing, right + more]];
    let points = |[from, to]: [f64; 2]| {
        let count = ((to - from) / (2.0 * line.spacing)).ceil().min(MOST_POINTS);
        let spacing = (to - from) / count;
        let side = Line { left: from + 0.5 * spacing, spacing, count: count as usize, ..line };
        let fields = line_focus::fields(beam, frequency, side).into_iter().enumerate();
        fields.map(move |(k, fields)| (side.left + k as f64 * spacing, fields, spacing))
    };
    sides.into_iter().filter(|[from, to]| from < to).flat_map(points).collect()
}

/// |ΔFz| across an area, with its echo from the layers. Below them it is taken at their surface.
fn lacking(
    (simulation, scene): (&Simulation, &Scene),
    (beam, line): (&Beam, Line),
    area: &Area,
    frequency: f64,
) -> Vec<f64> {
    let (mut layers, mut surface) = (scene.background(), 0.0);
    if beam.window.is_some() && !layers.thickness.is_empty() {
        layers.media.remove(0);
        surface = layers.thickness.remove(0);
    }
    let index = beam.gridded_index();
    let k = TAU * frequency * index / LIGHT_SPEED;
    let missed = beyond(beam, line, frequency);
    let at = |[x, y]: [f64; 2], echo: bool| -> Complex64 {
        let down = if echo { 2.0 * surface - y } else { y } - line.depth;
        let from = |&(source, [fz, fx], width): &(f64, [Complex64; 2], f64)| {
            let rho = (x - source).hypot(down);
            let h0 = Complex64::new(libm::j0(k * rho), libm::y0(k * rho));
            let h1 = Complex64::new(libm::j1(k * rho), libm::y1(k * rho));
            let slope = -Complex64::I * fx * if beam.tm { index } else { index.recip() };
            let wave = Complex64::I * 0.25 * k * width * (down / rho * h1 * fz - h0 * slope);
            if !echo {
                return wave;
            }
            let (angle, polarization) = ((down / rho).acos(), simulation.source.polarization);
            layers.response(frequency, angle, polarization).map_or(wave, |found| found.r * wave)
        };
        missed.iter().map(from).sum()
    };
    let looks = |[low, high]: [f64; 2]| {
        let count = if low < high { LOOKS } else { 1 };
        (0..count).map(move |k| low + (high - low) * f64::from(k) / f64::from(LOOKS - 1))
    };
    let (xs, ys) = (area.ranges[0].unwrap_or(scene.x), area.ranges[1].unwrap_or(scene.y));
    let points = looks(ys.map(|y| y.min(surface))).flat_map(|y| looks(xs).map(move |x| [x, y]));
    points.map(|point| (at(point, false) + at(point, true)).norm()).collect()
}

/// A warning if that changes what a monitor records. `line` is where the beam enters.
pub(super) fn warning(simulation: &Simulation, beam: &Beam, line: Line) -> Option<String> {
    let scene = simulation.scene().filter(|scene| scene.z.is_none())?;
    let areas = simulation.monitors.iter().filter_map(|monitor| monitor.area());
    let mut ends = areas.flat_map(|area| {
        [f64::min, f64::max].map(|end| (area, area.frequencies.iter().copied().reduce(end)))
    });
    ends.find_map(|(area, frequency)| {
        let errors = lacking((simulation, scene), (beam, line), area, frequency?);
        let typical = (errors.iter().map(|e| e * e).sum::<f64>() / errors.len() as f64).sqrt();
        let largest = errors.into_iter().fold(0.0, f64::max);
        (typical > TYPICAL || largest > LARGEST).then(|| {
            format!(
                "The sides of the scene clip the beam, so at {} a field map or a flux has the \
                 field off by up to about {largest:.3} of that at the focus. Widen the scene, start \
                 it nearer to the surface, or record at higher frequencies.",
                hertz(frequency.unwrap_or_default())
            )
        })
    })
}
