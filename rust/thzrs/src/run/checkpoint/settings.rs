//! What a checkpoint says of its run, and setting a run up to match.

use std::collections::BTreeMap;

use super::chunks::{damaged, foreign};
use crate::discretize::{Axis, Margins};
use crate::engine::{BLOCK, Sink};
use crate::error::{Error, Result};
use crate::model::{Polarization, Simulation};
use crate::run::plan::Plan;
use crate::run::state::{Blueprint, Earlier, State};
use crate::sources::Edition;

/// The last of the settings in a checkpoint.
pub(super) const STEP: &str = "step";
/// A few numbers that tell one simulation from another. They need to match only to rounding.
const MODEL: &str = "model";
/// A checkpoint that lacks this is of the first edition.
const EDITION: &str = "edition";
/// Flags for x and z. A checkpoint in which neither is set leaves them out.
const CENTRED: &str = "centred";
const MIRRORS: &str = "mirrors";
/// Only a run that has a metal as a surface impedance has this.
const METALS: &str = "surface_impedance";

/// Short arrays by name.
pub(super) type Settings = BTreeMap<String, Vec<f64>>;

fn model(simulation: &Simulation) -> Vec<f64> {
    let (stack, source) = (simulation.stack(), &simulation.source);
    let inclusions = simulation.scene().into_iter().flat_map(|scene| &scene.inclusions);
    let media = stack.media.iter().chain(inclusions.flat_map(|inclusion| &inclusion.media));
    let eps = media.map(|medium| medium.permittivity(1e12)).flat_map(|eps| [eps.re, eps.im]);
    let tm = f64::from(source.polarization == Polarization::Tm);
    let light = [tm, source.angle().unwrap_or(0.0), source.pulse.duration()];
    light.into_iter().chain(eps).chain(stack.thickness.iter().copied()).collect()
}

fn shape(plan: &Plan) -> Vec<f64> {
    plan.z_cells.into_iter().chain(plan.shape).map(|cells| cells as f64).collect()
}

/// Every setting of a run, apart from its step.
pub(super) fn settings(state: &State) -> Settings {
    let State { simulation, discretization, plan, .. } = state;
    let (pulse, margins) = (&simulation.source.pulse, discretization.margins);
    let counts = |counts: &[usize]| counts.iter().map(|&count| count as f64).collect::<Vec<_>>();
    let general = [
        ("dx", vec![plan.dx]),
        ("dt", vec![plan.dt]),
        ("graded", vec![plan.graded.into()]),
        ("shape", shape(plan)),
        ("margins", counts(&[margins.total_field, margins.scattered_field, margins.multiple])),
        ("pml_cells", counts(&[simulation.pml_cells])),
        ("lead", counts(&[state.excitation.lead])),
        ("band", vec![pulse.band.0, pulse.band.1, pulse.highest]),
        ("decay", vec![state.stop.decay]),
        ("precision", counts(&[state.options.precision.bytes()])),
        (EDITION, counts(&[state.edition as usize])),
        (MODEL, model(simulation)),
    ];
    let lattices = state.lattices.iter().map(|(name, lattice)| {
        let [z, y, x] =
            [lattice.planes, lattice.rows, lattice.columns].map(|n| [n.start, n.stride, n.count]);
        let every = match lattice.sink {
            Sink::Every(every) | Sink::Dft { every, .. } => every,
            Sink::At(_) | Sink::Weighted(_) => 1,
        };
        let nodes = match (&state.mesh.grid.x, plan.z_cells) {
            (None, _) => vec![x, y],
            (_, None) => vec![y, x],
            _ => vec![z, y, x],
        };
        (format!("{name}/nodes"), counts(&[nodes.as_flattened(), &[every]].concat()))
    });
    let (grid, own) = (&discretization.grid, state.solver.subdomain());
    let is_centred = |axis: &Axis| axis.middle.is_some() && !axis.is_periodic;
    let flags = [
        (CENTRED, [&grid.x, &grid.z].map(|axis| axis.as_ref().is_some_and(is_centred))),
        (MIRRORS, [&own.x, &own.z].map(|split| split.fold.mirror.is_some())),
    ];
    let flags = flags.into_iter().filter(|(_, flags)| flags.contains(&true));
    let all =
        general.into_iter().chain(flags.map(|(name, flags)| (name, flags.map(f64::from).into())));
    let metals = (!discretization.resolution.metals.is_empty()).then(|| (METALS, vec![1.0]));
    all.chain(metals).map(|(name, values)| (name.into(), values)).chain(lattices).collect()
}

/// Whether a run has all the settings that a checkpoint holds.
fn agrees(state: &State, stored: &Settings) -> bool {
    let own = settings(state);
    let has_flags =
        [CENTRED, MIRRORS, METALS].iter().all(|&name| own.get(name) == stored.get(name));
    has_flags
        && stored.iter().all(|(name, values)| {
            let tolerance = if name == MODEL { 1e-9 } else { 0.0 };
            let near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * a.abs();
            own.get(name)
                .is_some_and(|own| own.len() == values.len() && own.iter().zip(values).all(near))
        })
}

/// Makes `state` a run at its first step, with the stored settings in place of any defaults.
pub(super) fn adopt(state: &mut State, stored: &Settings) -> Result<()> {
    if state.step == 0 && stored.contains_key(EDITION) && agrees(state, stored) {
        return Ok(());
    }
    let get = |name: &str| stored.get(name).map_or(&[][..], Vec::as_slice);
    let (&[dx], &[dt], &[graded], &[lead], &[total, scattered, multiple]) =
        (get("dx"), get("dt"), get("graded"), get("lead"), get("margins"))
    else {
        return damaged();
    };
    let flags = |name: &str| [0, 1].map(|axis| get(name).get(axis) == Some(&1.0));
    let margins = Margins {
        centred: Some(flags(CENTRED)),
        total_field: total as usize,
        scattered_field: scattered as usize,
        multiple: multiple as usize,
    };
    let sane = [total, scattered, multiple].iter().all(|cells| (3.0..=4096.0).contains(cells));
    if !(sane && margins.multiple.is_multiple_of(BLOCK) && dx.is_normal() && dx > 0.0 && lead < 1e9)
    {
        return damaged();
    }
    let mut simulation = state.simulation.clone();
    let edition = match get(EDITION) {
        [] | [1.0] => Edition::First,
        [2.0] => Edition::Current,
        _ => return foreign(),
    };
    if edition == Edition::First {
        simulation.source.pulse = simulation.source.pulse.as_recorded();
    }
    simulation.plain_metals = !stored.contains_key(METALS);
    simulation.dt.get_or_insert(dt);
    simulation.graded.get_or_insert(graded == 1.0);
    simulation.decay = simulation.decay.or(get("decay").first().copied());
    if let &[low, high, highest] = get("band") {
        if !(0.0 < low && low < high && low < highest && (high + highest).is_finite()) {
            return damaged();
        }
        (simulation.source.pulse.band, simulation.source.pulse.highest) = ((low, high), highest);
    }
    let (earlier, options) = (
        Earlier { dx, margins, mirrors: flags(MIRRORS), lead: lead as usize, edition },
        &state.options,
    );
    let rebuilt = Blueprint::new(simulation, Some(earlier), options).and_then(|blueprint| {
        if shape(&blueprint.plan) != get("shape") {
            return foreign();
        }
        State::new(blueprint, state.tuning, options)
    });
    *state = match rebuilt {
        Err(Error::Invalid(_) | Error::Unstable { .. }) => return foreign(),
        other => other?,
    };
    if agrees(state, stored) { Ok(()) } else { foreign() }
}
