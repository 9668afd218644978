"""A layer fit at every pixel of a scan."""

import collections
import contextlib
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs import _native as native
from thzrs.base import Reals, appears_in_pickles, checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fdtd import shows_bar, thread_count
from thzrs.imaging._examples import examples, own_reference, survey
from thzrs.imaging._maps import CodedWords, Maps
from thzrs.imaging._misstated import other_incidence, other_step
from thzrs.layers import (
    CAUSES,
    POOR_FIT_ADVICE,
    STATUSES,
    LayerModel,
    Rows,
    Setup,
    as_model,
    on_one_step,
    window_notes,
)
from thzrs.materials import Medium
from thzrs.signals import Trace, TraceImage
from thzrs.stack import Layer, strong_band

# The values in a piece of a scan: 32 MB here, and four times that for a worker of an executor,
# which calibrates anew for each.
_PIECE = 4_000_000
_PIECES_UNDER_WAY = 16


def invert(
    image: TraceImage,
    model: LayerModel,
    *,
    reference: Trace | None = None,
    mode: str = "reflection",
    window: Layer | None = None,
    prism: Medium | None = None,
    angle: float = 0.0,
    polarization: str = "TE",
    reference_material: Medium | str | None = None,
    band: tuple[float, float] | None = None,
    gain_drift: float | None = None,
    delay_drift: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    executor: Executor | None = None,
) -> Maps:
    """Fit a model of layers to every pixel of a scan, to map its unknowns.

    No pixel raises an error: each has a status. The scan is read in pieces, so it may be larger
    than the memory. Ctrl-C stops the work.

    Parameters
    ----------
    image, model
        The scan, and the layers with an `Unknown` for each number to map.
    reference
        By default the image's own, or if it has none, a pixel where the window is bare. Bare
        pixels also take the noise out of any reference.
    mode, window, prism, angle, polarization, reference_material, band, gain_drift, delay_drift
        As for `fit_layers`.
    threads
        The most threads to use, here or on each worker. By default, one for each core.
    progress
        Whether to show a progress bar: by default, on a terminal.
    executor
        A `concurrent.futures.Executor`, such as one of Dask or mpi4py, to fit the pieces on.
        It changes no result.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import mm, um
    >>> window = tz.Layer(tz.materials.get("quartz"), 2 * mm)
    >>> image, truth = tz.imaging.example_scan(window=window)
    >>> tissue = tz.materials.Mixture(tz.Debye(2.5), tz.materials.water(), rule="looyenga")
    >>> model = tz.LayerModel(
    ...     [(tz.materials.get("fat"), tz.Unknown("margin", 0, 2 * mm))],
    ...     backing=tissue.at(tz.Unknown("water", 0, 1)),
    ... )
    >>> maps = tz.imaging.invert(image, model, window=window)
    >>> print(np.nanmedian(abs(maps["margin"] - truth["margin"])) < 2 * um)
    True
    >>> decision = tz.imaging.decide(maps, margin=0.5 * mm, tumour=0.7)
    >>> true = truth["margin"][decision.least.index]
    >>> print(f"{decision.least.value / mm:.2f} mm, for a true {true / mm:.2f} mm")
    0.25 mm, for a true 0.25 mm
    """
    setup = Setup(
        mode, window, prism, angle, polarization, reference_material, band, gain_drift, delay_drift
    )
    checks.instance("image", image, TraceImage, "For one trace, use fit_layers.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(
            f"executor must have a submit method, and {formats.brief(executor)} has none."
        )

    surveyed, notes = survey(image), []
    even = Trace(image.time, np.zeros(image.time.size))._uniform()
    time, step = even.time, even._step
    surveyed = _evenly(surveyed, image.time, time)
    guessed = reference is None and image.reference is None
    if reference is None:
        reference, note = own_reference(image, surveyed, time, setup)
        notes += [(note, False)] * bool(note)
    known = on_one_step(checks.instance("reference", reference, Trace), step)
    chosen = examples(surveyed, known)
    job = _Job(as_model(model), setup, image.time, time, known, chosen, thread_count(threads))
    inversion = job.calibrate()
    job.model._warn_outside_spectra(*(setup.band or strong_band(known)))

    nx, ny, _ = image.shape
    table = np.empty((nx, ny, 5 + 4 * (4 + len(inversion.names))))
    with _bar(nx * ny, progress) as advance:
        for place, rows in _fitted(image, job, inversion, executor):
            table[place] = rows.reshape(table[place].shape)
            advance(len(rows))
    found = Rows(table, inversion.names)
    _spread_doubt(found)
    notes += other_step(time.size, step, reference)
    notes += window_notes(setup, inversion.window) + _tally(found, guessed)
    notes += other_incidence(setup, found, partial(job.fit_examples, inversion))
    for note in (note for note, warned in notes if warned):
        checks.warn(note, AccuracyWarning)
    return _maps(found, image, job, reference, [note for note, _ in notes])


