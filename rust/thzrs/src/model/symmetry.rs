//! Whether a scene and its source are their own images in a plane through the middle of the scene.

use super::inclusion::Inclusion;
use super::round::Round;
use super::scene::Scene;
use super::shape::Shape;
use super::simulation::Simulation;
use super::solid::{Bounds, Solid};
use super::source::{Source, SourceKind};

/// The part of a cell by which a point may miss its image.
const SLACK: f64 = 1e-9;

/// The plane that halves a scene along x or z.
#[derive(Clone, Copy)]
struct Plane {
    axis: usize,
    extent: [f64; 2],
    dx: f64,
}

impl Plane {
    fn near(&self, a: f64, b: f64) -> bool {
        (a - b).abs() <= SLACK * self.dx
    }

    fn image(&self, position: f64) -> f64 {
        self.extent[0] + self.extent[1] - position
    }

    /// Whether one coordinate along an axis is the image of another.
    fn maps(&self, axis: usize, a: f64, b: f64) -> bool {
        // Surfaces end a kilometre or more away, which stands for infinity.
        let endless = a.abs() > 1e3 && a == -b;
        if axis == self.axis { self.near(self.image(a), b) || endless } else { self.near(a, b) }
    }

    fn maps_points(&self, a: &[f64], b: &[f64]) -> bool {
        a.iter().zip(b).enumerate().all(|(axis, (&a, &b))| self.maps(axis, a, b))
    }

    /// The same for two rising lists of coordinates.
    fn maps_lists(&self, axis: usize, a: &[f64], b: &[f64]) -> bool {
        let place = |k: usize| if axis == self.axis { b.len() - 1 - k } else { k };
        a.len() == b.len() && (0..a.len()).all(|k| self.maps(axis, a[k], b[place(k)]))
    }

    /// A coordinate along an axis, as far as the scene shows it.
    fn clipped(&self, axis: usize, position: f64) -> f64 {
        if axis == self.axis { position.clamp(self.extent[0], self.extent[1]) } else { position }
    }

    fn maps_shapes(&self, a: &Shape, b: &Shape) -> bool {
        match (a, b) {
            _ if self.axis != 0 => a == b,
            (Shape::Ellipse { center, radii, angle }, Shape::Ellipse { .. }) => {
                let round = |&[x, y]: &[f64; 2], &[a, b]: &[f64; 2], angle: f64| {
                    Round::ellipsoid([x, y, 0.0], [a, b, a.max(b)], [angle, 0.0, 0.0])
                };
                let Shape::Ellipse { center: c, radii: r, angle: turn } = b else { return false };
                self.maps_rounds(&round(center, radii, *angle), &round(c, r, *turn))
            }
            (Shape::Polygon(from), Shape::Polygon(to)) => {
                // Where level edges end beyond the scene makes no difference within it.
                let level =
                    [a, b].iter().all(|one| !one.jumps(f64::MIN, f64::MAX, &mut Vec::new()));
                let seen = |[x, y]: [f64; 2]| [if level { self.clipped(0, x) } else { x }, y];
                let count = from.len();
                let matches = |start: usize, step: usize| {
                    let partner = |k: usize| to[(start + k * step) % count];
                    (0..count).all(|k| self.maps_points(&seen(from[k]), &seen(partner(k))))
                };
                count == to.len() && (0..count).any(|k| matches(k, count - 1) || matches(k, 1))
            }
            (
                Shape::Image { x, y, columns, labels, .. },
                Shape::Image { x: to_x, y: to_y, columns: to_columns, labels: to_labels, .. },
            ) => {
                let flipped = labels.chunks(*columns).flat_map(|row| row.iter().rev());
                (y, columns) == (to_y, to_columns)
                    && self.maps_lists(0, x, to_x)
                    && flipped.eq(to_labels.iter())
            }
            _ => false,
        }
    }

    /// Compares `Σ r·u·uᵀ` over their axes `u` and radii `r`, which no choice of axes changes.
    fn maps_rounds(&self, a: &Round, b: &Round) -> bool {
        let alike = |axes: &[usize]| {
            (0..9).map(|k| (k / 3, k % 3)).all(|(i, j)| {
                let sum = |one: &Round| -> f64 {
                    axes.iter().map(|&k| one.radii[k] * one.axes[k][i] * one.axes[k][j]).sum()
                };
                let flips = (i == self.axis) != (j == self.axis);
                self.near(if flips { -sum(a) } else { sum(a) }, sum(b))
            })
        };
        a.is_cylinder == b.is_cylinder
            && self.maps_points(&a.center, &b.center)
            && if a.is_cylinder { alike(&[0, 1]) && alike(&[2]) } else { alike(&[0, 1, 2]) }
    }

