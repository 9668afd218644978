"""The values of flags: quantities with their units, and materials."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from thzrs import materials
from thzrs.errors import InputError
from thzrs.io import ANGLE, FREQUENCY, Dimension, flag, read_material
from thzrs.materials import Debye, Medium

BAND_HELP = "such as 0.2THz 2THz; default: what the noise allows"


def quantity(name: str, text: str, dimension: Dimension) -> float:
    try:
        return dimension.parse(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def assumed(arguments: argparse.Namespace, names: Iterable[str]) -> str:
    """A note on those of these flags that were left out, and matter; or nothing."""
    left = [name for name in names if getattr(arguments, name) is None]
    if "polarization" in left and not quantity("--angle", arguments.angle or "0", ANGLE):
        left.remove("polarization")
    flags = ", ".join(map(flag, left))
    return flags and f"The setup is partly assumed. If it is not yours, give {flags}."


def band(texts: list[str]) -> tuple[float, float]:
    low, high = (quantity("--band", text, FREQUENCY) for text in texts)
    return low, high


def material(name: str, text: str) -> Medium:
    """From a preset's name, a material's file or a refractive index."""
    try:
        index = float(text)
    except ValueError:
        return (read_material if Path(text).suffix else materials.get)(text)
    if not 1 < index < 100:
        raise InputError(f"{name} {index:g} is no material's index. Give one above 1.")
    return Debye(index**2)
