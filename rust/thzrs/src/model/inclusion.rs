//! Shapes of other media inside a scene.

use super::height_map::HeightMap;
use super::medium::Medium;
use super::round::Round;
use super::shape::Shape;
use super::solid::{Bounds, Solid};
use crate::error::{Result, ensure, finite, interval, positive};

/// A region of a [`Scene`](crate::Scene) with a medium of its own. Lengths are in metres, and
/// points are `[x, y]` or `[x, y, z]`.
///
/// In a scene with a range of z, a 2-D shape runs along z without end. A 3-D shape needs such a
/// scene.
#[derive(Debug, Clone, PartialEq)]
pub struct Inclusion {
    pub(crate) solid: Solid,
    pub(crate) media: Vec<Medium>,
    /// What each medium lies within.
    pub(crate) bounds: Vec<Bounds>,
}

fn check_center_and_radii(center: &[f64], radii: &[f64]) -> Result<()> {
    center.iter().try_for_each(|&part| finite("A coordinate of the centre", part).map(drop))?;
    radii.iter().try_for_each(|&radius| positive("A radius", radius).map(drop))
}

fn corners(x: [f64; 2], y: [f64; 2]) -> Result<[[f64; 2]; 4]> {
    let ([left, right], [top, bottom]) = (interval("x", x)?, interval("y", y)?);
    Ok([[left, top], [right, top], [right, bottom], [left, bottom]])
}

impl Inclusion {
    fn new(solid: Solid, media: Vec<Medium>) -> Self {
        Self { bounds: solid.bounds_by_medium(), solid, media }
    }

    /// What it lies within.
    pub(crate) fn outline(&self) -> Bounds {
        self.solid.bounds()
    }

    /// A disc: the cross-section of a cylinder.
    pub fn circle(medium: Medium, center: [f64; 2], radius: f64) -> Result<Self> {
        Self::ellipse(medium, center, [radius; 2], 0.0)
    }

    /// An ellipse whose first radius is turned by `angle` radians from +x toward +y.
    pub fn ellipse(medium: Medium, center: [f64; 2], radii: [f64; 2], angle: f64) -> Result<Self> {
        check_center_and_radii(&center, &radii)?;
        let shape = Shape::Ellipse { center, radii, angle: finite("The angle", angle)? };
        Ok(Self::new(Solid::Extruded(shape), vec![medium]))
    }

    /// A rectangle over a range of x and one of y.
    pub fn rectangle(medium: Medium, x: [f64; 2], y: [f64; 2]) -> Result<Self> {
        Self::polygon(medium, &corners(x, y)?)
    }

    /// A polygon. Where its outline crosses itself, the even-odd rule says what is inside.
    pub fn polygon(medium: Medium, vertices: &[[f64; 2]]) -> Result<Self> {
        ensure!(
            vertices.len() >= 3 && vertices.as_flattened().iter().all(|value| value.is_finite()),
            "A polygon needs three or more finite vertices. Check its points."
        );
        Ok(Self::new(Solid::Extruded(Shape::Polygon(vertices.into())), vec![medium]))
    }

    /// A picture stretched over a range of x and one of y.
    ///
    /// `labels` holds rows of `columns` pixels, from the least y on. A label is an index into
    /// `media`; one past the end of `media` leaves what lies under the pixel.
    pub fn image(
        media: Vec<Medium>,
        labels: &[u16],
        columns: usize,
        x: [f64; 2],
        y: [f64; 2],
    ) -> Result<Self> {
        ensure!(
            !labels.is_empty() && labels.len().is_multiple_of(columns),
            "{} labels do not make whole rows of {columns}. Check the image's shape.",
            labels.len()
        );
        let (x, y) = (interval("x", x)?, interval("y", y)?);
        let shape = Shape::Image { x, y, columns, labels: labels.into(), media: media.len() };
        Ok(Self::new(Solid::Extruded(shape), media))
    }

    /// A sphere.
    pub fn sphere(medium: Medium, center: [f64; 3], radius: f64) -> Result<Self> {
        Self::ellipsoid(medium, center, [radius; 3], [0.0; 3])
    }

