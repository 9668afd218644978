"""3-D runs against closed forms: a dipole in tissue, a plane wave on layers, and Mie's sphere.

`python benchmarks/accuracy_3d.py` gives the same figures on finer cells.
"""

import numpy as np
import pytest
from closed_forms import Mie, dipole_field
from cubes import PULSE, F, cube, dipole_errors, layer_errors, mie_errors, relative, sphere, vectors
from phantom import AIR, IMPEDANCE, QUARTZ, TUMOUR, filled

import thzrs as tz
from thzrs.units import THz, deg, ps, um

both = pytest.mark.parametrize("polarization", ["TE", "TM"])
# These spheres have few cells, to be quick, and the run rightly says so.
coarse = pytest.mark.filterwarnings("ignore:.*(its absorption there|cross-sections) may be off")


def test_a_dipole_in_tissue_has_the_closed_form_from_20_cells_out(within):
    for name, error in dipole_errors(2 * um, 21, F, precision="single").items():
        # A map has the mean of up to four nodes, where a probe has a cubic through them.
        within(error, 0.01 if "probe" in name else 0.015, name)


def test_the_boundary_does_not_reflect_the_near_field_of_a_dipole_on_its_edge(within):
    dipole, low = tz.Dipole(PULSE, (0, 0, 0), (0.6, 0.8, 0)), np.array([0.3, 0.5, 1]) * THz
    scene = tz.Scene(filled(AIR), x=(0, 60 * um), y=(0, 3 * um), z=(0, 3 * um))
    monitors = {"m": tz.FieldMap(low, x=60 * um, y=0, z=0)}
    found = tz.Simulation(scene, dipole, dx=3 * um, monitors=monitors).run(threads=1)["m"]
    exact = [dipole_field(AIR, f, dipole.direction, np.array([60 * um, 0, 0]))[0] for f in low]
    within(relative(vectors(found, "E")[:, 0, 0, 0], exact), 0.02)


@both
def test_an_oblique_wave_on_layers_has_the_transfer_matrixs_r_and_does_not_leak(
    polarization, within
):
    errors = layer_errors(45 * deg, polarization, 8 * um, precision="single")
    within(errors["r"], 4e-3, "r")
    within(errors["leak"], 1e-4, "leak")


@coarse
@pytest.mark.parametrize(
    ("around", "polarization"), [(AIR, "TE"), (QUARTZ, "TM")], ids=["air", "quartz"]
)
def test_a_sphere_has_mies_far_field_in_every_direction(around, polarization, within):
    cosines, weights = np.polynomial.legendre.leggauss(8)
    directions = {"angles": np.arccos(cosines), "azimuths": np.arange(12) * 30 * deg}
    monitors = {"cs": tz.CrossSections(F, **directions)}
    simulation = sphere(TUMOUR, around, 32 * um, 4 * um, polarization, monitors)
    result = simulation.run(precision="single", threads=1)
    for name, error in mie_errors(result, "cs").items():
        within(error, 0.07, name)
    found = result["cs"]
    integral = 2 * np.pi * found.differential.mean(axis=1) @ weights
    within(integral / found.scattering - 1, 0.03, "the far field's power")
    along = np.sum(found.far_field * found.direction, axis=-1)
    within(along / np.abs(found.far_field).max(), 1e-12, "the far field along its direction")


def test_a_small_clear_sphere_has_rayleighs_scattering_and_absorbs_nothing(within):
    low = np.array([0.05, 0.2, 0.5]) * THz
    simulation = sphere(QUARTZ, AIR, 30 * um, 6 * um, "TE", {"cs": tz.CrossSections(low, angles=0)})
    found = simulation.run(precision="single", threads=1)["cs"]
    within(found.scattering / [Mie(QUARTZ, AIR, 30 * um, f).scattering for f in low] - 1, 0.03)
    assert not found.absorption.any()


def test_a_faint_absorption_is_right_in_single_precision_or_is_doubted(within):
    glass = tz.Debye(3.8, sigma=1e-3)
    monitors = {"cs": tz.CrossSections(THz, angles=0), "lost": tz.AbsorbedPower(THz)}
    simulation = sphere(glass, AIR, 30 * um, 6 * um, "TE", monitors)
    with pytest.warns(tz.AccuracyWarning, match="absorption cross-section at 1 THz.*AbsorbedPower"):
        lost = simulation.run(precision="single", threads=1)["lost"].power
    within(2 * IMPEDANCE * lost / Mie(glass, AIR, 30 * um, THz).absorption - 1, 0.1, "the remedy")

    clearer = sphere(tz.Debye(3.8, sigma=0.5), AIR, 30 * um, 6 * um, "TE", monitors)
    result = clearer.run(precision="single", threads=1)
    within(result["cs"].absorption / (2 * IMPEDANCE * result["lost"].power) - 1, 0.03, "by flux")


