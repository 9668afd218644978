//! Stacks, and the shapes in a scene.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use thzrs::Stack;

use crate::convert::{MediumSpec, OrRaise, Pair};

#[pyclass(frozen)]
pub struct Inclusion(pub thzrs::Inclusion);

#[pymethods]
impl Inclusion {
    #[staticmethod]
    fn ellipse(medium: MediumSpec, center: Pair, radii: Pair, angle: f64) -> PyResult<Self> {
        let medium = medium.build().or_raise()?;
        thzrs::Inclusion::ellipse(medium, center, radii, angle).map(Self).or_raise()
    }

    #[staticmethod]
    fn polygon(medium: MediumSpec, vertices: Vec<Pair>) -> PyResult<Self> {
        thzrs::Inclusion::polygon(medium.build().or_raise()?, &vertices).map(Self).or_raise()
    }

    #[staticmethod]
    fn image(
        media: Vec<MediumSpec>,
        labels: PyReadonlyArray2<u16>,
        x: Pair,
        y: Pair,
    ) -> PyResult<Self> {
        let media = media.iter().map(MediumSpec::build).collect::<Result<_, _>>().or_raise()?;
        let labels = labels.as_array();
        let pixels: Vec<u16> = labels.iter().copied().collect();
        thzrs::Inclusion::image(media, &pixels, labels.ncols(), x, y).map(Self).or_raise()
    }
}

/// The ambient, each layer with its thickness, and the backing.
#[derive(FromPyObject)]
pub struct StackSpec(MediumSpec, Vec<(MediumSpec, f64)>, MediumSpec);

impl StackSpec {
    pub fn build(&self) -> thzrs::Result<Stack> {
        let bare = Stack::new(self.0.build()?, self.2.build()?);
        self.1.iter().try_fold(bare, |stack, (medium, depth)| stack.layer(medium.build()?, *depth))
    }
}
