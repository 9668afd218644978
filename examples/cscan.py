"""A round tumour under fat, imaged with a round beam and inverted, and its contrast beside 2-D's.

    python examples/cscan.py [--out cscan.png] [--store FOLDER] [--cell MICROMETRES]

With --store the runs are kept, and a second call only draws.
"""

import argparse
import functools
import warnings

import matplotlib.pyplot as plt
import numpy as np

import thzrs as tz
from thzrs.units import THz, mm, ps, um

FAT, GLAND, TUMOUR = (tz.materials.get(name) for name in ("fat", "normal", "tumour"))
BEAM = tz.GaussianBeam(tz.GaussianPulse.covering(0.3 * THz, 1.3 * THz), waist=0.3 * mm)
RADIUS, MARGIN, FAT_DEPTH = 1 * mm, 0.3 * mm, 0.6 * mm
SIDE, WIDTH, TOP = (-2.5 * mm, 2.5 * mm), 2.1 * mm, -25 * um
POSITIONS = np.linspace(-0.8, 0.8, 41) * mm
DEPTHS = np.array([0.1, 0.3, 0.6, 1]) * mm


def specimen(dx):
    """A ball of tumour that rises out of the gland into the fat."""
    stack = tz.Stack([tz.Layer(FAT, FAT_DEPTH)], backing=GLAND)
    ball = tz.Sphere(TUMOUR, (0, MARGIN + RADIUS, 0), RADIUS)
    # Both tissues are opaque, so the scene can end just inside them.
    scene = tz.Scene(stack, x=SIDE, y=(TOP, FAT_DEPTH + 50 * um), z=SIDE, inclusions=[ball])
    # The inversion needs the record to go on for a few cycles after the deepest echo.
    return tz.Simulation(scene, BEAM, dx=dx, duration=16.5 * ps)


def under_margin(dx, z, depth):
    """The same tumour at any depth in fat. With no z it is a rod, under a line focus."""
    shapes, bottom = [], 50 * um
    if depth is not None:
        centre, bottom = (0, depth + RADIUS), depth + 0.35 * mm
        shapes = [
            tz.Sphere(TUMOUR, (*centre, 0), RADIUS) if z else tz.Circle(TUMOUR, centre, RADIUS)
        ]
    scene = tz.Scene(tz.Stack([], backing=FAT), x=SIDE, y=(TOP, bottom), z=z, inclusions=shapes)
    return tz.Simulation(scene, BEAM, dx=dx, duration=17 * ps)


def flat_contrast(depth):
    """The exact contrast of a flat tumour under a plane wave."""
    incident = BEAM.pulse.trace(duration=28 * ps)
    healthy = tz.Stack([], backing=FAT).reflected(incident)
    reflected = tz.Stack([tz.Layer(FAT, depth)], backing=TUMOUR).reflected(incident)
    return np.ptp((reflected - healthy).field) / np.ptp(incident.field)


def true_margin(radius):
    """The depth of the fat at a distance from the tumour's axis."""
    dome = MARGIN + RADIUS - np.sqrt(np.maximum(RADIUS**2 - radius**2, 0))
    return np.minimum(dome, FAT_DEPTH)


