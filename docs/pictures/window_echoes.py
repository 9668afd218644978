"""What the record of a pixel holds: three traces of the example scan."""

import numpy as np
from _save import save
from _sketch import BLUE, GREY, RED, figure

import thzrs as tz
from thzrs.units import mm, ps

image, truth = tz.imaging.example_scan()
tumour = np.unravel_index(np.nanargmin(abs(truth["margin"] - 0.8 * mm)), image.shape[:2])
traces = {
    "Bare window": (image.reference, GREY),
    "Deep fat": (image.trace(40, 8), GREY),
    "0.8 mm of fat on tumour": (image.trace(*tumour), BLUE),
}

drawn = figure(4.8)
ax = drawn.subplots()
for place, (name, (trace, color)) in enumerate(traces.items()):
    ax.plot(trace.time / ps, trace.field - 0.58 * place, color=color, linewidth=1.2)
    ax.text(2.5, 0.06 - 0.58 * place, name, color=color if place == 2 else "0.3")
for at, name in ((0, "window's\nfront"), (26, "window's\nback"), (34.3, "tumour")):
    ax.text(at, -1.68, name, color=RED, ha="center", va="center")
ax.annotate("", (26, -1.39), (34.3, -1.39), arrowprops={"arrowstyle": "<->", "color": RED})
ax.text(35.2, -1.39, "gives the margin", color=RED, va="center")
ax.set(xlabel="Time (ps)", yticks=[], ylim=(-1.88, 0.35), xlim=(-5, 50))
ax.spines["left"].set_visible(False)
save(drawn, __file__)
