//! What drives a grid, and the receivers that go with it.

use num_complex::Complex64;

use super::coarse_face::CoarseFace;
use super::pickup::{COVERED, FADE, Pickup};
use super::setup::Setup;
use super::tfsf_sides::TfsfSide;
use super::tfsf_top;
use super::waveform::{Emitter, Waveform};
use crate::discretize::Sampling;
use crate::engine::SourceTerm;
use crate::model::Polarization;

/// The traces that a wave from the ambient gives.
pub(crate) struct Detector {
    pub incident: Waveform,
    /// Where the traces begin, in steps from the pulse's start.
    pub first_step: isize,
    /// Where they must end, if the grid lacks something that comes later.
    pub last_step: Option<isize>,
    pub reflected: Pickup,
    /// What the reflected trace has besides that which is picked up.
    pub added: Option<Waveform>,
    /// The delays of a line at the top of the scene. They decide how far a run gives the traces,
    /// so that this does not depend on what the scene holds.
    pub delays: Vec<f64>,
    pub transmitted: Option<Pickup>,
}

impl Detector {
    pub(super) fn new(incident: Waveform, first_step: isize, reflected: Pickup) -> Self {
        let delays = reflected.delays.clone();
        Self {
            incident,
            first_step,
            last_step: None,
            reflected,
            added: None,
            delays,
            transmitted: None,
        }
    }

    /// The time, from the start of the run, until which a run of `steps` steps gives the traces.
    pub fn known_until(&self, steps: usize, sampling: &Sampling) -> f64 {
        let mut delays = self.delays.clone();
        delays.sort_by(|a, b| b.total_cmp(a));
        let samples = (steps / sampling.stride) as f64 - FADE as f64;
        samples * sampling.period() + delays[(COVERED * delays.len() as f64) as usize]
    }
}

/// A source, ready to drive a grid. The emitter fills table 0, and each side one of the next.
pub(crate) struct Excitation {
    pub emitter: Emitter,
    /// What lies between the emitter and its table, under a round beam.
    pub face: Option<CoarseFace>,
    pub terms: Vec<SourceTerm>,
    pub sides: Vec<TfsfSide>,
    /// The steps that are taken before the pulse's start, because the wave is already entering.
    pub lead: usize,
    /// The step of the run after which nothing more is injected.
    pub end: usize,
    /// About what the sum of Fz's squares would reach if nothing were absorbed.
    pub energy: f64,
    /// The physical Fz for each unit on the grid and of the pulse's amplitude.
    pub scale: f64,
    /// What carries the pulse's spectrum to where maps have their zero of phase.
    pub unit: Box<dyn Fn(f64) -> Complex64 + Send + Sync>,
    pub detector: Option<Detector>,
    pub warning: Option<String>,
}

impl Excitation {
    /// The run starts early enough for all of the emitter that is above `heard`.
    pub(super) fn new(
        setup: &Setup,
        emitter: Emitter,
        terms: Vec<SourceTerm>,
        energy: f64,
        heard: f64,
    ) -> Self {
        let sampling = &setup.discretization.sampling;
        let spans = emitter.0.iter().filter_map(|(_, wave)| wave.steps_above(heard, sampling));
        let (first, last) = spans.fold((0, 0), |(a, b), span| (span.start.min(a), span.end.max(b)));
        let lead = setup.earlier_lead.unwrap_or(first.unsigned_abs());
        Self {
            emitter,
            face: None,
            terms,
            sides: Vec::new(),
            lead,
            end: lead + last.unsigned_abs(),
            energy,
            scale: 1.0,
            unit: Box::new(|_| Complex64::ONE),
            detector: None,
            warning: None,
        }
    }

    /// Adds waveforms to the emitter, and starts and ends the run so that they are heard.
    pub(super) fn extend(
        &mut self,
        setup: &Setup,
        slots: Vec<(f64, Waveform)>,
        terms: Vec<SourceTerm>,
        heard: f64,
    ) {
        let more = Self::new(setup, Emitter(slots), terms, 0.0, heard);
        let after = (self.end - self.lead).max(more.end - more.lead);
        self.lead = self.lead.max(more.lead);
        self.end = self.lead + after;
        self.emitter.0.extend(more.emitter.0);
        self.terms.extend(more.terms);
    }

    /// A wave from the ambient that moves `speed` rows a step.
    pub(super) fn from_ambient(
        setup: &Setup,
        top: Vec<tfsf_top::Incident>,
        speed: f64,
        heard: f64,
    ) -> Self {
        let energy: f64 = top.iter().map(|[fz, _]| fz.energy(&setup.discretization.sampling)).sum();
        let energy = energy * setup.mesh.grid.planes() as f64;
        let (emitter, terms) = (tfsf_top::emitter(setup.mesh, top), tfsf_top::terms(setup.mesh));
        let scale = Self::scale_from_ambient(setup);
        Self { scale, ..Self::new(setup, emitter, terms, energy * speed, heard) }
    }

    /// Signed so that Ex of a TM wave at normal incidence is the pulse, as Ez of a TE wave is.
    pub(super) fn scale_from_ambient(setup: &Setup) -> f64 {
        match setup.simulation.source.polarization {
            Polarization::Te => 1.0,
            Polarization::Tm => -setup.simulation.stack().ambient().eps_inf().sqrt(),
        }
    }
}
