"""How far a simulation is from its limit, found by running it on finer grids."""

import dataclasses
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs.base import Reals, checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fdtd import FieldMap, Monitor, Result, Scene, Simulation, Snapshots
from thzrs.signals import Trace
from thzrs.stack import Stack
from thzrs.sweeps import _machine
from thzrs.sweeps._quantity import Measure, as_measure, measured, stacked
from thzrs.sweeps._richardson import SCHEME_ORDER, estimate, first_order_term, least_error
from thzrs.sweeps._sweep import SweepError, sweep

MAX_LEVELS = 10
_RATIOS = (1.2, 4.0)
# More cells than this improve no absorbing boundary.
_AMPLE_PML = 320
# Ending a run early gives every grid the same error, which no comparison of grids can see.
_STACK_DECAY, _SCENE_DECAY = 1e-14, 1e-11
# The share of a quantity by which rounding, the boundary and the run's end can change it.
_NOISE = {"double": 1e-6, "single": 3e-5}
# The factor of safety for an estimate from three grids.
_STACK_SAFETY, _SCENE_SAFETY = 1.15, 1.25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Convergence:
    """What `converge` found.

    Attributes
    ----------
    results
        The runs, from the coarsest to the finest.
    values
        The quantity in each run. The first axis is the run.
    time
        If the quantity is a `Trace`, the times of its values.
    order
        The observed order p, as in error ∝ dx^p, over all of the quantity in the last three runs.
        It is None if the runs do not differ.
    extrapolated
        The quantity for cells of no size.
    error
        How far each value of the finest run may be from the truth. It is meant to err high.
    warnings
        The reasons to doubt `extrapolated` and `error`.
    """

    results: tuple[Result, ...]
    values: NDArray[Any]
    time: Reals | None
    order: float | None
    extrapolated: NDArray[Any]
    error: Reals
    warnings: tuple[str, ...]

    @property
    def dx(self) -> Reals:
        """The cell size of each run."""
        return np.array([result.dx for result in self.results])

    @property
    def trusted(self) -> bool:
        """Whether the runs behave as the estimate assumes. If not, `warnings` says why."""
        return not self.warnings

    def __repr__(self) -> str:
        cells = f"{formats.length(self.dx[0])} to {formats.length(self.dx[-1])}"
        order = "no change" if self.order is None else f"order {self.order:.2f}"
        verdict = "" if self.trusted else ", not to be trusted"
        return f"<Convergence from {cells}: {order}, error up to {self.error.max():.2g}{verdict}>"

    def of(
        self, frequency: ArrayLike | None = None, *, quantity: str | Measure = "r"
    ) -> "Convergence":
        """The same study of another quantity, with no further run. See `converge`."""
        measure = as_measure(frequency, quantity)
        values = [measured(measure, result) for result in self.results]
        return _study(self.results, values, isinstance(quantity, str))


