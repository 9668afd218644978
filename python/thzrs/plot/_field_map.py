"""Steady fields and absorbed power."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from thzrs.base import Reals, checks, formats
from thzrs.errors import InputError
from thzrs.fdtd import FieldMapData, Result
from thzrs.plot import _plane, _snapshots, _style
from thzrs.plot._slices import Slice
from thzrs.units import THz, mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DECADES = 4
_SAME_FREQUENCY = 0.01


def field_map(
    result: Result,
    name: str,
    *,
    field: str | None = None,
    frequency: float | None = None,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the field at one frequency, as the `FieldMap` monitor `name` recorded it.

    A map along one line is drawn as a curve, and one at a single point against frequency.

    Parameters
    ----------
    field
        A component such as ``"Ez"`` for its magnitude, or ``"absorbed"`` for the absorbed power
        density. By default, the magnitude of E.
    frequency
        One of those that were recorded (Hz); by default the first.
    x, y, z
        Where to cut through what was recorded. A volume is cut across z unless another axis is
        given, by default where its values vary most.
    log
        Use a logarithmic scale, so that the field inside an absorber can be seen.
    """
    data = _snapshots.recorded(result, name, FieldMapData)
    k = 0 if frequency is None else _place(data, frequency)
    values, label = _values(data, field)
    part = Slice(data, values[k], x=x, y=y, z=z)
    values = part.of(values)
    peak = float(values[k].max())
    log = log and peak > 0

    from matplotlib.colors import LogNorm, Normalize

    ax, structure = _style.axes(ax), result.simulation.structure
    if len(part.axes) == 2:
        floor = peak / 10**_DECADES if log else 0.0
        norm = LogNorm(floor, peak) if log else Normalize(0, peak or 1.0)
        part.draw(ax, np.maximum(values[k], floor), label, cmap=_style.MAGNITUDE, norm=norm)
        part.outline(ax, structure, "white")
    else:
        ax.set(ylabel=label, yscale="log" if log else "linear")
        ax.margins(x=0, y=0.15)
        if not part.axes:
            order = np.argsort(data.frequency)
            ax.plot(data.frequency[order] / THz, values[order], marker=".")
            ax.set(xlabel="Frequency (THz)", title=part.title())
            return ax
        ax.plot(part.nodes[part.axes[0]] / mm, values[k], **_style.next_line(ax))
        ax.set_xlabel(_plane.LABELS[part.axes[0]])
        part.outline(ax, structure)
    ax.set_title(part.title(formats.frequency(data.frequency[k])))
    return ax


def _place(data: FieldMapData, frequency: object) -> int:
    wanted = checks.positive("frequency", frequency)
    k = int(np.abs(data.frequency - wanted).argmin())
    if abs(data.frequency[k] - wanted) > _SAME_FREQUENCY * wanted:
        raise InputError(
            f"The map was not recorded at {formats.frequency(wanted)}. The nearest frequency that "
            f"it has is {formats.frequency(data.frequency[k])}."
        )
    return k


def _values(data: FieldMapData, field: str | None) -> tuple[Reals, str]:
    if field is None:
        squares = [np.abs(data[name]) ** 2 for name in data.fields if name.startswith("E")]
        return np.sqrt(np.sum(squares, axis=0)), "|E| (V/m)"
    if field == "absorbed":
        return data.absorbed, "Absorbed power (W/m³)"
    return np.abs(data[field]), _style.field_label(field).replace(field, f"|{field}|")
