//! The fixed description of a plane of constant y: its rows, its CPML and its sources.

use std::ops::Range;
use std::sync::Arc;

use super::row::Row;
use super::row_media::RowMedia;
use crate::engine::ade::TimeStep;
use crate::engine::cpml::Cpml;
use crate::engine::simd::{BLOCK, Real};
use crate::engine::source_table::SourceTerm;
use crate::engine::strip::Strip;

/// The CPML as one plane meets it.
#[derive(Clone, Copy)]
pub(crate) struct PlaneCpml<'a> {
    pub x: &'a Cpml,
    /// With the plane's number.
    pub y: (&'a Cpml, usize),
    pub z: &'a Cpml,
}

/// `b` and `c` for the field that is stepped first, whose differences lie half a cell on, and for
/// the other one.
pub(super) type Stretching<T> = [[T; 2]; 2];

fn stretching<T: Real>(cpml: &Cpml, node: usize) -> Option<Stretching<T>> {
    let both = [0.5, 0.0].map(|offset| cpml.at(node as f64 + offset));
    both.iter().any(Option::is_some).then(|| both.map(|b_c| b_c.unwrap_or_default().map(T::of)))
}

/// A row in its plane.
pub(super) struct Placed<T> {
    pub row: Arc<Row<T>>,
    /// Its blocks of the plane's storage.
    pub storage: Range<usize>,
    pub along_z: Stretching<T>,
}

/// Its storage holds room for the curl of one row, and then the rows.
pub(crate) struct Plane<T> {
    pub(super) rows: Vec<Placed<T>>,
    pub(super) along_y: Stretching<T>,
    pub(super) courant: T,
    /// Those of the field that is stepped first, and of the other.
    pub(super) sources: [Vec<SourceTerm>; 2],
    /// Whether the fused kernel may step it.
    pub(super) fused: bool,
    pub(super) records: Vec<usize>,
}

impl<T: Real> Plane<T> {
    /// `strips` gives, for each z, the media of the electric field along x, y and z.
    pub fn new(
        strips: impl Iterator<Item = [Strip; 3]>,
        electric_first: bool,
        time_step: TimeStep,
        cpml: PlaneCpml,
    ) -> Self {
        let along_y = stretching(cpml.y.0, cpml.y.1);
        let (mut rows, mut before): (Vec<Placed<T>>, _) = (Vec::new(), None);
        for (z, strips) in strips.enumerate() {
            let blocks = strips[0].last().map_or(0, |(end, _)| end / BLOCK);
            let ([near, far], along_z) = (cpml.x.inner_blocks(blocks), stretching(cpml.z, z));
            let [in_y, in_z] = [along_y, along_z].map(|slab| slab.map_or(0, |_| blocks));
            let psi = [blocks - (far - near), in_y, in_z];
            let new =
                |media| Arc::new(Row { blocks, inner: [near, far], psi, electric_first, media });
            let row = match rows.last().filter(|_| before.as_ref() == Some(&strips)) {
                Some(Placed { row, .. }) if row.psi == psi => Arc::clone(row),
                Some(Placed { row, .. }) => new(Arc::clone(&row.media)),
                None => new(Arc::new(RowMedia::new(&strips, time_step))),
            };
            let start = rows.last().map_or(3 * blocks, |last| last.storage.end);
            let storage = start..start + row.size();
            rows.push(Placed { row, storage, along_z: along_z.unwrap_or([[T::zeroed(); 2]; 2]) });
            before = Some(strips);
        }
        Self::of(rows, along_y.unwrap_or([[T::zeroed(); 2]; 2]), T::of(time_step.courant))
    }

    fn of(rows: Vec<Placed<T>>, along_y: Stretching<T>, courant: T) -> Self {
        Self {
            rows,
            along_y,
            courant,
            sources: [Vec::new(), Vec::new()],
            fused: false,
            records: Vec::new(),
        }
    }

    /// The planes of a grid with its sources in place, between two walls.
    pub fn between_walls(mut inner: Vec<Self>, sources: Vec<SourceTerm>, fused: bool) -> Vec<Self> {
        inner.iter_mut().for_each(|plane| plane.fused = fused);
        for term in sources {
            inner[term.row].sources[usize::from(term.component.is_whole_step())].push(term);
        }
        // A wall is never stepped, so all of its rows can be one row of zeros.
        let wall = |like: &Self| {
            let first = &like.rows[0];
            let row = |_| Placed {
                row: Arc::clone(&first.row),
                storage: first.storage.clone(),
                along_z: first.along_z,
            };
            Self::of((0..like.rows.len()).map(row).collect(), like.along_y, like.courant)
        };
        let [top, bottom] = [wall(&inner[0]), wall(&inner[0])];
        [top].into_iter().chain(inner).chain([bottom]).collect()
    }
}