def draw(image, maps, ball, rod):
    figure = plt.figure(figsize=(8, 7.2), layout="constrained")
    upper, lower = figure.subfigures(2)
    (echo, section), contrast = upper.subplots(1, 2), lower.subplots()
    heading = {"loc": "left", "fontweight": "bold", "fontsize": 11}

    incident = tz.analysis.pulse_features(image.reference)
    gate = (incident.arrival + 1.7 * ps, image.time[-1])
    heights = 100 * tz.imaging.feature_image(image, gate=gate) / incident.peak_to_peak
    tz.plot.image(image, heights, limits=(0, heights.max()), ax=echo)
    echo.set_title("Echo from under the fat (%)", **heading)
    echo.set_ylabel("z (mm)")
    echo.text(0, 0, "tumour", ha="center", va="center")
    echo.text(0, 0.48, "its flank", color="white", ha="center", va="center")
    echo.text(0.79, 0.79, "gland", ha="right", va="top")

    radii = np.linspace(0, np.sqrt(2) * POSITIONS[-1], 200)
    section.plot(radii / mm, true_margin(radii) / mm, color="0.45", label="the true depth")
    distances = np.hypot(*np.meshgrid(image.x, image.y, indexing="ij"))
    found = distances.ravel() / mm, maps["margin"].ravel() / mm
    section.plot(*found, ".", color="#8E3B68", markersize=3, label="inverted, for each pixel")
    section.set(xlabel="Distance from the tumour's axis (mm)", ylabel="Depth of fat (mm)")
    section.set(xlim=(0, radii[-1] / mm), ylim=(0.8, 0))
    section.legend(frameon=False, loc="upper right", fontsize=9)
    section.set_title("The margin, inverted", **heading)

    depths = np.linspace(DEPTHS[0], DEPTHS[-1], 30)
    flat = [100 * flat_contrast(depth) for depth in depths]
    contrast.plot(depths / mm, flat, "--", color="0.45", label="flat tumour, plane wave (exact)")
    for study, color, label in [
        (rod, "#0072B2", "2-D: a rod, and a line focus"),
        (ball, "#8E3B68", "3-D: a ball, and a round beam"),
    ]:
        points = study.depth / mm, 100 * study.contrast
        contrast.plot(*points, "o-", color=color, markersize=4, label=label)
    contrast.set(xlabel="Margin (mm)", ylabel="Echo (% of incident pulse)", xlim=(0, 1.05))
    contrast.set_ylim(0, 1.3 * max(flat))
    contrast.legend(frameon=False, loc="upper right")
    contrast.set_title("Contrast against margin", **heading)
    for ax in (section, contrast):
        ax.spines[["top", "right"]].set_visible(False)
    note = "Tumour of radius 1 mm, waist 0.3 mm, 0.3–1.3 THz, no noise. Illustrative tissue models."
    figure.supxlabel(note, x=0.995, ha="right", fontsize=9, color="0.4")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", default="cscan.png", help="the picture to write")
    parser.add_argument("--store", help="a folder in which to keep the runs")
    parser.add_argument("--cell", type=float, default=12.5, help="the cell size in µm")
    arguments = parser.parse_args()
    dx = arguments.cell * um
    options = {"width": WIDTH, "precision": "single", "store": arguments.store}
    # The runs stop after the echoes that are drawn. Later ones would matter only to spectra.
    warnings.filterwarnings("ignore", ".*The run ended after", tz.AccuracyWarning)

    image = tz.imaging.cscan(specimen(dx), POSITIONS, POSITIONS, **options)
    # Both presets reflect more than water does, so no water fraction could stand for them.
    tissue = tz.materials.Mixture(FAT, TUMOUR, rule="looyenga")
    layers = [(FAT, tz.Unknown("margin", 0, 0.9 * mm))]
    model = tz.LayerModel(layers, backing=tissue.at(tz.Unknown("share of tumour", 0, 1)))
    maps = tz.imaging.invert(image, model)
    centre = maps["margin"][POSITIONS.size // 2, POSITIONS.size // 2]
    print(
        f"The margin over the tumour is {MARGIN / um:.0f} µm, and inverts to {centre / um:.0f} µm"
    )

    ball, rod = (
        tz.imaging.margin_study(functools.partial(under_margin, dx, z), DEPTHS, **options)
        for z in (SIDE, None)
    )
    for depth, round_, line in zip(DEPTHS, ball.contrast, rod.contrast, strict=True):
        print(f"margin {depth / mm:3.1f} mm: contrast {round_:.3f} in 3-D, {line:.3f} in 2-D")
    draw(image, maps, ball, rod).savefig(arguments.out, dpi=110)
    print(f"Wrote {arguments.out}")


if __name__ == "__main__":
    main()
