//! Subpixel smoothing in TM: an Ex and an Ey that one slanted interface cuts, stepped together.
//!
//! Across an interface the normal field jumps, so a cut cell is anisotropic along the normal
//! (Farjadpour and others 2006), which a mean for each axis alone misses. Here
//! the two nodes share one more unknown, the jump `j`. In the part of node `k` that has the share
//! `w` of its cell, the field `e` is given by
//!
//! ```text
//! √w·e = √w·Eₖ ± nₖ·√(1 − w)·j
//! ```
//!
//! with the sign of its medium. Each of the four parts is a plain medium, and `j` takes the
//! value that makes the normal D continuous. The pair is a passive network, so it is as stable as
//! any other cell. For equal shares it is the exact tensor of a laminate.

use std::ops::Range;

use num_complex::Complex64;

use super::ade::{Terms, TimeStep};
use super::simd::{BLOCK, Block, Real};
use super::yee::Component;
use crate::math::PoleResidue;

/// For each medium and node, the factors of the node's field and of the jump in `√w·e`.
type Parts = [[[f64; 2]; 2]; 2];

/// Two cut nodes of one row. What it holds for each node is in the order Fx, Fy.
#[derive(Debug, Clone)]
pub(crate) struct SubpixelPair {
    /// The cell of Fy is that of Fx, or the one before.
    pub cells: [usize; 2],
    pub media: [PoleResidue; 2],
    /// The first medium's share of each node's cell.
    pub shares: [f64; 2],
    /// The unit normal's components along Fx and Fy.
    pub normal: [f64; 2],
}

impl SubpixelPair {
    /// Which of a pair's nodes holds a component. Fz is in no pair.
    pub fn node(component: Component) -> Option<usize> {
        [Component::Fx, Component::Fy].iter().position(|&node| node == component)
    }

    fn parts(&self) -> Parts {
        [1.0, -1.0].map(|sign: f64| {
            [0, 1].map(|node| {
                let share = if sign > 0.0 { self.shares[node] } else { 1.0 - self.shares[node] };
                [share.sqrt(), sign * self.normal[node] * (1.0 - share).sqrt()]
            })
        })
    }

    /// The mean of `Im ε·|e|²` over one node's cell, for steady fields Fx and Fy.
    pub fn loss(&self, node: usize, omega: f64, fields: [Complex64; 2]) -> f64 {
        let (eps, parts) = (self.media.each_ref().map(|medium| medium.at(omega)), self.parts());
        // The normal D is continuous where `diagonal·j = right_side`.
        let (mut right_side, mut diagonal) = (Complex64::ZERO, Complex64::ZERO);
        for (eps, nodes) in eps.iter().zip(parts) {
            for ([own, shared], field) in nodes.into_iter().zip(fields) {
                right_side -= eps * own * shared * field;
                diagonal += eps * shared * shared;
            }
        }
        let field = |[own, shared]: [f64; 2]| own * fields[node] + shared * right_side / diagonal;
        eps.iter().zip(parts).map(|(eps, nodes)| eps.im * field(nodes[node]).norm_sqr()).sum()
    }
}

/// A [`SubpixelPair`], ready to step. It works in `f64` in either precision.
pub(crate) struct PairUpdate {
    pub cells: [usize; 2],
    /// Its blocks of the row's auxiliary fields: the jump, and then by medium, node and term.
    pub aux: Range<usize>,
    parts: Parts,
    courant: f64,
    /// For each medium, its permittivity within one step, `1/g`, the coefficients of its terms, and
    /// how many of those are poles.
    media: [(f64, Vec<[f64; 2]>, usize); 2],
    /// The symmetric 3 × 3 system for the changes of Fx, Fy and `j`: the first two entries of its
    /// diagonal, their entries in the column of `j`, and the Schur complement of the last.
    diagonal: [f64; 2],
    off_diagonal: [f64; 2],
    schur: f64,
}

