"""The part of a periodic scene, and of a symmetric one, that is stepped."""

from _geometry import BLUE, FAT, GREY, QUARTZ, TUMOUR, WATER, arrow, block, label, panels
from _save import save
from matplotlib.patches import Ellipse

figure, (period, mirror) = panels(3.1, 2)
for ax, title in ((period, "A period"), (mirror, "A mirror")):
    ax.set(xlim=(-3.1, 3.1), ylim=(2.7, -1.9), title=title)
    for x in (-2.5, -1.5, -0.5, 0.5, 1.5, 2.5):
        arrow(ax, (x, -1.6), (x, -0.9), BLUE)

block(period, (-3, 3), (0, 1.8), QUARTZ)
for x in (-2, 0, 2):
    block(period, (x - 0.5, x + 0.5), (-0.6, 0), WATER)
block(mirror, (-3, 3), (0, 1.8), FAT)
mirror.add_patch(Ellipse((0, 0.9), 3, 1.1, color=TUMOUR))

for ax, stepped, implied in ((period, (-1, 1), [(-3, -1), (1, 3)]), (mirror, (0, 3), [(-3, 0)])):
    for x in implied:
        block(ax, x, (-1.8, 1.8), "white", alpha=0.6, zorder=4)
    block(ax, stepped, (-1.8, 1.8), "none", "black", linewidth=1.6, zorder=5)
    label(ax, sum(stepped) / 2, 2.25, "stepped")
for x in (-2.1, 2.1):
    label(period, x, 2.25, "copy", GREY)
label(mirror, -1.5, 2.25, "its image", GREY)
save(figure, __file__)
