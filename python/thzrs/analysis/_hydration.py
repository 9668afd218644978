"""How much water a measured spectrum implies."""

import numpy as np

from thzrs.base import checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.materials import Mixture
from thzrs.signals import Spectrum

_TRIALS = 21
# A relative r.m.s. misfit in the index above this means that the mixture is the wrong model.
_POOR = 0.1


def water_fraction(spectrum: Spectrum, mixture: Mixture) -> float:
    """The water content, from 0 to 1, that best explains a spectrum.

    It is the volume fraction of the mixture's guest, from a least-squares fit to n, and to κ if
    there is one. The fit is weighted by the spectrum's errors if it has them all. It warns if the
    index is then more than 10 % off.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> tissue = tz.materials.Mixture(tz.Debye(2.5), tz.materials.water())
    >>> f = np.linspace(0.3, 1.5, 25) * THz
    >>> index = tissue.index(f, 0.7)
    >>> print(f"{tz.analysis.water_fraction(tz.Spectrum(f, index.real, index.imag), tissue):.2f}")
    0.70
    """
    from scipy.optimize import minimize_scalar

    checks.instance("spectrum", spectrum, Spectrum, "Make one with Spectrum(frequency, n, kappa).")
    checks.instance("mixture", mixture, Mixture, "Write materials.Mixture(dry, water).")
    columns = 1 if spectrum.kappa is None else 2
    measured = np.array([spectrum.n, spectrum.kappa][:columns])
    errors = [spectrum.n_error, spectrum.kappa_error][:columns]
    weighted = all(error is not None and error.min() > 0 for error in errors)
    weights = np.min(np.array(errors)) / np.array(errors) if weighted else 1.0

    def misfit(fraction: float) -> float:
        index = mixture.index(spectrum.frequency, fraction)
        return float(
            np.sum((weights * (np.array([index.real, index.imag][:columns]) - measured)) ** 2)
        )

    trials = np.linspace(0, 1, _TRIALS)
    costs = np.array([misfit(fraction) for fraction in trials])
    total = np.sum((weights * measured) ** 2)
    if np.ptp(costs) <= 1e-12 * costs.max() + 1e-24 * total:
        raise InputError(
            "The mixture's host and guest look alike at these frequencies, so every fraction "
            "fits as well as any other. Mix two materials that differ."
        )
    k = int(costs.argmin())
    bounds = trials[max(k - 1, 0)], trials[min(k + 1, _TRIALS - 1)]
    found = minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-10})
    cost, fraction = min((costs[k], trials[k]), (found.fun, found.x))
    if cost > _POOR**2 * total:
        checks.warn(
            f"At its best fraction, {fraction:.3g}, the mixture is still "
            f"{100 * np.sqrt(cost / total):.0f} % from the measured index, so that fraction means "
            "little. Try another host or rule, or a narrower band.",
            AccuracyWarning,
        )
    return float(fraction)
