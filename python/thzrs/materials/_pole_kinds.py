"""The kinds of pole that a medium can have. Each is passive for any values that it accepts."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

from thzrs.base import Complexes, Reals, Rebuilt, assign, checks, formats
from thzrs.errors import InputError
from thzrs.materials._unknown import takes_unknowns

# Above any real material, and low enough that no formula overflows.
MAX_STRENGTH = 1e15
# The slowest relaxations of tissue take milliseconds, so a longer one has lost its unit.
MAX_TAU = 0.1
# From below any resonance to above the deepest ultraviolet term of a Sellmeier formula.
FREQUENCY_RANGE = (1e4, 1e20)
_NO_GAIN = "since a negative pole amplifies"


class _Pole(Rebuilt):
    # Its name in files, and to the solver, which takes its fields in their order.
    _kind: ClassVar[str]

    @property
    def _native(self: Any) -> tuple[str, tuple[float, ...]]:
        return self._kind, tuple(self._fields().values())

    def _scaled(self: Any, factor: float) -> Any:
        """The pole that adds `factor` times as much to ε."""
        return dataclasses.replace(self, delta_eps=factor * self.delta_eps)


@takes_unknowns
@dataclass(frozen=True)
class DebyePole(_Pole):
    """A relaxation Δε/(1 − iωτ), for a `Medium`. `delta_eps` is Δε, and `tau` is τ in seconds."""

    _kind: ClassVar[str] = "debye"
    delta_eps: float
    tau: float

    def __post_init__(self) -> None:
        assign(self, delta_eps=strength("delta_eps", self.delta_eps), tau=time("tau", self.tau))

    def _derivatives(self, f: Reals) -> tuple[Complexes, Complexes]:
        turn = -1j * math.tau * self.tau
        return _of_inverse(self.delta_eps, 1 + turn * f, turn, 0.0)


@takes_unknowns
@dataclass(frozen=True)
class LorentzPole(_Pole):
    """An absorption line Δε·f₀²/(f₀² − f² − i·f·width), for a `Medium`.

    Parameters
    ----------
    delta_eps
        The strength Δε: what the line adds to ε at frequencies far below it.
    frequency
        The centre f₀ (Hz).
    width
        The full width at half height (Hz), so Q is f₀/width. Zero gives a Sellmeier term.
    """

    _kind: ClassVar[str] = "lorentz"
    delta_eps: float
    frequency: float
    width: float

    def __post_init__(self) -> None:
        centre = _frequency("frequency", checks.positive("frequency", self.frequency))
        width = _frequency("width", self.width, least=min(1e-8 * centre, 1e4))
        assign(self, delta_eps=strength("delta_eps", self.delta_eps), frequency=centre, width=width)

    def _derivatives(self, f: Reals) -> tuple[Complexes, Complexes]:
        squared, loss = self.frequency**2, 1j * self.width
        return _of_inverse(self.delta_eps * squared, squared - f * (f + loss), -2 * f - loss, -2.0)


@takes_unknowns
@dataclass(frozen=True)
class DrudePole(_Pole):
    """Free carriers, −fp²/(f² + i·f/2πτ), for a `Medium`.

    Their static conductivity is ε₀·(2πfp)²·τ.

    Parameters
    ----------
    plasma_frequency
        fp = √(Ne²/ε₀m)/2π, in Hz. It has no ε∞ in it.
    tau
        The time τ (s) between collisions.
    """

    _kind: ClassVar[str] = "drude"
    plasma_frequency: float
    tau: float

    def __post_init__(self) -> None:
        plasma = _frequency("plasma_frequency", self.plasma_frequency)
        assign(self, plasma_frequency=plasma, tau=time("tau", self.tau))

    def _scaled(self, factor: float) -> "DrudePole":
        plasma = math.sqrt(factor) * self.plasma_frequency
        return DrudePole(plasma if plasma >= FREQUENCY_RANGE[0] else 0.0, self.tau)

    def _derivatives(self, f: Reals) -> tuple[Complexes, Complexes]:
        loss = 1j / (math.tau * self.tau)
        return _of_inverse(self.plasma_frequency**2, -f * (f + loss), -2 * f - loss, -2.0)


@takes_unknowns
@dataclass(frozen=True)
class ColeColePole(_Pole):
    """A broadened relaxation Δε/(1 + (−iωτ)^(1−α))^β, for a `Medium`.

    Parameters
    ----------
    delta_eps, tau
        The strength Δε and the relaxation time τ (s).
    alpha
        The broadening α, from 0 (a Debye pole) to below 1.
    beta
        A β other than 1 gives the Havriliak–Negami model. Papers on that model often write α for
        what is 1 − α here.
    """

    _kind: ClassVar[str] = "cole_cole"
    delta_eps: float
    tau: float
    alpha: float
    beta: float = 1.0

    def __post_init__(self) -> None:
        alpha, beta = checks.finite("alpha", self.alpha), checks.positive("beta", self.beta)
        if not 0 <= alpha < 1:
            raise InputError(
                f"alpha = {alpha:g} is outside 0 to below 1. The exponent is 1 − alpha, so 0 is a "
                "Debye pole. If your source's exponent is its alpha, give 1 minus that."
            )
        if (1 - alpha) * beta > 1 + 1e-12:
            raise InputError(
                f"beta = {beta:g} is no relaxation. Give up to 1/(1 − alpha) = {1 / (1 - alpha):g}."
            )
        assign(self, delta_eps=strength("delta_eps", self.delta_eps), tau=time("tau", self.tau))
        assign(self, alpha=alpha, beta=beta)

    def _derivatives(self, f: Reals) -> tuple[Complexes, Complexes]:
        if not self.alpha:
            turn = -1j * math.tau * self.tau
            return _of_inverse(self.delta_eps, 1 + turn * f, turn, 0.0, self.beta)
        if not f.all():
            raise InputError("A Cole–Cole pole has no slope at zero frequency. Leave zero out.")
        power = (-1j * math.tau * self.tau * f) ** (1 - self.alpha)
        slope = (1 - self.alpha) * power / f
        return _of_inverse(self.delta_eps, 1 + power, slope, -self.alpha * slope / f, self.beta)


Pole: TypeAlias = DebyePole | LorentzPole | DrudePole | ColeColePole
POLE_KINDS: dict[str, type[Pole]] = {
    kind._kind: kind for kind in (DebyePole, LorentzPole, DrudePole, ColeColePole)
}


def _of_inverse(
    scale: float, d: Any, slope: Any, curvature: Any, power: float = 1.0
) -> tuple[Complexes, Complexes]:
    """The first two derivatives by f of scale/d^power, given those of d."""
    # χ′ = −p·χ·d′/d and χ″ = p·χ·((p + 1)·(d′/d)² − d″/d)
    value = power * scale / d**power
    return -value * slope / d, value * ((power + 1) * (slope / d) ** 2 - curvature / d)


def strength(name: str, value: object, minimum: float = 0, reason: str = _NO_GAIN) -> float:
    number = checks.finite(name, value)
    if number < minimum:
        fault = "is negative" if number < 0 else "is too low"
        raise InputError(f"{name} = {number:g} {fault}. Give {minimum:g} or more, {reason}.")
    if number > MAX_STRENGTH:
        raise InputError(f"{name} = {number:g} is too high. Give {MAX_STRENGTH:g} or less.")
    return number


def time(name: str, value: object) -> float:
    seconds = checks.positive(name, value)
    if seconds > MAX_TAU:
        raise InputError(
            f"{name} = {seconds:g} s is above the limit of {MAX_TAU:g} s. "
            f"Times are in seconds: did you mean {seconds:g}*ps?"
        )
    return seconds


def _frequency(name: str, value: object, least: float = FREQUENCY_RANGE[0]) -> float:
    """Zero, or a frequency that has not lost its unit."""
    hertz = checks.non_negative(name, value)
    if 0 < hertz < least:
        raise InputError(
            f"{name} = {hertz:g} Hz is below the limit of {formats.frequency(least)}. "
            f"Frequencies are in Hz: did you mean {hertz:g}*THz or {hertz:g}*GHz?"
        )
    if hertz > FREQUENCY_RANGE[1]:
        raise InputError(f"{name} = {hertz:g} Hz is too high. Give {FREQUENCY_RANGE[1]:g} or less.")
    return hertz
