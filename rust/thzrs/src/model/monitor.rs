//! What can be recorded during a run, besides the reflected and transmitted traces.

use super::field::Field;
use crate::error::{Error, Result, ensure, finite, metres, positive};

/// Where and at which frequencies steady fields are wanted. `None` is the whole extent.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Area {
    pub frequencies: Vec<f64>,
    pub x: Option<[f64; 2]>,
    pub y: Option<[f64; 2]>,
    pub every: usize,
    /// Whether the field of the bare layers is taken out.
    pub scattered: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum MonitorKind {
    Probe([f64; 2], Option<f64>),
    Snapshots { times: Vec<f64>, every: usize, fields: Vec<Field> },
    Steady { area: Area, flux: bool },
    CrossSections { area: Area, angles: Vec<f64> },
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
    /// fields named it is the one out of the plane.
    pub fn snapshots(times: &[f64], every: usize, fields: &[Field]) -> Result<Self> {
        ensure!(
            every > 0 && !times.is_empty() && times.iter().all(|time| time.is_finite()),
            "Snapshots need one or more finite times, and an `every` of 1 or more."
        );
        let every = every.min(1 << 30);
        Ok(Self(MonitorKind::Snapshots { times: times.to_vec(), every, fields: fields.to_vec() }))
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
        ensure!(!frequencies.is_empty(), "There are no frequencies to record. Give one or more.");
        frequencies.iter().try_for_each(|&f| positive("A frequency", f).map(drop))?;
        for [low, high] in [x, y].into_iter().flatten() {
            ensure!(
                low <= high && (high - low).is_finite(),
                "A range runs from {} to {}. Give two finite values, the lower first.",
                metres(low),
                metres(high)
            );
        }
        let area = Area {
            frequencies: frequencies.to_vec(),
            x,
            y,
            every: every.min(1 << 30),
            scattered: false,
        };
        Ok(Self(MonitorKind::Steady { area, flux: false }))
    }

    /// The mean power that a steady source of unit amplitude would send through a line, toward +y
    /// if the range of y is a single value and toward +x if that of x is. With two true ranges it
    /// is the power that leaves the box. `None` is the extent.
    pub fn flux(frequencies: &[f64], x: Option<[f64; 2]>, y: Option<[f64; 2]>) -> Result<Self> {
        ensure!(
            [x, y].iter().any(|range| range.is_none_or(|[low, high]| low != high)),
            "No power flows through a point. Give a range of x, of y, or of both."
        );
        let mut monitor = Self::field_map(frequencies, x, y, 1)?;
        if let MonitorKind::Steady { flux, .. } = &mut monitor.0 {
            *flux = true;
        }
        Ok(monitor)
    }

    /// Makes a field map give only what the inclusions add to a plane wave on the bare layers.
    /// Its absorbed power stays that of the whole field.
    pub fn scattered(mut self) -> Result<Self> {
        let MonitorKind::Steady { area, flux: false } = &mut self.0 else {
            return Err(Error::Invalid("Only a field map can be of the scattered field.".into()));
        };
        area.scattered = true;
        Ok(self)
    }

    /// What the inclusions scatter and absorb of a plane wave, in lossless layers. In a uniform
    /// medium it also gives the far field at `angles`, in radians from +y toward +x.
    pub fn cross_sections(frequencies: &[f64], angles: &[f64]) -> Result<Self> {
        angles.iter().try_for_each(|&angle| finite("An angle", angle).map(drop))?;
        let MonitorKind::Steady { area, .. } = Self::field_map(frequencies, None, None, 1)?.0
        else {
            unreachable!("a field map is steady");
        };
        Ok(Self(MonitorKind::CrossSections {
            area: Area { scattered: true, ..area },
            angles: angles.to_vec(),
        }))
    }

    /// Where and at which frequencies it takes steady fields, if it does.
    pub(crate) fn area(&self) -> Option<&Area> {
        match &self.0 {
            MonitorKind::Steady { area, .. } | MonitorKind::CrossSections { area, .. } => {
                Some(area)
            }
            _ => None,
        }
    }

    pub(crate) fn is_cross_sections(&self) -> bool {
        matches!(self.0, MonitorKind::CrossSections { .. })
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
        MonitorKind::Snapshots { times, .. } => times.as_slice(),
        _ => &[],
    });
    times.copied().reduce(f64::max)
}
