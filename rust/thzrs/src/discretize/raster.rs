//! The media in each cell of a row, averaged by area or by volume.
//!
//! A row of cells is cut into horizontal slices, and in 3-D also into sheets along z. Both end at
//! every flat interface. Along the middle of a slice the scene is a step function of x, known
//! exactly. So layers, boxes and voxels are averaged exactly, and curves to a small part of a cell.

use std::ops::Range;

use super::figure::{Figure, figures};
use super::subpixel::{Cell, Coat, Direction, Paint, SLIVER, Sheet, Slice, Split, paint_at};
use crate::engine::{Strip, extend};
use crate::math::PoleResidue;
use crate::model::{Crossings, Medium, Scene, Section};

/// The bands of depth by which figures are looked up.
const BANDS: usize = 64;

/// The media in a cell, each with its share.
pub(super) type Shares<'a> = Vec<(&'a PoleResidue, f64)>;

pub(crate) struct Raster<'a> {
    scene: &'a Scene,
    pub dx: f64,
    /// Each distinct medium's permittivity and its reciprocal.
    media: Vec<[PoleResidue; 2]>,
    interfaces: Vec<f64>,
    layers: Vec<u32>,
    figures: Vec<Figure<'a>>,
    /// The figures that a row can meet whose top is in each band.
    bands: Vec<Vec<usize>>,
}

/// A cell's side along y or z.
#[derive(Clone, Copy)]
struct Side {
    ends: [f64; 2],
    extent: [f64; 2],
    period: Option<f64>,
    dx: f64,
}

impl Side {
    fn new(scene: &Scene, axis: usize, middle: f64, dx: f64) -> Self {
        let (extent, period) = (scene.extent()[axis], scene.period(axis));
        let turns = period.map_or(0.0, |period| ((middle - extent[0]) / period).floor() * period);
        Self { ends: [middle - turns - 0.5 * dx, middle - turns + 0.5 * dx], extent, period, dx }
    }

    /// What touches an edge of the extent carries on straight through it, unless the scene repeats.
    fn inside(&self, position: f64) -> f64 {
        let [low, high] = self.extent;
        let position =
            self.period.map_or(position, |period| low + (position - low).rem_euclid(period));
        position.min(high - SLIVER * self.dx).max(low + SLIVER * self.dx)
    }

    /// The period, if the side reaches from one period into the next.
    fn straddles(&self) -> Option<f64> {
        self.period.filter(|_| self.ends[0] <= self.extent[0] || self.ends[1] >= self.extent[1])
    }

    /// The part of the extent that it shows.
    fn shown(&self) -> [f64; 2] {
        let slack = SLIVER * self.dx;
        let own = [self.inside(self.ends[0]) - slack, self.inside(self.ends[1]) + slack];
        self.straddles().map_or(own, |_| self.extent)
    }

    /// The share and the middle of each piece, once it is cut in `even` parts and at the `jumps`.
    /// The first and last pieces have no share: they show what crosses the cell's two faces.
    fn pieces(&self, mut jumps: Vec<f64>, even: usize) -> Vec<(f64, f64)> {
        let ([low, high], slack) = (self.ends, SLIVER * self.dx);
        if let Some(period) = self.straddles() {
            jumps.retain(|jump| (self.extent[0]..self.extent[1]).contains(jump));
            jumps.push(self.extent[0]);
            jumps = jumps.iter().flat_map(|&jump| [jump - period, jump, jump + period]).collect();
        }
        jumps.extend((1..even).map(|k| low + self.dx * k as f64 / even as f64));
        jumps.retain(|&jump| jump > low + slack && jump < high - slack);
        jumps.extend([low, high]);
        jumps.sort_by(f64::total_cmp);
        jumps.dedup_by(|next, kept| *next - *kept < slack);
        let middle = jumps.windows(2).map(|p| ((p[1] - p[0]) / self.dx, 0.5 * (p[0] + p[1])));
        let all = [(0.0, low + slack)].into_iter().chain(middle).chain([(0.0, high - slack)]);
        all.map(|(share, position)| (share, self.inside(position))).collect()
    }
}

fn band(scene: &Scene, depth: f64) -> usize {
    (((depth - scene.y[0]) / (scene.y[1] - scene.y[0]) * BANDS as f64) as usize).min(BANDS - 1)
}

impl<'a> Raster<'a> {
    pub fn new(scene: &'a Scene, dx: f64) -> Self {
        let mut media: Vec<[PoleResidue; 2]> = Vec::new();
        let mut number = |medium: &Medium| {
            media.iter().position(|[known, _]| *known == medium.0).unwrap_or_else(|| {
                media.push([medium.0.clone(), medium.0.reciprocal()]);
                media.len() - 1
            }) as u32
        };
        let layers = scene.stack.media.iter().map(&mut number).collect();
        let figures = figures(scene, dx, number);
        let mut bands = vec![Vec::new(); BANDS];
        for (number, figure) in figures.iter().enumerate() {
            let [top, bottom] = figure.bounds[1];
            let met = band(scene, top - 1.1 * dx)..=band(scene, bottom);
            bands[met].iter_mut().for_each(|band| band.push(number));
        }
        Self { scene, dx, media, interfaces: scene.stack.interfaces(), layers, figures, bands }
    }

