"""Runs that step a half or a quarter of the grid, against those that step all of it."""

import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pytest
from stored import BRINE, GLASS, contents, write_checkpoint

import thzrs as tz
from thzrs.fdtd import _running
from thzrs.units import THz, ps, um

pytestmark = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")

PULSE = tz.GaussianPulse.covering(1 * THz, 5 * THz)
STACK = tz.Stack([tz.Layer(BRINE, 13 * um)], backing=GLASS)
LINE = tz.Medium(2.0, [tz.LorentzPole(0.5, 3 * THz, 0.5 * THz), tz.DebyePole(3, ps)])
DX = 5 * um


def flat(source, *shapes, middle=0.0, half=540 * um, **scene):
    shapes = shapes or [
        tz.Circle(LINE, (middle, 20 * um), 27 * um),
        *(
            tz.Ellipse(BRINE, (middle + k * 63 * um, 9 * um), (22 * um, 9 * um), angle=k * 0.5)
            for k in (-1, 1)
        ),
    ]
    scene = tz.Scene(
        STACK, x=(middle - half, middle + half), y=(-30 * um, 60 * um), inclusions=shapes, **scene
    )
    fields = ("Ez", "Hx", "Hy") if source.polarization == "TE" else ("Hz", "Ex", "Ey")
    monitors = {
        "probe": tz.Probe((middle - 3 * um, -7 * um)),
        "movie": tz.Snapshots([1.5 * ps], every=3, fields=fields),
        "map": tz.FieldMap([2 * THz, 3 * THz], x=(middle - 90 * um, middle + 40 * um)),
    }
    return tz.Simulation(scene, source, dx=DX, duration=3 * ps, pml_cells=12, monitors=monitors)


def solid(source, *shapes, **scene):
    shapes = shapes or [tz.Sphere(LINE, (0, 12 * um, 2.5 * um), 17 * um)]
    extent = {"x": (-70 * um, 70 * um), "y": (-20 * um, 35 * um), "z": (-35 * um, 40 * um)}
    monitors = {
        "probe": tz.Probe((-3 * um, -7 * um, -9 * um)),
        "movie": tz.Snapshots([1.2 * ps], every=2, fields=["Ex", "Ey", "Ez", "Hx", "Hy", "Hz"]),
        "map": tz.FieldMap(3 * THz, y=10 * um),
    }
    scene = tz.Scene(STACK, **extent | scene, inclusions=shapes)
    return tz.Simulation(scene, source, dx=DX, duration=1.6 * ps, pml_cells=6, monitors=monitors)


def share(simulation):
    """The part of its cells that a run steps when it may use mirrors."""
    runs = (_running.start(simulation._build(), 1, "single", mirrors) for mirrors in (True, False))
    with_mirrors, without = (run.halos()[0] for run in runs)
    return with_mirrors / without


def difference(first, second):
    """The greatest among their arrays, as a part of the largest value of E or of H beside it."""
    groups = [[(first.reflected.field, second.reflected.field)]] if first.reflected else []
    for name, data in first.monitors.items():
        for kind in "EH":
            groups.append([(data[k], second[name][k]) for k in data.fields if k[0] == kind])
    groups.append([(first["map"].absorbed, second["map"].absorbed)])
    return max(
        max(abs(a - b).max() for a, b in group) / max(abs(a).max() for a, _ in group)
        for group in groups
    )


TE, TM = tz.PlaneWave(PULSE), tz.PlaneWave(PULSE, polarization="TM")
CENTRE = (0, -5 * um, 2.5 * um)
# Each with the most of its cells that it may step.
CASES = {
    "TE": (flat(TE), 0.7),
    "TM": (flat(TM), 0.7),
    "TE, between nodes": (flat(TE, middle=42.5 * um), 0.7),
    "TM, between nodes": (flat(TM, middle=42.5 * um), 0.7),
    "beam": (flat(tz.GaussianBeam(PULSE, waist=150 * um, polarization="TM")), 0.7),
    "line": (flat(tz.LineSource(PULSE, (0, -8 * um))), 0.7),
    "periodic TE": (flat(TE, half=152.5 * um, periodic="x"), 0.8),
    "periodic TM": (flat(TM, half=150 * um, periodic="x"), 0.8),
    "3-D TE": (solid(TE), 0.55),
    "3-D TM": (solid(TM), 0.55),
    "3-D oblique": (solid(tz.PlaneWave(PULSE, angle=0.4)), 0.8),
    "3-D periodic": (solid(TM, periodic="xz"), 0.7),
    "dipole along x": (solid(tz.Dipole(PULSE, CENTRE, (1, 0, 0))), 0.55),
    "dipole along y": (solid(tz.Dipole(PULSE, CENTRE, (0, 1, 0))), 0.55),
    "dipole along z": (solid(tz.Dipole(PULSE, CENTRE, (0, 0, 1))), 0.55),
    "slanted dipole": (solid(tz.Dipole(PULSE, CENTRE, (1, 1, 0))), 0.8),
}


@pytest.mark.parametrize("name", CASES)
def test_a_mirrored_run_is_the_whole_one_to_rounding(name, within):
    simulation, most = CASES[name]
    assert share(simulation) < most
    mirrored, whole = simulation.run(), simulation.run(mirrors=False)
    within(difference(mirrored, whole), 1e-10)
    assert mirrored._energy_left == pytest.approx(whole._energy_left, rel=1e-9)


