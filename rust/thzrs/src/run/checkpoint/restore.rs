//! Reading a checkpoint of any version into a run.

use std::collections::HashMap;
use std::io::Read;
use std::ops::Range;

use rayon::ThreadPool;

use super::chunks::{Chunk, ChunkReader, MAGIC, VERSION, damaged, fill, foreign, refuse};
use super::names::{LEVELS, Line};
use super::root::FromRoot;
use super::settings::{STEP, Settings, adopt};
use super::version1::Version1;
use crate::discretize::Grid;
use crate::domain::Sums;
use crate::engine::{Component, Derivative, Lattice, Level, Real, RowLayout};
use crate::engine::{Sink, Variable, overlap};
use crate::error::Result;
use crate::model::Polarization;
use crate::run::solver::{AnySolver, Solver, in_its_precision};
use crate::run::state::State;

enum Reader<R> {
    Version1(Version1<R>),
    Current(ChunkReader<R>),
}

/// Every rank must call it. Each hears the whole of the root's `input`, and keeps its own part.
pub(crate) fn restore(state: &mut State, pool: &ThreadPool, input: impl Read) -> Result<()> {
    let mut input = FromRoot::new(state.options.ranks.clone(), input);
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
        pool.install(|| {
            solver.engine.find_active_region();
            solver.halos.fill(&mut solver.engine, &solver.ranks)
        })?;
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
    /// By its name, each record's number, its lattice, and what this rank keeps of its DFT.
    records: HashMap<&'a str, (usize, &'a Lattice, Vec<Sums>)>,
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
        (0..lattices.len()).for_each(|record| solver.records.samples_mut(record).clear());
        let records = lattices.iter().enumerate();
        let records = records
            .map(|(k, (name, lattice))| (name.as_str(), (k, lattice, solver.records.sums(k))))
            .collect();
        Self { solver, records, levels, grid, polarization }
    }

    fn put(&mut self, mut chunk: Chunk) -> Result<()> {
        if chunk.name == LEVELS {
            return chunk.append_to(self.levels);
        }
        let Solver { engine, subdomain: own, records, sides, ranks, .. } = self.solver;
        if let Some((record, lattice, kept)) = self.records.get(chunk.name.as_str()) {
            let (Sink::Dft { .. }, &[row, start]) = (&lattice.sink, &chunk.start[..]) else {
                return if ranks.is_root() {
                    chunk.append_to(records.samples_mut(*record))
                } else {
                    Ok(())
                };
            };
            let given = start..start + chunk.values.len();
            if row >= lattice.rows.count || given.end > lattice.dft_values() {
                return foreign();
            }
            for sums in kept {
                let held = engine.dft_mut(sums.record, row).expect("the row is in the lattice");
                for value in sums.within(&given) {
                    held[sums.index(value)] = sums.sign * chunk.values[value - start];
                }
            }
            return Ok(());
        }
        let auxiliary = Line::auxiliary(sides.len()).find(|l| chunk.name.starts_with(&l.prefix()));
        let (line, [y, z]) = match (auxiliary, &chunk.start[..]) {
            (Some(auxiliary @ Line::Auxiliary { side, line }), _) => {
                let row = sides[side].line_mut(line);
                let nodes = (0..usize::MAX, 0);
                return put_line(&chunk, auxiliary, row, nodes, self.polarization);
            }
            _ if self.grid.x.is_none() => (Line::Depth, [0, 0]),
            (_, &[.., y, _]) if self.grid.z.is_none() => (Line::Row { y, z: None }, [y, 0]),
            (_, &[.., z, y, _]) => (Line::Row { y, z: Some(z) }, [y, z]),
            _ => return foreign(),
        };
        let (kept, first) = (own.x.fold.kept(), chunk.start[chunk.start.len() - 1]);
        let within = kept.start <= first && first + chunk.values.len() <= kept.end;
        if !(within && y < own.rows && own.z.fold.kept().contains(&z)) {
            return foreign();
        }
        if !own.z.owned().contains(&z) {
            return Ok(());
        }
        if own.x.fold.mirror.or(own.z.fold.mirror).is_some() {
            // A file may also hold the images just behind a mirror, where the box must stay zero.
            let name = |own: &Component| line.array(Variable::Field(*own), self.polarization).0;
            let named = Component::OF_3D.into_iter().find(|own| chunk.name.starts_with(&name(own)));
            let component = named.unwrap_or(Component::Fx);
            // Only the ψ across a mirror does not: it cancels the difference there.
            let [along_x, along_z] = [Derivative::X, Derivative::Z].map(|across| {
                chunk.name != line.array(Variable::Psi(component, across), self.polarization).0
            });
            let behind_z = along_z && own.z.is_image(component, z);
            for (x, value) in (first..).zip(&mut chunk.values) {
                if behind_z || along_x && own.x.is_image(component, x) {
                    *value = 0.0;
                }
            }
        }
        let row = engine.row_mut(y, own.z.cell(z)).expect("the row is in the box");
        let nodes = (own.x.owned(), own.x.cell(own.x.owned().start));
        put_line(&chunk, line, row, nodes, self.polarization)
    }

    /// Refuses records that are not as long as `step` steps make them.
    fn check_records(self, step: usize) -> Result<()> {
        let complete = |&(record, lattice, _): &(usize, &Lattice, _)| {
            !self.solver.ranks.is_root()
                || self.solver.records.samples_mut(record).len() == lattice.values_after(step)
        };
        if self.records.values().all(complete) { Ok(()) } else { foreign() }
    }
}

/// Fills some nodes of a line, which begin in the cell `skipped` of a row. Refuses a value among
/// them that is not zero, and that the row has no place for.
fn put_line<T: Real>(
    chunk: &Chunk,
    line: Line,
    (row, storage): (&dyn RowLayout, &mut [T]),
    (nodes, skipped): (Range<usize>, usize),
    polarization: Polarization,
) -> Result<()> {
    let (&first, leading) = chunk.start.split_last().expect("a chunk has an axis");
    let Some(own) = overlap(&nodes, &(first..first + chunk.values.len())) else { return Ok(()) };
    let (start, given) =
        (skipped + own.start - nodes.start, &chunk.values[own.start - first..own.end - first]);
    let count_set = |values: &[f64]| values.iter().filter(|&&value| value != 0.0).count();
    let mut unplaced = count_set(given);
    let variable = row.variables().into_iter().find(|&variable| {
        let (name, indices) = line.array(variable, polarization);
        name == chunk.name && indices == leading
    });
    for (cells, first) in variable.map(|variable| row.places(variable)).unwrap_or_default() {
        let (from, to) = (cells.start.max(start), cells.end.min(start + given.len()));
        if from < to {
            let values = &given[from - start..to - start];
            let slots = &mut storage[first + from - cells.start..];
            slots.iter_mut().zip(values).for_each(|(slot, &value)| *slot = T::of(value));
            unplaced -= count_set(values);
        }
    }
    if unplaced == 0 { Ok(()) } else { foreign() }
}
