"""Fitting a medium with any kinds of pole, and with as many lines as the data support."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

from thzrs.base import brief, checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fitting import _report, _statistics
from thzrs.fitting._bounds import MAX_POLES
from thzrs.fitting._data import Data, Target, prepare
from thzrs.fitting._fit import Weights
from thzrs.fitting._judge import judged
from thzrs.fitting._lines import terms_of
from thzrs.fitting._medium_bounds import MediumLimits
from thzrs.fitting._result import MediumFit, OrderComparison
from thzrs.fitting._solution import Solution, assess
from thzrs.materials import FREQUENCY_RANGE, POLE_KINDS, Medium
from thzrs.search import PARAMETERS, Found, Pursuit, Range
from thzrs.signals import Spectrum

Count = int | Literal["auto"]

MAX_LINES = 30
_MOST_AUTO_DEBYE = 4
# Lines in a row that may be added with neither support nor a clear fall in the cost.
_PATIENCE = 4


def fit_medium(
    spectrum: Spectrum,
    debye: Count = 1,
    lorentz: Count = "auto",
    drude: int = 0,
    cole_cole: int = 0,
    *,
    bounds: Literal["wide"] | Mapping[str, Range] | None = None,
    fixed: Mapping[str, float] | None = None,
    conductivity: bool = False,
    target: Target | None = None,
    weights: Weights | None = None,
    band: tuple[float, float] | None = None,
) -> MediumFit:
    """The passive medium that best matches a spectrum. It needs no starting guess.

    Parameters
    ----------
    debye, lorentz, drude, cole_cole
        How many poles of each kind: up to 30 lines, and 10 of the others in all. The first two
        may be ``"auto"``, for as many as the data support.
    bounds, fixed
        Ranges and values by name, such as ``{"width": (5*GHz, 200*GHz)}`` for every line, or
        ``{"frequency_2": 0.53*THz}`` for one. Poles count from 1, in the order Debye, Cole–Cole,
        Drude, Lorentz. β is 1 unless ``bounds={"beta": (0.1, 1)}`` frees it.
    conductivity, target, weights, band
        As for `fit_debye`.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import GHz, THz
    >>> f = np.linspace(0.2, 2, 200) * THz
    >>> index = tz.Medium(3.0, [tz.LorentzPole(0.05, 0.53 * THz, 25 * GHz)]).index(f)
    >>> (line,) = tz.fit_medium(tz.Spectrum(f, index.real, index.imag), debye=0).model.poles
    >>> print(f"{line.frequency / THz:.3f} THz")
    0.530 THz
    """
    data = prepare(spectrum, target, weights, band)
    limits = MediumLimits(data, bounds, fixed, conductivity)
    relaxations, lines = _count("debye", debye, MAX_POLES), _count("lorentz", lorentz, MAX_LINES)
    others = ["cole_cole"] * _number("cole_cole", cole_cole, MAX_POLES)
    others += ["drude"] * _number("drude", drude, MAX_POLES)
    _number("debye + cole_cole + drude", (relaxations or 0) + len(others), MAX_POLES)
    if relaxations is None and limits.last_named:
        raise InputError(
            "With debye = 'auto' a pole's number is not known in advance. Give debye a number, or "
            "name parameters with no number."
        )
    if data.spectrum.frequency[0] == 0 and (drude or limits.box(()).ranges["sigma"][1]):
        raise InputError(
            "A conductor has no finite permittivity at zero frequency. Leave that point out of "
            "the band, or fit with no conductivity and no Drude pole."
        )
    broad = ["debye"] * (1 if relaxations is None else relaxations) + others
    limits.check_names(broad + ["lorentz"] * (MAX_LINES if lines is None else lines))

    tried: list[tuple[Found, Solution]] = []
    for count in range(_MOST_AUTO_DEBYE + 1) if relaxations is None else [relaxations]:
        kinds = ["debye"] * count + others
        if tried and limits.box(kinds + ["lorentz"] * (lines or 0)).free >= data.distinct:
            break
        tried += _orders(data, limits, kinds, lines)
        tried.sort(key=lambda one: one[1].free)
        best = _best(data, [solution for _, solution in tried])
        if count > 1 and tried[best][0].terms.kinds.count("debye") < count:
            break
    if lines is not None and relaxations is not None:
        return _fit(data, limits, *tried[0])
    if lines is None and tried[best][0].terms.kinds.count("lorentz") == MAX_LINES:
        checks.warn(
            f"The fit took its limit of {MAX_LINES} lines, and the data may hold more. Fit a "
            "narrower band.",
            AccuracyWarning,
        )
    # The orders far from the chosen one say little, and would crowd its table and its plot.
    shown = range(max(best - 3, 0), min(best + 3, len(tried)))
    fits = tuple(_fit(data, limits, *tried[k]) for k in shown)
    gains = [one.cost < tried[best][1].cost * (1 - 1e-6) - data.floor for _, one in tried]
    verdicts = ["gain within the noise" if gain else "no gain" for gain in gains]
    verdicts[: best + 1] = ["too few"] * best + ["chosen"]
    comparison = OrderComparison(fits, fits[best - shown.start], tuple(verdicts[k] for k in shown))
    return replace(comparison.best, comparison=comparison)


def _count(name: str, value: object, most: int) -> int | None:
    if not isinstance(value, str):
        return _number(name, value, most)
    if value.strip().lower() != "auto":
        raise InputError(f"{name} = {brief(value)} is not known. Give a number, or 'auto'.")
    return None


def _number(name: str, value: object, most: int) -> int:
    count = checks.whole(name, value, 0)
    if count > most:
        raise InputError(
            f"{name} = {brief(count)} is above the limit of {most} for a fit. Use fewer."
        )
    return count


def _orders(
    data: Data, limits: MediumLimits, broad: list[str], lines: int | None
) -> list[tuple[Found, Solution]]:
    """The optimum with the broad poles and that many lines, or with each number worth trying."""
    fewest = max(limits.last_named - len(broad), 0) if lines is None else lines
    kinds = broad + ["lorentz"] * fewest
    if data.distinct < (free := limits.box(kinds).free):
        raise InputError(
            f"A fit with {_report.counted_kinds(kinds)} has {free} free parameters, but there are "
            f"too few points: they give {data.distinct} distinct values. Widen the band, fit fewer "
            "poles, or fix some parameters."
        )
    pursuit = Pursuit(terms_of(data), limits.box)
    found = [pursuit.spread(broad)]
    solutions = [_assess(data, found[0])[1]]
    # One line past what is wanted is worth trying, since dropping one can undo a wrong early turn.
    while len(found) <= (MAX_LINES if lines is None else lines + bool(lines)):
        if len(found) > fewest:
            full = 2 * (found[-1].box.free + 3) > data.distinct
            if (
                full
                or (lines is None and _is_done(data, solutions[fewest:]))
                or found[-1].cost <= data.floor
            ):
                break
        richer = pursuit.with_line(found[-1])
        # The broad poles stood in for the line until now, and may belong elsewhere.
        if broad:
            afresh = pursuit.spread(broad, richer.shapes[len(broad) :])
            richer = min(richer, afresh, key=lambda one: one.cost)
        found.append(richer)
        solutions.append(_assess(data, richer)[1])
    for count in range(len(found) - 2, max(fewest, 1) - 1, -1):
        pruned = pursuit.without_line(found[count + 1])
        if pruned.cost < found[count].cost * (1 - 1e-6):
            found[count] = pruned
        elif count < _best(data, solutions):
            break
    return [_assess(data, one) for one in found[fewest : None if lines is None else lines + 1]]


def _is_done(data: Data, solutions: list[Solution]) -> bool:
    """Whether more lines are no longer worth trying."""
    if len(solutions) < 2:
        return False
    # Lines that are still missing look like noise, so this test makes no allowance for its shape.
    fall = data.size * math.log(
        max(solutions[-2].cost, data.floor) / max(solutions[-1].cost, data.floor)
    )
    if fall < _statistics.penalty(data, 3):
        return True
    if len(solutions) - 1 - _best(data, solutions) < _PATIENCE:
        return False
    return solutions[-1].cost > 0.7 * solutions[-1 - _PATIENCE].cost


def _best(data: Data, solutions: list[Solution]) -> int:
    """The place of the richest that the data support, among solutions of rising order."""
    best = 0
    for place, rich in enumerate(solutions):
        simple, added = solutions[best], rich.free - solutions[best].free
        improvement = rich.delta_chi_squared(simple)
        # As for Debye poles: if each new pole halves the cost, the residuals were no noise.
        if simple.cost > 2 ** max(added / 3, 1) * rich.cost:
            improvement *= rich.noise.correlation_length
        # A line can also choose where to lie, which is worth one more parameter in three.
        if improvement > 4 / 3 * _statistics.penalty(data, added) and (
            added or rich.cost < simple.cost
        ):
            best = place
    return best


def _assess(data: Data, found: Found) -> tuple[Found, Solution]:
    found = found.in_order()
    return found, assess(data, found.terms, found.box, found.x)


def _fit(data: Data, limits: MediumLimits, found: Found, solution: Solution) -> MediumFit:
    value = {name: parameter.value for name, parameter in solution.parameters.items()}
    poles = []
    for k, kind in enumerate(found.terms.kinds, 1):
        strength, *shape = (value[f"{name}_{k}"] for name in PARAMETERS[kind])
        negligible = kind == "drude" and strength < FREQUENCY_RANGE[0]
        poles.append(POLE_KINDS[kind](0.0 if negligible else strength, *shape))
    model = Medium(value["eps_inf"], poles, value["sigma"])
    return judged(MediumFit, data, solution, model, limits.name)
