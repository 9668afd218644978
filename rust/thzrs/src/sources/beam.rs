//! Where a focused beam goes, and the phases of its waves in the plane of incidence.

use std::f64::consts::TAU;

use crate::constants::LIGHT_SPEED;
use crate::discretize::{grid_frequency, on_cells};
use crate::engine::Component;
use crate::math::fade;
use crate::model::Waist;

/// A clear plate from y = 0 down, which has no cells above the depth `top`.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub index: f64,
    pub top: f64,
}

/// What a beam has in three dimensions, where its focus is a spot and not a line.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub z: f64,
    /// Its waist in the plane of incidence, over that along z.
    pub stretch: f64,
    /// Whether it is polarized at right angles to the source.
    pub crossed: bool,
}

/// A beam that travels toward +y.
#[derive(Clone, Copy)]
pub(super) struct Beam {
    pub angle: f64,
    pub focus: [f64; 2],
    pub waist: Waist,
    pub spot: Option<Spot>,
    /// That of the medium in which it starts.
    pub index: f64,
    pub window: Option<Window>,
    pub tm: bool,
    pub dx: f64,
    pub dt: f64,
}

/// Evenly spaced positions along z.
#[derive(Clone, Copy)]
pub(super) struct Planes {
    pub first: f64,
    pub spacing: f64,
    pub count: usize,
}

/// Evenly spaced points of one component at one depth. In 3-D they repeat on several planes.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub left: f64,
    pub spacing: f64,
    pub count: usize,
    pub depth: f64,
    pub planes: Option<Planes>,
    pub component: Component,
}

impl Line {
    /// The length, or in 3-D the area, that each point stands for.
    pub fn element(&self) -> f64 {
        self.planes.map_or(self.spacing, |planes| planes.spacing * self.spacing)
    }

    pub fn points(&self) -> usize {
        self.count * self.planes.map_or(1, |planes| planes.count)
    }
}

/// The share that is kept of a wave at an angle from the normal. Those along the surface would
/// never arrive.
pub(super) fn arriving(direction: f64) -> f64 {
    fade(direction.abs().to_degrees(), 72.0, 90.0)
}

impl Beam {
    /// The index of the medium in which the grid holds it.
    pub fn gridded_index(&self) -> f64 {
        self.window.map_or(self.index, |window| window.index)
    }

    /// `n sin θ` and `n cos θ` in a medium, of the wave that starts in a direction.
    fn slowness(&self, direction: f64, index: f64) -> [f64; 2] {
        let [along, down] = [direction.sin(), direction.cos()].map(|part| part * self.index);
        [along, (down * down + (index * index - self.index * self.index)).max(0.0).sqrt()]
    }

    /// `−Fx/Fz` of that wave.
    pub fn admittance(&self, direction: f64, index: f64) -> f64 {
        self.slowness(direction, index)[1] / if self.tm { index * index } else { 1.0 }
    }

    /// What the window's upper face reflects of that wave's Fz. It lets one more than that in.
    pub fn front_face(&self, direction: f64) -> f64 {
        let [above, below] =
            [self.index, self.gridded_index()].map(|n| self.admittance(direction, n));
        (above - below) / (above + below)
    }

    /// The x at which its axis has a depth.
    pub fn axis(&self, depth: f64) -> f64 {
        let [along, down] = self.slowness(self.angle, self.gridded_index());
        self.focus[0] - self.focus[1] * self.angle.tan() + depth * along / down
    }

    /// When the wave along its axis reaches the axis at a depth, after it has passed `(x, 0)`.
    pub fn delay(&self, x: f64, depth: f64) -> f64 {
        let [along, down] = self.slowness(self.angle, self.gridded_index());
        (along * (self.axis(depth) - x) + down * depth) / LIGHT_SPEED
    }

    /// How long the wave along its axis takes to go down to a depth and back.
    pub fn round_trip(&self, depth: f64) -> f64 {
        2.0 * depth * self.slowness(self.angle, self.gridded_index())[1] / LIGHT_SPEED
    }

