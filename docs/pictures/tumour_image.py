"""The image of a round tumour, and the margin that it inverts to."""

import matplotlib.pyplot as plt
import numpy as np
from _echoes import FILLS, RAY
from _save import save
from _tutorial import follow
from matplotlib.patches import Circle

import thzrs as tz
from thzrs.units import mm

run = follow("tumour_3d", until="tz.imaging.invert")
plt.rcParams["font.size"] = 12
figure, (image, section) = plt.subplots(1, 2, figsize=(8, 3.7), layout="constrained")
depth, radius = run.ball.center[1] / mm, run.ball.radius / mm
fat = run.layers.layers[0].thickness / mm

tz.plot.image(run.scan, run.echo, label="The tumour's echo (V/m)", ax=image)
rim = np.sqrt(radius**2 - (depth - fat) ** 2)
image.add_patch(Circle((0, 0), rim, fill=False, color="white", linestyle="--"))
image.set_ylabel("z (mm)")

section.axhspan(0, fat, color=FILLS["fat"])
section.axhspan(fat, 1, color=FILLS["gland"])
section.add_patch(Circle((0, depth), radius, facecolor=FILLS["tumour"]))
found = run.maps["margin"][:, run.positions.size // 2] / mm
section.plot(run.positions / mm, found, "o", color=RAY, markersize=4, label="Inverted")
section.text(0, 0.6, "Tumour", ha="center")
section.set(xlim=(-0.85, 0.85), ylim=(0.8, 0), xlabel="x (mm)", ylabel="Depth (mm)")
section.set_title("The margin along z = 0", fontsize="medium")
section.legend(loc="upper center")
save(figure, __file__)
