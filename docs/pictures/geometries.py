"""The three geometries of an extraction, with the exact traces of each."""

import numpy as np
from _save import save
from _sketch import BLUE, FAT, GLASS, GREY, RED, TUMOUR, figure, ray

import thzrs as tz
from thzrs.units import THz, deg, mm, ps

air, quartz, silicon = map(tz.materials.get, ("air", "quartz", "silicon"))
water, pulse = tz.materials.water(), tz.GaussianPulse.covering(0.2 * THz, 2 * THz)
drawn = figure(7.6)
rows = drawn.subplots(3, 2, width_ratios=(1, 1.25))


def traces(ax, make, media, end, echoes):
    """Draw the reference above the sample, and number the sample's echoes near these times (ps)."""
    time = np.arange(-2, end, 0.02)
    reference, sample = (make(medium, pulse.delay + time * ps).field for medium in media)
    reference, sample = (field / abs(reference).max() for field in (reference, sample))
    for field, level, name, color in (
        (reference, 2.3, "reference", GREY),
        (sample, 0, "sample", BLUE),
    ):
        ax.plot(time, field + level, color=color, linewidth=1.3)
        ax.text(0.55 * end, level - 0.6, name, color=color, ha="center")
    for number, at in enumerate(echoes, 1):
        height = sample[abs(time - at) < 1].max()
        ax.text(at + 0.03 * end, max(height - 0.3, 0.25), number, color=RED, weight="bold")
    ax.set(yticks=[], xlim=time[[0, -1]], ylim=(-1.1, 3.4))
    ax.spines["left"].set_visible(False)


for (sketch, _), title in zip(rows, ("Transmission", "Reflection", "ATR"), strict=True):
    sketch.set(xlim=(0, 10), ylim=(0, 7.5), aspect="equal")
    sketch.set_title(title, loc="left", weight="bold")
    sketch.axis("off")

sketch, plot = rows[0]
sketch.fill([3, 7, 7, 3], [0.3, 0.3, 7, 7], color=FAT)
sketch.text(5, 0.8, "sample", ha="center")
ray(sketch, [(0.2, 6), (2.2, 5.75)])
ray(sketch, [(2, 5.78), (3, 5.65), (7, 5), (9, 4.75)], "1")
ray(sketch, [(7, 5), (3, 3.9), (7, 2.8), (9, 2.55)], "2")
traces(
    plot,
    lambda medium, time: tz.Stack([tz.Layer(medium, 0.5 * mm)]).transmitted(
        pulse, time=time + 0.5 * mm / 299_792_458
    ),
    (air, silicon),
    20,
    (4, 15.4),
)

sketch, plot = rows[1]
sketch.fill([0, 10, 10, 0], [2.8, 2.8, 5.3, 5.3], color=GLASS)
sketch.fill([1.5, 8.5, 8.5, 1.5], [5.3, 5.3, 7.2, 7.2], color=TUMOUR)
sketch.text(5, 6, "sample", ha="center")
sketch.text(9.8, 4.1, "window", ha="right")
ray(sketch, [(1.2, 0.4), (2.3, 1.9)])
ray(sketch, [(2.2, 1.76), (3, 2.8), (4.4, 0.9)], "1")
ray(sketch, [(3, 2.8), (4, 5.3), (5, 2.8), (6.4, 0.9)], "2")
traces(
    plot,
    lambda medium, time: tz.Stack([tz.Layer(quartz, 2 * mm)], backing=medium).reflected(
        pulse, angle=30 * deg, time=time
    ),
    (air, water),
    32,
    (0, 25.2),
)

sketch, plot = rows[2]
sketch.fill([0.6, 9.4, 5], [5.3, 5.3, 0.4], color=GLASS)
sketch.fill([2.5, 7.5, 7.5, 2.5], [5.3, 5.3, 7.2, 7.2], color=TUMOUR)
sketch.text(5, 6, "sample", ha="center")
sketch.text(5, 2.2, "prism", ha="center")
ray(sketch, [(0.2, 3.2), (1.8, 3.2)])
ray(sketch, [(1.6, 3.2), (2.49, 3.2), (5, 5.3), (7.51, 3.2), (9.1, 3.2)], "1")
traces(
    plot,
    lambda medium, time: tz.Stack([], ambient=silicon, backing=medium).reflected(
        pulse, angle=51.6 * deg, polarization="TM", time=time
    ),
    (air, water),
    6,
    (0.2,),
)
plot.set_xlabel("Time (ps)")
save(drawn, __file__)
