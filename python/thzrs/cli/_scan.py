"""Simulate an image, by stepping a beam across a scene.

Runs a scenario at each position in its [scan] table. That gives a B-scan, or
with a range of z a C-scan. thzrs map takes the scan.thz that is written.

examples:
  # a B-scan of a tumour in 2-D; then a C-scan of one in 3-D
  thzrs scan --example scan --out bscan --precision single
  thzrs scan --example cscan --out cscan --precision single

  # a long scan, which the same command carries on after a stop
  thzrs scan scenario.toml --out image --store runs
"""

import argparse
import math
import time
from typing import Any

from thzrs.base import formats, prepare_folder
from thzrs.cli import _running
from thzrs.cli._running import line
from thzrs.errors import InputError
from thzrs.imaging import BScan, bscan, cscan, raster_runs, scan_runs
from thzrs.report import write_raster, write_scan
from thzrs.scenario import read_whole_scenario
from thzrs.sweeps import SweepError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _running.add_arguments(parser)
    parser.add_argument(
        "--store",
        metavar="DIR",
        help="keep each finished position here, so that the same command runs only the rest",
    )


def run(arguments: argparse.Namespace) -> None:
    file, folder = _running.paths(arguments)
    scenario = read_whole_scenario(file)
    simulation, table, precision = scenario.simulation, scenario.scan, arguments.precision
    if table is None:
        raise InputError(f"{file} has no [scan] table. Add one, as in: thzrs example scan")
    try:
        if table.z is None:
            runs = scan_runs(simulation, table.positions, table.width).values()
        else:
            runs = raster_runs(
                simulation, table.positions, table.z, table.width
            ).simulations.values()
    except InputError as error:
        raise InputError(f"{file}: scan: {error}") from None
    largest = max(
        (run.plan(precision=precision) for run in runs), key=lambda plan: math.prod(plan.shape)
    )
    prepare_folder(folder)

    first, last = (formats.length(table.positions[k]) for k in (0, -1))
    if table.z is None:
        line("Scan", f"{len(runs)} positions from {first} to {last}, each with:")
    else:
        line(
            "Scan",
            f"{len(table.positions)} x {len(table.z)} pixels from {len(runs)} runs, each with:",
        )
    _running.print_plan(largest, precision)
    began = time.perf_counter()
    options: dict[str, Any] = {
        "width": table.width,
        "store": arguments.store,
        "precision": precision,
        "threads": arguments.threads,
    }
    try:
        scan = (
            bscan(simulation, table.positions, **options)
            if table.z is None
            else cscan(simulation, table.positions, table.z, **options)
        )
    except SweepError as error:
        name, cause = next(iter(error.failures.items()))
        if not isinstance(cause, ValueError):
            raise cause from None
        count = f"{len(error.failures)} of {len(runs)} runs failed"
        raise InputError(f"{file}: {count}, first at {name}. {cause}") from None
    line("Took", f"{time.perf_counter() - began:.3g} s")
    if isinstance(scan, BScan):
        names = write_scan(folder, simulation, scan, table.gate)
    else:
        names = write_raster(folder, simulation, scan, table.gate)
    line("Wrote", f"{', '.join(names)} in {folder}")
