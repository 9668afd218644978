"""What all pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from thzrs.base import checks

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", ":", "-.")
SIGNED = "RdBu_r"
MAGNITUDE = "viridis"
# A name inside a picture. Its pale plate keeps it readable on any colour.
LABEL: dict[str, Any] = {
    "color": "black",
    "fontsize": "small",
    "bbox": {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.9, "linewidth": 0},
}


def new_figure(size: tuple[float, float]) -> Figure:
    """A pyplot figure, of a size in inches."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=size, layout="compressed")


def axes(ax: object) -> Axes:
    """The argument `ax`, or new axes if it is None."""
    from matplotlib.axes import Axes

    if ax is None:
        return new_figure((7, 4)).add_subplot()
    return checks.instance("ax", ax, Axes, "Pass one matplotlib Axes, or leave it out.")


def next_line(ax: Axes) -> dict[str, Any]:
    """A look that the lines already in `ax` do not have."""
    lap, color = divmod(len(ax.lines), len(COLORS))
    return {"color": COLORS[color], "linestyle": DASHES[lap % len(DASHES)], "linewidth": 1.3}


def literal(name: object) -> str:
    """A user's name as a label: not read as mathematics, nor hidden for a leading underscore."""
    text = str(name).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def field_label(field: str) -> str:
    """``"Ez (V/m)"``."""
    return f"{field} ({'V/m' if field.startswith('E') else 'A/m'})"
