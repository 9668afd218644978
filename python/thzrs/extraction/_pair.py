"""One sample in reflection or on a prism: its band, its checks and its notes."""

from typing import Literal

import numpy as np

from thzrs.base import Complexes, Reals, absorption_coefficient, checks, formats
from thzrs.errors import InputError
from thzrs.extraction._band import frequency_grid
from thzrs.extraction._interfaces import Interfaces
from thzrs.extraction._pulses import strongest, without_offset
from thzrs.extraction._reflectometer import Indices, Reflectometer, reliable
from thzrs.extraction._relation import Relation
from thzrs.extraction._result import (
    Extraction,
    Notes,
    inner,
    named,
    refuse_if_unexplained,
    spectrum_of,
)
from thzrs.extraction._scans import Scans, combined, jackknife
from thzrs.signals import Trace
from thzrs.stack import WINDOW_TOLERANCE
from thzrs.units import THz, cm, fs, um

# A relative standard error above this is warned of, since the result may be 5 % off.
_DOUBTFUL = 0.019
# A shift that was not asked for is warned of if it changes the index by this share.
_MATTERS = 0.02
# It must be this many standard errors from zero, or else matter more than twice as much.
_CERTAIN, _LIKELY = 3.5, 2.5
# Water absorbs by processes that are too fast to tell from a lag of about this size.
_FAST = 5 * fs
_GROUPS = 10
_ADVICE = (
    "Check that sample and reference are not swapped, that the window, angle and polarization are "
    "right, and that nothing moved between the scans: a few micrometres matter in reflection."
)


class _Pair:
    """A sample's trace, solved against its reference. With `auto`, its surface is found."""

    def __init__(
        self,
        traces: tuple[Trace, Trace, Trace | None],
        optics: Interfaces,
        top: float,
        shift: float,
        *,
        auto: bool,
    ) -> None:
        sample, reference, baseline = traces
        self.moved = 0.0
        pulse = strongest(without_offset(reference))
        lag = shift * optics.slowness(0.5 / pulse.width)
        if auto and optics.window is None:
            rough = strongest(without_offset(sample)).time - pulse.time
            lag = rough if abs(rough) > 2 * pulse.width else 0.0
        # The rows and the free part of the response must lie where the sample's echo is. If that
        # turns out to be far from where it was assumed, they are laid out again.
        for again in (False, True):
            self.sample = sample.shifted(-self.moved)
            self.relation = Relation(optics, reference, baseline, self.sample.time, top, lag)
            self.meter = Reflectometer(self.relation)
            self.reading = self.meter.read(self.sample.field[None], drifting=auto)
            self.placement, layered = self.meter.place(self.reading)
            self.layered = bool(layered[0])
            drift = self.reading.records.drift
            far = np.array([0.0 if drift is None else drift.delay[0], self.placement.lag[0] * auto])
            if again or np.abs(far).max() < pulse.width / 3:
                break
            self.moved, lag = far[0], lag + far[1]
        self.auto = auto

    def indices(self, f: Reals) -> Indices:
        """The result at these frequencies."""
        return self.meter.indices(self.reading, f, self.placement if self.auto else None)

    def ignored(self, f: Reals) -> Reals:
        """The share by which the shift that the data show would change the result."""
        if self.auto or self.layered or self.placement.gap[0]:
            return np.zeros(f.size)
        corrected = self.meter.indices(self.reading, f, self.placement).index[0]
        with np.errstate(all="ignore"):
            change: Reals = np.abs(self.indices(f).index[0] / corrected - 1)
        return np.nan_to_num(change, nan=1.0)

    @property
    def certainty(self) -> float:
        """The lag that the data show beyond the assumed one, in standard errors."""
        found = self.placement
        return float(abs(found.lag[0]) / np.hypot(found.lag_error[0], _FAST * found.wet[0] + 1e-18))

    @property
    def shift(self) -> tuple[float, float]:
        """The shift that the data show, and its standard error."""
        lag, slowness = self.relation.lag + self.placement.lag[0], self.meter.slowness
        return lag / slowness, self.placement.lag_error[0] / slowness


