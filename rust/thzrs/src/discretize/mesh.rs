//! The media and the CPML of every node.

use std::f64::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::discretization::Discretization;
use super::media_3d::Voxels;
use super::yee_grid::{Axis, Grid};
use super::{media_1d, media_2d};
use crate::constants::LIGHT_SPEED;
use crate::domain::Subdomain;
use crate::engine::{
    BLOCK, Component, Cpml, Plane, PlaneCpml, Real, Row, RowCpml, Strip, SubpixelPair, TimeStep,
    Wall, medium_at,
};
use crate::error::{Error, Result};
use crate::math::PoleResidue;
use crate::model::{Simulation, SourceKind};

/// The media and CPML of a grid, in the engine's rows.
///
/// Of a 3-D grid it holds the section at the first z, through which a plane wave finds the layers.
pub(crate) struct Mesh {
    pub grid: Grid,
    pub time_step: TimeStep,
    /// For each row, the media of Fz, Fx and Fy. A 1-D grid's Fx is empty.
    strips: Vec<[Strip; 3]>,
    /// For each row, the pairs of nodes that are stepped together instead.
    pairs: Vec<Vec<SubpixelPair>>,
    pub x_cpml: Option<Cpml>,
    pub y_cpml: Cpml,
    pub z_cpml: Option<Cpml>,
}

/// The CPML's α at the sides and at the top and bottom, and the power by which it falls.
fn frequency_shifts(simulation: &Simulation) -> ([f64; 2], i32) {
    let source = &simulation.source;
    let is_dipole = matches!(source.kind, SourceKind::Dipole { .. });
    let mut inclusions = simulation.scene().into_iter().flat_map(|scene| &scene.inclusions);
    if !is_dipole && inclusions.all(|one| one.solid.extruded().is_some()) {
        // Far enough below the band that even a trace's offset drains away.
        return ([0.02 * TAU * source.pulse.band.0; 2], 1);
    }
    // A point or a solid has a strong near field, which a thin CPML reflects unless its stretch is
    // real. It is so where α is above ω: in the first cells, which leaves the rest to absorb.
    // A wave from above ends in the top and the bottom, and needs more of those to absorb it.
    let lowest = TAU * source.pulse.lowest_used();
    ([10.0 * lowest, if is_dipole { 10.0 } else { 3.0 } * lowest], 3)
}

impl Mesh {
    pub fn new(
        simulation: &Simulation,
        discretization: &Discretization,
        cancel: &AtomicBool,
    ) -> Result<Self> {
        let grid = discretization.grid.clone();
        let time_step = TimeStep { dt: grid.dt, courant: LIGHT_SPEED * grid.dt / grid.dx };
        let (polarization, tangential) = (simulation.source.polarization, simulation.tangential());
        let metals = &discretization.resolution.metals;
        let (strips, pairs): (Vec<_>, _) = if let Some(voxels) = Voxels::new(simulation, &grid) {
            let row = |y| (Component::OF_2D.map(|each| voxels.strip(each, y, 0)), Vec::new());
            (0..grid.y.cells).into_par_iter().map(row).unzip()
        } else if let (Some(scene), Some(x)) = (simulation.scene(), &grid.x) {
            media_2d::rows(scene, &grid, x, polarization, metals, cancel)?.into_iter().unzip()
        } else {
            let densities = &discretization.resolution.densities;
            let strips = media_1d::strips(
                simulation.stack(),
                polarization,
                tangential,
                &grid.y,
                densities,
                metals,
            );
            (vec![strips], vec![Vec::new()])
        };

        let ([sides_alpha, ends_alpha], alpha_grading) = frequency_shifts(simulation);
        let pml = simulation.pml_cells as f64;
        let cpml = |axis: &Axis, indices: [f64; 2], alpha_dt: f64| Cpml {
            faces: [
                pml + (axis.middle.unwrap_or(0).max(axis.cells) - axis.cells) as f64,
                axis.cells as f64 - pml,
            ],
            thickness: pml,
            speeds: indices.map(|index| time_step.courant / index),
            alpha_dt,
            alpha_grading,
            walls: Wall::NONE,
        };
        let least = |strips: &[Strip; 3], cell: usize| -> f64 {
            let constant = |component: Component| medium_at(&strips[component], cell).constant;
            constant(Component::Fz) * constant(Component::Fy)
        };
        let Some(x) = &grid.x else {
            let ends = [0, grid.y.cells - 1].map(|cell| least(&strips[0], cell).sqrt());
            let y_cpml = cpml(&grid.y, ends, 0.0);
            return Ok(Self { grid, time_step, strips, pairs, x_cpml: None, y_cpml, z_cpml: None });
        };
        // A slab must stretch alike all along its length, so each suits its thinnest medium.
        let sides = [0, x.cells - 1]
            .map(|cell| strips.iter().map(|row| least(row, cell)).fold(f64::MAX, f64::min).sqrt());
        let ends = [0, grid.y.cells - 1].map(|row| {
            let eps = (0..x.cells).map(|cell| least(&strips[row], cell)).fold(f64::MAX, f64::min);
            // A grazing wave is absorbed more slowly, so it is given a stronger slab.
            let normal = eps - tangential * tangential;
            if normal > 1e-9 * eps { eps.min(4.0 * normal) } else { eps }.sqrt()
        });
        let [alpha_dt, ends_alpha_dt] = [sides_alpha, ends_alpha].map(|alpha| alpha * grid.dt);
        // On a centred axis the near wall is the far one's image. Along z that is half a cell in.
        let lateral = |axis: &Axis, indices: [f64; 2], inset: f64| {
            let middle = axis.middle.filter(|_| !axis.is_periodic);
            let image =
                |middle: usize| [Wall::odd((middle - axis.cells) as f64 + inset), Wall::NONE[1]];
            Cpml { walls: middle.map_or(Wall::NONE, image), ..cpml(axis, indices, alpha_dt) }
        };
        let (x_cpml, y_cpml) = (Some(lateral(x, sides, 0.0)), cpml(&grid.y, ends, ends_alpha_dt));
        let z_cpml = grid.z.as_ref().map(|z| lateral(z, [sides[0].min(sides[1]); 2], 0.5));
        Ok(Self { grid, time_step, strips, pairs, x_cpml, y_cpml, z_cpml })
    }

