//! From the staggered, scaled components of the grid to physical fields on its nodes.

use crate::constants::VACUUM_IMPEDANCE;
use crate::discretize::Grid;
use crate::engine::{Component, Lattice, Nodes, Sink};
use crate::model::{Field, Polarization};

/// The field that a component stands for, and the factor that gives it.
pub(crate) fn physical_field(component: Component, polarization: Polarization) -> (Field, f64) {
    match (polarization, component) {
        (Polarization::Te, Component::Fz) => (Field::Ez, 1.0),
        (Polarization::Te, Component::Fx) => (Field::Hx, -1.0 / VACUUM_IMPEDANCE),
        (Polarization::Te, Component::Fy) => (Field::Hy, 1.0 / VACUUM_IMPEDANCE),
        (Polarization::Tm, Component::Fz) => (Field::Hz, 1.0 / VACUUM_IMPEDANCE),
        (Polarization::Tm, Component::Fx) => (Field::Ex, 1.0),
        (Polarization::Tm, Component::Fy) => (Field::Ey, -1.0),
        (Polarization::Te, Component::Gz) => (Field::Hz, 1.0 / VACUUM_IMPEDANCE),
        (Polarization::Te, Component::Gx) => (Field::Ex, -1.0),
        (Polarization::Te, Component::Gy) => (Field::Ey, -1.0),
        (Polarization::Tm, Component::Gz) => (Field::Ez, -1.0),
        (Polarization::Tm, Component::Gx) => (Field::Hx, -1.0 / VACUUM_IMPEDANCE),
        (Polarization::Tm, Component::Gy) => (Field::Hy, -1.0 / VACUUM_IMPEDANCE),
    }
}

/// The nodes of a component whose mean is its value at the nodes `(x, y)` of Fz.
pub(crate) fn flanks(component: Component, x: Nodes, y: Nodes) -> Vec<[Nodes; 2]> {
    let before = |nodes: Nodes| Nodes { start: nodes.start - 1, ..nodes };
    match component {
        Component::Fz => vec![[x, y]],
        Component::Fx => vec![[x, before(y)], [x, y]],
        _ => vec![[before(x), y], [x, y]],
    }
}

pub(crate) fn flank_lattices(
    grid: &Grid,
    component: Component,
    [x, y]: [Nodes; 2],
    sink: &Sink,
) -> Vec<Lattice> {
    flanks(component, x, y)
        .into_iter()
        .map(|[x, y]| grid.lattice(component, x, y, sink.clone()))
        .collect()
}

/// The components that a grid has.
pub(crate) fn components(grid: &Grid) -> &'static [Component] {
    if grid.z.is_some() {
        &Component::OF_3D
    } else if grid.x.is_some() {
        &Component::OF_2D
    } else {
        &[Component::Fz, Component::Fx]
    }
}
