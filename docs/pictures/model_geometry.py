"""Tissue on a window, and the two traces of a measurement in reflection."""

from _echoes import GREY, RAY, draw_layers, number_echoes, panels
from _save import save
from _tutorial import follow

import thzrs as tz

run = follow("model", until="read_trace")
figure, sketch, traces = panels()
layers = [("Window", "window", 1.3, 2.1), ("Tissue, or air for the reference", "gland", 0.7, 2.2)]
draw_layers(sketch, layers, 40)
tz.plot.traces({"Reference": run.reference}, color=GREY, linewidth=1, ax=traces)
tz.plot.traces({"Sample": run.sample}, color=RAY, ax=traces)
number_echoes(traces, (1.7, 29.3))
traces.set_xlim(-3, 36)
traces.legend(loc="upper center", frameon=False)
save(figure, __file__)
