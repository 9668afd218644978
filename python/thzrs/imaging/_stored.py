"""`Maps` as a tree for `save`, and back. docs/reference/detection.md describes the file."""

from typing import Any

import numpy as np

from thzrs.archive import describe_part, rebuild_part, stores
from thzrs.fdtd import Quantity, Tree, branch, entries, listing, numbers, plain
from thzrs.imaging._maps import DRIFT_UNITS, CodedWords, Maps

_AXES = ("x", "y")
_PARTS = ("model", "setup", "reference")


def _describe(maps: Maps) -> Tree:
    def grid(values: Any, unit: str = "") -> Quantity:
        return Quantity(values, unit or "1", _AXES)

    unknowns: dict[str, dict[str, object]] = {}
    for place, (name, unit) in enumerate(maps.units.items()):
        parts = {"value": maps.values, "error": maps.errors, "at_least": maps.at_least}
        unknowns[name] = {part: grid(of[name], unit) for part, of in parts.items() if name in of}
        unknowns[name]["place"] = place
    words = {"status": maps._status, "cause": maps._cause}
    return {
        "kind": "maps",
        "name": maps.name,
        "notes": listing(maps.notes),
        "unknowns": unknowns,
        "drift": {name: grid(values, DRIFT_UNITS[name]) for name, values in maps.drift.items()},
        "misfit": grid(maps.misfit),
        **{k: {"words": listing(v.words), "codes": grid(v.codes)} for k, v in words.items()},
        **{k: Quantity(v, "m", (k,)) for k in _AXES if (v := getattr(maps, k)) is not None},
        **{name: describe_part(getattr(maps, name)) for name in _PARTS},
    }


def _rebuild(tree: Tree) -> Maps:
    def texts(name: str, node: object) -> tuple[str, ...]:
        return tuple(plain(name, each, str) for each in entries(name, node))

    def words(name: str) -> CodedWords:
        group = branch(name, tree.get(name))
        return CodedWords(texts(name, group.get("words")), numbers(name, group.get("codes"), "1"))

    listed = {k: branch(k, v) for k, v in branch("unknowns", tree.get("unknowns")).items()}
    found: dict[str, Any] = {"values": {}, "errors": {}, "at_least": {}, "units": {}}
    for name in sorted(listed, key=lambda name: plain("place", listed[name].get("place"), int)):
        values, unit, _ = plain(name, listed[name].get("value"), Quantity)
        found["values"][name], found["units"][name] = values, "" if unit == "1" else unit
        found["errors"][name] = numbers(f"{name}/error", listed[name].get("error"), unit)
        if (bound := listed[name].get("at_least")) is not None:
            found["at_least"][name] = numbers(f"{name}/at_least", bound, unit)
    drift = branch("drift", tree.get("drift"))
    found["drift"] = {
        name: numbers(name, node, unit or "1")
        for name, unit in DRIFT_UNITS.items()
        if (node := drift.get(name)) is not None
    }
    found |= {k: numbers(k, node, "m") for k in _AXES if (node := tree.get(k)) is not None}
    found |= {name: rebuild_part(name, tree.get(name)) for name in _PARTS}
    plain("setup", found["setup"], dict)
    return Maps(
        **found,
        status=words("status"),
        cause=words("cause"),
        misfit=np.asarray(numbers("misfit", tree.get("misfit"), "1")),
        name=plain("name", tree.get("name"), str),
        notes=texts("notes", tree.get("notes")),
    )


stores(Maps, "maps", _describe, _rebuild)
