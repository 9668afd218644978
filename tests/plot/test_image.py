import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import thzrs as tz
from thzrs.units import mm, ps, um

X = np.arange(4) * mm
YELLOW, NAN = (253, 231, 37), np.nan


def axes():
    return Figure(dpi=50).add_subplot()


def colour(ax, x, y):
    """What is on the screen at a place on the axes."""
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    right, up = ax.transData.transform((x, y)).astype(int)
    return pytest.approx(
        tuple(np.asarray(canvas.buffer_rgba())[-1 - up, right, :3].tolist()), abs=1
    )


def spot(x=X, y=X):
    """A square scan with a pulse at the last x and the first y alone."""
    field = np.zeros((4, 4, 64))
    field[3, 0] = np.exp(-(((np.arange(64) - 32) / 4) ** 2))
    scan = tz.TraceImage("scan", np.arange(64) * 0.05 * ps, field, x, y)
    return scan, tz.imaging.feature_image(scan)


@pytest.mark.parametrize(
    ("x", "y", "place"),
    [
        (X, X, (3, 0)),
        (X[::-1], X[::-1], (0, 3)),
        (X[[0, 3, 2, 1]], X**2 / mm + mm, (1, 1)),
        (None, None, (3, 0)),
    ],
)
def test_a_pixel_is_drawn_at_its_position(x, y, place):
    ax = tz.plot.image(*spot(x, y), ax=axes())
    assert colour(ax, *place) == YELLOW
    assert not ax.xaxis_inverted()
    assert not ax.yaxis_inverted()
    assert ax.get_ylabel() == ("y (pixel)" if y is None else "y (mm)")


def test_a_heatmap_of_a_square_scan_is_right_or_warns():
    _, values = spot()
    look = {"labels": ("x", "y", "peak")}
    ax = tz.plot.heatmap(X, X, values, indexing="ij", ax=axes(), **look)
    assert colour(ax, 2.9, 0.1) == YELLOW
    assert (ax.get_ylabel(), ax.yaxis_inverted()) == ("y (mm)", False)
    ax = tz.plot.heatmap(X, X, values.T, indexing="xy", ax=axes(), **look)
    assert colour(ax, 2.9, 0.1) == YELLOW
    for labels in (("x", "y", "peak"), ("across", "along", "peak"), ("x", "time", "E")):
        with pytest.warns(tz.ThzrsWarning, match="indexing='ij'"):
            tz.plot.heatmap(X, X, values, labels=labels, ax=axes())
    tz.plot.heatmap(X, X, values, labels=("frequency", "angle", "r"), ax=axes())


def maps(rows=slice(None)):
    margin = np.array([[100, 200], [NAN, NAN], [NAN, 9000], [300, 400]])[:, rows] * um
    status = [["ok", "ok"], ["bare", "undetermined"], ["undetermined", "poor fit"], ["ok", "ok"]]
    deep = np.array([[NAN, NAN], [NAN, 2 * mm], [NAN, NAN], [NAN, NAN]])
    return tz.imaging.Maps(
        values={"margin": margin},
        errors={"margin": margin / 100},
        units={"margin": "m"},
        status=np.array(status)[:, rows],
        at_least={"margin": deep[:, rows]},
        x=X,
        y=X[:2][rows],
    )


def test_pixels_with_no_value_have_the_colours_of_the_key():
    ax = tz.plot.image(maps(), ax=axes())
    key = {each.get_label(): each for each in ax.get_legend().legend_handles}
    for name, place in {"bare": (1, 0), "deeper than 2 mm": (1, 1), "no value": (2, 0)}.items():
        assert colour(ax, *place) == tuple(255 * part for part in key[name].get_facecolor()[:3])
    assert "poor fit" in key
    assert ax.lines[0].get_xydata().tolist() == [[2, 1]]
    mesh = ax.collections[0]
    assert mesh.get_clim() == pytest.approx((100, 400))  # the poor fit does not stretch it
    assert (ax.get_title(), mesh.colorbar.extend) == ("Margin (µm)", "max")


def test_a_line_scan_is_a_curve():
    ax = tz.plot.image(maps(slice(0, 1)), "margin", limits=(0, 500 * um), ax=axes())
    np.testing.assert_allclose(ax.lines[0].get_xydata()[[0, 3]], [[0, 100], [3, 300]])
    assert ax.get_ylim() == pytest.approx((0, 500))


@pytest.mark.filterwarnings("ignore::thzrs.AccuracyWarning")
def test_a_decision_is_drawn_with_its_least_margin_and_its_roc_curve():
    decision = tz.imaging.decide(maps(), margin=250 * um)
    *_, verdict = tz.plot.maps(decision, ax=Figure(dpi=50).subplots(1, 3))
    assert verdict.lines[0].get_xydata().tolist() == [[0, 0]]
    assert colour(verdict, 0, 1) == (0xD5, 0x5E, 0)
    assert colour(verdict, 3, 1) != (0xD5, 0x5E, 0)
    score = decision.score([[1, 1], [0, 0], [0, 0], [1, 0]])
    ax = tz.plot.roc(score, ax=axes())
    assert ax.collections[0].get_offsets().tolist() == [[0.75, 1]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((maps(), "margn"), "Did you mean 'margin'"),
        ((maps(), np.ones((2, 4))), r"values\.T"),
        ((spot()[0],), "feature_image"),
        ((np.ones((4, 4)),), "scan must be"),
    ],
)
def test_bad_images_are_explained(arguments, message):
    with pytest.raises(tz.InputError, match=message):
        tz.plot.image(*arguments, ax=axes())


def test_features_are_the_same_in_pieces_and_nan_at_a_pixel_with_no_numbers(monkeypatch, tmp_path):
    field = np.random.default_rng(0).normal(size=(5, 3, 16))
    field[3, 1] = NAN
    np.save(tmp_path / "scan.npy", field)
    (scan,) = tz.read_images(tmp_path / "scan.npy", time=0.1 * ps, axes="xyt")
    monkeypatch.setattr("thzrs.base.stored.PIECE_BYTES", 2 * 16 * 8)
    with pytest.warns(tz.AccuracyWarning, match="1 of 15"):
        found = tz.imaging.feature_image(scan, lambda trace: trace.field.sum())
    np.testing.assert_allclose(found, field.sum(axis=2))


def test_a_poor_fit_is_not_drawn_as_a_safe_depth():
    blank = {"margin": np.full((2, 2), NAN)}
    doubtful = tz.imaging.Maps(
        values=blank,
        errors=blank,
        units={"margin": "m"},
        status=np.array([["undetermined", "undetermined"], ["poor fit", "undetermined"]]),
        at_least={"margin": np.array([[2, 2], [0.5, 2]]) * mm},
    )
    key = [text.get_text() for text in tz.plot.image(doubtful, ax=axes()).get_legend().get_texts()]
    assert key == ["deeper than 2 mm", "no value"]