    /// The media of `count` cells of a 2-D scene centred at `depth`, the first of them at `left`;
    /// and the cells that one slanted interface splits.
    pub fn row(
        &self,
        left: f64,
        count: usize,
        depth: f64,
        direction: Direction,
    ) -> (Strip, Vec<(usize, Split)>) {
        let mut splits = Vec::new();
        let strip = self.smoothed(left, count, [depth, 0.0], direction, |number, cell| {
            if direction != Direction::Z {
                splits.extend(cell.split().map(|split| (number, split)));
            }
        });
        (strip, splits)
    }

    /// The media of `count` cells centred at `[y, z]`, the first of them at `left`.
    pub fn strip(&self, left: f64, count: usize, at: [f64; 2], direction: Direction) -> Strip {
        self.smoothed(left, count, at, direction, |_, _| ())
    }

    /// For the same cells, the end of each stretch of like ones, and the shares of their media.
    pub fn shares(&self, left: f64, count: usize, at: [f64; 2]) -> Vec<(usize, Shares<'_>)> {
        let mut all = Vec::new();
        let alone = self.along(left, count, at, |cells, cell| {
            let shares = cell.shares().map(|(number, share)| (self.medium(number), share));
            all.push((cells.end, shares.collect()));
        });
        alone.map_or(all, |medium| vec![(count, vec![(medium, 1.0)])])
    }

    /// The permittivity of the medium that a [`Split`] names by this number.
    pub fn medium(&self, number: usize) -> &PoleResidue {
        &self.media[number][0]
    }

    pub fn is_3d(&self) -> bool {
        self.scene.z.is_some()
    }

    /// `visit` is shown each cell that may be unlike its neighbours.
    fn smoothed(
        &self,
        left: f64,
        count: usize,
        at: [f64; 2],
        direction: Direction,
        mut visit: impl FnMut(usize, &Cell),
    ) -> Strip {
        let mut strip = Strip::new();
        let alone = self.along(left, count, at, |cells, cell| {
            if cells.len() == 1 {
                visit(cells.start, cell);
            }
            extend(&mut strip, cells.end, cell.medium(&self.media, direction));
        });
        alone.map_or(strip, |medium| vec![(count, medium.clone())])
    }

    /// Shows `visit` each stretch of like cells, and one of them. If one layer fills the whole row,
    /// it gives that instead.
    fn along(
        &self,
        left: f64,
        count: usize,
        [y, z]: [f64; 2],
        mut visit: impl FnMut(Range<usize>, &Cell),
    ) -> Option<&PoleResidue> {
        let [down, back] =
            [(1, y), (2, z)].map(|(axis, at)| Side::new(self.scene, axis, at, self.dx));
        let (depths, breadth) = (down.shown(), back.shown());
        let near = self.bands[band(self.scene, depths[0])].iter().map(|&k| &self.figures[k]);
        let figures: Vec<_> = near.filter(|figure| figure.meets(depths, breadth)).collect();
        let [first, last] = depths.map(|depth| self.layer(depth));
        if figures.is_empty() && first == last {
            return Some(self.medium(self.layers[first] as usize));
        }

        let sheets = self.sheets(&figures, down, back);
        let edge = |cell: usize| left + (cell as f64 - 0.5) * self.dx;
        // Between cut cells every slice is constant, so one cell stands for the whole stretch.
        let mut is_end = vec![false; count + 1];
        for (x, _) in sheets.iter().flat_map(|sheet| &sheet.slices).flat_map(|s| &s.paint[1..]) {
            let cell = (((x - edge(0)) / self.dx) as usize).min(count);
            (is_end[cell], is_end[(cell + 1).min(count)]) = (true, true);
        }
        let mut start = 0;
        for end in (1..=count).filter(|&end| is_end[end] || end == count) {
            visit(start..end, &Cell::new(&sheets, edge((start + end) / 2), self.dx));
            start = end;
        }
        None
    }

    fn layer(&self, depth: f64) -> usize {
        self.interfaces.partition_point(|&interface| interface <= depth)
    }

