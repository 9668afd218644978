"""The [source] and [monitors] tables of a scenario."""

import functools
import math
from collections.abc import Callable
from typing import Any

from thzrs.base import Pair, formats
from thzrs.fdtd import (
    AbsorbedPower,
    CrossSections,
    DiffractionOrders,
    Dipole,
    FieldMap,
    Flux,
    GaussianBeam,
    LineSource,
    Monitor,
    PlaneWave,
    Probe,
    Receiver,
    Snapshots,
    Source,
)
from thzrs.io import ANGLE, FREQUENCY, LENGTH, TIME, Section, read_measurements, read_trace
from thzrs.signals import GaussianPulse, Trace, gated

_GAUSSIAN_KEYS = ("band", "center", "width")
_READER_KEYS = ("time_unit", "columns", "decimal", "sheet")
_OPTICS_KEYS = ("angle", "waist", "numerical_aperture", "focus", "aim")
_FILE_KEYS = ("file", "name", "reference", "gate", *_READER_KEYS)


def read_source(table: Section) -> Source:
    with table.blame():
        return table.kind(_SOURCES, "plane_wave")(table)


def read_monitor(table: Section) -> Monitor:
    with table.blame():
        return table.kind(_MONITORS)(table)


def _pulse(source: Section) -> GaussianPulse | Trace:
    table = source.section("pulse").allow(*_GAUSSIAN_KEYS, *_FILE_KEYS)
    if "file" in table:
        return _measured(table.allow(*_FILE_KEYS))
    if ("band" in table) == ("center" in table or "width" in table):
        raise table.error('Give either band = ["0.1 THz", "2 THz"], center and width, or a file.')
    table.allow(*_GAUSSIAN_KEYS)
    with table.blame():
        if "band" in table:
            return GaussianPulse.covering(*table.pair("band", FREQUENCY))
        return GaussianPulse(table.quantity("center", FREQUENCY), table.quantity("width", TIME))


def _measured(table: Section) -> Trace:
    path, name = table.path("file"), table.options(name=table.text)
    options = table.options(**dict.fromkeys(_READER_KEYS, table.text))
    with table.blame("file"):
        trace = read_trace(path, **name, **options)
    if "reference" in table and table.flag("reference"):
        found = next(m for m in read_measurements(path, **options) if m.sample == trace).reference
        if found is None:
            raise table.error("The measurement has no reference. Leave this out.", "reference")
        trace = found
    if "gate" not in table:
        return trace
    with table.blame("gate"):
        inside = gated(trace.time, table.pair("gate", TIME))
    return Trace(trace.time[inside], trace.field[inside])


def _incidence(table: Section) -> dict[str, Any]:
    """The angle and polarization. The API's own message would speak of Python and of radians."""
    options = table.options(angle=ANGLE, polarization=table.text)
    if abs(options.get("angle", 0)) >= math.pi / 2:
        message = f"{formats.angle(options['angle'])} is not less than 90° from the normal."
        raise table.error(f'{message} Give an angle such as "45 deg".', "angle")
    return options


def _plane_wave(table: Section) -> PlaneWave:
    table.allow("kind", "pulse", "angle", "polarization")
    return PlaneWave(_pulse(table), **_incidence(table))


def _optics(table: Section) -> dict[str, Any]:
    """What a beam and a receiver share."""
    points = dict.fromkeys(("focus", "aim"), lambda key: table.point(key, LENGTH))
    return table.options(waist=LENGTH, numerical_aperture=table.number, **points)


def _beam(table: Section) -> GaussianBeam:
    table.allow("kind", "pulse", "polarization", "receiver", *_OPTICS_KEYS)
    table.one_of("waist", "numerical_aperture")
    receiver = table.options(receiver=lambda key: _receiver(table.section(key)))
    return GaussianBeam(_pulse(table), **_optics(table), **_incidence(table), **receiver)


def _receiver(table: Section) -> Receiver:
    table.allow("mode", "polarization", *_OPTICS_KEYS)
    with table.blame():
        return Receiver(**_optics(table), **_incidence(table), **table.options(mode=table.text))


def _line_source(table: Section) -> LineSource:
    table.allow("kind", "pulse", "position", "polarization")
    options = table.options(polarization=table.text)
    return LineSource(_pulse(table), table.pair("position", LENGTH), **options)


def _dipole(table: Section) -> Dipole:
    table.allow("kind", "pulse", "position", "direction")
    options = table.options(direction=table.direction)
    return Dipole(_pulse(table), table.triple("position", LENGTH), **options)


def _probe(table: Section) -> Probe:
    return Probe(table.allow("kind", "position").point("position", LENGTH))


def _snapshots(table: Section) -> Snapshots:
    table.allow("kind", "times", "x", "y", "z", "every", "fields")
    options = table.options(every=table.number, fields=table.items)
    return Snapshots(table.quantities("times", TIME), **_region(table), **options)


def _region(table: Section) -> dict[str, Any]:
    """x, y and z, each a range or a single position."""

    def read(key: str) -> Pair | float:
        is_range = isinstance(table.value(key), list)
        return table.pair(key, LENGTH) if is_range else table.quantity(key, LENGTH)

    return table.options(x=read, y=read, z=read)


def _field_map(table: Section) -> FieldMap:
    table.allow("kind", "frequencies", "x", "y", "z", "every", "scattered")
    frequencies = table.quantities("frequencies", FREQUENCY)
    return FieldMap(
        frequencies, **_region(table), **table.options(every=table.number, scattered=table.flag)
    )


def _power(kind: type[Flux | AbsorbedPower], table: Section) -> Flux | AbsorbedPower:
    table.allow("kind", "frequencies", "x", "y", "z")
    return kind(table.quantities("frequencies", FREQUENCY), **_region(table))


def _diffraction_orders(table: Section) -> DiffractionOrders:
    return DiffractionOrders(
        table.allow("kind", "frequencies").quantities("frequencies", FREQUENCY)
    )


def _cross_sections(table: Section) -> CrossSections:
    table.allow("kind", "frequencies", "angles", "azimuths")
    lists = dict.fromkeys(("angles", "azimuths"), lambda key: table.quantities(key, ANGLE))
    options = table.options(**lists)
    return CrossSections(table.quantities("frequencies", FREQUENCY), **options)


_SOURCES: dict[str, Callable[[Section], Source]] = {
    "plane_wave": _plane_wave,
    "gaussian_beam": _beam,
    "line_source": _line_source,
    "dipole": _dipole,
}
_MONITORS: dict[str, Callable[[Section], Monitor]] = {
    "probe": _probe,
    "snapshots": _snapshots,
    "field_map": _field_map,
    "flux": functools.partial(_power, Flux),
    "absorbed_power": functools.partial(_power, AbsorbedPower),
    "cross_sections": _cross_sections,
    "diffraction_orders": _diffraction_orders,
}