def converge(
    simulation: Simulation,
    frequency: ArrayLike | None = None,
    *,
    quantity: str | Measure = "r",
    levels: int = 3,
    ratio: float = 2.0,
    executor: object = None,
    store: str | os.PathLike[str] | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> Convergence:
    """Run a simulation on its own grid and on finer ones, and extrapolate a quantity.

    Parameters
    ----------
    frequency
        Where (Hz) to follow a part of the response.
    quantity
        "r", "t", "reflectance", "transmittance" or "absorptance"; or a function that takes a
        `Result` and gives a number, an array or a `Trace`.
    levels
        The number of grids, 3 or more.
    ratio
        How much smaller the cells of each grid are than those of the last, from 1.2 to 4. Each
        run costs ratio² times the last in a stack, ratio³ times in a scene, and ratio⁴ in 3-D.
    executor, store, precision, threads, progress
        As for `sweep`.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, um
    >>> film = tz.Stack([tz.Layer(tz.Debye(4.0), 50 * um)])
    >>> wave = tz.PlaneWave(tz.GaussianPulse.covering(0.2 * THz, 2 * THz))
    >>> study = tz.converge(tz.Simulation(film, wave, dx=2 * um), 1 * THz)
    >>> print(f"order {study.order:.1f}", study.trusted)
    order 2.0 True
    """
    checks.instance("simulation", simulation, Simulation, "Write Simulation(structure, source).")
    measure = as_measure(frequency, quantity)
    if checks.whole("levels", levels, 3) > MAX_LEVELS:
        raise InputError(f"levels is above the limit of {MAX_LEVELS}. Three or four are usual.")
    ratio = checks.finite("ratio", ratio)
    if not _RATIOS[0] <= ratio <= _RATIOS[1]:
        raise InputError(f"ratio = {ratio:g} is out of range. Give {_RATIOS[0]} to {_RATIOS[1]:g}.")
    _check_periods(simulation, ratio, int(levels))
    grids = [_refined(simulation, ratio**level) for level in range(int(levels))]
    finest = grids[-1].plan(precision=precision)
    if executor is None and finest.memory > _machine.memory():
        raise InputError(
            f"The finest grid, of {formats.length(finest.dx)}, needs about "
            f"{formats.size(finest.memory)}, and there is {formats.size(_machine.memory())}. "
            "Start from a larger dx, or lower ratio or levels."
        )

    # One at a time, since the finest is nearly all of the work, and so that a quantity that
    # cannot be had is refused before it.
    results, values = [], []
    for grid in grids:
        try:
            (result,) = sweep(
                {f"dx = {formats.length(grid.plan().dx)}": grid},
                executor=executor,
                store=store,
                precision=precision,
                threads=threads,
                progress=progress,
            ).values()
        except SweepError as error:
            raise next(iter(error.failures.values())) from None
        results.append(result)
        values.append(measured(measure, result))
        stacked(values)
    return _study(results, values, isinstance(quantity, str))


def _check_periods(simulation: Simulation, ratio: float, levels: int) -> None:
    """Cells shrink until they divide a period, which would change the ratio."""
    scene, dx = simulation.structure, simulation.plan().dx
    for axis in (scene.periodic or "") if isinstance(scene, Scene) else "":
        cells = np.ptp(getattr(scene, axis)) / dx * ratio ** np.arange(levels)
        if np.abs(cells - cells.round()).max() > 1e-6:
            raise InputError(
                f"The period along {axis} has {cells[0]:.6g} cells, and with ratio = {ratio:g} it "
                "is not a whole number of them on every grid. Use a whole ratio such as 2, and a "
                "dx that divides every period."
            )


def _refined(simulation: Simulation, factor: float) -> Simulation:
    """The same problem on smaller cells: the Courant number and every length stay as they are."""
    plan = simulation.plan()
    decay = _STACK_DECAY if isinstance(simulation.structure, Stack) else _SCENE_DECAY

    def thinned(monitor: Monitor) -> Monitor:
        if isinstance(monitor, Snapshots | FieldMap):
            return dataclasses.replace(monitor, every=round(monitor.every * factor))
        return monitor

    return dataclasses.replace(
        simulation,
        dx=plan.dx / factor,
        dt=plan.dt / factor,
        graded=plan.graded,
        pml_cells=max(min(round(simulation.pml_cells * factor), _AMPLE_PML), simulation.pml_cells),
        decay=min(simulation.decay or math.inf, decay),
        monitors={name: thinned(monitor) for name, monitor in simulation.monitors.items()},
    )


def _study(
    results: Sequence[Result], measures: Sequence[NDArray[Any] | Trace], of_response: bool
) -> Convergence:
    values, time = stacked(measures)
    finest, ratio = results[-1], results[0].dx / results[1].dx
    # A response is a share of the incident wave, however small it is.
    scale = 1.0 if of_response else float(np.abs(values).max())
    order, extrapolated, error, doubt = estimate(
        values,
        ratio,
        scale * _NOISE[finest.precision],
        smooth=of_response and isinstance(finest.simulation.structure, Stack),
    )
    structure, source = finest.simulation.structure, finest.simulation.source
    if isinstance(structure, Scene) and structure.inclusions:
        # In TM or 3-D a shape's edge leaves a first-order term, which a second-order one can hide.
        # Nor is more to be counted on where the runs have not shown it.
        is_crossed = structure.z is not None or getattr(source, "polarization", None) == "TM"
        slowest = 1.0 if is_crossed or doubt else SCHEME_ORDER
        error = np.maximum(error, least_error(values, ratio, slowest))
        if is_crossed:
            error = np.maximum(error, first_order_term(values, ratio))
    error = error * (_SCENE_SAFETY if isinstance(structure, Scene) else _STACK_SAFETY)
    doubts = [
        f"The run at dx = {formats.length(result.dx)} gave a warning: {message}"
        for result in results[-3:]
        for message in result.warnings
    ]
    thinnest = min(
        (layer.thickness for layer in finest.simulation._stack.layers if layer.thickness),
        default=math.inf,
    )
    # Until every layer fills a cell, the expected order turns up only by chance.
    if doubt is None and order is not None and thinnest < results[-3].dx * (1 - 1e-9):
        doubt = f"A layer of {formats.length(thinnest)} is thinner than the cells of some grids"
    if doubt is not None:
        doubts.append(
            f"{doubt}, so the extrapolation and its error are rough. Thin layers and edges that "
            "fall between nodes do this, as do cells that are still too large. Add a level, or "
            "choose a dx that divides the thicknesses."
        )
        checks.warn(doubts[-1], AccuracyWarning)
    return Convergence(
        results=tuple(results),
        values=values,
        time=time,
        order=order,
        extrapolated=extrapolated[()],
        error=error[()],
        warnings=tuple(doubts),
    )
