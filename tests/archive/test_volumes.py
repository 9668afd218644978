"""The results of a 3-D run in files: saved and loaded, for xarray, and for ParaView."""

import sys
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from stored import AIR, PULSE, contents

import thzrs as tz
from thzrs.units import THz, ps, um

KEPT = Path(__file__).with_name("result_v3.h5")
WET = tz.Debye(3.0, 20.0, 0.1 * ps, name="wet <ε>")


def simulation():
    """Every monitor in 3-D. No default goes into it, so that it never changes."""
    ranges = {"x": (-40 * um, 40 * um), "y": (-30 * um, 30 * um), "z": (-20 * um, 30 * um)}
    ball = tz.Sphere(WET, (10 * um, 0, 5 * um), 17 * um)
    scene = tz.Scene(tz.Stack([], ambient=AIR, backing=AIR), **ranges, inclusions=[ball])
    monitors = {
        "probe": tz.Probe((0, -20 * um, 10 * um)),
        "movie": tz.Snapshots([1.2 * ps, 1 * ps], fields=["Hx", "Ex", "Ey", "Ez"], every=2),
        "map": tz.FieldMap(
            [1 * THz, 0.8 * THz], x=(0, 30 * um), y=(-10 * um, 10 * um), z=(0, 10 * um)
        ),
        "flux": tz.Flux(1 * THz, z=30 * um),
        "absorbed": tz.AbsorbedPower(1 * THz),
        "cs": tz.CrossSections(1 * THz, angles=[0, 1], azimuths=[0, 1, 2]),
    }
    grid = {"dx": 10 * um, "dt": 0.015 * ps, "duration": 4 * ps, "pml_cells": 6}
    return tz.Simulation(scene, tz.PlaneWave(PULSE, angle=0.3), monitors=monitors, **grid)


@pytest.fixture(scope="module")
def result():
    return tz.load(KEPT)


@pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")
def test_a_3d_result_comes_back_bit_for_bit_and_says_its_version(tmp_path):
    made = simulation().run(threads=1)
    tz.save(made, tmp_path / "r.h5")
    assert contents(tz.load(tmp_path / "r.h5")) == contents(made)
    with h5py.File(tmp_path / "r.h5") as file:
        assert file.attrs["format_version"] == 3
        assert file["monitors/flux/power"].attrs["units"] == b"W"
        assert file["monitors/cs/scattering"].attrs["units"] == b"m^2"


def test_the_kept_file_opens(result):
    assert result.simulation == simulation()
    assert result["map"]["Hz"].shape == result["map"].absorbed.shape == (2, 2, 3, 4)
    assert result["cs"].far_field.shape == (1, 3, 2, 3)
    assert result["cs"].absorption / result["absorbed"].power == pytest.approx(753.5, rel=0.02)


@pytest.mark.parametrize(
    ("monitor", "version"),
    [
        (tz.Snapshots(ps), 1),
        (tz.CrossSections(THz), 2),
        (tz.Snapshots(ps, y=0), 3),
        (tz.AbsorbedPower(THz), 3),
    ],
)
def test_a_2d_file_has_the_first_version_that_holds_its_monitors(monitor, version, tmp_path):
    scene = tz.Scene(tz.Stack([]), x=(-40 * um, 40 * um), y=(-30 * um, 30 * um))
    made = tz.Simulation(scene, tz.PlaneWave(PULSE), monitors={"m": monitor})
    tz.save(made, tmp_path / "s.h5")
    assert tz.load(tmp_path / "s.h5") == made
    with h5py.File(tmp_path / "s.h5") as file:
        assert file.attrs["format_version"] == version


def test_xarray_has_z_and_the_far_fields_components(result):
    pytest.importorskip("xarray")
    assert result.to_xarray("map").Ex.dims == ("frequency", "z", "y", "x")
    far = result.to_xarray().cs_far_field.sel(cs_component="z", cs_azimuth=2)
    assert np.array_equal(far, result["cs"].far_field[:, 2, :, 2])


