"""Figures that are drawn without pyplot, and so need no display."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from thzrs.base import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DPI = 150
# The share of a peak that can still be seen on a linear scale.
VISIBLE = 0.01


def blank_figure(size: tuple[float, float]) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="compressed")


def write_figures(folder: Path, figures: Iterable[tuple[str, Figure]]) -> list[str]:
    names = []
    for name, figure in figures:
        with replacing(folder / name) as draft:
            figure.savefig(draft, format="png", dpi=_DPI, bbox_inches="tight")
        names.append(name)
    return names
