//! The kernels of 3-D grids. A plane of constant y is a list of rows along x, one for each z.

mod curl;
mod plane;
mod plane_state;
mod row;
mod row_media;

pub(crate) use plane::{Plane, PlaneCpml};
