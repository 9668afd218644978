//! The fused Yee kernel of 3-D grids: all six fields in one pass, over rows of a single medium.
//!
//! This is where a run spends its time. The first field of a cell needs old values ahead of it, and
//! the second new values behind it. So one pass along x, and from row to row, steps both in place.
//! The arithmetic is that of the general update in the same order, to the same bits.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::curl::{Packs, ahead, behind, load_vector, magnetic_update, store_vector};
use super::general::inject;
use super::operands::{Operands, Rows};
use crate::engine::ade::{ANY, Registers, Uniform};
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, load, packs};
use crate::engine::source_table::SourceTerm;
use crate::engine::yee::Component;

/// Rows of one medium, which have neighbours on both sides along z.
pub(super) struct Fused<'a, 'b, T> {
    pub rows: &'a mut Rows<'b, T>,
    pub span: Range<usize>,
    pub medium: &'a Uniform<T>,
    pub at: &'a LevelStep<'a, T>,
}

/// Whether the kernel can add a source to the first field, between its two halves. That is so of
/// the sides of a TF/SF boundary, which drive one cell of Fy at each end of a row.
pub(super) fn takes(terms: &[SourceTerm], z: usize) -> bool {
    let mut own = terms.iter().filter(|term| term.weight(z).is_some());
    let side =
        |term: &SourceTerm| term.component == Component::Fy && term.injection.cells.len() == 1;
    own.by_ref().take(2).all(side) && own.next().is_none()
}

impl<T: Real> Fused<'_, '_, T> {
    /// Up to three poles have kernels of their own, which keep the coefficients at hand.
    pub fn run<const ELECTRIC_FIRST: bool>(self) {
        let (isa, terms) = (self.at.segment.isa, self.medium.terms);
        match (terms.poles, terms.resonances) {
            (0, 0) => isa.run(YeeUpdate::<T, ELECTRIC_FIRST, 0, 0>(self)),
            (1, 0) => isa.run(YeeUpdate::<T, ELECTRIC_FIRST, 1, 0>(self)),
            (2, 0) => isa.run(YeeUpdate::<T, ELECTRIC_FIRST, 2, 0>(self)),
            (3, 0) => isa.run(YeeUpdate::<T, ELECTRIC_FIRST, 3, 0>(self)),
            _ => isa.run(YeeUpdate::<T, ELECTRIC_FIRST, 0, ANY>(self)),
        }
    }
}

struct YeeUpdate<'a, 'b, T, const ELECTRIC_FIRST: bool, const POLES: usize, const RESONANCES: usize>(
    Fused<'a, 'b, T>,
);

/// One row under way.
struct Pass<
    'a,
    T: Real,
    S: Simd,
    const ELECTRIC_FIRST: bool,
    const POLES: usize,
    const RESONANCES: usize,
> {
    simd: S,
    row: Operands<'a, T>,
    medium: &'a Registers<'a, T, S, POLES, RESONANCES>,
    courant: T::Pack<S>,
    /// The cells of Fy that the TF/SF boundary corrects, and by how much.
    corrections: [(usize, T); 2],
    /// The new first field in the register before, along y and z.
    before: [T::Pack<S>; 2],
}

