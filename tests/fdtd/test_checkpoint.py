import dataclasses
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from phantom import LOW, TUMOUR
from stored import PULSE, contents, everything, read_chunks, tiny, write_checkpoint, write_chunks

import thzrs as tz
from thzrs.base import atomic
from thzrs.fdtd import _running
from thzrs.units import deg, ps, um

pytestmark = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.fixture
def first_steps(monkeypatch):
    """The step that each run has reached after its first slice, which is at most 128 steps."""
    steps, complete = [], _running.complete

    def watched(run, *arguments):
        steps.append(run.advance(0.0)[0])
        complete(run, *arguments)

    monkeypatch.setattr(_running, "complete", watched)
    return steps


def test_a_killed_run_resumes_to_the_same_bits(path, tmp_path, first_steps):
    small = everything()
    scene = dataclasses.replace(small.structure, stack=tz.Stack([], backing=TUMOUR))
    simulation = dataclasses.replace(small, structure=scene, dx=1.5 * um, dt=None, pml_cells=20)
    tz.save(simulation, tmp_path / "in.h5")
    code = (
        "import sys, thzrs as tz;"
        "tz.load(sys.argv[1]).run(threads=1, checkpoint=sys.argv[2], checkpoint_interval=0)"
    )
    command = [sys.executable, "-Wignore", "-c", code, tmp_path / "in.h5", path]
    with subprocess.Popen(command) as child:
        # The probe's record grows with the run, and so does the file.
        sizes = []
        while child.poll() is None and (not sizes or sizes[-1] < sizes[0] + 8 * 3 * 600):
            sizes += [path.stat().st_size] if path.exists() else []
            time.sleep(0.001)
        child.kill()
    assert path.exists()
    assert contents(simulation.run(threads=2, checkpoint=path)) == contents(simulation.run())
    assert first_steps[0] > first_steps[1]
    assert not path.exists()


@pytest.mark.parametrize(
    ("simulation", "precision"),
    [
        (everything(polarization="TE"), "double"),
        (everything(polarization="TM"), "single"),
        (everything(tz.GaussianBeam(PULSE, waist=30 * um, angle=0.2)), "double"),
        (everything(tz.LineSource(PULSE, (0, 5 * um), polarization="TM")), "double"),
        (
            tz.Simulation(
                tz.Stack([], backing=TUMOUR), tz.PlaneWave(LOW, angle=50 * deg, polarization="TM")
            ),
            "double",
        ),
    ],
    ids=["TE", "TM", "beam", "line", "stack"],
)
def test_every_kind_of_run_resumes_to_the_same_bits(simulation, precision, path, first_steps):
    step = write_checkpoint(simulation, path, precision=precision)
    resumed = simulation.run(precision=precision, checkpoint=path)
    assert contents(resumed) == contents(simulation.run(precision=precision))
    assert resumed.wall_time > 1000
    assert first_steps[0] > step >= first_steps[1]


@pytest.mark.parametrize(("version", "simulation"), [(1, tiny()), (2, everything())])
def test_a_checkpoint_of_each_version_still_resumes(version, simulation, path, first_steps):
    shutil.copy(Path(__file__).with_name(f"checkpoint_v{version}.bin"), path)
    resumed, unbroken = simulation.run(precision="single", checkpoint=path), simulation.run()
    assert first_steps[0] > first_steps[1]
    if version == 1:
        assert resumed.reflected.field == pytest.approx(unbroken.reflected.field, abs=1e-4)
        return
    # It keeps its receiver at the top of the scene, and ends as its own release's unbroken run did.
    then = [0.0943405 - 0.0387433j, -0.0885343 - 0.1083771j, -0.0471384 + 0.0902799j]
    assert resumed.reflected.spectrum([5e11, 1e12, 1.5e12]) / ps == pytest.approx(then, abs=1e-5)
    assert resumed["probe"]["Ex"] == pytest.approx(unbroken["probe"]["Ex"], abs=1e-4)


def test_a_checkpoint_holds_the_field_at_the_grids_nodes(path):
    step = write_checkpoint(tiny(), path)
    chunks = read_chunks(path)[1]
    setting = {name: values for name, _, values in chunks}
    ez = np.zeros(setting["shape"].astype(int))
    for _, (y, x), values in (chunk for chunk in chunks if chunk[0] == "Ez"):
        ez[y, x : x + values.size] = values
    movie = tz.Snapshots([(step - setting["lead"][0]) * setting["dt"][0]])
    frame = dataclasses.replace(tiny(), monitors={"m": movie}).run()["m"]["Ez"][0]
    first = int(setting["pml_cells"][0] + setting["margins"][:2].sum())
    assert np.count_nonzero(frame) == frame.size
    assert np.array_equal(ez[first:, first:][: frame.shape[0], : frame.shape[1]], frame)


