"""The layer fit of the guide, with its residual."""

from _save import save
from _sketch import BLUE, RED, figure

import thzrs as tz
from thzrs.units import mm, ps

image, _ = tz.imaging.example_scan()
fat, quartz, dry = map(tz.materials.get, ("fat", "quartz", "dry tissue"))
tissue = tz.materials.Mixture(dry, tz.materials.water(), rule="looyenga")
model = tz.LayerModel(
    [(fat, tz.Unknown("margin", 0, 2 * mm))], backing=tissue.at(tz.Unknown("water", 0, 1))
)
fit = tz.fit_layers(image.trace(44, 32), image.reference, model, window=tz.Layer(quartz, 2 * mm))

drawn = figure(4.6)
top, bottom = drawn.subplots(2, sharex=True, height_ratios=(3, 1))
time = fit.sample.time / ps
top.plot(time, fit.sample.field, color="0.7", linewidth=3.5, label="Measured")
top.plot(time, fit.predicted.field, color=BLUE, linewidth=1.1, label="Fitted")
top.set(ylabel="Field", title=f"Margin {fit['margin']}, water {fit['water']}")
top.legend(loc="lower right")
bottom.plot(time, fit.sample.field - fit.predicted.field, color=RED, linewidth=0.6)
bottom.set(xlabel="Time (ps)", ylabel="Residual", xlim=time[[0, -1]])
save(drawn, __file__)
