//! The engine and its sources, in either precision.

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use crate::discretize::{Mesh, Sampling, Voxels};
use crate::engine::{BLOCK, Component, Engine, Lattice, Level, Plane, Real, Row};
use crate::engine::{SourceTable, SourceTerm, Tuning};
use crate::error::Result;
use crate::precision::Precision;
use crate::sources::{Emitter, Excitation, Setup, TfsfSide};

pub(super) struct Solver<T, L> {
    pub engine: Engine<T, L>,
    pub sides: Vec<TfsfSide>,
    emitter: Emitter,
    /// The emitter's, and then one for each side.
    tables: Vec<SourceTable<T>>,
    sampling: Sampling,
    lead: usize,
}

impl<T: Real, L: Level<T>> Solver<T, L> {
    /// `levels` puts the sources into the grid's levels.
    fn new(
        setup: &Setup,
        excitation: &mut Excitation,
        (lattices, tuning): (Vec<Lattice>, Tuning),
        levels: impl FnOnce(Vec<SourceTerm>) -> Result<Vec<L>>,
    ) -> Result<Self> {
        let Mesh { grid, x_cpml, .. } = setup.mesh;
        let emitter = Emitter(std::mem::take(&mut excitation.emitter.0));
        let sides = std::mem::take(&mut excitation.sides);
        let mut terms = std::mem::take(&mut excitation.terms);
        terms.extend(sides.iter().enumerate().flat_map(|(k, side)| side.terms(k + 1)));
        let slots = std::iter::once(emitter.0.len()).chain(sides.iter().map(TfsfSide::slots));
        let table = if grid.z.is_some() { SourceTable::by_step } else { SourceTable::new };
        let x_slabs = x_cpml.as_ref().map(|cpml| cpml.x_slabs(grid.shape()[1] / BLOCK));
        Ok(Self {
            engine: Engine::new(levels(terms)?, x_slabs.unwrap_or_default(), lattices, tuning)?,
            tables: slots.map(table).collect(),
            emitter,
            sides,
            sampling: setup.discretization.sampling,
            lead: excitation.lead,
        })
    }

    fn advance(&mut self, steps: Range<usize>, cancel: &AtomicBool) -> Result<()> {
        let [start, end] = [steps.start, steps.end].map(|step| step as isize - self.lead as isize);
        let (sampling, isa) = (&self.sampling, self.engine.tuning.isa);
        let (first, others) = self.tables.split_at_mut(1);
        let sides = self.sides.par_iter_mut().zip(others);
        rayon::join(
            || self.emitter.fill(&mut first[0], start..end, sampling),
            || sides.for_each(|(side, table)| side.fill(table, start..end, sampling, isa)),
        );
        self.engine.advance(steps, &self.tables, cancel)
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
        lattices: Vec<Lattice>,
        tuning: Tuning,
    ) -> Result<Self> {
        let (mesh, fused, given) = (setup.mesh, tuning.tiling.is_some(), (lattices, tuning));
        match (Voxels::new(setup.simulation, &mesh.grid), precision) {
            (None, Precision::Double) => {
                let rows = |terms| Ok(Row::between_walls(mesh.rows(), terms, fused));
                Solver::new(setup, excitation, given, rows).map(Self::Double)
            }
            (None, Precision::Single) => {
                let rows = |terms| Ok(Row::between_walls(mesh.rows(), terms, fused));
                Solver::new(setup, excitation, given, rows).map(Self::Single)
            }
            (Some(voxels), Precision::Double) => {
                let planes = |terms| {
                    Ok(Plane::between_walls(mesh.planes(&voxels, setup.cancel)?, terms, fused))
                };
                Solver::new(setup, excitation, given, planes).map(Self::Double3d)
            }
            (Some(voxels), Precision::Single) => {
                let planes = |terms| {
                    Ok(Plane::between_walls(mesh.planes(&voxels, setup.cancel)?, terms, fused))
                };
                Solver::new(setup, excitation, given, planes).map(Self::Single3d)
            }
        }
    }

    pub fn advance(&mut self, steps: Range<usize>, cancel: &AtomicBool) -> Result<()> {
        in_its_precision!(self, solver => solver.advance(steps, cancel))
    }

    pub fn energy(&mut self, components: &[Component]) -> f64 {
        in_its_precision!(self, solver => solver.engine.energy(components))
    }

    pub fn into_records(self) -> Vec<Vec<f64>> {
        in_its_precision!(self, solver => solver.engine.into_records())
    }
}
