"""A plane wave at the surface of one material."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from thzrs.analysis._arguments import (
    AIR,
    Materials,
    ambient_permittivity,
    as_materials,
    evaluate,
    thicknesses,
)
from thzrs.base import Complexes, Polarization, Reals, absorption_coefficient, checks
from thzrs.errors import InputError
from thzrs.materials import Medium
from thzrs.stack import Response, as_exact_material, normal_index, solve

_MAX_ITERATIONS = 200


def fresnel(
    material: Materials,
    frequency: ArrayLike,
    *,
    angle: ArrayLike = 0.0,
    polarization: str = "TE",
    thickness: ArrayLike | None = None,
    ambient: Medium = AIR,
    backing: Medium | None = None,
) -> Response:
    """The reflection and transmission of one material, as a half-space or as a slab.

    It is `Stack.response` for one material, and also broadcasts over materials and thicknesses.
    The share of the power that a slab absorbs is the result's `absorptance`. The share that a
    half-space takes in is its `transmittance`.

    Parameters
    ----------
    frequency
        In Hz.
    angle, polarization
        The angle of incidence (radians) in the ambient, and "TE" or "TM".
    thickness
        Of the slab (m). With none, the material is a half-space.
    ambient, backing
        The media before the material and behind the slab: air by default.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg
    >>> glass = tz.Medium(eps_inf=2.25)
    >>> tz.analysis.fresnel(glass, 1 * THz, angle=[0, 45 * deg]).reflectance.round(3)
    array([0.04 , 0.092])
    """
    media, f = as_materials("material", material), checks.frequencies(frequency)
    angles, checked = checks.angles(angle), checks.polarization(polarization)
    depth = thicknesses(0.0 if thickness is None else thickness)
    shape = checks.broadcast(frequency=f, angle=angles, thickness=depth, material=media)
    outside, eps = ambient_permittivity(ambient, f, angles), evaluate(media, f)
    if thickness is None:
        if backing is not None:
            raise InputError("A half-space has no backing. Give a thickness, or leave it out.")
        return solve([outside, eps], [], np.broadcast_to(f, eps.shape), angles, checked)
    behind = as_exact_material("backing", AIR if backing is None else backing).permittivity(f)
    found = slab([outside, eps, behind], f, depth, angles, checked)
    parts = (found.r, found.t, found.transmittance, found.layer_absorptance)
    return Response(np.broadcast_to(f, shape), *parts)


def pseudo_brewster_angle(
    material: Materials, frequency: ArrayLike, *, ambient: Medium = AIR
) -> Reals:
    """The angle (radians) at which a half-space reflects least in TM.

    `fresnel` at that angle gives the minimum itself.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg
    >>> print(f"{tz.analysis.pseudo_brewster_angle(tz.Medium(eps_inf=3.0), 1 * THz) / deg:.1f}")
    60.0
    """
    f = checks.frequencies(frequency)
    eps = evaluate(as_materials("material", material), f) / ambient_permittivity(ambient, f, 1.0)
    # |r| is stationary where w = cot²θ solves |ε|²(w³ + w²) = 3w + 1 − 2·Re(1/ε), and least at
    # the largest root. The cubic is convex there, so Newton's method comes straight down to it.
    size = np.abs(eps)
    constant = 1 - 2 * (1 / eps).real
    w = np.minimum((3 / size + 1) / size, 2 / size)
    for _ in range(_MAX_ITERATIONS):
        scaled = size * w
        step = (scaled**2 * (w + 1) - 3 * w - constant) / (size * scaled * (3 * w + 2) - 3)
        w = w - step
        if np.all(np.abs(step) <= 1e-13 * w):
            break
    angle: Reals = np.arctan2(1, np.sqrt(w))
    return angle


def penetration_depth(
    material: Materials,
    frequency: ArrayLike,
    *,
    angle: ArrayLike = 0.0,
    ambient: Medium = AIR,
    kind: Literal["power", "amplitude"] = "power",
) -> Reals:
    """The depth (m) below the surface at which the power has fallen to 1/e.

    With ``kind="amplitude"`` it is the depth for the field, which is twice as great. `angle` is
    that of incidence (radians) in the ambient. The depth is the same for TE and TM, and infinite
    where nothing is lost.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, um
    >>> print(f"{tz.analysis.penetration_depth(tz.materials.water(), 1 * THz) / um:.0f} µm")
    44 µm
    """
    media, f = as_materials("material", material), checks.frequencies(frequency)
    angles = checks.angles(angle)
    checks.broadcast(frequency=f, angle=angles, material=media)
    normal = normal_index(evaluate(media, f), ambient_permittivity(ambient, f, angles), angles)
    # depth = c / (2ω·Im q) for the power, and twice that for the amplitude
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / np.abs(absorption_coefficient(f, normal.imag, kind))


def slab(
    eps: list[Complexes], f: Reals, thickness: Reals, angle: Reals, polarization: Polarization
) -> Response:
    """The response of one layer at many thicknesses, with `frequency` holding f·d. Unchecked."""
    # For given permittivities the response depends on f and d through their product alone.
    product = np.broadcast_arrays(f * thickness, *eps)[0]
    return solve(eps, [1.0], product, angle, polarization)
