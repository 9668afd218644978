"""A sketch of flat layers with a ray for each echo, above the traces that hold those echoes."""

import matplotlib.pyplot as plt
import numpy as np

FILLS = {"window": "#D6E8F2", "fat": "#FBE9B7", "gland": "#E5B1B8", "tumour": "#C77FA6"}
RAY, GREY = "#0072B2", "#777777"
ARROW = {"arrowstyle": "-|>", "color": RAY, "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}


def panels():
    """A figure, with axes for the sketch and for the traces."""
    plt.rcParams["font.size"] = 12
    figure, (sketch, traces) = plt.subplots(
        2, figsize=(7, 5.8), height_ratios=(1, 1.1), layout="constrained"
    )
    traces.spines[["top", "right"]].set_visible(False)
    return figure, sketch, traces


def number(ax, text, x, y):
    """The number of an echo, in a ring."""
    ring = {"boxstyle": "circle,pad=0.22", "facecolor": "white", "edgecolor": RAY}
    ax.text(x, y, text, color=RAY, fontweight="bold", ha="center", va="center", bbox=ring)


def draw_layers(ax, layers, angle):
    """`layers` has a label, a fill, a drawn thickness and an index each. `angle` is in degrees."""
    tops = np.cumsum([0, *(thickness for _, _, thickness, _ in layers)])
    slopes = np.tan(np.arcsin(np.sin(np.radians(angle)) / [1, *(n for *_, n in layers)]))
    for (label, fill, thickness, _), top in zip(layers, tops, strict=False):
        ax.axhspan(top, top + thickness, facecolor=FILLS[fill], edgecolor="0.4", linewidth=0.7)
        ax.text(-3.9, top + thickness / 2, label, va="center")
    height = 0.8
    ax.text(-3.9, -height / 2, "Air", va="center")
    ax.annotate("", (0, 0), (-height * slopes[0], -height), arrowprops=ARROW)
    ax.text(-height * slopes[0] - 0.1, -height, "Pulse", color=RAY, ha="right", va="center")
    xs = np.cumsum([0, *(np.diff(tops) * slopes[1:])])
    ax.plot(xs[:-1], tops[:-1], color=RAY, linewidth=1.5)
    for k in range(len(layers)):
        ax.plot(2 * xs[k] - xs[: k + 1], tops[: k + 1], color=RAY, linewidth=1.5)
        end = 2 * xs[k] + height * slopes[0]
        ax.annotate("", (end, -height), (2 * xs[k], 0), arrowprops=ARROW)
        number(ax, k + 1, end + 0.2 * slopes[0], -height - 0.2)
    ax.set(xlim=(-4, 3), ylim=(tops[-1], -height - 0.42), aspect="equal")
    ax.set_axis_off()


def number_echoes(ax, times):
    """Number the echoes of the traces in `ax`, which peak near these times (ps)."""
    time, field = np.concatenate([line.get_xydata() for line in ax.lines]).T
    room = 0.11 * np.ptp(field)
    for k, near in enumerate(times, 1):
        number(ax, k, near, field[np.abs(time - near) < 1].max() + room)
    ax.set_ylim(field.min() - room / 2, field.max() + 2 * room)
