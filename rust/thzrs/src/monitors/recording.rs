//! What monitors give back. Everything is in SI units.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::model::Field;

/// An evenly sampled signal.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The time of the first value.
    pub start: f64,
    /// The time between values.
    pub step: f64,
    /// The samples.
    pub values: Vec<f64>,
}

impl Trace {
    /// `∫ value·exp(iωt) dt`. The ratio of the reflected trace's to the incident one's is r.
    pub fn spectrum(&self, frequency: f64) -> Complex64 {
        let turn = |k: usize| Complex64::cis(TAU * frequency * (self.start + k as f64 * self.step));
        self.values.iter().enumerate().map(|(k, value)| turn(k) * (value * self.step)).sum()
    }
}

/// Pictures of the field.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Snapshots {
    /// The times at which they were taken.
    pub time: Vec<f64>,
    /// The positions of the columns.
    pub x: Vec<f64>,
    /// The positions of the rows.
    pub y: Vec<f64>,
    /// The positions of the planes. There are none outside 3-D.
    pub z: Vec<f64>,
    /// Each component by time, plane, row and column.
    pub fields: Vec<(Field, Vec<f64>)>,
}

/// Steady fields for a source of unit amplitude.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FieldMap {
    /// The frequencies.
    pub frequency: Vec<f64>,
    /// The positions of the columns.
    pub x: Vec<f64>,
    /// The positions of the rows.
    pub y: Vec<f64>,
    /// The positions of the planes. There are none in 2-D.
    pub z: Vec<f64>,
    /// Each component's complex amplitude by frequency, plane, row and column.
    pub fields: Vec<(Field, Vec<Complex64>)>,
    /// The mean absorbed power density in W/m³, in the same order.
    pub absorbed: Vec<f64>,
}

/// Steady power for a source of unit amplitude.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Flux {
    /// The frequencies.
    pub frequency: Vec<f64>,
    /// The mean power at each, in watts, or in 2-D in watts per metre along z.
    pub power: Vec<f64>,
}

/// What the inclusions take out of a plane wave, as the area of it that carries as much power.
/// In 2-D that is a width.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CrossSections {
    /// The frequencies.
    pub frequency: Vec<f64>,
    /// The scattering cross-section at each, in m², or in 2-D in metres.
    pub scattering: Vec<f64>,
    /// The absorption cross-section at each, likewise.
    pub absorption: Vec<f64>,
    /// The directions of the far field. There are none unless the medium around is uniform.
    pub angle: Vec<f64>,
    /// The planes through the y axis in which those angles lie. There are none in 2-D.
    pub azimuth: Vec<f64>,
    /// In 2-D, F by frequency and angle, in √m. At a distance ρ from the origin, the scattered
    /// field out of the plane is `F·exp(ikρ)/√ρ` times the incident one at the origin.
    ///
    /// In 3-D, the vector F by frequency, azimuth, angle and then x, y and z, in metres. The
    /// scattered E is `F·exp(ikr)/r` times the incident amplitude at the origin.
    pub far_field: Vec<Complex64>,
}

/// The share of the incident power in each diffraction order of a periodic scene.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DiffractionOrders {
    /// The frequencies.
    pub frequency: Vec<f64>,
    /// The orders along x that travel at the highest of them. Positive ones go toward +x.
    pub order_x: Vec<i32>,
    /// The same along z. A 2-D scene has none.
    pub order_z: Vec<i32>,
    /// What goes back into the ambient, by frequency, order along z and order along x.
    pub reflectance: Vec<f64>,
    /// What passes the last interface and every inclusion, or else the bottom of the scene.
    pub transmittance: Vec<f64>,
}

/// What one [`Monitor`](crate::Monitor) recorded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Recording {
    /// From [`Monitor::probe`](crate::Monitor::probe).
    Probe(Vec<(Field, Trace)>),
    /// From [`Monitor::snapshots`](crate::Monitor::snapshots).
    Snapshots(Snapshots),
    /// From [`Monitor::field_map`](crate::Monitor::field_map).
    FieldMap(FieldMap),
    /// From [`Monitor::flux`](crate::Monitor::flux).
    Flux(Flux),
    /// From [`Monitor::cross_sections`](crate::Monitor::cross_sections).
    CrossSections(CrossSections),
    /// From [`Monitor::absorbed_power`](crate::Monitor::absorbed_power).
    AbsorbedPower(Flux),
    /// From [`Monitor::diffraction_orders`](crate::Monitor::diffraction_orders).
    DiffractionOrders(DiffractionOrders),
}
