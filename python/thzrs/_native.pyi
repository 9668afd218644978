"""The Rust core. Private: its names and signatures change without notice."""

from os import PathLike
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

_Reals = NDArray[np.float64]
_Complexes = NDArray[np.complex128]
# eps_inf, delta_eps, tau, sigma
_Medium = tuple[float, float, tuple[tuple[str, tuple[float, ...]], ...]]
_Pair = tuple[float, float]
_Triple = tuple[float, float, float]
# dx, dt, graded, shape, steps, memory
_Plan = tuple[float, float, bool, list[int], int | None, float]

__all__ = [
    "Inclusion",
    "Inversion",
    "Material",
    "Monitor",
    "Pulse",
    "Run",
    "Simulation",
    "Source",
    "__version__",
    "fit_pair",
    "gaussian_band",
    "gaussian_covering",
    "gaussian_delay",
    "gaussian_field",
    "instruction_set",
    "machine",
    "normal_index",
    "permittivity",
    "transfer",
]
__version__: str

def permittivity(medium: _Medium, frequency: _Reals) -> _Complexes:
    """Relative permittivity at each frequency of a 1-D array."""

def transfer(
    eps: _Complexes,
    thickness: list[float],
    frequency: _Reals,
    which: NDArray[np.intp],
    angle: _Reals,
    tm: bool,
) -> tuple[_Complexes, _Complexes, _Reals, _Reals]:
    """r, t, transmittance and absorptance (point, layer) of a stack.

    `eps` is (frequency, medium), from the ambient to the backing. Point k has the frequency
    `frequency[which[k]]` and the angle `angle[k]`.
    """

def normal_index(eps: _Complexes, tangential: _Reals) -> _Complexes:
    """n cos(theta) on the decaying branch, for 1-D arrays of eps and n sin(theta)."""

def gaussian_covering(low: float, high: float) -> tuple[float, float]:
    """Centre frequency and width (the envelope's full width at half maximum) for a band."""

def gaussian_field(center: float, width: float, time: _Reals) -> _Reals:
    """The pulse at each time. It starts at 0, is odd about `gaussian_delay` and peaks at 1."""

def gaussian_delay(width: float) -> float: ...
def gaussian_band(center: float, width: float) -> tuple[float, float]:
    """From where the spectrum rises through 1 % of its peak to where it falls through 10 %."""

def instruction_set() -> str: ...
def machine(ranks: int | None = None) -> tuple[int, float]:
    """This process's cores and free bytes, if so many ranks are about to share the machine."""

@final
class Pulse:
    @staticmethod
    def gaussian(center: float, width: float) -> Pulse: ...
    @staticmethod
    def sampled(start: float, step: float, samples: _Reals) -> Pulse: ...
    def samples(self) -> _Reals:
        """Those that a run uses: with no offset or drift, and no noise where it is silent."""

@final
class Source:
    @staticmethod
    def plane_wave(pulse: Pulse, angle: float, tm: bool) -> Source: ...
    @staticmethod
    def beam(
        pulse: Pulse, angle: float, focus: _Pair, size: float, fixed: bool, tm: bool
    ) -> Source:
        """`size` is the waist if `fixed`, and otherwise the numerical aperture."""

    def aim(self, aim: _Pair) -> Source: ...
    def z(self, z: float) -> Source: ...
    def receiver(self, receiver: object) -> Source:
        """`receiver` has the attributes of a `thzrs.Receiver`."""

    @staticmethod
    def line(pulse: Pulse, position: _Pair, tm: bool) -> Source: ...
    @staticmethod
    def dipole(pulse: Pulse, position: _Triple, direction: _Triple) -> Source: ...

@final
class Inclusion:
    @staticmethod
    def ellipse(medium: _Medium, center: _Pair, radii: _Pair, angle: float) -> Inclusion: ...
    @staticmethod
    def polygon(medium: _Medium, vertices: list[_Pair]) -> Inclusion: ...
    @staticmethod
    def image(media: list[_Medium], labels: NDArray[np.uint16], x: _Pair, y: _Pair) -> Inclusion:
        """A label is an index into `media`. One past its end is transparent."""

    @staticmethod
    def ellipsoid(
        medium: _Medium, center: _Triple, radii: _Triple, angles: _Triple
    ) -> Inclusion: ...
    @staticmethod
    def cuboid(medium: _Medium, x: _Pair, y: _Pair, z: _Pair) -> Inclusion: ...
    @staticmethod
    def cylinder(
        medium: _Medium, center: _Triple, radius: float, length: float, axis: _Triple
    ) -> Inclusion: ...
    @staticmethod
    def height_map(
        medium: _Medium,
        x: NDArray[np.float64],
        y: NDArray[np.float64],
        z: NDArray[np.float64],
        bottom: float | None,
    ) -> Inclusion: ...
    @staticmethod
    def volume(
        media: list[_Medium], labels: NDArray[np.uint16], x: _Pair, y: _Pair, z: _Pair
    ) -> Inclusion: ...
    def bounds(self) -> list[list[float]]:
        """The ranges of x, y and z that it lies within."""

    def labels_on(self, x: list[float], y: list[float], z: list[float]) -> NDArray[np.int32]:
        """The place of its medium, or −1, by z, y and x in one flat array."""

