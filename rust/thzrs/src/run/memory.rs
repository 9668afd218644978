//! How much memory a run will take, known before any of it is allocated.

use crate::discretize::{Discretization, Grid};
use crate::domain::Subdomain;
use crate::engine::{BLOCK, Lattice};
use crate::error::Result;
use crate::model::{Polarization, Simulation};
use crate::monitors::{self, Clock};
use crate::precision::Precision;
use crate::sources;

/// The bytes for each cell of the costliest rows.
pub(super) fn cell_bytes(simulation: &Simulation, precision: Precision) -> usize {
    let poles = simulation.stack().media.iter().map(|medium| medium.0.terms()).max();
    let fields = if simulation.z().is_some() { 6 } else { 3 };
    precision.bytes() * (fields + pole_sets(simulation) * poles.unwrap_or(0))
}

fn pole_sets(simulation: &Simulation) -> usize {
    match (simulation.z(), simulation.source.polarization) {
        (Some(_), _) => 3,
        (None, Polarization::Tm) => 2,
        (None, Polarization::Te) => 1,
    }
}

/// The bytes that inclusions' outlines add. A cut cell has the poles of the media that meet in
/// it, and makes its whole block keep coefficients for each cell.
fn outline_bytes(
    simulation: &Simulation,
    discretization: &Discretization,
    cells: f64,
    precision: Precision,
) -> f64 {
    let Some(scene) = simulation.scene() else { return 0.0 };
    let cut = scene.cut_cells(discretization.grid.dx).min(cells);
    let regions = scene.layers().chain(scene.included());
    let metals = &discretization.resolution.metals;
    let mut counts: Vec<usize> = regions.map(|region| metals.terms(region.medium)).collect();
    counts.sort_unstable();
    let sets = pole_sets(simulation) as f64;
    let meeting = counts.iter().rev().take(2).sum::<usize>() as f64;
    if scene.z.is_some() {
        // Cut nodes are gathered in blocks of their own, which are about half full. The blocks
        // that they leave keep coefficients for each cell.
        let values = 2.0 * (1.0 + 3.0 * 1.5 * meeting) + 4.0 * (1.0 + 2.0 * meeting);
        return sets * cut * (100.0 + values * precision.bytes() as f64);
    }
    // TM mixes a mean with a harmonic mean, whose poles are others.
    let poles = sets * meeting;
    // The fixed parts, for lists and their spare room, are measured.
    let for_cell = 80.0 + 24.0 * poles;
    let for_block = 600.0 + (1.0 + 3.0 * poles) * (BLOCK * precision.bytes()) as f64;
    sets * (cut * for_cell + cut.min(cells / BLOCK as f64) * for_block)
}

/// The peak memory of a run, in bytes: of the largest box, and of all that is recorded.
pub(super) fn estimate(
    simulation: &Simulation,
    discretization: &Discretization,
    own: &Subdomain,
    precision: Precision,
) -> Result<f64> {
    let Grid { dx, dt, .. } = discretization.grid;
    let [rows, columns] = discretization.grid.cells().map(|cells| cells as f64);
    let planes = discretization.grid.planes() as f64;
    let metals = &discretization.resolution.metals;
    let poles = if let Some(scene) = simulation.scene() {
        let regions = scene.layers().chain(scene.included());
        let (sum, most) = regions.fold((0.0, 0.0), |(sum, most): (f64, f64), region| {
            // What touches an edge carries on through the margin and the CPML.
            let along = |axis: usize| {
                let [low, high] = [region.bounds[0], region.bounds[1], region.z][axis];
                let ([from, to], cells) = (scene.extent()[axis], [columns, rows, planes][axis]);
                let ends = scene.touches(&region)[axis].into_iter().filter(|&end| end).count();
                (high - low) / dx + 0.5 * ends as f64 * (cells - (to - from) / dx)
            };
            let cells = along(0) * along(1) * scene.z.map_or(1.0, |_| along(2) / planes);
            let poles = metals.terms(region.medium) as f64;
            (sum + cells * poles, most.max(poles))
        });
        sum.min(most * rows * columns)
    } else {
        rows * simulation.stack().media.iter().map(|m| metals.terms(m)).max().unwrap_or(0) as f64
    };
    let pml = simulation.pml_cells as f64;
    let fields = if simulation.z().is_some() {
        // Four ψ in each slab. Those along x fill whole blocks.
        let along_x = ((simulation.pml_cells / BLOCK + 1) * BLOCK) as f64;
        rows * columns * (6.0 + 8.0 * (along_x / columns + pml / rows + pml / planes))
    } else {
        3.0 * rows * columns + 16.0 * pml * (rows + columns + 2.0)
    };
    let values = (fields + pole_sets(simulation) as f64 * poles) * planes;

    let pulse = &simulation.source.pulse;
    let steps = discretization
        .steps
        .map_or(pulse.duration() / dt + 2.0 * discretization.crossing, |n| n as f64);
    let clock = Clock { start: pulse.start, lead: 0, steps: discretization.steps };
    let lattices = monitors::lattices(simulation, discretization, &clock)?;
    // A recording is copied as it is gathered, and as it is finished.
    let recorded: f64 = lattices.iter().flatten().map(|l| 2.5 * Lattice::bytes(l, steps)).sum();
    let sources = sources::bytes(simulation, discretization, steps, precision);
    let outlines = outline_bytes(simulation, discretization, rows * columns * planes, precision);
    Ok((values * precision.bytes() as f64 + outlines) * own.share() + recorded + sources)
}
