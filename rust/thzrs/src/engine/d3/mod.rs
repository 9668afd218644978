//! The kernels of 3-D grids. A plane of constant y is a list of rows along x, one for each z.

mod curl;
mod fused;
mod general;
mod operands;
mod plane;
mod plane_state;
mod prefetch;
mod row;
mod row_media;

pub(crate) use plane::{Plane, PlaneCpml};
