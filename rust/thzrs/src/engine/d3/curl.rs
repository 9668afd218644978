//! The curl along one row of a 3-D grid, with the CPML's ψ.
//!
//! A row keeps the three components of E together block by block, and likewise those of H. So a
//! curl reads three streams: the row itself, and its neighbours along y and along z.

use std::ops::Range;

use pulp::Simd;

use super::prefetch::Prefetch;
use crate::engine::cpml::{XSlabBlock, psi_update};
use crate::engine::simd::{Block, Real, load, packs, slide, slide_back, store};

/// One block of a field's components along x, y and z.
pub(super) type Vector<T> = [Block<T>; 3];
/// One block of ψ for the two components whose curls have a difference along some axis.
pub(super) type Psi<T> = [Block<T>; 2];

/// One register of each component.
pub(super) type Packs<T, S> = [<T as Real>::Pack<S>; 3];

/// What the curl of one field needs in one row, besides that field's values in the row itself.
///
/// `FORWARD` differences give the right sides for Fx, Fy and Gz in [`yee`](crate::engine::yee),
/// and backward ones those for Gx, Gy and Fz.
pub(super) struct RowCurl<'a, T, const FORWARD: bool> {
    /// The field one row on along y and along z, or one row back.
    pub along_y: &'a [Vector<T>],
    pub along_z: &'a [Vector<T>],
    /// The blocks between the slabs along x begin and end here.
    pub inner: [usize; 2],
    pub x_slabs: &'a [XSlabBlock<T>],
    /// `b` and `c` along y and along z.
    pub b_c: [[T; 2]; 2],
    /// Along x, y and z. The last two are empty outside their slabs.
    pub psi: [&'a mut [Psi<T>]; 3],
}

#[inline(always)]
fn stretched<T: Real, S: Simd>(
    simd: S,
    b_c: [T::Pack<S>; 2],
    [first, second]: [T::Pack<S>; 2],
    psi: &mut Psi<T>,
    pack: usize,
) -> [T::Pack<S>; 2] {
    [
        psi_update(simd, b_c, [first, first], &mut psi[0], pack),
        psi_update(simd, b_c, [second, second], &mut psi[1], pack),
    ]
}

#[inline(always)]
fn difference<T: Real, S: Simd, const FORWARD: bool>(
    simd: S,
    own: T::Pack<S>,
    other: T::Pack<S>,
) -> T::Pack<S> {
    if FORWARD { T::sub(simd, other, own) } else { T::sub(simd, own, other) }
}

/// The components along y and z one cell further on, for the register `pack` of a block.
#[inline(always)]
pub(super) fn ahead<T: Real, S: Simd>(
    simd: S,
    [_, y, z]: Packs<T, S>,
    field: &[Vector<T>],
    [block, pack]: [usize; 2],
) -> [T::Pack<S>; 2] {
    let (block, pack) = if pack + 1 < packs::<T, S>() { (block, pack + 1) } else { (block + 1, 0) };
    let [next_y, next_z] = match field.get(block) {
        Some(vector) => [load(&vector[1], pack), load(&vector[2], pack)],
        None => [T::splat(simd, T::zeroed()); 2],
    };
    [slide_back::<T, S>(simd, y, next_y), slide_back::<T, S>(simd, z, next_z)]
}

/// The same one cell back. `before` holds the register before, and moves on.
#[inline(always)]
pub(super) fn behind<T: Real, S: Simd>(
    simd: S,
    [_, y, z]: Packs<T, S>,
    before: &mut [T::Pack<S>; 2],
) -> [T::Pack<S>; 2] {
    let [last_y, last_z] = std::mem::replace(before, [y, z]);
    [slide::<T, S>(simd, last_y, y), slide::<T, S>(simd, last_z, z)]
}

#[inline(always)]
pub(super) fn load_vector<T: Real, S: Simd>(vector: &Vector<T>, pack: usize) -> Packs<T, S> {
    [load(&vector[0], pack), load(&vector[1], pack), load(&vector[2], pack)]
}

#[inline(always)]
pub(super) fn store_vector<T: Real, S: Simd>(
    vector: &mut Vector<T>,
    pack: usize,
    new: Packs<T, S>,
) {
    store(&mut vector[0], pack, new[0]);
    store(&mut vector[1], pack, new[1]);
    store(&mut vector[2], pack, new[2]);
}

