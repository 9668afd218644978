//! Setting a simulation up, stepping it, and collecting its results.

use super::layout;
use super::options::Options;
use super::output::{self, Output};
use super::plan::Plan;
use super::solver::{AnySolver, Task};
use super::stop::{self, Stop};
use crate::discretize::{Discretization, Margins, Mesh};
use crate::domain::Subdomain;
use crate::engine::{Component, Lattice, Tuning};
use crate::error::{Error, Result, bytes, metres};
use crate::model::{Simulation, SourceKind, any_steady, last_snapshot};
use crate::monitors::{self, Clock, Readout};
use crate::sources::{self, Detector, Edition, Excitation, FADE, Setup};

/// What a run that is being resumed had, where a new one would take a default.
#[derive(Clone, Copy)]
pub(super) struct Earlier {
    pub dx: f64,
    pub margins: Margins,
    /// Whether it used a mirror along x, and along z.
    pub mirrors: [bool; 2],
    pub lead: usize,
    pub edition: Edition,
}

/// A simulation that is checked, has its grid, and fits in memory.
pub(super) struct Blueprint {
    pub simulation: Simulation,
    pub discretization: Discretization,
    pub plan: Plan,
    pub subdomain: Subdomain,
    pub earlier_lead: Option<usize>,
    pub edition: Edition,
}

impl Blueprint {
    pub fn new(
        simulation: Simulation,
        earlier: Option<Earlier>,
        options: &Options,
    ) -> Result<Self> {
        let discretization = Discretization::new(&simulation, earlier.map(|e| (e.dx, e.margins)))?;
        let mirrors = earlier.map_or([!options.whole; 2], |earlier| earlier.mirrors);
        let subdomain = layout::subdomain(&simulation, &discretization, mirrors, options);
        let plan = Plan::new(&simulation, &discretization, &subdomain, options.precision)?;
        let room = options.room()?;
        if plan.memory > room {
            return Err(Error::TooLarge(format!(
                "This run needs about {}{} for {}{} × {} cells of {} and its records, and {} is \
                 free. Use a larger dx, a smaller structure, a shorter duration, fewer monitors, \
                 single precision or more machines.",
                bytes(plan.memory),
                if options.ranks.count() > 1 { " on each rank" } else { "" },
                plan.z_cells.map_or(String::new(), |cells| format!("{cells} × ")),
                plan.shape[1],
                plan.shape[0],
                metres(plan.dx),
                bytes(room)
            )));
        }
        let edition = earlier.map_or(Edition::Current, |earlier| earlier.edition);
        Ok(Self {
            simulation,
            discretization,
            plan,
            subdomain,
            earlier_lead: earlier.map(|e| e.lead),
            edition,
        })
    }
}

pub(super) struct State {
    pub simulation: Simulation,
    pub discretization: Discretization,
    pub plan: Plan,
    pub mesh: Mesh,
    pub excitation: Excitation,
    pub solver: AnySolver,
    /// What the solver records, each with its name in a checkpoint.
    pub lattices: Vec<(String, Lattice)>,
    pub stop: Stop,
    pub step: usize,
    pub tuning: Tuning,
    pub options: Options,
    pub edition: Edition,
    /// Those that were known before the first step.
    warnings: Vec<String>,
    failure: Option<Error>,
}

impl State {
    pub fn new(blueprint: Blueprint, tuning: Tuning, options: &Options) -> Result<Self> {
        let Blueprint { simulation, discretization, plan, subdomain, earlier_lead, edition } =
            blueprint;
        let (kept, cancel) = (simulation, &*options.cancel);
        let simulation = &kept;
        let mut warnings = Vec::from_iter(discretization.resolution.warning.clone());
        if edition != Edition::First {
            warnings.extend(discretization.warnings(simulation));
            warnings.extend(sources::clipped_maps(simulation, &discretization)?);
        }
        warnings.extend(sources::warnings(simulation, &discretization)?);
        let mesh = Mesh::new(simulation, &discretization, cancel)?;
        let setup = Setup {
            simulation,
            discretization: &discretization,
            mesh: &mesh,
            cancel,
            earlier_lead,
            edition,
        };
        let mut excitation = setup.excite()?;
        let (start, lead) = (simulation.source.pulse.start, excitation.lead);
        let clock = Clock { start, lead, steps: discretization.steps };
        let mut lattices = Vec::new();
        if let Some(Detector { reflected, transmitted, .. }) = &excitation.detector {
            lattices.extend(reflected.named("reflected"));
            lattices.extend(transmitted.iter().flat_map(|pickup| pickup.named("transmitted")));
        }
        for (monitor, own) in
            monitors::lattices(simulation, &discretization, &clock)?.into_iter().enumerate()
        {
            let name = |(k, lattice)| (format!("monitor/{monitor}/{k}"), lattice);
            lattices.extend(own.into_iter().enumerate().map(name));
        }

        let flat = simulation.scene().is_none();
        // A receiver's record is faded out and moved to the surface, which shortens the trace.
        let spare = excitation.detector.as_ref().map_or(0, |detector| {
            let way = -detector.delays.iter().copied().fold(0.0, f64::min) / plan.dt;
            (FADE + 2) * discretization.sampling.stride + way as usize
        });
        let awaited = last_snapshot(&simulation.monitors).map_or(0.0, |t| (t - start) / plan.dt);
        let stop = Stop {
            // A stack is cheap enough to run on until its traces span the whole duration.
            fixed: discretization.steps.map(|steps| lead + steps + if flat { spare } else { 0 }),
            earliest: (excitation.end + spare).max(lead + awaited as usize + 2),
            crossing: discretization.crossing,
            decay: simulation
                .decay
                .unwrap_or(stop::default_decay(flat, simulation.source.pulse.span)),
            lifetime: discretization.resolution.lines.lifetime() / plan.dt,
            period: 1.0 / (simulation.source.pulse.band.1 * plan.dt),
            levels: Vec::new(),
        };
        let task = Task {
            subdomain,
            ranks: options.ranks.clone(),
            lattices: lattices.iter().map(|(_, lattice)| lattice.clone()).collect(),
            tuning,
        };
        let solver = AnySolver::new(options.precision, &setup, &mut excitation, task)?;
        Ok(Self {
            simulation: kept,
            discretization,
            plan,
            mesh,
            excitation,
            solver,
            lattices,
            stop,
            step: 0,
            tuning,
            options: options.clone(),
            edition,
            warnings,
            failure: None,
        })
    }

