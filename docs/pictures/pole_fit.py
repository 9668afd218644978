"""One and two Debye poles against the guide's noisy spectrum."""

import numpy as np
from _save import save
from _sketch import BLUE, RED, figure

import thzrs as tz
from thzrs.units import THz, ps

f = np.linspace(0.1 * THz, 2 * THz, 100)
index = tz.Debye(3.0, (55, 12), (8 * ps, 0.3 * ps)).index(f)
noise = np.random.default_rng(0).normal(0, 0.003, (2, f.size))
spectrum = tz.Spectrum(f, index.real + noise[0], index.imag + noise[1])
one, two = (tz.fit_debye(spectrum, poles, bounds="wide").model.index(f) for poles in (1, 2))

drawn = figure(4.8)
columns = drawn.subplots(2, 2, sharex=True, height_ratios=(2, 1)).T
for (top, bottom), part, name in zip(columns, (np.real, np.imag), "nκ", strict=True):
    top.plot(f / THz, part(spectrum.index), "o", color="0.7", markersize=5, label="Data")
    for fitted, label, look in ((one, "1 pole", "--"), (two, "2 poles", "-")):
        color = BLUE if fitted is two else RED
        top.plot(f / THz, part(fitted), look, color=color, label=label)
        bottom.plot(f / THz, part(spectrum.index - fitted), look, color=color)
    top.set_title(name)
    bottom.set_xlabel("Frequency (THz)")
columns[0, 0].legend()
columns[0, 1].set_ylabel("Residual")
save(drawn, __file__)
