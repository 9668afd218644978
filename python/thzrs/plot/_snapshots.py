"""Fields in space."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Reals, checks, formats
from thzrs.errors import InputError
from thzrs.fdtd import Result, SnapshotData
from thzrs.plot import _plane, _style
from thzrs.plot._slices import Slice
from thzrs.units import mm, ps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_T = TypeVar("_T")

_MAX_PANELS = 12
_PANEL_INCHES = 4.6
_DECADES = 5


def snapshots(
    result: Result,
    name: str,
    *,
    field: str | None = None,
    times: ArrayLike | None = None,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    log: bool = False,
    ax: Axes | Iterable[Axes] | None = None,
) -> list[Axes]:
    """Draw the field at each time that the `Snapshots` monitor `name` recorded.

    Parameters
    ----------
    field
        The component, such as ``"Ez"``; by default the first that was recorded.
    times
        Draw the frames nearest to these times (s). By default all are drawn, or an even
        selection if there are more than 12, or more than the axes given.
    x, y, z
        Where to cut through what was recorded. A volume is cut across z unless another axis is
        given, by default where its values vary most.
    log
        Show five decades of either sign, on one scale for all frames, so that the field inside
        an absorber can be seen. Otherwise each frame has its own linear scale.
    ax
        The axes for each frame.
    """
    data = recorded(result, name, SnapshotData)
    field = next(iter(data.fields)) if field is None else field
    part = drawable(data, field, x=x, y=y, z=z)
    values = part.of(data[field])
    given = None if ax is None else [_style.axes(a) for a in np.asarray(ax, object).ravel()]
    frames = choose_frames(data, times, _MAX_PANELS if given is None else len(given))
    if given is None:
        given = snapshot_panels(
            _style.new_figure(snapshot_figure_size(part, len(frames))), len(frames)
        )
    elif len(given) < len(frames):
        raise InputError(
            f"{len(frames)} frames do not fit in {len(given)} axes. Pass one Axes for each time."
        )

    shared = peak(values) if log else None
    for panel, frame in zip(given, frames, strict=False):
        draw_frame(panel, result, data, part, field, frame, shared or peak(values[frame]), log)
    return given[: len(frames)]


def recorded(result: Result, name: str, kind: type[_T]) -> _T:
    """What the monitor `name` recorded, which must be of that kind."""
    checks.instance("result", result, Result, "Pass what Simulation.run returned.")
    return checks.instance(f"Monitor {name!r}", result[name], kind)


def drawable(data: SnapshotData, field: str, **given: object) -> Slice:
    """The plane or the line of a field that is drawn."""
    part = Slice(data, data[field], **given)
    part.as_line()
    return part


def peak(values: Reals) -> float:
    """The top of a scale for these values."""
    return float(max(values.max(), -values.min())) or 1.0


def draw_frame(
    ax: Axes,
    result: Result,
    data: SnapshotData,
    part: Slice,
    field: str,
    frame: int,
    top: float,
    log: bool,
) -> Callable[[int], None]:
    """Draw a frame on a scale that ends at `top`, and return what turns it into another."""
    values, label = part.of(data[field]), _style.field_label(field)
    draw = _image if len(part.axes) == 2 else _profile
    replace = draw(ax, part, values[frame], label, top, log)
    part.outline(ax, result.simulation.structure)

    def show(frame: int) -> None:
        replace(values[frame])
        ax.set_title(part.title(f"t = {round(data.time[frame] / ps, 2):g} ps"))

    show(frame)
    return show


def snapshot_panel_count(data: SnapshotData) -> int:
    """How many frames are drawn by default."""
    return min(data.time.size, _MAX_PANELS)


def snapshot_figure_size(part: Slice, count: int) -> tuple[float, float]:
    """Inches that suit `count` panels."""
    rows, columns = _grid(count)
    lengths = [np.ptp(part.nodes[name]) for name in part.axes]
    aspect = lengths[1] / lengths[0] if len(lengths) == 2 else 0.5
    height = _PANEL_INCHES * float(np.clip(aspect, 0.3, 1.5))
    return columns * (_PANEL_INCHES + 2.0), rows * (height + 0.8)


def snapshot_panels(figure: Figure, count: int) -> list[Axes]:
    """`count` new axes in a grid."""
    return [figure.add_subplot(*_grid(count), k + 1) for k in range(count)]


def _grid(count: int) -> tuple[int, int]:
    columns = 2 if count == 4 else min(count, 3)
    return math.ceil(count / columns), columns


def choose_frames(data: SnapshotData, times: ArrayLike | None, most: int) -> list[int]:
    if data.time.size == 0:
        raise InputError("The run ended before the first snapshot. Give it a longer duration.")
    if times is None:
        count = max(min(data.time.size, most), 1)
        return sorted(round(k) for k in np.linspace(data.time.size - 1, 0, count))
    wanted = checks.reals("times", times).ravel()
    if wanted.size == 0:
        raise InputError("times is empty. Give at least one time, or leave it out.")
    first, last = data.time.min(), data.time.max()
    if np.abs(wanted - last).max() > 2 * max(abs(first), abs(last), 1 * ps):
        raise InputError(
            f"times reach far beyond the snapshots, which run from {formats.time(first)} to "
            f"{formats.time(last)}. Give times in seconds, such as 5*ps."
        )
    return [int(np.abs(data.time - time).argmin()) for time in wanted]


def _image(
    ax: Axes, part: Slice, values: Reals, label: str, top: float, log: bool
) -> Callable[[Reals], None]:
    from matplotlib.colors import CenteredNorm, SymLogNorm

    norm = SymLogNorm(_floor(top), vmin=-top, vmax=top) if log else CenteredNorm(halfrange=top)
    part.draw(ax, values, label, cmap=_style.SIGNED, norm=norm)
    return ax.images[-1].set_data


def _profile(
    ax: Axes, part: Slice, values: Reals, label: str, top: float, log: bool
) -> Callable[[Reals], None]:
    (line,) = ax.plot(part.nodes[part.axes[0]] / mm, values, **_style.next_line(ax))
    ax.margins(x=0)
    if log:
        ax.set_yscale("symlog", linthresh=_floor(top))
    reach = top * (5 if log else 1.3)
    ax.set(xlabel=_plane.LABELS[part.axes[0]], ylabel=label, ylim=(-reach, reach))
    return line.set_ydata


def _floor(top: float) -> float:
    """Where a logarithmic scale turns linear, to pass through zero."""
    return float(10.0 ** (round(math.log10(top)) - _DECADES))
