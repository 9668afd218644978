"""What a run gives."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Complexes, Reals, checks, formats
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fdtd import _doubts, _labelled
from thzrs.fdtd._data import Data, look_up
from thzrs.fdtd._scene import Scene
from thzrs.fdtd._sources import Current, GaussianBeam, PlaneWave
from thzrs.fdtd._unfinished import DoubtfulTransmission, Unfinished
from thzrs.signals import Trace
from thzrs.stack import Response, Stack

if TYPE_CHECKING:
    import xarray

    from thzrs.fdtd._simulation import Simulation

# Shares of the incident spectrum's peak: below the first a ratio is doubtful, below the second
# it is noise.
_WEAK, _ABSENT = 1e-3, 1e-6


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The results of `Simulation.run`. ``result[name]`` is what that monitor recorded.

    Attributes
    ----------
    incident, reflected, transmitted
        The electric fields, as traces on one time axis. The first two are at the first interface,
        and the third at the last. In a scene they are the specular part of a plane wave, or what a
        beam's receiver picks up. A beam has a transmitted trace only if its `Receiver` stands
        there. All three are None for a line source or a dipole.
    simulation, monitors
        What was run, and what each of its monitors recorded, by name.
    dx, dt, graded, precision
        The cell size (m), the time step (s), the grading and the precision that were used.
    steps, cells
        How many steps were taken, and on how many cells, the absorbing boundary included.
    wall_time
        The seconds that the run took, set-up included.
    warnings
        The reasons to doubt the results that were given when it ran.
    """

    simulation: "Simulation"
    incident: Trace | None
    reflected: Trace | None
    transmitted: Trace | None
    monitors: Mapping[str, Data]
    dx: float
    dt: float
    graded: bool
    steps: int
    cells: int
    precision: str
    wall_time: float
    warnings: tuple[str, ...]
    # The share of the injected energy on the grid at the end. The first release kept none.
    _energy_left: float | None = None

    def __getitem__(self, name: str) -> Any:
        return look_up("monitor", name, self.monitors, "Name them in Simulation(monitors={...}).")

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self.monitors

    def __repr__(self) -> str:
        grid = f"{self.steps} steps on {self.cells} cells of {formats.length(self.dx)}"
        return f"<Result of {grid}, with the monitors {list(self.monitors)}>"

    def response(self, frequency: ArrayLike) -> Response:
        """r and t at each frequency (Hz), from the spectra of the traces.

        Under a beam they are of what its receivers pick up. Under a plane wave they are of the
        specular wave, as a flat detector that is as wide as the scene would see it. So what an
        inclusion adds to them falls as 1/width, and the absorptance also holds whatever was
        scattered in other directions. `CrossSections` measures an inclusion by itself.
        """
        response, doubts = self._response(checks.frequencies(frequency))
        for doubt in doubts:
            checks.warn(doubt, AccuracyWarning)
        return response

    def _response(self, f: Reals) -> tuple[Response, list[str]]:
        """The response, and the reasons to doubt its r."""
        source, stack = self.simulation.source, self.simulation._stack
        if self.incident is None or self.reflected is None or isinstance(source, Current):
            raise InputError(
                "A line source has no reflection coefficient, and nor has a dipole. Record its "
                "field with a Probe, or use a PlaneWave or a GaussianBeam."
            )
        incident = _incident_spectrum(self.incident, f)
        r = self.reflected.spectrum(f) / incident
        scene = self.simulation.structure if isinstance(self.simulation.structure, Scene) else None
        # A doubt of t alone waits until t is read.
        doubts, of_t = _doubts.of_response(self, f)
        doubts += _doubts.of_grazing(self, "r", f, r)
        if self.transmitted is None:
            remedy = "Extend the scene below the last interface and every inclusion."
            if isinstance(source, GaussianBeam):
                remedy = 'Give the beam receiver=Receiver(mode="transmission"), or use a Flux.'
            if scene is not None:
                doubts += _doubts.of_power(scene, f, np.abs(r) ** 2)
            return Response(f, r, missing=remedy), doubts
        transmitted, doubt = _doubts.faint_spectrum(self.transmitted, f, self)
        t = transmitted / incident
        of_t += _doubts.of_grazing(self, "t", f, t)
        # The power that a given amplitude carries into the backing is that of the bare interface.
        bare = Stack([], ambient=stack.ambient, backing=stack.backing)
        unit = bare._solve(f, np.array(source.angle), checks.polarization(source.polarization))
        power = np.abs(t / unit.t) ** 2 * unit.transmittance
        if scene is not None:
            doubts += _doubts.of_power(scene, f, np.abs(r) ** 2 + power)
        if self._unfinished is not None:
            # A stack's run has already warned if an echo was still on its way.
            if scene is not None and (late := self._unfinished.doubt("r", f)):
                doubts.append(late)
            doubt = self._unfinished.doubt("t", f)
        remedy = "Stack.response gives it, and so does a FieldMap."
        doubt = doubt or next(iter(of_t), None)
        if doubt is None:
            return Response(f, r, t, power, missing=remedy), doubts
        doubtful = DoubtfulTransmission(f, r, t, power, missing=remedy)
        doubtful.doubt, doubtful.faint = doubt, self._unfinished is None
        return doubtful, doubts

    @functools.cached_property
    def _unfinished(self) -> Unfinished | None:
        simulation, wave = self.simulation, self.simulation.source
        if simulation.duration is None or self.incident is None or not isinstance(wave, PlaneWave):
            return None
        return Unfinished(simulation._stack, wave, self.incident)

    def to_xarray(self, monitor: str | None = None) -> "xarray.Dataset":
        """Everything that was recorded, or one monitor's part, with coordinates and units.

        In the whole, a monitor's variables and axes carry its name, as in ``front_Ez``. The
        arrays are copies. It needs the xarray package.
        """
        return _labelled.dataset(self, monitor)


def _incident_spectrum(trace: Trace, f: Reals) -> Complexes:
    """The spectrum, where it is strong enough to divide by."""
    peak = np.abs(np.fft.rfft(trace.field, 2 * trace.field.size)).max() * trace._step
    sampled = f * trace._step < 0.5
    spectrum = trace.spectrum(f * sampled) * sampled
    level = np.abs(spectrum)
    if f.size and level.min() <= _WEAK * peak:
        where = f"at {formats.frequency(f.flat[level.argmin()])}"
        remedy = f"Stay within {formats.band(*trace._band(10 * _WEAK))}, or use another pulse."
        if level.min() <= _ABSENT * peak:
            raise InputError(f"The pulse has nothing {where}, so no response is known. {remedy}")
        message = f"The pulse is very weak {where}, so the response is doubtful. {remedy}"
        checks.warn(message, AccuracyWarning)
    return spectrum