def from_reflection(
    sample: object,
    reference: object,
    baseline: object,
    optics: Interfaces,
    band: object,
    shift: float | Literal["auto"] | None,
    shift_error: float,
) -> Extraction:
    """The extraction, from a user's traces and band."""
    limits = None if band is None else checks.band("band", band)
    samples, references = Scans("sample", sample), Scans("reference", reference)
    background = None if baseline is None else Scans("baseline", baseline).raw
    if background == samples.raw:
        raise InputError("The baseline is the same as the sample. Give another, or leave it out.")

    def solved(own: Trace, other: Trace) -> _Pair:
        known = 0.0 if shift is None or shift == "auto" else shift
        top = limits[1] if limits else 0.0
        return _Pair((own, other, background), optics, top, known, auto=shift == "auto")

    pair = solved(samples.raw, references.raw)
    relation, length = pair.relation, pair.meter.deconvolution.length
    usable = relation.band[0], min(relation.band[1], relation.grid.top)
    nyquist = 0.5 / max(samples.raw._step, references.raw._step)
    f = frequency_grid(None, usable, length, nyquist)
    error = pair.indices(f).relative_error[0]
    if 1 < pair.certainty < _CERTAIN:
        # A shift that is too doubtful to warn of still ends the band where it would do harm.
        error = np.hypot(error, pair.ignored(f) / 3.5)
    holds = f[reliable(error)]
    if limits is None:
        f = holds[inner(pair.indices(holds).index[0])]
    else:
        f = frequency_grid(limits, (holds[0], holds[-1]), length, nyquist)
    optics.warn_outside(f[0], f[-1])
    found = pair.indices(f)

    refuse_if_unexplained(found.index[0], _ADVICE)

    notes = describe(optics, relation)
    _note_drift(notes, pair, background is not None)
    cause = _note_shift(notes, pair, found, f, shift)
    _check_fit(notes, pair, found, f, holds)

    def index(own: Trace, other: Trace) -> Complexes:
        return np.asarray(solved(own, other).indices(f).index[0])

    scatter = jackknife(index, samples, references, _GROUPS)
    placed = found.per_lag[0] * shift_error * pair.meter.slowness
    variance = combined(found.variance[:, 0], scatter) + np.array([placed.real, placed.imag]) ** 2
    sources = [
        "the noise that the fit leaves",
        *["the scatter of the scans"] * bool(np.any(scatter)),
    ]
    sources += ["the shift that was found"] * pair.auto
    sources += [f"{formats.length(shift_error)} of placement"] * (shift_error > 0)
    notes.add("Errors", f"one standard error, from {', and '.join(sources)}")
    spectrum = spectrum_of(f, found.index[0], variance, notes, _ADVICE, cause)

    drift = pair.reading.records.drift
    delay, gain = (0.0, 1.0) if drift is None else (drift.delay[0], drift.gain[0])
    measured = pair.sample.without_offset().shifted(-delay).scaled(1 / gain)
    first, last = relation.used
    used = (first - relation.echoes.trip * relation.has_front, last)
    own = used[0] + pair.moved, used[1] + pair.moved
    return Extraction(
        spectrum, samples.raw, references.raw, (own, used), relation.incident(), measured
    )


def describe(optics: Interfaces, relation: Relation) -> Notes:
    """Notes on the geometry, with a warning if the window's echo contradicts it."""
    notes = Notes("reflection" if optics.prism is None else "ATR")
    if optics.prism is not None:
        notes.add("Prism", named(optics.prism))
    notes.add_window(optics.window)
    notes.add("Angle", f"{np.degrees(optics.angle):.6g} deg")
    notes.add("Polarization", optics.polarization)
    known = optics.standard
    notes.add("Reference", "a mirror" if isinstance(known, str) else named(known))
    notes.add("Assumed", "a flat, uniform sample with no echo from its far side; a plane wave")
    trip = relation.round_trip
    if optics.window is None or not relation.echoes.distinct:
        return notes
    delay = relation.echoes.trip if trip is None else trip.delay
    thickness = delay / optics.slowness(relation.middle)
    seen = "" if trip is None or trip.gain == 1 else f", and {trip.gain:.3f} times the due size"
    notes.add(
        "Echo",
        f"{formats.time(delay, 5)} after the front's, as of {formats.length(thickness, 5)}{seen}",
    )
    ratio = thickness / optics.window.thickness
    if abs(ratio - 1) > WINDOW_TOLERANCE:
        normal = optics.normal(np.array([relation.middle]))[0].real
        stated, index = (np.hypot(normal * k, np.sin(optics.angle)) for k in (1, ratio))
        notes.warn(
            f"The reference has echoes {formats.time(delay)} apart, but the window and the angle "
            f"give {formats.time(delay / ratio)}. Either the window is {formats.length(thickness)} "
            f"thick, which does no harm, or its index is {index:.3f} and not {stated:.3f}, which "
            f"puts n off by about {abs(index / stated - 1):.0%}. Check both, and the angle."
        )
    return notes


