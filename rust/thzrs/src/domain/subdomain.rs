//! How a grid is divided among ranks, and the box that each of them steps.

use std::ops::Range;

use super::fold::Fold;
use crate::engine::{BLOCK, Component};

/// The depths that a halo may have.
const HALOS: [usize; 7] = [2, 4, 8, 16, 32, 64, 128];
// These costs are in updates of one cell. They choose the split, and change no result.
/// Of a row before its first cell, which makes a split along z the first choice.
const ROW: f64 = 48.0;
/// Of fetching a cell from memory, and of filling one in a halo.
const PASS: f64 = 0.6;
const COPY: f64 = 3.0;
/// Of stopping to fill the halos, alone and with other ranks.
const PAUSE: [f64; 2] = [2e4, 2e5];

/// One axis, cut into parts.
#[derive(Debug, Clone)]
pub(crate) struct Split {
    pub fold: Fold,
    /// This rank's part, and how many there are.
    pub(super) part: usize,
    pub(super) parts: usize,
    halo: usize,
    /// A box has a multiple of this many cells.
    multiple: usize,
    /// The place of the axis in a component's offset.
    axis: usize,
}

/// Neighbouring cells of a box that take their values from neighbouring nodes of one part.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Stretch {
    /// The first of the cells.
    pub cell: usize,
    pub nodes: Range<usize>,
    /// Cells behind a mirror have none, and are never filled.
    pub owner: Option<usize>,
    /// Whether the cells are those nodes themselves, and no halo.
    pub own: bool,
}

impl Stretch {
    /// The cell that one of its nodes fills, or the end of its cells for the end of its nodes.
    pub fn cell_of(&self, node: usize) -> usize {
        self.cell + node - self.nodes.start
    }
}

impl Split {
    pub(super) fn is_staggered(&self, component: Component) -> bool {
        component.offset()[self.axis] != 0.0
    }

    /// Whether a component changes its sign across the mirror.
    pub(super) fn is_odd(&self, component: Component) -> bool {
        self.fold.is_odd(self.is_staggered(component))
    }

    /// Whether a component at a node lies behind a mirror.
    pub fn is_image(&self, component: Component, node: usize) -> bool {
        self.fold.image(node as isize, self.is_staggered(component)).flipped
    }

    /// The same axis, as another part has it.
    pub(super) fn of(&self, part: usize) -> Self {
        Self { part, ..self.clone() }
    }

    /// The greatest size that any part has.
    fn most(&self, size: fn(&Self) -> usize) -> usize {
        (0..self.parts).map(|part| size(&self.of(part))).max().unwrap_or(0)
    }

    fn cut(&self, part: usize) -> usize {
        let kept = self.fold.kept();
        kept.start + (part * kept.len()).div_ceil(self.parts)
    }

    /// The nodes that this part owns. There are none if there are more parts than nodes.
    pub fn owned(&self) -> Range<usize> {
        self.cut(self.part)..self.cut(self.part + 1)
    }

    pub(super) fn owner(&self, node: usize) -> usize {
        let kept = self.fold.kept();
        (node - kept.start) * self.parts / kept.len()
    }

    /// The nodes of its box. Along a period they run on past the ends of the axis.
    pub fn span(&self) -> Range<isize> {
        let (owned, halo) = (self.owned(), self.halo as isize);
        let (start, end) = (owned.start as isize - halo, owned.end as isize + halo);
        let rounded = |length: isize| (length as usize).next_multiple_of(self.multiple) as isize;
        if self.fold.wraps() {
            return start..start + rounded(end - start);
        }
        // The first and last planes along z have no difference across their outer faces.
        let spare = isize::from(self.fold.mirror.is_some() && self.axis == 2);
        let (kept, is_periodic) = (self.fold.kept(), self.fold.period.is_some());
        let low = kept.start as isize - spare;
        let high = kept.end as isize + if is_periodic { spare } else { 0 };
        let length = rounded(end.min(high) - start.max(low));
        let start = start.max(low).min(high - length).max(if is_periodic { low } else { 0 });
        start..start + length
    }

    /// The cells in its box.
    pub fn len(&self) -> usize {
        self.span().len()
    }

    /// The cell of the box that holds a node that this part owns.
    pub fn cell(&self, node: usize) -> usize {
        (node as isize - self.span().start) as usize
    }