    /// Does work that leaves the grid half changed if it fails, and refuses any after a failure.
    pub fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.failure.is_none() {
            self.failure = work(self).err();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    pub fn take_segment(&mut self) -> Result<()> {
        let look = self.stop.next_look(self.step);
        let end = look.min(self.step + self.tuning.segment);
        self.solver.advance(self.step..end, &self.options.cancel)?;
        self.step = end;
        if end == look {
            // In the plane, Fx and Fy keep static remnants that never leave, and Fz has none.
            // A dipole leaves a static E around it, and no H.
            let components: &[Component] =
                if let SourceKind::Dipole { .. } = self.simulation.source.kind {
                    &[Component::Fx, Component::Fy, Component::Gz]
                } else if self.mesh.grid.x.is_some() {
                    &[Component::Fz]
                } else {
                    &[Component::Fz, Component::Fy]
                };
            let level = self.solver.energy(components)? / self.excitation.energy.max(1e-30);
            if level.is_nan() || level > 1e9 {
                return Err(Error::Diverged { step: end });
            }
            self.stop.levels.push(level);
        }
        Ok(())
    }

    /// Only the root gets the results.
    pub fn finish(self) -> Result<Option<Output>> {
        let Self {
            simulation,
            discretization,
            plan,
            mesh,
            excitation,
            solver,
            stop,
            step,
            options,
            mut warnings,
            ..
        } = self;
        let (pulse, sampling) = (&simulation.source.pulse, &discretization.sampling);
        let clock =
            Clock { start: pulse.start, lead: excitation.lead, steps: discretization.steps };
        let mut records = solver.into_records()?.into_iter();
        if !options.ranks.is_root() {
            return Ok(None);
        }
        let detector = excitation.detector.as_ref();
        let traces = detector.map_or([None, None, None], |detector| {
            output::traces(detector, &mut records, (pulse, sampling), &clock, step)
        });
        let (scale, unit) = (excitation.scale, &*excitation.unit);
        let readout = Readout {
            simulation: &simulation,
            discretization: &discretization,
            mesh: &mesh,
            clock,
            scale,
            unit,
        };
        let recordings = readout.recordings(&mut records)?;
        assert!(records.next().is_none(), "each record is read once");
        warnings.extend(readout.doubts(&recordings, stop.level()));

        let through = simulation.source.receiver.is_some_and(|receiver| receiver.transmission);
        let needs_silence = mesh.grid.x.is_none() || through || any_steady(&simulation.monitors);
        let early = (needs_silence && (stop.level() > 1e-4 || stop.left_in_lines(step) > 0.05))
            || match detector {
                Some(detector) => output::cut_short(&traces, detector, pulse, sampling),
                None => (step as f64) < 0.75 * excitation.end as f64,
            };
        let lingering = stop.gave_up().then(|| {
            format!(
                "The run stopped with {:.1e} of the energy still in the structure, since it was \
                 hardly falling. Give a duration to follow it for longer.",
                stop.level()
            )
        });
        let windowed = detector.is_some_and(|detector| detector.last_step.is_some());
        let ended = simulation.duration.map(output::ended_early);
        let early = ended.or_else(|| windowed.then(output::thin_window)).filter(|_| early);
        warnings.extend([excitation.warning, early, lingering].into_iter().flatten());
        let ([incident, reflected, transmitted], energy_left) = (traces, stop.level());
        Ok(Some(Output {
            plan,
            steps: step,
            incident,
            reflected,
            transmitted,
            recordings,
            warnings,
            energy_left,
        }))
    }
}
