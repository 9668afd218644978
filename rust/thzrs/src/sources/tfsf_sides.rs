//! The sides of the total-field/scattered-field (TF/SF) boundary, from auxiliary incident grids.
//!
//! With the grid's own wavenumber along x, a plane wave on layers obeys the 2-D difference
//! equations and a 1-D set alike, CPML included. So the incident field on each side is known
//! exactly from two 1-D grids, one for the column on either hand of the boundary (after Winton,
//! Kosmas and Rappaport 2005). Each side uses its own layers, so the two may differ.
//!
//! With `i` the column of total field, `C` the curl factor, and the upper sign on the left:
//!
//! ```text
//! Fy[between the columns] ∓= Cy·incident Fz[i]        Fz[i] ∓= Cz·incident Fy
//! ```

use std::ops::Range;

use super::tfsf_top::{self, Incident};
use super::waveform::Emitter;
use crate::discretize::{Mesh, Sampling, oblique};
use crate::engine::Component::{Fx, Fy, Fz};
use crate::engine::{
    BLOCK, Block, Injection, Isa, Level, LevelStep, Real, Row, RowCpml, RowLayout, Segment,
    SourceTable, SourceTerm, Strip, extend, flushed, medium_at,
};
use crate::math::PoleResidue;

/// One side. Its auxiliary grids are rows that run along y, so their Fx and Fy have swapped.
pub(crate) struct TfsfSide {
    /// The 1-D grid of Fz and Fx, which both columns use, and the line of Fy between them.
    column: Row<f64>,
    between: Row<f64>,
    /// For the left column, the right one, and the line between.
    storage: [Vec<Block<f64>>; 3],
    emitters: [Emitter; 2],
    tables: [SourceTable<f64>; 2],
    /// The number of the left column, and how many further on the one of total field is.
    left: usize,
    inner: usize,
    /// In each row, what Fy gains per unit of incident Fz, and Fz per unit of incident Fy.
    factors: [Vec<f64>; 2],
}

impl TfsfSide {
    /// For the boundary between the columns `left` and `left + 1`, with these incident fields.
    pub fn new(mesh: &Mesh, left: usize, incident: [Incident; 2], tangential: f64) -> Self {
        let inner = usize::from(left < tfsf_top::columns(&mesh.grid).start);
        let (x, cells) = (left + inner, mesh.grid.y.cells);
        let strip = |medium: &dyn Fn(usize) -> PoleResidue| {
            let mut strip = Strip::new();
            (0..cells).for_each(|y| extend(&mut strip, y + 1, medium(y)));
            strip
        };
        let mz = strip(&|y| oblique(mesh.medium(Fz, x, y), mesh.medium(Fy, x, y), tangential));
        let [mx, my] = [Fx, Fy].map(|component| strip(&|y| mesh.medium(component, x, y).clone()));
        let cpml = RowCpml { x: &mesh.y_cpml, y: None };
        let row = |strips| Row::new(cells / BLOCK, strips, &[], mesh.time_step, cpml);
        let (mut column, between) =
            (row([Some(&mz), None, Some(&mx)]), row([None, Some(&my), None]));

        // The wave enters each column as it enters the top face.
        let top = mesh.grid.y.total.start;
        let mut gains = [0.0; 2];
        for (slot, (component, cell, strip)) in
            [(Fy, top - 1, &mx), (Fz, top, &mz)].into_iter().enumerate()
        {
            column.inject(component, Injection { cells: cell..cell + 1, table: 0, slot });
            gains[slot] = -mesh.time_step.curl_factor(medium_at(strip, cell));
        }
        let sign = if inner == 1 { -1.0 } else { 1.0 };
        Self {
            storage: [&column, &column, &between].map(|row| vec![[0.0; BLOCK]; row.size()]),
            emitters: incident.map(|fields| Emitter(gains.into_iter().zip(fields).collect())),
            tables: [SourceTable::new(2), SourceTable::new(2)],
            factors: [Fy, Fz].map(|component| {
                (0..cells).map(|y| sign * mesh.curl_factor(component, x, y)).collect()
            }),
            column,
            between,
            inner,
            left,
        }
    }

    /// The slots of its table: the correction to Fy in each row, and then that to Fz.
    pub fn slots(&self) -> usize {
        2 * self.factors[0].len()
    }

    /// Where the slots act, when it fills the table with this number.
    pub fn terms(&self, table: usize) -> impl Iterator<Item = SourceTerm> {
        let rows = self.factors[0].len();
        let places = [(Fy, self.left, 0), (Fz, self.left + self.inner, rows)];
        places.into_iter().flat_map(move |(component, x, first)| {
            (0..rows).map(move |row| {
                SourceTerm::new(
                    row,
                    component,
                    Injection { cells: x..x + 1, table, slot: first + row },
                )
            })
        })
    }

    /// Takes `steps`, which count from the pulse's start, and tabulates the corrections.
    pub fn fill<T: Real>(
        &mut self,
        table: &mut SourceTable<T>,
        steps: Range<isize>,
        sampling: &Sampling,
        isa: Isa,
    ) {
        table.clear(steps.len());
        for (emitter, own) in self.emitters.iter().zip(&mut self.tables) {
            emitter.fill(own, steps.clone(), sampling);
        }
        let segments = self.tables.each_ref().map(|own| Segment {
            isa,
            x_slabs: &[],
            tables: std::slice::from_ref(own),
            records: &[],
        });
        let [left, right, middle] = &mut self.storage;
        let mut columns = [left, right].map(|storage| self.column.state(0, storage, &mut []));
        let mut between = self.between.state(0, middle, &mut []);
        let rows = self.factors[0].len();
        flushed(|| {
            for step in 0..steps.len() {
                let at = |side: usize| LevelStep {
                    segment: &segments[side],
                    span: 0..rows / BLOCK,
                    step,
                    next: &[],
                };
                between.advance_fx(&at(0), columns[1].field(Fz), columns[0].field(Fz));
                let incident = [columns[self.inner].field(Fz), between.field(Fx)];
                for (which, field) in incident.into_iter().enumerate() {
                    let values = field.as_flattened().iter().zip(&self.factors[which]);
                    table.set_many(
                        step,
                        which * rows,
                        values.map(|(value, factor)| value * factor),
                    );
                }
                for (side, column) in columns.iter_mut().enumerate() {
                    column.advance(&at(side), &[], &[]);
                }
            }
        });
    }

    /// The left column, the right one or the line between them, and its storage.
    pub fn line_mut(&mut self, number: usize) -> (&dyn RowLayout, &mut [f64]) {
        let row = [&self.column, &self.column, &self.between][number];
        (row, self.storage[number].as_flattened_mut())
    }
}
