//! The fields at a point, by cubic interpolation in space and time.

use super::components::components;
use super::readout::{Readout, Records};
use super::recording::{Recording, Trace};
use crate::discretize::Grid;
use crate::engine::{Component, Lattice, Nodes, Sink};
use crate::error::{Result, ensure, metres};
use crate::math::lagrange;

pub(super) fn lattices([x, y]: [f64; 2], z: Option<f64>, grid: &Grid) -> Result<Vec<Lattice>> {
    ensure!(
        grid.x.is_some() || x == 0.0,
        "A probe in a Stack is at x = {}, but a stack is solved at x = 0 alone. Put the probe \
         there, or use a Scene.",
        metres(x)
    );
    ensure!(
        grid.x.as_ref().is_none_or(|axis| axis.contains(x)) && grid.y.contains(y),
        "The probe at ({}, {}) is outside the scene. Move it, or widen the scene.",
        metres(x),
        metres(y)
    );
    ensure!(
        grid.z.is_some() || z.is_none(),
        "The probe has a z, and the scene has none. Give the probe (x, y), or the scene a z."
    );
    let z = z.unwrap_or(0.0);
    ensure!(
        grid.z.as_ref().is_none_or(|axis| axis.contains(z)),
        "The probe at z = {} is outside the scene. Move it, or widen the scene.",
        metres(z)
    );
    let lattice = |&component: &Component| {
        let (axes, offset) = (grid.axes(), component.offset());
        let [(columns, across), (rows, down), (planes, along)] = [0, 1, 2].map(|k| {
            let single = (Nodes::consecutive(0, 1), [1.0; 4]);
            axes[k].map_or(single, |axis| axis.stencil([x, y, z][k], offset[k]))
        });
        let lines = along[..planes.count].iter().flat_map(|a| down.iter().map(move |b| a * b));
        let weights = lines.flat_map(|a| across[..columns.count].iter().map(move |b| a * b));
        Lattice {
            planes,
            ..grid.lattice(component, columns, rows, Sink::Weighted(weights.collect()))
        }
    };
    Ok(components(grid).iter().map(lattice).collect())
}

pub(super) fn finish(readout: &Readout, records: Records) -> Recording {
    let (grid, clock) = (&readout.discretization.grid, &readout.clock);
    let trace = |(&component, raw): (&Component, Vec<f64>)| {
        let (field, factor) = readout.physical(component);
        let steps = 0..=clock.steps.map_or(raw.len() - 1, |steps| clock.lead + steps);
        let centred = lagrange::<4>(1.5);
        // The field that is stepped first is known half a step before their step's number.
        let value = |step: usize| {
            let first = step.saturating_sub(1).min(raw.len() - 4);
            let weights =
                if step == first + 1 { centred } else { lagrange((step - first) as f64 + 0.5) };
            raw[first..].iter().zip(weights).map(|(value, weight)| value * weight).sum()
        };
        let values = steps
            .map(|step| factor * if component.is_whole_step() { raw[step] } else { value(step) });
        (field, Trace { start: clock.time(0, grid.dt), step: grid.dt, values: values.collect() })
    };
    Recording::Probe(components(grid).iter().zip(records).map(trace).collect())
}
