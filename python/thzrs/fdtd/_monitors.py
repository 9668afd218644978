"""What can be recorded during a run, besides the reflected and transmitted traces."""

import math
import numbers
from collections.abc import Iterable, Sized
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from thzrs import _native
from thzrs.base import Pair, Triple, assign, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd._data import (
    CrossSectionData,
    DiffractionData,
    FieldMapData,
    FluxData,
    ProbeData,
    SnapshotData,
)

MAX_TIMES = 100_000
MAX_FREQUENCIES = 10_000
MAX_ANGLES = 10_000
_EACH_DEGREE = tuple(map(math.radians, range(-180, 180)))
_FIELDS = ("Ex", "Ey", "Ez", "Hx", "Hy", "Hz")
_MAX_EVERY = 1 << 30


def _every(value: object) -> int:
    return min(checks.whole("every", value, 1), _MAX_EVERY)


def _range(name: str, value: object) -> Pair | None:
    """A range, a single position as a range of no length, or None for the whole scene."""
    if value is None:
        return None
    low, high = coordinates.point(
        name, (value, value) if isinstance(value, numbers.Real) else value
    )
    return (low, high) if low == high else coordinates.span(name, value)


def _frequencies(value: object) -> tuple[float, ...]:
    listed = coordinates.numbers("frequencies", value, MAX_FREQUENCIES)
    return tuple(checks.positive("A frequency", frequency) for frequency in listed)


def _ranges(x: object, y: object, z: object) -> dict[str, Pair | None]:
    return {"x": _range("x", x), "y": _range("y", y), "z": _range("z", z)}


def _angles(name: str, value: object) -> tuple[float, ...] | None:
    listed = None if value is None else coordinates.numbers(name, value, MAX_ANGLES)
    if listed and (widest := max(map(abs, listed))) > 2 * math.pi + 1e-9:
        raise InputError(
            f"{name} reach {widest:g} rad, which is more than a full turn. Angles are in "
            f"radians: did you mean {widest:g}*deg?"
        )
    return listed


def _in_order(raw: dict[str, Any]) -> dict[str, Any]:
    """A recording of all six fields lists them from Ex to Hz."""
    fields = raw["fields"]
    return raw | {"fields": {name: fields[name] for name in _FIELDS}} if len(fields) == 6 else raw


def _on_nodes(raw: dict[str, Any], first: str) -> dict[str, Any]:
    """The solver's flat arrays, indexed by the axis `first`, by z if there is one, y and x."""
    axes = {axis: raw[axis] for axis in (first, "z", "y", "x") if axis != "z" or raw["z"].size}
    shape = [values.size for values in axes.values()]
    absorbed = {"absorbed": raw["absorbed"].reshape(shape)} if "absorbed" in raw else {}
    fields = {name: values.reshape(shape) for name, values in raw["fields"].items()}
    return {**axes, **absorbed, "fields": fields}


@dataclass(frozen=True)
class Probe:
    """Records every field at one point, at every step. It gives `ProbeData`.

    `position` is (x, y) or (x, y, z), in metres. In a `Stack`, x must be 0, and the component along
    y is not recorded.

    Examples
    --------
    The field inside glass is 2/(1 + n) of the incident one:

    >>> import thzrs as tz
    >>> from thzrs.units import THz, um
    >>> glass = tz.Stack([], backing=tz.Debye(2.25))
    >>> wave = tz.PlaneWave(tz.GaussianPulse.covering(0.2 * THz, 2 * THz))
    >>> result = tz.Simulation(glass, wave, monitors={"inside": tz.Probe((0, 50 * um))}).run()
    >>> print(f"{result['inside']['Ez'].max() / result.incident.field.max():.2f}")
    0.80
    """

    position: Pair | Triple

    def __post_init__(self) -> None:
        solid = isinstance(self.position, Sized) and len(self.position) == 3
        check = coordinates.triple if solid else coordinates.point
        assign(self, position=check("position", self.position))

    def _build(self) -> _native.Monitor:
        return _native.Monitor.probe(*self.position)

    def _data(self, raw: dict[str, Any]) -> ProbeData:
        return ProbeData(position=self.position, **_in_order(raw))


