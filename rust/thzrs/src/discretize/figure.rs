//! An inclusion as the raster draws it: how finely, and whether as a guest of what lies around it.

use std::f64::consts::TAU;

use super::subpixel::Coat;
use crate::constants::LIGHT_SPEED;
use crate::model::{Bounds, Inclusion, Medium, Scene, Shape, Solid};

/// Slices to a cell, where a 2-D outline slants or curves.
const SLICES: usize = 32;

pub(super) struct Figure<'a> {
    pub solid: &'a Solid,
    pub bounds: Bounds,
    pub coats: Vec<Coat>,
    /// The pieces that a cell is cut into along y and along z, where a face slants or curves.
    pub slices: usize,
    pub sheets: usize,
}

impl Figure<'_> {
    pub fn meets(&self, depths: [f64; 2], breadth: [f64; 2]) -> bool {
        let overlap = |own: [f64; 2], [from, to]: [f64; 2]| own[0] < to && own[1] > from;
        overlap(self.bounds[1], depths) && overlap(self.bounds[2], breadth)
    }
}

fn slices_and_sheets(solid: &Solid, dx: f64) -> [usize; 2] {
    match solid {
        Solid::Round(round) if round.least_radius() < 1.5 * dx => [16; 2],
        Solid::Round(round) if round.least_radius() < 3.5 * dx => [8; 2],
        Solid::Round(round) if round.least_radius() < 10.0 * dx => [6; 2],
        Solid::Round(_) => [4; 2],
        Solid::HeightMap(_) => [16, 3],
        _ => [SLICES, 1],
    }
}

/// Whether a medium of an inclusion is smoothed as a grain in its surroundings.
///
/// An interface from side to side has no inside. And a grain carries little current along its
/// face, which is where a thin sheet or wire has it all: that of a conductor would be cut.
fn is_guest(scene: &Scene, one: &Inclusion, medium: &Medium, dx: f64) -> bool {
    let [left, right] = one.outline()[0];
    // At 300 cells to the wavelength in air, which is within the usual bands.
    let conducts = medium.0.at(TAU * LIGHT_SPEED / (300.0 * dx)).norm() > 200.0;
    match &one.solid {
        _ if scene.z.is_none() => false,
        Solid::HeightMap(_) => false,
        Solid::Extruded(Shape::Polygon(_)) if left <= scene.x[0] && right >= scene.x[1] => false,
        Solid::Extruded(Shape::Ellipse { radii: [a, b], .. }) => !conducts || a.min(*b) > 2.0 * dx,
        Solid::Round(round) => {
            let is_stout = round.radii.iter().all(|&radius| radius < 4.0 * round.least_radius());
            round.least_radius() > 2.0 * dx || (is_stout && !conducts)
        }
        _ => !conducts,
    }
}

/// The scene's inclusions, in their order. `number` gives each medium its number.
pub(super) fn figures(
    scene: &Scene,
    dx: f64,
    mut number: impl FnMut(&Medium) -> u32,
) -> Vec<Figure<'_>> {
    let mut ranked = 0;
    let mut figures = Vec::new();
    for one in &scene.inclusions {
        // Of a picture's media, the one in the smaller bounds is the guest.
        let size = |&bounds: &Bounds| -> f64 {
            scene.within(bounds).map_or(0.0, |own| own.iter().map(|[a, b]| b - a).product())
        };
        let sizes: Vec<f64> = one.bounds.iter().map(size).collect();
        let coat = |(medium, own): (&Medium, &f64)| {
            let larger = sizes.iter().filter(|&&other| other > own * (1.0 + 1e-9)).count() as u32;
            let rank = if is_guest(scene, one, medium, dx) { ranked + 1 + larger } else { 0 };
            Coat { medium: number(medium), rank }
        };
        let coats = one.media.iter().zip(&sizes).map(coat).collect();
        let [slices, sheets] = slices_and_sheets(&one.solid, dx);
        figures.push(Figure { solid: &one.solid, bounds: one.outline(), coats, slices, sheets });
        ranked += one.media.len() as u32;
    }
    figures
}
