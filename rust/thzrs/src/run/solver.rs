//! The engine and its sources, in either precision.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use crate::discretize::{Mesh, Sampling, Voxels};
use crate::domain::{self, Halos, Ranks, Records, Subdomain};
use crate::engine::{BLOCK, Component, Engine, Lattice, Level, Plane, Real, Row};
use crate::engine::{SourceTable, SourceTerm, Tuning};
use crate::error::Result;
use crate::precision::Precision;
use crate::sources::{CoarseFace, Emitter, Excitation, Setup, TfsfSide};

/// Which part of a grid a solver steps, what it records of the whole, and how.
pub(super) struct Task {
    pub subdomain: Subdomain,
    pub ranks: Ranks,
    pub lattices: Vec<Lattice>,
    pub tuning: Tuning,
}

/// Every rank has the sources of the whole grid, which are small beside its own box.
pub(super) struct Solver<T, L> {
    pub engine: Engine<T, L>,
    pub subdomain: Subdomain,
    pub ranks: Ranks,
    pub halos: Halos,
    pub records: Records,
    pub sides: Vec<TfsfSide>,
    emitter: Emitter,
    face: Option<CoarseFace>,
    /// The emitter's, and then one for each side.
    tables: Vec<SourceTable<T>>,
    sampling: Sampling,
    lead: usize,
}

impl<T: Real, L: Level<T>> Solver<T, L> {
    /// `levels` puts the sources into the levels of a box.
    fn new(
        setup: &Setup,
        excitation: &mut Excitation,
        Task { subdomain, ranks, lattices, tuning }: Task,
        levels: impl FnOnce(&Subdomain, Vec<SourceTerm>) -> Result<Vec<L>>,
    ) -> Result<Self> {
        let Mesh { grid, x_cpml, .. } = setup.mesh;
        let emitter = Emitter(std::mem::take(&mut excitation.emitter.0));
        let sides = std::mem::take(&mut excitation.sides);
        let mut terms = std::mem::take(&mut excitation.terms);
        terms.extend(sides.iter().enumerate().flat_map(|(k, side)| side.terms(k + 1)));
        let terms = subdomain.terms(terms);
        let face = excitation.face.take();
        let emitted = face.as_ref().map_or(emitter.0.len(), |face| face.slots);
        let slots = std::iter::once(emitted).chain(sides.iter().map(TfsfSide::slots));
        let table = if grid.z.is_some() { SourceTable::by_step } else { SourceTable::new };
        let x = &subdomain.x;
        let x_slabs = x_cpml.as_ref().map(|cpml| x.cpml(cpml).x_slabs(x.len() / BLOCK));
        let (records, pieces) = Records::new(lattices, &subdomain, &ranks);
        let levels = levels(&subdomain, terms)?;
        let engine = Engine::new(levels, x_slabs.unwrap_or_default(), pieces, tuning)?;
        Ok(Self {
            halos: Halos::new(&engine, &subdomain, &ranks)?,
            tables: slots.map(table).collect(),
            engine,
            subdomain,
            ranks,
            records,
            emitter,
            face,
            sides,
            sampling: setup.discretization.sampling,
            lead: excitation.lead,
        })
    }

    fn advance(&mut self, steps: Range<usize>, cancel: &AtomicBool) -> Result<()> {
        let parts = steps.len().div_ceil(self.subdomain.steps_alone());
        let end = |part: usize| steps.start + steps.len() * part / parts;
        for part in 0..parts {
            self.advance_alone(end(part)..end(part + 1), cancel)?;
            self.halos.fill(&mut self.engine, &self.ranks)?;
        }
        self.records.gather(&steps, |record| self.engine.take_samples(record), &self.ranks)
    }

