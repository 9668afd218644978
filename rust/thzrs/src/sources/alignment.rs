//! Where a beam and its receivers stand, as they would be aligned on a bench.
//!
//! A lens can be moved, but not reshaped. So a focus is brought to a point through the layers by
//! paraxial rays about the axis, and the layers' aberrations stay. With `s = n₀ sin θ`, a thickness
//! d of normal index q moves the axis along x, and looks as deep as
//!
//! ```text
//! walk = d·s/q        depth = d·n₀·cos³θ·ε/q³
//! ```
//!
//! For rays that fan out along z it looks `d·n₀·cos θ/q` deep instead. A round beam is focused
//! midway between the two, where its spot is round and its signal strongest.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::beam::{Beam, Line, Spot, Window};
use super::beam_face::{self, Face};
use super::beam_mode::{caught, echo};
use crate::constants::LIGHT_SPEED;
use crate::discretize::Discretization;
use crate::error::{Result, ensure, hertz, metres};
use crate::math::bisect;
use crate::model::{
    Medium, Polarization, Receiver, Scene, Simulation, SourceKind, Stack, Target, Waist,
};
use crate::tmm::normal_index;

/// The least share of a beam's power that the scene must hold: to run at all, to run with no
/// warning, and for a response at one frequency.
const REFUSED: f64 = 0.3;
const CLIPPED: f64 = 0.98;
const ROUGH: f64 = 0.99;
/// The same for a field at a point, in which the wave from a clipped edge is not averaged away.
const MAPPED: f64 = 0.996;
/// An echo below this share of the incident field is not missed by anyone.
const FAINT: f64 = 0.03;

/// A receiver as the beam that it would send, and the nodes that it looks at. For one in the
/// backing the scene is turned over, so that its last interface is y = 0.
#[derive(Clone)]
pub(super) struct Mode {
    pub beam: Beam,
    pub face: Face,
}

pub(super) struct Optics {
    pub source: Beam,
    /// Where the source's power is counted.
    pub entrance: Vec<Line>,
    pub reflection: Mode,
    pub transmission: Option<Mode>,
}

/// Each medium from y = 0 down to a depth, with its thickness on the way.
fn crossed(stack: &Stack, depth: f64) -> impl Iterator<Item = (&Medium, f64)> {
    let tops = stack.interfaces();
    let bottoms = stack.interfaces().into_iter().skip(1).chain([depth]);
    let parts = tops.into_iter().zip(bottoms).map(move |(top, bottom)| bottom.min(depth) - top);
    stack.media[1..].iter().zip(parts).filter(|(_, thickness)| *thickness > 0.0)
}

/// The focus, were the ambient to fill the scene, of a beam that the layers focus on `aim`.
fn apparent(stack: &Stack, frequency: f64, (angle, round): (f64, bool), aim: [f64; 2]) -> [f64; 2] {
    let index = stack.ambient().eps_inf().sqrt();
    let (tangential, mut focus) = (index * angle.sin(), [aim[0], aim[1].min(0.0)]);
    for (medium, thickness) in crossed(stack, aim[1]) {
        let eps = medium.permittivity(frequency);
        let normal = normal_index(eps, tangential);
        let depth = thickness * index * angle.cos().powi(3) * (eps / normal.powi(3)).re;
        let along_z = thickness * index * angle.cos() * normal.inv().re;
        let depth = if round { 0.5 * (depth + along_z) } else { depth };
        let walk = thickness * tangential * normal.inv().re;
        focus = [focus[0] + depth * angle.tan() - walk, focus[1] + depth];
    }
    focus
}

/// The point on which the layers focus a beam, or the nearest to it above `bottom`.
fn actual(stack: &Stack, frequency: f64, beam: &Beam, bottom: f64) -> [f64; 2] {
    if beam.focus[1] <= 0.0 {
        return beam.focus;
    }
    let seen =
        |depth: f64| apparent(stack, frequency, (beam.angle, beam.spot.is_some()), [0.0, depth]);
    let depth =
        bisect(0.0, bottom.max(20.0 * beam.focus[1]), |depth| seen(depth)[1] < beam.focus[1]);
    [beam.focus[0] - seen(depth)[0], depth]
}

