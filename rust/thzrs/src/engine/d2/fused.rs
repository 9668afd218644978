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

use crate::engine::ade::{ANY, Registers, Uniform, group};
use crate::engine::cpml::{XSlabBlock, psi_update};
use crate::engine::simd::{BLOCK, Block, Isa, Real, load, load_next, packs, slide, store};
use crate::engine::yee::Component::{self, Fx, Fy, Fz};

/// The one cell of some blocks that a side of the TF/SF boundary corrects.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TfsfCorrection {
    pub cell: usize,
    pub table: usize,
    /// Add the row's number to get the slot in the table. Rows that are alike then have equal
    /// kernels, and can share one.
    pub slot_offset: isize,
}

/// A row that lies in the CPML at the top or the bottom.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct YSlab<T> {
    /// Where the first block's ψ lies among the row's auxiliary fields.
    pub psi: usize,
    pub b_c: [T; 2],
}

/// What one component needs near the edge of the grid, besides its medium.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Boundary<T> {
    /// Where the first block's ψ for ∂/∂x lies among the row's auxiliary fields. Fx has none.
    pub x_slab: Option<usize>,
    /// Fy has none.
    pub y_slab: Option<YSlab<T>>,
    /// Fx has none.
    pub tfsf: Option<TfsfCorrection>,
}

impl<T> Boundary<T> {
    fn is_empty(&self) -> bool {
        self.x_slab.is_none() && self.y_slab.is_none() && self.tfsf.is_none()
    }
}

type Kernel<T> = fn(Isa, &mut Operands<T>);

/// Neighbouring blocks with one medium for each component, and the kernel that steps them.
pub(crate) struct Fused<T> {
    first: usize,
    media: [Uniform<T>; 3],
    /// Where each medium's auxiliary fields for the first block lie among the row's.
    aux: [usize; 3],
    kernel: Kernel<T>,
    pub boundaries: [Boundary<T>; 3],
}

impl<T: PartialEq> PartialEq for Fused<T> {
    fn eq(&self, other: &Self) -> bool {
        (self.first, &self.media, self.aux, &self.boundaries)
            == (other.first, &other.media, other.aux, &other.boundaries)
    }
}

/// The values that a kernel works on. `fz` and `fy` have a block of zeros at either end.
pub(crate) struct Operands<'a, T> {
    pub fused: &'a Fused<T>,
    pub x_slabs: &'a [XSlabBlock<T>],
    pub blocks: Range<usize>,
    pub fz: &'a mut [Block<T>],
    pub fx: &'a mut [Block<T>],
    pub fy: &'a mut [Block<T>],
    pub aux: &'a mut [Block<T>],
    /// `Fx⁺[·,j−1]`
    pub fx_above: &'a [Block<T>],
    /// `Fz[·,j+1]`
    pub fz_below: &'a [Block<T>],
    /// Each component's TF/SF correction at this step.
    pub corrections: [T; 3],
}

impl<T: Real> Fused<T> {
    /// For the blocks from `first` on, if there is a kernel for their media.
    pub fn new(
        first: usize,
        media: [&Uniform<T>; 3],
        aux: [usize; 3],
        boundaries: [Boundary<T>; 3],
    ) -> Option<Self> {
        /// Up to four terms have kernels of their own, which keep the coefficients in registers.
        fn choose<T: Real, const EDGE: bool>(terms: [(usize, usize); 3]) -> Option<Kernel<T>> {
            const NONE: (usize, usize) = (0, 0);
            Some(match terms {
                [z, NONE, NONE] => match z {
                    NONE => run::<T, 0, 0, 0, 0, EDGE>,
                    (1, 0) => run::<T, 1, 0, 0, 0, EDGE>,
                    (2, 0) => run::<T, 2, 0, 0, 0, EDGE>,
                    (3, 0) => run::<T, 3, 0, 0, 0, EDGE>,
                    (0, 1) => run::<T, 0, 1, 0, 0, EDGE>,
                    (1, 1) => run::<T, 1, 1, 0, 0, EDGE>,
                    (4, 0) => run::<T, 4, 0, 0, 0, EDGE>,
                    (2, 1) => run::<T, 2, 1, 0, 0, EDGE>,
                    (0, 2) => run::<T, 0, 2, 0, 0, EDGE>,
                    _ => run::<T, 0, ANY, 0, 0, EDGE>,
                },
                [NONE, x, y] => match (x == y).then_some(x) {
                    Some((1, 0)) => run::<T, 0, 0, 1, 0, EDGE>,
                    Some((2, 0)) => run::<T, 0, 0, 2, 0, EDGE>,
                    Some((3, 0)) => run::<T, 0, 0, 3, 0, EDGE>,
                    Some((0, 1)) => run::<T, 0, 0, 0, 1, EDGE>,
                    Some((1, 1)) => run::<T, 0, 0, 1, 1, EDGE>,
                    Some((4, 0)) => run::<T, 0, 0, 4, 0, EDGE>,
                    Some((2, 1)) => run::<T, 0, 0, 2, 1, EDGE>,
                    Some((0, 2)) => run::<T, 0, 0, 0, 2, EDGE>,
                    _ => run::<T, 0, 0, 0, ANY, EDGE>,
                },
                _ => return None,
            })
        }
        let terms = media.map(|medium| (medium.terms.poles, medium.terms.resonances));
        let interior = boundaries.iter().all(Boundary::is_empty);
        let kernel = if interior { choose::<T, false>(terms) } else { choose::<T, true>(terms) }?;
        Some(Self { first, media: media.map(Uniform::clone), aux, kernel, boundaries })
    }
}

