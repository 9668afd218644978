"""Run a scenario, and write its results as pictures and tables."""

import argparse

from thzrs.archive import save
from thzrs.base import checks, formats, prepare_folder
from thzrs.cli import _running
from thzrs.cli._running import line
from thzrs.errors import InputError, ThzrsWarning
from thzrs.fdtd import Current, Result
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


def run(arguments: argparse.Namespace) -> None:
    file, folder = _running.paths(arguments)
    scenario = read_whole_scenario(file)
    simulation, precision = scenario.simulation, arguments.precision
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
    plan = simulation.plan(precision=precision)
    prepare_folder(folder)

    _running.print_plan(plan, precision)
    result = simulation.run(
        threads=arguments.threads, precision=precision, checkpoint=arguments.checkpoint
    )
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
