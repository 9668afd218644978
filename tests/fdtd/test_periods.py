"""Periodic scenes, against coupled waves, flat layers and their own shifted copies."""

import dataclasses

import coupled_waves
import numpy as np
import pytest
from phantom import WATER, reference
from stored import GLASS, contents, write_checkpoint

import thzrs as tz
from thzrs.cli import main
from thzrs.units import THz, deg, ps, um

PULSE = tz.GaussianPulse.covering(0.8 * THz, 3.2 * THz)
# The first orders travel in the glass from 1.26 THz on, and in the air from 2.46 THz.
PERIOD, RIDGE, HEIGHT = 122 * um, (20.3 * um, 71 * um), 30 * um
F = np.array([0.9, 1.6, 2.1, 2.9]) * THz


def grating(ridge=RIDGE, **changes):
    scene = {"x": (0, PERIOD), "y": (-10 * um, HEIGHT + 10 * um), "periodic": "x"}
    scene["inclusions"] = [tz.Rectangle(WATER, ridge, (0, HEIGHT))]
    air = tz.Layer(tz.Debye(1.0), HEIGHT)
    return tz.Scene(tz.Stack([air], backing=GLASS), **scene | changes)


def exact(frequency, polarization, most):
    pieces = [(RIDGE[1] - PERIOD, RIDGE[0], 1), (*RIDGE, complex(WATER.permittivity(frequency)))]
    orders, r, *powers = coupled_waves.grating(
        frequency, PERIOD, [(HEIGHT, pieces)], 3.8, polarization
    )
    return r, *(power[abs(orders) <= most] for power in powers)


def lit(scene, polarization="TE", pulse=PULSE, **settings):
    settings = {"dx": 4 * um, "decay": 1e-7, "monitors": {"o": tz.DiffractionOrders(F)}} | settings
    return tz.Simulation(scene, tz.PlaneWave(pulse, polarization=polarization), **settings)


@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_the_coupled_waves_give_flat_layers_and_conserve_power(polarization):
    slab = [(HEIGHT, [(0, PERIOD, complex(WATER.permittivity(2 * THz)))])]
    found = coupled_waves.grating(2 * THz, PERIOD, slab, 3.8, polarization, most=3)
    stack = tz.Stack([tz.Layer(WATER, HEIGHT)], backing=GLASS)
    assert found[1] == pytest.approx(reference(stack, [2 * THz], 0, "TE")[0])
    assert found[3].sum() == pytest.approx(reference(stack, [2 * THz], 0, "TE", "T")[0])
    clear = [(HEIGHT, [(0, 50 * um, 6.0), (50 * um, PERIOD, 1.0)])]
    _, _, reflected, transmitted = coupled_waves.grating(3 * THz, PERIOD, clear, 3.8, polarization)
    assert reflected.sum() + transmitted.sum() == pytest.approx(1)


@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_a_lossy_grating_is_that_of_coupled_waves(polarization, within):
    monitors = {"o": tz.DiffractionOrders(F), "heat": tz.AbsorbedPower(F)}
    result = lit(grating(), polarization, dx=1 * um, monitors=monitors).run(precision="single")
    orders = result["o"]
    assert list(orders.order_x) == [-2, -1, 0, 1, 2]
    r, reflected, transmitted = map(
        np.array, zip(*(exact(f, polarization, 2) for f in F), strict=True)
    )
    within(abs(orders.reflectance - reflected).max(), 5e-4, "R")
    within(abs(orders.transmittance - transmitted).max(), 2e-3, "T")
    response = result.response(F)
    within(abs(response.r * (1 if polarization == "TE" else -1) - r).max(), 2e-3, "r")
    within(abs(response.transmittance - transmitted[:, 2]).max(), 2e-3, "t")
    absorbed = result["heat"].power / (PERIOD / (2 * 376.730313))
    within(abs(orders.absorptance - absorbed).max(), 1e-3, "sum")


def test_a_blazed_grating_sends_its_power_toward_its_thick_side():
    prism = tz.Polygon(GLASS, [(0, 0), (300 * um, 0), (300 * um, -105 * um)])
    scene = tz.Scene(
        tz.Stack([], backing=GLASS),
        x=(0, 300 * um),
        y=(-120 * um, 10 * um),
        inclusions=[prism],
        periodic="x",
    )
    orders = lit(scene, monitors={"o": tz.DiffractionOrders(2.7 * THz)}, decay=1e-5).run()["o"]
    assert orders.order_x[orders.transmittance[0].argmax()] == 1
    assert orders.absorptance == pytest.approx(0, abs=5e-3)


