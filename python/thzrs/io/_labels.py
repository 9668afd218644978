"""Segmented pictures and volumes, in."""

from __future__ import annotations

import contextlib
import itertools
import re
import struct
import tokenize
import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thzrs.base import PathLike, as_path, checks
from thzrs.errors import InputError

if TYPE_CHECKING:
    from PIL.Image import Image

MAX_PIXELS, MAX_VOXELS, MAX_PICTURES = 50_000_000, 300_000_000, 10_000
TRANSPARENT = -1
_PNG, _NPY, _JPEG = b"\x89PNG", b"\x93NUM", b"\xff\xd8\xff"
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SUFFIXES = (".png", ".tif", ".tiff", ".npy")
# A dash after a letter or a digit, as in slice-1, is no minus sign.
_POSITION = re.compile(r"(?:(?<![^\W_])-)?[0-9]+(?:\.[0-9]+)?")
_COUNT = re.compile(r"[0-9]+")
_DAMAGE = (OSError, ValueError, SyntaxError, TypeError, OverflowError, tokenize.TokenError)
_TIFF_DAMAGE = (EOFError, LookupError, struct.error, UserWarning)


class _Picture(NamedTuple):
    file: Path
    labels: NDArray[np.integer]
    # Whether the labels are colours; and if they are indices, the colour of each that is used.
    is_color: bool = False
    palette: dict[int, tuple[int, ...]] | None = None


def read_labels(
    path: PathLike | Sequence[PathLike], *, colors: bool = False
) -> NDArray[np.integer]:
    """The labels in a PNG, TIFF or ``.npy`` file, for a `LabelImage` or a `LabelVolume`.

    A grey pixel's label is its level, that of a picture with a palette is its index, and that of
    a colour picture is its colour as ``0xRRGGBB``. A pixel that is more than half transparent has
    the label −1, unless it has an index. A picture may hold up to 50 million pixels, and a volume
    300 million voxels.

    Parameters
    ----------
    path
        One picture gives labels by row and column. These give them by picture, row and column: a
        3-D array, a TIFF of several pages, a list of files, or a folder of them. A folder is read
        in the order of the numbers in its names.
    colors
        Give ``0xRRGGBB`` however a picture is stored, also if it is grey or has a palette.
    """
    checks.instance("colors", colors, bool)
    if isinstance(path, list | tuple):
        files, is_stack = [as_path(each) for each in path], True
    else:
        is_stack = as_path(path).is_dir()
        files = _numbered_files(as_path(path)) if is_stack else [as_path(path)]
    if not 0 < len(files) <= MAX_PICTURES:
        raise InputError(f"There are {len(files)} pictures. Give 1 to {MAX_PICTURES} files.")
    pictures: list[_Picture] = []
    for picture in (picture for file in files for picture in _pictures(file, colors)):
        pictures.append(picture)
        if is_stack or len(pictures) > 1:
            _check_fits(picture, pictures[0], len(pictures))
    if not is_stack and len(pictures) == 1:
        return pictures[0].labels
    # A slice of a colour stack may happen to hold greys alone.
    if not colors and len({picture.is_color for picture in pictures}) > 1:
        return read_labels(path, colors=True)
    _check_palettes(pictures)
    return checks.label_array(np.stack([picture.labels for picture in pictures]), 3)


def _numbered_files(folder: Path) -> list[Path]:
    """The pictures in a folder, with slice9 before slice10, and z0.25 before z0.5."""
    files = [f for f in folder.iterdir() if f.suffix.lower() in _SUFFIXES and f.name[0] != "."]
    files = sorted(filter(Path.is_file, files))
    if not files:
        raise InputError(f"{folder} holds no PNG, TIFF or .npy file. Name the folder that does.")
    forms = {file: _POSITION.sub("0", file.name.lower()) for file in files}
    odd = [file.name for file in files if forms[file] != forms[files[0]]]
    if odd:
        raise InputError(
            f"The names {files[0].name!r} and {odd[0]!r} in {folder} differ in more than a number, "
            "so they may not be slices of one volume. Move the other pictures out, or list the "
            "files in their order."
        )
    files, steps = _in_order(files, _POSITION)
    if len(set(steps)) <= 1:
        return files
    # In scan1.9 and scan1.10 the point is no decimal point.
    counted, counts = _in_order(files, _COUNT)
    if len(set(counts)) == 1:
        return counted
    k = steps.index(max(steps))
    raise InputError(
        f"The slices in {folder} are not evenly numbered: {files[k + 1].name!r} follows "
        f"{files[k].name!r}. Add those that are missing, or list the files in their order."
    )


def _in_order(files: list[Path], pattern: re.Pattern[str]) -> tuple[list[Path], list[Fraction]]:
    """The files by the numbers in their names; and if just one of those changes, its steps."""
    numbers = {file: list(map(Fraction, pattern.findall(file.name))) for file in files}
    files = sorted(files, key=numbers.__getitem__)
    counters = [c for c in zip(*map(numbers.get, files), strict=False) if len(set(c)) > 1]
    return files, [b - a for a, b in itertools.pairwise(counters[0])] if len(counters) == 1 else []


def _check_fits(picture: _Picture, first: _Picture, count: int) -> None:
    if picture.labels.ndim != 2 or picture.labels.shape != first.labels.shape:
        raise InputError(
            f"{picture.file} has labels of shape {picture.labels.shape}, and the stack begins with "
            f"{first.labels.shape}. Give flat pictures that are all of one size."
        )
    _check_size(picture.file, count * picture.labels.size, MAX_VOXELS)


