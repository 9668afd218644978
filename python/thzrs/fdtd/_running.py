"""Starting a native run and seeing it through."""

import math
import sys
from collections.abc import Callable

from thzrs import _native
from thzrs.base import checks, formats
from thzrs.errors import InputError
from thzrs.fdtd._ranks import Ranks

_MAX_THREADS = 1024
# The seconds in a slice of a run that is being watched.
TICK = 0.1
_BAR = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} steps, {elapsed} gone, {remaining} left"


def is_single(precision: object) -> bool:
    if not isinstance(precision, str) or precision not in ("double", "single"):
        raise InputError(
            f"precision = {formats.brief(precision)} is not known. Use 'double' or 'single'."
        )
    return precision == "single"


def thread_count(threads: object) -> int | None:
    return None if threads is None else min(checks.whole("threads", threads, 1), _MAX_THREADS)


def shows_bar(progress: bool | None) -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() if progress is None else bool(progress))


def start(
    simulation: _native.Simulation,
    threads: int | None,
    precision: str,
    mirrors: bool = True,
    ranks: Ranks | None = None,
) -> _native.Run:
    count, single = thread_count(threads), is_single(precision)
    return _native.Run(simulation, count, single, math.inf, mirrors=mirrors, ranks=ranks)


def complete(
    run: _native.Run,
    progress: bool | None,
    between: Callable[[], None] | None = None,
    tick: float = TICK,
) -> None:
    """Take every step. `between` is called every `tick` seconds, and may raise to end the run."""

    def advance(seconds: float) -> tuple[int, int, bool]:
        step, expected, over = run.advance(seconds)
        if between is not None and not over:
            between()
        return step, expected, over

    if not shows_bar(progress):
        while not advance(math.inf if between is None else tick)[2]:
            pass
        return

    from tqdm import tqdm

    step, expected, over = advance(0.0)
    with tqdm(total=expected, initial=step, bar_format=_BAR, leave=False, smoothing=0.02) as bar:
        while not over:
            step, bar.total, over = advance(tick)
            bar.update(step - bar.n)
