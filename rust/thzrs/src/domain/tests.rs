//! Split grids against whole ones, with a thread for each rank.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use proptest::prelude::*;

use crate::{Error, Field, GaussianPulse, Inclusion, Medium, Monitor, Options, Output};
use crate::{Polarization, Precision, Result, Run, Scene, Simulation, Source, Stack};
use crate::{Transport, Waist};

const DX: f64 = 4e-6;

/// Its channels hold nothing, so a run that counted on a buffer would hang.
#[derive(Debug)]
struct Channels {
    rank: usize,
    to: Vec<SyncSender<Vec<u8>>>,
    from: Vec<Mutex<Receiver<Vec<u8>>>>,
}

impl Transport for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn ranks(&self) -> usize {
        self.to.len()
    }

    fn exchange(&self, messages: Vec<(usize, Vec<u8>)>, sources: &[usize]) -> Result<Vec<Vec<u8>>> {
        thread::scope(|scope| {
            for (rank, message) in messages {
                scope.spawn(move || self.to[rank].send(message));
            }
            let receive = |&rank: &usize| self.from[rank].lock().unwrap().recv();
            sources.iter().map(|rank| receive(rank).map_err(|_| Error::Cancelled)).collect()
        })
    }
}

/// What `work` gives on each rank.
fn on_ranks<T: Send>(
    count: usize,
    simulation: &Simulation,
    options: &Options,
    work: impl Fn(Run) -> T + Sync,
) -> Vec<T> {
    let mut all: Vec<_> =
        (0..count).map(|rank| Channels { rank, to: vec![], from: vec![] }).collect();
    for (from, to) in (0..count * count).map(|k| (k / count, k % count)) {
        let (sender, receiver) = sync_channel(0);
        all[from].to.push(sender);
        all[to].from.push(Mutex::new(receiver));
    }
    thread::scope(|scope| {
        let start = |own: Channels| {
            let (options, work) = (options.clone().transport(Arc::new(own)), &work);
            scope.spawn(move || work(simulation.start(&options).unwrap()))
        };
        let ranks: Vec<_> = all.into_iter().map(start).collect();
        ranks.into_iter().map(|rank| rank.join().unwrap()).collect()
    })
}

fn medium(kind: usize) -> Medium {
    let debye = Medium::new(2.5).unwrap().pole(9.0, 2e-12).unwrap();
    match kind {
        0 => Medium::new(3.0).unwrap(),
        1 => debye,
        2 => debye.pole(3.0, 1e-13).unwrap().conductivity(300.0).unwrap(),
        _ => debye.lorentz(0.8, 4e12, 3e11).unwrap(),
    }
}

prop_compose! {
    fn simulations()(
        cells in (6..120u32, 10..24u32, 1..22u32),
        solid: bool,
        kind in 0..4u8,
        tm: bool,
        media in (0..4usize, 0..4usize),
        place in (-0.5..0.5f64, -0.5..0.5f64),
        pml_cells in 4..20usize,
        periodic: (bool, bool),
        symmetric: bool,
    ) -> Simulation {
        let periodic = (periodic.0 && kind != 2, periodic.1 && solid);
        let place = if symmetric { (0.0, 0.0) } else { place };
        // A 2-D scene has no mirror unless it is wide or periodic.
        let across = match (solid, symmetric && !periodic.0) {
            (true, _) => 6 + cells.0 / 3,
            (false, wide) => cells.0 + if wide { 230 } else { 0 },
        };
        let [width, height, breadth] = [across, cells.1, cells.2].map(|count| f64::from(count) * DX);
        let point = [place.0 * width, 0.1 * height, place.1 * breadth];
        let pulse = GaussianPulse::covering(4e12, 12e12).unwrap();
        let polarization = if tm { Polarization::Tm } else { Polarization::Te };
        let source = match (kind, solid) {
            (0 | 1, _) => Source::plane_wave(pulse, if periodic.0 { 0.0 } else { place.1 }),
            (2, false) => Source::beam(pulse, 0.1 * place.1, [0.0; 2], Waist::Fixed(0.2 * width)),
            (_, false) => Source::line(pulse, [point[0], point[1]]),
            (_, true) => Source::dipole(pulse, point, [place.0, 1.0, place.1]),
        };
        let source = source.unwrap().polarization(polarization);
        let stack = Stack::default().layer(medium(media.0), 0.37 * height).unwrap();
        let scene = Scene::new(stack, [-0.5 * width, 0.5 * width], [-0.2 * height, 0.8 * height]);
        let disc = Inclusion::circle(medium(media.1), [0.3 * point[0], 0.3 * height], 0.27 * height);
        let scene = scene.unwrap().inclusion(disc.unwrap()).periodic(periodic.0, periodic.1);
        let duration = 140.0 * 6e-15;
        let simulation = if solid {
            Simulation::new(scene.z([-0.5 * breadth, 0.5 * breadth]).unwrap(), source)
                .monitor(Monitor::probe_3d(point).unwrap())
                .monitor(Monitor::snapshots(&[0.7 * duration], 2, &[Field::Ex, Field::Hy]).unwrap())
                .monitor(Monitor::field_map(&[5e12], None, None, 3).unwrap())
                .pml_cells(4 + pml_cells % 3)
        } else {
            let fields = if tm { [Field::Hz, Field::Ex, Field::Ey] } else { [Field::Ez, Field::Hx, Field::Hy] };
            Simulation::new(scene, source)
                .monitor(Monitor::probe([point[0], point[1]]).unwrap())
                .monitor(Monitor::snapshots(&[0.0, 0.6 * duration, duration], 1, &fields).unwrap())
                .monitor(Monitor::field_map(&[5e12, 7e12], None, None, 3).unwrap())
                .pml_cells(pml_cells)
        };
        simulation.dx(DX).dt(6e-15).duration(duration)
    }
}

fn options(single: bool, halo: Option<usize>) -> Options {
    let precision = if single { Precision::Single } else { Precision::Double };
    Options { halo, ..Options::default().precision(precision).threads(1) }
}

/// All but the estimate of the memory, which is that of a rank.
fn results(mut output: Output) -> Output {
    output.plan.memory = 0.0;
    output
}

proptest! {
    #![proptest_config(crate::seeded(if cfg!(debug_assertions) { 3 } else { 48 }))]

    #[test]
    fn a_split_grid_gives_the_bits_of_a_whole_one_even_if_it_is_resumed_on_other_ranks(
        simulation in simulations(),
        ranks in (1..7usize, 1..7usize),
        halos in (1..20usize, 1..20usize),
        single: bool,
    ) {
        let expected = results(simulation.run(&options(single, None)).unwrap());
        let first = on_ranks(ranks.0, &simulation, &options(single, Some(halos.0)), |mut run| {
            let mut saved = Vec::new();
            run.advance(Duration::ZERO).unwrap();
            run.checkpoint(&mut saved).unwrap();
            (saved, run.finish_on_ranks().unwrap())
        });
        let second = on_ranks(ranks.1, &simulation, &options(single, Some(halos.1)), |mut run| {
            run.restore(first[0].0.as_slice()).unwrap();
            run.finish_on_ranks().unwrap()
        });
        prop_assert!(first[1..].iter().all(|(saved, output)| saved.is_empty() && output.is_none()));
        prop_assert!(first[0].1.clone().map(results).as_ref() == Some(&expected));
        prop_assert!(second[0].clone().map(results) == Some(expected));
    }
}
