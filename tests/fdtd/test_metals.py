"""Metals as a surface impedance, against Fresnel's formulas and the series for a cylinder."""

from pathlib import Path

import numpy as np
import pytest
import tmm
from scipy.special import h1vp, hankel1, jv, jve, jvp

import thzrs as tz
from thzrs.units import THz, deg, ps, um

LIGHT, F = 299_792_458.0, np.array([0.5, 1, 1.8]) * THz
GOLD, GLASS = tz.Debye(1, sigma=4e7), tz.Debye(3.8)
DRUDE_GOLD = tz.Medium(1, [tz.DrudePole(2180 * THz, 0.025 * ps)])
PULSE = tz.GaussianPulse.covering(0.4 * THz, 2 * THz)


def by_tmm(stack, wave, part):
    media = [stack.ambient, *(layer.material for layer in stack.layers), stack.backing]
    depths = [np.inf, *(layer.thickness for layer in stack.layers), np.inf]
    kind = "s" if wave.polarization == "TE" else "p"
    solved = (
        tmm.coh_tmm(kind, [each.index(f) for each in media], depths, wave.angle, LIGHT / f)
        for f in F
    )
    return np.array([each[part] for each in solved])


@pytest.mark.parametrize("dimensions", [1, 2])
@pytest.mark.parametrize(("metal", "angle", "kind"), [(GOLD, 0, "TE"), (DRUDE_GOLD, 50, "TM")])
def test_a_coated_mirror_loses_what_it_should(dimensions, metal, angle, kind, within):
    stack = tz.Stack([tz.Layer(GLASS, 21.37 * um)], backing=metal)
    wave = tz.PlaneWave(PULSE, angle=angle * deg, polarization=kind)
    scene = tz.Scene(stack, x=(-5 * um, 5 * um), y=(-10 * um, 30 * um))
    found = tz.Simulation([stack, scene][dimensions - 1], wave).run().response(F)
    loss = 1 - by_tmm(stack, wave, "R")
    within((1 - found.reflectance) / loss - 1, 0.03)
    within(found.transmittance / loss - 1, 0.03)


def test_a_perfect_conductor_loses_nothing_on_coarse_cells():
    stack = tz.Stack([], backing=tz.Debye(1, sigma=1e15))
    found = tz.Simulation(stack, tz.PlaneWave(PULSE), dx=5 * um).run().response(F)
    assert found.r == pytest.approx(-1, abs=2e-5)


def test_a_film_thinner_than_its_skin_still_transmits(within):
    stack, wave = tz.Stack([tz.Layer(GOLD, 0.01 * um)]), tz.PlaneWave(PULSE)
    found = tz.Simulation(stack, wave, dx=2 * um).run().response(F)
    within(found.t / by_tmm(stack, wave, "t") - 1, 0.01)


@pytest.mark.filterwarnings("ignore:.*moves its face")
def test_a_thin_arm_of_a_thick_metal_shape_still_blocks_the_wave():
    corners = np.array([(-99, 0.3), (99, 0.3), (99, 20), (9, 20), (9, 0.6), (-99, 0.6)]) * um
    scene = tz.Scene(
        tz.Stack([]),
        x=(-20 * um, 20 * um),
        y=(-5 * um, 25 * um),
        inclusions=[tz.Polygon(GOLD, corners)],
    )
    under = {"under": tz.Probe((-10 * um, 10 * um))}
    result = tz.Simulation(scene, tz.PlaneWave(PULSE), dx=0.9 * um, monitors=under).run()
    assert np.abs(result["under"]["Ez"]).max() < 2e-3


@pytest.mark.filterwarnings("ignore:.*moves its face")
@pytest.mark.parametrize("kind", ["TE", "TM"])
def test_a_gold_cylinder_has_the_cross_sections_of_the_series(kind, within):
    radius, span = 30.4 * um, (-36 * um, 36 * um)
    scene = tz.Scene(tz.Stack([]), x=span, y=span, inclusions=[tz.Circle(GOLD, (0, 0), radius)])
    wave, monitors = tz.PlaneWave(PULSE, polarization=kind), {"c": tz.CrossSections(F, angles=[0])}
    found = tz.Simulation(scene, wave, dx=1.25 * um, monitors=monitors).run(precision="single")["c"]

    m, size, n = np.arange(-12, 13)[:, None], 2 * np.pi * F * radius / LIGHT, GOLD.index(F)
    inner = jve(m, n * size)
    slope = (jve(m - 1, n * size) - jve(m + 1, n * size)) / 2 * (n if kind == "TE" else 1 / n)
    b = (inner * jvp(m, size) - slope * jv(m, size)) / (
        inner * h1vp(m, size) - slope * hankel1(m, size)
    )
    scattering, extinction = 4 * radius / size * np.sum([np.abs(b) ** 2, b.real], axis=1)
    within(found.scattering / scattering - 1, 0.04)
    within(found.absorption / (extinction - scattering) - 1, 0.04)


@pytest.mark.filterwarnings("ignore:.*moves its face")
def test_a_mirror_in_three_dimensions_loses_what_it_should(within):
    stack, wave, narrow = tz.Stack([], backing=GOLD), tz.PlaneWave(PULSE), (-4 * um, 4 * um)
    scene = tz.Scene(stack, x=narrow, y=(-8 * um, 8 * um), z=narrow)
    found = tz.Simulation(scene, wave, dx=4 * um, pml_cells=8).run().response(F)
    within((1 - found.reflectance) / (1 - by_tmm(stack, wave, "R")) - 1, 0.03)


def interrupted():
    scene = tz.Scene(tz.Stack([], backing=GOLD), x=(0, 4 * um), y=(-4 * um, 4 * um))
    return tz.Simulation(scene, tz.PlaneWave(PULSE), dx=4 * um, pml_cells=8, duration=6 * ps)


@pytest.mark.parametrize(("name", "share"), [("plain_metal", 0.02), ("surface_impedance", 1)])
def test_a_checkpoint_resumes_with_the_metal_that_it_began_with(name, share, tmp_path):
    kept = Path(__file__).with_name(f"checkpoint_v2_{name}.bin")
    (tmp_path / "run").write_bytes(kept.read_bytes())
    loss = 1 - interrupted().run(checkpoint=tmp_path / "run").response(F[1]).reflectance
    assert loss / (1 - abs(tz.Stack([], backing=GOLD).response(F[1]).r) ** 2) == pytest.approx(
        share, abs=0.06
    )
