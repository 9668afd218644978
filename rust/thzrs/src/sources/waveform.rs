//! Band-limited signals, kept at a coarse rate and interpolated to each step.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex64;

use crate::discretize::Sampling;
use crate::engine::{Real, SourceTable};
use crate::math::{Transform, fade, fast_length, lagrange};
use crate::model::Pulse;

/// The samples that one value is interpolated from.
const TAPS: usize = 12;
/// The share of the pulse's peak below which a waveform's ends are dropped.
pub(crate) const SILENT: f64 = 1e-8;

/// Samples from number `start` on, and zero elsewhere. Sample 0 is at the pulse's start.
#[derive(Debug, Clone)]
pub(crate) struct Waveform {
    start: isize,
    samples: Vec<f64>,
}

impl Waveform {
    /// The steps from the pulse's start during which it exceeds `level`.
    pub fn steps_above(&self, level: f64, sampling: &Sampling) -> Option<Range<isize>> {
        let loud = |value: &f64| value.abs() > level;
        let (first, last) =
            (self.samples.iter().position(loud)?, self.samples.iter().rposition(loud)?);
        let step = |sample: usize| (self.start + sample as isize) * sampling.stride as isize;
        Some(step(first)..step(last + 1))
    }

    /// The sum of its squares over every step.
    pub fn energy(&self, sampling: &Sampling) -> f64 {
        self.samples.iter().map(|value| value * value).sum::<f64>() * sampling.stride as f64
    }

    /// Without the ends that are below `silent`.
    fn trimmed(self, silent: f64) -> Self {
        let loud = |value: &f64| value.abs() > silent;
        let first = self.samples.iter().position(loud).unwrap_or(0);
        let end = self.samples.iter().rposition(loud).map_or(0, |last| last + 1);
        Self { start: self.start + first as isize, samples: self.samples[first..end].to_vec() }
    }

    /// With no area. A swell takes that away, which lasts as long as it must to stay below
    /// `silent`, but for no more than `longest` samples.
    fn balanced(mut self, silent: f64, longest: f64) -> Self {
        let area: f64 = self.samples.iter().sum();
        let length = self.samples.len().max((area.abs() / silent).min(longest) as usize);
        self.samples.resize(length, 0.0);
        let parts = length as f64 + 1.0;
        for (k, value) in self.samples.iter_mut().enumerate() {
            *value -= area / parts * (1.0 - (TAU * (k + 1) as f64 / parts).cos());
        }
        self
    }

    pub fn overlaps(&self, samples: &Range<isize>) -> bool {
        self.start < samples.end && samples.start < self.start + self.samples.len() as isize
    }

    pub fn at(&self, instant: &Instant) -> f64 {
        let offset = instant.first - self.start;
        let samples = self.samples.iter().skip(offset.max(0) as usize);
        let weights = instant.weights.iter().skip((-offset).max(0) as usize);
        samples.zip(weights).map(|(sample, weight)| sample * weight).sum()
    }
}

/// How one step is interpolated.
pub(crate) struct Instant {
    first: isize,
    weights: [f64; TAPS],
}

impl Instant {
    fn first_sample(step: isize, sampling: &Sampling) -> isize {
        step.div_euclid(sampling.stride as isize) + 1 - TAPS as isize / 2
    }

    /// The samples that some steps are interpolated from.
    pub fn samples(steps: &Range<isize>, sampling: &Sampling) -> Range<isize> {
        let [first, last] = [steps.start, steps.end].map(|s| Self::first_sample(s, sampling));
        first..last + TAPS as isize
    }

    /// `step` counts from the pulse's start.
    pub fn new(step: isize, sampling: &Sampling) -> Self {
        let first = Self::first_sample(step, sampling);
        let steps = step - first * sampling.stride as isize;
        Self { first, weights: lagrange(steps as f64 / sampling.stride as f64) }
    }
}

/// Makes filtered and delayed copies of a pulse.
pub(crate) struct Synthesis {
    transform: Transform,
    period: f64,
    before: f64,
    pub frequencies: Vec<f64>,
    spectrum: Vec<Complex64>,
}

