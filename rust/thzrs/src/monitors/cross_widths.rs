//! Cross-sections in 2-D, which are widths, and the far field. Both come from Fz alone.
//!
//! Fz is recorded on both ends of each edge that leaves a box around the extent. The scattered
//! field u is Fz less that of the bare layers. With m the medium of an edge, the grid conserves
//!
//! ```text
//! power ∝ Σ Im(u_in*·u_out)/m
//! ```
//!
//! Far away in a uniform medium, `u = F·exp(ikρ)/√ρ`. Green's theorem with the grid's plane wave
//! `v = exp(−ik·r)` is the near-to-far-field transformation:
//!
//! ```text
//! F = exp(iπ/4)/√(8πk) · Σ (u_in·v_out − u_out·v_in)
//! ```

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use num_complex::Complex64;
use rayon::prelude::*;

use super::readout::{Readout, Records};
use super::recording::{CrossSections, Recording};
use super::steady::{amplitudes, bare_layers, dft_sink};
use crate::discretize::{Discretization, Grid, grid_frequency, on_cells};
use crate::engine::{Component, Lattice, Nodes};
use crate::error::{Result, ensure};
use crate::model::{Area, Directions, Simulation};

/// For each side of the box: the nodes inside it, those outside, and the field between them.
fn faces(grid: &Grid) -> [([[Nodes; 2]; 2], Component); 4] {
    let x = grid.x.as_ref().expect("only a scene has cross-sections");
    let [across, down] =
        [x, &grid.y].map(|a| Nodes::consecutive(a.total.start + 1, a.total.len() - 2));
    let ends = |nodes: Nodes| {
        let last = nodes.start + nodes.count - 1;
        [[nodes.start, nodes.start - 1], [last, last + 1]]
            .map(|end| end.map(|k| Nodes::consecutive(k, 1)))
    };
    let [top, bottom] = ends(down).map(|rows| (rows.map(|row| [across, row]), Component::Fx));
    let [left, right] =
        ends(across).map(|columns| (columns.map(|column| [column, down]), Component::Fy));
    [top, bottom, left, right]
}

pub(super) fn lattices(
    area: &Area,
    directions: &Directions,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    ensure!(
        directions.azimuths.is_none(),
        "The far field of a 2-D scene lies in its plane, and has no azimuths. Leave them out, or \
         give the scene a z."
    );
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    let lines = faces(grid).into_iter().flat_map(|(lines, _)| lines);
    Ok(lines.map(|[x, y]| grid.lattice(Component::Fz, x, y, sink.clone())).collect())
}

/// One edge at one frequency. Each pair is for its inner end and its outer one.
struct Edge {
    points: [[f64; 2]; 2],
    total: [Complex64; 2],
    scattered: [Complex64; 2],
    medium: f64,
}

pub(super) fn finish(
    area: &Area,
    angles: &[f64],
    readout: &Readout,
    records: Records,
) -> Recording {
    let (mesh, grid) = (readout.mesh, &readout.discretization.grid);
    let x = grid.x.as_ref().expect("only a scene has cross-sections");
    let recorded = faces(grid)
        .map(|face| (face, [(); 2].map(|()| amplitudes(area, Component::Fz, readout, records))));
    let stack = readout.simulation.stack();
    let uniform = stack.media.iter().all(|medium| medium == stack.ambient());
    let mut found = CrossSections {
        frequency: area.frequencies.clone(),
        scattering: Vec::new(),
        absorption: Vec::new(),
        angle: if uniform { angles.to_vec() } else { Vec::new() },
        azimuth: Vec::new(),
        far_field: Vec::new(),
    };
    for (f, &frequency) in area.frequencies.iter().enumerate() {
        let (bare, omega) = (bare_layers(readout, frequency), TAU * frequency);
        let mut edges = Vec::new();
        for ((lines, between), values) in &recorded {
            let count = lines[0][0].count * lines[0][1].count;
            for k in 0..count {
                let nodes =
                    lines.map(|line| line.map(|nodes| nodes.start + k.min(nodes.count - 1)));
                let points = nodes.map(|[i, j]| [x.position(i as f64), grid.y.position(j as f64)]);
                let total = [0, 1].map(|end| values[end][f * count + k] / readout.scale);
                let scattered = [0, 1]
                    .map(|end| total[end] - bare.at(Component::Fz, points[end][0], nodes[end][1]));
                let [i, j] = [0, 1].map(|axis| nodes[0][axis].min(nodes[1][axis]));
                edges.push(Edge {
                    points,
                    total,
                    scattered,
                    medium: mesh.medium(*between, i, j).at(omega).re,
                });
            }
        }
        let [along, down] = bare.wavenumbers.map(|k| (k * grid.dx).sin());
        let intensity = along.hypot(down) / mesh.medium(Component::Fx, 0, 0).at(omega).re / grid.dx;
        let leaving = |field: fn(&Edge) -> [Complex64; 2]| -> f64 {
            edges.iter().map(|edge| (field(edge)[0].conj() * field(edge)[1]).im / edge.medium).sum()
        };
        found.scattering.push(leaving(|edge| edge.scattered) / intensity);
        found.absorption.push(-leaving(|edge| edge.total) / intensity);

        let wavenumber = stack.ambient().eps_inf().sqrt() * grid_frequency(frequency, grid.dt);
        let far = |angle: &f64| {
            let [kx, ky] = [angle.sin(), angle.cos()].map(|k| on_cells(k * wavenumber, grid.dx));
            let term = |edge: &Edge| {
                let [inner, outer] = edge.points.map(|[x, y]| Complex64::cis(-kx * x - ky * y));
                edge.scattered[0] * outer - edge.scattered[1] * inner
            };
            edges.iter().map(term).sum::<Complex64>()
                * Complex64::from_polar((8.0 * PI * wavenumber).sqrt().recip(), FRAC_PI_4)
        };
        found.far_field.par_extend(found.angle.par_iter().map(far));
    }
    Recording::CrossSections(found)
}
