//! Fitting a scan's example traces and what they share, in turns, until neither changes.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::calibration::{Calibration, Case, Spread, average};
use super::forward::GAIN;
use super::hypotheses::Hypothesis;
use super::pixel::{Effort, Outcome, solve};
use super::precursor::Precursor;
use super::problem::{Observation, Problem};
use super::search::{Dictionary, Start};
use super::spectral::median;
use super::uncertainty::{Appraisal, ERROR_FREEDOM};

/// So many examples bring the shared parameters close enough for one last step with all of them.
const FEW: usize = 12;
const MOST_ROUNDS: usize = 3;

pub(super) struct Examples {
    pub problem: Problem,
    pub dictionary: Dictionary,
    calibration: Calibration,
    /// Those that are not dead.
    pub found: Vec<(Observation, Outcome)>,
    /// The examples of the last step, if it was taken with many, and what it showed of the errors.
    last: Option<(Vec<usize>, Spread)>,
}

impl Examples {
    /// Fits each of some raw traces once, to the reference as it came.
    pub fn new(
        mut problem: Problem,
        precursor: Option<Precursor>,
        traces: &[&[f64]],
        effort: Effort,
    ) -> Self {
        let measured = problem.optics.window.map(|(_, trip)| trip);
        if let Some((_, trip)) = &mut problem.optics.window {
            let [low, high] = trip.tether(0);
            trip.terms[0] = 0.5 * (low + high);
            problem.renew_echoes();
        }
        let dictionary = Dictionary::new(&problem, &[]);
        let first = |raw: &&[f64]| {
            let observation = problem.observe(raw)?;
            let outcome = solve(&problem, &dictionary, &observation, effort, &[])?;
            Some((observation, outcome))
        };
        let found = traces.par_iter().filter_map(first).collect();
        // A faint precursor costs a scan more time than all its pixels, so it must show itself.
        let with_precursor = precursor.as_ref().is_some_and(|p| p.is_strong || traces.len() < 8);
        Self {
            problem,
            dictionary,
            calibration: Calibration { precursor, with_precursor, measured },
            last: None,
            found,
        }
    }

    /// `bare_is_reference` tells whether a bare pixel measures the reference again.
    pub fn calibrate(&mut self, bare_is_reference: bool, effort: Effort) {
        self.fit_shared();
        self.fit_precursor_if(3.0);
        let averaged = bare_is_reference && self.average_bare(false);
        if averaged {
            self.fit_shared();
        }
        self.fit_precursor_if(1.15);
        // A better reference may show a better minimum.
        for _ in 0..MOST_ROUNDS {
            self.renew_dictionary();
            if !self.search_again(effort) {
                break;
            }
            self.fit_shared();
            self.search_again(Effort::Seeds);
        }
        if averaged {
            self.average_bare(true);
        }
        let all = self.chosen(usize::MAX);
        self.last =
            if all.len() > FEW { self.fit_to(&all, 1).map(|spread| (all, spread)) } else { None };
    }

    /// Fits the precursor too, if the residuals are so many times their white noise without it.
    fn fit_precursor_if(&mut self, level: f64) {
        if self.calibration.precursor.is_some()
            && !self.calibration.with_precursor
            && self.usual() > level
        {
            self.calibration.with_precursor = true;
            self.fit_shared();
        }
    }

    fn renew_dictionary(&mut self) {
        let gridded = self.dictionary.complete && self.problem.timing.is_some();
        let best = self.found.iter().map(|(_, outcome)| &outcome.best).filter(|_| !gridded);
        let seeds: Vec<Start> =
            best.map(|best| (best.hypothesis, best.parameters.clone())).collect();
        self.dictionary = Dictionary::new(&self.problem, &seeds);
    }

    /// The numbers of so many examples to calibrate with: those with a sample, but for the worst, which
    /// are edges and faults.
    fn chosen(&self, most: usize) -> Vec<usize> {
        let best = |k: usize| &self.found[k].1.best;
        let mut numbers: Vec<usize> =
            (0..self.found.len()).filter(|&k| best(k).hypothesis != Hypothesis::Bare).collect();
        let typical = median(numbers.iter().map(|&k| best(k).squares));
        numbers.retain(|&k| best(k).squares <= 10.0 * typical);
        let count = numbers.len().min(most);
        (0..count).map(|k| numbers[k * numbers.len() / count]).collect()
    }

    fn fit_shared(&mut self) {
        self.fit_to(&self.chosen(FEW), 10);
    }

