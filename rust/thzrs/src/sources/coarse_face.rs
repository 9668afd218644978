//! The top TF/SF face under a round beam.
//!
//! A waveform for each node would not fit in memory. But the beam is smooth, so its waveforms are
//! kept on a coarse lattice and interpolated: along x into a line of the table for each coarse z,
//! and along z by the weights of the source terms. The lattice is anchored at the focus, and the
//! two sides of the beam along z share their lines. With `j` the first row of total field,
//!
//! ```text
//! Fx[j−1] −= Cx·incident Fz[j]        Fz[j] −= Cz·incident Fx[j−1]
//! Gz[j−1] += Cx·incident Gx[j]        Gx[j] += Cz·incident Gz[j−1]
//! ```

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use super::beam::{Beam, Line, Planes, Spot};
use super::beam_face::axes;
use super::round_focus::Round;
use super::tfsf_top;
use super::waveform::{Emitter, Instant};
use crate::discretize::{Axis, Grid, Mesh, Sampling};
use crate::engine::{AlongZ, Component, Injection, Nodes, Real, SourceTable, SourceTerm};
use crate::math::lagrange;
use crate::model::Pulse;

/// The lattice points that a node is interpolated from. Each along z costs a term on every plane.
const TAPS_X: usize = 8;
const TAPS_Z: usize = 6;
/// The steps that are interpolated at a time.
const BATCH: usize = 8;
/// Each incident component, and the one that it drives.
const DRIVES: [[Component; 2]; 4] = [
    [Component::Fz, Component::Fx],
    [Component::Fx, Component::Fz],
    [Component::Gx, Component::Gz],
    [Component::Gz, Component::Gx],
];

/// The nodes of an axis that are lit, and where they lie on a coarse lattice.
struct Lit {
    nodes: Nodes,
    /// In the lattice's spacings from its anchor.
    places: Vec<f64>,
}

impl Lit {
    fn new(axis: &Axis, offset: f64, anchor: f64, spacing: f64) -> Self {
        let nodes = tfsf_top::centred(axis, offset, 2, 1);
        let place = |node: usize| (axis.position(node as f64 + offset) - anchor) / spacing;
        Self { nodes, places: nodes.iter().map(place).collect() }
    }

    /// For each node, the first lattice point that it is interpolated from, and the weights.
    fn stencils<const N: usize>(&self) -> impl Iterator<Item = (isize, [f64; N])> {
        self.places.iter().map(|place| {
            let first = place.floor() as isize + 1 - N as isize / 2;
            (first, lagrange(place - first as f64))
        })
    }

    /// All the lattice points that are used.
    fn points(&self, taps: usize) -> RangeInclusive<isize> {
        let [low, high] = [0, self.places.len() - 1].map(|k| self.places[k].floor() as isize);
        low + 1 - taps as isize / 2..=high + taps as isize / 2
    }
}

/// One incident component on the lattice.
pub(super) struct Part {
    pub line: Line,
    driven: Component,
    odd: bool,
    x: Lit,
    z: Lit,
    /// How many spacings from the focus the first plane of `line` is.
    nearest: usize,
}

impl Part {
    /// The row that it drives.
    fn row(&self, grid: &Grid) -> usize {
        grid.y.total.start - usize::from(!self.driven.is_whole_step())
    }

    pub fn factor(&self, mesh: &Mesh) -> f64 {
        // Gz lies in the medium of Fx, and Gx in that of Fz.
        let like = if self.driven.is_whole_step() { Component::Fz } else { Component::Fx };
        let sign = if self.driven == like { -1.0 } else { 1.0 };
        sign * mesh.curl_factor(like, 0, self.row(&mesh.grid))
    }

    /// How many nodes the points of a plane of `line` each stand for.
    pub fn nodes_for_each(&self, plane: usize, dx: f64) -> f64 {
        let (points, distance) = (self.z.points(0), (self.nearest + plane) as isize);
        let sides = [distance, -distance].into_iter().filter(|m| points.contains(m)).count();
        self.line.element() / (dx * dx) * if distance == 0 { 1.0 } else { sides as f64 }
    }

    fn planes(&self) -> usize {
        self.line.points() / self.line.count
    }

    fn slots(&self) -> usize {
        self.planes() * self.x.nodes.count
    }

    fn terms(&self, grid: &Grid, slot: usize) -> Vec<SourceTerm> {
        let stencils: Vec<_> = self.z.stencils::<TAPS_Z>().collect();
        let term = |point: isize| {
            let start = stencils.partition_point(|(first, _)| first + TAPS_Z as isize <= point);
            let end = stencils.partition_point(|(first, _)| *first <= point);
            let sign = if self.odd { point.signum() as f64 } else { 1.0 };
            let weight =
                |(first, weights): &(isize, [f64; TAPS_Z])| sign * weights[point.abs_diff(*first)];
            let Nodes { start: left, count, .. } = self.x.nodes;
            let slot = slot + (point.unsigned_abs() - self.nearest) * count;
            (sign != 0.0 && start < end).then(|| SourceTerm {
                row: self.row(grid),
                component: self.driven,
                injection: Injection { cells: left..left + count, table: 0, slot },
                along_z: Some(AlongZ {
                    first: self.z.nodes.start + start,
                    weights: stencils[start..end].iter().map(weight).collect(),
                }),
            })
        };
        self.z.points(TAPS_Z).filter_map(term).collect()
    }
}

