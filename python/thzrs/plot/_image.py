"""One value or word for each pixel of a scan, with x to the right and y upward."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs.base import Reals, checks, formats
from thzrs.errors import InputError
from thzrs.imaging import Decision, Maps
from thzrs.plot import _plane, _style
from thzrs.plot._shown import Axis, Shown, axes_of, choices, maps_of, shape_of, unit_for

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_BARE, _FAT, _MISSING, _POOR = "#FFFFFF", "#F3E7B7", "#8C8C8C", "#E6007E"
_WORDS = {
    "tumour": "#D55E00",
    "fibroglandular": "#56B4E9",
    "fat": _FAT,
    "within": "#D55E00",
    "uncertain": "#404040",
    "no tumour seen": "#56B4E9",
    "clear": "#BFE3D0",
    "ok": "#BFE3D0",
    "undetermined": _MISSING,
    "unknown": "#404040",
    "poor fit": _POOR,
    "out of reach": _FAT,
    "bare": _BARE,
    "": _BARE,
}
# A scan that is longer than this for its width is stretched.
_LONGEST = 6.0


def image(
    scan: object,
    values: str | ArrayLike | None = None,
    *,
    label: str | None = None,
    limits: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one map of a scan, with x to the right and y upward.

    A line scan gives a curve. Poor fits are dotted, and a key names the pixels that have no value.

    Parameters
    ----------
    scan
        `Maps`, a `Decision`, a `TraceImage`, or what `imaging.extract` returned.
    values
        An (nx, ny) array, such as a `feature_image`, or the name of a map. `Maps` has one for each
        unknown ("margin") and its error ("margin error"), "status", "cause", "misfit", and those
        in `Maps.drift`. A `Decision` adds "verdict" and "region". By default the verdict, or else
        the first unknown.
    label
        The title.
    limits
        The ends of the colour scale, in SI units.
    """
    known = choices(scan)
    if values is None and known:
        values = next(iter(known))
    if isinstance(values, str) and known:
        if values not in known:
            remedy = formats.suggestion(values, known)
            raise InputError(f"There is no map named {formats.brief(values)}. {remedy}")
        shown = known[values]
    else:
        shown = Shown(_array(values, shape_of(scan)), "")
    if label is not None:
        shown = shown._replace(label=_style.literal(checks.instance("label", label, str)))
    ends = None if limits is None else checks.pair("limits", limits)
    if ends is not None and not ends[0] < ends[1]:
        raise InputError(f"limits = {formats.brief(limits)} do not rise. Give (low, high).")
    ax = _style.new_figure((6, 5)).add_subplot() if ax is None else _style.axes(ax)
    draw(ax, scan, shown, ends)
    return ax


def draw(ax: Axes, scan: object, shown: Shown, ends: tuple[float, float] | None = None) -> None:
    x, y = axes_of(scan)
    is_line = 1 in shown.values.shape
    if shown.values.dtype.kind == "U":
        present = np.unique(shown.values).tolist()
        spare = [word for word in present if word not in _WORDS]
        colors = {word: color for word, color in _WORDS.items() if word in present}
        colors |= {word: _style.COLORS[k % len(_style.COLORS)] for k, word in enumerate(spare)}
        ax.set_title(shown.label, fontsize="medium")
        key = _patches(ax, x, y, {w: (shown.values == w, color) for w, color in colors.items()})
    elif is_line:
        _curve(ax, y if x.places.size == 1 else x, maps_of(scan), shown, ends)
        return
    else:
        key = _colours(ax, x, y, maps_of(scan), shown, ends)
    ax.set(xlabel=x.label, ylabel=y.label, xlim=x.edges[[0, -1]], ylim=y.edges[[0, -1]])
    if is_line:
        (ax.set_yticks if y.places.size == 1 else ax.set_xticks)([])
    else:
        shape = np.ptp(x.edges) / np.ptp(y.edges)
        ax.set_aspect(shape / min(max(shape, 1 / _LONGEST), _LONGEST))
    if isinstance(scan, Decision) and scan.least and _shows_depth(scan, shown):
        i, j = scan.least.index
        label = f"least: {formats.length(scan.least.value)}"
        look: dict[str, Any] = {"markersize": 9, "color": "white", "markeredgecolor": "black"}
        key += ax.plot(x.places[i], y.places[j], "P", label=label, **look)
    _key(ax, key)


