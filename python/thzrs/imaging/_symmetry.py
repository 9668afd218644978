"""Which positions of a scan give the same trace, so that one run serves them all.

A beam sees the inclusions in a window around it. Two positions give the same trace if they see the
same, or if one sees the mirror image of what the other does in a plane of the optics' own.
"""

import hashlib
import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Pair, Reals
from thzrs.fdtd import (
    Box,
    Circle,
    Cylinder,
    Ellipse,
    Ellipsoid,
    GaussianBeam,
    HeightMap,
    Inclusion,
    LabelImage,
    LabelVolume,
    Polygon,
    Rectangle,
    Scene,
    Sphere,
    Surface,
)
from thzrs.imaging._crop import spans

# The factors of x and of z.
Flip = tuple[int, int]
# Lengths (m) that are closer than this are the same.
_GRAIN = 1e-11


def grains(length: float) -> int:
    return round(length / _GRAIN)


def mirrors(beam: GaussianBeam) -> list[Flip]:
    """The mirrors that leave a beam and its receiver as they are, after none at all."""
    receiver = beam.receiver
    own = (receiver and (receiver.aim or receiver.focus)) or beam._target
    level = beam.angle == 0 and not (receiver and receiver.angle)
    x = [1, -1] if level and grains(own[0] - beam._target[0]) == 0 else [1]
    z = [1, -1] if grains((*own, 0.0)[2] - beam._z) == 0 else [1]
    return list(itertools.product(x, z))


def is_crossed(beam: GaussianBeam) -> bool:
    return beam.receiver is not None and beam.receiver.polarization not in (None, beam.polarization)


def _digest(lengths: ArrayLike) -> bytes:
    return hashlib.sha256(np.rint(np.divide(lengths, _GRAIN)).astype(np.int64).tobytes()).digest()


def _centred(positions: ArrayLike, sign: int) -> bytes:
    values = sign * np.asarray(positions)[::sign]
    return _digest(values - values[0])


def _form(shape: Inclusion, flip: Flip) -> Hashable:
    """All that tells a mirrored shape from another, apart from where it is along x and z."""
    x, z = flip
    match shape:
        case Circle() | Sphere():
            return shape.center[1], shape.radius
        case Ellipse():
            return shape.center[1], shape.radii, x * shape.angle
        case Ellipsoid():
            turns = x * shape.angle, x * z * shape.azimuth, z * shape.roll
            return shape.center[1], shape.radii, turns
        case Rectangle() | Box():
            return shape.y
        case Cylinder():
            axis = np.multiply(shape.axis, (x, 1, z))
            return shape.center[1], shape.radius, shape.length, max(tuple(axis), tuple(-axis))
        case Polygon():
            left = min(x * across for across, _ in shape.vertices)
            corners = [(grains(x * across - left), grains(y)) for across, y in shape.vertices]
            return frozenset(map(frozenset, itertools.pairwise([*corners, corners[0]])))
        case Surface():
            return _centred(shape.x, x), _digest(shape.y[::x]), shape.bottom
        case HeightMap():
            places = _centred(shape.x, x), _centred(shape.z, z)
            return places, _digest(shape.y[::z, ::x]), shape.bottom
    labels = shape.labels[::z, :, ::x] if isinstance(shape, LabelVolume) else shape.labels[:, ::x]
    return labels.shape, hashlib.sha256(labels.tobytes()).digest(), shape.materials, shape.y


def _is_level(shape: Inclusion, axis: int) -> bool:
    """Whether a shape stays the same along x (0) or z (1), from one of its ends to the other."""
    match shape:
        case Rectangle() | Box():
            return True
        case Cylinder():
            return np.flatnonzero(shape.axis).tolist() == [2 * axis]
        case Sphere() | Ellipsoid():
            return False
        case HeightMap():
            return not np.diff(shape.y, axis=1 - axis).any()
        case LabelVolume():
            return not np.diff(shape.labels, axis=2 - 2 * axis).any()
    return axis == 1


