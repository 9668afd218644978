//! Scenes that repeat along x, along z or along both.

use super::inclusion::Inclusion;
use super::scene::Scene;
use super::shape::Shape;
use super::solid::Solid;

/// The axes along the surface, by their places in a point.
pub(crate) const LATERAL: [usize; 2] = [0, 2];

fn moved(values: &[f64], by: f64) -> impl Iterator<Item = f64> {
    values.iter().map(move |value| value + by)
}

impl Shape {
    fn move_along_x(&mut self, by: f64) {
        match self {
            Self::Ellipse { center, .. } => center[0] += by,
            Self::Polygon(points) => *points = points.iter().map(|&[x, y]| [x + by, y]).collect(),
            Self::Image { x, .. } => *x = x.map(|edge| edge + by),
        }
    }
}

impl Inclusion {
    /// A copy that lies further along x or z.
    fn moved(&self, axis: usize, by: f64) -> Self {
        let mut copy = self.clone();
        match (&mut copy.solid, axis) {
            (Solid::Round(round), _) => round.center[axis] += by,
            (Solid::Extruded(shape), 0) => shape.move_along_x(by),
            (Solid::Extruded(_), _) => (),
            (Solid::Slabs { shapes, .. }, 0) => {
                std::sync::Arc::make_mut(shapes)
                    .iter_mut()
                    .for_each(|shape| shape.move_along_x(by));
            }
            (Solid::Slabs { z, .. }, _) => *z = z.map(|edge| edge + by),
            (Solid::HeightMap(map), 0) => map.x = moved(&map.x, by).collect(),
            (Solid::HeightMap(map), _) => map.z = moved(&map.z, by).collect(),
        }
        copy.bounds.iter_mut().for_each(|bounds| bounds[axis] = bounds[axis].map(|end| end + by));
        copy
    }
}

impl Scene {
    /// The length after which it repeats along an axis, if it does.
    pub(crate) fn period(&self, axis: usize) -> Option<f64> {
        let [low, high] = self.extent()[axis];
        (self.periodic[axis] && axis < self.dimensions()).then_some(high - low)
    }

    /// Whether it repeats along every direction of the surface.
    pub(crate) fn is_lattice(&self) -> bool {
        self.periodic[0] && (self.z.is_none() || self.periodic[2])
    }

    /// Brings what sticks out at one end of a period back in at the other. An inclusion that
    /// reaches both ends, as a surface does, is cut off there instead.
    pub(super) fn wrap_inclusions(&mut self) {
        for axis in LATERAL {
            let Some(period) = self.period(axis) else { continue };
            let ([low, high], slack) = (self.extent()[axis], 1e-9 * period);
            let copies = |one: &Inclusion| -> Vec<Inclusion> {
                let [from, to] = one.outline()[axis];
                let [first, last] = [(low + slack - to) / period, (high - slack - from) / period];
                let spans = from < low + slack && to > high - slack;
                if spans || !(1.0..4.0).contains(&(last.floor() - first.floor())) {
                    return vec![one.clone()];
                }
                let turns = first.floor() as i64 + 1..=last.floor() as i64;
                turns.map(|turn| one.moved(axis, turn as f64 * period)).collect()
            };
            self.inclusions = self.inclusions.iter().flat_map(copies).collect();
        }
    }
}
