"""The image of a round scene under a beam at normal incidence, from runs along its radii.

The trace is linear in the polarization of the beam and in that of the receiver. So at a radius ρ
from the scene's axis, and an angle ψ from x,

    S(ρ, ψ) = S(ρ, 0)·cos²ψ + S(ρ, 90°)·sin²ψ      or, if the two are crossed, S(ρ, 45°)·sin 2ψ
"""

import math

import numpy as np

from thzrs.base import SPEED_OF_LIGHT, Pair, Reals
from thzrs.fdtd import GaussianBeam
from thzrs.imaging._symmetry import grains, is_crossed
from thzrs.signals import cleaned

# An image holds no detail finer than the beam. A spline of this degree, through this many radii
# to a waist, gives even that of a point to 1e-3.
_DEGREE, _RADII_TO_A_WAIST = 7, 3
# The share of the pulse's spectral peak down to which that holds, for a waist that shrinks.
_FAINT = 0.01


class Spokes:
    """The `places` at which runs give some pixels, of a scene that is round about `axis`."""

    def __init__(self, axis: Pair, pixels: list[Pair], beam: GaussianBeam) -> None:
        across, along = np.subtract(pixels, axis).T
        self._wanted, angles = np.hypot(across, along), np.arctan2(along, across)
        _, first, self._own = np.unique(
            list(map(grains, self._wanted)), return_index=True, return_inverse=True
        )
        step = _waist(beam) / _RADII_TO_A_WAIST
        count = max(math.ceil(self._wanted.max() / step) + 2, _DEGREE)
        self._is_exact = first.size <= count
        self._radii = self._wanted[first] if self._is_exact else step * np.arange(count)
        spokes = {(1.0, 0.0): np.cos(angles) ** 2, (0.0, 1.0): np.sin(angles) ** 2}
        if is_crossed(beam):
            spokes = {(0.5**0.5, 0.5**0.5): np.sin(2 * angles)}
        self._shares = list(spokes.values())
        self.places = [(axis[0] + r * x, axis[1] + r * z) for x, z in spokes for r in self._radii]

    def pixels(self, traces: Reals) -> Reals:
        """The trace of each pixel, from that at each of the places."""
        spokes = np.split(traces, len(self._shares))
        parts = zip(self._shares, map(self._at_each_radius, spokes), strict=True)
        total: Reals = np.add.reduce([share[:, None] * part for share, part in parts])
        return total

    def _at_each_radius(self, spoke: Reals) -> Reals:
        if self._is_exact:
            return spoke[self._own]
        from scipy.interpolate import make_interp_spline

        # A spoke carries on through the axis as its own mirror image.
        steps = np.arange(1 - len(spoke), len(spoke))
        spline = make_interp_spline(steps, spoke[np.abs(steps)], _DEGREE)
        traces: Reals = spline(self._wanted / self._radii[1])
        return traces


def _waist(beam: GaussianBeam) -> float:
    """The least w for which the beam and its receiver together see a point as exp(−2ρ²/w²)."""
    wavelength = SPEED_OF_LIGHT / cleaned(beam.pulse)._band(_FAINT)[1]
    waists = [
        optics.waist or wavelength / (math.pi * (optics.numerical_aperture or 1.0))
        for optics in (beam, beam.receiver)
        if optics is not None and (optics.waist or optics.numerical_aperture)
    ]
    return float(np.mean(np.power(waists, -2.0)) ** -0.5)
