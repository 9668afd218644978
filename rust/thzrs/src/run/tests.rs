//! What must hold however a run is scheduled, and what happens past the stability limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use proptest::prelude::*;
use rayon::ThreadPoolBuilder;

use super::handle::Run;
use super::options::Options;
use super::output::Output;
use super::state::{Blueprint, Earlier, State};
use crate::discretize::Margins;
use crate::engine::{Isa, TimeTiling, Tuning};
use crate::{Error, Precision, Result, Simulation};
use crate::{Field, GaussianPulse, Inclusion, Medium, Monitor, Polarization};
use crate::{Scene, Source, Stack, Waist};

const DX: f64 = 4e-6;

fn medium(poles: usize) -> Medium {
    let add =
        |medium: Medium, k: usize| medium.pole(9.0 / (k + 1) as f64, 2e-12 / 5f64.powi(k as i32));
    let medium = (0..poles.min(5)).try_fold(Medium::new(2.5).unwrap(), add).unwrap();
    if poles > 5 { medium.conductivity(300.0).unwrap() } else { medium }
}

/// Up to 6, that many poles. Above it, each mix of resonances that has a kernel of its own.
fn any_medium(kind: usize) -> Medium {
    let line = |poles| medium(poles).lorentz(0.8, 4e12, 3e11).unwrap();
    match kind {
        0..7 => medium(kind),
        7..10 => line(kind - 7),
        10 => line(0).lorentz(0.3, 7e12, 1e12).unwrap(),
        11 => line(2).drude(9e12, 1e-13).unwrap(),
        _ => line(0).cole_cole(20.0, 1e-12, 0.2, 0.9).unwrap(),
    }
}

fn pulse() -> GaussianPulse {
    GaussianPulse::covering(2e12, 9e12).unwrap()
}

prop_compose! {
    fn simulations_1d_2d()(
        size in (20..330u32, 12..90u32),
        poles in (0..13usize, 0..13usize),
        kind in 0..4u8,
        tm: bool,
        angle in -0.9..0.9f64,
        place in (0.0..1.0f64, 0.0..1.0f64),
        steps in 40..260u32,
        pml_cells in 4..21usize,
        extras: (bool, bool),
    ) -> Simulation {
        let (width, height) = (f64::from(size.0) * DX, f64::from(size.1) * DX);
        let (x, y) = ([-0.5 * width, 0.5 * width], [-0.2 * height, 0.8 * height]);
        let point = [x[0] + place.0 * width, y[0] + place.1 * height];
        let stack = Stack::new(Medium::air(), medium(poles.1 % 4));
        let stack = stack.layer(any_medium(poles.0), 0.37 * height).unwrap();
        let source = match kind {
            0 | 1 => Source::plane_wave(pulse(), angle),
            2 => Source::beam(pulse(), 0.1 * angle, [0.0; 2], Waist::Fixed(0.2 * width)),
            _ => Source::line(pulse(), point),
        };
        let source = source.unwrap().polarization(if tm { Polarization::Tm } else { Polarization::Te });
        let duration = f64::from(steps) * 6e-15;
        let times = [0.0, 0.6 * duration, duration];
        let simulation = if kind == 0 {
            Simulation::new(stack, source).monitor(Monitor::snapshots(&times, 1, &[]).unwrap())
        } else {
            let disc = Inclusion::circle(any_medium(poles.1), [point[0], 0.3 * height], 0.25 * height);
            let scene = Scene::new(stack, x, y).unwrap();
            let scene = if extras.0 { scene.inclusion(disc.unwrap()) } else { scene };
            let fields = if tm { [Field::Hz, Field::Ex, Field::Ey] } else { [Field::Ez, Field::Hx, Field::Hy] };
            let simulation = Simulation::new(scene, source)
                .monitor(Monitor::snapshots(&times, 1 + usize::from(extras.1), &fields).unwrap())
                .monitor(Monitor::probe(point).unwrap());
            let maps = [Monitor::field_map(&[3e12], None, None, 3), Monitor::flux(&[3e12, 5e12], None, None)];
            maps.into_iter().flatten().filter(|_| extras.1).fold(simulation, Simulation::monitor)
        };
        simulation.dx(DX).dt(6e-15).duration(duration).pml_cells(pml_cells)
    }
}

