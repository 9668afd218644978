"""What every other part builds on: units, errors, checks on arguments and immutable values."""

from thzrs.base import atomic, checks, coordinates, formats, stored, units
from thzrs.base._errors import (
    AccuracyWarning,
    BandWarning,
    DivergenceError,
    InputError,
    ThzrsWarning,
)
from thzrs.base._optics import SPEED_OF_LIGHT, absorption_coefficient
from thzrs.base._pickling import PICKLED_PRIVATE, appears_in_pickles
from thzrs.base._values import ArrayValue, FrozenMap, Rebuilt, assign
from thzrs.base.atomic import prepare_folder, replacing
from thzrs.base.checks import Complexes, PathLike, Polarization, Reals, as_path
from thzrs.base.coordinates import MAX_POSITIONS, Pair, Triple, span
from thzrs.base.formats import brief

__all__ = [
    "MAX_POSITIONS",
    "PICKLED_PRIVATE",
    "SPEED_OF_LIGHT",
    "AccuracyWarning",
    "ArrayValue",
    "BandWarning",
    "Complexes",
    "DivergenceError",
    "FrozenMap",
    "InputError",
    "Pair",
    "PathLike",
    "Polarization",
    "Reals",
    "Rebuilt",
    "ThzrsWarning",
    "Triple",
    "absorption_coefficient",
    "appears_in_pickles",
    "as_path",
    "assign",
    "atomic",
    "brief",
    "checks",
    "coordinates",
    "formats",
    "prepare_folder",
    "replacing",
    "span",
    "stored",
    "units",
]
