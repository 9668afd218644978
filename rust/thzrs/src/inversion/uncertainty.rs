//! From a solution to its errors and its status.
//!
//! With `C = (JᵀJ)⁻¹`, a parameter moves with the noise through its column `L` of `J·C`. Its variance
//! is `Σ N(f)·|L(f)|²`, where the noise spectrum `N` is the sample's plus the reference's as the model
//! passes it on, at the level of the residual. What the model leaves unexplained is added to that.

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use wide::f64x4;

use super::calibration::Case;
use super::fit::{Cause, Estimate, Fit, Status};
use super::forward::{DELAY, DRIFTS, GAIN, SHIFT};
use super::hypotheses::Hypothesis;
use super::levenberg_marquardt::{Descent, Solution};
use super::pixel::{EXCESS_FREEDOM, Outcome};
use super::precursor::is_forged;
use super::problem::{Observation, Problem};
use super::spectral::{add_scaled, dot};

/// In the errors, what is unexplained counts as so few degrees of freedom: the fit has probably
/// taken up about as much as it has left.
pub(super) const ERROR_FREEDOM: f64 = 2.0;
/// A fit is poor if its residual is so many times the noise, and this share of the layers' signal.
const POOR: [f64; 2] = [1.35, 0.02];
/// Noise in a fitted precursor can look like a forged one, but only that also moves the gain: by
/// about as much as the first layer's index is off.
const FORGED_GAIN: f64 = 0.012;
/// The edges of the bands in which the noise's colour is measured, over the pulse's mean frequency.
const BANDS: [f64; 5] = [0.15, 0.4, 0.8, 1.4, 2.2];

/// What the calibration has shown of a scan's errors.
pub(super) struct Appraisal {
    /// The noise's spectrum over what white noise would give.
    colour: Vec<f64x4>,
    /// For each parameter, the factor by which the shared parameters raise its variance.
    pub inflation: Vec<f64>,
    /// For each step of the last layer's thickness, the sum of squares of the echo from below it.
    echo_by_depth: Vec<f64>,
    front: Vec<f64>,
    /// Whether the calibration has bent the reference to a wrong model.
    forged: bool,
    /// The metres of window to a sample of its round trip.
    pub metres: f64,
}

/// The spectrum of a residual's white noise, but for a factor.
fn white_spectrum(problem: &Problem, observation: &Observation, solution: &Solution) -> Vec<f64x4> {
    let (own, reference) = (observation.noise + problem.floor, problem.reference_noise);
    if reference < 0.05 * own {
        return problem.passed.clone();
    }
    let forward = problem.forward(solution.hypothesis).expect("it was fitted");
    let through = forward.spectra(&problem.filters, &solution.parameters).swap_remove(GAIN);
    through
        .iter()
        .zip(&problem.passed)
        .map(|(z, &passed)| passed * (z.norm_sqr() * reference + own))
        .collect()
}

fn total(values: impl Iterator<Item = f64x4>) -> f64 {
    values.fold(f64x4::ZERO, |sum, value| sum + value).reduce_add()
}

fn colour(problem: &Problem, cases: &[Case]) -> Vec<f64x4> {
    let period = &problem.period;
    let band =
        |omega: f64| BANDS.partition_point(|edge| edge * TAU * problem.decimation.centre < omega);
    // For each band, the residuals' share of their power in it, that of white noise, and its bins.
    let mut sums = [[0.0; 3]; BANDS.len() + 1];
    for (observation, solution) in cases {
        let seen: Vec<f64x4> =
            period.spectrum(0, &solution.residual).iter().map(|z| z.norm_sqr()).collect();
        let white = white_spectrum(problem, observation, solution);
        let [all_seen, all_white] =
            [&seen, &white].map(|spectrum| total(spectrum.iter().copied()).max(1e-300));
        for pack in 0..period.packs() {
            for (lane, omega) in period.omega(pack).to_array().into_iter().enumerate() {
                let (sum, passed) = (&mut sums[band(omega)], problem.passed[pack].as_array()[lane]);
                *sum = [
                    sum[0] + seen[pack].as_array()[lane] / all_seen,
                    sum[1] + white[pack].as_array()[lane] / all_white,
                    sum[2] + passed,
                ];
            }
        }
    }
    // Pixels share their reference's noise, so more of them tell little more.
    let independent =
        problem.extent.count as f64 / period.length as f64 / (cases.len().max(1) as f64).sqrt();
    let ratios = sums.map(|[seen, white, bins]| {
        let (ratio, freedom) = (seen / white, bins * independent);
        let clear = ratio.ln().abs() * freedom.sqrt() > 3.0;
        if ratio.is_normal() && clear { ratio.max(0.1) } else { 1.0 }
    });
    (0..period.packs())
        .map(|pack| period.omega(pack).to_array().map(|omega| ratios[band(omega)]).into())
        .collect()
}

