"""The numbers by which a pulse is described."""

from dataclasses import dataclass

import numpy as np

from thzrs.base import Reals, checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.signals import Trace


@dataclass(frozen=True, kw_only=True)
class PulseFeatures:
    """What `pulse_features` finds. Fields are in the trace's unit, and times (s) on its clock.

    Attributes
    ----------
    peak, trough
        The highest and the lowest field, with their signs.
    peak_to_peak
        Their difference.
    arrival
        When the envelope is highest. It does not depend on the pulse's sign or phase.
    zero_crossing
        When the field changes sign between the peak and the trough; if it does so more than
        once, nearest to the larger of the two. None if it keeps one sign.
    width
        The envelope's full width at half maximum.
    """

    peak: float
    trough: float
    peak_to_peak: float
    arrival: float
    zero_crossing: float | None
    width: float


def pulse_features(trace: Trace) -> PulseFeatures:
    """The height, timing and width of the strongest pulse in a trace.

    Values are interpolated between samples. The envelope is the magnitude of the analytic
    signal. No baseline is taken off.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, ps
    >>> features = tz.analysis.pulse_features(tz.GaussianPulse(2 * THz, 3 * ps).trace())
    >>> print(f"{features.peak_to_peak:.2f}, {features.width / ps:.2f} ps")
    2.00, 3.00 ps
    """
    remedy = "Pass one such as result.reflected, or make one with Trace(time, field)."
    even = checks.instance("trace", trace, Trace, remedy)._uniform()
    scale = float(np.abs(even.field).max())
    if scale == 0:
        raise InputError("The trace is zero throughout. Pass one that holds a pulse.")
    field, start, step = even.field / scale, float(even.time[0]), even._step
    peak, trough = _summit(field)[1] * scale, -_summit(-field)[1] * scale
    envelope = _envelope(field)
    arrival, height = _summit(envelope)
    crossing = _zero_crossing(field)
    return PulseFeatures(
        peak=peak,
        trough=trough,
        peak_to_peak=peak - trough,
        arrival=start + arrival * step,
        zero_crossing=None if crossing is None else start + crossing * step,
        width=_width(envelope, height / 2) * step,
    )


def _summit(values: Reals) -> tuple[float, float]:
    """The place (in samples) and the height of the maximum, by a parabola through three points."""
    k = int(values.argmax())
    # Two equal samples may straddle a summit, but three are a plateau, as in a clipped trace.
    if not 0 < k < values.size - 1 or np.count_nonzero(values[k : k + 3] == values[k]) == 3:
        return float(k), float(values[k])
    before, top, after = values[k - 1 : k + 2]
    shift = (after - before) / (2 * ((top - before) + (top - after)))
    return float(k + shift), float(top + shift * (after - before) / 4)


def _envelope(field: Reals) -> Reals:
    # Padded, so that the end of the record does not wrap around to its start.
    size = 1 << (4 * field.size - 1).bit_length()
    quadrature = np.fft.irfft(-1j * np.fft.rfft(field, size), size)[: field.size]
    envelope: Reals = np.hypot(field, quadrature)
    return envelope


def _fall(values: Reals, level: float) -> float | None:
    """Where (in samples) values that start above `level` first come down to it."""
    below = np.flatnonzero(values <= level)
    if below.size == 0:
        return None
    k = int(below[0])
    return float(k - (level - values[k]) / (values[k - 1] - values[k])) if k else 0.0


def _zero_crossing(field: Reals) -> float | None:
    larger = int(np.abs(field).argmax())
    upright = field * np.sign(field[larger])
    other = int(upright.argmin())
    way = 1 if other > larger else -1
    distance = _fall(upright[larger::way], 0.0)
    return None if distance is None or upright[other] >= 0 else larger + way * distance


def _width(envelope: Reals, level: float) -> float:
    top = int(envelope.argmax())
    sides = (envelope[top::-1], envelope[top:])
    falls = [_fall(side, level) for side in sides]
    if None in falls:
        checks.warn(
            "The pulse's envelope is above half its height at an end of the trace, so its width "
            "is cut short. Record for longer, or take off the baseline.",
            AccuracyWarning,
        )
    return sum(
        side.size - 1.0 if fall is None else fall for side, fall in zip(sides, falls, strict=True)
    )
