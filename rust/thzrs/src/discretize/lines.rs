//! What sharp lines in the pulse's band ask of the grid, and of a run's length.
//!
//! A medium is densest beside a line, and not at the top of the band. It rings for Q/π periods.
//! And the ADE step moves a line down by a share `(ω₀Δt)²/12` of its frequency, which is
//! `Q·(ω₀Δt)²/6` of its half width.

use std::f64::consts::{PI, TAU};

use crate::error::{hertz, seconds};
use crate::model::Medium;

/// The shift of a line, in half widths, that the default step aims at, and that earns a warning.
const SHIFT: f64 = 0.01;
const WORST_SHIFT: f64 = 0.05;

/// A resonance of ε, or of 1/ε, which a field across an interface feels. Both are in Hz.
#[derive(Clone, Copy)]
struct Line {
    frequency: f64,
    width: f64,
}

impl Line {
    /// The time step that moves it by `shift` half widths.
    fn step(self, shift: f64) -> f64 {
        (6.0 * shift * self.width / self.frequency).sqrt() / (TAU * self.frequency)
    }
}

/// The lines of some media that a pulse excites.
pub(crate) struct Lines {
    lines: Vec<Line>,
    band: (f64, f64),
}

impl Lines {
    pub fn new<'a>(media: impl IntoIterator<Item = &'a Medium>, band: (f64, f64)) -> Self {
        let resonant = media.into_iter().filter(|medium| !medium.0.resonances.is_empty());
        let all = resonant.flat_map(|m| [m.0.resonances.clone(), m.0.reciprocal().resonances]);
        let mut lines: Vec<Line> = (all.flatten())
            .map(|one| Line { frequency: one.omega_squared.sqrt() / TAU, width: one.damping / TAU })
            .filter(|line| line.width < line.frequency)
            .filter(|line| {
                (band.0 - line.width..=band.1 + 2.0 * line.width).contains(&line.frequency)
            })
            .collect();
        lines.sort_by(|a, b| a.frequency.total_cmp(&b.frequency));
        lines.dedup_by_key(|line| [line.frequency, line.width]);
        Self { lines, band }
    }

    /// Frequencies in the band that trace each line's shape.
    pub fn frequencies(&self) -> impl Iterator<Item = f64> {
        let offsets = [-4.0, -2.0, -1.0, -0.5, -0.25, 0.0, 0.25, 0.5, 1.0, 2.0, 4.0];
        let all = self.lines.iter().flat_map(move |l| offsets.map(|k| l.frequency + k * l.width));
        all.filter(|f| (self.band.0..=self.band.1).contains(f))
    }

    /// The frequencies at one of which a medium has its shortest wavelength in the band.
    pub fn densest_at(medium: &Medium, band: (f64, f64)) -> Vec<f64> {
        let count = if medium.0.resonances.is_empty() { 1 } else { 32 };
        let even = (0..count).map(|k| band.1 - (band.1 - band.0) * f64::from(k) / f64::from(count));
        even.chain(Self::new([medium], band).frequencies()).collect()
    }

    fn sharpest(&self) -> Option<Line> {
        self.lines.iter().copied().min_by(|a, b| a.step(SHIFT).total_cmp(&b.step(SHIFT)))
    }

    /// The longest time step that leaves every line in its place.
    pub fn longest_step(&self) -> f64 {
        self.sharpest().map_or(f64::INFINITY, |line| line.step(SHIFT))
    }

    /// The time in which the ringing of the narrowest line falls by a factor e. It is zero with no
    /// line, and infinite for one with no width.
    pub fn lifetime(&self) -> f64 {
        self.lines.iter().map(|line| 1.0 / (PI * line.width)).fold(0.0, f64::max)
    }

    /// Why a run with no duration would never end, if it would take more than `most` seconds.
    pub fn endless(&self, most: f64) -> Option<String> {
        let line = self.lines.iter().find(|line| PI * line.width * most < 1.0)?;
        Some(format!(
            "A line at {} that is {} wide rings for too long to be followed to its end. Give it \
             a larger width, in Hz, or give the run a duration.",
            hertz(line.frequency),
            hertz(line.width)
        ))
    }

    pub fn warning(&self, dt: f64) -> Option<String> {
        let line = self.sharpest().filter(|line| line.step(WORST_SHIFT) < dt)?;
        let remedy = match line.width > 0.0 {
            true => format!("Use cells so small that dt is {}", seconds(line.step(SHIFT))),
            false => "Give the line a width".into(),
        };
        Some(format!(
            "Steps of {} move the line at {}, which is {} wide, down by {}, so results beside it \
             are off. {remedy}.",
            seconds(dt),
            hertz(line.frequency),
            hertz(line.width),
            hertz(line.frequency * (TAU * line.frequency * dt).powi(2) / 12.0)
        ))
    }
}
