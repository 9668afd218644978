//! The media of the electric field along a row of a 3-D grid.
//!
//! The blocks of Ex, Ey and Ez alternate in storage, and are stepped as one long row. A node that
//! an interface cuts has a medium of its own, with several times the poles of its neighbours. Such
//! nodes are gathered into blocks of their own, so that they do not burden fifteen others each.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::curl::Vector;
use crate::engine::ade::{Terms, TimeStep, Uniform};
use crate::engine::ade_row::Ade;
use crate::engine::simd::{BLOCK, Block, Isa, Real};
use crate::engine::strip::{Strip, extend, medium_at, without};
use crate::math::PoleResidue;

pub(super) struct RowMedia<T> {
    bulk: Ade<T>,
    /// Where the cut nodes lie in the long row, in rising order.
    cut_nodes: Vec<usize>,
    cut: Ade<T>,
    /// The medium of the whole row, if it has just one.
    pub uniform: Option<Uniform<T>>,
    /// The blocks of auxiliary fields.
    pub aux: usize,
}

/// Where a component's cell lies in the long row.
#[inline(always)]
pub(super) fn interleaved(axis: usize, cell: usize) -> usize {
    (3 * (cell / BLOCK) + axis) * BLOCK + cell % BLOCK
}

impl<T: Real> RowMedia<T> {
    /// From the media of the components along x, y and z.
    pub fn new(strips: &[Strip; 3], time_step: TimeStep) -> Self {
        let cells = strips[0].last().map_or(0, |(end, _)| *end);
        let (mut long, mut cut_nodes) = (Strip::new(), Vec::new());
        for first in (0..cells).step_by(BLOCK) {
            for (axis, strip) in strips.iter().enumerate() {
                let mut run = strip.partition_point(|(end, _)| *end <= first);
                let mut start = run.checked_sub(1).map_or(0, |before| strip[before].0);
                while start < first + BLOCK {
                    let (end, medium) = &strip[run];
                    let last = interleaved(axis, (*end).min(first + BLOCK) - 1);
                    cut_nodes.extend((end - start == 1).then_some(last));
                    extend(&mut long, last + 1, medium.clone());
                    (run, start) = (run + 1, *end);
                }
            }
        }
        let mut gathered = Strip::new();
        for (k, &node) in cut_nodes.iter().enumerate() {
            extend(&mut gathered, k + 1, medium_at(&long, node).clone());
        }
        if !cut_nodes.len().is_multiple_of(BLOCK) {
            let end = cut_nodes.len().next_multiple_of(BLOCK);
            extend(&mut gathered, end, PoleResidue::constant(f64::INFINITY));
        }
        let mut aux = 0;
        let bulk = Ade::new(&without(&long, cut_nodes.iter().copied()), time_step, &mut aux);
        let cut = Ade::new(&gathered, time_step, &mut aux);
        let uniform = bulk.uniform(0).filter(|_| bulk.stretches().count() == 1).cloned();
        Self { bulk, cut_nodes, cut, uniform, aux }
    }

    /// `E⁺ = E + factor·curl − Σ ΔQ`
    pub fn advance(
        &self,
        isa: Isa,
        field: &mut [Vector<T>],
        aux: &mut [Block<T>],
        curl: &[Vector<T>],
    ) {
        let (field, curl) = (field.as_flattened_mut(), curl.as_flattened());
        isa.run(ElectricStep { media: self, field, aux, curl });
    }

    /// The most poles, and the most resonances, of any node.
    pub fn most_terms(&self) -> Terms {
        self.bulk.most_terms().or(self.cut.most_terms())
    }

    /// The cells of a component that have the auxiliary field with this number, among those of
    /// poles (kind 0) or of resonances (1), and where the first lies among the auxiliary values.
    pub fn places(
        &self,
        blocks: usize,
        axis: usize,
        [kind, number]: [usize; 2],
    ) -> Vec<(Range<usize>, usize)> {
        let place = |ade: &Ade<T>, node: usize| {
            Some(ade.aux_by_kind(node / BLOCK)[kind].nth(number)? * BLOCK + node % BLOCK)
        };
        let mut places = Vec::new();
        for first in (0..blocks * BLOCK).step_by(BLOCK) {
            let (start, mut lane) = (interleaved(axis, first), 0);
            let cut_before = |node| self.cut_nodes.partition_point(|&cut| cut < node);
            let mut add = |lanes: Range<usize>, place: Option<usize>| {
                let cells = first + lanes.start..first + lanes.end;
                places.extend(place.filter(|_| !cells.is_empty()).map(|place| (cells, place)));
            };
            let bulk = place(&self.bulk, start);
            for k in cut_before(start)..cut_before(start + BLOCK) {
                let cut = self.cut_nodes[k] - start;
                add(lane..cut, bulk.map(|place| place + lane));
                add(cut..cut + 1, place(&self.cut, k));
                lane = cut + 1;
            }
            add(lane..BLOCK, bulk.map(|place| place + lane));
        }
        places
    }
}

struct ElectricStep<'a, T> {
    media: &'a RowMedia<T>,
    field: &'a mut [Block<T>],
    aux: &'a mut [Block<T>],
    curl: &'a [Block<T>],
}

impl<T: Real> WithSimd for ElectricStep<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        self.media.bulk.advance(simd, &(0..self.field.len()), self.field, self.aux, self.curl);
        let (field, curl) = (self.field.as_flattened_mut(), self.curl.as_flattened());
        for (block, nodes) in self.media.cut_nodes.chunks(BLOCK).enumerate() {
            let [mut values, mut curls] = [[T::zeroed(); BLOCK]; 2];
            for ((value, own_curl), &node) in values.iter_mut().zip(&mut curls).zip(nodes) {
                (*value, *own_curl) = (field[node], curl[node]);
            }
            self.media.cut.advance_block(simd, block, &mut values, self.aux, &curls);
            for (&value, &node) in values.iter().zip(nodes) {
                field[node] = value;
            }
        }
    }
}
