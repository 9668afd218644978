//! A line current or a dipole, spread over the nodes around it as a probe would gather them.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::excitation::Excitation;
use super::setup::Setup;
use super::waveform::{Emitter, SILENT, Synthesis, Waveform};
use crate::constants::VACUUM_IMPEDANCE;
use crate::discretize::Voxels;
use crate::engine::{AlongZ, Component, Injection, SourceTerm, medium_at};
use crate::model::Polarization;

/// The current, which flows between the whole steps at which the field that it drives is known.
fn current(setup: &Setup) -> Waveform {
    let (dt, sampling) = (setup.mesh.grid.dt, &setup.discretization.sampling);
    let synthesis = Synthesis::new(&setup.simulation.source.pulse, sampling, dt);
    synthesis
        .waveform(0.0, 1e-3 * SILENT, |bin| Complex64::cis(-PI * synthesis.frequencies[bin] * dt))
}

pub(super) fn line(setup: &Setup, position: [f64; 2]) -> Excitation {
    let Setup { simulation, discretization, mesh, .. } = *setup;
    let (grid, sampling, pulse) = (&mesh.grid, &discretization.sampling, &simulation.source.pulse);
    let current = current(setup);
    let (columns, across) =
        grid.x.as_ref().expect("only a scene has a line source").stencil(position[0], 0.0);
    let (rows, down) = grid.y.stencil(position[1], 0.0);
    let (mut slots, mut terms) = (Vec::new(), Vec::new());
    for (row, row_weight) in rows.iter().zip(down) {
        let cells = columns.start..columns.start + columns.count;
        let injection = Injection { cells, table: 0, slot: slots.len() };
        terms.push(SourceTerm::new(row, Component::Fz, injection));
        for (column, weight) in columns.iter().zip(across) {
            let factor = -row_weight * weight * mesh.curl_factor(Component::Fz, column, row);
            slots.push((factor, current.clone()));
        }
    }
    // The work done against the wave's own field, whose part in phase is ωΔt/4 of the current.
    let work = 0.25 * TAU * pulse.strongest * grid.dt * current.energy(sampling);
    let work = work * grid.planes() as f64;
    let energy = work / mesh.medium(Component::Fz, columns.start + 1, rows.start + 1).constant;
    let mut excitation = Excitation::new(setup, Emitter(slots), terms, energy, 10.0 * SILENT);
    let electric = simulation.source.polarization == Polarization::Te;
    excitation.scale = if electric { VACUUM_IMPEDANCE } else { 1.0 } / grid.dx;
    excitation
}

/// `E −= factor·η₀·Il/Δx²`, for the current moment `Il` along a unit vector.
pub(super) fn dipole(setup: &Setup, position: [f64; 3], direction: [f64; 3]) -> Excitation {
    let Setup { simulation, discretization, mesh, .. } = *setup;
    let (grid, current) = (&mesh.grid, current(setup));
    let (Some(voxels), Some(x), Some(z)) = (Voxels::new(simulation, grid), &grid.x, &grid.z) else {
        unreachable!("only a 3-D scene has a dipole");
    };
    let (mut slots, mut terms) = (Vec::new(), Vec::new());
    // Gx and Gy are −Ex and −Ey.
    let parts = [direction[0], direction[1], -direction[2]];
    for (component, part) in voxels.electric.into_iter().zip(parts).filter(|(_, p)| *p != 0.0) {
        let [(columns, across), (rows, down), (planes, along)] =
            [0, 1, 2].map(|k| [x, &grid.y, z][k].stencil(position[k], component.offset()[k]));
        for (plane, plane_weight) in planes.iter().zip(along) {
            for (row, row_weight) in rows.iter().zip(down) {
                let cells = columns.start..columns.start + columns.count;
                let injection = Injection { cells, table: 0, slot: slots.len() };
                let along_z = Some(AlongZ { first: plane, weights: [plane_weight].into() });
                terms.push(SourceTerm { row, component, injection, along_z });
                let strip = voxels.strip(component, row, plane);
                for (column, weight) in columns.iter().zip(across) {
                    let factor = mesh.time_step.curl_factor(medium_at(&strip, column));
                    slots.push((part * row_weight * weight * factor, current.clone()));
                }
            }
        }
    }
    // What it would radiate in a vacuum, by Larmor's formula.
    let (turn, courant) =
        (TAU * simulation.source.pulse.strongest * grid.dt, mesh.time_step.courant);
    let energy = turn * turn / (6.0 * PI * courant) * current.energy(&discretization.sampling);
    let mut excitation = Excitation::new(setup, Emitter(slots), terms, energy, 10.0 * SILENT);
    excitation.scale = VACUUM_IMPEDANCE / (grid.dx * grid.dx);
    excitation
}
