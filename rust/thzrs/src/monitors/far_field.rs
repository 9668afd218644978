//! The near-to-far-field transformation in 3-D (Taflove and Hagness 2005, chapter 8).
//!
//! Far away in a uniform medium, `U = F·exp(ikr)/r`. From the scattered U and V on a closed
//! surface (see [`surface`](super::surface)), in the direction r̂:
//!
//! ```text
//! F = ik/4π·(ζ·(N − r̂(r̂·N)) − r̂ × L)        N = ∮ n × V·exp(−ik·r)        L = −∮ n × U·exp(−ik·r)
//! ```
//!
//! ζ is |U|/|V| in a plane wave. The exponential is the grid's own plane wave, averaged across a
//! face wherever V would be, so F does not depend on where the surface lies.

use std::array::from_fn;
use std::f64::consts::PI;

use num_complex::Complex64;

use super::surface::Sheet;
use crate::discretize::{Grid, grid_frequency, on_cells};
use crate::model::Polarization;

type Vector = [Complex64; 3];

/// The unit vector at an angle from +y, in the half-plane at an azimuth from +x toward +z.
pub(super) fn direction(angle: f64, azimuth: f64) -> [f64; 3] {
    [angle.sin() * azimuth.cos(), angle.cos(), angle.sin() * azimuth.sin()]
}

fn cross(a: [f64; 3], b: Vector) -> Vector {
    from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
}

/// The medium around the surface, at one frequency.
pub(super) struct Surroundings<'a> {
    pub grid: &'a Grid,
    pub polarization: Polarization,
    pub index: f64,
    pub frequency: f64,
}

impl Surroundings<'_> {
    /// What the scattered U and V on one sheet add to the far field of E.
    pub fn radiated(&self, sheet: &Sheet, fields: &[Vec<Complex64>; 2], out: [f64; 3]) -> Vector {
        let ([normal, u, v], dx) = (sheet.axes, self.grid.dx);
        let wavenumber = self.index * grid_frequency(self.frequency, self.grid.dt);
        let k = out.map(|part| on_cells(part * wavenumber, dx));
        let phases = |axis: usize| -> Vec<Complex64> {
            let ruler = self.grid.axes()[axis].expect("the grid has three axes");
            let (nodes, offset) = (sheet.nodes.0[axis], if axis == u { 0.5 } else { 0.0 });
            let first = Complex64::cis(-k[axis] * ruler.position(nodes.start as f64 + offset));
            let turn = Complex64::cis(-k[axis] * dx);
            let all = std::iter::successors(Some(first), |phase| Some(phase * turn));
            let is_end = |node: usize| axis == v && (node == 0 || node + 1 == nodes.count);
            let weighted = |(phase, node)| if is_end(node) { 0.5 * phase } else { phase };
            all.zip(0..nodes.count).map(weighted).collect()
        };
        let (inner, outer, face) = (phases(u.min(v)), phases(u.max(v)), phases(normal)[0]);
        let [of_u, of_v] = fields.each_ref().map(|values| {
            let line = |line: &[Complex64]| -> Complex64 {
                line.iter().zip(&inner).map(|(value, phase)| value * phase).sum()
            };
            let lines = values.chunks(inner.len()).zip(&outer);
            lines.map(|(values, phase)| line(values) * phase).sum::<Complex64>() * face * dx * dx
        });
        let [mut n, mut l] = [[Complex64::ZERO; 3]; 2];
        n[u] = -sheet.hand * of_v;
        l[v] = -sheet.hand * of_u * (0.5 * k[normal] * dx).cos();

        let electric = self.polarization == Polarization::Te;
        let zeta = if electric { self.index.recip() } else { self.index };
        let (transverse, turned) = (cross(out, cross(out, n)), cross(out, l));
        let size = Complex64::I * wavenumber / (4.0 * PI);
        let far = from_fn(|k| -size * (zeta * transverse[k] + turned[k]));
        // In TM, E = −V = −r̂ × U/ζ.
        if electric { far } else { cross(out, far).map(|part| -part / zeta) }
    }
}
