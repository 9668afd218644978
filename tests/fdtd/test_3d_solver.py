"""The 3-D grid itself: its three axes, its boundary, and how its runs behave."""

import _thread
import dataclasses
import subprocess
import sys
import threading

import numpy as np
import pytest
from cubes import cube, vectors
from phantom import LIGHT, TUMOUR, filled
from stored import contents, write_checkpoint

import thzrs as tz
from thzrs.units import THz, fs, ps, um

DX = 4 * um
PULSE = tz.GaussianPulse.covering(1 * THz, 4 * THz)
AIR = tz.Stack([])
coarse = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")


def heard(scene, source, position, duration=3 * ps, **settings):
    monitors = {"p": tz.Probe(position)}
    simulation = tz.Simulation(
        scene, source, dx=DX, duration=duration, monitors=monitors, **settings
    )
    return vectors(simulation.run()["p"], "E")


@coarse
def test_turning_the_axes_into_each_other_turns_the_field(within):
    here, there, pointing = np.array([[-9, 5, 3], [13, -6, 10], [1, -2, 3]]) * um
    ranges = np.array([[-4, 12], [0, 16], [-12, 4]]) * um + 1.3 * um

    def field(turns):
        source, probe, direction, box = (
            np.roll(each, turns, axis=0) for each in (here, there, pointing, ranges)
        )
        scene = cube(AIR, 14 * DX, tz.Box(TUMOUR, *map(tuple, box)))
        # 48 cells each way, so that no axis is padded.
        found = heard(scene, tz.Dipole(PULSE, source, direction), probe, pml_cells=10)
        return np.roll(found, -turns, axis=1)

    first = field(0)
    for turns in (1, 2):
        # The walls behind the CPML differ between the axes.
        within((field(turns) - first) / np.abs(first).max(), 1e-6)


@coarse
def test_two_dipoles_can_swap_places_across_a_lossy_sphere(within):
    # With room around both dipoles, so that their grids are the same.
    scene = cube(
        tz.Stack([], backing=tz.Debye(3.8)), 10 * DX, tz.Sphere(TUMOUR, (um, 0, 0), 11 * um)
    )
    ends = np.array([[-13, -9, 3], [7, 7.5, -5]]) * um
    directions = np.array([[1, 2, -2], [6, -2, 3]]) / [[3], [7]]
    there, back = (
        heard(scene, tz.Dipole(PULSE, ends[k], directions[k]), ends[1 - k]) @ directions[1 - k]
        for k in (0, 1)
    )
    within((there - back) / np.abs(there).max(), 1e-12)


@pytest.mark.parametrize("stack", [AIR, filled(TUMOUR)], ids=["air", "tumour"])
@coarse
def test_the_default_boundary_sends_back_next_to_nothing(stack, within):
    dipole, corner = tz.Dipole(PULSE, (0, um, 0), (1, 2, 3)), (5 * DX, -5 * DX, 5 * DX)
    near = heard(cube(stack, 6 * DX), dipole, corner)
    far = heard(cube(stack, 12 * DX), dipole, corner, pml_cells=20)
    within((near - far) / np.abs(far).max(), 3e-4)


def test_a_step_above_the_limit_for_three_dimensions_is_refused():
    scene, limit = cube(AIR, 6 * DX), DX / (LIGHT * np.sqrt(3))
    assert tz.Simulation(scene, tz.PlaneWave(PULSE), dx=DX, dt=limit).plan().dt == limit
    with pytest.raises(tz.InputError, match=r"above the stability limit of 7\.7 fs"):
        tz.Simulation(scene, tz.PlaneWave(PULSE), dx=DX, dt=1.001 * limit)


def test_a_dipole_needs_a_third_dimension_and_a_place_in_it():
    flat = tz.Scene(AIR, x=(-DX, DX), y=(-DX, DX))
    with pytest.raises(tz.InputError, match="Give the scene a range of z"):
        tz.Simulation(flat, tz.Dipole(PULSE, (0, 0, 0)))
    with pytest.raises(tz.InputError, match="outside the scene"):
        tz.Simulation(cube(AIR, DX), tz.Dipole(PULSE, (0, 0, 2 * DX)))


def small(source):
    line = tz.Medium(2.0, [tz.DebyePole(3, 0.2 * ps), tz.LorentzPole(0.5, 3 * THz, 1 * THz)])
    ball = tz.Sphere(line, (um, 5 * um, -um), 6 * um)
    monitors = {"p": tz.Probe((um, -um, 2 * um)), "map": tz.FieldMap([2 * THz], every=2)}
    scene = cube(tz.Stack([], backing=TUMOUR), 3 * DX, ball)
    return tz.Simulation(scene, source, dx=DX, duration=3 * ps, monitors=monitors, pml_cells=4)


@pytest.mark.parametrize(
    ("source", "precision"),
    [
        (tz.Dipole(PULSE, (0, -5 * um, um), (1, 1, 1)), "single"),
        (tz.PlaneWave(PULSE, angle=0.4), "double"),
        (tz.PlaneWave(PULSE, angle=-0.4, polarization="TM"), "single"),
    ],
    ids=["dipole", "TE", "TM"],
)
@coarse
def test_a_run_resumes_on_other_threads_to_the_same_bits(source, precision, tmp_path):
    simulation, path = small(source), tmp_path / "run.checkpoint"
    write_checkpoint(simulation, path, precision=precision, steps=200)
    resumed = simulation.run(precision=precision, threads=2, checkpoint=path)
    assert resumed.wall_time > 1000
    assert contents(resumed) == contents(simulation.run(precision=precision, threads=1))


@coarse
def test_ctrl_c_stops_a_run_of_hours():
    simulation = small(tz.Dipole(PULSE, (0, 0, 0)))
    endless = dataclasses.replace(simulation, duration=1e8 * fs, monitors={})
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        endless.run()


def test_a_volume_that_cannot_fit_is_refused_with_its_cells():
    with pytest.raises(tz.InputError, match=r"for 25\d\d\d × 25\d\d\d × 25\d\d\d cells"):
        tz.Simulation(cube(AIR, 0.05), tz.PlaneWave(PULSE), dx=DX).run()


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
@pytest.mark.parametrize(
    "shape",
    [
        "tz.Sphere(tumour, (1e-6, 9e-5, 2e-6), 7e-5)",
        "tz.LabelVolume(speckle, {0: None, 1: tumour}, *[(1e-6, 8.2e-5)] * 3)",
        "tz.HeightMap(tumour, np.linspace(*side, 27), 2e-5 * speckle[0], np.linspace(*side, 27))",
    ],
    ids=["sphere", "speckle", "rough"],
)
def test_the_memory_estimate_covers_the_cut_cells(shape):
    code = f"""
import math, re, numpy as np, thzrs as tz
def held(name):
    return 1024 * int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
fat, tumour = tz.materials.get("adipose"), tz.materials.get("tumour")
speckle, side = np.random.default_rng(0).integers(0, 2, (27, 27, 27)), (-8e-5, 8.4e-5)
scene = tz.Scene(tz.Stack([], backing=fat), x=side, y=(-2e-5, 1.7e-4), z=side, inclusions=[{shape}])
dipole = tz.Dipole(tz.GaussianPulse.covering(1e12, 3e12), (3e-6, 0, 5e-6))
simulation = tz.Simulation(scene, dipole, dx=2e-6, duration=2e-14)
before = held("VmRSS")
tz._native.Run(simulation._build(), 2, False, math.inf, True).finish()
print(simulation.plan().memory / (held("VmHWM") - before))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert 0.85 < float(done.stdout) < 2.5