def test_a_dipole_takes_a_trace_with_noise_an_offset_and_a_drift(within):
    time = np.arange(300) * 0.05 * ps
    cycle = (5 * ps - time) / (0.25 * ps) * np.exp(0.5 - ((time - 5 * ps) / (0.25 * ps)) ** 2 / 2)
    added = np.random.default_rng(0).normal(0.03 + 0.02 * time / time[-1], 0.01)
    dipole, spot = tz.Dipole(tz.Trace(time, cycle + added), (0, 0, 0)), np.array([80 * um, 0, 0])
    scene = tz.Scene(filled(TUMOUR), x=(0, 80 * um), y=(0, 4 * um), z=(0, 4 * um))
    monitors = {"m": tz.FieldMap(F[:2], x=spot[0], y=0, z=0)}
    simulation = tz.Simulation(scene, dipole, dx=3.2 * um, monitors=monitors)
    found = simulation.run(precision="single", threads=1)["m"]
    exact = [dipole_field(TUMOUR, f, dipole.direction, spot)[0] for f in F[:2]]
    within(relative(vectors(found, "E")[:, 0, 0, 0], exact), 0.015)


@pytest.mark.parametrize(
    ("material", "pulse", "monitor", "message"),
    [
        (AIR, "one-sided", tz.FieldMap(THz, z=0), "leaves a charge"),
        (AIR, PULSE, tz.Flux(0.05 * THz), "lost in its near field"),
        (TUMOUR, PULSE, tz.AbsorbedPower(THz), "depends on dx"),
    ],
)
def test_what_a_dipoles_near_field_spoils_is_doubted(material, pulse, monitor, message):
    if pulse == "one-sided":
        time = np.arange(60) * 0.05 * ps
        pulse = tz.Trace(time, np.exp(-(((time - 1.5 * ps) / (0.3 * ps)) ** 2)))
    scene, dipole = cube(filled(material), 12 * um), tz.Dipole(pulse, (0, 0, 0))
    simulation = tz.Simulation(scene, dipole, dx=4 * um, duration=8 * ps, monitors={"m": monitor})
    with pytest.warns(tz.AccuracyWarning) as given:
        simulation.run(threads=1)
    assert any(message in str(warning.message) for warning in given)


def test_the_series_has_rayleighs_limit_and_the_optical_theorem():
    small, eps = Mie(TUMOUR, AIR, 0.1 * um, THz), TUMOUR.permittivity(THz)
    strength = 4 * np.pi * (0.1 * um) ** 3 * (eps - 1) / (eps + 2)
    assert small.absorption == pytest.approx(small.k * strength.imag, rel=1e-3, abs=0)
    scattering = small.k**4 * abs(strength) ** 2 / (6 * np.pi)
    assert small.scattering == pytest.approx(scattering, rel=1e-3, abs=0)
    large = Mie(TUMOUR, AIR, 80 * um, THz)
    forward = large.far_field(np.array([[0.0, 1, 0]]), (0, 0, 0), 0, "TE")[0, 2]
    assert 4 * np.pi / large.k * forward.imag / (
        large.scattering + large.absorption
    ) == pytest.approx(1)


@coarse
def test_a_sphere_in_a_clear_surface_absorbs_the_power_that_is_lost_in_it(within):
    scene = cube(tz.Stack([], backing=QUARTZ), 20 * um, tz.Sphere(TUMOUR, (0, 3 * um, 0), 15 * um))
    monitors = {"cs": tz.CrossSections(F), "lost": tz.AbsorbedPower(F)}
    wave = tz.PlaneWave(PULSE, angle=30 * deg, polarization="TM")
    result = tz.Simulation(scene, wave, dx=5 * um, monitors=monitors).run(threads=1)
    within(result["cs"].absorption / (2 * IMPEDANCE * result["lost"].power) - 1, 0.01)
    assert result["cs"].far_field.shape == (3, 2, 0, 3)
