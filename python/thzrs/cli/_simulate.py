"""Simulate a pulse in one, two or three dimensions.

Runs a scenario, which is a TOML file that describes the sample and the source,
and writes pictures and tables of the result.

examples:
  # water behind a window; a beam, in 2-D; a round tumour, in 3-D
  thzrs simulate --example window --out results
  thzrs simulate --example beam --out results
  thzrs simulate --example sphere --out results --precision single

  # a scenario of your own: copy an example, edit it, and run it
  thzrs example window > scenario.toml
  thzrs simulate scenario.toml --out results
"""

import argparse
from pathlib import Path

from thzrs.archive import save
from thzrs.base import checks, formats, prepare_folder
from thzrs.cli import _launcher, _running
from thzrs.cli._running import line
from thzrs.errors import InputError, ThzrsWarning
from thzrs.fdtd import Current, Result, Simulation, together
from thzrs.report import Comparison, compare, write_pictures, write_tables, write_volumes
from thzrs.scenario import read_whole_scenario

_RESULT = "result.h5"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _running.add_arguments(parser)
    parser.add_argument(
        "--checkpoint",
        metavar="FILE",
        help="keep the run's state here, so that the same command carries on after a stop",
    )
    parser.add_argument(
        "--no-mirrors",
        action="store_true",
        help="step the whole grid, even if the scene and the source are symmetric",
    )
    parser.add_argument(
        "--alone",
        action="store_true",
        help="under mpiexec or srun, do not share the grid with the other processes",
    )


def _read(file: Path) -> Simulation:
    scenario = read_whole_scenario(file)
    simulation = scenario.simulation
    if isinstance(simulation.source, Current) and not simulation.monitors:
        raise InputError(
            f"{file}: A line source with no monitor records nothing. Add a probe or snapshots, "
            "as in: thzrs example line"
        )
    if scenario.scan is not None:
        checks.warn(
            "This is one run, at the beam's own focus. For the [scan], use: thzrs scan",
            ThzrsWarning,
        )
    return simulation


def run(arguments: argparse.Namespace) -> None:
    with _launcher.world(alone=arguments.alone) as comm:
        with together(comm) as ranks:
            file, folder = _running.paths(arguments)
            simulation = _read(file)
            plan = simulation.plan(precision=arguments.precision)
            if ranks is None or ranks.rank == 0:
                prepare_folder(folder)
                _running.print_plan(plan, arguments.precision)
            if ranks is not None and ranks.rank == 0:
                line("Ranks", f"{ranks.size}, which share the grid")
        result = simulation.run(
            threads=arguments.threads,
            precision=arguments.precision,
            checkpoint=arguments.checkpoint,
            mirrors=not arguments.no_mirrors,
            comm=comm,
        )
    if result is not None:
        _write(result, folder)


def _write(result: Result, folder: Path) -> None:
    save(result, folder / _RESULT)  # first, so that no later failure costs the run
    _print_speed(result)
    comparison = compare(result)
    if comparison is not None and comparison.exact is not None:
        _print_errors(comparison)
    written = write_tables(folder, result, comparison) + write_pictures(folder, result, comparison)
    written += write_volumes(folder, result)
    line("Wrote", f"{', '.join([_RESULT, *written])} in {folder}")


def _print_speed(result: Result) -> None:
    rate = result.cells * result.steps / result.wall_time / 1e6
    line(
        "Speed",
        f"{rate:.0f} million cell updates a second: {result.steps} steps "
        f"in {result.wall_time:.3g} s, set-up included",
    )


def _print_errors(comparison: Comparison) -> None:
    line("Error", "against the exact transfer-matrix answer")
    line("", f"reflected pulse: {comparison.pulse_error():.2e} of the incident peak")
    for (low, high), error in comparison.r_errors().items():
        line("", f"|r - r_exact|:   {error:.2e} at most, from {formats.band(low, high)}")
