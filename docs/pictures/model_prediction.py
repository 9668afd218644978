"""The tissue under fat, and its predicted echoes beside the true ones."""

from _echoes import RAY, draw_layers, number_echoes, panels
from _save import save
from _tutorial import follow

import thzrs as tz

run = follow("model", until="Largest error")
figure, sketch, traces = panels()
layers = [("Window", "window", 1.0, 2.1), ("Fat", "fat", 0.6, 1.5), ("Tissue", "gland", 0.45, 2.2)]
draw_layers(sketch, layers, 40)
tz.plot.traces({"Predicted": run.result.reflected}, color=RAY, linewidth=2, ax=traces)
tz.plot.traces({"True": run.truth}, color="#E69F00", linestyle="--", ylabel="E (V/m)", ax=traces)
number_echoes(traces, (2, 30.4, 35))
traces.set_xlim(-2, 42)
traces.legend(loc="upper center", bbox_to_anchor=(0.42, 1), frameon=False)
save(figure, __file__)
