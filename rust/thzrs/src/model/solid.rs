//! Shapes in three dimensions, as the 2-D shapes that planes of one z cut from them.

use std::borrow::Cow;
use std::sync::Arc;

use super::height_map::HeightMap;
use super::round::Round;
use super::shape::{Crossings, Shape};

/// The ranges of x, y and z.
pub(crate) type Bounds = [[f64; 2]; 3];

/// The range of z of what has no ends.
pub(crate) const ENDLESS: [f64; 2] = [f64::MIN, f64::MAX];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Solid {
    /// A 2-D shape, which runs along z without end.
    Extruded(Shape),
    /// Slabs of one thickness that fill a range of z: one for a box, or a volume's pictures.
    Slabs {
        z: [f64; 2],
        shapes: Arc<[Shape]>,
    },
    Round(Round),
    HeightMap(HeightMap),
}

/// What a plane of one z cuts from a solid.
pub(crate) enum Section<'a> {
    Flat(Cow<'a, Shape>),
    Round(&'a Round, f64),
}

fn chord_crossings(chord: Option<[f64; 2]>) -> Crossings {
    chord.map_or(Vec::new(), |[from, to]| vec![(from, Some(0)), (to, None)])
}

fn label_at(crossings: &Crossings, x: f64) -> Option<usize> {
    crossings[..crossings.partition_point(|(start, _)| *start <= x)].last()?.1
}

/// Where the slab of this number starts.
fn slab_edge([front, back]: [f64; 2], slabs: usize, number: usize) -> f64 {
    if number == slabs { back } else { front + (back - front) * number as f64 / slabs as f64 }
}

impl Section<'_> {
    pub fn crossings(&self, depth: f64) -> Crossings {
        match self {
            Self::Flat(shape) => shape.crossings(depth),
            Self::Round(round, z) => chord_crossings(round.chord(0, [0.0, depth, *z])),
        }
    }

    /// As [`Shape::jumps`].
    pub fn jumps(&self, top: f64, bottom: f64, jumps: &mut Vec<f64>) -> bool {
        match self {
            Self::Flat(shape) => shape.jumps(top, bottom, jumps),
            Self::Round(round, z) if round.is_cylinder && round.axes[2][0].abs() == 1.0 => {
                jumps.extend(round.chord(1, [round.center[0], 0.0, *z]).into_iter().flatten());
                false
            }
            Self::Round(round, _) => {
                jumps.extend(round.bounds()[1]);
                !(round.is_cylinder && round.axes[2][1].abs() == 1.0)
            }
        }
    }
}

impl Solid {
    /// The 2-D shape, if it is one.
    pub fn extruded(&self) -> Option<&Shape> {
        if let Self::Extruded(shape) = self { Some(shape) } else { None }
    }

    /// Whether it is drawn in pixels or voxels.
    pub fn is_picture(&self) -> bool {
        match self {
            Self::Extruded(shape) => matches!(shape, Shape::Image { .. }),
            Self::Slabs { shapes, .. } => matches!(shapes[0], Shape::Image { .. }),
            _ => false,
        }
    }

    pub fn bounds(&self) -> Bounds {
        let with = |[x, y]: [[f64; 2]; 2], z| [x, y, z];
        match self {
            Self::Extruded(shape) => with(shape.bounds(), ENDLESS),
            Self::Slabs { z, shapes } => with(shapes[0].bounds(), *z),
            Self::Round(round) => round.bounds(),
            Self::HeightMap(map) => map.bounds(),
        }
    }

    /// The same for each of its media. One that fills nothing has ranges that run backward.
    pub fn bounds_by_medium(&self) -> Vec<Bounds> {
        let (z, shapes) = match self {
            Self::Extruded(shape) => {
                return shape.bounds_by_medium().iter().map(|&[x, y]| [x, y, ENDLESS]).collect();
            }
            Self::Slabs { z, shapes } => (*z, shapes),
            _ => return vec![self.bounds()],
        };
        let mut all = Vec::new();
        for (number, shape) in shapes.iter().enumerate() {
            let slab = [number, number + 1].map(|edge| slab_edge(z, shapes.len(), edge));
            let own = shape.bounds_by_medium();
            all.resize(own.len(), [[f64::MAX, f64::MIN]; 3]);
            for (bounds, [x, y]) in all.iter_mut().zip(own).filter(|(_, [x, _])| x[0] < x[1]) {
                for ([low, high], [from, to]) in bounds.iter_mut().zip([x, y, slab]) {
                    (*low, *high) = (low.min(from), high.max(to));
                }
            }
        }
        all
    }

