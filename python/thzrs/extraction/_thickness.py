"""A slab's thickness, from a fit of its whole etalon."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from thzrs.base import SPEED_OF_LIGHT, checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.extraction._echo import thickness_of_echo
from thzrs.extraction._result import Notes
from thzrs.extraction._scans import Scans
from thzrs.extraction._symptoms import sign_of_reflection
from thzrs.extraction._transmission import Transmission
from thzrs.layers import Estimate, LayerModel, fit_quietly
from thzrs.materials import ConstantIndex, Debye, Unknown
from thzrs.signals import Trace
from thzrs.units import THz, fs, mm, ps, um

_LOWEST_N, _HIGHEST_N = 1.12, 8.0
# Relaxations that between them follow any smooth loss. The fastest also stands for scattering.
_TAU = (0.02 * ps, 0.1 * ps, 0.5 * ps)
# The drift in delay that is allowed for, as a standard deviation.
_DRIFT = 15 * fs
# An echo times n·d and the delay (n − 1)·d, so a drift δt moves that thickness by c·δt.
_BY_ECHO = SPEED_OF_LIGHT * _DRIFT / 2
# Extra optical paths (n − 1)·d. Above the first, an echo stands apart from the pulse, and the high
# frequencies, at which models fail first, are not needed. Above the second, it is sought alone.
_APART, _FAR = 0.15 * mm, 0.8 * mm
_TOP = 2 * THz
# Relative standard errors above which a thickness is warned of, and refused.
_DOUBTFUL, _UNKNOWN = 0.04, 0.1


def estimate_thickness(
    sample: Trace | Iterable[Trace], reference: Trace | Iterable[Trace]
) -> float:
    """The thickness (m) of a bare slab, from the traces that `extract_transmission` takes.

    The delay gives (n − 1)·d, and the echoes give n·d and n, even where they merge with the pulse.
    If the traces cannot tell it to 10 %, this raises `InputError`, and from 4 % on it warns.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, fs, mm, ps, um
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=50 * fs, duration=30 * ps)
    >>> sample = tz.Stack([tz.Layer(tz.Debye(4.0), 0.5 * mm)]).transmitted(pulse)
    >>> reference = tz.Stack([tz.Layer(tz.Debye(1.0), 0.5 * mm)]).transmitted(pulse)
    >>> print(f"{tz.estimate_thickness(sample, reference) / um:.0f} µm")
    500 µm
    """
    found = thickness_work(sample, reference)
    if found.error > _DOUBTFUL * found.value:
        checks.warn(
            f"The traces give the thickness only as {found}. Measure it, if that is not enough.",
            AccuracyWarning,
        )
    return found.value


def thickness_work(sample: object, reference: object) -> Estimate:
    """The thickness with its standard error."""
    samples, references = Scans("sample", sample), Scans("reference", reference)
    own, other = samples.mean, references.mean
    transmission = Transmission(own, other, None, Notes("transmission", quiet=True))
    if symptom := sign_of_reflection(own, other, transmission.spectra, transmission.delay, None):
        raise InputError(symptom)
    path = SPEED_OF_LIGHT * transmission.delay
    fitted = _etalon(samples.raw, references.raw, transmission) if path < _FAR else None
    settled = fitted is not None and fitted.error < _UNKNOWN * fitted.value

    # An echo that stands apart gives the thickness with no model, which helps where none fits.
    echo = None
    if fitted is not None and settled:
        reach = max(3 * fitted.error, 0.1 * fitted.value)
        apart = 2 * (fitted.value + path) > 4 * SPEED_OF_LIGHT * transmission.pulse.width
        if apart and fitted.error > _BY_ECHO:
            echo = thickness_of_echo(own, other, fitted.value - reach, fitted.value + reach)
    elif path > _APART:
        echo = thickness_of_echo(own, other, 0, path / (_LOWEST_N - 1) if path < _FAR else np.inf)
    if echo is not None:
        return Estimate(echo, _BY_ECHO, "m")
    if fitted is not None and settled:
        return fitted
    raise InputError(
        "The sample's trace has no clear echo from which to find the thickness: the slab is too "
        "thin or too lossy, or the record too short. Measure the thickness and give it."
    )


def _etalon(sample: Trace, reference: Trace, transmission: Transmission) -> Estimate | None:
    """The thickness by the better of two kinds of material, or None if no fit settles it."""
    path, slack = SPEED_OF_LIGHT * transmission.delay, 3 * SPEED_OF_LIGHT * _DRIFT
    recorded = SPEED_OF_LIGHT * (sample.time[-1] - transmission.pulse.time - transmission.delay)
    low = max((path - slack) / (_HIGHEST_N - 1), 2 * um)
    high = min((path + slack) / (_LOWEST_N - 1), recorded / 2 - path)
    if high < 1.5 * low:
        return None
    usable = transmission.spectra.frequency[transmission.spectra.usable[[0, -1]]]
    band = (usable[0], _TOP) if path > _APART and 3 * usable[0] < _TOP < usable[1] else None
    strengths = [Unknown(f"strength {k}", 0, 5) for k in range(len(_TAU))]
    relaxing: Any = Debye  # whose annotations speak of numbers alone
    media = (
        ConstantIndex(n=Unknown("n", 1.02, _HIGHEST_N), kappa=Unknown("kappa", 0, 1)),
        relaxing(Unknown("eps_inf", 1, _HIGHEST_N**2), strengths, _TAU),
    )
    models = (LayerModel([(medium, Unknown("d", low, high))]) for medium in media)
    options = {"mode": "transmission", "band": band, "delay_drift": _DRIFT}
    try:
        fits = [fit_quietly(sample, reference, model, **options) for model in models]
    except InputError:
        return None
    best, other = sorted(fits, key=lambda fit: fit.relative_residual)
    value = best["d"].value
    if not 1.01 * low < value < 0.99 * high:
        return None
    # Where both kinds fit nearly alike, their difference shows how much rests on the kind.
    share = min(0.5, 0.6 * (best.relative_residual / other.relative_residual) ** 2)
    spread = share * abs(np.nan_to_num(other["d"].value - value))
    return Estimate(value, float(np.hypot(best["d"].error, spread)), "m")
