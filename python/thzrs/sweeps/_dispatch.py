"""Handing runs to an executor, and collecting them as they end."""

import functools
import queue
import threading
from collections.abc import Generator, Mapping
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any

from thzrs.base import formats
from thzrs.errors import InputError
from thzrs.fdtd import TICK, Result, Simulation
from thzrs.sweeps import _machine
from thzrs.sweeps._dask import DaskExecutor

Outcomes = Generator[tuple[int, Result | BaseException], None, None]
Pool = Executor | DaskExecutor


def as_executor(executor: Any) -> Pool | None:
    """The argument `executor`, with a Dask client turned into one."""
    if executor is None:
        return None
    if not isinstance(executor, type):
        if hasattr(executor, "get_executor"):
            return DaskExecutor(executor, {})
        if hasattr(getattr(executor, "_client", None), "get_executor"):
            # What `Client.get_executor` gave.
            return DaskExecutor(executor._client, getattr(executor, "_kwargs", {}))
        if callable(getattr(executor, "submit", None)):
            usable: Executor = executor
            return usable
    raise InputError(
        f"executor must be a concurrent.futures executor or a Dask Client, not "
        f"{formats.brief(executor)}. Leave it out to use this machine's cores."
    )


def run_all(
    simulations: Mapping[int, Simulation],
    executor: Pool | None,
    threads: int | None,
    precision: str,
) -> Outcomes:
    """Each key with its result or its error. Closing the generator cancels what is left."""
    if executor is not None:
        yield from _run_on(executor, simulations, threads or 1, precision)
    elif simulations:
        largest = max(each.plan(precision=precision).memory for each in simulations.values())
        at_once, each = _machine.share(threads or _machine.cores(), len(simulations), largest)
        pool = ThreadPoolExecutor(at_once, thread_name_prefix="thzrs-sweep")
        try:
            yield from _run_on(pool, simulations, each, precision)
        finally:
            # A run that is being set up cannot be stopped yet, and Ctrl-C must not wait for it.
            pool.shutdown(wait=False, cancel_futures=True)


def _run_on(
    executor: Pool, simulations: Mapping[int, Simulation], threads: int, precision: str
) -> Outcomes:
    stop = threading.Event()
    # Signals reach only the main thread, so other threads are told. An event cannot be pickled.
    shared = stop if isinstance(executor, ThreadPoolExecutor) else None
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    waiting: dict[Any, int] = {}
    try:
        for key, simulation in simulations.items():
            try:
                future = executor.submit(
                    functools.partial(simulate, simulation, threads, precision, shared)
                )
            except Exception as error:
                yield key, error
                continue
            waiting[future] = key
            future.add_done_callback(ended.put)
        while waiting:
            # On Windows a wait with no timeout is deaf to Ctrl-C.
            try:
                future = ended.get(timeout=TICK)
            except queue.Empty:
                if isinstance(executor, DaskExecutor):
                    if executor.closed:
                        yield from ((key, _outcome(future)) for future, key in waiting.items())
                        return
                    executor.warn_if_idle()
            else:
                yield waiting.pop(future), _outcome(future)
    finally:
        stop.set()
        for future in waiting:
            future.cancel()


def _outcome(future: Any) -> Result | BaseException:
    try:
        outcome: Result | BaseException = future.result()
    except CancelledError as error:
        outcome = error if error.args else CancelledError("The executor cancelled it.")
    except BaseException as error:
        # Ctrl-C in this process is no failure of the run.
        if not isinstance(error, Exception) and not _failed_with(future, error):
            raise
        outcome = error
    return outcome


def _failed_with(future: Any, error: BaseException) -> bool:
    return isinstance(future, Future) and future.exception() is error


def simulate(
    simulation: Simulation, threads: int, precision: str, stop: threading.Event | None
) -> Result:
    """What a worker does. Its name shows in a cluster's logs."""

    def heed() -> None:
        if stop is not None and stop.is_set():
            raise CancelledError

    heed()
    return simulation._run_quietly(threads, precision, None if stop is None else heed)
