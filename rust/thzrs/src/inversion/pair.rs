//! The fit of one sample and its reference, with all that can be shown of it.

use super::decimation::Baseline;
use super::echoes::{Extent, Reference, cut};
use super::examples::Examples;
use super::fit::{Fit, PairFit};
use super::forward::{DELAY, DRIFTS, Forward, SHIFT};
use super::geometry::{Geometry, Record};
use super::hypotheses::Hypothesis;
use super::layer_model::LayerModel;
use super::levenberg_marquardt::Solution;
use super::pixel::{Effort, Outcome};
use super::problem::Problem;
use super::scan::Inversion;
use super::spectral::{Period, add_scaled, median};
use crate::error::{Result, ensure};
use crate::tmm::LANES;

impl Inversion {
    /// Fits one sample, whose time step must be the reference's. It searches harder than
    /// [`Self::fit`] does.
    pub fn pair(
        model: &LayerModel,
        geometry: &Geometry,
        sample: Record,
        reference: Record,
    ) -> Result<PairFit> {
        ensure!(
            (sample.step / reference.step - 1.0).abs() * (sample.values.len() as f64) < 0.01,
            "The sample and the reference have different time steps. Resample one of them."
        );
        let calibrated = |first: Effort| -> Result<Examples> {
            let (problem, precursor) =
                Problem::new(model, geometry, sample.start, sample.values.len(), reference)?;
            let mut examples = Examples::new(problem, precursor, &[sample.values], first);
            examples.calibrate(false, Effort::Full);
            Ok(examples)
        };
        let left = |examples: &Examples| {
            let (observation, Outcome { best, .. }) = examples.found.first()?;
            Some((
                best.squares,
                examples.problem.misfit(observation, best).excess,
                best.hypothesis.has_gap(),
            ))
        };
        let mut examples = calibrated(Effort::Rough)?;
        // A calibration without the gap has bent to the wrong model, so one with it starts afresh.
        if let Some((squares, 1e-300.., false)) = left(&examples)
            && examples.problem.forward(Hypothesis::GapLayers).is_some()
        {
            let other = calibrated(Effort::BehindGap)?;
            if left(&other).is_some_and(|(own, excess, _)| {
                own < 0.25 * squares || excess == 0.0 && own < 0.8 * squares
            }) {
                examples = other;
            }
        }
        let (observation, inversion) = (
            examples
                .found
                .first()
                .map(|(observation, outcome)| (observation.clone(), outcome.clone())),
            Self::from_examples(examples, sample.values.len()),
        );
        let (problem, count) =
            (&inversion.problem, inversion.problem.hypotheses.unknowns.len() - 1);
        let low = geometry.band.map_or(0.0, |band| band[0]);
        let mut pair = PairFit {
            fit: Fit::dead(count),
            correlations: vec![vec![f64::NAN; count]; count],
            predicted: vec![0.0; sample.values.len()],
            window: inversion.window(),
            band: [low, problem.decimation.cutoff / reference.step],
        };
        let Some((observation, outcome)) = observation else { return Ok(pair) };
        let (calibrated_as, (fit, outcome)) =
            (outcome.best.hypothesis, inversion.conclude(&observation, outcome));
        pair.fit = fit;
        pair.predicted = predicted(problem, &outcome.best, sample, reference);
        if let Some([_, joint]) =
            inversion.spread.iter().flat_map(|spread| &spread.covariances).next()
        {
            let free = &problem.forward(calibrated_as).expect("it was fitted").free;
            let own =
                || free.iter().enumerate().filter(|(_, p)| (DRIFTS..DRIFTS + count).contains(p));
            for ((j, a), (k, b)) in own().flat_map(|one| own().map(move |other| (one, other))) {
                pair.correlations[a - DRIFTS][b - DRIFTS] =
                    joint[(j, k)] / (joint[(j, j)] * joint[(k, k)]).sqrt();
            }
        }
        Ok(pair)
    }
}

/// A solution's trace at the sample's own times, from the whole band of the reference.
fn predicted(problem: &Problem, solution: &Solution, sample: Record, raw: Record) -> Vec<f64> {
    let (decimation, coarse) = (&problem.decimation, &problem.reference);
    let (factor, lead) = (decimation.factor, decimation.lead());
    let record = decimation.apply(&decimation.extended(raw.values));
    let offset = median(record.iter().zip(coarse.record()).map(|(a, b)| a - b));
    // The fitted precursor, interpolated by padding its spectrum with zeros.
    let before = (coarse.before * factor + decimation.extension).saturating_sub(lead);
    let short = Period::exact(2 * coarse.values.len(), 1.0);
    let spectrum = short.spectrum(0, &coarse.values).into_iter().take(short.length / 2 / LANES);
    let mut values =
        Period::exact(short.length * factor, 1.0).signal(spectrum.map(|z| z * factor as f64));
    values.truncate(before);
    values.extend(raw.values.iter().map(|value| value - offset));

    let begins = (raw.start - sample.start) / raw.step;
    let reference = Reference {
        values,
        before,
        first: begins.floor() as isize - before as isize,
        fraction: begins - begins.floor(),
    };
    let mut optics = problem.optics.clone();
    optics.window = optics.window.map(|(thickness, trip)| (thickness, trip.finer(factor as f64)));
    let (count, trip) =
        (sample.values.len(), problem.timing.map_or(0.0, |[_, trip]| trip * factor as f64));
    let padding = 2 * (problem.period.length * factor).max(count);
    let extent =
        Extent::new(&reference, [count, problem.extent.after * factor, padding], trip, raw.step);
    let period = Period::new(count + padding, raw.step);
    let echoes = cut(&reference.echoes(&optics, &extent), &extent, &period);
    let model =
        problem.hypotheses.models[solution.hypothesis as usize].as_ref().expect("it was fitted");
    let mut parameters = solution.parameters.clone();
    [DELAY, SHIFT].into_iter().for_each(|drift| parameters[drift] *= factor as f64);
    let mut trace = Forward::new(model, &problem.hypotheses.unknowns, &optics, &period).predict(
        &echoes,
        &parameters,
        count,
    );

    // The sample's own offset and slope.
    let mut residual = sample.values.to_vec();
    add_scaled(&mut residual, -1.0, &trace);
    add_scaled(&mut trace, 1.0, &residual);
    Baseline::new(count, 0.0).remove_from(&mut residual);
    add_scaled(&mut trace, -1.0, &residual);
    trace
}
