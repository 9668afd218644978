//! The sides of the TF/SF boundary for a plane wave past a critical angle.
//!
//! No 1-D grid can be stepped there, so each row's incident field is put together from steady
//! waves. An evanescent pulse has tails that reach both ways in time. They are faded out slowly,
//! which changes only frequencies below the band.

use std::f64::consts::PI;

use num_complex::Complex64;
use rayon::prelude::*;

use super::setup::Setup;
use super::tfsf_top;
use super::waveform::{Synthesis, Waveform};
use crate::constants::LIGHT_SPEED;
use crate::discretize::FlatWave;
use crate::engine::Component::{Fy, Fz};
use crate::engine::{Injection, SourceTerm};
use crate::error::Result;

/// The share of the pulse's peak that the layers may still send back when their tail is cut.
const RUNG_OUT: f64 = 1e-3;
const DOUBLINGS: u32 = 5;

/// Waveforms for the emitter, and where they act.
#[derive(Default)]
pub(super) struct Sides {
    pub slots: Vec<(f64, Waveform)>,
    pub terms: Vec<SourceTerm>,
    pub warning: Option<String>,
}

/// For a wave that is the pulse itself at `entry`. The slots are numbered from `first` on.
pub(super) fn sides(
    setup: &Setup,
    direction: [f64; 2],
    entry: [f64; 2],
    first: usize,
) -> Result<Sides> {
    let Setup { simulation, discretization, mesh, .. } = *setup;
    let (grid, sampling, pulse) = (&mesh.grid, &discretization.sampling, &simulation.source.pulse);
    let (x, columns) =
        (grid.x.as_ref().expect("only a scene has sides"), tfsf_top::columns(&mesh.grid));
    let tail = 2.5 / pulse.lowest_used();
    let depth = grid.y.extent[1] - grid.y.extent[0];
    let echo = 2.0 * depth * discretization.resolution.densest / LIGHT_SPEED;
    let mut sides = Sides::default();
    for (left, inner, sign) in
        [(columns.start - 1, columns.start, -1.0), (columns.end - 1, columns.end - 1, 1.0)]
    {
        let delay = direction[0] * (x.position(inner as f64) - entry[0]) / LIGHT_SPEED;
        let solve = |doublings: u32| -> Result<(Synthesis, Vec<FlatWave>)> {
            let spread = (tail + echo) * f64::from(1 << doublings);
            let synthesis = Synthesis::new(pulse, sampling, spread);
            let least = 1e-3 * synthesis.frequencies[1];
            let wave = |f: &f64| {
                setup.proceed().map(|()| FlatWave::new(mesh, inner, direction, f.max(least)))
            };
            let waves = synthesis.frequencies.par_iter().map(wave).collect::<Result<_>>()?;
            Ok((synthesis, waves))
        };
        let field = |wave: &FlatWave, component, column: f64, row: usize| {
            let clock = Complex64::cis(-wave.wavenumbers[1] * entry[1]);
            wave.at(component, x.position(column) - entry[0], row) * clock
        };
        // Clear layers ring, and the record must outlast that. The slow tail need not end.
        let mut doublings = 0;
        let (synthesis, waves) = loop {
            let (synthesis, waves) = solve(doublings)?;
            let reflected = |bin: usize| {
                let in_band = (synthesis.frequencies[bin] / pulse.lowest_used()).powi(2).min(1.0);
                in_band * field(&waves[bin], Fz, inner as f64, grid.y.total.start - 1)
            };
            let left_over = synthesis.left_over(delay, tail, reflected);
            if left_over > RUNG_OUT && doublings < DOUBLINGS {
                doublings += 1;
                continue;
            }
            if left_over > RUNG_OUT {
                sides.warning = Some(format!(
                    "The layers trap this wave, and still ring at {left_over:.1e} of the pulse \
                     when it is cut off, so sharp resonances are rough. Give the layers some \
                     loss, or use Stack.response."
                ));
            }
            break (synthesis, waves);
        };

        // Fy between the columns is put right by the incident Fz, and Fz by the incident Fy.
        for (component, cell, source, column, later) in
            [(Fy, left, Fz, inner as f64, 0.0), (Fz, inner, Fy, left as f64 + 0.5, grid.dt)]
        {
            let slot = |row: usize| {
                let waveform = synthesis.tapered(delay, tail, |bin| {
                    let half_step = Complex64::cis(-PI * synthesis.frequencies[bin] * later);
                    field(&waves[bin], source, column, row) * half_step
                });
                (sign * mesh.curl_factor(component, inner, row), waveform)
            };
            let start = first + sides.slots.len();
            sides.terms.extend((0..grid.y.cells).map(|row| {
                SourceTerm::new(
                    row,
                    component,
                    Injection { cells: cell..cell + 1, table: 0, slot: start + row },
                )
            }));
            sides.slots.par_extend((0..grid.y.cells).into_par_iter().map(slot));
        }
    }
    Ok(sides)
}
