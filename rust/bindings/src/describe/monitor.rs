//! Monitors.

use pyo3::prelude::*;
use thzrs::Field;

use crate::convert::{InputError, OrRaise, Pair};

#[pyclass(frozen)]
pub struct Monitor(pub thzrs::Monitor);

fn field(name: &String) -> PyResult<Field> {
    let all = [Field::Ex, Field::Ey, Field::Ez, Field::Hx, Field::Hy, Field::Hz];
    let found = all.into_iter().find(|field| format!("{field:?}") == *name);
    found.ok_or_else(|| {
        InputError::new_err(format!("There is no field {name:?}. Choose from {all:?}."))
    })
}

#[pymethods]
impl Monitor {
    #[staticmethod]
    #[pyo3(signature = (x, y, z = None))]
    fn probe(x: f64, y: f64, z: Option<f64>) -> PyResult<Self> {
        let probe =
            z.map_or(thzrs::Monitor::probe([x, y]), |z| thzrs::Monitor::probe_3d([x, y, z]));
        probe.map(Self).or_raise()
    }

    #[staticmethod]
    fn snapshots(times: Vec<f64>, every: usize, fields: Vec<String>) -> PyResult<Self> {
        let fields = fields.iter().map(field).collect::<PyResult<Vec<_>>>()?;
        thzrs::Monitor::snapshots(&times, every, &fields).map(Self).or_raise()
    }

    #[staticmethod]
    fn field_map(
        frequencies: Vec<f64>,
        x: Option<Pair>,
        y: Option<Pair>,
        every: usize,
    ) -> PyResult<Self> {
        thzrs::Monitor::field_map(&frequencies, x, y, every).map(Self).or_raise()
    }

    fn within(&self, x: Option<Pair>, y: Option<Pair>, z: Option<Pair>) -> PyResult<Self> {
        self.0.clone().within(x, y, z).map(Self).or_raise()
    }

    fn azimuths(&self, azimuths: Vec<f64>) -> PyResult<Self> {
        self.0.clone().azimuths(&azimuths).map(Self).or_raise()
    }

    #[staticmethod]
    fn absorbed_power(frequencies: Vec<f64>) -> PyResult<Self> {
        thzrs::Monitor::absorbed_power(&frequencies).map(Self).or_raise()
    }

    #[staticmethod]
    fn diffraction_orders(frequencies: Vec<f64>) -> PyResult<Self> {
        thzrs::Monitor::diffraction_orders(&frequencies).map(Self).or_raise()
    }

    fn scattered(&self) -> PyResult<Self> {
        self.0.clone().scattered().map(Self).or_raise()
    }

    #[staticmethod]
    fn cross_sections(frequencies: Vec<f64>, angles: Vec<f64>) -> PyResult<Self> {
        thzrs::Monitor::cross_sections(&frequencies, &angles).map(Self).or_raise()
    }

    #[staticmethod]
    fn flux(frequencies: Vec<f64>, x: Option<Pair>, y: Option<Pair>) -> PyResult<Self> {
        thzrs::Monitor::flux(&frequencies, x, y).map(Self).or_raise()
    }
}
