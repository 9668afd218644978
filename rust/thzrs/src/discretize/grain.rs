//! The medium of a node that the face of a compact inclusion cuts, in three dimensions.
//!
//! The guest's share `f` of the cell is taken as a Maxwell Garnett grain in its host, with the
//! depolarization factor `L`. With `m = L(1 − f)(1 − w)` and `β = f(1 − w)/(1 − m)`:
//!
//! ```text
//! ε = (1 − β)·ε_host + β/(m/ε_host + (1 − m)/ε_guest)
//! ```
//!
//! That is a network of the two media, so it is passive. At low contrast `L = n²` and `w = 0`, for
//! a normal whose component along the field is `n`. A slanted face still makes a dense inclusion
//! too large and a lossy one too dark, by amounts in step with Δx. So for a guest whose |ε| is ρ
//! times the host's, and has the phase φ,
//!
//! ```text
//! L/(1 − L) = ρ^0.35·n²/(1 − n²)
//! w = min(0.8, 1.2·sin φ)·(1 − 1/ρ)²·√(4n²(1 − n²))·min(1, 2 − 2f),   or 0 for ρ < 1
//! ```
//!
//! whose constants are fitted to Mie's series. Neither changes a face that lies along the grid,
//! where the two means are exact.

use std::f64::consts::TAU;

use crate::constants::LIGHT_SPEED;
use crate::math::PoleResidue;

/// The contrast is taken where a wavelength in air has this many cells, which is mid-band on
/// default ones.
const WAVELENGTH: f64 = 150.0;
const MOST_CONTRAST: f64 = 30.0;

/// Each medium comes with its reciprocal. `across` is n².
pub(super) fn smoothed(
    [host, guest]: [&[PoleResidue; 2]; 2],
    share: f64,
    across: f64,
    dx: f64,
) -> PoleResidue {
    let [outer, inner] =
        [host, guest].map(|[eps, _]| eps.at(TAU * LIGHT_SPEED / (WAVELENGTH * dx)));
    let rho =
        (inner.norm_sqr() / outer.norm_sqr()).sqrt().clamp(1.0 / MOST_CONTRAST, MOST_CONTRAST);
    let raised = libm::pow(rho, 0.35) * across;
    let depolarization = raised / (raised + 1.0 - across);
    let w = (1.2 * inner.im / inner.norm_sqr().sqrt()).min(0.8)
        * (1.0 - 1.0 / rho).max(0.0).powi(2)
        * (4.0 * across * (1.0 - across)).sqrt()
        * (2.0 - 2.0 * share).min(1.0);
    let m = depolarization * (1.0 - share) * (1.0 - w);
    let beta = (share * (1.0 - w) / (1.0 - m)).min(1.0);
    let series = PoleResidue::sum([(m, &host[1]), (1.0 - m, &guest[1])]);
    PoleResidue::sum([(1.0 - beta, &host[0]), (beta, &series.reciprocal())])
}
