"""Spectra of optical constants, in and out."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from thzrs.base import PathLike, Reals, absorption_coefficient, as_path, checks, formats, stored
from thzrs.errors import InputError, ThzrsWarning
from thzrs.io import hdf5
from thzrs.io._options import Columns, choice, column_roles, spelled
from thzrs.io.arrays import read_arrays
from thzrs.io.spectra._columns import (
    AXES,
    AXIS_UNITS,
    LOSSES,
    REAL_PARTS,
    ROLES,
    Column,
    columns_of,
    frequency_of,
    scale_of,
)
from thzrs.io.tables import (
    Heading,
    Table,
    parse_tables,
    read_tables,
    report_left_out,
    unit_argument,
    write_columns,
)
from thzrs.signals import Spectrum
from thzrs.units import THz, cm

LOSS_SIGNS = ("positive", "negative")

_VERSION = 1
_STAMP = re.compile(r"thzrs spectrum\W+version (\d{1,9})")
# The start of a cell that a spreadsheet would run as a formula.
_FORMULA = re.compile(r'(?<=[,;])(?="?[=+@-])')
# A change of unit must not push a point over the edge of a band.
_SLACK = 1e-9
_MOST_POINTS = 100_000

_Mask = NDArray[np.bool_]


def write_spectrum(spectrum: Spectrum, path: PathLike) -> None:
    """Write a CSV file that `read_spectrum` reads back whole, with errors and notes."""
    checks.instance("spectrum", spectrum, Spectrum, "The spectrum comes first, then the path.")
    columns = {
        "frequency (THz)": spectrum.frequency / THz,
        "n": spectrum.n,
        "kappa": spectrum.kappa,
        "alpha (1/cm)": None if spectrum.kappa is None else spectrum.absorption * cm,
        "n_error": spectrum.n_error,
        "kappa_error": spectrum.kappa_error,
    }
    present = {name: values for name, values in columns.items() if values is not None}
    notes = _FORMULA.sub(" ", spectrum.notes).splitlines()
    title = "\n# ".join([f"thzrs spectrum version {_VERSION}", *notes])
    write_columns(as_path(path), present, title=title, exact=True)


def read_spectrum(
    path: PathLike,
    *,
    band: tuple[float, float] | None = None,
    unit: str | None = None,
    alpha_unit: str | None = None,
    columns: Columns | None = None,
    loss_sign: str | None = None,
    loss_file: PathLike | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Spectrum:
    """Read optical constants from a text, xlsx, MATLAB, NumPy or refractiveindex.info file.

    A loss on a grid of its own is interpolated linearly to the frequencies of n. All the options
    but `band` settle what a file leaves open, and overrule what it says.

    Parameters
    ----------
    band
        Keep only the points from one frequency to another (Hz).
    unit
        Of the frequency, wavelength or wavenumber, such as ``"THz"``, ``"um"`` or ``"1/cm"``.
    alpha_unit
        Of the power absorption coefficient, such as ``"1/cm"``.
    columns
        What each column of numbers holds, such as ``"frequency,n,alpha"``. The others are
        ``wavelength``, ``wavenumber``, ``kappa``, ``eps_real``, ``eps_imag``, ``loss_tangent``,
        ``n_error``, ``kappa_error``, ``alpha_error`` and ``skip``.
    loss_sign
        ``"negative"`` if the file writes loss as a negative number, as in n − iκ.
    loss_file
        A second file that holds the loss. Its columns count after those of the first.
    decimal
        ``"."`` or ``","``, where 1,234 could mean two things.
    sheet
        The one sheet of a workbook to read.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> np.savetxt("skin.txt", [[0.5, 2.3, 147], [1.0, 2.1, 210], [1.5, 2.0, 250]])
    >>> skin = tz.read_spectrum(
    ...     "skin.txt", columns="frequency,n,alpha", unit="THz", alpha_unit="1/cm"
    ... )
    >>> skin.kappa.round(2)
    array([0.7, 0.5, 0.4])
    """
    reading = _Reading(
        None if band is None else checks.band("band", band),
        unit_argument("unit", unit, AXIS_UNITS),
        unit_argument("alpha_unit", alpha_unit, ("inverse length",)),
    )
    roles, sign = column_roles(columns, ROLES), choice("loss_sign", loss_sign, LOSS_SIGNS)
    tables = _tables(path, decimal, sheet)
    is_ours = _is_ours(tables[0])
    extra = [] if loss_file is None else _tables(loss_file, decimal, sheet)
    found = columns_of(tables + extra, roles, alpha_unit is not None)
    name = str(as_path(path))
    real = _one([c for c in found if c.table in tables], REAL_PARTS)
    loss = _one([c for c in found if c.table in (extra or tables)], LOSSES)
    unknown = [c for c in found if c.role is None and not c.table.counts_rows(c.index)]
    if real is None or (loss is None and extra):
        raise _unclear(name, found, "n or ε′" if real is None else "the loss")
    for table in tables + extra if roles is None else ():
        if table is not real.table and (loss is None or table is not loss.table):
            report_left_out(table.name, table.lines, "as a table apart from the spectrum")
    if loss is None and roles is None and unknown:
        message = _unclear(name, found, "the loss")
        checks.warn(f"{message} Until then, n alone is read.", ThzrsWarning)
    if loss is None and real.role == "eps_real":
        checks.warn(f"{name} has ε′ and no loss, so n is taken as √ε′.", ThzrsWarning)
    with np.errstate(all="ignore"):
        values = reading.values(found, real, loss, sign or ("positive" if is_ours else None))
    order = slice(None) if is_ours else np.argsort(values["frequency"], kind="stable")
    try:
        notes = _notes(tables[0]) if is_ours else ""
        return Spectrum(**{key: column[order] for key, column in values.items()}, notes=notes)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _tables(path: PathLike, decimal: str | None, sheet: str | None) -> list[Table]:
    file = as_path(path)
    if (arrays := read_arrays(file)) is not None:
        return _of_arrays(arrays, str(file))
    if hdf5.is_hdf5(file):
        raise InputError(
            f"{file} is an HDF5 file, not a table of optical constants. If it holds traces, use "
            "read_measurements, and extract the spectrum from them (thzrs extract)."
        )
    return read_tables(file, decimal=decimal, sheet=sheet)


def _of_arrays(arrays: dict[str, stored.Stored], name: str) -> list[Table]:
    """The vectors of the commonest length, each under its name, or else the columns of a matrix."""
    lists = {key: a.load().squeeze() for key, a in arrays.items() if 1 < a.size <= _MOST_POINTS}
    lengths = [values.size for values in lists.values() if values.ndim == 1]
    length = max(lengths, key=lengths.count, default=0)
    named = {key: values for key, values in lists.items() if values.shape == (length,)}
    rows: list[list[str]] = [[key.rpartition(".")[2] for key in named]]
    cells = np.transpose(list(named.values()))
    if len(named) < 2:
        cells = next((values for values in lists.values() if values.ndim == 2), np.empty((0, 0)))
        rows, cells = [], cells if len(cells) >= cells.shape[1] else cells.T
    rows += [[f"{value:.17e}" for value in row] for row in cells.tolist()]
    if not (tables := [table for table in parse_tables(rows, name) if len(table.numeric) > 1]):
        raise InputError(
            f"{name} holds no spectrum. Save vectors of one length, with names such as f_THz, n "
            "and kappa."
        )
    return tables


def _is_ours(table: Table) -> bool:
    versions = [int(match[1]) for note in table.notes if (match := _STAMP.match(note.text))]
    if versions and versions[0] > _VERSION:
        raise InputError(
            f"{table.name} has version {versions[0]}, and this thzrs reads up to version "
            f"{_VERSION}. Upgrade thzrs."
        )
    return bool(versions)


def _notes(table: Table) -> str:
    comments = (note.text for note in table.notes if note.is_comment)
    return "\n".join(text for text in comments if not _STAMP.match(text))


def _one(columns: list[Column], roles: tuple[str, ...]) -> Column | None:
    """The column with the first of these roles that any has."""
    for role in roles:
        having = [column for column in columns if column.role == role]
        if len(having) > 1:
            first, second = having[:2]
            words = [c.role if c is first or c.role in AXES else "skip" for c in columns]
            example = ",".join(str(word) for word in words[: columns.index(second) + 1][:12])
            sheets = first.table.name != second.table.name
            raise InputError(
                f"{first.table.name} has {role} more than once: in {first.label}, and in "
                f"{second.label}{f' of {second.table.name}' * sheets}. Choose with "
                f"{spelled('sheet', 'NAME') if sheets else spelled('columns', example)}."
            )
        if having:
            return having[0]
    return None


def _unclear(name: str, columns: list[Column], what: str) -> InputError:
    labels = ", ".join(column.label for column in columns[:12])
    example = "frequency,n,frequency,alpha" if len(columns) == 4 else "frequency,n,kappa"
    example = "frequency,n" if len(columns) == 2 else example
    return InputError(
        f"{name} does not say which of its columns ({labels}) holds {what}. Write a header such "
        'as "frequency (THz), n, alpha (1/cm)", or name the columns and their units, as in '
        f"{spelled('columns', example)} and {spelled('unit', 'THz')}. The loss may be kappa, "
        "alpha or eps_imag."
    )


@dataclass(frozen=True)
class _Reading:
    """From columns to the arrays of a spectrum."""

    band: tuple[float, float] | None
    unit: Heading | None
    alpha_unit: Heading | None

    def values(
        self, columns: list[Column], real: Column, loss: Column | None, sign: str | None
    ) -> dict[str, Reals]:
        axis, table = _axis_of(real, columns), real.table
        f = frequency_of(axis, self.unit)
        wanted = self._in_band(f, table)
        first = self._column(real, wanted)
        wanted &= np.isfinite(table.values[:, axis.index]) | np.isfinite(first)
        rows = _keep(table, wanted, ~np.isnan(f) & np.isfinite(first), "for lack of a value")
        _require(table, rows, (f >= 0) & (f < np.inf), "the frequency is negative or infinite")
        found = {"frequency": f, "n": first if real.role == "n" else np.sqrt(first)}
        if loss is not None:
            second, rows = self._beside(loss, columns, axis, f, rows)
            second = -second if sign == "negative" else second
            if loss.role == "alpha":
                rows = _keep(table, rows, f > 0, "since α gives no κ at zero frequency")
            found["n"], found["kappa"] = _index(real, first, loss, second, f)
        _require(table, rows, found["n"] > 0, "n is not above zero")
        for role in ("n_error", "kappa_error", "alpha_error")[: 1 if loss is None else 3]:
            key = role.replace("alpha", "kappa")
            column = next((c for c in columns if c.role == role), None)
            if column and key not in found and _axis_of(column, columns) is axis:
                found |= self._errors(column, key, f, rows)
        found = {key: values[rows] for key, values in found.items()}
        if loss is not None:
            _check_sign(loss, found, sign)
        return found

    def _column(self, column: Column, rows: _Mask | None) -> Reals:
        return column.table.column(column.index, rows) * scale_of(column, self.alpha_unit)

    def _in_band(self, f: Reals, table: Table) -> _Mask:
        """The rows that are not known to lie outside the band."""
        low, high = self.band or (-np.inf, np.inf)
        outside = (f < low * (1 - _SLACK)) | (f > high * (1 + _SLACK))
        if self.band and (outside | np.isnan(f)).all():
            raise InputError(
                f"{table.name} has no point from {formats.band(low, high)}: it runs from "
                f"{formats.band(np.nanmin(f), np.nanmax(f))}. Change the band, which is in Hz in "
                f"Python, or pass the file's true unit, such as {spelled('unit', 'THz')}."
            )
        return ~outside

    def _beside(
        self, loss: Column, columns: list[Column], axis: Column, f: Reals, rows: _Mask
    ) -> tuple[Reals, _Mask]:
        """The loss in each row of n, and the rows that have one."""
        own = _axis_of(loss, columns)
        grid = f if own is axis else frequency_of(own, self.unit)
        if np.array_equal(grid, f, equal_nan=True):
            values = self._column(loss, rows)
            if np.isfinite(values[rows]).mean() > 0.5:
                return values, _keep(axis.table, rows, np.isfinite(values), "for lack of a loss")
        values = self._column(loss, None)
        whole = np.isfinite(grid) & np.isfinite(values)
        if own is not axis:
            _keep(loss.table, np.isfinite(grid) | np.isfinite(values), whole, "for lack of a value")
        grid, place, counts = np.unique(grid[whole], return_inverse=True, return_counts=True)
        low, high = (grid[0], grid[-1]) if grid.size else (0.0, 0.0)
        covered = (f >= low * (1 - _SLACK)) & (f <= high * (1 + _SLACK)) & (grid.size > 0)
        why = f"since the loss is known only from {formats.band(low, high)}"
        rows = _keep(axis.table, rows, covered, why)
        return np.interp(f, grid, np.bincount(place, values[whole]) / counts), rows

    def _errors(self, column: Column, key: str, f: Reals, rows: _Mask) -> dict[str, Reals]:
        """A column of errors, which is of use only if every point has one."""
        values = self._column(column, rows)
        if column.role == "alpha_error":
            values = values / absorption_coefficient(f, np.ones(1))
        if (bad := rows & ~((values >= 0) & (values < np.inf))).any():
            checks.warn(
                f"{column.table.name}: {column.label} was left out, since line "
                f"{column.table.lines[bad][0]} has no error of zero or more in it.",
                ThzrsWarning,
            )
            return {}
        return {key: values}


def _axis_of(column: Column, columns: list[Column]) -> Column:
    """The best of the axes that stand together nearest to the left of a column, or else right."""
    runs: list[list[Column]] = []
    previous = None
    for other in columns:
        if other.table is column.table and other.role in AXES:
            if previous is None or previous.role not in AXES or not runs:
                if runs and other.index > column.index:
                    break
                runs.append([])
            runs[-1].append(other)
        previous = other if other.role else previous
    if not runs:
        raise _unclear(column.table.name, columns, "the frequency")
    return min(runs[-1], key=lambda axis: (AXES.index(axis.role or ""), -axis.index))


def _keep(table: Table, rows: _Mask, good: _Mask, why: str) -> _Mask:
    if not (rows & good).any():
        raise InputError(f"{table.name} has no usable row, {why}. Check its columns and units.")
    report_left_out(table.name, table.lines[rows & ~good], why)
    return rows & good


def _require(table: Table, rows: _Mask, good: _Mask, fault: str) -> None:
    if (bad := rows & ~good).any():
        raise InputError(
            f"{table.name}, line {table.lines[bad][0]}: {fault}. Correct the line, check the "
            "columns, or leave that part out with band=(low, high) (--band)."
        )


def _index(
    real: Column, first: Reals, loss: Column, second: Reals, f: Reals
) -> tuple[Reals, Reals]:
    """n and κ, from n or ε′ and any measure of loss."""
    if loss.role in ("kappa", "alpha"):
        kappa = second if loss.role == "kappa" else second / absorption_coefficient(f, np.ones(1))
        return (first if real.role == "n" else np.sqrt(first + kappa**2)), kappa
    if real.role == "n":
        is_tangent = loss.role == "loss_tangent"
        return first, first * np.tan(np.arctan(second) / 2) if is_tangent else second / (2 * first)
    index = np.sqrt(first + 1j * (second * first if loss.role == "loss_tangent" else second))
    return index.real, index.imag


def _check_sign(loss: Column, found: dict[str, Reals], sign: str | None) -> None:
    """Refuse a loss that is negative nearly everywhere, unless the caller vouches for it."""
    kappa = found["kappa"]
    gain = np.count_nonzero(kappa < -3 * found.get("kappa_error", 0.0))
    if sign == "positive" or gain <= 0.75 * kappa.size:
        return
    if sign == "negative":
        raise InputError(
            f"{loss.table.name}: {loss.label} is positive, which is loss in the sign convention "
            f"of thzrs. Leave out {spelled('loss_sign', 'negative')}."
        )
    raise InputError(
        f"{loss.table.name}: {loss.label} is negative at {gain} of {kappa.size} points, which "
        "would be gain. The sign convention here is exp(-iωt): the index is n + iκ, and positive "
        "κ and ε″ mean loss. If the file uses the opposite one, pass "
        f"{spelled('loss_sign', 'negative')}. If this is noise around zero, pass "
        f"{spelled('loss_sign', 'positive')}."
    )
