//! Reading a checkpoint of any version into a run.

use std::collections::HashMap;
use std::io::Read;

use rayon::ThreadPool;

use super::chunks::{Chunk, ChunkReader, MAGIC, VERSION, damaged, fill, foreign, refuse};
use super::names::{LEVELS, Line};
use super::settings::{STEP, Settings, adopt};
use super::version1::Version1;
use crate::discretize::Grid;
use crate::engine::{Lattice, Level, Real, RowLayout, Sink};
use crate::error::Result;
use crate::model::Polarization;
use crate::run::solver::{AnySolver, Solver, in_its_precision};
use crate::run::state::State;

enum Reader<R> {
    Version1(Version1<R>),
    Current(ChunkReader<R>),
}

pub(crate) fn restore(state: &mut State, pool: &ThreadPool, mut input: impl Read) -> Result<()> {
    let [mut magic, mut version] = [[0; 8]; 2];
    fill(&mut input, &mut magic)?;
    if magic != *MAGIC {
        return refuse("it is not a thzrs checkpoint");
    }
    fill(&mut input, &mut version)?;
    let mut reader = match u64::from_le_bytes(version) {
        1 => Reader::Version1(Version1::new(input)),
        VERSION => Reader::Current(ChunkReader::new(input)),
        _ => return refuse("it is from a newer thzrs"),
    };
    let mut settings = match &mut reader {
        Reader::Version1(reader) => reader.settings(&state.simulation)?,
        Reader::Current(reader) => read_settings(reader)?,
    };
    let step = match settings.remove(STEP).as_deref() {
        Some(&[step]) if (0.0..1e12).contains(&step) => step as usize,
        _ => return damaged(),
    };
    pool.install(|| adopt(state, &settings))?;

    let State { simulation, mesh, lattices, solver, stop, options, .. } = state;
    let polarization = simulation.source.polarization;
    in_its_precision!(solver, solver => {
        let sides = solver.sides.len();
        let mut target = Target::new(solver, lattices, &mut stop.levels, &mesh.grid, polarization);
        match reader {
            Reader::Version1(reader) => {
                let width = options.precision.bytes();
                let mut put = |chunk| target.put(chunk);
                reader.arrays(simulation, mesh, (sides, width), lattices, &mut put)?;
            }
            Reader::Current(mut reader) => {
                while let Some(chunk) = reader.next()? {
                    target.put(chunk)?;
                }
            }
        }
        target.check_records(step)?;
        pool.install(|| solver.engine.find_active_region());
    });
    state.step = step;
    Ok(())
}

fn read_settings(reader: &mut ChunkReader<impl Read>) -> Result<Settings> {
    let mut settings = Settings::new();
    while !settings.contains_key(STEP) {
        let Some(chunk) = reader.next()? else { return damaged() };
        let list = settings.entry(chunk.name.clone()).or_default();
        chunk.append_to(list)?;
    }
    Ok(settings)
}

/// A run at rest, which chunks are put into.
struct Target<'a, T, L> {
    solver: &'a mut Solver<T, L>,
    /// Each record's number and lattice, by its name.
    records: HashMap<&'a str, (usize, &'a Lattice)>,
    levels: &'a mut Vec<f64>,
    grid: &'a Grid,
    polarization: Polarization,
}

impl<'a, T: Real, L: Level<T>> Target<'a, T, L> {
    fn new(
        solver: &'a mut Solver<T, L>,
        lattices: &'a [(String, Lattice)],
        levels: &'a mut Vec<f64>,
        grid: &'a Grid,
        polarization: Polarization,
    ) -> Self {
        (0..lattices.len()).for_each(|record| solver.engine.samples_mut(record).clear());
        let records = lattices.iter().enumerate();
        let records = records.map(|(k, (name, lattice))| (name.as_str(), (k, lattice))).collect();
        Self { solver, records, levels, grid, polarization }
    }

    fn put(&mut self, chunk: Chunk) -> Result<()> {
        if chunk.name == LEVELS {
            return chunk.append_to(self.levels);
        }
        let Solver { engine, sides, .. } = self.solver;
        if let Some(&(record, lattice)) = self.records.get(chunk.name.as_str()) {
            let (Sink::Dft { .. }, &[row, start]) = (&lattice.sink, &chunk.start[..]) else {
                return chunk.append_to(engine.samples_mut(record));
            };
            let sums = engine.dft_mut(record, row);
            let Some(sums) = sums.and_then(|s| s.get_mut(start..start + chunk.values.len())) else {
                return foreign();
            };
            sums.copy_from_slice(&chunk.values);
            return Ok(());
        }
        let auxiliary = Line::auxiliary(sides.len()).find(|l| chunk.name.starts_with(&l.prefix()));
        let (line, [y, z]) = match (auxiliary, &chunk.start[..]) {
            (Some(auxiliary @ Line::Auxiliary { side, line }), _) => {
                return put_line(&chunk, auxiliary, sides[side].line_mut(line), self.polarization);
            }
            _ if self.grid.x.is_none() => (Line::Depth, [0, 0]),
            (_, &[.., y, _]) if self.grid.z.is_none() => (Line::Row { y, z: None }, [y, 0]),
            (_, &[.., z, y, _]) => (Line::Row { y, z: Some(z) }, [y, z]),
            _ => return foreign(),
        };
        let Some(row) = engine.row_mut(y, z) else { return foreign() };
        put_line(&chunk, line, row, self.polarization)
    }

    /// Refuses records that are not as long as `step` steps make them.
    fn check_records(self, step: usize) -> Result<()> {
        let complete = |&(record, lattice): &(usize, &Lattice)| {
            self.solver.engine.samples_mut(record).len() == lattice.values_after(step)
        };
        if self.records.values().all(complete) { Ok(()) } else { foreign() }
    }
}

/// Refuses a value that is not zero, and that the row has no place for.
fn put_line<T: Real>(
    chunk: &Chunk,
    line: Line,
    (row, storage): (&dyn RowLayout, &mut [T]),
    polarization: Polarization,
) -> Result<()> {
    let (&start, leading) = chunk.start.split_last().expect("a chunk has an axis");
    let count_set = |values: &[f64]| values.iter().filter(|&&value| value != 0.0).count();
    let mut unplaced = count_set(&chunk.values);
    let variable = row.variables().into_iter().find(|&variable| {
        let (name, indices) = line.array(variable, polarization);
        name == chunk.name && indices == leading
    });
    for (cells, first) in variable.map(|variable| row.places(variable)).unwrap_or_default() {
        let (from, to) = (cells.start.max(start), cells.end.min(start + chunk.values.len()));
        if from < to {
            let values = &chunk.values[from - start..to - start];
            let slots = &mut storage[first + from - cells.start..];
            slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = T::of(value));
            unplaced -= count_set(values);
        }
    }
    if unplaced == 0 { Ok(()) } else { foreign() }
}
