//! From a model, a geometry and a reference to a [`Problem`].

use wide::f64x4;

use super::decimation::{Baseline, Decimation};
use super::echoes::{Extent, Reference, cut};
use super::forward::{DRIFTS, Forward};
use super::geometry::{Geometry, Mode, Record};
use super::hypotheses::{Hypotheses, Hypothesis};
use super::layer_model::{LayerModel, Quantity};
use super::noise::white_variance;
use super::optics::Optics;
use super::precursor::Precursor;
use super::problem::Problem;
use super::spectral::{Period, add_scaled, dot, largest, median};
use super::window::{RoundTrip, measure};
use crate::error::{Result, ensure, finite, positive, seconds};
use crate::tmm::{LANES, Lanes};

const LEAST_SAMPLES: usize = 64;
const MOST_SAMPLES: usize = 1 << 20;

/// The drifts that are expected unless the user says otherwise: of gain, and of delay in seconds.
/// A window's front echo shows both. Without one, only these keep the layers from taking them up.
fn usual_drift(mode: &Mode, has_front_echo: bool) -> [f64; 2] {
    match mode {
        _ if has_front_echo => [0.5, 1e-9],
        Mode::Window(..) | Mode::Mirror => [0.03, 1e-9],
        Mode::Prism(_) | Mode::Transmission(_) => [0.03, 50e-15],
    }
}

fn check(start: f64, count: usize, reference: Record) -> Result<()> {
    positive("The time step", reference.step)?;
    finite("The time between the traces' starts", start - reference.start)?;
    for count in [count, reference.values.len()] {
        ensure!(
            (LEAST_SAMPLES..=MOST_SAMPLES).contains(&count),
            "A trace has {count} samples. Give {LEAST_SAMPLES} to {MOST_SAMPLES}."
        );
    }
    ensure!(
        reference.values.iter().all(|value| value.abs() < 1e100),
        "The reference has a value that is not finite. Take it out, or use another trace."
    );
    let apart = (start - reference.start).abs();
    ensure!(
        apart < 4.0 * reference.step * count.max(reference.values.len()) as f64,
        "The sample starts {} from its reference. Put the two on one clock.",
        seconds(apart)
    );
    Ok(())
}