def read(path):
    """What VTK's own reader finds: the points by z, y and x, the arrays on them, and the names."""
    xml = pytest.importorskip("vtkmodules.vtkIOXML")
    from vtkmodules.util.numpy_support import vtk_to_numpy

    reader = xml.vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    image = reader.GetOutput()
    shape, data = image.GetDimensions()[::-1], image.GetPointData()
    arrays = {}
    for array in map(data.GetArray, range(data.GetNumberOfArrays())):
        values = vtk_to_numpy(array)
        arrays[array.GetName()] = values.reshape(*shape, *values.shape[1:])
    names = image.GetFieldData().GetAbstractArray("materials")
    where = np.reshape([image.GetPoint(k) for k in range(image.GetNumberOfPoints())], (*shape, 3))
    return where, arrays, [names.GetValue(k) for k in range(names.GetNumberOfValues())]


def test_vtk_reads_a_maps_fields_power_and_materials_at_their_points(result, tmp_path):
    tz.write_vtk(result, tmp_path / "map.vti", monitor="map")
    (where, arrays, names), data = read(tmp_path / "map.vti"), result["map"]
    assert where[1, 2, 3] == pytest.approx([data.x[3], data.y[2], data.z[1]], abs=1e-12)
    field = np.stack([data[f"E{axis}"][1] for axis in "xyz"], axis=-1)
    found = arrays["Re E at 0.8 THz"] + 1j * arrays["Im E at 0.8 THz"]
    np.testing.assert_allclose(found, field, rtol=1e-6)
    np.testing.assert_allclose(arrays["|E| at 0.8 THz"], np.linalg.norm(field, axis=-1), rtol=1e-6)
    np.testing.assert_allclose(arrays["absorbed at 1 THz"], data.absorbed[0], rtol=1e-6)
    inside = np.linalg.norm(where - (10 * um, 0, 5 * um), axis=-1) < 17 * um
    assert np.array_equal(arrays["material"] == names.index("wet <ε>"), inside)


def test_snapshots_are_frames_in_the_order_of_time(result, tmp_path):
    tz.write_vtk(result, tmp_path / "a & b.pvd", monitor="movie")
    listed, data = ElementTree.parse(tmp_path / "a & b.pvd").findall(".//DataSet"), result["movie"]
    assert [float(each.get("timestep")) for each in listed] == pytest.approx(data.time[::-1] / ps)
    arrays = read(tmp_path / listed[1].get("file"))[1]
    assert list(arrays) == ["E", "Hx", "material"]
    assert np.array_equal(arrays["E"][..., 1], data["Ey"][0].astype(np.float32))


def test_a_scene_alone_has_the_volume_of_its_sphere(tmp_path):
    tz.write_vtk(simulation(), tmp_path / "scene.vti")
    raw = (tmp_path / "scene.vti").read_bytes()
    head, _, rest = raw.partition(b'<AppendedData encoding="raw">_')
    image = ElementTree.fromstring(head + b"</VTKFile>").find("ImageData")
    places = np.frombuffer(rest, "<i4", int.from_bytes(rest[:8], "little") // 4, 8)
    volume = np.count_nonzero(places) * float(image.get("Spacing").split()[0]) ** 3
    assert volume / (4 / 3 * np.pi * (17 * um) ** 3) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(
    ("value", "file", "monitor", "message"),
    [
        (lambda r: r, "a.vtk", "map", r"End .* in \.vti or \.pvd"),
        (lambda r: r, "a.vti", "flux", "no values in space"),
        (lambda r: r, "a.vti", "other", "No monitor 'other'"),
        (lambda r: r.simulation, "a.vti", "map", "Pass what Simulation.run returned"),
        (lambda r: r.simulation.structure.stack, "a.vti", None, "takes a Scene with z"),
    ],
)
def test_what_makes_no_volume_is_refused(result, tmp_path, value, file, monitor, message):
    with pytest.raises(tz.InputError, match=message):
        tz.write_vtk(value(result), tmp_path / file, monitor=monitor)
    assert not list(tmp_path.iterdir())


if __name__ == "__main__":
    tz.save(simulation().run(), sys.argv[1])
