"""Random heights, along a line or over a plane."""

import math

import numpy as np

from thzrs.base import Pair, Reals, checks, coordinates, formats
from thzrs.errors import InputError

_SAMPLES_PER_CORRELATION = 8


def random_heights(
    spans: dict[str, Pair], rms: float, correlation: float, seed: int, most: int, periodic: bool
) -> tuple[list[Reals], Reals]:
    """The positions along each axis, and heights there with a mean of zero.

    Those a distance d apart are correlated as exp(−d²/`correlation`²). There are up to `most`.
    """
    ranges = [coordinates.span(name, span) for name, span in spans.items()]
    rms, length = checks.non_negative("rms", rms), coordinates.size("correlation", correlation)
    steps = [max((high - low) / length * _SAMPLES_PER_CORRELATION, 16) for low, high in ranges]
    if math.prod(count + 1 for count in steps) >= most:
        raise InputError(
            f"A correlation length of {formats.length(length)} takes more than {most} "
            f"points over this range. Lengthen it, or narrow {' and '.join(sorted(spans))}."
        )
    axes = [np.linspace(*ends, math.ceil(n) + 1) for ends, n in zip(ranges, steps, strict=True)]
    reach = 4 * _SAMPLES_PER_CORRELATION
    generator = np.random.default_rng(checks.whole("seed", seed, 0))
    heights = generator.normal(size=[axis.size + 2 * reach for axis in axes])
    for k, axis in enumerate(axes):
        kernel = np.exp(-2 * (np.arange(-reach, reach + 1) * (axis[1] - axis[0]) / length) ** 2)
        if checks.instance("periodic", periodic, bool):
            heights = heights.take(np.arange(heights.shape[k]) % (axis.size - 1), k)
        heights = np.apply_along_axis(np.convolve, k, heights, kernel, "valid")
    return axes, rms * ((heights - heights.mean()) / (heights.std() or 1.0))
