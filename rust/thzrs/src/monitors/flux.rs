//! The mean Poynting flux, `½·Re(E × H*)`, through a line or a rectangle, or out of a box.

use super::readout::{Readout, Records};
use super::recording::{Flux, Recording};
use super::steady::{area_nodes, dft_sink};
use super::surface::{self, Sheet};
use crate::discretize::{Discretization, Grid};
use crate::engine::Lattice;
use crate::error::{Result, ensure};
use crate::model::{Area, Simulation};

fn sheets(area: &Area, grid: &Grid) -> Result<Vec<Sheet>> {
    let nodes = area_nodes(area, grid)?;
    let normal = area.ranges.iter().position(|range| range.is_some_and(|[low, high]| low == high));
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate().filter(|_| grid.z.is_some()) {
        ensure!(
            normal == Some(axis) || nodes.0[axis].count > 1,
            "A flux monitor's range of {name} is shorter than a cell, so no power would cross \
             it. Widen the range, or use a smaller dx."
        );
    }
    Ok(match normal {
        Some(normal) => surface::face(grid, nodes, normal, true),
        None => surface::closed(grid, nodes),
    })
}

pub(super) fn lattices(
    area: &Area,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    Ok(sheets(area, grid)?.iter().flat_map(|sheet| sheet.lattices(grid, &sink)).collect())
}

pub(super) fn finish(area: &Area, readout: &Readout, records: Records) -> Result<Recording> {
    let grid = &readout.discretization.grid;
    let mut power = vec![0.0; area.frequencies.len()];
    for sheet in sheets(area, grid)? {
        let fields = sheet.read(area, readout, records);
        for (f, sum) in power.iter_mut().enumerate() {
            *sum += sheet.power(grid, &fields.at(f));
        }
    }
    Ok(Recording::Flux(Flux { frequency: area.frequencies.clone(), power }))
}
