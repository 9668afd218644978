//! The beam of a 3-D scene, as a sum of the grid's own plane waves.
//!
//! Call U = (−Gx, −Gy, Fz) the field that is stepped at whole steps, and V = (−Fx, Fy, Gz) the
//! other. With a the axis, the wave in the direction k at an angle φ from it has
//!
//! ```text
//! U = (kw)²/4π · exp(−(kw·sin φ/2)²) · 2cos φ/(1 + cos φ) · (z − (k·z)(k + a)/(1 + cos φ)) dΩ
//! ```
//!
//! The last factor is the unit vector into which a lens bends z, and the one before it makes Fz at
//! the focus 1. Directions are taken as `k = (cos β sin α, cos β cos α, sin β)`. The waves of one β
//! share their wavenumber along z, so the sum over α is done once for all planes.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::beam::{Beam, Line, Planes, Spot, Window, arriving};
use crate::constants::LIGHT_SPEED;
use crate::discretize::{grid_frequency, on_cells};
use crate::engine::Component;

/// Waves are summed until the Gaussian has fallen to `exp(−EDGE²)`.
const EDGE: f64 = 3.5;

/// A beam with a spot, at one frequency.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub beam: &'a Beam,
    pub spot: Spot,
    pub frequency: f64,
}

/// A plane wave, split into the two that an interface keeps apart.
#[derive(Clone, Copy)]
struct Wave {
    direction: [f64; 3],
    /// Its U and its V across its own plane of incidence, for each steradian.
    across: [f64; 2],
}

/// The middles of equal parts of a range of angles, and their spacing.
fn angles([low, high]: [f64; 2], count: usize) -> (impl Iterator<Item = f64> + Clone, f64) {
    let step = (high - low) / count as f64;
    ((0..count).map(move |k| low + (k as f64 + 0.5) * step), step)
}

/// The n·cos θ in a medium of the wave that starts with a cosine.
fn normal(beam: &Beam, cosine: f64, index: f64) -> f64 {
    ((beam.index * cosine).powi(2) + (index * index - beam.index * beam.index)).max(0.0).sqrt()
}

/// For each of a wave's two parts, the field along the surface that goes with 1 across.
fn admittances(beam: &Beam, cosine: f64, index: f64) -> [f64; 2] {
    let normal = normal(beam, cosine, index);
    let [electric, magnetic] = [normal, normal / (index * index)];
    if beam.tm { [magnetic, electric] } else { [electric, magnetic] }
}

/// What the window's upper face reflects of each part of a wave.
pub(super) fn front_face(beam: &Beam, cosine: f64) -> [f64; 2] {
    let [above, below] = [beam.index, beam.gridded_index()].map(|n| admittances(beam, cosine, n));
    [0, 1].map(|part| (above[part] - below[part]) / (above[part] + below[part]))
}

