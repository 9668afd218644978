//! The kernels of 2-D grids. A 1-D grid is a single row.

mod boundary;
mod fused;
mod general;
mod kernel_choice;
mod row;
mod row_state;

pub(crate) use general::RowCpml;
pub(crate) use row::Row;
