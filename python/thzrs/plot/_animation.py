"""Fields in motion."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thzrs.base import checks
from thzrs.errors import InputError
from thzrs.fdtd import Result, SnapshotData
from thzrs.plot import _snapshots, _style

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def animation(
    result: Result,
    name: str,
    *,
    field: str | None = None,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    log: bool = False,
    fps: float = 15.0,
    ax: Axes | None = None,
) -> FuncAnimation:
    """Play the frames of the `Snapshots` monitor `name` as a film, all on one colour scale.

    Parameters
    ----------
    field, x, y, z, log
        As for `snapshots`.
    fps
        The number of frames a second.

    Returns
    -------
    matplotlib.animation.FuncAnimation
        Keep it in a variable for as long as it should play. Its ``save("run.gif")`` writes a file,
        and its ``to_jshtml()`` gives a player for a notebook.
    """
    data = _snapshots.recorded(result, name, SnapshotData)
    field = next(iter(data.fields)) if field is None else field
    part = _snapshots.drawable(data, field, x=x, y=y, z=z)
    if not 0.01 <= checks.positive("fps", fps) <= 1000:
        raise InputError(f"fps = {fps:g} cannot be played. Give 0.01 to 1000 frames a second.")
    frames = _snapshots.choose_frames(data, None, data.time.size)
    frames.sort(key=lambda frame: data.time[frame])

    from matplotlib.animation import FuncAnimation

    if ax is None:
        ax = _style.new_figure(_snapshots.snapshot_figure_size(part, 1)).add_subplot()
    ax = _style.axes(ax)
    top = _snapshots.peak(part.of(data[field]))
    show = _snapshots.draw_frame(ax, result, data, part, field, frames[0], top, log)
    figure: Figure = ax.figure.figure
    return FuncAnimation(figure, show, frames, interval=round(1000 / fps))
