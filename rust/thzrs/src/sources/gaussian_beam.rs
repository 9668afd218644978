//! A Gaussian beam that enters through the top of a scene, and the traces of its receivers.
//!
//! The traces are referred to the wave along the beam's axis, where that meets y = 0. So a very
//! wide beam gives the plane wave's r and t, wherever it is focused.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use num_complex::Complex64;
use rayon::prelude::*;

use super::alignment::{Mode, Optics};
use super::beam::{Beam, Line, Spot};
use super::beam_face::axes;
use super::coarse_face::{self, CoarseFace};
use super::excitation::{Detector, Excitation};
use super::pickup::Pickup;
use super::round_focus::Round;
use super::setup::Setup;
use super::tfsf_top::{self, Incident};
use super::waveform::{Emitter, SILENT, Synthesis};
use super::{beam_mode, line_focus};
use crate::constants::LIGHT_SPEED;
use crate::discretize::Discretization;
use crate::engine::Component;
use crate::error::Result;
use crate::model::{Pulse, Waist};
use crate::precision::Precision;

/// A beam's low frequencies trail it with no end. They are cut at this share of the pulse's peak.
const TAIL: f64 = 2e-5;
/// An echo begins when the pulse reaches this share of its peak.
const ONSET: f64 = 0.01;
/// A round beam costs most to sum at high frequencies. It is sent down to this share of the peak of
/// the pulse's spectrum, and its receiver follows it down to that.
const SENT: f64 = 1e-6;
const FOLLOWED: f64 = 1e-4;

/// What the waveforms on the top face are made from.
struct Lighting<'a> {
    setup: &'a Setup<'a>,
    beam: Beam,
    synthesis: &'a Synthesis,
    /// When the pulse is at the focus, and about when it crosses the face.
    at_focus: f64,
    middle: f64,
}

impl Lighting<'_> {
    /// The spectra, by frequency and point, of a line whose fields at one frequency are given.
    /// They end at the `highest` frequency.
    fn spectra(
        &self,
        line: Line,
        highest: f64,
        fields: impl Fn(f64) -> Vec<Complex64> + Sync,
    ) -> Result<Vec<Vec<Complex64>>> {
        let late = if line.component.is_whole_step() { 0.0 } else { 0.5 * self.beam.dt };
        let spectrum = |&frequency: &f64| {
            self.setup.proceed()?;
            let clock = Complex64::cis(TAU * frequency * (self.at_focus - late));
            Ok(fields(frequency).into_iter().map(|field| field * clock).collect())
        };
        self.synthesis
            .frequencies
            .par_iter()
            .filter(|&&each| each <= highest)
            .map(spectrum)
            .collect()
    }

    /// The incident wave of each column of a 2-D scene.
    fn columns(&self, entrance: Line) -> Result<Vec<Incident>> {
        let [fz, fx] = [0, 1].map(|which| {
            let line = self.entering(entrance, which);
            self.spectra(line, f64::INFINITY, |frequency| {
                let fields = line_focus::fields(&self.beam, frequency, line);
                fields.into_iter().map(|field| field[which]).collect()
            })
        });
        let spectra = [fz?, fx?];
        let incident = |column: usize| -> Incident {
            (spectra.each_ref())
                .map(|own| self.synthesis.waveform(self.middle, TAIL, |bin| own[bin][column]))
        };
        Ok((0..entrance.count).into_par_iter().map(incident).collect())
    }

    /// The line on which Fz enters, or Fx.
    fn entering(&self, entrance: Line, which: usize) -> Line {
        let depth = tfsf_top::depths(&self.setup.mesh.grid)[which];
        Line { depth, component: [Component::Fz, Component::Fx][which], ..entrance }
    }

    /// A round beam, which moves `speed` rows a step.
    fn lattice(&self, spot: Spot, speed: f64) -> Result<Excitation> {
        let (setup, beam) = (self.setup, &self.beam);
        let (grid, sampling) = (&setup.mesh.grid, &setup.discretization.sampling);
        let parts = coarse_face::parts(beam, spot, &setup.simulation.source.pulse, grid);
        // So slow a swell has nothing where the scene is two wavelengths wide or more.
        let widths = axes(grid).map(|axis| axis.extent[1] - axis.extent[0]);
        let slow = 2.0 * widths[0].min(widths[1]) * beam.index / LIGHT_SPEED;
        let (mut slots, mut energy) = (Vec::new(), 0.0);
        for part in &parts {
            let (line, factor) = (part.line, part.factor(setup.mesh));
            let spectra = self.spectra(line, self.synthesis.falls_to(SENT), |frequency| {
                Round { beam, spot, frequency }.fields(line, [line.component]).into_flattened()
            })?;
            let slot = |point: usize| {
                setup.proceed()?;
                let filter =
                    |bin: usize| spectra.get(bin).map_or(Complex64::ZERO, |all| all[point]);
                let wave = self.synthesis.waveform(self.middle, TAIL, filter);
                Ok((factor, self.synthesis.balanced(wave, TAIL, slow)))
            };
            let own = (0..line.points()).into_par_iter().map(slot).collect::<Result<Vec<_>>>()?;
            if line.component == Component::Fz {
                for (point, (_, wave)) in own.iter().enumerate() {
                    energy +=
                        wave.energy(sampling) * part.nodes_for_each(point / line.count, grid.dx);
                }
            }
            slots.extend(own);
        }
        let terms = coarse_face::terms(&parts, grid);
        let excitation = Excitation::new(setup, Emitter(slots), terms, energy * speed, 0.0);
        Ok(Excitation {
            face: Some(CoarseFace::new(&parts)),
            scale: Excitation::scale_from_ambient(setup),
            ..excitation
        })
    }
}

