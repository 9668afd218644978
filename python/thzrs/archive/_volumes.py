"""A scene's materials, and the fields that were recorded in it, as a file for ParaView."""

import functools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs.archive import _vti
from thzrs.archive._vti import Array
from thzrs.base import PathLike, Reals, as_path, checks, formats, prepare_folder
from thzrs.errors import InputError
from thzrs.fdtd import FieldMapData, Result, Scene, Simulation, SnapshotData
from thzrs.units import THz, ps

# The most points at which a scene alone is sampled.
_MAX_POINTS = 200**3


def write_vtk(
    value: Result | Simulation | Scene, path: PathLike, *, monitor: str | None = None
) -> None:
    """Write a 3-D scene's materials, and what a monitor recorded, for ParaView.

    Positions are in metres, and values in SI units and single precision. The array ``material``
    has each point's place in the list ``materials``.

    Parameters
    ----------
    value
        A `Result`, or for the materials alone a `Simulation` or a `Scene`.
    path
        A .vti file holds every time or frequency, and its arrays' names say which. A .pvd file
        plays them as frames, by ps or THz, from a folder of the same name beside it.
    monitor
        The name of `Snapshots`, or of a `FieldMap`, which gives ``|E|``, ``absorbed`` and the
        vectors ``Re E``, ``Im E``, ``Re H`` and ``Im H``.
    """
    simulation = value.simulation if isinstance(value, Result) else value
    scene = simulation.structure if isinstance(simulation, Simulation) else simulation
    if not isinstance(scene, Scene) or scene.z is None:
        raise InputError(
            "write_vtk takes a Scene with z, or a Simulation or a Result of one, and then a path. "
            f"It was given {formats.brief(value)}. For a 2-D result, use thzrs.plot or to_xarray."
        )
    target = as_path(path)
    endings = (".vti",) if monitor is None else (".vti", ".pvd")
    if target.suffix.lower() not in endings:
        raise InputError(
            f"ParaView goes by a file's ending. End {target} in {' or '.join(endings)}."
        )

    frames: dict[float, list[Array]] = {}
    if monitor is None:
        dx = value.dx if isinstance(value, Result) else 0.0
        nodes, unit = _samples([scene.x, scene.y, scene.z], dx), ""
    else:
        remedy = "Pass what Simulation.run returned, or leave the monitor out."
        data = checks.instance("value", value, Result, remedy)[monitor]
        if isinstance(data, FieldMapData):
            frames = {f / THz: list(_steady(data, k)) for k, f in enumerate(data.frequency)}
        elif isinstance(data, SnapshotData):
            frames = {t / ps: list(_instant(data, k)) for k, t in enumerate(data.time)}
        else:
            raise InputError(
                f"The monitor {formats.brief(monitor)} has no values in space. Name a FieldMap "
                "or Snapshots."
            )
        assert data.z is not None
        nodes, unit = [data.x, data.y, data.z], "ps" if isinstance(data, SnapshotData) else "THz"
    frames = dict(sorted(frames.items()))

    materials, places = scene._materials_on(*nodes)
    names = (material.name or f"eps_inf = {material.eps_inf:.3g}" for material in materials)
    notes = {"materials": [formats.printable(name) for name in names]}
    material = Array("material", lambda: places, type="Int32")
    if target.suffix.lower() == ".vti":
        _vti.write_image(target, nodes, [*_side_by_side(frames, unit), material], notes)
        return
    prepare_folder(target.with_suffix(""))
    files = {at: f"{target.stem}/{k:05}.vti" for k, at in enumerate(frames)}
    for at, file in files.items():
        _vti.write_image(target.parent / file, nodes, [*frames[at], material], notes)
    _vti.write_collection(target, files)


def _side_by_side(frames: dict[float, list[Array]], unit: str) -> Iterator[Array]:
    """The arrays of all frames, with as many digits in their names as tell them apart."""
    digits = next(n for n in range(4, 18) if len({f"{at:.{n}g}" for at in frames}) == len(frames))
    for at, arrays in frames.items():
        suffix = f" at {at:.{digits}g} {unit}" if len(frames) > 1 else ""
        yield from (array._replace(name=array.name + suffix) for array in arrays)


def _samples(extent: list[tuple[float, float]], dx: float) -> list[Reals]:
    """The middles of cubes that fill the extent: cells of `dx`, or larger if those are too many."""
    lengths = np.ptp(extent, axis=1)
    step = max(dx, math.cbrt(lengths.prod() / _MAX_POINTS), lengths.max() / 2000)
    counts = np.maximum(np.round(lengths / step), 1)
    middles = np.mean(extent, axis=1)
    return [at + step * (np.arange(n) - (n - 1) / 2) for at, n in zip(middles, counts, strict=True)]


def _vector(
    data: FieldMapData | SnapshotData, field: str, k: int, part: Callable[[Any], Any] = np.real
) -> NDArray[Any]:
    return np.stack([part(data[field + axis][k]) for axis in "xyz"], axis=-1, dtype=np.float32)


def _magnitude(data: FieldMapData, k: int) -> Reals:
    size: Reals = functools.reduce(np.hypot, (np.abs(data[f"E{axis}"][k]) for axis in "xyz"))
    return size


def _steady(data: FieldMapData, k: int) -> Iterator[Array]:
    yield Array("|E|", functools.partial(_magnitude, data, k))
    yield Array("absorbed", functools.partial(data.absorbed.__getitem__, k))
    for field in "EH":
        for name, part in (("Re", np.real), ("Im", np.imag)):
            yield Array(f"{name} {field}", functools.partial(_vector, data, field, k, part), 3)


def _instant(data: SnapshotData, k: int) -> Iterator[Array]:
    """E and H as vectors where all their components were recorded."""
    whole = [field for field in "EH" if all(field + axis in data.fields for axis in "xyz")]
    for field in whole:
        yield Array(field, functools.partial(_vector, data, field, k), 3)
    for name in data.fields:
        if name[0] not in whole:
            yield Array(name, functools.partial(data[name].__getitem__, k))