    /// Whether every row holds one medium for each field, so that nothing is scattered.
    pub fn is_layered(&self) -> bool {
        self.strips.iter().flatten().all(|strip| strip.len() == 1)
    }

    /// The medium of a field at the node `(x, y)`.
    pub fn medium(&self, component: Component, x: usize, y: usize) -> &PoleResidue {
        let (component, row, cell) = self.grid.locate(component, x, y);
        medium_at(&self.strips[row][component], cell)
    }

    /// The media of a field along a row of a 2-D grid.
    pub fn strip(&self, component: Component, y: usize) -> &Strip {
        &self.strips[y][component]
    }

    /// The pair that Fx or Fy at the node `(x, y)` belongs to, and its place in it.
    pub fn pair(&self, component: Component, x: usize, y: usize) -> Option<(&SubpixelPair, usize)> {
        let (pairs, node) = (self.pairs.get(y)?, SubpixelPair::node(component)?);
        Some((&pairs[pairs.binary_search_by_key(&x, |pair| pair.cells[node]).ok()?], node))
    }

    /// What a field at the node `(x, y)` gains per unit of curl.
    pub fn curl_factor(&self, component: Component, x: usize, y: usize) -> f64 {
        self.time_step.curl_factor(self.medium(component, x, y))
    }

    /// The rows of one box of a 1-D or 2-D grid.
    pub fn rows<T: Real>(&self, own: &Subdomain) -> Vec<Row<T>> {
        let x = &own.x.cpml(self.x_cpml.as_ref().unwrap_or(&self.y_cpml));
        let row = |(index, whole): (usize, &[Strip; 3])| {
            let cpml = RowCpml { x, y: self.x_cpml.as_ref().map(|_| (&self.y_cpml, index)) };
            let strips = whole.each_ref().map(|strip| own.strip(strip));
            let strips = strips.each_ref().map(|strip| (!strip.is_empty()).then_some(strip));
            let pairs = own.pairs(&self.pairs[index]);
            Row::new(own.x.len() / BLOCK, strips, &pairs, self.time_step, cpml)
        };
        self.strips.par_iter().enumerate().with_min_len(64).map(row).collect()
    }

    /// The planes of constant y of one box of a 3-D grid.
    pub fn planes<T: Real>(
        &self,
        voxels: &Voxels,
        own: &Subdomain,
        cancel: &AtomicBool,
    ) -> Result<Vec<Plane<T>>> {
        let (Some(x), Some(z)) = (&self.x_cpml, &self.z_cpml) else {
            unreachable!("a 3-D grid has a CPML along each axis");
        };
        let (x, z) = (&own.x.cpml(x), &own.z.cpml(z));
        let electric_first = !voxels.electric[0].is_whole_step();
        let plane = |y: usize| {
            if cancel.load(Ordering::Relaxed) {
                return Err(Error::Cancelled);
            }
            let strip = |each, z| own.strip(&voxels.strip(each, y, z));
            let rows = own.planes().map(|z| voxels.electric.map(|each| strip(each, z)));
            let cpml = PlaneCpml { x, y: (&self.y_cpml, y), z };
            Ok(Plane::new(rows, electric_first, self.time_step, cpml))
        };
        (0..self.grid.y.cells).into_par_iter().map(plane).collect()
    }
}
