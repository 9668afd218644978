"""The part of a monitor's nodes that one picture shows: a plane, a line or a point."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Reals, checks, formats
from thzrs.errors import InputError
from thzrs.fdtd import FieldMapData, Scene, SnapshotData
from thzrs.plot import _layers, _plane
from thzrs.stack import Stack
from thzrs.units import mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def positions(data: SnapshotData | FieldMapData) -> dict[str, Reals]:
    """The nodes along each axis, in the order in which they index an array."""
    return {name: nodes for name in "zyx" if (nodes := getattr(data, name)) is not None}


def is_volume(data: SnapshotData | FieldMapData) -> bool:
    return sum(nodes.size > 1 for nodes in positions(data).values()) == 3


def busiest(data: SnapshotData | FieldMapData, values: Reals) -> dict[str, float]:
    """The x, y and z of the node at which `values` vary most. A volume is cut there.

    That is where they differ most from the rest of their depth, at a source or an inclusion.
    """
    frames = values.reshape(-1, *values.shape[-3:])
    change = sum((frame - frame.mean(axis=(0, 2), keepdims=True)) ** 2 for frame in frames)
    found = {}
    for axis, (name, nodes) in enumerate(positions(data).items()):
        share = np.sum(change, axis=tuple({0, 1, 2} - {axis}))
        # The middle of the strongest planes, since a round shape has two that are alike.
        strong = np.flatnonzero(share >= 0.5 * share.max())
        found[name] = float(nodes[strong[strong.size // 2]])
    return found


class Slice:
    """The nodes nearest to the positions that are given. A volume is otherwise cut across z."""

    def __init__(self, data: SnapshotData | FieldMapData, values: Reals, **given: object) -> None:
        self.nodes = positions(data)
        self._at = {name: 0 for name, nodes in self.nodes.items() if nodes.size == 1}
        for name, position in given.items():
            if position is not None:
                self._at[name] = self._nearest(name, checks.finite(name, position))
        if not self._at and is_volume(data):
            self._at["z"] = self._nearest("z", busiest(data, values)["z"])
        # The axis that runs across the picture comes first.
        self.axes = [name for name in "xzy" if name in self.nodes and name not in self._at]

    def _nearest(self, name: str, position: float) -> int:
        if name not in self.nodes:
            raise InputError(f"Only a 3-D scene has a {name} to cut at. Leave it out.")
        nodes = self.nodes[name]
        step = max(np.ptp(each[:2]) for each in self.nodes.values())
        if not nodes[0] - step <= position <= nodes[-1] + step:
            raise InputError(
                f"{name} = {formats.length(position)} was not recorded. Give a position from "
                f"{formats.length(nodes[0])} to {formats.length(nodes[-1])}."
            )
        return int(np.abs(nodes - position).argmin())

    def as_line(self) -> None:
        """Make a point the line down through it, however short that is."""
        if not self.axes:
            self.axes = ["y"]
            del self._at["y"]

    def of(self, values: NDArray[Any]) -> NDArray[Any]:
        """Its part of an array whose last axes are the nodes'. The last then runs across."""
        part = values[(..., *(self._at.get(name, slice(None)) for name in self.nodes))]
        return part.swapaxes(-1, -2) if self.axes == ["z", "y"] else part

    def title(self, *first: str) -> str:
        """Those words, and in 3-D where it lies."""
        fixed = sorted(self._at.items()) if "z" in self.nodes else []
        where = (f"{name} = {round(self.nodes[name][k] / mm, 4) + 0:g} mm" for name, k in fixed)
        return ", ".join([*first, *where])

    def draw(self, ax: Axes, values: Reals, label: str, **look: Any) -> None:
        """Draw a plane's values, as `of` gives them. `look` goes to ``imshow``."""
        across, upright = (self.nodes[name] for name in self.axes)
        _plane.draw(ax, across, upright, values, label, self._normal, **look)

    def outline(self, ax: Axes, structure: Stack | Scene, color: str = "0.3") -> None:
        """Mark the boundaries on a plane, or the layers on a line down through them."""
        if self.axes == ["y"]:
            _layers.outline(ax, structure, depth_across=True, color=color)
        elif len(self.axes) == 2:
            normal = self._normal
            at = float(self.nodes[normal][self._at[normal]]) if normal in self.nodes else None
            _layers.outline(ax, structure, color=color, plane=None if at is None else (normal, at))

    @property
    def _normal(self) -> str:
        return next(name for name in "zyx" if name not in self.axes)
