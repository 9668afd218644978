"""A field sampled in time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import ArrayValue, Complexes, Reals, assign, checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.signals._fourier import fourier_sum
from thzrs.signals._gate import gated

# Time stamps this close to an even axis, in steps, are on it. Single precision does no better.
_JITTER = 5e-3
# Resampling an uneven trace makes it at most this many times longer.
_MAX_GROWTH = 16
# A pulse has begun where the field first strays by this share of its peak.
_ONSET = 0.05
# Far above any use, and low enough that no square or spectrum overflows.
_MAX_TIME, _MAX_FIELD = 1e30, 1e100


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Trace(ArrayValue):
    """A pulse as it was measured or simulated: a field at each of a list of times.

    Both arrays are read-only copies. ``a - b`` is the difference over the time that the two
    traces share, at the times of ``a``.

    Parameters
    ----------
    time
        In seconds, and increasing. The steps need not be even.
    field
        In any unit.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import ps
    >>> time = np.arange(400) * 0.05 * ps
    >>> trace = tz.Trace(time, np.exp(-(((time - 5 * ps) / (0.3 * ps)) ** 2)))
    >>> later = trace.shifted(2 * ps).cut(4 * ps, 10 * ps)
    >>> print(f"{later.time[later.field.argmax()] / ps:.1f} ps")
    7.0 ps
    """

    time: Reals
    field: Reals

    def __init__(self, time: ArrayLike, field: ArrayLike) -> None:
        times = checks.vector("time", time)
        values = checks.vector("field", field, like=("time", times))
        if times.size < 2:
            raise InputError(f"A trace needs at least 2 samples, but this one has {times.size}.")
        for name, array, limit in (("time", times, _MAX_TIME), ("field", values, _MAX_FIELD)):
            if np.abs(array).max() > limit:
                raise InputError(
                    f"{name} reaches {np.abs(array).max():g}, above the limit of {limit:g}. "
                    "Check its unit, and take out any value that marks a missing sample."
                )
        stalled = np.flatnonzero(times[1:] <= times[:-1])
        if stalled.size:
            k = stalled[0]
            raise InputError(
                f"time must increase, but time[{k}] = {formats.time(times[k], 6)} is followed by "
                f"{formats.time(times[k + 1], 6)}. Sort the samples and merge repeated times, "
                "and check that time comes first and field second."
            )
        assign(self, time=times, field=values)

    def __repr__(self) -> str:
        span = f"{formats.time(self.time[0], 5)} to {formats.time(self.time[-1], 5)}"
        return f"<Trace of {self.time.size} samples, {span}>"

    def __sub__(self, other: "Trace") -> "Trace":
        if not isinstance(other, Trace):
            return NotImplemented
        slack = 1e-6 * other._step
        shared = (self.time >= other.time[0] - slack) & (self.time <= other.time[-1] + slack)
        if np.count_nonzero(shared) < 2:
            raise InputError(f"{self} and {other} share no time. Shift one onto the other's clock.")
        time = self.time[shared]
        return Trace(time, self.field[shared] - other._at(time))

    def cut(self, start: float | None = None, end: float | None = None) -> "Trace":
        """The samples from one time (s) to another. Either may be left out."""
        first = self.time[0] if start is None else checks.finite("start", start)
        last = self.time[-1] if end is None else checks.finite("end", end)
        slack = 1e-6 * self._step
        inside = gated(self.time, (first - slack, last + slack))
        return Trace(self.time[inside], self.field[inside])

    def shifted(self, delay: float) -> "Trace":
        """The same field, later by `delay` (s)."""
        delay = checks.finite("delay", delay)
        if abs(delay) > 1e9 * self._step:
            raise InputError(
                f"delay = {formats.time(delay)} would round away steps of "
                f"{formats.time(self._step)}. Times are in seconds: write, say, 0.5*ps."
            )
        return Trace(self.time + delay, self.field)

    def scaled(self, factor: float) -> "Trace":
        """The field times `factor`."""
        factor = checks.finite("factor", factor)
        if abs(factor) > _MAX_FIELD:
            raise InputError(f"factor = {factor:g} is above the limit of {_MAX_FIELD:g}.")
        return Trace(self.time, self.field * factor)

    def without_offset(self, gate: tuple[float, float] | None = None) -> "Trace":
        """The field less its median between two times (s), by default before the first pulse."""
        quiet = slice(self._quiet() or None) if gate is None else gated(self.time, gate)
        return Trace(self.time, self.field - np.median(self.field[quiet]))

    def spectrum(self, frequency: ArrayLike) -> Complexes:
        """∫ E(t)·exp(+iωt) dt at each frequency (Hz), in the field's unit times seconds.

        The phase refers to t = 0, not to the first sample. No window is applied.
        """
        f = checks.reals("frequency", frequency)
        even = self._uniform()
        step = even._step
        if f.size and np.abs(f).max() * step > 0.5 * (1 + _JITTER):
            checks.warn(
                f"A trace sampled every {formats.time(step)} holds nothing above "
                f"{formats.frequency(0.5 / step)}, and its spectrum there is an alias. "
                "Ask for lower frequencies, or sample more finely.",
                AccuracyWarning,
            )
        sums = fourier_sum(even.field, f.ravel() * step).reshape(f.shape)
        spectrum: Complexes = sums * step * np.exp(2j * np.pi * f * even.time[0])
        return spectrum

    @property
    def _step(self) -> float:
        """The mean step."""
        return float(self.time[-1] - self.time[0]) / (self.time.size - 1)

    def _quiet(self) -> int:
        """The number of samples in the first half of the time before the first pulse."""
        stray = np.abs(self.field - np.median(self.field))
        # The threshold stays above the noise, which the median step between samples measures.
        threshold = max(_ONSET * stray.max(), 6 * float(np.median(np.abs(np.diff(self.field)))))
        return int(np.argmax(stray >= min(threshold, stray.max() / 2))) // 2

    def _uniform(self) -> "Trace":
        """This trace if it is evenly sampled, and otherwise a resampled one. See `_step`."""
        if self._is_even():
            return self
        fine = np.quantile(np.diff(self.time), 0.1)
        steps = round((self.time.size - 1) * min(self._step / fine, _MAX_GROWTH))
        time = np.linspace(self.time[0], self.time[-1], steps + 1)
        return Trace(time, self._at(time))

    def _band(self, share: float) -> tuple[float, float]:
        """The lowest and highest frequency at which |spectrum| reaches `share` of its peak."""
        even = self._uniform()
        size = 1 << max(even.time.size.bit_length() + 1, 14)
        magnitude = np.abs(np.fft.rfft(even.field, size))
        strong = np.flatnonzero(magnitude >= share * magnitude.max()) / (size * even._step)
        return float(strong[0]), float(strong[-1])

    def _is_even(self) -> bool:
        stray = np.abs(self.time - np.linspace(self.time[0], self.time[-1], self.time.size)).max()
        if stray <= _JITTER * self._step:
            return True
        # Even times that were rounded when saved also count. Their steps take two values, one unit
        # of the last digit apart, and no time is further than that unit from the even axis.
        steps = np.diff(self.time)
        digit = np.ptp(steps)
        digits = steps / digit
        return bool(
            stray <= 1.01 * digit <= self._step / 4
            and np.abs(digits - np.rint(digits)).max() < 0.01
        )

    def _at(self, time: Reals) -> Reals:
        """The field at increasing times within the record, by a cubic spline where need be."""
        slack = 1e-6 * self._step
        first = int(np.searchsorted(self.time, time[0] - slack))
        own = slice(first, first + time.size)
        if self.time[own].size == time.size and np.abs(self.time[own] - time).max() <= slack:
            return self.field[own]

        from scipy.interpolate import CubicSpline

        start, step = self.time[0], self._step
        field: Reals = CubicSpline((self.time - start) / step, self.field)((time - start) / step)
        return field