def _check_palettes(pictures: list[_Picture]) -> None:
    known: dict[int, tuple[int, ...]] = {}
    for picture in pictures:
        own = picture.palette or {}
        if bool(own) != bool(pictures[0].palette) or any(
            known.setdefault(index, color) != color for index, color in own.items()
        ):
            raise InputError(
                f"{picture.file} has another palette than the pictures before it, so a number "
                "would not name one label throughout. Name the labels by colour: colors=True."
            )


def _check_size(file: Path, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(
            f"{file} brings the pixels to {count:.3g}, above the limit of {limit:.3g}. Crop it, or "
            "shrink it without smoothing."
        )


def _pictures(file: Path, colors: bool) -> Iterator[_Picture]:
    with file.open("rb") as stream:
        mark = stream.read(4)
    if mark not in (_PNG, _NPY, *_TIFF):
        cause = (
            "is a JPEG, which blurs labels"
            if mark[:3] == _JPEG
            else "is no PNG or .npy file, nor a TIFF"
        )
        raise InputError(f"{file} {cause}. Save the segmentation as a PNG, or with numpy.save.")
    if colors and mark == _NPY:
        raise InputError(f"{file} holds numbers, and no colours. Name its labels by number.")
    try:
        if mark == _NPY:
            mapped = np.load(file, mmap_mode="r", allow_pickle=False)
            _check_size(file, mapped.size, MAX_VOXELS if mapped.ndim == 3 else MAX_PIXELS)
            yield _Picture(file, _whole(file, np.asarray(mapped)))
        else:
            pages = _png(file) if mark == _PNG else _tiff(file)
            yield from (_labelled(file, page, colors) for page in pages)
    except InputError:
        raise
    except (*_DAMAGE, *_TIFF_DAMAGE) as e:
        raise InputError(f"{file} is damaged, or holds no labels ({e}). Save it again.") from None


def _whole(file: Path, labels: NDArray[Any]) -> NDArray[np.integer]:
    try:
        return checks.label_array(labels, 3 if labels.ndim == 3 else 2)
    except InputError:
        raise InputError(
            f"{file} holds {labels.dtype} values of shape {labels.shape}. Labels must be whole "
            "numbers, by row and column, or by picture, row and column."
        ) from None


def _png(file: Path) -> Iterator[Image]:
    from PIL.ImageOps import exif_transpose
    from PIL.PngImagePlugin import PngImageFile

    # Decoding alone reads no checksums of the pixels, so damage could pass for labels.
    with PngImageFile(file) as image:
        _check_size(file, image.width * image.height, MAX_PIXELS)
        if not image.tile:
            raise ValueError("it has no pixels")
        if image.is_animated:
            raise InputError(
                f"{file} is an animation of {image.n_frames} frames. Save a volume as a TIFF of "
                "several pages, or as a PNG for each slice."
            )
        image.verify()
    with PngImageFile(file) as image:
        exif_transpose(image, in_place=True)  # as a viewer shows it, and as Pillow reads a TIFF
        yield image


def _tiff(file: Path) -> Iterator[Image]:
    from PIL.TiffImagePlugin import IMAGEDESCRIPTION, TiffImageFile

    with contextlib.ExitStack() as held:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)  # or a cut file would just have fewer pages
            image = held.enter_context(TiffImageFile(file))
            pages = image.n_frames
        _check_imagej(file, str(image.tag_v2.get(IMAGEDESCRIPTION, "")), pages)
        for page in range(pages):
            image.seek(page)
            if "jpeg" in image.info.get("compression", ""):
                raise InputError(f"{file} is compressed as JPEG, which blurs labels. Use LZW.")
            _check_size(file, image.width * image.height, MAX_PIXELS)
            _check_size(file, image.width * image.height * pages, MAX_VOXELS)
            yield image


def _check_imagej(file: Path, description: str, pages: int) -> None:
    """The pages of an ImageJ hyperstack interleave its channels, slices and frames."""
    sizes = dict(re.findall(r"^(channels|slices|frames)=([0-9]+)", description, re.MULTILINE))
    if description.startswith("ImageJ=") and sum(size != "1" for size in sizes.values()) > 1:
        held = " and ".join(f"{size} {axis}" for axis, size in sizes.items())
        raise InputError(
            f"{file} is an ImageJ hyperstack of {held}, so its {pages} pages are not the slices of "
            "one volume. Save the channel and the frame that hold the labels by themselves."
        )


def _labelled(file: Path, image: Image, colors: bool) -> _Picture:
    if image.mode[0] in "IF" or (image.mode in ("1", "L", "P") and not colors):
        if colors:
            raise InputError(f"{file} has 16-bit levels, and no colours. Name them by number.")
        # Black and white is 0 and 255, as in the same picture with more bits.
        labels = _whole(file, np.array(image.convert("L") if image.mode == "1" else image))
        if image.mode != "P":
            return _Picture(file, labels)
        table = image.getpalette() or []
        used = np.flatnonzero(image.histogram()).tolist()
        return _Picture(file, labels, palette={k: tuple(table[3 * k : 3 * k + 3]) for k in used})
    red, green, blue, alpha = np.moveaxis(np.asarray(image.convert("RGBA")), -1, 0)
    seen = alpha >= 128
    levels = red.astype(np.int32)
    is_color = colors or bool(np.any(seen & ((red != green) | (red != blue))))
    if is_color:
        levels = (levels << 8 | green) << 8 | blue
    return _Picture(file, _whole(file, np.where(seen, levels, TRANSPARENT)), is_color)
