//! Cutting a trace down to the band of its pulse, and taking its baseline out.
//!
//! The sample and the reference pass through one low-pass filter, so the relation between them
//! holds as before, on a few times fewer samples. Only outputs whose taps all lie inside the record
//! are kept, so the record's ends leave no mark.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

use super::geometry::Record;
use super::spectral::{Period, add_scaled, dot, median};
use crate::error::{Result, ensure, hertz};

/// The filter's half-length in kept samples, and its cut-off in cycles to a kept sample. Nothing
/// is left of a signal at their Nyquist frequency.
const HALF_LENGTH: usize = 8;
const CUTOFF: f64 = 0.33;

pub(super) struct Decimation {
    /// Raw samples to each that is kept.
    pub factor: usize,
    taps: Vec<f64>,
    /// Where half of the amplitude passes, in cycles to a raw sample.
    pub cutoff: f64,
    /// The pulse's mean frequency, in cycles to a kept sample.
    pub centre: f64,
    /// The raw samples of baseline that are put before each record.
    pub extension: usize,
}

impl Decimation {
    /// For the pulse in a reference, or for a band that ends at `top` Hz. The traces to be
    /// fitted have so many `samples`.
    pub fn new(reference: Record, top: Option<f64>, samples: usize) -> Result<Self> {
        let values = reference.values;
        // The pulse is found and weighed by its slope, on which offsets and drifts have no hold.
        let slopes: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let period = Period::new(2 * values.len(), reference.step);
        let power = |values: &[f64]| -> Vec<f64> {
            let spectrum = period.spectrum(0, values);
            spectrum.iter().flat_map(|z| z.norm_sqr().to_array()).take(period.length / 2).collect()
        };
        let of_slopes = power(&slopes);
        // White noise has the power 4 sin²(ω/2) in the slopes.
        let white =
            |bin: usize| (2.0 * (PI * bin.max(1) as f64 / period.length as f64).sin()).powi(2);
        let floor =
            median((period.length / 4..period.length / 2).map(|bin| of_slopes[bin] / white(bin)))
                / 0.69;
        let most = (0..of_slopes.len()).map(|bin| of_slopes[bin] / white(bin)).fold(0.0, f64::max);
        let excess =
            |bin: usize| (of_slopes[bin] / white(bin) - (6.0 * floor).min(0.01 * most)).max(0.0);
        let moment = |order: i32| {
            (1..of_slopes.len()).map(|bin| excess(bin) * (bin as f64).powi(order)).sum::<f64>()
        };
        let centre = moment(2) / moment(1) / period.length as f64;
        ensure!(
            centre.is_normal(),
            "The reference holds no pulse: it is flat. Check that it is the right trace."
        );
        // Up to here lies all but a few hundredths of what the pulse can tell of a delay.
        let (whole, mut below) = (moment(2), 0.0);
        let useful = (1..of_slopes.len()).find(|&bin| {
            below += excess(bin) * (bin as f64).powi(2);
            below > 0.97 * whole
        });
        let useful =
            (useful.unwrap_or(1) as f64 / period.length as f64).clamp(1.8 * centre, 3.0 * centre);
        let wanted = top.map_or(useful, |top| (top * reference.step).min(1.5 * useful));
        ensure!(
            wanted > 0.2 * centre,
            "The band ends at {}, far below the pulse's mean frequency of {}. Give it in Hz.",
            hertz(wanted / reference.step),
            hertz(centre / reference.step)
        );
        let factor =
            ((CUTOFF / wanted + 0.1) as usize).clamp(1, (values.len().min(samples) / 64).max(1));
        let cutoff = (CUTOFF / factor as f64).min(if top.is_some() { wanted } else { 1.0 });
        let half = (HALF_LENGTH * factor) as isize;
        // A sinc under Blackman's window.
        let tap = |k: isize| {
            let (phase, turn) = (TAU * cutoff * k as f64, PI * k as f64 / (half + 1) as f64);
            let sinc = if k == 0 { 1.0 } else { phase.sin() / phase };
            sinc * (0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos())
        };
        let sum: f64 = (-half..=half).map(tap).sum();
        let taps = (-half..=half).map(|k| tap(k) / sum).collect();
        let centre = centre.min(wanted) * factor as f64;
        Ok(Self { factor, taps, cutoff, centre, extension: 0 })
    }

