"""Finding the other processes, when mpiexec or srun has started several."""

import contextlib
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from thzrs.errors import InputError
from thzrs.fdtd import is_shared


class ReportedElsewhereError(Exception):
    """The command has failed on every rank, and rank 0 says why."""


def _number(*names: str) -> int | None:
    values = (os.environ.get(name, "") for name in names)
    return next((int(value) for value in values if value.isdecimal()), None)


def _launched() -> tuple[int, int]:
    """This process's rank and the number of ranks, as Open MPI, MPICH and SLURM announce them."""
    size = _number("OMPI_COMM_WORLD_SIZE", "PMI_SIZE")
    if size is None and "PMIX_RANK" in os.environ:
        size = _number("SLURM_STEP_NUM_TASKS")
    return _number("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK") or 0, size or 1


def _communicator(size: int) -> Any:
    remedy = "To run each process by itself, add --alone."
    # Ctrl-C would leave MPI half started, with no way to end the other ranks.
    pressed: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"{size} processes were started, and they need mpi4py to share one grid ({error}). "
            f"Install it with: pip install 'thzrs[mpi]'. {remedy}"
        ) from None
    finally:
        signal.signal(signal.SIGINT, usual)
    if pressed:
        raise KeyboardInterrupt
    if MPI.COMM_WORLD.Get_size() != size:
        raise InputError(
            f"{size} processes were started, but MPI sees {MPI.COMM_WORLD.Get_size()}. Use the "
            f"mpiexec of the MPI that mpi4py loads, which is {MPI.get_vendor()[0]}. {remedy}"
        )
    return MPI.COMM_WORLD


@contextlib.contextmanager
def world(*, alone: bool) -> Iterator[Any]:
    """The communicator of all the processes, or None if there is only this one.

    Rank 0 reports a failure that all have had, and gives the job its exit status. The others end
    quietly, since mpiexec would kill rank 0 on seeing them fail. After a failure that the others
    have not heard of, this process ends the job as it exits.
    """
    rank, size = _launched()
    if alone or size == 1:
        yield None
        return
    with warnings.catch_warnings():
        if rank > 0:
            warnings.simplefilter("ignore")
        try:
            yield _communicator(size)
        except BaseException as error:
            mpi = sys.modules.get("mpi4py.MPI")
            if mpi is not None and mpi.COMM_WORLD.Get_size() > 1 and not is_shared(error):
                from mpi4py.run import set_abort_status

                set_abort_status(error)
            elif rank > 0:
                raise ReportedElsewhereError from None
            raise
