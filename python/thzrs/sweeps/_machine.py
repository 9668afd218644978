"""How a sweep shares out this machine."""

from thzrs import _native

# Runs go side by side only while they fit in this many bytes. Larger ones use many threads well.
_SHARED_MEMORY = 2e9


def cores() -> int:
    return _native.machine()[0]


def memory() -> float:
    """The bytes that are free for this process."""
    return _native.machine()[1]


def share(threads: int, runs: int, largest: float) -> tuple[int, int]:
    """How many runs of up to `largest` bytes go at once, and the threads that each one gets."""
    fitting = int(min(_SHARED_MEMORY, memory() / 4) // max(largest, 1.0))
    at_once = max(min(threads, runs, fitting), 1)
    return at_once, threads // at_once
