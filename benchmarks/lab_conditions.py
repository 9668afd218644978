"""How accurate the extraction is under lab conditions, and how fast for a scan.

    THZRS_TEST_DATA=FOLDER python benchmarks/lab_conditions.py [STUDY ...]

The studies are reflection, atr, errors, unseen, air, slabs, films and scan; by default all run.
The records come from tests/extraction/lab.py: seven measured pulses, sent through layers that are
solved with nothing of thzrs.
"""

import os
import sys
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from extraction import lab

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

STUDIES = ("reflection", "atr", "errors", "unseen", "air", "slabs", "films", "scan")
RUNS, FILMS = 16, 10  # for each pulse


def tally(title, runs):
    """`runs` holds (pulse, error over the stated band, and the error and warning of each band)."""
    print(f"{title}\n{'pulse':16}worst in stated band   silent, over 5 %   warned, under 2 %")
    for name in (*lab.REAL, "all"):
        own = [run for run in runs if name in (run[0], "all")]
        errors, warned = np.array([each for run in own for each in run[1]]).T
        warned, good = warned.astype(bool), errors < 0.02
        print(
            f"{name:16}{max(run[1][0][0] for run in own):16.1%}"
            f"{np.sum((errors > 0.05) & ~warned):20} of {errors.size}"
            f"{np.sum(warned & good):12} of {good.sum()}"
        )


def both_bands(call, traces, medium, band, **options):
    found = (lab.heard(call, *traces, band=each, **options) for each in (band, None))
    return [(lab.error(spectrum, medium).max(), bool(said)) for spectrum, said in found]


def reflection():
    rng, runs = np.random.default_rng(0), []
    for name in lab.REAL:
        for medium in (lab.WET, lab.FAT) * RUNS:
            below = lab.behind_window(medium, 2000 + rng.uniform(-5, 5))
            sample = lab.scan(name, below, rng, **lab.drift(rng))
            traces = sample, lab.scan(name, lab.behind_window(lab.AIR), rng)
            options = {"shift": "auto", **lab.SETUP}
            runs.append(
                (name, both_bands(tz.extract_reflection, traces, medium, lab.BAND, **options))
            )
    tally(
        "Wet tissue and fat behind a window that is up to 5 µm off, 0.3-1.2 THz and default", runs
    )


def atr():
    rng, runs = np.random.default_rng(1), []
    wet, bare = (lab.layers([lab.SILICON, m], [], 51.6, "TM")[0] for m in (lab.WET, lab.AIR))
    options = {"prism": tz.Debye(3.417**2), "angle": 51.6 * deg, "polarization": "TM"}
    for name in lab.REAL * RUNS:
        sample = lab.scan(name, wet, rng, end=30, **lab.drift(rng))
        traces = sample, lab.scan(name, bare, rng, end=30)
        runs.append((name, both_bands(tz.extract_atr, traces, lab.WET, lab.BAND, **options)))
    tally("Wet tissue on silicon at 51.6°, TM, 0.3-1.2 THz and default", runs)


