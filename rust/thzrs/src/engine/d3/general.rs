//! The general update of a row of a 3-D grid, one field after the other: any media, any sources.

use pulp::{Simd, WithSimd};

use super::curl::{RowCurl, Vector};
use super::operands::{Operands, Rows};
use super::row_media::interleaved;
use crate::engine::segment::LevelStep;
use crate::engine::simd::{BLOCK, Real};
use crate::engine::source_table::SourceTerm;

pub(super) struct GeneralStep<'a, 'b, T> {
    pub rows: &'a mut Rows<'b, T>,
    pub z: usize,
    pub at: &'a LevelStep<'a, T>,
}

impl<T: Real> WithSimd for GeneralStep<'_, '_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { rows, z, at } = self;
        let (plane, isa) = (rows.plane, at.segment.isa);
        let (row, courant) = (&*plane.rows[z].row, Some(plane.courant));
        let Operands { first, second, forward, backward, aux, scratch, prefetch } =
            rows.operands(z);

        let along_z = if forward.along_z.is_empty() { &*second } else { forward.along_z };
        let forward = RowCurl { along_z, ..forward };
        if row.electric_first {
            forward.along_row(simd, second, scratch, None, prefetch);
            row.media.advance(isa, first, aux, scratch);
        } else {
            forward.along_row(simd, second, first, courant, prefetch);
        }
        inject(&plane.sources[0], z, first, at);

        let along_z = if backward.along_z.is_empty() { &*first } else { backward.along_z };
        let backward = RowCurl { along_z, ..backward };
        if row.electric_first {
            backward.along_row(simd, first, second, courant, prefetch);
        } else {
            backward.along_row(simd, first, scratch, None, prefetch);
            row.media.advance(isa, second, aux, scratch);
        }
        inject(&plane.sources[1], z, second, at);
    }
}

/// Adds the sources' shares to a field of the row `z`.
#[inline(always)]
pub(super) fn inject<T: Real>(
    terms: &[SourceTerm],
    z: usize,
    field: &mut [Vector<T>],
    at: &LevelStep<T>,
) {
    let field = field.as_flattened_mut().as_flattened_mut();
    for term in terms {
        let Some((weight, mut values)) = term.values(z, at.segment.tables, at.step) else {
            continue;
        };
        let mut cell = term.injection.cells.start;
        while !values.is_empty() {
            let (now, later) = values.split_at(values.len().min(BLOCK - cell % BLOCK));
            let cells = &mut field[interleaved(term.component.axis(), cell)..][..now.len()];
            for (own, &value) in cells.iter_mut().zip(now) {
                *own += weight * value;
            }
            (values, cell) = (later, cell + now.len());
        }
    }
}
