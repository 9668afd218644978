//! The top face of the total-field/scattered-field (TF/SF) boundary, through which a wave from the
//! ambient enters (Umashankar and Taflove 1982).
//!
//! With `j` the first row of total field, and `C` the curl factor, each step ends with
//!
//! ```text
//! Fx[j−1] −= Cx·incident Fz[j]        Fz[j] −= Cz·incident Fx[j−1]
//! ```

use std::ops::Range;

use super::waveform::{Emitter, Waveform};
use crate::discretize::{Axis, Grid, Mesh};
use crate::engine::{Component, Injection, Nodes, SourceTerm};

/// A column's incident Fz on the first total-field row at whole steps, and its incident Fx half a
/// cell above that and half a step later.
pub(crate) type Incident = [Waveform; 2];

/// The columns that hold the total field, or the only one of a 1-D grid.
pub(crate) fn columns(grid: &Grid) -> Range<usize> {
    grid.x.as_ref().map_or(0..1, |x| x.total.clone())
}

/// Every `stride`th node of an axis, up to `margin` cells past its extent, of a field that lies
/// `offset` past its nodes. An odd stride makes them symmetric about their middle.
pub(super) fn centred(axis: &Axis, offset: f64, margin: usize, stride: usize) -> Nodes {
    let [low, high] = axis.extent.map(|end| axis.index(end) - offset);
    let reach = margin as f64 + 0.51;
    let (first, last) = ((low - reach).ceil() as usize, (high + reach) as usize);
    let (mut gaps, length) = ((last - first) / stride, last - first);
    if gaps > 0 && (length - gaps * stride) % 2 == 1 {
        gaps -= 1;
    }
    Nodes { start: first + (length - gaps * stride) / 2, stride, count: gaps + 1 }
}

/// The depths of the two incident fields.
pub(crate) fn depths(grid: &Grid) -> [f64; 2] {
    [0.0, 0.5].map(|above| grid.y.position(grid.y.total.start as f64 - above))
}

/// Each difference across the boundary mixes a total field with a scattered one, and is put right
/// by taking the incident field out of it: Fx's by the incident Fz, and Fz's by the incident Fx.
pub(crate) fn emitter(mesh: &Mesh, incident: Vec<Incident>) -> Emitter {
    let row = mesh.grid.y.total.start;
    let factors =
        [-mesh.curl_factor(Component::Fx, 0, row - 1), -mesh.curl_factor(Component::Fz, 0, row)];
    let (into_fx, into_fz): (Vec<_>, Vec<_>) =
        incident.into_iter().map(|[fz, fx]| ((factors[0], fz), (factors[1], fx))).unzip();
    Emitter([into_fx, into_fz].concat())
}

/// Where the slots of [`emitter`] act, when it fills table 0.
pub(crate) fn terms(mesh: &Mesh) -> Vec<SourceTerm> {
    let (columns, row) = (columns(&mesh.grid), mesh.grid.y.total.start);
    let term = |component, row: usize, slot| {
        let (component, rows, cells) = mesh.grid.locate(component, columns.clone(), row..row + 1);
        SourceTerm::new(rows.start, component, Injection { cells, table: 0, slot })
    };
    vec![term(Component::Fx, row - 1, 0), term(Component::Fz, row, columns.len())]
}
