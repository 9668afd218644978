//! Where shapes cut a horizontal line, or a vertical one.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

/// From each x on, the number of the shape's medium there, or `None` outside it. The x rise.
pub(crate) type Crossings = Vec<(f64, Option<usize>)>;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    Ellipse {
        center: [f64; 2],
        radii: [f64; 2],
        angle: f64,
    },
    Polygon(Arc<[[f64; 2]]>),
    /// Rows of pixels from the top down. A label past the last medium is transparent.
    Image {
        x: [f64; 2],
        y: [f64; 2],
        columns: usize,
        labels: Arc<[u16]>,
        media: usize,
    },
}

fn edges(vertices: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    vertices.iter().copied().zip(vertices.iter().copied().cycle().skip(1))
}

impl Shape {
    /// The range of x, and that of y.
    pub fn bounds(&self) -> [[f64; 2]; 2] {
        match self {
            Self::Ellipse { center, radii: [a, b], angle } => {
                let (sine, cosine) = angle.sin_cos();
                let half = [(a * cosine).hypot(b * sine), (a * sine).hypot(b * cosine)];
                [0, 1].map(|axis| [center[axis] - half[axis], center[axis] + half[axis]])
            }
            Self::Polygon(vertices) => [0, 1].map(|axis| {
                let values = vertices.iter().map(|vertex| vertex[axis]);
                [values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max)]
            }),
            Self::Image { x, y, .. } => [*x, *y],
        }
    }

    /// The same for each of its media. One with no pixels has ranges that run backward.
    pub fn bounds_by_medium(&self) -> Vec<[[f64; 2]; 2]> {
        let Self::Image { x, y, columns, labels, media } = self else { return vec![self.bounds()] };
        let mut pixels = vec![[[usize::MAX, 0]; 2]; *media];
        for (row, line) in labels.chunks(*columns).enumerate() {
            for (column, &label) in line.iter().enumerate() {
                let ranges = pixels.get_mut(usize::from(label)).into_iter().flatten();
                for ([low, high], at) in ranges.zip([column, row]) {
                    (*low, *high) = (at.min(*low), (at + 1).max(*high));
                }
            }
        }
        let scale = |edges: [usize; 2], [low, high]: [f64; 2], count: usize| {
            edges.map(|edge| {
                if edge == count { high } else { low + (high - low) * edge as f64 / count as f64 }
            })
        };
        let rows = labels.len() / columns;
        pixels
            .into_iter()
            .map(|[across, down]| [scale(across, *x, *columns), scale(down, *y, rows)])
            .collect()
    }

    /// About how many cells of size `dx` its outlines cut within an extent. A level edge is left
    /// out, since its cells are all alike.
    pub fn cut_cells(&self, extent: [[f64; 2]; 2], dx: f64) -> f64 {
        let cells = |axis: usize, [a, b]: [f64; 2]| {
            let [low, high] = extent[axis];
            (a.clamp(low, high) - b.clamp(low, high)).abs() / dx
        };
        let [across, down] = [0, 1].map(|axis| cells(axis, self.bounds()[axis]));
        let count = match self {
            Self::Ellipse { .. } => 2.0 * (across + down),
            Self::Polygon(vertices) => edges(vertices)
                .filter(|(a, b)| a[1] != b[1])
                .map(|(a, b)| cells(0, [a[0], b[0]]) + cells(1, [a[1], b[1]]))
                .sum(),
            Self::Image { x, y, columns, labels, .. } => {
                let changes = |row: &[u16]| 2 + row.windows(2).filter(|p| p[0] != p[1]).count();
                let all = labels.chunks(*columns).map(changes).sum::<usize>() as f64;
                let seen = across * dx / (x[1] - x[0]) * down * dx / (y[1] - y[0]);
                let pixel = (y[1] - y[0]) / (labels.len() / columns) as f64;
                all * seen * (pixel / dx + 0.5)
            }
        };
        count.min((across + 1.0) * (down + 1.0))
    }

    /// Adds the depths at which the crossings may jump, and tells whether they also move gradually
    /// anywhere between `top` and `bottom`.
    pub fn jumps(&self, top: f64, bottom: f64, jumps: &mut Vec<f64>) -> bool {
        match self {
            Self::Ellipse { .. } => {
                jumps.extend(self.bounds()[1]);
                true
            }
            Self::Polygon(vertices) => edges(vertices).fold(false, |slanted, (a, b)| {
                let meets = a[1].min(b[1]) < bottom && a[1].max(b[1]) > top;
                if meets && a[1] == b[1] {
                    jumps.push(a[1]);
                }
                slanted || (meets && a[1] != b[1] && a[0] != b[0])
            }),
            Self::Image { y, columns, labels, .. } => {
                let rows = labels.len() / columns;
                let pixel = (y[1] - y[0]) / rows as f64;
                let row = |depth: f64| (((depth - y[0]) / pixel) as usize).min(rows);
                jumps.extend((row(top)..=row(bottom)).map(|k| y[0] + k as f64 * pixel));
                false
            }
        }
    }

    /// The crossings of the vertical line at `at`, by depth.
    pub fn down(&self, at: f64) -> Crossings {
        let transposed = match self {
            &Self::Ellipse { center: [x, y], radii, angle } => {
                Self::Ellipse { center: [y, x], radii, angle: FRAC_PI_2 - angle }
            }
            Self::Polygon(vertices) => {
                Self::Polygon(vertices.iter().map(|&[x, y]| [y, x]).collect())
            }
            Self::Image { x, y, columns, labels, media } => {
                let column = ((at - x[0]) / (x[1] - x[0]) * *columns as f64) as usize;
                let labels: Arc<[u16]> =
                    labels[column.min(columns - 1)..].iter().step_by(*columns).copied().collect();
                Self::Image { x: *y, y: *x, columns: labels.len(), labels, media: *media }
            }
        };
        transposed.crossings(at)
    }

    pub fn crossings(&self, depth: f64) -> Crossings {
        let alternating = |crossings: &[f64]| {
            crossings.iter().enumerate().map(|(k, &x)| (x, (k % 2 == 0).then_some(0))).collect()
        };
        match self {
            Self::Ellipse { center, radii: [a, b], angle } => {
                let (sine, cosine) = angle.sin_cos();
                let height = (a * sine).hypot(b * cosine);
                let part = (depth - center[1]) / height;
                if part.abs() >= 1.0 {
                    return Vec::new();
                }
                let middle = center[0] + part * (a * a - b * b) * sine * cosine / height;
                let half = a * b / height * (1.0 - part * part).sqrt();
                alternating(&[middle - half, middle + half])
            }
            Self::Polygon(vertices) => {
                let mut crossings: Vec<f64> = edges(vertices)
                    .filter(|(a, b)| (a[1] <= depth) != (b[1] <= depth))
                    .map(|(a, b)| a[0] + (b[0] - a[0]) * ((depth - a[1]) / (b[1] - a[1])))
                    .collect();
                crossings.sort_by(f64::total_cmp);
                alternating(&crossings)
            }
            Self::Image { x, y, columns, labels, media } => {
                let row = (depth - y[0]) / (y[1] - y[0]) * (labels.len() / columns) as f64;
                let pixels = labels.chunks(*columns).nth(row as usize).filter(|_| row >= 0.0);
                let Some(pixels) = pixels else { return Vec::new() };
                let pixel = (x[1] - x[0]) / *columns as f64;
                let (mut crossings, mut k) = (Vec::new(), 0);
                while let Some(&label) = pixels.get(k) {
                    let medium = Some(usize::from(label)).filter(|label| label < media);
                    crossings.push((x[0] + k as f64 * pixel, medium));
                    // Runs are long, and a block of pixels is compared at once.
                    k +=
                        16 * pixels[k..].chunks_exact(16).take_while(|&p| p == [label; 16]).count();
                    k += pixels[k..].iter().take_while(|&&next| next == label).count();
                }
                crossings.push((x[1], None));
                crossings
            }
        }
    }
}
