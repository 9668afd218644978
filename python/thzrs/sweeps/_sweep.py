"""Running many simulations."""

import contextlib
import dataclasses
import itertools
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar, overload

from thzrs.base import checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fdtd import Result, Simulation, is_single, shows_bar, thread_count
from thzrs.sweeps._dispatch import as_executor, run_all
from thzrs.sweeps._store import Store

MAX_RUNS = 1_000_000
_LISTED = 10
_FIGURE = re.compile(r"[0-9]+(\.[0-9]+)?")
_BAR = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} runs, {elapsed} gone, {remaining} left"
_Name = TypeVar("_Name")


class SweepError(RuntimeError):
    """Some runs of a sweep failed. All the others were finished.

    Attributes
    ----------
    results
        What the sweep would have returned, with None for each run that failed.
    failures
        The error of each run that failed, by its name or its place in the list.
    """

    results: list[Result | None] | dict[Any, Result | None]
    failures: dict[Any, BaseException]


@overload
def sweep(  # type: ignore[overload-overlap]
    simulations: Mapping[_Name, Simulation],
    *,
    executor: object = None,
    store: str | os.PathLike[str] | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> dict[_Name, Result]: ...
@overload
def sweep(
    simulations: Iterable[Simulation],
    *,
    executor: object = None,
    store: str | os.PathLike[str] | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> list[Result]: ...
def sweep(
    simulations: Mapping[_Name, Simulation] | Iterable[Simulation],
    *,
    executor: object = None,
    store: str | os.PathLike[str] | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> Any:
    """Run many simulations. A list gives a list of results in order, and a mapping a dict.

    Parameters
    ----------
    executor
        Any `concurrent.futures` executor, or a Dask `Client`. It is left open. By default the
        runs share this machine's cores.
    store
        A folder in which each result is kept as soon as it arrives. Whatever is already there is
        read and not run again.
    precision
        "double" or "single", as for `Simulation.run`.
    threads
        With no executor, the threads of all runs together: by default, one for each core. With
        one, the threads of each run: by default 1, since the executor fills the cores.
    progress
        Whether to show a progress bar: by default, on a terminal.

    Raises
    ------
    SweepError
        If a run fails, once every other has finished. It holds their results.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> wave = tz.PlaneWave(tz.GaussianPulse.covering(0.2 * THz, 2 * THz))
    >>> runs = {n: tz.Simulation(tz.Stack([], backing=tz.Debye(n**2)), wave) for n in (2, 3)}
    >>> for n, result in tz.sweep(runs).items():
    ...     print(n, f"{abs(result.response(1 * THz).r):.2f}")
    2 0.33
    3 0.50
    """
    names, runs = _listed(simulations)
    pool, threads = as_executor(executor), thread_count(threads)
    is_single(precision)
    for simulation in runs:
        simulation._warn_outside_bands()

    kept = None if store is None else Store(store, precision)
    results = [None if kept is None else kept.find(simulation) for simulation in runs]
    missing = {k: runs[k] for k, result in enumerate(results) if result is None}
    if kept is not None and missing:
        kept.prepare()
    errors: dict[int, BaseException] = {}
    with (
        _counter(len(runs), len(runs) - len(missing), progress) as count,
        contextlib.closing(run_all(missing, pool, threads, precision)) as outcomes,
    ):
        for k, outcome in outcomes:
            if isinstance(outcome, BaseException):
                errors[k] = outcome
            else:
                # Another process sends back a copy of the simulation, label images and all.
                result = results[k] = dataclasses.replace(outcome, simulation=runs[k])
                if kept is not None:
                    kept.keep(result)
            count()

    if kept is not None:
        kept.report()
    _pass_on_warnings(names, results)
    given = dict(zip(names, results, strict=True)) if isinstance(simulations, Mapping) else results
    if errors:
        failures = {names[k]: errors[k] for k in sorted(errors)}
        error = SweepError(_failure_message(failures, len(runs)))
        error.results, error.failures = given, failures
        raise error from errors[min(errors)]
    return given


def _listed(simulations: object) -> tuple[Sequence[Any], list[Simulation]]:
    """The names, or else the places, and the simulations."""
    if not isinstance(simulations, Iterable) or isinstance(simulations, str):
        raise InputError(
            f"simulations must be a list of Simulation or a mapping of names to them, not "
            f"{formats.brief(simulations)}. For a single one, call its run()."
        )
    named = isinstance(simulations, Mapping)
    values = simulations.values() if isinstance(simulations, Mapping) else simulations
    runs: list[Simulation] = []
    names = iter(simulations) if named else itertools.count()
    listed = []
    for name, value in zip(names, values, strict=False):
        if len(runs) == MAX_RUNS:
            raise InputError(f"A sweep holds at most {MAX_RUNS} runs. Divide it into several.")
        remedy = "Write Simulation(structure, source)."
        runs.append(checks.instance(f"simulations[{name!r}]", value, Simulation, remedy))
        listed.append(name)
    return listed, runs


@contextlib.contextmanager
def _counter(total: int, done: int, progress: bool | None) -> Iterator[Callable[[], object]]:
    if not shows_bar(progress) or done == total:
        yield lambda: None
        return

    from tqdm import tqdm

    with tqdm(total=total, initial=done, bar_format=_BAR, leave=False, smoothing=0) as bar:
        yield bar.update


def _pass_on_warnings(names: Sequence[Any], results: Sequence[Result | None]) -> None:
    """Give each kind of warning once, with the runs that it concerns.

    Those whose figures agree to one digit are of one kind, or a scan would give one a pixel.
    """
    kinds: dict[str, dict[Any, str]] = {}
    for name, result in zip(names, results, strict=True):
        for message in () if result is None else result.warnings:
            rounded = _FIGURE.sub(lambda figure: f"{float(figure[0]):.0e}", message)
            kinds.setdefault(rounded, {}).setdefault(name, message)
    for messages in kinds.values():
        (first, message), *others = messages.items()
        more = f" and {len(others)} more" if others else ""
        differ = any(other != message for _, other in others)
        note = " The other runs' figures are close to these." if differ else ""
        checks.warn(f"Run {first!r}{more}: {message}{note}", AccuracyWarning)


def _failure_message(failures: Mapping[Any, BaseException], total: int) -> str:
    lines = [
        f"{len(failures)} of {total} runs failed. This error's `results` holds the others, and "
        "its `failures` each cause."
    ]
    for name, error in itertools.islice(failures.items(), _LISTED):
        lines.append(f"  Run {name!r}: {type(error).__name__}: {error}")
    if len(failures) > _LISTED:
        lines.append(f"  ... and {len(failures) - _LISTED} more.")
    return "\n".join(lines)
