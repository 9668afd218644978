"""Traces in columns or rows: Menlo, Toptica, and whatever a lab saves."""

import bisect
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from thzrs.base import checks
from thzrs.errors import InputError, ThzrsWarning
from thzrs.io._options import spelled
from thzrs.io.tables import Heading, Table, headings, unit_in_notes
from thzrs.io.traces._axis import POSITIONS, axis_unit, delay_of, no_axis
from thzrs.io.traces._recording import Reading, make_trace, thickness_in
from thzrs.io.traces._roles import (
    ROLES,
    SPARE,
    given_roles,
    guessed_roles,
    is_axis,
    role_of,
)
from thzrs.io.traces._rows import in_rows
from thzrs.signals import Measurement, Trace, frozen_metadata

_SETTING = re.compile(r"\s*([^\W\d][^:=\t,;]{0,80})[:=\t,;]+\s*(\S.*)")
# A first line that may have been meant as a sample, and not as a heading.
_SPOILT = re.compile(r"\W*(?:nan|n/?a|inf\w*|null|#\S+)\W*|[^:=]*\d[.,]\d+\W*", re.IGNORECASE)


def in_text(table: Table, name: str, reading: Reading) -> list[Measurement]:
    """The measurements in a table of a text file or a workbook."""
    if turned := in_rows(table):
        return measurements(*turned, dict(_settings(table, turned[1])), name, reading, lie="rows")
    heads = headings(table, role_of)
    if reading.step and not _has_axis(table, heads):
        _check_list(table)
    return measurements(table, heads, dict(_settings(table, heads)), name, reading)


def _check_list(table: Table) -> None:
    """With no axis, nothing else would show a split number or a missing sample."""
    pairs = table.values[np.isfinite(table.values[:, -1])]
    if table.values.shape[1] == 2 and (pairs[:, 0] == np.rint(pairs[:, 0])).all():
        raise InputError(
            f"{table.name} could be two columns, or one with commas in its numbers. Pass "
            f"{spelled('decimal', ',')} if they mark decimals. Otherwise save it with no commas."
        )
    gaps = np.diff(table.lines)
    lines = [n.line for n in table.notes[-1:] if not n.is_comment and _SPOILT.fullmatch(n.text)]
    # An empty first cell is a blank line. Below a comment, that only sets the numbers apart.
    above = table.notes[-1].line if table.notes else 0
    if table.lines[0] - above > gaps.min() and not (above and table.notes[-1].is_comment):
        lines.append(above + 1)
    if lines := lines + (table.lines[:-1][gaps > gaps.min()] + 1).tolist():
        checks.warn(
            f"{table.name} has no number in line {lines[0]}. If a sample is missing there, all "
            "later ones are a step too early.",
            ThzrsWarning,
        )


def measurements(
    table: Table,
    heads: list[Heading],
    metadata: Mapping[str, Any],
    name: str,
    reading: Reading,
    lie: str = "columns",
) -> list[Measurement]:
    """A measurement for each column of a sample, with the reference and baseline that it has."""
    has_axis = _has_axis(table, heads)
    if reading.roles is not None:
        given = given_roles(table, reading.roles, reading.step is not None)
    elif has_axis or reading.step:
        given = guessed_roles(table, heads, has_axis, reading.is_named)
    else:
        count = len(table.numeric)
        raise no_axis(table.name, f"{count} scans in {lie}" if count > 1 else "one list of numbers")
    found: dict[str, list[tuple[int, Trace]]] = {role: [] for role in (*ROLES[1:], SPARE)}
    clock, units = next((k for k in given if given[k] == "time"), -1), {}
    for k, role in given.items():
        if role == "time":
            clock = k
            continue
        where = table.name if len(given) <= 2 else f"{table.name}, {lie[:-1]} {k + 1}"
        field = table.column(k)
        if reading.step:
            time = np.arange(field.size, dtype=np.float64)
            time[np.flatnonzero(np.isfinite(field))[-1] + 1 :] = np.nan  # a shorter column
            trace = make_trace(time, field, reading.step, where, table.lines)
        else:
            # In a unit that is yet to be found, so that no unit is advised for what is no axis.
            trace = make_trace(table.column(clock), field, 1.0, where, table.lines)
            if clock not in units:
                units[clock] = reading.unit or _unit(table, heads[clock], trace, reading)
            trace = make_trace(trace.time, trace.field, units[clock], where)
        found[role].append((k, trace))
    samples = found["sample"] or found.pop("reference") or found.pop("baseline")
    metadata = frozen_metadata(metadata)
    thickness = thickness_in(metadata, table.name)

    def measurement(label: str, trace: Trace, number: int, column: int) -> Measurement:
        reference, baseline = (
            _partner(found.get(part, []), number, column, len(samples))
            for part in ("reference", "baseline")
        )
        return Measurement(label, trace, reference, thickness, metadata, baseline=baseline)

    labels = {k: heads[k].text or f"{lie[:-1]} {k + 1}" for k in given}
    if len(samples) == 1:  # it takes the file's name, and still answers to its heading
        reading.spare.append(measurement(labels[samples[0][0]], samples[0][1], 0, samples[0][0]))
    reading.spare += [measurement(labels[k], trace, 0, k) for k, trace in found[SPARE]]
    return [
        measurement(name if len(samples) == 1 else labels[k], trace, number, k)
        for number, (k, trace) in enumerate(samples)
    ]


def _has_axis(table: Table, heads: list[Heading]) -> bool:
    """Whether some column is headed as an axis or mostly runs one way, which no field does."""
    if len(table.numeric) < 2:
        return False
    if len(table.values) < 16 or any(
        role_of(heads[k]) in ("time", "frequency") for k in table.numeric
    ):
        return True
    return any(is_axis(table.values[:, k]) for k in table.numeric[:100])


def _partner(traces: list[tuple[int, Trace]], number: int, column: int, count: int) -> Trace | None:
    """A sample's own reference if each has one, and otherwise the last one before it."""
    if len(traces) == count:
        return traces[number][1]
    before = bisect.bisect(traces, column, key=lambda item: item[0])
    return traces[max(before - 1, 0)][1] if traces else None


def _unit(table: Table, heading: Heading, trace: Trace, reading: Reading) -> float:
    noted = None
    if not heading.has(*POSITIONS):
        noted = unit_in_notes(table, "time|delay|time delay", ("time",)).unit("time")
    if noted is None and not heading.has("time"):
        stage = "(?:delay )?stage(?: positions?)?" + "|positions?" * heading.has(*POSITIONS)
        length = unit_in_notes(table, stage, ("length",)).unit("length")
        noted = delay_of(length) if length else None
    doubt = reading.doubt or heading.words[:2] == ("x", "value")  # LabVIEW's may be its clock
    return axis_unit(heading, trace.time, table.name, noted=noted, field=trace.field, doubt=doubt)


def _settings(table: Table, heads: list[Heading]) -> Iterator[tuple[str, str]]:
    """The lines above the header: "key: value" under its key, and the rest as a description."""
    rest = []
    for note in table.notes:
        first = note.cells[0].strip() if note.cells else ""
        if len(note.cells) > 1 and first and any(h.text.startswith(first) for h in heads[:3]):
            continue
        if match := _SETTING.fullmatch(note.text.rstrip(",;\t ")):
            yield match[1].strip(), match[2]
        else:
            rest.append(note.text.strip(",;\t "))
    if rest:
        yield "description", "\n".join(rest)
