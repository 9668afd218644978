"""The cube on two ranks and with two mirrors, and a prediction for many ranks.

Rates are millions of cell updates a second over the whole grid, with every cell active and set-up
left out. It needs Open MPI, mpi4py and two free cores.
"""

import argparse
import json
import math
import statistics
import sys
import time
import warnings
from typing import Any

from measure import describe_machine, output_of, peak_megabytes
from run_cube import cube

import thzrs as tz
from thzrs import _native
from thzrs.fdtd import together

# For each rank, the bytes a second in each direction, and the seconds for each message.
NETWORKS = {"1 GB/s, 20 µs": (1e9, 20e-6), "100 MB/s, 200 µs": (1e8, 200e-6)}
# What the solver adds to each message, and the most cells of halo that one holds.
HANDLING, CELLS_PER_MESSAGE = 100e-6, 1 << 15


def worker(arguments: argparse.Namespace) -> None:
    warnings.simplefilter("ignore", tz.ThzrsWarning)
    comm = None
    if arguments.worker == "rank":
        from mpi4py.MPI import COMM_WORLD as comm
    built = cube(arguments.steps + 64, arguments.side, arguments.centred)._build()
    single = arguments.precision == "single"
    with together(comm) as ranks:
        mirrors = arguments.worker == "mirrored"
        run = _native.Run(built, arguments.threads, single, math.inf, True, mirrors, ranks)
        # The first steps also touch the memory for the first time.
        first, began = run.advance(0.0)[0], time.perf_counter()
        steps = run.advance(math.inf)[0] - first
        rate = arguments.side**3 * steps / (time.perf_counter() - began) / 1e6
    memory = peak_megabytes() if comm is None else max(comm.allgather(peak_megabytes()))
    if comm is None or comm.rank == 0:
        halos = dict(zip(("cells", "depth", "bytes", "messages"), run.halos(), strict=True))
        print(json.dumps({"rate": rate, "memory": memory, **halos}))


def measure(arguments: argparse.Namespace, kind: str, threads: int, *more: str) -> dict[str, Any]:
    command = [sys.executable, __file__, "--worker", kind, "--threads", threads, *more]
    command += ["--precision", arguments.precision, "--side", arguments.side]
    command += ["--steps", arguments.steps]
    if kind == "rank":
        command = ["mpiexec", "-n", 2, "--oversubscribe", "--bind-to", "none", *command]
    as_root = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    return json.loads(output_of(command, **as_root).splitlines()[-1])


def compare(arguments: argparse.Namespace, cases: dict[str, tuple[Any, ...]]) -> None:
    """The second case beside the first. They take turns, since a machine's speed drifts."""
    turns = [[measure(arguments, *case) for case in cases.values()] for _ in range(arguments.turns)]
    for name, found in zip(cases, zip(*turns, strict=True), strict=True):
        rate = statistics.median(each["rate"] for each in found)
        print(f"{name:28}{rate:7.0f} M/s{found[0]['memory']:7.0f} MB")
    ratio = statistics.median(second["rate"] / first["rate"] for first, second in turns)
    memory = turns[0][1]["memory"] / turns[0][0]["memory"]
    print(f"  {ratio:.2f}× the rate in {memory:.2f}× the memory")


def split(arguments: argparse.Namespace) -> None:
    compare(arguments, {"One process, two threads": ("whole", 2), "Each of two ranks": ("rank", 1)})


def mirrors(arguments: argparse.Namespace) -> None:
    for threads in (1, 2):
        kinds = {"Whole": "whole", "Two mirrors": "mirrored"}
        cases = {f"{k}, {threads} thread(s)": (v, threads, "--centred") for k, v in kinds.items()}
        compare(arguments, cases)


def efficiency(
    side: float, ranks: int, measured: dict[str, float], network: tuple[float, float]
) -> float:
    """Of the best split of a cube. Nothing is assumed to overlap with anything else."""
    depth, (bandwidth, latency) = measured["depth"], network

    def seconds_for_a_step(along_x: int) -> float:
        parts = (along_x, ranks // along_x)
        box = side * math.prod(side / count + depth * min(count - 1, 2) for count in parts)
        halo = box - side**3 / ranks
        neighbours = math.prod(min(count, 3) for count in parts) - 1
        messages = neighbours * min(math.ceil(halo / CELLS_PER_MESSAGE), side)
        filling = halo * (measured["copy"] + measured["bytes"] / bandwidth)
        return box / measured["rate"] + (filling + messages * (latency + HANDLING)) / depth

    best = min(seconds_for_a_step(k) for k in range(1, ranks + 1) if ranks % k == 0)
    return side**3 / ranks / measured["rate"] / best


def predict(arguments: argparse.Namespace) -> None:
    alone, shared = measure(arguments, "whole", 1), measure(arguments, "rank", 1)
    cells, depth, rate = arguments.side**3, shared["depth"], alone["rate"] * 1e6
    halo = shared["cells"] - cells / 2
    # Whatever two ranks take beyond their boxes' steps is put down to the halos.
    extra = max(cells / (shared["rate"] * 1e6) - shared["cells"] / rate, 0)
    measured = {"rate": rate, "depth": depth, "bytes": shared["bytes"] / halo}
    measured["copy"] = extra * depth / halo
    print(
        f"Measured: {rate / 1e6:.0f} M/s a rank; halos {depth} deep, {measured['bytes']:.0f} bytes "
        f"and {measured['copy'] * 1e9:.0f} ns for each of their cells"
    )
    print(f"{'Predicted efficiency':44}" + "".join(f"{ranks:7}" for ranks in (8, 64, 512)))
    sides = {"1024³": lambda _: 1024, "256³ for each rank": lambda ranks: 256 * ranks ** (1 / 3)}
    for size, side in sides.items():
        for name, network in NETWORKS.items():
            found = (efficiency(side(ranks), ranks, measured, network) for ranks in (8, 64, 512))
            print(f"{size:22}{name:22}" + "".join(f"{each:7.0%}" for each in found))


def main() -> None:
    parts = {part.__name__: part for part in (split, mirrors, predict)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=list(parts), choices=parts)
    parser.add_argument("--precision", default="single", choices=("single", "double"))
    parser.add_argument("--side", type=int, default=256)
    parser.add_argument("--steps", type=int, default=192)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    parser.add_argument("--threads", type=int, help=argparse.SUPPRESS)
    parser.add_argument("--centred", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.worker:
        worker(arguments)
        return
    print(describe_machine())
    for name in arguments.only:
        parts[name](arguments)


if __name__ == "__main__":
    main()
