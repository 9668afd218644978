"""Optical constants from a pulse that has passed through the sample."""

from collections.abc import Iterable

import numpy as np

from thzrs import materials
from thzrs.base import SPEED_OF_LIGHT, Complexes, Reals, checks, formats
from thzrs.errors import InputError
from thzrs.extraction._band import GatedSpectra
from thzrs.extraction._interfaces import as_window
from thzrs.extraction._phase import unwrapped, warn_of_opaque_line
from thzrs.extraction._pulses import (
    Gate,
    cross_correlation,
    shared_frequencies,
    strongest,
    without_offset,
)
from thzrs.extraction._result import Extraction, Notes, inner, spectrum_of
from thzrs.extraction._ripple import ripple, tuned
from thzrs.extraction._scans import Scans, combined, jackknife
from thzrs.extraction._slab import Slab
from thzrs.extraction._symptoms import apparent_drift, cause_of_gain, sign_of_reflection
from thzrs.extraction._window import clear_time, is_thick, round_trip
from thzrs.signals import Spectrum, Trace
from thzrs.stack import Layer, Stack

# The least usable ratio of signal to noise.
_MIN_SNR = 10.0
# A default band ends where the relative standard error from noise has grown to this.
_RELIABLE = 0.02
_THICKNESS = (1e-10, 0.1)
_GROUPS = 32
_ADVICE = (
    "Check that sample and reference are not swapped, that they share one clock and one gain, "
    "and that the thickness and the band are right."
)


def extract_transmission(
    sample: Trace | Iterable[Trace],
    reference: Trace | Iterable[Trace],
    *,
    thickness: float,
    band: tuple[float, float] | None = None,
    window: Layer | None = None,
    thickness_error: float = 0.0,
) -> Spectrum:
    """The index of a slab, from pulses measured through it at normal incidence and without it.

    Echoes in the slab are accounted for as far as the record holds them. The result has standard
    errors, and its `notes` say what was assumed and corrected.

    Parameters
    ----------
    sample, reference
        A trace each, on one clock. Their starts, lengths, steps and offsets may differ. Lists
        are repeated scans.
    thickness
        Of the sample alone (m). `estimate_thickness` finds it from the echoes.
    band
        The lowest and highest frequency (Hz). By default, those that the noise allows.
    window
        Each of the two windows of a cuvette. The reference is then the empty cuvette.
    thickness_error
        The standard uncertainty of the thickness (m), for the error bars.

    Examples
    --------
    A slab with n = 2, against the same length of air:

    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import THz, fs, mm, ps
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=50 * fs, duration=30 * ps)
    >>> sample = tz.Stack([tz.Layer(tz.Debye(4.0), 0.5 * mm)]).transmitted(pulse)
    >>> reference = tz.Stack([tz.Layer(tz.Debye(1.0), 0.5 * mm)]).transmitted(pulse)
    >>> found = tz.extract_transmission(sample, reference, thickness=0.5 * mm)
    >>> print(f"{np.interp(1 * THz, found.frequency, found.n):.3f}")
    2.000
    """
    return transmission_work(
        sample,
        reference,
        thickness=thickness,
        band=band,
        window=window,
        thickness_error=thickness_error,
    ).spectrum


