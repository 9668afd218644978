//! Maps of the steady fields and of the absorbed power density, averaged onto the grid's nodes.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::absorption::{losses, stepped};
use super::components::{components, electric, physical_field};
use super::flanks::Flanks;
use super::readout::{Readout, Records};
use super::recording::{FieldMap, Recording};
use super::region;
use super::steady::{Steady, area_nodes, bare_layers, dft_sink};
use crate::constants::VACUUM_PERMITTIVITY;
use crate::discretize::Discretization;
use crate::engine::Lattice;
use crate::error::Result;
use crate::model::{Area, Simulation};

pub(super) fn lattices(
    area: &Area,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    let nodes = area_nodes(area, grid)?;
    let each = |&component| Flanks::new(grid, component, nodes).lattices(grid, &sink);
    Ok(components(grid).iter().flat_map(each).collect())
}

pub(super) fn finish(area: &Area, readout: &Readout, records: Records) -> Result<Recording> {
    let (grid, polarization) =
        (&readout.discretization.grid, readout.simulation.source.polarization);
    let nodes = area_nodes(area, grid)?;
    let read =
        |&component| Steady::read(Flanks::new(grid, component, nodes), area, readout, records);
    let fields: Vec<_> = components(grid).iter().map(read).collect();

    let size = area.frequencies.len() * nodes.size();
    // A 2-D map is at the true frequency, which differs from the grid's by (ωΔt)²/12 or less.
    let omegas = |&f: &f64| if grid.z.is_some() { stepped(f, grid) } else { [TAU * f; 2] };
    let omegas: Vec<_> = area.frequencies.iter().map(omegas).collect();
    let mut absorbed = vec![0.0; size];
    let lossy = |field: &&Steady| electric(grid, polarization).any(|e| e == field.flanks.component);
    for field in fields.iter().filter(lossy) {
        let (losses, flanks) = (losses(field, &fields, &omegas, readout), &field.flanks);
        for (f, sums) in absorbed.chunks_mut(nodes.size()).enumerate() {
            let factor = 0.5 / flanks.count() as f64 * omegas[f][0] * VACUUM_PERMITTIVITY;
            for flank in 0..flanks.count() {
                let losses = flanks.values(flank, &losses, f);
                sums.iter_mut().zip(losses).for_each(|(sum, loss)| *sum += factor * loss);
            }
        }
    }

    let wanted = area.frequencies.iter().filter(|_| area.scattered);
    let bare: Vec<_> = wanted.map(|&frequency| bare_layers(readout, frequency)).collect();
    let on_nodes = |mut field: Steady| {
        field.take_out(&bare, readout);
        let (name, factor) = physical_field(field.flanks.component, polarization);
        let mut values = vec![Complex64::ZERO; size];
        for (f, sums) in values.chunks_mut(nodes.size()).enumerate() {
            field.add_mean(f, factor, sums);
        }
        (name, values)
    };
    let ([x, y, z], frequency) = (region::positions(grid, nodes), area.frequencies.clone());
    let fields = fields.into_iter().map(on_nodes).collect();
    Ok(Recording::FieldMap(FieldMap { frequency, x, y, z, fields, absorbed }))
}
