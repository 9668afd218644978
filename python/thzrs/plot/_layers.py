"""The layers and inclusions of a structure, drawn over a picture."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from thzrs.fdtd import Scene
from thzrs.plot import _outlines, _section, _style
from thzrs.stack import Stack
from thzrs.units import mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A layer gets its name if it fills this share of the picture.
_ROOM = 0.07
_WIDTH = 0.6


def outline(
    ax: Axes,
    structure: Stack | Scene,
    *,
    depth_across: bool = False,
    color: str = "0.3",
    plane: _section.Plane | None = None,
) -> None:
    """Mark the boundaries and name the layers, on axes whose y (or else x) is depth in mm.

    Of a 3-D scene the axes show a `plane`. One at a depth has x across, and z up.
    """
    if isinstance(structure, Scene) and plane is not None and plane[0] == "y":
        boundaries(ax, structure, color, plane)
        return
    stack = structure.stack if isinstance(structure, Scene) else structure
    top, bottom = sorted(ax.get_xlim() if depth_across else ax.get_ylim())
    depths = stack._interfaces / mm
    edges = np.clip([top, *depths, bottom], top, bottom)
    middles = (edges[:-1] + edges[1:]) / 2
    named = np.diff(edges) > _ROOM * (bottom - top)
    if isinstance(structure, Scene) and structure.inclusions and not depth_across:
        boundaries(ax, structure, color, plane)
        # An inclusion may have taken a layer's place where its name would stand.
        across = np.array([np.dot(ax.get_xlim(), (0.05, 0.95))]) * mm
        palette, there = _section.materials_on(structure, plane or ("z", 0.0), across, middles * mm)
        named &= [palette[k] == medium for k, medium in zip(there.flat, stack._media, strict=True)]
    else:
        for depth in depths[(depths > top) & (depths < bottom)]:
            (ax.axvline if depth_across else ax.axhline)(depth, color=color, linewidth=_WIDTH)

    look = _style.LABEL
    for medium, middle, has_room in zip(stack._media, middles, named, strict=True):
        if medium.name and has_room:
            name = _style.literal(medium.name)
            if depth_across:
                place = ax.get_xaxis_transform()
                ax.text(middle, 0.97, name, transform=place, ha="center", va="top", **look)
            else:
                place = ax.get_yaxis_transform()
                ax.text(0.985, middle, name, transform=place, ha="right", va="center", **look)


def boundaries(ax: Axes, scene: Scene, color: str, plane: _section.Plane | None = None) -> None:
    """Draw a line wherever two materials meet, and leave the limits as they are."""
    from matplotlib.lines import Line2D

    plane = plane or _section.chosen(scene)
    x, y = (_outlines.boundaries_on(scene, plane) if plane else _outlines.boundaries(scene)).T / mm
    ax.add_artist(Line2D(x, y, color=color, linewidth=_WIDTH))
