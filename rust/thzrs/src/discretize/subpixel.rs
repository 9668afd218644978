//! Subpixel smoothing: what fills one cell, and the medium that a field there sees.
//!
//! For an interface whose normal has the component `n` along the field (Kaneda, Houshmand and Itoh
//! 1997; Farjadpour and others 2006):
//!
//! ```text
//! ε = n²/⟨1/ε⟩ + (1 − n²)·⟨ε⟩
//! ```
//!
//! That is the diagonal of a tensor. In 2-D, pairs of nodes make up for the rest of it. In 3-D
//! nothing does, and the face of a compact inclusion is smoothed as a [`grain`] instead.

use super::grain;
use crate::math::PoleResidue;

/// Slivers thinner than this part of a cell are rounding errors.
pub(crate) const SLIVER: f64 = 1e-7;

/// The direction of the electric field that a cell's medium is for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    X,
    Y,
    Z,
}

/// The number of a medium, and its rank: of two that meet, the higher is the other's guest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Coat {
    pub medium: u32,
    pub rank: u32,
}

/// From each x on, what is there. The first x is minus infinity.
pub(crate) type Paint = Vec<(f64, Coat)>;

pub(crate) fn paint_at(paint: &Paint, x: f64) -> usize {
    match paint.len() {
        ..8 => paint[1..].iter().take_while(|(start, _)| *start <= x).count(),
        _ => paint.partition_point(|(start, _)| *start <= x) - 1,
    }
}

/// A horizontal line, and the share of the cell's height that it stands for.
pub(crate) struct Slice {
    pub share: f64,
    pub paint: Paint,
}

/// The slices in a plane of one z, and the share of the cell's breadth that it stands for. All
/// the sheets of a cell have their slices at the same depths.
pub(crate) struct Sheet {
    pub share: f64,
    pub slices: Vec<Slice>,
}

/// A cell that one slanted interface divides between two media.
#[derive(Clone, Copy)]
pub(crate) struct Split {
    /// The lower number first.
    pub media: [usize; 2],
    /// The first medium's share.
    pub share: f64,
    /// Toward the first medium, and as long as the interface is within the cell.
    pub normal: [f64; 2],
}

/// A medium's share of a cell, and the highest rank that it has there.
#[derive(Clone, Copy)]
struct Part {
    medium: usize,
    rank: u32,
    share: f64,
}

const CUT: u32 = u32::MAX;

pub(crate) struct Cell<'a> {
    sheets: &'a [Sheet],
    left: f64,
    dx: f64,
    /// For each slice of each sheet, its medium if that is the same right across, or else `CUT`.
    plain: Vec<u32>,
    /// By number.
    parts: Vec<Part>,
}

impl<'a> Cell<'a> {
    pub fn new(sheets: &'a [Sheet], left: f64, dx: f64) -> Self {
        let plain = Vec::with_capacity(sheets.len() * sheets[0].slices.len());
        let mut cell = Self { sheets, left, dx, plain, parts: Vec::new() };
        // The part that was last added to, which most slices go to as well.
        let mut last = (Coat { medium: CUT, rank: 0 }, 0);
        let mut add = |cell: &mut Self, coat: Coat, share: f64| {
            if coat != last.0 {
                last = (coat, cell.part(coat));
            }
            cell.parts[last.1].share += share;
        };
        for sheet in sheets {
            for slice in &sheet.slices {
                let (first, share) = (paint_at(&slice.paint, left), sheet.share * slice.share);
                let is_plain = slice.paint.get(first + 1).is_none_or(|next| next.0 > left + dx);
                let coat = slice.paint[first].1;
                cell.plain.push(if is_plain { coat.medium } else { CUT });
                if share > 0.0 && is_plain {
                    add(&mut cell, coat, share);
                } else if share > 0.0 {
                    cell.intervals(slice)
                        .for_each(|(coat, width)| add(&mut cell, coat, share * width));
                }
            }
        }
        cell
    }

    /// Each medium's number and share.
    pub fn shares(&self) -> impl Iterator<Item = (usize, f64)> {
        self.parts.iter().map(|part| (part.medium, part.share))
    }

    /// The place of a coat's part, which is made if there is none.
    fn part(&mut self, Coat { medium, rank }: Coat) -> usize {
        let medium = medium as usize;
        let place = self.parts.iter().take_while(|part| part.medium < medium).count();
        match self.parts.get_mut(place).filter(|part| part.medium == medium) {
            Some(part) => part.rank = part.rank.max(rank),
            None => self.parts.insert(place, Part { medium, rank, share: 0.0 }),
        }
        place
    }