    fn maps_solids(&self, a: &Solid, b: &Solid) -> bool {
        match (a, b) {
            (Solid::Extruded(a), Solid::Extruded(b)) => self.maps_shapes(a, b),
            (Solid::Round(a), Solid::Round(b)) => self.maps_rounds(a, b),
            (Solid::Slabs { z, shapes }, Solid::Slabs { z: to_z, shapes: to }) => {
                let count = shapes.len();
                let seen =
                    |z: &[f64; 2]| z.map(|end| if count == 1 { self.clipped(2, end) } else { end });
                let partner = |k: usize| &to[if self.axis == 2 { count - 1 - k } else { k }];
                count == to.len()
                    && self.maps_lists(2, &seen(z), &seen(to_z))
                    && (0..count).all(|k| self.maps_shapes(&shapes[k], partner(k)))
            }
            (Solid::HeightMap(a), Solid::HeightMap(b)) => {
                let [columns, rows] = [a.x.len(), a.z.len()];
                let partner = |k: usize| match self.axis {
                    0 => k / columns * columns + columns - 1 - k % columns,
                    _ => (rows - 1 - k / columns) * columns + k % columns,
                };
                a.bottom == b.bottom
                    && self.maps_lists(0, &a.x, &b.x)
                    && self.maps_lists(2, &a.z, &b.z)
                    && (0..columns * rows).all(|k| self.near(a.depths[k], b.depths[partner(k)]))
            }
            _ => false,
        }
    }

    /// Whether each inclusion has an image, and those that meet lie over each other as theirs do.
    fn maps_scene(&self, scene: &Scene) -> bool {
        let seen = |one| Some((one, scene.within(Inclusion::outline(one))?));
        let all: Vec<(&Inclusion, Bounds)> = scene.inclusions.iter().filter_map(seen).collect();
        let (mut images, mut free) = (Vec::new(), vec![true; all.len()]);
        for (one, bounds) in &all {
            let is_image = |&k: &usize| {
                free[k]
                    && (0..3).all(|axis| self.maps_lists(axis, &bounds[axis], &all[k].1[axis]))
                    && one.media == all[k].0.media
                    && self.maps_solids(&one.solid, &all[k].0.solid)
            };
            let Some(image) = (0..all.len()).find(is_image) else { return false };
            free[image] = false;
            images.push(image);
        }
        let order_matters = |[(a, own), (b, other)]: [&(&Inclusion, Bounds); 2]| {
            let meet =
                |k: usize| own[k][0] < other[k][1] + self.dx && other[k][0] < own[k][1] + self.dx;
            (0..3).all(meet) && (a.media.len() > 1 || a.media != b.media)
        };
        let kept = |i: usize, k: usize| images[i] < images[k] || !order_matters([&all[i], &all[k]]);
        (0..all.len()).all(|k| (0..k).all(|i| kept(i, k)))
    }
}

impl Source {
    /// As [`Simulation::parity`], for the source alone.
    fn parity(&self, plane: &Plane) -> Option<bool> {
        let (axis, is_on) =
            (plane.axis, |position: f64| plane.maps(plane.axis, position, position));
        // A wave's or a line's field out of the plane lies on the nodes of x, and between those of z.
        let symmetric = match (self.kind, axis) {
            (SourceKind::Dipole { position, direction }, _) => {
                let (along, across) = (direction[axis].abs() == 1.0, direction[axis] == 0.0);
                return (is_on(position[axis]) && (along || across)).then_some(across);
            }
            (SourceKind::Plane { angle }, 0) => angle == 0.0,
            (SourceKind::Beam { angle, focus, .. }, 0) => {
                angle == 0.0 && is_on(self.aim.unwrap_or(focus)[0])
            }
            (SourceKind::Line { position }, 0) => is_on(position[0]),
            (SourceKind::Beam { .. }, _) => is_on(self.z.unwrap_or(0.0)),
            (SourceKind::Plane { .. } | SourceKind::Line { .. }, _) => true,
        };
        symmetric.then_some(axis == 0)
    }
}

impl Simulation {
    /// If the plane that halves the scene along x or z is a mirror on cells of `dx`, whether the
    /// components that lie on the nodes of that axis keep their sign in it.
    pub(crate) fn parity(&self, axis: usize, dx: f64) -> Option<bool> {
        let scene = self.scene()?;
        let plane = Plane { axis, extent: scene.extent()[axis], dx };
        let even = self.source.parity(&plane)?;
        plane.maps_scene(scene).then_some(even)
    }
}
