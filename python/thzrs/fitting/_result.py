"""What a fit returns."""

import math
from dataclasses import dataclass, field
from typing import Literal

from thzrs.base import checks
from thzrs.errors import InputError
from thzrs.fitting import _statistics
from thzrs.fitting._bounds import _POSSIBLE
from thzrs.fitting._data import Target
from thzrs.fitting._report import counted, counted_kinds, describe_fit, describe_orders
from thzrs.materials import Debye, Medium
from thzrs.search import kind_of
from thzrs.signals import Spectrum

Status = Literal["determined", "undetermined", "lower bound", "upper bound", "fixed"]


@dataclass(frozen=True)
class FitParameter:
    """One parameter of a `MediumFit`.

    Attributes
    ----------
    name, value
        Such as ``tau_1``, and its value in SI units.
    error
        The standard error. It is None for a parameter that is fixed or on a bound, and may be
        infinite for one that is undetermined.
    status
        "determined", "undetermined", "lower bound", "upper bound" or "fixed".
    bounds
        The range that was searched.
    """

    name: str
    value: float
    error: float | None
    status: Status
    bounds: tuple[float, float]
    _freedom: float = field(default=1.0, repr=False)

    def interval(self, level: float = 0.95) -> tuple[float, float] | None:
        """The confidence interval, or None where there is no `error`.

        That of a τ or a width is symmetric in its logarithm. It may pass the bounds of the
        search, but not those of physics.
        """
        if not 0 < checks.finite("level", level) < 1:
            raise InputError(f"level = {level:g} is not between 0 and 1. For 95 %, give 0.95.")
        if self.error is None:
            return None
        half = _statistics.t_quantile(self._freedom, level) * self.error
        if (kind := kind_of(self.name)) not in ("tau", "width"):
            high = min(self.value + half, 1.0) if kind == "alpha" else self.value + half
            return float(max(self.value - half, _POSSIBLE[kind][0])), high
        factor = math.exp(half / self.value) if half < 100 * self.value else math.inf
        return self.value / factor, self.value * factor


@dataclass(frozen=True, repr=False, eq=False)
class MediumFit:
    """A fitted model, and how far to trust it. `fit_medium` makes one.

    Attributes
    ----------
    model
        The medium, valid over the fitted band.
    spectrum
        The points that were fitted, by rising frequency.
    target
        What was fitted: ``"permittivity"`` or ``"n"``.
    bounds
        The search ranges: ``"paper"``, ``"wide"`` or ``"custom"``.
    weights
        ``"relative"``, ``"errors"``, ``"given"`` or None.
    cost
        The sum of squares that was minimised: for the permittivity with no weights, Eq. 9 of the
        paper.
    rmse, r_squared
        Of n, with no weights, whatever was fitted.
    aic, bic
        Information criteria. Lower is better, among fits to the same values and weights.
    notes
        What to know before using the model, in sentences.
    wide_cost
        The cost that wide bounds reach, if the paper's bounds spoil this fit; otherwise None.
    comparison
        Where a number of poles was ``"auto"``, the orders that were tried.
    """

    model: Medium
    spectrum: Spectrum
    target: Target
    bounds: str
    weights: str | None
    cost: float
    rmse: float
    r_squared: float
    aic: float
    bic: float
    notes: tuple[str, ...]
    wide_cost: float | None
    _parameters: tuple[FitParameter, ...]
    _correlations: tuple[tuple[str, str, float], ...]
    comparison: "OrderComparison | None" = None

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} of order {self.poles}, {self.bounds} bounds: "
            f"cost {self.cost:.5g}, RMSE of n {self.rmse:.3g}; see report()>"
        )

    @property
    def poles(self) -> int:
        """The number of poles in the model."""
        return len(self.model.poles)

    @property
    def parameters(self) -> dict[str, FitParameter]:
        """By name: ``eps_inf``, ``delta_eps_1``, ``tau_1``, ..., and ``sigma`` if there is one.

        The number is the pole's place in ``model.poles``, counted from 1.
        """
        return {parameter.name: parameter for parameter in self._parameters}

    @property
    def on_bound(self) -> tuple[str, ...]:
        """The names of the parameters that a bound has stopped."""
        return tuple(p.name for p in self._parameters if p.status.endswith("bound"))

    @property
    def undetermined(self) -> tuple[str, ...]:
        """The names of the other parameters that these data do not settle."""
        return tuple(p.name for p in self._parameters if p.status == "undetermined")

    @property
    def correlations(self) -> dict[tuple[str, str], float]:
        """The correlation of each pair of parameters that have finite errors, in either order."""
        return {pair: r for a, b, r in self._correlations for pair in ((a, b), (b, a))}

    def report(self) -> str:
        """The parameters, their errors, the quality of the fit and its notes, as text to print."""
        return describe_fit(self)

    @property
    def _order(self) -> str:
        """Its poles in words."""
        return counted_kinds([pole._kind for pole in self.model.poles])


@dataclass(frozen=True, repr=False, eq=False)
class DebyeFit(MediumFit):
    """A `MediumFit` whose model is a `Debye`. `fit_debye` makes one."""

    model: Debye

    @property
    def _order(self) -> str:
        return counted(self.poles)


@dataclass(frozen=True, repr=False, eq=False)
class OrderComparison:
    """Fits of rising order to one spectrum. `compare_orders` makes one.

    Attributes
    ----------
    fits
        A `MediumFit` for each order that was tried.
    best
        The one with the most poles that the data support.
    """

    fits: tuple[MediumFit, ...]
    best: MediumFit
    _verdicts: tuple[str, ...]

    def __repr__(self) -> str:
        orders = ", ".join(str(fit.poles) for fit in self.fits)
        return f"<OrderComparison of orders {orders}: {self.best.poles} is best; see report()>"

    def report(self) -> str:
        """A table with a line for each order, as text to print."""
        return describe_orders(self)