@appears_in_pickles
@dataclass(frozen=True, eq=False)
class _Job:
    """All that a worker needs besides its piece. `time` is resampled to `even`."""

    model: LayerModel
    setup: Setup
    time: Reals
    even: Reals
    reference: Trace
    examples: Reals
    threads: int | None

    def calibrate(self) -> native.Inversion:
        step = (self.even[-1] - self.even[0]) / (self.even.size - 1)
        chosen = (self.even[0], np.ascontiguousarray(self.examples))
        reference = (self.reference.time[0], self.reference.field)
        model, setup = self.model._native, self.setup.native
        return native.Inversion(model, setup, step, chosen, reference, self.threads)

    def fit_examples(self, own: native.Inversion, setup: Setup) -> Rows:
        """For any setup. `own` is the calibration of the job's."""
        inversion = own if setup is self.setup else replace(self, setup=setup).calibrate()
        return Rows(inversion.fit(np.ascontiguousarray(self.examples)), inversion.names)

    def __call__(self, piece: np.ndarray, inversion: native.Inversion | None = None) -> Reals:
        traces = _evenly(piece.reshape(-1, self.time.size), self.time, self.even)
        return (inversion or self.calibrate()).fit(np.ascontiguousarray(traces, np.float64))


def _evenly(traces: Reals, time: Reals, even: Reals) -> Reals:
    """Traces at `time`, resampled to `even` if those differ. A dead one stays dead."""
    if not len(traces):
        return np.empty((0, even.size))
    if np.array_equal(time, even):
        return traces
    from scipy.interpolate import CubicSpline

    live = np.where(np.isfinite(traces).all(axis=1, keepdims=True), traces, 0)
    resampled: Reals = CubicSpline(time / np.ptp(time), live, axis=1)(even / np.ptp(time))
    return resampled


def _fitted(
    image: TraceImage, job: _Job, inversion: native.Inversion, executor: Executor | None
) -> Iterator[tuple[tuple[slice, slice], Reals]]:
    """Each piece's place in the image, and its rows."""
    nx, ny, nt = image.shape
    pixels = max(_PIECE * (1 if executor is None else 4) // nt, 1)
    if executor is not None:
        pixels = min(pixels, max(nx * ny // _PIECES_UNDER_WAY, 512))
    rows, columns = max(pixels // ny, 1), min(pixels, ny)
    places = [
        (slice(i, i + rows), slice(j, j + columns))
        for i in range(0, nx, rows)
        for j in range(0, ny, columns)
    ]
    if executor is None:
        yield from ((place, job(np.asarray(image.field[place]), inversion)) for place in places)
        return
    waiting: collections.deque[tuple[tuple[slice, slice], Future[Reals]]] = collections.deque()
    try:
        for place in places:
            waiting.append((place, executor.submit(job, np.asarray(image.field[place]))))
            while waiting and (len(waiting) >= _PIECES_UNDER_WAY or place is places[-1]):
                yield waiting[0][0], waiting[0][1].result()
                waiting.popleft()
    finally:
        for _, future in waiting:
            future.cancel()


@contextlib.contextmanager
def _bar(total: int, progress: bool | None) -> Iterator[Any]:
    if not shows_bar(progress):
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=" pixels", leave=False) as bar:
        yield bar.update


def _misfits(found: Rows) -> tuple[NDArray[np.bool_], float]:
    """The dead pixels, and the share of the sample's other pixels that fit poorly."""
    dead = found.cause == CAUSES.index("dead")
    covered = found.status[(found.status != STATUSES.index("bare")) & ~dead]
    return dead, np.count_nonzero(covered == STATUSES.index("poor fit")) / max(covered.size, 1)


def _spread_doubt(found: Rows) -> None:
    """If most pixels fit poorly, the calibration that all share has bent to a wrong model."""
    if _misfits(found)[1] > 0.5:
        trusted = found.status == STATUSES.index("ok")
        found.status[trusted] = STATUSES.index("poor fit")
        found.cause[trusted] = CAUSES.index("residual")


def _tally(found: Rows, guessed_reference: bool) -> list[tuple[str, bool]]:
    """Notes on the scan as a whole. A few poor pixels are usual, at edges and faults."""
    dead, poor = _misfits(found)
    notes = []
    if dead.mean() > 0.5:
        notes.append(
            f"{dead.mean():.0%} of the pixels hold nothing of the reference's pulse. Check that "
            "the reference has the scan's unit, sign and clock."
        )
    if poor > 0.25:
        notes.append(
            f"The model does not fit {poor:.0%} of the sample's pixels, whose "
            f"values may be off by more than their errors. {POOR_FIT_ADVICE}"
            + " If no pixel is bare, the reference is wrong: give one."
            * guessed_reference
        )
    return [(note, True) for note in notes]


def _maps(found: Rows, image: TraceImage, job: _Job, reference: Trace, notes: list[str]) -> Maps:
    model, poor = job.model, found.status == STATUSES.index("poor fit")
    columns = {unknown.name: found.unknowns[unknown.name] for unknown in model.unknowns}
    kept = {name: poor | (column.determined == 1) for name, column in columns.items()}
    drift = {name: c.value for name, c in found.drift.items() if np.isfinite(c.value).any()}
    depth = model._depth if job.setup.mode == "reflection" else None
    return Maps(
        values={name: np.where(kept[name], c.value, np.nan) for name, c in columns.items()},
        errors={name: np.where(kept[name], c.error, np.nan) for name, c in columns.items()},
        units=model._units,
        status=CodedWords(STATUSES, found.status),
        cause=CodedWords(CAUSES, found.cause),
        at_least={} if depth is None else {depth.name: found.at_least},
        drift=drift,
        misfit=found.misfit,
        x=image.x,
        y=image.y,
        name=image.name,
        notes=notes,
        model=model,
        setup=job.setup.keywords,
        reference=reference,
    )