prop_compose! {
    fn simulations_3d()(
        size in (6..70u32, 8..24u32, 3..22u32),
        poles in (0..13usize, 0..13usize),
        kind in 0..3u8,
        tm: bool,
        angle in -0.6..0.6f64,
        place in (0.0..1.0f64, 0.0..1.0f64, 0.0..1.0f64),
        steps in 20..90u32,
        pml_cells in 4..7usize,
        solid: bool,
    ) -> Simulation {
        let [width, height, length] = [size.0, size.1, size.2].map(|cells| f64::from(cells) * DX);
        let (x, y) = ([-0.5 * width, 0.5 * width], [-0.2 * height, 0.8 * height]);
        let point = [x[0] + place.0 * width, y[0] + place.1 * height, place.2 * length];
        let stack = Stack::new(Medium::air(), medium(poles.1 % 4));
        let stack = stack.layer(any_medium(poles.0), 0.37 * height).unwrap();
        let source = match kind {
            0 => Source::plane_wave(pulse(), angle),
            1 => Source::line(pulse(), [point[0], point[1]]),
            _ => Source::dipole(pulse(), point, [angle, 0.3, 0.5]),
        };
        let source = source.unwrap().polarization(if tm { Polarization::Tm } else { Polarization::Te });
        let ball = Inclusion::sphere(any_medium(poles.1), [point[0], 0.3 * height, point[2]], 0.25 * height);
        let scene = Scene::new(stack, x, y).unwrap().z([0.0, length]).unwrap();
        let scene = if solid { scene.inclusion(ball.unwrap()) } else { scene };
        let simulation = Simulation::new(scene, source).monitor(Monitor::probe_3d(point).unwrap());
        simulation.dx(DX).dt(6e-15).duration(f64::from(steps) * 6e-15).pml_cells(pml_cells)
    }
}

fn simulations() -> impl Strategy<Value = Simulation> {
    prop_oneof![2 => simulations_1d_2d(), 1 => simulations_3d()]
}

prop_compose! {
    fn tunings()(
        threads in 1..6usize, depth in 1..20usize, height in 1..40usize, width in 1..24usize,
        segment in 1..150usize, skip: bool,
    ) -> Tuning {
        Tuning { isa: Isa::Baseline, tiling: Some(TimeTiling { threads, depth, height, width }), segment, skip }
    }
}

fn options(tuning: Tuning, single: bool) -> Options {
    let precision = if single { Precision::Single } else { Precision::Double };
    Options { tuning: Some(tuning), ..Options::default() }.precision(precision)
}

const REFERENCE: Tuning = Tuning { isa: Isa::Baseline, tiling: None, segment: 64, skip: false };

fn bits(run: &mut Run) -> Vec<u8> {
    let mut bits = Vec::new();
    run.checkpoint(&mut bits).unwrap();
    bits
}

/// Takes half of a run's steps, and gives its checkpoint.
fn halfway(run: &mut Run) -> Vec<u8> {
    while run.step() < run.expected_steps() / 2 {
        run.advance(Duration::ZERO).unwrap();
    }
    bits(run)
}

/// A checkpoint at the end holds the bits of every field, pole, ψ and record.
fn final_bits(mut run: Run) -> (Vec<u8>, Output) {
    run.advance(Duration::MAX).unwrap();
    (bits(&mut run), run.finish().unwrap())
}

proptest! {
    // With debug assertions the kernels are twenty times slower.
    #![proptest_config(crate::seeded(if cfg!(debug_assertions) { 8 } else { 96 }))]

    #[test]
    fn every_schedule_and_instruction_set_gives_the_reference_bits(
        simulation in simulations(), tuning in tunings(), single: bool
    ) {
        let expected = final_bits(simulation.start(&options(REFERENCE, single)).unwrap());
        for isa in Isa::available() {
            let tuned = simulation.start(&options(Tuning { isa, ..tuning }, single)).unwrap();
            prop_assert!(final_bits(tuned) == expected, "{} differs", isa.name());
        }
    }

    #[test]
    fn a_restored_run_gives_the_bits_of_an_unbroken_one(
        simulation in simulations(), before in tunings(), after in tunings(), single: bool
    ) {
        let [before, after] = [before, after].map(|t| options(Tuning { isa: Isa::best(), ..t }, single));
        let mut first = simulation.start(&before).unwrap();
        let saved = halfway(&mut first);
        let mut second = simulation.start(&after).unwrap();
        second.restore(saved.as_slice()).unwrap();
        prop_assert_eq!(second.step(), first.step());
        prop_assert!(bits(&mut second) == saved);
        prop_assert!(final_bits(second) == final_bits(first));
    }
}

fn rings() -> Simulation {
    let scene = Scene::new(Stack::default(), [-30.0 * DX, 30.0 * DX], [-30.0 * DX, 30.0 * DX]);
    Simulation::new(scene.unwrap(), Source::line(pulse(), [0.0; 2]).unwrap()).dx(DX)
}

#[test]
fn a_damaged_or_foreign_checkpoint_is_refused() {
    let start = |precision| rings().start(&Options::default().precision(precision)).unwrap();
    let (good, _) = final_bits(start(Precision::Double));
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    let cases = [
        (&good[..good.len() - 9], Precision::Double, "cut short"),
        (&flipped[..], Precision::Double, "damaged"),
        (&good[..], Precision::Single, "another simulation"),
    ];
    for (bytes, precision, cause) in cases {
        let mut run = start(precision);
        assert!(run.restore(bytes).unwrap_err().to_string().contains(cause));
        assert!(run.finish().is_err());
    }
}

