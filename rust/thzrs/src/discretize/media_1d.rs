//! The media of a 1-D grid.

use super::surface_impedance::{Metals, Node};
use super::yee_grid::Axis;
use crate::engine::{Strip, extend};
use crate::math::PoleResidue;
use crate::model::{Polarization, Stack};

/// What Fz sees along y when `∂/∂x` is replaced by `−(s/c)·∂/∂t`, given the media of Fz and Fy:
/// `mz − s²/my`. That is `ε − s²` in TE, and `1 − s²/ε` in TM.
pub(crate) fn oblique(mz: &PoleResidue, my: &PoleResidue, tangential: f64) -> PoleResidue {
    PoleResidue::sum([(1.0, mz), (-tangential * tangential, &my.reciprocal())])
}

/// A layer on cells that are `d` times smaller is a layer on plain cells whose ε and μ are `d`
/// times smaller. Both fields are tangential, so cut cells take plain means.
pub(super) fn strips(
    stack: &Stack,
    polarization: Polarization,
    tangential: f64,
    y: &Axis,
    densities: &[f64],
    metals: &Metals,
) -> [Strip; 3] {
    let vacuum = PoleResidue::constant(1.0);
    let media: Vec<[PoleResidue; 2]> = (stack.media.iter().zip(densities))
        .map(|(medium, density)| {
            assert!(medium.is_rational(), "Cole–Cole terms become poles before they meet a grid");
            let [out_of_plane, in_plane] = match polarization {
                Polarization::Te => [&medium.0, &vacuum],
                Polarization::Tm => [&vacuum, &medium.0],
            };
            [&oblique(out_of_plane, in_plane, tangential), in_plane]
                .map(|part| part.affine(1.0 / density, 0.0))
        })
        .collect();
    let interfaces = stack.interfaces().into_iter().map(|depth| y.index(depth));
    let edges: Vec<f64> = [f64::MIN].into_iter().chain(interfaces).chain([f64::MAX]).collect();
    // The layers in the cell that starts at a node number, each with its share.
    let layers_in = |from: f64| {
        let first = edges.partition_point(|&edge| edge <= from + 1e-7) - 1;
        let last = edges.partition_point(|&edge| edge < from + 1.0 - 1e-7) - 1;
        let share = |k: usize| (k, edges[k + 1].min(from + 1.0) - edges[k].max(from));
        (first..=last).map(share).collect::<Vec<_>>()
    };
    let strip = |which: usize| {
        let top = |cell: usize| cell as f64 + 0.5 * which as f64 - 0.5;
        // The axis of the tangential E, if it is this field.
        let axis = match (polarization, which) {
            (Polarization::Te, 0) => Some(2),
            (Polarization::Tm, 1) => Some(0),
            _ => None,
        };
        let (mut strip, mut cell) = (Strip::new(), 0);
        while cell < y.cells {
            let (from, layers) = (top(cell), layers_in(top(cell)));
            let mut medium = if let [(only, _)] = layers[..] {
                cell = ((edges[only + 1] - top(0) + 1e-7) as usize).clamp(cell + 1, y.cells);
                media[only][which].clone()
            } else {
                cell += 1;
                PoleResidue::sum(layers.iter().map(|&(k, share)| (share, &media[k][which])))
            };
            let around = |[_, down, _]: [i32; 3]| {
                let found = layers_in(from + 0.5 * f64::from(down)).into_iter();
                found.map(|(k, share)| (&stack.media[k].0, share)).collect()
            };
            if let Some(Node::Metal(eps)) = axis.and_then(|axis| metals.node(axis, around)) {
                let metal =
                    layers.iter().find(|(k, _)| metals.stepped(&stack.media[*k].0).is_some());
                let scaled = eps.affine(1.0 / metal.map_or(1.0, |(k, _)| densities[*k]), 0.0);
                // Graded cells are stable only with the mean of ε∞.
                medium = PoleResidue { constant: medium.constant, ..scaled };
            }
            extend(&mut strip, cell, medium);
        }
        strip
    };
    [strip(0), Strip::new(), strip(1)]
}
