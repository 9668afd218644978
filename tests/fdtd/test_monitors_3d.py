"""Where and when each monitor samples a 3-D grid, in what units, and how its powers balance."""

import dataclasses
import functools

import numpy as np
import pytest
from closed_forms import dipole_field, incidence
from cubes import FIELDS, LAYERS, PULSE, F, cube, points, relative, vectors
from phantom import AIR, IMPEDANCE, LIGHT, QUARTZ, TUMOUR, filled, reference

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

DX, ANGLE = 4 * um, 40 * deg
DIPOLE = tz.Dipole(PULSE, (1 * um, -2 * um, 0.7 * um), (0.8, 0.36, -0.48))
BOX = {"x": (-16 * um, 20 * um), "y": (-8 * um, 12 * um), "z": (-20 * um, 8 * um)}
TIMES = np.array([2.6, 2.0, 2.3]) * ps
both = pytest.mark.parametrize("polarization", ["TE", "TM"])


@functools.cache
def radiating():
    """A tilted dipole in quartz, whose field has every component and no symmetry."""
    monitors = {
        "volume": tz.FieldMap(F),
        "frames": tz.Snapshots(TIMES, fields=FIELDS),
        "default": tz.Snapshots(TIMES, z=0),
        "probe": tz.Probe((20 * um, -40 * um, -32 * um)),
        "box": tz.Flux(F, **dict.fromkeys("xyz", (-44 * um, 44 * um))),
    }
    for name, part in PARTS.items():
        monitors[f"map {name}"] = tz.FieldMap(F, **part)
        monitors[f"frames {name}"] = tz.Snapshots(TIMES, fields=FIELDS, **part)
    for axis in "xyz":
        for side in (-44 * um, 44 * um):
            face = dict.fromkeys("xyz", (-44 * um, 44 * um)) | {axis: side}
            monitors[f"{axis} {side > 0}"] = tz.Flux(F, **face)
    scene = cube(filled(QUARTZ), 48 * um)
    return tz.Simulation(scene, DIPOLE, dx=DX, monitors=monitors).run(threads=1)


PARTS = {
    "x": {"x": 8 * um},
    "y": {"y": -12 * um, "every": 3},
    "z": {"z": 48 * um, "every": 2},
    "line": {"x": 0, "z": -48 * um},
    "thinned": {"every": 5},
    "box": BOX | {"every": 2},
}


@pytest.mark.parametrize("kind", ["map", "frames"])
@pytest.mark.parametrize("part", PARTS)
def test_a_slice_or_a_thinned_volume_has_the_values_of_the_whole(kind, part):
    found, whole = radiating()[f"{kind} {part}"], radiating()["volume" if kind == "map" else kind]
    places, step = [], PARTS[part].get("every", 1)
    for axis in "zyx":
        low, high = np.broadcast_to(PARTS[part].get(axis, (-48 * um, 48 * um)), 2)
        places.append(np.arange(round(low / DX), round(high / DX) + 1, step) + 12)
        assert getattr(found, axis) == pytest.approx((places[-1] - 12) * DX, abs=1e-12)
    assert list(found.fields) == list(FIELDS)
    for name in FIELDS:
        assert np.array_equal(found[name], whole[name][np.ix_(range(3), *places)])


def test_a_map_has_all_six_fields_of_a_current_moment_of_one_ampere_metre(within):
    found = radiating()["volume"]
    offsets = points(found) - DIPOLE.position
    far = np.linalg.norm(offsets, axis=-1) > 16 * DX
    for k, field in enumerate("EH"):
        exact = np.array([dipole_field(QUARTZ, f, DIPOLE.direction, offsets[far])[k] for f in F])
        error = np.linalg.norm(vectors(found, field)[:, far] - exact, axis=-1)
        within(error.max(axis=1) / np.linalg.norm(exact, axis=-1).max(axis=1), 0.02, field)