def test_only_what_is_symmetric_is_mirrored():
    left, right = (-40 * um, 20 * um), (40 * um, 20 * um)
    wedge = [(-30 * um, 5 * um), (30 * um, 5 * um)]
    ramp = {"x": (-20 * um, 20 * um), "y": (0, 20 * um), "materials": {1: GLASS, 2: BRINE}}
    symmetric = [
        [tz.Circle(GLASS, left, 9 * um), tz.Circle(GLASS, right, 9 * um)],
        [tz.Polygon(GLASS, [*wedge, (0, 30 * um)])],
        [tz.Rectangle(GLASS, (-1, 2), (20 * um, 30 * um))],
        [tz.Surface(GLASS, [-50 * um, 0, 50 * um], [30 * um, 20 * um, 30 * um])],
        [tz.LabelImage([[1, 2, 1]], **ramp)],
    ]
    lopsided = [
        [tz.Circle(GLASS, (1e-9, 20 * um), 9 * um)],
        [tz.Circle(GLASS, left, 9 * um), tz.Circle(BRINE, right, 9 * um)],
        [tz.Circle(GLASS, left, 9 * um), tz.Circle(GLASS, right, 9.01 * um)],
        [tz.Ellipse(GLASS, (0, 20 * um), (20 * um, 9 * um), angle=0.01)],
        [tz.Polygon(GLASS, [*wedge, (1 * um, 30 * um)])],
        [tz.LabelImage([[1, 2, 2]], **ramp)],
        # The middle one lies over the left one, and under the right one.
        [
            tz.Circle(m, (k * 15 * um, 20 * um), 9 * um)
            for k, m in [(-1, GLASS), (0, BRINE), (1, GLASS)]
        ],
    ]
    assert [share(flat(TE, *shapes)) < 1 for shapes in symmetric] == [True] * len(symmetric)
    assert [share(flat(TE, *shapes)) for shapes in lopsided] == [1] * len(lopsided)
    sources = [
        tz.PlaneWave(PULSE, angle=1e-4),
        tz.LineSource(PULSE, (1 * um, 0)),
        tz.GaussianBeam(PULSE, waist=150 * um, aim=(5 * um, 0)),
    ]
    assert [share(flat(source)) for source in sources] == [1] * 3

    at, around = (0, 12 * um, 2.5 * um), {"x": (-9 * um, 9 * um), "z": (-5 * um, 10 * um)}
    shapes = [
        tz.Ellipsoid(GLASS, at, (15 * um, 6 * um, 9 * um), azimuth=0.3),
        tz.Cylinder(GLASS, at, 6 * um, 20 * um, axis=(1, 1, 1)),
        tz.Box(GLASS, (-9 * um, 8 * um), (0, 9 * um), (-5 * um, 9 * um)),
        tz.HeightMap(GLASS, around["x"], np.array([[20, 25], [25, 20]]) * um, around["z"]),
        tz.LabelVolume([[[1, 2]], [[2, 1]]], ramp["materials"], y=ramp["y"], **around),
    ]
    assert [share(solid(TE, shape)) for shape in shapes] == [1] * len(shapes)


def test_a_narrow_flat_scene_is_left_whole():
    assert share(flat(TE, half=200 * um)) == 1


@pytest.mark.parametrize("name", ["TM", "dipole along x"])
def test_a_resumed_run_keeps_its_mirrors_and_its_bits(name, tmp_path):
    simulation = CASES[name][0]
    write_checkpoint(simulation, tmp_path / "run")
    resumed = simulation.run(checkpoint=tmp_path / "run", mirrors=False, threads=2)
    assert contents(resumed) == contents(simulation.run(threads=1))


def test_mirrors_save_memory_in_the_plan():
    scene = tz.Scene(STACK, x=(-5e-4, 5e-4), y=(-1e-4, 5e-4), z=(-5e-4, 5e-4))
    centred = tz.Simulation(scene, tz.Dipole(PULSE, (0, 0, 0)), dx=DX)
    aside = dataclasses.replace(centred, source=tz.Dipole(PULSE, (DX, 0, DX)))
    assert centred.plan().memory < 0.35 * aside.plan().memory


def kept(periodic):
    """No preset and no default goes into it, so that it never changes."""
    half = (50 if periodic else 1200) * um
    disc = tz.Circle(BRINE, (0, 5 * um), 17 * um)
    extent = {"x": (-half, half), "y": (-20 * um, 30 * um), "periodic": periodic}
    scene = tz.Scene(tz.Stack([], backing=GLASS), **extent, inclusions=[disc])
    monitor = tz.DiffractionOrders(1 * THz) if periodic else tz.Flux(1 * THz, y=-10 * um)
    settings = {"dx": 10 * um, "dt": 0.02 * ps, "duration": 8 * ps, "pml_cells": 4}
    wave = tz.PlaneWave(tz.GaussianPulse(1 * THz, 0.4 * ps), polarization="TM")
    return tz.Simulation(scene, wave, monitors={"m": monitor}, **settings)


@pytest.mark.parametrize(("name", "periodic"), [("mirror", None), ("period", "x")])
def test_a_kept_checkpoint_with_a_mirror_still_resumes(name, periodic, tmp_path):
    shutil.copy(Path(__file__).with_name(f"checkpoint_{name}.bin"), tmp_path / "run")
    resumed = kept(periodic).run(precision="single", checkpoint=tmp_path / "run")
    assert resumed.wall_time > 1000
    assert resumed.reflected.field == pytest.approx(kept(periodic).run().reflected.field, abs=1e-5)


def test_kept_diffraction_orders_still_open():
    result = tz.load(Path(__file__).parents[1] / "archive" / "orders_v3.h5")
    assert result.simulation == kept("x")
    assert result["m"].reflectance == pytest.approx(kept("x").run()["m"].reflectance, abs=1e-4)
