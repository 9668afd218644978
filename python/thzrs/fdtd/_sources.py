"""What illuminates a structure."""

import functools
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from thzrs import _native
from thzrs.base import Pair, Triple, assign, checks, coordinates
from thzrs.errors import InputError
from thzrs.fdtd._receiver import Receiver, point
from thzrs.signals import GaussianPulse, Trace, as_pulse


# A simulation is built anew for its plan, its run and its response, and a scan at each position.
@functools.lru_cache(maxsize=4)
def _native_pulse(pulse: GaussianPulse | Trace) -> _native.Pulse:
    if isinstance(pulse, GaussianPulse):
        return _native.Pulse.gaussian(pulse.center, pulse.width)
    even = pulse._uniform()
    return _native.Pulse.sampled(even.time[0], even._step, even.field)


@dataclass(frozen=True)
class PlaneWave:
    """A plane wave from the ambient, with the same angle at every frequency.

    Parameters
    ----------
    pulse
        The electric field (V/m) where the wave first touches the structure: at the surface of a
        `Stack`, or at a top corner of a `Scene`.
    angle
        From +y toward +x, in radians.
    polarization
        "TE" (or "s") has E out of the plane; "TM" (or "p") has H out of the plane.
    """

    pulse: GaussianPulse | Trace
    _: KW_ONLY
    angle: float = 0.0
    polarization: str = "TE"

    def __post_init__(self) -> None:
        as_pulse(self.pulse)
        assign(
            self,
            angle=checks.angle(self.angle),
            polarization=checks.polarization(self.polarization),
        )

    def _build(self) -> _native.Source:
        tm = self.polarization == "TM"
        return _native.Source.plane_wave(_native_pulse(self.pulse), self.angle, tm)


