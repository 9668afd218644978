//! Errors and small values, between the crate and Python.

use numpy::prelude::*;
use numpy::{Element, PyArray1};
use pyo3::exceptions::{PyKeyboardInterrupt, PyOSError};
use pyo3::prelude::*;
use thzrs::{Error, Medium, Polarization, Precision};

pyo3::import_exception!(thzrs.errors, InputError);
pyo3::import_exception!(thzrs.errors, DivergenceError);

pub type Pair = [f64; 2];
pub type Triple = [f64; 3];

/// Turns the crate's errors into the package's exceptions.
pub trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for thzrs::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| match error {
            Error::Diverged { .. } => DivergenceError::new_err(error.to_string()),
            Error::Cancelled => PyKeyboardInterrupt::new_err(()),
            Error::System(message) => PyOSError::new_err(message),
            _ => InputError::new_err(error.to_string()),
        })
    }
}

/// `eps_inf`, `sigma`, and each pole's kind and parameters.
#[derive(FromPyObject)]
pub struct MediumSpec(f64, f64, Vec<(String, Vec<f64>)>);

impl MediumSpec {
    pub fn build(&self) -> thzrs::Result<Medium> {
        let Self(eps_inf, sigma, poles) = self;
        let plain = Medium::new(*eps_inf)?.conductivity(*sigma)?;
        poles.iter().try_fold(plain, |medium, (kind, values)| match (kind.as_str(), &values[..]) {
            ("debye", &[delta_eps, tau]) => medium.pole(delta_eps, tau),
            ("lorentz", &[delta_eps, frequency, width]) => {
                medium.lorentz(delta_eps, frequency, width)
            }
            ("drude", &[plasma_frequency, tau]) => medium.drude(plasma_frequency, tau),
            ("cole_cole", &[delta_eps, tau, alpha, beta]) => {
                medium.cole_cole(delta_eps, tau, alpha, beta)
            }
            _ => Err(Error::Invalid(format!("The solver has no pole of the kind {kind:?}."))),
        })
    }
}

pub fn polarization(tm: bool) -> Polarization {
    if tm { Polarization::Tm } else { Polarization::Te }
}

pub fn precision(single: bool) -> Precision {
    if single { Precision::Single } else { Precision::Double }
}

/// NumPy allocates, so that an array too large for memory is a `MemoryError` and not an abort.
pub fn zeros<'py, T: Element>(py: Python<'py>, shape: &[usize]) -> PyResult<Bound<'py, PyAny>> {
    py.import("numpy")?.call_method1("zeros", (shape, numpy::dtype::<T>(py)))
}

/// An array of `values`, which heeds Ctrl-C as it is filled.
pub fn collect<T: Element>(
    py: Python<'_>,
    mut values: impl ExactSizeIterator<Item = T>,
) -> PyResult<Bound<'_, PyArray1<T>>> {
    let array: Bound<PyArray1<T>> = zeros::<T>(py, &[values.len()])?.cast_into()?;
    for part in array.readwrite().as_slice_mut()?.chunks_mut(1 << 16) {
        part.iter_mut().zip(&mut values).for_each(|(slot, value)| *slot = value);
        py.check_signals()?;
    }
    Ok(array)
}
