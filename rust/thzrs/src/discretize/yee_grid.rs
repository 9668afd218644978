//! Where the nodes of the Yee grid lie.
//!
//! Nodes are anchored at the origin, so scenes of any extent share them, and the surface `y = 0`
//! always passes through the tangential electric field. From the extent outward an axis has a
//! few more cells of total field, a few of scattered field, and the CPML.

use std::ops::Range;

use crate::engine::{BLOCK, Component, Lattice, Nodes, Sink};
use crate::math::lagrange;

/// The cells that an axis has besides its extent and its CPML.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Margins {
    /// Cells of total field beyond the extent, which leave room for interpolation.
    pub total_field: usize,
    /// Cells of scattered field between those and the CPML.
    pub scattered_field: usize,
    /// The scattered field at the far end grows until the axis has a multiple of this many cells.
    pub multiple: usize,
    /// Whether x and z are [centred](Axis::centred), where a resumed run has decided that.
    pub centred: Option<[bool; 2]>,
}

impl Margins {
    pub const DEFAULT: Self =
        Self { total_field: 3, scattered_field: 4, multiple: BLOCK, centred: None };
}

/// A stretch of an axis whose cells are `density` times smaller than `dx`.
#[derive(Debug, Clone, Copy)]
struct Zone {
    position: f64,
    index: f64,
    density: f64,
}

/// The cell size along one direction, as a map between metres and cells from the origin.
#[derive(Debug, Clone)]
pub(crate) struct Ruler {
    dx: f64,
    /// The first zone also reaches back to minus infinity.
    zones: Vec<Zone>,
}

impl Ruler {
    pub fn even(dx: f64) -> Self {
        Self::graded(dx, &[], &[1.0])
    }

    /// `densities` has one entry before the first of the `edges`, and one after each.
    pub fn graded(dx: f64, edges: &[f64], densities: &[f64]) -> Self {
        let mut zones = vec![Zone { position: 0.0, index: 0.0, density: densities[0] }];
        for (&position, &density) in edges.iter().zip(&densities[1..]) {
            let last = zones[zones.len() - 1];
            let index = last.index + (position - last.position) * last.density / dx;
            zones.push(Zone { position, index, density });
        }
        Self { dx, zones }
    }

    pub fn cells(&self, position: f64) -> f64 {
        let zone = self.zones[self.zones[1..].partition_point(|p| p.position <= position)];
        zone.index + (position - zone.position) * zone.density / self.dx
    }

    fn metres(&self, cells: f64) -> f64 {
        let zone = self.zones[self.zones[1..].partition_point(|p| p.index <= cells)];
        zone.position + (cells - zone.index) * self.dx / zone.density
    }
}

/// The nodes along one direction. A node's number is that of its Fz; Fx or Fy may lie half a cell on.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    ruler: Ruler,
    /// The node number, whole or not, of the origin.
    origin: f64,
    pub cells: usize,
    pub extent: [f64; 2],
    /// The nodes that hold the total field. Along a period they are one period.
    pub total: Range<usize>,
    pub is_periodic: bool,
    /// Where the middle of the extent lies, in half cells, if the grid is its own image there.
    pub middle: Option<usize>,
}

impl Axis {
    /// `staggered` moves Fz half a cell off the origin. The extent must be of a countable size.
    pub fn new(
        ruler: Ruler,
        extent: [f64; 2],
        margins: Margins,
        pml_cells: usize,
        staggered: bool,
    ) -> Self {
        let first = (ruler.cells(extent[0]) + 1e-6).floor();
        let count = ((ruler.cells(extent[1]) - 1e-6).ceil() - first).max(0.0) as usize;
        let start = pml_cells + margins.scattered_field;
        let total = start..start + count + 2 * margins.total_field;
        let origin =
            (start + margins.total_field) as f64 - first - if staggered { 0.5 } else { 0.0 };
        let cells =
            (total.end + margins.scattered_field + pml_cells).next_multiple_of(margins.multiple);
        Self { ruler, origin, cells, extent, total, is_periodic: false, middle: None }
    }

    /// An axis whose extent is one period. It has no CPML, and the few nodes beyond the period,
    /// which leave room for interpolation, stand for those at its other end.
    pub fn periodic(ruler: Ruler, extent: [f64; 2], staggered: bool) -> Self {
        const SPARE: usize = 4;
        let first = (ruler.cells(extent[0]) + 1e-6).floor();
        let count = (ruler.cells(extent[1] - extent[0]).round() as usize).max(1);
        let origin = SPARE as f64 - first - if staggered { 0.5 } else { 0.0 };
        let (cells, total) = (count + 2 * SPARE + 1, SPARE..SPARE + count);
        let axis = Self { ruler, origin, cells, extent, total, is_periodic: true, middle: None };
        Self { middle: axis.half_cells_to_middle(), ..axis }
    }

