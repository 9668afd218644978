//! Ranks, periods and mirrors, as one mechanism.
//!
//! An engine steps a box: the nodes that its rank owns, and around them a halo that is `k` cells
//! deep. A step spoils one more cell at the edge of the box, so the box can take `k` steps by
//! itself. Then the halo is filled again from the owner of each of its nodes, which is a neighbour
//! or the far side of a period. At a mirror the image is known at every step, so the box just ends:
//!
//! ```text
//! a neighbour    … 5 6 7 | 8 9 10 11 | 12 13 14 …
//! a period of 4    1 2 3 | 0 1  2  3 |  0  1  2
//! a mirror at 8          ‖ 8 9 10 11 | 12 13 14 …
//! ```
//!
//! Media, sources and monitors are described for the whole grid, and are cut to the box here. A
//! cell of the halo does the same arithmetic as its owner, so no split changes a bit. Grids are
//! split along x and z, and never in depth, so that every rank has the same mix of air and tissue.

mod energy;
mod fold;
mod halo;
mod pack;
mod records;
mod restrict;
mod subdomain;
#[cfg(test)]
mod tests;
mod transport;

pub(crate) use energy::energy;
pub(crate) use fold::{Fold, Mirror};
pub(crate) use halo::Halos;
pub(crate) use records::{Records, Sums};
pub(crate) use subdomain::Subdomain;
pub(crate) use transport::Ranks;
pub use transport::Transport;
