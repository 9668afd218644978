//! The general update of one component along a row: any media, then the CPML, then the sources.

use pulp::Simd;

use crate::engine::ade::TimeStep;
use crate::engine::ade_row::Ade;
use crate::engine::cpml::{Cpml, SlabRow};
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, is_zero};
use crate::engine::source_table::Injection;
use crate::engine::strip::{Strip, medium_at};
use crate::engine::yee::{Component, Curl, Derivative};

/// The CPML as one row meets it.
#[derive(Clone, Copy)]
pub(crate) struct RowCpml<'a> {
    /// The slabs at the row's two ends.
    pub x: &'a Cpml,
    /// The slabs at the top and bottom of a 2-D grid, and the row's number.
    pub y: Option<(&'a Cpml, usize)>,
}

pub(crate) struct GeneralUpdate<T> {
    pub ade: Ade<T>,
    pub slabs: Vec<SlabRow<T>>,
    pub injections: Vec<Injection>,
}

impl<T: Real> GeneralUpdate<T> {
    /// `aux` counts the blocks of auxiliary fields that the row has so far, and grows.
    pub fn new(
        component: Component,
        strip: &Strip,
        time_step: TimeStep,
        cpml: RowCpml,
        aux: &mut usize,
    ) -> Self {
        let ade = Ade::new(strip, time_step, aux);
        let blocks = strip.last().map_or(0, |(end, _)| end / BLOCK);
        // Each factor is rounded by itself, as a fused kernel has it.
        let scaled = |cell: usize, coefficients: Option<[f64; 2]>| {
            let [b, c] = coefficients.unwrap_or_default().map(T::of);
            [b, c * T::of(time_step.curl_factor(medium_at(strip, cell)))]
        };
        let stagger = if component == Component::Fz { 0.0 } else { 0.5 };
        let mut slabs = Vec::new();
        if component != Component::Fx {
            for blocks in cpml.x.blocks(blocks) {
                let cell = |cell| scaled(cell, cpml.x.at(cell as f64 + stagger));
                slabs.push(SlabRow::new(blocks, Derivative::X, aux, cell));
            }
        }
        let in_y_slab = cpml.y.and_then(|(slabs, row)| slabs.at(row as f64 + stagger));
        if component != Component::Fy && in_y_slab.is_some() {
            slabs.push(SlabRow::new(0..blocks, Derivative::Y, aux, |c| scaled(c, in_y_slab)));
        }
        Self { ade, slabs, injections: Vec::new() }
    }

    /// The blocks at which the kind of update changes, in no order.
    pub fn edges(&self) -> impl Iterator<Item = usize> {
        let driven =
            self.injections.iter().map(|i| i.cells.start / BLOCK..i.cells.end.div_ceil(BLOCK));
        // A source within the CPML's blocks needs no kernel of its own.
        let apart = driven.filter(|blocks| {
            blocks.len() > 1 || self.slabs.iter().all(|slab| !slab.blocks.contains(&blocks.start))
        });
        let slabs = self.slabs.iter().map(|slab| slab.blocks.clone());
        self.ade.stretches().chain(slabs).chain(apart).flat_map(|range| [range.start, range.end])
    }

    /// `F⁺ = F + factor·curl − Σ ΔQ + Σ ψ⁺ + sources`
    #[inline(always)]
    pub fn advance<S: Simd, const N: usize>(
        &self,
        simd: S,
        at: &LevelStep<T>,
        field: &mut [Block<T>],
        aux: &mut [Block<T>],
        curl: Curl<T, N>,
    ) {
        self.ade.advance(simd, &at.span, field, aux, curl);
        for slab in &self.slabs {
            slab.advance(simd, &at.span, field, aux, curl);
        }
        for injection in &self.injections {
            injection.add(&at.span, field.as_flattened_mut(), at.segment.tables, at.step);
        }
    }

    /// Whether all of a block's auxiliary fields are zero.
    pub fn is_at_rest(&self, aux: &[Block<T>], block: usize) -> bool {
        let mut psi = self.slabs.iter().filter_map(|slab| slab.aux_of(block));
        is_zero(&aux[self.ade.aux_of(block)]) && psi.all(|index| is_zero(&aux[index..=index]))
    }
}
