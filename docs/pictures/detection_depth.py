"""How deep in fat a tumour can be detected, by the noise alone."""

import numpy as np
from _save import save
from _sketch import BLUE, GREEN, RED, figure

import thzrs as tz
from thzrs.units import THz, mm

tumour, fat = tz.materials.get("tumour"), tz.materials.get("fat")
pulse, f = tz.GaussianPulse.covering(0.1 * THz, 2 * THz), np.linspace(0.3, 2, 100) * THz

drawn = figure(3.8)
ax = drawn.subplots()
for decibels, color in ((70, BLUE), (55, GREEN), (40, RED)):
    instrument = tz.analysis.Instrument(pulse, dynamic_range_db=decibels)
    depth = tz.analysis.detection_depth(tumour, fat, f, instrument=instrument)
    ax.plot(f / THz, depth / mm, color=color, linewidth=2, label=f"{decibels} dB")
ax.set(xlabel="Frequency (THz)", ylabel="Depth of fat (mm)", xlim=(0.3, 2), ylim=(0, None))
ax.legend(title="Dynamic range")
save(drawn, __file__)
