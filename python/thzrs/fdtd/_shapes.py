"""Shapes of another material inside a scene. Lengths are in metres, and points are (x, y)."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs import _native
from thzrs.base import Pair, assign, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd._roughness import random_heights
from thzrs.materials import Medium, as_material

MAX_VERTICES = 100_000
# Past the edge of any scene.
_FAR = 2e3


@dataclass(frozen=True)
class Circle:
    """A disc around `center` (x, y), in metres. It is the cross-section of a cylinder along z."""

    material: Medium
    center: Pair
    radius: float

    def __post_init__(self) -> None:
        as_material("material", self.material)
        center = coordinates.point("center", self.center)
        assign(self, center=center, radius=coordinates.size("radius", self.radius))

    def _build(self) -> _native.Inclusion:
        radii = (self.radius, self.radius)
        return _native.Inclusion.ellipse(self.material._native, self.center, radii, 0.0)


@dataclass(frozen=True)
class Ellipse:
    """An ellipse around `center` (x, y), with two `radii`, in metres.

    The first radius lies along x until `angle` (radians) turns it from +x toward +y.
    """

    material: Medium
    center: Pair
    radii: Pair
    _: KW_ONLY
    angle: float = 0.0

    def __post_init__(self) -> None:
        as_material("material", self.material)
        radii = tuple(coordinates.size("radii", r) for r in checks.pair("radii", self.radii))
        angle = coordinates.turn("angle", self.angle)
        assign(self, center=coordinates.point("center", self.center), radii=radii, angle=angle)

    def _build(self) -> _native.Inclusion:
        return _native.Inclusion.ellipse(self.material._native, self.center, self.radii, self.angle)


@dataclass(frozen=True)
class Rectangle:
    """A rectangle over a range of `x` and one of `y`, each given as (low, high) in metres."""

    material: Medium
    x: Pair
    y: Pair

    def __post_init__(self) -> None:
        as_material("material", self.material)
        assign(self, x=coordinates.span("x", self.x), y=coordinates.span("y", self.y))

    def _vertices(self) -> list[Pair]:
        (left, right), (top, bottom) = self.x, self.y
        return [(left, top), (right, top), (right, bottom), (left, bottom)]

    def _build(self) -> _native.Inclusion:
        return _native.Inclusion.polygon(self.material._native, self._vertices())


@dataclass(frozen=True, init=False)
class Polygon:
    """A polygon through `vertices`, a list of (x, y) in metres.

    Where its outline crosses itself, the even-odd rule says what is inside.
    """

    material: Medium
    vertices: tuple[Pair, ...]

    def __init__(self, material: Medium, vertices: ArrayLike) -> None:
        points = checks.reals("vertices", vertices)
        if points.ndim != 2 or points.shape[1] != 2 or not 3 <= len(points) <= MAX_VERTICES:
            raise InputError(
                f"vertices has the shape {points.shape}. Give 3 to {MAX_VERTICES} points (x, y)."
            )
        coordinates.within_reach("vertices", np.abs(points).max())
        material = as_material("material", material)
        assign(self, material=material, vertices=tuple(map(tuple, points.tolist())))

    def _vertices(self) -> list[Pair]:
        return list(self.vertices)

    def _build(self) -> _native.Inclusion:
        return _native.Inclusion.polygon(self.material._native, self._vertices())


@dataclass(frozen=True, init=False, repr=False)
class Surface:
    """A material under a curved or rough interface.

    Parameters
    ----------
    x, y
        The points (m) of the interface. It runs straight between them, and level beyond its ends.
    bottom
        The depth (m) down to which the material reaches. By default it fills everything below.
    """

    material: Medium
    x: tuple[float, ...]
    y: tuple[float, ...]
    bottom: float | None

    def __init__(
        self, material: Medium, x: ArrayLike, y: ArrayLike, *, bottom: float | None = None
    ) -> None:
        xs, ys = (coordinates.numbers(name, v, MAX_VERTICES) for name, v in (("x", x), ("y", y)))
        if len(xs) != len(ys) or len(xs) < 2 or np.any(np.diff(xs) < 0):
            raise InputError(
                f"A surface has {len(xs)} values of x and {len(ys)} of y. Give two or more "
                "points, with x in rising order and one y for each."
            )
        coordinates.within_reach("The surface", max(map(abs, xs + ys)))
        bottom = coordinates.bottom(bottom, max(ys))
        assign(self, material=as_material("material", material), x=xs, y=ys, bottom=bottom)

    @classmethod
    def rough(
        cls,
        material: Medium,
        x: Pair,
        *,
        rms: float,
        correlation: float,
        depth: float = 0.0,
        bottom: float | None = None,
        seed: int = 0,
        periodic: bool = False,
    ) -> "Surface":
        """A random interface over the range `x`, the same for each `seed`.

        Its mean is at `depth`, its standard deviation is `rms`, and its heights a distance d apart
        are correlated as exp(−d²/`correlation`²). If it is `periodic`, its opposite ends match.
        """
        (xs,), heights = random_heights({"x": x}, rms, correlation, seed, MAX_VERTICES, periodic)
        return cls(material, xs, checks.finite("depth", depth) + heights, bottom=bottom)

    def __repr__(self) -> str:
        span = f"{formats.length(self.x[0])} to {formats.length(self.x[-1])}"
        return f"<Surface of {self.material!r}, {len(self.x)} points from x = {span}>"

    def _vertices(self) -> list[Pair]:
        bottom = _FAR if self.bottom is None else self.bottom
        beyond = [(_FAR, self.y[-1]), (_FAR, bottom), (-_FAR, bottom), (-_FAR, self.y[0])]
        return [*zip(self.x, self.y, strict=True), *beyond]

    def _build(self) -> _native.Inclusion:
        return _native.Inclusion.polygon(self.material._native, self._vertices())