impl<T> Operands<'_, T> {
    #[inline(always)]
    pub fn run(&mut self, isa: Isa) {
        (self.fused.kernel)(isa, self);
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
    const BOUNDARY: bool,
>(&'a mut Operands<'o, T>);

fn run<
    T: Real,
    const Z: usize,
    const Z_RES: usize,
    const XY: usize,
    const XY_RES: usize,
    const BOUNDARY: bool,
>(
    isa: Isa,
    operands: &mut Operands<T>,
) {
    isa.run(YeeUpdate::<T, Z, Z_RES, XY, XY_RES, BOUNDARY>(operands));
}

/// Hands out parts of a row's auxiliary fields, in rising order.
struct Carver<'a, T> {
    rest: &'a mut [Block<T>],
    passed: usize,
}

impl<'a, T> Carver<'a, T> {
    #[inline(always)]
    fn take(&mut self, start: usize, count: usize) -> &'a mut [Block<T>] {
        let rest = &mut std::mem::take(&mut self.rest)[start - self.passed..];
        let (own, rest) = rest.split_at_mut(count);
        (self.rest, self.passed) = (rest, start + count);
        own
    }
}

/// One component's auxiliary fields and boundary terms over the blocks that are worked on. They
/// are copied out of the kernel's description, which every store would otherwise make it reload.
struct Auxiliary<'a, T: Real, S: Simd> {
    q: &'a mut [Block<T>],
    psi_x: Option<&'a mut [Block<T>]>,
    psi_y: Option<&'a mut [Block<T>]>,
    b_c_y: [T; 2],
    /// The block that has the TF/SF correction, if any, and its cell there.
    tfsf: [usize; 2],
    negated_correction: T,
    simd: S,
}

impl<'a, T: Real, S: Simd> Auxiliary<'a, T, S> {
    #[inline(always)]
    fn new<const BOUNDARY: bool>(
        simd: S,
        (fused, blocks): (&Fused<T>, &Range<usize>),
        (component, terms): (Component, usize),
        correction: T,
        aux: &mut Carver<'a, T>,
    ) -> Self {
        let (skipped, count) = (blocks.start - fused.first, blocks.len());
        let q = match terms {
            0 => &mut [],
            _ => aux.take(fused.aux[component] + skipped * terms, count * terms),
        };
        let (mut psi_x, mut psi_y, mut b_c_y, mut tfsf) = (None, None, [correction; 2], [!0, 0]);
        if BOUNDARY {
            let boundary = &fused.boundaries[component];
            if let Some(psi) = boundary.x_slab.filter(|_| component != Fx) {
                psi_x = Some(aux.take(psi + skipped, count));
            }
            if let Some(slab) = boundary.y_slab.filter(|_| component != Fy) {
                (psi_y, b_c_y) = (Some(aux.take(slab.psi + skipped, count)), slab.b_c);
            }
            if let Some(TfsfCorrection { cell, .. }) = boundary.tfsf {
                tfsf = [(cell / BLOCK).wrapping_sub(blocks.start), cell % BLOCK];
            }
        }
        Self { q, psi_x, psi_y, b_c_y, tfsf, negated_correction: -correction, simd }
    }