impl Appraisal {
    /// `gain_step` is by how much the gain under the sample exceeds that beside it.
    pub fn new(problem: &Problem, cases: &[Case], gain_step: f64) -> Self {
        let predict = |hypothesis, parameters: &[f64]| {
            let forward =
                problem.forward(hypothesis).expect("a model with a depth may be bottomless");
            problem.recorded(forward.spectra(&problem.echoes, parameters).swap_remove(GAIN))
        };
        let echo_by_depth = problem.hypotheses.depth.map_or(Vec::new(), |depth| {
            let (mut parameters, steps) =
                (problem.neutral(), problem.steps_of(DRIFTS + depth).clamp(1, 200));
            let bottomless = predict(Hypothesis::Bottomless, &parameters);
            let echo = |step: usize| {
                parameters[DRIFTS + depth] = step as f64 / steps as f64;
                let mut echo = predict(Hypothesis::Layers, &parameters);
                add_scaled(&mut echo, -1.0, &bottomless);
                dot(&echo, &echo)
            };
            (0..=steps).map(echo).collect()
        });
        let centre = problem.decimation.centre / problem.period.step;
        Self {
            colour: colour(problem, cases),
            inflation: vec![1.0; problem.neutral().len()],
            echo_by_depth,
            forged: problem.timing.is_some_and(|[front, trip]| {
                let reference = &problem.reference;
                let front = front - reference.first as f64;
                gain_step.abs() > FORGED_GAIN
                    && is_forged(&reference.values, front, trip, problem.cycle())
            }),
            front: problem.recorded(problem.echoes[0].clone()),
            metres: problem.period.step / problem.optics.slowness(&problem.optics.ambient, centre),
        }
    }

    /// The standard error of each free parameter, from `inverse`, which is `C`.
    fn errors(&self, descent: &Descent, solution: &Solution, inverse: &DMatrix<f64>) -> Vec<f64> {
        let (problem, free) = (descent.problem, &descent.forward(solution.hypothesis).free);
        let white = white_spectrum(problem, descent.observation, solution);
        let noise: Vec<f64x4> =
            white.iter().zip(&self.colour).map(|(&white, &colour)| white * colour).collect();
        let level = total(noise.iter().copied()) / total(problem.passed.iter().copied());
        let is_white = noise == problem.passed;
        let error = |k: usize| {
            if is_white {
                // The decimation's slope lies above nearly all of L.
                return (descent.variance * inverse[(k, k)] * self.inflation[free[k]]).sqrt();
            }
            let mut influence = vec![0.0; problem.extent.count];
            solution.columns.iter().enumerate().for_each(|(other, column)| {
                add_scaled(&mut influence, inverse[(k, other)], column)
            });
            let power: Vec<f64x4> =
                problem.period.spectrum(0, &influence).iter().map(|z| z.norm_sqr()).collect();
            let coloured = total(power.iter().zip(&noise).map(|(&a, &b)| a * b))
                / (level * total(power.into_iter()));
            // The rest of C comes from the bounds and the expected drifts, and not from the noise.
            let from_noise = dot(&influence, &influence).min(inverse[(k, k)]);
            let scaled = if coloured.is_finite() { from_noise * coloured } else { from_noise };
            (descent.variance * (inverse[(k, k)] - from_noise + scaled) * self.inflation[free[k]])
                .sqrt()
        };
        (0..free.len()).map(error).collect()
    }

    /// The thickness of the last layer whose echo peaks just before the fitted record ends.
    fn recorded_to(problem: &Problem, solution: &Solution) -> Option<f64> {
        let (hypotheses, parameters, step) =
            (&problem.hypotheses, &solution.parameters, problem.period.step);
        let (depth, mut places) = (hypotheses.depth?, parameters[DRIFTS..].to_vec());
        let whole =
            if solution.hypothesis.has_gap() { Hypothesis::GapLayers } else { Hypothesis::Layers };
        let [least, most] = [0.0, 1.0].map(|place| {
            places[depth] = place;
            hypotheses.round_trip(whole, &places, problem.decimation.centre / step) / step
        });
        let left = problem.extent.count as f64
            - 0.25 * problem.cycle()
            - problem.arrival
            - parameters[DELAY]
            - parameters[SHIFT];
        Some(hypotheses.unknowns[depth].at((left - least) / (most - least))[0].max(0.0))
    }

    /// The least thickness at which an echo of 13 standard deviations would be lost.
    fn reach(&self, problem: &Problem, variance: f64) -> Option<f64> {
        let steps = self.echo_by_depth.len().checked_sub(1)?;
        let lost = self.echo_by_depth.iter().position(|&echo| echo < 169.0 * variance);
        let place = lost.map_or(1.0, |step| step.saturating_sub(1) as f64 / steps as f64);
        Some(problem.hypotheses.unknowns[problem.hypotheses.depth?].at(place)[0])
    }

