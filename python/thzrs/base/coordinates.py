"""Checks on points, sizes and ranges. Each returns plain floats, or raises `InputError`."""

import math

import numpy as np

from thzrs.base import checks, formats
from thzrs.base._errors import InputError

Pair = tuple[float, float]
Triple = tuple[float, float, float]

# The most positions in one scan.
MAX_POSITIONS = 10_000
# No grid reaches this far, and a length in micrometres that has lost its unit often does.
_MAX_LENGTH = 1e3


def within_reach(name: str, farthest: float) -> None:
    if farthest > _MAX_LENGTH:
        raise InputError(
            f"{name} reaches {farthest:g} m, above the limit of {_MAX_LENGTH:g} m. Lengths are "
            "in metres: use the multipliers in thzrs.units."
        )


def point(name: str, value: object) -> Pair:
    """A position (x, y)."""
    x, y = checks.pair(name, value)
    within_reach(name, max(abs(x), abs(y)))
    return x, y


def _three(name: str, value: object, remedy: str = "") -> Triple:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, tuple | list) or len(value) != 3:
        raise InputError(
            f"{name} must be three numbers (x, y, z){remedy}, not {formats.brief(value)}."
        )
    x, y, z = (checks.finite(f"{name}[{k}]", part) for k, part in enumerate(value))
    return x, y, z


def triple(name: str, value: object) -> Triple:
    """A position (x, y, z)."""
    parts = _three(name, value)
    within_reach(name, max(map(abs, parts)))
    return parts


def direction(name: str, value: object) -> Triple:
    """A vector that is not zero, as it was given; or the one along "x", "y" or "z"."""
    if isinstance(value, str) and value.lower() in ("x", "y", "z"):
        value = [float(axis == value.lower()) for axis in "xyz"]
    parts = _three(name, value, ', or "x", "y" or "z"')
    if not any(parts):
        raise InputError(f"{name} is (0, 0, 0), which points nowhere. Give one such as (0, 0, 1).")
    return parts


def turn(name: str, value: object) -> float:
    """An angle by which a shape is turned."""
    angle = checks.finite(name, value)
    if abs(angle) > 2 * math.pi:
        raise InputError(
            f"{name} = {angle:g} rad is more than a full turn. Angles are in radians: "
            f"did you mean {angle:g}*deg?"
        )
    return angle


def bottom(value: object, deepest: float) -> float | None:
    """The depth, if any, down to which a material reaches under a surface."""
    depth = None if value is None else checks.finite("bottom", value)
    if depth is not None and depth < deepest:
        raise InputError(
            f"bottom = {formats.length(depth)} is above the deepest point of the surface, at "
            f"{formats.length(deepest)}. Give a greater depth, or leave it out."
        )
    return depth


def size(name: str, value: object) -> float:
    """A length above zero."""
    length = checks.positive(name, value)
    within_reach(name, length)
    return length


def span(name: str, value: object) -> Pair:
    """A lower and a higher position."""
    low, high = point(name, value)
    if low >= high:
        raise InputError(
            f"{name} runs from {formats.length(low)} to {formats.length(high)}, which is no "
            "range. Give (low, high), the lower first."
        )
    return low, high


def numbers(name: str, value: object, limit: int) -> tuple[float, ...]:
    """One number, or a list of up to `limit`."""
    values = np.atleast_1d(checks.reals(name, value))
    if values.ndim != 1 or not 1 <= values.size <= limit:
        raise InputError(
            f"{name} has the shape {values.shape}. Give a flat list of 1 to {limit} numbers."
        )
    return tuple(values.tolist())