    /// Makes room for a pulse that comes so soon after the record's start that the filter would cut
    /// into it, as a simulated one does. A record that starts at rest was at rest before, too.
    pub fn make_room(&mut self, reference: &[f64]) {
        let room = self.lead() + (1.5 * self.factor as f64 / self.centre) as usize;
        let level = median(reference.iter().copied());
        let height = |part: &[f64]| part.iter().map(|v| (v - level).abs()).fold(0.0, f64::max);
        let [first, early, all] = [self.factor + 1, room, reference.len()]
            .map(|count| height(&reference[..count.min(reference.len())]));
        if first < 0.02 * early && early > 0.2 * all {
            self.extension = room;
        }
    }

    /// A record with its extension.
    pub fn extended<'a>(&self, raw: &'a [f64]) -> Cow<'a, [f64]> {
        if self.extension == 0 {
            return raw.into();
        }
        let level = raw[..self.factor].iter().sum::<f64>() / self.factor as f64;
        std::iter::repeat_n(level, self.extension).chain(raw.iter().copied()).collect()
    }

    /// The raw samples before the first that is kept.
    pub fn lead(&self) -> usize {
        self.taps.len() / 2
    }

    /// The samples that are kept of so many.
    pub fn kept(&self, raw: usize) -> usize {
        (self.extension + raw + self.factor).saturating_sub(self.taps.len()) / self.factor
    }

    pub fn apply(&self, raw: &[f64]) -> Vec<f64> {
        raw.windows(self.taps.len())
            .step_by(self.factor)
            .map(|part| dot(part, &self.taps))
            .collect()
    }

    /// The share of the power that passes, at `omega` radians to a kept sample.
    pub fn passed(&self, omega: f64) -> f64 {
        let turn = |k: usize| (omega * (k as f64 - self.lead() as f64) / self.factor as f64).cos();
        self.taps.iter().enumerate().map(|(k, tap)| tap * turn(k)).sum::<f64>().powi(2)
    }
}

/// What a trace may hold apart from its pulse: an offset, a slope, and all below a band.
#[derive(Clone)]
pub(super) struct Baseline(pub Vec<Vec<f64>>);

impl Baseline {
    /// For `count` samples, and a band that starts at `low` cycles to a sample.
    pub fn new(count: usize, low: f64) -> Self {
        let place = |k: usize| (k as f64 + 0.5) / count as f64;
        let cosine =
            |order: usize| (0..count).map(|k| (PI * order as f64 * place(k)).cos()).collect();
        let cosines = (0..=((2.0 * low * count as f64) as usize).min(count / 3)).map(cosine);
        Self::spanning(cosines.chain([(0..count).map(place).collect()]))
    }

    /// An orthonormal basis of some shapes, by Gram–Schmidt.
    pub fn spanning(shapes: impl Iterator<Item = Vec<f64>>) -> Self {
        let mut basis = Self(Vec::new());
        for mut shape in shapes {
            let whole = dot(&shape, &shape);
            (0..2).for_each(|_| basis.remove_from(&mut shape));
            let norm = dot(&shape, &shape).sqrt();
            if norm * norm > 1e-8 * whole {
                basis.0.push(shape.into_iter().map(|value| value / norm).collect());
            }
        }
        basis
    }

    pub fn remove_from(&self, values: &mut [f64]) {
        self.discount(values, 0.0);
    }

    /// Keeps only the share `weight` of what its shapes can make.
    pub fn discount(&self, values: &mut [f64], weight: f64) {
        for shape in &self.0 {
            add_scaled(values, (weight - 1.0) * dot(shape, values), shape);
        }
    }
}
