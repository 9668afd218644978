"""Optical constants against frequency."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from thzrs.base import Reals, absorption_coefficient, checks, formats
from thzrs.errors import InputError
from thzrs.materials import Medium
from thzrs.plot import _style
from thzrs.signals import Spectrum
from thzrs.units import THz, cm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "n": "Refractive index n",
    "kappa": "Extinction coefficient κ",
    "absorption": "Absorption α (cm⁻¹)",
    "eps_real": "Permittivity ε′",
    "eps_imag": "Permittivity ε″",
}
_USUAL_BAND = (0.1 * THz, 2 * THz)
_POINTS = 400


def spectrum(
    spectra: Spectrum | Medium | Iterable[Spectrum | Medium] | Mapping[str, Spectrum | Medium],
    *,
    quantity: str = "n",
    band: tuple[float, float] | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Draw an optical constant against frequency, shaded by its standard error if that is known.

    Parameters
    ----------
    spectra
        A `Spectrum` or a material, a list of them, or a dict whose keys go into a legend.
    quantity
        "n", "kappa", "absorption", "eps_real" or "eps_imag".
    band
        The lowest and highest frequency (Hz) to draw. By default the range of the spectra, or
        0.1 to 2 THz if there are only materials.
    **style
        Passed to matplotlib's ``plot``, such as ``linestyle="--"``.
    """
    if checks.instance("quantity", quantity, str) not in _LABELS:
        remedy = formats.suggestion(quantity, _LABELS)
        raise InputError(f"quantity = {formats.brief(quantity)} is not known. {remedy}")
    named = _named(spectra)
    measured = [item.frequency for _, item in named if isinstance(item, Spectrum)]
    if band is not None:
        low, high = checks.band("band", band)
    elif measured:
        low, high = min(map(np.min, measured)), max(map(np.max, measured))
    else:
        low, high = _USUAL_BAND

    curves = []
    for name, item in named:
        if isinstance(item, Medium):
            f = item._traced(np.linspace(low or high / _POINTS, high, _POINTS))
            index = item.index(f)
            item = Spectrum(f, index.real, index.imag)
        order = np.argsort(item.frequency, kind="stable")
        order = order[(item.frequency[order] >= low) & (item.frequency[order] <= high)]
        value, error = _values(item, quantity)
        curves.append((name, item.frequency[order] / THz, value[order], error[order]))

    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D

    ax = _style.axes(ax)
    for name, f, value, error in curves:
        look = {**_style.next_line(ax), "label": name, "marker": "o" if f.size == 1 else ""}
        (line,) = ax.plot(f, value, **{**look, **normalize_kwargs(style, Line2D)})
        if error.any():
            shade = line.get_color()
            ax.fill_between(f, value - error, value + error, color=shade, alpha=0.25, linewidth=0)
    ax.set(xlabel="Frequency (THz)", ylabel=_LABELS[quantity])
    ax.margins(x=0)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="best")
    return ax


def _named(spectra: object) -> list[tuple[str | None, Spectrum | Medium]]:
    """Each thing to draw, with its label."""
    if isinstance(spectra, Mapping):
        pairs = list(spectra.items())
    else:
        several = isinstance(spectra, Iterable) and not isinstance(spectra, str)
        items = list(spectra) if several and isinstance(spectra, Iterable) else [spectra]
        pairs = [(getattr(item, "name", None) or None, item) for item in items]
    for _, item in pairs:
        if not isinstance(item, Spectrum | Medium):
            raise InputError(
                f"{formats.brief(item)} cannot be drawn as a spectrum. Give a Spectrum or a "
                "material, or a list or dict of them."
            )
    return [(None if name is None else _style.literal(name), item) for name, item in pairs]


def _values(data: Spectrum, quantity: str) -> tuple[Reals, Reals]:
    """The quantity in the unit of its label, and its standard error (zero if unknown)."""
    n = data.n
    dn, dk = (np.zeros(n.size) if e is None else e for e in (data.n_error, data.kappa_error))
    if quantity == "n":
        return n, dn
    kappa = data._kappa(f"quantity = {quantity!r}")
    if quantity == "kappa":
        return kappa, dk
    if quantity == "absorption":
        return data.absorption * cm, absorption_coefficient(data.frequency, dk) * cm
    if quantity == "eps_real":
        return data.permittivity.real, data._permittivity_errors()[0]
    return data.permittivity.imag, data._permittivity_errors()[1]
