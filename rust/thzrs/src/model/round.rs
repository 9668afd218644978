//! Ellipsoids and cylinders: where they cut a straight line.

use std::array::from_fn;
use std::f64::consts::PI;

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [(1, 2), (2, 0), (0, 1)].map(|(i, k)| a[i] * b[k] - a[k] * b[i])
}

/// The vector of length 1 along one that is finite and not zero.
fn unit(vector: [f64; 3]) -> [f64; 3] {
    let largest = vector.iter().fold(0.0, |most: f64, part| most.max(part.abs()));
    // What is left of the cosine of a right angle is dropped, so that a level face is level.
    let scaled = vector.map(|part| if part.abs() < 1e-14 * largest { 0.0 } else { part / largest });
    scaled.map(|part| part / dot(scaled, scaled).sqrt())
}

/// The range of t over which `|point + t·direction| < 1`.
fn within_unit_ball(point: [f64; 3], direction: [f64; 3]) -> Option<[f64; 2]> {
    let squared = dot(direction, direction);
    if squared == 0.0 {
        return (dot(point, point) < 1.0).then_some([f64::MIN, f64::MAX]);
    }
    let middle = -dot(point, direction) / squared;
    let nearest = [0, 1, 2].map(|k| point[k] + middle * direction[k]);
    let half = ((1.0 - dot(nearest, nearest)) / squared).sqrt();
    (half > 0.0).then_some([middle - half, middle + half])
}

/// A ball of radius 1, or a cylinder of radius 1 and length 2, stretched along three axes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Round {
    pub center: [f64; 3],
    /// Of length 1, and at right angles. A cylinder runs along the last.
    pub axes: [[f64; 3]; 3],
    pub radii: [f64; 3],
    pub is_cylinder: bool,
    /// Each axis over its radius.
    scaled: [[f64; 3]; 3],
}

impl Round {
    fn new(center: [f64; 3], axes: [[f64; 3]; 3], radii: [f64; 3], is_cylinder: bool) -> Self {
        let scaled = from_fn(|k| axes[k].map(|part| part / radii[k]));
        Self { center, axes, radii, is_cylinder, scaled }
    }

    /// It is rolled from +y toward +z, turned by `angle` from +x toward +y, and then by `azimuth`
    /// from +x toward +z.
    pub fn ellipsoid(center: [f64; 3], radii: [f64; 3], [angle, azimuth, roll]: [f64; 3]) -> Self {
        let turn = |mut vector: [f64; 3], (from, toward, by): (usize, usize, f64)| {
            let (sine, cosine, a, b) = (libm::sin(by), libm::cos(by), vector[from], vector[toward]);
            (vector[from], vector[toward]) = (a * cosine - b * sine, a * sine + b * cosine);
            vector
        };
        let turns = [(1, 2, roll), (0, 1, angle), (0, 2, azimuth)];
        let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        let axes = axes.map(|axis| unit(turns.into_iter().fold(axis, turn)));
        Self::new(center, axes, radii, false)
    }

    pub fn cylinder(center: [f64; 3], radius: f64, length: f64, axis: [f64; 3]) -> Self {
        let along = unit(axis);
        let other = if along[0].abs() < 0.6 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
        let first = unit(cross(along, other));
        let axes = [first, cross(along, first), along];
        Self::new(center, axes, [radius, radius, 0.5 * length], true)
    }

    pub fn bounds(&self) -> [[f64; 2]; 3] {
        [0, 1, 2].map(|axis| {
            let [a, b, c] = [0, 1, 2].map(|k| (self.radii[k] * self.axes[k][axis]).abs());
            let half = if self.is_cylinder { a.hypot(b) + c } else { a.hypot(b).hypot(c) };
            [self.center[axis] - half, self.center[axis] + half]
        })
    }

    pub fn least_radius(&self) -> f64 {
        self.radii.into_iter().fold(f64::MAX, f64::min)
    }

    /// The sum of the areas of its shadows along x, y and z.
    pub fn shadows(&self) -> f64 {
        let [a, b, c] = self.radii;
        let shadow = |axis: usize| {
            let [u, v, w] = self.axes.map(|own| own[axis].abs());
            if self.is_cylinder {
                PI * a * b * w + 4.0 * a * c * u.hypot(v)
            } else {
                PI * (b * c * u).hypot(a * c * v).hypot(a * b * w)
            }
        };
        (0..3).map(shadow).sum()
    }

    /// The point whose coordinates along its own axes are these parts of its radii.
    pub fn point(&self, parts: [f64; 3]) -> [f64; 3] {
        let lengths = [0, 1, 2].map(|k| parts[k] * self.radii[k]);
        [0, 1, 2].map(|axis| self.center[axis] + dot(lengths, self.axes.map(|own| own[axis])))
    }

    /// Where the line along `axis` through a point enters it, and leaves it.
    pub fn chord(&self, axis: usize, through: [f64; 3]) -> Option<[f64; 2]> {
        let offset = from_fn(|k| if k == axis { 0.0 } else { through[k] - self.center[k] });
        let p: [f64; 3] = from_fn(|k| dot(offset, self.scaled[k]));
        let d: [f64; 3] = from_fn(|k| self.scaled[k][axis]);
        let [from, to] = if self.is_cylinder {
            let side = within_unit_ball([p[0], p[1], 0.0], [d[0], d[1], 0.0])?;
            let ends = within_unit_ball([0.0, 0.0, p[2]], [0.0, 0.0, d[2]])?;
            [side[0].max(ends[0]), side[1].min(ends[1])]
        } else {
            within_unit_ball(p, d)?
        };
        (from < to).then(|| [from, to].map(|t| self.center[axis] + t))
    }
}
