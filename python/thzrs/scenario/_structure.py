"""The [stack], [scene] and [phantom] tables of a scenario."""

from dataclasses import replace
from typing import Any

from thzrs.fdtd import Scene, breast_phantom
from thzrs.io import LENGTH, Section
from thzrs.scenario._materials import Materials
from thzrs.scenario._shapes import is_none, read_shape
from thzrs.stack import Layer, Stack


def read_structure(top: Section, materials: Materials) -> Stack | Scene:
    """What the top table describes: layers alone, or a scene."""
    table = top.section("scene", optional=True).allow("x", "y", "z", "periodic", "inclusions")
    if top.one_of("stack", "phantom") == "phantom":
        base = _phantom(top.section("phantom"), table, materials)
    else:
        stack = _stack(top.section("stack"), materials)
        if "scene" not in top:
            return stack
        with table.blame():
            x, y = table.pair("x", LENGTH), table.pair("y", LENGTH)
            base = Scene(stack, x=x, y=y, **_spans(table, "z"))
    with table.blame():
        base = replace(base, **table.options(periodic=table.text))
    shapes = [read_shape(shape, materials, base) for shape in table.sections("inclusions")]
    with table.blame():
        return replace(base, inclusions=(*base.inclusions, *shapes))


def _spans(table: Section, *axes: str) -> dict[str, Any]:
    return table.options(**dict.fromkeys(axes, lambda key: table.pair(key, LENGTH)))


def _stack(table: Section, materials: Materials) -> Stack:
    table.allow("ambient", "layers", "backing")

    def material(key: str) -> object:
        return materials.read(table, key)

    layers = [_layer(layer, materials) for layer in table.sections("layers")]
    with table.blame():
        return Stack(layers, **table.options(ambient=material, backing=material))


def _layer(table: Section, materials: Materials) -> Layer:
    table.allow("material", "thickness")
    with table.blame():
        return Layer(materials.read(table, "material"), table.quantity("thickness", LENGTH))


def _phantom(table: Section, scene: Section, materials: Materials) -> Scene:
    table.allow("depth", "size", "skin", "fat", "roughness", "seed", "window", "materials")
    tissues = table.section("materials", optional=True)
    options = table.options(
        depth=lambda key: None if is_none(table, key) else table.quantity(key, LENGTH),
        size=lambda key: table.point(key, LENGTH),
        skin=LENGTH,
        fat=LENGTH,
        roughness=LENGTH,
        seed=table.whole,
        window=lambda key: _layer(table.section(key), materials),
        materials=lambda _: {name: materials.read(tissues, name) for name in tissues.values},
    )
    with table.blame():
        phantom = breast_phantom(**options, **_spans(scene, "x", "z"))
    with scene.blame():
        return replace(phantom, **_spans(scene, "y"))
