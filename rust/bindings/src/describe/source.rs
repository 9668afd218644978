//! Pulses, sources and receivers.

use std::sync::atomic::AtomicBool;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use thzrs::{GaussianPulse, Receiver, Waist};

use crate::convert::{OrRaise, Pair, polarization};
use crate::interrupt::abandonable;

#[pyclass(frozen)]
pub struct Pulse(thzrs::Pulse);

#[pymethods]
impl Pulse {
    #[staticmethod]
    fn gaussian(center: f64, width: f64) -> PyResult<Self> {
        Ok(Self(GaussianPulse::new(center, width).or_raise()?.into()))
    }

    #[staticmethod]
    fn sampled(
        py: Python,
        start: f64,
        step: f64,
        samples: PyReadonlyArray1<f64>,
    ) -> PyResult<Self> {
        let (samples, cancel) = (samples.as_array().to_vec(), AtomicBool::new(false));
        let pulse = abandonable(py, &cancel, move || thzrs::Pulse::sampled(start, step, &samples))?;
        pulse.map(Self).or_raise()
    }

    fn samples<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.0.samples().into_pyarray(py)
    }
}

/// A point, with or without a z.
#[derive(FromPyObject, Clone, Copy)]
enum Point {
    Flat(Pair),
    Solid([f64; 3]),
}

impl Point {
    fn pair(self) -> Pair {
        let (Self::Flat([x, y]) | Self::Solid([x, y, _])) = self;
        [x, y]
    }

    fn z(self) -> Option<f64> {
        if let Self::Solid([.., z]) = self { Some(z) } else { None }
    }
}

/// The attributes of the Python `Receiver`.
#[derive(FromPyObject)]
struct ReceiverSpec {
    mode: String,
    aim: Option<Point>,
    focus: Option<Point>,
    polarization: Option<String>,
    angle: Option<f64>,
    waist: Option<f64>,
    numerical_aperture: Option<f64>,
}

impl ReceiverSpec {
    fn build(&self) -> thzrs::Result<Receiver> {
        let through = self.mode == "transmission";
        let mut receiver = if through { Receiver::transmission() } else { Receiver::reflection() };
        receiver = self.aim.map(Point::pair).into_iter().try_fold(receiver, Receiver::aim)?;
        receiver = self.focus.map(Point::pair).into_iter().try_fold(receiver, Receiver::focus)?;
        let z = self.aim.or(self.focus).and_then(Point::z);
        receiver = z.into_iter().try_fold(receiver, Receiver::z)?;
        let taken = self.polarization.as_ref().map(|name| polarization(name == "TM"));
        receiver = taken.into_iter().fold(receiver, Receiver::polarization);
        receiver = self.angle.into_iter().try_fold(receiver, Receiver::angle)?;
        let waist = self.waist.map(Waist::Fixed).or(self.numerical_aperture.map(Waist::Aperture));
        waist.into_iter().try_fold(receiver, Receiver::waist)
    }
}

#[pyclass(frozen)]
pub struct Source(pub thzrs::Source);

impl Source {
    fn polarized(source: thzrs::Result<thzrs::Source>, tm: bool) -> PyResult<Self> {
        Ok(Self(source.or_raise()?.polarization(polarization(tm))))
    }
}

#[pymethods]
impl Source {
    #[staticmethod]
    fn plane_wave(pulse: &Pulse, angle: f64, tm: bool) -> PyResult<Self> {
        Self::polarized(thzrs::Source::plane_wave(pulse.0.clone(), angle), tm)
    }

    #[staticmethod]
    fn beam(
        pulse: &Pulse,
        angle: f64,
        focus: Pair,
        size: f64,
        fixed: bool,
        tm: bool,
    ) -> PyResult<Self> {
        let waist = if fixed { Waist::Fixed(size) } else { Waist::Aperture(size) };
        Self::polarized(thzrs::Source::beam(pulse.0.clone(), angle, focus, waist), tm)
    }

    fn aim(&self, aim: Pair) -> PyResult<Self> {
        self.0.clone().aim(aim).map(Self).or_raise()
    }

    fn z(&self, z: f64) -> PyResult<Self> {
        self.0.clone().z(z).map(Self).or_raise()
    }

    fn receiver(&self, receiver: ReceiverSpec) -> PyResult<Self> {
        receiver.build().and_then(|receiver| self.0.clone().receiver(receiver)).map(Self).or_raise()
    }

    #[staticmethod]
    fn line(pulse: &Pulse, position: Pair, tm: bool) -> PyResult<Self> {
        Self::polarized(thzrs::Source::line(pulse.0.clone(), position), tm)
    }

    #[staticmethod]
    fn dipole(pulse: &Pulse, position: [f64; 3], direction: [f64; 3]) -> PyResult<Self> {
        thzrs::Source::dipole(pulse.0.clone(), position, direction).map(Self).or_raise()
    }
}
