"""A structure, coloured by material."""

from __future__ import annotations

import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from thzrs.base import Pair, checks
from thzrs.fdtd import (
    Dipole,
    Flux,
    GaussianBeam,
    LabelImage,
    LineSource,
    Probe,
    Scene,
    Simulation,
    beam_radius,
)
from thzrs.materials import Medium
from thzrs.plot import _layers, _outlines, _plane, _section, _style
from thzrs.signals import cleaned
from thzrs.units import mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The presets keep their colours from picture to picture.
_KNOWN = {
    "air": "#FFFFFF",
    "adipose": "#FBE9B7",
    "normal": "#E5B1B8",
    "quartz": "#D6E8F2",
    "silicon": "#B4B9C0",
    "skin": "#D9A273",
    "tumour": "#8E3B68",
    "water": "#7DB9E3",
}
_OTHERS = ("#A8D5BA", "#B9B1DC", "#F2B880", "#6FA8A1", "#C9CF7B", "#7F93C4", "#CF8A7A", "#9C9C9C")
_MAX_NAMES = 12
_SOURCE = _style.COLORS[0]


def scene(
    scene: Scene | Simulation,
    *,
    x: float | None = None,
    y: float | None = None,
    z: float | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw a scene with a colour for each material, to check it before a run.

    Parameters
    ----------
    scene
        A `Scene`, or a `Simulation` to add its source, probes and flux lines. A beam is shaded
        above the surface, out to 1/e of its field at the pulse's strongest frequency.
    x, y, z
        Where to cut a 3-D scene (m). Give one of them, or none for the z of its largest inclusion.
        A probe or a source that lies off the cut has a hollow mark.
    legend
        Whether to name the materials beside the picture.
    """
    simulation = scene if isinstance(scene, Simulation) else None
    structure = scene.structure if isinstance(scene, Simulation) else scene
    remedy = "A Stack has no width: put it in Scene(stack, x=..., y=...)."
    structure = checks.instance("What is drawn", structure, Scene, remedy)
    plane = _section.chosen(structure, x=x, y=y, z=z)

    from matplotlib.patches import Patch

    ax = _style.axes(ax)
    colors = _colors(structure)
    shown = _fill_plane(ax, structure, plane, colors) if plane else _fill(ax, structure, colors)
    across, down = _section.SHOWN[plane[0] if plane else "z"]
    ax.set_xlim(*np.divide(_section.extent(structure, across), mm))
    ax.set_ylim(*np.divide(_section.extent(structure, down), mm)[:: -1 if down == "y" else 1])
    _layers.boundaries(ax, structure, "0.3", plane)
    _plane.frame(ax)
    if plane is not None:
        ax.set(xlabel=f"{across} (mm)", ylabel="Depth y (mm)" if down == "y" else "z (mm)")
        ax.set_title(f"{plane[0]} = {plane[1] / mm:.4g} mm")
    if simulation is not None:
        _source(ax, simulation, structure, plane)
        _monitors(ax, simulation, structure, plane)
    if legend:
        edge: dict[str, Any] = {"edgecolor": "0.3", "linewidth": 0.6}
        handles = [
            Patch(facecolor=colors[material], label=_name(material), **edge)
            for material in shown[:_MAX_NAMES]
        ]
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _name(material: Medium) -> str:
    return _style.literal(material.name or f"ε∞ = {material.eps_inf:.3g}")


def _colors(scene: Scene) -> dict[Medium, str]:
    known, others = dict(_KNOWN), itertools.cycle(_OTHERS)
    return {
        m: known.pop(m.name.partition(" ")[0], "") or next(others) for m in _outlines.palette(scene)
    }


def _fill(ax: Axes, scene: Scene, colors: dict[Medium, str]) -> list[Medium]:
    """Paint the layers and then each inclusion, and return the materials that were used."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba_array

    edges = np.clip([-math.inf, *scene.stack._interfaces, math.inf], *scene.y) / mm
    shown = []
    for medium, top, bottom in zip(scene.stack._media, edges, edges[1:], strict=False):
        if bottom > top:
            ax.axhspan(top, bottom, color=colors[medium], linewidth=0, zorder=0)
            shown.append(medium)
    numbers = {material: k for k, material in enumerate(colors)}
    table = to_rgba_array([*colors.values(), "none"])
    runs = itertools.groupby(
        _outlines.flat_shapes(scene), lambda shape: isinstance(shape, LabelImage)
    )
    for k, (_, run) in enumerate(runs, 1):
        order = k / (2 * len(scene.inclusions) + 1)
        corners, faces = [], []
        for shape in run:
            if isinstance(shape, LabelImage):
                (left, right), (top, bottom) = np.divide([shape.x, shape.y], mm)
                picture = table[_outlines.pixels(shape, numbers)]
                extent = (left, right, bottom, top)
                ax.imshow(picture, extent=extent, origin="upper", zorder=order)
            else:
                corners.append(_outlines.polygon(shape, scene) / mm)
                faces.append(colors[shape.material])
        ax.add_collection(PolyCollection(corners, facecolors=faces, linewidths=0, zorder=order))
    return list(dict.fromkeys([*shown, *scene._included_materials()]))


def _fill_plane(
    ax: Axes, scene: Scene, plane: _section.Plane, colors: dict[Medium, str]
) -> list[Medium]:
    """Paint a slice, and return the materials that it meets."""
    from matplotlib.colors import to_rgba_array

    palette, picture = _section.pixels(scene, plane)
    table = to_rgba_array([colors[material] for material in palette])
    edges = np.ravel([_section.extent(scene, axis) for axis in _section.SHOWN[plane[0]]]) / mm
    ax.imshow(table[picture], extent=tuple(edges), origin="lower", zorder=0)
    return [palette[k] for k in np.unique(picture)]


def _mark(
    ax: Axes, point: tuple[float, ...], plane: _section.Plane | None, marker: str, **look: Any
) -> Pair:
    """Mark a point, and return where in the axes that is."""
    named = dict(zip("xyz", (*point, 0.0), strict=False))
    x, y = (named[axis] / mm for axis in _section.SHOWN[plane[0] if plane else "z"])
    if plane is not None and abs(named[plane[0]] - plane[1]) > 1e-9:
        look |= {"markerfacecolor": "white", "markeredgecolor": look["color"]}
    ax.plot(x, y, marker, **look)
    return x, y


def _source(ax: Axes, simulation: Simulation, scene: Scene, plane: _section.Plane | None) -> None:
    source = simulation.source
    is_side_on = plane is None or plane[0] == "z"
    if isinstance(source, LineSource | Dipole):
        if is_side_on or isinstance(source, Dipole):
            _mark(ax, source.position, plane, "*", color=_SOURCE, markersize=10)
        return
    if isinstance(source, GaussianBeam) and source.aim:
        look: dict[str, Any] = {"markeredgecolor": "white", "markersize": 9, "zorder": 3}
        _mark(ax, source.aim, plane, "P", color=_SOURCE, **look)
    if not is_side_on:
        return
    slope, y = math.tan(source.angle), np.linspace(scene.y[0], min(scene.y[1], 0), 50)
    if isinstance(source, GaussianBeam):
        if scene.y[0] > 0:
            return
        frequency = max(cleaned(source.pulse)._band(1.0)[0], 1.0)
        focus = simulation._footprint(frequency)[0]
        axis = focus[0] + (y - focus[1]) * slope
        distance = (y - focus[1]) / math.cos(source.angle)
        radius = beam_radius(source, scene.stack.ambient, frequency, distance)
        half = radius / math.cos(source.angle)
        left, right = (axis - half) / mm, (axis + half) / mm
        ax.fill_betweenx(y / mm, left, right, color=_SOURCE, alpha=0.25, linewidth=0)
        aims = [axis[-1]]
    else:
        aims = list(np.linspace(*scene.x, 7)[1:-1])
    arrow = {"arrowstyle": "-|>", "color": _SOURCE, "shrinkA": 0, "shrinkB": 0}
    for x in aims:
        start = (x + (y[0] - y[-1]) * slope) / mm, y[0] / mm
        ax.annotate("", (x / mm, y[-1] / mm), start, arrowprops=arrow).set_in_layout(False)


def _monitors(ax: Axes, simulation: Simulation, scene: Scene, plane: _section.Plane | None) -> None:
    for k, (name, monitor) in enumerate(simulation.monitors.items()):
        if isinstance(monitor, Probe):
            dot: dict[str, Any] = {"color": "black", "markeredgecolor": "white", "markersize": 5}
            x, y = _mark(ax, monitor.position, plane, "o", **dot)
        elif isinstance(monitor, Flux):
            shown = _section.SHOWN[plane[0] if plane else "z"]
            spans = [getattr(monitor, axis, None) or _section.extent(scene, axis) for axis in shown]
            (x, right), (y, bottom) = np.divide(spans, mm)
            path = ([x, right, right, x, x], [y, y, bottom, bottom, y])
            corners = 5 if x < right and y < bottom else 3
            ax.plot(path[0][:corners], path[1][:corners], "--", color="black", linewidth=0.8)
        else:
            continue
        if k < _MAX_NAMES:
            ax.annotate(
                _style.literal(name), (x, y), (6, 5), textcoords="offset points", **_style.LABEL
            )