@dataclass(frozen=True)
class GaussianBeam:
    """A focused beam from the ambient. Its reflection is picked up as a real receiver would.

    It is round in a 3-D scene, and focused to a line along z in a 2-D one. Give either `waist` or
    `numerical_aperture`.

    Parameters
    ----------
    pulse
        The electric field (V/m) that the beam would have at its focus if the ambient filled the
        scene. On the beam's axis it crosses the top of the scene on the pulse's own clock.
    waist
        The radius (m) at the focus at which the field is 1/e of that on the axis, the same at
        every frequency.
    numerical_aperture
        For a waist at the limit of diffraction, λ/(π·NA).
    focus
        Where (x, y) or (x, y, z) the focus would lie if the ambient filled the scene. In a 3-D
        scene, a pair has z = 0.
    angle
        From +y toward +x, in radians, and at most 70°.
    polarization
        "TE" or "TM", as for a `PlaneWave`.
    aim
        In place of `focus`: the point on which the beam and its receiver are both focused,
        through the layers, as they would be aligned on a bench.
    receiver
        One that is placed by itself. With neither this nor `aim`, the receiver is the beam's
        mirror image in y = 0, and sees deep echoes only in part.

    Examples
    --------
    A beam at 30°, with the source and the receiver both focused on the back of a 2 mm window:

    >>> import thzrs as tz
    >>> from thzrs.units import THz, deg, mm
    >>> pulse = tz.GaussianPulse.covering(0.2 * THz, 2 * THz)
    >>> beam = tz.GaussianBeam(pulse, waist=0.5 * mm, angle=30 * deg, aim=(0, 2 * mm))
    """

    pulse: GaussianPulse | Trace
    _: KW_ONLY
    waist: float | None = None
    numerical_aperture: float | None = None
    focus: Pair | Triple = (0.0, 0.0)
    angle: float = 0.0
    polarization: str = "TE"
    aim: Pair | Triple | None = None
    receiver: Receiver | None = None

    def __post_init__(self) -> None:
        as_pulse(self.pulse)
        if (self.waist is None) == (self.numerical_aperture is None):
            raise InputError(
                "A beam needs one measure of its width. Give waist (such as 0.5*mm) for a fixed "
                "spot, or numerical_aperture (such as 0.3) for one that shrinks with frequency."
            )
        if self.waist is None:
            aperture = checks.positive("numerical_aperture", self.numerical_aperture)
            assign(self, numerical_aperture=aperture)
        else:
            assign(self, waist=coordinates.size("waist", self.waist))
        assign(
            self,
            focus=point("focus", self.focus),
            angle=checks.angle(self.angle),
            polarization=checks.polarization(self.polarization),
        )
        if self.aim is not None:
            if any(self.focus):
                raise InputError(
                    "A beam has both a focus and an aim. Give aim alone: the focus follows from "
                    "it and from the layers."
                )
            assign(self, aim=point("aim", self.aim))
        if self.receiver is not None:
            remedy = 'Write receiver=Receiver(mode="transmission"), for example.'
            checks.instance("receiver", self.receiver, Receiver, remedy)

    @property
    def _transmits(self) -> bool:
        return self.receiver is not None and self.receiver.mode == "transmission"

    @property
    def _target(self) -> Pair | Triple:
        return self.aim or self.focus

    @property
    def _z(self) -> float:
        return (*self._target, 0.0)[2]

    def _moved(self, x: float, z: float | None = None) -> "GaussianBeam":
        """The beam with its aim or else its focus at this x and z. The receiver moves along."""

        def moved(own: Pair | Triple) -> Pair | Triple:
            across = x if own is self._target else own[0] + x - self._target[0]
            if z is None:
                return (across, own[1], own[2]) if len(own) == 3 else (across, own[1])
            return across, own[1], (*own, 0.0)[2] - self._z + z

        receiver = self.receiver
        if receiver is not None:
            aim, focus = (own and moved(own) for own in (receiver.aim, receiver.focus))
            receiver = replace(receiver, aim=aim, focus=focus)
        target: dict[str, Any] = {"aim" if self.aim else "focus": moved(self._target)}
        return replace(self, receiver=receiver, **target)

    def _build(self) -> _native.Source:
        size, fixed = self.waist or self.numerical_aperture or 0.0, self.waist is not None
        pulse, tm = _native_pulse(self.pulse), self.polarization == "TM"
        beam = _native.Source.beam(pulse, self.angle, self.focus[:2], size, fixed, tm)
        beam = beam if self.aim is None else beam.aim(self.aim[:2])
        beam = beam.z(self._z) if len(self._target) == 3 else beam
        return beam if self.receiver is None else beam.receiver(self.receiver)


@dataclass(frozen=True)
class LineSource:
    """A current along z in a 2-D scene, which sends out rings.

    Parameters
    ----------
    pulse
        An electric current (A) for TE, and a magnetic one (V) for TM.
    position
        (x, y), in metres.
    polarization
        "TE" or "TM".
    """

    pulse: GaussianPulse | Trace
    position: Pair
    _: KW_ONLY
    polarization: str = "TE"

    def __post_init__(self) -> None:
        as_pulse(self.pulse)
        assign(
            self,
            position=coordinates.point("position", self.position),
            polarization=checks.polarization(self.polarization),
        )

    def _build(self) -> _native.Source:
        tm = self.polarization == "TM"
        return _native.Source.line(_native_pulse(self.pulse), self.position, tm)


@dataclass(frozen=True)
class Dipole:
    """A short electric current in a 3-D scene.

    Parameters
    ----------
    pulse
        Its current moment (A·m).
    position
        (x, y, z), in metres.
    direction
        A vector along the current. Its length does not matter.
    """

    pulse: GaussianPulse | Trace
    position: Triple
    direction: Triple = (0.0, 0.0, 1.0)

    def __post_init__(self) -> None:
        as_pulse(self.pulse)
        assign(
            self,
            position=coordinates.triple("position", self.position),
            direction=coordinates.direction("direction", self.direction),
        )

    def _build(self) -> _native.Source:
        return _native.Source.dipole(_native_pulse(self.pulse), self.position, self.direction)


# The sources that have no incident wave, and so no reflected one.
Current = LineSource | Dipole
Source = PlaneWave | GaussianBeam | Current
