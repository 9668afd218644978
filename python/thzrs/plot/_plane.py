"""Values over a plane, as a picture with its colour bar."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from thzrs.base import Reals
from thzrs.plot._section import SHOWN
from thzrs.units import mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.cm import ScalarMappable

# A scene that is wider than this for its height is stretched, so that its layers can be seen.
_FLATTEST = 4.0
LABELS = {"x": "x (mm)", "y": "Depth y (mm)", "z": "z (mm)"}


def draw(
    ax: Axes, across: Reals, upright: Reals, values: Reals, label: str, normal: str, **look: Any
) -> None:
    """Draw values indexed by `upright` and `across`, on square cells. `look` goes to ``imshow``."""
    half = (across[1] - across[0]) / 2
    left, right, first, last = (
        (nodes[end] + side) / mm
        for nodes in (across, upright)
        for end, side in ((0, -half), (-1, half))
    )
    if normal == "y":
        image = ax.imshow(values, extent=(left, right, first, last), origin="lower", **look)
    else:
        image = ax.imshow(values, extent=(left, right, last, first), origin="upper", **look)
    colour_bar(ax, image, label)
    frame(ax, normal)


def frame(ax: Axes, normal: str = "z") -> None:
    """Label axes whose limits are set, and make them true to scale unless they are a sliver."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    shape = abs((right - left) / (bottom - top))
    ax.set_aspect(shape / min(max(shape, 1 / _FLATTEST), _FLATTEST))
    ax.set(xlabel=LABELS[SHOWN[normal][0]], ylabel=LABELS[SHOWN[normal][1]])


def colour_bar(ax: Axes, image: ScalarMappable, label: str, **options: Any) -> None:
    """A bar beside the axes, and as high."""
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), label=label, **options)
    if bar.ax.get_yscale() == "linear":
        bar.ax.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True, useOffset=False)
        bar.ax.yaxis.set_offset_position("left")
