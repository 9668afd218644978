"""How deep under a cover a target can still be detected."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs.analysis._arguments import (
    AIR,
    Materials,
    above_zero,
    ambient_permittivity,
    as_materials,
    evaluate,
)
from thzrs.analysis._instrument import Instrument
from thzrs.analysis._snr import DIFFERENCE_NOISE, mirror_snr
from thzrs.analysis._surface import slab
from thzrs.base import SPEED_OF_LIGHT, Complexes, Polarization, Reals, checks
from thzrs.materials import Medium
from thzrs.stack import normal_index

# Thicknesses tried in each fringe, and halvings of the gap between two of them.
_SAMPLES, _HALVINGS = 48, 30
_CHUNK = 2048
# A cover that absorbs so little over a fringe, in nepers, is lossless.
_CLEAR = 1e-12
# Smaller differences between two reflections are rounding.
_ROUNDING = 1e-13


def detection_depth(
    target: Materials,
    cover: Materials,
    frequency: ArrayLike,
    *,
    against: Materials | None = None,
    threshold: ArrayLike = 3.0,
    integration_time: ArrayLike | None = None,
    angle: ArrayLike = 0.0,
    polarization: str = "TE",
    ambient: Medium = AIR,
    instrument: Instrument | None = None,
) -> Reals:
    """The thickest cover (m) under which a target can be detected, at each frequency (Hz).

    The depth is zero if the target is never detected, and infinite if no cover hides it.

    Parameters
    ----------
    target, cover
        The material to find, such as tumour, and the one that lies over it, such as fat.
    against
        What the target must be told from, under the same cover. By default, more of the cover.
    threshold
        The `snr` of the difference between those two reflections that counts as a detection.
    integration_time, angle, polarization, instrument
        As for `snr`.
    ambient
        The medium from which the wave comes: air by default.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, mm
    >>> tumour, fat = tz.materials.get("tumour"), tz.materials.get("fat")
    >>> depth = tz.analysis.detection_depth(tumour, fat, [0.5 * THz, 1 * THz])
    >>> (depth / mm).round(1)
    array([9.1, 4.7])
    """
    f, angles = checks.frequencies(frequency), checks.angles(angle)
    checked, wanted = checks.polarization(polarization), above_zero("threshold", threshold)
    mirror = mirror_snr(instrument, f, integration_time)
    named = {"cover": cover, "target": target, "against": cover if against is None else against}
    media = {name: as_materials(name, value) for name, value in named.items()}
    shape = checks.broadcast(
        frequency=f, angle=angles, threshold=wanted, integration_time=mirror, **media
    )
    eps = [ambient_permittivity(ambient, f, angles), *(evaluate(m, f) for m in media.values())]
    with np.errstate(divide="ignore", over="ignore"):
        least = np.maximum(wanted * DIFFERENCE_NOISE / mirror, _ROUNDING)

    f, angles, least = (np.broadcast_to(part, shape).ravel() for part in (f, angles, least))
    eps = [np.broadcast_to(part, shape).ravel() for part in eps]
    depth = np.zeros(f.size)
    # No two reflections differ by more than 2, and a wave of no frequency sees no thickness.
    hopeful = np.flatnonzero((least <= 2) & (f > 0))
    for start in range(0, hopeful.size, _CHUNK):
        k = hopeful[start : start + _CHUNK, None]
        depth[k] = _thickest([part[k] for part in eps], f[k], angles[k], least[k], checked)
    return depth.reshape(shape)[()]


def _thickest(
    eps: list[Complexes], f: Reals, angle: Reals, least: Reals, polarization: Polarization
) -> Reals:
    """The last thickness at which the reflections differ by `least`. Arrays are columns.

    Echoes in the cover make the difference ripple with thickness, but it is always smaller one
    fringe further on. So the last fringe that reaches `least` is found first, and then the
    crossing within it.
    """
    ambient, cover, target, against = eps
    normal = normal_index(cover, ambient, angle)
    # A fringe is the thickness c/(2f·Re q) that adds a whole turn to an echo's phase. Where the
    # wave decays faster than it oscillates, Im q takes the place of Re q.
    turning = np.maximum(np.maximum(normal.real, normal.imag), 1e-6)
    fringe, loss = SPEED_OF_LIGHT / (2 * f * turning), math.tau * normal.imag / turning
    within = np.arange(_SAMPLES) / _SAMPLES

    def seen(fringes: Reals) -> NDArray[np.bool_]:
        first, second = (
            slab([ambient, cover, below], f, fringes * fringe, angle, polarization).r
            for below in (target, against)
        )
        return np.abs(first - second) >= least

    low, clear = np.zeros(f.shape), loss < _CLEAR
    high = np.where(clear, 1.0, np.ceil(np.log(8 / least) / np.maximum(loss, _CLEAR)))
    while (high - low).max() > 1:
        middle = np.floor((low + high) / 2)
        found = seen(middle + within).any(axis=1, keepdims=True)
        low, high = np.where(found, middle, low), np.where(found, high, middle)

    hits = seen(low + within)
    low = low + np.where(hits, within, 0).max(axis=1, keepdims=True)
    for halving in range(1, _HALVINGS + 1):
        middle = low + 0.5**halving / _SAMPLES
        low = np.where(seen(middle), middle, low)
    return np.where(hits.any(axis=1, keepdims=True), np.where(clear, np.inf, low * fringe), 0.0)
