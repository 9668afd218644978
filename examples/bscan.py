"""A B-scan of a tumour under fat, and the tumour's contrast against the depth of its margin.

    python examples/bscan.py [--out bscan.png] [--store FOLDER]

With --store the runs are kept, and a second call only draws.
"""

import argparse
import warnings

import matplotlib.pyplot as plt
import numpy as np

import thzrs as tz
from thzrs.units import THz, mm, ps, um

PULSE = tz.GaussianPulse.covering(0.2 * THz, 2 * THz)
BEAM = tz.GaussianBeam(PULSE, waist=0.3 * mm, aim=(0, 0.3 * mm))
DX = 5 * um
MARGIN = 0.3 * mm
SIZE = (4.5 * mm, 1.2 * mm)
POSITIONS = np.linspace(-4, 4, 81) * mm
DEPTHS = np.array([0.1, 0.3, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2]) * mm
FAT, TUMOUR = tz.materials.get("fat"), tz.materials.get("tumour")


def specimen():
    """Excised tissue: a tumour and a small nodule in fat, over an uneven gland."""
    phantom = tz.imaging.breast_phantom(
        depth=MARGIN,
        size=SIZE,
        skin=0,
        fat=1.1 * mm,
        roughness=45 * um,
        seed=4,
        x=(-6 * mm, 6 * mm),
    )
    nodule = tz.Circle(TUMOUR, center=(3.1 * mm, 0.6 * mm), radius=0.12 * mm)
    inclusions = [*phantom.inclusions, nodule]
    return tz.Scene(phantom.stack, x=phantom.x, y=(-0.25 * mm, 1.6 * mm), inclusions=inclusions)


def under_margin(depth):
    """The same tumour at any depth, with nothing but fat around it."""
    phantom = tz.imaging.breast_phantom(depth=depth, size=SIZE, skin=0, fat=3.3 * mm)
    # The tumour is opaque, so the scene can end inside it.
    scene = tz.Scene(
        phantom.stack, x=phantom.x, y=(-0.1 * mm, 2.5 * mm), inclusions=phantom.inclusions
    )
    return tz.Simulation(scene, BEAM, dx=DX, duration=28 * ps)


def flat_contrast(depth):
    """The exact contrast of a flat tumour under a plane wave."""
    incident = PULSE.trace(duration=28 * ps)
    healthy = tz.Stack([], backing=FAT).reflected(incident)
    reflected = tz.Stack([tz.Layer(FAT, depth)], backing=TUMOUR).reflected(incident)
    return np.ptp((reflected - healthy).field) / np.ptp(incident.field)


def draw(simulation, scan, study):
    figure = plt.figure(figsize=(7, 9), layout="constrained")
    upper, lower = figure.subfigures(2, height_ratios=(2, 1))
    section, image = upper.subplots(2, height_ratios=(1, 1.9), sharex=True)
    echoes, contrast = lower.subplots(1, 2)
    heading = {"loc": "left", "fontweight": "bold", "fontsize": 12}

    tz.plot.scene(simulation, legend=False, ax=section)
    section.set(aspect="auto", xlabel="", ylabel="Depth (mm)")
    section.set_title("A tumour under 0.3 mm of fat", **heading)
    for text, x, y, color in [
        ("fat", -3.4, 0.5, "0.2"),
        ("gland", -3.4, 1.38, "0.2"),
        ("tumour", 0, 0.9, "white"),
        ("nodule", 3.1, 0.33, "0.2"),
        ("beam", 0.8, -0.12, "#0072B2"),
    ]:
        section.text(x, y, text, color=color, ha="center", va="center")

    tz.plot.bscan(scan, gate=(1 * ps, 17.5 * ps), limit=0.2, smooth=True, ax=image)
    image.set_xlim(POSITIONS[0] / mm, POSITIONS[-1] / mm)
    image.set_title(f"Its B-scan, from {POSITIONS.size} simulations", **heading)
    for text, x, time in [
        ("surface", -3.4, 3.9),
        ("tumour", 0, 4.3),
        ("second bounce", 0, 10.4),
        ("nodule", 3.1, 6.4),
        ("gland", -3.4, 11.8),
    ]:
        image.text(x, time, text, color="0.2", ha="center", va="center")

    shown = [1, 4, 8]
    for k, color in zip(shown, ("#8E3B68", "#D55E00", "#0072B2"), strict=True):
        echo = study.echoes[k]
        tz.plot.traces(echo, ax=echoes, ylabel="E (V/m)", color=color)
        top = echo.time[echo.field.argmax()] / ps, echo.field.max()
        label = f"{study.depth[k] / mm:g} mm"
        echoes.annotate(label, top, (0, 4), textcoords="offset points", ha="center", color=color)
    echoes.set(xlim=(0, 26), ylim=(-0.33, 0.48))
    echoes.set_title("Echo at three margins", **heading)

    depths = np.linspace(DEPTHS[0], DEPTHS[-1], 30)
    flat = [100 * flat_contrast(depth) for depth in depths]
    contrast.plot(depths / mm, flat, "--", color="0.45", label="flat, plane wave (exact)")
    simulated = study.depth / mm, 100 * study.contrast
    contrast.plot(*simulated, "o-", color="#8E3B68", markersize=4, label="this tumour and beam")
    contrast.set(xlabel="Margin (mm)", ylabel="Echo (% of incident)", xlim=(0, 2.1))
    contrast.set_ylim(0, 50)
    contrast.legend(frameon=False, loc="upper right", fontsize=10)
    contrast.set_title("Contrast against margin", **heading)
    for ax in (echoes, contrast):
        ax.spines[["top", "right"]].set_visible(False)
    note = "2-D FDTD, 0.2–2 THz, no noise. The tissue models are illustrative, not measured."
    figure.supxlabel(note, x=0.995, ha="right", fontsize=9, color="0.4")
    return figure


def picture(store=None):
    """Run the scan and the study, print the contrasts, and give the figure."""
    options = {"precision": "single", "store": store}
    # The runs stop after the echoes that are drawn. Later ones would matter only to spectra.
    warnings.filterwarnings("ignore", ".*The run ended after", tz.AccuracyWarning)

    simulation = tz.Simulation(specimen(), BEAM, dx=DX, duration=20 * ps)
    scan = tz.imaging.bscan(simulation, POSITIONS, **options)
    study = tz.imaging.margin_study(under_margin, DEPTHS, **options)
    for depth, contrast in zip(study.depth, study.contrast, strict=True):
        print(f"margin {depth / mm:4.2f} mm: contrast {contrast:.3f}")
    with plt.rc_context({"font.size": 12}):
        return draw(simulation, scan, study)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", default="bscan.png", help="the picture to write")
    parser.add_argument("--store", help="a folder in which to keep the runs")
    arguments = parser.parse_args()
    picture(arguments.store).savefig(arguments.out, dpi=120)
    print(f"Wrote {arguments.out}")


if __name__ == "__main__":
    main()