@dataclass(frozen=True, init=False)
class Snapshots:
    """Records pictures of the field. It gives `SnapshotData`.

    Parameters
    ----------
    times
        When (s), on the pulse's clock. Each is taken at the nearest step.
    x, y, z
        A range (m), or a single position for a slice. By default the whole scene.
    every
        Keep only every so many nodes along each axis.
    fields
        Names such as "Ex". By default Ez for TE and Hz for TM, and under a dipole the component
        of E that is most nearly along it.
    """

    times: tuple[float, ...]
    every: int
    fields: tuple[str, ...] | None
    x: Pair | None = None
    y: Pair | None = None
    z: Pair | None = None

    def __init__(
        self,
        times: ArrayLike,
        *,
        x: Pair | float | None = None,
        y: Pair | float | None = None,
        z: Pair | float | None = None,
        every: int = 1,
        fields: str | Iterable[str] | None = None,
    ) -> None:
        names: tuple[Any, ...] | None = None
        if fields is not None:
            single = isinstance(fields, str) or not isinstance(fields, Iterable)
            names = (fields,) if single else tuple(fields)
            if not names or not all(isinstance(name, str) and name in _FIELDS for name in names):
                raise InputError(
                    f"fields = {formats.brief(fields)} is not a list of field names. TE has Ez, "
                    "Hx and Hy; TM has Hz, Ex and Ey; and a 3-D scene has all six."
                )
            names = tuple(dict.fromkeys(names))
        times = coordinates.numbers("times", times, MAX_TIMES)
        assign(self, times=times, every=_every(every), fields=names, **_ranges(x, y, z))

    def _build(self) -> _native.Monitor:
        monitor = _native.Monitor.snapshots(self.times, self.every, self.fields or ())
        return monitor.within(self.x, self.y, self.z)

    def _data(self, raw: dict[str, Any]) -> SnapshotData:
        return SnapshotData(**_on_nodes(raw, "time"))


@dataclass(frozen=True, init=False)
class FieldMap:
    """Records the steady fields and absorbed power that a source of unit amplitude would give.

    It gives `FieldMapData`.

    Parameters
    ----------
    frequencies
        In Hz, within the pulse's band.
    x, y, z
        A range (m), or a single position for a slice. By default the whole scene.
    every
        Keep only every so many nodes along each axis.
    scattered
        Whether to give only what the inclusions add to a plane wave on the bare layers. The
        absorbed power stays that of the whole field.
    """

    frequencies: tuple[float, ...]
    x: Pair | None
    y: Pair | None
    every: int
    scattered: bool | None = None
    z: Pair | None = None

    def __init__(
        self,
        frequencies: ArrayLike,
        *,
        x: Pair | float | None = None,
        y: Pair | float | None = None,
        z: Pair | float | None = None,
        every: int = 1,
        scattered: bool | None = None,
    ) -> None:
        if scattered is not None and checks.instance("scattered", scattered, bool):
            assign(self, scattered=True)
        ranges = _ranges(x, y, z)
        assign(self, frequencies=_frequencies(frequencies), every=_every(every), **ranges)

    def _build(self) -> _native.Monitor:
        monitor = _native.Monitor.field_map(self.frequencies, self.x, self.y, self.every)
        monitor = monitor.within(None, None, self.z)
        return monitor.scattered() if self.scattered else monitor

    def _data(self, raw: dict[str, Any]) -> FieldMapData:
        return FieldMapData(**_on_nodes(_in_order(raw), "frequency"))


@dataclass(frozen=True, init=False)
class _Power:
    """A monitor that gives one power at each frequency."""

    frequencies: tuple[float, ...]
    x: Pair | None
    y: Pair | None
    z: Pair | None = None

    def __init__(
        self,
        frequencies: ArrayLike,
        *,
        x: Pair | float | None = None,
        y: Pair | float | None = None,
        z: Pair | float | None = None,
    ) -> None:
        assign(self, frequencies=_frequencies(frequencies), **_ranges(x, y, z))

    def _data(self, raw: dict[str, Any]) -> FluxData:
        return FluxData(**raw)


