//! The fused Yee kernel: all three fields in one pass, over blocks of a single medium.
//!
//! This is where a run spends its time. For the cell `i` of the row `j`, with `C` the curl factor:
//!
//! ```text
//! Fx⁺[i,j] = Fx[i,j] + Cx·(Fz[i,j+1] − Fz[i,j]) − Σ ΔQ
//! Fy⁺[i,j] = Fy[i,j] + Cy·(Fz[i+1,j] − Fz[i,j]) − Σ ΔQ
//! Fz⁺[i,j] = Fz[i,j] + Cz·(Fy⁺[i,j] − Fy⁺[i−1,j] + Fx⁺[i,j] − Fx⁺[i,j−1]) − Σ ΔQ
//! ```
//!
//! The first two read old values ahead of the cell, and the third new values behind it. So one
//! pass from left to right, and from row to row, can do all three in place. Near the edge of the
//! grid each field also gains the CPML's ψ and a TF/SF correction.
//!
//! The arithmetic is that of the general update in the same order, to the same bits. But each
//! value is loaded once, and Fy⁺ stays in a register for the difference that Fz needs.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use super::boundary::{Boundary, BoundaryTerms};
use crate::engine::ade::{ANY, Registers, Uniform, group};
use crate::engine::ranges::overlap;
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, load, load_next, packs, slide, store};
use crate::engine::yee::Component::{Fx, Fy, Fz};

type Kernel<T> = fn(&mut Operands<T>);

/// Neighbouring blocks with one medium for each component, and the kernel that steps them.
///
/// One call takes them all, from the CPML at one end of a row to that at the other. In a short row
/// a call for each would cost as much as its cells do.
pub(crate) struct Fused<T> {
    media: [Uniform<T>; 3],
    kernel: Kernel<T>,
    parts: Vec<Part<T>>,
}

/// Neighbouring blocks with the same boundary terms.
#[derive(PartialEq)]
struct Part<T> {
    blocks: Range<usize>,
    /// Where each medium's auxiliary fields for the first block lie among the row's.
    aux: [usize; 3],
    boundaries: Option<[Boundary<T>; 3]>,
}

impl<T: PartialEq> PartialEq for Fused<T> {
    fn eq(&self, other: &Self) -> bool {
        (&self.media, &self.parts) == (&other.media, &other.parts)
    }
}

/// The values that a kernel works on. `fz` and `fy` have a block of zeros at either end.
pub(crate) struct Operands<'a, T> {
    pub fused: &'a Fused<T>,
    pub at: &'a LevelStep<'a, T>,
    /// The row's number.
    pub row: usize,
    pub fz: &'a mut [Block<T>],
    pub fx: &'a mut [Block<T>],
    pub fy: &'a mut [Block<T>],
    pub aux: &'a mut [Block<T>],
    /// `Fx⁺[·,j−1]`
    pub fx_above: &'a [Block<T>],
    /// `Fz[·,j+1]`
    pub fz_below: &'a [Block<T>],
}

