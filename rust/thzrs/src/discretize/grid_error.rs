//! How far a grid puts a stack's response from the truth.
//!
//! The 1-D difference equations are solved at single frequencies, cut cells and all, which takes
//! a millisecond where a run would take a second.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::media_1d;
use super::numerical_dispersion::{grid_frequency, half_phase, warped};
use super::surface_impedance::Metals;
use super::yee_grid::{Axis, Margins, Ruler};
use crate::engine::{Strip, medium_at};
use crate::model::{Polarization, Profile, Simulation, Stack};
use crate::tmm::normal_index;

const FREQUENCIES: u32 = 300;

/// Frequencies across a band. The golden ratio spaces them so that no echo's period can hide.
pub(super) fn across(band: (f64, f64)) -> Vec<f64> {
    let part = |k: u32| 1.0 - (f64::from(k) * 0.618_033_988_749_895).fract();
    (0..FREQUENCIES).map(|k| band.0 + (band.1 - band.0) * part(k).sqrt()).collect()
}

/// The largest error in r and in t that cells of `dx` give a scene's plates, were each endless.
pub(super) fn plate_error(
    simulation: &Simulation,
    profiles: &[Profile],
    frequencies: &[f64],
    [dx, dt]: [f64; 2],
) -> [f64; 2] {
    let metals = &Metals::new(simulation, dx, &[]);
    let error = |profile: &Profile| {
        let mut stack = profile.stack.clone();
        // The grid is anchored at y = 0, to which r is referred, unless a window has no cells there.
        let windowed = simulation.scene().is_some_and(|scene| scene.window().is_some());
        let above =
            if windowed || profile.top < 0.0 { profile.top.rem_euclid(dx) } else { profile.top };
        if above > 1e-6 * dx {
            stack.media.insert(0, stack.ambient().clone());
            stack.thickness.insert(0, above);
        }
        let trial = Trial {
            densities: &vec![1.0; stack.media.len()],
            angle: (simulation.tangential_at_entry() / stack.ambient().eps_inf().sqrt()).asin(),
            polarization: simulation.source.polarization,
            stack: &stack,
            metals,
        };
        trial.errors(frequencies, dx, dt)
    };
    profiles.iter().map(error).fold([0.0; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])])
}

/// A plane wave on a stack whose cells are `densities` times smaller than `dx` in each medium.
pub(crate) struct Trial<'a> {
    pub stack: &'a Stack,
    pub metals: &'a Metals,
    pub densities: &'a [f64],
    pub angle: f64,
    pub polarization: Polarization,
}

/// A 2 × 2 matrix times `exp(growth)`, which keeps thick absorbers from overflowing.
#[derive(Clone, Copy)]
struct Scaled {
    rows: [[Complex64; 2]; 2],
    growth: f64,
}

impl Scaled {
    fn times(self, other: Self) -> Self {
        let entry =
            |row: [Complex64; 2], k: usize| row[0] * other.rows[0][k] + row[1] * other.rows[1][k];
        let rows = self.rows.map(|row| [entry(row, 0), entry(row, 1)]);
        let (size, growth) =
            (rows.as_flattened().iter().map(|z| z.l1_norm()).sum(), self.growth + other.growth);
        if size < 1e30 {
            return Self { rows, growth };
        }
        Self { rows: rows.map(|row| row.map(|z| z / size)), growth: growth + f64::ln(size) }
    }
}

impl Trial<'_> {
    /// The largest error in r and in t at some frequencies.
    pub fn errors(&self, frequencies: &[f64], dx: f64, dt: f64) -> [f64; 2] {
        let ruler = Ruler::graded(dx, &self.stack.interfaces(), self.densities);
        if ruler.cells(self.stack.depth()) > 1e9 {
            return [0.0; 2]; // such a grid is refused in any case
        }
        let tm = self.polarization == Polarization::Tm;
        let axis = Axis::new(ruler, [0.0, self.stack.depth()], Margins::DEFAULT, 0, tm);
        let tangential = self.stack.ambient().eps_inf().sqrt() * self.angle.sin();
        let strips = media_1d::strips(
            self.stack,
            self.polarization,
            tangential,
            &axis,
            self.densities,
            self.metals,
        );
        let mut worst = [0.0f64; 2];
        for &frequency in frequencies {
            let Ok(exact) = self.stack.response(frequency, self.angle, self.polarization) else {
                continue;
            };
            let [r, mut t] = self.on_grid(&strips, &axis, frequency, [dx, dt]);
            if tm {
                let backing = self.metals.backing(self.stack, &axis).0.at(TAU * frequency);
                t *= (self.stack.ambient().eps_inf() / backing).sqrt();
            }
            worst = [worst[0].max((r - exact.r).norm()), worst[1].max((t - exact.t).norm())];
        }
        worst
    }

    /// r and t of Fz. A wave that leaves the bottom is carried up to node 0, as Fz and the field
    /// `W = −Fx` half a cell above it. With the media u and v of those two, and `Ω = Δx·ω/c` as the
    /// time step has it: `Fz₋ = Fz − iΩ·v·W`, and then `W₋ = W − iΩ·u·Fz₋`.
    fn on_grid(
        &self,
        [u, _, v]: &[Strip; 3],
        axis: &Axis,
        frequency: f64,
        [dx, dt]: [f64; 2],
    ) -> [Complex64; 2] {
        let omega = TAU * warped(frequency, dt);
        let media = |cell: usize| [u, v].map(|strip| medium_at(strip, cell).at(omega));
        // The half phase across a cell, and the admittance.
        let wave = |cell: usize| {
            let [u, v] = media(cell);
            let normal = normal_index(u * v, 0.0);
            (half_phase(normal, frequency, dx, dt), normal / v)
        };
        let turn = Complex64::I * grid_frequency(frequency, dt) * dx;
        let (_, bottom) = self.metals.backing(self.stack, axis);
        let mut node = (bottom + 1.5) as usize;
        let (half, admittance) = wave(node);
        let leaving = (Complex64::I * half * 2.0 * (node as f64 - bottom)).exp();
        let fields = [leaving, leaving * admittance * (-Complex64::I * half).exp()];
        let mut state = Scaled { rows: fields.map(|field| [field, Complex64::ZERO]), growth: 0.0 };
        while node > 0 {
            let start = |strip: &Strip| {
                strip[..strip.partition_point(|(end, _)| *end < node)]
                    .last()
                    .map_or(0, |last| last.0)
            };
            let (first, [u, v]) = (start(u).max(start(v)), media(node - 1).map(|part| turn * part));
            let mut step = Scaled { rows: [[Complex64::ONE, -v], [-u, 1.0 + u * v]], growth: 0.0 };
            for bit in 0..=(node - first).ilog2() {
                if (node - first) >> bit & 1 == 1 {
                    state = step.times(state);
                }
                step = step.times(step);
            }
            node = first;
        }
        let (half, admittance) = wave(0);
        let (field, flux, lag) =
            (state.rows[0][0], state.rows[1][0] / admittance, (Complex64::I * half).exp());
        let down = (field * lag + flux) / (lag + lag.inv());
        let way = (Complex64::I * half * 2.0 * axis.index(0.0)).exp();
        [(field - down) / (down * way * way), (-state.growth).exp() / (down * way)]
    }
}
