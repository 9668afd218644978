"""The order of a volume's slices, however a lab names and stores them."""

import numpy as np
import pytest
from PIL import Image

import thzrs as tz


def slices(folder, names):
    for k, name in enumerate(names):
        Image.new("L", (2, 2), k).save(folder / name, "PNG")
    return folder


@pytest.mark.parametrize(
    "names",
    [
        "z0.5mm.png z0.75mm.png z1.0mm.png z1.25mm.png z1.5mm.png",
        "z0mm.png z0.25mm.png z0.5mm.png",
        "z_-3.png z_-2.png z_-1.png",
        "-0.1.png 0.png 0.1.png",
        "slice-1.png slice-2.png slice-3.png",
        "scan1.8.png scan1.9.png scan1.10.png",
        "s1.png S2.PNG s3.png",
    ],
)
def test_slices_are_read_in_the_order_of_their_positions(names, tmp_path):
    labels = tz.read_labels(slices(tmp_path, names.split()))
    assert np.array_equal(labels[:, 0, 0], range(len(names.split())))


def test_a_missing_position_is_noticed(tmp_path):
    with pytest.raises(tz.InputError, match=r"'z1\.25\.png' follows 'z0\.75\.png'"):
        tz.read_labels(slices(tmp_path, ["z0.5.png", "z0.75.png", "z1.25.png"]))


def test_the_channels_of_a_hyperstack_are_not_taken_for_slices(tmp_path):
    def read(axes):
        first, *rest = (Image.new("L", (2, 2), k) for k in range(4))
        description = f"ImageJ=1.54f\nimages=4\n{axes}\n"
        first.save(tmp_path / "v.tif", save_all=True, append_images=rest, description=description)
        return tz.read_labels(tmp_path / "v.tif")

    assert read("channels=1\nslices=4").shape == (4, 2, 2)
    with pytest.raises(tz.InputError, match="hyperstack of 2 channels and 2 slices"):
        read("channels=2\nslices=2")
