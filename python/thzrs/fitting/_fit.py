"""Fitting a Debye model of a given order, or of the order that the data support."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import brief, checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fitting import _notes, _report, _statistics, _vector
from thzrs.fitting._bounds import MAX_POLES, PAPER_POLES, Bounds, Limits
from thzrs.fitting._data import Data, Target, prepare
from thzrs.fitting._judge import judged
from thzrs.fitting._result import DebyeFit, MediumFit, OrderComparison
from thzrs.fitting._solution import Solution, solve
from thzrs.materials import Debye
from thzrs.signals import Spectrum

Weights = Literal["relative", "errors"] | ArrayLike
Fixed = Mapping[str, float | Sequence[float | None]]

_MOST_AUTO = 6
# Bounds spoil a fit if they raise its cost by this factor, and by more than noise could.
_SPOILED = 1.2


def fit_debye(
    spectrum: Spectrum,
    poles: int | Literal["auto"] = 3,
    *,
    bounds: Bounds | None = None,
    fixed: Fixed | None = None,
    conductivity: bool = False,
    target: Target | None = None,
    weights: Weights | None = None,
    band: tuple[float, float] | None = None,
) -> DebyeFit:
    """The Debye model that best matches a spectrum. It needs no starting guess.

    Parameters
    ----------
    poles
        From 1 to 10, or ``"auto"`` for the order that `compare_orders` finds best.
    bounds
        ``"paper"``: the search ranges of the paper's Table 2, which suit its tissue models.
        ``"wide"``: ε∞ from 1 to 20, Δε to 500, and τ from 1 fs to 1 ns. Or a dict of ranges, such
        as ``{"eps_inf": (1, 5), "tau": [(5*ps, 15*ps), (50*fs, 1*ps)]}``, with wide ones for the
        rest. If left out they are the paper's, with an `AccuracyWarning` when they spoil the fit.
    fixed
        Values to hold, such as ``{"tau_1": 8.3*ps}``. Poles count from 1.
    conductivity
        Whether to fit a static conductivity too.
    target
        ``"permittivity"`` fits ε′ and ε″, and ``"n"`` the refractive index alone. The default is
        the first, if the spectrum has κ.
    weights
        A factor on each residual, as in lmfit: an array with one for each frequency (or a row for
        ε′ and a row for ε″), ``"relative"`` for 1/|ε| or 1/n, or ``"errors"`` for one over the
        spectrum's error bars.
    band
        Fit only the points between these frequencies (Hz).

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import THz, ps
    >>> f = np.linspace(0.1, 2, 100) * THz
    >>> index = tz.materials.get("tumour").index(f)
    >>> fit = tz.fit_debye(tz.Spectrum(f, index.real, index.imag), poles=3)
    >>> print(f"{fit.model.tau[0] / ps:.1f} ps")
    10.0 ps
    """
    data, limits = _setup(spectrum, bounds, fixed, conductivity, target, weights, band)
    if isinstance(poles, str):
        if poles.strip().lower() != "auto":
            raise InputError(f"poles = {brief(poles)} is not known. Give a number, or 'auto'.")
        comparison = _compare(data, limits, None)
        fit = cast(DebyeFit, replace(comparison.best, comparison=comparison))
    else:
        count = _order("poles", poles)
        fit = _judge(data, limits, _solve(data, limits, count))
    if bounds is None:
        _warn(fit)
    return fit


def compare_orders(
    spectrum: Spectrum,
    max_poles: int | None = None,
    *,
    bounds: Bounds | None = None,
    fixed: Fixed | None = None,
    conductivity: bool = False,
    target: Target | None = None,
    weights: Weights | None = None,
    band: tuple[float, float] | None = None,
) -> OrderComparison:
    """Fit one pole, two, and so on, and find how many the data support.

    A pole is supported if it lowers the cost by more than the BIC's penalty, measured in the noise
    of the residuals. Without `max_poles`, three orders are tried, and then (unless the bounds are
    the paper's) up to six while poles still help. The options are those of `fit_debye`.
    """
    data, limits = _setup(spectrum, bounds, fixed, conductivity, target, weights, band)
    most = None if max_poles is None else _order("max_poles", max_poles)
    comparison = _compare(data, limits, most)
    if bounds is None:
        _warn(comparison.best)
    return comparison


def _setup(
    spectrum: object,
    bounds: object,
    fixed: object,
    conductivity: object,
    target: object,
    weights: object,
    band: object,
) -> tuple[Data, Limits]:
    data = prepare(spectrum, target, weights, band)
    limits = Limits(data.spectrum, "paper" if bounds is None else bounds, fixed, conductivity)
    if data.spectrum.frequency[0] == 0 and limits.box(limits.fewest_poles).high[_vector.SIGMA]:
        raise InputError(
            "A conductor has no finite permittivity at zero frequency. Leave that point out of "
            "the band, or fit with no conductivity."
        )
    return data, limits


def _order(name: str, value: object) -> int:
    count = checks.whole(name, value, 1)
    if count > MAX_POLES:
        raise InputError(
            f"{name} = {brief(count)} is above the limit of {MAX_POLES} for a fit. "
            "Use fewer: a decade of frequency seldom determines more than three."
        )
    return count


def _solve(data: Data, limits: Limits, poles: int) -> Solution:
    box = limits.box(poles)
    if data.distinct < box.free:
        raise InputError(
            f"A fit with {_report.counted(poles)} has {box.free} free parameters, but there are "
            f"too few points: they give {data.distinct} distinct values. Widen the band, fit fewer "
            "poles, or fix some parameters."
        )
    return solve(data, box)


def _is_supported(data: Data, rich: Solution, simple: Solution) -> bool:
    improvement = rich.delta_chi_squared(simple)
    # On smooth data the residuals are correlated because the model is wrong, and not through
    # noise. So if the richer model halves the cost, the allowance for correlation is taken back.
    if simple.cost > 2 * rich.cost:
        improvement *= rich.noise.correlation_length
    return improvement > _statistics.penalty(data, max(1, rich.free - simple.free))


def _compare(data: Data, limits: Limits, most: int | None) -> OrderComparison:
    first = limits.fewest_poles
    usual = PAPER_POLES if limits.name == "paper" else min(_MOST_AUTO, limits.most_poles)
    solutions = [_solve(data, limits, first if most is None else min(first, most))]
    verdicts, best = ["too few"], 0
    for poles in range(first + 1, (most or usual) + 1):
        if most is None:
            stalled = poles > PAPER_POLES and best < len(solutions) - 1
            if stalled or limits.box(poles).free >= data.distinct:
                break
        solution = _solve(data, limits, poles)
        better = solution.cost < solutions[best].cost * (1 - 1e-6) - data.floor
        verdicts.append("gain within the noise" if better else "no gain")
        solutions.append(solution)
        if _is_supported(data, solution, solutions[best]):
            best = len(solutions) - 1
    verdicts[: best + 1] = ["too few"] * best + ["chosen"]
    fits = tuple(_judge(data, limits, solution) for solution in solutions)
    return OrderComparison(fits, fits[best], tuple(verdicts))


def _wide_cost(data: Data, limits: Limits, solution: Solution, poles: int) -> float | None:
    """The cost within wide bounds, if the paper's are what spoils the fit."""
    stopped = any(p.status.endswith("bound") for p in solution.parameters.values())
    if limits.name != "paper" or not stopped or solution.cost <= data.floor:
        return None
    wide = solve(data, limits.box(poles, wide=True))
    clear = wide.noise.freedom == 0 or wide.delta_chi_squared(solution) > _statistics.penalty(
        data, 3
    )
    return wide.cost * data.scale**2 if clear and solution.cost > _SPOILED * wide.cost else None


def _judge(data: Data, limits: Limits, solution: Solution) -> DebyeFit:
    values = np.array([parameter.value for parameter in solution.parameters.values()])
    model = Debye(
        values[_vector.EPS_INF],
        values[_vector.strengths(values)],
        values[_vector.times(values)],
        values[_vector.SIGMA],
    )
    wide_cost = _wide_cost(data, limits, solution, len(model.tau))
    return judged(DebyeFit, data, solution, model, limits.name, wide_cost)


def _warn(fit: MediumFit) -> None:
    if fit.wide_cost is not None:
        checks.warn(_notes.spoiled(fit.cost, fit.wide_cost), AccuracyWarning)
