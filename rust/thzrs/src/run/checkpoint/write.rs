//! Writing a checkpoint, a row at a time.

use std::io::{self, Write};
use std::ops::Range;

use super::chunks::ChunkWriter;
use super::names::{LEVELS, Line};
use super::root::{Patient, ToRoot};
use super::settings::{STEP, settings};
use crate::engine::{Level, Real, RowLayout, Sink};
use crate::error::{Error, Result};
use crate::model::Polarization;
use crate::run::solver::{AnySolver, Solver, in_its_precision};
use crate::run::state::State;

/// So many zeros in a row are left out, since whatever is missing is zero.
const GAP: usize = 16;

/// Every rank must call it. All but the root leave `out` alone.
pub(crate) fn write(state: &mut State, out: impl Write) -> Result<()> {
    let ranks = state.options.ranks.clone();
    let written = if !ranks.is_root() {
        let mut out = ChunkWriter::continuing(ToRoot::new(&ranks));
        put_own(&mut out, state).and_then(|()| out.out.end(out.written))
    } else if ranks.count() == 1 {
        put_all(out, state)
    } else {
        let mut out = Patient { out, error: None };
        put_all(&mut out, state).and(out.error.map_or(Ok(()), Err))
    };
    written.map_err(|error| Error::System(format!("The checkpoint could not be written: {error}.")))
}

fn put_all(out: impl Write, state: &mut State) -> io::Result<()> {
    let mut out = ChunkWriter::new(out)?;
    for (name, values) in settings(state) {
        out.put(&name, &[0], &values)?;
    }
    out.put(STEP, &[0], &[state.step as f64])?;
    out.put(LEVELS, &[0], &state.stop.levels)?;
    put_own(&mut out, state)?;
    for rank in 1..state.options.ranks.count() {
        out.written += ToRoot::copy(&state.options.ranks, rank, &mut out.out)?;
    }
    out.finish()
}

/// The nodes that this rank owns, and what it has recorded.
fn put_own(out: &mut ChunkWriter<impl Write>, state: &mut State) -> io::Result<()> {
    let (grid, polarization) = (&state.mesh.grid, state.simulation.source.polarization);
    let line = |y, z| match (&grid.x, &grid.z) {
        (None, _) => Line::Depth,
        (_, along_z) => Line::Row { y, z: along_z.as_ref().map(|_| z) },
    };
    in_its_precision!(&mut state.solver, solver => {
        put_fields(out, solver, line, polarization)?;
        for (record, (name, lattice)) in state.lattices.iter().enumerate() {
            if let Sink::Dft { .. } = lattice.sink {
                put_dft(out, solver, name, [record, lattice.rows.count])?;
            } else {
                out.put(name, &[0], solver.records.samples_mut(record))?;
            }
        }
    });
    Ok(())
}

fn put_fields<T: Real>(
    out: &mut ChunkWriter<impl Write>,
    solver: &mut Solver<T, impl Level<T>>,
    line: impl Fn(usize, usize) -> Line,
    polarization: Polarization,
) -> io::Result<()> {
    let own = &solver.subdomain;
    let nodes = (own.x.owned(), own.x.cell(own.x.owned().start));
    for (y, z) in (0..own.rows).flat_map(|y| own.z.owned().map(move |z| (y, z))) {
        let row = solver.engine.row_mut(y, own.z.cell(z)).expect("the row is in the box");
        put_line(out, line(y, z), row, nodes.clone(), polarization)?;
    }
    // Every rank has these, and they are alike.
    for auxiliary in Line::auxiliary(if solver.ranks.is_root() { solver.sides.len() } else { 0 }) {
        let Line::Auxiliary { side, line } = auxiliary else { unreachable!() };
        let row = solver.sides[side].line_mut(line);
        let nodes = (0..row.0.cells(), 0);
        put_line(out, auxiliary, row, nodes, polarization)?;
    }
    Ok(())
}

/// Writes some nodes of a line, which begin in the cell `skipped` of a row.
fn put_line<T: Real>(
    out: &mut ChunkWriter<impl Write>,
    line: Line,
    (row, storage): (&dyn RowLayout, &mut [T]),
    (nodes, skipped): (Range<usize>, usize),
    polarization: Polarization,
) -> io::Result<()> {
    for variable in row.variables() {
        let mut values = vec![T::zeroed(); row.cells()];
        for (cells, first) in row.places(variable) {
            values[cells.clone()].copy_from_slice(&storage[first..][..cells.len()]);
        }
        let values = &values[skipped..][..nodes.len()];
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
            out.put(&name, &[&leading[..], &[nodes.start + start]].concat(), &values[start..end])?;
        }
    }
    Ok(())
}

fn put_dft<T: Real>(
    out: &mut ChunkWriter<impl Write>,
    solver: &mut Solver<T, impl Level<T>>,
    name: &str,
    [record, rows]: [usize; 2],
) -> io::Result<()> {
    let own = solver.records.sums(record);
    for (row, sums) in (0..rows).flat_map(|row| own.iter().map(move |sums| (row, sums))) {
        let held = solver.engine.dft_mut(sums.record, row).expect("the row is in the lattice");
        let values = sums.values.clone().map(|value| sums.sign * held[sums.index(value)]);
        out.put(name, &[row, sums.values.start], &values.collect::<Vec<_>>())?;
    }
    Ok(())
}