def _shows_depth(decision: Decision, shown: Shown) -> bool:
    depths = decision.maps.values.get(decision.depth or "")
    return shown.values is depths or shown.values is decision.verdict


def _key(ax: Axes, handles: list[Artist]) -> None:
    """A legend under the axis label, where it hides no pixel."""
    from matplotlib.transforms import ScaledTranslation

    if handles:
        below = ax.transAxes + ScaledTranslation(0, -0.45, ax.figure.dpi_scale_trans)
        ax.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=below,
            ncols=2 if len(handles) in (2, 4) or len(str(handles[0].get_label())) > 16 else 3,
            frameon=False,
            fontsize="small",
            handlelength=1.1,
            handletextpad=0.5,
            columnspacing=1.0,
            borderaxespad=0,
        )


def _mesh(ax: Axes, x: Axis, y: Axis, values: Reals, **look: Any) -> Any:
    rows = np.ma.masked_invalid(values[np.ix_(x.order, y.order)].T)
    return ax.pcolormesh(x.edges, y.edges, rows, rasterized=True, **look)


def _patches(
    ax: Axes, x: Axis, y: Axis, kinds: Mapping[str, tuple[NDArray[np.bool_], str]]
) -> list[Artist]:
    """Colour the pixels of each kind, and return the entries of their key."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    kinds = {word: kind for word, kind in kinds.items() if kind[0].any()}
    if kinds:
        masks, colors = zip(*kinds.values(), strict=True)
        codes = np.select(masks, np.arange(len(kinds), dtype=float).tolist(), np.nan)
        _mesh(ax, x, y, codes, cmap=ListedColormap(colors), vmin=-0.5, vmax=len(kinds) - 0.5)
    return [
        Patch(facecolor=color, edgecolor="0.5", linewidth=0.5, label=_style.literal(word))
        for word, (_, color) in kinds.items()
        if word
    ]


def _colours(
    ax: Axes, x: Axis, y: Axis, maps: Maps | None, shown: Shown, ends: tuple[float, float] | None
) -> list[Artist]:
    finite = np.isfinite(shown.values)
    poor = finite & (maps is not None and maps.status == "poor fit")
    # Poor fits can be wild, and would take up the whole scale.
    fair = finite & ~poor if shown.unknown and (finite & ~poor).any() else finite
    low, high = ends or _span(shown.values[fair], whole=shown.errors is not None or maps is None)
    if ends is None and maps is not None and shown.values is maps.misfit:
        low, high = 0.0, max(high, 2.0)  # so that good fits look alike, and poor ones stand out
    unit, factor = unit_for(shown.unit, max(-low, high))
    signed = ends is None and low < 0 < high
    if signed:
        low, high = min(low, -high), max(high, -low)
    colors = _style.SIGNED if signed else _style.MAGNITUDE
    mesh = _mesh(
        ax, x, y, shown.values / factor, cmap=colors, vmin=low / factor, vmax=high / factor
    )
    beyond = np.any(shown.values[finite] < low) + 2 * np.any(shown.values[finite] > high)
    _plane.colour_bar(ax, mesh, "", extend=("neither", "min", "max", "both")[beyond])
    ax.set_title(f"{shown.label} ({unit})" if unit else shown.label, fontsize="medium")

    kinds = {}
    if maps is not None and shown.values is maps.drift.get("air gap"):
        kinds = {"none found": (~finite, _BARE)}
    elif maps is not None:
        bounds = _least_depths(maps)
        deep = ~finite & np.any([np.isfinite(bound) for bound in bounds.values()], axis=0)
        name, own = "nothing in reach", bounds.get(shown.unknown or "", np.nan)
        if shown.errors is not None and np.isfinite(own).any():
            name = f"deeper than {formats.length(np.nanmin(own), 2)}"
        kinds = {name: (deep, _FAT), "bare": (~finite & (maps.status == "bare"), _BARE)}
    rest = ~finite & ~np.any([mask for mask, _ in kinds.values()], axis=0)
    key = _patches(ax, x, y, kinds | {"no value": (rest, _MISSING)})
    if poor.any():
        i, j = np.nonzero(poor)
        size = min(4.0, 110 / max(poor.shape))
        look: dict[str, Any] = {"color": _POOR, "markeredgewidth": 0, "rasterized": True}
        ax.plot(x.places[i], y.places[j], "o", markersize=size, **look)
        key += ax.plot([], [], "o", markersize=4, label="poor fit", **look)
    return key


def _curve(
    ax: Axes, along: Axis, maps: Maps | None, shown: Shown, ends: tuple[float, float] | None
) -> None:
    places, values = np.sort(along.places), shown.values.ravel()[along.order]
    unit, factor = unit_for(shown.unit, np.abs(values[np.isfinite(values)]).max(initial=0))
    errors = None if shown.errors is None else shown.errors.ravel()[along.order] / factor
    ax.errorbar(places, values / factor, errors, fmt=".-", color=_style.COLORS[0], linewidth=1)
    key: list[Artist] = []
    if maps is not None:
        poor = (maps.status == "poor fit").ravel()[along.order]
        if poor.any():
            key += ax.plot(places[poor], values[poor] / factor, "o", color=_POOR, label="poor fit")
        if shown.errors is not None and shown.unknown and shown.unknown in maps.at_least:
            bound = _least_depths(maps)[shown.unknown].ravel()[along.order] / factor
            if np.isfinite(bound).any():
                key += ax.plot(places, bound, "^", color="0.45", label="deeper than")
    ax.set(xlabel=along.label, ylabel=unit, xlim=along.edges[[0, -1]])
    ax.set_title(shown.label, fontsize="medium")
    if ends is not None:
        ax.set_ylim(ends[0] / factor, ends[1] / factor)
    _key(ax, key)


def _least_depths(maps: Maps) -> dict[str, Reals]:
    """`at_least`, but not of a poor fit, which may have missed an echo."""
    return {k: np.where(maps.status == "poor fit", np.nan, v) for k, v in maps.at_least.items()}


def _span(values: Reals, whole: bool) -> tuple[float, float]:
    """The range of the values, or of all but the wildest few."""
    if not values.size:
        return 0.0, 1.0
    low, high = np.quantile(values, (0, 1) if whole else (0.01, 0.99))
    pad = 0.0 if high > low else 0.05 * abs(low) or 0.5
    return float(low - pad), float(high + pad)


def _array(value: Any, shape: tuple[int, int]) -> NDArray[Any]:
    try:
        array: np.ma.MaskedArray[Any, Any] = np.ma.asarray(value)
    except ValueError:
        array = np.ma.asarray(None)
    if array.dtype.kind not in "biufU" or not array.ndim:
        raise InputError(
            f"values must be an (nx, ny) array of real numbers or words, not "
            f"{formats.brief(value)}. For a TraceImage, imaging.feature_image gives one."
        )
    if array.shape != shape:
        remedy = (
            "Pass values.T." if array.shape == shape[::-1] else "Give one value for each pixel."
        )
        raise InputError(f"values has the shape {array.shape}, but the scan has {shape}. {remedy}")
    if array.dtype.kind == "U":
        return np.ma.filled(array, "")
    return np.ma.filled(array.astype(np.float64), np.nan)
