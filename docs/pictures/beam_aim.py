"""A beam and its receiver at a window, placed by `focus` and by `aim`."""

import numpy as np
from _geometry import BLUE, GLAND, GREEN, GREY, QUARTZ, RED, arrow, block, label, panels
from _save import save

THICKNESS, HEIGHT, ANGLE, INDEX = 2.0, 2.0, np.radians(35), 1.95
SLOPE, INNER_SLOPE = np.tan(ANGLE), np.tan(np.arcsin(np.sin(ANGLE) / INDEX))
WALK = THICKNESS * INNER_SLOPE


def cone(ax, axis, focus, color):
    """The width of a beam along its `axis` of points, which is narrowest at the depth `focus`."""
    x, y = np.transpose(axis)
    depths = np.linspace(y[0], y[-1], 80)
    apparent = np.where(depths > 0, depths / INDEX, depths) - focus / INDEX
    middle, half = np.interp(depths, y, x), 0.07 * np.hypot(1, apparent / 0.5)
    ax.fill_betweenx(depths, middle - half, middle + half, color=color, alpha=0.22, linewidth=0)


def draw(ax, title, depth):
    ax.set(xlim=(-2.6, 2.6), ylim=(THICKNESS + 0.8, -HEIGHT - 0.6), title=title)
    block(ax, (-2.6, 2.6), (0, THICKNESS), QUARTZ)
    block(ax, (-2.6, 2.6), (THICKNESS, THICKNESS + 0.8), GLAND)
    label(ax, -2.5, 1, "window", GREY, ha="left")
    label(ax, -2.5, THICKNESS + 0.4, "tissue", GREY, ha="left")
    start, entry, spot = (-WALK - HEIGHT * SLOPE, -HEIGHT), (-WALK, 0), (0, THICKNESS)
    leaving, end = (WALK, 0), (WALK + HEIGHT * SLOPE, -HEIGHT)
    surface_echo = (-WALK + HEIGHT * SLOPE, -HEIGHT)
    cone(ax, [start, entry, spot], depth, BLUE)
    cone(ax, [end, leaving, spot] if depth else [surface_echo, entry], depth, GREEN)
    ax.plot(*zip(start, entry, spot, strict=True), color=BLUE)
    arrow(ax, entry, surface_echo, GREY)
    ax.plot(*zip(spot, leaving, strict=True), color=RED)
    arrow(ax, leaving, end, RED)
    ax.plot(*(spot if depth else entry), "o", color="black")
    label(ax, start[0], -HEIGHT - 0.3, "beam", BLUE)
    label(ax, (end if depth else surface_echo)[0] - 0.1, -HEIGHT - 0.3, "receiver", GREEN)
    label(ax, 0.65, 1, "tissue's\necho", RED, ha="left")


figure, (left, right) = panels(4.1, 2)
draw(left, "focus on the surface", 0)
draw(right, "aim on the tissue", THICKNESS)
save(figure, __file__)