impl Optics {
    /// `None` for a source that is no beam.
    pub fn new(simulation: &Simulation, discretization: &Discretization) -> Result<Option<Self>> {
        let (SourceKind::Beam { angle, focus, waist }, Some(scene)) =
            (simulation.source.kind, simulation.scene())
        else {
            return Ok(None);
        };
        let (grid, stack, pulse) = (&discretization.grid, &scene.stack, &simulation.source.pulse);
        let (aim, frequency) = (simulation.source.aim, pulse.strongest);
        let (round, polarization) = (scene.z.is_some(), simulation.source.polarization);
        let z = simulation.source.z.unwrap_or(0.0);
        let source = Beam {
            angle,
            focus: aim.map_or(focus, |aim| apparent(stack, frequency, (angle, round), aim)),
            waist,
            spot: round.then_some(Spot { z, stretch: 1.0, crossed: false }),
            index: stack.ambient().eps_inf().sqrt(),
            window: scene
                .window()
                .map(|medium| Window { index: medium.eps_inf().sqrt(), top: scene.y[0] }),
            tm: polarization == Polarization::Tm,
            dx: grid.dx,
            dt: grid.dt,
        };
        let mode = |beam: Beam, row: usize, depth: &dyn Fn(f64) -> f64| Mode {
            beam,
            face: Face::new(&beam, (scene, pulse), discretization, row, depth),
        };
        // `flip` gives a point as the receiver sees it, for which `stack` is the right way up.
        let aligned = |receiver: Receiver, like: Beam, stack: &Stack, flip: &dyn Fn(f64) -> f64| {
            let angle = -receiver.angle.unwrap_or(like.angle);
            let shared =
                || aim.unwrap_or_else(|| actual(&scene.stack, frequency, &source, scene.y[1]));
            let focus = match receiver.target.unwrap_or_else(|| Target::Aim(shared())) {
                Target::Focus([x, y]) => [x, flip(y)],
                Target::Aim([x, y]) => apparent(stack, frequency, (angle, round), [x, flip(y)]),
            };
            let spot = like.spot.map(|spot| Spot {
                z: receiver.z.unwrap_or(if receiver.target.is_some() { 0.0 } else { z }),
                stretch: if receiver.waist.is_some() { 1.0 } else { spot.stretch },
                crossed: receiver.polarization.is_some_and(|own| own != polarization),
            });
            Beam { angle, focus, waist: receiver.waist.unwrap_or(like.waist), spot, ..like }
        };

        let given = simulation.source.receiver;
        let above = match given.filter(|r| !r.transmission).or(aim.map(|_| Receiver::reflection()))
        {
            Some(receiver) => aligned(receiver, source, stack, &|y| y),
            None => Beam { angle: -angle, focus: [focus[0], -focus[1]], ..source },
        };
        let mut transmission = None;
        if let Some(receiver) = given.filter(|receiver| receiver.transmission) {
            let index = stack.backing().eps_inf().sqrt();
            let sine = source.index * angle.sin() / index;
            ensure!(
                receiver.angle.is_some() || sine.abs() < 0.94,
                "The beam does not leave the backing within 70° of the normal, where a receiver \
                 could take it. Lower the beam's angle, or give the receiver one of its own."
            );
            // Refraction keeps the beam's width along the surface.
            let angle_below = receiver.angle.unwrap_or(sine.asin());
            let wider = angle_below.cos() / angle.cos();
            let waist = match waist {
                Waist::Fixed(radius) => Waist::Fixed(radius * wider),
                Waist::Aperture(aperture) => Waist::Aperture(aperture / wider),
            };
            let spot = source.spot.map(|spot| Spot { stretch: wider, ..spot });
            let like = Beam { angle: angle_below, waist, spot, index, window: None, ..source };
            let flip = |y: f64| stack.depth() - y;
            let beam = aligned(receiver, like, &stack.reversed(), &flip);
            transmission = Some(mode(beam, grid.y.total.end - 1, &flip));
        }
        let reflection = mode(above, grid.y.total.start - 2, &|y| y);
        let entrance = beam_face::entrance(&source, pulse, grid);
        let Line { spacing, count, depth, .. } = entrance[0];
        let span = spacing * count as f64 + scene.z.map_or(0.0, |[low, high]| high - low);
        let span = span + depth.abs() + stack.depth();
        let optics = Self { source, entrance, reflection, transmission };
        ensure!(
            optics.paths().all(|(beam, line, _)| beam.farthest(line[0]) < 100.0 * span),
            "The beam's focus, or its receiver's, is far outside the scene. Give it in metres."
        );
        Ok(Some(optics))
    }

