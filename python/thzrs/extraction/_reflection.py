"""Optical constants from a pulse that the sample's surface has reflected."""

from collections.abc import Iterable
from typing import Literal

from thzrs.base import checks, formats
from thzrs.errors import InputError
from thzrs.extraction._interfaces import Interfaces
from thzrs.extraction._pair import from_reflection
from thzrs.extraction._result import Extraction
from thzrs.materials import Medium, as_material
from thzrs.signals import Spectrum, Trace
from thzrs.stack import Layer

Traces = Trace | Iterable[Trace]
_MAX_SHIFT = 5e-3


def extract_reflection(
    sample: Traces,
    reference: Traces,
    *,
    window: Layer | None = None,
    angle: float = 0.0,
    polarization: str = "TE",
    band: tuple[float, float] | None = None,
    baseline: Traces | None = None,
    shift: float | Literal["auto"] | None = None,
    shift_error: float = 0.0,
    reference_material: Medium | Literal["mirror"] | None = None,
) -> Spectrum:
    """The index of a sample that is opaque or thick, from the pulse that it reflects.

    If the records hold the echo from the window's front, it corrects the sample's delay and
    gain. They may also hold the second echo alone, or any number of later ones. The result has
    standard errors, and its `notes` say what was assumed and corrected.

    Parameters
    ----------
    sample, reference
        A trace each, on one clock. Their starts, lengths, steps and offsets may differ. Lists
        are repeated scans.
    window
        The window against which the sample lies, or None for a bare surface.
    angle, polarization
        The angle of incidence (radians) in air, and "TE" or "TM".
    band
        The lowest and highest frequency (Hz). By default, those at which the result holds.
    baseline
        What the instrument records with no echo from the sample's plane. It is subtracted from
        both traces.
    shift
        How much deeper (m) the sample lies than the reference's plane: behind a window, how much
        thicker that is under the sample. ``"auto"`` finds it from causality. With None it is
        taken as zero, and a warning says if the data show otherwise.
    shift_error
        The standard uncertainty (m) of a shift that is given or left out, for the error bars.
    reference_material
        What lay in the sample's place for the reference: a material, or ``"mirror"`` for a metal.
        By default nothing lay behind a window, and a mirror in the place of a bare surface.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg, fs, mm, ps
    >>> window, tumour = tz.Layer(tz.materials.get("quartz"), 2 * mm), tz.materials.get("tumour")
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=50 * fs, duration=45 * ps)
    >>> reference = tz.Stack([window]).reflected(pulse, angle=30 * deg)
    >>> sample = tz.Stack([window], backing=tumour).reflected(pulse, angle=30 * deg)
    >>> found = tz.extract_reflection(sample, reference, window=window, angle=30 * deg)
    >>> n = np.interp(1 * THz, found.frequency, found.n)
    >>> print(f"{n:.2f}, for a true {tumour.index(1 * THz).real:.2f}")
    3.12, for a true 3.12
    """
    return reflection_work(
        sample,
        reference,
        window=window,
        angle=angle,
        polarization=polarization,
        band=band,
        baseline=baseline,
        shift=shift,
        shift_error=shift_error,
        reference_material=reference_material,
    ).spectrum


def extract_atr(
    sample: Traces,
    reference: Traces,
    *,
    prism: Medium,
    angle: float,
    polarization: str = "TE",
    band: tuple[float, float] | None = None,
    reference_material: Medium | Literal["mirror"] | None = None,
    correct_drift: bool = True,
) -> Spectrum:
    """The index of a sample on a prism, by attenuated total reflection.

    Parameters
    ----------
    sample, reference
        A trace each, or lists of repeated scans. The reference is the bare prism.
    prism
        The prism's material.
    angle, polarization
        The angle of incidence (radians) inside the prism, and "TE" or "TM".
    band
        The lowest and highest frequency (Hz). By default, those at which the result holds.
    reference_material
        What lay on the prism for the reference, if it was not bare: a material, or ``"mirror"``.
    correct_drift
        Whether to find the drift in delay and gain from causality. A drift of 10 fs between the
        scans costs several percent, and no other echo shows it.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg, fs, ps
    >>> silicon, water = tz.Debye(11.68), tz.materials.water()
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=50 * fs, duration=40 * ps)
    >>> setup = {"angle": 51.6 * deg, "polarization": "TM"}
    >>> reference = tz.Stack([], ambient=silicon).reflected(pulse, **setup)
    >>> sample = tz.Stack([], ambient=silicon, backing=water).reflected(pulse, **setup)
    >>> found = tz.extract_atr(sample, reference, prism=silicon, **setup)
    >>> n = np.interp(1 * THz, found.frequency, found.n)
    >>> print(f"{n:.1f}, for a true {water.index(1 * THz).real:.1f}")
    2.1, for a true 2.1
    """
    return atr_work(
        sample,
        reference,
        prism=prism,
        angle=angle,
        polarization=polarization,
        band=band,
        reference_material=reference_material,
        correct_drift=correct_drift,
    ).spectrum


def reflection_work(
    sample: object,
    reference: object,
    *,
    window: object,
    angle: object,
    polarization: object,
    band: object,
    baseline: object,
    shift: object,
    shift_error: object,
    reference_material: object,
) -> Extraction:
    """`extract_reflection`, with the work behind it."""
    optics = Interfaces.checked(window, None, angle, polarization, reference_material)
    doubt = checks.non_negative("shift_error", shift_error)
    known = as_shift(shift)
    as_shift(doubt, "shift_error")
    if known == "auto" and doubt:
        raise InputError("shift='auto' finds its own error. Leave shift_error out.")
    return from_reflection(sample, reference, baseline, optics, band, known, doubt)


def atr_work(
    sample: object,
    reference: object,
    *,
    prism: object,
    angle: object,
    polarization: object,
    band: object,
    reference_material: object,
    correct_drift: object,
) -> Extraction:
    """`extract_atr`, with the work behind it."""
    front = as_material("prism", prism)
    optics = Interfaces.checked(None, front, angle, polarization, reference_material)
    auto = checks.instance("correct_drift", correct_drift, bool)
    return from_reflection(sample, reference, None, optics, band, "auto" if auto else None, 0.0)


def as_shift(value: object, name: str = "shift") -> float | Literal["auto"] | None:
    """The argument `shift`."""
    if value is None:
        return None
    if isinstance(value, str):
        if value != "auto":
            raise InputError(
                f"shift = {formats.brief(value)} is not known. Give 'auto' or a length."
            )
        return "auto"
    shift = checks.finite(name, value)
    if abs(shift) > _MAX_SHIFT:
        raise InputError(
            f"{name} = {shift:g} m is above the limit of {formats.length(_MAX_SHIFT)}. Lengths "
            "are in metres: write, say, 3*um."
        )
    return shift
