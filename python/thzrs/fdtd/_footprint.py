"""How much room a beam takes, by the paraxial formula. No field is computed from it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import SPEED_OF_LIGHT, Reals
from thzrs.fdtd._scene import Scene
from thzrs.fdtd._sources import GaussianBeam
from thzrs.materials import Medium

# In a scene that is fewer wavelengths wide, a beam's r is off by several per cent.
_LEAST_WAVELENGTHS = 2.0


def lowest_held(scene: Scene) -> float:
    """The frequency below which any beam spreads past the sides of the scene."""
    width = min(high - low for low, high in (scene.x, scene.z or scene.x))
    optical_width = width * math.sqrt(scene.stack.ambient.eps_inf)
    return _LEAST_WAVELENGTHS * SPEED_OF_LIGHT / optical_width


def beam_radius(
    beam: GaussianBeam, ambient: Medium, frequency: float, distance: ArrayLike
) -> Reals:
    """Where the field is 1/e of that on the axis, at each distance z from the focus.

    w(z) = √(w₀² + (θz)²), with the divergence θ = λ/(π·n₀·w₀).
    """
    wavelength = SPEED_OF_LIGHT / frequency
    waist = beam.waist or wavelength / (math.pi * (beam.numerical_aperture or 1.0))
    # A waist below a wavelength spreads no faster than a wave from a point.
    divergence = min(wavelength / (math.pi * math.sqrt(ambient.eps_inf) * waist), 1.0)
    radius: Reals = np.hypot(waist, divergence * np.asarray(distance))
    return radius