    /// About how many cells of size `dx` its faces cut within the extent of a 3-D scene.
    pub fn cut_cells(&self, extent: Bounds, dx: f64) -> f64 {
        let own = self.bounds();
        let [a, b, c] = [0, 1, 2].map(|axis| {
            let [low, high] = own[axis].map(|end| end.clamp(extent[axis][0], extent[axis][1]));
            (high - low) / dx
        });
        let (plane, boxed) = ([extent[0], extent[1]], 2.0 * (a * b + b * c + c * a));
        let count = match self {
            Self::Extruded(shape) => shape.cut_cells(plane, dx) * c,
            Self::Round(round) => boxed.min(2.0 * round.shadows() / (dx * dx)),
            Self::HeightMap(map) => a * c * (1.0 + map.steepness()),
            Self::Slabs { shapes, .. } if self.is_picture() => {
                // A few pictures stand for all, and the faces along z for half as much again.
                let some = shapes.iter().step_by(shapes.len().div_ceil(16));
                let count = some.len() as f64;
                1.5 * c * some.map(|shape| shape.cut_cells(plane, dx)).sum::<f64>() / count
            }
            Self::Slabs { .. } => boxed,
        };
        if a * b * c > 0.0 { count.min((a + 1.0) * (b + 1.0) * (c + 1.0)) } else { 0.0 }
    }

    /// Adds the z between `front` and `back` at which its section may jump, and tells whether that
    /// also changes gradually there. Only what lies between two depths counts.
    pub fn jumps(&self, depths: [f64; 2], [front, back]: [f64; 2], jumps: &mut Vec<f64>) -> bool {
        match self {
            Self::Extruded(_) => false,
            Self::Slabs { z, shapes } => {
                let count = shapes.len();
                let slab =
                    |at: f64| (((at - z[0]) / (z[1] - z[0]) * count as f64) as usize).min(count);
                jumps.extend((slab(front)..=slab(back)).map(|edge| slab_edge(*z, count, edge)));
                false
            }
            Self::Round(round) => {
                jumps.extend(round.bounds()[2]);
                !(round.is_cylinder && round.axes[2][2].abs() == 1.0)
            }
            Self::HeightMap(map) if map.passes(depths) => {
                let [first, last] = [front, back].map(|z| map.z.partition_point(|&at| at < z));
                jumps.extend(&map.z[first..last]);
                true
            }
            Self::HeightMap(_) => false,
        }
    }

    /// Whether it has no slanted or curved face between two depths.
    pub fn is_level(&self, [top, bottom]: [f64; 2]) -> bool {
        match self {
            Self::Extruded(shape) => !shape.jumps(top, bottom, &mut Vec::new()),
            Self::Slabs { .. } => true,
            Self::Round(_) => false,
            Self::HeightMap(map) => map.relief[0] == map.relief[1],
        }
    }

    /// What the plane at `z` cuts from it. That need be right only between two depths.
    pub fn section(&self, z: f64, depths: [f64; 2]) -> Option<Section<'_>> {
        Some(match self {
            Self::Extruded(shape) => Section::Flat(Cow::Borrowed(shape)),
            Self::Slabs { z: [front, back], shapes } => {
                let slab = (z - front) / (back - front) * shapes.len() as f64;
                Section::Flat(Cow::Borrowed(shapes.get(slab as usize).filter(|_| slab >= 0.0)?))
            }
            Self::Round(round) => Section::Round(round, z),
            Self::HeightMap(map) => Section::Flat(Cow::Owned(map.section(z, depths))),
        })
    }

    /// The number of its medium, or −1, at each point of a grid: by z, y and x.
    pub fn labels_on(&self, [x, y, z]: [&[f64]; 3]) -> Vec<i32> {
        let mut labels = Vec::with_capacity(x.len() * y.len() * z.len());
        for &z in z {
            let section = self.section(z, ENDLESS);
            for &y in y {
                let crossings = section.as_ref().map_or(Vec::new(), |section| section.crossings(y));
                labels.extend(x.iter().map(|&x| label_at(&crossings, x).map_or(-1, |k| k as i32)));
            }
        }
        labels
    }

    /// The crossings of the line along `axis` through a point.
    pub fn crossings(&self, axis: usize, through: [f64; 3]) -> Crossings {
        let [x, y, z] = through;
        let label = |shape: &Shape| label_at(&shape.crossings(y), x);
        match (self, axis) {
            (Self::Round(round), _) => chord_crossings(round.chord(axis, through)),
            (Self::HeightMap(map), 2) => map.section_along_z(x).crossings(y),
            // Half of the endless range is still past any scene, and can be subtracted from.
            (Self::Extruded(shape), 2) => {
                vec![(0.5 * f64::MIN, label(shape)), (0.5 * f64::MAX, None)]
            }
            (Self::Slabs { z, shapes }, 2) => {
                let labels = shapes.iter().map(label).chain([None]).enumerate();
                labels.map(|(edge, label)| (slab_edge(*z, shapes.len(), edge), label)).collect()
            }
            _ => match self.section(z, ENDLESS) {
                Some(Section::Flat(shape)) if axis == 1 => shape.down(x),
                section => section.map_or(Vec::new(), |section| section.crossings(y)),
            },
        }
    }
}
