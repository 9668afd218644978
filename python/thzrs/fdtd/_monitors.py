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
from thzrs.fdtd._data import CrossSectionData, FieldMapData, FluxData, ProbeData, SnapshotData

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


@dataclass(frozen=True)
class Probe:
    """Records every field at `position`, (x, y) or (x, y, z), at every step.

    In a `Stack`, x must be 0, and the component along y is not recorded.
    """

    position: Pair | Triple

    def __post_init__(self) -> None:
        solid = isinstance(self.position, Sized) and len(self.position) == 3
        check = coordinates.triple if solid else coordinates.point
        assign(self, position=check("position", self.position))

    def _build(self) -> _native.Monitor:
        return _native.Monitor.probe(*self.position)

    def _data(self, raw: dict[str, Any]) -> ProbeData:
        return ProbeData(position=self.position, **raw)


@dataclass(frozen=True, init=False)
class Snapshots:
    """Records pictures of the field.

    Parameters
    ----------
    times
        When (s), on the pulse's clock. Each is taken at the nearest step.
    every
        Keep only every so many nodes along x and y.
    fields
        Names such as "Ex". By default the one out of the plane: Ez for TE, Hz for TM.
    """

    times: tuple[float, ...]
    every: int
    fields: tuple[str, ...] | None

    def __init__(
        self, times: ArrayLike, *, every: int = 1, fields: str | Iterable[str] | None = None
    ) -> None:
        names: tuple[Any, ...] | None = None
        if fields is not None:
            single = isinstance(fields, str) or not isinstance(fields, Iterable)
            names = (fields,) if single else tuple(fields)
            if not names or not all(isinstance(name, str) and name in _FIELDS for name in names):
                raise InputError(
                    f"fields = {formats.brief(fields)} is not a list of field names. TE has Ez, "
                    "Hx and Hy; TM has Hz, Ex and Ey."
                )
            names = tuple(dict.fromkeys(names))
        times = coordinates.numbers("times", times, MAX_TIMES)
        assign(self, times=times, every=_every(every), fields=names)

    def _build(self) -> _native.Monitor:
        return _native.Monitor.snapshots(self.times, self.every, self.fields or ())

    def _data(self, raw: dict[str, Any]) -> SnapshotData:
        shape = (raw["time"].size, raw["y"].size, raw["x"].size)
        fields = {name: values.reshape(shape) for name, values in raw.pop("fields").items()}
        return SnapshotData(fields=fields, **raw)


@dataclass(frozen=True, init=False)
class FieldMap:
    """Records the steady fields and absorbed power that a source of unit amplitude would give.

    Parameters
    ----------
    frequencies
        In Hz, within the pulse's band.
    x, y
        A range, or a single position. By default the whole scene.
    every
        Keep only every so many nodes along x and y.
    scattered
        Whether to give only what the inclusions add to a plane wave on the bare layers. The
        absorbed power stays that of the whole field.
    """

    frequencies: tuple[float, ...]
    x: Pair | None
    y: Pair | None
    every: int
    scattered: bool | None = None

    def __init__(
        self,
        frequencies: ArrayLike,
        *,
        x: Pair | float | None = None,
        y: Pair | float | None = None,
        every: int = 1,
        scattered: bool | None = None,
    ) -> None:
        if scattered is not None and checks.instance("scattered", scattered, bool):
            assign(self, scattered=True)
        ranges = {"x": _range("x", x), "y": _range("y", y)}
        assign(self, frequencies=_frequencies(frequencies), every=_every(every), **ranges)

    def _build(self) -> _native.Monitor:
        monitor = _native.Monitor.field_map(self.frequencies, self.x, self.y, self.every)
        return monitor.scattered() if self.scattered else monitor

    def _data(self, raw: dict[str, Any]) -> FieldMapData:
        shape = (raw["frequency"].size, raw["y"].size, raw["x"].size)
        fields = {name: values.reshape(shape) for name, values in raw.pop("fields").items()}
        return FieldMapData(fields=fields, absorbed=raw.pop("absorbed").reshape(shape), **raw)


@dataclass(frozen=True, init=False)
class Flux:
    """Records the mean power that a steady source of unit amplitude would send through a line.

    With a single `y` the line is level, and power toward +y counts. With a single `x` it is
    upright, and power toward +x counts. With two ranges it is the power that leaves the box.
    A range that is left out is that of the scene. Lines lie on the nearest nodes.
    """

    frequencies: tuple[float, ...]
    x: Pair | None
    y: Pair | None

    def __init__(
        self,
        frequencies: ArrayLike,
        *,
        x: Pair | float | None = None,
        y: Pair | float | None = None,
    ) -> None:
        assign(self, frequencies=_frequencies(frequencies), x=_range("x", x), y=_range("y", y))

    def _build(self) -> _native.Monitor:
        return _native.Monitor.flux(self.frequencies, self.x, self.y)

    def _data(self, raw: dict[str, Any]) -> FluxData:
        return FluxData(**raw)


@dataclass(frozen=True, init=False)
class CrossSections:
    """Records what the inclusions scatter and absorb of a plane wave, and their far field.

    The layers must be lossless, and no inclusion may touch an edge of the scene.

    Parameters
    ----------
    frequencies
        In Hz, within the pulse's band.
    angles
        The directions of the far field, in radians from +y toward +x: by default, each degree.
        It is known only where one medium surrounds the inclusions.
    """

    frequencies: tuple[float, ...]
    angles: tuple[float, ...] | None

    def __init__(self, frequencies: ArrayLike, *, angles: ArrayLike | None = None) -> None:
        listed = None if angles is None else coordinates.numbers("angles", angles, MAX_ANGLES)
        if listed and (widest := max(map(abs, listed))) > 2 * math.pi + 1e-9:
            raise InputError(
                f"angles reach {widest:g} rad, which is more than a full turn. Angles are in "
                f"radians: did you mean {widest:g}*deg?"
            )
        assign(self, frequencies=_frequencies(frequencies), angles=listed)

    def _build(self) -> _native.Monitor:
        return _native.Monitor.cross_sections(self.frequencies, self.angles or _EACH_DEGREE)

    def _data(self, raw: dict[str, Any]) -> CrossSectionData:
        far_field = raw.pop("far_field").reshape(raw["frequency"].size, raw["angle"].size)
        return CrossSectionData(far_field=far_field, **raw)


Monitor = Probe | Snapshots | FieldMap | Flux | CrossSections
