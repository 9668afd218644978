"""Model files: layers with unknowns, how they were measured, and how to judge their maps.

docs/reference/model_files.md describes the format.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from thzrs.base import PathLike, as_path, checks, formats
from thzrs.io import ANGLE, FREQUENCY, LENGTH, TIME, Dimension, Section, read_text
from thzrs.layers import LayerModel, Setup
from thzrs.materials import ConstantIndex, Debye, Mixture, Unknown
from thzrs.scenario._materials import Materials
from thzrs.stack import Layer

VERSION = 1
BREAST_MARGIN = Path(__file__).with_name("breast_margin.toml")
_MAX_BYTES = 1_000_000
_TABLES = ("unknowns", "materials", "layers", "backing", "setup", "decision")
_MIXTURE_KEYS = ("host", "guest", "rule", "fraction")


@dataclass(frozen=True)
class ModelFile:
    """A model, and the keywords for `imaging.invert` and for `imaging.decide`."""

    model: LayerModel
    setup: Mapping[str, Any]
    decision: Mapping[str, Any]


def read_model_file(path: PathLike) -> ModelFile:
    file = as_path(path)
    top = Section.parse(read_text(file, limit=_MAX_BYTES), str(file))
    if "version" in top:  # first, since a newer version may have keys that this one lacks
        top.check_version(VERSION)
    if "unknowns" not in top and not any(formats.nearest(key, ["unknowns"]) for key in top.values):
        raise top.error(
            "This is no model of layers, since it has no [unknowns]. Print one to start from "
            "with: thzrs map --show-model"
        )
    top.allow("version", *_TABLES).check_version(VERSION)
    ranges = top.section("unknowns")
    if not ranges.values:
        raise ranges.error('There is none. Give each a range, as in: margin = ["0 mm", "2 mm"]')
    open_top = _OpenSection(top, _Ranges(ranges, {}))
    materials = _OpenMaterials(open_top.section("materials", optional=True))
    layers = [
        (materials.read(table, "material"), table.quantity("thickness", LENGTH))
        for table in (each.allow("material", "thickness") for each in open_top.sections("layers"))
    ]
    backing = {"backing": materials.read(open_top, "backing")} if "backing" in top else {}
    for name in ranges.values:
        if name not in open_top.ranges.used:
            remedy = f'Put its name in place of a number, as in thickness = "{name}", or delete it.'
            raise ranges.error(f"This unknown is not used. {remedy}", name)
    setup = _setup(top.section("setup", optional=True), materials)
    if not backing and setup.get("mode", "reflection") == "reflection":
        raise top.error('Say what lies under the last layer, as in: backing = "air"')
    with top.blame():
        model = LayerModel(layers, **backing)
    return ModelFile(model, setup, _decision(top.section("decision", optional=True), open_top))


@dataclass
class _Ranges:
    table: Section
    used: dict[str, Dimension | None]

    def unknown(self, name: str, dimension: Dimension | None) -> Unknown:
        """The range is read in the kind of unit that the place of its use asks for."""
        self.used[name] = dimension
        table = self.table
        ends = table.numbers(name) if dimension is None else table.quantities(name, dimension)
        if len(ends) != 2:
            raise table.error("Expected two values, the least and the greatest.", name)
        with table.blame(name):
            return Unknown(name, *ends)

    def dimension(self, name: str) -> Dimension | None:
        return self.used.get(name)


class _OpenSection(Section):
    """A table in which the name of an unknown can stand for any number."""

    def __init__(self, table: Section, ranges: _Ranges) -> None:
        super().__init__(table.values, table.file, table.place)
        self.ranges = ranges

    def section(self, key: str, *, optional: bool = False) -> Section:
        return _OpenSection(super().section(key, optional=optional), self.ranges)

    def sections(self, key: str) -> list[Section]:
        return [_OpenSection(table, self.ranges) for table in super().sections(key)]

    def number(self, key: str) -> Any:
        return self._read(self.value(key), key, None)

    def numbers(self, key: str) -> list[Any]:
        return [self._read(value, key, None) for value in self.items(key)]

    def quantity(self, key: str, dimension: Dimension) -> Any:
        return self._read(self.value(key), key, dimension)

    def quantities(self, key: str, dimension: Dimension) -> list[Any]:
        return [self._read(value, key, dimension) for value in self.items(key)]

    def _read(self, value: object, key: str, dimension: Dimension | None) -> float | Unknown:
        names = self.ranges.table.values
        if isinstance(value, str) and value.strip() in names:
            return self.ranges.unknown(value.strip(), dimension)
        if isinstance(value, str) and value.strip()[:1].isalpha():
            remedy = formats.suggestion(value, names)
            raise self.error(f"{formats.brief(value)} is not among the [unknowns]. {remedy}", key)
        with self.blame(key):
            return self._number(value, key) if dimension is None else dimension.parse(value)


class _OpenMaterials(Materials):
    """Those of a scenario, and also a constant index and a mixture."""

    def read(self, section: Section, key: str, *, label: str = "") -> Any:
        value = section.value(key)
        if isinstance(value, dict) and ("n" in value or "kappa" in value):
            table = section.section(key).allow("n", "kappa")
            with table.blame():
                return ConstantIndex(table.number("n"), **table.options(kappa=table.number))
        if isinstance(value, dict) and any(each in value for each in _MIXTURE_KEYS):
            table = section.section(key).allow(*_MIXTURE_KEYS)
            parts = (self.known(table, "host"), self.known(table, "guest"))
            with table.blame():
                return Mixture(*parts, **table.options(rule=table.text)).at(
                    table.number("fraction")
                )
        return super().read(section, key, label=label)

    def known(self, section: Section, key: str) -> Any:
        """A material for a place that takes no unknowns and no constant loss."""
        material = self.read(section, key)
        if not isinstance(material, ConstantIndex):
            return material
        if isinstance(material.n, Unknown) or material.kappa != 0:
            raise section.error(
                "Here n must be a number, with no kappa. For loss, give poles.", key
            )
        with section.blame(key):
            return Debye(material.n**2, name=f"n = {material.n:g}")


def _setup(table: Section, materials: _OpenMaterials) -> dict[str, Any]:
    def known(key: str) -> object:
        return materials.known(table, key)

    def window(key: str) -> Layer:
        inner = table.section(key).allow("material", "thickness")
        with inner.blame():
            return Layer(materials.known(inner, "material"), inner.quantity("thickness", LENGTH))

    readers: dict[str, Any] = {
        "mode": lambda key: table.text(key).strip().lower(),
        "window": window,
        "prism": known,
        "reference_material": lambda key: "mirror" if table.value(key) == "mirror" else known(key),
        "angle": lambda key: checks.angle(table.quantity(key, ANGLE)),
        "polarization": lambda key: checks.polarization(table.text(key)),
        "band": lambda key: checks.band(key, table.pair(key, FREQUENCY)),
        "gain_drift": table.number,
        "delay_drift": TIME,
    }
    with table.blame():
        options = table.allow(*readers).options(**readers)
        Setup(**options)
    return options


def _decision(table: Section, top: _OpenSection) -> dict[str, Any]:
    def threshold(key: str) -> float:
        dimension = top.ranges.dimension(table.text("by") if "by" in table else "water")
        return table.number(key) if dimension is None else table.quantity(key, dimension)

    readers: dict[str, Any] = {
        "margin": LENGTH,
        "tumour": threshold,
        "fibroglandular": threshold,
        "by": table.text,
        "depth": table.text,
        "max_misfit": table.number,
    }
    return table.allow(*readers).options(**readers)