@final
class Monitor:
    @staticmethod
    def probe(x: float, y: float, z: float | None = None) -> Monitor: ...
    @staticmethod
    def snapshots(times: tuple[float, ...], every: int, fields: tuple[str, ...]) -> Monitor: ...
    @staticmethod
    def field_map(
        frequencies: tuple[float, ...], x: _Pair | None, y: _Pair | None, every: int
    ) -> Monitor: ...
    def within(self, x: _Pair | None, y: _Pair | None, z: _Pair | None) -> Monitor: ...
    def azimuths(self, azimuths: tuple[float, ...]) -> Monitor: ...
    @staticmethod
    def absorbed_power(frequencies: tuple[float, ...]) -> Monitor: ...
    @staticmethod
    def diffraction_orders(frequencies: tuple[float, ...]) -> Monitor: ...
    def scattered(self) -> Monitor: ...
    @staticmethod
    def cross_sections(frequencies: tuple[float, ...], angles: tuple[float, ...]) -> Monitor: ...
    @staticmethod
    def flux(frequencies: tuple[float, ...], x: _Pair | None, y: _Pair | None) -> Monitor: ...

@final
class Simulation:
    def __new__(
        cls,
        stack: tuple[_Medium, list[tuple[_Medium, float]], _Medium],
        scene: tuple[_Pair, _Pair, _Pair | None, list[Inclusion], str] | None,
        source: Source,
        monitors: list[Monitor],
        settings: object,
    ) -> Self:
        """`settings` has the attributes dx, dt, duration, decay, graded and pml_cells."""

    def warnings(self) -> list[str]:
        """Those that are known before a run."""

    def doubts(self, frequencies: list[float], dx: float) -> list[list[str]]:
        """Reasons to doubt the response of a run on these cells, and those for its t alone."""

    def footprint(self, frequency: float) -> list[list[float]] | None:
        """A beam's focus in the ambient, and the ranges of x and in 3-D of z that it takes up."""

    def plan(self, single: bool) -> _Plan: ...

@final
class Run:
    """Every method releases the GIL and stops on Ctrl-C. After an error the run is spent."""

    def __new__(
        cls,
        simulation: Simulation,
        threads: int | None,
        single: bool,
        memory_limit: float,
        step_every_cell: bool = False,
        mirrors: bool = True,
        ranks: object = None,
    ) -> Self: ...
    def advance(self, seconds: float) -> tuple[int, int, bool]:
        """Step for about that long. Gives the steps taken, those expected, and whether it ended."""

    def checkpoint(self, path: str | PathLike[str] | None) -> None:
        """Append the run's state to an existing file. Of several ranks, only rank 0 needs one."""

    def restore(self, path: str | PathLike[str] | None, offset: int) -> None:
        """Read the state that `checkpoint` wrote at `offset`."""

    def finish(self) -> dict[str, Any] | None:
        """The results, which only rank 0 gets."""

    def halos(self) -> tuple[int, int, int, int]:
        """The cells that this rank steps; and every so many steps, the bytes and messages sent."""

_Value = float | tuple[str, float, float]
_Model = tuple[list[tuple[Material, _Value]], Material]
_Trace = tuple[float, NDArray[np.float64]]
_Window = tuple[float, float, float] | None

@final
class Material:
    @staticmethod
    def known(medium: _Medium) -> Material: ...
    @staticmethod
    def index(n: _Value, kappa: _Value) -> Material: ...
    @staticmethod
    def poles(
        eps_inf: _Value, sigma: _Value, poles: list[tuple[str, list[_Value]]]
    ) -> Material: ...
    @staticmethod
    def table(points: list[tuple[float, float, float]]) -> Material: ...
    @staticmethod
    def mixture(host: _Medium, guest: _Medium, rule: str, fraction: _Value) -> Material: ...

def fit_pair(
    model: _Model, geometry: object, step: float, sample: _Trace, reference: _Trace
) -> tuple[list[str], list[float], list[list[float]], NDArray[np.float64], _Window, list[float]]:
    """The unknowns' names, the row, the correlations, the prediction, the window and the band."""

@final
class Inversion:
    def __new__(
        cls,
        model: _Model,
        geometry: object,
        step: float,
        examples: _Trace,
        reference: _Trace,
        threads: int | None,
    ) -> Self: ...
    @property
    def names(self) -> list[str]: ...
    @property
    def window(self) -> _Window:
        """The thickness that its echo shows, the error of that, and the echo's gain."""

    def fit(self, traces: NDArray[np.float64]) -> NDArray[np.float64]:
        """A row for each trace. It releases the GIL and stops on Ctrl-C."""