    /// The media along a slice from left to right, each with its share of the width.
    fn intervals(
        &self,
        slice: &'a Slice,
    ) -> impl DoubleEndedIterator<Item = (Coat, f64)> + Clone + use<'a> {
        let (paint, left, dx) = (&slice.paint, self.left, self.dx);
        let [first, last] = [SLIVER, 1.0 - SLIVER].map(|part| paint_at(paint, left + part * dx));
        (first..=last).map(move |k| {
            let from = if k == first { 0.0 } else { (paint[k].0 - left) / dx };
            let to = if k == last { 1.0 } else { (paint[k + 1].0 - left) / dx };
            (paint[k].1, to - from)
        })
    }

    /// The outline's area as seen along x, y and z: its normal, but for signs and a factor.
    fn outline(&self) -> [f64; 3] {
        let (count, right) = (self.sheets[0].slices.len(), self.left + self.dx);
        let changed = |(a, one): (u32, &Slice), (b, other): (u32, &Slice)| match (a, b) {
            (CUT, _) | (_, CUT) => unlike(&one.paint, &other.paint, self.left, right),
            _ => f64::from(a != b) * (right - self.left),
        };
        let mut seen = [0.0; 3];
        let mut before: Option<(&[u32], &Sheet)> = None;
        for (plain, sheet) in self.plain.chunks(count).zip(self.sheets) {
            let (mut across, mut down, mut back) = (0.0, 0.0, 0.0);
            for (j, (&own, slice)) in plain.iter().zip(&sheet.slices).enumerate() {
                if own == CUT && sheet.share * slice.share > 0.0 {
                    let media = self.intervals(slice).map(|(coat, _)| coat.medium);
                    let crossed = media.clone().zip(media.skip(1)).filter(|(a, b)| a != b).count();
                    across += slice.share * crossed as f64;
                }
                if j > 0 && sheet.share > 0.0 && (own != plain[j - 1] || own == CUT) {
                    down += changed((plain[j - 1], &sheet.slices[j - 1]), (own, slice));
                }
                if let Some((theirs, other)) = before
                    && slice.share > 0.0
                    && (own != theirs[j] || own == CUT)
                {
                    back += slice.share * changed((theirs[j], &other.slices[j]), (own, slice));
                }
            }
            seen[0] += sheet.share * across;
            seen[1] += sheet.share * down / self.dx;
            seen[2] += back / self.dx;
            before = Some((plain, sheet));
        }
        seen
    }

    /// A field along an interface sees the mean permittivity, and one across it the harmonic mean.
    /// `media` has each medium's permittivity and its reciprocal.
    pub fn medium(&self, media: &[[PoleResidue; 2]], direction: Direction) -> PoleResidue {
        if let [only] = self.parts[..] {
            return media[only.medium][0].clone();
        }
        let mean = |which: usize| {
            PoleResidue::sum(self.parts.iter().map(|part| (part.share, &media[part.medium][which])))
        };
        if direction == Direction::Z && self.sheets.len() == 1 {
            return mean(0);
        }
        let seen = self.outline();
        let across = (seen[direction as usize] / seen[0].hypot(seen[1]).hypot(seen[2])).powi(2);
        match self.parts[..] {
            _ if across > 1.0 - SLIVER => mean(1).reciprocal(),
            [a, b] if across > SLIVER && a.rank != b.rank => {
                let [host, guest] = if a.rank < b.rank { [a, b] } else { [b, a] };
                let both = [host, guest].map(|part| &media[part.medium]);
                grain::smoothed(both, guest.share, across, self.dx)
            }
            _ if across > SLIVER => {
                PoleResidue::sum([(across, &mean(1).reciprocal()), (1.0 - across, &mean(0))])
            }
            _ => mean(0),
        }
    }

    /// For a 2-D cell. `None` for a level or upright interface, for a film, and where three media
    /// meet.
    pub fn split(&self) -> Option<Split> {
        let [Part { medium: first, share, .. }, Part { medium: second, .. }] = self.parts[..]
        else {
            return None;
        };
        let slices = &self.sheets[0].slices;
        let own = |interval: &(Coat, f64)| interval.0.medium as usize == first;
        let is_first =
            |interval: Option<(Coat, f64)>| f64::from(interval.as_ref().is_some_and(own));
        let rise = |slice: &'a Slice| {
            slice.share
                * (is_first(self.intervals(slice).next_back())
                    - is_first(self.intervals(slice).next()))
        };
        let width = |slice| -> f64 { self.intervals(slice).filter(own).map(|p| p.1).sum() };
        let down = width(slices.last()?) - width(slices.first()?);
        let normal = [slices.iter().map(rise).sum(), down];
        let (length, seen) = (normal[0].hypot(normal[1]), self.outline());
        let slanted = (normal[0] * normal[1]).abs() > 0.01 * length * length;
        let single = length > 0.9 * seen[0].hypot(seen[1]);
        (slanted && single).then_some(Split {
            media: [first, second],
            share: share.min(1.0),
            normal,
        })
    }
}

/// The length between `left` and `right` over which two lines differ.
fn unlike(a: &Paint, b: &Paint, left: f64, right: f64) -> f64 {
    let start = |paint: &Paint, k: usize| paint.get(k).map_or(f64::INFINITY, |p| p.0);
    let (mut i, mut k) = (paint_at(a, left), paint_at(b, left));
    let (mut x, mut length) = (left, 0.0);
    while x < right {
        let ends = [start(a, i + 1), start(b, k + 1)];
        let next = right.min(ends[0]).min(ends[1]);
        length += if a[i].1.medium == b[k].1.medium { 0.0 } else { next - x };
        (x, i, k) = (next, i + usize::from(ends[0] <= next), k + usize::from(ends[1] <= next));
    }
    length
}
