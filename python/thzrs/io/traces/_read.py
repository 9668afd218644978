"""Traces from any file that holds them, recognised by content."""

import dataclasses
import re
from pathlib import Path
from typing import Any

import numpy as np

from thzrs.base import PathLike, as_path, checks, formats, stored
from thzrs.errors import InputError, ThzrsWarning
from thzrs.io import hdf5
from thzrs.io._options import Columns, column_roles
from thzrs.io.arrays import read_arrays
from thzrs.io.tables import Table, read_tables
from thzrs.io.traces import _columns, _dotthz_reader, _teraview, _variables
from thzrs.io.traces._axis import given_step, given_unit
from thzrs.io.traces._recording import Reading
from thzrs.io.traces._roles import ROLES, SpectrumError
from thzrs.signals import Measurement, Trace, TraceImage


def read_measurements(
    path: PathLike,
    *,
    time_unit: str | None = None,
    stage_unit: str | None = None,
    time_step: float | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> list[Measurement]:
    """Read every measurement in a dotTHz, TeraView, MATLAB, NumPy, LabVIEW, text or xlsx file.

    Averages, normalised copies and spectra that stand beside the scans are not listed. The options
    settle what a file leaves open, and overrule what it says.

    Parameters
    ----------
    time_unit
        Such as ``"fs"``. Bare times in ps or in seconds need none.
    stage_unit
        Such as ``"um"``, if the file holds the position x of a delay stage in place of the time.
        Then t = 2x/c.
    time_step
        The step (s), if the file holds neither. Each trace then starts at zero.
    columns
        What each column of numbers holds, such as ``"time,reference,sample"``. The others are
        ``baseline`` and ``skip``.
    decimal
        ``"."`` or ``","``, where 1,234 could mean two things.
    sheet
        The one sheet of a workbook to read.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, ps
    >>> pulse = tz.GaussianPulse(1 * THz, 0.5 * ps).trace()
    >>> tz.write_dotthz(tz.Measurement("film", pulse.scaled(0.8), pulse), "film.thz")
    >>> (film,) = tz.read_measurements("film.thz")
    >>> print(film.name, f"{film.sample.field.max() / film.reference.field.max():.1f}")
    film 0.8
    """
    reading = _reading(time_unit, stage_unit, time_step, columns)
    return traces_in(as_path(path), reading, decimal, sheet)


def read_trace(
    path: PathLike,
    *,
    name: str | None = None,
    time_unit: str | None = None,
    stage_unit: str | None = None,
    time_step: float | None = None,
    columns: Columns | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Trace:
    """Read one trace: the sample of a file's first measurement, or the trace with this `name`.

    A name also finds a trace that `read_measurements` does not list, such as an average. The
    formats and the other options are those of `read_measurements`.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import ps
    >>> np.savetxt("pulse.txt", [[0, 0.0], [50, 0.4], [100, 1.0], [150, -0.6], [200, 0.0]])
    >>> tz.read_trace("pulse.txt", time_unit="fs").time / ps
    array([0.  , 0.05, 0.1 , 0.15, 0.2 ])
    """
    options = {"time_unit": time_unit, "stage_unit": stage_unit, "time_step": time_step}
    return read_named(path, name, **options, columns=columns, decimal=decimal, sheet=sheet).sample


def read_named(path: PathLike, name: str | None, **options: Any) -> Measurement:
    """The whole measurement of which `read_trace` gives the sample."""
    if name is not None:
        checks.instance("name", name, str)
    reading = _reading(*map(options.get, ("time_unit", "stage_unit", "time_step", "columns")))
    reading.is_named = name is not None
    found = traces_in(as_path(path), reading, options.get("decimal"), options.get("sheet"))
    if name is None:
        return found[0]
    # A column's name may be given without its unit.
    for key in (str, str.casefold, lambda text: re.split(r"[(\[]", text)[0].strip().casefold()):
        for measurement in found + reading.spare:
            if key(measurement.name) == key(name):
                return measurement
    remedy = formats.suggestion(name, [each.name for each in (found + reading.spare)[:100]])
    raise InputError(f"{path} has no measurement named {formats.brief(name)}. {remedy}")


def _reading(time_unit: object, stage_unit: object, time_step: object, columns: object) -> Reading:
    unit, step = given_unit(time_unit, stage_unit), given_step(time_step)
    if unit and step:
        raise InputError("time_step takes the place of the file's axis. Give that axis no unit.")
    return Reading(unit, step, column_roles(columns, ROLES))


def traces_in(
    file: Path, reading: Reading, decimal: str | None = None, sheet: str | None = None
) -> list[Measurement]:
    if (arrays := read_arrays(file)) is not None:
        return _variables.measurements(arrays, file, reading)
    if hdf5.is_hdf5(file):
        found = _from_hdf5(file, reading)
        return [_stepped(each, reading.step) for each in found] if reading.step else found
    return _from_tables(read_tables(file, decimal=decimal, sheet=sheet, narrow=True), file, reading)


def _stepped(measurement: Measurement, step: float) -> Measurement:
    traces = {part: getattr(measurement, part) for part in ROLES[1:]}
    new: dict[str, Any] = {
        part: Trace(step * np.arange(trace.time.size), trace.field)
        for part, trace in traces.items()
        if trace is not None
    }
    return dataclasses.replace(measurement, **new)


def _from_tables(tables: list[Table], file: Path, reading: Reading) -> list[Measurement]:
    found, spectra = [], []
    for k, table in enumerate(tables, 1):
        name = f"{file.stem} {k}" if len(tables) > 1 else file.stem
        try:
            found += _columns.in_text(table, name, reading)
        except SpectrumError as error:
            spectra.append(error)
    if not found:
        raise InputError(str(spectra[0]))
    return found


def dotthz_images(file: Path, unit: float | None, axes: str | None) -> list[TraceImage]:
    held = stored.HeldFile(file)
    with hdf5.open_hdf5(file) as opened:
        entries = _dotthz_reader.entries(opened, str(file), Reading(unit))
        return [entry.image(held, axes) for entry in entries if entry.is_image]


def _from_hdf5(file: Path, reading: Reading) -> list[Measurement]:
    images, left = [], []
    with hdf5.open_hdf5(file) as opened:
        if hdf5.optional_member(opened, f"{_teraview.ROOT}/Measurements") is not None:
            found = _teraview.measurements(opened, str(file), reading.unit)
        else:
            entries = _dotthz_reader.entries(opened, str(file), reading)
            found = [m for entry in entries if not entry.is_image for m in entry.measurements()]
            images = [entry for entry in entries if entry.is_image]
            left = [why for entry in entries for why in entry.left_out]
            if images and not found:
                images[0].check_image()
    if images:
        left.append(f"{images[0].where} is an image, not one trace. Use read_images for images.")
    if not found:
        raise InputError(
            left[-1] if left else f"{file} holds no single traces. Export them as text or dotTHz."
        )
    for message in (
        left if len(left) < 5 else [f"{left[0]} So were {len(left) - 2} more.", left[-1]]
    ):
        checks.warn(message, ThzrsWarning)
    return found