def test_a_snapshot_has_what_a_probe_has_at_its_node_and_time():
    frames, probe = radiating()["frames"], radiating()["probe"]
    node = [np.abs(getattr(frames, a) - probe.position["xyz".index(a)]).argmin() for a in "zyx"]
    for name in FIELDS:
        exact = np.interp(frames.time, probe.time, probe[name])
        peak = np.abs(vectors(probe, name[0])).max()
        assert np.abs(exact).max() > 0.02 * peak
        assert frames[name][:, *node] == pytest.approx(exact, abs=0.01 * peak)
    assert list(radiating()["default"].fields) == ["Ex"]


def test_a_box_around_a_dipole_passes_larmors_power_and_is_the_sum_of_its_faces(within):
    result, n = radiating(), QUARTZ.index(F).real
    exact = IMPEDANCE * n * (2 * np.pi * F / LIGHT) ** 2 / (12 * np.pi)
    within(result["box"].power / exact - 1, 0.015, "Larmor")
    faces = [result[f"{a} True"].power - result[f"{a} False"].power for a in "xyz"]
    assert np.min(faces) > 0
    assert np.sum(faces, axis=0) == pytest.approx(result["box"].power, rel=1e-9)


@functools.cache
def lit(polarization, *inclusions):
    monitors = {
        "above": tz.Flux(F, y=-8 * um),
        "box": tz.Flux(F, **BOX),
        "absorbed": tz.AbsorbedPower(F, **BOX),
        "all": tz.AbsorbedPower(F),
        "map": tz.FieldMap(F),
        "scattered": tz.FieldMap(F, scattered=True),
    }
    ranges = {"x": (-24 * um, 24 * um), "y": (-16 * um, 32 * um), "z": (-24 * um, 16 * um)}
    scene = tz.Scene(LAYERS, **ranges, inclusions=inclusions)
    wave = tz.PlaneWave(PULSE, angle=ANGLE, polarization=polarization)
    return tz.Simulation(scene, wave, dx=DX, monitors=monitors).run(precision="single", threads=1)


@both
def test_layers_take_in_and_absorb_the_watts_that_the_transfer_matrix_gives(polarization, within):
    result = lit(polarization)
    sent = 48 * um * 40 * um * np.cos(ANGLE) / (2 * IMPEDANCE)
    reflected, passed = (reference(LAYERS, F, ANGLE, polarization, part) for part in "RT")
    within(result["above"].power / sent - (1 - reflected), 0.01, "entering")
    within(result["all"].power / sent - (1 - reflected - passed), 0.02, "absorbed")
    within(vectors(result["scattered"], "E"), 1e-4, "scattered by bare layers")


@both
def test_the_flux_into_a_box_that_cuts_a_sphere_is_what_it_absorbs(polarization, within):
    result = lit(polarization, tz.Sphere(TUMOUR, (9 * um, 1 * um, 3 * um), 11 * um))
    within(result["box"].power / result["absorbed"].power + 1, 3e-4, "box")
    density = result["map"].absorbed
    for axis in "xyz":
        nodes = getattr(result["map"], axis)
        density = (density[..., 1:] + density[..., :-1]) @ np.diff(nodes) / 2
    within(density / result["all"].power - 1, 2e-3, "density")
    # What is taken out of the scattered field is the wave on the bare layers.
    bare = vectors(result["map"], "E") - vectors(result["scattered"], "E")
    within(bare - vectors(lit(polarization)["map"], "E"), 1e-4, "bare")
    assert np.array_equal(result["scattered"].absorbed, result["map"].absorbed)


@both
def test_a_map_has_the_phase_and_direction_of_a_plane_wave(polarization, within):
    wave = tz.PlaneWave(PULSE, angle=-ANGLE, polarization=polarization)
    simulation = tz.Simulation(
        cube(filled(AIR), 8 * um), wave, dx=DX, monitors={"m": tz.FieldMap(THz)}
    )
    found, (forward, electric) = simulation.run(threads=1)["m"], incidence(-ANGLE, polarization)
    phase = np.exp(2j * np.pi * THz / LIGHT * points(found) @ forward)[..., None]
    within(relative(vectors(found, "E")[0], electric * phase), 1e-3, "E")
    within(relative(vectors(found, "H")[0], np.cross(forward, electric) * phase / IMPEDANCE), 1e-3)


