//! The optics that pick a beam up.

use super::beam::{Waist, beam_angle, point};
use super::stack::Polarization;
use crate::error::{Result, finite};

/// Where a receiver looks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Target {
    /// Where its focus would lie if its own medium filled the scene.
    Focus([f64; 2]),
    /// Where its focus lies, through the layers.
    Aim([f64; 2]),
}

/// A receiver with a Gaussian mode, for [`Source::receiver`](crate::Source::receiver).
///
/// By default it matches the beam: it has its width, stands where flat layers send it, and looks
/// at the point on which the beam is focused.
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Receiver {
    pub(crate) transmission: bool,
    pub(crate) target: Option<Target>,
    pub(crate) angle: Option<f64>,
    pub(crate) waist: Option<Waist>,
    pub(crate) z: Option<f64>,
    pub(crate) polarization: Option<Polarization>,
}

impl Receiver {
    /// One in the ambient, which gives the reflected trace.
    pub fn reflection() -> Self {
        Self {
            transmission: false,
            target: None,
            angle: None,
            waist: None,
            z: None,
            polarization: None,
        }
    }

    /// One in the backing, which gives the transmitted trace. The backing must be lossless.
    pub fn transmission() -> Self {
        Self { transmission: true, ..Self::reflection() }
    }

    /// Focuses it on a point `[x, y]`, through the layers.
    pub fn aim(self, aim: [f64; 2]) -> Result<Self> {
        Ok(Self { target: Some(Target::Aim(point("The receiver's aim", aim)?)), ..self })
    }

    /// Puts its focus where it would lie if the receiver's own medium filled the scene.
    pub fn focus(self, focus: [f64; 2]) -> Result<Self> {
        Ok(Self { target: Some(Target::Focus(point("The receiver's focus", focus)?)), ..self })
    }

    /// In a 3-D scene, the z of its aim or focus. It is 0 for a point of its own, and else the
    /// beam's.
    pub fn z(self, z: f64) -> Result<Self> {
        Ok(Self { z: Some(finite("The receiver's z", z)?), ..self })
    }

    /// The polarization that it takes. Only a 3-D scene can turn one into the other.
    pub fn polarization(self, polarization: Polarization) -> Self {
        Self { polarization: Some(polarization), ..self }
    }

    /// The angle from the normal of the wave that it takes, positive if that travels toward +x.
    pub fn angle(self, angle: f64) -> Result<Self> {
        Ok(Self { angle: Some(beam_angle(angle)?), ..self })
    }

    /// The width of its mode.
    pub fn waist(self, waist: Waist) -> Result<Self> {
        Ok(Self { waist: Some(waist.checked()?), ..self })
    }
}
