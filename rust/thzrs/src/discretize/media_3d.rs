//! The media of a 3-D grid. They are worked out a row at a time, and never held whole.

use super::raster::Raster;
use super::subpixel::Direction;
use super::surface_impedance::Metals;
use super::yee_grid::{Axis, Grid};
use crate::engine::{Component, Strip};
use crate::math::PoleResidue;
use crate::model::{Polarization, Simulation};

pub(crate) struct Voxels<'a> {
    raster: Raster<'a>,
    metals: Metals,
    x: &'a Axis,
    y: &'a Axis,
    z: &'a Axis,
    /// The components of E along x, y and z.
    pub electric: [Component; 3],
}

impl<'a> Voxels<'a> {
    /// `None` for a grid with no z.
    pub fn new(simulation: &'a Simulation, grid: &'a Grid) -> Option<Self> {
        let (scene, x, z) = (simulation.scene()?, grid.x.as_ref()?, grid.z.as_ref()?);
        let electric = match simulation.source.polarization {
            Polarization::Te => [Component::Gx, Component::Gy, Component::Fz],
            Polarization::Tm => [Component::Fx, Component::Fy, Component::Gz],
        };
        let metals = Metals::new(simulation, grid.dx, &[]);
        Some(Self { raster: Raster::new(scene, grid.dx), metals, x, y: &grid.y, z, electric })
    }

    /// The media of a component along the row with these numbers along y and z.
    pub fn strip(&self, component: Component, y: usize, z: usize) -> Strip {
        if !self.electric.contains(&component) {
            return vec![(self.x.cells, PoleResidue::constant(1.0))];
        }
        let direction = [Direction::X, Direction::Y, Direction::Z][component.axis()];
        let [right, down, back] = component.offset();
        let row = [self.y.position(y as f64 + down), self.z.position(z as f64 + back)];
        let left = self.x.position(right);
        let mut strip = self.raster.strip(left, self.x.cells, row, direction);
        self.metals.mend(&mut strip, &self.raster, component.axis(), [left, row[0], row[1]]);
        strip
    }
}
