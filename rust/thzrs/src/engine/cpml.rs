//! The convolutional perfectly matched layer, or CPML (Roden and Gedney 2000).
//!
//! It stretches one coordinate by `1 + σ/(α − iω)`, whatever the medium, so dispersive layers may
//! run into it. Each stretched difference D has an auxiliary field ψ:
//!
//! ```text
//! ψ⁺ = b·ψ + c·D        b = exp(−(σ + α)Δt)        c = (b − 1)·σ/(σ + α)
//! ```
//!
//! The medium's curl factor is folded into `c`, so that `ψ⁺` is added to the field as it is.

use std::ops::Range;

use pulp::Simd;

use super::ranges::overlap;
use super::simd::{BLOCK, Block, Real, load, packs, store};
use super::yee::{Curl, Derivative, Drive};

/// The power of depth by which σ grows.
const GRADING: i32 = 4;

/// The two slabs at the ends of one axis.
#[derive(Debug, Clone)]
pub(crate) struct Cpml {
    /// Where the slabs begin, in cells along the axis. A part of a grid may have either outside it.
    pub faces: [f64; 2],
    pub thickness: f64,
    /// The cells that a wave crosses in a step, in each slab.
    pub speeds: [f64; 2],
    /// `αΔt` at the face. It keeps near fields and slow drifts from reflecting.
    pub alpha_dt: f64,
    /// The power of the depth that is left by which α falls to zero.
    pub alpha_grading: i32,
    /// At the near end and the far one.
    pub walls: [Wall; 2],
}

/// A mirror in which a grid ends. It needs only the CPML's update, with `b = 0`.
///
/// Behind it `c = −1` cancels every difference, so the field there stays zero. An odd field on it
/// stays zero in the same way. An even one lacks the image of its neighbour, and `c = 1` doubles
/// its difference to make up for that.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wall {
    /// In cells along the axis.
    pub position: f64,
    /// Whether the components that lie on it keep their sign.
    pub is_even: bool,
}

impl Wall {
    pub const NONE: [Self; 2] = [Self::odd(f64::NEG_INFINITY), Self::odd(f64::INFINITY)];

    pub const fn odd(position: f64) -> Self {
        Self { position, is_even: false }
    }
}

/// `b` and `c` in one block of a row, with no curl factor, for the two fields with a ∂/∂x.
pub(crate) struct XSlabBlock<T> {
    pub fz: [Block<T>; 2],
    pub fy: [Block<T>; 2],
}

impl Cpml {
    /// `b` and `c` at a position in cells, or `None` between the slabs.
    pub fn at(&self, position: f64) -> Option<[f64; 2]> {
        if position <= self.walls[0].position || position >= self.walls[1].position {
            let is_even = self.walls.iter().any(|wall| wall.is_even && wall.position == position);
            return Some([0.0, if is_even { 1.0 } else { -1.0 }]);
        }
        let side = usize::from(position > self.faces[0]);
        let depth = (self.faces[0] - position).max(position - self.faces[1]) / self.thickness;
        (depth > 0.0).then(|| {
            let depth = depth.min(1.0);
            let sigma_dt = 0.6 * f64::from(GRADING + 1) * self.speeds[side] * depth.powi(GRADING);
            let total = sigma_dt + self.alpha_dt * (1.0 - depth).powi(self.alpha_grading);
            [(-total).exp(), sigma_dt / total * (-total).exp_m1()]
        })
    }

    /// The coefficients along a row of `blocks` blocks, which all fused kernels share.
    pub fn x_slabs<T: Real>(&self, blocks: usize) -> Box<[XSlabBlock<T>]> {
        let lanes = |block: usize, offset: f64| {
            by_lane(block, |cell| self.at(cell as f64 + offset).unwrap_or_default().map(T::of))
        };
        (0..blocks)
            .map(|block| XSlabBlock { fz: lanes(block, 0.0), fy: lanes(block, 0.5) })
            .collect()
    }

