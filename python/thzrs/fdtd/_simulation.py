"""A structure, a source, and how to solve them."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from thzrs import _native
from thzrs.base import FrozenMap, Pair, assign, checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fdtd import _running
from thzrs.fdtd._checkpoint import Checkpoint
from thzrs.fdtd._description import fingerprint
from thzrs.fdtd._monitors import Monitor
from thzrs.fdtd._ranks import Ranks, together
from thzrs.fdtd._result import Result
from thzrs.fdtd._scene import Scene
from thzrs.fdtd._sources import Source
from thzrs.signals import Trace
from thzrs.stack import Stack, strong_band

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

MAX_MONITORS = 10_000
_MAX_COUNT = 1 << 30


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What a simulation will take.

    Attributes
    ----------
    dx, dt, graded
        The cell size (m), the time step (s) and the grading, with every default worked out.
    shape
        The cells along y and x, or along z, y and x, the absorbing boundary included.
    steps
        The steps in the duration, or None if the run ends by itself.
    memory
        An estimate of the peak memory of one process, in bytes. In 3-D it allows for mirrors.
    """

    dx: float
    dt: float
    graded: bool
    shape: tuple[int, ...]
    steps: int | None
    memory: float


def _plan(values: tuple[float, float, bool, list[int], int | None, float]) -> Plan:
    dx, dt, graded, shape, steps, memory = values
    return Plan(dx=dx, dt=dt, graded=graded, shape=tuple(shape), steps=steps, memory=memory)


class _RunOptions(TypedDict, total=False):
    threads: int | None
    precision: str
    progress: bool | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_interval: float
    mirrors: bool