impl<T: Real> Fused<T> {
    /// `None` if there is no kernel for these media.
    pub fn new(
        blocks: Range<usize>,
        media: [&Uniform<T>; 3],
        aux: [usize; 3],
        boundaries: [Boundary<T>; 3],
    ) -> Option<Self> {
        /// Up to four terms have kernels of their own, which keep the coefficients in registers.
        fn choose<T: Real>(terms: [(usize, usize); 3]) -> Option<Kernel<T>> {
            const NONE: (usize, usize) = (0, 0);
            Some(match terms {
                [z, NONE, NONE] => match z {
                    NONE => run::<T, 0, 0, 0, 0>,
                    (1, 0) => run::<T, 1, 0, 0, 0>,
                    (2, 0) => run::<T, 2, 0, 0, 0>,
                    (3, 0) => run::<T, 3, 0, 0, 0>,
                    (0, 1) => run::<T, 0, 1, 0, 0>,
                    (1, 1) => run::<T, 1, 1, 0, 0>,
                    (4, 0) => run::<T, 4, 0, 0, 0>,
                    (2, 1) => run::<T, 2, 1, 0, 0>,
                    (0, 2) => run::<T, 0, 2, 0, 0>,
                    _ => run::<T, 0, ANY, 0, 0>,
                },
                [NONE, x, y] => match (x == y).then_some(x) {
                    Some((1, 0)) => run::<T, 0, 0, 1, 0>,
                    Some((2, 0)) => run::<T, 0, 0, 2, 0>,
                    Some((3, 0)) => run::<T, 0, 0, 3, 0>,
                    Some((0, 1)) => run::<T, 0, 0, 0, 1>,
                    Some((1, 1)) => run::<T, 0, 0, 1, 1>,
                    Some((4, 0)) => run::<T, 0, 0, 4, 0>,
                    Some((2, 1)) => run::<T, 0, 0, 2, 1>,
                    Some((0, 2)) => run::<T, 0, 0, 0, 2>,
                    _ => run::<T, 0, 0, 0, ANY>,
                },
                _ => return None,
            })
        }
        let kernel = choose(media.map(|medium| (medium.terms.poles, medium.terms.resonances)))?;
        let boundaries = Some(boundaries).filter(|all| !all.iter().all(Boundary::is_empty));
        let parts = vec![Part { blocks, aux, boundaries }];
        Some(Self { media: media.map(Uniform::clone), kernel, parts })
    }

    /// Takes over the blocks that follow its own if they have its media, and says whether it did.
    pub fn join(&mut self, next: &mut Self) -> bool {
        let alike = self.media == next.media;
        if alike {
            self.parts.append(&mut next.parts);
        }
        alike
    }
}

impl<T> Operands<'_, T> {
    #[inline(always)]
    pub fn run(&mut self) {
        (self.fused.kernel)(self);
    }
}

/// The kernel for `Z` poles and `Z_RES` resonances in Fz, as in TE, or for `XY` and `XY_RES`
/// in each of Fx and Fy, as in TM.
struct YeeUpdate<
    'a,
    'o,
    T,
    const Z: usize,
    const Z_RES: usize,
    const XY: usize,
    const XY_RES: usize,
>(&'a mut Operands<'o, T>);

fn run<T: Real, const Z: usize, const Z_RES: usize, const XY: usize, const XY_RES: usize>(
    operands: &mut Operands<T>,
) {
    operands.at.segment.isa.run(YeeUpdate::<T, Z, Z_RES, XY, XY_RES>(operands));
}

impl<T: Real, const Z: usize, const Z_RES: usize, const XY: usize, const XY_RES: usize> WithSimd
    for YeeUpdate<'_, '_, T, Z, Z_RES, XY, XY_RES>
{
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let Operands { fused, at, .. } = *self.0;
        for part in &fused.parts {
            let Some(blocks) = overlap(&part.blocks, &at.span) else { continue };
            match &part.boundaries {
                Some(boundaries) => self.step(simd, part, blocks, Some(boundaries)),
                None => self.step(simd, part, blocks, None),
            }
        }
    }
}

