//! Which box of a grid this rank steps, and on what schedule.

use super::memory;
use super::options::Options;
use crate::discretize::Discretization;
use crate::domain::Subdomain;
use crate::engine::{BLOCK, Tuning};
use crate::model::Simulation;

/// The schedule for the largest box, so that every rank has as many threads at work.
pub(super) fn tuning(simulation: &Simulation, own: &Subdomain, options: &Options) -> Tuning {
    let ([cells, _], threads) = (own.longest_sides(), options.threads.unwrap_or(1));
    let cell_bytes = memory::cell_bytes(simulation, options.precision);
    match simulation.z() {
        Some(_) => Tuning::choose_3d(own.rows, cells * cell_bytes, threads),
        None => Tuning::choose(own.rows, cells / BLOCK, cell_bytes, threads),
    }
}

/// `mirrors` says along which of x and z one may be used.
pub(super) fn subdomain(
    simulation: &Simulation,
    discretization: &Discretization,
    mirrors: [bool; 2],
    options: &Options,
) -> Subdomain {
    let (rows, ranks) = (discretization.grid.shape()[0], &options.ranks);
    #[cfg(test)]
    let halo = options.halo;
    #[cfg(not(test))]
    let halo = None;
    let with = |threads: usize| {
        let place = [ranks.rank(), ranks.count()];
        Subdomain::new(discretization.folds(mirrors), rows, place, threads, halo)
    };
    // More threads need a deeper halo, but a small box has no use for many.
    with(tuning(simulation, &with(1), options).tiling.map_or(1, |tiling| tiling.threads))
}
