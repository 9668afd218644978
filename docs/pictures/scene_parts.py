"""The parts of a scene: axes, layers, an inclusion, the absorbing boundary and the sources."""

import numpy as np
from _geometry import BLUE, FAT, GLAND, GREY, TUMOUR, arrow, block, label, panels
from _save import save
from matplotlib.patches import Arc, Circle, Ellipse

figure, (ax,) = panels(4.7)
ax.set(xlim=(-7.9, 6.9), ylim=(4.9, -5))
block(ax, (-6.8, 6.8), (0, 2.4), FAT)
block(ax, (-6.8, 6.8), (2.4, 4.8), GLAND)
for x, y in [
    ((-6.8, 6.8), (-4.8, -4)),
    ((-6.8, 6.8), (4, 4.8)),
    ((-6.8, -6), (-4, 4)),
    ((6, 6.8), (-4, 4)),
]:
    block(ax, x, y, "black", alpha=0.13)
block(ax, (-6, 6), (-4, 4), "none", "black", linewidth=1.5)
label(ax, 0, 4.42, "absorbing boundary, outside the scene")
ax.plot([-6.8, 6.8], [0, 0], color=GREY, linewidth=0.8)
label(ax, -7.45, 0, "y = 0", fontsize=12)
label(ax, 5.8, -0.4, "ambient", GREY, ha="right")
label(ax, 5.8, 1.2, "layer", GREY, ha="right")
label(ax, 5.8, 3.2, "backing", GREY, ha="right")
ax.add_patch(Ellipse((0.4, 1.9), 4, 1.9, color=TUMOUR))
label(ax, 0.4, 1.9, "inclusion", "white")

arrow(ax, (-5.3, 0.9), (-3.8, 0.9))
arrow(ax, (-5.3, 0.9), (-5.3, 2.9))
label(ax, -3.5, 0.9, "x")
label(ax, -5.5, 3.3, "y, depth", ha="left")

angle = np.radians(30)
along, across = np.array([np.sin(angle), np.cos(angle)]), np.array([np.cos(angle), -np.sin(angle)])
landing = np.array([-3.2, 0])
for distance in (2, 2.4, 2.8):
    ax.plot(*(landing - distance * along + np.outer([-0.9, 0.9], across)).T, color=BLUE)
arrow(ax, landing - 3.1 * along, landing, BLUE)
ax.plot([-3.2, -3.2], [0, -1.7], ":", color=GREY)
ax.add_patch(Arc(landing, 2.6, 2.6, theta1=240, theta2=270, color=GREY))
label(ax, -3.05, -1.1, "angle", GREY, ha="left")
label(ax, -4.2, -3.55, "PlaneWave", BLUE)

y = np.linspace(-3.1, 0, 40)
radius = 0.3 * np.hypot(1, y / 0.9)
ax.fill_betweenx(y, 0.4 - radius, 0.4 + radius, color=BLUE, alpha=0.25, linewidth=0)
arrow(ax, (0.4, -3.1), (0.4, 0), BLUE)
label(ax, 0.1, -3.55, "GaussianBeam", BLUE)

ax.plot(4.2, -2, "*", color=BLUE, markersize=11)
for size in (0.5, 0.85):
    ax.add_patch(Circle((4.2, -2), size, fill=False, color=BLUE))
label(ax, 4.2, -3.55, "LineSource", BLUE)
save(figure, __file__)
