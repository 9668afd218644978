"""The boundaries in a scene, as lines to draw. Points are rows of (x, y), in metres."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Pair, Reals
from thzrs.fdtd import Circle, Ellipse, FlatShape, LabelImage, Scene, Surface
from thzrs.materials import Medium
from thzrs.plot import _section

_ARC = np.linspace(0, 2 * np.pi, 180, endpoint=False)
# An outline is followed in about this many steps across the scene.
_STEPS = 500
_MAX_PIXELS = 800
# Past this many tests of a point against an edge, hidden boundaries are drawn too.
_MAX_WORK = 2e8


def flat_shapes(scene: Scene) -> list[FlatShape]:
    """The inclusions of a 2-D scene."""
    return [shape for shape in scene._drawn() if isinstance(shape, FlatShape)]


def polygon(shape: FlatShape, scene: Scene) -> Reals:
    """The corners of a shape, or of the frame of a picture."""
    if isinstance(shape, LabelImage):
        return np.array([(shape.x[i], shape.y[j]) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))])
    if isinstance(shape, Circle):
        shape = Ellipse(shape.material, shape.center, (shape.radius, shape.radius))
    if isinstance(shape, Ellipse):
        upright = shape.radii[0] * np.cos(_ARC) + 1j * shape.radii[1] * np.sin(_ARC)
        points = complex(*shape.center) + upright * np.exp(1j * shape.angle)
        return np.column_stack([points.real, points.imag])
    corners = np.array(shape._vertices())
    if isinstance(shape, Surface):  # its last four corners are as good as infinitely far
        near = np.vstack([corners[:-4], np.transpose([scene.x, scene.y])])
        room = np.ptp(near, axis=0) / 10
        corners = np.clip(corners, near.min(axis=0) - room, near.max(axis=0) + room)
    return corners


def palette(scene: Scene) -> list[Medium]:
    """Each distinct material of a scene."""
    return list(dict.fromkeys([*scene.stack._media, *scene._included_materials()]))


def pixels(image: LabelImage, numbers: dict[Medium, int]) -> NDArray[np.intp]:
    """The number of each pixel's material, or −1 for none. A large picture is thinned out."""
    rows, columns = (
        ((np.arange(kept := min(size, _MAX_PIXELS)) + 0.5) * size / kept).astype(int)
        for size in image.labels.shape
    )
    thinned = image.labels[np.ix_(rows, columns)]
    labels, places = np.unique(thinned, return_inverse=True)
    found = (image.materials[label] for label in labels.tolist())
    table = np.array([-1 if material is None else numbers[material] for material in found])
    return table[places].reshape(thinned.shape)


def materials_at(scene: Scene, points: Reals) -> NDArray[np.intp]:
    """The place in the `palette` of the material at each point."""
    from matplotlib.path import Path

    numbers = {material: k for k, material in enumerate(palette(scene))}
    layers = np.array([numbers[medium] for medium in scene.stack._media])
    found = layers[np.searchsorted(scene.stack._interfaces, points[:, 1])]
    for shape in flat_shapes(scene):
        corners = polygon(shape, scene)
        low, high = corners.min(axis=0), corners.max(axis=0)
        near = np.flatnonzero(np.all((points > low) & (points < high), axis=1))
        if isinstance(shape, LabelImage):
            picture = pixels(shape, numbers)
            size = np.array(picture.shape[::-1])
            column, row = np.minimum((points[near] - low) / (high - low) * size, size - 1).T
            own = picture[row.astype(int), column.astype(int)]
            found[near] = np.where(own < 0, found[near], own)
        elif near.size:
            found[near[Path(corners).contains_points(points[near])]] = numbers[shape.material]
    return found


def boundaries(scene: Scene) -> Reals:
    """One line along wherever two materials meet, broken by rows of NaN."""
    extent = np.transpose([scene.x, scene.y])
    size = extent[1] - extent[0]
    numbers = {material: k for k, material in enumerate(palette(scene))}
    parts = [np.array([[(x, y) for x in scene.x] for y in scene.stack._interfaces])]
    edges = 0
    for shape in flat_shapes(scene):
        if isinstance(shape, LabelImage):
            parts.append(
                _pixel_edges(
                    shape.x, shape.y, np.pad(pixels(shape, numbers), 1, constant_values=-1)
                )
            )
            edges += 20
        else:
            corners = polygon(shape, scene)
            parts.append(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
            edges += len(corners)
    pieces = np.concatenate(parts)
    outside = (pieces.max(axis=1) <= extent[0]) | (pieces.min(axis=1) >= extent[1])
    pieces = pieces[~outside.any(axis=1)]
    counts = np.abs((pieces[:, 1] - pieces[:, 0]) / size).max(axis=1, initial=0) * _STEPS
    counts = np.ceil(np.minimum(counts, 10 * _STEPS)).astype(int)
    if 2 * counts.sum() * edges <= _MAX_WORK:
        pieces = _divided(pieces, counts)
        along = (pieces[:, 1] - pieces[:, 0]) / size
        across = along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None] * size * 1e-5
        sides = (materials_at(scene, pieces.mean(axis=1) + way * across) for way in (1, -1))
        pieces = pieces[np.not_equal(*sides)]
    return _joined(pieces)


def boundaries_on(scene: Scene, plane: _section.Plane) -> Reals:
    """The same in a plane of a 3-D scene, along the two axes that its picture shows."""
    across, down = (_section.extent(scene, axis) for axis in _section.SHOWN[plane[0]])
    return _joined(_pixel_edges(across, down, np.pad(_section.pixels(scene, plane)[1], 1, "edge")))


def _divided(pieces: Reals, counts: NDArray[Any]) -> Reals:
    """Each straight piece in so many equal ones."""
    owner = np.repeat(np.arange(len(pieces)), counts)
    place = np.arange(owner.size) - (np.cumsum(counts) - counts)[owner]
    share = ((place[:, None] + (0, 1)) / counts[owner, None])[..., None]
    divided: Reals = pieces[owner, :1] * (1 - share) + pieces[owner, 1:] * share
    return divided


def _joined(pieces: Reals) -> Reals:
    follows = np.zeros(len(pieces), bool)
    follows[1:] = np.all(pieces[1:, 0] == pieces[:-1, 1], axis=1)
    rows = np.concatenate([np.full((len(pieces), 1, 2), np.nan), pieces], axis=1)
    line: Reals = rows[np.column_stack([~follows, ~follows, np.ones_like(follows)])]
    return line


def _pixel_edges(across: Pair, down: Pair, framed: NDArray[np.intp]) -> Reals:
    """Where pixels differ, in a picture that has a frame of one pixel around those ranges."""
    x, y = np.linspace(*across, framed.shape[1] - 1), np.linspace(*down, framed.shape[0] - 1)
    row, column = np.nonzero(np.diff(framed[:, 1:-1], axis=0))
    level = np.column_stack([x[column], y[row], x[column + 1], y[row]])
    column, row = np.nonzero(np.diff(framed[1:-1], axis=1).T)
    upright = np.column_stack([x[column], y[row], x[column], y[row + 1]])
    return np.concatenate([level, upright]).reshape(-1, 2, 2)
