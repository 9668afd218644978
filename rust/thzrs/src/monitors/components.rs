//! From the staggered, scaled components of the grid to physical fields on its nodes.

use crate::constants::VACUUM_IMPEDANCE;
use crate::discretize::Grid;
use crate::engine::Component;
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

/// Those of them that are parts of E.
pub(super) fn electric(grid: &Grid, polarization: Polarization) -> impl Iterator<Item = Component> {
    let whole = polarization == Polarization::Te;
    components(grid).iter().copied().filter(move |component| component.is_whole_step() == whole)
}
