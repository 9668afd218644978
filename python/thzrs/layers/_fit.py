"""Fitting layers to one sample and its reference."""

import dataclasses
import itertools
import math
from typing import Any

import numpy as np

from thzrs import _native as native
from thzrs.base import FrozenMap, checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.layers._model import LayerModel, as_model
from thzrs.layers._notes import verdict, window_notes
from thzrs.layers._result import Estimate, LayerFit, Status
from thzrs.layers._rows import CAUSES, STATUSES, Column, Rows
from thzrs.layers._setup import Setup
from thzrs.materials import Medium, Unknown
from thzrs.signals import Trace
from thzrs.stack import Layer


def fit_layers(
    sample: Trace,
    reference: Trace,
    model: LayerModel,
    *,
    mode: str = "reflection",
    window: Layer | None = None,
    prism: Medium | None = None,
    angle: float = 0.0,
    polarization: str = "TE",
    reference_material: Medium | str | None = None,
    band: tuple[float, float] | None = None,
    gain_drift: float | None = None,
    delay_drift: float | None = None,
) -> LayerFit:
    """Find the unknowns of a model from a sample's trace and a reference. No guess is needed.

    Drift in gain and delay, offsets, the window's local thickness and a gap of air behind it are
    fitted too. A fit that is poor, or that leaves an unknown open, gives an `AccuracyWarning`.

    Parameters
    ----------
    sample, reference
        The traces with and without the sample. By default the reference is the bare window or
        prism. With neither, it is a mirror in reflection, and the empty beam in transmission.
    model
        The layers, with an `Unknown` for each number to find.
    mode
        "reflection" or "transmission".
    window
        In reflection, the window that the sample lies behind. In transmission, its substrate.
    prism
        The material of the prism that the sample lies on, for ATR.
    angle, polarization
        The angle of incidence (radians) in the air, or inside a prism; and "TE" or "TM".
    reference_material
        In reflection, what stood in the sample's place for the reference, if not the above: a
        material, or "mirror".
    band
        The lowest and highest frequency (Hz) to fit. By default, all that the pulse has.
    gain_drift, delay_drift
        How far the gain (as a share) and the delay (s) may have drifted between the two traces, as
        standard deviations. A window's front echo measures both. Without one, the gain's default is
        0.03. The delay's is 50 fs, except against a mirror, where any delay is allowed.

    Examples
    --------
    The thickness of fat over a tumour, behind a window:

    >>> import thzrs as tz
    >>> from thzrs.units import THz, fs, mm, ps, um
    >>> fat, tumour = tz.materials.get("fat"), tz.materials.get("tumour")
    >>> window = tz.Layer(tz.materials.get("quartz"), 1 * mm)
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz).trace(dt=50 * fs, duration=35 * ps)
    >>> reference = tz.Stack([window]).reflected(pulse)
    >>> sample = tz.Stack([window, tz.Layer(fat, 0.3 * mm)], backing=tumour).reflected(pulse)
    >>> model = tz.LayerModel([(fat, tz.Unknown("margin", 0, 1 * mm))], backing=tumour)
    >>> fit = tz.fit_layers(sample, reference, model, window=window)
    >>> print(fit.status, f"{fit['margin'].value / um:.0f} µm")
    ok 300 µm
    """
    setup = Setup(
        mode, window, prism, angle, polarization, reference_material, band, gain_drift, delay_drift
    )
    fit, warnings = _fit(sample, reference, model, setup)
    for message in warnings:
        checks.warn(message, AccuracyWarning)
    return fit


def fit_quietly(sample: Trace, reference: Trace, model: LayerModel, **setup: Any) -> LayerFit:
    """`fit_layers`, with its warnings left in the notes."""
    return _fit(sample, reference, model, Setup(**setup))[0]


def on_one_step(trace: Trace, step: float) -> Trace:
    """A trace over its own record, evenly sampled at `step`."""
    even = trace._uniform()
    if abs(even._step - step) * even.time.size < 5e-3 * step:
        return even
    if not 1 / 50 < even._step / step < 50:
        raise InputError(
            "The sample and its reference have time steps that differ more than fiftyfold. "
            "Check that both are in seconds."
        )
    time = even.time[0] + step * np.arange(int((even.time[-1] - even.time[0]) / step) + 1)
    return Trace(time, even._at(time))


def _fit(
    sample: Trace, reference: Trace, model: LayerModel, setup: Setup
) -> tuple[LayerFit, list[str]]:
    even = checks.instance("sample", sample, Trace)._uniform()
    known = on_one_step(checks.instance("reference", reference, Trace), even._step)
    names, row, correlations, predicted, echo, band = native.fit_pair(
        as_model(model)._native,
        setup.native,
        even._step,
        (even.time[0], even.field),
        (known.time[0], known.field),
    )
    rows = Rows(np.array(row), names)
    if CAUSES[rows.cause] == "dead":
        raise InputError(
            "The sample holds nothing of the reference's pulse. Check that it is the right trace, "
            "that both have the same unit and sign, and that they are on one clock."
        )
    depth, units = model._depth, model._units
    at_least = None if math.isnan(rows.at_least) else float(rows.at_least)
    parameters = {
        u.name: _estimate(rows.unknowns[u.name], units[u.name], u, at_least if u == depth else None)
        for u in model.unknowns
    }
    pairs = itertools.permutations(enumerate(names), 2)
    shift, gap = (_estimate(rows.drift[name], "m") for name in ("shift", "air gap"))
    fit = LayerFit(
        parameters=FrozenMap(parameters),
        correlations=FrozenMap(
            {(a, b): r for (j, a), (k, b) in pairs if math.isfinite(r := correlations[j][k])}
        ),
        status=STATUSES[rows.status],
        cause=CAUSES[rows.cause],
        notes=(),
        misfit=float(rows.misfit),
        relative_residual=float(rows.relative_residual),
        sample=sample,
        reference=reference,
        predicted=Trace(sample.time, Trace(even.time, predicted)._at(sample.time)),
        gain=_estimate(rows.drift["gain"], ""),
        delay=_estimate(rows.drift["delay"], "s"),
        shift=None if math.isnan(shift.value) else shift,
        window_thickness=None if echo is None else Estimate(echo[0], echo[1], "m"),
        air_gap=None if math.isnan(gap.value) else gap,
        band=(band[0], band[1]),
        model=model,
        setup=FrozenMap(setup.keywords),
    )
    model._warn_outside_spectra(*fit.band)
    notes = verdict(fit) + window_notes(setup, echo)
    fit = dataclasses.replace(fit, notes=tuple(note for note, _ in notes))
    return fit, [note for note, warned in notes if warned]


def _estimate(
    column: Column, unit: str, unknown: Unknown | None = None, at_least: float | None = None
) -> Estimate:
    value, error = float(column.value), float(column.error)
    status: Status = "determined" if column.determined else "undetermined"
    if unknown is not None and column.on_bound and error < 0.1 * (unknown.high - unknown.low):
        status = "lower bound" if value < (unknown.low + unknown.high) / 2 else "upper bound"
    return Estimate(value, error, unit, status, at_least)
