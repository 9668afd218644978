"""Pictures of a 3-D run's monitors."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import thzrs as tz
from thzrs.cli import main
from thzrs.units import THz, mm, um

SCENARIO = """
version = 3
[stack]
layers = []
[scene]
x = ["-60 um", "60 um"]
y = ["-40 um", "50 um"]
z = ["-50 um", "60 um"]
[[scene.inclusions]]
kind = "sphere"
material = "tumour"
center = ["-20 um", "10 um", "20 um"]
radius = "28 um"
[source]
pulse = { band = ["0.5 THz", "1.5 THz"] }
[simulation]
dx = "10 um"
decay = 1e-7
[monitors]
probe = { kind = "probe", position = ["0 um", "-30 um", "10 um"] }
movie = { kind = "snapshots", times = ["3.2 ps", "3.4 ps"] }
map = { kind = "field_map", frequencies = ["0.7 THz", "1 THz"] }
level = { kind = "field_map", frequencies = ["1 THz"], y = "10 um", scattered = true }
box = { kind = "flux", frequencies = ["0.7 THz", "1 THz"], z = ["-20 um", "60 um"] }
lost = { kind = "absorbed_power", frequencies = ["0.7 THz", "1 THz"] }
cs = { kind = "cross_sections", frequencies = ["0.7 THz", "1 THz"], azimuths = ["0 deg", "45 deg"] }
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slices")
    (folder / "ball.toml").write_text(SCENARIO)
    assert main(["simulate", str(folder / "ball.toml"), "--out", str(folder), "--threads=1"]) == 0
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return tz.load(folder / "result.h5")


def axes():
    return Figure().add_subplot()


def shown(ax, across, upright):
    """The value that the picture has at a point of its axes."""
    from matplotlib.backend_bases import MouseEvent

    event = MouseEvent("", ax.figure.canvas, *ax.transData.transform((across / mm, upright / mm)))
    return ax.images[0].get_cursor_data(event)


def test_the_command_writes_each_monitors_pictures_tables_and_volumes(folder, result):
    planes = {
        f"{stem}{plane}.png"
        for stem in ("map-map", "snapshots-movie")
        for plane in ("", ".xz", ".zy")
    }
    others = {"map-level.png", "cross-sections-cs.png", "flux.png", "probes.png", "probe-probe.csv"}
    volumes = {"scene.vti", "map-map.vti", "snapshots-movie.pvd"}
    assert planes | others | volumes <= {file.name for file in folder.iterdir()}
    assert "power (W)" in (folder / "absorbed-lost.csv").read_text()
    assert "scattering (m^2)" in (folder / "cross-sections-cs.csv").read_text()
    row = np.loadtxt(folder / "far-field-cs.csv", delimiter=",", skiprows=1)[-10]
    assert row[:3] == pytest.approx([1, 45, 170])
    assert row[3::2] + 1j * row[4::2] == pytest.approx(result["cs"].far_field[1, 1, -10], rel=1e-6)


@pytest.mark.parametrize(("normal", "across", "upright"), ["xzy", "yxz", "zxy"])
def test_each_plane_has_its_values_and_its_outline_in_place(result, normal, across, upright):
    data, node = result["map"], {"x": -40 * um, "y": 20 * um, "z": 30 * um}
    ax = tz.plot.field_map(
        result, "map", field="Ex", frequency=THz, ax=axes(), **{normal: node[normal]}
    )
    place = [np.abs(getattr(data, axis) - node[axis]).argmin() for axis in "zyx"]
    assert shown(ax, node[across], node[upright]) == pytest.approx(abs(data["Ex"][1, *place]))
    assert ax.get_title() == f"1 THz, {normal} = {node[normal] / mm:g} mm"
    assert (ax.get_xlabel()[0], ax.yaxis_inverted()) == (across, upright == "y")
    center = {"x": -20 * um, "y": 10 * um, "z": 20 * um}
    outline = np.concatenate([line.get_xydata() for line in ax.lines]) * mm
    radii = np.hypot(*(outline - (center[across], center[upright])).T)
    radius = np.sqrt((28 * um) ** 2 - (node[normal] - center[normal]) ** 2)
    assert np.nanmax(np.abs(radii - radius)) < 1 * um


def test_a_volume_is_cut_through_its_inclusion_by_default(result):
    ax = tz.plot.field_map(result, "map", field="absorbed", ax=axes())
    assert ax.get_title() == "0.7 THz, z = 0.02 mm"


def test_two_positions_give_a_curve_and_three_a_spectrum(result):
    ax = tz.plot.field_map(result, "map", field="absorbed", x=-20 * um, y=10 * um, ax=axes())
    assert ax.get_xlabel() == "z (mm)"
    assert np.array_equal(ax.lines[0].get_ydata(), result["map"].absorbed[0, :, 5, 4])
    ax = tz.plot.field_map(result, "map", field="absorbed", x=0, y=0, z=0, ax=axes())
    assert np.array_equal(ax.lines[0].get_ydata(), result["map"].absorbed[:, 5, 4, 6])
    with pytest.raises(tz.InputError, match="y = 40 µm was not recorded"):
        tz.plot.field_map(result, "level", y=40 * um)


def test_an_animation_plays_one_plane_of_a_volume(result, tmp_path):
    ax = axes()
    tz.plot.animation(result, "movie", x=0, ax=ax).save(tmp_path / "a.gif", writer="pillow")
    assert np.array_equal(ax.images[0].get_array(), result["movie"]["Ez"][1, :, :, 6].T)
