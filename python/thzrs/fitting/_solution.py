"""The optimum for one order, and what the data say about each of its parameters."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from thzrs.base import Reals
from thzrs.fitting import _statistics
from thzrs.fitting._data import Data
from thzrs.fitting._multistart import search
from thzrs.fitting._objective import Objective
from thzrs.fitting._result import FitParameter, Status
from thzrs.fitting._statistics import Noise
from thzrs.search import Box, Terms, kind_of, pole_of


@dataclass(frozen=True, eq=False)
class Solution:
    """`parameters` are in the order of the vector, and `residuals` carry the data's weights."""

    parameters: dict[str, FitParameter]
    correlations: tuple[tuple[str, str, float], ...]
    residuals: Reals
    noise: Noise
    free: int

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)

    def delta_chi_squared(self, other: "Solution") -> float:
        return _statistics.delta_chi_squared(other.residuals, self.residuals, self.noise)


def solve(data: Data, box: Box) -> Solution:
    """The best Debye model in a box."""
    objective = Objective.of(data)
    return assess(data, objective, box, search(objective, box, data.floor))


def strength_of(names: Iterable[str]) -> dict[int, str]:
    """For each pole's number, the name of its strength."""
    return {pole_of(n): n for n in names if kind_of(n) in ("delta_eps", "plasma_frequency")}


def assess(data: Data, objective: Terms, box: Box, x: Reals) -> Solution:
    """What the data say about the optimum `x`."""
    x, used = _snapped(objective, box, x, data.floor), data.used.ravel()
    names, values = list(box.ranges), box.values(x)
    strengths = strength_of(names)

    # A parameter on a bound still counts, or the errors of those that trade off against it would
    # be too small. A pole of no strength does not, since its shape is arbitrary.
    empty = [pole for pole, name in strengths.items() if x[names.index(name)] <= 0]
    varied = (box.low < box.high) & np.array([pole_of(name) not in empty for name in names])
    residuals = objective.residuals_at(x)[used]
    uncertainty = _statistics.uncertainty(
        data, residuals, objective.jacobian_at(x)[used][:, varied]
    )
    errors, freedom = np.full(x.size, math.inf), np.ones(x.size)
    errors[varied], freedom[varied] = uncertainty.errors, uncertainty.freedom
    errors *= box.slopes(values)

    parameters: dict[str, FitParameter] = {}
    for name, value, error, dof in zip(
        names, values.tolist(), errors.tolist(), freedom.tolist(), strict=True
    ):
        # Strengths come before shapes, so a strength finds none here.
        strength = parameters.get(strengths.get(pole_of(name), ""))
        half = _statistics.t_quantile(dof, 0.95) * error
        status = _status(value, half, box.ranges[name], strength)
        stated = error if status in ("determined", "undetermined") else None
        low, high = box.ranges[name]
        parameters[name] = FitParameter(name, value, stated, status, (float(low), float(high)), dof)

    kept = [
        (k, name)
        for k, name in enumerate(itertools.compress(names, varied))
        if parameters[name].error not in (None, math.inf)
    ]
    correlations = tuple(
        (a, b, float(uncertainty.correlation[i, j]))
        for (i, a), (j, b) in itertools.combinations(kept, 2)
    )
    return Solution(parameters, correlations, residuals, uncertainty.noise, box.free)


def _snapped(objective: Terms, box: Box, x: Reals, floor: float) -> Reals:
    """The vector, with whatever is only a rounding error away from a bound put on it."""
    column_norms = np.linalg.norm(objective.jacobian_at(x), axis=0)
    for bound in (box.high, box.low):
        gap = np.abs(x - bound)
        x = np.where((gap < 1e-7) & (gap * column_norms < 1e-2 * math.sqrt(floor)), bound, x)
    return x


def _status(
    value: float, half: float, bounds: tuple[float, float], strength: FitParameter | None
) -> Status:
    """`half` is half of the 95 % interval, and `strength` the Δε that goes with a shape."""
    if bounds[0] == bounds[1]:
        return "fixed"
    if strength is not None and strength.value == 0:
        return "undetermined"
    if value in bounds:
        return "lower bound" if value == bounds[0] else "upper bound"
    if half >= value or (strength is not None and strength.status == "undetermined"):
        return "undetermined"
    return "determined"
