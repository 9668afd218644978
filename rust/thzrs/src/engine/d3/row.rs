//! The fixed description of a row of a 3-D grid, and where its values lie.
//!
//! Its storage holds the field that is stepped first, the other one, the ψ of each in the same
//! order, and the ADE's auxiliary fields.

use std::ops::Range;
use std::sync::Arc;

use super::row_media::{RowMedia, interleaved};
use crate::engine::simd::{BLOCK, Real};
use crate::engine::variable::{RowLayout, Variable};
use crate::engine::yee::{Component, Derivative};

/// Rows that are alike share one of these.
pub(super) struct Row<T> {
    pub blocks: usize,
    /// The blocks between the slabs along x begin and end here.
    pub inner: [usize; 2],
    /// The blocks that have ψ for the differences along x, y and z.
    pub psi: [usize; 3],
    /// Whether E is the field that is stepped first.
    pub electric_first: bool,
    pub media: Arc<RowMedia<T>>,
}

const DERIVATIVES: [Derivative; 3] = [Derivative::X, Derivative::Y, Derivative::Z];

impl<T: Real> Row<T> {
    /// The blocks that ψ takes for one of the two fields.
    #[inline(always)]
    pub fn psi_size(&self) -> usize {
        2 * (self.psi[0] + self.psi[1] + self.psi[2])
    }

    fn aux_start(&self) -> usize {
        6 * self.blocks + 2 * self.psi_size()
    }

    /// The blocks of storage that it needs.
    pub fn size(&self) -> usize {
        self.aux_start() + self.media.aux
    }
}

impl<T: Real> RowLayout for Row<T> {
    fn cells(&self) -> usize {
        self.blocks * BLOCK
    }

    fn variables(&self) -> Vec<Variable> {
        let (mut variables, most) = (Vec::new(), self.media.most_terms());
        for component in Component::OF_3D {
            variables.push(Variable::Field(component));
            if component.is_whole_step() != self.electric_first {
                variables.extend((0..most.poles).map(|k| Variable::Ade(component, k)));
                let resonances = 0..2 * most.resonances;
                variables.extend(resonances.map(|k| Variable::Resonance(component, k)));
            }
            let stretched = (0..3).filter(|&axis| axis != component.axis() && self.psi[axis] > 0);
            variables.extend(stretched.map(|axis| Variable::Psi(component, DERIVATIVES[axis])));
        }
        variables
    }

    fn places(&self, variable: Variable) -> Vec<(Range<usize>, usize)> {
        let cells = |block: usize| block * BLOCK..(block + 1) * BLOCK;
        let of_medium = |component: Component, which: [usize; 2]| {
            if component.is_whole_step() == self.electric_first {
                return Vec::new();
            }
            let places = self.media.places(self.blocks, component.axis(), which).into_iter();
            places.map(|(cells, place)| (cells, self.aux_start() * BLOCK + place)).collect()
        };
        match variable {
            Variable::Field(component) => {
                let start = 3 * self.cells() * usize::from(component.is_whole_step());
                let place = |block| start + interleaved(component.axis(), block * BLOCK);
                (0..self.blocks).map(|block| (cells(block), place(block))).collect()
            }
            Variable::Ade(component, pole) => of_medium(component, [0, pole]),
            Variable::Resonance(component, number) => of_medium(component, [1, number]),
            Variable::Psi(component, derivative) if component.axis() != derivative as usize => {
                let (axis, [near, far]) = (derivative as usize, self.inner);
                let start = 6 * self.blocks
                    + self.psi_size() * usize::from(component.is_whole_step())
                    + 2 * self.psi[..axis].iter().sum::<usize>()
                    + component.axis()
                    - usize::from(component.axis() > axis);
                let block = |k: usize| if axis == 0 && k >= near { k - near + far } else { k };
                (0..self.psi[axis]).map(|k| (cells(block(k)), (start + 2 * k) * BLOCK)).collect()
            }
            Variable::Psi(..) | Variable::Pair(_) => Vec::new(),
        }
    }
}
