//! A medium under an interface whose depth is given on a grid in x and z.

use std::sync::Arc;

use super::shape::Shape;

/// Past the edge of any scene.
const FAR: f64 = 1e6;

/// The interface is bilinear between its points, and level beyond them.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct HeightMap {
    pub x: Arc<[f64]>,
    pub z: Arc<[f64]>,
    /// By z, and then by x.
    pub depths: Arc<[f64]>,
    pub bottom: f64,
    /// The least and the greatest of the depths.
    pub relief: [f64; 2],
}

/// The two neighbours of a position in a rising list, and its share of the way between them.
fn between(positions: &[f64], at: f64) -> (usize, usize, f64) {
    let next = positions.partition_point(|&position| position <= at);
    let (a, b) = (next.saturating_sub(1), next.min(positions.len() - 1));
    (a, b, if a == b { 0.0 } else { (at - positions[a]) / (positions[b] - positions[a]) })
}

impl HeightMap {
    pub fn new(x: &[f64], depths: &[f64], z: &[f64], bottom: Option<f64>) -> Self {
        let relief = depths.iter().fold([f64::MAX, f64::MIN], |[a, b], &y| [a.min(y), b.max(y)]);
        let bottom = bottom.unwrap_or(FAR);
        Self { x: x.into(), z: z.into(), depths: depths.into(), bottom, relief }
    }

    pub fn bounds(&self) -> [[f64; 2]; 3] {
        [[-FAR, FAR], [self.relief[0], self.bottom], [-FAR, FAR]]
    }

    /// Whether the interface passes between two depths anywhere.
    pub fn passes(&self, [top, bottom]: [f64; 2]) -> bool {
        self.relief[0] <= bottom && self.relief[1] >= top
    }

    /// Its outline in the plane at `z`, which is right between two depths.
    pub fn section(&self, z: f64, [top, bottom]: [f64; 2]) -> Shape {
        if self.relief[1] < top {
            return self.under(vec![[0.0, self.relief[1]]]);
        }
        let (a, b, part) = between(&self.z, z);
        let row = |k: usize| &self.depths[k * self.x.len()..][..self.x.len()];
        let depths = row(a).iter().zip(row(b)).map(|(a, b)| a + part * (b - a));
        let side = |point: &[f64; 2]| i8::from(point[1] > bottom) - i8::from(point[1] < top);
        let mut points: Vec<[f64; 2]> = Vec::new();
        for point in self.x.iter().zip(depths).map(|(&x, y)| [x, y]) {
            // A stretch that stays above the depths, or below them, needs only its two ends.
            match &mut points[..] {
                [.., a, b] if (side(a) + side(b) + side(&point)).abs() == 3 => *b = point,
                _ => points.push(point),
            }
        }
        self.under(points)
    }

    /// Its outline in the plane at `x`, with z in the place of x.
    pub fn section_along_z(&self, x: f64) -> Shape {
        let (a, b, part) = between(&self.x, x);
        let depths = self.depths.chunks(self.x.len()).map(|row| row[a] + part * (row[b] - row[a]));
        self.under(self.z.iter().zip(depths).map(|(&z, y)| [z, y]).collect())
    }

    fn under(&self, mut points: Vec<[f64; 2]>) -> Shape {
        let [first, last] = [points[0][1], points[points.len() - 1][1]];
        points.extend([[FAR, last], [FAR, self.bottom], [-FAR, self.bottom], [-FAR, first]]);
        Shape::Polygon(points.into())
    }

    /// The mean of `|∂y/∂x| + |∂y/∂z|`.
    pub fn steepness(&self) -> f64 {
        let (columns, rows) = (self.x.len(), self.z.len());
        let rise = |(a, b): (&f64, &f64)| (b - a).abs();
        let along_x = self.depths.chunks(columns).flat_map(|row| row.iter().zip(&row[1..]));
        let along_z = self.depths.iter().zip(&self.depths[columns..]);
        along_x.map(rise).sum::<f64>() / (rows as f64 * (self.x[columns - 1] - self.x[0]))
            + along_z.map(rise).sum::<f64>() / (columns as f64 * (self.z[rows - 1] - self.z[0]))
    }
}