    /// `field + ψ⁺` for a difference along x, where `ψ⁺ = b·ψ + c·factor·difference`.
    #[inline(always)]
    fn add_psi_x(
        &mut self,
        [block, pack]: Place,
        [b, c]: &[Block<T>; 2],
        [field, difference, factor]: [T::Pack<S>; 3],
    ) -> T::Pack<S> {
        let Some(psi) = &mut self.psi_x else { return field };
        let b_c = [load(b, pack), T::times(self.simd, load(c, pack), factor)];
        psi_update(self.simd, b_c, [field, difference], &mut psi[block], pack)
    }

    /// The same for a difference along y, whose coefficients are those of the whole row.
    #[inline(always)]
    fn add_psi_y(&mut self, [block, pack]: Place, inputs: [T::Pack<S>; 2]) -> T::Pack<S> {
        let Some(psi) = &mut self.psi_y else { return inputs[0] };
        let b_c = [T::splat(self.simd, self.b_c_y[0]), T::splat(self.simd, self.b_c_y[1])];
        psi_update(self.simd, b_c, inputs, &mut psi[block], pack)
    }

    /// Adds the TF/SF correction to the one lane that has it.
    #[inline(always)]
    fn add_tfsf(&self, [block, pack]: Place, field: T::Pack<S>) -> T::Pack<S> {
        if self.tfsf[0] != block {
            return field;
        }
        // Subtracting +0 leaves every other lane as it was, even a −0.
        let negated = T::splat(self.simd, self.negated_correction);
        let mask = load(T::lane_mask(self.tfsf[1]), pack);
        T::sub(self.simd, field, T::and(self.simd, negated, mask))
    }
}

/// A block, counted from the first that is worked on, and one register's worth of its cells.
type Place = [usize; 2];

impl<
    T: Real,
    const Z: usize,
    const Z_RES: usize,
    const XY: usize,
    const XY_RES: usize,
    const BOUNDARY: bool,
> WithSimd for YeeUpdate<'_, '_, T, Z, Z_RES, XY, XY_RES, BOUNDARY>
{
    type Output = ();

    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Operands { fused, x_slabs, blocks, fz, fx, fy, aux, fx_above, fz_below, corrections } =
            self.0;
        let (start, count) = (blocks.start, blocks.len());
        let z_medium = Registers::<T, S, Z, Z_RES>::new(simd, &fused.media[Fz]);
        let x_medium = Registers::<T, S, XY, XY_RES>::new(simd, &fused.media[Fx]);
        let y_medium = Registers::<T, S, XY, XY_RES>::new(simd, &fused.media[Fy]);
        let together = group::<T, S>(Z_RES == ANY || XY_RES == ANY);
        let (aux, span) = (&mut Carver { rest: aux, passed: 0 }, (*fused, &*blocks));
        let mut z =
            Auxiliary::new::<BOUNDARY>(simd, span, (Fz, z_medium.terms()), corrections[Fz], aux);
        let mut x =
            Auxiliary::new::<BOUNDARY>(simd, span, (Fx, x_medium.terms()), corrections[Fx], aux);
        let mut y =
            Auxiliary::new::<BOUNDARY>(simd, span, (Fy, y_medium.terms()), corrections[Fy], aux);
        let x_slabs = if BOUNDARY { &x_slabs[start..][..count] } else { &[] };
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
                    x_medium.step((x.q, block * x_medium.terms()), these, &old_fx, &dfz_dy);
                let mut new_fy =
                    y_medium.step((y.q, block * y_medium.terms()), these, &old_fy, &dfz_dx);

                // Fz, from the backward differences of the new Fx and Fy.
                let [mut dfy_dx, mut dfx_dy, mut curl] = [blank; 3];
                for k in 0..together {
                    let (at, above) = ([block, first + k], load(&fx_above[block], first + k));
                    if BOUNDARY {
                        new_fx[k] = x.add_psi_y(at, [new_fx[k], dfz_dy[k]]);
                        let inputs = [new_fy[k], dfz_dx[k], y_medium.factor];
                        new_fy[k] = y.add_psi_x(at, &x_slabs[block].fy, inputs);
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
                    z_medium.step((z.q, block * z_medium.terms()), these, &old_fz, &curl);
                for k in 0..together {
                    if BOUNDARY {
                        let (at, inputs) =
                            ([block, first + k], [new_fz[k], dfy_dx[k], z_medium.factor]);
                        new_fz[k] = z.add_psi_x(at, &x_slabs[block].fz, inputs);
                        new_fz[k] = z.add_psi_y(at, [new_fz[k], dfx_dy[k]]);
                        new_fz[k] = z.add_tfsf(at, new_fz[k]);
                    }
                    store(&mut fz[0], first + k, new_fz[k]);
                }
            }
        }
    }
}
