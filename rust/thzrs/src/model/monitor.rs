//! What can be recorded during a run, besides the reflected and transmitted traces.

use std::f64::consts::FRAC_PI_2;

use super::field::Field;
use crate::error::{Error, Result, ensure, finite, metres, positive};

/// A range of x, of y and of z. `None` is the whole extent, and equal ends are one position.
pub(crate) type Ranges = [Option<[f64; 2]>; 3];

/// Where and at which frequencies steady fields are wanted.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Area {
    pub frequencies: Vec<f64>,
    pub ranges: Ranges,
    pub every: usize,
    /// Whether the field of the bare layers is taken out.
    pub scattered: bool,
}

/// Where and when pictures of the field are taken.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Frames {
    pub times: Vec<f64>,
    pub ranges: Ranges,
    pub every: usize,
    pub fields: Vec<Field>,
}

/// Where a far field is wanted.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Directions {
    pub angles: Vec<f64>,
    pub azimuths: Option<Vec<f64>>,
}

impl Directions {
    pub fn azimuths(&self) -> &[f64] {
        self.azimuths.as_deref().unwrap_or(&[0.0, FRAC_PI_2])
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum MonitorKind {
    Probe([f64; 2], Option<f64>),
    Snapshots(Frames),
    FieldMap(Area),
    Flux(Area),
    AbsorbedPower(Area),
    CrossSections(Area, Directions),
    DiffractionOrders(Area),
}

impl Area {
    fn new(frequencies: &[f64]) -> Result<Self> {
        ensure!(!frequencies.is_empty(), "There are no frequencies to record. Give one or more.");
        frequencies.iter().try_for_each(|&f| positive("A frequency", f).map(drop))?;
        Ok(Self {
            frequencies: frequencies.to_vec(),
            ranges: [None; 3],
            every: 1,
            scattered: false,
        })
    }
}

/// Something to record. Positions are in metres, and times are on the pulse's clock.
#[derive(Debug, Clone, PartialEq)]
pub struct Monitor(pub(crate) MonitorKind);

impl Monitor {
    /// The fields at a point `[x, y]`, at every step.
    ///
    /// On a stack `x` must be 0, and the component along y is not recorded.
    pub fn probe(position: [f64; 2]) -> Result<Self> {
        Ok(Self(MonitorKind::Probe([finite("x", position[0])?, finite("y", position[1])?], None)))
    }

    /// All six fields at a point `[x, y, z]` of a 3-D scene, at every step.
    pub fn probe_3d([x, y, z]: [f64; 3]) -> Result<Self> {
        Ok(Self(MonitorKind::Probe([finite("x", x)?, finite("y", y)?], Some(finite("z", z)?))))
    }

    /// `fields` at every `every`th node of the extent, at the steps nearest to `times`. With no
    /// fields named it is the one along z, or under a dipole the part of E most nearly along it.
    pub fn snapshots(times: &[f64], every: usize, fields: &[Field]) -> Result<Self> {
        ensure!(
            every > 0 && !times.is_empty() && times.iter().all(|time| time.is_finite()),
            "Snapshots need one or more finite times, and an `every` of 1 or more."
        );
        let (times, every, fields) = (times.to_vec(), every.min(1 << 30), fields.to_vec());
        Ok(Self(MonitorKind::Snapshots(Frames { times, ranges: [None; 3], every, fields })))
    }

    /// The steady fields and absorbed power density that a source of unit amplitude would give at
    /// `frequencies`, at every `every`th node of a range of x and one of y. `None` is the extent.
    pub fn field_map(
        frequencies: &[f64],
        x: Option<[f64; 2]>,
        y: Option<[f64; 2]>,
        every: usize,
    ) -> Result<Self> {
        ensure!(every > 0, "`every` is 0. Give 1 or more.");
        let area = Area { every: every.min(1 << 30), ..Area::new(frequencies)? };
        Self(MonitorKind::FieldMap(area)).within(x, y, None)
    }

    /// The mean power that a steady source of unit amplitude would send through a line, or in 3-D
    /// a rectangle: toward +y if the range of y is a single value, and likewise for x and z. With
    /// no such range it is the power that leaves the box. `None` is the extent.
    pub fn flux(frequencies: &[f64], x: Option<[f64; 2]>, y: Option<[f64; 2]>) -> Result<Self> {
        Self(MonitorKind::Flux(Area::new(frequencies)?)).within(x, y, None)
    }

    /// The mean power that the scene would absorb from a steady source of unit amplitude.
    pub fn absorbed_power(frequencies: &[f64]) -> Result<Self> {
        Ok(Self(MonitorKind::AbsorbedPower(Area::new(frequencies)?)))
    }

    /// The share of a plane wave's power that a periodic scene sends into each diffraction order.
    pub fn diffraction_orders(frequencies: &[f64]) -> Result<Self> {
        Ok(Self(MonitorKind::DiffractionOrders(Area::new(frequencies)?)))
    }

    /// What the inclusions scatter and absorb of a plane wave, in lossless layers. In a uniform
    /// medium it also gives the far field at `angles`, in radians from +y toward +x.
    pub fn cross_sections(frequencies: &[f64], angles: &[f64]) -> Result<Self> {
        angles.iter().try_for_each(|&angle| finite("An angle", angle).map(drop))?;
        let area = Area { scattered: true, ..Area::new(frequencies)? };
        let directions = Directions { angles: angles.to_vec(), azimuths: None };
        Ok(Self(MonitorKind::CrossSections(area, directions)))
    }

    /// Keeps snapshots, a field map, a flux or an absorbed power to ranges of x, y and z. Equal
    /// ends give a slice, and `None` leaves a range as it was.
    pub fn within(
        mut self,
        x: Option<[f64; 2]>,
        y: Option<[f64; 2]>,
        z: Option<[f64; 2]>,
    ) -> Result<Self> {
        let is_flux = matches!(self.0, MonitorKind::Flux(_));
        let (MonitorKind::Snapshots(Frames { ranges, .. })
        | MonitorKind::FieldMap(Area { ranges, .. })
        | MonitorKind::Flux(Area { ranges, .. })
        | MonitorKind::AbsorbedPower(Area { ranges, .. })) = &mut self.0
        else {
            return Err(Error::Invalid(
                "A probe, cross-sections and orders take no ranges.".into(),
            ));
        };
        for (range, given) in ranges.iter_mut().zip([x, y, z]) {
            let Some([low, high]) = given else { continue };
            ensure!(
                low <= high && (high - low).is_finite(),
                "A range runs from {} to {}. Give two finite values, the lower first.",
                metres(low),
                metres(high)
            );
            *range = given;
        }
        ensure!(
            !is_flux || ranges.iter().flatten().filter(|[low, high]| low == high).count() < 2,
            "No power flows through a point, or in 3-D through a line. Give a single position \
             for one axis at most, and ranges for the rest."
        );
        Ok(self)
    }

    /// Makes a field map give only what the inclusions add to a plane wave on the bare layers.
    /// Its absorbed power stays that of the whole field.
    pub fn scattered(mut self) -> Result<Self> {
        let MonitorKind::FieldMap(area) = &mut self.0 else {
            return Err(Error::Invalid("Only a field map can be of the scattered field.".into()));
        };
        area.scattered = true;
        Ok(self)
    }

    /// Gives the far field of a 3-D scene in these planes through the y axis, in radians from +x
    /// toward +z. They are 0 and π/2 otherwise.
    pub fn azimuths(mut self, azimuths: &[f64]) -> Result<Self> {
        let MonitorKind::CrossSections(_, directions) = &mut self.0 else {
            return Err(Error::Invalid("Only cross-sections have a far field.".into()));
        };
        azimuths.iter().try_for_each(|&azimuth| finite("An azimuth", azimuth).map(drop))?;
        directions.azimuths = Some(azimuths.to_vec());
        Ok(self)
    }

    /// Where and at which frequencies it takes steady fields, if it does.
    pub(crate) fn area(&self) -> Option<&Area> {
        match &self.0 {
            MonitorKind::FieldMap(area)
            | MonitorKind::Flux(area)
            | MonitorKind::AbsorbedPower(area)
            | MonitorKind::DiffractionOrders(area)
            | MonitorKind::CrossSections(area, _) => Some(area),
            MonitorKind::Probe(..) | MonitorKind::Snapshots(_) => None,
        }
    }

    pub(crate) fn is_diffraction_orders(&self) -> bool {
        matches!(self.0, MonitorKind::DiffractionOrders(_))
    }

    pub(crate) fn is_cross_sections(&self) -> bool {
        matches!(self.0, MonitorKind::CrossSections(..))
    }
}

/// The depths that a 1-D grid must reach.
pub(crate) fn probe_depths(monitors: &[Monitor]) -> impl Iterator<Item = f64> {
    monitors.iter().filter_map(|monitor| match monitor.0 {
        MonitorKind::Probe([_, y], _) => Some(y),
        _ => None,
    })
}

/// Whether any monitor takes a spectrum, which is right only once the field has died away.
pub(crate) fn any_steady(monitors: &[Monitor]) -> bool {
    monitors.iter().any(|monitor| monitor.area().is_some())
}

/// The time of the last snapshot.
pub(crate) fn last_snapshot(monitors: &[Monitor]) -> Option<f64> {
    let times = monitors.iter().flat_map(|monitor| match &monitor.0 {
        MonitorKind::Snapshots(frames) => frames.times.as_slice(),
        _ => &[],
    });
    times.copied().reduce(f64::max)
}
