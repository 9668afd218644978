"""A round beam stepped over a 3-D scene."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Pair, PathLike, Reals, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd import Simulation
from thzrs.imaging._align import aligned
from thzrs.imaging._bscan import beam_on_scene, check_lands, rising
from thzrs.imaging._crop import cropped, middle, needed_widths, on_grid
from thzrs.imaging._simulated import simulated_image
from thzrs.imaging._spokes import Spokes
from thzrs.imaging._symmetry import Views
from thzrs.signals import TraceImage
from thzrs.sweeps import sweep

MAX_PIXELS = 250_000


@dataclass(frozen=True)
class Runs:
    """The runs of a scan by name, and what turns their traces into those of its pixels."""

    simulations: dict[str, Simulation]
    pixels: Callable[[Reals], Reals]


def cscan(
    simulation: Simulation,
    x: ArrayLike,
    z: ArrayLike,
    *,
    width: float | None = None,
    symmetry: bool = True,
    executor: object = None,
    store: PathLike | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> TraceImage:
    """Step the round beam of a simulation over its 3-D scene, and record its receiver.

    Every run has the grid of the whole scene, and covers only a window around the beam. The
    simulation's monitors are left out.

    Parameters
    ----------
    simulation
        A `GaussianBeam` on a `Scene` with z.
    x, z
        The positions (m) of the beam's aim, or else its focus, in rising order. Its receiver moves
        too. Each x with each z is a pixel, and there may be 250,000.
    width
        Of the window (m), along x and along z. The default holds the beam at the lowest frequency
        at which the pulse is strong.
    symmetry
        Whether pixels share runs, where the symmetry of the scene and the optics allows it.
    executor, store, precision, threads, progress
        As for `sweep`.

    Returns
    -------
    TraceImage
        For `invert`, `feature_image` or `write_dotthz`. Its second axis, `y`, holds z. Its
        reference is the incident pulse, as it reaches y = 0.
    """
    runs = raster_runs(simulation, x, z, width, symmetry)
    results = sweep(
        runs.simulations,
        executor=executor,
        store=store,
        precision=precision,
        threads=threads,
        progress=progress,
    )
    incident, traces = aligned(list(results.values()))
    xs, zs = rising("x", x), rising("z", z)
    field = runs.pixels(traces).reshape(xs.size, zs.size, -1)
    mode = "transmission" if beam_on_scene(simulation)[1]._transmits else "reflection"
    return simulated_image("C-scan", field, (xs, zs), incident, mode)


def raster_runs(
    simulation: Simulation, x: ArrayLike, z: ArrayLike, width: float | None, symmetry: bool = True
) -> Runs:
    """The fewest runs that give every pixel."""
    scene, beam = beam_on_scene(simulation)
    if scene.z is None:
        raise InputError("A C-scan needs a 3-D scene. Give the scene a range of z, or use bscan.")
    xs, zs = rising("x", x).tolist(), rising("z", z).tolist()
    if len(xs) * len(zs) > MAX_PIXELS:
        raise InputError(
            f"The scan has {len(xs)} × {len(zs)} pixels, above the limit of {MAX_PIXELS}. Use "
            "larger steps: a third of the beam's waist holds all the detail that there is."
        )
    for k in (0, -1):
        check_lands(scene, beam._moved(xs[k], zs[k]))
    widths = needed_widths(simulation) if width is None else [coordinates.size("width", width)] * 2
    pixels = [(across, along) for across in xs for along in zs]
    if not checks.instance("symmetry", symmetry, bool):
        return Runs(_runs(simulation, pixels, widths), lambda traces: traces)
    views = Views(scene, beam, widths)
    # Of the pixels that have one trace, the one whose beam is furthest from the edges is run.
    centres = np.add(pixels, (middle(beam) - beam._target[0], 0))
    extents = np.array([scene.x, scene.z])
    room = np.minimum(centres - extents[:, 0], extents[:, 1] - centres) / widths
    order = np.lexsort(np.sort(-room.round(9), axis=1).T)
    chosen, shared = views.distinct(centres, order)
    if (axis := views.axis()) is not None:
        # These windows are whole, since they may lie where no pixel does.
        sides = [min(max(widths), float(np.ptp(extents, axis=1).max()))] * 2
        spokes = Spokes(axis, pixels, beam)
        few, on_spokes = Views(scene, beam, sides).distinct(spokes.places)
        if len(few) < len(chosen):
            runs = _runs(simulation, [spokes.places[k] for k in few], sides, whole=True)
            return Runs(runs, lambda traces: spokes.pixels(on_spokes(traces)))
    return Runs(_runs(simulation, [pixels[k] for k in chosen], widths), shared)


def _runs(
    simulation: Simulation, places: list[Pair], widths: list[float], *, whole: bool = False
) -> dict[str, Simulation]:
    plan, beam = simulation.plan(), beam_on_scene(simulation)[1]
    return {
        f"position {k} (x = {formats.length(x)}, z = {formats.length(z)})": on_grid(
            cropped(simulation, widths, whole=whole, source=beam._moved(x, z)),
            dx=plan.dx,
            dt=plan.dt,
        )
        for k, (x, z) in enumerate(places, 1)
    }
