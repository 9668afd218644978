"""The accuracy, speed and memory of `imaging.invert`, for docs/accuracy.md and performance.md.

The scans come from the tests' own spectrometer, which has nothing of thzrs in it. With
THZRS_TEST_DATA set its pulses are real ones.
"""

import argparse
import dataclasses
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from measure import describe_machine, peak_megabytes
from scipy.optimize import least_squares

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from extraction import lab
from layers import specimen
from layers.specimen import MODEL

import thzrs as tz
from thzrs.units import deg, mm, ps, um

PULSES = lab.REAL if lab.has_real_pulses() else ("clean", "rough")


def accuracy() -> None:
    """errors over three scans of 200 pixels for each pulse, at 0°, 15° and 30°"""
    print("pulse: margin (µm) and water at 95 %; worst that is ok; in 2 errors; ok; bare")
    for pulse in PULSES:
        errors, ok, bare = [], [], []
        for seed, (angle, polarization) in enumerate([(0, "TE"), (15, "TM"), (30, "TE")]):
            scan = specimen.scan(pulse, (20, 10), seed, angle=angle, polarization=polarization)
            maps = tz.imaging.invert(scan.image, MODEL, **scan.setup)
            errors.append(scan.errors(maps))
            ok.append(maps.status[~np.isnan(scan.margin)] == "ok")
            bare.append(maps.status[np.isnan(scan.margin)] == "bare")
        pooled, good = np.concatenate(errors, axis=2), np.concatenate(ok)
        off = np.nan_to_num(abs(pooled[:, 0]), nan=np.inf)
        covered, off = np.mean(off < 2 * pooled[:, 1], axis=1), off / [[um], [1]]
        print(
            f"{pulse:15} {np.quantile(off, 0.95, axis=1).round(4)} "
            f"{off[:, good].max(axis=1).round(3)} "
            f"{covered.round(3)} {good.mean():.3f} {np.concatenate(bare).mean():.3f}"
        )


def wrong() -> None:
    """what becomes of the pixels when the model or the stated setup is wrong"""

    def under(medium: object, depth: float) -> object:
        return lambda d, share: ([medium, lab.FAT, specimen.wet(share)], [depth, d])

    def over(medium: object, depth: float) -> object:
        return lambda d, share: ([lab.FAT, medium, specimen.wet(share)], [d, depth])

    def denser(factor: float) -> object:
        fat = lab.relaxing(2.35 * factor**2, (0.45 * factor**2, 0.35))
        return lambda d, share: ([fat, specimen.wet(share)], [d])

    # How each scan is made, and what is misstated about it.
    cases = {
        "fat's index 5 % higher": ({"below": denser(1.05)}, {}),
        "fat's index 5 % lower": ({"below": denser(0.95)}, {}),
        "fat's index 1 % higher": ({"below": denser(1.01)}, {}),
        "5 µm of water on the window": ({"below": under(lab.WATER, 5)}, {}),
        "50 µm of tissue on the window": ({"below": under(specimen.wet(0.3), 50)}, {}),
        "100 µm of 30 % water under the fat": ({"below": over(specimen.wet(0.3), 100)}, {}),
        "3 µm of air on the window": ({"below": under(lab.AIR, 3)}, {}),
        "TM stated for TE at 30°": ({"angle": 30}, {"polarization": "TM"}),
        "TM stated for TE at 15°": ({"angle": 15}, {"polarization": "TM"}),
        "0° stated for 30°": ({"angle": 30}, {"angle": 0.0}),
        "0° stated for 15°": ({"angle": 15}, {"angle": 0.0}),
        "25° stated for 30°": ({"angle": 30}, {"angle": 25 * deg}),
        "glass stated for z-cut quartz": ({}, {"window": lab.WINDOW}),
    }
    print("case: scans warned of; pixels not ok; pixels that are ok, in a scan with no warning,")
    print("and beyond 3 errors, with the worst of those")
    for name, (made, misstated) in cases.items():
        rows, warned = [], 0
        for pulse in PULSES:
            scan = specimen.scan(pulse, (10, 8), **made)
            maps, said = lab.heard(tz.imaging.invert, scan.image, MODEL, **scan.setup | misstated)
            (depth, its), (water, own) = scan.errors(maps)
            ok = maps.status[~np.isnan(scan.margin)] == "ok"
            missed = (abs(depth) > 3 * its) | (abs(water) > 3 * own)
            rows.append([ok, ok & missed & (not said), abs(depth) / um, abs(water)])
            warned += bool(said)
        ok, silent, depth, water = np.concatenate(rows, axis=1)
        print(
            f"{name:36} {warned} of {len(PULSES)} {1 - ok.mean():.2f} {silent.mean():.2f} "
            f"{depth[silent > 0].max(initial=0):.1f} µm {water[silent > 0].max(initial=0):.3f}",
            flush=True,
        )


