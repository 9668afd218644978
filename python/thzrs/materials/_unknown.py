"""Numbers that a fit is to find, and materials that hold them."""

import functools
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from thzrs.base import FrozenMap, appears_in_pickles, assign, checks, formats
from thzrs.errors import InputError

_Class = TypeVar("_Class", bound=type)

# Above any real material, and low enough that no formula overflows.
_MAX_INDEX = 1e6


@dataclass(frozen=True)
class Unknown:
    """A number in a `LayerModel` that a fit is to find.

    It can stand for a thickness, a mixture's fraction, or any number in a material.

    Parameters
    ----------
    name
        The key of its result, as in ``fit["margin"]``. Two with the same name are one number.
    low, high
        The range to search, in SI units.
    """

    name: str
    low: float
    high: float

    def __post_init__(self) -> None:
        if not checks.instance("An unknown's name", self.name, str).strip():
            raise InputError("An unknown's name is empty. Give one, such as 'margin'.")
        low, high = checks.finite("low", self.low), checks.finite("high", self.high)
        if not low < high:
            raise InputError(
                f"The unknown {formats.brief(self.name)} runs from {low:g} to {high:g}. Give the "
                "lower bound first, or a plain number for a value that is known."
            )
        assign(self, low=low, high=high)


def unknowns_in(value: object) -> Iterator[Unknown]:
    """Every `Unknown` in a number, a material, or a list of them."""
    if isinstance(value, Unknown):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from unknowns_in(item)
    elif isinstance(value, Template):
        yield from unknowns_in(tuple(value.arguments.values()))
    elif isinstance(value, ConstantIndex):
        yield from unknowns_in((value.n, value.kappa))


def filled(value: Any, number: Callable[[Unknown], float]) -> Any:
    """The same with a number in place of each `Unknown`."""
    if isinstance(value, Unknown):
        return number(value)
    if isinstance(value, list | tuple):
        return tuple(filled(item, number) for item in value)
    if isinstance(value, Template):
        return value.kind(**{name: filled(each, number) for name, each in value.arguments.items()})
    if isinstance(value, ConstantIndex):
        return ConstantIndex(filled(value.n, number), filled(value.kappa, number))
    return value


@dataclass(frozen=True)
class ConstantIndex:
    """A material of a `LayerModel` whose n + iκ is the same at every frequency.

    `n` and `kappa` may each be an `Unknown`. A constant κ is not causal, so it cannot be simulated.
    """

    n: float | Unknown
    kappa: float | Unknown = 0.0

    def __post_init__(self) -> None:
        for name, check in (("n", checks.positive), ("kappa", checks.non_negative)):
            value = getattr(self, name)
            ends = (value.low, value.high) if isinstance(value, Unknown) else (value,)
            if max(check(name, end) for end in ends) > _MAX_INDEX:
                raise InputError(f"{name} is above the limit of {_MAX_INDEX:g}. Give less.")
            assign(self, **{name: value if isinstance(value, Unknown) else float(value)})


@appears_in_pickles
@dataclass(frozen=True, repr=False)
class Template:
    """A material, or a part of one, with an `Unknown` among its arguments.

    ``kind(**arguments)`` makes it, once the unknowns have numbers.
    """

    kind: Callable[..., Any]
    arguments: Mapping[str, Any]

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.arguments.items())
        return f"{self.kind.__name__}({arguments})"


def takes_unknowns(kind: _Class) -> _Class:
    """Make a class give a `Template` when it is called with an `Unknown`.

    The class's own checks are then made at both ends of the bounds.
    """
    initialise = kind.__init__  # type: ignore[misc]

    @functools.wraps(initialise)
    def new(cls: type, /, *args: object, **kwargs: object) -> object:
        if next(unknowns_in((args, tuple(kwargs.values()))), None) is None:
            return object.__new__(cls)
        _, *named = inspect.signature(initialise).bind(None, *args, **kwargs).arguments.items()
        frozen = {name: tuple(each) if isinstance(each, list) else each for name, each in named}
        made = Template(cls, FrozenMap(frozen))
        filled(made, lambda unknown: unknown.low)
        filled(made, lambda unknown: unknown.high)
        return made

    kind.__new__ = staticmethod(new)  # type: ignore[assignment, method-assign]
    return kind