@dataclass(frozen=True, init=False)
class Simulation:
    """A time-domain simulation: of a `Stack` in one dimension, or of a `Scene` in two or three.

    Parameters
    ----------
    structure
        What the pulse meets.
    source
        A `PlaneWave`, or in a scene a `GaussianBeam`, a `LineSource` (2-D) or a `Dipole` (3-D).
    dx
        The cell size (m). The default resolves the densest material across the pulse's band,
        and keeps the grid's error in the response of the layers and the shapes small. In a
        periodic scene it shrinks, if need be, until it divides the period.
    dt
        The time step (s). The default is just under the stability limit.
    duration
        How long to run (s) from the pulse's start. By default, until the field has died away.
    monitors
        What else to record, by name, such as ``{"front": Probe((0, 0))}``.
    pml_cells
        The thickness of the absorbing boundary: by default 20 cells, or 10 in three dimensions.
    decay
        The share of the injected energy that may be left when a run with no duration ends:
        by default 1e-11 in a stack and at most 1e-9 in a scene.
    graded
        Whether a stack's cells shrink in its denser layers, so that light crosses each in the
        same time. That all but removes the grid's dispersion, and makes `dx` the largest cell.
        It is the default unless `dx` is given.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg, mm
    >>> window = tz.Layer(tz.materials.get("quartz"), 0.5 * mm)
    >>> stack = tz.Stack([window], backing=tz.materials.get("tumour"))
    >>> wave = tz.PlaneWave(tz.GaussianPulse.covering(0.2 * THz, 2 * THz), angle=30 * deg)
    >>> result = tz.Simulation(stack, wave).run()
    >>> exact = stack.response(1 * THz, angle=30 * deg)
    >>> print(f"{abs(result.response(1 * THz).r):.2f}, and exactly {abs(exact.r):.2f}")
    0.30, and exactly 0.30
    """

    structure: Stack | Scene
    source: Source
    dx: float | None
    dt: float | None
    duration: float | None
    monitors: Mapping[str, Monitor]
    pml_cells: int
    decay: float | None
    graded: bool | None

    def __init__(
        self,
        structure: Stack | Scene,
        source: Source,
        *,
        dx: float | None = None,
        dt: float | None = None,
        duration: float | None = None,
        monitors: Mapping[str, Monitor] | None = None,
        pml_cells: int | None = None,
        decay: float | None = None,
        graded: bool | None = None,
    ) -> None:
        if not isinstance(structure, Stack | Scene):
            raise InputError(
                f"structure must be a Stack or a Scene, not {formats.brief(structure)}. "
                "For a half-space, write Stack([], backing=material)."
            )
        if not isinstance(source, Source):
            raise InputError(
                f"source must be a PlaneWave, GaussianBeam, LineSource or Dipole, not "
                f"{formats.brief(source)}. For a pulse, write PlaneWave(pulse)."
            )
        if pml_cells is None:
            pml_cells = 10 if isinstance(structure, Scene) and structure.z else 20
        for name, value in {"dx": dx, "dt": dt, "duration": duration, "decay": decay}.items():
            assign(self, **{name: None if value is None else checks.positive(name, value)})
        assign(
            self,
            structure=structure,
            source=source,
            monitors=_monitors(monitors),
            pml_cells=min(checks.whole("pml_cells", pml_cells, 4), _MAX_COUNT),
            graded=None if graded is None else checks.instance("graded", graded, bool),
        )
        self.plan()

    def plan(self, *, precision: str = "double") -> Plan:
        """The grid, steps and memory that a run would take. Nothing is allocated."""
        return _plan(self._build().plan(_running.is_single(precision)))

    @overload
    def run(self, *, comm: None = None, **options: Unpack[_RunOptions]) -> Result: ...
    @overload
    def run(self, *, comm: "Intracomm", **options: Unpack[_RunOptions]) -> Result | None: ...

    def run(
        self,
        *,
        threads: int | None = None,
        precision: str = "double",
        progress: bool | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        checkpoint_interval: float = 600.0,
        mirrors: bool = True,
        comm: "Intracomm | None" = None,
    ) -> Result | None:
        """Run it. Ctrl-C stops it, and other Python threads carry on meanwhile.

        Parameters
        ----------
        threads
            The most threads to use: by default, one for each core. No result depends on it.
        precision
            "double", or "single" for about twice the speed in half the memory.
        progress
            Whether to show a progress bar: by default, on a terminal.
        checkpoint
            A file that holds the run's state until it is finished. If the run is stopped, the
            same call carries on from there, to the same bits as an unbroken run.
        checkpoint_interval
            The seconds of running between one checkpoint and the next.
        mirrors
            Whether to step only a half or a quarter of the grid, if the scene and the source are
            their own images in a plane through the scene's middle. The results are those of the
            whole scene, to rounding. A run that is resumed keeps the choice that it began with.
        comm
            An mpi4py communicator over whose ranks the grid is split. Each of them must make this
            call. Rank 0 gets the result, with the bits of one process's, and the others get None.
            Rank 0 alone reads and writes the checkpoint. If one rank fails, all of them raise.
        """
        began = time.perf_counter()
        with together(comm) as ranks:
            interval = checks.non_negative("checkpoint_interval", checkpoint_interval)
            mirrors = checks.instance("mirrors", mirrors, bool)
            if ranks is not None:
                self._check_alike(ranks, precision, mirrors, checkpoint is None)
            is_root = ranks is None or ranks.rank == 0
            progress = progress if is_root else False
            kept = None if checkpoint is None else Checkpoint(checkpoint, self, precision, ranks)
            run = _running.start(self._build(), threads, precision, mirrors, ranks)
            if is_root:
                self._warn_outside_bands()
            if kept is None:
                _running.complete(run, progress)
            else:
                began -= kept.earlier_time
                kept.complete(run, progress, interval, began)
            raw = run.finish()
        if raw is None:
            return None
        result = self._result(raw, precision, began)
        for message in result.warnings:
            checks.warn(message, AccuracyWarning)
        if kept is not None:
            kept.discard()
        return result

    def _check_alike(self, ranks: Ranks, precision: str, *choices: bool) -> None:
        _running.is_single(precision)
        own = (fingerprint(self, precision), *choices, _native.__version__)
        if own != ranks.from_root(own):
            raise InputError(
                "This rank's simulation, precision, mirrors, checkpoint or version of thzrs is not "
                "that of rank 0. Give every rank the same, and seed whatever is random. For "
                "different simulations, leave comm out or use a sweep."
            )

    def _run_quietly(
        self, threads: int, precision: str, between: Callable[[], None] | None
    ) -> Result:
        """Run on a worker. The warnings are left in the result, for the caller to give."""
        began = time.perf_counter()
        run = _running.start(self._build(), threads, precision)
        _running.complete(run, False, between)
        raw = run.finish()
        assert raw is not None
        return self._result(raw, precision, began)

    @property
    def _stack(self) -> Stack:
        return self.structure.stack if isinstance(self.structure, Scene) else self.structure

    @property
    def _is_3d(self) -> bool:
        return isinstance(self.structure, Scene) and self.structure.z is not None

    def _build(self) -> _native.Simulation:
        stack, scene = self._stack, None
        if isinstance(self.structure, Scene):
            inclusions = [shape._build() for shape in self.structure.inclusions]
            extent = (self.structure.x, self.structure.y, self.structure.z)
            scene = (*extent, inclusions, self.structure.periodic or "")
        layers = [(layer.material._native, layer.thickness) for layer in stack.layers]
        media = (stack.ambient._native, layers, stack.backing._native)
        monitors = [monitor._build() for monitor in self.monitors.values()]
        return _native.Simulation(media, scene, self.source._build(), monitors, self)

    def _footprint(self, frequency: float) -> list[Pair]:
        """A beam's focus in the ambient, and the x and in 3-D the z that its optics take up."""
        found = self._build().footprint(frequency)
        assert found is not None
        return [(first, second) for first, second in found]

    def _warn_outside_bands(self) -> None:
        band = strong_band(self.source.pulse)
        self._stack._warn_outside(*band)
        if isinstance(self.structure, Scene):
            for material in self.structure._included_materials():
                material._warn_outside(*band)

    def _result(self, raw: dict[str, Any], precision: str, began: float) -> Result:
        incident, reflected, transmitted = (
            Trace(raw["time"], raw[name]) if name in raw else None
            for name in ("incident", "reflected", "transmitted")
        )
        recorded = zip(self.monitors.items(), raw["recordings"], strict=True)
        plan = _plan(raw["plan"])
        return Result(
            simulation=self,
            incident=incident,
            reflected=reflected,
            transmitted=transmitted,
            monitors=FrozenMap({name: monitor._data(data) for (name, monitor), data in recorded}),
            dx=plan.dx,
            dt=plan.dt,
            graded=plan.graded,
            steps=raw["steps"],
            cells=math.prod(plan.shape),
            precision=precision,
            wall_time=time.perf_counter() - began,
            warnings=tuple(raw["warnings"]),
            _energy_left=raw["energy_left"],
        )


def _monitors(monitors: object) -> FrozenMap[str, Monitor]:
    if monitors is None:
        return FrozenMap({})
    if not isinstance(monitors, Mapping) or len(monitors) > MAX_MONITORS:
        raise InputError(
            f"monitors must map up to {MAX_MONITORS} names to monitors, as in "
            f"{{'front': Probe((0, -0.5*mm))}}, not {formats.brief(monitors)}."
        )
    for name, monitor in monitors.items():
        checks.instance("A monitor's name", name, str)
        if not isinstance(monitor, Monitor):
            raise InputError(
                f"monitors[{name!r}] is {formats.brief(monitor)}, which is no monitor. "
                "Use a Probe, Snapshots, FieldMap, Flux, AbsorbedPower, CrossSections or "
                "DiffractionOrders."
            )
    return FrozenMap(monitors)
