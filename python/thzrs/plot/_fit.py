"""A fitted model against its data."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from thzrs.base import Reals, checks
from thzrs.errors import InputError
from thzrs.fitting import MediumFit, OrderComparison
from thzrs.layers import LayerFit
from thzrs.plot import _style
from thzrs.plot._layer_fit import layer_fit
from thzrs.units import THz

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_CURVE_POINTS = 400
# A band whose ends are further apart than this factor gets a logarithmic axis.
_LINEAR_SPAN = 50


def fit(
    fit: MediumFit | LayerFit | OrderComparison, *, ax: Iterable[Axes] | None = None
) -> list[Axes]:
    """Draw a fit over its data, with the residuals underneath.

    Parameters
    ----------
    fit
        What `fit_debye` or `fit_medium` returned, for n and κ. Its ``comparison``, for a curve
        for each number of poles. Or what `fit_layers` returned, for the traces and their spectra.
    ax
        The axes for n, κ and their two residuals; or for n and its residual, if there is no κ.
        For a fit of layers, those for the traces, the residual and the spectra.
    """
    if isinstance(fit, LayerFit):
        return layer_fit(fit, ax)
    if isinstance(fit, OrderComparison):
        fits, main = fit.fits, fit.best
    else:
        main = checks.instance("fit", fit, MediumFit, "Pass what fit_debye or fit_medium returned.")
        fits = (main,)
    count = 2 * _columns(main)
    if ax is None:
        axes = fit_panels(_style.new_figure(fit_figure_size(main)), main)
    else:
        axes = [_style.axes(a) for a in np.asarray(ax, object).ravel()]
    if len(axes) != count:
        raise InputError(f"ax has {len(axes)} axes, but this fit takes {count}. Pass that many.")

    data, f = main.spectrum, main.spectrum.frequency
    log = f[0] > 0 and f[-1] > _LINEAR_SPAN * f[0]
    smooth = (np.geomspace if log else np.linspace)(f[0], f[-1], _CURVE_POINTS)
    parts = [("n", "Refractive index n", data.n, data.n_error)]
    if data.kappa is not None:
        fitted = "" if main.target == "permittivity" else " (not fitted)"
        parts.append(("κ", f"Extinction coefficient κ{fitted}", data.kappa, data.kappa_error))
    for k, (symbol, label, values, errors) in enumerate(parts):
        top, bottom = axes[k], axes[k + len(parts)]
        top.plot(f / THz, values, "o", color="0.55", markersize=3, label="Data")
        if errors is not None:
            top.fill_between(f / THz, values - errors, values + errors, color="0.88", linewidth=0)
            bottom.fill_between(f / THz, -errors, errors, color="0.88", linewidth=0)
        bottom.axhline(0, color="0.55", linewidth=0.8)
        for place, one in enumerate(fits):
            color = _style.COLORS[place % len(_style.COLORS)]
            width, dash = (1.8, "-") if one is main else (1.1, "--")
            look: dict[str, Any] = {"color": color, "zorder": 3 if one is main else 2}
            name = one._order + (" (chosen)" if one is main and len(fits) > 1 else "")
            traced = one.model._traced(smooth)
            top.plot(
                traced / THz, _index(one, traced)[k], dash, linewidth=width, label=name, **look
            )
            residuals = values - _index(one, f)[k]
            bottom.plot(f / THz, residuals, dash, linewidth=0.7 * width, **look)
        if len(fits) > 1:  # or an order that was turned down would set the scale
            reach = np.abs(values - _index(main, f)[k]).max()
            reach = 2 * max(reach, 0 if errors is None else np.median(errors))
            if 0 < reach < np.ptp(bottom.get_ylim()) / 2:
                bottom.set_ylim(-reach, reach)
        top.set(ylabel=label, xscale="log" if log else "linear")
        bottom.set(ylabel=f"{symbol}: data − model", xlabel="Frequency (THz)")
        bottom.set_xscale(top.get_xscale())
    axes[0].legend(loc="best")
    return axes


def fit_figure_size(fit: MediumFit) -> tuple[float, float]:
    return 1 + 4.6 * _columns(fit), 5.5


def fit_panels(figure: Figure, fit: MediumFit) -> list[Axes]:
    """The axes that `fit` draws into."""
    grid = figure.subplots(2, _columns(fit), sharex=True, squeeze=False, height_ratios=(5, 2))
    return list(grid.ravel())


def _columns(fit: MediumFit) -> int:
    return 1 if fit.spectrum.kappa is None else 2


def _index(fit: MediumFit, frequency: Reals) -> tuple[Reals, Reals]:
    index = fit.model.index(frequency)
    return index.real, index.imag
