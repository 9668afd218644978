"""An interface whose depth varies along both x and z."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs import _native
from thzrs.base import Pair, Reals, Rebuilt, assign, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd._roughness import random_heights
from thzrs.materials import Medium, as_material

MAX_POINTS = 20_000_000


@dataclass(frozen=True, init=False, repr=False, eq=False)
class HeightMap(Rebuilt):
    """A material under a curved or rough interface: a `Surface` in three dimensions.

    The interface is bilinear between its points, and level beyond its edges.

    Parameters
    ----------
    x, z
        The positions (m) of its columns and of its rows, in rising order; or only the first and
        the last, if they are evenly spaced.
    y
        The depth (m) of the interface, by z and then by x. A hill has the lesser y.
    bottom
        The depth (m) down to which the material reaches. By default it fills everything below.
    """

    material: Medium
    x: Reals
    y: Reals
    z: Reals
    bottom: float | None

    def __init__(
        self,
        material: Medium,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        *,
        bottom: float | None = None,
    ) -> None:
        depths = checks.reals("y", y)
        if depths.ndim != 2 or min(depths.shape) < 2 or depths.size > MAX_POINTS:
            raise InputError(
                f"y has the shape {depths.shape}. Give the depths by z and then by x, with two or "
                f"more along each, and up to {MAX_POINTS} in all."
            )
        coordinates.within_reach("y", np.abs(depths).max())
        assign(
            self,
            material=as_material("material", material),
            x=_positions("x", x, depths, 1),
            y=checks.read_only(np.array(depths, order="C")),
            z=_positions("z", z, depths, 0),
            bottom=coordinates.bottom(bottom, depths.max()),
        )

    @classmethod
    def rough(
        cls,
        material: Medium,
        x: Pair,
        z: Pair,
        *,
        rms: float,
        correlation: float,
        depth: float = 0.0,
        bottom: float | None = None,
        seed: int = 0,
        periodic: bool = False,
    ) -> "HeightMap":
        """A random interface over the ranges `x` and `z`, the same for each `seed`.

        Its mean is at `depth`, its standard deviation is `rms`, and its heights a distance d apart
        are correlated as exp(−d²/`correlation`²). If it is `periodic`, its opposite ends match.
        """
        (zs, xs), heights = random_heights(
            {"z": z, "x": x}, rms, correlation, seed, MAX_POINTS, periodic
        )
        return cls(material, xs, checks.finite("depth", depth) + heights, zs, bottom=bottom)

    def __repr__(self) -> str:
        span = f"{formats.length(self.y.min())} to {formats.length(self.y.max())}"
        return f"<HeightMap of {self.material!r}, {self.x.size} × {self.z.size} points, y = {span}>"

    def _key(self) -> tuple[object, ...]:
        # Adding zero turns -0.0 into the 0.0 that it equals.
        arrays = ((array + 0.0).tobytes() for array in (self.x, self.y, self.z))
        return self.material, *arrays, self.bottom

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, HeightMap) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _build(self) -> _native.Inclusion:
        medium = self.material._native
        return _native.Inclusion.height_map(medium, self.x, self.y.ravel(), self.z, self.bottom)


def _positions(name: str, value: ArrayLike, depths: Reals, axis: int) -> Reals:
    given, count = checks.reals(name, value), depths.shape[axis]
    if given.shape not in ((2,), (count,)):
        raise InputError(
            f"{name} has the shape {given.shape}, and y has {depths.shape}. y goes by z and then "
            f"by x, so give {count} values of {name} or its two ends, or else transpose y."
        )
    coordinates.within_reach(name, np.abs(given).max())
    if np.any(np.diff(given) < 0) or given[0] == given[-1]:
        raise InputError(f"{name} does not rise. Sort it, and the depths along with it.")
    return checks.read_only(np.linspace(given[0], given[1], count) if given.size == 2 else +given)
