"""What monitors give back. E is in V/m and H in A/m."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Complexes, Pair, Reals, Triple, appears_in_pickles, assign, checks, formats
from thzrs.errors import InputError, ThzrsWarning
from thzrs.signals import Trace

_T = TypeVar("_T")
_ABSENT = {"TE": ("Hz", "Ex", "Ey"), "TM": ("Ez", "Hx", "Hy")}


@appears_in_pickles
class _MissingError(InputError, KeyError):
    """A name that was not recorded."""

    __str__ = InputError.__str__


def look_up(kind: str, name: object, found: Mapping[str, _T], remedy: str = "") -> _T:
    """``found[name]``, or an error that lists what there is."""
    if isinstance(name, str) and name in found:
        return found[name]
    there = f"Choose from {', '.join(map(repr, found))}." if found else "There are none."
    raise _MissingError(f"No {kind} {formats.brief(name)} was recorded. {there} {remedy}".strip())


def _nodes(*axes: Reals | None) -> str:
    return " × ".join(str(axis.size) for axis in axes if axis is not None) + " nodes"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ProbeData:
    """What a `Probe` recorded. ``data["Ez"]`` has a value for each time.

    Attributes
    ----------
    time, position
        The times (s), and the point (m).
    fields
        Each component by its name: E in V/m, and H in A/m.
    """

    time: Reals
    position: Pair | Triple
    fields: Mapping[str, Reals]

    def __getitem__(self, name: str) -> Reals:
        polarization = "TE" if "Ez" in self.fields else "TM"
        if isinstance(name, str) and name not in self.fields and name in _ABSENT[polarization]:
            checks.warn(
                f"{name} is zero in a {polarization} run, which has {', '.join(self.fields)}. "
                "Read one of those, or use the other polarization.",
                ThzrsWarning,
            )
            return checks.read_only(np.zeros_like(self.time))
        return look_up("field", name, self.fields)

    def __repr__(self) -> str:
        return f"<ProbeData: {', '.join(self.fields)} at {self.time.size} times>"

    def trace(self, name: str) -> Trace:
        """One field as a `Trace`, which has a `spectrum`."""
        return Trace(self.time, self[name])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SnapshotData:
    """What `Snapshots` recorded. ``data["Ez"]`` is indexed by time, z (in 3-D), y and x.

    Attributes
    ----------
    time
        When (s) each picture was taken.
    x, y, z
        The positions (m) along each axis. `z` is None in 2-D.
    fields
        Each component by its name: E in V/m, and H in A/m.
    """

    time: Reals
    x: Reals
    y: Reals
    z: Reals | None = None
    fields: Mapping[str, Reals]

    def __getitem__(self, name: str) -> Reals:
        return look_up("field", name, self.fields, "Name others in Snapshots(..., fields=...).")

    def __repr__(self) -> str:
        size = f"{self.time.size} times and {_nodes(self.x, self.y, self.z)}"
        return f"<SnapshotData: {', '.join(self.fields)} at {size}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FieldMapData:
    """What a `FieldMap` recorded: the steady fields for a source of unit amplitude.

    ``data["Ez"]`` is a complex amplitude, indexed by frequency, z (in 3-D), y and x. Its phase is
    zero for a plane wave at the origin, for a beam at its focus, and for a line source or a dipole
    in its current.

    Attributes
    ----------
    frequency
        In Hz.
    x, y, z
        The positions (m) along each axis. `z` is None in 2-D.
    fields
        Each component by its name: E in V/m, and H in A/m.
    absorbed
        The mean absorbed power density (W/m³), indexed as the fields are.
    """

    frequency: Reals
    x: Reals
    y: Reals
    z: Reals | None = None
    fields: Mapping[str, Complexes]
    absorbed: Reals

    def __getitem__(self, name: str) -> Complexes:
        return look_up("field", name, self.fields)

    def __repr__(self) -> str:
        size = f"{self.frequency.size} frequencies and {_nodes(self.x, self.y, self.z)}"
        return f"<FieldMapData: {', '.join(self.fields)} at {size}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class FluxData:
    """What a `Flux` or an `AbsorbedPower` recorded.

    Attributes
    ----------
    frequency
        In Hz.
    power
        The mean power at each frequency, for a source of unit amplitude: in W, or in 2-D in W/m.
    """

    frequency: Reals
    power: Reals


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossSectionData:
    """What the inclusions take out of a plane wave, as the area of it that carries as much power.

    Attributes
    ----------
    scattering, absorption
        The cross-sections at each `frequency`: in m², or in 2-D, where they are widths, in m.
    far_field
        In 2-D, F (√m) by `frequency` and `angle`. At a distance ρ from the origin, the scattered
        field out of the plane is F·exp(ikρ)/√ρ times the incident one at the origin.
        In 3-D, the vector F (m) by `frequency`, `azimuth`, `angle` and its x, y and z. The
        scattered E is F·exp(ikr)/r times the incident amplitude at the origin.
        So |F|², integrated over all directions, is `scattering`.
    angle
        From +y toward +x, in radians. There are none unless one medium surrounds the inclusions.
    azimuth
        In 3-D, how far the plane of those angles is turned about y, from +x toward +z.
    """

    frequency: Reals
    scattering: Reals
    absorption: Reals
    angle: Reals
    azimuth: Reals | None = None
    far_field: Complexes

    @property
    def extinction(self) -> Reals:
        """The sum of the two cross-sections."""
        return self.scattering + self.absorption

    @property
    def direction(self) -> Reals:
        """The far field's unit vectors, indexed by `azimuth` (in 3-D), `angle`, and x, y and z."""
        turn = np.zeros(1) if self.azimuth is None else self.azimuth[:, None]
        sine, cosine = np.sin(self.angle), np.cos(self.angle)
        return np.stack(np.broadcast_arrays(sine * np.cos(turn), cosine, sine * np.sin(turn)), -1)

    @property
    def differential(self) -> Reals:
        """|F|², the scattering cross-section for each steradian, or in 2-D for each radian."""
        squares: Reals = np.abs(self.far_field) ** 2
        return squares if self.azimuth is None else squares.sum(axis=-1)

    def __repr__(self) -> str:
        planes = "" if self.azimuth is None else f" at {self.azimuth.size} azimuths"
        size = f"{self.frequency.size} frequencies and {self.angle.size} angles{planes}"
        return f"<CrossSectionData at {size}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DiffractionData:
    """The share of the incident power in each diffraction order of a periodic scene.

    Attributes
    ----------
    order_x, order_z
        The orders, from −m to m, that travel at the highest frequency. Positive ones go toward +x
        and +z. A 2-D scene has no `order_z`.
    reflectance
        What goes back into the ambient, indexed by `frequency`, `order_z` (in 3-D) and `order_x`.
    transmittance
        What passes the last interface and every inclusion, or else the bottom of the scene.
    """

    frequency: Reals
    order_x: NDArray[np.int64]
    order_z: NDArray[np.int64] | None = None
    reflectance: Reals
    transmittance: Reals

    def __post_init__(self) -> None:
        for name, orders in {"order_x": self.order_x, "order_z": self.order_z}.items():
            assign(self, **{name: None if orders is None else np.asarray(orders, np.int64)})

    @property
    def absorptance(self) -> Reals:
        """What no order carries away, at each `frequency`."""
        carried = (self.reflectance + self.transmittance).reshape(self.frequency.size, -1)
        left: Reals = 1 - carried.sum(axis=1)
        return left

    def __repr__(self) -> str:
        orders = self.reflectance[0].size
        return f"<DiffractionData of {orders} orders at {self.frequency.size} frequencies>"


Data = ProbeData | SnapshotData | FieldMapData | FluxData | CrossSectionData | DiffractionData
