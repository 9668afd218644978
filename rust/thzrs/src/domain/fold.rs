//! Which node of an axis stands for each of the others, under a period and a mirror.

use std::ops::Range;

use crate::engine::Wall;

/// A plane in which the field is its own image.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mirror {
    /// Where it lies, in half cells from node 0.
    pub plane: usize,
    /// Whether the components that lie on the nodes keep their sign. Those between the nodes do
    /// the opposite.
    pub even: bool,
}

/// The symmetries of one axis. With both, there is a second mirror half a period on.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fold {
    pub cells: usize,
    /// The nodes of one period.
    pub period: Option<Range<usize>>,
    pub mirror: Option<Mirror>,
}

/// The node that holds another's values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Image {
    pub node: usize,
    /// Whether it lies across a mirror.
    pub flipped: bool,
}

// Throughout, a `staggered` component is one that lies half a cell past its node on this axis.
impl Fold {
    /// An axis with no symmetry.
    pub fn open(cells: usize) -> Self {
        Self { cells, period: None, mirror: None }
    }

    /// Whether one end of the axis is filled from the other.
    pub(super) fn wraps(&self) -> bool {
        self.period.is_some() && self.mirror.is_none()
    }

    /// The nodes that have to be stepped.
    pub fn kept(&self) -> Range<usize> {
        match (&self.period, self.mirror) {
            (None, None) => 0..self.cells,
            (Some(period), None) => period.clone(),
            (None, Some(Mirror { plane, .. })) => plane / 2..self.cells,
            (Some(period), Some(Mirror { plane, .. })) => plane / 2..(plane + period.len()) / 2 + 1,
        }
    }

    /// The half cells by which a component lies past the mirror, within half a period either way.
    fn past_mirror(&self, node: isize, staggered: bool) -> Option<isize> {
        let past = 2 * node + isize::from(staggered) - self.mirror?.plane as isize;
        let period = self.period.as_ref().map(|period| period.len() as isize);
        Some(period.map_or(past, |period| (past + period - 1).rem_euclid(2 * period) + 1 - period))
    }

    /// The node of the period that a node repeats.
    pub(super) fn wrapped(&self, node: isize) -> usize {
        self.period.as_ref().map_or(node as usize, |period| {
            period.start + (node - period.start as isize).rem_euclid(period.len() as isize) as usize
        })
    }

    pub(super) fn image(&self, node: isize, staggered: bool) -> Image {
        match (self.past_mirror(node, staggered), self.mirror) {
            (Some(past), Some(Mirror { plane, .. })) => {
                Image { node: (plane + past.unsigned_abs()) / 2, flipped: past < 0 }
            }
            _ => Image { node: self.wrapped(node), flipped: false },
        }
    }

    /// The mirrors as walls of a box that begins at the node `start`.
    pub(super) fn walls(&self, start: isize) -> Option<[Wall; 2]> {
        let plane = self.mirror?.plane;
        let wall = |plane: usize| Wall {
            position: 0.5 * plane as f64 - start as f64,
            is_even: !self.is_odd(plane % 2 == 1),
        };
        Some([
            wall(plane),
            self.period.as_ref().map_or(Wall::NONE[1], |one| wall(plane + one.len())),
        ])
    }

    /// Whether a component changes its sign across the mirror.
    pub(super) fn is_odd(&self, staggered: bool) -> bool {
        self.mirror.is_some_and(|mirror| mirror.even == staggered)
    }

    pub(super) fn is_on_mirror(&self, node: usize, staggered: bool) -> bool {
        let far = self.period.as_ref().map(|period| period.len() as isize);
        self.past_mirror(node as isize, staggered)
            .is_some_and(|past| past == 0 || Some(past) == far)
    }

    /// How many nodes of the whole grid, or of one period, a node stands for.
    pub(super) fn weight(&self, node: usize, staggered: bool) -> f64 {
        if self.image(node as isize, staggered) != (Image { node, flipped: false }) {
            0.0
        } else if self.mirror.is_none() || self.is_on_mirror(node, staggered) {
            1.0
        } else {
            2.0
        }
    }
}