def errors():
    rng, plastic = np.random.default_rng(2), lab.relaxing(2.3, (0.3, 0.2))
    print("Share of n and κ within one and two standard errors (68 % and 95 % are due)")
    for case in ("transmission", "reflection", "shift='auto'"):
        shares = []
        for name in lab.REAL:
            found = []
            for medium in (lab.WET, plastic) * (RUNS // 2):
                if case == "transmission":
                    depth = 100 if medium is lab.WET else 500
                    traces = lab.scan(name, lab.slab(medium, depth), rng), lab.scan(name, 1, rng)
                    spectrum, _ = lab.heard(tz.extract_transmission, *traces, thickness=depth * um)
                else:
                    sample = lab.scan(name, lab.behind_window(medium), rng, **lab.drift(rng))
                    traces = sample, lab.scan(name, lab.behind_window(lab.AIR), rng)
                    options = {"shift": None if case == "reflection" else "auto", **lab.SETUP}
                    spectrum, _ = lab.heard(tz.extract_reflection, *traces, **options)
                found.append(np.abs(lab.deviations(spectrum, medium)))
            shares.append([np.mean([np.mean(each < k) for each in found]) for k in (1, 2)])
        each = ", ".join(f"{n} {a:.0%}/{b:.0%}" for n, (a, b) in zip(lab.REAL, shares, strict=True))
        print(f"{case:14}{np.mean(shares, axis=0).round(2)}  {each}")


def unseen():
    def covered(medium, depth):
        return lab.behind_window(lab.WET, cover=[(medium, depth)])

    def preset(name):
        material = tz.materials.get(name)
        return lambda f: material._permittivity(f * THz)

    wet, water, auto = lab.behind_window(lab.WET), preset("water"), {"shift": "auto"}
    # The true medium, what is reflected, the record, the sample's drift, and the options.
    cases = {
        "3 µm of air under wet tissue": (lab.WET, covered(lab.AIR, 3), {}, {}, auto),
        "10 µm of air": (lab.WET, covered(lab.AIR, 10), {}, {}, auto),
        "10 µm of fat": (lab.WET, covered(lab.FAT, 10), {}, {}, auto),
        "30 µm of fat": (lab.WET, covered(lab.FAT, 30), {}, {}, auto),
        "the back echo alone, 30 fs late": (lab.WET, wet, {"start": 18}, {"delay": 0.03}, {}),
        "water with shift='auto'": (water, lab.behind_window(water), {}, {}, auto),
    }
    print("Results with no warning, over 0.3-1.2 THz, and their median and worst error")
    rng = np.random.default_rng(5)
    for title, (medium, below, record, moved, options) in cases.items():
        silent = []
        for name in lab.REAL * 2:
            sample = lab.scan(name, below, rng, **record, **moved)
            bare = lab.scan(name, lab.behind_window(lab.AIR), rng, **record)
            try:
                spectrum, said = lab.heard(
                    tz.extract_reflection, sample, bare, band=lab.BAND, **options, **lab.SETUP
                )
            except tz.InputError:
                print(f"Refused: {title}, for the pulse {name}")
                continue
            silent += [] if said else [lab.error(spectrum, medium).max()]
        sizes = f"{np.median(silent):.1%} {max(silent):.1%}" if silent else ""
        print(f"{title:34}{len(silent):2} of {2 * len(lab.REAL)}  {sizes}")


def slabs():
    folder = Path(os.environ["THZRS_TEST_DATA"], "instruments")
    pvdf = tz.read_measurements(folder / "PVDF_520um.thz")[0]
    silicon = [tz.read_trace(next(folder.glob(f"2*{k}_Purged*"))) for k in ("Silicon", "Air")]
    print("Measured slabs: the thickness from the traces, and the index at 1 THz")
    for name, traces, stated in (
        ("silicon", silicon, None),
        ("PVDF", (pvdf.sample, pvdf.reference), pvdf.thickness),
    ):
        found = tz.estimate_thickness(*traces)
        spectrum, _ = lab.heard(tz.extract_transmission, *traces, thickness=stated or found)
        index = np.interp(1 * THz, spectrum.frequency, spectrum.index)
        print(f"{name:8}{found / um:.0f} µm; {index:.3f} for {(stated or found) / um:.0f} µm")
    print(lab.heard(tz.fit_medium, spectrum)[0].report())


def air():
    paths = sorted(Path(os.environ["THZRS_TEST_DATA"]).glob("air-scans/*.thz"))
    scans, options = list(map(tz.read_trace, paths)), {"band": (0.3 * THz, 2.5 * THz)}
    pairs = zip(scans[::2], scans[1::2], strict=True)
    found = [lab.heard(tz.extract_transmission, *p, thickness=mm, **options)[0] for p in pairs]
    f = np.linspace(*options["band"], 23)
    print("Scatter of 25 pairs of air scans over their error bars, from 0.3 to 2.5 THz")
    for part in ("n", "kappa"):
        values, bars = (
            np.array([np.interp(f, each.frequency, getattr(each, name)) for each in found])
            for name in (part, f"{part}_error")
        )
        for label, bar in (
            ("r.m.s.", np.sqrt(np.mean(bars**2, 0))),
            ("median", np.median(bars, 0)),
        ):
            ratio = values.std(axis=0, ddof=1) / bar
            print(f"{part:6}{label} {np.median(ratio):.2f} ({min(ratio):.2f} to {max(ratio):.2f})")


def films():
    for unkind in (False, True):
        rng, counts = np.random.default_rng(3), np.zeros(5, int)
        for name in lab.REAL * FILMS:
            depth, *traces = lab.film(name, rng, unkind=unkind)
            try:
                found, said = lab.heard(tz.estimate_thickness, *traces)
            except tz.InputError:
                counts[3] += 1
                continue
            off = abs(found / um / depth - 1)
            counts += [off < 0.05, off < 0.1, off > 0.25 and not said, 0, bool(said)]
        print(
            f"{len(lab.REAL) * FILMS} {'unkind polymer' if unkind else 'plain'} films: {counts[0]} "
            f"within 5 %, {counts[1]} within 10 %, {counts[2]} silently 25 % off, {counts[3]} "
            f"refused, {counts[4]} warned of"
        )


def scan():
    rng, side, name = np.random.default_rng(4), 48, "teraview"
    media = [(lab.AIR, lab.FAT, lab.WET)[k % 3] for k in range(side**2)]
    traces = [
        lab.scan(name, lab.behind_window(medium, 2000 + rng.uniform(-5, 5)), rng, **moved)
        for medium in media
        for moved in [{"delay": rng.uniform(-0.3, 0.3), "gain": rng.uniform(0.98, 1.02)}]
    ]
    field = np.reshape([trace.field for trace in traces], (side, side, -1))
    bare = lab.scan(name, lab.behind_window(lab.AIR), rng)
    image = tz.TraceImage("scan", traces[0].time, field, reference=bare)
    start = time.process_time()
    cube = tz.imaging.extract(image, band=lab.BAND, **lab.SETUP)
    spent = time.process_time() - start
    true = np.sqrt([medium(cube.frequency / THz) for medium in media])
    worst = np.abs((cube.n + 1j * cube.kappa).reshape(true.shape) / true - 1).max(axis=1)
    print(cube, f"\n{spent / side**2 / 1e-3:.2f} ms of one core for each pixel of {field.shape[2]}")
    print(f"samples ({bare._step / ps:g} ps); worst error {worst.max():.1%}")


if __name__ == "__main__":
    for study in sys.argv[1:] or STUDIES:
        globals()[study]()
        print(flush=True)