@dataclass(frozen=True, init=False)
class Flux(_Power):
    """Records the mean power that a steady source of unit amplitude would send through a surface.

    It gives `FluxData`. Edges lie on the nearest nodes.

    Parameters
    ----------
    frequencies
        In Hz, within the pulse's band.
    x, y, z
        Each is a range (m), by default that of the scene, or a single position. A single `y` makes
        a level line, or in 3-D a level rectangle, and power toward +y counts. A single `x` or `z`
        does likewise. Ranges alone make a box, and the power that leaves it counts.
    """

    def _build(self) -> _native.Monitor:
        return _native.Monitor.flux(self.frequencies, self.x, self.y).within(None, None, self.z)


@dataclass(frozen=True, init=False)
class AbsorbedPower(_Power):
    """Records the mean power that a box would absorb from a steady source of unit amplitude.

    It gives `FluxData`. It keeps E in every cell of the box, so for many frequencies a `Flux` takes
    far less memory. That gives the same power with the other sign, unless the box holds the source.

    Parameters
    ----------
    frequencies
        In Hz, within the pulse's band.
    x, y, z
        The box's ranges (m): by default, those of the scene. Edges lie on the nearest nodes.
    """

    def _build(self) -> _native.Monitor:
        return _native.Monitor.absorbed_power(self.frequencies).within(self.x, self.y, self.z)


@dataclass(frozen=True, init=False)
class CrossSections:
    """Records what the inclusions scatter and absorb of a plane wave, and their far field.

    It gives `CrossSectionData`. The layers must be lossless, and no inclusion may touch an edge of
    the scene.

    Parameters
    ----------
    frequencies
        In Hz, within the pulse's band.
    angles
        The directions of the far field, in radians from +y toward +x: by default, each degree.
        It is known only where one medium surrounds the inclusions.
    azimuths
        In 3-D, how far the plane of those angles is turned about y, in radians from +x toward +z.
        By default 0 and π/2: the x–y plane and the z–y plane.
    """

    frequencies: tuple[float, ...]
    angles: tuple[float, ...] | None
    azimuths: tuple[float, ...] | None = None

    def __init__(
        self,
        frequencies: ArrayLike,
        *,
        angles: ArrayLike | None = None,
        azimuths: ArrayLike | None = None,
    ) -> None:
        directions = {
            "angles": _angles("angles", angles),
            "azimuths": _angles("azimuths", azimuths),
        }
        assign(self, frequencies=_frequencies(frequencies), **directions)

    def _build(self) -> _native.Monitor:
        monitor = _native.Monitor.cross_sections(self.frequencies, self.angles or _EACH_DEGREE)
        return monitor.azimuths(self.azimuths) if self.azimuths else monitor

    def _data(self, raw: dict[str, Any]) -> CrossSectionData:
        shape = [raw["frequency"].size, raw["angle"].size]
        if raw["azimuth"].size:
            shape = [shape[0], raw["azimuth"].size, shape[1], 3]
        else:
            del raw["azimuth"]
        return CrossSectionData(far_field=raw.pop("far_field").reshape(shape), **raw)


@dataclass(frozen=True, init=False)
class DiffractionOrders:
    """Records the share of a plane wave's power that goes into each diffraction order.

    It gives `DiffractionData`. The scene must be periodic along x, and in 3-D along z too.
    `frequencies` are in Hz, within the pulse's band.
    """

    frequencies: tuple[float, ...]

    def __init__(self, frequencies: ArrayLike) -> None:
        assign(self, frequencies=_frequencies(frequencies))

    def _build(self) -> _native.Monitor:
        return _native.Monitor.diffraction_orders(self.frequencies)

    def _data(self, raw: dict[str, Any]) -> DiffractionData:
        raw["order_z"] = raw["order_z"] or None
        shape = [
            len(raw[axis]) for axis in ("frequency", "order_z", "order_x") if raw[axis] is not None
        ]
        powers = {name: raw.pop(name).reshape(shape) for name in ("reflectance", "transmittance")}
        return DiffractionData(**powers, **raw)


Monitor = Probe | Snapshots | FieldMap | Flux | AbsorbedPower | CrossSections | DiffractionOrders
