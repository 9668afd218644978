import dataclasses
import errno
import os
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
import stored
from phantom import PAPER, TUMOUR, WATER
from stored import BRINE, PULSE, contents, everything, film

import thzrs as tz
from thzrs.archive import _hdf5_tree
from thzrs.fdtd import _description
from thzrs.units import THz, deg, um

SOURCES = {
    "plane": tz.PlaneWave(PULSE, angle=20 * deg, polarization="TM"),
    "measured": tz.PlaneWave(tz.Trace(np.arange(9) * 2e-13, [0, 1, 4, 7, 0, -7, -4, -1, 0])),
    "beam": tz.GaussianBeam(PULSE, waist=30 * um, focus=(1 * um, 0), angle=0.1),
    "lens": tz.GaussianBeam(PULSE, numerical_aperture=0.5, polarization="TM"),
    "line": tz.LineSource(PULSE, (0, -20 * um)),
}
coarse = pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.h5"


def again(value, path):
    tz.save(value, path)
    return tz.load(path)


@coarse
@pytest.mark.parametrize("source", SOURCES)
def test_a_result_comes_back_bit_for_bit(source, path):
    result = everything(SOURCES[source]).run(threads=1)
    loaded = again(result, path)
    assert contents(loaded) == contents(result)
    assert loaded.wall_time == result.wall_time
    assert list(loaded.simulation.monitors) == list(result.simulation.monitors)


def test_a_loaded_simulation_runs_to_the_same_bits(path):
    monitors = {"inside": tz.Probe((0, 5 * um)), "h": tz.Snapshots(1e-12, fields=["Hx", "Ez"])}
    result = film(31, dx=None, graded=True, decay=1e-9, monitors=monitors).run(precision="single")
    loaded = again(result, path)
    assert contents(loaded) == contents(result)
    assert contents(loaded.simulation.run(precision="single")) == contents(result)


@pytest.mark.parametrize(
    "value",
    [BRINE, tz.Debye(1.0), PAPER, tz.Stack([]), stored.scene(), PULSE.trace(), stored.COLUMNS],
    ids=lambda value: type(value).__name__,
)
def test_an_input_comes_back_equal(value, path):
    assert again(value, path) == value


def test_a_material_keeps_its_remarks_and_its_reflection(path):
    for material in (TUMOUR, BRINE):
        assert dataclasses.asdict(again(material, path)) == dataclasses.asdict(material)
    r = tz.Stack([], backing=again(WATER, path)).response(1 * THz).r
    assert r == pytest.approx(-0.369122 - 0.109584j, abs=1e-6)


def test_any_text_can_name_a_monitor(path):
    names = ["a/b", "/", "", ".", "..", "%", "%2F", "kind", "place", "µ 肿瘤", "a\0b", "\udc80"]
    result = film(30, monitors={n: tz.Probe((0, k * um)) for k, n in enumerate(names)}).run()
    assert contents(again(result, path)) == contents(result)


def test_every_field_of_every_class_is_described():
    for kind, (cls, fields) in _description.KINDS.items():
        if kind != "nothing":
            assert set(fields) == {f.name for f in dataclasses.fields(cls or tz.Simulation)}


def test_other_tools_find_plain_arrays_with_units():
    result = tz.load(stored.RESULT)
    with h5py.File(stored.RESULT) as file:
        assert file.attrs["format"] == b"thzrs"
        assert file.attrs["format_version"] == 1
        assert file.attrs["thzrs_version"]
        assert np.array_equal(file["reflected"], result.reflected.field)
        assert np.array_equal(file["monitors/map/Hz"], result["map"]["Hz"])
        assert file["monitors/map/Hz"].attrs["units"] == b"A/m"
        assert file["monitors/map/Hz"].attrs["axes"] == b"frequency y x"
        assert file["simulation/structure/stack/layers/0/thickness"][()] == 23 * um
        items = []
        file.visititems(lambda _, item: items.append(item))
        assert all("units" in item.attrs for item in items if isinstance(item, h5py.Dataset))


@pytest.mark.filterwarnings("ignore:Cells of 10 µm give only")
def test_files_of_version_1_still_open():
    result = tz.load(stored.RESULT)
    assert result.simulation == everything()
    assert result["movie"]["Hz"].shape == (2, result["movie"].y.size, result["movie"].x.size)
    assert 0.1 < abs(result.response(1 * THz).r) < 1
    assert tz.load(stored.SPECTRUM) == stored.COLUMNS


def test_fingerprints_never_change():
    found = [_description.fingerprint(everything(s), "double")[:12] for s in SOURCES.values()]
    assert found == ["9605655cd784", "8bce2b81334f", "d3f62b40f494", "da3f86a81d2f", "a9858968dbe7"]


