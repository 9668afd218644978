//! The beam of a 2-D scene, as a sum of the grid's own plane waves.
//!
//! The wave at an angle φ from the axis has the amplitude `kw/(2√π)·exp(−(kw·sin φ/2)²)·cos φ·dφ`.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::beam::{Beam, Line, arriving};
use crate::constants::LIGHT_SPEED;

/// The amplitude for each radian of the waves in a direction.
fn density(beam: &Beam, frequency: f64, direction: f64) -> f64 {
    let (size, (sine, cosine)) = (beam.size(frequency), (direction - beam.angle).sin_cos());
    size / PI.sqrt() * (-(size * sine).powi(2)).exp() * cosine.max(0.0) * arriving(direction)
}

/// Directions and amplitudes, enough to be exact within `reach` of the focus, and their spacing.
fn waves(beam: &Beam, frequency: f64, reach: f64) -> (Vec<[f64; 2]>, f64) {
    let widest = (4.0 / beam.size(frequency)).min(1.0).asin();
    let (low, high) = ((beam.angle - widest).max(-FRAC_PI_2), (beam.angle + widest).min(FRAC_PI_2));
    let count = 48 + (beam.wavenumber(frequency) * reach * (high - low) / 4.0) as usize;
    let spacing = (high - low) / count as f64;
    let wave = |k: usize| {
        let direction = low + (k as f64 + 0.5) * spacing;
        [direction, density(beam, frequency, direction) * spacing]
    };
    ((0..count).map(wave).collect(), spacing)
}

/// The Fz that a wave has on the grid for an amplitude of 1, and its admittance there.
fn entering(beam: &Beam, direction: f64) -> [f64; 2] {
    let admittance = beam.admittance(direction, beam.gridded_index());
    [if admittance > 0.0 { 1.0 + beam.front_face(direction) } else { 0.0 }, admittance]
}

/// Fz and Fx at each point of a line, for an Fz of 1 at the focus.
pub(super) fn fields(beam: &Beam, frequency: f64, line: Line) -> Vec<[Complex64; 2]> {
    let start = |&[direction, amplitude]: &[f64; 2]| {
        let [phase, kx] = beam.phase(frequency, direction, [line.left, line.depth]);
        let [size, admittance] = entering(beam, direction);
        let value = Complex64::from_polar(amplitude * size, phase);
        (value, Complex64::cis(kx * line.spacing), -admittance)
    };
    let mut waves: Vec<_> =
        waves(beam, frequency, beam.farthest(line)).0.iter().map(start).collect();
    let next = |_| {
        waves.iter_mut().fold([Complex64::ZERO; 2], |[fz, fx], (value, turn, ratio)| {
            let here = *value;
            *value *= *turn;
            [fz + here, fx + here * *ratio]
        })
    };
    (0..line.count).map(next).collect()
}

/// The whole beam's `−∫ Fz·Fx* dx` where it starts, and on the grid.
pub(super) fn power(beam: &Beam, frequency: f64) -> [f64; 2] {
    let (waves, step) = waves(beam, frequency, 0.0);
    let scale = LIGHT_SPEED / (frequency * beam.index) * beam.admittance(0.0, beam.index) / step;
    waves.iter().fold([0.0; 2], |[sent, passed], &[direction, amplitude]| {
        let power = scale * amplitude * amplitude;
        [sent + power, passed + power * (1.0 - beam.front_face(direction).powi(2))]
    })
}

/// The integral over directions of a beam's amplitude, its receiver's, and the reflection.
pub(super) fn overlap(
    [beam, receiver]: [&Beam; 2],
    frequency: f64,
    reach: f64,
    r: impl Fn(f64) -> Complex64,
) -> Complex64 {
    let x = beam.axis(0.0);
    let wave = |&[direction, amplitude]: &[f64; 2]| {
        let phase = beam.true_phase(frequency, direction, x)
            + receiver.true_phase(frequency, -direction, x);
        Complex64::from_polar(amplitude * density(receiver, frequency, -direction), phase)
            * r(direction)
    };
    waves(beam, frequency, reach).0.iter().map(wave).sum()
}