/// Sets the window's round trip from its echo. Gives when the front echo peaks in `record`, and
/// the round trip; or `None` if the record holds only one echo, which must be the back face's.
fn find_window(
    optics: &mut Optics,
    thickness: f64,
    record: &[f64],
    step: f64,
    centre: f64,
) -> Option<[f64; 2]> {
    let delay = optics.slowness(&optics.ambient, centre / step) * thickness / step;
    if delay * centre < 2.5 {
        // The two echoes overlap, so the stated window has to do.
        optics.window = Some((thickness, RoundTrip::stated(delay.max(1.0), centre)));
        let peak = largest(record.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
        return Some([peak as f64, delay.max(0.5)]);
    }
    if delay > 1.2 * record.len() as f64 {
        return None;
    }
    let period = Period::new(2 * record.len() + (2.0 * delay) as usize, step);
    let stated = |pack: usize| {
        let ([r, trip], hertz) = (optics.faces(thickness, period.hertz(pack)), period.hertz(pack));
        (Lanes::ONE - r * r) * r.inv() * optics.of_reference(hertz) * trip
    };
    let (trip, front) =
        measure(record, &period, &(0..period.packs()).map(stated).collect(), delay, centre)?;
    optics.window = Some((thickness, trip));
    Some([front, delay + trip.terms[1]])
}

impl Problem {
    /// For samples of `raw_count` values from the time `start` on, at the reference's step.
    pub fn new(
        model: &LayerModel,
        geometry: &Geometry,
        start: f64,
        raw_count: usize,
        raw: Record,
    ) -> Result<(Self, Option<Precursor>)> {
        geometry.check()?;
        check(start, raw_count, raw)?;
        let mut decimation = Decimation::new(raw, geometry.band.map(|band| band[1]), raw_count)?;
        // A sample that starts later than its reference may not start at rest.
        if start < raw.start + raw.step {
            decimation.make_room(raw.values);
        }
        let (step, centre) = (raw.step * decimation.factor as f64, decimation.centre);
        let (cycle, mut record) =
            (1.0 / centre, decimation.apply(&decimation.extended(raw.values)));
        let offset = median(record.iter().copied());
        record.iter_mut().for_each(|value| *value -= offset);
        let mut optics = Optics::new(geometry, centre / step);
        let mut timing = match geometry.mode {
            Mode::Window(_, thickness) => {
                find_window(&mut optics, thickness, &record, step, centre)
            }
            _ => None,
        };
        let in_contact = matches!(geometry.mode, Mode::Window(..) | Mode::Prism(_));
        let hypotheses = Hypotheses::new(model, &optics, in_contact, centre / step)?;
        let longest = hypotheses.longest / step;

        // The part of the sample that is fitted. The reference must cover it, and a little more.
        let (mut begins, after) = ((raw.start - start) / step, (1.5 * cycle) as usize + 2);
        let (mut skipped, mut end) = (0.0, decimation.kept(raw_count) as f64);
        let covered = begins + (record.len() as f64 - after as f64);
        if timing.is_some() || covered > end - 2.0 * after as f64 {
            end = end.min(covered);
        }
        if let (Some([front, trip]), Some((thickness, measured))) = (timing, optics.window) {
            let front = front + begins;
            skipped = (front - (0.5 * trip).max(10.0 * cycle)).max(0.0).floor();
            end = end.min(front + trip + trip.max(1.5 * longest) + 12.0 * cycle);
            // Where the back echo is the stronger, each round trip amplifies the reference's noise.
            let hertz = f64x4::splat(centre / step);
            let [r, stated] = optics.faces(thickness, hertz);
            let growth = (optics.of_reference(hertz) * stated * r.inv()).to_array()[0].norm()
                * measured.terms[0].exp();
            if growth > 1.1 {
                end = end.min(front + trip * (12f64.ln() / growth.ln()).max(1.9));
                ensure!(
                    (end - begins) / trip * growth.ln() < 16.0,
                    "This reference cannot give the incident pulse: its echo from behind the window \
                     is the stronger, and the window is thin. Use the bare window as the reference."
                );
            }
            begins -= skipped;
            timing = Some([front - skipped, trip]);
        }
        let count = (end - skipped) as usize;
        ensure!(
            count >= 24,
            "The sample and its reference share too little of their records to be fitted. Record \
             both over the same time, with the pulse well inside."
        );
        ensure!(
            longest < 40.0 * count as f64,
            "At its upper bounds the model has an echo after {}, far beyond the record of {}. Check \
             the unit of the times. Give thicknesses in metres, and bounds that the record can tell \
             apart.",
            seconds(hypotheses.longest),
            seconds(count as f64 * step)
        );

        let reference_noise = white_variance(raw.values) / decimation.factor as f64;
        let trip = timing.map_or(0.0, |[_, trip]| trip);
        let reach =
            if timing.is_some() { 2.0 * trip + 0.5 * longest } else { longest } + 8.0 * cycle;
        let precursor = Precursor::new(&record, reference_noise, reach + begins, cycle);
        let peak = largest(record.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
        let floor = 1e-9 * dot(&record, &record) / record.len() as f64;
        let before = precursor.as_ref().map_or(0, |precursor| precursor.count);
        let values =
            precursor.iter().flat_map(Precursor::expected).chain(record.iter().copied()).collect();
        let first = begins.floor() as isize - before as isize;
        let reference = Reference { values, before, first, fraction: begins - begins.floor() };
        let most_padding = (3 * count).max((2.0 * longest) as usize);
        let extent = Extent::new(&reference, [count, after, most_padding], trip, step);

        let period = shortest_period(
            &hypotheses,
            &optics,
            &reference,
            &extent,
            most_padding,
            reference_noise + floor,
        );
        let passed: Vec<f64x4> = (0..period.packs())
            .map(|pack| period.omega(pack).to_array().map(|w| decimation.passed(w)).into())
            .collect();
        let mean_passed = passed.iter().map(|pack| pack.reduce_add()).sum::<f64>()
            / (passed.len() * LANES) as f64;
        let [gain, delay] = usual_drift(&geometry.mode, timing.is_some());
        let drift = [
            geometry.drift[0].unwrap_or(gain),
            geometry.drift[1].unwrap_or(delay) / step,
            (0.02 * trip).max(cycle),
        ];
        let shown = timing.map_or(1.0, |[front, trip]| (count as f64 - front) / trip);
        let mut problem = Self {
            forwards: hypotheses.models.each_ref().map(|model| {
                Some(Forward::new(model.as_ref()?, &hypotheses.unknowns, &optics, &period))
            }),
            filters: optics.filters(&period, (shown as usize).max(1)),
            baseline: Baseline::new(count, geometry.band.map_or(0.0, |band| band[0] * step)),
            skipped: skipped as usize,
            echoes: Vec::new(),
            absorbed: 0.0,
            arrival: timing.map_or(begins + peak as f64, |[front, trip]| front + trip),
            hypotheses,
            optics,
            decimation,
            extent,
            reference,
            reference_noise,
            floor,
            drift,
            timing,
            period,
            passed,
            mean_passed,
        };
        problem.renew_echoes();
        Ok((problem, precursor))
    }
}

/// The shortest period in which what wraps around stays under the noise, at the model's bounds.
fn shortest_period(
    hypotheses: &Hypotheses,
    optics: &Optics,
    reference: &Reference,
    extent: &Extent,
    most_padding: usize,
    noise: f64,
) -> Period {
    let (echoes, step) = (reference.echoes(optics, extent), extent.long.step);
    let model = hypotheses.models[Hypothesis::Layers as usize].as_ref().expect("it is the user's");
    let predictions = |period: &Period| {
        let (forward, echoes) = (
            Forward::new(model, &hypotheses.unknowns, optics, period),
            cut(&echoes, extent, period),
        );
        [[0.9, 1.0], [0.1, 1.0], [0.7, 0.4]].map(|[others, thickness]| {
            let place = |quantity| if quantity == Quantity::Thickness { thickness } else { others };
            let places = hypotheses.unknowns.iter().map(|unknown| place(unknown.quantity));
            let parameters: Vec<f64> = [1.0, 0.0, 0.0].into_iter().chain(places).collect();
            debug_assert_eq!(parameters.len(), DRIFTS + hypotheses.unknowns.len());
            forward.predict(&echoes, &parameters, extent.count)
        })
    };
    let unpadded = extent.count + 2 * extent.after;
    let longest = Period::new(unpadded + most_padding, step);
    let (exact, baseline) = (predictions(&longest), Baseline::new(extent.count, 0.0));
    let mut period =
        Period::new(unpadded + (1.1 * hypotheses.longest / step) as usize + 4 * extent.after, step);
    while period.length < longest.length {
        let close = |(mut found, exact): (Vec<f64>, &Vec<f64>)| {
            add_scaled(&mut found, -1.0, exact);
            baseline.remove_from(&mut found);
            dot(&found, &found) < (4.0 * noise).max(1e-8 * dot(exact, exact))
        };
        if predictions(&period).into_iter().zip(&exact).all(close) {
            return period;
        }
        period = Period::new(period.length * 9 / 8, step);
    }
    longest
}
