"""Keeping a run's state in a file, and carrying on from it.

The file is the line `_SIGNATURE`; a line of JSON with `version`, `fingerprint` (of the simulation
and the precision), `seconds` (run so far) and `thzrs_version`; then the solver's own state, which
has a version and a checksum of its own.
"""

import contextlib
import json
import math
import time

from thzrs import _native
from thzrs.base import atomic, checks
from thzrs.errors import InputError, ThzrsWarning
from thzrs.fdtd import _running
from thzrs.fdtd._description import describe, fingerprint
from thzrs.fdtd._ranks import Ranks
from thzrs.fdtd._versions import format_version

# Version 3 is written only for a simulation that a reader of version 2 could not describe.
VERSION = 3
_SIGNATURE = b"thzrs checkpoint\n"
_MAX_HEADER = 4096
_START_AGAIN = "Give another path, or delete the file to start again."


class Checkpoint:
    """The checkpoint file of one run. A file that belongs to anything else is never touched.

    Of several ranks, only rank 0 opens it, so their machines need not share a disk.
    """

    def __init__(
        self, path: object, simulation: object, precision: str, ranks: Ranks | None = None
    ) -> None:
        _running.is_single(precision)
        self._path = checks.as_path(path, "checkpoint")
        self._fingerprint = fingerprint(simulation, precision)
        self._version = VERSION if format_version(describe(simulation, "simulation")) > 1 else 2
        self._offset = 0
        self._failed = False
        self.earlier_time = 0.0
        self._ranks, self._is_root = ranks, ranks is None or ranks.rank == 0
        if self._is_root:
            if self._path.exists():
                self._read_header()
            atomic.prepare_folder(self._path.resolve().parent)

    def complete(
        self, run: _native.Run, progress: bool | None, interval: float, began: float
    ) -> None:
        """Take the steps that are left, and write the state every `interval` seconds."""
        if self._root_says(self._offset > 0):
            try:
                run.restore(self._path if self._is_root else None, self._offset)
            except InputError as error:
                raise InputError(f"{self._path}: {error}") from None
        written = time.perf_counter()

        def write_if_due() -> None:
            nonlocal written
            if self._root_says(time.perf_counter() - written >= interval):
                self.write(run, time.perf_counter() - began)
                written = time.perf_counter()

        _running.complete(run, progress, write_if_due, min(interval, _running.TICK))

    def write(self, run: _native.Run, seconds: float) -> None:
        if not self._is_root:
            run.checkpoint(None)
            return
        header = {
            "version": self._version,
            "fingerprint": self._fingerprint,
            "seconds": seconds,
            "thzrs_version": _native.__version__,
        }
        collected = False
        try:
            with atomic.replacing(self._path) as draft:
                draft.write_bytes(_SIGNATURE + json.dumps(header).encode() + b"\n")
                collected = True
                run.checkpoint(draft)
        except OSError as error:
            if not collected and self._ranks is not None:
                run.checkpoint(None)  # the other ranks are waiting to send theirs
            # A full disk is no reason to throw away the run itself.
            if not self._failed:
                checks.warn(
                    f"The checkpoint {self._path} could not be written "
                    f"({error.strerror or error}). The run carries on, and will try again.",
                    ThzrsWarning,
                )
            self._failed = True

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self._path.resolve().unlink()

    def _root_says(self, answer: bool) -> bool:
        return answer if self._ranks is None else self._ranks.from_root(answer)

    def _read_header(self) -> None:
        if not self._path.is_file():
            raise InputError(f"checkpoint = {self._path} is not a file. Give the name of a file.")
        with self._path.open("rb") as file:
            signature, line = file.read(len(_SIGNATURE)), file.readline(_MAX_HEADER)
        if not signature:
            return  # made empty in advance, as temporary files are
        if signature != _SIGNATURE:
            raise InputError(
                f"{self._path} exists and is not a checkpoint, so it is left as it is. "
                "Give another path."
            )
        damaged = InputError(f"The checkpoint {self._path} is damaged. {_START_AGAIN}")
        try:
            header = json.loads(line)
            newer = header["version"] > VERSION
            found, seconds = (None, 0) if newer else (header["fingerprint"], header["seconds"])
            if not 0 <= seconds < math.inf:
                raise ValueError
        except (ValueError, TypeError, KeyError, RecursionError):
            raise damaged from None
        if newer:
            raise InputError(
                f"The checkpoint {self._path} is from a newer thzrs: its format has the version "
                f"{header['version']}, and this one reads {VERSION}. Upgrade thzrs."
            )
        if found != self._fingerprint:
            raise InputError(
                f"The checkpoint {self._path} is of another simulation or precision. {_START_AGAIN}"
            )
        self._offset, self.earlier_time = len(signature) + len(line), seconds
