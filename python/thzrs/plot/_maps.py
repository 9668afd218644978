"""A quantity over two others."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Reals, checks, formats
from thzrs.errors import InputError, ThzrsWarning
from thzrs.plot import _plane, _style
from thzrs.units import THz, cm, deg, mm, ps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import QuadMesh
    from matplotlib.colors import Normalize

# The label of each quantity, and its unit in SI.
_QUANTITIES = {
    "frequency": ("Frequency (THz)", THz),
    "angle": ("Angle (°)", deg),
    "thickness": ("Thickness (mm)", mm),
    "x": ("x (mm)", mm),
    "y": ("Depth y (mm)", mm),
    "time": ("Time (ps)", ps),
    "integration_time": ("Integration time (s)", 1.0),
    "fraction": ("Water fraction", 1.0),
    "absorption": (r"Absorption (cm$^{-1}$)", 1 / cm),
    "absorptance": ("Absorbed power fraction", 1.0),
    "penetration_depth": ("Penetration depth (mm)", mm),
    "detection_depth": ("Detection depth (mm)", mm),
    "group_delay": ("Group delay (ps)", ps),
    "delay_dispersion": ("Delay dispersion (ps/THz)", ps / THz),
    "snr": ("SNR (ratio of amplitudes)", 1.0),
}
# No array of a scan has two of these for its axes.
_NO_POSITION = set(_QUANTITIES) - {"x", "y"}
_DECADES = 4


def heatmap(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    *,
    labels: tuple[str, str, str],
    indexing: Literal["xy", "ij"] | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
    contours: ArrayLike = (),
    colorbar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a quantity in colour over two others, such as reflectance over frequency and angle.

    For a value at each pixel of a scan, use `image`.

    Parameters
    ----------
    x, y, values
        In SI units. `values` has a row for each `y` and a column for each `x`.
    labels
        What `x`, `y` and `values` are. These names are drawn in the usual unit, with a label that
        shows it: frequency, angle, thickness, x, y, time, integration_time, fraction, absorption,
        absorptance, penetration_depth, detection_depth, group_delay, delay_dispersion and snr.
        Any other text is itself the label, and its numbers are drawn as they are.
    indexing
        As in ``numpy.meshgrid``: "xy" for ``values[y, x]``, which is the default, or "ij" for
        ``values[x, y]``, which is how scans are indexed. Over x and y, "ij" draws a scan from
        above, with y upward. A square map that may be a scan's gives a warning unless this is set.
    limits
        The ends of the colour scale; by default those of the finite values. Values of both signs
        get a scale that is white at zero. Those that are not finite are grey.
    log
        Use a logarithmic scale, by default of four decades at most.
    contours
        Values at which to draw labelled lines.
    colorbar
        Whether to draw the colour scale beside the picture.
    """
    if not isinstance(labels, tuple | list) or len(labels) != 3:
        raise InputError(
            f"labels must name x, y and the values, not be {formats.brief(labels)}. "
            "Write, for example, labels=('frequency', 'angle', '|r|')."
        )
    (xlabel, xunit), (ylabel, yunit), (label, unit) = map(_quantity, labels)
    columns, rows = _axis("x", x) / xunit, _axis("y", y) / yunit
    shown = _grid(values, rows.size, columns.size, indexing) / unit
    if indexing is None and not set(labels[:2]) <= _NO_POSITION:
        _warn_if_square(shown)
    from_above = indexing == "ij" and labels[0] == "x"
    is_depth = labels[1] == "y" and not from_above
    if labels[1] == "y" and from_above:
        ylabel = "y (mm)"
    levels = np.unique(checks.reals("contours", contours)) / unit
    ends = None if limits is None else np.divide(checks.pair("limits", limits), unit)
    if ends is not None and not ends[0] < ends[1]:
        raise InputError(f"limits = {formats.brief(limits)} do not rise. Give (low, high).")

    ax = _style.axes(ax)
    mesh = draw(ax, columns, rows, shown, ends, log)
    if colorbar:
        _plane.colour_bar(ax, mesh, label)
    ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(columns.min(), columns.max()))
    ax.set_ylim(*sorted((rows.min(), rows.max()), reverse=is_depth))
    if levels.size and np.isfinite(shown).any():
        _contours(ax, columns, rows, shown, levels)
    return ax