def transmission_work(
    sample: object,
    reference: object,
    *,
    thickness: object,
    band: object,
    window: object,
    thickness_error: object,
    source: str = "as stated",
) -> Extraction:
    """`extract_transmission`, with the work behind it. `source` is that of the thickness."""
    depth, doubt = _lengths(thickness, thickness_error)
    limits = None if band is None else checks.band("band", band)
    wall = as_window(window)
    samples, references = Scans("sample", sample), Scans("reference", reference)
    own, other = samples.mean, references.mean
    notes = Notes("transmission")
    notes.add("Thickness", f"{formats.length(depth, 5)}, {source}")
    notes.add_window(wall)
    empty = "the empty beam" if wall is None else "the empty cuvette"
    notes.add(
        "Assumed", f"a flat, uniform slab; a plane wave at normal incidence; {empty} as reference"
    )
    transmission = Transmission(own, other, wall, notes)
    if symptom := sign_of_reflection(own, other, transmission.spectra, transmission.delay, depth):
        notes.warn(symptom)
    f = transmission.spectra.frequencies(limits, notes)
    warn_of_opaque_line(transmission.spectra, transmission.delay, f[-1], notes)
    if wall is not None:
        wall.material._warn_outside(f[0], f[-1])
        transmission.tune_window(other, depth, notes)
    mean = transmission.index(own, other, f, depth)
    rate, noise = transmission.sensitivity(own, other, f, depth, mean)
    if limits is None:
        error = np.nan_to_num(np.abs(rate * noise) / np.abs(mean), nan=np.inf)
        good = np.flatnonzero(error <= max(_RELIABLE, 2 * np.sort(error)[error.size // 4]))
        kept = np.arange(good[0], good[-1] + 1)
        kept = kept[inner(mean[kept])]
        f, mean, rate, noise = f[kept], mean[kept], rate[kept], noise[kept]

    def index(own: Trace, other: Trace) -> Complexes:
        return transmission.index(without_offset(own), without_offset(other), f, depth, mean)

    variance = np.abs(rate * noise) ** 2 / 2 * np.ones((2, 1))
    sources, changes = ["the traces' noise floors"], []
    if samples.count + references.count > 2:
        variance = combined(variance, jackknife(index, samples, references, _GROUPS))
        sources.append("the scatter of the scans")
    elif drift := apparent_drift(f, mean, rate, noise, transmission.spectra):
        gain, delay = drift
        changes += [rate * gain, rate * 2j * np.pi * f * delay]
        sources.append(
            f"a drift of {gain:.1%} that the traces show, with {formats.time(delay, 2)} to match"
        )
    if doubt:
        nearby = transmission.index(own, other, f, depth * (1 + 1e-4), mean)
        changes.append(np.nan_to_num(nearby - mean) * doubt / (1e-4 * depth))
        sources.append(f"{formats.length(doubt, 2)} of thickness")
    variance = variance + sum(np.array([each.real, each.imag]) ** 2 for each in changes)
    notes.add("Drift", "not corrected")
    notes.add("Errors", f"one standard error, from {', and '.join(sources)}")
    spectrum = spectrum_of(
        f, mean, variance, notes, symptom or _ADVICE, cause_of_gain(f, mean, depth)
    )

    used = tuple(
        (t.time[0], g.closing[1]) for t, g in zip((own, other), transmission.gates, strict=True)
    )
    incident, delay = transmission.incident(other, depth)
    return Extraction(
        spectrum, samples.raw, references.raw, (used[0], used[1]), incident, own.shifted(delay)
    )


def _lengths(thickness: object, error: object) -> tuple[float, float]:
    depth = checks.positive("thickness", thickness)
    if not _THICKNESS[0] <= depth <= _THICKNESS[1]:
        raise InputError(
            f"thickness = {depth:g} m is outside the limits of {formats.length(_THICKNESS[0])} "
            f"and {formats.length(_THICKNESS[1])}. Lengths are in metres: write, say, 0.5*mm."
        )
    doubt = checks.non_negative("thickness_error", error)
    if doubt > depth:
        raise InputError(
            f"thickness_error = {doubt:g} m is above the thickness itself. Lengths are in metres: "
            "write, say, 5*um."
        )
    return depth, doubt


class Transmission:
    """What a sample and its reference say before any index is sought: delay, gates and phase."""

    def __init__(self, sample: Trace, reference: Trace, window: Layer | None, notes: Notes) -> None:
        self.pulse = pulse = strongest(reference)
        f = shared_frequencies(sample, reference)
        cross = sample.spectrum(f) * reference.spectrum(f).conj()
        delays, signal = cross_correlation(cross, f[1], sample.time[0] - reference.time[-1])
        self.delay = float(delays[np.abs(signal).argmax()])

        # Both traces are followed for the same time after their pulses, so that whatever the
        # instrument adds to a pulse is cut alike and cancels.
        left = min(sample.time[-1] - self.delay, reference.time[-1]) - pulse.time
        if left < 1.5 * pulse.width:
            raise InputError(
                "A record ends before its pulse has passed. Record at least a few picoseconds "
                "beyond the peak, in both the sample and the reference."
            )
        self._window, self._trip = window, 0.0
        if window is not None:
            self._trip = round_trip(window, pulse)
            # An echo that would meet the closing gate is better left out whole.
            cut = 8 * pulse.width < self._trip and left < 2 * self._trip + 2 * pulse.width
            if cut or is_thick(self._trip, pulse):
                left = min(left, clear_time(self._trip, pulse))
        self.gates = Gate.after(pulse.time + self.delay, left), Gate.after(pulse.time, left)
        self.spectra = GatedSpectra(
            self.gates[0](sample), self.gates[1](reference), _MIN_SNR, self.delay
        )
        self._phase = unwrapped(self.spectra, self.delay, notes)

    def index(
        self,
        sample: Trace,
        reference: Trace,
        f: Reals,
        thickness: float,
        guess: Complexes | None = None,
    ) -> Complexes:
        """n + iκ at each frequency, or NaN, for these traces or near copies of them."""
        full, empty = self._full(sample, f, thickness), self._empty(reference, f, thickness)
        return full.index(self.log_ratio(full.spectrum, empty.spectrum, f), empty, guess)

    def sensitivity(
        self, sample: Trace, reference: Trace, f: Reals, thickness: float, index: Complexes
    ) -> tuple[Complexes, Reals]:
        """The change of the index with ln(sample / reference), and the noise in that logarithm."""
        full, empty = self._full(sample, f, thickness), self._empty(reference, f, thickness)
        own, other = self.spectra.noise
        with np.errstate(all="ignore"):
            rate = -1e-7 / (full.log_incident(index + 1e-7) - full.log_incident(index))
            return rate, np.hypot(own / np.abs(full.spectrum), other / np.abs(empty.spectrum))

    def incident(self, reference: Trace, thickness: float) -> tuple[Trace, float]:
        """The pulse that meets the first surface, and how much later than measured it leaves."""
        if self._window is None:
            return reference, thickness / SPEED_OF_LIGHT
        wall = self._window
        cuvette = Stack([wall, Layer(materials.get("air"), thickness), wall])
        size = 4 << reference.time.size.bit_length()
        f = np.maximum(np.fft.rfftfreq(size, reference._step), 1.0)
        # 1/t is a sum of six delays, so the division is exact within the record.
        t = cuvette._solve(f, 0.0, "TE").t * np.exp(-2j * np.pi * f * self._trip)
        t *= np.exp(-2j * np.pi * f * thickness / SPEED_OF_LIGHT)
        inverse = t / (np.abs(t) ** 2 + 1e-4)
        field = np.fft.irfft(np.fft.rfft(reference.field, size) * inverse)[: reference.time.size]
        return Trace(reference.time, field), self._trip + thickness / SPEED_OF_LIGHT

    def log_ratio(self, sample: Complexes, reference: Complexes, f: Reals) -> Complexes:
        """ln(sample / reference), on the branch of the unwrapped phase."""
        phase = np.interp(f, *self._phase) + 2 * np.pi * f * self.delay
        with np.errstate(all="ignore"):
            result: Complexes = np.log(sample / reference * np.exp(-1j * phase)) + 1j * phase
        return result

    def tune_window(self, reference: Trace, thickness: float, notes: Notes) -> None:
        """Correct the thickness of windows whose echoes are in use, if the reference shows them."""
        stated, trip = self._window, self._trip
        if stated is None or is_thick(trip, self.pulse) or trip < 3 * self.pulse.width:
            return
        usable = self.spectra.usable
        f, weight = self.spectra.frequency[usable], np.abs(self.spectra.reference[usable])
        spectrum = self.spectra.reference[usable] * np.exp(-2j * np.pi * f * self.pulse.time)
        logarithm = np.log(weight) + 1j * np.unwrap(np.angle(spectrum))
        empty = self._empty(reference, f, thickness)

        def cost(depth: float) -> float:
            empty.resize_window(depth)
            return ripple(logarithm + empty.log_incident(1.0), f, weight, trip)

        self._window = Layer(stated.material, tuned(cost, stated.thickness))
        if self._window != stated:
            notes.add(
                "Corrected",
                f"the windows to {formats.length(self._window.thickness, 4)}, by their echoes",
            )

    def _full(self, sample: Trace, f: Reals, thickness: float) -> Slab:
        trips = 2 * max(thickness / SPEED_OF_LIGHT + self.delay, 0), self._trip
        return Slab(sample, self.gates[0], f, thickness, self._window, trips)

    def _empty(self, reference: Trace, f: Reals, thickness: float) -> Slab:
        trips = 2 * thickness / SPEED_OF_LIGHT, self._trip
        return Slab(reference, self.gates[1], f, thickness, self._window, trips)
