//! What illuminates a structure.

use super::beam::{Waist, beam_angle, point};
use super::pulse::Pulse;
use super::receiver::Receiver;
use super::stack::Polarization;
use crate::error::{Result, ensure, finite, incidence_angle, positive};

impl Waist {
    pub(super) fn checked(self) -> Result<Self> {
        match self {
            Self::Fixed(radius) => positive("waist", radius)?,
            Self::Aperture(aperture) => positive("numerical_aperture", aperture)?,
        };
        Ok(self)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SourceKind {
    Plane { angle: f64 },
    Beam { angle: f64, focus: [f64; 2], waist: Waist },
    Line { position: [f64; 2] },
    Dipole { position: [f64; 3], direction: [f64; 3] },
}

/// A pulse, and the wave that carries it. Angles are in radians, from +y toward +x.
#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    pub(crate) pulse: Pulse,
    pub(crate) polarization: Polarization,
    pub(crate) kind: SourceKind,
    pub(crate) aim: Option<[f64; 2]>,
    /// That of a beam's focus or aim.
    pub(crate) z: Option<f64>,
    pub(crate) receiver: Option<Receiver>,
}

impl Source {
    fn new(pulse: impl Into<Pulse>, kind: SourceKind) -> Self {
        Self {
            pulse: pulse.into(),
            polarization: Polarization::Te,
            kind,
            aim: None,
            z: None,
            receiver: None,
        }
    }

    /// A plane wave from the ambient, with one angle at every frequency. The pulse is its
    /// electric field in V/m, where it first touches the scene or the stack.
    pub fn plane_wave(pulse: impl Into<Pulse>, angle: f64) -> Result<Self> {
        Ok(Self::new(pulse, SourceKind::Plane { angle: incidence_angle(angle)? }))
    }

    /// A Gaussian beam from the ambient. The pulse is the electric field that it would have at
    /// `focus` if the ambient filled the scene. It is round in a 3-D scene, and a line in a 2-D one.
    pub fn beam(
        pulse: impl Into<Pulse>,
        angle: f64,
        focus: [f64; 2],
        waist: Waist,
    ) -> Result<Self> {
        let (angle, waist) = (beam_angle(angle)?, waist.checked()?);
        Ok(Self::new(pulse, SourceKind::Beam { angle, focus: point("The focus", focus)?, waist }))
    }

    /// Focuses a beam and its receiver on one point `[x, y]`, through the layers. This takes the
    /// place of the beam's focus.
    pub fn aim(self, aim: [f64; 2]) -> Result<Self> {
        Ok(Self { aim: Some(point("The aim", aim)?), ..self.only_beam()? })
    }

    /// In a 3-D scene, the z of a beam's focus or aim. It is 0 otherwise.
    pub fn z(self, z: f64) -> Result<Self> {
        Ok(Self { z: Some(finite("The beam's z", z)?), ..self.only_beam()? })
    }

    /// Gives a beam a receiver of its own. With neither this nor an [`aim`](Self::aim), the
    /// receiver is the beam's mirror image in `y = 0`.
    pub fn receiver(self, receiver: Receiver) -> Result<Self> {
        Ok(Self { receiver: Some(receiver), ..self.only_beam()? })
    }

    fn only_beam(self) -> Result<Self> {
        ensure!(
            matches!(self.kind, SourceKind::Beam { .. }),
            "Only a beam has an aim, a z or a receiver. Use Source::beam."
        );
        Ok(self)
    }

    /// A line current along z. The pulse is an electric current in amperes for TE, and a magnetic
    /// one in volts for TM.
    pub fn line(pulse: impl Into<Pulse>, position: [f64; 2]) -> Result<Self> {
        Ok(Self::new(pulse, SourceKind::Line { position: point("The position", position)? }))
    }

    /// A short electric current at a point `[x, y, z]` of a 3-D scene. The pulse is its current
    /// moment in ampere-metres, along `direction`, whose length does not matter.
    pub fn dipole(
        pulse: impl Into<Pulse>,
        position: [f64; 3],
        direction: [f64; 3],
    ) -> Result<Self> {
        position.iter().try_for_each(|&value| finite("The position", value).map(drop))?;
        let length = direction[0].hypot(direction[1]).hypot(direction[2]);
        ensure!(
            length.is_normal(),
            "The dipole's direction is {direction:?}, which points nowhere. Give a vector such as \
             (0, 0, 1)."
        );
        let direction = direction.map(|part| part / length);
        Ok(Self::new(pulse, SourceKind::Dipole { position, direction }))
    }

    /// Sets the polarization, which is TE otherwise. A dipole has a direction instead.
    #[must_use]
    pub fn polarization(self, polarization: Polarization) -> Self {
        if matches!(self.kind, SourceKind::Dipole { .. }) {
            return self;
        }
        Self { polarization, ..self }
    }

    /// The angle of incidence, which a line source and a dipole lack.
    pub(crate) fn angle(&self) -> Option<f64> {
        match self.kind {
            SourceKind::Plane { angle } | SourceKind::Beam { angle, .. } => Some(angle),
            SourceKind::Line { .. } | SourceKind::Dipole { .. } => None,
        }
    }
}