impl<T: Real, S: Simd, const ELECTRIC_FIRST: bool, const POLES: usize, const RESONANCES: usize>
    Pass<'_, T, S, ELECTRIC_FIRST, POLES, RESONANCES>
{
    #[inline(always)]
    fn update(
        &mut self,
        electric: bool,
        old: Packs<T, S>,
        curl: Packs<T, S>,
        [block, pack]: [usize; 2],
    ) -> Packs<T, S> {
        if !electric {
            return magnetic_update::<T, S>(self.simd, self.courant, old, curl);
        }
        let (medium, terms) = (self.medium, self.medium.terms());
        let aux: &mut [Block<T>] = &mut self.row.aux[3 * block * terms..][..3 * terms];
        [
            medium.step((aux, 0), [pack, 1], &[old[0]; 4], &[curl[0]; 4])[0],
            medium.step((aux, terms), [pack, 1], &[old[1]; 4], &[curl[1]; 4])[0],
            medium.step((aux, 2 * terms), [pack, 1], &[old[2]; 4], &[curl[2]; 4])[0],
        ]
    }

    #[inline(always)]
    fn step(&mut self, block: usize, edge: bool) {
        self.row.prefetch.next::<T, S>(self.simd);
        // The compiler does not unroll so long a loop, and then runs out of address registers.
        if edge || packs::<T, S>() == 1 {
            for pack in 0..packs::<T, S>() {
                self.register(block, pack, edge);
            }
        } else {
            for pair in 0..packs::<T, S>() / 2 {
                self.register(block, 2 * pair, false);
                self.register(block, 2 * pair + 1, false);
            }
        }
    }

    #[inline(always)]
    fn register(&mut self, block: usize, pack: usize, edge: bool) {
        let simd = self.simd;
        let (at, row) = ([block, pack], &mut self.row);
        let second = load_vector::<T, S>(&row.second[block], pack);
        let curl = row.forward.at(simd, second, ahead(simd, second, row.second, at), at, edge);
        let first = load_vector::<T, S>(&row.first[block], pack);
        let mut first = self.update(ELECTRIC_FIRST, first, curl, at);
        for (cell, correction) in self.corrections {
            // Subtracting +0 leaves every other lane as it was, even a −0.
            if edge && cell / BLOCK == block {
                let mask = load(T::lane_mask(cell % BLOCK), pack);
                first[1] = T::sub(simd, first[1], T::and(simd, T::splat(simd, -correction), mask));
            }
        }
        let beside = behind::<T, S>(simd, first, &mut self.before);
        let curl = self.row.backward.at(simd, first, beside, at, edge);
        store_vector::<T, S>(&mut self.row.first[block], pack, first);
        let second = self.update(!ELECTRIC_FIRST, second, curl, at);
        store_vector::<T, S>(&mut self.row.second[block], pack, second);
    }
}

impl<T: Real, const ELECTRIC_FIRST: bool, const POLES: usize, const RESONANCES: usize> WithSimd
    for YeeUpdate<'_, '_, T, ELECTRIC_FIRST, POLES, RESONANCES>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Fused { rows, span, medium, at } = self.0;
        let (plane, medium) = (rows.plane, &Registers::new(simd, medium));
        let (courant, before) = (T::splat(simd, plane.courant), [T::splat(simd, T::zeroed()); 2]);
        for z in span {
            let mut row = rows.operands(z);
            let blocks = row.first.len();
            // With equal lengths in plain sight, the loops need no checks of their indices.
            row.second = &mut row.second[..blocks];
            (row.forward.along_y, row.forward.along_z) =
                (&row.forward.along_y[..blocks], &row.forward.along_z[..blocks]);
            (row.backward.along_y, row.backward.along_z) =
                (&row.backward.along_y[..blocks], &row.backward.along_z[..blocks]);

            let Range { mut start, mut end } = row.forward.clear();
            let (mut corrections, mut count) = ([(usize::MAX, T::zeroed()); 2], 0);
            for term in &plane.sources[0] {
                if let Some((weight, values)) = term.values(z, at.segment.tables, at.step) {
                    let cell = term.injection.cells.start;
                    (corrections[count], count) = ((cell, weight * values[0]), count + 1);
                    match 2 * cell < blocks * BLOCK {
                        true => start = start.max(cell / BLOCK + 1),
                        false => end = end.min(cell / BLOCK),
                    }
                }
            }
            let end = end.min(blocks.saturating_sub(1));

            let mut pass = Pass::<T, S, ELECTRIC_FIRST, POLES, RESONANCES> {
                simd,
                row,
                medium,
                courant,
                corrections,
                before,
            };
            let mut block = 0;
            while block < blocks {
                if block == start {
                    while block < end {
                        pass.step(block, false);
                        block += 1;
                    }
                }
                pass.step(block, true);
                block += 1;
            }
            inject(&plane.sources[1], z, pass.row.second, at);
        }
    }
}
