"""How a tumour's echo fades under a growing margin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import MAX_POSITIONS, PathLike, Reals, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd import Current, GaussianBeam, Scene, Simulation
from thzrs.imaging._align import aligned
from thzrs.imaging._crop import cropped, needed_widths, on_grid
from thzrs.signals import Trace
from thzrs.sweeps import sweep


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class MarginStudy:
    """What `margin_study` finds. All traces have the same times.

    Attributes
    ----------
    depth
        The margins (m).
    incident, healthy
        The incident pulse, and the reflection with no tumour.
    reflected
        The reflection at each depth.
    """

    depth: Reals
    incident: Trace
    healthy: Trace
    reflected: tuple[Trace, ...]

    def __repr__(self) -> str:
        return f"<MarginStudy of {self.depth.size} depths>"

    @property
    def echoes(self) -> tuple[Trace, ...]:
        """What the tumour changes at each depth: the reflection less the healthy one."""
        return tuple(trace - self.healthy for trace in self.reflected)

    @property
    def contrast(self) -> Reals:
        """The peak-to-peak height of each echo, as a share of that of the incident pulse."""
        heights = np.array([np.ptp(echo.field) for echo in self.echoes])
        return heights / float(np.ptp(self.incident.field))


def margin_study(
    build: Callable[[float | None], Simulation],
    depths: ArrayLike,
    *,
    width: float | None = None,
    executor: object = None,
    store: PathLike | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> MarginStudy:
    """Compare the reflection from a tumour at each depth with that from healthy tissue.

    All runs take the finest grid that any of them needs, so that its error cancels between them.

    Parameters
    ----------
    build
        Gives the simulation for a depth, and the one with no tumour for `None`: for example
        ``lambda depth: Simulation(breast_phantom(depth=depth), beam)``. A `Stack` will do too.
    depths
        The margins (m).
    width
        Of the window that is simulated around a beam, as for `bscan`.
    executor, store, precision, threads, progress
        As for `sweep`.
    """
    if not callable(build):
        raise InputError(
            f"build must be a function, not {formats.brief(build)}. Write, for example, "
            "lambda depth: Simulation(breast_phantom(depth=depth), beam)."
        )
    margins = coordinates.numbers("depths", depths, MAX_POSITIONS)
    width = None if width is None else coordinates.size("width", width)
    names = ["no tumour", *(f"depth {k} ({formats.length(d)})" for k, d in enumerate(margins, 1))]
    simulations = [
        checks.instance("What build returns", _built(build, depth), Simulation)
        for depth in (None, *margins)
    ]
    results = sweep(
        dict(zip(names, _comparable(simulations, width), strict=True)),
        executor=executor,
        store=store,
        precision=precision,
        threads=threads,
        progress=progress,
    )
    incident, fields = aligned(list(results.values()))
    if not incident.field.any():
        raise InputError("The runs ended before the pulse arrived. Lengthen the duration.")
    healthy, *reflected = (Trace(incident.time, field) for field in fields)
    depth = checks.vector("depths", margins)
    return MarginStudy(depth=depth, incident=incident, healthy=healthy, reflected=tuple(reflected))


def _built(build: Callable[[float | None], Simulation], depth: float | None) -> object:
    try:
        return build(depth)
    except Exception as error:
        if depth is None:
            error.add_note("margin_study calls build(None) for the tissue with no tumour.")
        raise


def _clock(simulation: Simulation) -> object:
    """All that decides when the pulse reaches the surface."""
    scene, source = simulation.structure, simulation.source
    if not isinstance(scene, Scene):
        return source, simulation._stack.ambient
    return source, simulation._stack.ambient, scene.y[0], scene.x, scene.z


def _comparable(simulations: list[Simulation], width: float | None) -> list[Simulation]:
    """The simulations on one grid, and cropped to one width."""
    source = simulations[0].source
    if isinstance(source, Current):
        raise InputError("A line source has no reflected pulse. Use a PlaneWave or a GaussianBeam.")
    if any(_clock(simulation) != _clock(simulations[0]) for simulation in simulations):
        raise InputError(
            "The simulations cannot be subtracted, since the pulse does not reach them alike. Give "
            "all the same source and ambient, and all scenes the same x, z and least y."
        )
    widths = None if width is None else [width] * 2
    if width is None and isinstance(source, GaussianBeam):
        widths = np.max(list(map(needed_widths, simulations)), axis=0).tolist()
    plans = [simulation.plan() for simulation in simulations]
    dx = min(plan.dx for plan in plans)
    dt = min(plan.dt * (dx / plan.dx) for plan in plans)
    graded = all(plan.graded for plan in plans)
    return [on_grid(cropped(each, widths), dx=dx, dt=dt, graded=graded) for each in simulations]
