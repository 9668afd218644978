//! What a finished run gives.

use super::plan::Plan;
use crate::discretize::Sampling;
use crate::error::seconds;
use crate::model::Pulse;
use crate::monitors::{Clock, Recording, Trace};
use crate::sources::{Detector, Instant, Waveform};

/// The results of a run.
///
/// The three traces are electric fields on one time axis, on the pulse's clock. They are referred
/// to the first interface, or for the transmitted one to the last, so the ratios of their spectra
/// are r and t.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Output {
    /// The grid that was used.
    pub plan: Plan,
    /// The steps that were taken.
    pub steps: usize,
    /// The incident wave. A line source has none.
    pub incident: Option<Trace>,
    /// The specular reflection of a plane wave, or what a beam's receiver picks up.
    pub reflected: Option<Trace>,
    /// The plane wave that carries on below the last interface and every inclusion, if the scene
    /// reaches that far; or what a beam's receiver picks up in transmission.
    pub transmitted: Option<Trace>,
    /// One for each monitor, in order.
    pub recordings: Vec<Recording>,
    /// Reasons to doubt the results, each with its remedy.
    pub warnings: Vec<String>,
    /// The share of the injected energy that was still on the grid at the end.
    pub energy_left: f64,
}

/// The incident, reflected and transmitted traces of a run that took `taken` steps.
pub(super) fn traces(
    detector: &Detector,
    records: &mut dyn Iterator<Item = Vec<f64>>,
    (pulse, sampling): (&Pulse, &Sampling),
    clock: &Clock,
    taken: usize,
) -> [Option<Trace>; 3] {
    let (first, lead) = (detector.first_step, clock.lead as isize);
    let known = (detector.known_until(taken, sampling) / sampling.dt) as isize - lead;
    let last = match detector.last_step {
        Some(last) if clock.steps.is_none() => last,
        Some(last) => last.min(known),
        None => known.min(clock.steps.unwrap_or(taken) as isize),
    };
    let last = last.max(first + 1);
    let trace = |values: Vec<f64>| Trace {
        start: clock.start + first as f64 * sampling.dt,
        step: sampling.dt,
        values: values.into_iter().map(|value| value * pulse.amplitude).collect(),
    };
    let with = |mut values: Vec<f64>, waveform: &Waveform| {
        let sounding = waveform.steps_above(0.0, sampling).unwrap_or(0..0);
        for step in sounding.start.max(first)..sounding.end.min(last + 1) {
            values[step.abs_diff(first)] += waveform.at(&Instant::new(step, sampling));
        }
        values
    };
    let incident = with(vec![0.0; first.abs_diff(last) + 1], &detector.incident);
    let [reflected, transmitted] =
        [Some(&detector.reflected), detector.transmitted.as_ref()].map(|pickup| {
            let own: Vec<_> = records.take(pickup?.lattices.len()).collect();
            Some(pickup?.trace(&own, first + lead..last + lead + 1, sampling))
        });
    let reflected = reflected.map(|values| trace(detector.added.iter().fold(values, with)));
    let transmitted = transmitted.map(trace);
    [Some(trace(incident)), reflected, transmitted]
}

/// Whether the traces end before the incident pulse has passed, or while one is still loud.
pub(super) fn cut_short(
    traces: &[Option<Trace>; 3],
    detector: &Detector,
    pulse: &Pulse,
    sampling: &Sampling,
) -> bool {
    let [Some(incident), ..] = traces else { return false };
    let passed = detector.incident.steps_above(0.05, sampling).map_or(0, |steps| steps.end);
    let period = (1.0 / (pulse.strongest * sampling.dt)) as usize + 1;
    let tail = |trace: &Trace| {
        trace.values.iter().rev().take(period).fold(0.0, |a: f64, v| a.max(v.abs()))
    };
    let floor = 2.0 * tail(incident) + 2e-3 * pulse.amplitude;
    detector.first_step + (incident.values.len() as isize) < passed - sampling.stride as isize
        || traces[1..].iter().flatten().any(|trace| tail(trace) > floor)
}

pub(super) fn ended_early(duration: f64) -> String {
    format!(
        "The run ended after {}, before its pulse had passed, so spectra from it will be wrong. \
         Lengthen the duration, or leave it out.",
        seconds(duration)
    )
}

pub(super) fn thin_window() -> String {
    "The traces end where the window's second echo would begin, since its upper face has no \
     cells, and the first has not died away by then. Start the scene above y = 0."
        .into()
}