    /// Where each cell of the box has its values from.
    pub(super) fn stretches(&self) -> Vec<Stretch> {
        let (mut stretches, fold) = (Vec::<Stretch>::new(), &self.fold);
        for (cell, at) in self.span().enumerate() {
            let is_itself = !fold.wraps() && (0..fold.cells as isize).contains(&at);
            let node = if is_itself { at as usize } else { fold.wrapped(at) };
            let is_kept = fold.wraps() || (is_itself && fold.kept().contains(&node));
            let owner = is_kept.then(|| self.owner(node));
            let own = owner == Some(self.part) && node as isize == at;
            match stretches.last_mut() {
                Some(last) if (last.nodes.end, last.owner, last.own) == (node, owner, own) => {
                    last.nodes.end += 1;
                }
                _ => stretches.push(Stretch { cell, nodes: node..node + 1, owner, own }),
            }
        }
        stretches
    }
}

/// One rank's share of a grid. Ranks are numbered along x first.
#[derive(Debug, Clone)]
pub(crate) struct Subdomain {
    /// Along the engine's rows.
    pub x: Split,
    pub z: Split,
    /// The engine's rows in each plane.
    pub rows: usize,
    /// Along x and along z.
    pub(super) stretches: [Vec<Stretch>; 2],
}

impl Subdomain {
    /// The share of `rank` in the split that should be fastest, with `threads` threads to a rank.
    /// A test may give the depth of the `halo` instead.
    pub fn new(
        folds: [Fold; 2],
        rows: usize,
        [rank, ranks]: [usize; 2],
        threads: usize,
        halo: Option<usize>,
    ) -> Self {
        let split = |(along_x, halo): (usize, usize)| {
            let split = |fold: &Fold, part, parts, multiple, axis| Split {
                fold: fold.clone(),
                part,
                parts,
                halo,
                multiple,
                axis,
            };
            let x = split(&folds[0], rank % along_x, along_x, BLOCK, 0);
            let z = split(&folds[1], rank / along_x, ranks / along_x, 1, 2);
            Self { x, z, rows, stretches: Default::default() }
        };
        let usable = |&along_x: &usize| {
            ranks.is_multiple_of(along_x) && (folds[1].cells > 1 || along_x == ranks)
        };
        let halos = HALOS.map(|depth| halo.unwrap_or(depth));
        let all = (1..=ranks).filter(usable).flat_map(|along_x| halos.map(|halo| (along_x, halo)));
        let costed = all.map(split).map(|one| (one.cost(threads), one));
        let (_, mut best) = costed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("x can be cut");
        best.stretches = [&best.x, &best.z].map(Split::stretches);
        best
    }

    /// About how long the largest box takes for a step, in updates of one cell.
    fn cost(&self, threads: usize) -> f64 {
        let [all, halo] = self.largest_box();
        let lines = self.z.most(Split::len) as f64 * self.rows as f64;
        let (threads, shared) = (threads as f64, self.x.parts * self.z.parts > 1);
        // At each filling every thread has to fetch the box from memory again.
        let pause = PASS * threads * all + COPY * halo + threads * PAUSE[usize::from(shared)];
        all + ROW * lines + pause / self.x.halo as f64
    }

    /// The steps that a box can take between one filling of the halos and the next.
    pub fn steps_alone(&self) -> usize {
        let alone = self.x.parts * self.z.parts == 1;
        if alone && !self.x.fold.wraps() && !self.z.fold.wraps() { usize::MAX } else { self.x.halo }
    }

    pub(super) fn parts_of(&self, rank: usize) -> [usize; 2] {
        [rank % self.x.parts, rank / self.x.parts]
    }

    /// The size of the largest box, as a part of the whole grid or of one period.
    pub fn share(&self) -> f64 {
        let [x, z] = self.longest_sides().map(|cells| cells as f64);
        let whole =
            |Split { fold, .. }: &Split| fold.period.as_ref().map_or(fold.cells, Range::len) as f64;
        x / whole(&self.x) * z / whole(&self.z)
    }

    /// The most cells that any box has along x, and along z.
    pub fn longest_sides(&self) -> [usize; 2] {
        [&self.x, &self.z].map(|split| split.most(Split::len))
    }

    /// The cells of the largest box, and those among them that are halo.
    pub(super) fn largest_box(&self) -> [f64; 2] {
        let area = |size: fn(&Split) -> usize| self.x.most(size) as f64 * self.z.most(size) as f64;
        let [all, owned] = [area(Split::len), area(|split| split.owned().len())];
        [all, all - owned].map(|columns| columns * self.rows as f64)
    }
}
