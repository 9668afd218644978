"""What an instrument's file holds: measurements and images."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as default
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from thzrs.base import Reals, Rebuilt, appears_in_pickles, assign, brief, checks, stored
from thzrs.errors import InputError
from thzrs.signals._field import as_field
from thzrs.signals._trace import Trace


@appears_in_pickles
class _Metadata(dict[str, Any]):
    """A dictionary that cannot be changed."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("metadata is read-only. Change a copy: dict(metadata).")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _Metadata, (dict(self),)


def frozen_metadata(values: object) -> Mapping[str, Any]:
    """Metadata that are checked and read-only, so that measurements can share them."""
    if isinstance(values, _Metadata):
        return values
    if not isinstance(values, Mapping):
        raise InputError(f"metadata must be a dictionary, not {brief(values)}.")
    return _Metadata(
        {checks.instance("A metadata key", k, str): _entry(k, v) for k, v in values.items()}
    )


def _entry(key: str, value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.ravel().tolist() if value.ndim else value.item()
    items = tuple(value) if isinstance(value, list | tuple) else (value,)
    if not any(all(isinstance(item, kind) for item in items) for kind in (str, numbers.Number)):
        raise InputError(
            f"metadata[{brief(key)}] is {brief(value)}. Give text, a number, or a list of either."
        )
    return items if isinstance(value, list | tuple) else value


def _optional_trace(name: str, value: object) -> None:
    if value is not None:
        checks.instance(name, value, Trace)


@dataclass(frozen=True)
class Measurement(Rebuilt):
    """A sample's trace with what was saved beside it, as `read_measurements` gives it.

    Parameters
    ----------
    name
        Its name in the file.
    sample, reference
        The traces with and without the sample. `reference` is None if the file has none.
    thickness
        The sample's thickness (m), or None.
    metadata
        A read-only dictionary of text and numbers, under the file's own names and in its own units.
    baseline
        What the instrument records with no echo from the sample's plane, or None.
    """

    name: str
    sample: Trace
    reference: Trace | None = None
    thickness: float | None = None
    metadata: Mapping[str, Any] = default(default_factory=dict, hash=False, repr=False)
    baseline: Trace | None = default(default=None, kw_only=True)

    def __post_init__(self) -> None:
        checks.instance("name", self.name, str)
        checks.instance("sample", self.sample, Trace)
        _optional_trace("reference", self.reference)
        _optional_trace("baseline", self.baseline)
        if self.thickness is not None:
            assign(self, thickness=checks.positive("thickness", self.thickness))
        assign(self, metadata=frozen_metadata(self.metadata))


@dataclass(frozen=True, init=False, repr=False, eq=False)
class TraceImage(Rebuilt):
    """A scan: a trace at each point of a grid. ``field[i, j]`` is the one at ``x[i]``, ``y[j]``.

    All arrays are read-only. A field of more than 64 MB that comes from a file or a `numpy.memmap`
    stays in the file. ``field[i0:i1]`` and any other index then read only that part, and a pickle
    only names the file. Any other field is copied once.

    Parameters
    ----------
    name
        What to call the scan in files and pictures.
    time
        The times (s) that all traces share.
    field
        The traces, in the shape (nx, ny, nt). A line scan has ny = 1. A dead or missing pixel may
        hold NaN.
    x, y
        The pixels' positions (m), if they are known.
    reference
        The trace with no sample, such as that of the bare window.
    metadata
        Text and numbers to keep with the scan.

    Examples
    --------
    >>> import numpy as np
    >>> import thzrs as tz
    >>> from thzrs.units import mm, ps
    >>> time = np.arange(400) * 0.05 * ps
    >>> field = np.zeros((3, 2, 400))
    >>> image = tz.TraceImage("slice 4", time, field, x=[0, 1 * mm, 2 * mm], y=[0, 1 * mm])
    >>> image.shape
    (3, 2, 400)
    """

    name: str
    time: Reals
    field: Reals
    x: Reals | None
    y: Reals | None
    reference: Trace | None
    metadata: Mapping[str, Any]

    def __init__(
        self,
        name: str,
        time: ArrayLike,
        field: ArrayLike,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        reference: Trace | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> None:
        cube = as_field(field)
        nx, ny, nt = cube.shape
        times = checks.vector("time", time)
        if times.size != nt:
            raise InputError(
                f"field has {nt} values in each trace but time has {times.size}. The shape of "
                f"field is {cube.shape}, and must be (nx, ny, nt)."
            )
        _optional_trace("reference", reference)
        assign(
            self,
            name=checks.instance("name", name, str),
            time=Trace(times, np.zeros(nt)).time,
            field=cube,
            reference=reference,
            metadata=frozen_metadata({} if metadata is None else metadata),
        )
        for axis, given, count in (("x", x, nx), ("y", y, ny)):
            pixels = (f"pixel along {axis}", np.empty(count))
            place = None if given is None else checks.vector(axis, given, like=pixels)
            assign(self, **{axis: place})

    @property
    def shape(self) -> tuple[int, int, int]:
        """(nx, ny, nt). Nothing is read to learn it."""
        nx, ny, nt = self.field.shape
        return nx, ny, nt

    def __repr__(self) -> str:
        nx, ny, nt = self.shape
        return f"<TraceImage {self.name!r} of {nx} x {ny} traces of {nt} samples>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, TraceImage):
            return NotImplemented
        mine, theirs = ((i.name, i.shape, i.reference, i.metadata) for i in (self, other))
        axes = (np.array_equal(getattr(self, k), getattr(other, k)) for k in ("time", "x", "y"))
        fields = (
            np.array_equal(self.field[box], other.field[box], equal_nan=True)
            for box in stored.pieces(self.shape)
        )
        return mine == theirs and all(axes) and (self.field is other.field or all(fields))

    def __hash__(self) -> int:
        return hash((self.name, self.field.shape))

    def trace(self, i: int, j: int = 0) -> Trace:
        """The trace of one pixel."""
        for name, index, count in (("i", i, self.field.shape[0]), ("j", j, self.field.shape[1])):
            if checks.whole(name, index, -count) >= count:
                raise InputError(f"{name} = {index} is outside the image. Give 0 to {count - 1}.")
        values = self.field[int(i), int(j)]
        if not np.isfinite(values).all():
            raise InputError(
                f"The pixel ({i}, {j}) is dead or was not measured: it holds values that are not "
                f"finite. Choose another, or look at field[{i}, {j}]."
            )
        return Trace(self.time, values)
