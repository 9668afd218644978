"""A beam stepped across a scene."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import (
    MAX_POSITIONS,
    ArrayValue,
    PathLike,
    Reals,
    appears_in_pickles,
    assign,
    checks,
    coordinates,
    formats,
)
from thzrs.errors import InputError
from thzrs.fdtd import GaussianBeam, Scene, Simulation
from thzrs.imaging._align import aligned
from thzrs.imaging._crop import cropped, middle, needed_widths, on_grid
from thzrs.imaging._simulated import simulated_image
from thzrs.signals import Trace, TraceImage
from thzrs.sweeps import sweep


@dataclass(frozen=True, init=False, repr=False, eq=False)
class BScan(ArrayValue):
    """The received pulse at each position of a beam.

    Attributes
    ----------
    x, time
        The positions (m) in rising order, and the times (s) that all traces share.
    field
        What the receiver picks up (V/m), indexed by `x` and `time`.
    incident
        The incident pulse at those times, as it reaches y = 0.
    """

    x: Reals
    time: Reals
    field: Reals
    incident: Reals
    _MODE: ClassVar[str] = "reflection"

    def __init__(
        self, *, x: ArrayLike, time: ArrayLike, field: ArrayLike, incident: ArrayLike
    ) -> None:
        positions, pulse = rising("x", x), Trace(time, incident)
        values = checks.reals("field", field)
        if values.shape != (positions.size, pulse.time.size):
            raise InputError(
                f"field has the shape {values.shape}. Give {positions.size} rows, one for each x, "
                f"of {pulse.time.size} values, one for each time."
            )
        values = checks.read_only(values.copy())
        assign(self, x=positions, time=pulse.time, field=values, incident=pulse.field)

    def __repr__(self) -> str:
        span = f"{formats.length(self.x[0])} to {formats.length(self.x[-1])}"
        return f"<BScan of {self.x.size} positions from {span}, and {self.time.size} times>"

    def trace(self, x: float) -> Trace:
        """The reflected pulse at the position nearest to `x` (m)."""
        distances = np.abs(self.x - checks.finite("x", x))
        if distances.min() > max(np.ptp(self.x), 1e-9):
            raise InputError(f"x = {x:g} m is far outside {self}. Give it in metres, as in 1*mm.")
        return Trace(self.time, self.field[distances.argmin()])

    def to_image(self, name: str = "B-scan") -> TraceImage:
        """The scan as an image of one row, for `write_dotthz`. Its reference is `incident`."""
        incident = Trace(self.time, self.incident)
        return simulated_image(name, self.field[:, None], (self.x, [0.0]), incident, self._MODE)


@appears_in_pickles
class _TransmissionScan(BScan):
    """A B-scan whose receiver stood behind the sample."""

    _MODE = "transmission"


def bscan(
    simulation: Simulation,
    positions: ArrayLike,
    *,
    width: float | None = None,
    executor: object = None,
    store: PathLike | None = None,
    precision: str = "double",
    threads: int | None = None,
    progress: bool | None = None,
) -> BScan:
    """Step the beam of a simulation across its scene, and record its receiver at each place.

    Every run has the grid of the whole scene, and covers only a window around the beam. The
    simulation's monitors are left out.

    Parameters
    ----------
    simulation
        A `GaussianBeam` on a `Scene`.
    positions
        The x (m) of the beam's aim, or else its focus, in rising order. Its receiver moves too.
    width
        Of the window (m), which never reaches past the scene. The default holds the beam at the
        lowest frequency at which the pulse is strong.
    executor, store, precision, threads, progress
        As for `sweep`.

    Examples
    --------
    A thread in air gives the strongest echo when the beam is over it:

    >>> import thzrs as tz
    >>> from thzrs.units import THz, mm, ps, um
    >>> thread = tz.Circle(tz.Debye(2.0), center=(0, 0.2 * mm), radius=0.1 * mm)
    >>> x, y = (-3 * mm, 3 * mm), (-0.1 * mm, 0.4 * mm)
    >>> scene = tz.Scene(tz.Stack([]), x=x, y=y, inclusions=[thread])
    >>> pulse = tz.GaussianPulse(0.6 * THz, 1.5 * ps)
    >>> beam = tz.GaussianBeam(pulse, waist=0.5 * mm, aim=(0, 0.1 * mm))
    >>> simulation = tz.Simulation(scene, beam, dx=10 * um)
    >>> scan = tz.imaging.bscan(simulation, [-0.5 * mm, 0, 0.5 * mm])
    >>> print(scan.x[tz.imaging.feature_image(scan, "peak_to_peak").argmax()])
    0.0
    """
    runs = scan_runs(simulation, positions, width)
    results = sweep(
        runs,
        executor=executor,
        store=store,
        precision=precision,
        threads=threads,
        progress=progress,
    )
    incident, field = aligned(list(results.values()))
    kind = _TransmissionScan if beam_on_scene(simulation)[1]._transmits else BScan
    return kind(x=np.ravel(positions), time=incident.time, field=field, incident=incident.field)


def scan_runs(
    simulation: Simulation, positions: ArrayLike, width: float | None
) -> dict[str, Simulation]:
    """The run at each position, under a name for messages."""
    scene, beam = beam_on_scene(simulation)
    widths = needed_widths(simulation) if width is None else [coordinates.size("width", width)] * 2
    xs = rising("positions", positions).tolist()
    beams = [beam._moved(x) for x in xs]
    check_lands(scene, beams[0])
    check_lands(scene, beams[-1])
    plan = simulation.plan()
    return {
        f"position {k} (x = {formats.length(x)})": on_grid(
            cropped(simulation, widths, source=moved), dx=plan.dx, dt=plan.dt
        )
        for k, (x, moved) in enumerate(zip(xs, beams, strict=True), 1)
    }


def beam_on_scene(simulation: Simulation) -> tuple[Scene, GaussianBeam]:
    checks.instance("simulation", simulation, Simulation, "Pass Simulation(scene, beam).")
    scene, beam = simulation.structure, simulation.source
    if not isinstance(scene, Scene) or not isinstance(beam, GaussianBeam):
        raise InputError(
            f"A scan moves a Gaussian beam, but the source is a {type(beam).__name__}. Use a "
            'GaussianBeam, or in a scenario kind = "gaussian_beam".'
        )
    return scene, beam


def check_lands(scene: Scene, beam: GaussianBeam) -> None:
    axes = ("x", scene.x, beam._target[0], middle(beam)), ("z", scene.z, beam._z, beam._z)
    for name, extent, position, landing in axes:
        if extent is not None and not extent[0] <= landing <= extent[1]:
            low, high = map(formats.length, extent)
            raise InputError(
                f"At the position {name} = {formats.length(position)} the beam misses the scene, "
                f"which runs from {low} to {high}. Widen the scene, or narrow the scan."
            )


def rising(name: str, value: ArrayLike) -> Reals:
    positions = checks.vector(name, coordinates.numbers(name, value, MAX_POSITIONS))
    if np.any(np.diff(positions) <= 0):
        raise InputError(f"{name} must rise. Sort them, and give each once.")
    return positions
