"""Reflected pulses against position and time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from thzrs.base import Reals, checks
from thzrs.imaging import BScan
from thzrs.plot import _plane, _style
from thzrs.signals import gated
from thzrs.units import mm, ps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# By default the picture holds the times at which some trace reaches this share of the peak.
_VISIBLE = 0.005
_MAX_ROWS = 4000


def bscan(
    scan: BScan,
    *,
    gate: tuple[float, float] | None = None,
    limit: float | None = None,
    smooth: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw a B-scan, with time running downward as depth does.

    Parameters
    ----------
    gate
        The two times (s) to draw between. By default, the silence at both ends is left out.
    limit
        The field at which the colours saturate: by default the largest that is drawn. A lower
        one brings out faint echoes.
    smooth
        Blend neighbouring positions, where otherwise each is a column.
    """
    checks.instance("scan", scan, BScan, "Pass what imaging.bscan returned.")
    inside = _loud(scan) if gate is None else gated(scan.time, gate)
    time, field = scan.time[inside], scan.field[:, inside]
    peak = float(np.abs(field).max())
    limit = (peak or 1.0) if limit is None else checks.positive("limit", limit)
    every = 1 + time.size // _MAX_ROWS
    time, field = time[::every] / ps, field[:, ::every].T

    ax = _style.axes(ax)
    look: dict[str, Any] = {"cmap": _style.SIGNED, "vmin": -limit, "vmax": limit}
    if smooth and scan.x.size > 1:
        x = np.linspace(scan.x[0], scan.x[-1], max(4 * scan.x.size, 600))
        field = np.array([np.interp(x, scan.x, row) for row in field])
    else:
        x = scan.x
    image = ax.pcolorfast(_edges(x / mm), _edges(time), field, **look)
    ax.set_ylim(time[-1], time[0])
    extend = "both" if limit < peak else "neither"
    _plane.colour_bar(ax, image, "Received E (V/m)", extend=extend)
    ax.set(xlabel="Beam position x (mm)", ylabel="Time (ps)")
    return ax


def _loud(scan: BScan) -> slice:
    level = np.abs(scan.field).max(axis=0)
    first, last = np.flatnonzero(level >= _VISIBLE * level.max())[[0, -1]]
    room = (last - first) // 20 + 1
    return slice(max(first - room, 0), last + room + 1)


def _edges(centres: Reals) -> Reals:
    if centres.size == 1:
        return np.array([centres[0] - 0.05, centres[0] + 0.05])
    wider = np.pad(centres, 1, "reflect", reflect_type="odd")
    edges: Reals = (wider[1:] + wider[:-1]) / 2
    return edges