/// The four incident components of a beam, in the order of their waveforms and of their slots.
pub(super) fn parts(beam: &Beam, spot: Spot, pulse: &Pulse, grid: &Grid) -> [Part; 4] {
    let axes = axes(grid);
    let at = |frequency: f64| Round { beam, spot, frequency };
    // A radian to a spacing: where the beam has all but faded at the top of the band, and along
    // its axis wherever the pulse has anything.
    let [mut kx, kz] = at(pulse.band.1).bandwidth(2.5);
    kx = kx.max(at(1.5 * pulse.band.1).bandwidth(1.0)[0]);
    let [hx, hz] = [(kx, axes[0]), (kz, axes[1])]
        .map(|(k, axis)| (1.0 / k).min((axis.extent[1] - axis.extent[0]) / 8.0).max(grid.dx));
    DRIVES.map(|[component, driven]| {
        let [across, _, along] = component.offset();
        let x = Lit::new(axes[0], across, beam.focus[0], hx);
        let z = Lit::new(axes[1], along, spot.z, hz);
        let (columns, planes) = (x.points(TAPS_X), z.points(TAPS_Z));
        let distances = [*planes.start(), *planes.end()].map(isize::unsigned_abs);
        let nearest = if planes.contains(&0) { 0 } else { distances[0].min(distances[1]) };
        let count = distances[0].max(distances[1]) + 1 - nearest;
        let line = Line {
            left: beam.focus[0] + *columns.start() as f64 * hx,
            spacing: hx,
            count: columns.count(),
            depth: tfsf_top::depths(grid)[usize::from(!component.is_whole_step())],
            planes: Some(Planes { first: spot.z + nearest as f64 * hz, spacing: hz, count }),
            component,
        };
        Part { line, driven, odd: at(pulse.band.1).is_odd(component), x, z, nearest }
    })
}

/// The slots of the table that some parts fill.
pub(super) fn slots(parts: &[Part]) -> usize {
    parts.iter().map(Part::slots).sum()
}

/// Where those slots act, when they are table 0.
pub(super) fn terms(parts: &[Part], grid: &Grid) -> Vec<SourceTerm> {
    (0..parts.len()).flat_map(|k| parts[k].terms(grid, slots(&parts[..k]))).collect()
}

/// What fills a table from an emitter that holds the waveforms of the lattice.
pub(crate) struct CoarseFace {
    /// For each part, where each of its columns is interpolated from within a line.
    stencils: Vec<Vec<(usize, [f64; TAPS_X])>>,
    /// Each line's part, its waveforms, and its first slot.
    lines: Vec<(usize, Range<usize>, usize)>,
    pub slots: usize,
}

impl CoarseFace {
    pub(super) fn new(parts: &[Part]) -> Self {
        let (mut face, mut waveform) =
            (Self { stencils: Vec::new(), lines: Vec::new(), slots: 0 }, 0);
        for (k, part) in parts.iter().enumerate() {
            let start = *part.x.points(TAPS_X).start();
            let within = |(first, weights)| (start.abs_diff(first), weights);
            face.stencils.push(part.x.stencils().map(within).collect());
            for _ in 0..part.planes() {
                face.lines.push((k, waveform..waveform + part.line.count, face.slots));
                waveform += part.line.count;
                face.slots += part.x.nodes.count;
            }
        }
        face
    }

    /// `steps` count from the pulse's start.
    pub fn fill<T: Real>(
        &self,
        emitter: &Emitter,
        table: &mut SourceTable<T>,
        steps: Range<isize>,
        sampling: &Sampling,
    ) {
        table.clear(steps.len());
        let samples = Instant::samples(&steps, sampling);
        let sounding: Vec<_> = (self.lines.iter())
            .filter(|line| emitter.0[line.1.clone()].iter().any(|(_, w)| w.overlaps(&samples)))
            .collect();
        let instants: Vec<_> = steps.map(|step| Instant::new(step, sampling)).collect();
        for (batch, instants) in instants.chunks(BATCH).enumerate() {
            let interpolated = |(part, waveforms, _): &&(usize, Range<usize>, usize)| {
                let coarse = emitter.0[waveforms.clone()].iter().map(|(factor, wave)| {
                    std::array::from_fn(|k| instants.get(k).map_or(0.0, |at| factor * wave.at(at)))
                });
                let coarse: Vec<[f64; BATCH]> = coarse.collect();
                let node = |(first, weights): &(usize, [f64; TAPS_X])| {
                    coarse[*first..].iter().zip(weights).fold([0.0; BATCH], |sum, (at, weight)| {
                        std::array::from_fn(|k| sum[k] + weight * at[k])
                    })
                };
                self.stencils[*part].iter().map(node).collect::<Vec<_>>()
            };
            let lines: Vec<_> = sounding.par_iter().map(interpolated).collect();
            for ((.., slot), line) in sounding.iter().zip(lines) {
                for k in 0..instants.len() {
                    table.set_many(batch * BATCH + k, *slot, line.iter().map(|node| node[k]));
                }
            }
        }
    }
}