    /// An ellipsoid whose radii lie along x, y and z until it is turned.
    ///
    /// `angles` is `[angle, azimuth, roll]`, in radians. It is first rolled from +y toward +z, then
    /// turned by the angle from +x toward +y, and last by the azimuth from +x toward +z.
    pub fn ellipsoid(
        medium: Medium,
        center: [f64; 3],
        radii: [f64; 3],
        angles: [f64; 3],
    ) -> Result<Self> {
        check_center_and_radii(&center, &radii)?;
        angles.iter().try_for_each(|&angle| finite("An angle", angle).map(drop))?;
        Ok(Self::new(Solid::Round(Round::ellipsoid(center, radii, angles)), vec![medium]))
    }

    /// A box over a range of x, one of y and one of z.
    pub fn cuboid(medium: Medium, x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Result<Self> {
        let shapes = [Shape::Polygon(corners(x, y)?.into())].into();
        Ok(Self::new(Solid::Slabs { z: interval("z", z)?, shapes }, vec![medium]))
    }

    /// A round cylinder with flat ends, which runs along the direction `axis`.
    pub fn cylinder(
        medium: Medium,
        center: [f64; 3],
        radius: f64,
        length: f64,
        axis: [f64; 3],
    ) -> Result<Self> {
        check_center_and_radii(&center, &[radius])?;
        ensure!(
            axis.iter().all(|part| part.is_finite()) && axis != [0.0; 3],
            "The axis {axis:?} has no direction. Give three finite numbers that are not all 0."
        );
        let round = Round::cylinder(center, radius, positive("length", length)?, axis);
        Ok(Self::new(Solid::Round(round), vec![medium]))
    }

    /// A medium under an interface that has the depths `y` on a grid of rising `x` and `z`.
    ///
    /// `y` holds a row along x for each z. The interface is bilinear between its points, and level
    /// beyond them. The medium reaches down to the depth `bottom`, or else without end.
    pub fn height_map(
        medium: Medium,
        x: &[f64],
        y: &[f64],
        z: &[f64],
        bottom: Option<f64>,
    ) -> Result<Self> {
        let rises = |values: &[f64]| {
            values.is_sorted() && values.len() > 1 && values[0] < values[values.len() - 1]
        };
        ensure!(
            rises(x) && rises(z) && x.len().checked_mul(z.len()) == Some(y.len()),
            "A height map has {} values of x, {} of z and {} depths. Give two or more of x and of \
             z, in rising order, and one depth for each pair.",
            x.len(),
            z.len(),
            y.len()
        );
        ensure!(
            x.iter().chain(y).chain(z).all(|value| value.abs() <= 1e3),
            "A point of a height map is not finite, or is past 1000 m. Give them all in metres."
        );
        let map = HeightMap::new(x, y, z, bottom);
        ensure!(
            map.bottom >= map.relief[1] && map.bottom.is_finite(),
            "The bottom of a height map is above its deepest point. Give a greater depth, or none."
        );
        Ok(Self::new(Solid::HeightMap(map), vec![medium]))
    }

    /// Pictures that lie side by side along z, stretched over a range of x, one of y and one of z.
    ///
    /// `labels` holds one picture after another, from the least z on. Each has `rows` rows of
    /// `columns` pixels, and is read as in [`Inclusion::image`].
    pub fn volume(
        media: Vec<Medium>,
        labels: &[u16],
        [rows, columns]: [usize; 2],
        [x, y, z]: [[f64; 2]; 3],
    ) -> Result<Self> {
        let pixels = rows.saturating_mul(columns);
        ensure!(
            !labels.is_empty() && labels.len().is_multiple_of(pixels),
            "{} labels do not make whole pictures of {rows} by {columns}. Check the volume's shape.",
            labels.len()
        );
        let (x, y, z) = (interval("x", x)?, interval("y", y)?, interval("z", z)?);
        let picture =
            |own: &[u16]| Shape::Image { x, y, columns, labels: own.into(), media: media.len() };
        Ok(Self::new(
            Solid::Slabs { z, shapes: labels.chunks(pixels).map(picture).collect() },
            media,
        ))
    }
}
