"""How thzrs scales with threads and with size, and what its two 1-D solvers cost.

Each comparison alternates between its two sides and takes the median ratio, so that a change in
the machine's load falls on both.
"""

import argparse
import itertools
import math
import statistics
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import tmm
from run_thzrs import DT, DX, STACK, table1, wave
from table1 import thzrs

import thzrs as tz
from thzrs import _native
from thzrs.units import THz, deg, ps


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def two_threads(name: str, simulation: tz.Simulation, precision: str, rounds: int = 9) -> None:
    """Two separate one-thread runs at once show how much of two cores the machine really gives."""
    one, other, both = (
        _native.Run(simulation._build(), count, precision == "single", math.inf, True)
        for count in (1, 1, 2)
    )
    with ThreadPoolExecutor(2) as pool:

        def segment(*runs: _native.Run) -> float:
            return seconds(lambda: list(pool.map(lambda run: run.advance(0.0), runs)))

        turns = [(segment(one), segment(both), segment(one, other)) for _ in range(rounds + 1)]
    # The first round touches the memory for the first time.
    times = np.array(turns[1:])
    shared, apart = np.median(times[:, :1] / times[:, 1:], axis=0)
    print(f"{name}, {precision}: two threads are {shared:.2f}× one, and two runs {2 * apart:.2f}×")


def square(cells: int, steps: int, polarization: str = "TE") -> tz.Simulation:
    """Half air and half tumour."""
    span = (-cells * DX / 2, cells * DX / 2)
    scene = tz.Scene(tz.Stack([], backing=STACK.layers[0].material), x=span, y=span)
    return tz.Simulation(scene, wave(polarization), dx=DX, dt=DT, duration=steps * DT)


def threads() -> None:
    for precision in ("double", "single"):
        two_threads("Table 1", table1(), precision)
    for cells in (30, 100, 200, 400, 800):
        small = square(cells, 3000)
        ratios = [small.run(threads=1).wall_time / small.run(threads=2).wall_time for _ in range(9)]
        print(f"{cells} × {cells} cells: two threads are {statistics.median(ratios):.2f}× one")


def short_rows() -> None:
    """Cells a second with every cell active, those of the CPML included."""

    def rate(run: _native.Run, cells: int) -> float:
        first, began = run.advance(0.0)[0], time.perf_counter()
        return cells * (run.advance(0.1)[0] - first) / (time.perf_counter() - began) / 1e6

    for count, polarization, single in itertools.product((1, 2), ("TE", "TM"), (False, True)):
        both = [square(cells, 10**5, polarization) for cells in (200, 2000)]
        runs = [_native.Run(each._build(), count, single, math.inf, True) for each in both]
        cells = [math.prod(each.plan().shape) for each in both]
        rates = np.array([list(map(rate, runs, cells)) for _ in range(5)])
        small, large = np.median(rates, axis=0)
        print(
            f"{polarization} {'single' if single else 'double'}, {count} thread(s): 200² at "
            f"{small:.0f} M/s and 2000² at {large:.0f}, {np.median(np.divide(*rates.T)):.2f}×"
        )


def size() -> None:
    for area in (0.1, 1, 3, 10):
        found = thzrs("TE", "double", "--every-cell", "--steps", "384", "--area", str(area))
        print(
            f"{area:4}× Table 1: {found.rate:5.0f} M/s with every cell active, "
            f"set-up {found.setup:.2f} s, {found.memory:.0f} MB"
        )


def layers() -> None:
    f, angles = np.linspace(0.1, 10, 1000) * THz, np.linspace(0, 89, 1000) * deg
    depths = [np.inf, *(layer.thickness for layer in STACK.layers), np.inf]
    indices = [[1, *(layer.material.index(one) for layer in STACK.layers), 1] for one in f]
    points = list(zip(indices, angles, 299_792_458 / f, strict=True))

    def one_by_one() -> None:
        for index, angle, wavelength in points:
            tmm.coh_tmm("s", index, depths, angle, wavelength)

    def whole_map() -> None:
        STACK.response(f[:, None], angle=angles)

    ratios = [1000 * seconds(one_by_one) / seconds(whole_map) for _ in range(5)]
    print(f"A 1000 × 1000 map: {statistics.median(ratios):.0f}× tmm's rate for each point")


def dimensions() -> None:
    double, single = (table1().run(threads=2, precision=kind) for kind in ("double", "single"))
    apart = np.abs(single.reflected.field - double.reflected.field).max()
    print(f"Single is {apart / np.abs(double.reflected.field).max():.1e} from double, of the peak")
    for name, duration in (
        ("for the same 20 ps", 20 * ps),
        ("until the field has died away", None),
    ):
        flat = tz.Simulation(STACK, wave(), dx=DX, dt=DT, duration=duration)
        taken = statistics.median(seconds(flat.run) for _ in range(5))
        print(f"1-D, {name}: {taken:.3f} s, {double.wall_time / taken:.0f}× sooner than 2-D")


def main() -> None:
    parts = {part.__name__: part for part in (threads, short_rows, size, layers, dimensions)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=list(parts), choices=parts)
    warnings.simplefilter("ignore", tz.ThzrsWarning)
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()
