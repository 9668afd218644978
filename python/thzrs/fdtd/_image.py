"""Pictures and volumes whose pixels name materials."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs import _native
from thzrs.base import FrozenMap, Pair, Rebuilt, assign, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.materials import Medium, as_material

MAX_LABELS = 4096


class _Labelled(Rebuilt):
    labels: NDArray[np.integer]
    materials: Mapping[int, Medium | None]

    def _take(self, noun: str, labels: ArrayLike, materials: object, **spans: Pair) -> None:
        pixels = checks.label_array(labels, len(spans))
        if not isinstance(materials, Mapping) or len(materials) > MAX_LABELS:
            raise InputError(
                f"materials must map up to {MAX_LABELS} labels to materials, as in "
                f"{{0: None, 1: fat, 2: tumour}}, not {formats.brief(materials)}."
            )
        known = {
            checks.whole("A label", label, -(2**63)): (
                None if material is None else as_material(f"materials[{label}]", material)
            )
            for label, material in materials.items()
        }
        assign(self, labels=pixels, materials=FrozenMap(known))
        missing = [label for label in self._present if label not in known]
        if missing:
            raise InputError(
                f"The {noun} has {len(missing)} label(s) with no material: "
                f"{formats.brief(missing)}. Give each a material, or None to leave what lies "
                "under it. If the picture was smoothed or saved as JPEG, segment it again."
            )
        assign(self, **{name: coordinates.span(name, span) for name, span in spans.items()})

    @functools.cached_property
    def _present(self) -> list[int]:
        """The labels that have pixels, in rising order."""
        flat = self.labels.ravel()
        # Each begins a run somewhere, and runs are far fewer to sort than pixels.
        present: list[int] = np.union1d(flat[:1], flat[1:][flat[1:] != flat[:-1]]).tolist()
        return present

    def _key(self) -> tuple[Any, ...]:
        return tuple(
            (self._fields() | {"labels": (self.labels.shape, self.labels.tobytes())}).values()
        )

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, type(self)) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _used(self) -> dict[int, Medium]:
        """The labels that have pixels and a material."""
        found = ((label, self.materials[label]) for label in self._present)
        return {label: material for label, material in found if material is not None}

    def _numbered(self) -> tuple[list[Any], NDArray[np.uint16]]:
        """The media, and each pixel's place among them: past their end if it has none."""
        used = self._used()
        places = {label: k for k, label in enumerate(used)}
        table = np.array([places.get(label, len(used)) for label in self._present], np.uint16)
        present = np.array(self._present, self.labels.dtype)
        numbers = np.empty(self.labels.shape, np.uint16)
        for part, labels in zip(numbers, self.labels, strict=True):
            part[...] = table[np.searchsorted(present, labels)]
        return [material._native for material in used.values()], numbers


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LabelImage(_Labelled):
    """A segmented picture, stretched over a range of x and one of y.

    Parameters
    ----------
    labels
        Whole numbers by row and column. The first row is at the least y, as a picture is shown.
    materials
        The material for each label. `None` leaves what lies under those pixels.
    x, y
        The ranges (m) that the picture covers.
    """

    labels: NDArray[np.integer]
    materials: Mapping[int, Medium | None]
    x: Pair
    y: Pair

    def __init__(
        self, labels: ArrayLike, materials: Mapping[int, Medium | None], x: Pair, y: Pair
    ) -> None:
        self._take("image", labels, materials, x=x, y=y)

    def __repr__(self) -> str:
        rows, columns = self.labels.shape
        return f"<LabelImage of {columns} × {rows} pixels and {len(self.materials)} labels>"

    def _build(self) -> _native.Inclusion:
        return _native.Inclusion.image(*self._numbered(), self.x, self.y)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LabelVolume(_Labelled):
    """A segmented volume, stretched over a range of x, one of y and one of z.

    Parameters
    ----------
    labels
        Whole numbers by z, y and x: one picture as for `LabelImage` after another, from the least
        z on. For pictures at one depth each, give ``labels.transpose(1, 0, 2)``.
    materials
        The material for each label. `None` leaves what lies under those voxels.
    x, y, z
        The ranges (m) that the volume covers.
    """

    labels: NDArray[np.integer]
    materials: Mapping[int, Medium | None]
    x: Pair
    y: Pair
    z: Pair

    def __init__(
        self, labels: ArrayLike, materials: Mapping[int, Medium | None], x: Pair, y: Pair, z: Pair
    ) -> None:
        self._take("volume", labels, materials, x=x, y=y, z=z)

    def __repr__(self) -> str:
        size = " × ".join(map(str, self.labels.shape[::-1]))
        return f"<LabelVolume of {size} voxels and {len(self.materials)} labels>"

    @functools.cached_property
    def _built(self) -> _native.Inclusion:
        return _native.Inclusion.volume(*self._numbered(), self.x, self.y, self.z)

    def _build(self) -> _native.Inclusion:
        # Kept, since a simulation is built anew for each plan and run, and this takes seconds.
        return self._built
