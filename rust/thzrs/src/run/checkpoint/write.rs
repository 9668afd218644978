//! Writing a checkpoint, a row at a time.

use std::io::{self, Write};

use super::chunks::ChunkWriter;
use super::names::{LEVELS, Line};
use super::settings::{STEP, settings};
use crate::discretize::Grid;
use crate::engine::{Lattice, Level, Real, RowLayout, Sink};
use crate::error::{Error, Result};
use crate::model::Polarization;
use crate::run::solver::{AnySolver, Solver, in_its_precision};
use crate::run::state::State;

/// So many zeros in a row are left out, since whatever is missing is zero.
const GAP: usize = 16;

pub(crate) fn write(state: &mut State, out: impl Write) -> Result<()> {
    let write = || {
        let mut out = ChunkWriter::new(out)?;
        for (name, values) in settings(state) {
            out.put(&name, &[0], &values)?;
        }
        out.put(STEP, &[0], &[state.step as f64])?;
        out.put(LEVELS, &[0], &state.stop.levels)?;
        let (grid, polarization) = (&state.mesh.grid, state.simulation.source.polarization);
        in_its_precision!(&mut state.solver, solver => {
            put_fields(&mut out, solver, grid, polarization)?;
            put_records(&mut out, solver, &state.lattices)?;
        });
        out.finish()
    };
    write().map_err(|error| Error::System(format!("The checkpoint could not be written: {error}.")))
}

fn put_fields<T: Real>(
    out: &mut ChunkWriter<impl Write>,
    solver: &mut Solver<T, impl Level<T>>,
    grid: &Grid,
    polarization: Polarization,
) -> io::Result<()> {
    for y in 0..grid.shape()[0] {
        for z in 0..grid.planes() {
            let in_grid = Line::Row { y, z: grid.z.as_ref().map(|_| z) };
            let row = solver.engine.row_mut(y, z).expect("the row is in the grid");
            put_line(out, if grid.x.is_none() { Line::Depth } else { in_grid }, row, polarization)?;
        }
    }
    for auxiliary in Line::auxiliary(solver.sides.len()) {
        let Line::Auxiliary { side, line } = auxiliary else { unreachable!() };
        put_line(out, auxiliary, solver.sides[side].line_mut(line), polarization)?;
    }
    Ok(())
}

fn put_line<T: Real>(
    out: &mut ChunkWriter<impl Write>,
    line: Line,
    (row, storage): (&dyn RowLayout, &mut [T]),
    polarization: Polarization,
) -> io::Result<()> {
    for variable in row.variables() {
        let mut values = vec![T::zeroed(); row.cells()];
        for (cells, first) in row.places(variable) {
            values[cells.clone()].copy_from_slice(&storage[first..][..cells.len()]);
        }
        let (name, leading) = line.array(variable, polarization);
        let is_set = |value: &T| Into::<f64>::into(*value).to_bits() != 0;
        let mut end = 0;
        while let Some(zeros) = values[end..].iter().position(is_set) {
            let start = end + zeros;
            end = start + 1;
            while let Some(last) = values[end..values.len().min(end + GAP)].iter().rposition(is_set)
            {
                end += last + 1;
            }
            out.put(&name, &[&leading[..], &[start]].concat(), &values[start..end])?;
        }
    }
    Ok(())
}

fn put_records<T: Real>(
    out: &mut ChunkWriter<impl Write>,
    solver: &mut Solver<T, impl Level<T>>,
    lattices: &[(String, Lattice)],
) -> io::Result<()> {
    for (record, (name, lattice)) in lattices.iter().enumerate() {
        if let Sink::Dft { .. } = lattice.sink {
            for row in 0..lattice.rows.count {
                let sums = solver.engine.dft_mut(record, row).expect("the row is in the lattice");
                out.put(name, &[row, 0], sums)?;
            }
        } else {
            out.put(name, &[0], solver.engine.samples_mut(record))?;
        }
    }
    Ok(())
}
