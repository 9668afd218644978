//! What a straight line through a scene meets: the plates and the films that its cells must suit.

use super::inclusion::Inclusion;
use super::medium::Medium;
use super::scene::Scene;
use super::solid::{Bounds, Solid};
use super::stack::Stack;

/// The inclusions that are looked at, and the lines that are drawn through each.
const LOOKED_AT: usize = 24;
const LINES: usize = 15;

/// From each position on, the medium there. The first position is the edge of the extent.
type Cut<'a> = Vec<(f64, &'a Medium)>;

/// The layers that a vertical line meets, and the depth of their first interface.
#[derive(PartialEq)]
pub(crate) struct Profile {
    pub stack: Stack,
    pub top: f64,
}

/// A piece of a medium between slanted or curved interfaces, and the media on either side.
pub(crate) struct Film<'a> {
    pub thickness: f64,
    pub media: [&'a Medium; 3],
}

impl Scene {
    /// The line that runs along `axis`, through a point.
    fn cut(&self, axis: usize, at: [f64; 3]) -> Cut<'_> {
        let (interfaces, media) = (self.stack.interfaces(), &self.stack.media);
        let mut cut: Cut = if axis != 1 {
            vec![(f64::MIN, &media[interfaces.partition_point(|&depth| depth <= at[1])])]
        } else {
            [f64::MIN].into_iter().chain(interfaces).zip(media).collect()
        };
        let number = |cut: &Cut, position: f64| cut.partition_point(|p| p.0 <= position) - 1;
        for one in &self.inclusions {
            for pair in one.solid.crossings(axis, at).windows(2) {
                let (from, to) = (pair[0].0, pair[1].0);
                let Some(label) = pair[0].1.filter(|_| f64::MIN < from && from < to) else {
                    continue;
                };
                let [first, last] = [from, to].map(|position| number(&cut, position));
                let after = cut[last].1;
                cut.splice(first + 1..=last, [(from, &one.media[label]), (to, after)]);
            }
        }
        let [low, high] = self.extent()[axis];
        let slack = 1e-9 * (high - low);
        let ends = cut.iter().skip(1).map(|next| next.0).chain([high]);
        let pieces = cut.iter().zip(ends).filter(|(p, end)| end.min(high) - p.0.max(low) > slack);
        let mut cut: Cut = pieces.map(|(p, _)| (p.0.max(low), p.1)).collect();
        cut.dedup_by(|next, kept| next.1 == kept.1);
        cut
    }

    /// The inclusions within the extent, with their bounds there, from the largest down.
    fn by_size(&self) -> Vec<(&Inclusion, Bounds)> {
        let clipped = |one| Some((one, self.within(Inclusion::outline(one))?));
        let mut all: Vec<_> = self.inclusions.iter().filter_map(clipped).collect();
        let size = |bounds: Bounds| -> f64 {
            bounds[..self.dimensions()].iter().map(|[low, high]| high - low).product()
        };
        all.sort_by(|a, b| size(b.1).total_cmp(&size(a.1)));
        all
    }

    /// The point that lies these parts of the way across some bounds.
    fn point(&self, bounds: Bounds, parts: [f64; 3]) -> [f64; 3] {
        let across = |k: usize| bounds[k][0] + parts[k] * (bounds[k][1] - bounds[k][0]);
        [across(0), across(1), if self.z.is_some() { across(2) } else { 0.0 }]
    }

    /// A point on one of the `LINES` along `axis`, which spread evenly over an inclusion.
    fn on_line(&self, one: &Inclusion, bounds: Bounds, axis: usize, line: usize) -> [f64; 3] {
        let part = |every: usize| ((line * every % LINES) as f64 + 0.51) / LINES as f64;
        match &one.solid {
            // A slanted rod or disc fills little of its bounds.
            Solid::Round(round) if self.within(one.outline()) == Some(one.outline()) => {
                round.point([1, 4, 7].map(|every| 1.1 * (part(every) - 0.5)))
            }
            _ => self.point(bounds, [part(1), part(if axis == 2 { 4 } else { 1 }), part(4)]),
        }
    }

    /// The distinct profiles at the two sides and through the largest inclusions.
    pub(crate) fn profiles(&self) -> Vec<Profile> {
        let sides = [1e-6, 1.0 - 1e-6].map(|part| self.point(self.extent(), [part, 0.5, 0.5]));
        let mut places = sides.to_vec();
        places.extend(self.by_size().iter().take(4).map(|(_, own)| self.point(*own, [0.5; 3])));
        let mut profiles = Vec::new();
        for cut in places.into_iter().map(|at| self.cut(1, at)).filter(|cut| cut.len() > 1) {
            let profile = Profile {
                stack: Stack {
                    media: cut.iter().map(|piece| piece.1.clone()).collect(),
                    thickness: cut[1..].windows(2).map(|pair| pair[1].0 - pair[0].0).collect(),
                },
                top: cut[1].0,
            };
            if !profiles.contains(&profile) {
                profiles.push(profile);
            }
        }
        profiles
    }

    /// How much the left and right sides of a 3-D scene change along z: the largest `∫ unlike dy`
    /// between a vertical line there and the one at the first z.
    pub(crate) fn change_along_sides(&self, unlike: impl Fn(&Medium, &Medium) -> f64) -> f64 {
        let mut solids = self.by_size();
        solids.retain(|(one, [x, ..])| {
            one.solid.extruded().is_none() && (x[0] == self.x[0] || x[1] == self.x[1])
        });
        let between = |a: &Cut, b: &Cut| -> f64 {
            let mut edges: Vec<f64> = a.iter().chain(b).map(|p| p.0).chain([self.y[1]]).collect();
            edges.sort_by(f64::total_cmp);
            let at = |cut: &Cut, y: f64| cut.partition_point(|p| p.0 <= y).saturating_sub(1);
            let piece = |y: &[f64]| (y[1] - y[0]) * unlike(a[at(a, y[0])].1, b[at(b, y[0])].1);
            edges.windows(2).map(piece).sum()
        };
        let mut most = 0.0f64;
        for side in [1e-6, 1.0 - 1e-6] {
            let [x, _, first] = self.point(self.extent(), [side, 0.5, 1e-6]);
            let reference = self.cut(1, [x, 0.0, first]);
            let parts = (0..=LINES).map(|line| (line as f64 + 0.51) / (LINES + 1) as f64);
            for bounds in solids.iter().take(LOOKED_AT).map(|one| one.1).chain([self.extent()]) {
                for [.., z] in parts.clone().map(|part| self.point(bounds, [part; 3])) {
                    most = most.max(between(&reference, &self.cut(1, [x, 0.0, z])));
                }
            }
        }
        most
    }

    /// The thinnest of the films that `matters` accepts, among those that most of the lines
    /// through some inclusion meet. So the tip of a wedge is none, and a small disc is one.
    pub(crate) fn thinnest_film(&self, matters: impl Fn(&Film) -> bool) -> Option<Film<'_>> {
        let thinner = |a: &Film, b: &Film| a.thickness.total_cmp(&b.thickness);
        let mut curved = self.by_size();
        curved.retain(|(one, _)| !one.solid.is_picture());
        let every = curved.len().div_ceil(LOOKED_AT).max(1);
        let typical = |(one, bounds, axis): (&Inclusion, Bounds, usize)| {
            let [from, to] = bounds[axis];
            let others = || (0..self.dimensions()).filter(move |&other| other != axis);
            let nudge =
                others().map(|k| 1e-5 * (bounds[k][1] - bounds[k][0])).fold(f64::MAX, f64::min);
            let on_line = |line: usize| {
                let at = self.on_line(one, bounds, axis, line);
                let nudged = |other: usize| {
                    self.cut(
                        axis,
                        [0, 1, 2].map(|k| if k == other { at[k] + nudge } else { at[k] }),
                    )
                };
                let (cut, beside): (_, Vec<_>) =
                    (self.cut(axis, at), others().map(nudged).collect());
                let film = |k: usize| {
                    let slope = |k: usize| {
                        beside
                            .iter()
                            .map(|near| (near[k].0 - cut[k].0) / nudge)
                            .fold(0.0, f64::hypot)
                    };
                    let (start, end, slopes) = (cut[k].0, cut[k + 1].0, [slope(k), slope(k + 1)]);
                    let media = [cut[k].1, cut[k - 1].1, cut[k + 1].1];
                    let own = start < to + nudge && end > from - nudge;
                    let thickness = (end - start) / slopes[0].min(slopes[1]).hypot(1.0);
                    // Where a solid touches a face, the gap around that point is thin in little area.
                    let is_gap = self.z.is_some() && !one.media.contains(cut[k].1);
                    let opens = is_gap && (slopes[0] - slopes[1]).abs() > 0.2;
                    let is_film = own && !opens && slopes[0].max(slopes[1]) > 0.02;
                    is_film.then_some(Film { thickness, media })
                };
                let alike = beside.iter().all(|near| near.len() == cut.len());
                let inner = if alike { cut.len().saturating_sub(1) } else { 0 };
                (1..inner).filter_map(film).filter(&matters).min_by(thinner)
            };
            let mut films: Vec<Film> = (0..LINES).filter_map(on_line).collect();
            films.sort_by(thinner);
            films.into_iter().nth(LINES / 2)
        };
        let lines = (curved.iter().step_by(every))
            .flat_map(|&(one, bounds)| (0..self.dimensions()).map(move |axis| (one, bounds, axis)));
        lines.filter_map(typical).min_by(thinner)
    }
}
