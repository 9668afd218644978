//! Metals, which a wave does not enter by as much as a cell, as a surface impedance.
//!
//! A grid cannot follow the skin, and a node of the metal itself would absorb far too little. So
//! a thick metal is stepped as the medium whose half-space of whole cells has the metal's own
//! surface impedance. With `χ = ε − ε∞`, and the cell `u` times as deep as the complex skin:
//!
//! ```text
//! ε′ = ε∞ + χ/(1 + u)        u = −i·√χ·ω·Δx/c
//! ```
//!
//! `−iω·χ/(1 + u)` is a Stieltjes function, so a few passive Drude terms follow it. Whole cells
//! leave no room for smoothing: the face is a staircase through the nearest nodes, and each node
//! on it is weighted so that the steps absorb what the slope would.

use std::collections::HashMap;
use std::f64::consts::TAU;

use num_complex::Complex64;

use super::raster::{Raster, Shares};
use super::yee_grid::Axis;
use crate::constants::LIGHT_SPEED;
use crate::engine::{Strip, extend, medium_at};
use crate::math::{PoleResidue, Resonance, fewest_poles};
use crate::model::{Medium, Simulation, Stack};
use crate::tmm::normal_index;

/// The refractive index past which a medium is a metal.
const METAL: f64 = 100.0;
/// The skin depths through which next to nothing passes. A thinner metal is stepped as it is.
const OPAQUE: f64 = 6.0;
/// The share by which the Drude terms may miss the surface impedance.
const TOLERANCE: f64 = 0.01;

pub(super) fn is_metal(medium: &Medium, frequency: f64) -> bool {
    medium.permittivity(frequency).norm() > METAL * METAL * medium.eps_inf().max(1.0)
}

/// Each metal of a simulation, and its least thickness. What reaches an edge has no end there.
pub(super) fn thicknesses(simulation: &Simulation) -> Vec<(&Medium, f64)> {
    let stack = simulation.stack();
    let thickness = stack.thickness.iter().copied().chain([f64::INFINITY]);
    let mut all: Vec<_> = stack.media[1..].iter().zip(thickness).collect();
    if let Some(scene) = simulation.scene() {
        all.truncate(scene.background().media.len() - 1);
        all.extend(scene.included().map(|region| {
            let sides = [region.bounds[0], region.bounds[1], region.z].into_iter();
            let closed = sides.zip(scene.touches(&region)).filter(|(_, ends)| *ends == [false; 2]);
            (region.medium, closed.map(|([low, high], _)| high - low).fold(f64::INFINITY, f64::min))
        }));
    }
    all.retain(|(medium, _)| is_metal(medium, simulation.source.pulse.band.1));
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut distinct: Vec<(&Medium, f64)> = Vec::new();
    for metal in all {
        if distinct.iter().all(|known| known.0 != metal.0) {
            distinct.push(metal);
        }
    }
    distinct
}

/// `None` for cells that resolve the skin, and for a medium that is no conductor.
fn surface(metal: &Medium, (low, high): (f64, f64), cell: f64) -> Option<PoleResidue> {
    let chi = |omega: f64| metal.0.at(omega) - metal.eps_inf();
    let u = |omega: f64| -Complex64::I * normal_index(chi(omega), 0.0) * omega * cell / LIGHT_SPEED;
    if u(TAU * high).norm_sqr() < 0.25 {
        return None;
    }
    let target = |omega: f64| -Complex64::I * omega * chi(omega) / (1.0 + u(omega));
    let allowed = |value: Complex64| TOLERANCE * value.norm_sqr().sqrt();
    let (fit, excess) = fewest_poles(target, [TAU * low, 1.25 * TAU * high], allowed);
    let drude = fit.poles.iter().map(|pole| Resonance {
        omega_squared: 0.0,
        damping: pole.rate,
        numerator: [pole.residue, 0.0],
    });
    (excess <= 1.0).then(|| PoleResidue::constant(metal.eps_inf()).with(drude))
}

/// The metals that are a surface impedance on some grid: each one's own ε, and its ε′.
#[derive(Clone, Default)]
pub(crate) struct Metals(Vec<[PoleResidue; 2]>);

/// What a node of E beside or within such a metal becomes.
pub(super) enum Node<'a> {
    Metal(PoleResidue),
    /// The other media of its cell, which now fill it.
    Clear(Shares<'a>),
}

