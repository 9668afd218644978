"""A structure in two or three dimensions."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs.base import Pair, assign, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd._height_map import HeightMap
from thzrs.fdtd._image import LabelImage, LabelVolume
from thzrs.fdtd._shapes import Circle, Ellipse, Polygon, Rectangle, Surface
from thzrs.fdtd._solids import Box, Cylinder, Ellipsoid, Sphere
from thzrs.materials import Medium
from thzrs.stack import Stack

FlatShape = Circle | Ellipse | Rectangle | Polygon | Surface | LabelImage
Solid = Sphere | Ellipsoid | Box | Cylinder | HeightMap | LabelVolume
Inclusion = FlatShape | Solid

MAX_INCLUSIONS = 10_000


@dataclass(frozen=True, init=False)
class Scene:
    """A piece of a stack with shapes in it, for a simulation in two or three dimensions.

    The absorbing boundary lies outside the ranges. Whatever touches an edge carries on straight
    through it.

    Parameters
    ----------
    stack
        The flat layers. Their first interface is at y = 0.
    x, y
        The ranges (m) along the surface and in depth. The ambient is at negative y.
    z
        A range (m) along the surface's other axis makes the scene 3-D. A 2-D shape runs along z.
    inclusions
        The shapes. Each is laid over the stack and over the shapes before it.
    periodic
        "x", "z" or "xz": the range is one period along those axes, and the scene repeats without
        end. A shape that sticks out at one end comes back in at the other. One that reaches both
        ends is cut off there. The cells are made to divide the period.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import mm
    >>> fat = tz.Stack([], backing=tz.materials.get("fat"))
    >>> tumour = tz.Circle(tz.materials.get("tumour"), center=(0, 0.4 * mm), radius=0.2 * mm)
    >>> scene = tz.Scene(fat, x=(-1 * mm, 1 * mm), y=(-0.1 * mm, 1 * mm), inclusions=[tumour])
    """

    stack: Stack
    x: Pair
    y: Pair
    inclusions: tuple[Inclusion, ...]
    z: Pair | None = None
    periodic: str | None = None

    def __init__(
        self,
        stack: Stack,
        *,
        x: Pair,
        y: Pair,
        z: Pair | None = None,
        inclusions: Iterable[Inclusion] = (),
        periodic: str | None = None,
    ) -> None:
        if not isinstance(inclusions, Iterable):
            raise InputError(
                f"inclusions must be a list of shapes, not {formats.brief(inclusions)}. "
                "Write inclusions=[Circle(...)]."
            )
        shapes = tuple(itertools.islice(inclusions, MAX_INCLUSIONS + 1))
        if len(shapes) > MAX_INCLUSIONS:
            raise InputError(
                f"A scene holds at most {MAX_INCLUSIONS} inclusions. Draw them in a LabelImage "
                "or a LabelVolume."
            )
        for k, shape in enumerate(shapes):
            if not isinstance(shape, Inclusion):
                raise InputError(
                    f"inclusions[{k}] is {formats.brief(shape)}, which is no shape. Use a Circle, "
                    "Ellipse, Rectangle, Polygon, Surface or LabelImage; or with z, a Sphere, "
                    "Ellipsoid, Box, Cylinder, HeightMap or LabelVolume."
                )
            if z is None and isinstance(shape, Solid):
                raise InputError(
                    f"inclusions[{k}] is a 3-D shape ({type(shape).__name__}), and the scene has "
                    "no z. Give the scene a range of z, or use a 2-D shape such as a Circle."
                )
        assign(
            self,
            stack=checks.instance("stack", stack, Stack, "Stack([]) is empty space."),
            x=coordinates.span("x", x),
            y=coordinates.span("y", y),
            z=None if z is None else coordinates.span("z", z),
            inclusions=shapes,
            periodic=_periodic(periodic, z is not None),
        )

    def _drawn(self) -> list[Inclusion]:
        """The inclusions as the solver has them: with the copies that a period brings back in."""
        shapes = list(self.inclusions)
        for name in self.periodic or "":
            shapes = [
                copy for shape in shapes for copy in _copies(shape, name, getattr(self, name))
            ]
        return shapes

    def _included_materials(self) -> list[Medium]:
        return [material for shape in self.inclusions for material in _materials(shape)]

    def _materials_on(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike
    ) -> tuple[list[Medium], NDArray[np.intp]]:
        """Each distinct material, and the place among them of that at each point, by z, y and x.

        Beyond the extent, what touches an edge carries on, as it does on the grid.
        """
        palette = list(dict.fromkeys([*self.stack._media, *self._included_materials()]))
        numbers = {material: k for k, material in enumerate(palette)}
        axes = []
        for positions, (low, high) in ((x, self.x), (y, self.y), (z, self.z or (-1.0, 1.0))):
            slack = 1e-9 * (high - low)
            axes.append(np.clip(np.atleast_1d(np.asarray(positions)), low + slack, high - slack))
        layers = np.array([numbers[medium] for medium in self.stack._media])
        found = np.empty([axis.size for axis in axes[::-1]], np.intp)
        found[...] = layers[np.searchsorted(self.stack._interfaces, axes[1], "right"), None]
        for shape in self._drawn():
            built = shape._build()
            spans = zip(axes, built.bounds(), strict=True)
            near = [np.flatnonzero((axis >= low) & (axis <= high)) for axis, (low, high) in spans]
            xs, ys, zs = (axis[own].tolist() for axis, own in zip(axes, near, strict=True))
            labels = built.labels_on(xs, ys, zs).reshape(len(zs), len(ys), len(xs))
            table = np.array([*(numbers[material] for material in _materials(shape)), -1])
            block = np.ix_(*near[::-1])
            found[block] = np.where(labels < 0, found[block], table[labels])
        return palette, found


def _copies(shape: Any, name: str, extent: Pair) -> list[Inclusion]:
    """Those that lie within one period along the axis of this name."""
    axis, (low, high) = "xyz".index(name), extent
    (start, end), period = shape._build().bounds()[axis], high - low
    if start < low + 1e-9 * period and end > high - 1e-9 * period:
        return [shape]
    turns = range(math.floor((low - end) / period) + 1, math.ceil((high - start) / period))
    key = next(key for key in ("center", "vertices", name) if hasattr(shape, key))
    given = np.array(getattr(shape, key))
    step = period if key == name else period * np.eye(given.shape[-1])[axis]
    return [replace(shape, **{key: given + turn * step}) for turn in turns[:4]] or [shape]


def _periodic(axes: object, has_z: bool) -> str | None:
    if axes is None:
        return None
    if not isinstance(axes, str) or axes.lower() not in ("x", "z", "xz", "zx"):
        raise InputError(
            f"periodic = {formats.brief(axes)} is not known. Give the axes along the surface that "
            "repeat: 'x', 'z' or 'xz'."
        )
    if "z" in axes.lower() and not has_z:
        raise InputError(
            f"periodic = {axes!r} needs a range of z. Give the scene one, or write periodic='x'."
        )
    return "".join(sorted(axes.lower()))


def _materials(shape: Inclusion) -> list[Medium]:
    if isinstance(shape, LabelImage | LabelVolume):
        return list(shape._used().values())
    return [shape.material]