    fn fit_to(&mut self, numbers: &[usize], steps: usize) -> Option<Spread> {
        let mut cases = cases(&self.found, numbers);
        let spread = self.calibration.fit(
            &mut self.problem,
            &mut cases,
            if numbers.is_empty() { 0 } else { steps },
        );
        let solutions: Vec<_> = cases.into_iter().map(|(_, solution)| solution).collect();
        numbers.iter().zip(solutions).for_each(|(&k, solution)| self.found[k].1.best = solution);
        spread
    }

    /// Whether the bare examples have changed the reference.
    fn average_bare(&mut self, again: bool) -> bool {
        let bare: Vec<usize> = (0..self.found.len())
            .filter(|&k| self.found[k].1.best.hypothesis == Hypothesis::Bare)
            .collect();
        bare.len() >= 4 && average(&mut self.problem, cases(&self.found, &bare), again)
    }

    /// Whether any example that calibrates has found a better minimum.
    fn search_again(&mut self, effort: Effort) -> bool {
        let (problem, dictionary, chosen) = (&self.problem, &self.dictionary, self.chosen(FEW));
        let again = |(k, (observation, outcome)): (usize, &mut (Observation, Outcome))| {
            let rivals = outcome.rivals.iter().take(if effort == Effort::Seeds { 6 } else { 0 });
            let seeds: Vec<_> = [&outcome.best].into_iter().chain(rivals).collect();
            let Some(renewed) = solve(problem, dictionary, observation, effort, &seeds) else {
                return false;
            };
            let (old, new) = (std::mem::replace(outcome, renewed).best, &outcome.best);
            let has_moved = old.hypothesis != new.hypothesis
                || old.squares - new.squares > 9.0 * problem.level(new);
            has_moved
                && (chosen.contains(&k) || chosen.len() < FEW && old.hypothesis == Hypothesis::Bare)
        };
        self.found.par_iter_mut().enumerate().map(again).reduce(|| false, |a, b| a | b)
    }

    /// The level of a usual residual, over that of white noise.
    pub fn usual(&self) -> f64 {
        let level = |k: usize| {
            self.problem.level(&self.found[k].1.best) / self.problem.white_level(&self.found[k].0)
        };
        median(self.chosen(FEW).into_iter().map(level)).max(1.0)
    }

    /// The mean gain of the examples with a sample, less that of the bare ones or of the reference.
    fn gain_step(&self) -> f64 {
        let mean = |bare: bool, fewest: usize| {
            let best = self.found.iter().map(|(_, outcome)| &outcome.best);
            let own = best.filter(|best| (best.hypothesis == Hypothesis::Bare) == bare);
            let gains: Vec<f64> = own.map(|best| best.parameters[GAIN]).collect();
            if gains.len() < fewest { 1.0 } else { gains.iter().sum::<f64>() / gains.len() as f64 }
        };
        mean(false, 1) - mean(true, 8)
    }

    pub fn appraise(&mut self) -> (Appraisal, Option<Spread>) {
        let (numbers, spread) = self.last.take().unzip();
        let (problem, cases) =
            (&self.problem, cases(&self.found, &numbers.unwrap_or_else(|| self.chosen(FEW))));
        let mut appraisal = Appraisal::new(problem, &cases, self.gain_step());
        let variance = |(observation, solution): &Case| {
            problem.misfit(observation, solution).variance(ERROR_FREEDOM, problem)
        };
        let spread = spread.or_else(|| {
            self.calibration.spread(
                problem,
                &cases,
                &cases.iter().map(variance).collect::<Vec<_>>(),
            )
        });
        for (parameter, inflation) in appraisal.inflation.iter_mut().enumerate() {
            let ratio = |((_, solution), [own, joint]): (&Case, &[DMatrix<f64>; 2])| {
                let k = problem
                    .forward(solution.hypothesis)?
                    .free
                    .iter()
                    .position(|&free| free == parameter)?;
                Some(joint[(k, k)] / own[(k, k)])
            };
            let ratios: Vec<f64> = cases
                .iter()
                .zip(spread.iter().flat_map(|s| &s.covariances))
                .filter_map(ratio)
                .collect();
            *inflation = (ratios.iter().sum::<f64>() / ratios.len() as f64).max(1.0);
        }
        (appraisal, spread)
    }
}

fn cases<'a>(found: &'a [(Observation, Outcome)], numbers: &[usize]) -> Vec<Case<'a>> {
    numbers.iter().map(|&k| (&found[k].0, found[k].1.best.clone())).collect()
}