def edges() -> None:
    """pixels whose beam lies partly on plain fat, or partly on the bare window"""
    shares = np.array([0.9, 0.75, 0.5, 0.25, 0.1])
    print("the rest of the beam; the share on tumour: pixels; ok; their median and worst error in")
    print("water; pixels with tumour within 1 mm; those of them that are called clear")
    for name, rest in (("fat", lab.FAT), ("bare", lab.AIR)):
        found = []
        for pulse in PULSES:
            # One seed gives both scans the same drift and noise, so their fields can be mixed.
            scan = specimen.scan(pulse, (20, 8))
            other = specimen.scan(pulse, (20, 8), below=lambda *_, rest=rest: ([rest], []))
            weight = np.r_[shares, np.ones(20 - shares.size)][:, None, None]
            field = weight * scan.image.field + (1 - weight) * other.image.field
            image = dataclasses.replace(scan.image, field=field)
            maps = tz.imaging.invert(image, MODEL, **scan.setup)
            clear = tz.imaging.decide(maps, margin=1 * mm, tumour=0.5).verdict == "clear"
            found.append([scan.margin, maps.status == "ok", maps["water"] - scan.water, clear])
        for share, row in zip(shares, np.transpose(found, (2, 1, 0, 3)), strict=False):
            margin, ok, water, clear = row[:, ~np.isnan(row[0])]
            off = water[ok > 0] if ok.any() else np.array([np.nan])
            print(
                f"{name:5}{share:5.2f} {ok.size} {ok.sum():3.0f} {np.median(off):+.2f} "
                f"{abs(off).max():.2f} {np.sum(margin < mm)} {clear[margin < mm].sum():.0f}"
            )


def fat() -> None:
    """maps whose model of the fat is itself measured, from one pair of traces on the same window"""
    print("pulse: the share that is ok; margin (µm) and water at 95 % of those; warnings")
    for seed, pulse in enumerate(PULSES):
        scan, rng = specimen.scan(pulse, (10, 8), angle=30), np.random.default_rng(seed)
        r = specimen.behind([lab.FAT], window=2000 + rng.uniform(-5, 5), angle=30)
        traces = lab.scan(pulse, r, rng, **lab.drift(rng)), scan.image.reference
        spectrum = tz.extract_reflection(*traces, shift="auto", **scan.setup)
        own = tz.fit_debye(spectrum, "auto", bounds="wide").model
        model = tz.LayerModel([(own, specimen.MARGIN)], MODEL.backing)
        maps, said = lab.heard(tz.imaging.invert, scan.image, model, **scan.setup)
        ok = maps.status[~np.isnan(scan.margin)] == "ok"
        off = abs(np.array(scan.errors(maps))[:, 0, ok]) / [[um], [1]]
        sizes = np.quantile(off, 0.95, axis=1).round(3) if ok.any() else "-"
        print(f"{pulse:15} {ok.mean():.2f} {sizes} {len(said)}")


def pairs() -> None:
    """`fit_layers` on 20 single pairs of traces for each pulse, at 30°"""
    print("pulse: ok; the worst margin (µm) and water among those; the share in 2 errors")
    for pulse in PULSES:
        found = []
        for seed in range(20):
            scan = specimen.scan(pulse, (4, 2), seed, angle=30)
            i, j = np.argwhere(~np.isnan(scan.margin))[0]
            fit = tz.fit_layers(scan.image.trace(i, j), scan.image.reference, MODEL, **scan.setup)
            truth = {"margin": scan.margin[i, j], "water": scan.water[i, j]}
            if fit.status == "ok":
                found.append([(abs(fit[k].value - v), fit[k].error) for k, v in truth.items()])
        off, error = np.reshape(found, (-1, 2, 2)).T
        worst, covered = off.max(axis=1, initial=0) / [um, 1], np.mean(off < 2 * error, axis=1)
        print(f"{pulse:15} {len(found):2} {worst.round(3)} {covered.round(2)}")


