"""What 3-D shapes do to a wave, and the cells and warnings that they get."""

import dataclasses

import numpy as np
import pytest
from closed_forms import Mie
from phantom import AIR, QUARTZ, TUMOUR, filled

import thzrs as tz
from thzrs.units import THz, mm, um

PULSE = tz.GaussianPulse.covering(0.5 * THz, 1.5 * THz)
F = np.array([0.5, 1, 1.5]) * THz
WAVE, FAR = tz.PlaneWave(PULSE), (-9 * mm, 9 * mm)
SECTIONS = {"cs": tz.CrossSections(F, angles=[0])}


def cube(half, *shapes, around=AIR):
    return tz.Scene(filled(around), **dict.fromkeys("xyz", (-half, half)), inclusions=shapes)


def sections(scene, wave=WAVE, dx=4 * um):
    simulation = tz.Simulation(scene, wave, dx=dx, monitors=SECTIONS, decay=1e-7)
    found = simulation._run_quietly(1, "single", None)["cs"]
    return np.array([found.scattering, found.absorption])


def doubts(scene, source=WAVE, **settings):
    return " ".join(tz.Simulation(scene, source, **settings)._build().warnings())


def test_a_tumour_sphere_of_ten_cells_is_near_mie(within):
    ball = tz.Sphere(TUMOUR, (0.5 * um, 1.6 * um, -1.2 * um), 40 * um)
    series = [Mie(TUMOUR, AIR, ball.radius, f) for f in F]
    exact = np.transpose([(each.scattering, each.absorption) for each in series])
    within(sections(cube(48 * um, ball)) / exact - 1, 0.025)


@pytest.mark.parametrize(
    "plate",
    [
        tz.Box(TUMOUR, FAR, (0, 21.3 * um), FAR),
        tz.Cylinder(TUMOUR, (0, 10.65 * um, 0), 9 * mm, 21.3 * um),
        tz.HeightMap(TUMOUR, FAR, np.zeros((2, 2)), FAR, bottom=21.3 * um),
        tz.LabelVolume([[[1], [0]]], {0: None, 1: TUMOUR}, FAR, (0, 42.6 * um), FAR),
    ],
    ids=lambda shape: type(shape).__name__,
)
def test_a_solid_from_side_to_side_is_a_layer(plate, within):
    box, wave = (
        {"x": (0, 8 * um), "y": (-10 * um, 45 * um)},
        tz.PlaneWave(PULSE, angle=0.5, polarization="TM"),
    )
    drawn = tz.Scene(tz.Stack([]), **box, z=(0, um), inclusions=[plate])
    layer = tz.Scene(tz.Stack([tz.Layer(TUMOUR, 21.3 * um)]), **box)
    grid = {"dx": 4 * um, "dt": 7e-15, "pml_cells": 10, "decay": 1e-7}
    found, flat = (
        tz.Simulation(s, wave, **grid).run(precision="single").response(F).r for s in (drawn, layer)
    )
    within(found - flat, 1e-5)


def test_a_slanted_rod_scatters_alike_when_it_is_turned_with_the_wave(within):
    def rod(axis, polarization):
        shape = tz.Cylinder(TUMOUR, (0, 0, 0), 18 * um, 50 * um, axis=axis)
        return sections(cube(36 * um, shape), tz.PlaneWave(PULSE, polarization=polarization))

    within(rod((1, 2, 3), "TE") / rod((3, 2, 1), "TM") - 1, 0.02)


def test_a_tumour_that_touches_the_surface_needs_no_finer_cells_than_one_below_it():
    stack, side = tz.Stack([], backing=QUARTZ), (-200 * um, 200 * um)

    def cells(depth):
        ball = tz.Sphere(TUMOUR, (0, depth + 50 * um, 0), 50 * um)
        scene = tz.Scene(stack, x=side, y=(-60 * um, 160 * um), z=side, inclusions=[ball])
        return tz.Simulation(scene, WAVE).plan().dx

    assert cells(0) == cells(20 * um)


def test_default_cells_suit_a_curved_film_in_either_polarization():
    ball, core = (tz.Sphere(m, (0, 0, 0), r * um) for m, r in ((TUMOUR, 60), (AIR, 54)))
    assert tz.Simulation(cube(70 * um, ball), WAVE).plan().dx >= 3 * um
    assert tz.Simulation(cube(70 * um, ball, core), WAVE).plan().dx <= 2 * um
    assert "only about 6" in doubts(cube(70 * um, ball, core), dx=5 * um)
    wire = tz.Cylinder(TUMOUR, (0, 0, 0), 2 * um, 100 * um, axis=(1, 1, 1))
    assert "thick" in doubts(cube(70 * um, wire), dx=5 * um)
    assert not doubts(cube(70 * um, ball), dx=5 * um)


def test_cross_sections_get_the_cells_that_their_contrast_needs():
    def simulation(material, radius, **settings):
        scene = cube(1.2 * radius, tz.Sphere(material, (0, 0, 0), radius))
        return tz.Simulation(scene, WAVE, monitors=SECTIONS, **settings)

    dense, faint = (20 * um / simulation(m, 20 * um).plan().dx for m in (TUMOUR, tz.Debye(1.5)))
    assert 8 <= faint < 13 < dense < 30
    assert not simulation(TUMOUR, 20 * um)._build().warnings()
    assert "may be off" in simulation(QUARTZ, 20 * um, dx=8 * um)._build().warnings()[0]


def test_a_shape_beyond_the_range_of_z_is_left_out_with_a_warning():
    scene = cube(50 * um, tz.Sphere(TUMOUR, (0, 0, 90 * um), 20 * um))
    assert "z = 70 µm to 110 µm" in doubts(scene)
    assert tz.Simulation(scene, WAVE).plan().dx == tz.Simulation(cube(50 * um), WAVE).plan().dx


def test_a_plane_wave_warns_of_a_rod_through_the_sides_that_it_enters_by():
    rod = tz.Cylinder(TUMOUR, (0, 0, 0), 20 * um, 9 * mm, axis="x")
    assert "changes along z" in doubts(cube(50 * um, rod))
    assert not doubts(cube(50 * um, dataclasses.replace(rod, axis="z")))
    assert not doubts(cube(50 * um, rod), tz.Dipole(PULSE, (0, -40 * um, 0)))
    with pytest.raises(tz.InputError, match="touches an edge"):
        doubts(cube(50 * um, dataclasses.replace(rod, axis="z")), monitors=SECTIONS)


@pytest.mark.filterwarnings("ignore:The observed order")
def test_a_sweep_stores_3d_runs_and_a_study_brackets_the_series(tmp_path):
    ball = tz.Sphere(QUARTZ, (um, 2 * um, -3 * um), 50 * um)
    simulation = tz.Simulation(cube(60 * um, ball), WAVE, dx=7.5 * um, monitors=SECTIONS)
    options = {"ratio": 1.5, "precision": "single", "store": tmp_path, "threads": 1}
    study = tz.converge(simulation, quantity=lambda result: result["cs"].scattering, **options)
    exact = [Mie(QUARTZ, AIR, ball.radius, f).scattering for f in F]
    assert np.all(np.abs(study.values[-1] - exact) < study.error)
    assert np.all(study.error < 0.1 * study.values[-1])
    (kept,) = tz.sweep([study.results[0].simulation], precision="single", store=tmp_path)
    assert kept.wall_time == study.results[0].wall_time
