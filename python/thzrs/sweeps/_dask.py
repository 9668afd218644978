"""A Dask client as an executor whose futures always end.

Dask's own leaves a future waiting for ever if its result cannot be fetched or the client closes.
A task or a result that one side cannot unpickle also breaks Dask's connections, so both travel
as plain bytes.
"""

import contextlib
import pickle
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any

from thzrs.base import checks
from thzrs.errors import InputError, ThzrsWarning

# The seconds allowed for each attempt to fetch a result.
_FETCHING = (10, 60, 600)
# The seconds between looks at whether the cluster has a worker.
PATIENCE = 60.0


@dataclass(frozen=True)
class _Call:
    """What is unpickled as the value of `function(*arguments)`."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class DaskExecutor:
    """`options` are for `Client.submit`."""

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        if client.asynchronous:
            raise InputError("A sweep cannot wait on this Client. Make it without asynchronous=.")
        self.client, self._options = client, options
        self._next_look = time.monotonic() + PATIENCE

    @property
    def closed(self) -> bool:
        return self.client.status in ("closing", "closed")

    def submit(self, work: Callable[[], Any]) -> "_Future":
        task = pickle.dumps(_Call(pickle.dumps, (_Call(work),)))
        key = f"simulate-{uuid.uuid4().hex}"
        return _Future(self, self.client.submit(pickle.loads, task, key=key, **self._options))

    def warn_if_idle(self) -> None:
        """Say once that no worker has come. Those of a job may still be in its queue."""
        if time.monotonic() < self._next_look:
            return
        self._next_look, workers = time.monotonic() + PATIENCE, None
        with contextlib.suppress(Exception):
            workers = self.client.nthreads(callback_timeout=_FETCHING[0])
        if workers == {}:
            self._next_look = float("inf")
            message = "The Dask cluster has no worker, so the sweep waits. Start one, or interrupt."
            checks.warn(message, ThzrsWarning)


@dataclass(frozen=True, eq=False)
class _Future:
    executor: DaskExecutor
    future: Any

    def add_done_callback(self, callback: Callable[["_Future"], object]) -> None:
        self.future.add_done_callback(lambda _: callback(self))

    def cancel(self) -> None:
        # Dask forgets a task that nobody wants. Its own `cancel` waits for the scheduler.
        self.future.release()

    def result(self) -> Any:
        packed = self._fetched()
        self.future.release()
        try:
            return pickle.loads(packed)
        except Exception as error:
            raise RuntimeError(
                f"The worker's result cannot be read here ({error!r}). Install the same versions "
                "of thzrs and NumPy on every machine."
            ) from error

    def _fetched(self) -> Any:
        for seconds in _FETCHING:
            if self.executor.closed or self.future.cancelled():
                raise CancelledError("Dask cancelled it, or the client was closed or cut off.")
            try:
                return self.future.result(timeout=seconds)
            except TimeoutError:
                continue
        raise TimeoutError("The result did not arrive from its worker. Check the network.")
