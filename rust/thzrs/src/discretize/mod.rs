//! From a description to a Yee grid: its cells, its time step and the medium of each node.

mod cfl;
mod discretization;
mod doubts;
mod figure;
mod flat_wave;
mod grain;
mod grid_error;
mod lines;
mod media_1d;
mod media_2d;
mod media_3d;
mod mesh;
mod numerical_dispersion;
mod periods;
mod raster;
mod resolution;
mod sampling;
mod scatterers;
mod skin;
mod subpixel;
mod surface_impedance;
#[cfg(test)]
mod tests;
mod yee_grid;

pub(crate) use discretization::Discretization;
pub(crate) use flat_wave::FlatWave;
pub(crate) use media_1d::oblique;
pub(crate) use media_3d::Voxels;
pub(crate) use mesh::Mesh;
pub(crate) use numerical_dispersion::{grid_frequency, half_phase, on_cells, warped};
pub(crate) use sampling::Sampling;
pub(crate) use yee_grid::{Axis, Grid, Margins};