#[test]
fn a_checkpoint_outlives_a_change_of_every_default() {
    let stack = Stack::default().layer(medium(3), 5.3 * DX).unwrap();
    let scene = Scene::new(stack.clone(), [-8.0 * DX, 8.0 * DX], [-4.0 * DX, 9.0 * DX]).unwrap();
    let wave = Source::plane_wave(pulse(), 0.4).unwrap().polarization(Polarization::Tm);
    let map = Monitor::field_map(&[4e12], None, None, 2).unwrap();
    for simulation in
        [Simulation::new(scene, wave.clone()).monitor(map), Simulation::new(stack, wave)]
    {
        let mut other = simulation.clone().dt(2e-15).decay(1e-5).graded(false);
        other.source.pulse.band.0 *= 2.0;
        other.source.pulse.highest *= 0.9;
        let margins = Margins { total_field: 5, scattered_field: 7, multiple: 32, centred: None };
        let earlier = Earlier {
            edition: crate::sources::Edition::Current,
            dx: 2e-6,
            margins,
            mirrors: [false; 2],
            lead: 333,
        };
        let mut first =
            run_of(Blueprint::new(other, Some(earlier), &Options::default()).unwrap()).unwrap();
        let saved = halfway(&mut first);
        let mut second = simulation.start(&Options::default()).unwrap();
        assert_ne!(second.plan().dx, first.plan().dx);
        second.restore(saved.as_slice()).unwrap();
        assert!(final_bits(second) == final_bits(first));
    }
}

#[test]
fn a_run_goes_back_to_an_earlier_checkpoint() {
    let mut run = rings().start(&Options::default()).unwrap();
    let at_rest = bits(&mut run);
    assert!(halfway(&mut run).len() > 10 * at_rest.len());
    run.restore(at_rest.as_slice()).unwrap();
    assert!(final_bits(run) == final_bits(rings().start(&Options::default()).unwrap()));
}

#[test]
fn a_checkpoint_of_another_cell_size_or_medium_is_refused() {
    let saved = halfway(&mut rings().start(&Options::default()).unwrap());
    let mut denser = rings();
    let crate::Structure::Scene(scene) = &mut denser.structure else { unreachable!() };
    scene.stack = Stack::new(Medium::air(), Medium::new(1.1).unwrap());
    for other in [rings().dx(0.99 * DX), rings().pml_cells(19), denser] {
        let error = other.start(&Options::default()).unwrap().restore(saved.as_slice());
        assert!(error.unwrap_err().to_string().contains("another simulation"));
    }
}

#[test]
fn a_raised_flag_cancels_the_run() {
    let flag = Arc::new(AtomicBool::new(false));
    let run = rings().start(&Options::default().cancel_on(Arc::clone(&flag))).unwrap();
    flag.store(true, Ordering::Relaxed);
    assert_eq!(run.finish(), Err(Error::Cancelled));
}

/// Runs at `factor` times the stability limit, past the check that refuses it.
fn at_limit_times(factor: f64, simulation: &Simulation) -> Result<Output> {
    let Err(Error::Unstable { limit, .. }) = simulation.clone().dt(1.0).plan(Precision::Double)
    else {
        panic!("a step of a second was accepted");
    };
    let simulation = simulation.clone().dt(limit).duration(3000.0 * limit);
    let mut blueprint = Blueprint::new(simulation, None, &Options::default())?;
    blueprint.discretization.grid.dt *= factor;
    run_of(blueprint)?.finish()
}

fn run_of(blueprint: Blueprint) -> Result<Run> {
    let state =
        State::new(blueprint, Tuning { isa: Isa::best(), ..REFERENCE }, &Options::default())?;
    Ok(Run { pool: ThreadPoolBuilder::new().num_threads(1).build().unwrap(), state })
}

#[test]
fn the_limit_is_stable_and_two_percent_more_diverges() {
    let stack = Stack::default().layer(medium(6), 20.0 * DX).unwrap();
    let flat = |polarization| {
        let wave = Source::plane_wave(pulse(), 0.8).unwrap().polarization(polarization);
        Simulation::new(stack.clone(), wave).dx(DX)
    };
    let [x, y, z] = [[-8.0 * DX, 8.0 * DX]; 3];
    let space = Scene::new(Stack::default(), x, y).unwrap().z(z).unwrap();
    let dipole = Source::dipole(pulse(), [0.0; 3], [1.0, 2.0, 3.0]).unwrap();
    let spheres = Simulation::new(space, dipole).dx(DX).pml_cells(6);
    for simulation in [rings(), spheres, flat(Polarization::Te), flat(Polarization::Tm)] {
        assert!(at_limit_times(1.0, &simulation).is_ok());
        assert!(matches!(at_limit_times(1.02, &simulation), Err(Error::Diverged { .. })));
    }
}
