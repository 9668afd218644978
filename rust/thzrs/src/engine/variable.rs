//! A row's values by name, whatever the layout of memory.

use std::ops::Range;

use super::yee::{Component, Derivative};

/// One of the values that a cell may have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Variable {
    Field(Component),
    /// The ADE's Q for the pole with this number in the cell's medium.
    Ade(Component, usize),
    /// The ADE's Q (at even numbers) and R for each resonance in the cell's medium.
    Resonance(Component, usize),
    /// The CPML's ψ.
    Psi(Component, Derivative),
    /// The value with this number of the subpixel pair whose Fx is in the cell.
    Pair(usize),
}

impl Variable {
    /// A number that no other variable has.
    pub fn number(self) -> usize {
        let (kind, component, number) = match self {
            Self::Field(component) => (0, component, 0),
            Self::Ade(component, number) => (1, component, number),
            Self::Resonance(component, number) => (2, component, number),
            Self::Psi(component, derivative) => (3, component, derivative as usize),
            Self::Pair(number) => (4, Component::Fx, number),
        };
        64 * number + 8 * kind + component as usize
    }
}

/// One variable of neighbouring cells of a row.
#[derive(Debug, Clone)]
pub(crate) struct Slot {
    pub variable: Variable,
    pub cells: Range<usize>,
    /// The index in the row's storage of its first value.
    pub first: usize,
}

/// Where the values of a row lie in its storage.
pub(crate) trait RowLayout {
    fn cells(&self) -> usize;

    /// Every variable that one of its cells has.
    fn variables(&self) -> Vec<Variable>;

    /// The ranges of cells that have a variable, each with the index in the storage of its first.
    fn places(&self, variable: Variable) -> Vec<(Range<usize>, usize)>;

    /// The places of every variable.
    fn slots(&self) -> Vec<Slot> {
        let slots = |variable: Variable| {
            self.places(variable).into_iter().map(move |(cells, first)| Slot {
                variable,
                cells,
                first,
            })
        };
        self.variables().into_iter().flat_map(slots).collect()
    }
}
