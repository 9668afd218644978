"""The look and the parts of the pictures for the guides on measured data."""

from collections.abc import Sequence

from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, RED, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#8C8C8C"
GLASS, FAT, TUMOUR, GLAND = "#DCE9F2", "#F3E7B7", "#E8A27A", "#A9D6F2"


def figure(height: float) -> Figure:
    """A figure 7 inches wide, with type that is still legible on a phone."""
    pyplot.rcParams.update({"font.size": 13, "axes.titlesize": 14, "legend.frameon": False})
    pyplot.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})
    return pyplot.figure(figsize=(7, height), layout="constrained")


def ray(ax: Axes, points: Sequence[tuple[float, float]], label: str = "") -> None:
    """A path with an arrow at its end, and a label beyond that."""
    ax.plot(*zip(*points[:-1], strict=True), color=RED, linewidth=1.6)
    arrow = {"arrowstyle": "-|>", "color": RED, "linewidth": 1.6, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", points[-1], points[-2], arrowprops=arrow)
    step = complex(*points[-1]) - complex(*points[-2])
    beyond = complex(*points[-1]) + 0.5 * step / abs(step)
    ax.text(beyond.real, beyond.imag, label, color=RED, ha="center", va="center", weight="bold")
