//! What the fused kernel adds near the edge of the grid: the CPML's ψ and a TF/SF correction.

use pulp::Simd;

use crate::engine::cpml::psi_update;
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Block, Real, load};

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
    pub fn is_empty(&self) -> bool {
        self.x_slab.is_none() && self.y_slab.is_none() && self.tfsf.is_none()
    }
}

/// A block, counted from the first that is worked on, and one register's worth of its cells.
type Place = [usize; 2];

/// A [`Boundary`] at one step. It is a copy, since every store would make the kernel reload the
/// original.
pub(super) struct BoundaryTerms<T, S> {
    simd: S,
    psi_x: Option<usize>,
    y_slab: Option<YSlab<T>>,
    /// The block that has the TF/SF correction, if any, and its cell there.
    tfsf: [usize; 2],
    negated_correction: T,
}

impl<T: Real, S: Simd> BoundaryTerms<T, S> {
    /// For the blocks of the row with this number from `start` on. The boundary's begin at `first`.
    #[inline(always)]
    pub fn new(
        simd: S,
        boundary: &Boundary<T>,
        [first, start]: [usize; 2],
        (at, row): (&LevelStep<T>, usize),
    ) -> Self {
        let (mut tfsf, mut correction) = ([usize::MAX, 0], T::zeroed());
        if let Some(TfsfCorrection { cell, table, slot_offset }) = boundary.tfsf {
            tfsf = [(cell / BLOCK).wrapping_sub(start), cell % BLOCK];
            correction =
                at.segment.tables[table].get(at.step, row.wrapping_add_signed(slot_offset));
        }
        Self {
            simd,
            psi_x: boundary.x_slab.map(|psi| psi + start - first),
            y_slab: boundary.y_slab.map(|slab| YSlab { psi: slab.psi + start - first, ..slab }),
            tfsf,
            negated_correction: -correction,
        }
    }

    /// `field + ψ⁺` for a difference along x, where `ψ⁺ = b·ψ + c·factor·difference`.
    #[inline(always)]
    pub fn add_psi_x(
        &self,
        aux: &mut [Block<T>],
        [block, pack]: Place,
        [b, c]: &[Block<T>; 2],
        [field, difference, factor]: [T::Pack<S>; 3],
    ) -> T::Pack<S> {
        let Some(psi) = self.psi_x else { return field };
        let b_c = [load(b, pack), T::times(self.simd, load(c, pack), factor)];
        psi_update(self.simd, b_c, [field, difference], &mut aux[psi + block], pack)
    }

    /// The same for a difference along y, whose coefficients are those of the whole row.
    #[inline(always)]
    pub fn add_psi_y(
        &self,
        aux: &mut [Block<T>],
        [block, pack]: Place,
        inputs: [T::Pack<S>; 2],
    ) -> T::Pack<S> {
        let Some(YSlab { psi, b_c: [b, c] }) = self.y_slab else { return inputs[0] };
        let b_c = [T::splat(self.simd, b), T::splat(self.simd, c)];
        psi_update(self.simd, b_c, inputs, &mut aux[psi + block], pack)
    }

    /// Adds the TF/SF correction to the one lane that has it.
    #[inline(always)]
    pub fn add_tfsf(&self, [block, pack]: Place, field: T::Pack<S>) -> T::Pack<S> {
        if self.tfsf[0] != block {
            return field;
        }
        // Subtracting +0 leaves every other lane as it was, even a −0.
        let negated = T::splat(self.simd, self.negated_correction);
        let mask = load(T::lane_mask(self.tfsf[1]), pack);
        T::sub(self.simd, field, T::and(self.simd, negated, mask))
    }
}