impl Round<'_> {
    /// Half the waist times the wavenumber, in the plane of incidence and along z.
    fn sizes(&self) -> [f64; 2] {
        let size = self.beam.size(self.frequency);
        [size, size / self.spot.stretch]
    }

    /// The wavenumbers along x and along z beyond which it has under `exp(−edge²)`.
    pub fn bandwidth(&self, edge: f64) -> [f64; 2] {
        let [x, z] = self.sizes().map(|size| (edge / size).min(1.0));
        let steepest = (self.beam.angle.abs() + x.asin()).min(FRAC_PI_2);
        [steepest.sin(), z].map(|sine| sine * self.beam.wavenumber(self.frequency))
    }

    fn wave(&self, direction: [f64; 3]) -> Option<Wave> {
        let ([x, y, z], (sine, cosine)) = (direction, self.beam.angle.sin_cos());
        let (off, on, sizes) = (x * cosine - y * sine, x * sine + y * cosine, self.sizes());
        let exponent = (sizes[0] * off).powi(2) + (sizes[1] * z).powi(2);
        if on <= 0.0 || exponent > EDGE * EDGE {
            return None;
        }
        let density = sizes[0] * sizes[1] / PI * (-exponent).exp() * 2.0 * on / (1.0 + on);
        let (start, lean) =
            if self.spot.crossed { ([cosine, -sine, 0.0], off) } else { ([0.0, 0.0, 1.0], z) };
        let bent = [x + sine, y + cosine, z];
        let [ux, uy, uz] = [0, 1, 2].map(|k| start[k] - lean * bent[k] / (1.0 + on));
        let level = (x * x + z * z).sqrt();
        let size = density * arriving(y.acos()) / level;
        let upright = uy * level * level - y * (ux * x + uz * z);
        let admittance = self.beam.admittance(0.0, self.beam.index);
        Some(Wave { direction, across: [size * (uz * x - ux * z), size * upright * admittance] })
    }

    /// For each β above 0: its sine, the solid angle of each of its waves, and those. They are
    /// enough to be exact within `reach` of the focus. The waves below 0 are their mirror images.
    fn fans(&self, reach: f64) -> impl Iterator<Item = (f64, f64, Vec<Wave>)> {
        let (angle, turn) = (self.beam.angle, self.beam.wavenumber(self.frequency) * reach / 6.0);
        let [in_plane, along_z] = self.sizes().map(|size| (EDGE / size).min(1.0).asin());
        let count = |range: f64| 14 + ((12.0 + turn) * range) as usize;
        let range = [(angle - in_plane).max(-FRAC_PI_2), (angle + in_plane).min(FRAC_PI_2)];
        let (alphas, width) = angles(range, count(range[1] - range[0]));
        let alphas: Vec<_> = alphas.map(f64::sin_cos).collect();
        let (betas, height) = angles([0.0, along_z], count(2.0 * along_z).div_ceil(2));
        betas.map(f64::sin_cos).map(move |(z, level)| {
            let wave = |&(sine, cosine): &(f64, f64)| self.wave([level * sine, level * cosine, z]);
            (z, level * width * height, alphas.iter().filter_map(wave).collect())
        })
    }

    /// The phase of a true wave at `(x, 0, z)`.
    fn true_phase(&self, [kx, ky, kz]: [f64; 3], x: f64, z: f64) -> f64 {
        let focus = self.beam.focus;
        self.beam.wavenumber(self.frequency)
            * (kx * (x - focus[0]) - ky * focus[1] + kz * (z - self.spot.z))
    }

    /// A wave's tangential component on the grid.
    fn component(&self, wave: &Wave, component: Component) -> f64 {
        let [x, y, z] = wave.direction;
        let admittances = admittances(self.beam, y, self.beam.gridded_index());
        if admittances[0] == 0.0 {
            return 0.0;
        }
        let face = front_face(self.beam, y);
        let [u, v] = [0, 1].map(|k| wave.across[k] * (1.0 + face[k]) / (x * x + z * z).sqrt());
        let [u_along, v_along] = [-admittances[1] * v, admittances[0] * u];
        match component {
            Component::Fz => u * x + u_along * z,
            Component::Gx => u * z - u_along * x,
            Component::Fx => v * z - v_along * x,
            Component::Gz => v * x + v_along * z,
            Component::Fy | Component::Gy => unreachable!("no face needs a normal component"),
        }
    }

    /// Whether a component changes its sign in the plane through the focus.
    pub fn is_odd(&self, component: Component) -> bool {
        matches!(component, Component::Gx | Component::Gz) != self.spot.crossed
    }

    /// Some components at each point of a line on each plane, for a U of 1 at the focus. All must
    /// be odd, or all even.
    pub fn fields<const N: usize>(
        &self,
        line: Line,
        components: [Component; N],
    ) -> Vec<[Complex64; N]> {
        let (beam, odd) = (self.beam, self.is_odd(components[0]));
        let Planes { first, spacing, .. } = line.planes.expect("a round beam crosses planes");
        let omega = grid_frequency(self.frequency, beam.dt);
        let on_grid = |slowness: f64| on_cells(slowness * omega, beam.dx);
        // The phase is the true one at the focus, or with a window where the axis enters the grid.
        let anchor = beam.window.map_or(beam.focus, |Window { top, .. }| [beam.axis(top), top]);
        let start = |wave: &Wave| {
            let down = normal(beam, wave.direction[1], beam.gridded_index());
            let [kx, ky] = [beam.index * wave.direction[0], down].map(on_grid);
            let before = beam.window.map_or(0.0, |window| {
                self.true_phase(wave.direction, anchor[0], self.spot.z)
                    + beam.wavenumber(self.frequency) / beam.index * down * window.top
            });
            let phase = before + kx * (line.left - anchor[0]) + ky * (line.depth - anchor[1]);
            let value = Complex64::cis(phase) * if odd { Complex64::I } else { Complex64::ONE };
            let sizes = components.map(|component| self.component(wave, component));
            (value, Complex64::cis(kx * line.spacing), sizes)
        };
        let mut fields = vec![[Complex64::ZERO; N]; line.points()];
        for (sine, solid_angle, waves) in self.fans(beam.farthest(line)) {
            let mut waves: Vec<_> = waves.iter().map(start).collect();
            let next = |_| {
                waves.iter_mut().fold([Complex64::ZERO; N], |sums, (value, turn, sizes)| {
                    let here = *value;
                    *value *= *turn;
                    std::array::from_fn(|k| sums[k] + here * sizes[k])
                })
            };
            let along_x: Vec<_> = (0..line.count).map(next).collect();
            let kz = on_grid(beam.index * sine);
            for (plane, row) in fields.chunks_mut(line.count).enumerate() {
                let phase = kz * (first - self.spot.z + plane as f64 * spacing);
                let both = 2.0 * solid_angle * if odd { phase.sin() } else { phase.cos() };
                for (sum, value) in row.as_flattened_mut().iter_mut().zip(along_x.as_flattened()) {
                    *sum += value * both;
                }
            }
        }
        fields
    }

    /// The whole beam's `∫ (Gx·Gz* − Fz·Fx*) dx dz` where it starts, and on the grid.
    pub fn power(&self) -> [f64; 2] {
        let (beam, mut power) = (self.beam, [0.0; 2]);
        let area = 2.0 * (LIGHT_SPEED / (self.frequency * beam.index)).powi(2);
        let admittances = admittances(beam, 1.0, beam.index);
        for (_, solid_angle, waves) in self.fans(0.0) {
            for wave in waves {
                for (k, r) in front_face(beam, wave.direction[1]).into_iter().enumerate() {
                    let part = area * solid_angle * admittances[k] * wave.across[k].powi(2);
                    power = [power[0] + part, power[1] + part * (1.0 - r * r)];
                }
            }
        }
        power
    }

    /// The integral over directions of its U, its receiver's, and the reflection. `r` gives that
    /// of a wave's two parts from its angle to the normal.
    pub fn overlap(
        &self,
        receiver: &Self,
        reach: f64,
        r: impl Fn(f64) -> [Complex64; 2],
    ) -> Complex64 {
        let (x, admittance) = (self.beam.axis(0.0), self.beam.admittance(0.0, self.beam.index));
        let mut sum = Complex64::ZERO;
        for (sine, solid_angle, waves) in self.fans(reach + (self.spot.z - receiver.spot.z).abs()) {
            let apart =
                self.beam.wavenumber(self.frequency) * sine * (receiver.spot.z - self.spot.z);
            // With its mirror image, which a crossed receiver takes with the other sign.
            let both = match receiver.spot.crossed {
                true => Complex64::new(0.0, 2.0 * apart.sin()),
                false => Complex64::new(2.0 * apart.cos(), 0.0),
            };
            for wave in waves {
                let [kx, ky, kz] = wave.direction;
                let Some(back) = receiver.wave([-kx, ky, -kz]) else { continue };
                let phase = self.true_phase(wave.direction, x, self.spot.z)
                    + receiver.true_phase(back.direction, x, receiver.spot.z);
                let [u, v] = [0, 1].map(|k| wave.across[k] * back.across[k]);
                let r = r(ky.acos());
                sum += (r[1] * (v / (admittance * admittance)) - r[0] * u)
                    * both
                    * Complex64::from_polar(solid_angle, phase);
            }
        }
        sum
    }
}