/// `H⁺ = H + courant·curl`
#[inline(always)]
pub(super) fn magnetic_update<T: Real, S: Simd>(
    simd: S,
    courant: T::Pack<S>,
    old: Packs<T, S>,
    curl: Packs<T, S>,
) -> Packs<T, S> {
    [
        T::add(simd, old[0], T::times(simd, courant, curl[0])),
        T::add(simd, old[1], T::times(simd, courant, curl[1])),
        T::add(simd, old[2], T::times(simd, courant, curl[2])),
    ]
}

impl<T: Real, const FORWARD: bool> RowCurl<'_, T, FORWARD> {
    /// The blocks that have no ψ at all.
    #[inline(always)]
    pub fn clear(&self) -> Range<usize> {
        let [near, far] = self.inner;
        near..if self.psi[1].is_empty() && self.psi[2].is_empty() { far } else { near }
    }

    /// The curl in one register, from the field there and beside it along x. At an `edge` each
    /// difference D that lies in a slab is `D + ψ⁺`.
    #[inline(always)]
    pub fn at<S: Simd>(
        &mut self,
        simd: S,
        [x, y, z]: Packs<T, S>,
        [y_beside, z_beside]: [T::Pack<S>; 2],
        [block, pack]: [usize; 2],
        edge: bool,
    ) -> Packs<T, S> {
        let (along_y, along_z) = (&self.along_y[block], &self.along_z[block]);
        // Each pair is in the order of the components whose curls it enters.
        let mut d_dx = [
            difference::<T, S, FORWARD>(simd, z, z_beside),
            difference::<T, S, FORWARD>(simd, y, y_beside),
        ];
        let mut d_dy = [
            difference::<T, S, FORWARD>(simd, z, load(&along_y[2], pack)),
            difference::<T, S, FORWARD>(simd, x, load(&along_y[0], pack)),
        ];
        let mut d_dz = [
            difference::<T, S, FORWARD>(simd, y, load(&along_z[1], pack)),
            difference::<T, S, FORWARD>(simd, x, load(&along_z[0], pack)),
        ];
        if edge {
            let ([near, far], [psi_x, psi_y, psi_z]) = (self.inner, &mut self.psi);
            if block < near || block >= far {
                let [b, c] =
                    if FORWARD { &self.x_slabs[block].fy } else { &self.x_slabs[block].fz };
                let psi = &mut psi_x[if block < near { block } else { block - far + near }];
                d_dx = stretched(simd, [load(b, pack), load(c, pack)], d_dx, psi, pack);
            }
            if let (Some(psi), [b, c]) = (psi_y.get_mut(block), self.b_c[0]) {
                d_dy = stretched(simd, [T::splat(simd, b), T::splat(simd, c)], d_dy, psi, pack);
            }
            if let (Some(psi), [b, c]) = (psi_z.get_mut(block), self.b_c[1]) {
                d_dz = stretched(simd, [T::splat(simd, b), T::splat(simd, c)], d_dz, psi, pack);
            }
        }
        let curl_y = T::add(simd, d_dx[0], d_dz[1]);
        if FORWARD {
            [T::add(simd, d_dz[0], d_dy[0]), curl_y, T::sub(simd, d_dx[1], d_dy[1])]
        } else {
            [T::sub(simd, d_dz[0], d_dy[0]), curl_y, T::add(simd, d_dx[1], d_dy[1])]
        }
    }

    /// Takes the curl of `field` along the whole row. With a `courant` number, `out` is H and is
    /// stepped. With none it is set to the curl.
    #[inline(always)]
    pub fn along_row<S: Simd>(
        mut self,
        simd: S,
        field: &[Vector<T>],
        out: &mut [Vector<T>],
        courant: Option<T>,
        mut prefetch: Prefetch,
    ) {
        let (blocks, clear) = (out.len(), self.clear());
        (self.along_y, self.along_z) = (&self.along_y[..blocks], &self.along_z[..blocks]);
        let (field, mut before) = (&field[..blocks], [T::splat(simd, T::zeroed()); 2]);
        for block in 0..blocks {
            prefetch.next::<T, S>(simd);
            for pack in 0..packs::<T, S>() {
                let own = load_vector::<T, S>(&field[block], pack);
                let beside = match FORWARD {
                    true => ahead(simd, own, field, [block, pack]),
                    false => behind::<T, S>(simd, own, &mut before),
                };
                let mut new = self.at(simd, own, beside, [block, pack], !clear.contains(&block));
                if let Some(courant) = courant {
                    let old = load_vector::<T, S>(&out[block], pack);
                    new = magnetic_update::<T, S>(simd, T::splat(simd, courant), old, new);
                }
                store_vector::<T, S>(&mut out[block], pack, new);
            }
        }
    }
}
