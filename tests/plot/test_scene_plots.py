import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from phantom import QUARTZ, TUMOUR, WATER

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

STACK = tz.Stack([tz.Layer(QUARTZ, 0.2 * mm)], backing=WATER)
PULSE = tz.GaussianPulse.covering(0.4 * THz, 1.5 * THz)


def scene(*inclusions):
    return tz.Scene(STACK, x=(-0.4 * mm, 0.4 * mm), y=(-0.1 * mm, 0.4 * mm), inclusions=inclusions)


def axes():
    return Figure(layout="constrained").add_subplot()


def rendered(ax):
    """A function from a point of the axes to the colour that is shown there."""
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1] / 255

    def colour(x, y):
        column, row = ax.transData.transform((x, y)).astype(int)
        return pixels[row, column]

    return colour


def test_each_point_has_the_legend_colour_of_the_material_that_lies_on_top():
    named = tz.Debye(5, name="$x_")
    picture = tz.LabelImage(
        [[1, 0], [0, 0]], {0: None, 1: named}, (-0.4 * mm, 0), (0.05 * mm, 0.35 * mm)
    )
    ellipse = tz.Ellipse(TUMOUR, (0, 0.2 * mm), (0.2 * mm, 0.04 * mm), angle=45 * deg)
    ax = tz.plot.scene(
        scene(ellipse, picture, tz.Circle(QUARTZ, (0, 0.2 * mm), 20 * um)), ax=axes()
    )
    colour = rendered(ax)
    legend = {patch.get_label(): patch.get_facecolor() for patch in ax.get_legend().get_patches()}
    for name, point in [
        ("air", (0.3, -0.05)),
        ("quartz", (0.1, 0.1)),
        ("tumour", (0.1, 0.3)),
        ("tumour", (-0.1, 0.1)),
        ("quartz", (0, 0.2)),
        (r"\$x_", (-0.3, 0.1)),
        ("ε∞ = 3.3", (-0.3, 0.3)),
    ]:
        assert colour(*point) == pytest.approx(legend[name], abs=0.01)


@pytest.fixture(scope="module")
def result():
    monitors = {"map": tz.FieldMap([0.6 * THz, 1 * THz]), "movie": tz.Snapshots([4 * ps])}
    monitors |= {"line": tz.FieldMap(1 * THz, x=0), "spot": tz.FieldMap(1 * THz, x=0, y=0)}
    wave = tz.PlaneWave(PULSE, polarization="TM")
    structure = scene(tz.Circle(TUMOUR, (0, 0.2 * mm), 0.1 * mm))
    return tz.Simulation(structure, wave, dx=8 * um, decay=1e-6, monitors=monitors).run(threads=1)


def test_snapshots_outline_an_inclusion_and_no_interface_inside_it(result):
    (ax,) = tz.plot.snapshots(result, "movie", ax=axes())
    x, y = np.concatenate([line.get_xydata() for line in ax.lines]).T
    radius = np.hypot(x, y - 0.2)
    assert np.nanmin(radius) > 0.098
    assert np.count_nonzero(np.abs(radius - 0.1) < 1e-3) > 100


def test_a_field_map_shows_the_magnitude_at_the_frequency_asked_for(result):
    data = result["map"]
    ax = tz.plot.field_map(result, "map", frequency=1 * THz, ax=axes())
    assert np.allclose(ax.images[0].get_array(), np.hypot(abs(data["Ex"][1]), abs(data["Ey"][1])))
    line = tz.plot.field_map(result, "line", field="absorbed", log=True, ax=axes()).lines[0]
    assert np.array_equal(line.get_ydata(), result["line"].absorbed.ravel())
    assert tz.plot.field_map(result, "spot", ax=axes()).get_xlabel() == "Frequency (THz)"
    with pytest.raises(tz.InputError, match="nearest frequency that it has is 1 THz"):
        tz.plot.field_map(result, "map", frequency=1.2 * THz)


@pytest.mark.parametrize("smooth", [False, True])
def test_a_bscan_puts_each_echo_at_its_own_position_and_time(smooth):
    time = np.linspace(0, 20, 401) * ps
    field = [
        sign * np.exp(-(((time / ps - t) / 0.5) ** 2)) for sign, t in ((1, 4), (0, 6), (-1, 8))
    ]
    scan = tz.imaging.BScan(x=[0, 1 * mm, 4 * mm], time=time, field=field, incident=field[0])
    ax = tz.plot.bscan(scan, smooth=smooth, ax=axes())
    colour = rendered(ax)
    assert ax.yaxis_inverted()
    assert colour(0.05, 4)[:3].argmax() == 0
    assert colour(3.9, 8)[:3].argmax() == 2
    assert colour(1, 8)[:3].min() > 0.9


@pytest.mark.parametrize(
    ("plane", "middle"),
    [({}, (20, 30)), ({"x": 20 * um}, (-40, 30)), ({"y": 30 * um}, (20, -40))],
)
def test_a_slice_of_a_3d_scene_shows_a_ball_where_it_lies(plane, middle):
    ball = tz.Sphere(tz.Debye(4), (20 * um, 30 * um, -40 * um), 25 * um)
    spans = {"x": (-60 * um, 80 * um), "y": (-10 * um, 70 * um), "z": (-90 * um, 30 * um)}
    scene = tz.Scene(tz.Stack([]), **spans, inclusions=[ball])
    ax = tz.plot.scene(scene, **plane, ax=Figure().add_subplot())
    picture, (left, right, first, last) = ax.images[0].get_array(), ax.images[0].get_extent()
    row, column = (np.mean(np.nonzero(picture[..., 0] < 1), axis=1) + 0.5) / picture.shape[:2]
    found = left + column * (right - left), first + row * (last - first)
    assert np.multiply(found, 1e3) == pytest.approx(middle, abs=0.2)
    outline = ax.lines[0].get_xydata() * 1e3 - middle
    assert np.nanmax(np.abs(np.hypot(*outline.T) - 25)) < 0.3
    with pytest.raises(tz.InputError, match="outside the scene"):
        tz.plot.scene(scene, z=50 * um)
