"""TOML written by hand: every mistake is reported with its place and its remedy."""

import contextlib
import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from thzrs.base import appears_in_pickles, as_path, brief, checks, formats
from thzrs.errors import InputError
from thzrs.io._quantity import Dimension

_T = TypeVar("_T")

# What the line of a syntax error may show, and what to do about it.
_HINTS = (
    (r"^\s*```", "Delete the lines of backticks that came with the copy."),
    (r"[“”‘’„]", 'Use straight quotes ("), not the curly ones of a word processor.'),
    (r"[\u00a0\u2000-\u200f\u202f\u3000\ufeff]", "It holds an invisible character: retype it."),
    (r'"[^"]*\\', "Write paths with / or in single quotes, since \\ escapes in double quotes."),
    (r"[=\[,]\s*[+-]?[\d.]+\s*[a-df-zA-DF-Zµμ°]", 'Put a number and its unit in quotes: "1.2 mm".'),
    (r"=\s*\d+,\d", "Write decimals with a point."),
    (r"=\s*[A-Za-z]", 'Put words in quotes: "tumour".'),
    (r"^\s*\w+\s*:", "Write key = value, with an equals sign."),
)


@appears_in_pickles
class _PlacedError(InputError):
    """An error whose message already says where in the file it is."""


class Section:
    """One table of a file, which knows its place in that file."""

    def __init__(self, values: object, file: str, place: str = "") -> None:
        self.file, self.place = file, place
        if not isinstance(values, dict):
            raise self.error(
                f"Expected a table, not {brief(values)}. Write its keys under a [heading] in "
                "single brackets, or as { key = value }."
            )
        self.values: dict[str, Any] = values

    @classmethod
    def parse(cls, text: str, file: str) -> "Section":
        """The top table of a TOML text."""
        try:
            return cls(tomllib.loads(text), file)
        except RecursionError:
            raise InputError(f"{file} is nested too deeply. Check its brackets.") from None
        except ValueError as error:
            raise InputError(f"{file} is not valid TOML: {error}.{_hint(text, error)}") from None

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, message: str, key: str = "") -> InputError:
        """An error about this table, or about one of its keys."""
        return _PlacedError(": ".join(filter(None, (self.file, self._at(key), message))))

    @contextlib.contextmanager
    def blame(self, key: str = "") -> Iterator[None]:
        """Give this place to the errors of a block that do not have one."""
        try:
            yield
        except _PlacedError:
            raise
        except ValueError as error:
            raise self.error(str(error), key) from None

    def allow(self, *keys: str) -> "Section":
        """This table, which may hold no keys but those."""
        for key in self.values:
            if key not in keys:
                raise self.error(f"Unknown key {brief(key)}. {formats.suggestion(key, keys)}")
        return self

    def check_version(self, newest: int) -> None:
        """Refuse a file with no version, or with one from the future."""
        if "version" not in self:
            raise self.error(f"The version is missing. Begin the file with: version = {newest}")
        with self.blame():
            version = checks.whole("version", self.number("version"), 1)
        if version > newest:
            raise self.error(
                f"The file has version {brief(version)}, and this thzrs reads up to version "
                f"{newest}. Upgrade thzrs."
            )

    def value(self, key: str) -> Any:
        """The value of a key that must be there."""
        if key not in self:
            raise self.error(f"The key {key!r} is missing. Add it.")
        return self.values[key]

    def text(self, key: str) -> str:
        value = self.value(key)
        if not isinstance(value, str):
            raise self.error(f"Expected a word in quotes, not {brief(value)}.", key)
        return value

    def path(self, key: str) -> Path:
        """The ordinary file that a key names, from the folder of this table's own file."""
        with self.blame(key):
            path = Path(self.file).parent / as_path(self.text(key))
        if not os.path.isfile(path):
            remedy = "Give its path from the folder of this file."
            raise self.error(f"There is no file {str(path)[:300]!r}. {remedy}", key)
        return path

    def paths(self, key: str) -> list[Path]:
        """A list of such files, counted from 1 in messages."""
        named = {f"{key}[{k}]": name for k, name in enumerate(self.items(key), 1)}
        return [Section(named, self.file, self.place).path(name) for name in named]

    def folder(self, key: str) -> Path:
        """The folder that a key names."""
        with self.blame(key):
            path = Path(self.file).parent / as_path(self.text(key))
        if not os.path.isdir(path):
            remedy = "Give its path from the folder of this file."
            raise self.error(f"There is no folder {str(path)[:300]!r}. {remedy}", key)
        return path

    def flag(self, key: str) -> bool:
        value = self.value(key)
        if not isinstance(value, bool):
            raise self.error(f"Expected true or false with no quotes, not {brief(value)}.", key)
        return value

    def number(self, key: str) -> float:
        """A number that has no unit."""
        return self._number(self.value(key), key)

    def numbers(self, key: str) -> list[float]:
        return [self._number(value, key) for value in self.items(key)]

    def quantity(self, key: str, dimension: Dimension) -> float:
        with self.blame(key):
            return dimension.parse(self.value(key))

    def quantities(self, key: str, dimension: Dimension) -> list[float]:
        with self.blame(key):
            return [dimension.parse(value) for value in self.items(key)]

    def pair(self, key: str, dimension: Dimension) -> tuple[float, float]:
        if len(self.items(key)) != 2:
            example = f'["1 {dimension.usual}", "2 {dimension.usual}"]'
            raise self.error(f"Expected two values, such as {example}.", key)
        first, second = self.quantities(key, dimension)
        return first, second

    def triple(self, key: str, dimension: Dimension) -> tuple[float, float, float]:
        if len(self.items(key)) != 3:
            example = ", ".join(f'"{k} {dimension.usual}"' for k in (1, 2, 3))
            raise self.error(f"Expected three values, for x, y and z, such as [{example}].", key)
        x, y, z = self.quantities(key, dimension)
        return x, y, z

    def point(self, key: str, dimension: Dimension) -> Any:
        """Two values, or three."""
        return (self.triple if len(self.items(key)) > 2 else self.pair)(key, dimension)

    def direction(self, key: str) -> Any:
        """The name of an axis, or plain numbers."""
        return self.text(key) if isinstance(self.value(key), str) else self.numbers(key)

    def pairs(self, key: str, dimension: Dimension) -> list[tuple[float, float]]:
        """A list of pairs, counted from 1 in messages."""
        named = {f"{key}[{k}]": pair for k, pair in enumerate(self.items(key), 1)}
        table = Section(named, self.file, self.place)
        return [table.pair(name, dimension) for name in named]

    def whole(self, key: str) -> int:
        """A count, or a seed."""
        self.number(key)
        with self.blame():
            return checks.whole(key, self.value(key), 0)

    def items(self, key: str) -> list[Any]:
        """A list, for which a single value may stand."""
        value = self.value(key)
        return value if isinstance(value, list) else [value]

    def section(self, key: str, *, optional: bool = False) -> "Section":
        values = self.values.get(key, {}) if optional else self.value(key)
        return Section(values, self.file, self._at(key))

    def sections(self, key: str) -> list["Section"]:
        """A list of tables, counted from 1 in messages. It may be left out."""
        tables = self.items(key) if key in self else []
        return [Section(t, self.file, f"{self._at(key)}[{k}]") for k, t in enumerate(tables, 1)]

    def kind(self, kinds: Mapping[str, _T], default: str | None = None) -> _T:
        """The entry of `kinds` that this table's key ``kind`` names."""
        if "kind" not in self:
            for key in self.values:
                if formats.nearest(key, ["kind"]) or key == "type":
                    raise self.error(f"Unknown key {brief(key)}. Did you mean 'kind'?")
            if default is None:
                raise self.error(f"The key 'kind' is missing. Choose from: {', '.join(kinds)}.")
            return kinds[default]
        name = re.sub(r"[ -]", "_", self.text("kind").strip().lower())
        if name not in kinds:
            message = f"{brief(name)} is not known. {formats.suggestion(name, kinds)}"
            raise self.error(message, "kind")
        return kinds[name]

    def one_of(self, *keys: str) -> str:
        """Which of some keys that exclude each other is there."""
        given = [key for key in keys if key in self]
        if len(given) != 1:
            found = f"{' and '.join(given)} cannot go together. " if given else ""
            raise self.error(f"{found}Give one of: {', '.join(keys)}.")
        return given[0]

    def options(self, **readers: Callable[[str], object] | Dimension) -> dict[str, Any]:
        """Keyword arguments from those of the keys that are there, so that defaults stand once."""
        return {
            key: self.quantity(key, read) if isinstance(read, Dimension) else read(key)
            for key, read in readers.items()
            if key in self
        }

    def _number(self, value: object, key: str) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.error(f"Expected a number with no quotes or unit, not {brief(value)}.", key)
        with self.blame():
            return checks.finite(key, value)

    def _at(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key)))


def _hint(text: str, error: ValueError) -> str:
    """The line of a syntax error, and its likely remedy."""
    place = re.search(r"at line (\d+)", str(error))
    lines = text.rstrip().split("\n")
    line = lines[min(int(place[1]), len(lines)) - 1 if place else -1][:200]
    if re.search("overwrite|twice", str(error)):
        remedy = "It was given before: keep one of the two."
    else:
        found = (hint for pattern, hint in _HINTS if re.search(pattern, line.split("#")[0]))
        remedy = next(found, "Check its quotes, commas and brackets.")
    return f" The line reads {brief(line.strip())}. {remedy}"
