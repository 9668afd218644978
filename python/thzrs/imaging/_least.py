"""The place where tumour comes nearest to the surface."""

import math
from dataclasses import dataclass

import numpy as np

from thzrs.base import Reals
from thzrs.imaging._maps import Maps
from thzrs.imaging._pixels import Mask, neighbours
from thzrs.layers import Estimate
from thzrs.units import mm

# Values that differ by more than this many standard errors disagree.
_APART = 3.0


@dataclass(frozen=True)
class LeastMargin:
    """The least depth of tumour that `decide` found, and where it lies.

    Attributes
    ----------
    value
        The depth (m).
    error
        Its standard error, widened where it is the least of many that are equal within their noise.
    index
        The pixel (i, j).
    position
        (x, y) in metres, with NaN for an axis that has no positions; or None if neither has.
    """

    value: float
    error: float
    index: tuple[int, int]
    position: tuple[float, float] | None

    def __str__(self) -> str:
        known = zip("xy", self.position or (math.nan, math.nan), strict=True)
        places = [f"{k} = {round(v / mm, 6) + 0.0:g} mm" for k, v in known if not math.isnan(v)]
        place = ", ".join([*places, f"pixel {self.index}"])
        return f"{Estimate(self.value, self.error, 'm')} at {place}"


def least_margin(maps: Maps, depth: Reals, error: Reals, among: Mask) -> LeastMargin | None:
    """The least of the depths `among` some pixels, or None if there are none."""
    if not among.any():
        return None
    i, j = map(int, np.unravel_index(np.where(among, depth, np.inf).argmin(), depth.shape))
    # The least of M equal values with the noise σ lies too low, by about σ·√(1 + ln M) r.m.s.
    rivals = among & (depth - depth[i, j] <= _APART * np.hypot(error, error[i, j]))
    widened = error[i, j] * math.sqrt(1 + math.log(np.count_nonzero(rivals)))
    x, y = (math.nan if axis is None else float(axis[k]) for axis, k in ((maps.x, i), (maps.y, j)))
    position = None if maps.x is None and maps.y is None else (x, y)
    return LeastMargin(float(depth[i, j]), float(widened), (i, j), position)


def borne_out(depth: Reals, error: Reals, among: Mask) -> Mask:
    """The pixels that have a neighbour `among` the same ones, which is not much deeper.

    The top of a dome or a cone stands out from its neighbours no more than they do from theirs.
    Only the neighbour's error counts, so that a noisy pixel cannot vouch for itself.
    """
    known = np.where(among, depth, np.nan)
    near, far = neighbours(known, np.nan), neighbours(known, np.nan, 2)
    rise = (
        (np.ma.masked_invalid(far).mean(0) - np.ma.masked_invalid(near).mean(0)).filled(0).clip(0)
    )
    allowed = 2 * rise + _APART * math.sqrt(2) * neighbours(error, np.nan)
    agreed: Mask = among & np.any(near - depth <= allowed, axis=0)
    return agreed
