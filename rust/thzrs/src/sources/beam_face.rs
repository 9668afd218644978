//! The points at one depth where a beam's power is counted, or where a receiver looks.

use std::f64::consts::TAU;

use super::beam::{Beam, Line, Planes};
use super::beam_mode::round;
use super::{pickup, tfsf_top};
use crate::constants::LIGHT_SPEED;
use crate::discretize::{Axis, Discretization, Grid};
use crate::engine::{Component, Lattice, Nodes, Sink};
use crate::model::{Pulse, Scene};

/// The least number of points across a scene, so that the edge of a clipped beam is found.
const ACROSS: usize = 24;
/// By how much an inclusion's near field must have fallen, where it could pass for the beam.
const NEPERS: f64 = 8.0;

/// The nodes that a receiver looks at, and where they lie as it sees them.
#[derive(Clone)]
pub(super) struct Face {
    pub lattices: Vec<Lattice>,
    pub lines: Vec<Line>,
}

/// x and z.
pub(super) fn axes(grid: &Grid) -> [&Axis; 2] {
    [&grid.x, &grid.z].map(|axis| axis.as_ref().expect("a round beam is in 3-D"))
}

/// Where some nodes of a component lie.
fn line(grid: &Grid, component: Component, x: Nodes, z: Option<Nodes>, depth: f64) -> Line {
    let ([across, _, along], dx) = (component.offset(), grid.dx);
    let first = |axis: &Option<Axis>, nodes: Nodes, offset: f64| {
        axis.as_ref().map_or(0.0, |axis| axis.position(nodes.start as f64 + offset))
    };
    let planes = z.map(|z| Planes {
        first: first(&grid.z, z, along),
        spacing: z.stride as f64 * dx,
        count: z.count,
    });
    let (left, spacing) = (first(&grid.x, x, across), x.stride as f64 * dx);
    Line { left, spacing, count: x.count, depth, planes, component }
}

/// The spacings along x and z at which no wave up to a wavenumber aliases into a round beam.
fn spacings(beam: &Beam, pulse: &Pulse, grid: &Grid, wavenumber: f64) -> Option<[f64; 2]> {
    let own = round(beam, 1.5 * pulse.band.1)?.bandwidth(2.5);
    let widest = axes(grid).map(|axis| (axis.extent[1] - axis.extent[0]) / ACROSS as f64);
    Some([0, 1].map(|k| (TAU / (own[k] + wavenumber)).min(widest[k])))
}

/// The largest wavenumber that travels where a beam meets the grid.
fn travelling(beam: &Beam, pulse: &Pulse) -> f64 {
    TAU * 1.5 * pulse.band.1 * beam.gridded_index() / LIGHT_SPEED
}

/// The part of the top face through which a source enters.
pub(super) fn entrance(beam: &Beam, pulse: &Pulse, grid: &Grid) -> Vec<Line> {
    let (lit, depth) = (tfsf_top::columns(grid), tfsf_top::depths(grid)[0]);
    let Some(spacings) = spacings(beam, pulse, grid, travelling(beam, pulse)) else {
        let columns = Nodes::consecutive(lit.start, lit.len());
        return vec![line(grid, Component::Fz, columns, None, depth)];
    };
    let [x, planes] = [0, 1].map(|k| {
        let [low, high] = axes(grid)[k].extent;
        let width = high - low + 5.0 * grid.dx;
        let count = (width / spacings[k].max(grid.dx)).ceil();
        let first = 0.5 * (low + high - width + width / count);
        Planes { first, spacing: width / count, count: count as usize }
    });
    let (left, spacing, count, planes) = (x.first, x.spacing, x.count, Some(planes));
    [Component::Fz, Component::Gx]
        .map(|component| Line { left, spacing, count, depth, planes, component })
        .into()
}

impl Face {
    /// On a row, whose depth the receiver sees through `seen`.
    pub fn new(
        beam: &Beam,
        (scene, pulse): (&Scene, &Pulse),
        discretization: &Discretization,
        row: usize,
        seen: &dyn Fn(f64) -> f64,
    ) -> Self {
        let grid = &discretization.grid;
        let y = grid.y.position(row as f64);
        let ends = scene.included().flat_map(|region| region.bounds[1]);
        let gap = ends.map(|end| (end - y).abs()).fold(f64::MAX, f64::min).max(5.0 * grid.dx);
        let wavenumber = travelling(beam, pulse).hypot(NEPERS / gap);
        let Some(spacings) = spacings(beam, pulse, grid, wavenumber) else {
            let columns = pickup::columns(discretization, pulse, beam.gridded_index());
            return Self {
                lattices: vec![pickup::line(discretization, columns, row)],
                lines: vec![line(grid, Component::Fz, columns, None, seen(y))],
            };
        };
        let strides = spacings.map(|spacing| ((spacing / grid.dx) as usize).saturating_sub(1) | 1);
        let part = |component: Component| {
            let ([across, _, along], [x, z]) = (component.offset(), axes(grid));
            let columns = tfsf_top::centred(x, across, 0, strides[0]);
            let planes = tfsf_top::centred(z, along, 0, strides[1]);
            let (rows, sink) =
                (Nodes::consecutive(row, 1), Sink::Every(discretization.sampling.stride));
            let lattice = Lattice { component, rows, columns, planes, sink };
            (lattice, line(grid, component, columns, Some(planes), seen(y)))
        };
        let (lattices, lines) = [Component::Fz, Component::Gx].map(part).into_iter().unzip();
        Self { lattices, lines }
    }
}
