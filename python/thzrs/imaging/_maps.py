"""What a model of layers gives for every pixel of a scan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thzrs._native import __version__
from thzrs.base import FrozenMap, Reals, Rebuilt, appears_in_pickles, assign, checks, formats
from thzrs.errors import InputError
from thzrs.signals import Trace

if TYPE_CHECKING:
    import xarray

STATUSES = ("ok", "bare", "undetermined", "poor fit")
DRIFT_UNITS = {"gain": "", "delay": "s", "shift": "m", "air gap": "m"}


@appears_in_pickles
class CodedWords(NamedTuple):
    """A word for each pixel, as its place in a short list."""

    words: tuple[str, ...]
    codes: NDArray[np.integer]

    def spelt(self) -> NDArray[np.str_]:
        return checks.read_only(np.array(self.words)[self.codes])


@appears_in_pickles
class _Named(FrozenMap[str, Reals]):
    """Maps by name. A wrong name raises an error that lists the right ones."""

    def __getitem__(self, key: str) -> Reals:
        if not isinstance(key, str) or key not in self._items:
            remedy = formats.suggestion(str(key), self._items) if self._items else "There are none."
            raise _NoSuchMap(f"There is no map named {formats.brief(key)}. {remedy}")
        return self._items[key]


@appears_in_pickles
class _NoSuchMap(InputError, KeyError):
    __str__ = InputError.__str__


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Maps(Rebuilt):
    """The unknowns of a `LayerModel` at each pixel of a scan, as `invert` gives them.

    Every array is read-only, in SI units, and of the shape (nx, ny): ``maps["margin"][i, j]`` is
    the value at ``x[i]``, ``y[j]``. A value that the data do not determine is NaN.

    Attributes
    ----------
    values, errors, units
        For each unknown: its values, their standard errors, and its unit, such as "m" or "".
    at_least
        For each unknown thickness: where nothing is in reach below the layer, it is thicker than
        this. Elsewhere NaN.
    drift
        What was fitted besides the unknowns, by name: any of "gain", "delay" (s), "air gap" (m) and
        "shift" (m). The shift is how much thicker the window is than at the reference.
    misfit
        The r.m.s. residual over the noise. About 1 is a good fit.
    x, y
        The pixels' positions (m), or None if the scan has none.
    name, notes
        The scan's name, and what to know before using the maps.
    model, setup, reference
        What was fitted. One pixel's whole fit is
        ``fit_layers(image.trace(i, j), maps.reference, maps.model, **maps.setup)``.
    """

    values: Mapping[str, Reals]
    errors: Mapping[str, Reals]
    units: Mapping[str, str]
    at_least: Mapping[str, Reals]
    drift: Mapping[str, Reals]
    misfit: Reals
    x: Reals | None
    y: Reals | None
    name: str
    notes: tuple[str, ...]
    model: Any
    setup: Mapping[str, Any]
    reference: Trace | None
    _status: CodedWords
    _cause: CodedWords

    def __init__(
        self,
        *,
        values: Mapping[str, ArrayLike],
        errors: Mapping[str, ArrayLike],
        units: Mapping[str, str],
        status: ArrayLike | CodedWords,
        cause: ArrayLike | CodedWords | None = None,
        at_least: Mapping[str, ArrayLike] | None = None,
        drift: Mapping[str, ArrayLike] | None = None,
        misfit: ArrayLike | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        name: str = "",
        notes: Sequence[str] = (),
        model: Any = None,
        setup: Mapping[str, Any] | None = None,
        reference: Trace | None = None,
    ) -> None:
        coded = _coded("status", status)
        shape = coded.codes.shape
        if strange := set(coded.words) - set(STATUSES):
            raise InputError(
                f"status holds {formats.brief(min(strange))}. "
                f"{formats.suggestion(min(strange), STATUSES)}"
            )
        causes = _coded("cause", np.full(shape, "") if cause is None else cause)
        _check_shape("cause", causes.codes, shape)
        found = _grids("values", values, shape)
        at_least, drift = _grids("at_least", at_least, shape), _grids("drift", drift, shape)
        errors = _grids("errors", errors, shape)
        if not set(errors) == set(units) == set(found) >= set(at_least):
            raise InputError(
                f"values holds {formats.brief(list(found))}. errors and units must have the same "
                "names, and at_least no others."
            )
        if not set(drift) <= set(DRIFT_UNITS):
            raise InputError(f"drift may hold only {', '.join(DRIFT_UNITS)}.")
        assign(
            self,
            values=found,
            errors=errors,
            units=FrozenMap({key: checks.instance("A unit", units[key], str) for key in found}),
            at_least=at_least,
            drift=drift,
            misfit=_grid("misfit", np.full(shape, np.nan) if misfit is None else misfit, shape),
            name=checks.instance("name", name, str),
            notes=tuple(checks.instance("A note", note, str) for note in notes),
            model=model,
            setup=FrozenMap(setup or {}),
            reference=None if reference is None else checks.instance("reference", reference, Trace),
            _status=coded,
            _cause=causes,
        )
        for axis, given, count in zip("xy", (x, y), shape, strict=True):
            pixels = (f"pixel along {axis}", np.empty(count))
            place = None if given is None else checks.vector(axis, given, like=pixels)
            assign(self, **{axis: place})

    @property
    def shape(self) -> tuple[int, int]:
        """(nx, ny)."""
        nx, ny = self.misfit.shape
        return nx, ny

    @cached_property
    def status(self) -> NDArray[np.str_]:
        """For each pixel: "ok", "bare", "undetermined" or "poor fit", which keeps its values."""
        return self._status.spelt()

    @cached_property
    def cause(self) -> NDArray[np.str_]:
        """For each pixel, why it is not ok, such as "dead" or "out of reach"; or ""."""
        return self._cause.spelt()

    def __getitem__(self, name: str) -> Reals:
        return self.values[name]

    def __contains__(self, name: object) -> bool:
        return name in self.values

    def __repr__(self) -> str:
        counts = np.bincount(self._status.codes.ravel())
        tally = ", ".join(f"{n} {word}" for word, n in zip(self._status.words, counts, strict=True))
        nx, ny = self.shape
        return f"<Maps {self.name!r} of {', '.join(self.values)}; {nx} x {ny} pixels: {tally}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Maps):
            return NotImplemented
        return _same(self._fields(), other._fields())

    def __hash__(self) -> int:
        return hash((self.name, self.shape, frozenset(self.values)))

    def _fields(self) -> dict[str, Any]:
        return {name.lstrip("_"): value for name, value in super()._fields().items()}

    def to_xarray(self) -> "xarray.Dataset":
        """A data set over the dimensions x and y, with the units as attributes.

        It holds each unknown as NAME, NAME_error and NAME_at_least; status, cause and misfit; and
        the drift, as drift_gain and so on.
        """
        try:
            import xarray
        except ImportError as error:
            message = "to_xarray needs the xarray package. Install it with: pip install xarray"
            raise ImportError(message, name="xarray") from error

        variables = {
            name: (("x", "y"), values.copy(), {} if unit is None else {"units": unit or "1"})
            for name, (values, unit) in columns(self).items()
        }
        places = {"x": self.x, "y": self.y}
        axes = {k: (k, v.copy(), {"units": "m"}) for k, v in places.items() if v is not None}
        facts = {"name": self.name, "notes": "\n".join(self.notes), "thzrs_version": __version__}
        return xarray.Dataset(variables, axes, facts)


def columns(maps: Maps) -> dict[str, tuple[NDArray[Any], str | None]]:
    """Every array with its unit (None for words), under a name that no other has."""
    found: dict[str, tuple[NDArray[Any], str | None]] = {}

    def add(name: str, values: NDArray[Any], unit: str | None) -> None:
        while name in found or name in ("x", "y"):  # an unknown may have any name
            name += "_"
        found[name] = values, unit

    add("status", maps.status, None)
    add("cause", maps.cause, None)
    for name, unit in maps.units.items():
        add(name, maps[name], unit)
        add(f"{name}_error", maps.errors[name], unit)
        if name in maps.at_least:
            add(f"{name}_at_least", maps.at_least[name], unit)
    add("misfit", maps.misfit, "")
    for name, values in maps.drift.items():
        add(f"drift_{name.replace(' ', '_')}", values, DRIFT_UNITS[name])
    return found


def _coded(name: str, value: object) -> CodedWords:
    if isinstance(value, CodedWords):
        known, codes = np.array(value.words, str), np.asarray(value.codes)
        if codes.dtype.kind not in "iu" or np.any((codes < 0) | (codes >= known.size)):
            raise InputError(f"{name} has codes that stand for none of its words.")
        value = known[codes]
    array = np.asarray(value)
    if array.ndim != 2 or not array.size or array.dtype.kind not in "UOT":
        raise InputError(f"{name} must be an (nx, ny) array of words, not {formats.brief(value)}.")
    words, places = np.unique(array, return_inverse=True)
    places = places.reshape(array.shape).astype(np.min_scalar_type(words.size))
    return CodedWords(tuple(map(str, words)), checks.read_only(places))


def _grids(name: str, given: object, shape: tuple[int, ...]) -> Mapping[str, Reals]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{name} must be a dictionary of arrays, not {formats.brief(given)}.")
    return _Named(
        {
            checks.instance(f"A name in {name}", key, str): _grid(f"{name}[{key!r}]", each, shape)
            for key, each in (given or {}).items()
        }
    )


def _grid(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Reals:
    array = np.asarray(value)
    if array.dtype.kind not in "fiu":
        raise InputError(f"{name} must hold real numbers, not {formats.brief(value)}.")
    _check_shape(name, array, shape)
    return checks.read_only(np.array(array, np.float64, order="C"))


def _check_shape(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    if array.shape != shape:
        raise InputError(f"{name} has the shape {array.shape}, but status has {shape}.")


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, Mapping):
        return set(a) == set(b) and all(_same(a[key], b[key]) for key in a)
    if isinstance(a, CodedWords):
        return a.words == b.words and _same(a.codes, b.codes)
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return a is not None and b is not None and np.array_equal(a, b, equal_nan=True)
    return bool(a == b)
