"""Layers between two half-spaces."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from thzrs import materials
from thzrs.base import SPEED_OF_LIGHT, Complexes, Polarization, Reals, assign, checks, formats
from thzrs.errors import InputError
from thzrs.materials import ColeColePole, DebyePole, LorentzPole, Medium
from thzrs.signals import GaussianPulse, Spectrum, Trace, as_pulse, cleaned, sampled
from thzrs.stack._measured import Measured, as_exact_material
from thzrs.stack._response import Response
from thzrs.stack._transfer import solve
from thzrs.stack._waveform import filtered

MAX_LAYERS = 10_000
_MAX_THICKNESS = 1e3
# A pulse uses a material at the frequencies where its spectrum is above this share of its peak.
_STRONG = 0.5
# The share by which a window's echo may be early or late without comment. Windows are sold to
# about a percent of their thickness.
WINDOW_TOLERANCE = 0.025
_AIR = materials.get("air")


@dataclass(frozen=True, init=False)
class Layer:
    """A flat slab, for a `Stack` or as a window.

    Parameters
    ----------
    material
        A `Medium`. For exact responses it may also be a measured `Spectrum`, which is interpolated.
    thickness
        In metres.
    """

    material: Medium
    thickness: float

    def __init__(self, material: Medium | Spectrum, thickness: float) -> None:
        assign(self, material=as_exact_material("material", material))
        if isinstance(thickness, float) and thickness == np.inf:
            raise InputError(
                "thickness is inf. For a half-space, use Stack(..., backing=material)."
            )
        thickness = checks.finite("thickness", thickness)
        if thickness < 0:
            raise InputError(
                f"thickness = {formats.length(thickness)} is negative. Give zero or more."
            )
        if thickness > _MAX_THICKNESS:
            raise InputError(
                f"thickness = {thickness:g} m is above the limit of {_MAX_THICKNESS:g} m. "
                f"Lengths are in metres: did you mean {thickness:g}*um?"
            )
        assign(self, thickness=thickness)


@dataclass(frozen=True, init=False)
class Stack:
    """Flat layers between two half-spaces. It gives their exact response, and can be simulated.

    Parameters
    ----------
    layers
        In the order in which the wave meets them. The first interface is at y = 0. With none, the
        stack is the bare surface of the backing.
    ambient
        The medium from which the wave comes: air by default.
    backing
        The medium behind the last layer: air by default.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg, mm
    >>> glass = tz.Stack([], backing=tz.Medium(eps_inf=2.25))
    >>> print(f"{glass.response(1 * THz).reflectance:.2f}")
    0.04

    The echoes of a tumour behind a window:

    >>> window = tz.Layer(tz.materials.get("quartz"), 2 * mm)
    >>> stack = tz.Stack([window], backing=tz.materials.get("tumour"))
    >>> echoes = stack.reflected(tz.GaussianPulse.covering(0.2 * THz, 2 * THz), angle=30 * deg)
    """

    layers: tuple[Layer, ...]
    ambient: Medium
    backing: Medium

    def __init__(
        self,
        layers: Iterable[Layer],
        *,
        ambient: Medium | Spectrum = _AIR,
        backing: Medium | Spectrum = _AIR,
    ) -> None:
        if not isinstance(layers, Iterable) or isinstance(layers, str):
            raise InputError(
                f"layers must be a list of Layer, not {formats.brief(layers)}. "
                "Write Stack([Layer(material, thickness)])."
            )
        checked = []
        for k, layer in enumerate(layers):
            if k == MAX_LAYERS:
                raise InputError(f"A stack holds at most {MAX_LAYERS} layers. Use fewer.")
            remedy = "Write Layer(material, thickness)."
            checked.append(checks.instance(f"layers[{k}]", layer, Layer, remedy))
        assign(
            self,
            layers=tuple(checked),
            ambient=as_exact_material("ambient", ambient),
            backing=as_exact_material("backing", backing),
        )

    @property
    def thickness(self) -> float:
        """The distance (m) from the first interface to the last."""
        return float(self._interfaces[-1])

    def response(
        self, frequency: ArrayLike, *, angle: ArrayLike = 0.0, polarization: str = "TE"
    ) -> Response:
        """The exact response to a plane wave.

        `frequency` (Hz) broadcasts against `angle` (radians, in the ambient).
        """
        f, angles = checks.frequencies(frequency), checks.angles(angle)
        checks.broadcast(frequency=f, angle=angles)
        self._check_incidence(angles)
        response = self._solve(f, angles, checks.polarization(polarization))
        if f.size:
            self._warn_outside(f.min(), f.max())
        return response

    def reflected(
        self,
        pulse: GaussianPulse | Trace,
        *,
        angle: float = 0.0,
        polarization: str = "TE",
        time: ArrayLike | None = None,
    ) -> Trace:
        """The exact reflected E at the first interface, where `pulse` is the incident E.

        The result is on the pulse's own clock, at the times `time` (s). Those default to the
        times of a `Trace`, which counts as zero outside its record; for a `GaussianPulse` they
        run until the echoes have died away. Late echoes are cut off, and never wrap around.
        """
        return self._trace("r", pulse, angle, polarization, time)

    def transmitted(
        self,
        pulse: GaussianPulse | Trace,
        *,
        angle: float = 0.0,
        polarization: str = "TE",
        time: ArrayLike | None = None,
    ) -> Trace:
        """The exact transmitted E at the last interface. The arguments are those of `reflected`."""
        return self._trace("t", pulse, angle, polarization, time)

    @property
    def _media(self) -> tuple[Medium, ...]:
        """Every medium, from the ambient to the backing."""
        return (self.ambient, *(layer.material for layer in self.layers), self.backing)

    @property
    def _interfaces(self) -> Reals:
        """The depth of every interface."""
        return np.cumsum([0.0, *(layer.thickness for layer in self.layers)])

    def _warn_outside(self, low: float, high: float) -> None:
        for medium in self._media:
            medium._warn_outside(low, high)

    def _check_incidence(self, angle: Reals | float) -> None:
        if np.any(angle) and self.ambient._absorbs:
            raise InputError(
                "The ambient absorbs, so an oblique plane wave in it has no single angle. "
                "Use angle = 0, or a lossless ambient with that medium as the first layer."
            )

    def _solve(self, f: Reals, angle: Reals | float, polarization: Polarization) -> Response:
        eps = {m: m._permittivity(f.ravel()).reshape(f.shape) for m in set(self._media)}
        if not self.ambient._absorbs and np.any(eps[self.ambient].real <= 0):
            raise InputError(
                "The ambient's permittivity is negative at some of these frequencies, so no wave "
                "can travel in it. Leave them out, or make that medium the first layer."
            )
        thickness = [layer.thickness for layer in self.layers]
        return solve([eps[m] for m in self._media], thickness, f, angle, polarization)

    def _trace(
        self,
        part: Literal["r", "t"],
        pulse: GaussianPulse | Trace,
        angle: float,
        polarization: str,
        time: ArrayLike | None,
    ) -> Trace:
        pulse = as_pulse(pulse)
        angle, checked = checks.angle(angle), checks.polarization(polarization)
        self._check_incidence(angle)
        times = None
        if time is not None:
            times = checks.vector("time", time)
            times = Trace(times, np.zeros(times.size)).time
        elif isinstance(pulse, Trace):
            times = pulse.time
        samples = sampled(pulse)
        self._warn_outside(*strong_band(pulse))

        def gain(f: Reals) -> Complexes:
            # In pieces, since the solver holds every medium's permittivity at every frequency.
            pieces = np.array_split(f, 1 + (f.size * len(self._media) >> 20))
            return np.concatenate([getattr(self._solve(p, angle, checked), part) for p in pieces])

        # Only what is fast enough to come back as a distinct echo counts: a pole that is slower
        # than a layer's round trip leaves a smooth tail, with no silence before it.
        path = sum(layer.thickness * np.sqrt(_echo_permittivity(layer)) for layer in self.layers)
        return filtered(samples, gain, 2 * path / SPEED_OF_LIGHT, times)


def strong_band(pulse: GaussianPulse | Trace) -> tuple[float, float]:
    """The frequencies at which a pulse counts as using a material."""
    return cleaned(pulse)._band(_STRONG)


def _echo_permittivity(layer: Layer) -> float:
    """ε∞ plus the poles that follow the field while light crosses the layer and comes back."""
    medium = layer.material
    crossing = 2 * layer.thickness * np.sqrt(medium.eps_inf) / SPEED_OF_LIGHT
    if isinstance(medium, Measured):
        return float(np.median(medium.spectrum.n)) ** 2
    # Carriers only ever lower ε′.
    return medium.eps_inf + sum(
        pole.delta_eps
        for pole in medium.poles
        if (isinstance(pole, DebyePole | ColeColePole) and pole.tau < crossing)
        or (isinstance(pole, LorentzPole) and pole.frequency * crossing > 0.1)
    )
