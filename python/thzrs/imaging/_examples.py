"""The few pixels of a scan that calibrate its fit, and a reference from its bare ones."""

import contextlib

import numpy as np

from thzrs.base import SPEED_OF_LIGHT, Reals
from thzrs.errors import InputError
from thzrs.imaging._simulated import check_mode, holds_incident
from thzrs.layers import Setup
from thzrs.signals import Trace, TraceImage
from thzrs.stack import Stack

# The pixels that are looked at, and those of the sample and of the bare window that are kept.
_SURVEYED, _COVERED, _BARE = 600, 96, 64
# The back echo of a bare window is at least this share of what its index gives. Behind fat on
# quartz it is under a half.
_LEAST_ECHO = 0.62
_FROM_A_PIXEL = "The reference is the pixel that looks most like the bare window."


def survey(image: TraceImage) -> Reals:
    """The live traces on an even grid over the whole scan."""
    nx, ny, _ = image.shape
    rows = min(nx, max(round((_SURVEYED * nx / ny) ** 0.5), 2), _SURVEYED)
    columns = np.unique(np.linspace(0, ny - 1, max(_SURVEYED // rows, 1)).round().astype(int))
    lines = np.unique(np.linspace(0, nx - 1, rows).round().astype(int))
    traces = np.concatenate([np.asarray(image.field[i : i + 1])[0, columns] for i in lines])
    traces = traces[np.isfinite(traces).all(axis=1)].astype(np.float64)
    size = np.std(np.diff(traces), axis=1)
    live: Reals = traces[size > 0.2 * np.quantile(size, 0.8)] if traces.size else traces
    return live


def examples(traces: Reals, reference: Trace) -> Reals:
    """Some of `traces` that are unlike the reference, and those that are most like it."""
    if len(traces) <= _COVERED + _BARE:
        return traces
    # The moduli of the slopes' spectra know nothing of a delay, an offset or a gain.
    size = 1 << (max(traces.shape[1], reference.time.size) - 1).bit_length()
    spectra, known = (np.abs(np.fft.rfft(np.diff(e), size)) for e in (traces, reference.field))
    strong = known > 0.2 * known.max()
    spectra, known = spectra[:, strong], known[strong]
    likeness = spectra @ known / (np.linalg.norm(spectra, axis=1) * np.linalg.norm(known))
    unlike = 1 - likeness > 0.25 * (1 - np.quantile(likeness, 0.01))
    covered, bare = np.flatnonzero(unlike), np.flatnonzero(~unlike)
    spread = [
        numbers[np.linspace(0, numbers.size - 1, min(count, numbers.size)).astype(int)]
        for numbers, count in ((covered, _COVERED), (bare, _BARE))
    ]
    chosen: Reals = traces[np.concatenate(spread)]
    return chosen


def own_reference(image: TraceImage, traces: Reals, time: Reals, setup: Setup) -> tuple[Trace, str]:
    """The reference that an image holds or shows, and a note if it is not the one that it holds."""
    if image.reference is None:
        return _bare_pixel(traces, time, setup), _FROM_A_PIXEL
    check_mode(image, setup.mode)
    if not holds_incident(image) or setup.mode == "transmission":
        return image.reference, ""
    # A simulation keeps its incident pulse, which is not yet the echo of a reference.
    note = "The reference was computed from the simulation's incident pulse, as a plane wave."
    pulse, material = image.reference, setup.reference_material
    if setup.window is None and setup.prism is None and isinstance(material, str | None):
        return Trace(pulse.time, pulse.field * (1 if setup.polarization == "TM" else -1)), note
    with contextlib.suppress(InputError):
        return _bare_pixel(traces, time, setup), _FROM_A_PIXEL
    if isinstance(material, str):
        raise InputError("A simulated scan has no mirror behind its window. Give reference=.")
    media = {"ambient": setup.prism, "backing": material}
    given = {name: medium for name, medium in media.items() if medium is not None}
    stack = Stack([setup.window] if setup.window else [], **given)
    return stack.reflected(pulse, angle=setup.angle, polarization=setup.polarization), note


def _bare_pixel(traces: Reals, time: Reals, setup: Setup) -> Trace:
    """The trace of a pixel where the window is bare: its back echo is the front one, inverted."""
    remedy = "Give reference=, a trace of the bare window."
    if setup.window is None or setup.mode != "reflection" or setup.reference_material is not None:
        raise InputError(
            "The image has no reference, and only a window's bare pixels can stand in for one. "
            "Give reference=."
        )
    if not len(traces):
        raise InputError(f"The image has no reference, and no pixel with a pulse. {remedy}")
    slopes, step = np.diff(traces), (time[-1] - time[0]) / (time.size - 1)
    size = 1 << (2 * time.size).bit_length()
    power = np.abs(np.fft.rfft(slopes, size)) ** 2
    # The noise is taken out, and with it all that lies above the pulse's band.
    noise = np.median(power[:, power.shape[1] // 2 :], axis=1)
    power[:, power.mean(axis=0) < min(8 * noise.mean(), 0.05 * power.mean(axis=0).max())] = 0
    peak = np.fft.rfftfreq(size, step)[power.mean(axis=0).argmax()]
    index = setup.window.material._permittivity(np.array([peak]))[0].real ** 0.5
    trip = 2 * setup.window.thickness * (index**2 - np.sin(setup.angle) ** 2) ** 0.5
    lag = 2 * trip / SPEED_OF_LIGHT / step
    correlation = np.fft.irfft(power, 2 * size)
    near = correlation[:, int(0.85 * lag) : min(int(1.15 * lag) + 2, 2 * time.size)]
    # For an echo of e times the front one, the correlation is e/(1 + e²) of that at no lag.
    share = np.clip(-near.min(axis=1, initial=0) / correlation[:, 0], 0, 0.5)
    echo = 2 * share / (1 + np.sqrt(1 - 4 * share**2))
    if echo.max() < _LEAST_ECHO * 4 * index / (index + 1) ** 2:
        raise InputError(
            "The image has no reference, and no pixel shows the two echoes of the bare window, "
            f"{trip / SPEED_OF_LIGHT * 1e12:.3g} ps apart. {remedy}"
        )
    bare = np.flatnonzero(share > 0.95 * share.max())
    return Trace(time, traces[bare[np.argsort(share[bare])[bare.size // 2]]])
