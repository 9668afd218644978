"""Cropping a scene to the part that a beam can see."""

import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from thzrs.base import SPEED_OF_LIGHT, Pair
from thzrs.fdtd import (
    GaussianBeam,
    Inclusion,
    LabelImage,
    Scene,
    Simulation,
    beam_radius,
)
from thzrs.stack import strong_band

# The beam and its receiver each fall to exp(−4) this many radii from the axis.
_RADII = 2.0
# A waist below a wavelength has wings that no Gaussian describes.
_WAVELENGTHS = 3.0


def middle(beam: GaussianBeam) -> float:
    """The x of the beam's aim, or else that at which its axis meets y = 0."""
    return beam.aim[0] if beam.aim else beam.focus[0] - beam.focus[1] * math.tan(beam.angle)


def needed_width(simulation: Simulation) -> float:
    """The width that holds the beam on its way in and out, from the top to the bottom.

    That is at the lowest frequency at which the pulse is strong, where the beam is widest.
    """
    scene, beam = simulation.structure, simulation.source
    assert isinstance(scene, Scene)
    assert isinstance(beam, GaussianBeam)
    low, high = strong_band(beam.pulse)
    low = max(low, high / 10)
    if beam.aim or beam.receiver or scene.y[0] > 0:
        reach = max(abs(x - middle(beam)) for x in simulation._footprint(low)[1])
        return max(2 * reach, _WAVELENGTHS * SPEED_OF_LIGHT / low)
    ambient, (top, bottom) = scene.stack.ambient, scene.y
    # A beam diverges less in a denser medium: a depth d there widens it as d·n₀/n of ambient does.
    media = [*scene.stack._media[1:], *scene._included_materials()]
    ratio = min(math.sqrt(ambient.eps_inf / min(medium.eps_inf for medium in media)), 1.0)
    depths = np.array([top, -top, max(bottom, 0) * ratio])
    cosine = math.cos(beam.angle)
    radii = beam_radius(beam, ambient, low, (depths - beam.focus[1]) / cosine)
    across = np.maximum(2 * _RADII * radii / cosine, _WAVELENGTHS * SPEED_OF_LIGHT / low)
    return float(np.max(across + 2 * np.abs(depths * math.tan(beam.angle))))


def cropped(simulation: Simulation, width: float | None, **changes: object) -> Simulation:
    """The simulation with no monitors and, under a beam, only so much of its scene."""
    fields = {
        field.name: getattr(simulation, field.name) for field in dataclasses.fields(simulation)
    }
    fields |= {"monitors": None, **changes}
    scene, beam = fields["structure"], fields["source"]
    if isinstance(scene, Scene) and isinstance(beam, GaussianBeam):
        half = (needed_width(simulation) if width is None else width) / 2
        centre = min(max(middle(beam), scene.x[0]), scene.x[1])
        x = max(centre - half, scene.x[0]), min(centre + half, scene.x[1])
        fields["structure"] = Scene(scene.stack, x=x, y=scene.y, inclusions=_within(scene, x))
    return Simulation(**fields)


def on_grid(simulation: Simulation, **grid: Any) -> Simulation:
    """The simulation on this grid. Defaults that give it stay, and so does their warning."""
    plan = simulation.plan()
    if all(getattr(plan, name) == value for name, value in grid.items()):
        return simulation
    return dataclasses.replace(simulation, **grid)


def _span(shape: Inclusion) -> Pair:
    """The range of x that a shape takes up."""
    if isinstance(shape, LabelImage):
        return shape.x
    left, right = shape._build().bounds()[0]
    return left, right


def _within(scene: Scene, x: Pair) -> Iterator[Inclusion]:
    """The inclusions there, with pictures cropped: or every run would copy and store them whole."""
    for shape in scene.inclusions:
        left, right = _span(shape)
        if right <= scene.x[0] or left >= scene.x[1]:
            yield shape  # the run says that it is outside the scene
        elif right <= x[0] or left >= x[1]:
            continue
        elif not isinstance(shape, LabelImage):
            yield shape
        else:
            edges = np.linspace(*shape.x, shape.labels.shape[1] + 1)
            first = max(int(np.searchsorted(edges, x[0])) - 2, 0)
            last = min(int(np.searchsorted(edges, x[1])) + 1, edges.size - 1)
            columns = shape.labels[:, first:last]
            yield LabelImage(columns, shape.materials, (edges[first], edges[last]), shape.y)