impl PairUpdate {
    /// `aux` counts the blocks of auxiliary fields that the row has so far, and grows.
    pub fn new(pair: &SubpixelPair, time_step: TimeStep, aux: &mut usize) -> Self {
        let media = pair.media.each_ref().map(|medium| {
            let values: Vec<_> = time_step.ade_coefficients(medium, Terms::of(medium)).collect();
            (time_step.courant / time_step.curl_factor(medium), values, medium.poles.len())
        });
        let parts = pair.parts();
        let sum = |node: usize, [a, b]: [usize; 2]| -> f64 {
            (0..2).map(|k| media[k].0 * parts[k][node][a] * parts[k][node][b]).sum()
        };
        let [diagonal, off_diagonal] = [[0, 0], [0, 1]].map(|entry| [sum(0, entry), sum(1, entry)]);
        let schur =
            (0..2).map(|k| sum(k, [1, 1]) - off_diagonal[k] * off_diagonal[k] / diagonal[k]).sum();
        let (cells, courant) = (pair.cells, time_step.courant);
        let mut update =
            Self { cells, aux: 0..0, parts, courant, media, diagonal, off_diagonal, schur };
        update.aux = *aux..*aux + update.values().div_ceil(BLOCK);
        *aux = update.aux.end;
        update
    }

    /// How many auxiliary values it has.
    pub fn values(&self) -> usize {
        1 + 2 * (self.media[0].1.len() + self.media[1].1.len())
    }

    /// Steps Fx and Fy, given the difference of Fz that drives each. Each part's poles take the
    /// ADE step in its own field `e`, and then
    ///
    /// ```text
    /// Σ own·(Δe + Σ ΔQ)/g = (cΔt/Δx)·curl      over the two parts of each node
    /// Σ shared·(Δe + Σ ΔQ)/g = 0               over all four parts
    /// ```
    pub fn advance<T: Real>(&self, fields: [&mut T; 2], curls: [f64; 2], aux: &mut [Block<T>]) {
        let (jump, q) = aux[self.aux.clone()].as_flattened_mut().split_at_mut(1);
        let (old, old_jump): ([f64; 2], f64) =
            ([(*fields[0]).into(), (*fields[1]).into()], jump[0].into());
        let (mut node_sides, mut jump_side) = (curls.map(|curl| self.courant * curl), 0.0);
        let mut rest = q;
        for ((eps, terms, poles), nodes) in self.media.iter().zip(self.parts) {
            let (poles, resonances) = terms.split_at(*poles);
            for (node, [own, shared]) in nodes.into_iter().enumerate() {
                let field = own * old[node] + shared * old_jump;
                let (values, later) = rest.split_at_mut(terms.len());
                let (q, pairs) = values.split_at_mut(poles.len());
                rest = later;
                let mut add = |q: &mut T, change: f64| {
                    *q += T::of(change);
                    node_sides[node] -= eps * own * change;
                    jump_side -= eps * shared * change;
                };
                for ([beta, one_minus_ca], q) in poles.iter().zip(q) {
                    add(q, beta * field - one_minus_ca * (*q).into());
                }
                let resonances = resonances.as_chunks().0.iter().zip(pairs.as_chunks_mut().0);
                for ([[beta, delta], [beta_0, kappa]], [q, r]) in resonances {
                    *r += T::of(beta_0 * field - kappa * (*q).into());
                    add(q, beta * field - delta * (*q).into() + (*r).into());
                }
            }
        }
        let (diagonal, off) = (self.diagonal, self.off_diagonal);
        let uncoupled = [0, 1].map(|node| node_sides[node] / diagonal[node]);
        let jump_change = (jump_side - off[0] * uncoupled[0] - off[1] * uncoupled[1]) / self.schur;
        jump[0] += T::of(jump_change);
        for (node, field) in fields.into_iter().enumerate() {
            *field += T::of(uncoupled[node] - off[node] / diagonal[node] * jump_change);
            // Turns −0 into +0. The row's own update adds a zero to this node, before or after
            // this one as the tiles fall, and the bits must not depend on which.
            *field += T::zeroed();
        }
    }
}