    /// Each beam, the face that it must pass, and that in words.
    fn paths<'a>(&'a self) -> impl Iterator<Item = (&'a Beam, &'a [Line], &'static str)> {
        let path = |mode: &'a Mode, way| (&mode.beam, &mode.face.lines[..], way);
        let below = self.transmission.iter();
        [
            (&self.source, &self.entrance[..], "enters through the top"),
            path(&self.reflection, "would return through the top"),
        ]
        .into_iter()
        .chain(below.map(move |mode| path(mode, "would leave through the bottom")))
    }

    /// The source's focus, and the ranges of x and in 3-D of z that it and its receivers take up.
    pub fn footprint(&self, frequency: f64) -> Vec<[f64; 2]> {
        let both = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
        let x = self.paths().map(|(beam, face, _)| beam.footprint(frequency, face[0].depth));
        let z = (self.paths())
            .filter_map(|(beam, face, _)| beam.footprint_along_z(frequency, face[0].depth));
        [Some(self.source.focus), x.reduce(both), z.reduce(both)].into_iter().flatten().collect()
    }

    /// The least share of the power that passes a face, and a message that says so.
    fn held(&self, frequency: f64) -> (f64, String) {
        let shares = self.paths().map(|(beam, face, way)| (caught(beam, frequency, face), way));
        let (share, way) = shares.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a source");
        let message = format!(
            "Only {:.1} % of the beam's power at {} {way} of the scene. Widen the scene, start it \
             nearer to the surface, or move the focus.",
            100.0 * share.max(0.0),
            hertz(frequency)
        );
        (share, message)
    }

    /// Refuses a beam that mostly misses the scene. Warns of one that is clipped, and of an echo
    /// that the default receiver misses.
    pub fn warnings(&self, simulation: &Simulation) -> Result<Vec<String>> {
        let source = &simulation.source;
        let (share, message) = self.held(source.pulse.strongest);
        ensure!(share > REFUSED, "{message}");
        let by_default = source.aim.is_none() && source.receiver.is_none();
        let scene = simulation.scene().filter(|_| by_default);
        let missed = scene.and_then(|scene| self.missed(scene, source.pulse.strongest));
        Ok((share < CLIPPED).then_some(message).into_iter().chain(missed).collect())
    }

    /// A warning if the scene clips the source where a monitor takes its steady field.
    pub fn clipped_maps(&self, simulation: &Simulation) -> Option<String> {
        let areas = simulation.monitors.iter().filter_map(|monitor| monitor.area());
        let frequency = areas.flat_map(|area| &area.frequencies).copied().reduce(f64::min)?;
        let share = caught(&self.source, frequency, &self.entrance);
        (share < MAPPED).then(|| {
            format!(
                "Only {:.1} % of the beam's power at {} enters through the top of the scene, so \
                 field maps and flux there are off by a per cent or more. Widen the scene, start \
                 it nearer to the surface, or record at higher frequencies.",
                100.0 * share.max(0.0),
                hertz(frequency)
            )
        })
    }

    /// A warning if the scene clips the beam at one of the frequencies.
    pub fn clipped(&self, frequencies: &[f64]) -> Option<String> {
        // A beam is widest at its lowest frequency.
        let (share, message) = self.held(frequencies.iter().copied().reduce(f64::min)?);
        (share < ROUGH).then(|| format!("The response is only rough. {message}"))
    }

    /// The echo that loses most by the receiver's being aligned on y = 0, if that is much.
    fn missed(&self, scene: &Scene, frequency: f64) -> Option<String> {
        let (source, wavenumber) = (&self.source, TAU * frequency / LIGHT_SPEED);
        // One who has moved the focus into the scene expects to see what lies there.
        let enough = if source.focus[1] == 0.0 { 0.7 } else { 0.85 };
        let normal = |medium: &Medium, direction: f64| {
            normal_index(medium.permittivity(frequency), source.index * direction.sin())
        };
        let mut worst: Option<(f64, f64)> = None;
        for profile in scene.profiles() {
            let (media, mut strength) = (&profile.stack.media, 1.0);
            for (k, below) in profile.stack.interfaces().into_iter().enumerate() {
                let [upper, lower] = [k, k + 1].map(|k| normal(&media[k], source.angle));
                let r = ((upper - lower) / (upper + lower)).norm();
                let depth = profile.top + below;
                let path = |direction: f64| {
                    let layers = media[1..=k].iter().zip(&profile.stack.thickness);
                    let inside: f64 = layers.map(|(m, d)| d * normal(m, direction).re).sum();
                    Complex64::cis(
                        2.0 * wavenumber * (profile.top * normal(&media[0], direction).re + inside),
                    )
                };
                if strength * r > FAINT {
                    let both = |direction: f64| {
                        let own = path(direction);
                        [own, -own]
                    };
                    let optics = [source, &self.reflection.beam];
                    let share = echo(optics, frequency, 4.0 * depth.abs(), both).norm();
                    if share < worst.map_or(enough, |(share, _)| share) {
                        worst = Some((share, depth));
                    }
                }
                let thickness = profile.stack.thickness.get(k).unwrap_or(&0.0);
                strength *= (1.0 - r * r) * (-2.0 * wavenumber * lower.im * thickness).exp();
            }
        }
        worst.map(|(share, depth)| {
            format!(
                "The receiver is aligned on y = 0, and picks up only {:.0} % of the echo from \
                 y = {} at {}. Give the beam an aim, which focuses it and its receiver on one \
                 point: that depth, or y = 0 if this is meant.",
                100.0 * share,
                metres(depth),
                hertz(frequency)
            )
        })
    }
}
