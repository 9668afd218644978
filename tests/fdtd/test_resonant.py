"""Lorentz, Drude and Cole–Cole media on the grid, against tmm and the series for a cylinder."""

import re
from dataclasses import replace

import numpy as np
import pytest
from phantom import LIGHT, LOW, error
from resonant import CRYSTAL, DOPED, EVERYTHING, SKIN, permittivity
from scipy.special import h1vp, hankel1, jv, jvp

import thzrs as tz
from thzrs.units import GHz, THz, deg, ps, um

F = np.concatenate([np.linspace(0.2, 3, 57), np.linspace(0.5, 0.56, 7), [1.36, 1.37, 1.38]]) * THz
FILMS = {
    "crystal": tz.Layer(CRYSTAL, 103 * um),
    "doped": tz.Layer(DOPED, 31 * um),
    "skin": tz.Layer(SKIN, 103 * um),
}
both = pytest.mark.parametrize("polarization", ["TE", "TM"])
films = pytest.mark.parametrize("film", FILMS.values(), ids=FILMS)


def lit(film, polarization, degrees, dimensions, **settings):
    structure = tz.Stack([film])
    if dimensions == 2:
        structure = tz.Scene(structure, x=(0, 20 * um), y=(-20 * um, film.thickness + 20 * um))
    wave = tz.PlaneWave(LOW, angle=degrees * deg, polarization=polarization)
    return tz.Simulation(structure, wave, **settings)


@both
@films
@pytest.mark.parametrize(("dimensions", "degrees"), [(1, 0), (1, 60), (2, 60)])
def test_a_film_on_default_settings_matches_tmm(film, polarization, dimensions, degrees, within):
    within(error(lit(film, polarization, degrees, dimensions).run(threads=1), F), 1e-2)


@both
@films
def test_the_error_falls_as_the_square_of_the_cell(film, polarization, within):
    # The faces lie at the same place in their cells on each grid.
    cells = round(film.thickness / (2 * um))
    runs = (lit(film, polarization, 45, 1, dx=film.thickness / (k * cells)).run() for k in (1, 4))
    coarse, fine = (error(result, F).max() for result in runs)
    within(np.log(coarse / fine) / np.log(4) - 2, 0.15)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_all_kinds_of_pole_in_one_medium(precision, within):
    within(error(lit(tz.Layer(EVERYTHING, 23 * um), "TM", 50, 2).run(precision=precision), F), 5e-3)


def test_a_weak_sharp_line_is_followed_until_it_has_rung_out(within):
    line = tz.LorentzPole(2e-4, 1.5 * THz, 1.5 * GHz)
    f = line.frequency + np.linspace(-3, 3, 25) * line.width
    result = lit(tz.Layer(tz.Medium(2.0, [line]), 60 * um), "TE", 0, 1, decay=1e-7).run()
    assert np.ptp(np.abs(result.response(f).r)) > 0.015
    within(error(result, f), 3e-3)


def test_a_run_that_is_too_short_or_too_coarse_for_a_line_says_so():
    film = tz.Layer(tz.Medium(2.0, [tz.LorentzPole(2e-4, 1.5 * THz, 1.5 * GHz)]), 60 * um)
    with pytest.warns(tz.AccuracyWarning, match="Lengthen the duration"):
        lit(film, "TE", 0, 1, duration=40 * ps).run()
    with pytest.warns(tz.AccuracyWarning, match="move the line"):
        lit(film, "TE", 0, 1, dx=3 * um).run()


def test_a_line_with_no_width_needs_a_duration():
    film = tz.Layer(tz.Medium(2.0, [tz.LorentzPole(0.1, 1 * THz, 0)]), 60 * um)
    with pytest.raises(tz.InputError, match="rings for too long"):
        lit(film, "TE", 0, 1).run()


def test_no_pole_shortens_the_time_step():
    fast = tz.Medium(1.0, [tz.LorentzPole(2, 3000 * THz, 0), tz.DrudePole(2000 * THz, 0.03 * ps)])
    steps = [
        lit(tz.Layer(m, 9 * um), "TM", 0, 2, dx=um).plan().dt for m in (fast, SKIN, tz.Debye(1))
    ]
    assert len(set(steps)) == 1


