"""Richardson extrapolation of values on ever finer grids, and whether to believe it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Reals

SCHEME_ORDER = 2.0
# Where an interface cuts a cell changes from grid to grid, which moves the observed order this far.
_SCATTER = 0.45
# Two observed orders this close show that another order is real, as it is at a corner.
_AGREEMENT = 0.2
# Below this the values are hardly converging, and an extrapolation would be huge.
_LEAST_ORDER = 0.5
# The least cosine between successive changes. One term of error that shrinks gives 1.
_ALIGNED = 0.7


class Estimate(NamedTuple):
    order: float | None
    extrapolated: NDArray[Any]
    error: Reals
    doubt: str | None


def estimate(values: NDArray[Any], ratio: float, noise: float, *, smooth: bool) -> Estimate:
    """From three or more `values`, each on cells `ratio` times smaller than the last.

    Changes below `noise` are not the grid's. `smooth` says that the order is known to tend to 2.
    """
    changes = np.diff(values, axis=0)
    order, aligned = _observed(changes[-2], changes[-1], ratio)
    regular = order is not None and aligned and abs(order - SCHEME_ORDER) <= _SCATTER
    if not regular and np.abs(changes[-2:]).max() <= noise:
        return Estimate(None, values[-1], np.abs(changes[-2:]).max(axis=0), None)

    used, trusted = SCHEME_ORDER, regular
    if order is not None and aligned and order >= _LEAST_ORDER and not smooth:
        before, steady = None, False
        if len(changes) > 2:
            before, steady = _observed(changes[-3], changes[-2], ratio)
        if steady and before is not None and abs(order - before) <= _AGREEMENT:
            used, trusted = order, True
        else:
            # Curved edges have no order of their own, but one far above the scheme's is luck.
            used = min(order, SCHEME_ORDER + _SCATTER)

    # Richardson: for an error ∝ dxᵖ, limit = finest + (finest − previous)/(ratioᵖ − 1).
    gain = ratio**used
    correction = changes[-1] / (gain - 1)
    # Two grids can agree by chance, so the error is also estimated from the one before them.
    error = np.maximum(np.abs(correction), np.abs(values[-1] - values[-3]) / (gain**2 - 1))
    if trusted:
        return Estimate(order, values[-1] + correction, error, None)

    if order is None or order < _LEAST_ORDER:
        doubt = "The values do not settle as the cells shrink"
        if not smooth:
            return Estimate(order, values[-1], np.abs(changes[-2:]).max(axis=0), doubt)
    elif aligned:
        doubt = f"The observed order is {order:.2f}, where {SCHEME_ORDER:g} is expected"
    else:
        doubt = "The values change direction as the cells shrink"
    return Estimate(order, values[-1] + correction, error, doubt)


def least_error(values: NDArray[Any], ratio: float, order: float) -> Reals:
    """The error of the finest values, if it falls no faster than dx to this `order` from here on.

    The coarsest of three grids may still be ruled by a faster term, so it counts for half.
    """
    gain = ratio**order
    steps = np.abs(values[-1] - values[-2]), np.abs(values[-1] - values[-3])
    error: Reals = np.maximum(steps[0] / (gain - 1), 0.5 * steps[1] / (gain**2 - 1))
    return error


def first_order_term(values: NDArray[Any], ratio: float) -> Reals:
    """The size of a·dx in the finest values, from `v₀ + a·dx + b·dx²` through the last three.

    Where the two terms have opposite signs, the values stand still while both are large.
    """
    coarse, fine = values[-3] - values[-2], values[-2] - values[-1]
    size: Reals = np.abs(ratio**2 * fine - coarse) / (ratio * (ratio - 1) ** 2)
    return size


def _observed(coarse: NDArray[Any], fine: NDArray[Any], ratio: float) -> tuple[float | None, bool]:
    """The order that two successive changes show, and whether they point the same way."""
    tops = float(np.abs(coarse).max()), float(np.abs(fine).max())
    if not all(tops):
        return None, False
    # Scaled, since the squares of what gets through an opaque layer underflow.
    a, b = np.ravel(coarse) / tops[0], np.ravel(fine) / tops[1]
    lengths = float(np.linalg.norm(a)), float(np.linalg.norm(b))
    fall = math.log(tops[0]) - math.log(tops[1]) + math.log(lengths[0] / lengths[1])
    return fall / math.log(ratio), bool(np.vdot(a, b).real >= _ALIGNED * math.prod(lengths))
