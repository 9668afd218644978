//! The fields along a line, a rectangle or the faces of a box, and the power that crosses them.
//!
//! With `U = (−Gx, −Gy, Fz)` and `V = (−Fx, Fy, Gz)`, which are E and η₀H in TE, and η₀H and −E in
//! TM, the mean Poynting vector of either polarization is
//!
//! ```text
//! S = ½·Re(U × V*)/η₀
//! ```
//!
//! A face lies on nodes, and so does U along it. V is the mean of its two sides. Each product is
//! summed over the cells along its U, and by the trapezoid rule along its V. With that, the flux
//! into a box and the power absorbed in it balance on the grid itself.

use num_complex::Complex64;

use super::components::components;
use super::flanks::{Flanks, Patch, is_staggered};
use super::readout::{Readout, Records};
use super::steady::Steady;
use crate::constants::VACUUM_IMPEDANCE;
use crate::discretize::{FlatWave, Grid};
use crate::engine::Component::{self, Fx, Fy, Fz, Gx, Gy, Gz};
use crate::engine::{Lattice, Nodes, Sink};
use crate::model::Area;

/// The components of U and of V along x, y and z, each with its sign.
const U: [(Component, f64); 3] = [(Gx, -1.0), (Gy, -1.0), (Fz, 1.0)];
const V: [(Component, f64); 3] = [(Fx, -1.0), (Fy, 1.0), (Gz, 1.0)];

/// One component of U on a face, and the component of V that is at right angles to it.
#[derive(Clone, Copy)]
pub(super) struct Sheet {
    /// The axes of the face's normal, of U and of V.
    pub axes: [usize; 3],
    /// `n·(û × v̂)`, for the normal n toward which power counts.
    pub hand: f64,
    /// Those of U.
    pub nodes: Patch,
}

/// The sheets of the first or last face of `nodes` across an axis, whose normal points outward.
pub(super) fn face(grid: &Grid, nodes: Patch, normal: usize, last: bool) -> Vec<Sheet> {
    let Nodes { start, count, .. } = nodes.0[normal];
    let nodes = nodes.with(normal, Nodes::consecutive(start + usize::from(last) * (count - 1), 1));
    let sheet = |(turn, hand): (usize, f64)| {
        let u = (normal + turn) % 3;
        let count = nodes.0[u].count - usize::from(is_staggered(grid, U[u].0, u));
        (count > 0 && components(grid).contains(&U[u].0)).then(|| Sheet {
            axes: [normal, u, 3 - normal - u],
            hand: if last { hand } else { -hand },
            nodes: nodes.with(u, Nodes { count, ..nodes.0[u] }),
        })
    };
    [(1, 1.0), (2, -1.0)].into_iter().filter_map(sheet).collect()
}

/// The sheets of every face of a box.
pub(super) fn closed(grid: &Grid, nodes: Patch) -> Vec<Sheet> {
    let normals = [1, 0, 2].into_iter().filter(|&axis| grid.axes()[axis].is_some());
    normals
        .flat_map(|axis| [false, true].map(|last| face(grid, nodes, axis, last)))
        .flatten()
        .collect()
}

impl Sheet {
    fn flanks(&self, grid: &Grid) -> [Flanks; 2] {
        let [normal, u, v] = self.axes;
        [U[u].0, V[v].0].map(|component| Flanks::along(grid, component, self.nodes, [normal]))
    }

    pub fn lattices(&self, grid: &Grid, sink: &Sink) -> Vec<Lattice> {
        self.flanks(grid).iter().flat_map(|flanks| flanks.lattices(grid, sink)).collect()
    }

    pub fn read(self, area: &Area, readout: &Readout, records: Records) -> SheetFields {
        let flanks = self.flanks(&readout.discretization.grid);
        let fields = flanks.map(|flanks| Steady::read(flanks, area, readout, records));
        SheetFields { sheet: self, fields }
    }

    /// The mean power that U and V carry through it: in watts, or in 2-D in watts per metre.
    pub fn power(&self, grid: &Grid, [u, v]: &[Vec<Complex64>; 2]) -> f64 {
        let density = |k: usize| 0.5 * (u[k] * v[k].conj()).re / VACUUM_IMPEDANCE;
        let (pitch, count) = (self.nodes.pitch(self.axes[2]), self.nodes.0[self.axes[2]].count);
        let steps = (0..u.len()).filter(|k| k / pitch % count > 0);
        let sum: f64 = steps.map(|k| 0.5 * (density(k - pitch) + density(k))).sum();
        self.hand * sum * grid.dx * grid.z.as_ref().map_or(1.0, |_| grid.dx)
    }
}

/// What was recorded on a sheet.
pub(super) struct SheetFields {
    sheet: Sheet,
    fields: [Steady; 2],
}

impl SheetFields {
    /// U and V on the nodes of U, at the `f`th frequency.
    pub fn at(&self, f: usize) -> [Vec<Complex64>; 2] {
        let [_, u, v] = self.sheet.axes;
        [(&self.fields[0], U[u].1), (&self.fields[1], V[v].1)].map(|(field, sign)| {
            let mut values = vec![Complex64::ZERO; self.sheet.nodes.size()];
            field.add_mean(f, sign, &mut values);
            values
        })
    }

    /// Leaves the scattered field.
    pub fn take_out(&mut self, bare: &[FlatWave], readout: &Readout) {
        self.fields.iter_mut().for_each(|field| field.take_out(bare, readout));
    }
}