@both
def test_every_monitor_of_a_scene_that_is_uniform_along_z_gives_the_2d_answer(polarization, within):
    flat_box = {"x": BOX["x"], "y": BOX["y"]}
    names = ["Ez", "Hx", "Hy"] if polarization == "TE" else ["Hz", "Ex", "Ey"]
    monitors = {
        "map": tz.FieldMap(F, scattered=True),
        "frames": tz.Snapshots(TIMES, fields=names, **flat_box),
        "flux": tz.Flux(F, **flat_box),
        "absorbed": tz.AbsorbedPower(F, **flat_box),
    }
    # Its corners lie on the grid, since 2-D smooths a cell that is cut on the slant in its own way.
    bar = tz.Rectangle(TUMOUR, (-8 * um, 4 * um), (-8 * um, 4 * um))
    scene = tz.Scene(LAYERS, x=(-24 * um, 24 * um), y=(-16 * um, 32 * um), inclusions=[bar])
    wave = tz.PlaneWave(PULSE, angle=ANGLE, polarization=polarization)
    grid = {"dx": DX, "dt": 7e-15, "duration": 7 * ps, "pml_cells": 10}
    flat, solid = (
        tz.Simulation(each, wave, monitors=monitors, **grid).run(threads=1)
        for each in (scene, dataclasses.replace(scene, z=(0, 2 * DX)))
    )
    for monitor in ("map", "frames"):
        for name in names:
            values = flat[monitor][name][:, None]
            within(
                (solid[monitor][name] - values) / np.abs(values).max(), 1e-5, f"{monitor} {name}"
            )
    for monitor in ("flux", "absorbed"):
        within(solid[monitor].power / (2 * DX * flat[monitor].power) - 1, 1e-5, monitor)
    within(flat["flux"].power / flat["absorbed"].power + 1, 3e-3, "balance in 2-D")


def test_a_volume_takes_little_more_memory_than_one_record_of_it():
    def memory(**monitors):
        scene = cube(filled(AIR), 100 * um)
        return tz.Simulation(scene, DIPOLE, dx=DX, monitors=monitors).plan().memory

    one_record = 51**3 * 6 * 16
    assert one_record < memory(m=tz.FieldMap(THz)) - memory() < 3 * one_record


@pytest.mark.parametrize(
    ("monitor", "message"),
    [
        (tz.FieldMap(F), "A field map of the whole scene would record 2.* GB. Take a slice"),
        (tz.Snapshots(np.linspace(1, 2, 20) * ps), "Snapshots of the whole scene"),
        (tz.AbsorbedPower(F), "flux into a box"),
        (tz.FieldMap(F, z=0.5 * mm), "z runs from .* past the scene"),
        (tz.Snapshots(ps, x=(0, 1 * mm)), "x runs from .* past the scene"),
        (tz.Flux(F, x=0, z=0), "in 3-D through a line"),
        (tz.Flux(F, y=0, z=(0, 1 * um)), "z is shorter than a cell"),
        (tz.AbsorbedPower(F, y=0), "less than a cell thick along y"),
    ],
)
def test_a_monitor_that_has_no_meaning_or_was_not_meant_is_refused(monitor, message):
    with pytest.raises(tz.InputError, match=message):
        tz.Simulation(cube(filled(TUMOUR), 0.4 * mm), DIPOLE, dx=DX, monitors={"m": monitor})


@pytest.mark.parametrize(
    ("monitor", "message"),
    [
        (tz.FieldMap(F, z=0), "range of z, and the structure has none"),
        (tz.Snapshots(ps, z=0), "range of z, and the structure has none"),
        (tz.CrossSections(F, azimuths=[0]), "has no azimuths"),
    ],
)
def test_z_is_refused_in_two_dimensions(monitor, message):
    scene = tz.Scene(filled(AIR), x=BOX["x"], y=BOX["y"])
    with pytest.raises(tz.InputError, match=message):
        tz.Simulation(scene, tz.PlaneWave(PULSE), monitors={"m": monitor})