/// About how many bytes a round beam's waveforms, table and receivers take in a run of `steps`.
pub(super) fn round_bytes(
    optics: &Optics,
    (pulse, discretization): (&Pulse, &Discretization),
    steps: f64,
    precision: Precision,
) -> Option<f64> {
    let (beam, sampling) = (&optics.source, &discretization.sampling);
    let parts = coarse_face::parts(beam, beam.spot?, pulse, &discretization.grid);
    let points: f64 = parts.iter().map(|part| part.line.points() as f64).sum();
    let passing = beam.farthest(optics.entrance[0]) * beam.index / LIGHT_SPEED;
    let samples = (pulse.duration() + 0.5 * sampling.ringing(pulse)) / sampling.period();
    let waveforms = points * (samples + passing / sampling.period() + 8.0);
    let table = 128.0 * coarse_face::slots(&parts) as f64 * precision.bytes() as f64;
    // The spectra of one part, or of the receivers' records, are held for a while.
    let whole = samples + 2.0 * spread(beam, optics.entrance[0], pulse) / sampling.period();
    let modes = [Some(&optics.reflection), optics.transmission.as_ref()].into_iter().flatten();
    let nodes: f64 = modes.flat_map(|mode| &mode.face.lines).map(|l| l.points() as f64).sum();
    let recorded = (steps + passing / sampling.dt) / sampling.stride as f64;
    let received = nodes * (2.0 * recorded + 128.0);
    Some(8.0 * (waveforms + received.max(0.12 * points * whole)) + table)
}

/// How far a beam spreads a pulse either way on a line, in seconds.
fn spread(beam: &Beam, line: Line, pulse: &Pulse) -> f64 {
    let trailing = 2.0 * pulse.duration().min(8.0 / pulse.strongest);
    // A round beam has no wake: each of its waves blurs the pulse by the light time of a waist.
    let blur = if let Waist::Fixed(radius) = beam.waist { 4.0 * radius } else { 0.0 };
    let round = (blur + beam.focus[1].abs()) * beam.index / LIGHT_SPEED + 2.0 / pulse.strongest;
    beam.farthest(line) * beam.index / LIGHT_SPEED
        + if beam.spot.is_some() { trailing.min(round) } else { trailing }
}