impl<T: Real, const Z: usize, const Z_RES: usize, const XY: usize, const XY_RES: usize>
    YeeUpdate<'_, '_, T, Z, Z_RES, XY, XY_RES>
{
    /// It is inlined once with `boundaries` and once without, so the interior has no branches.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn step<S: Simd>(
        &mut self,
        simd: S,
        part: &Part<T>,
        blocks: Range<usize>,
        boundaries: Option<&[Boundary<T>; 3]>,
    ) {
        let Operands { fused, at, row, fz, fx, fy, aux, fx_above, fz_below } = self.0;
        let (start, count, aux) = (blocks.start, blocks.len(), &mut **aux);
        let z_medium = Registers::<T, S, Z, Z_RES>::new(simd, &fused.media[Fz]);
        let x_medium = Registers::<T, S, XY, XY_RES>::new(simd, &fused.media[Fx]);
        let y_medium = Registers::<T, S, XY, XY_RES>::new(simd, &fused.media[Fy]);
        let together = group::<T, S>(Z_RES == ANY || XY_RES == ANY);
        let skipped = start - part.blocks.start;
        let z_q = part.aux[Fz] + skipped * z_medium.terms();
        let x_q = part.aux[Fx] + skipped * x_medium.terms();
        let y_q = part.aux[Fy] + skipped * y_medium.terms();
        let (from, when) = ([part.blocks.start, start], (*at, *row));
        let edge = match boundaries {
            Some(all) => Some((
                BoundaryTerms::new(simd, &all[Fz], from, when),
                BoundaryTerms::new(simd, &Boundary { tfsf: None, ..all[Fx] }, from, when),
                BoundaryTerms::new(simd, &all[Fy], from, when),
                &at.segment.x_slabs[start..][..count],
            )),
            None => None,
        };
        // Its last lane is Fy⁺[i−1] for the first cell of the next register.
        let mut fy_before = T::splat(simd, fy[start][BLOCK - 1]);
        let (fz, fy) = (&mut fz[start + 1..][..count + 1], &mut fy[start + 1..][..count]);
        let fx = &mut fx[start..][..count];
        let (fx_above, fz_below) = (&fx_above[start..][..count], &fz_below[start..][..count]);
        for block in 0..count {
            // This block of Fz and the next, whose first cell the difference along x reads.
            let fz = fz[block..].first_chunk_mut::<2>().expect("Fz has a block of padding");
            for number in 0..packs::<T, S>() / together {
                let (first, blank) = (number * together, [fy_before; 4]);
                let these = [first, together];

                // Fx and Fy, from the forward differences of the old Fz.
                let [mut old_fz, mut old_fx, mut old_fy, mut dfz_dx, mut dfz_dy] = [blank; 5];
                for k in 0..together {
                    old_fz[k] = load(&fz[0], first + k);
                    dfz_dy[k] = T::sub(simd, load(&fz_below[block], first + k), old_fz[k]);
                    dfz_dx[k] = T::sub(simd, load_next(fz, first + k), old_fz[k]);
                    old_fx[k] = load(&fx[block], first + k);
                    old_fy[k] = load(&fy[block], first + k);
                }
                let mut new_fx =
                    x_medium.step((aux, x_q + block * x_medium.terms()), these, &old_fx, &dfz_dy);
                let mut new_fy =
                    y_medium.step((aux, y_q + block * y_medium.terms()), these, &old_fy, &dfz_dx);

                // Fz, from the backward differences of the new Fx and Fy.
                let [mut dfy_dx, mut dfx_dy, mut curl] = [blank; 3];
                for k in 0..together {
                    let (at, above) = ([block, first + k], load(&fx_above[block], first + k));
                    if let Some((_, x, y, x_slabs)) = &edge {
                        new_fx[k] = x.add_psi_y(aux, at, [new_fx[k], dfz_dy[k]]);
                        let inputs = [new_fy[k], dfz_dx[k], y_medium.factor];
                        new_fy[k] = y.add_psi_x(aux, at, &x_slabs[block].fy, inputs);
                        new_fy[k] = y.add_tfsf(at, new_fy[k]);
                    }
                    dfy_dx[k] = T::sub(simd, new_fy[k], slide::<T, S>(simd, fy_before, new_fy[k]));
                    dfx_dy[k] = T::sub(simd, new_fx[k], above);
                    curl[k] = T::add(simd, dfy_dx[k], dfx_dy[k]);
                    fy_before = new_fy[k];
                    store(&mut fx[block], first + k, new_fx[k]);
                    store(&mut fy[block], first + k, new_fy[k]);
                }
                let mut new_fz =
                    z_medium.step((aux, z_q + block * z_medium.terms()), these, &old_fz, &curl);
                for k in 0..together {
                    if let Some((z, _, _, x_slabs)) = &edge {
                        let (at, inputs) =
                            ([block, first + k], [new_fz[k], dfy_dx[k], z_medium.factor]);
                        new_fz[k] = z.add_psi_x(aux, at, &x_slabs[block].fz, inputs);
                        new_fz[k] = z.add_psi_y(aux, at, [new_fz[k], dfx_dy[k]]);
                        new_fz[k] = z.add_tfsf(at, new_fz[k]);
                    }
                    store(&mut fz[0], first + k, new_fz[k]);
                }
            }
        }
    }
}
