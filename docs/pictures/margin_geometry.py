"""A specimen on a window, and the echoes of one of its pixels."""

from _echoes import GREY, RAY, draw_layers, number_echoes, panels
from _save import save
from _tutorial import follow

import thzrs as tz

scan = follow("margin_map", until="read_images").scan
figure, sketch, traces = panels()
layers = [
    ("Window", "window", 1.0, 2.1),
    ("Fat: the margin", "fat", 0.6, 1.5),
    ("Tumour", "tumour", 0.45, 2.2),
]
draw_layers(sketch, layers, 40)
tz.plot.traces({"Bare window": scan.reference}, color=GREY, linewidth=1, ax=traces)
tz.plot.traces({"Specimen": scan.trace(45, 36)}, color=RAY, linestyle="-", ax=traces)
number_echoes(traces, (0, 27.6, 31))
traces.set_xlim(-5, 42)
traces.legend(loc="upper center", bbox_to_anchor=(0.42, 1), frameon=False)
save(figure, __file__)
