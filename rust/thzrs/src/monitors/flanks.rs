//! Which nodes of a staggered component are recorded, to give its value on the grid's nodes.
//!
//! A component that lies half a cell off along an axis has two flanks there, the one before a node
//! and the one after. Its value on the node is the mean of all its flanks: 1, 2 or 4.

use crate::discretize::Grid;
use crate::engine::{Component, Lattice, Nodes, Sink};

/// Nodes along x, y and z. Values on them are by z, y and x.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Patch(pub [Nodes; 3]);

impl Patch {
    pub fn size(self) -> usize {
        self.0.iter().map(|nodes| nodes.count).product()
    }

    pub fn with(mut self, axis: usize, nodes: Nodes) -> Self {
        self.0[axis] = nodes;
        self
    }

    /// The nodes along y and z of each row.
    pub fn rows(self) -> impl Iterator<Item = [usize; 2]> {
        let [_, y, z] = self.0;
        z.iter().flat_map(move |k| y.iter().map(move |j| [j, k]))
    }

    /// How far apart the values of neighbours along an axis are.
    pub fn pitch(self, axis: usize) -> usize {
        self.0[..axis].iter().map(|nodes| nodes.count).product()
    }

    /// The place of a node's value, if it is one of these.
    pub fn find(self, node: [usize; 3]) -> Option<usize> {
        (0..3).map(|axis| Some(self.0[axis].find(node[axis])? * self.pitch(axis))).sum()
    }

    /// The place of each node's value among those of a patch that holds them all.
    fn places_in(self, whole: Self) -> impl Iterator<Item = usize> {
        let x = self.0[0];
        let step = x.stride / whole.0[0].stride;
        self.rows().flat_map(move |[j, k]| {
            let first = whole.find([x.start, j, k]).expect("a flank is recorded");
            (0..x.count).map(move |i| first + i * step)
        })
    }
}

/// One component around the nodes of a patch.
pub(super) struct Flanks {
    pub component: Component,
    /// The nodes of each lattice.
    pub recorded: Vec<Patch>,
    /// The nodes of each flank, and the number of the lattice that holds them.
    flanks: Vec<(Patch, usize)>,
}

impl Flanks {
    pub fn new(grid: &Grid, component: Component, patch: Patch) -> Self {
        Self::along(grid, component, patch, 0..3)
    }

    /// The flanks along some axes alone. Along the others the component stays where it lies.
    pub fn along(
        grid: &Grid,
        component: Component,
        patch: Patch,
        axes: impl IntoIterator<Item = usize>,
    ) -> Self {
        let (mut recorded, mut flanks) = (vec![patch], vec![(patch, 0)]);
        for axis in axes.into_iter().filter(|&axis| is_staggered(grid, component, axis)) {
            let after = patch.0[axis];
            let before = Nodes { start: after.start - 1, ..after };
            // Checkpoints of 1-D and 2-D runs hold a lattice for each flank.
            let joined = grid.z.is_some() && (after.stride <= 2 || after.count == 1);
            let both = Nodes::consecutive(before.start, (after.count - 1) * after.stride + 2);
            let parts = if joined { &[both][..] } else { &[before, after] };
            let split = |(flank, lattice): (Patch, usize)| {
                let first = lattice * parts.len();
                [(flank.with(axis, before), first), (flank, first + parts.len() - 1)]
            };
            flanks = flanks.into_iter().flat_map(split).collect();
            let each = |whole: Patch| parts.iter().map(move |&part| whole.with(axis, part));
            recorded = recorded.into_iter().flat_map(each).collect();
        }
        Self { component, recorded, flanks }
    }

    pub fn count(&self) -> usize {
        self.flanks.len()
    }

    pub fn lattices(&self, grid: &Grid, sink: &Sink) -> Vec<Lattice> {
        let lattice = |&Patch([x, y, z]): &Patch| Lattice {
            planes: z,
            ..grid.lattice(self.component, x, y, sink.clone())
        };
        self.recorded.iter().map(lattice).collect()
    }

    /// One flank's value at each node, in one sample or frequency of the lattices' values.
    pub fn values<T: Copy>(
        &self,
        flank: usize,
        records: &[Vec<T>],
        frame: usize,
    ) -> impl Iterator<Item = T> {
        let (nodes, lattice) = self.flanks[flank];
        let whole = self.recorded[lattice];
        let values = &records[lattice][frame * whole.size()..];
        nodes.places_in(whole).map(move |place| values[place])
    }
}

/// Whether the grid has an axis, and a component lies between its nodes.
pub(super) fn is_staggered(grid: &Grid, component: Component, axis: usize) -> bool {
    grid.axes()[axis].is_some() && component.offset()[axis] != 0.0
}
