"""The values of flags: quantities with their units, and materials."""

from pathlib import Path

from thzrs import materials
from thzrs.errors import InputError
from thzrs.io import FREQUENCY, Dimension, read_material
from thzrs.materials import Debye, Medium

BAND_HELP = "such as 0.2THz 2THz; default: what the noise allows"


def quantity(flag: str, text: str, dimension: Dimension) -> float:
    try:
        return dimension.parse(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def band(texts: list[str]) -> tuple[float, float]:
    low, high = (quantity("--band", text, FREQUENCY) for text in texts)
    return low, high


def material(flag: str, text: str) -> Medium:
    """From a preset's name, a material's file or a refractive index."""
    try:
        index = float(text)
    except ValueError:
        return (read_material if Path(text).suffix else materials.get)(text)
    if not 1 < index < 100:
        raise InputError(f"{flag} {index:g} is no material's index. Give one above 1.")
    return Debye(index**2)
