"""Materials that depend on how much water, or any other guest, they hold."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Complexes, FrozenMap, Reals, absorption_coefficient, assign, checks, formats
from thzrs.errors import InputError
from thzrs.materials._debye import Debye, simplest
from thzrs.materials._lines import with_lines
from thzrs.materials._medium import Medium, as_material
from thzrs.materials._pole_kinds import DebyePole, DrudePole, LorentzPole, Pole
from thzrs.materials._poles import check_band, with_poles
from thzrs.materials._unknown import Template, Unknown
from thzrs.units import GHz, THz

Rule = Literal["linear", "looyenga", "bruggeman"]


def hydrated(material: Medium, fraction: float) -> Medium:
    """The material with each pole and its conductivity scaled by `fraction`, from 0 to 1.

    Use it to see the trend as a tissue dries. ε∞ and the poles' shapes stay as they are, so 1 gives
    the material itself, and not pure water. For true volume fractions, use a `Mixture`.
    """
    as_material("material", material)
    share = float(_fractions(checks.finite("fraction", fraction)))
    scaled = Medium(
        material.eps_inf,
        [pole._scaled(share) for pole in material.poles],
        material.sigma * share,
        name=f"{material.name or 'material'} at hydration {share:g}",
        source=material.source,
        note=f"Strengths scaled by {share:g}. {material.note}".strip(),
        band=material.band,
    )
    return simplest(scaled)


@dataclass(frozen=True)
class Mixture:
    """Two materials, mixed on a scale far below the wavelength, in any proportion.

    Parameters
    ----------
    host, guest
        The materials at a volume fraction of 0 and of 1, such as dry tissue and water.
    rule
        ``"bruggeman"`` for grains of both, ``"looyenga"`` (Landau, Lifshitz and Looyenga) for
        the mean of ε^⅓, or ``"linear"`` for the mean of ε.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> dry, water = tz.Debye(2.5), tz.materials.water()
    >>> tissue = tz.materials.Mixture(dry, water, rule="looyenga")
    >>> print(f"{tissue.index(1 * THz, fraction=0.7):.2f}")
    1.95+0.37j
    >>> wet = tissue.material(0.7)  # for a Stack or a Scene
    """

    host: Medium
    guest: Medium
    _: KW_ONLY
    rule: Rule = "bruggeman"

    def __post_init__(self) -> None:
        as_material("host", self.host)
        as_material("guest", self.guest)
        rule = checks.instance("rule", self.rule, str).strip().lower()
        if rule not in get_args(Rule):
            remedy = formats.suggestion(rule, get_args(Rule))
            raise InputError(f"rule = {formats.brief(self.rule)} is not known. {remedy}")
        assign(self, rule=rule)

    def permittivity(self, frequency: ArrayLike, fraction: ArrayLike) -> Complexes:
        """The rule's exact ε. `frequency` (Hz) broadcasts against the guest's volume `fraction`."""
        f, share = checks.frequencies(frequency), _fractions(fraction)
        checks.broadcast(frequency=f, fraction=share)
        return _mixed(self.rule, self.host.permittivity(f), self.guest.permittivity(f), share)

    def index(self, frequency: ArrayLike, fraction: ArrayLike) -> Complexes:
        """The complex refractive index n + iκ, for the same arguments as `permittivity`."""
        return np.sqrt(self.permittivity(frequency, fraction))

    def absorption(
        self,
        frequency: ArrayLike,
        fraction: ArrayLike,
        *,
        kind: Literal["power", "amplitude"] = "power",
    ) -> Reals:
        """The absorption coefficient (1/m), as in `Medium.absorption`."""
        f = checks.frequencies(frequency)
        return absorption_coefficient(f, self.index(f, fraction).imag, kind)

    def at(self, fraction: float | Unknown) -> Medium | Template:
        """The mixture as a material of a `LayerModel`, where `fraction` may be an `Unknown`.

        For a plain number it gives ``material(fraction, tolerance=1e-4)``.
        """
        if not isinstance(fraction, Unknown):
            return self.material(fraction, tolerance=1e-4)
        _fractions([fraction.low, fraction.high])
        return Template(Mixture.at, FrozenMap({"self": self, "fraction": fraction}))

    def material(
        self,
        fraction: float,
        *,
        band: tuple[float, float] = (1 * GHz, 10 * THz),
        tolerance: float = 1e-3,
    ) -> Medium:
        """The mixture at one volume fraction, as a passive material that can be simulated.

        The linear rule keeps the poles of both materials. The others are given as many poles as
        keep ε′ and ε″ each within `tolerance` of the rule, relatively, across `band` (Hz).
        With Lorentz or Drude poles, where ε′ can pass zero, the tolerance is a share of |ε|.
        A narrower band or a wider tolerance takes fewer poles, which simulate faster.
        """
        share = _fractions(checks.finite("fraction", fraction))
        band, tolerance = checks.band("band", band), checks.positive("tolerance", tolerance)
        host, guest = self.host, self.guest
        if share in (0, 1):
            return guest if share else host

        # Each rule is homogeneous, so it also mixes the limits at the two ends of the spectrum.
        eps_inf = max(float(_mixed(self.rule, host.eps_inf, guest.eps_inf, share).real), 1.0)
        sigma = float(_mixed(self.rule, host.sigma, guest.sigma, share).real)
        bands = [host.band, guest.band]
        if self.rule == "linear" or (host._lossless and guest._lossless):
            poles = [pole._scaled(float(1 - share)) for pole in host.poles]
            poles += [pole._scaled(float(share)) for pole in guest.poles]
            model, note = Medium(eps_inf, _merged(poles), sigma), ""
        else:

            def rule(f: Reals) -> Complexes:
                return _mixed(self.rule, host._permittivity(f), guest._permittivity(f), share)

            check_band(band)
            if any(isinstance(p, LorentzPole | DrudePole) for p in host._acting + guest._acting):
                model = with_lines(eps_inf, (host, guest), rule, band, tolerance)
            else:
                model = with_poles(Debye(eps_inf, sigma=sigma), rule, band, tolerance)
            note = "The poles only follow the rule, and stand for no processes of their own."
            bands.append(band)
        return replace(
            simplest(model),
            name=f"{100 * share:.4g} % {guest.name or 'guest'} in {host.name or 'host'}",
            source=f"Mixing rule: {self.rule}",
            note=note,
            band=_shared([known for known in bands if known is not None]),
        )


def _merged(poles: list[Pole]) -> list[Pole]:
    """The poles, with Debye poles of one time joined."""
    strengths: dict[float, float] = {}
    for pole in poles:
        if isinstance(pole, DebyePole):
            strengths[pole.tau] = strengths.get(pole.tau, 0.0) + pole.delta_eps
    others = [pole for pole in poles if not isinstance(pole, DebyePole)]
    return [*(DebyePole(strength, tau) for tau, strength in strengths.items()), *others]


def _fractions(value: object) -> Reals:
    share = checks.reals("fraction", value)
    outside = share[(share < 0) | (share > 1)]
    if outside.size:
        percent = f" For {outside[0]:g} %, give {outside[0] / 100:g}." * bool(1 < outside[0] <= 100)
        raise InputError(f"fraction = {outside[0]:g} is outside 0 to 1.{percent}")
    return share


def _mixed(rule: Rule, host: ArrayLike, guest: ArrayLike, share: Reals) -> Complexes:
    """ε of a mixture with the volume fraction v = `share` of the guest b in the host a.

    Linear:     ε = (1 − v)·a + v·b
    Looyenga:   ε^⅓ = (1 − v)·a^⅓ + v·b^⅓
    Bruggeman:  (1 − v)(a − ε)/(a + 2ε) + v(b − ε)/(b + 2ε) = 0
    """
    a, b = np.asarray(host, np.complex128), np.asarray(guest, np.complex128)
    # A trace of loss chooses the passive root where a lossless ε is negative.
    a, b = (np.where((z.real < 0) & (z.imag <= 0), z.real * (1 - 1e-12j), z) for z in (a, b))
    eps: Complexes
    if rule == "linear":
        eps = (1 - share) * a + share * b
    elif rule == "looyenga":
        eps = ((1 - share) * a ** (1 / 3) + share * b ** (1 / 3)) ** 3
    else:
        # The roots of 2ε² − pε − ab, the larger first so that no digits cancel. The passive one
        # lies between a and b in angle, and the other on the opposite side of zero.
        p = (2 - 3 * share) * a + (3 * share - 1) * b
        root = np.sqrt(p * p + 8 * a * b)
        larger = (p + np.where((p.conj() * root).real < 0, -root, root)) / 4
        smaller = -a * b / (2 * np.where(larger == 0, 1, larger))
        between = np.exp(-0.5j * (np.abs(np.angle(a)) + np.abs(np.angle(b))))
        eps = np.where((larger * between).real >= (smaller * between).real, larger, smaller)
    # Rounding must not turn a lossless mixture into an amplifier.
    eps = eps.real + 1j * np.maximum(eps.imag, 0)
    return eps


def _shared(bands: list[tuple[float, float]]) -> tuple[float, float] | None:
    if not bands:
        return None
    low, high = max(band[0] for band in bands), min(band[1] for band in bands)
    if low >= high:
        listed = "; ".join(formats.band(*band) for band in bands)
        raise InputError(
            f"The bands of this mixture have no frequency in common ({listed}). Mix models that "
            "hold at the same frequencies, and give a band= among them."
        )
    return low, high
