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

/// Where the values of a row lie in its storage.
pub(crate) trait RowLayout {
    fn cells(&self) -> usize;

    /// Every variable that one of its cells has.
    fn variables(&self) -> Vec<Variable>;

    /// The ranges of cells that have a variable, each with the index in the storage of its first.
    fn places(&self, variable: Variable) -> Vec<(Range<usize>, usize)>;
}