class _Profile:
    """Where a shape lies along one axis of a scene."""

    def __init__(self, shape: Inclusion, axis: int, extent: Pair) -> None:
        self.is_level = _is_level(shape, axis)
        self.ends = low, high = spans(shape)[axis]
        slack = 1e-9 * (extent[1] - extent[0])
        self.is_inside = high > extent[0] and low < extent[1]
        cut = low <= extent[0] + slack, high >= extent[1] - slack
        # What touches an edge carries on through it, so the edge is a part of a curved shape.
        self.reach = -math.inf if cut[0] else low, math.inf if cut[1] else high
        if not self.is_level and isinstance(shape, Surface | HeightMap):
            points = shape.z if isinstance(shape, HeightMap) and axis else shape.x
            self.ends = points[0], points[-1]
            cut = points[0] < extent[0] - slack, points[-1] > extent[1] + slack
        self.edges = [edge for edge, cuts in zip(extent, cut, strict=True) if cuts]

    @property
    def is_endless(self) -> bool:
        return self.is_level and all(map(math.isinf, self.reach))

    def seen(self, centre: float, half: float, sign: int) -> Hashable | None:
        """As it lies in a window, mirrored if the sign is −1. None if it lies outside."""
        low, high = (end - centre for end in self.reach)
        if not self.is_inside or high <= -half or low >= half:
            return None
        marks = [max(low, -half), min(high, half)]
        if not self.is_level:
            marks = [end - centre for end in self.ends]
        edges = [] if self.is_level else [e - centre for e in self.edges if abs(e - centre) < half]
        return tuple(tuple(sorted(grains(sign * at) for at in each)) for each in (marks, edges))


class Views:
    """What a beam sees of a scene in windows of these `widths` along x and z."""

    def __init__(self, scene: Scene, beam: GaussianBeam, widths: Sequence[float]) -> None:
        assert scene.z is not None
        self._scene, self._halves, self._odd = scene, [w / 2 for w in widths], is_crossed(beam)
        self._profiles = [
            [_Profile(shape, axis, extent) for shape in scene.inclusions]
            for axis, extent in enumerate((scene.x, scene.z))
        ]
        numbers: dict[Hashable, int] = {}
        self._forms = {
            flip: [
                numbers.setdefault((type(shape).__name__, _form(shape, flip)), len(numbers))
                for shape in scene.inclusions
            ]
            for flip in mirrors(beam)
        }
        # Shapes of one material may be laid in any order. A picture counts as a material by itself.
        self._materials = [
            -1 - k
            if isinstance(shape, LabelImage | LabelVolume)
            else numbers.setdefault(shape.material, len(numbers))
            for k, shape in enumerate(scene.inclusions)
        ]
        self._known: dict[tuple[int, float, int], dict[int, Hashable]] = {}

    def _along(self, axis: int, centre: float, sign: int) -> dict[int, Hashable]:
        if (axis, centre, sign) not in self._known:
            seen = (each.seen(centre, self._halves[axis], sign) for each in self._profiles[axis])
            self._known[axis, centre, sign] = {k: at for k, at in enumerate(seen) if at is not None}
        return self._known[axis, centre, sign]

    def _view(self, centre: Pair, flip: Flip) -> Hashable:
        x, z = (self._along(axis, centre[axis], flip[axis]) for axis in (0, 1))
        layers = itertools.groupby((k for k in x if k in z), self._materials.__getitem__)
        return tuple(
            (material, frozenset((self._forms[flip][k], x[k], z[k]) for k in shapes))
            for material, shapes in layers
        )

    def distinct(
        self, centres: ArrayLike, order: ArrayLike | None = None
    ) -> tuple[list[int], Callable[[Reals], Reals]]:
        """The windows to run, and what gives the trace of every window from theirs.

        Of those that have one trace, the first in `order` is run.
        """
        points = np.asarray(centres).tolist()
        known: dict[Hashable, tuple[int, int]] = {}
        found = np.empty((len(points), 2), int)
        for k in range(len(points)) if order is None else np.asarray(order).tolist():
            view = self._view(points[k], (1, 1))
            if view not in known:
                for flip in self._forms:
                    # A mirror turns one polarization over and leaves the other.
                    sign = flip[0] * flip[1] if self._odd else 1
                    known.setdefault(self._view(points[k], flip), (k, sign))
            found[k] = known[view]
        chosen, places = np.unique(found[:, 0], return_inverse=True)
        return chosen.tolist(), lambda traces: found[:, 1:] * traces[places]

    def axis(self) -> Pair | None:
        """The (x, z) of an upright axis about which the scene and the optics are round."""
        found: dict[Any, Pair] = {}
        for shape, x, z in zip(self._scene.inclusions, *self._profiles, strict=True):
            if isinstance(shape, Rectangle | Box) and x.is_endless and z.is_endless:
                continue
            if not isinstance(shape, Sphere | Ellipsoid | Cylinder) or x.edges or z.edges:
                return None
            if isinstance(shape, Cylinder) and (shape.axis[0] or shape.axis[2]):
                return None
            if isinstance(shape, Ellipsoid) and (
                shape.angle or shape.roll or grains(shape.radii[0] - shape.radii[2])
            ):
                return None
            centre = shape.center[0], shape.center[2]
            found[tuple(map(grains, centre))] = centre
        return found.popitem()[1] if len(found) == 1 and len(self._forms) == 4 else None