def test_arrays_move_in_pieces_unchanged(path, monkeypatch):
    result = tz.load(stored.RESULT)
    monkeypatch.setattr(_hdf5_tree, "_PIECE", 100)
    assert contents(tz.load(stored.RESULT)) == contents(result)
    tz.save(result, path)
    monkeypatch.undo()
    assert contents(tz.load(path)) == contents(result)


def replace(file, name, **dataset):
    units = file[name].attrs["units"]
    del file[name]
    file.create_dataset(name, **dataset).attrs["units"] = units


def link(file, name, target):
    del file[name]
    file[name] = target


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda f: f.attrs.modify("format_version", 4), "newer thzrs.*Upgrade"),
        (lambda f: f.attrs.pop("format"), "not written by thzrs.save"),
        (lambda f: f["dx"].attrs.create("units", "mm"), "dx has the units 'mm'"),
        (lambda f: f["reflected"].write_direct(f["incident"][()]), "reflected does not match"),
        (lambda f: f.pop("monitors/map/absorbed"), "absorbed is missing"),
        (lambda f: f.pop("time"), "time is missing"),
        (lambda f: f.pop("simulation/structure/inclusions/1"), "lacks its entry 1"),
        (lambda f: f.pop("simulation/source/angle"), "angle"),
        (lambda f: replace(f, "monitors/probe/Hz", data=[1.0]), "Hz has the shape"),
        (lambda f: replace(f, "reflected", shape=10**12, dtype="f8", chunks=True), "limit"),
        (lambda f: link(f, "time", h5py.ExternalLink(stored.RESULT, "time")), "not followed"),
        (lambda f: link(f, "simulation/structure/stack", f["simulation"]), "of the kind"),
    ],
)
def test_an_altered_file_is_refused_by_name(edit, message, path):
    shutil.copy(stored.RESULT, path)
    with h5py.File(path, "r+") as file:
        edit(file)
    with pytest.raises(tz.InputError, match=f"run.h5.*{message}"):
        tz.load(path)


def test_a_users_own_notes_in_a_file_do_no_harm(path):
    shutil.copy(stored.RESULT, path)
    with h5py.File(path, "r+") as file:
        file.attrs["operator"] = "me"
        file["simulation/log"] = ["cooled", "aligned"]
    assert tz.load(path).simulation == everything()


def test_a_damaged_file_is_refused_or_read_right(path):
    result = film(30).run()
    tz.save(result, path)
    whole, rng, refused = path.read_bytes(), np.random.default_rng(0), 0
    for trial in range(60):
        data = bytearray(whole[: rng.integers(len(whole))] if trial < 10 else whole)
        if trial >= 10:
            data[rng.integers(len(data))] ^= 1 << rng.integers(8)
        path.write_bytes(data)
        try:
            assert contents(tz.load(path)) == contents(result)
        except tz.InputError:
            refused += 1
    assert refused > 30


def test_a_kill_during_a_save_leaves_the_earlier_file_whole(path):
    tz.save(WATER, path)
    code = """
import sys, time, thzrs as tz
from thzrs.archive import _hdf5_tree as tree
write = tree._Writer._quantity
def write_and_stall(*arguments):
    write(*arguments)
    print(flush=True)
    time.sleep(60)
tree._Writer._quantity = write_and_stall
tz.save(tz.Trace(range(10**5), range(10**5)), sys.argv[1])
"""
    with subprocess.Popen([sys.executable, "-c", code, path], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        child.kill()
    assert max(file.stat().st_size for file in path.parent.iterdir()) > 7e5
    assert tz.load(path) == WATER


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_the_earlier_file_and_no_draft(path):
    tz.save(WATER, path)
    code = """
import resource, sys, thzrs as tz
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
try:
    tz.save(tz.Trace(range(10**5), range(10**5)), sys.argv[1])
except OSError as error:
    print(error.errno, error.filename)
"""
    said = subprocess.check_output([sys.executable, "-Bc", code, path], text=True)
    assert said.strip() == f"{errno.EFBIG} {path}"
    assert list(path.parent.iterdir()) == [path]
    assert tz.load(path) == WATER


def test_wrong_arguments_are_explained(path):
    with pytest.raises(tz.InputError, match="value comes first"):
        tz.save(path, WATER)
    with pytest.raises(tz.InputError, match="store=folder"):
        tz.save([WATER], path)
    with pytest.raises(tz.InputError, match="is a folder"):
        tz.save(WATER, path.parent)
    with pytest.raises(FileNotFoundError, match=r"run\.h5"):
        tz.load(path)
    path.write_text("time,field")
    with pytest.raises(tz.InputError, match="not an HDF5 file"):
        tz.load(path)
