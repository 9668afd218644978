//! The fixed description of a row: its coefficients, its kernels and where its values lie.
//!
//! A 1-D grid is a single row with no Fx.

use std::ops::Range;
use std::sync::Arc;

use super::general::{GeneralUpdate, RowCpml};
use super::kernel_choice::{KernelChoice, choose_kernels};
use crate::engine::ade::TimeStep;
use crate::engine::ranges::overlap;
use crate::engine::simd::{BLOCK, Real};
use crate::engine::source_table::{Injection, SourceTerm};
use crate::engine::strip::{Strip, without};
use crate::engine::subpixel::{PairUpdate, SubpixelPair};
use crate::engine::variable::{RowLayout, Variable};
use crate::engine::yee::Component;

/// Its storage holds Fz, Fx, Fy and the auxiliary fields, in that order. Fz and Fy have a block
/// of zeros at either end, which their differences read.
pub(crate) struct Row<T> {
    /// For each component. One with none is never stepped.
    pub updates: [Option<GeneralUpdate<T>>; 3],
    pub blocks: usize,
    /// The blocks of auxiliary fields: the ADE's Q, the CPML's ψ and the subpixel pairs' values.
    aux: usize,
    /// Shared with the row above if they are equal, which keeps them in cache.
    pub kernels: Arc<[KernelChoice<T>]>,
    /// In the order of their cells. Each is stepped with the block of its Fy.
    pub pairs: Vec<PairUpdate>,
    /// The numbers of the records that it takes part in, one for each of its buffers.
    pub records: Vec<usize>,
}

impl<T: Real> Row<T> {
    /// A row whose components lie in these media.
    pub fn new(
        blocks: usize,
        strips: [Option<&Strip>; 3],
        pairs: &[SubpixelPair],
        time_step: TimeStep,
        cpml: RowCpml,
    ) -> Self {
        let mut aux = 0;
        let updates = Component::OF_2D.map(|component| {
            let node = SubpixelPair::node(component);
            let paired = pairs.iter().filter_map(|pair| Some(pair.cells[node?]));
            let strip = &without(strips[component]?, paired);
            debug_assert_eq!(strip.last().map(|(end, _)| *end), Some(blocks * BLOCK));
            Some(GeneralUpdate::new(component, strip, time_step, cpml, &mut aux))
        });
        let kernels = [KernelChoice { blocks: 0..blocks, fused: None }].into();
        let pairs = pairs.iter().map(|pair| PairUpdate::new(pair, time_step, &mut aux)).collect();
        Self { updates, blocks, aux, kernels, pairs, records: Vec::new() }
    }

    /// The rows of a grid with its sources in place, between two walls.
    pub fn between_walls(inner: Vec<Self>, sources: Vec<SourceTerm>, fused: bool) -> Vec<Self> {
        let [top, bottom] = [(); 2].map(|()| Self::wall(inner[0].blocks));
        let mut rows: Vec<_> = [top].into_iter().chain(inner).chain([bottom]).collect();
        for SourceTerm { row, component, injection, .. } in sources {
            rows[row + 1].inject(component, injection);
        }
        for number in (1..rows.len()).filter(|_| fused) {
            let (above, rest) = rows.split_at_mut(number);
            rest[0].fuse(number, &above[number - 1]);
        }
        rows
    }

    /// A row of zeros.
    fn wall(blocks: usize) -> Self {
        Self {
            updates: [None, None, None],
            blocks,
            aux: 0,
            kernels: [].into(),
            pairs: Vec::new(),
            records: Vec::new(),
        }
    }

    pub fn inject(&mut self, component: Component, injection: Injection) {
        let update = self.updates[component].as_mut().expect("a source drives a stepped field");
        update.injections.push(injection);
    }

    /// Hands what it can to the fused kernels. Every injection must be in place.
    fn fuse(&mut self, number: usize, above: &Self) {
        if let [Some(fz), Some(fx), Some(fy)] = &self.updates {
            let kernels = choose_kernels([fz, fx, fy], number);
            self.kernels =
                if *above.kernels == *kernels { above.kernels.clone() } else { kernels.into() };
        }
        let general = || self.kernels.iter().filter(|choice| choice.fused.is_none());
        for slab in self.updates.iter_mut().flatten().flat_map(|update| &mut update.slabs) {
            if general().all(|choice| overlap(&choice.blocks, &slab.blocks).is_none()) {
                slab.free_coefficients();
            }
        }
    }

    pub fn pairs_in(&self, blocks: &Range<usize>) -> &[PairUpdate] {
        let before = |block| self.pairs.partition_point(|pair| pair.cells[1] < block * BLOCK);
        &self.pairs[before(blocks.start)..before(blocks.end)]
    }

    /// The blocks of storage that it needs.
    pub fn size(&self) -> usize {
        self.aux_start() + self.aux
    }

    fn aux_start(&self) -> usize {
        3 * self.blocks + 4
    }
}

impl<T: Real> RowLayout for Row<T> {
    fn cells(&self) -> usize {
        self.blocks * BLOCK
    }

    fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        for component in Component::OF_2D {
            let Some(update) = &self.updates[component] else { continue };
            variables.push(Variable::Field(component));
            let most = update.ade.most_terms();
            variables.extend((0..most.poles).map(|k| Variable::Ade(component, k)));
            variables.extend((0..2 * most.resonances).map(|k| Variable::Resonance(component, k)));
            variables.extend(update.slabs.iter().map(|s| Variable::Psi(component, s.derivative)));
        }
        variables.dedup();
        let values = self.pairs.iter().map(PairUpdate::values).max().unwrap_or(0);
        variables.extend((0..values).map(Variable::Pair));
        variables
    }

    fn places(&self, variable: Variable) -> Vec<(Range<usize>, usize)> {
        let by_block = |component: Component, find: &dyn Fn(_, usize) -> Option<usize>| {
            let place = |block: usize| {
                let stored = find(self.updates[component].as_ref()?, block)?;
                Some((block * BLOCK..(block + 1) * BLOCK, stored * BLOCK))
            };
            (0..self.blocks).filter_map(place).collect()
        };
        let aux = self.aux_start();
        match variable {
            Variable::Field(component) => {
                let start = [1, self.blocks + 2, 2 * self.blocks + 3][component];
                by_block(component, &|_, block| Some(start + block))
            }
            Variable::Ade(component, pole) => by_block(component, &|update, block| {
                Some(aux + update.ade.aux_by_kind(block)[0].nth(pole)?)
            }),
            Variable::Resonance(component, number) => by_block(component, &|update, block| {
                Some(aux + update.ade.aux_by_kind(block)[1].nth(number)?)
            }),
            Variable::Psi(component, derivative) => by_block(component, &|update, block| {
                let mut slabs = update.slabs.iter().filter(|slab| slab.derivative == derivative);
                Some(aux + slabs.find_map(|slab| slab.aux_of(block))?)
            }),
            Variable::Pair(k) => (self.pairs.iter().filter(|pair| k < pair.values()))
                .map(|pair| (pair.cells[0]..pair.cells[0] + 1, (aux + pair.aux.start) * BLOCK + k))
                .collect(),
        }
    }
}
