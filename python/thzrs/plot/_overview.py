"""A scan's maps side by side, and the ROC curve of a decision."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from thzrs.base import checks, formats
from thzrs.errors import InputError
from thzrs.imaging import Decision, Maps, Score
from thzrs.plot import _style
from thzrs.plot._image import image
from thzrs.plot._shown import axes_of, maps_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def maps(
    maps: Maps | Decision, names: Iterable[str] | None = None, *, ax: Iterable[Axes] | None = None
) -> list[Axes]:
    """Draw several maps of a scan side by side.

    Parameters
    ----------
    maps
        What `imaging.invert` or `imaging.decide` returned.
    names
        The maps to draw, such as ``["margin", "misfit"]``; `image` lists them. By default each
        unknown, and then the status, or a decision's regions and verdict.
    ax
        The axes for each map.
    """
    if maps_of(maps) is None:
        raise InputError(
            f"maps must be Maps or a Decision, not {formats.brief(maps)}. "
            "Pass what imaging.invert or imaging.decide returned."
        )
    names = main_maps(maps) if names is None else [names] if isinstance(names, str) else list(names)
    if not names:
        raise InputError("names is empty. Name a map, or leave it out.")
    if ax is None:
        axes = map_panels(_style.new_figure(map_figure_size(maps, names)), names)
    else:
        axes = [_style.axes(each) for each in np.asarray(ax, object).ravel()]
    if len(axes) != len(names):
        raise InputError(f"ax has {len(axes)} axes for {len(names)} maps. Pass one for each.")
    return [image(maps, name, ax=panel) for name, panel in zip(names, axes, strict=True)]


def main_maps(maps: Maps | Decision) -> list[str]:
    if isinstance(maps, Decision):
        return [*maps.maps.values, "region", "verdict"]
    return [*maps.values, "status"]


def map_figure_size(maps: Maps | Decision, names: Sequence[str]) -> tuple[float, float]:
    rows, columns = _grid(len(names))
    x, y = axes_of(maps)
    is_line = 1 in (x.places.size, y.places.size)
    tall = 0.7 if is_line else min(max(np.ptp(y.edges) / np.ptp(x.edges), 0.3), 1.6)
    return 4.3 * columns, (3.0 * tall + 1.4) * rows


def map_panels(figure: Figure, names: Sequence[str]) -> list[Axes]:
    """The axes that `maps` draws into."""
    rows, columns = _grid(len(names))
    return [figure.add_subplot(rows, columns, k + 1) for k in range(len(names))]


def _grid(count: int) -> tuple[int, int]:
    rows = math.ceil(count / 3)
    return rows, math.ceil(count / rows)


def roc(score: Score, *, ax: Axes | None = None) -> Axes:
    """Draw the ROC curve of what `Decision.score` gave, with a dot at the stated threshold."""
    checks.instance("score", score, Score, "Pass what decision.score(truth) returned.")
    ax = _style.new_figure((4.8, 4.6)).add_subplot() if ax is None else _style.axes(ax)
    look = _style.next_line(ax)
    label = (
        f"Area {score.auc:.3f}\nSensitivity {score.sensitivity:.3f}\n"
        f"Specificity {score.specificity:.3f}"
    )
    ax.plot(score.false_positive_rate, score.true_positive_rate, label=label, **look)
    ax.scatter(1 - score.specificity, score.sensitivity, color=look["color"], zorder=3)
    ax.set(xlabel="1 − specificity", ylabel="Sensitivity", aspect="equal")
    ax.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
    ax.grid(color="0.92")
    ax.legend(loc="lower right")
    return ax