def cross_sections(medium, radius, f, polarization):
    """Scattering and absorption (m) from the series."""
    n, size, m = np.sqrt(permittivity(medium, f)), 2 * np.pi * f / LIGHT * radius, np.c_[-12:13]
    inner, slope = jv(m, n * size), jvp(m, n * size) * (n if polarization == "TE" else 1 / n)
    b = (inner * jvp(m, size) - slope * jv(m, size)) / (
        inner * h1vp(m, size) - slope * hankel1(m, size)
    )
    scattering = 4 * radius / size * np.sum(np.abs(b) ** 2, axis=0)
    return scattering, 4 * radius / size * np.sum(b.real, axis=0) - scattering


def rod(medium, radius, f, polarization, **settings):
    span, disc = (-1.2 * radius, 1.2 * radius), tz.Circle(medium, (0, 0), radius)
    scene = tz.Scene(tz.Stack([]), x=span, y=span, inclusions=[disc])
    wave = tz.PlaneWave(tz.GaussianPulse.covering(0.5 * THz, 2 * THz), polarization=polarization)
    return tz.Simulation(scene, wave, monitors={"c": tz.CrossSections(f)}, **settings)


def cylinder(medium, radius, f, polarization, **settings):
    """The relative errors of the two cross-sections."""
    found = rod(medium, radius, f, polarization, **settings).run()["c"]
    return (
        np.array([found.scattering, found.absorption])
        / cross_sections(medium, radius, f, polarization)
        - 1
    )


@both
def test_a_resonant_cylinder_has_the_cross_sections_of_the_series(polarization, within):
    medium = tz.Medium(2.5, [tz.LorentzPole(0.3, 1 * THz, 100 * GHz)])
    within(cylinder(medium, 50 * um, np.linspace(0.6, 1.6, 21) * THz, polarization), 0.02)


@pytest.mark.filterwarnings("ignore:.*its absorption there may be off")
def test_a_cylinder_with_negative_permittivity_has_no_false_resonance(within):
    f, plasma = np.linspace(0.6, 1.8, 25) * THz, tz.Medium(1, [tz.DrudePole(2 * THz, 0.5 * ps)])
    assert permittivity(plasma, f).real.max() < 0
    within(cylinder(plasma, 30 * um, f, "TM"), 0.02)


def test_the_skin_at_a_strong_line_gets_small_cells_or_a_warning(within):
    line, f = tz.LorentzPole(6, 0.8 * THz, 80 * GHz), np.array([0.8, 0.84]) * THz
    strong = tz.Medium(2.5, [line])
    within(cylinder(replace(strong, poles=[replace(line, delta_eps=1.5)]), 30 * um, f, "TM"), 0.02)
    for medium in (strong, tz.Debye(11.7, sigma=2000)):
        with pytest.warns(tz.AccuracyWarning, match="thin skin") as said:
            error = np.abs(cylinder(medium, 30 * um, f, "TM", dx=2 * um)).max()
        assert 0.02 < error < int(re.search(r"up to (\d+) %", str(said[0].message))[1]) / 100
    # The default cells stop at a quarter of their usual size, where this is 4.6 % off.
    assert "thin skin" in rod(strong, 30 * um, f, "TM")._build().warnings()[0]


def test_a_cole_cole_term_is_doubted_where_its_poles_have_left_it():
    medium = tz.Medium(3.0, [tz.ColeColePole(40, 10 * ps, alpha=0.4)])
    stack = tz.Stack([], backing=medium)
    wave = tz.PlaneWave(tz.GaussianPulse.covering(0.2 * THz, 2 * THz))
    result, low = tz.Simulation(stack, wave).run(), 1 * GHz
    assert abs(result.response(0.2 * THz).r - stack.response(0.2 * THz).r) < 2e-3
    with pytest.warns(tz.AccuracyWarning, match="Cole–Cole.* At 1 GHz"):
        r = result.response(low).r
    assert abs(((1 - r) / (1 + r)) ** 2 / permittivity(medium, low) - 1) > 0.005