    /// `None` unless the middle of the extent is on a node or halfway between two.
    fn half_cells_to_middle(&self) -> Option<usize> {
        let middle = self.index(self.extent[0]) + self.index(self.extent[1]);
        ((middle - middle.round()).abs() < 1e-8).then_some(middle.round() as usize)
    }

    /// The same cells, shared out so that the grid is its own image in the middle of the extent, if
    /// it can be. A mirror there then changes the field by no more than rounding.
    pub fn centred(self) -> Self {
        let Some(before) = self.half_cells_to_middle() else { return self };
        let middle = self.cells + (self.cells + before) % 2;
        let start = (middle - self.total.len()).div_ceil(2);
        let origin = self.origin + 0.5 * (middle as f64 - before as f64);
        Self { origin, total: start..middle - start + 1, middle: Some(middle), ..self }
    }

    /// With more cells of scattered field at the near end and at the far one.
    pub fn padded(self, [near, far]: [usize; 2], multiple: usize) -> Self {
        Self {
            origin: self.origin + near as f64,
            cells: self.cells + (near + far).next_multiple_of(multiple),
            total: self.total.start + near..self.total.end + near,
            ..self
        }
    }

    /// Its cells, or those of one period.
    pub fn length(&self) -> usize {
        if self.is_periodic { self.total.len() } else { self.cells }
    }

    pub fn index(&self, position: f64) -> f64 {
        self.origin + self.ruler.cells(position)
    }

    pub fn position(&self, index: f64) -> f64 {
        self.ruler.metres(index - self.origin)
    }

    pub fn positions(&self, nodes: Nodes) -> Vec<f64> {
        nodes.iter().map(|node| self.position(node as f64)).collect()
    }

    pub fn contains(&self, position: f64) -> bool {
        let index = self.index(position);
        index >= self.index(self.extent[0]) - 1e-3 && index <= self.index(self.extent[1]) + 1e-3
    }

    /// Every `stride`th node from the one nearest to `range[0]` to the one nearest to `range[1]`.
    pub fn nodes(&self, range: [f64; 2], stride: usize) -> Nodes {
        let [start, last] = range.map(|position| (self.index(position) + 0.500_001) as usize);
        Nodes { start, stride, count: (last - start) / stride + 1 }
    }

    /// Four nodes and the weights that interpolate them to a position. `offset` is how far past
    /// its node's number the field lies.
    pub fn stencil(&self, position: f64, offset: f64) -> (Nodes, [f64; 4]) {
        let index = self.index(position) - offset;
        let start = (index + 1e-6) as usize - 1;
        (Nodes::consecutive(start, 4), lagrange(index - start as f64))
    }
}

/// A 3-D grid, a 2-D one with no z, or a 1-D one with no x either.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    pub x: Option<Axis>,
    pub y: Axis,
    pub z: Option<Axis>,
    pub dx: f64,
    pub dt: f64,
}

impl Grid {
    /// The cells along y and along x.
    pub fn cells(&self) -> [usize; 2] {
        [self.y.cells, self.x.as_ref().map_or(1, Axis::length)]
    }

    /// Those that it has of x, y and z.
    pub fn axes(&self) -> [Option<&Axis>; 3] {
        [self.x.as_ref(), Some(&self.y), self.z.as_ref()]
    }

    /// The cells along z, of which a grid with no z has one.
    pub fn planes(&self) -> usize {
        self.z.as_ref().map_or(1, Axis::length)
    }

    /// The engine's rows, and the cells in each.
    pub fn shape(&self) -> [usize; 2] {
        self.x.as_ref().map_or([1, self.y.cells], |x| [self.y.cells, x.cells])
    }

    /// Where the engine keeps a field at `(x, y)`: its component, rows and cells. A 1-D grid is one
    /// row that runs along y, so what is Fx in the plane is that row's Fy.
    pub fn locate<N>(&self, component: Component, x: N, y: N) -> (Component, N, N) {
        match (&self.x, component) {
            (Some(_), _) => (component, y, x),
            (None, Component::Fz) => (Component::Fz, x, y),
            (None, _) => (Component::Fy, x, y),
        }
    }

    /// In the first plane of z.
    pub fn lattice(&self, component: Component, x: Nodes, y: Nodes, sink: Sink) -> Lattice {
        let (component, rows, columns) = self.locate(component, x, y);
        Lattice { component, rows, columns, planes: Nodes::consecutive(0, 1), sink }
    }

    pub fn x_positions(&self, nodes: Nodes) -> Vec<f64> {
        self.x.as_ref().map_or(vec![0.0], |x| x.positions(nodes))
    }
}
