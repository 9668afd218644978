import shutil
from pathlib import Path

import numpy as np
import pytest

import thzrs as tz
from thzrs.units import deg, mm, um

FOLDER = Path(__file__).parent
TEXT = (FOLDER / "scene_v3.toml").read_text(encoding="utf-8")
DEPTHS = 'y = [["0.5 mm", "0.45 mm", "0.5 mm"], ["0.5 mm", "0.4 mm", "0.48 mm"]]'
FILES = 'files = ["labels.png", "labels.png"]'


@pytest.fixture
def changed(tmp_path):
    shutil.copy(FOLDER / "labels.png", tmp_path)

    def read(old, new):
        assert old in TEXT
        (tmp_path / "s.toml").write_text(TEXT.replace(old, new), encoding="utf-8")
        return tz.read_scenario(tmp_path / "s.toml")

    return read


def test_a_version_3_scene_means_what_it_always_did():
    simulation = tz.read_scenario(FOLDER / "scene_v3.toml")
    scene, get = simulation.structure, tz.materials.get
    tumour, sphere, ellipsoid, box, cylinder, hill, rough, volume = scene.inclusions
    assert scene.z == (-0.4 * mm, 0.4 * mm)
    assert tumour.radii == (0.2 * mm, 0.1 * mm, 0.15 * mm)
    assert sphere == tz.Sphere(get("water"), (0.1 * mm, 0.2 * mm, -0.1 * mm), 50 * um)
    assert (ellipsoid.angle, ellipsoid.azimuth, ellipsoid.roll) == (10 * deg, 20 * deg, 30 * deg)
    assert (box.x, box.z) == ((0.2 * mm, 0.3 * mm), (-0.3 * mm, -0.2 * mm))
    assert (cylinder.radius, cylinder.length, cylinder.axis) == (40 * um, 0.3 * mm, (0, 1, 2))
    assert (hill.x[1], hill.z[1], hill.y[1, 2]) == (0, 0.1 * mm, 0.48 * mm)
    sizes = {"rms": 5 * um, "correlation": 0.2 * mm, "depth": 0.6 * mm, "bottom": 0.65 * mm}
    assert rough == tz.HeightMap.rough(get("adipose"), scene.x, scene.z, seed=2, **sizes)
    assert np.array_equal(volume.labels[:, 1], tz.read_labels(FOLDER / "labels.png"))
    assert simulation.source.position == (0, -50 * um, 10 * um)
    assert simulation.source.direction == (1, 0, 0)
    assert simulation.monitors["above"].position == (0.1 * mm, -50 * um, 0.2 * mm)


def test_depths_and_labels_come_from_files_too(changed, tmp_path):
    kept = tz.read_scenario(FOLDER / "scene_v3.toml").structure.inclusions
    np.save(tmp_path / "depths.npy", kept[5].y / um)
    found = changed(DEPTHS, 'file = "depths.npy"\nunit = "µm"').structure.inclusions[5]
    np.testing.assert_allclose(found.y, kept[5].y, rtol=1e-14)
    (tmp_path / "slices").mkdir()
    for k in (1, 2):
        shutil.copy(FOLDER / "labels.png", tmp_path / "slices" / f"{k}.png")
    assert changed(FILES, 'folder = "slices"').structure.inclusions == kept


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 3", "version = 2", r"scene\.z: .*version = 3"),
        ('"0.2 mm", "-0.1 mm"]', '"0.2 mm"]', r"inclusions\[1\]\.center: Expected three"),
        ("axis = [0, 1, 2]", "axis = [0, 1]", r"inclusions\[4\]: axis must be three"),
        ('"0.4 mm", "0.48 mm"]', '"0.4 mm"]', r"inclusions\[5\]\.y: The rows differ"),
        (DEPTHS, 'file = "labels.png"\nunit = "um"', r"\.file: .*numpy\.save"),
        (DEPTHS, 'file = "labels.png"', "'unit' is missing"),
        (FILES, 'file = "labels.png"', "This is one picture"),
        (FILES, 'folder = "slices"', "There is no folder"),
        ('"labels.png"]', '"lables.png"]', r"files\[2\]: There is no file"),
        ('axes = "yzx"', 'axes = "yz"', r"\.axes: Name the axes"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_is_reported_with_its_place_and_remedy(changed, old, new, message):
    with pytest.raises(tz.InputError, match=message):
        changed(old, new)


def test_a_solid_in_a_flat_scene_asks_for_z(changed):
    head = TEXT[TEXT.index("size =") : TEXT.index("[[scene")]
    with pytest.raises(tz.InputError, match=r"inclusions\[1\]: .*has no z"):
        changed(head, "")
