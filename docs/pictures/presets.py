"""The index and the absorption of the presets for tissue and water."""

import numpy as np
from _save import save
from _sketch import BLUE, GREEN, RED, figure

import thzrs as tz
from thzrs.units import THz, cm

f = np.linspace(0.1, 2, 200) * THz
colors = {"tumour": RED, "normal": "#CC79A7", "water": BLUE, "skin": GREEN, "fat": "#E69F00"}

drawn = figure(3.8)
left, right = drawn.subplots(1, 2, sharex=True)
for name, color in colors.items():
    material = tz.materials.get(name)
    left.plot(f / THz, material.index(f).real, color=color, linewidth=2, label=name)
    right.plot(f / THz, material.absorption(f) * cm, color=color, linewidth=2)
left.set(xlabel="Frequency (THz)", title="Refractive index", xlim=(0, 2))
right.set(xlabel="Frequency (THz)", title="Absorption (1/cm)")
left.legend(labelspacing=0.2, handlelength=1.2)
save(drawn, __file__)
