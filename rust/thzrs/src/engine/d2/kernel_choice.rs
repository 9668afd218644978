//! Dividing a row into blocks that a fused kernel can step, and blocks that need the general update.

use std::ops::Range;

use super::boundary::{Boundary, TfsfCorrection, YSlab};
use super::fused::Fused;
use super::general::GeneralUpdate;
use crate::engine::ranges::overlap;
use crate::engine::simd::{BLOCK, Real};
use crate::engine::yee::{Component, Derivative};

/// Neighbouring blocks, and their fused kernel if they have one.
#[derive(PartialEq)]
pub(crate) struct KernelChoice<T> {
    pub blocks: Range<usize>,
    pub fused: Option<Fused<T>>,
}

/// The kernels for the row with this number, from the update of each component.
pub(crate) fn choose_kernels<T: Real>(
    updates: [&GeneralUpdate<T>; 3],
    row: usize,
) -> Vec<KernelChoice<T>> {
    let mut edges: Vec<usize> = updates.iter().flat_map(|update| update.edges()).collect();
    edges.sort_unstable();
    edges.dedup();
    let mut choices: Vec<KernelChoice<T>> = Vec::new();
    for pair in edges.windows(2) {
        let blocks = pair[0]..pair[1];
        let mut fused = fuse(updates, row, &blocks);
        let joined = choices.last_mut().and_then(|last| {
            let alike = match (&mut last.fused, &mut fused) {
                (Some(before), Some(next)) => before.join(next),
                (before, next) => before.is_none() && next.is_none(),
            };
            alike.then_some(last)
        });
        match joined {
            Some(last) => last.blocks.end = blocks.end,
            None => choices.push(KernelChoice { blocks, fused }),
        }
    }
    choices
}

fn fuse<T: Real>(
    updates: [&GeneralUpdate<T>; 3],
    row: usize,
    blocks: &Range<usize>,
) -> Option<Fused<T>> {
    let [z, x, y] = updates.map(|update| update.ade.uniform(blocks.start));
    let media = [z?, x?, y?];
    let aux = updates.map(|update| update.ade.aux_of(blocks.start).start);
    let [z, x, y] = updates.map(|update| boundary(update, row, blocks));
    let boundaries = [z?, x?, y?];
    // The top of the TF/SF boundary drives Fx, and is left to the general update.
    boundaries[Component::Fx]
        .tfsf
        .is_none()
        .then(|| Fused::new(blocks.clone(), media, aux, boundaries))?
}

/// `None` if sources drive more than one cell of these blocks.
fn boundary<T: Real>(
    update: &GeneralUpdate<T>,
    row: usize,
    blocks: &Range<usize>,
) -> Option<Boundary<T>> {
    let cells = blocks.start * BLOCK..blocks.end * BLOCK;
    let mut within = update.injections.iter().filter(|i| overlap(&i.cells, &cells).is_some());
    let tfsf = match (within.next(), within.next()) {
        (None, _) => None,
        (Some(only), None) if only.cells.len() == 1 => {
            let slot_offset = only.slot as isize - row as isize;
            Some(TfsfCorrection { cell: only.cells.start, table: only.table, slot_offset })
        }
        _ => return None,
    };
    let slab = |derivative: Derivative| {
        let mut slabs = update.slabs.iter().filter(|slab| slab.derivative == derivative);
        slabs.find_map(|slab| Some((slab.aux_of(blocks.start)?, slab.first_cell(blocks.start))))
    };
    Some(Boundary {
        x_slab: slab(Derivative::X).map(|(psi, _)| psi),
        y_slab: slab(Derivative::Y).map(|(psi, b_c)| YSlab { psi, b_c }),
        tfsf,
    })
}
