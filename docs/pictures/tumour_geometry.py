"""A round tumour under fat, the beam at two places, and the echoes at each."""

import numpy as np
from _echoes import FILLS, RAY, panels
from _save import save
from _tutorial import follow
from matplotlib.patches import Circle

import thzrs as tz
from thzrs.units import mm

run = follow("tumour_3d", until="pair =")
figure, sketch, traces = panels()
fat, top, bottom = run.layers.layers[0].thickness / mm, -0.45, 1.0
edge = {"edgecolor": "0.4", "linewidth": 0.7}
sketch.axhspan(0, fat, facecolor=FILLS["fat"], **edge)
sketch.axhspan(fat, bottom + 1, facecolor=FILLS["gland"], **edge)
centre, radius = np.divide(run.ball.center[:2], mm), run.ball.radius / mm
sketch.add_patch(Circle(centre, radius, facecolor=FILLS["tumour"], **edge))
for text, x, y in [("Air", -1.5, -0.2), ("Fat", -1.5, 0.3), ("Gland", -1.5, 0.8)]:
    sketch.text(x, y, text, va="center")
sketch.text(0, 0.8, "Tumour", ha="center", va="center")

waist = run.beam.waist / mm
places = [("Over the tumour", centre[1] - radius, RAY), ("Beside it", fat, "#D55E00")]
for k, (label, depth, color) in enumerate(places):
    x = run.pair.x[k] / mm
    sketch.fill_between([x - waist, x + waist], top, 0, color=color, alpha=0.2, linewidth=0)
    arrow = {"arrowstyle": "<|-|>", "color": color, "linewidth": 1.5, "shrinkB": 0}
    sketch.annotate("", (x, depth), (x, top), arrowprops=arrow)
    tz.plot.traces({label: run.pair.trace(k, 0)}, color=color, ylabel="E (V/m)", ax=traces)
sketch.set(xlim=(-1.6, 2.1), ylim=(bottom, top), aspect="equal")
sketch.set(xlabel="x (mm)", ylabel="Depth y (mm)")

for text, time, height in [("surface", 5.5, 0.23), ("tumour", 9, 0.14), ("gland", 12, 0.14)]:
    traces.text(time, height, text, ha="center")
traces.set(xlim=(3, 17), ylim=(-0.25, 0.3))
traces.legend(loc="lower right", frameon=False)
save(figure, __file__)
