"""Cropping a scene to the part that a beam can see."""

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from thzrs.base import SPEED_OF_LIGHT, Pair, Reals
from thzrs.fdtd import (
    Box,
    GaussianBeam,
    HeightMap,
    Inclusion,
    LabelImage,
    LabelVolume,
    Rectangle,
    Scene,
    Simulation,
    beam_radius,
)
from thzrs.stack import strong_band

# The beam and its receiver each fall to exp(−4) this many radii from the axis.
_RADII = 2.0
# A waist below a wavelength has wings that no Gaussian describes.
_WAVELENGTHS = 3.0
_ENDLESS = (-math.inf, math.inf)


def middle(beam: GaussianBeam) -> float:
    """The x of the beam's aim, or else that at which its axis meets y = 0."""
    return beam.aim[0] if beam.aim else beam.focus[0] - beam.focus[1] * math.tan(beam.angle)


def needed_widths(simulation: Simulation) -> list[float]:
    """The widths along x and z that hold the beam on its way in and out, from top to bottom.

    That is at the lowest frequency at which the pulse is strong, where the beam is widest.
    """
    scene, beam = simulation.structure, simulation.source
    assert isinstance(scene, Scene)
    assert isinstance(beam, GaussianBeam)
    low, high = strong_band(beam.pulse)
    low = max(low, high / 10)
    least = _WAVELENGTHS * SPEED_OF_LIGHT / low
    if beam.aim or beam.receiver or scene.y[0] > 0:
        ranges = zip(simulation._footprint(low)[1:], (middle(beam), beam._z), strict=False)
        reaches = [max(abs(end - centre) for end in ends) for ends, centre in ranges]
        return [max(2 * reach, least) for reach in reaches]
    ambient, (top, bottom) = scene.stack.ambient, scene.y
    # A beam diverges less in a denser medium: a depth d there widens it as d·n₀/n of ambient does.
    media = [*scene.stack._media[1:], *scene._included_materials()]
    ratio = min(math.sqrt(ambient.eps_inf / min(medium.eps_inf for medium in media)), 1.0)
    depths = np.array([top, -top, max(bottom, 0) * ratio])
    cosine = math.cos(beam.angle)
    radii = beam_radius(beam, ambient, low, (depths - beam.focus[1]) / cosine)
    slanted = np.maximum(2 * _RADII * radii / cosine, least)
    across = float(np.max(slanted + 2 * np.abs(depths * math.tan(beam.angle))))
    return [across] if scene.z is None else [across, max(2 * _RADII * float(radii.max()), least)]


def cropped(
    simulation: Simulation,
    widths: Sequence[float] | None,
    *,
    whole: bool = False,
    **changes: object,
) -> Simulation:
    """The simulation with no monitors and, under a beam, only so much of its scene.

    The window stops at the scene's edges, unless it is to be `whole`. Then nothing but layers, and
    boxes that fill the scene along x and z, may reach those edges.
    """
    fields = {
        field.name: getattr(simulation, field.name) for field in dataclasses.fields(simulation)
    }
    fields |= {"monitors": None, **changes}
    scene, beam = fields["structure"], fields["source"]
    if isinstance(scene, Scene) and isinstance(beam, GaussianBeam):
        extents = {"x": scene.x} if scene.z is None else {"x": scene.x, "z": scene.z}
        window: dict[str, Any] = {}
        sizes = needed_widths(simulation) if widths is None else widths
        for name, centre, width in zip(extents, (middle(beam), beam._z), sizes, strict=False):
            low, high = _ENDLESS if whole else extents[name]
            inside = min(max(centre, low), high)
            window[name] = max(inside - width / 2, low), min(inside + width / 2, high)
        inclusions = _within(scene, extents, window, whole)
        fields["structure"] = dataclasses.replace(scene, **window, inclusions=tuple(inclusions))
    return Simulation(**fields)


def on_grid(simulation: Simulation, **grid: Any) -> Simulation:
    """The simulation on this grid. Defaults that give it stay, and so does their warning."""
    plan = simulation.plan()
    if all(getattr(plan, name) == value for name, value in grid.items()):
        return simulation
    return dataclasses.replace(simulation, **grid)


def spans(shape: Inclusion) -> tuple[Pair, Pair]:
    """The range of x that a shape takes up, and that of z."""
    if isinstance(shape, HeightMap):
        return _ENDLESS, _ENDLESS
    if isinstance(shape, LabelImage | LabelVolume):
        return shape.x, shape.z if isinstance(shape, LabelVolume) else _ENDLESS
    (left, right), _, (near, far) = shape._build().bounds()
    return (left, right), (near, far)


def _misses(own: Iterable[Pair], ranges: dict[str, Pair]) -> bool:
    return any(a[1] <= b[0] or a[0] >= b[1] for a, b in zip(own, ranges.values(), strict=False))


def _within(
    scene: Scene, extents: dict[str, Pair], window: dict[str, Pair], whole: bool
) -> Iterator[Inclusion]:
    """The inclusions there, with arrays cropped: or every run would copy and store them whole."""
    for shape in scene.inclusions:
        own = spans(shape)
        if _misses(own, extents):
            yield shape  # the run says that it is outside the scene
        elif whole and isinstance(shape, Rectangle):
            yield dataclasses.replace(shape, x=window["x"])
        elif whole and isinstance(shape, Box):
            yield dataclasses.replace(shape, x=window["x"], z=window["z"])
        elif _misses(own, window):
            continue
        elif isinstance(shape, LabelImage):
            columns, x = _pixels(shape.x, shape.labels.shape[1], window["x"])
            yield LabelImage(shape.labels[:, columns], shape.materials, x, shape.y)
        elif isinstance(shape, LabelVolume):
            columns, x = _pixels(shape.x, shape.labels.shape[2], window["x"])
            planes, z = _pixels(shape.z, shape.labels.shape[0], window["z"])
            yield LabelVolume(shape.labels[planes, :, columns], shape.materials, x, shape.y, z)
        elif isinstance(shape, HeightMap):
            columns, rows = _around(shape.x, window["x"]), _around(shape.z, window["z"])
            points = shape.x[columns], shape.y[rows, columns], shape.z[rows]
            yield HeightMap(shape.material, *points, bottom=shape.bottom)
        else:
            yield shape


def _around(points: Reals, window: Pair) -> slice:
    """The rising points within a window, and two more on each side."""
    low, high = np.searchsorted(points, window).tolist()
    return slice(max(low - 2, 0), min(high + 2, points.size))


def _pixels(span: Pair, count: int, window: Pair) -> tuple[slice, Pair]:
    """The pixels of a picture that reach a window, and the range that they take up."""
    edges = np.linspace(*span, count + 1)
    kept = _around(edges, window)
    return slice(kept.start, kept.stop - 1), (edges[kept][0], edges[kept][-1])