impl Metals {
    /// The cells are `densities` times smaller than `dx` in each medium of a graded stack.
    pub(super) fn new(simulation: &Simulation, dx: f64, densities: &[f64]) -> Self {
        if simulation.plain_metals {
            return Self::default();
        }
        let pulse = &simulation.source.pulse;
        let cell = |metal: &Medium| {
            let mut layers = simulation.stack().media.iter().zip(densities);
            dx / layers.find(|(medium, _)| *medium == metal).map_or(1.0, |(_, density)| *density)
        };
        let stepped = |(metal, thickness): (&Medium, f64)| {
            let low = pulse.lowest_used();
            let decay = normal_index(metal.permittivity(low), 0.0).im * TAU * low / LIGHT_SPEED;
            let stepped = (thickness * decay > OPAQUE)
                .then(|| surface(metal, (0.5 * low, pulse.band.1), cell(metal)));
            Some([metal.0.clone(), stepped??])
        };
        Self(thicknesses(simulation).into_iter().filter_map(stepped).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What the inside of a medium is stepped as, if it is one of them.
    pub fn stepped(&self, medium: &PoleResidue) -> Option<&PoleResidue> {
        self.0.iter().find(|[metal, _]| metal == medium).map(|[_, stepped]| stepped)
    }

    /// How many values a cell of a medium keeps for its poles.
    pub fn terms(&self, medium: &Medium) -> usize {
        self.stepped(&medium.0).unwrap_or(&medium.0).terms()
    }

    /// The medium of a stack's backing as it is stepped, and the node number of its face.
    pub fn backing<'a>(&'a self, stack: &'a Stack, y: &Axis) -> (&'a PoleResidue, f64) {
        let (own, face, origin) = (&stack.backing().0, y.index(stack.depth()), y.index(0.0));
        self.stepped(own)
            .map_or((own, face), |stepped| (stepped, origin + (face - origin + 0.500_001).floor()))
    }

    fn share(&self, shares: &Shares) -> f64 {
        shares.iter().filter(|part| self.stepped(part.0).is_some()).map(|part| part.1).sum()
    }

    /// For a node of E along `axis`. `around` gives the shares of a cell whose centre is some half
    /// cells away along x, y and z. `None` leaves the node as it is: it has none of them, or only a
    /// film or a slit that a staircase would lose.
    pub(super) fn node<'a>(
        &self,
        axis: usize,
        mut around: impl FnMut([i32; 3]) -> Shares<'a>,
    ) -> Option<Node<'a>> {
        let own = around([0; 3]);
        let metals = own.iter().filter_map(|part| Some((self.stepped(part.0)?, part.1)));
        let (stepped, _) = metals.max_by(|a, b| a.1.total_cmp(&b.1))?;
        if own.iter().all(|part| self.stepped(part.0).is_some()) {
            return Some(Node::Metal(stepped.clone()));
        }
        // The face's normal, by Sobel's operator.
        let (mut normal, mut least, mut most) = ([0.0; 3], 1f64, 0f64);
        for offset in (0..27).map(|k| [k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1]) {
            let share = self.share(&around(offset.map(|cells| 2 * cells)));
            let weight: i32 = offset.iter().map(|cells| 2 - cells.abs()).product();
            normal = [0, 1, 2].map(|k| normal[k] + f64::from(weight * offset[k]) * share);
            (least, most) = (least.min(share), most.max(share));
        }
        if least > 0.1 || most < 0.9 {
            return None;
        }
        // E vanishes all round a node of H that lies in the metal.
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let mut faces = across.iter().flat_map(|&k| [-1, 1].map(|side| (k, side)));
        let offset = |k, side| [0, 1, 2].map(|each| if each == k { side } else { 0 });
        if !faces.any(|(k, side)| self.share(&around(offset(k, side))) > 0.500_001) {
            let rest = 1.0 - self.share(&own);
            let clear = own.into_iter().filter(|part| self.stepped(part.0).is_none());
            return Some(Node::Clear(
                clear.map(|(medium, share)| (medium, share / rest)).collect(),
            ));
        }
        // A current along the steps has fewer nodes to flow in, and one across them a longer way.
        let length = normal.iter().map(|part| part * part).sum::<f64>().sqrt();
        let along = normal[axis].abs() / length;
        let [a, b] = across.map(|k| normal[k].abs() / length);
        let (sideways, slope) = (a.max(b), a.min(b) / a.max(b));
        // It also crowds into the corners of uneven steps. That factor is fitted to a cylinder.
        let crowding = 1.0 + 0.6 * slope * (1.0 - slope) * (1.0 - along * along);
        let weight = crowding * (along + sideways) / (along * along + sideways * sideways);
        let weight = if weight.is_finite() { (50.0 * weight).round() / 50.0 } else { 1.0 };
        Some(Node::Metal(stepped.affine(weight, (1.0 - weight) * stepped.constant)))
    }

    /// Puts the staircase in a strip of E along `axis` whose first cell is at `[x, y, z]`. It gives
    /// the cut cells that it has changed.
    pub(super) fn mend(
        &self,
        strip: &mut Strip,
        raster: &Raster,
        axis: usize,
        [x, y, z]: [f64; 3],
    ) -> Vec<usize> {
        let (mut mended, mut changed) = (Strip::new(), Vec::new());
        let Some(&(count, _)) = strip.last().filter(|_| !self.is_empty()) else { return changed };
        let shares = |[right, down, back]: [i32; 3]| {
            let [right, down, back] = [right, down, back].map(|k| 0.5 * f64::from(k) * raster.dx);
            raster.shares(x + right, count, [y + down, z + back])
        };
        let (mut rows, mut cell) = (HashMap::new(), 0);
        for (end, own) in shares([0; 3]) {
            let is_cut = own.len() > 1 && self.share(&own) > 0.0;
            while cell < end {
                let node = self.node(axis, |offset @ [right, down, back]| {
                    if offset == [0; 3] {
                        return own.clone();
                    }
                    let key = [right.rem_euclid(2), down, back * i32::from(raster.is_3d())];
                    let row = rows.entry(key).or_insert_with(|| shares(key));
                    let at = cell.saturating_add_signed(right.div_euclid(2) as isize);
                    row[row.partition_point(|(end, _)| *end <= at.min(count - 1))].1.clone()
                });
                changed.extend((is_cut && node.is_some()).then_some(cell));
                let medium = match node {
                    Some(Node::Metal(medium)) => medium,
                    Some(Node::Clear(rest)) => PoleResidue::sum(rest.iter().map(|p| (p.1, p.0))),
                    None => medium_at(strip, cell).clone(),
                };
                cell = if is_cut { cell + 1 } else { end };
                extend(&mut mended, cell, medium);
            }
        }
        *strip = mended;
        changed
    }
}
