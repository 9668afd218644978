//! The name and index that each of a run's values has in a checkpoint.

use crate::engine::{Component, Derivative, Variable};
use crate::model::Polarization;
use crate::monitors::physical_field;

/// The share of the energy that was left at each look.
pub(super) const LEVELS: &str = "energy";

/// A line of cells that the engine holds as one row.
#[derive(Clone, Copy)]
pub(super) enum Line {
    /// A row of a 2-D or 3-D grid.
    Row { y: usize, z: Option<usize> },
    /// The whole of a 1-D grid.
    Depth,
    /// The left column, the right one or the line between, of a side of the TF/SF boundary.
    Auxiliary { side: usize, line: usize },
}

impl Line {
    /// Every line of the auxiliary grids of `sides` sides.
    pub fn auxiliary(sides: usize) -> impl Iterator<Item = Self> {
        (0..sides).flat_map(|side| (0..3).map(move |line| Self::Auxiliary { side, line }))
    }

    pub fn prefix(self) -> String {
        match self {
            Self::Auxiliary { side, line } => {
                format!(
                    "tfsf/{}/{}/",
                    ["left", "right"][side],
                    ["before", "after", "between"][line]
                )
            }
            _ => String::new(),
        }
    }

    /// The array that holds a variable, and its indices apart from that of the cell.
    pub fn array(self, variable: Variable, polarization: Polarization) -> (String, Vec<usize>) {
        // Any other row runs along y, so what the engine calls x is y.
        let (row, z) = if let Self::Row { y, z } = self { (Some(y), z) } else { (None, None) };
        let field = |component: Component| {
            let component = match (component, row) {
                (Component::Fx, None) => Component::Fy,
                (Component::Fy, None) => Component::Fx,
                _ => component,
            };
            format!("{:?}", physical_field(component, polarization).0)
        };
        let (name, number) = match variable {
            Variable::Field(component) => (field(component), None),
            Variable::Ade(component, pole) => (field(component) + "/ade", Some(pole)),
            Variable::Resonance(component, k) => (field(component) + "/resonance", Some(k)),
            Variable::Psi(component, Derivative::X) if row.is_some() => {
                (field(component) + "/psi_x", None)
            }
            Variable::Psi(component, Derivative::Z) => (field(component) + "/psi_z", None),
            Variable::Psi(component, _) => (field(component) + "/psi_y", None),
            Variable::Pair(number) => ("subpixel".into(), Some(number)),
        };
        (self.prefix() + &name, number.into_iter().chain(z).chain(row).collect())
    }
}