def by_scipy(scan: specimen.Scan) -> float:
    """Seconds for each covered pixel, by least_squares from a start at the right margin."""
    reference, size = scan.image.reference.field, 2048
    f = np.fft.rfftfreq(size, lab.STEP)[1:]
    f = f[f < 4]
    k, tangential = 2 * np.pi * f / lab.LIGHT, np.sin(scan.setup["angle"]) ** 2
    air, glass, fat = (np.sqrt(eps(f) - tangential) for eps in (lab.AIR, specimen.Z_CUT, lab.FAT))
    front, first, roots = (
        (air - glass) / (air + glass),
        (glass - fat) / (glass + fat),
        lab.WATER(f) ** (1 / 3),
    )
    bare, known = (
        np.exp(2j * k * glass * 2000),
        np.fft.rfft(reference - np.median(reference), size)[1 : f.size + 1].conj(),
    )

    def residual(x: np.ndarray, sample: np.ndarray) -> np.ndarray:
        margin, water, gain, delay, shift = x
        tissue = np.sqrt(((1 - water) * 2.5 ** (1 / 3) + water * roots) ** 3 - tangential)
        deep = (fat - tissue) / (fat + tissue) * np.exp(2j * k * fat * margin)
        back = (first + deep) / (1 + first * deep) * np.exp(2j * k * glass * (2000 + shift))
        left = sample * (1 + front * back) * front * (1 - bare)
        right = (
            gain * np.exp(2j * np.pi * f * delay) * known * (front + back) * (1 - front**2 * bare)
        )
        difference = np.fft.irfft(np.r_[0, (left - right).conj()], size)[: reference.size]
        return difference - difference.mean()

    pixels = np.argwhere(~np.isnan(scan.margin))[:60]
    began = time.perf_counter()
    for i, j in pixels:
        field = scan.image.field[i, j]
        sample = np.fft.rfft(field - np.median(field), size)[1 : f.size + 1].conj()
        start, bounds = (
            [scan.margin[i, j] / um, 0.6, 1, 0, 0],
            ([0, 0, 0.5, -1, -20], [2000, 1, 2, 1, 20]),
        )
        least_squares(residual, start, bounds=bounds, x_scale="jac", args=(sample,))
    return (time.perf_counter() - began) / len(pixels)


def speed() -> None:
    """against SciPy, for scans of 64 × 64 pixels and more"""
    print(describe_machine())
    scan = specimen.scan(PULSES[0], (32, 32))
    for times in (2, 4, 8):
        image = dataclasses.replace(scan.image, field=np.tile(scan.image.field, (times, times, 1)))
        loop, began = by_scipy(scan), time.perf_counter()
        tz.imaging.invert(image, MODEL, **scan.setup)
        seconds = time.perf_counter() - began
        each = seconds / (32 * times) ** 2
        print(
            f"{32 * times}²: {seconds:.2f} s, {each * 1e6:.0f} µs a pixel; the loop takes "
            f"{loop * 1e3:.1f} ms, which is {loop / each:.0f} times that"
        )


def memory() -> None:
    """the peak memory of mapping a file of 500 × 500 × 2000 values, which takes 4 GB of disk"""
    scan = specimen.scan(PULSES[0], (10, 50), end=90)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scan.npy"
        field = np.lib.format.open_memmap(path, "w+", float, (500, 500, 2000))
        for row in range(500):
            field[row] = np.tile(scan.image.field[row % 10], (10, 1))
        field.flush()
        subprocess.run([sys.executable, __file__, "--map", path], check=True)


def map_file(path: str) -> None:
    began = time.perf_counter()
    maps = tz.imaging.invert(
        tz.read_images(path, time=np.arange(2000) * lab.STEP * ps)[0], MODEL, **specimen.SETUP
    )
    print(f"{maps} in {time.perf_counter() - began:.0f} s and {peak_megabytes():.0f} MB")


def bscan() -> None:
    """FDTD scans of a tumour with 70 % water under 300 µm of fat, as it narrows"""
    tumour = specimen.TISSUE.material(0.7, band=(2e11, 3e12))
    print("width (mm), for a beam 0.5 mm wide: status, margin (µm) and water; flat top, then round")
    for width in np.array([3, 1.5, 1, 0.5, 0.25]) * mm:
        flat = tz.Rectangle(tumour, (-width / 2, width / 2), (0.3 * mm, 1 * mm))
        cells = []
        for shape in (flat, tz.Circle(tumour, (0, 0.3 * mm + width / 2), width / 2)):
            maps = tz.imaging.invert(specimen.simulated(shape, [0]).to_image(), MODEL)
            depth, water = (
                f"{maps[k][0, 0] / unit:.{n}f} ± {maps.errors[k][0, 0] / unit:.{n}f}"
                for k, unit, n in (("margin", um, 1), ("water", 1, 2))
            )
            cells.append(f"{maps.status[0, 0]:9}{depth:15}{water:15}")
        print(f"{width / mm:4.2f}", *cells)


def main() -> None:
    studies = {s.__name__: s for s in (accuracy, fat, pairs, wrong, edges, bscan, speed, memory)}
    epilog = "; ".join(f"{name}: {study.__doc__}" for name, study in studies.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=epilog.replace("%", "%%"))
    parser.add_argument("study", nargs="?", choices=studies, default="accuracy")
    parser.add_argument("--map", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", tz.ThzrsWarning)
    map_file(arguments.map) if arguments.map else studies[arguments.study]()


if __name__ == "__main__":
    main()