impl Synthesis {
    /// For filters that spread the pulse by up to `spread` seconds either way.
    pub fn new(pulse: &Pulse, sampling: &Sampling, spread: f64) -> Self {
        let period = sampling.period();
        let before = spread + sampling.ringing(pulse) + 8.0 * period;
        let length = fast_length(((pulse.duration() + 2.0 * before) / period) as usize + 2);
        let spacing = 1.0 / (length as f64 * period);
        let count = ((sampling.highest / spacing) as usize + 2).min(length / 2);
        let frequencies: Vec<f64> = (0..count).map(|bin| bin as f64 * spacing).collect();
        let mut spectrum = pulse.spectrum(spacing, count);
        for (value, &frequency) in spectrum.iter_mut().zip(&frequencies) {
            *value *= spacing * sampling.passed(frequency);
        }
        Self { transform: Transform::new(length), period, before, frequencies, spectrum }
    }

    /// The frequency above which the spectrum stays under a share of its peak.
    pub fn falls_to(&self, share: f64) -> f64 {
        let peak = self.spectrum.iter().fold(0.0, |peak: f64, value| peak.max(value.norm()));
        let last = self.spectrum.iter().rposition(|value| value.norm() >= share * peak);
        self.frequencies[1] * (last.unwrap_or(0) + 1) as f64
    }

    /// The pulse times `filter` at each of the frequencies, which delays it by about `delay`.
    /// Its ends are dropped where they are below `silent`.
    pub fn waveform(
        &self,
        delay: f64,
        silent: f64,
        filter: impl Fn(usize) -> Complex64,
    ) -> Waveform {
        self.period_from(delay - self.before, filter).trimmed(silent)
    }

    /// A waveform with its area taken away, within `slow` seconds. On a face with edges in 3-D, the
    /// area would leave a charge there for good.
    pub fn balanced(&self, waveform: Waveform, silent: f64, slow: f64) -> Waveform {
        waveform.balanced(silent, slow / self.period)
    }

    /// The same for a filter with endless tails. It starts `tail` seconds before the delayed
    /// pulse, and fades in and out over that time.
    pub fn tapered(&self, delay: f64, tail: f64, filter: impl Fn(usize) -> Complex64) -> Waveform {
        let mut waveform = self.period_from(delay - tail, filter);
        let (count, fading) = (waveform.samples.len(), tail / self.period);
        for (k, value) in waveform.samples.iter_mut().enumerate() {
            *value *= 1.0 - fade(k.min(count - 1 - k) as f64, 0.0, fading);
        }
        waveform.trimmed(1e-3 * SILENT)
    }

    /// The largest value in the last part of that, before it is faded.
    pub fn left_over(&self, delay: f64, tail: f64, filter: impl Fn(usize) -> Complex64) -> f64 {
        let samples = self.period_from(delay - tail, filter).samples;
        let count = (samples.len() / 3).max((tail / self.period) as usize);
        samples.iter().rev().take(count).fold(0.0, |peak, value| peak.max(value.abs()))
    }

    /// One whole period of the filtered pulse, from a time on.
    fn period_from(&self, time: f64, filter: impl Fn(usize) -> Complex64) -> Waveform {
        let start = (time / self.period).floor();
        let bins = self.spectrum.iter().zip(&self.frequencies).enumerate();
        let samples = self.transform.inverse(bins.map(|(bin, (value, frequency))| {
            value * filter(bin) * Complex64::cis(-TAU * frequency * start * self.period)
        }));
        Waveform { start: start as isize, samples }
    }

    /// The pulse itself, `delay` later.
    pub fn delayed(&self, delay: f64) -> Waveform {
        self.waveform(delay, 1e-3 * SILENT, |bin| {
            Complex64::cis(TAU * self.frequencies[bin] * delay)
        })
    }
}

/// Waveforms, each with the factor by which it enters its slot of a table.
pub(crate) struct Emitter(pub Vec<(f64, Waveform)>);

impl Emitter {
    /// `steps` count from the pulse's start.
    pub fn fill<T: Real>(
        &self,
        table: &mut SourceTable<T>,
        steps: Range<isize>,
        sampling: &Sampling,
    ) {
        table.clear(steps.len());
        let samples = Instant::samples(&steps, sampling);
        let sounding: Vec<_> =
            self.0.iter().enumerate().filter(|(_, (_, wave))| wave.overlaps(&samples)).collect();
        if sounding.is_empty() {
            return;
        }
        for (index, step) in steps.enumerate() {
            let instant = Instant::new(step, sampling);
            for (slot, (factor, wave)) in &sounding {
                table.set(index, *slot, factor * wave.at(&instant));
            }
        }
    }
}
