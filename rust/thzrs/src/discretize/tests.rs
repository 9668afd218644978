//! The raster in three dimensions, on cells of size 1.

use std::f64::consts::{PI, SQRT_2};

use super::raster::Raster;
use super::subpixel::Direction;
use crate::engine::medium_at;
use crate::math::PoleResidue;
use crate::{Inclusion, Medium, Scene, Stack};

const HALF: i32 = 10;
const DIRECTIONS: [Direction; 3] = [Direction::X, Direction::Y, Direction::Z];

fn dense() -> Medium {
    Medium::new(5.0).unwrap()
}

fn scene(inclusions: impl IntoIterator<Item = crate::Result<Inclusion>>) -> Scene {
    let span = [-10.5, 10.5];
    let empty = Scene::new(Stack::default(), span, span).unwrap().z(span).unwrap();
    inclusions.into_iter().map(Result::unwrap).fold(empty, Scene::inclusion)
}

fn at(raster: &Raster, [x, y, z]: [i32; 3], direction: Direction) -> PoleResidue {
    let strip = raster.strip(-f64::from(HALF), 21, [y, z].map(f64::from), direction);
    medium_at(&strip, (x + HALF) as usize).clone()
}

/// The media of all cells, by z, y and x.
fn all(scene: &Scene, direction: Direction) -> Vec<PoleResidue> {
    let raster = Raster::new(scene, 1.0);
    let rows = (-HALF..=HALF).flat_map(|z| (-HALF..=HALF).map(move |y| [y, z].map(f64::from)));
    let strips = rows.map(|row| raster.strip(-f64::from(HALF), 21, row, direction));
    strips.flat_map(|strip| (0..21).map(move |cell| medium_at(&strip, cell).clone())).collect()
}

/// Maxwell Garnett's formula for a cell that a lossless guest half fills, where n² is `across`.
fn half_full(host: f64, guest: f64, across: f64) -> f64 {
    let odds = (guest / host).powf(0.35) * across / (1.0 - across);
    host + 0.5 * (guest - host) / (1.0 + 0.5 * odds / (1.0 + odds) * (guest / host - 1.0))
}

#[test]
fn cells_add_up_to_the_volume_of_each_shape() {
    // At this contrast every mean is the arithmetic one.
    let faint = || Medium::new(1.0 + 1e-6).unwrap();
    let (center, span) = ([0.3, -0.2, 0.45], [-3.3, 4.1]);
    let rod = |axis| (Inclusion::cylinder(faint(), center, 3.2, 9.7, axis), PI * 10.24 * 9.7, 1e-3);
    let peak = [5.0, 5.0, 5.0, 5.0, -1.0, 5.0, 5.0, 5.0, 5.0];
    let labels = [0, 1, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0];
    let cases = [
        (Inclusion::sphere(faint(), center, 8.4), 4.0 / 3.0 * PI * 8.4f64.powi(3), 3e-4),
        (Inclusion::sphere(faint(), center, 0.6), 4.0 / 3.0 * PI * 0.216, 5e-3),
        (Inclusion::ellipsoid(faint(), center, [9.0, 3.0, 5.0], [0.6, 1.1, 0.4]), 180.0 * PI, 3e-4),
        rod([1.0, 0.0, 0.0]),
        rod([0.0, 1.0, 0.0]),
        rod([0.0, 0.0, -2.0]),
        rod([1.0, -2.0, 0.7]),
        (Inclusion::cuboid(faint(), span, [0.1, 0.35], span), 7.4 * 7.4 * 0.25, 2e-6),
        (Inclusion::volume(vec![faint()], &labels, [2, 3], [span; 3]), 0.5 * 7.4f64.powi(3), 2e-6),
        (
            Inclusion::height_map(faint(), &[-6.2, 0.3, 7.1], &peak, &[-5.1, 1.2, 4.4], Some(5.0)),
            6.0 * 13.3 * 9.5 / 4.0,
            1e-3,
        ),
    ];
    for (number, (shape, volume, tolerance)) in cases.into_iter().enumerate() {
        let media = all(&scene([shape]), DIRECTIONS[number % 3]);
        let found = media.iter().map(|medium| medium.constant - 1.0).sum::<f64>() / 1e-6;
        assert!((found / volume - 1.0).abs() < tolerance, "{number}: {found} for {volume}");
    }
}