@pytest.mark.filterwarnings("ignore:The run ended")
@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_where_a_period_begins_changes_nothing(polarization):
    def run(left):
        disc = tz.Circle(WATER, (58 * um, 17 * um), 21 * um)
        scene = grating(x=(left, left + 92 * um), inclusions=[disc], y=(-12 * um, 44 * um))
        monitors = {"p": tz.Probe((left + (63 * um - left) % (92 * um), 11 * um))}
        return lit(scene, polarization, monitors=monitors, duration=5 * ps).run()

    first = run(0)
    # The ends then cut the disc, on a node and off one, or lie a long way from it.
    for other in map(run, [64 * um, 61.3 * um, -1000.7 * um]):
        assert other.reflected.field == pytest.approx(first.reflected.field, abs=1e-7)
        for name, values in first["p"].fields.items():
            assert other["p"][name] == pytest.approx(values, abs=1e-6 * abs(values).max())


def test_a_source_in_each_period_is_a_row_of_sources():
    def field(periods, sources):
        scene = tz.Scene(tz.Stack([]), x=(0, periods * 28 * um), y=(-9 * um, 9 * um), periodic="x")
        settings = {"dx": 4 * um, "duration": 2 * ps, "monitors": {"p": tz.Probe((9 * um, 8 * um))}}
        lines = (tz.LineSource(PULSE, (x, 0)) for x in sources)
        return sum(tz.Simulation(scene, line, **settings).run()["p"]["Ez"] for line in lines)

    with pytest.warns(tz.AccuracyWarning, match="before its pulse had passed"):
        one, two = field(1, [1 * um]), field(2, [1 * um, 29 * um])
    assert one == pytest.approx(two, abs=1e-3 * abs(one).max())


@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_a_grating_along_z_is_that_along_x_in_the_other_polarization(polarization):
    flat = lit(
        grating(), "TM" if polarization == "TE" else "TE", dx=6.1 * um, pml_cells=10, dt=1e-14
    )
    ridge = tz.Box(WATER, (-1, 1), (0, HEIGHT), RIDGE)
    turned = grating(x=(0, 12.2 * um), z=(0, PERIOD), inclusions=[ridge], periodic="xz")
    solid = lit(turned, polarization, dx=6.1 * um, dt=1e-14).run(precision="single")
    expected, found = flat.run(), solid["o"]
    assert list(found.order_x) == [0]
    # The ridge's corners are smoothed in another way in 3-D.
    assert found.reflectance[..., 0] == pytest.approx(expected["o"].reflectance, abs=2e-3)
    assert found.transmittance[..., 0] == pytest.approx(expected["o"].transmittance, abs=5e-3)
    assert solid.response(F[:2]).r == pytest.approx(-expected.response(F[:2]).r, abs=5e-3)


def test_an_array_of_spheres_conserves_power_wherever_its_ends_cut_them():
    def run(center):
        scene = grating(
            x=(0, 120 * um),
            z=(0, 136 * um),
            y=(-24 * um, 48 * um),
            inclusions=[tz.Sphere(WATER, center, 29 * um)],
            periodic="xz",
        )
        monitors = {"o": tz.DiffractionOrders(F[1::2]), "heat": tz.AbsorbedPower(F[1::2])}
        return lit(scene, dx=8 * um, monitors=monitors, decay=1e-6).run(precision="single")

    inside, corner = run((51 * um, 10 * um, 58 * um)), run((3 * um, 10 * um, 2 * um))
    absorbed = inside["heat"].power / (120 * um * 136 * um / (2 * 376.730313))
    assert inside["o"].absorptance == pytest.approx(absorbed, abs=1e-2)
    assert inside["o"].transmittance[1, 1:-1:2].sum() > 0.02
    assert corner["o"].transmittance == pytest.approx(inside["o"].transmittance, abs=1e-4)
    assert corner["heat"].power == pytest.approx(inside["heat"].power, rel=1e-3)


@pytest.mark.parametrize("cells", [1, 2, 3])
def test_an_oblique_wave_on_a_scene_that_repeats_along_z_is_the_flat_one(cells):
    scene = grating(periodic=None)
    wave = tz.PlaneWave(PULSE, angle=25 * deg, polarization="TE")
    settings = {"dx": 6 * um, "dt": 1e-14, "pml_cells": 12, "decay": 1e-6}
    flat = tz.Simulation(scene, wave, **settings).run()
    solid = dataclasses.replace(scene, z=(0, cells * 6 * um), periodic="z")
    found = tz.Simulation(solid, wave, **settings).run().response(F[:2]).r
    assert found == pytest.approx(flat.response(F[:2]).r, abs=2e-3)


