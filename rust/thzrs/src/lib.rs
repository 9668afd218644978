//! Terahertz pulses in passive media: a fast ADE-FDTD solver in one to three dimensions, and
//! the exact response of flat layers to hold it against.
//!
//! ```
//! use thzrs::{GaussianPulse, Medium, Options, Polarization, Simulation, Source, Stack};
//!
//! let tumour = Medium::new(3.0)?.pole(55.1, 10e-12)?.pole(20.04, 0.6e-12)?.pole(4.97, 0.09e-12)?;
//! let stack = Stack::default().layer(tumour, 1.2e-3)?.layer(Medium::new(3.8)?, 1e-3)?;
//! let angle = 45f64.to_radians();
//! let wave = Source::plane_wave(GaussianPulse::covering(0.1e12, 3e12)?, angle)?;
//!
//! let output = Simulation::new(stack.clone(), wave).run(&Options::default())?;
//!
//! let (incident, reflected) = (output.incident.unwrap(), output.reflected.unwrap());
//! let r = reflected.spectrum(1e12) / incident.spectrum(1e12);
//! assert!((r - stack.response(1e12, angle, Polarization::Te)?.r).norm() < 2e-3);
//! # Ok::<(), thzrs::Error>(())
//! ```
//!
//! Units are SI, and the time factor is `exp(−iωt)`. x runs along the surface and y is depth: the
//! first interface is `y = 0`, with the ambient at `y < 0`. Results have the same bits for any
//! number of threads and any instruction set.

#![deny(unsafe_code)]
#![warn(missing_docs)]

// Each module imports only those before it, which tests/layout.rs checks.
mod constants;
mod error;
mod precision;

mod math;

mod model;

mod tmm;

mod engine;
pub mod inversion;

mod domain;

mod discretize;

mod monitors;
mod sources;

mod run;

pub use domain::Transport;
pub use error::{Error, Result};
pub use model::{Field, GaussianPulse, Inclusion, Medium, Monitor, Polarization, Pulse, Scene};
pub use model::{Receiver, Simulation, Source, Stack, Structure, Waist};
pub use monitors::{CrossSections, DiffractionOrders, FieldMap, Flux, Recording, Snapshots, Trace};
pub use num_complex::Complex64;
pub use precision::Precision;
pub use run::{Options, Output, Plan, Run};
pub use tmm::Response;

/// What the Python bindings need beyond the public API. It changes without notice.
#[doc(hidden)]
pub mod internal {
    pub use crate::run::Machine;
    pub use crate::tmm::{Transfer, normal_index};

    /// The ranges of x, y and z that an inclusion lies within.
    pub fn bounds(inclusion: &crate::Inclusion) -> [[f64; 2]; 3] {
        inclusion.outline()
    }

    /// The number of an inclusion's medium, or −1, at each point of a grid: by z, y and x.
    pub fn labels_on(inclusion: &crate::Inclusion, positions: [&[f64]; 3]) -> Vec<i32> {
        inclusion.solid.labels_on(positions)
    }

    /// The name of the vector instructions that runs use on this processor.
    pub fn instruction_set() -> &'static str {
        crate::engine::Isa::best().name()
    }
}

/// A property test's settings: the same cases on every run, and no files left behind.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