def _note_drift(notes: Notes, pair: _Pair, has_baseline: bool) -> None:
    if has_baseline:
        notes.add("Baseline", "subtracted from both traces")
    drift = pair.reading.records.drift
    if drift is None:
        if pair.auto:
            gain = 1 + pair.placement.values[0, 1] * pair.reading.gain_error
            notes.add("Drift", f"a gain of {gain:.4f}, corrected from causality")
        else:
            notes.add("Drift", "not corrected, since no front echo stands apart to show it")
    elif drift.found[0]:
        delay = formats.time(drift.delay[0] + pair.moved)
        notes.add(
            "Drift", f"{delay} and a gain of {drift.gain[0]:.4f}, corrected by the front echo"
        )
    else:
        notes.warn(
            "The sample's record has no echo from the window's front like the reference's, "
            "so drift is not corrected. Check that both are of the same window."
        )


def _note_shift(
    notes: Notes, pair: _Pair, found: Indices, f: Reals, shift: float | Literal["auto"] | None
) -> str:
    """Note the shift, and warn of one that was ignored. That is then the cause of a negative κ."""
    seen, error = pair.shift
    slowness, on_prism = pair.meter.slowness, pair.relation.optics.prism is not None
    if on_prism:
        size = f"{formats.time(seen * slowness)} ± {formats.time(error * slowness, 2)}"
        label, what, remedy = "Delay", "a drift of", "Leave correct_drift on."
    else:
        size = f"{seen / um:.2f} ± {error / um:.2f} µm"
        label, what, remedy = "Shift", "a shift of", "Pass shift='auto' (--shift auto)."
    if pair.auto:
        notes.add(label, f"{size}, found from causality and corrected")
        return ""
    if not on_prism:
        k = np.abs(f - 1 * THz).argmin()
        change = found.per_lag[0, k] * slowness * um
        alpha = absorption_coefficient(f[k : k + 1], np.array([change.imag]))[0] * cm
        taken = "none assumed" if shift is None else f"{formats.length(float(shift))}, as stated"
        effect = f"n by {change.real:+.3f} and α by {alpha:+.1f}/cm at {formats.frequency(f[k], 2)}"
        notes.add(label, f"{taken}; 1 µm more would change {effect}")
    changes = pair.ignored(f)
    k = changes.argmax()
    if pair.layered or pair.certainty < _LIKELY:
        return ""
    if changes[k] > _MATTERS * (1 if pair.certainty > _CERTAIN else 2.2):
        notes.warn(
            f"The data show {what} {size} between the sample and the reference. As it is, the "
            f"index is {changes[k]:.0%} off at {formats.frequency(f[k], 2)}. {remedy}"
        )
    return f"The likely cause is {what} {size}, which spoils κ more than n. {remedy}"


def _check_fit(notes: Notes, pair: _Pair, found: Indices, f: Reals, holds: Reals) -> None:
    relation = pair.relation
    measured = pair.reading.records.drift is not None
    one_echo = relation.optics.window is not None and not relation.echoes.has_front
    if one_echo and np.median(np.abs(np.nan_to_num(found.index[0]) - 1)) < 0.1:
        notes.warn(
            "The records hold one echo, and it is the same with and without the sample. If that "
            "is the window's front, record on until after the next echo."
        )
    elif pair.placement.gap[0] and pair.placement.misfit[0] < 0.02:
        notes.warn(
            "The index falls toward that of air at high frequencies, as no liquid's or solid's "
            "does. The likely cause is a gap of air before the sample, of which 10 µm puts n off "
            "by a quarter. Press the sample on, or fit the gap with fit_layers."
        )
    elif pair.layered:
        notes.warn(
            "No uniform sample without resonances reflects like this: "
            f"{pair.placement.misfit[0]:.3f} of r is unexplained. If the sample is layered, thin, "
            "or behind a gap of air, this index is that of no material: fit it with fit_layers. "
            "If it has resonances, the index holds as far as the sample's place is right."
            + " A drift between the scans would also do this."
            * (relation.has_front and not measured)
        )
    error = np.nan_to_num(found.relative_error[0])
    if error.max() > _DOUBTFUL:
        best = np.nanmin(pair.indices(holds).relative_error, initial=np.inf)
        remedy = "Average more scans, or begin the records earlier."
        if best < _DOUBTFUL and (holds[0] > f[0] or holds[-1] < f[-1]):
            remedy = f"It is usable from {formats.band(holds[0], holds[-1])}: narrow the band."
        notes.warn(
            f"The index is uncertain: its standard error reaches {error.max():.1%} at "
            f"{formats.frequency(f[error.argmax()], 2)}. {remedy}"
        )