def test_a_noisy_trace_with_an_offset_gives_the_same_orders():
    time = np.arange(0, 12, 0.03) * ps
    u = (time - 3 * ps) / (0.13 * ps)
    noise = np.random.default_rng(1).normal(0, 1e-3, time.size)
    trace = tz.Trace(time, -u * np.exp(-(u**2)) + 0.01 + 0.005 * time / time[-1] + noise)
    clean, real = (lit(grating(), pulse=pulse).run()["o"] for pulse in (PULSE, trace))
    assert real.reflectance == pytest.approx(clean.reflectance, abs=1e-3)


def test_the_cells_divide_the_periods_or_say_that_they_do_not():
    for dx in (None, 7 * um):
        plan = lit(grating(), dx=dx).plan()
        assert plan.shape[1] * plan.dx == pytest.approx(PERIOD)
        assert plan.dx <= (dx or 1)
    both = lit(grating(x=(0, 200 * um), z=(0, 300 * um), periodic="xz"), dx=7 * um).plan()
    assert both.shape[::2] == (45, 30)
    assert lit(grating(), dx=1 * um).plan().dx == 1 * um
    awkward = grating(x=(0, 12 * um), z=(0, 19.7 * um), periodic="xz", inclusions=[])
    with pytest.warns(tz.AccuracyWarning, match="that of 19.7 µm is off by 1.5 %"):
        lit(awkward).run()


def test_an_order_that_grazes_the_surface_is_warned_of():
    result = lit(grating(), monitors={}).run()
    result.response(F)
    with pytest.warns(tz.AccuracyWarning, match="Rayleigh"):
        result.response(299792458 / PERIOD)


def test_what_a_period_cannot_do_is_refused():
    refused = {
        "only at normal incidence": lambda: tz.Simulation(
            grating(), tz.PlaneWave(PULSE, angle=0.1)
        ),
        "beam cannot light": lambda: tz.Simulation(grating(), tz.GaussianBeam(PULSE, waist=3e-5)),
        "single object": lambda: lit(grating(), monitors={"c": tz.CrossSections(F)}),
        "whole ratio": lambda: tz.converge(lit(grating()), F, ratio=1.5),
        "orders need": lambda: lit(grating(periodic=None)),
        "along z too": lambda: lit(grating(z=(0, PERIOD))),
        "needs a range of z": lambda: grating(periodic="xz"),
        "'x', 'z' or 'xz'": lambda: grating(periodic="y"),
    }
    for cause, call in refused.items():
        with pytest.raises(tz.InputError, match=cause):
            call()


def test_a_periodic_run_is_saved_and_resumed(tmp_path):
    simulation = lit(grating(), "TM", dx=None, decay=1e-4)
    write_checkpoint(simulation, tmp_path / "run", steps=400)
    result = simulation.run(checkpoint=tmp_path / "run")
    assert contents(result) == contents(simulation.run())
    tz.save(result, tmp_path / "result.h5")
    assert contents(tz.load(tmp_path / "result.h5")) == contents(result)


def test_a_picture_shows_what_comes_back_in_at_the_other_end():
    shapes = [
        tz.Circle(WATER, (0, 9 * um), 8 * um),
        tz.Box(GLASS, (-9 * um, 9 * um), (-9 * um, 0), (-9 * um, 9 * um)),
    ]
    scene = grating(z=(0, PERIOD), inclusions=shapes, periodic="xz")
    palette, found = scene._materials_on(PERIOD - 3 * um, [9 * um, -5 * um], PERIOD - 3 * um)
    assert [palette[k] for k in found.flat] == [WATER, GLASS]


ROUGH_SKIN = """
version = 3
stack = { backing = "air" }
source = { kind = "plane_wave", pulse = { band = ["0.5 THz", "1.8 THz"] } }
simulation = { dx = "5 um" }
monitors.o = { kind = "diffraction_orders", frequencies = ["0.6 THz", "1 THz", "1.3 THz"] }

[scene]
x = ["0 um", "400 um"]
y = ["-50 um", "50 um"]
periodic = "x"
inclusions = [{ kind = "rough_surface", material = "water", rms = "12 um", correlation = "50 um" }]
"""


def test_rough_skin_in_a_scenario_has_no_seam_and_loses_no_power(tmp_path):
    (file := tmp_path / "skin.toml").write_text(ROUGH_SKIN)
    assert main(["simulate", str(file), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "orders-o.csv").exists()
    assert (tmp_path / "orders-o.png").exists()
    result = tz.load(tmp_path / "result.h5")
    [surface] = result.simulation.structure.inclusions
    assert surface.y[0] == pytest.approx(surface.y[-1])
    heat = {"heat": tz.AbsorbedPower(result["o"].frequency)}
    absorbed = dataclasses.replace(result.simulation, monitors=heat).run()["heat"].power
    assert result["o"].absorptance == pytest.approx(absorbed * 2 * 376.73 / (400 * um), abs=5e-3)
