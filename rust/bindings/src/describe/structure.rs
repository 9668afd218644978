//! Stacks, and the shapes in a scene.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;
use thzrs::Stack;

use crate::convert::{MediumSpec, OrRaise, Pair, Triple};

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

    #[staticmethod]
    fn ellipsoid(
        medium: MediumSpec,
        center: Triple,
        radii: Triple,
        angles: Triple,
    ) -> PyResult<Self> {
        let medium = medium.build().or_raise()?;
        thzrs::Inclusion::ellipsoid(medium, center, radii, angles).map(Self).or_raise()
    }

    #[staticmethod]
    fn cuboid(medium: MediumSpec, x: Pair, y: Pair, z: Pair) -> PyResult<Self> {
        thzrs::Inclusion::cuboid(medium.build().or_raise()?, x, y, z).map(Self).or_raise()
    }

    #[staticmethod]
    fn cylinder(
        medium: MediumSpec,
        center: Triple,
        radius: f64,
        length: f64,
        axis: Triple,
    ) -> PyResult<Self> {
        let medium = medium.build().or_raise()?;
        thzrs::Inclusion::cylinder(medium, center, radius, length, axis).map(Self).or_raise()
    }

    #[staticmethod]
    fn height_map(
        medium: MediumSpec,
        x: PyReadonlyArray1<f64>,
        y: PyReadonlyArray1<f64>,
        z: PyReadonlyArray1<f64>,
        bottom: Option<f64>,
    ) -> PyResult<Self> {
        let (medium, [x, y, z]) =
            (medium.build().or_raise()?, [x.as_slice()?, y.as_slice()?, z.as_slice()?]);
        thzrs::Inclusion::height_map(medium, x, y, z, bottom).map(Self).or_raise()
    }

    #[staticmethod]
    fn volume(
        media: Vec<MediumSpec>,
        labels: PyReadonlyArray3<u16>,
        x: Pair,
        y: Pair,
        z: Pair,
    ) -> PyResult<Self> {
        let media = media.iter().map(MediumSpec::build).collect::<Result<_, _>>().or_raise()?;
        let (_, rows, columns) = labels.as_array().dim();
        let volume =
            thzrs::Inclusion::volume(media, labels.as_slice()?, [rows, columns], [x, y, z]);
        volume.map(Self).or_raise()
    }

    fn bounds(&self) -> [Pair; 3] {
        thzrs::internal::bounds(&self.0)
    }

    fn labels_on<'py>(
        &self,
        py: Python<'py>,
        x: Vec<f64>,
        y: Vec<f64>,
        z: Vec<f64>,
    ) -> Bound<'py, PyArray1<i32>> {
        py.detach(|| thzrs::internal::labels_on(&self.0, [&x, &y, &z])).into_pyarray(py)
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
