"""Materials by name."""

import copy
from collections.abc import Iterable

from thzrs.base import checks, formats
from thzrs.errors import InputError
from thzrs.materials._debye import Debye
from thzrs.materials._water import water
from thzrs.materials._windows import WINDOWS
from thzrs.units import THz, ps

_PAPER = (
    "Molavi Choobini and Shahmansouri, 'Physics-Based Triple-Debye Dielectric Modeling and "
    "Multi-Layer ADE-FDTD Simulation of Terahertz Pulse Reflection for Breast Cancer Detection'"
)
_AS_PRINTED = (
    "The parameters as printed, which are not measurements. The paper's tumour data fall from "
    "n = 2.33 at 0.1 THz to 1.65 at 2 THz, where its tumour model has 5.38 and 2.58, and both "
    "of its tissues absorb about twice as much as water at 1 THz."
)
_FOREARM = (
    "Forearm skin in vivo, in its first minute on a silicon prism: the fit to ellipsometry in "
    "github.com/swenchchen/THz-GA-characterization-code, read second-hand"
)


def _skin() -> Debye:
    wet, share, dry = water(celsius=33), 0.7, 2.9
    return Debye(
        share * wet.eps_inf + (1 - share) * dry,
        [share * strength for strength in wet.delta_eps],
        wet.tau,
        name="skin",
        source="A linear mixture of 70 % water at 33 °C (Ellison 2007) with dry matter of ε = 2.9",
        note="Illustrative: round figures for moist living skin, and no fit to measured skin. "
        "It has no dry outer layer.",
        band=(0.1 * THz, 2 * THz),
    )


_PRESETS = (
    Debye(
        2.22,
        0.15,
        0.25 * ps,
        name="adipose",
        source="Derived from n of about 1.5 (Berry et al. 2003, read second-hand) and from "
        f"absorption below 15 per cm ({_PAPER})",
        note="Illustrative: one pole chosen to meet those two figures, and no fit to measured fat.",
        band=(0.1 * THz, 2 * THz),
    ),
    Debye(
        1.0,
        name="air",
        source="Vacuum",
        note="Dry air. The absorption lines of water vapour are left out.",
        band=(0.0, 1000 * THz),
    ),
    Debye(
        2.5,
        name="dry tissue",
        source="A round figure, a little above that of fat",
        note="Illustrative: the dry matter of soft tissue, to mix with water. It is lossless, and "
        "no fit to measured tissue. Water fractions that are fitted with it are relative to it.",
        band=(0.1 * THz, 2 * THz),
    ),
    Debye(
        3.313,
        (25.79, 1.428),
        (3.883 * ps, 0.1619 * ps),
        name="epidermis",
        source=_FOREARM,
        note="Two poles that follow that result to 0.02 in n + iκ. Skin differs between people, "
        "and grows wetter while it is covered.",
        band=(0.2 * THz, 1 * THz),
    ),
    Debye(
        1.524,
        (17.94, 1.457),
        (10 * ps, 0.0996 * ps),
        name="stratum corneum",
        source=_FOREARM,
        note="Two poles that follow that result to 0.04 in n + iκ. The layer is anisotropic, and "
        "this is for E along it.",
        band=(0.2 * THz, 1 * THz),
    ),
    Debye(
        2.5,
        (48.8, 14.86, 2.05),
        (12 * ps, 0.5 * ps, 0.08 * ps),
        name="normal",
        source=f"Normal breast tissue in Table 2 of {_PAPER}",
        note=_AS_PRINTED,
        band=(0.1 * THz, 2 * THz),
    ),
    Debye(
        3.8,
        name="quartz",
        source=f"The substrate in {_PAPER}",
        note="Lossless quartz glass, over the band in which the paper uses it. Real glass absorbs "
        "more and more above 1 THz ('fused silica'), and the crystal has a higher index "
        "('z-cut quartz').",
        band=(0.0, 10 * THz),
    ),
    Debye(
        3.417**2,
        name="silicon",
        source="Float-zone silicon at 20 °C: Franta et al., Appl. Surf. Sci. 421, 405 (2017), "
        "as tabulated by refractiveindex.info from 1 THz up",
        note="High-resistivity silicon, taken as lossless and constant. Doped wafers absorb.",
        band=(0.0, 10 * THz),
    ),
    _skin(),
    Debye(
        3.0,
        (55.1, 20.04, 4.97),
        (10 * ps, 0.6 * ps, 0.09 * ps),
        name="tumour",
        source=f"Breast tumour in Table 2 of {_PAPER}",
        note=_AS_PRINTED,
        band=(0.1 * THz, 2 * THz),
    ),
)
_BY_NAME = {
    each.name: each for each in sorted((*_PRESETS, *WINDOWS), key=lambda each: each.name.lower())
}
_ALIASES = {
    "crystal quartz": "z-cut quartz",
    "fat": "adipose",
    "fused quartz": "fused silica",
    "hdpe": "HDPE",
    "normal tissue": "normal",
    "polyethylene": "HDPE",
    "polymethylpentene": "TPX",
    "si": "silicon",
    "tpx": "TPX",
    "tumor": "tumour",
    "vacuum": "air",
    "z cut quartz": "z-cut quartz",
}


def names() -> tuple[str, ...]:
    """The names that `get` knows."""
    return (*_BY_NAME, "water")


def get(name: str) -> Debye:
    """A built-in material, by one of the `names`, in any letter case. ``"water"`` is at 20 °C.

    Read its `source`, `note` and `band` before relying on it.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import THz
    >>> quartz = tz.materials.get("quartz")
    >>> print(f"{quartz.index(1 * THz).real:.2f}")
    1.95
    """
    return lookup(checks.instance("The name of a material", name, str))


def lookup(name: str, others: Iterable[str] = ()) -> Debye:
    """The preset of that name. A misspelling may also be of one of the names in `others`."""
    key = " ".join(name.casefold().replace("_", " ").replace("-", " ").split())
    key = _ALIASES.get(key, key)
    if key == "water":
        return water()
    if key not in _BY_NAME:
        remedy = formats.suggestion(key, [*others, *names()])
        raise InputError(f"There is no material named {formats.brief(name)}. {remedy}")
    # A copy, so that one caller's warning about the band does not silence another's.
    return copy.copy(_BY_NAME[key])