def draw(ax: Axes, x: Reals, y: Reals, values: Reals, ends: Reals | None, log: bool) -> QuadMesh:
    """Colour a cell around each point."""
    from matplotlib import colormaps

    norm, signed = _scale(values[np.isfinite(values)], ends, log)
    colors = colormaps[_style.SIGNED if signed else _style.MAGNITUDE].with_extremes(bad="0.75")
    if log and not signed:
        # Zero lies below a logarithmic scale, and is not missing from it.
        values = np.where(values <= 0, norm.vmin or 0.0, values)
    masked = np.ma.masked_invalid(values)
    return ax.pcolormesh(x, y, masked, shading="nearest", cmap=colors, norm=norm, rasterized=True)


def _scale(finite: Reals, ends: Reals | None, log: bool) -> tuple[Normalize, bool]:
    """The colour scale, and whether it is centred on zero."""
    from matplotlib.colors import LogNorm, Normalize, SymLogNorm

    known = ends if ends is not None else finite if finite.size else np.array([0.0, 1.0])
    low, high = float(known.min()), float(known.max())
    top = max(high, -low) or 1.0
    floor = top / 10**_DECADES
    if log and low >= 0:
        bottom = low if ends is not None and low > 0 else max(low, floor)
        return LogNorm(bottom if bottom < top else floor, top), False
    if log:
        return SymLogNorm(10 ** np.ceil(np.log10(floor)), vmin=-top, vmax=top), True
    return (Normalize(-top, top), True) if low < 0 < high else (Normalize(low, high), False)


def _contours(ax: Axes, x: Reals, y: Reals, values: Reals, levels: Reals) -> None:
    from matplotlib.patheffects import withStroke

    masked = np.ma.masked_invalid(values)
    lines = ax.contour(x, y, masked, levels, colors="white", linewidths=0.7, linestyles="-")
    lines.set_path_effects([withStroke(linewidth=1.3, foreground="0.25", alpha=0.4)])
    # Each level is labelled once, where it is most central: matplotlib's own choice may be an edge.
    middle, size = np.array([x[0] + x[-1], y[0] + y[-1]]) / 2, np.array([np.ptp(x), np.ptp(y)])
    paths = [np.asarray(path.vertices) for path in lines.get_paths() if len(path)]
    places = [path[(((path - middle) / size) ** 4).sum(axis=1).argmin()] for path in paths]
    if places:
        look: dict[str, Any] = {"fontsize": "small", "manual": places}
        for text in ax.clabel(lines, fmt=lambda v: f"{v:g}".replace("-", "−"), **look):
            text.set_path_effects([withStroke(linewidth=1.6, foreground="0.15")])


def _quantity(name: object) -> tuple[str, float]:
    text = checks.instance("A label", name, str)
    return _QUANTITIES.get(text, (_style.literal(text), 1.0))


def _axis(name: str, value: object) -> Reals:
    """Two or more values that rise or fall. A column, as used for broadcasting, will do."""
    array = checks.vector(name, np.atleast_1d(np.squeeze(checks.reals(name, value))))
    steps = np.diff(array)
    if array.size < 2 or not (np.all(steps > 0) or np.all(steps < 0)):
        raise InputError(f"{name} must hold two or more values that rise or fall. Sort them.")
    return array


def _warn_if_square(values: Reals) -> None:
    if values.shape[0] == values.shape[1] and not np.array_equal(values, values.T, equal_nan=True):
        checks.warn(
            "values is square, so its shape does not show which axis is x. It is drawn as "
            "values[y, x], which transposes the array of a scan, such as a feature_image. For "
            "those use plot.image(scan, values), or pass indexing='ij'. If it is right, pass "
            "indexing='xy'.",
            ThzrsWarning,
        )


def _grid(value: ArrayLike, rows: int, columns: int, indexing: object) -> Reals:
    if not isinstance(indexing, str | None) or indexing not in (None, "xy", "ij"):
        raise InputError(
            f"indexing = {formats.brief(indexing)} is not known. Use 'xy' for values[y, x], or "
            "'ij' for values[x, y]."
        )
    try:
        array: np.ma.MaskedArray[Any, Any] = np.ma.asarray(value)
    except ValueError:
        array = np.ma.asarray(None)
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"values must be real numbers, not {formats.brief(value)}. "
            "Of complex ones, draw abs(values) or values.real."
        )
    first, second, other = ("x", "y", "xy") if indexing == "ij" else ("y", "x", "ij")
    shape = (columns, rows) if indexing == "ij" else (rows, columns)
    if array.shape != shape:
        remedy = f"Compute with {first}[:, None]."
        if array.shape == shape[::-1]:
            remedy = f"Pass values.T, or indexing={other!r}."
        raise InputError(
            f"values has the shape {array.shape}, but needs a row for each {first} and a column "
            f"for each {second}: {shape}. {remedy}"
        )
    grid: Reals = np.ma.filled(array.astype(np.float64), np.nan)
    return grid.T if indexing == "ij" else grid
