//! The curl along one row of a 3-D grid, with the CPML's ψ.
//!
//! A row keeps the three components of E together block by block, and likewise those of H. So a
//! curl reads three streams: the row itself, and its neighbours along y and along z.

use pulp::Simd;

use crate::engine::cpml::{XSlabBlock, psi_update};
use crate::engine::simd::{BLOCK, Block, Real, load, packs, slide, slide_back, store};

/// One block of a field's components along x, y and z.
pub(super) type Vector<T> = [Block<T>; 3];
/// One block of ψ for the two components whose curls have a difference along some axis.
pub(super) type Psi<T> = [Block<T>; 2];

/// The field whose curl is taken, in the row and beside it: one row on along y and along z for
/// forward differences, and one row back for backward ones.
pub(super) struct Neighbours<'a, T> {
    pub here: &'a [Vector<T>],
    pub along_y: &'a [Vector<T>],
    pub along_z: &'a [Vector<T>],
}

/// The CPML as one half step of one row meets it.
pub(super) struct Slabs<'a, T> {
    /// The blocks between the slabs along x begin and end here.
    pub inner: [usize; 2],
    pub x_coefficients: &'a [XSlabBlock<T>],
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

/// The right sides of the equations in [`yee`](crate::engine::yee): `FORWARD` for Fx, Fy and Gz,
/// and otherwise for Gx, Gy and Fz. Each difference D is `D + ψ⁺` in a slab.
///
/// In `VACUUM` the field `out` gains `courant·curl`. Otherwise `out` is set to the curl.
#[inline(always)]
pub(super) fn curl<T: Real, S: Simd, const FORWARD: bool, const VACUUM: bool>(
    simd: S,
    out: &mut [Vector<T>],
    from: Neighbours<T>,
    slabs: Slabs<T>,
    courant: T,
) {
    let (blocks, [near, far]) = (out.len(), slabs.inner);
    let (here, along_y, along_z) =
        (&from.here[..blocks], &from.along_y[..blocks], &from.along_z[..blocks]);
    let [psi_x, psi_y, psi_z] = slabs.psi;
    let (zero, courant) = (T::splat(simd, T::zeroed()), T::splat(simd, courant));
    let wall = [[T::zeroed(); BLOCK]; 3];
    // The blocks that need no ψ at all.
    let clear = if psi_y.is_empty() && psi_z.is_empty() { far - near } else { 0 };
    let (mut y_before, mut z_before) = (zero, zero);
    for block in 0..blocks {
        let own = &here[block];
        let next = if block + 1 < blocks { &here[block + 1] } else { &wall };
        for pack in 0..packs::<T, S>() {
            let [x, y, z] = [load(&own[0], pack), load(&own[1], pack), load(&own[2], pack)];
            let [y_beside, z_beside] = if FORWARD {
                let last = pack + 1 == packs::<T, S>();
                let (after, pack) = if last { (next, 0) } else { (own, pack + 1) };
                [
                    slide_back::<T, S>(simd, y, load(&after[1], pack)),
                    slide_back::<T, S>(simd, z, load(&after[2], pack)),
                ]
            } else {
                [slide::<T, S>(simd, y_before, y), slide::<T, S>(simd, z_before, z)]
            };
            (y_before, z_before) = (y, z);
            // Each pair is in the order of the components whose curls it enters.
            let mut d_dx = [
                difference::<T, S, FORWARD>(simd, z, z_beside),
                difference::<T, S, FORWARD>(simd, y, y_beside),
            ];
            let mut d_dy = [
                difference::<T, S, FORWARD>(simd, z, load(&along_y[block][2], pack)),
                difference::<T, S, FORWARD>(simd, x, load(&along_y[block][0], pack)),
            ];
            let mut d_dz = [
                difference::<T, S, FORWARD>(simd, y, load(&along_z[block][1], pack)),
                difference::<T, S, FORWARD>(simd, x, load(&along_z[block][0], pack)),
            ];
            if block.wrapping_sub(near) >= clear {
                if block < near || block >= far {
                    let both = &slabs.x_coefficients[block];
                    let [b, c] = if FORWARD { &both.fy } else { &both.fz };
                    let psi = &mut psi_x[if block < near { block } else { block - far + near }];
                    d_dx = stretched(simd, [load(b, pack), load(c, pack)], d_dx, psi, pack);
                }
                if let (Some(psi), [b, c]) = (psi_y.get_mut(block), slabs.b_c[0]) {
                    d_dy = stretched(simd, [T::splat(simd, b), T::splat(simd, c)], d_dy, psi, pack);
                }
                if let (Some(psi), [b, c]) = (psi_z.get_mut(block), slabs.b_c[1]) {
                    d_dz = stretched(simd, [T::splat(simd, b), T::splat(simd, c)], d_dz, psi, pack);
                }
            }
            let curl_y = T::add(simd, d_dx[0], d_dz[1]);
            let curl = if FORWARD {
                [T::add(simd, d_dz[0], d_dy[0]), curl_y, T::sub(simd, d_dx[1], d_dy[1])]
            } else {
                [T::sub(simd, d_dz[0], d_dy[0]), curl_y, T::add(simd, d_dx[1], d_dy[1])]
            };
            for (values, curl) in out[block].iter_mut().zip(curl) {
                let new = match VACUUM {
                    true => T::add(simd, load(values, pack), T::times(simd, courant, curl)),
                    false => curl,
                };
                store(values, pack, new);
            }
        }
    }
}
