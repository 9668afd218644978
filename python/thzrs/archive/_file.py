"""Results, and what they are made from, in versioned HDF5 files."""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

from thzrs._native import __version__
from thzrs.archive import _hdf5_tree
from thzrs.archive._inputs import rebuild
from thzrs.archive._results import describe_result, rebuild_result
from thzrs.base import PathLike, appears_in_pickles, as_path, atomic, formats
from thzrs.errors import InputError
from thzrs.fdtd import LATEST, Result, Simulation, Tree, describe, format_version, kind_of, plain
from thzrs.io import hdf5

FORMAT, VERSION = "thzrs", LATEST
_INPUTS = ("simulation", "scene", "stack", "debye", "medium", "measured", "trace", "spectrum")


@appears_in_pickles
class NewerFormatError(InputError):
    """A sound file that only a later thzrs can read."""


class _Codec(NamedTuple):
    cls: type
    describe: Callable[[Any], Tree]
    rebuild: Callable[[Tree], Any]


_RESULTS = {"result": _Codec(Result, describe_result, rebuild_result)}


def stores(
    cls: type, kind: str, describe: Callable[[Any], Tree], rebuild: Callable[[Tree], Any]
) -> None:
    """Let `save` and `load` take a class from a part of the package that lies above this one."""
    _RESULTS[kind] = _Codec(cls, describe, rebuild)


def save(value: object, path: PathLike) -> None:
    """Write a value to an HDF5 file, from which `load` gives it back exactly.

    It takes a `Result`, `imaging.Maps`, `imaging.SpectrumImage`, `Simulation`, `Scene`, `Stack`,
    material, `Trace` or `Spectrum`. A file that is already there is replaced only once the new one
    is complete.

    Examples
    --------
    >>> import thzrs as tz
    >>> from thzrs.units import mm
    >>> stack = tz.Stack([tz.Layer(tz.materials.get("fat"), 0.3 * mm)])
    >>> tz.save(stack, "stack.h5")
    >>> tz.load("stack.h5") == stack
    True
    """
    import h5py

    kind = "simulation" if isinstance(value, Simulation) else kind_of(value)
    if codecs := [codec for codec in _RESULTS.values() if isinstance(value, codec.cls)]:
        tree = codecs[0].describe(value)
    elif kind in _INPUTS:
        tree = describe(value, kind)
    else:
        if isinstance(value, str | os.PathLike):
            remedy = "The value comes first: save(result, path)."
        elif isinstance(value, list | tuple | dict):
            remedy = "Give each its own file, or keep a sweep's results with store=folder."
        elif hasattr(value, "maps"):
            remedy = "Save decision.maps, and decide again once they are loaded."
        else:
            remedy = "Save one of these."
        raise InputError(
            "A file holds a Result, Maps, Simulation, Scene, Stack, Medium, Trace or Spectrum, not "
            f"{formats.brief(value)}. {remedy}"
        )
    target = as_path(path)
    # What an earlier version can hold is written as that, so that earlier releases open it too.
    version = format_version(tree)
    header = {"format": FORMAT, "format_version": version, "thzrs_version": __version__}
    # Through a Python file, so that a full disk is an ordinary OSError and no lock is needed.
    with (
        atomic.replacing(target) as draft,
        draft.open("rb+") as stream,
        # HDF5 1.8 is the oldest layout whose structure has checksums.
        h5py.File(stream, "w", libver=("v108", "v108")) as file,
    ):
        _hdf5_tree.write(file, {**header, **tree})


def load(path: PathLike) -> Any:
    """The value that `save` wrote. No code is run, and no link is followed."""
    source = as_path(path)
    with hdf5.open_hdf5(source) as file:
        tree = _hdf5_tree.view(file)
        if hdf5.attribute(file, "format") != FORMAT:
            raise InputError(
                f"{source} was not written by thzrs.save. For a dotTHz file, use read_measurements."
            )
        version = plain("format_version", tree.get("format_version"), int)
        if version > VERSION:
            raise NewerFormatError(
                f"{source} is from a newer thzrs: its format has the version {version}, and this "
                f"one reads up to {VERSION}. Upgrade thzrs."
            )
        codec = _RESULTS.get(str(hdf5.attribute(file, "kind")))
        return codec.rebuild(tree) if codec else rebuild(tree, _INPUTS)
