"""Running a program and measuring it, on Linux or macOS."""

import json
import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from thzrs import _native

CELLS = 4000 * 2667
HEADING = f"{'':38} {'M/s':>7} {'vs Meep':>8} {'set-up':>9} {'memory':>9}"


@dataclass(frozen=True)
class Measurement:
    rate: float
    """Millions of cell updates a second."""
    setup: float
    """Seconds."""
    memory: float
    """Peak resident megabytes, summed over the processes."""

    @classmethod
    def from_json(cls, command: Sequence[object], **environment: str) -> Self:
        """From a program that prints the three figures on one line."""
        lines = output_of(command, **environment).splitlines()
        return cls(**json.loads(next(line for line in lines if line.startswith('{"rate"'))))


def output_of(command: Sequence[object], **environment: str) -> str:
    words = [str(word) for word in command]
    options = {"env": os.environ | environment, "capture_output": True, "text": True}
    return subprocess.run(words, check=True, **options).stdout


def peak_megabytes() -> float:
    """Of this process."""
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would also count the parent, up to the exec
        return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def bandwidth(threads: int) -> float:
    """Bytes read and written a second, by an update in place of arrays that no cache holds."""
    arrays = [np.ones(25_000_000) for _ in range(threads)]
    best = float("inf")
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(8):
            began = time.perf_counter()
            list(pool.map(lambda array: np.add(array, 1.0, out=array), arrays))
            best = min(best, time.perf_counter() - began)
    return 2 * sum(array.nbytes for array in arrays) / best


def describe_machine() -> str:
    name = platform.processor() or platform.machine()
    if sys.platform == "linux":
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        name = next((line.split(":")[1].strip() for line in lines if "model name" in line), name)
    return f"{name}, {os.cpu_count()} cores, {_native.instruction_set()}"


def show(name: str, found: Measurement | str, baseline: Measurement | str) -> None:
    if isinstance(found, str):
        print(f"{name:38} missing: {found}", flush=True)
        return
    ratio = "" if isinstance(baseline, str) else f"{found.rate / baseline.rate:.1f}×"
    figures = f"{found.rate:7.0f} {ratio:>8} {found.setup:7.2f} s {found.memory:6.0f} MB"
    print(f"{name:38} {figures}", flush=True)
