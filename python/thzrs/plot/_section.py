"""A plane through a scene in three dimensions."""

import math

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Pair, Reals, checks, formats
from thzrs.errors import InputError
from thzrs.fdtd import Inclusion, Scene
from thzrs.materials import Medium

# The axis that a plane is normal to, and its position on that axis.
Plane = tuple[str, float]
# The axes that run across a plane's picture, and down or up it.
SHOWN = {"x": ("z", "y"), "y": ("x", "z"), "z": ("x", "y")}
_PIXELS = 700


def extent(scene: Scene, axis: str) -> Pair:
    span: Pair = getattr(scene, axis)
    return span


def chosen(scene: Scene, **given: float | None) -> Plane | None:
    """The plane that one of the arguments x, y and z names. A 2-D scene has none."""
    named = [(axis, checks.finite(axis, at)) for axis, at in given.items() if at is not None]
    if scene.z is None and named:
        raise InputError(f"The scene has no z, so it is drawn whole. Leave {named[0][0]} out.")
    if len(named) > 1:
        raise InputError("A slice lies at one x, one y or one z. Give only one of them.")
    for axis, at in named:
        low, high = extent(scene, axis)
        if not low <= at <= high:
            raise InputError(
                f"{axis} = {formats.length(at)} is outside the scene. Give a position from "
                f"{formats.length(low)} to {formats.length(high)}."
            )
        return axis, at
    return None if scene.z is None else _through_largest(scene)


def _through_largest(scene: Scene) -> Plane:
    """The plane at the z of the largest inclusion that has ends along z, or else the middle."""
    whole = np.array([extent(scene, axis) for axis in "xyz"])

    def within(shape: Inclusion) -> Reals:
        clipped: Reals = np.clip(shape._build().bounds(), whole[:, :1], whole[:, 1:])
        return clipped

    ending = [own for own in map(within, scene.inclusions) if 0 < np.ptp(own[2]) < np.ptp(whole[2])]
    largest = max(ending, key=lambda own: math.prod(np.ptp(own, axis=1)), default=whole)
    return "z", float(largest[2].mean())


def materials_on(
    scene: Scene, plane: Plane, across: Reals, down: Reals
) -> tuple[list[Medium], NDArray[np.intp]]:
    """The materials, and the place among them of that at each point of a plane, by row."""
    axis, at = plane
    positions = dict(zip(SHOWN[axis], (across, down), strict=True)) | {axis: np.array([at])}
    palette, found = scene._materials_on(**positions)
    picture = found.squeeze("zyx".index(axis))
    return palette, picture.T if axis == "x" else picture


def pixels(scene: Scene, plane: Plane) -> tuple[list[Medium], NDArray[np.intp]]:
    """The same over the whole of the scene's extent."""
    parts = (np.arange(_PIXELS) + 0.5) / _PIXELS
    across, down = (np.interp(parts, (0, 1), extent(scene, axis)) for axis in SHOWN[plane[0]])
    return materials_on(scene, plane, across, down)