    /// A bound on how far its waves have come from the focus when they reach a line.
    pub fn farthest(&self, line: Line) -> f64 {
        let ends = [0, line.count - 1].map(|point| line.left + point as f64 * line.spacing);
        let across = (ends[0] - self.focus[0]).abs().max((ends[1] - self.focus[0]).abs());
        let across = line.planes.zip(self.spot).map_or(across, |(planes, spot)| {
            let ends = [0, planes.count - 1].map(|k| planes.first + k as f64 * planes.spacing);
            across.hypot((ends[0] - spot.z).abs().max((ends[1] - spot.z).abs()))
        });
        match self.window {
            None => across.hypot(line.depth - self.focus[1]),
            Some(_) => across + self.focus[1].abs().max(line.depth.abs()),
        }
    }

    /// The range of x within two radii of its axis at a depth, by the paraxial formula
    /// `w = √(w₀² + (θz)²)`.
    pub fn footprint(&self, frequency: f64, depth: f64) -> [f64; 2] {
        let (size, index) = (self.size(frequency), self.gridded_index());
        let steeper = self.index * self.angle.cos() / self.slowness(self.angle, index)[1];
        let seen = depth * steeper.powi(3) * (index / self.index).powi(2);
        let spread = (seen - self.focus[1]) / self.angle.cos() / size.max(1.0);
        let half = 2.0 * (2.0 * size / self.wavenumber(frequency)).hypot(spread) / self.angle.cos();
        [self.axis(depth) - half, self.axis(depth) + half]
    }

    /// The same range along z.
    pub fn footprint_along_z(&self, frequency: f64, depth: f64) -> Option<[f64; 2]> {
        let spot = self.spot?;
        let (size, cosine) = (self.size(frequency) / spot.stretch, self.angle.cos());
        let seen = depth * self.index * cosine / self.slowness(self.angle, self.gridded_index())[1];
        let spread = (seen - self.focus[1]) / cosine / size.max(1.0);
        let half = 2.0 * (2.0 * size / self.wavenumber(frequency)).hypot(spread);
        Some([spot.z - half, spot.z + half])
    }

    pub fn wavenumber(&self, frequency: f64) -> f64 {
        TAU * frequency * self.index / LIGHT_SPEED
    }

    /// Half the waist, times the wavenumber.
    pub fn size(&self, frequency: f64) -> f64 {
        match self.waist {
            Waist::Fixed(radius) => 0.5 * self.wavenumber(frequency) * radius,
            Waist::Aperture(aperture) => self.index / aperture,
        }
    }

    /// The phase that the true wave in a direction has at `(x, 0)`.
    pub fn true_phase(&self, frequency: f64, direction: f64, x: f64) -> f64 {
        let (sine, cosine) = direction.sin_cos();
        self.wavenumber(frequency) * (sine * (x - self.focus[0]) - cosine * self.focus[1])
    }

    /// The phase that the grid's wave in a direction has at a point, and its wavenumber along x.
    /// It is the true one at the focus, or with a window where the axis enters the grid.
    pub fn phase(&self, frequency: f64, direction: f64, point: [f64; 2]) -> [f64; 2] {
        let slowness = self.slowness(direction, self.gridded_index());
        let [kx, ky] = slowness.map(|k| on_cells(k * grid_frequency(frequency, self.dt), self.dx));
        let (anchor, start) = self.window.map_or((self.focus, 0.0), |Window { top, .. }| {
            let through = TAU * frequency * slowness[1] * top / LIGHT_SPEED;
            ([self.axis(top), top], self.true_phase(frequency, direction, self.axis(top)) + through)
        });
        [start + kx * (point[0] - anchor[0]) + ky * (point[1] - anchor[1]), kx]
    }

    /// The phase that the wave along its axis has at `(x, 0)`.
    pub fn axial_phase(&self, frequency: f64, x: f64) -> f64 {
        match self.window {
            None => self.phase(frequency, self.angle, [x, 0.0])[0],
            Some(_) => self.true_phase(frequency, self.angle, x),
        }
    }
}
