"""A two-dimensional structure."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

from thzrs.base import Pair, assign, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd._image import LabelImage
from thzrs.fdtd._shapes import Circle, Ellipse, Polygon, Rectangle, Surface
from thzrs.materials import Medium
from thzrs.stack import Stack

Inclusion = Circle | Ellipse | Rectangle | Polygon | Surface | LabelImage

MAX_INCLUSIONS = 10_000


@dataclass(frozen=True, init=False)
class Scene:
    """The part of a stack within a range of `x` (along the surface) and of `y` (depth).

    Each inclusion is laid over the stack and the inclusions before it. The absorbing boundary
    lies outside the extent, and whatever touches an edge carries on straight through it.
    """

    stack: Stack
    x: Pair
    y: Pair
    inclusions: tuple[Inclusion, ...]
    z: Pair | None = None

    def __init__(
        self,
        stack: Stack,
        *,
        x: Pair,
        y: Pair,
        z: Pair | None = None,
        inclusions: Iterable[Inclusion] = (),
    ) -> None:
        if not isinstance(inclusions, Iterable):
            raise InputError(
                f"inclusions must be a list of shapes, not {formats.brief(inclusions)}. "
                "Write inclusions=[Circle(...)]."
            )
        shapes = tuple(itertools.islice(inclusions, MAX_INCLUSIONS + 1))
        if len(shapes) > MAX_INCLUSIONS:
            raise InputError(
                f"A scene holds at most {MAX_INCLUSIONS} inclusions. Draw them in a LabelImage."
            )
        for k, shape in enumerate(shapes):
            if not isinstance(shape, Inclusion):
                raise InputError(
                    f"inclusions[{k}] is {formats.brief(shape)}, which is no shape. Use a Circle, "
                    "Ellipse, Rectangle, Polygon, Surface or LabelImage."
                )
        assign(
            self,
            stack=checks.instance("stack", stack, Stack, "Stack([]) is empty space."),
            x=coordinates.span("x", x),
            y=coordinates.span("y", y),
            z=None if z is None else coordinates.span("z", z),
            inclusions=shapes,
        )

    def _included_materials(self) -> list[Medium]:
        return [
            material
            for shape in self.inclusions
            for material in (
                shape._used().values() if isinstance(shape, LabelImage) else [shape.material]
            )
        ]
