"""Any passive medium."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from thzrs import _native as native
from thzrs.base import Complexes, Reals, Rebuilt, absorption_coefficient, assign, checks, formats
from thzrs.errors import BandWarning, InputError
from thzrs.materials._pole_kinds import DrudePole, LorentzPole, Pole, strength
from thzrs.materials._unknown import Template, takes_unknowns

MAX_POLES = 64
# A frequency grid that ends on a band's edge may overshoot it by rounding.
_BAND_SLACK = 1.001


@takes_unknowns
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Medium(Rebuilt):
    """A material with any mix of relaxations, absorption lines and free carriers.

    Its permittivity is ε = ε∞ + Σ poles + iσ/(ε₀ω), for the time factor exp(−iωt).

    Parameters
    ----------
    eps_inf
        Relative permittivity above every pole, 1 or more.
    poles
        Any mix of `DebyePole`, `LorentzPole`, `DrudePole` and `ColeColePole`; up to 64.
    sigma
        Static conductivity (S/m), besides that of any Drude pole.
    name, source, note, band
        As for `Debye`. They take no part in equality.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import GHz, THz
    >>> line = tz.LorentzPole(delta_eps=0.05, frequency=0.53 * THz, width=25 * GHz)
    >>> lactose = tz.Medium(3.2, [line])
    >>> print(f"{lactose.permittivity(0.53 * THz):.2f}")
    3.20+1.06j
    """

    eps_inf: float
    poles: tuple[Pole, ...]
    sigma: float
    name: str
    source: str
    note: str
    band: tuple[float, float] | None

    def __init__(
        self,
        eps_inf: float,
        poles: Iterable[Pole] = (),
        sigma: float = 0.0,
        *,
        name: str = "",
        source: str = "",
        note: str = "",
        band: tuple[float, float] | None = None,
    ) -> None:
        assign(
            self,
            eps_inf=strength("eps_inf", eps_inf, 1, "or the medium would outrun light"),
            poles=_poles(poles),
            sigma=strength("sigma", sigma, 0, "since a negative conductivity amplifies"),
            name=checks.instance("name", name, str),
            source=checks.instance("source", source, str),
            note=checks.instance("note", note, str),
            band=None if band is None else checks.band("band", band),
        )

    def __repr__(self) -> str:
        parts = [f"eps_inf={self.eps_inf!r}"]
        parts += [f"poles={list(self.poles)!r}"] if self.poles else []
        parts += [
            f"{name}={value!r}" for name in ("sigma", "name") if (value := getattr(self, name))
        ]
        return f"Medium({', '.join(parts)})"

    def __eq__(self, other: object) -> bool:
        return self._key == other._key if isinstance(other, Medium) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def static_permittivity(self) -> float:
        """The real part of ε at zero frequency: ε∞ + Σ Δε, less (2π·fp·τ)² for a Drude pole."""
        return self.eps_inf + sum(
            -((2 * np.pi * pole.plasma_frequency * pole.tau) ** 2)
            if isinstance(pole, DrudePole)
            else pole.delta_eps
            for pole in self.poles
        )

    def permittivity(self, frequency: ArrayLike) -> Complexes:
        """Complex relative permittivity at each frequency (Hz). ε″ ≥ 0 is loss."""
        f = checks.frequencies(frequency)
        if f.size:
            self._warn_outside(f.min(), f.max())
        return self._permittivity(f.ravel()).reshape(f.shape)[()]

    def index(self, frequency: ArrayLike) -> Complexes:
        """Complex refractive index n + iκ at each frequency (Hz). κ ≥ 0 is loss."""
        return np.sqrt(self.permittivity(frequency))

    def absorption(
        self, frequency: ArrayLike, *, kind: Literal["power", "amplitude"] = "power"
    ) -> Reals:
        """Absorption coefficient (1/m): 4πfκ/c for power, and half of that for amplitude."""
        f = checks.frequencies(frequency)
        return absorption_coefficient(f, self.index(f).imag, kind)

    @cached_property
    def _native(self) -> tuple[float, float, tuple[tuple[str, tuple[float, ...]], ...]]:
        return self.eps_inf, self.sigma, tuple(pole._native for pole in self.poles)

    @property
    def _key(self) -> object:
        """What makes two media equal."""
        return self._native

    @property
    def _remarks(self) -> dict[str, Any]:
        return {"name": self.name, "source": self.source, "note": self.note, "band": self.band}

    @property
    def _acting(self) -> list[Pole]:
        """The poles that have any strength."""
        return [pole for pole in self.poles if pole._native[1][0]]

    @property
    def _lossless(self) -> bool:
        """Whether ε is one real number at every frequency."""
        return not (self.sigma or self._acting)

    @property
    def _absorbs(self) -> bool:
        """Whether ε″ is anywhere above zero. A Sellmeier formula disperses, and does not absorb."""
        damped = (not isinstance(pole, LorentzPole) or pole.width for pole in self._acting)
        return bool(self.sigma or any(damped))

    def _permittivity(self, frequency: Reals) -> Complexes:
        """ε at a 1-D array of checked frequencies, with no warning about the band."""
        eps = native.permittivity(self._native, np.ascontiguousarray(frequency))
        if np.isfinite(eps).all():
            return eps
        at = frequency[~np.isfinite(eps)].min()
        if any(isinstance(p, LorentzPole) and p.frequency < 1.001 * at for p in self.poles):
            raise InputError(
                f"A line with no width has no finite permittivity at its centre, "
                f"{formats.frequency(at)}. Give it a width, or leave that frequency out."
            )
        cause = f"sigma = {self.sigma:g} S/m" if self.sigma else "a Drude pole"
        raise InputError(
            f"A medium with {cause} has no finite permittivity at "
            f"{formats.frequency(at)}. Leave zero out of the frequencies."
        )

    def _traced(self, frequency: Reals) -> Reals:
        """Rising frequencies, with more among them wherever a line needs them to be drawn."""
        lines = [pole for pole in self.poles if isinstance(pole, LorentzPole) and pole.width]
        near = [line.frequency + line.width * np.sinh(np.linspace(-3, 3, 61)) / 2 for line in lines]
        return np.unique(np.clip(np.concatenate([frequency, *near]), frequency[0], frequency[-1]))

    def _derivatives(self, frequency: Reals) -> tuple[Complexes, Complexes]:
        """The first and the second derivative of ε by the frequency."""
        slope, curvature = np.zeros((2, *frequency.shape), np.complex128)
        for pole in self._acting:
            first, second = pole._derivatives(frequency)
            slope, curvature = slope + first, curvature + second
        if self.sigma:
            conduction = Medium(1.0, sigma=self.sigma).permittivity(frequency) - 1
            slope = slope - conduction / frequency
            curvature = curvature + 2 * conduction / frequency**2
        return slope, curvature

    def _warn_outside(self, low: float, high: float) -> None:
        """Warn, the first time only, if `low` to `high` reaches outside the valid band."""
        if self.band is None or "_warned" in vars(self):
            return
        if low * _BAND_SLACK < self.band[0] or high > self.band[1] * _BAND_SLACK:
            # The text leaves out `low` and `high`, so that Python merges the warnings of copies.
            checks.warn(
                f"The model of {self.name or 'this material'} holds from "
                f"{formats.band(*self.band)}. Results outside that band are extrapolated.",
                BandWarning,
            )
            assign(self, _warned=True)


def as_material(name: str, value: object) -> Medium:
    """The argument `name`, which must be a material."""
    if isinstance(value, Template):
        raise InputError(
            f"{name} holds an Unknown, so only a LayerModel can take it. Give numbers, or fit "
            "them with fit_layers."
        )
    remedy = "Make one with Debye(eps_inf=...), or take a preset with materials.get(name)."
    if isinstance(value, Pole):
        remedy = "Put the pole in one: Medium(eps_inf, poles=[pole])."
    elif hasattr(value, "n_error"):
        remedy = (
            "A spectrum stands as a material in exact layers alone. Use fit_medium(spectrum).model."
        )
    return checks.instance(name, value, Medium, remedy)


def _poles(poles: object) -> tuple[Pole, ...]:
    remedy = "Give a list of DebyePole, LorentzPole, DrudePole and ColeColePole."
    if isinstance(poles, Pole):
        return (poles,)
    if not isinstance(poles, Iterable) or isinstance(poles, str) or getattr(poles, "ndim", 1) == 0:
        raise InputError(f"poles is {formats.brief(poles)}. {remedy}")
    checked = []
    for k, pole in enumerate(poles):
        if k == MAX_POLES:
            raise InputError(f"The poles are above the limit of {MAX_POLES}. Use fewer.")
        if not isinstance(pole, Pole):
            raise InputError(f"poles[{k}] is {formats.brief(pole)}, which is no pole. {remedy}")
        checked.append(pole)
    return tuple(checked)
