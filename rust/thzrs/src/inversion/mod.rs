//! From measured traces to the layers that they came from: one trace, or a whole scan under rayon.
//!
//! ```
//! use thzrs::inversion::{Geometry, Inversion, LayerModel, Material, Record, Status, Value};
//! # let pulse = |delay: f64, size: f64| -> Vec<f64> {
//! #     let at = |k: i32| (f64::from(k) * 0.05e-12 - 5e-12 - delay) / 0.3e-12;
//! #     (0..800).map(|k| -size * at(k) * (-at(k).powi(2)).exp()).collect()
//! # };
//! # let crossing = 0.5e-3 / 299_792_458.0;
//! # let echo = |k: i32| pulse(crossing * f64::from(1 + 4 * k), 8.0 / 9f64.powi(k + 1));
//! # let sample: Vec<f64> = (0..800).map(|t| (0..5).map(|k| echo(k)[t]).sum()).collect();
//! # let reference = pulse(0.0, 1.0);
//!
//! // A slab of unknown index and thickness, measured in transmission every 0.05 ps.
//! let slab = Material::index(Value::unknown("n", 1.0, 4.0)?, 0.0);
//! let model = LayerModel::new(thzrs::Medium::air()).layer(slab, Value::unknown("d", 1e-5, 1e-3)?);
//! let reference = Record { start: 0.0, step: 0.05e-12, values: &reference };
//! let sample = Record { values: &sample, ..reference };
//!
//! let fit = Inversion::pair(&model, &Geometry::transmission(), sample, reference)?.fit;
//!
//! assert_eq!(fit.status, Status::Ok);
//! assert!((fit.unknowns[0].value - 2.0).abs() < 1e-3);
//! assert!((fit.unknowns[1].value - 0.5e-3).abs() < 1e-6);
//! # Ok::<(), thzrs::Error>(())
//! ```
//!
//! The pulse is never gated. The reference gives the incident pulse, and the model's prediction is
//! compared with the sample in the time domain, inside the record. So ringing, precursors and
//! records that are cut short do no harm. docs/methods.md describes the method.

mod calibration;
mod decimation;
mod discrepancy;
mod dispersion;
mod echoes;
mod examples;
mod fit;
mod forward;
mod geometry;
mod hypotheses;
mod layer_model;
mod levenberg_marquardt;
mod misfit;
mod noise;
mod optics;
mod pair;
mod pixel;
mod precursor;
mod problem;
mod scan;
mod search;
mod setup;
mod spectral;
mod uncertainty;
mod window;

pub use fit::{Cause, Estimate, Fit, PairFit, Status, WindowEcho};
pub use geometry::{Geometry, Record};
pub use layer_model::{LayerModel, Material, MixingRule, Value};
pub use scan::Inversion;