#[test]
fn a_film_along_the_grid_has_the_harmonic_mean_across_it_and_the_mean_along_it() {
    for normal in 0..3 {
        let [x, y, z] = [0, 1, 2].map(|k| if k == normal { [0.1, 0.35] } else { [-5.0, 5.0] });
        let [center, axis] =
            [0.225, 1.0].map(|size| [0, 1, 2].map(|k| size * f64::from(k == normal)));
        let disc = Inclusion::cylinder(dense(), center, 5.0, 0.25, axis);
        for film in [Inclusion::cuboid(dense(), x, y, z), disc] {
            let scene = scene([film]);
            for (axis, direction) in DIRECTIONS.into_iter().enumerate() {
                let seen = at(&Raster::new(&scene, 1.0), [0; 3], direction).constant;
                assert!((seen - if axis == normal { 1.25 } else { 2.0 }).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn a_slanted_face_has_its_own_normal() {
    // The plane 2x + 3y + 6z = 0 halves the cell at the origin.
    let (normal, corners) = ([2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0], [-20.0, 20.0]);
    let depths = corners.map(|z| corners.map(|x| -(2.0 * x + 6.0 * z) / 3.0));
    let map =
        scene([Inclusion::height_map(dense(), &corners, depths.as_flattened(), &corners, None)]);
    let grain = scene([Inclusion::cylinder(dense(), normal.map(|n| 3.0 * n), 2.0, 6.0, normal)]);
    for (n, direction) in normal.into_iter().zip(DIRECTIONS) {
        let seen = |scene| at(&Raster::new(scene, 1.0), [0; 3], direction).constant;
        let squared = n * n;
        for (scene, exact) in
            [(&map, 3.0 - squared * 4.0 / 3.0), (&grain, half_full(1.0, 5.0, squared))]
        {
            assert!((seen(scene) / exact - 1.0).abs() < 0.03, "{} for {exact}", seen(scene));
        }
    }
}

#[test]
fn a_bubble_is_the_guest_of_the_sphere_that_it_is_drawn_in() {
    // Its face passes through the cell at x = y = `at`.
    let ball = |medium, at: f64, reach: f64| {
        Inclusion::sphere(medium, [at - reach, at - reach, 0.0], SQRT_2 * reach)
    };
    let hollow = scene([ball(dense(), 0.0, 30.0), ball(Medium::air(), -2.0, 20.0)]);
    let seen = |x| at(&Raster::new(&hollow, 1.0), [x, x, 0], Direction::X).constant;
    // Half of each cell is filled, and n² is a half.
    assert!((seen(0) - half_full(1.0, 5.0, 0.5)).abs() < 0.1);
    assert!((seen(-2) - half_full(5.0, 1.0, 0.5)).abs() < 0.1);
}

#[test]
fn a_mirrored_scene_has_mirrored_media_that_are_passive() {
    let tissue = Medium::new(3.0).unwrap().pole(55.0, 10.0).unwrap().pole(5.0, 0.1).unwrap();
    let line = Medium::new(2.0).unwrap().lorentz(0.5, 0.1, 0.01).unwrap();
    let (points, bumps) = ([-7.3, 0.0, 7.3], [3.1, 4.7, 3.1, 2.2, 6.4, 2.2, 3.1, 4.7, 3.1]);
    let labels = [0, 1, 0, 2, 0, 2, 1, 1, 1, 0, 2, 0, 0, 1, 0, 2, 0, 2];
    let media = vec![line.clone(), dense()];
    let scene = scene([
        Inclusion::height_map(dense(), &points, &bumps, &points, None),
        Inclusion::ellipsoid(tissue.clone(), [0.0, 0.3, 0.0], [7.3, 5.0, 6.5], [0.0; 3]),
        Inclusion::cylinder(line, [0.0, -2.2, 0.0], 1.7, 17.0, [1.0, 0.0, 0.0]),
        Inclusion::circle(tissue, [0.0, -7.0], 1.3),
        Inclusion::volume(media, &labels, [2, 3], [[-2.2, 2.2], [1.0, 8.3], [-3.4, 3.4]]),
    ]);
    for direction in DIRECTIONS {
        let media = all(&scene, direction);
        for (cell, medium) in media.iter().enumerate() {
            let [x, y, z] = [cell % 21, cell / 21 % 21, cell / 441];
            assert!(medium.constant > 1.0 - 1e-12);
            for omega in [0.03, 0.6, 20.0] {
                let eps = medium.at(omega);
                assert!(eps.im >= 0.0);
                for image in [20 - x + 21 * y + 441 * z, x + 21 * y + 441 * (20 - z)] {
                    assert!((media[image].at(omega) / eps - 1.0).norm() < 1e-9, "{x} {y} {z}");
                }
            }
        }
    }
}
