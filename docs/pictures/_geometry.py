"""The colours and parts of the drawings of simulated scenes."""

from matplotlib import pyplot
from matplotlib.patches import Rectangle

BLUE, RED, GREEN, GREY = "#0072B2", "#D55E00", "#007A58", "#555555"
# As `thzrs.plot.scene` has them.
QUARTZ, FAT, TUMOUR, GLAND, WATER = "#D6E8F2", "#FBE9B7", "#8E3B68", "#E5B1B8", "#7DB9E3"


def panels(height, columns=1, rows=1, **options):
    """A figure 7 inches wide, and its axes, which are to scale and have y running down."""
    pyplot.rcParams.update({"font.size": 13, "axes.titlesize": 14})
    figure, axes = pyplot.subplots(
        rows, columns, figsize=(7, height), layout="constrained", squeeze=False, **options
    )
    for ax in axes.flat:
        ax.set_aspect("equal")
        ax.set_axis_off()
        ax.invert_yaxis()
    return figure, axes.ravel()


def block(ax, x, y, color, edge="none", **look):
    corner, size = (x[0], y[0]), (x[1] - x[0], y[1] - y[0])
    ax.add_patch(Rectangle(corner, *size, facecolor=color, edgecolor=edge, **look))


def arrow(ax, start, end, color="black", style="-|>", **look):
    look |= {"arrowstyle": style, "color": color, "shrinkA": 0, "shrinkB": 0, "linewidth": 1.6}
    ax.annotate("", end, start, arrowprops=look)


def label(ax, x, y, text, color="black", **look):
    ax.text(x, y, text, color=color, **{"ha": "center", "va": "center"} | look)
