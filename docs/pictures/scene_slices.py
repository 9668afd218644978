"""A 3-D scene, and the three slices of it that `plot.scene` draws."""

import numpy as np
from _geometry import FAT, TUMOUR, WATER
from _save import save
from matplotlib import pyplot

import thzrs as tz
from thzrs.units import mm

SIDE, DEPTHS, DEPTH, RADII = (-0.6, 0.6), (-0.15, 0.75), 0.3, (0.35, 0.16, 0.22)
VESSEL_X, VESSEL_Y, VESSEL_RADIUS = 0.42, 0.55, 0.07

fat, tumour, water = map(tz.materials.get, ("adipose", "tumour", "water"))
inclusions = [
    tz.Ellipsoid(tumour, (0, DEPTH * mm, 0), np.multiply(RADII, mm)),
    tz.Circle(water, (VESSEL_X * mm, VESSEL_Y * mm), VESSEL_RADIUS * mm),
]
x, y = np.multiply([SIDE, DEPTHS], mm)
scene = tz.Scene(tz.Stack([], backing=fat), x=x, y=y, z=x, inclusions=inclusions)

pyplot.rcParams.update({"font.size": 12})
figure = pyplot.figure(figsize=(7, 6), layout="constrained")
whole = figure.add_subplot(2, 2, 1, projection="3d")
u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 40), np.linspace(0, np.pi, 20))
ring = np.sin(v) * np.cos(u), np.sin(v) * np.sin(u)
whole.plot_surface(
    RADII[0] * ring[0], RADII[2] * ring[1], DEPTH + RADII[1] * np.cos(v), color=TUMOUR
)
across, down = VESSEL_RADIUS * np.cos(u), VESSEL_RADIUS * np.sin(u)
whole.plot_surface(VESSEL_X + across, SIDE[1] * np.cos(v), VESSEL_Y + down, color=WATER)
whole.bar3d(SIDE[0], SIDE[0], 0, 1.2, 1.2, DEPTHS[1], color=FAT, alpha=0.2, edgecolor="0.6")
whole.set(xlim=SIDE, ylim=SIDE[::-1], zlim=DEPTHS[::-1], xticks=[], yticks=[], zticks=[])
for axis, name in zip((whole.xaxis, whole.yaxis, whole.zaxis), ("x", "z", "depth y"), strict=True):
    axis.set_label_text(name)
    axis.labelpad = -12
    axis.pane.set_visible(False)
whole.set_box_aspect((4, 4, 3), zoom=1.1)
whole.set_title("A tumour and a vessel in fat")

for place, cut in enumerate([{"z": 0}, {"x": 0}, {"y": DEPTH * mm}], 2):
    tz.plot.scene(scene, **cut, legend=False, ax=figure.add_subplot(2, 2, place))
save(figure, __file__)
