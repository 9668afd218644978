"""The medium whose poles are all Debye poles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import assign, checks
from thzrs.errors import InputError
from thzrs.materials._medium import MAX_POLES, Medium
from thzrs.materials._pole_kinds import DebyePole, strength, time
from thzrs.materials._unknown import takes_unknowns


@takes_unknowns
@dataclass(frozen=True, init=False, repr=False, eq=False)
class Debye(Medium):
    """A material made of Debye relaxations, the usual model of water and of tissue.

    Its permittivity is ε = ε∞ + Σ Δε/(1 − iωτ) + iσ/(ε₀ω), for the time factor exp(−iωt). It is a
    `Medium`. With an `Unknown` for any of its numbers, it can be used only in a `LayerModel`.

    Parameters
    ----------
    eps_inf
        Relative permittivity above every pole, 1 or more.
    delta_eps, tau
        The strength and the relaxation time (s) of each pole; up to 64 poles.
    sigma
        Static conductivity (S/m).
    name, source, note
        What the medium is, where its numbers come from, and what to know before using it.
    band
        The frequencies (Hz) between which the model holds. The first use outside them gives a
        `BandWarning`. Two materials that differ only in this, or in the three texts, are equal.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz, ps
    >>> water = tz.Debye(eps_inf=3.3, delta_eps=(73.9, 1.6), tau=(8.24 * ps, 0.18 * ps))
    >>> print(f"{water.index(1 * THz):.3f}")
    2.077+0.535j
    """

    __match_args__ = ("eps_inf", "delta_eps", "tau", "sigma", "name", "source", "note", "band")
    delta_eps: tuple[float, ...]
    tau: tuple[float, ...]

    def __init__(
        self,
        eps_inf: float,
        delta_eps: ArrayLike = (),
        tau: ArrayLike = (),
        sigma: float = 0.0,
        *,
        name: str = "",
        source: str = "",
        note: str = "",
        band: tuple[float, float] | None = None,
    ) -> None:
        strengths, times = _poles(delta_eps, tau)
        poles = map(DebyePole, strengths, times)
        super().__init__(eps_inf, poles, sigma, name=name, source=source, note=note, band=band)
        assign(self, delta_eps=strengths, tau=times)

    def __repr__(self) -> str:
        parts = [f"eps_inf={self.eps_inf!r}"]
        parts += [
            f"{name}={value!r}"
            for name in ("delta_eps", "tau", "sigma", "name")
            if (value := getattr(self, name))
        ]
        return f"Debye({', '.join(parts)})"


# Its fields are its constructor's arguments, for pickles and `dataclasses.replace`, and `poles` is
# not one of those.
Debye.__dataclass_fields__ = {n: Debye.__dataclass_fields__[n] for n in Debye.__match_args__}


def simplest(medium: Medium) -> Medium:
    """The medium as a `Debye` if it can be one, which the first version of each format holds."""
    if type(medium) is not Medium:
        return medium
    poles = [pole for pole in medium.poles if isinstance(pole, DebyePole)]
    if len(poles) < len(medium.poles):
        return medium
    strengths, times = [pole.delta_eps for pole in poles], [pole.tau for pole in poles]
    return Debye(medium.eps_inf, strengths, times, medium.sigma, **medium._remarks)


def _poles(delta_eps: ArrayLike, tau: ArrayLike) -> tuple[tuple[float, ...], tuple[float, ...]]:
    strengths = checks.vector("delta_eps", np.atleast_1d(checks.reals("delta_eps", delta_eps)))
    times = checks.vector("tau", np.atleast_1d(checks.reals("tau", tau)))
    if strengths.size != times.size:
        raise InputError(
            f"delta_eps has {strengths.size} values but tau has {times.size}. "
            "Give one of each for every pole."
        )
    if times.size > MAX_POLES:
        raise InputError(f"{times.size} poles are above the limit of {MAX_POLES}. Use fewer.")
    for k in range(times.size):
        strength(f"delta_eps[{k}]", strengths[k])
        time(f"tau[{k}]", times[k])
    return tuple(strengths.tolist()), tuple(times.tolist())