    /// Where the blocks between the slabs begin and end, on an axis of `blocks` blocks.
    pub fn inner_blocks(&self, blocks: usize) -> [usize; 2] {
        let first = self.faces[0].max(self.walls[0].position);
        let last = self.faces[1].min(self.walls[1].position);
        let near = (((first + BLOCK as f64) as usize) / BLOCK).min(blocks);
        [near, (last as usize / BLOCK).clamp(near, blocks)]
    }

    /// The blocks that hold each slab.
    pub fn blocks(&self, blocks: usize) -> Vec<Range<usize>> {
        let [near, far] = self.inner_blocks(blocks);
        [0..near, far..blocks].into_iter().filter(|part| !part.is_empty()).collect()
    }
}

fn by_lane<T: Real>(block: usize, cell: impl Fn(usize) -> [T; 2]) -> [Block<T>; 2] {
    let cells: [_; BLOCK] = std::array::from_fn(|lane| cell(block * BLOCK + lane));
    [cells.map(|[b, _]| b), cells.map(|[_, c]| c)]
}

/// Steps ψ, and returns `field + ψ⁺`, where `ψ⁺ = b·ψ + c·difference`.
#[inline(always)]
pub(crate) fn psi_update<T: Real, S: Simd>(
    simd: S,
    [b, c]: [T::Pack<S>; 2],
    [field, difference]: [T::Pack<S>; 2],
    psi: &mut Block<T>,
    pack: usize,
) -> T::Pack<S> {
    let new = T::add(simd, T::times(simd, b, load(psi, pack)), T::times(simd, c, difference));
    store(psi, pack, new);
    T::add(simd, field, new)
}

/// The part of a slab that lies in one row, for one derivative in the curl of one component.
pub(crate) struct SlabRow<T> {
    pub blocks: Range<usize>,
    pub derivative: Derivative,
    /// Where its ψ begin among the row's auxiliary fields.
    aux: usize,
    coefficients: Vec<[Block<T>; 2]>,
}

impl<T: Real> SlabRow<T> {
    /// `cell` gives `b` and `c` for each cell. `aux` grows by the blocks that ψ takes.
    pub fn new(
        blocks: Range<usize>,
        derivative: Derivative,
        aux: &mut usize,
        cell: impl Fn(usize) -> [T; 2],
    ) -> Self {
        let coefficients = blocks.clone().map(|block| by_lane(block, &cell)).collect();
        let start = *aux;
        *aux += blocks.len();
        Self { coefficients, blocks, derivative, aux: start }
    }

    /// Frees the coefficients, once fused kernels step all of its blocks.
    pub fn free_coefficients(&mut self) {
        self.coefficients = Vec::new();
    }

    /// `b` and `c` of a block's first cell.
    pub fn first_cell(&self, block: usize) -> [T; 2] {
        self.coefficients[block - self.blocks.start].map(|lanes| lanes[0])
    }

    /// Where a block's ψ lies among the row's auxiliary fields.
    pub fn aux_of(&self, block: usize) -> Option<usize> {
        self.blocks.contains(&block).then(|| self.aux + block - self.blocks.start)
    }

    #[inline(always)]
    pub fn advance<S: Simd, const N: usize>(
        &self,
        simd: S,
        span: &Range<usize>,
        field: &mut [Block<T>],
        aux: &mut [Block<T>],
        curl: Curl<T, N>,
    ) {
        let Some(blocks) = overlap(&self.blocks, span) else { return };
        let difference = curl.term(self.derivative).within(&blocks);
        let skipped = blocks.start - self.blocks.start;
        let psi = &mut aux[self.aux + skipped..][..blocks.len()];
        let coefficients = &self.coefficients[skipped..][..blocks.len()];
        for (block, values) in field[blocks].iter_mut().enumerate() {
            let [b, c] = &coefficients[block];
            for pack in 0..packs::<T, S>() {
                let inputs = [load(values, pack), difference.at(simd, block, pack)];
                let b_c = [load(b, pack), load(c, pack)];
                store(values, pack, psi_update(simd, b_c, inputs, &mut psi[block], pack));
            }
        }
    }
}
