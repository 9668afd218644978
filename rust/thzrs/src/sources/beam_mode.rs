//! The power of a beam, and what it picks up as a receiver, in two dimensions or three.
//!
//! A receiver is the beam that it would send out if it were a source, by reciprocity. Power crosses
//! a depth as `Gx·Gz* − Fz·Fx*`, so a face is a line of Fz, and in 3-D one of Gx too.

use num_complex::Complex64;

use super::beam::{Beam, Line};
use super::line_focus;
use super::round_focus::{self, Round};
use crate::constants::LIGHT_SPEED;
use crate::engine::Component;

pub(super) fn round(beam: &Beam, frequency: f64) -> Option<Round<'_>> {
    beam.spot.map(|spot| Round { beam, spot, frequency })
}

/// At each point of a face: Fz and Fx, or Gx and −Gz.
fn pairs(beam: &Beam, frequency: f64, face: &[Line]) -> Vec<[Complex64; 2]> {
    let pairs = |line: &Line| match (round(beam, frequency), line.component) {
        (None, _) => line_focus::fields(beam, frequency, *line),
        (Some(round), Component::Fz) => round.fields(*line, [Component::Fz, Component::Fx]),
        (Some(round), _) => {
            let fields = round.fields(*line, [Component::Gx, Component::Gz]);
            fields.into_iter().map(|[gx, gz]| [gx, -gz]).collect()
        }
    };
    face.iter().flat_map(pairs).collect()
}

fn crossing(pairs: &[[Complex64; 2]]) -> Complex64 {
    pairs.iter().map(|[fz, fx]| -fz * fx.conj()).sum()
}

/// The whole beam's power where it starts, and on the grid.
pub(super) fn power(beam: &Beam, frequency: f64) -> [f64; 2] {
    round(beam, frequency).map_or_else(|| line_focus::power(beam, frequency), |beam| beam.power())
}

/// The share of a beam's power on the grid that crosses a face.
pub(super) fn caught(beam: &Beam, frequency: f64, face: &[Line]) -> f64 {
    crossing(&pairs(beam, frequency, face)).re * face[0].element() / power(beam, frequency)[1]
}

/// A receiver's weights for the points of a face. They give 1 for its own mode, at the power `lit`.
pub(super) fn weights(beam: &Beam, frequency: f64, face: &[Line], lit: f64) -> Vec<Complex64> {
    let (mode, [sent, passed]) = (pairs(beam, frequency, face), power(beam, frequency));
    // Low frequencies spread past the face's ends. A little of that is made up for, but what
    // mostly misses it is lost, as it would be to a real lens, and not raised from the noise.
    let caught = crossing(&mode).conj() * face[0].element() / passed;
    let norm = (caught + (1.0 - caught.re).powi(4)) * (sent * lit).sqrt() / face[0].element();
    mode.into_iter().map(|[_, fx]| -fx / norm).collect()
}

/// What a receiver picks up of a beam from flat layers. `r` gives their reflection at each angle
/// of Fz, and of the other polarization's. `reach` bounds how far they move a wave.
pub(super) fn echo(
    [beam, receiver]: [&Beam; 2],
    frequency: f64,
    reach: f64,
    r: impl Fn(f64) -> [Complex64; 2],
) -> Complex64 {
    let apart = (beam.focus[0] - receiver.focus[0]).hypot(beam.focus[1] + receiver.focus[1]);
    let sharper = (receiver.size(frequency) / beam.wavenumber(frequency)) * 8.0;
    let (reach, wavelength) = (apart + reach + sharper, LIGHT_SPEED / (frequency * beam.index));
    let (sum, element) = match round(beam, frequency).zip(round(receiver, frequency)) {
        Some((beam, receiver)) => (beam.overlap(&receiver, reach, r), wavelength * wavelength),
        None => (line_focus::overlap([beam, receiver], frequency, reach, |a| r(a)[0]), wavelength),
    };
    let axial = [beam, receiver].map(|one| one.true_phase(frequency, one.angle, beam.axis(0.0)));
    let scale = element * beam.admittance(0.0, beam.index);
    let norm = (power(beam, frequency)[0] * power(receiver, frequency)[0]).sqrt();
    sum * Complex64::from_polar(scale / norm, -axial[0] - axial[1])
}

/// The echo of the upper face of a window with no cells.
pub(super) fn front_echo([beam, receiver]: [&Beam; 2], frequency: f64) -> Complex64 {
    echo([beam, receiver], frequency, 0.0, |direction| match beam.spot {
        Some(_) => round_focus::front_face(beam, direction.cos()).map(Complex64::from),
        None => [beam.front_face(direction).into(), Complex64::ZERO],
    })
}
