"""Shapes for a scene with a range of z. Lengths are in metres, and points are (x, y, z)."""

from dataclasses import KW_ONLY, dataclass

from thzrs import _native
from thzrs.base import Pair, Triple, assign, coordinates
from thzrs.materials import Medium, as_material


@dataclass(frozen=True)
class Sphere:
    """A sphere around `center` (x, y, z), in metres."""

    material: Medium
    center: Triple
    radius: float

    def __post_init__(self) -> None:
        as_material("material", self.material)
        center = coordinates.triple("center", self.center)
        assign(self, center=center, radius=coordinates.size("radius", self.radius))

    def _build(self) -> _native.Inclusion:
        return Ellipsoid(self.material, self.center, (self.radius,) * 3)._build()


@dataclass(frozen=True)
class Ellipsoid:
    """An ellipsoid whose three `radii` lie along x, y and z until it is turned.

    Parameters
    ----------
    center, radii
        Each is (x, y, z), in metres.
    angle
        Turns it from +x toward +y, as for an `Ellipse`. All three are in radians.
    azimuth
        Turns it after that, about the depth axis, from +x toward +z.
    roll
        Turns it before both, about its first radius, from +y toward +z.
    """

    material: Medium
    center: Triple
    radii: Triple
    _: KW_ONLY
    angle: float = 0.0
    azimuth: float = 0.0
    roll: float = 0.0

    def __post_init__(self) -> None:
        as_material("material", self.material)
        radii = tuple(coordinates.size("radii", r) for r in coordinates.triple("radii", self.radii))
        assign(self, center=coordinates.triple("center", self.center), radii=radii)
        for name in ("angle", "azimuth", "roll"):
            assign(self, **{name: coordinates.turn(name, getattr(self, name))})

    def _build(self) -> _native.Inclusion:
        angles = (self.angle, self.azimuth, self.roll)
        return _native.Inclusion.ellipsoid(self.material._native, self.center, self.radii, angles)


@dataclass(frozen=True)
class Box:
    """A box over ranges of `x`, `y` and `z`, each given as (low, high) in metres."""

    material: Medium
    x: Pair
    y: Pair
    z: Pair

    def __post_init__(self) -> None:
        as_material("material", self.material)
        assign(self, **{name: coordinates.span(name, getattr(self, name)) for name in "xyz"})

    def _build(self) -> _native.Inclusion:
        return _native.Inclusion.cuboid(self.material._native, self.x, self.y, self.z)


@dataclass(frozen=True, init=False)
class Cylinder:
    """A round cylinder with flat ends, half of its `length` to either side of `center`.

    Lengths are in metres. `axis` is "x", "y" or "z", or any direction (x, y, z). By default it runs
    down in depth.
    """

    material: Medium
    center: Triple
    radius: float
    length: float
    axis: Triple

    def __init__(
        self,
        material: Medium,
        center: Triple,
        radius: float,
        length: float,
        *,
        axis: Triple | str = "y",
    ) -> None:
        assign(
            self,
            material=as_material("material", material),
            center=coordinates.triple("center", center),
            radius=coordinates.size("radius", radius),
            length=coordinates.size("length", length),
            axis=coordinates.direction("axis", axis),
        )

    def _build(self) -> _native.Inclusion:
        medium = self.material._native
        return _native.Inclusion.cylinder(medium, self.center, self.radius, self.length, self.axis)
