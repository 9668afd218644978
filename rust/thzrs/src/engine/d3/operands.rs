//! What one step of one row of a 3-D grid reads and writes.
//!
//! At either end of z the difference that would leave the grid is zero. Such a wall is a perfect
//! conductor to what the CPML lets through, and yet a field that is uniform along z does not feel
//! it. So a plane wave needs no TF/SF face there.

use super::curl::{Psi, RowCurl, Vector};
use super::plane::{Placed, Plane};
use super::prefetch::Prefetch;
use super::row::Row;
use crate::engine::cpml::XSlabBlock;
use crate::engine::simd::{Block, Real};

/// The first or the second field of a row, from storage that begins with that row.
#[inline(always)]
pub(super) fn field<T>(storage: &[Block<T>], blocks: usize, second: bool) -> &[Vector<T>] {
    &storage[3 * blocks * usize::from(second)..].as_chunks().0[..blocks]
}

/// Some rows of a plane that are to take a step, and the planes on either side.
pub(super) struct Rows<'a, T> {
    pub plane: &'a Plane<T>,
    pub storage: &'a mut [Block<T>],
    pub above: (&'a Plane<T>, &'a [Block<T>]),
    pub below: (&'a Plane<T>, &'a [Block<T>]),
    pub x_slabs: &'a [XSlabBlock<T>],
    pub prefetch: Prefetch,
}

/// One row. The row before it along z is left out of `backward` if there is none, and the one
/// after it out of `forward`: the row then stands in for its neighbour.
pub(super) struct Operands<'a, T> {
    pub first: &'a mut [Vector<T>],
    pub second: &'a mut [Vector<T>],
    /// The curl that steps the first field, and the one that steps the second.
    pub forward: RowCurl<'a, T, true>,
    pub backward: RowCurl<'a, T, false>,
    pub aux: &'a mut [Block<T>],
    /// Room for one curl.
    pub scratch: &'a mut [Vector<T>],
    pub prefetch: Prefetch,
}

#[inline(always)]
fn by_axis<'a, T>(psi: &'a mut [Block<T>], row: &Row<T>) -> [&'a mut [Psi<T>]; 3] {
    let (along_x, rest) = psi.as_chunks_mut().0.split_at_mut(row.psi[0]);
    let (along_y, along_z) = rest.split_at_mut(row.psi[1]);
    [along_x, along_y, along_z]
}

#[inline(always)]
fn beside<'a, T>(
    (plane, storage): (&Plane<T>, &'a [Block<T>]),
    z: usize,
    blocks: usize,
    second: bool,
) -> &'a [Vector<T>] {
    field(&storage[plane.rows[z].storage.start..], blocks, second)
}

impl<T: Real> Rows<'_, T> {
    #[inline(always)]
    pub fn operands(&mut self, z: usize) -> Operands<'_, T> {
        let (plane, x_slabs) = (self.plane, self.x_slabs);
        let Placed { row, storage: place, along_z } = &plane.rows[z];
        let (blocks, inner) = (row.blocks, row.inner);
        let (earlier, rest) = self.storage.split_at_mut(place.start);
        let (own, later) = rest.split_at_mut(place.len());
        let (scratch, earlier) = earlier.split_at_mut(3 * blocks);
        let (fields, rest) = own.split_at_mut(6 * blocks);
        let (first, second) = fields.as_chunks_mut().0.split_at_mut(blocks);
        let (psi, aux) = rest.split_at_mut(2 * row.psi_size());
        let (first_psi, second_psi) = psi.split_at_mut(row.psi_size());
        let forward = RowCurl {
            along_y: beside(self.below, z, blocks, true),
            along_z: if later.is_empty() { &[] } else { field(later, blocks, true) },
            inner,
            x_slabs,
            b_c: [plane.along_y[0], along_z[0]],
            psi: by_axis(first_psi, row),
        };
        let backward = RowCurl {
            along_y: beside(self.above, z, blocks, false),
            along_z: match z.checked_sub(1) {
                Some(z) => {
                    field(&earlier[plane.rows[z].storage.start - 3 * blocks..], blocks, false)
                }
                None => &[],
            },
            inner,
            x_slabs,
            b_c: [plane.along_y[1], along_z[1]],
            psi: by_axis(second_psi, row),
        };
        let (scratch, prefetch) = (scratch.as_chunks_mut().0, self.prefetch.take::<T>(blocks));
        Operands { first, second, forward, backward, aux, scratch, prefetch }
    }
}