    /// `plain` is the trace, and `observation` the same as it was weighted for the fit.
    pub fn judge(
        &self,
        problem: &Problem,
        [plain, observation]: [&Observation; 2],
        outcome: &Outcome,
    ) -> Fit {
        let (best, unknowns) = (&outcome.best, &problem.hypotheses.unknowns);
        let (misfit, mut fit) = (problem.misfit(observation, best), Fit::dead(unknowns.len() - 1));
        let descent =
            Descent { problem, observation, variance: misfit.variance(ERROR_FREEDOM, problem) };
        let (gain, free) = (best.parameters[GAIN], &descent.forward(best.hypothesis).free);
        let whole = dot(&observation.values, &observation.values);
        let Some(factors) = descent.normal_equations(best).0.cholesky() else { return fit };
        // Noise alone, in which the model has found next to nothing.
        if misfit.excess == 0.0 && whole - best.squares < 50.0 * misfit.noise {
            return fit;
        }
        let errors = self.errors(&descent, best, &factors.inverse());
        let choosing = misfit.variance(EXCESS_FREEDOM, problem);
        let alike = |rival: &&Solution| {
            rival.hypothesis == best.hypothesis
                && rival.cost(choosing) < best.cost(choosing) + 12.0 * choosing
        };
        let rivals: Vec<_> = outcome.rivals.iter().filter(alike).collect();

        let mut causes = Vec::new();
        for (&parameter, &error) in free.iter().zip(&errors) {
            let value = best.parameters[parameter];
            let scaled = |unit: f64| Estimate::new(value * unit, error * unit);
            match parameter {
                GAIN => fit.gain = scaled(1.0),
                DELAY => fit.delay = scaled(problem.period.step),
                SHIFT => fit.shift = scaled(self.metres),
                _ => {
                    let unknown = &unknowns[parameter - DRIFTS];
                    let ([found, slope], on_bound) =
                        (unknown.at(value), value == 0.0 || value == 1.0);
                    let apart = rivals
                        .iter()
                        .map(|rival| (rival.parameters[parameter] - value).abs())
                        .fold(0.0, f64::max);
                    let is_gap = parameter - DRIFTS == fit.unknowns.len();
                    let cause = match () {
                        () if is_gap => None,
                        () if error.is_nan() || error > 0.1 => Some(Cause::Weak),
                        () if apart > 4.0 * error + 1e-6 => Some(Cause::Ambiguous),
                        () if on_bound && !unknown.quantity.limits().contains(&found) => {
                            Some(Cause::OnBound)
                        }
                        () => None,
                    };
                    let error = if cause == Some(Cause::Ambiguous) { apart } else { error } * slope;
                    causes.extend(cause);
                    *fit.unknowns.get_mut(parameter - DRIFTS).unwrap_or(&mut fit.air_gap) =
                        Estimate { value: found, error, determined: cause.is_none(), on_bound };
                }
            }
        }
        // Of an echo at the record's end only the leading edge is seen, which many depths would fit.
        let recorded = Self::recorded_to(problem, best);
        let is_cut = recorded
            .zip(problem.hypotheses.depth)
            .is_some_and(|(recorded, depth)| fit.unknowns[depth].value > recorded);
        if best.hypothesis.is_bottomless() || is_cut {
            let seen = &descent.forward(Hypothesis::Bottomless).free;
            for (k, estimate) in fit.unknowns.iter_mut().enumerate() {
                *estimate = if seen.contains(&(DRIFTS + k)) { *estimate } else { Estimate::NONE };
            }
            fit.at_least =
                self.reach(problem, choosing / (gain * gain)).zip(recorded).map(|(a, b)| a.min(b));
            causes.insert(0, Cause::OutOfReach);
        }

        let unweighted = observation.discount.as_ref().map(|_| {
            Descent { observation: plain, ..descent }
                .evaluate(best.hypothesis, best.parameters.clone())
        });
        let (best, misfit, whole) = unweighted.as_ref().map_or((best, misfit, whole), |best| {
            (best, problem.misfit(plain, best), dot(&plain.values, &plain.values))
        });
        // The front echo has moved with the delay, so its energy is taken out, and not its samples.
        let beyond_front =
            (whole - best.squares - gain * gain * dot(&self.front, &self.front)).max(0.01 * whole);
        fit.misfit = (misfit.residual / misfit.noise).sqrt();
        fit.relative_residual = (best.squares / beyond_front).sqrt();
        let swamped =
            fit.relative_residual > 0.2 && misfit.residual > 4.0 * problem.white_level(observation);
        let poor = swamped
            || misfit.excess > 0.0 && fit.misfit > POOR[0] && fit.relative_residual > POOR[1];
        (fit.status, fit.cause) = match causes.first() {
            _ if poor => (Status::PoorFit, Some(Cause::Residual)),
            _ if best.drifted > 400.0 => (Status::PoorFit, Some(Cause::Drift)),
            _ if best.hypothesis == Hypothesis::Bare => (Status::Bare, None),
            _ if self.forged => (Status::PoorFit, Some(Cause::Drift)),
            Some(&cause) => (Status::Undetermined, Some(cause)),
            None => (Status::Ok, best.hypothesis.has_gap().then_some(Cause::AirGap)),
        };
        fit
    }
}
