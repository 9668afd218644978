"""Noticing a scan that was not measured as it is stated to be."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thzrs.base import formats
from thzrs.layers import STATUSES, Rows, Setup
from thzrs.signals import Trace

# Nearer to the normal, the two polarizations give the same values.
_LEAST_ANGLE = math.radians(5)
# What is tried in the place of normal incidence, which is also what a forgotten angle gives.
_USUAL_ANGLE = math.radians(25)
# Misfits: the most that a right model has, and the most that one may have to be preferred.
_RIGHT, _PLAUSIBLE = 1.01, 1.15
# Two calibrations of a right model differ by up to 1.5 % in their misfits.
_BETTER = 1.04
# What fits this much better is named even if it is not right itself.
_FAR_BETTER = 1.3
# A time step that is off by this share moves a margin by about 0.4 µm.
_STEP_TOLERANCE = 2e-4


def other_incidence(
    setup: Setup, found: Rows, fit_examples: Callable[[Setup], Rows]
) -> list[tuple[str, bool]]:
    """A note if another polarization or angle explains what the stated one leaves. A wrong one
    scales every echo nearly alike, so it biases the values and adds only a little to the misfit."""
    misfit = _misfit(found)
    if abs(setup.angle) >= _LEAST_ANGLE and misfit > _RIGHT:
        other = "TM" if setup.polarization == "TE" else "TE"
        own = f"the stated {setup.polarization}"
        rivals = {other: replace(setup, polarization=other)}
    elif setup.mode == "reflection" and setup.window is not None and misfit > _BETTER:
        own = formats.angle(setup.angle)
        tilted = (replace(setup, angle=_USUAL_ANGLE, polarization=p) for p in ("TE", "TM"))
        rivals = {f"{formats.angle(each.angle)}, {each.polarization}": each for each in tilted}
    else:
        return []
    stated = _misfit(fit_examples(setup))
    instead, best = min((_misfit(fit_examples(rival)), name) for name, rival in rivals.items())
    if not instead < stated / (_BETTER if instead < _PLAUSIBLE else _FAR_BETTER):
        return []
    note = (
        f"The scan fits {best} better than {own}: the residual is {instead:.2f} times the noise, "
        f"against {stated:.2f}. With the wrong one the values are off by more than their errors. "
        "Check the polarization and the angle."
    )
    return [(note, True)]


def other_step(count: int, step: float, reference: Trace) -> list[tuple[str, bool]]:
    """A note if the reference has as many samples as the scan, and yet another time step."""
    if reference.time.size != count or abs(step / reference._step - 1) < _STEP_TOLERANCE:
        return []
    note = (
        f"The scan's time step is {formats.time(step, 6)}, and the reference's "
        f"{formats.time(reference._step, 6)}, though both have {count} samples. If they were "
        "recorded alike, every depth is off. Give the scan the reference's times."
    )
    return [(note, True)]


def _misfit(found: Rows) -> float:
    """The median over the sample's pixels."""
    misfits = found.misfit[(found.status != STATUSES.index("bare")) & np.isfinite(found.misfit)]
    return float(np.median(misfits)) if misfits.size else math.nan