def test_the_grids_chunks_may_be_divided_and_come_in_any_order(path):
    write_checkpoint(everything(), path)
    head, chunks = read_chunks(path)
    halves = [
        (name, [*start[:-1], start[-1] + first], part)
        for name, start, values in chunks
        if len(start) > 1
        for first, part in [
            (0, values[: values.size // 2]),
            (values.size // 2, values[values.size // 2 :]),
        ]
    ]
    write_chunks(path, head, [chunk for chunk in chunks if len(chunk[1]) == 1] + halves[::-1])
    assert contents(everything().run(checkpoint=path)) == contents(everything().run())


@pytest.mark.parametrize(
    "array",
    [
        "Hz",
        "Ex",
        "Ey",
        "Ex/ade",
        "Hz/psi_x",
        "Ex/psi_y",
        "subpixel",
        "tfsf/left/after/Hz",
        "monitor/2/0",
    ],
)
def test_every_array_of_a_checkpoint_reaches_the_result(array, path):
    write_checkpoint(everything(), path)
    head, chunks = read_chunks(path)
    write_chunks(path, head, [chunk for chunk in chunks if chunk[0] != array])
    assert contents(everything().run(checkpoint=path)) != contents(everything().run())


@pytest.mark.parametrize(
    ("name", "start"),
    [("Ez", [9999, 0]), ("Ez", [3, 9999]), ("Ez", [3]), ("Ez/ade", [7, 3, 3]), ("Ex", [3, 3])],
)
def test_a_value_that_the_grid_has_no_place_for_is_refused(name, start, path):
    write_checkpoint(tiny(), path)
    head, chunks = read_chunks(path)
    write_chunks(path, head, [*chunks, (name, start, np.ones(1))])
    with pytest.raises(tz.InputError, match="another simulation"):
        tiny().run(checkpoint=path)


def test_a_checkpoint_of_anything_else_is_refused_and_kept(path):
    probes = {"a": tz.Probe((0, 0)), "b": tz.Probe((0, 10 * um))}
    simulation = dataclasses.replace(tiny(), monitors=probes)
    write_checkpoint(simulation, path)
    before = path.read_bytes()
    stack = dataclasses.replace(simulation.structure.stack, backing=tz.Debye(3.9))
    for change, precision in [
        ({"structure": dataclasses.replace(simulation.structure, stack=stack)}, "double"),
        ({"monitors": dict(reversed(probes.items()))}, "double"),
        ({"duration": 9 * ps}, "double"),
        ({}, "single"),
    ]:
        with pytest.raises(tz.InputError, match="another simulation or precision"):
            dataclasses.replace(simulation, **change).run(precision=precision, checkpoint=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: b"my thesis", "not a checkpoint"),
        (lambda data: data[:40], "damaged"),
        (lambda data: data[:-9], "cut short"),
        (lambda data: data[:-999] + bytes([data[-999] ^ 1]) + data[-998:], "damaged"),
        (lambda data: data.replace(b'"version": 2', b'"version": 4'), "newer thzrs"),
    ],
)
def test_a_spoilt_checkpoint_is_refused_and_kept(spoil, message, path):
    write_checkpoint(tiny(), path)
    path.write_bytes(spoilt := spoil(path.read_bytes()))
    with pytest.raises(tz.InputError, match=message) as caught:
        tiny().run(checkpoint=path)
    assert str(path) in str(caught.value)
    assert path.read_bytes() == spoilt


def test_an_empty_file_and_a_new_folder_both_start_afresh(path):
    path.touch()
    for place in (path, path.parent / "new" / "state"):
        assert contents(tiny().run(checkpoint=place, checkpoint_interval=0)) == contents(
            tiny().run()
        )
    assert [file for file in path.parent.rglob("*") if file.is_file()] == []


def test_a_full_disk_does_not_end_the_run(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr(atomic.os, "fsync", full)
    with pytest.warns(tz.ThzrsWarning) as caught:
        result = tiny().run(checkpoint=path, checkpoint_interval=0)
    assert sum("could not be written" in str(each.message) for each in caught) == 1
    assert contents(result) == contents(tiny().run())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"checkpoint": True}, "name of a file"),
        ({"checkpoint": Path(__file__).parent}, "not a file"),
        ({"checkpoint": Path(__file__) / "state"}, "Cannot write"),
        ({"checkpoint_interval": -1}, "negative"),
    ],
)
def test_wrong_arguments_are_refused_before_the_run(options, message):
    with pytest.raises(tz.InputError, match=message):
        tiny().run(**options)
