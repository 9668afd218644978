"""A section through a specimen, and the verdict on each part of it."""

import numpy as np
from _save import save
from _sketch import FAT, GLAND, GLASS, TUMOUR, figure, ray

MARGIN = 1.6
x = np.linspace(0, 14, 1401)
tumour, gland = 0.6 + (x - 3.9) ** 2 / 1.6, 0.9 + (x - 10.6) ** 2 / 4.6
specimen = x > 1.3

drawn = figure(3.7)
ax = drawn.subplots()
ax.fill_between(x, -0.7, 0, color=GLASS, linewidth=0)
ax.fill_between(x, 0, 4, where=specimen, color=FAT, linewidth=0)
for face, color in ((tumour, TUMOUR), (gland, GLAND)):
    ax.fill_between(x, face, 4, where=face < 4, color=color, linewidth=0)
ax.plot([1.3, 14], [MARGIN] * 2, "--", color="0.25", linewidth=1.2)
ax.annotate("", (7, 0), (7, MARGIN), arrowprops={"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0})
ax.text(7.15, 0.55, "margin")
names = {
    "tumour": (3.9, 2.8),
    "fibroglandular": (10.6, 2.8),
    "fat": (6.7, 2.3),
    "window": (7, -0.38),
}
for name, place in names.items():
    ax.text(*place, name, ha="center", va="center")
ray(ax, [(3.3, -0.65), (3.9, 0.6), (4.5, -0.65)])

cases = {"bare": ~specimen, "within": tumour < MARGIN, "no tumour seen": gland < MARGIN}
verdict = np.select(list(cases.values()), list(cases), "clear")
colors = {"bare": "white", "within": "#D55E00", "no tumour seen": "#56B4E9", "clear": "#BFE3D0"}
for run in np.split(np.arange(x.size), np.flatnonzero(verdict[1:] != verdict[:-1]) + 1):
    word = verdict[run[0]]
    ax.fill_between(x[run], -1.9, -1.1, facecolor=colors[word], edgecolor="0.5", linewidth=0.6)
    ink = "white" if word == "within" else "black"
    ax.text(x[run].mean(), -1.52, word, ha="center", va="center", color=ink, fontsize=12)
ax.set(xlim=(-0.05, 14.05), ylim=(-2, 4))
ax.axis("off")
save(drawn, __file__)
