"""Reflections against an instrument's noise."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs.analysis._arguments import above_zero, as_stack
from thzrs.analysis._instrument import Instrument
from thzrs.base import Polarization, Reals, checks
from thzrs.errors import InputError
from thzrs.materials import Medium
from thzrs.stack import Stack
from thzrs.units import deg

# The difference of two measurements holds the noise of both.
DIFFERENCE_NOISE = math.sqrt(2)


@dataclass(frozen=True, kw_only=True)
class Contrast:
    """The `frequency` (Hz), `angle` (radians) and `polarization` that give the highest `snr`."""

    frequency: float
    angle: float
    polarization: Polarization
    snr: float


def snr(
    sample: Medium | Stack,
    frequency: ArrayLike,
    *,
    integration_time: ArrayLike | None = None,
    angle: ArrayLike = 0.0,
    polarization: str = "TE",
    against: Medium | Stack | None = None,
    instrument: Instrument | None = None,
) -> Reals:
    """The signal-to-noise ratio of a sample's reflection, at each frequency (Hz).

    It is the reflected amplitude over the r.m.s. noise, so 20·log₁₀ of it is in dB.

    Parameters
    ----------
    sample
        A stack, or a material as a half-space under air.
    integration_time
        In seconds; by default the instrument's own.
    angle, polarization
        The angle of incidence (radians), and "TE" or "TM".
    against
        Another sample, measured for as long. The signal is then the difference of the two
        complex reflections, and the noise √2 times as high.
    instrument
        The source and the noise; by default ``Instrument()``.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> tumour, fat = tz.materials.get("tumour"), tz.materials.get("fat")
    >>> instrument = tz.analysis.Instrument(dynamic_range_db=50)
    >>> print(f"{tz.analysis.snr(tumour, 1 * THz, against=fat, instrument=instrument):.0f}")
    75
    """
    f, angles = checks.frequencies(frequency), checks.angles(angle)
    mirror = mirror_snr(instrument, f, integration_time)
    checks.broadcast(frequency=f, angle=angles, integration_time=mirror)
    r = as_stack("sample", sample).response(f, angle=angles, polarization=polarization).r
    if against is not None:
        other = as_stack("against", against).response(f, angle=angles, polarization=polarization)
        r = (r - other.r) / DIFFERENCE_NOISE
    ratio: Reals = np.abs(r) * mirror
    return ratio


def time_to_snr(
    sample: Medium | Stack,
    frequency: ArrayLike,
    target: ArrayLike,
    *,
    angle: ArrayLike = 0.0,
    polarization: str = "TE",
    against: Medium | Stack | None = None,
    instrument: Instrument | None = None,
) -> Reals:
    """The integration time (s) at which `snr` reaches `target`, a ratio of amplitudes.

    It is infinite where there is no signal. The other arguments are those of `snr`.
    """
    wanted = above_zero("target", target)
    in_a_second = snr(
        sample,
        frequency,
        integration_time=1.0,
        angle=angle,
        polarization=polarization,
        against=against,
        instrument=instrument,
    )
    checks.broadcast(frequency=in_a_second, target=wanted)
    with np.errstate(divide="ignore", over="ignore"):
        return (wanted / in_a_second) ** 2


def best_contrast(
    sample: Medium | Stack,
    against: Medium | Stack,
    frequencies: ArrayLike,
    *,
    angles: ArrayLike | None = None,
    polarizations: str | Sequence[str] = ("TE", "TM"),
    integration_time: float | None = None,
    instrument: Instrument | None = None,
) -> Contrast:
    """The setting that best tells two samples apart: that of the highest `snr` of their difference.

    Every combination of `frequencies` (Hz), `angles` (radians) and `polarizations` is tried. The
    angles default to every half degree from 0° to 85°.
    """
    f = checks.frequencies(frequencies, "frequencies").ravel()
    tilts = np.linspace(0, 85, 171) * deg if angles is None else checks.angles(angles).ravel()
    many = isinstance(polarizations, Iterable) and not isinstance(polarizations, str)
    kinds = [checks.polarization(p) for p in (polarizations if many else [polarizations])]
    if not (f.size and tilts.size and kinds):
        raise InputError("Give at least one frequency, one angle and one polarization to try.")
    if integration_time is not None:
        checks.positive("integration_time", integration_time)
    other = as_stack("against", against)

    def best(kind: Polarization) -> Contrast:
        ratio = snr(
            sample,
            f,
            integration_time=integration_time,
            angle=tilts[:, None],
            polarization=kind,
            against=other,
            instrument=instrument,
        )
        row, column = np.unravel_index(ratio.argmax(), ratio.shape)
        where = {"frequency": float(f[column]), "angle": float(tilts[row])}
        return Contrast(**where, polarization=kind, snr=float(ratio[row, column]))

    return max(map(best, kinds), key=lambda contrast: contrast.snr)


def mirror_snr(instrument: Instrument | None, f: Reals, integration_time: object) -> Reals:
    """The SNR of a reflection of 1, with the frequencies broadcast against the times."""
    remedy = "Write analysis.Instrument(source, dynamic_range_db=...)."
    given = Instrument() if instrument is None else instrument
    checked = checks.instance("instrument", given, Instrument, remedy)
    if integration_time is None:
        return checked._mirror_snr(f)
    time = above_zero("integration_time", integration_time)
    checks.broadcast(frequency=f, integration_time=time)
    # SNR = |S(f)|/N(f) · √(T/T₀), for the source S, and the noise N in the time T₀
    ratio: Reals = checked._mirror_snr(f) * np.sqrt(time) / math.sqrt(checked.integration_time)
    return ratio