    fn advance_alone(&mut self, steps: Range<usize>, cancel: &AtomicBool) -> Result<()> {
        let [start, end] = [steps.start, steps.end].map(|step| step as isize - self.lead as isize);
        let (sampling, isa) = (&self.sampling, self.engine.tuning.isa);
        let (first, others) = self.tables.split_at_mut(1);
        let sides = self.sides.par_iter_mut().zip(others);
        rayon::join(
            || match &self.face {
                Some(face) => face.fill(&self.emitter, &mut first[0], start..end, sampling),
                None => self.emitter.fill(&mut first[0], start..end, sampling),
            },
            || sides.for_each(|(side, table)| side.fill(table, start..end, sampling, isa)),
        );
        self.engine.advance(steps, &self.tables, cancel)
    }

    fn into_records(self) -> Result<Vec<Vec<f64>>> {
        let Self { mut engine, records, ranks, .. } = self;
        engine.free_grid();
        records.finish(|record| engine.take_dft(record), &ranks)
    }
}

pub(super) enum AnySolver {
    Double(Solver<f64, Row<f64>>),
    Single(Solver<f32, Row<f32>>),
    Double3d(Solver<f64, Plane<f64>>),
    Single3d(Solver<f32, Plane<f32>>),
}

/// Evaluates an expression for the solver in an [`AnySolver`], whichever kind it is.
macro_rules! in_its_precision {
    ($any:expr, $solver:ident => $expression:expr) => {
        match $any {
            AnySolver::Double($solver) => $expression,
            AnySolver::Single($solver) => $expression,
            AnySolver::Double3d($solver) => $expression,
            AnySolver::Single3d($solver) => $expression,
        }
    };
}
pub(super) use in_its_precision;

impl AnySolver {
    /// Takes the emitter, its terms and the sides out of `excitation`.
    pub fn new(
        precision: Precision,
        setup: &Setup,
        excitation: &mut Excitation,
        task: Task,
    ) -> Result<Self> {
        let (mesh, fused) = (setup.mesh, task.tuning.tiling.is_some());
        let Some(voxels) = Voxels::new(setup.simulation, &mesh.grid) else {
            return match precision {
                Precision::Double => Solver::new(setup, excitation, task, |own, terms| {
                    Ok(Row::between_walls(mesh.rows(own), terms, fused))
                })
                .map(Self::Double),
                Precision::Single => Solver::new(setup, excitation, task, |own, terms| {
                    Ok(Row::between_walls(mesh.rows(own), terms, fused))
                })
                .map(Self::Single),
            };
        };
        match precision {
            Precision::Double => Solver::new(setup, excitation, task, |own, terms| {
                Ok(Plane::between_walls(mesh.planes(&voxels, own, setup.cancel)?, terms, fused))
            })
            .map(Self::Double3d),
            Precision::Single => Solver::new(setup, excitation, task, |own, terms| {
                Ok(Plane::between_walls(mesh.planes(&voxels, own, setup.cancel)?, terms, fused))
            })
            .map(Self::Single3d),
        }
    }

    pub fn advance(&mut self, steps: Range<usize>, cancel: &AtomicBool) -> Result<()> {
        in_its_precision!(self, solver => solver.advance(steps, cancel))
    }

    /// The sum of the squares of some fields, in an order that no schedule or split changes.
    pub fn energy(&self, components: &[Component]) -> Result<f64> {
        in_its_precision!(self, solver => {
            domain::energy(&solver.engine, components, &solver.subdomain, &solver.ranks)
        })
    }

    pub fn subdomain(&self) -> &Subdomain {
        in_its_precision!(self, solver => &solver.subdomain)
    }

    /// The values that this rank sends at each filling of the halos, and in how many messages.
    pub fn traffic(&self) -> [usize; 2] {
        in_its_precision!(self, solver => solver.halos.traffic(&solver.ranks))
    }

    /// On the root, what each lattice recorded.
    pub fn into_records(self) -> Result<Vec<Vec<f64>>> {
        in_its_precision!(self, solver => solver.into_records())
    }
}