    fn sheets(&self, figures: &[&Figure], down: Side, back: Side) -> Vec<Sheet> {
        let (depths, mut jumps, mut even) = (down.shown(), Vec::new(), 1);
        for figure in figures {
            if figure.solid.jumps(depths, back.shown(), &mut jumps) {
                even = even.max(figure.sheets);
            }
        }
        let mut planes = back.pieces(jumps, even);
        if planes.len() == 3 {
            planes = vec![(1.0, planes[1].1)];
        }
        let cut = |&(_, z): &(f64, f64)| -> Vec<(&Figure, Section)> {
            figures.iter().filter_map(|&one| Some((one, one.solid.section(z, depths)?))).collect()
        };
        let sections: Vec<_> = planes.iter().map(cut).collect();

        let (mut jumps, mut even) = (self.interfaces.clone(), 1);
        for (figure, section) in sections.iter().flatten() {
            if section.jumps(depths[0], depths[1], &mut jumps) {
                even = even.max(figure.slices);
            }
        }
        let lines = down.pieces(jumps, even);
        let sheet = |(&(share, _), sections): (&(f64, f64), &Vec<_>)| {
            let slice = |&(share, depth)| Slice { share, paint: self.paint(sections, depth) };
            Sheet { share, slices: lines.iter().map(slice).collect() }
        };
        planes.iter().zip(&sections).map(sheet).collect()
    }

    fn paint(&self, sections: &[(&Figure, Section)], depth: f64) -> Paint {
        let layer = Coat { medium: self.layers[self.layer(depth)], rank: 0 };
        let (bare, mut paint) = ([(f64::NEG_INFINITY, layer)], None::<Paint>);
        for (figure, section) in sections {
            let crossings = section.crossings(depth);
            if !crossings.is_empty() {
                paint = Some(overlay(paint.as_deref().unwrap_or(&bare), &crossings, &figure.coats));
            }
        }
        let mut paint = paint.unwrap_or_else(|| bare.to_vec());
        let [left, right] = self.scene.x;
        paint.drain(..paint_at(&paint, left + SLIVER * self.dx));
        paint[0].0 = f64::NEG_INFINITY;
        paint.retain(|(x, _)| *x < right - SLIVER * self.dx);
        let Some(period) = self.scene.period(0).filter(|_| paint.len() > 1) else { return paint };
        // The cells at the two ends reach into the neighbouring periods.
        let turned =
            |turn: f64| paint.iter().map(move |&(x, coat)| (x.max(left) + turn * period, coat));
        let mut tiled: Paint = [-1.0, 0.0, 1.0].into_iter().flat_map(turned).collect();
        tiled[0].0 = f64::NEG_INFINITY;
        tiled.dedup_by_key(|(_, coat)| *coat);
        tiled
    }
}

fn overlay(mut under: &[(f64, Coat)], crossings: &Crossings, coats: &[Coat]) -> Paint {
    let mut paint = Paint::with_capacity(under.len() + crossings.len());
    let (mut old, mut label, mut over) = (under[0].1, None, &crossings[..]);
    loop {
        let x = match (under, over) {
            ([], []) => return paint,
            ([(x, _), ..], []) | ([], [(x, _), ..]) => *x,
            ([(a, _), ..], [(b, _), ..]) => a.min(*b),
        };
        while let [(start, coat), rest @ ..] = under
            && (*start <= x || start.is_nan())
        {
            (old, under) = (*coat, rest);
        }
        while let [(start, own), rest @ ..] = over
            && (*start <= x || start.is_nan())
        {
            (label, over) = (*own, rest);
        }
        let coat = label.map_or(old, |label| coats[label]);
        if paint.last().is_none_or(|last| last.1 != coat) {
            paint.push((x, coat));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::medium_at;
    use crate::{Inclusion, Stack};

    fn dense() -> Medium {
        Medium::new(5.0).unwrap()
    }

    #[test]
    fn cells_add_up_to_the_area_of_a_turned_ellipse() {
        let ellipse = Inclusion::ellipse(dense(), [0.3, -0.2], [11.0, 4.0], 0.6).unwrap();
        let scene = Scene::new(Stack::default(), [-20.0, 20.0], [-20.0, 20.0]).unwrap();
        let scene = scene.inclusion(ellipse);
        let raster = Raster::new(&scene, 1.0);
        let excess = |row: i32| -> f64 {
            let strip = raster.row(-24.0, 48, f64::from(row), Direction::Z).0;
            (0..48).map(|cell| medium_at(&strip, cell).constant - 1.0).sum()
        };
        let area = (-24..24).map(excess).sum::<f64>() / 4.0;
        assert!((area / (std::f64::consts::PI * 44.0) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_field_across_a_film_sees_the_harmonic_mean() {
        let film = Stack::default().layer(dense(), 0.25).unwrap();
        let scene = Scene::new(film, [-4.0, 4.0], [-4.0, 4.0]).unwrap();
        let seen =
            |direction| Raster::new(&scene, 1.0).row(-8.0, 16, 0.0, direction).0[0].1.constant;
        assert!((seen(Direction::X) - 2.0).abs() < 1e-12);
        assert!((seen(Direction::Y) - 1.25).abs() < 1e-12);
    }
}
