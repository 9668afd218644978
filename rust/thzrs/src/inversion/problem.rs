//! All that the fits of a scan's pixels share.

use wide::f64x4;

use super::decimation::{Baseline, Decimation};
use super::echoes::{Extent, Reference, cut};
use super::forward::{DRIFTS, Forward, GAIN};
use super::hypotheses::{Hypotheses, Hypothesis};
use super::noise::white_variance;
use super::optics::Optics;
use super::spectral::{Period, Spectrum, dot};

/// Times are in decimated samples, from the first of a pixel's that is fitted.
pub(super) struct Problem {
    pub hypotheses: Hypotheses,
    pub optics: Optics,
    pub decimation: Decimation,
    /// The decimated samples of a pixel's record that come before those that are fitted.
    pub skipped: usize,
    pub baseline: Baseline,
    pub extent: Extent,
    pub reference: Reference,
    /// The level of the reference's noise.
    pub reference_noise: f64,
    /// The degrees of freedom of a pixel that have gone into the precursor.
    pub absorbed: f64,
    /// The level below which a residual is the model's own rounding.
    pub floor: f64,
    /// The standard deviation that each drift is expected to have.
    pub drift: [f64; DRIFTS],
    /// With a window: when the front echo peaks, and the round trip.
    pub timing: Option<[f64; 2]>,
    /// When the echo from the top of the layers peaks, with no drift.
    pub arrival: f64,
    pub period: Period,
    /// The share of the power that the decimation passes, and its mean over all frequencies.
    pub passed: Vec<f64x4>,
    pub mean_passed: f64,
    pub forwards: [Option<Forward>; 5],
    /// The spectrum of each `Xₖ`, and the filters that made them, as far as the record shows them.
    pub echoes: Vec<Spectrum>,
    pub filters: Vec<Spectrum>,
}

/// One pixel's trace.
#[derive(Clone)]
pub(super) struct Observation {
    /// Decimated, and without its baseline.
    pub values: Vec<f64>,
    /// The level of its white noise.
    pub noise: f64,
    /// Shapes that count only with some weight. It has been applied to `values`.
    pub discount: Option<(Baseline, f64)>,
}

impl Problem {
    pub fn forward(&self, hypothesis: Hypothesis) -> Option<&Forward> {
        self.forwards[hypothesis as usize].as_ref()
    }

    /// The samples to one period of the pulse's mean frequency.
    pub fn cycle(&self) -> f64 {
        1.0 / self.decimation.centre
    }

    /// No drift, and each unknown halfway between its bounds.
    pub fn neutral(&self) -> Vec<f64> {
        let mut parameters = vec![0.5; DRIFTS + self.hypotheses.unknowns.len()];
        parameters[..DRIFTS].fill(0.0);
        parameters[GAIN] = 1.0;
        parameters
    }

    /// The spectra of the echoes that some reference and optics would give.
    pub fn echoes_of(&self, reference: &Reference, optics: &Optics) -> Vec<Spectrum> {
        cut(&reference.echoes(optics, &self.extent), &self.extent, &self.period)
    }

    /// To be called after the reference or the optics have changed.
    pub fn renew_echoes(&mut self) {
        self.echoes = self.echoes_of(&self.reference, &self.optics);
    }

    /// A spectrum's signal within the record, without its baseline.
    pub fn recorded(&self, spectrum: Spectrum) -> Vec<f64> {
        let mut signal = self.period.signal(spectrum);
        signal.truncate(self.extent.count);
        self.baseline.remove_from(&mut signal);
        signal
    }

    /// `None` if the trace is not finite, or has next to nothing of a pulse.
    pub fn observe(&self, raw: &[f64]) -> Option<Observation> {
        let factor = self.decimation.factor;
        let used = (self.extent.count - 1) * factor + 2 * self.decimation.lead() + 1;
        let raw = &self.decimation.extended(raw)[self.skipped * factor..][..used];
        let mut values = self.decimation.apply(raw);
        self.baseline.remove_from(&mut values);
        let energy = dot(&values, &values);
        let alive = energy.is_finite() && energy > 1e-2 * self.floor && energy < 1e40 * self.floor;
        alive.then(|| Observation {
            values,
            noise: white_variance(raw) / factor as f64,
            discount: None,
        })
    }

    /// The level of noise in a residual, if all of it is white.
    pub fn white_level(&self, observation: &Observation) -> f64 {
        // The reference's noise comes through the front echo, and some of it again a trip later.
        let through = if self.timing.is_some() { 1.3 } else { 1.0 };
        observation.noise + through * self.reference_noise + self.floor
    }
}