pub(super) fn excite(setup: &Setup, optics: &Optics) -> Result<Excitation> {
    let Setup { simulation, discretization, mesh, .. } = *setup;
    let (grid, sampling, pulse) = (&mesh.grid, &discretization.sampling, &simulation.source.pulse);
    let (beam, entrance) = (optics.source, optics.entrance[0]);

    // The clock starts when the pulse crosses the top of the extent on the beam's axis.
    let (landing, slowness) = (beam.axis(0.0), beam.index / beam.angle.cos());
    let arrival = -beam.delay(landing, grid.y.extent[0]);
    let at_focus = arrival + beam.focus[1] * slowness / LIGHT_SPEED;
    let middle = if beam.window.is_some() { 0.0 } else { at_focus };
    let above = Line { depth: tfsf_top::depths(grid)[1], ..entrance };
    let synthesis = Synthesis::new(pulse, sampling, spread(&beam, above, pulse));
    let lighting = Lighting { setup, beam, synthesis: &synthesis, at_focus, middle };
    let speed = LIGHT_SPEED * grid.dt / grid.dx * beam.angle.cos() / beam.gridded_index();
    let mut excitation = match beam.spot {
        None => Excitation::from_ambient(setup, lighting.columns(entrance)?, speed, 0.0),
        Some(spot) => lighting.lattice(spot, speed)?,
    };
    excitation.unit = Box::new(move |frequency| Complex64::cis(TAU * frequency * at_focus));

    let followed = if beam.spot.is_some() { synthesis.falls_to(FOLLOWED) } else { f64::INFINITY };
    // Crossed, a receiver takes Ez of a TE wave or −Hz of a TM one, as from its own source.
    let sign = |receiver: &Beam, below: bool| {
        let crossed = receiver.spot.is_some_and(|spot| spot.crossed);
        if crossed && beam.tm == below { -1.0 } else { 1.0 }
    };
    let pick_up = |mode: &Mode, below: bool| {
        let (receiver, lines) = (mode.beam, mode.face.lines.clone());
        // From the amplitude in the mode, whose square is a power, to that of E.
        let normal = |index: f64, angle: f64| index * angle.cos();
        let scale =
            (normal(beam.index, beam.angle) / normal(mode.beam.index, mode.beam.angle)).sqrt();
        let scale = sign(&receiver, below) * if below { scale } else { 1.0 };
        let columns = lines.iter().map(Line::points).sum();
        let exact = move |frequency: f64| -> Vec<Complex64> {
            let axial =
                beam.axial_phase(frequency, landing) + receiver.axial_phase(frequency, landing);
            let clock =
                Complex64::from_polar(scale, TAU * frequency * (arrival - at_focus) - axial);
            let lit = beam_mode::power(&beam, frequency)[0];
            let weights = beam_mode::weights(&receiver, frequency, &lines, lit);
            weights.into_iter().map(|weight| weight * clock).collect()
        };
        let (delay, last) = (receiver.delay(landing, mode.face.lines[0].depth), OnceLock::new());
        let weights = move |frequency: f64| {
            if frequency <= followed {
                return exact(frequency);
            }
            let later = Complex64::cis(TAU * (frequency - followed) * delay);
            last.get_or_init(|| exact(followed)).iter().map(|weight| weight * later).collect()
        };
        let lattices = mode.face.lattices.clone();
        Pickup { lattices, delays: vec![delay; columns], weights: Box::new(weights) }
    };
    let incident = synthesis.delayed(arrival);
    let early = incident.steps_above(10.0 * SILENT, sampling).map_or(0, |steps| steps.start.min(0));
    let first_step = setup.earliest_echo(arrival, slowness).min(early);
    let mut detector = Detector::new(incident, first_step, pick_up(&optics.reflection, false));
    detector.transmitted = optics.transmission.as_ref().map(|mode| pick_up(mode, true));
    if beam.window.is_some() {
        // The window's upper face has no cells, so its echo is added as it is. The records end
        // before the wave that it sends back down can return.
        let receiver = optics.reflection.beam;
        let front = |bin: usize| {
            let frequency = synthesis.frequencies[bin].max(1e-6 * synthesis.frequencies[1]);
            beam_mode::front_echo([&beam, &receiver], frequency)
                * Complex64::from_polar(sign(&receiver, false), TAU * frequency * arrival)
        };
        detector.added = Some(synthesis.waveform(arrival, SILENT, front));
        let onset = detector.incident.steps_above(ONSET, sampling).map_or(0, |steps| steps.start);
        let scene = simulation.scene().expect("a beam lights a scene");
        let trips = if detector.transmitted.is_some() { 1.5 } else { 2.0 };
        detector.last_step =
            Some(onset + (trips * beam.round_trip(scene.highest_feature()) / grid.dt) as isize);
    }
    excitation.detector = Some(detector);
    Ok(excitation)
}
