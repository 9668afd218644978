import random
import struct
import zlib

import numpy as np
import pytest
from PIL import Image

import thzrs as tz

LABELS = np.array([[0, 1, 2], [2, 2, 7]], np.uint8)


def with_palette():
    image = Image.fromarray(LABELS)
    image.putpalette([v for k in range(8) for v in (255 - k, 0, k)])
    return image


@pytest.mark.parametrize(
    ("image", "expected"),
    [
        (Image.fromarray(LABELS), LABELS),
        (Image.fromarray(LABELS).convert("RGB"), LABELS),
        (Image.fromarray(LABELS).convert("LA"), LABELS),
        (Image.fromarray(LABELS * np.uint16(1000)), LABELS * np.uint16(1000)),
        (Image.fromarray(LABELS > 1), (LABELS > 1) * 255),
        (with_palette(), LABELS),
        (with_palette().convert("RGB"), 0xFF0000 - 0xFFFF * LABELS.astype(int)),
    ],
    ids=["grey", "grey as RGB", "grey and alpha", "16 bits", "1 bit", "palette", "colour"],
)
def test_a_png_gives_its_levels_indices_or_colours(image, expected, tmp_path):
    image.save(tmp_path / "a.png")
    assert np.array_equal(tz.read_labels(tmp_path / "a.png"), expected)


def test_an_npy_file_must_hold_whole_numbers_and_is_never_unpickled(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, np.asfortranarray(LABELS.astype(">f4")))
    assert np.array_equal(tz.read_labels(path), LABELS)
    for bad in (
        LABELS / 3,
        LABELS[None, None],
        np.array([[{}]]),
        np.array([["a"]]),
        np.empty((0, 3)),
    ):
        np.save(path, bad)
        with pytest.raises(tz.InputError, match=r"a\.npy"):
            tz.read_labels(path)


def test_a_jpeg_and_a_huge_picture_are_refused(tmp_path):
    path = tmp_path / "a.png"
    Image.fromarray(LABELS).save(path, format="JPEG")
    with pytest.raises(tz.InputError, match="JPEG"):
        tz.read_labels(path)
    Image.fromarray(LABELS).save(path)
    data = bytearray(path.read_bytes())
    data[16:24] = struct.pack(">II", 100_000, 100_000)
    data[29:33] = struct.pack(">I", zlib.crc32(data[12:29]))
    path.write_bytes(data)
    with pytest.raises(tz.InputError, match="above the limit"):
        tz.read_labels(path)


@pytest.mark.parametrize("name", ["a.png", "a.npy"])
def test_a_damaged_file_is_read_or_explained(name, tmp_path):
    path, rng, refused = tmp_path / name, random.Random(0), 0
    np.save(path, LABELS) if name == "a.npy" else with_palette().save(path)
    whole = path.read_bytes()
    for _ in range(300):
        k = rng.randrange(len(whole))
        path.write_bytes(whole[:k] + rng.choice([b"", rng.randbytes(1) + whole[k + 1 :]]))
        try:
            labels = tz.read_labels(path)
        except tz.InputError:
            refused += 1
        else:
            assert name == "a.npy" or np.array_equal(labels, LABELS)  # only PNG has checksums
    assert refused > 200


VOLUME = np.arange(11 * 6, dtype=np.uint8).reshape(11, 2, 3)


def test_a_volume_is_read_from_an_array_a_tiff_a_list_and_a_folder(tmp_path):
    pages = [Image.fromarray(picture) for picture in VOLUME]
    np.save(tmp_path / "a.npy", VOLUME)
    pages[0].save(
        tmp_path / "a.tif", save_all=True, append_images=pages[1:], compression="tiff_lzw"
    )
    (folder := tmp_path / "slices").mkdir()
    files = [folder / f"scan2 slice{k}.png" for k in range(1, 12)]
    for page, file in zip(pages, files, strict=True):
        page.save(file)
    (folder / "notes.txt").write_text("Not a picture.")
    for source in (tmp_path / "a.npy", tmp_path / "a.tif", files, folder):
        assert np.array_equal(tz.read_labels(source), VOLUME)

    files[4].unlink()
    with pytest.raises(tz.InputError, match=r"slice6\.png' follows"):
        tz.read_labels(folder)
    pages[0].resize((4, 4)).save(files[4])
    with pytest.raises(tz.InputError, match=r"slice5\.png.*one size"):
        tz.read_labels(folder)
    pages[0].save(folder / "legend.png")
    with pytest.raises(tz.InputError, match="more than a number"):
        tz.read_labels(folder)


def test_a_label_means_the_same_in_every_picture_of_a_stack(tmp_path):
    white = np.full((2, 2, 3), 255, np.uint8)
    spotted = white.copy()
    spotted[0, 0] = (255, 0, 0)
    files = [tmp_path / f"{k}.png" for k in range(2)]
    expected = [[[0xFFFFFF] * 2] * 2, [[0xFF0000, 0xFFFFFF], [0xFFFFFF] * 2]]
    for picture, file in zip((white, spotted), files, strict=True):
        Image.fromarray(picture).save(file)
    assert np.array_equal(tz.read_labels(files), expected)
    # A program that shrinks each picture's palette gives its indices other meanings.
    for k, file in enumerate(files):
        image = Image.fromarray(np.uint8([[0, k], [k, k]]))
        image.putpalette([255, 0, 0] * k + [255, 255, 255])
        image.save(file)
    with pytest.raises(tz.InputError, match="colors=True"):
        tz.read_labels(files)
    assert np.array_equal(tz.read_labels(files, colors=True), expected)


def test_a_cut_tiff_is_never_a_shorter_volume(tmp_path):
    path, pages = tmp_path / "a.tif", [Image.fromarray(picture) for picture in VOLUME[:4]]
    pages[0].save(path, save_all=True, append_images=pages[1:])
    whole, refused = path.read_bytes(), 0
    for length in range(len(whole)):
        path.write_bytes(whole[:length])
        try:
            assert np.array_equal(tz.read_labels(path), VOLUME[:4])
        except tz.InputError:
            refused += 1
    assert refused > 0.9 * len(whole)


@pytest.mark.parametrize("name", ["turned.png", "turned.tif"])
def test_a_picture_is_read_as_a_viewer_turns_it(name, tmp_path):
    stored, exif = np.arange(6, dtype=np.uint8).reshape(2, 3), Image.Exif()
    exif[0x0112] = 6  # to be shown a quarter turn clockwise
    Image.fromarray(stored).save(tmp_path / name, exif=exif, compression="tiff_lzw")
    assert tz.read_labels(tmp_path / name).tolist() == [[3, 0], [4, 1], [5, 2]]


def test_an_animation_is_not_taken_for_its_first_frame(tmp_path):
    first, second = (Image.new("L", (3, 2), level) for level in (1, 2))
    first.save(tmp_path / "slices.png", save_all=True, append_images=[second])
    with pytest.raises(tz.InputError, match="animation of 2 frames"):
        tz.read_labels(tmp_path / "slices.png")
