"""Checks on arguments. Each returns the value in plain form, or raises `InputError`."""

import inspect
import math
import numbers
import os
import warnings
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs.base._errors import InputError, ThzrsWarning
from thzrs.base.formats import brief

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
PathLike = str | os.PathLike[str]
Polarization = Literal["TE", "TM"]

_T = TypeVar("_T")
_Scalar = TypeVar("_Scalar", bound=np.generic)

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_POLARIZATIONS: dict[str, Polarization] = {"te": "TE", "s": "TE", "tm": "TM", "p": "TM"}
# Far above any use (it is the frequency of gamma rays), and low enough that nothing overflows.
_MAX_FREQUENCY = 1e21


def finite(name: str, value: object) -> float:
    """One real number that is neither NaN nor infinite."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(
            f"{name} must be one real number, not {brief(value)}. "
            "Give it in SI units, with the multipliers in thzrs.units."
        )
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} is {number}. Give a finite number.")
    return number


def positive(name: str, value: object) -> float:
    """A finite number above zero."""
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} = {number:g} must be positive. Give a value above zero.")
    return number


def non_negative(name: str, value: object) -> float:
    """A finite number, zero or above."""
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} = {number:g} is negative. Give a value of zero or more.")
    return number


def whole(name: str, value: object, minimum: int) -> int:
    """A whole number, `minimum` or above. A float such as 1e3 will do."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number, {minimum} or more, not {brief(value)}.")
    return int(value)


def instance(name: str, value: object, kind: type[_T], remedy: str = "") -> _T:
    """A value of the given class."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not {brief(value)}. {remedy}".strip())
    return value


def angle(value: object) -> float:
    """An angle of incidence in radians, less than 90° from the normal."""
    number = finite("angle", value)
    if abs(number) < math.pi / 2:
        return number
    if 1.6 <= abs(number) < 90:
        remedy = f"Angles are in radians: did you mean {number:g}*deg (deg is in thzrs.units)?"
    else:
        remedy = "Give an angle between -90*deg and 90*deg, both left out."
    raise InputError(
        f"angle = {number:g} rad is {math.degrees(number):.5g}°, but an angle of incidence must "
        f"be less than 90° from the normal. {remedy}"
    )


def polarization(value: object) -> Polarization:
    """``"TE"`` or ``"TM"``, from those or ``"s"`` or ``"p"`` in any letter case."""
    if isinstance(value, str) and value.strip().lower() in _POLARIZATIONS:
        return _POLARIZATIONS[value.strip().lower()]
    raise InputError(
        f"polarization = {brief(value)} is not known. Use 'TE' (or 's') for E out of the plane "
        "of incidence, or 'TM' (or 'p') for E in it."
    )


def pair(name: str, value: object) -> tuple[float, float]:
    """Two finite numbers."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"{name} must be a pair of numbers, not {brief(value)}.")
    return finite(f"{name}[0]", value[0]), finite(f"{name}[1]", value[1])


def band(name: str, value: object) -> tuple[float, float]:
    """A lower and a higher frequency."""
    low, high = pair(name, value)
    if not 0 <= low < high:
        raise InputError(
            f"{name} = ({low:g}, {high:g}) Hz is not a band. Give (low, high) with "
            "0 <= low < high, such as (0.1*THz, 2*THz)."
        )
    return low, high


def reals(name: str, value: object) -> Reals:
    """Finite real numbers, of any shape. The result may share memory with the argument."""
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values. Leave those points out, or fill them.")
    try:
        array = np.asarray(value)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        array = None
    if array is None or value is None or array.dtype.kind not in "fiu":
        raise InputError(f"{name} must be a real number or an array of them, not {brief(value)}.")
    array = array.astype(np.float64, copy=False)
    bad = ~np.isfinite(array)
    if bad.any():
        where = f"[{', '.join(map(str, np.argwhere(bad)[0]))}]" if array.ndim else ""
        raise InputError(f"{name}{where} is {array[bad][0]}. Give finite numbers only.")
    return array


def vector(name: str, value: object, *, like: tuple[str, Reals] | None = None) -> Reals:
    """A read-only 1-D copy of finite numbers, as long as the named array `like` if given."""
    array = reals(name, value)
    if array.ndim != 1:
        raise InputError(
            f"{name} must be one-dimensional, but its shape is {array.shape}. "
            "Give one list or one column of numbers."
        )
    if like is not None and array.size != like[1].size:
        raise InputError(
            f"{name} has {array.size} values but {like[0]} has {like[1].size}. "
            f"Give one value for each {like[0]}."
        )
    return read_only(array.copy())


def read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """The same array, locked against writing."""
    array.flags.writeable = False
    return array


def label_array(labels: ArrayLike, axes: int = 2) -> NDArray[np.integer]:
    """A read-only copy of a picture's labels, in the smallest integer type that holds them."""
    try:
        array = np.asarray(labels)
    except ValueError:
        array = np.empty(0)
    integral = array.dtype.kind in "iub" or (
        array.dtype.kind == "f" and np.all((np.abs(array) < 2**53) & (array == np.rint(array)))
    )
    if array.ndim != axes or not array.size or not integral:
        remedy = "For picture files, use read_labels(path)."
        if array.size and integral and array.ndim in (2, 3):
            remedy = "A LabelImage has two axes, and a LabelVolume three."
        raise InputError(
            f"labels must be a {axes}-D array of whole numbers, not {brief(labels)}. {remedy}"
        )
    low, high = int(array.min()), int(array.max())
    kind = np.min_scalar_type(high if low >= 0 else min(low, -high - 1))
    return read_only(np.array(array, kind, order="C"))


def frequencies(value: object, name: str = "frequency") -> Reals:
    """Frequencies in Hz, zero or above, of any shape."""
    array = reals(name, value)
    if array.size and array.min() < 0:
        raise InputError(
            f"{name} = {array.min():g} Hz is negative. Give frequencies of zero or more; "
            "the value at -f is the complex conjugate of that at f."
        )
    if array.size and array.max() > _MAX_FREQUENCY:
        raise InputError(
            f"{name} = {array.max():g} Hz is above the limit of {_MAX_FREQUENCY:g} Hz. "
            "Was it multiplied by THz twice?"
        )
    return array


def angles(value: object) -> Reals:
    """Angles of incidence in radians, of any shape."""
    array = reals("angle", value)
    if array.size:
        angle(array.flat[np.abs(array).argmax()])
    return array


def broadcast(**arrays: NDArray[Any]) -> tuple[int, ...]:
    """The shape to which the named arrays broadcast."""
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = " and ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(
            f"The shapes of {shapes} do not broadcast. For every combination, give each its own "
            f"axis, as in {next(iter(arrays))}[:, None]."
        ) from None


def as_path(value: object, name: str = "path") -> Path:
    """The name of a file, with ``~`` expanded."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{name} must be the name of a file or folder, not {brief(value)}.")
    return Path(os.path.expanduser(text))


def warn(message: str, category: type[ThzrsWarning]) -> None:
    """Warn, and point at the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    # "<string>" is the __init__ that dataclasses generates.
    while frame is not None and (
        frame.f_code.co_filename.startswith(_PACKAGE)
        or (frame.f_code.co_filename == "<string>" and frame.f_code.co_name == "__init__")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
