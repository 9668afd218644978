"""Noticing a scan that was measured in the other polarization than the one stated."""

import math
from collections.abc import Callable

import numpy as np

from thzrs.layers import STATUSES, Rows, Setup

# Nearer to the normal, the two polarizations give the same values.
_LEAST_ANGLE = math.radians(5)
# Misfits: the most that a right model has, and the most that one may have to be preferred.
_RIGHT, _PLAUSIBLE = 1.01, 1.15
# Two calibrations of a right model differ by up to 1.5 % in their misfits.
_BETTER = 1.04


def other_polarization(
    setup: Setup, found: Rows, fit_examples: Callable[[str], Rows]
) -> list[tuple[str, bool]]:
    """A note if the other one explains what this one leaves. A wrong polarization scales every
    echo nearly alike, so it biases the values while it adds only a little to the misfit."""
    if abs(setup.angle) < _LEAST_ANGLE or not _misfit(found) > _RIGHT:
        return []
    other = "TM" if setup.polarization == "TE" else "TE"
    stated, instead = (_misfit(fit_examples(name)) for name in (setup.polarization, other))
    if not instead < min(_PLAUSIBLE, stated / _BETTER):
        return []
    note = (
        f"The scan fits {other} better than the stated {setup.polarization}: the residual is "
        f"{instead:.2f} times the noise, against {stated:.2f}. With the wrong one the values are "
        "off by more than their errors. Check the polarization and the angle."
    )
    return [(note, True)]


def _misfit(found: Rows) -> float:
    """The median over the sample's pixels."""
    misfits = found.misfit[(found.status != STATUSES.index("bare")) & np.isfinite(found.misfit)]
    return float(np.median(misfits)) if misfits.size else math.nan
