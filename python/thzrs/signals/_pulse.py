"""The Gaussian-modulated pulse."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs import _native
from thzrs.base import Reals, assign, checks, formats
from thzrs.errors import InputError
from thzrs.signals._trace import Trace

MAX_SAMPLES = 1 << 25
# The range of pulses, from radio to X-rays. A value outside it has lost its unit.
_FREQUENCIES = (1e3, 1e18)
_WIDTHS = (1e-19, 1e-3)
_SAMPLES_PER_PERIOD = 16


@dataclass(frozen=True)
class GaussianPulse:
    """A sine wave under a Gaussian envelope. It starts at t = 0, peaks at 1 and has no mean.

    Parameters
    ----------
    center
        The frequency of the sine wave (Hz).
    width
        The envelope's full width at half maximum (s).

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz)
    >>> low, high = pulse.band
    >>> low <= 0.2 * THz and high >= 1.99 * THz
    True
    """

    center: float
    width: float

    def __post_init__(self) -> None:
        assign(
            self,
            center=_within("center", self.center, _FREQUENCIES, "Hz", "THz"),
            width=_within("width", self.width, _WIDTHS, "s", "ps"),
        )
        _native.gaussian_band(self.center, self.width)  # refuses an absurd number of cycles

    @classmethod
    def covering(cls, low: float, high: float) -> "GaussianPulse":
        """The pulse whose spectrum covers the band from `low` to `high` (Hz)."""
        low = checks.positive("low", low)
        high = _within("high", high, _FREQUENCIES, "Hz", "THz")
        if low >= high:
            raise InputError(
                f"low = {formats.frequency(low)} is not below high = {formats.frequency(high)}. "
                "Give the lower frequency first."
            )
        return cls(*_native.gaussian_covering(low, high))

    @property
    def delay(self) -> float:
        """The time (s) at which the envelope peaks. The pulse is over at twice this."""
        return _native.gaussian_delay(self.width)

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and the highest useful frequency (Hz).

        The spectrum is at 1 % of its peak at the lowest, and at 10 % at the highest.
        """
        return _native.gaussian_band(self.center, self.width)

    def field(self, time: ArrayLike) -> Reals:
        """The field at each time (s)."""
        t = checks.reals("time", time)
        return _native.gaussian_field(self.center, self.width, t.ravel()).reshape(t.shape)[()]

    def trace(self, *, dt: float | None = None, duration: float | None = None) -> Trace:
        """The pulse sampled every `dt` (s), from 0 to `duration` (s).

        By default the samples are fine enough for its band, and cover all of it.
        """
        dt = 1 / (_SAMPLES_PER_PERIOD * self.band[1]) if dt is None else checks.positive("dt", dt)
        duration = 2 * self.delay if duration is None else checks.positive("duration", duration)
        if duration / dt > MAX_SAMPLES:
            raise InputError(
                f"{formats.time(duration)} in steps of {formats.time(dt)} is {duration / dt:.3g} "
                f"samples, above the limit of {MAX_SAMPLES:.3g}. Shorten it, or raise dt."
            )
        time = np.arange(max(math.ceil(duration / dt - 1e-9), 1) + 1) * dt
        return Trace(time, self.field(time))


def as_pulse(value: object) -> GaussianPulse | Trace:
    """The argument `pulse`, which must be one of the two kinds of pulse."""
    if not isinstance(value, GaussianPulse | Trace):
        raise InputError(
            f"pulse must be a GaussianPulse or a Trace, not {formats.brief(value)}. "
            "Try GaussianPulse.covering(0.1*THz, 2*THz), or Trace(time, field)."
        )
    return value


def sampled(pulse: GaussianPulse | Trace) -> Trace:
    """Either kind of pulse as an evenly sampled trace."""
    return pulse.trace() if isinstance(pulse, GaussianPulse) else pulse._uniform()


def cleaned(pulse: GaussianPulse | Trace) -> Trace:
    """The same as a run uses it: with no offset or drift, and no noise where it is silent."""
    even = sampled(pulse)
    if isinstance(pulse, GaussianPulse):
        return even
    try:
        return Trace(even.time, _native.Pulse.sampled(0.0, even._step, even.field).samples())
    except InputError:
        return even  # it holds no pulse, which is for its user to say


def _within(name: str, value: object, limits: tuple[float, float], unit: str, usual: str) -> float:
    number = checks.positive(name, value)
    if not limits[0] <= number <= limits[1]:
        raise InputError(
            f"{name} = {number:g} {unit} is outside the limits of {limits[0]:g} to {limits[1]:g} "
            f"{unit}. Values are in SI units: write, for example, 1*{usual}."
        )
    return number
