//! The media of a 2-D grid.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::raster::Raster;
use super::subpixel::{Direction, Split};
use super::surface_impedance::Metals;
use super::yee_grid::{Axis, Grid};
use crate::engine::{Strip, SubpixelPair};
use crate::error::{Error, Result};
use crate::math::PoleResidue;
use crate::model::{Polarization, Scene};

/// For each row, the media of Fz, Fx and Fy, and its pairs of cut nodes.
pub(super) fn rows(
    scene: &Scene,
    grid: &Grid,
    x: &Axis,
    polarization: Polarization,
    metals: &Metals,
    cancel: &AtomicBool,
) -> Result<Vec<([Strip; 3], Vec<SubpixelPair>)>> {
    let raster = Raster::new(scene, grid.dx);
    let row = |index: usize| {
        if cancel.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        let electric = |right: f64, down: f64, direction| {
            let (left, depth) = (x.position(right), grid.y.position(index as f64 + down));
            let (mut strip, mut splits) = raster.row(left, x.cells, depth, direction);
            let stepped = metals.mend(&mut strip, &raster, direction as usize, [left, depth, 0.0]);
            splits.retain(|(cell, _)| stepped.binary_search(cell).is_err());
            (strip, splits)
        };
        let magnetic = || vec![(x.cells, PoleResidue::constant(1.0))];
        if polarization == Polarization::Te {
            return Ok(([electric(0.0, 0.0, Direction::Z).0, magnetic(), magnetic()], Vec::new()));
        }
        let (ex, ey) = (electric(0.0, 0.5, Direction::X), electric(0.5, 0.0, Direction::Y));
        Ok(([magnetic(), ex.0, ey.0], pair(&raster, &ex.1, &ey.1)))
    };
    (0..grid.y.cells).into_par_iter().map(row).collect()
}

/// Pairs each split Fx with the Fy above it that lies along the interface, if that is split too.
fn pair(
    raster: &Raster,
    ex_splits: &[(usize, Split)],
    ey_splits: &[(usize, Split)],
) -> Vec<SubpixelPair> {
    let paired = |&(cell, ex): &(usize, Split)| {
        let partner = if ex.normal[0] * ex.normal[1] > 0.0 { cell } else { cell.checked_sub(1)? };
        let ey = ey_splits[ey_splits.binary_search_by_key(&partner, |(cell, _)| *cell).ok()?].1;
        let alike =
            ex.media == ey.media && ex.normal[0] * ey.normal[0] + ex.normal[1] * ey.normal[1] > 0.0;
        let [nx, ny] = [0, 1].map(|axis| ex.normal[axis] + ey.normal[axis]);
        alike.then(|| SubpixelPair {
            cells: [cell, partner],
            media: ex.media.map(|number| raster.medium(number).clone()),
            shares: [ex.share, ey.share],
            // Fy is −Ey.
            normal: [nx, -ny].map(|part| part / nx.hypot(ny)),
        })
    };
    let mut pairs: Vec<SubpixelPair> = ex_splits.iter().filter_map(paired).collect();
    pairs.dedup_by_key(|pair| pair.cells[1]);
    pairs
}
