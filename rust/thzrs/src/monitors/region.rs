//! The nodes that a monitor's ranges take in.

use super::flanks::Patch;
use crate::discretize::Grid;
use crate::engine::Nodes;
use crate::error::{Result, ensure, metres};
use crate::model::{Ranges, Region};

/// Every `every`th node within the ranges. An axis that the grid lacks has one node.
pub(super) fn patch(grid: &Grid, ranges: Ranges, every: usize) -> Result<Patch> {
    let mut nodes = [Nodes::consecutive(0, 1); 3];
    for (k, (name, range)) in ["x", "y", "z"].into_iter().zip(ranges).enumerate() {
        let Some(axis) = grid.axes()[k] else {
            ensure!(
                range.is_none(),
                "A monitor has a range of {name}, and the structure has none. Leave it out, or \
                 use a Scene with {name}."
            );
            continue;
        };
        let [low, high] = range.unwrap_or(axis.extent);
        ensure!(
            axis.contains(low) && axis.contains(high),
            "A monitor's {name} runs from {} to {}, past the scene. Move it, or widen the scene.",
            metres(low),
            metres(high)
        );
        nodes[k] = axis.nodes([low, high], every);
    }
    Ok(Patch(nodes))
}

/// The part of `whole` that holds some regions, and the cells around them that smoothing reaches.
/// It is all of it if there are none.
pub(super) fn around<'a>(
    grid: &Grid,
    regions: impl Iterator<Item = Region<'a>>,
    mut whole: Patch,
) -> Patch {
    const MARGIN: usize = 2;
    let bounds = regions.map(|region| [region.bounds[0], region.bounds[1], region.z]);
    let union = |a: [[f64; 2]; 3], b: [[f64; 2]; 3]| {
        [0, 1, 2].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])])
    };
    let Some(bounds) = bounds.reduce(union) else { return whole };
    for ((nodes, axis), range) in whole.0.iter_mut().zip(grid.axes()).zip(bounds) {
        // What leaves a period at one side comes back at the other.
        let axis = axis.filter(|axis| !axis.is_periodic);
        let Some(held) = axis.map(|axis| axis.nodes(range, 1)) else { continue };
        let start = held.start.saturating_sub(MARGIN).max(nodes.start);
        let end = (held.start + held.count + MARGIN).min(nodes.start + nodes.count);
        if end > start + 1 {
            *nodes = Nodes::consecutive(start, end - start);
        }
    }
    whole
}

/// Where the nodes lie along x, y and z. There is no z on a grid without it.
pub(super) fn positions(grid: &Grid, Patch([x, y, z]): Patch) -> [Vec<f64>; 3] {
    let z = grid.z.as_ref().map_or(Vec::new(), |axis| axis.positions(z));
    [grid.x_positions(x), grid.y.positions(y), z]
}
