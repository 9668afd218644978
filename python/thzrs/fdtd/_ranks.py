"""The MPI ranks that share one run: moving their bytes, and ending them all if one fails.

No call here waits inside MPI for something that another rank might never do. Each wait is a loop
that also looks for Ctrl-C, and for the notice that a failed rank sends to all the others.
"""

import contextlib
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from thzrs.base import formats
from thzrs.errors import DivergenceError, InputError

_T = TypeVar("_T")
_Bytes = NDArray[np.uint8]

# The tags of a message's last piece, of any piece before that, and of the notice of a failure.
_LAST, _MORE, _FAILED = range(3)
# MPI counts a message's bytes in 32 bits.
_PIECE = 1 << 30
# The seconds for which a wait only yields its core, and its longest sleep after that.
_SPIN, _NAP = 2e-3, 2e-3
_RELAYED = (KeyboardInterrupt, InputError, DivergenceError, MemoryError, OSError)
_INTERRUPTED = 130
_SHARED = "_raised_on_every_rank"


class _EndedError(Exception):
    """Another rank has failed."""


def _until(done: Callable[[], object]) -> None:
    began = time.perf_counter()
    while not done():
        waited = time.perf_counter() - began
        if waited < _SPIN and hasattr(os, "sched_yield"):
            os.sched_yield()
        else:
            time.sleep(min(0.02 * waited, _NAP))


class Ranks:
    """A private copy of a communicator. Only the thread that made it may use it."""

    def __init__(self, comm: Any) -> None:
        from mpi4py import MPI

        self._mpi, self._world = MPI, comm
        self.rank: int = comm.Get_rank()
        self.size: int = comm.Get_size()
        self.on_machine = 1
        self._interrupted = False
        self._sending: list[Any] = []

    def exchange(self, messages: Sequence[tuple[int, _Bytes]], sources: list[int]) -> list[_Bytes]:
        """Send each message to its rank, and receive one from each of the sources."""
        for rank, message in messages:
            for start in range(0, max(message.size, 1), _PIECE):
                tag = _MORE if start + _PIECE < message.size else _LAST
                self._sending.append(self._comm.Issend(message[start : start + _PIECE], rank, tag))
        pieces: dict[int, list[_Bytes]] = {source: [] for source in sources}
        awaited = list(sources)

        def done() -> bool:
            for source in awaited.copy():
                if (found := self._receive(source)) is not None:
                    tag, piece = found
                    if tag == _FAILED:
                        raise _EndedError
                    pieces[source].append(piece)
                    if tag == _LAST:
                        awaited.remove(source)
            if self._all_sent() and not awaited:
                return True
            self.check()
            return False

        _until(done)
        return [each[0] if len(each) == 1 else np.concatenate(each) for each in pieces.values()]

    def from_root(self, value: _T) -> _T:
        """Rank 0's value, on every rank."""
        if self.rank == 0:
            message = np.frombuffer(pickle.dumps(value), np.uint8)
        else:
            [message] = self.exchange([], [(self.rank - 1) // 2])
            value = pickle.loads(message.tobytes())
        children = range(2 * self.rank + 1, min(2 * self.rank + 3, self.size))
        self.exchange([(child, message) for child in children], [])
        return value

    def check(self) -> None:
        """Raise if this rank was interrupted, or if another has failed."""
        if self._interrupted:
            raise KeyboardInterrupt
        if self._comm.Iprobe(tag=_FAILED):
            raise _EndedError

    def _receive(self, source: int) -> tuple[int, _Bytes] | None:
        status = self._mpi.Status()
        if (message := self._comm.Improbe(source, status=status)) is None:
            return None
        piece = np.empty(status.Get_count(), np.uint8)
        message.Recv(piece)
        return status.Get_tag(), piece

    def _all_sent(self) -> bool:
        if self._mpi.Request.Testall(self._sending):
            self._sending.clear()
        return not self._sending

    def _interrupt(self, *_: object) -> None:
        """The first Ctrl-C waits for a moment between messages. The second ends the job."""
        if self._interrupted:
            self._world.Abort(_INTERRUPTED)
        self._interrupted = True

    def _join(self) -> None:
        self._comm, request = self._world.Idup()
        _until(request.Test)
        machine = self._comm.Split_type(self._mpi.COMM_TYPE_SHARED)
        self.on_machine = machine.Get_size()
        machine.Free()

    def _leave(self, error: BaseException | None) -> BaseException | None:
        """Wait for all the ranks, and give the error of the first that failed.

        A synchronous send is over only once it is received. So when each rank has seen the end of
        its own and has said so, nothing is in flight (Hoefler, Siebert and Lumsdaine's consensus).
        """
        if error is not None:
            others = (rank for rank in range(self.size) if rank != self.rank)
            self._sending += [self._comm.Issend(b"", rank, _FAILED) for rank in others]

        def draining(done: Callable[[], object]) -> object:
            self._receive(self._mpi.ANY_SOURCE)
            return done()

        _until(lambda: draining(self._all_sent))
        barrier = self._comm.Ibarrier()
        _until(lambda: draining(barrier.Test))
        if error is None and self._interrupted:
            error = KeyboardInterrupt()
        reports = self._comm.allgather(None if error is None else _report(error))
        self._comm.Free()
        first = next((rank for rank, report in enumerate(reports) if report), None)
        if first is None or first == self.rank or reports[first] == reports[self.rank]:
            return error
        kind, message = reports[first]
        return (*_RELAYED, RuntimeError)[kind](f"On rank {first}: {message}")


def _report(error: BaseException) -> tuple[int, str]:
    for number, kind in enumerate(_RELAYED):
        if isinstance(error, kind):
            return number, str(error) or kind.__name__
    return len(_RELAYED), f"{type(error).__name__}: {error}"


@contextlib.contextmanager
def together(comm: object) -> Iterator[Ranks | None]:
    """A block that every rank of a communicator enters. If it fails on one, it raises on all.

    It gives None if there is no communicator, or only one rank.
    """
    if comm is None or _checked(comm).Get_size() == 1:
        yield None
        return
    ranks = Ranks(comm)
    with _ctrl_c_calls(ranks._interrupt):
        ranks._join()
        error: BaseException | None = None
        try:
            yield ranks
        except _EndedError:
            pass
        except BaseException as own:
            error = own
        if (error := ranks._leave(error)) is not None:
            setattr(error, _SHARED, True)
            raise error


def is_shared(error: BaseException) -> bool:
    """Whether `together` raised it, so that every rank has failed."""
    return hasattr(error, _SHARED)


def _checked(comm: Any) -> Any:
    # Whoever holds a communicator has imported this.
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
        raise InputError(
            f"comm = {formats.brief(comm)} is not a communicator that this process belongs to. "
            "Write `from mpi4py import MPI` and comm=MPI.COMM_WORLD, or leave it out."
        )
    return comm


@contextlib.contextmanager
def _ctrl_c_calls(handler: Callable[..., None]) -> Iterator[None]:
    """Unless the caller has a handler of its own, or this thread gets no signals."""
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not (usual and threading.current_thread() is threading.main_thread()):
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
