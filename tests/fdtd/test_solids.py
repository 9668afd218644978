"""3-D shapes as values: where they lie, what they refuse, and how they are kept."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from scipy.spatial.transform import Rotation

import thzrs as tz
from thzrs.units import mm, um

GLASS, WET = tz.Debye(3.8), tz.Debye(3.0, 20.0, 1e-12)
SPAN, CENTER = (-50 * um, 50 * um), (3 * um, -7 * um, 11 * um)
RADII, AXIS = (40 * um, 12 * um, 25 * um), (1.0, -2.0, 0.5)
X, Z = np.array([-30, -5, 10, 35]) * um, np.array([-20, 0, 45]) * um
DEPTHS = np.array([[0, 9, -14, 3], [22, -8, 5, 0], [-3, 4, 17, -21]]) * um
LABELS = np.arange(24).reshape(2, 3, 4) ** 2 % 7 % 3
RANGES = ((-40 * um, 20 * um), (-10 * um, 35 * um), (-15 * um, 45 * um))
SHAPES = {
    "sphere": tz.Sphere(GLASS, CENTER, 30 * um),
    "ellipsoid": tz.Ellipsoid(GLASS, CENTER, RADII, angle=0.5, azimuth=-1.1, roll=0.8),
    "box": tz.Box(GLASS, *RANGES),
    "cylinder": tz.Cylinder(GLASS, CENTER, 15 * um, 60 * um, axis=AXIS),
    "height map": tz.HeightMap(GLASS, X, DEPTHS, Z, bottom=30 * um),
    "volume": tz.LabelVolume(LABELS, {0: None, 1: GLASS, 2: WET}, *RANGES),
    "circle": tz.Circle(GLASS, CENTER[:2], 30 * um),
}


def scene(*shapes):
    return tz.Scene(tz.Stack([]), x=SPAN, y=SPAN, z=SPAN, inclusions=shapes)


def is_inside(name, points):
    offset, (low, high) = points - CENTER, np.transpose(RANGES)
    boxed = np.all((points > low) & (points < high), axis=1)
    if name == "ellipsoid":
        # A turn from +x toward +z is a negative one about y.
        own = Rotation.from_euler("xzy", [0.8, 0.5, 1.1]).inv().apply(offset)
        return np.linalg.norm(own / RADII, axis=1) < 1
    if name == "cylinder":
        along = offset @ AXIS / np.linalg.norm(AXIS)
        return (abs(along) < 30 * um) & ((offset**2).sum(axis=1) - along**2 < (15 * um) ** 2)
    if name == "height map":
        clipped = np.clip(points[:, [2, 0]], (Z[0], X[0]), (Z[-1], X[-1]))
        depth = RegularGridInterpolator((Z, X), DEPTHS)(clipped)
        return (points[:, 1] > depth) & (points[:, 1] < 30 * um)
    if name == "volume":
        voxel = ((points - low) / (high - low) * (4, 3, 2)).astype(int) % (4, 3, 2)
        return boxed & (LABELS[tuple(voxel.T[::-1])] == 1)
    if name == "box":
        return boxed
    return np.linalg.norm(offset[:, : 2 if name == "circle" else 3], axis=1) < 30 * um


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_lies_where_its_formula_says(name):
    x, y, z = (np.sort(np.random.default_rng(k).uniform(*SPAN, 30 + k)) for k in range(3))
    palette, found = scene(SHAPES[name])._materials_on(x, y, z)
    points = np.stack(np.meshgrid(z, y, x, indexing="ij")[::-1], axis=-1).reshape(-1, 3)
    inside = is_inside(name, points)
    assert inside.sum() > 500
    assert np.array_equal(found.ravel() == palette.index(GLASS), inside)


def test_every_shape_survives_a_pickle_and_a_file(tmp_path):
    whole = scene(*SHAPES.values())
    tz.save(whole, tmp_path / "scene.h5")
    kept = Path(__file__).with_name("solids_v3.h5")
    for copy in (pickle.loads(pickle.dumps(whole)), tz.load(tmp_path / "scene.h5"), tz.load(kept)):
        assert copy == whole
        assert hash(copy) == hash(whole)
        assert not copy.inclusions[4].y.flags.writeable
    assert SHAPES["height map"] != tz.HeightMap(GLASS, X, DEPTHS * 0.5, Z, bottom=30 * um)
    assert SHAPES["volume"] != tz.LabelVolume(LABELS[::-1], SHAPES["volume"].materials, *RANGES)
    assert len(repr(whole)) < 3000


def test_a_rough_height_map_has_the_statistics_that_were_asked_for():
    rough = tz.HeightMap.rough(
        GLASS, (0, 12 * mm), (0, 9 * mm), rms=10 * um, correlation=0.1 * mm, depth=0.2 * mm, seed=3
    )
    heights = rough.y - 0.2 * mm
    assert heights.mean() == pytest.approx(0, abs=1e-15)
    assert heights.std() == pytest.approx(10 * um)
    for axis, positions in enumerate((rough.z, rough.x)):
        lag = positions[8] - positions[0]
        found = np.mean(heights * np.roll(heights, 8, axis)) / heights.var()
        assert found == pytest.approx(np.exp(-((lag / (0.1 * mm)) ** 2)), abs=0.05)


def test_the_phantom_in_three_dimensions_has_the_flat_ones_section():
    flat = tz.imaging.breast_phantom(x=(-2 * mm, 2 * mm))
    solid = tz.imaging.breast_phantom(x=flat.x, z=flat.x, size=(2 * mm, 0.6 * mm, 1 * mm))
    x, y = np.linspace(*flat.x, 41), np.linspace(*flat.y, 43)
    assert np.array_equal(solid._materials_on(x + um, y, 0)[1], flat._materials_on(x + um, y, 0)[1])
    assert solid.inclusions[0].radii[2] == 0.5 * mm
    rough = tz.imaging.breast_phantom(x=flat.x, z=flat.x, roughness=30 * um)
    assert rough.inclusions[0].y.std(axis=0).mean() > 15 * um
    assert rough.inclusions[1].radii[2] == 1 * mm


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tz.Scene(tz.Stack([]), x=SPAN, y=SPAN, inclusions=[SHAPES["box"]]), "has no z"),
        (lambda: tz.Scene(tz.Stack([]), x=SPAN, y=SPAN, z=SPAN[::-1]), "z runs from"),
        (lambda: tz.Sphere(GLASS, (0, 0), um), "three numbers"),
        (lambda: tz.Sphere(GLASS, CENTER, -um), "radius"),
        (lambda: tz.Ellipsoid(GLASS, CENTER, RADII, azimuth=30), r"30\*deg"),
        (lambda: tz.Cylinder(GLASS, CENTER, um, um, axis=(0, 0, 0)), "points nowhere"),
        (lambda: tz.Cylinder(GLASS, CENTER, um, um, axis="w"), '"x", "y" or "z"'),
        (lambda: tz.HeightMap(GLASS, X, DEPTHS.T, Z), "transpose"),
        (lambda: tz.HeightMap(GLASS, X[::-1], DEPTHS, Z), "does not rise"),
        (lambda: tz.HeightMap(GLASS, X, DEPTHS * np.nan, Z), "finite"),
        (lambda: tz.HeightMap(GLASS, X, DEPTHS, Z, bottom=0), "deepest"),
        (lambda: tz.HeightMap.rough(GLASS, SPAN, SPAN, rms=um, correlation=1e-9), "Lengthen"),
        (lambda: tz.LabelVolume(LABELS[0], {}, *RANGES), "LabelImage"),
        (lambda: tz.LabelImage(LABELS, {}, SPAN, SPAN), "LabelVolume"),
        (lambda: tz.LabelVolume(LABELS, {0: None, 1: WET}, *RANGES), r"no material: \[2\]"),
        (lambda: tz.imaging.breast_phantom(size=RADII), "Give z"),
    ],
)
def test_bad_input_names_its_remedy(make, message):
    with pytest.raises(tz.InputError, match=message):
        make()
