"""The [[scene.inclusions]] tables of a scenario."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs.base import Reals, formats
from thzrs.fdtd import (
    Box,
    Circle,
    Cylinder,
    Ellipse,
    Ellipsoid,
    HeightMap,
    Inclusion,
    LabelImage,
    LabelVolume,
    Polygon,
    Rectangle,
    Scene,
    Sphere,
    Surface,
)
from thzrs.io import ANGLE, LENGTH, TRANSPARENT, Section, read_labels, read_matrix
from thzrs.materials import Medium
from thzrs.scenario._materials import Materials

_NUMBER, _COLOUR = re.compile(r"[+-]?[0-9]{1,18}"), re.compile(r"#[0-9a-fA-F]{6}")
_ROUGH_KEYS = ("x", "rms", "correlation", "depth", "bottom", "seed")
_Reader = Callable[[Section, Materials, Scene], Inclusion]


def read_shape(table: Section, materials: Materials, scene: Scene) -> Inclusion:
    with table.blame():
        reader = table.kind(_SHAPES | _SOLIDS)
        if scene.z is None and reader in _SOLIDS.values():
            raise table.error(
                'This is a 3-D shape, and [scene] has no z. Add one, as in z = ["-1 mm", "1 mm"].'
            )
        return reader(table, materials, scene)


def is_none(table: Section, key: str) -> bool:
    value = table.value(key)
    return isinstance(value, str) and value.strip().lower() == "none"


def _material(table: Section, materials: Materials, *keys: str) -> Medium:
    """The material of a shape whose other keys are `keys`."""
    return materials.read(table.allow("kind", "material", *keys), "material")


def _circle(table: Section, materials: Materials, scene: Scene) -> Circle:
    material = _material(table, materials, "center", "radius")
    return Circle(material, table.pair("center", LENGTH), table.quantity("radius", LENGTH))


def _ellipse(table: Section, materials: Materials, scene: Scene) -> Ellipse:
    material = _material(table, materials, "center", "radii", "angle")
    center, radii = table.pair("center", LENGTH), table.pair("radii", LENGTH)
    return Ellipse(material, center, radii, **table.options(angle=ANGLE))


def _rectangle(table: Section, materials: Materials, scene: Scene) -> Rectangle:
    material = _material(table, materials, "x", "y")
    return Rectangle(material, table.pair("x", LENGTH), table.pair("y", LENGTH))


def _polygon(table: Section, materials: Materials, scene: Scene) -> Polygon:
    return Polygon(_material(table, materials, "vertices"), table.pairs("vertices", LENGTH))


def _surface(table: Section, materials: Materials, scene: Scene) -> Surface:
    material = _material(table, materials, "x", "y", "bottom")
    x, y = table.quantities("x", LENGTH), table.quantities("y", LENGTH)
    return Surface(material, x, y, **table.options(bottom=LENGTH))


def _roughness(table: Section, scene: Scene, *axes: str) -> dict[str, Any]:
    spans = {k: table.pair(k, LENGTH) if k in table else getattr(scene, k) for k in axes}
    sizes = {key: table.quantity(key, LENGTH) for key in ("rms", "correlation")}
    options = table.options(depth=LENGTH, bottom=LENGTH, seed=table.whole)
    return spans | sizes | options | {"periodic": scene.periodic is not None}


def _rough_surface(table: Section, materials: Materials, scene: Scene) -> Surface:
    return Surface.rough(_material(table, materials, *_ROUGH_KEYS), **_roughness(table, scene, "x"))


def _sphere(table: Section, materials: Materials, scene: Scene) -> Sphere:
    material = _material(table, materials, "center", "radius")
    return Sphere(material, table.triple("center", LENGTH), table.quantity("radius", LENGTH))


def _ellipsoid(table: Section, materials: Materials, scene: Scene) -> Ellipsoid:
    material = _material(table, materials, "center", "radii", "angle", "azimuth", "roll")
    center, radii = table.triple("center", LENGTH), table.triple("radii", LENGTH)
    return Ellipsoid(
        material, center, radii, **table.options(angle=ANGLE, azimuth=ANGLE, roll=ANGLE)
    )


def _box(table: Section, materials: Materials, scene: Scene) -> Box:
    return Box(_material(table, materials, *"xyz"), *(table.pair(axis, LENGTH) for axis in "xyz"))


def _cylinder(table: Section, materials: Materials, scene: Scene) -> Cylinder:
    material = _material(table, materials, "center", "radius", "length", "axis")
    radius, length = table.quantity("radius", LENGTH), table.quantity("length", LENGTH)
    axis = table.options(axis=table.direction)
    return Cylinder(material, table.triple("center", LENGTH), radius, length, **axis)


def _height_map(table: Section, materials: Materials, scene: Scene) -> HeightMap:
    source = ("file", "unit") if table.one_of("y", "file") == "file" else ("y",)
    material = _material(table, materials, "x", "z", "bottom", *source)
    x, z = table.quantities("x", LENGTH), table.quantities("z", LENGTH)
    return HeightMap(material, x, _depths(table), z, **table.options(bottom=LENGTH))


def _depths(table: Section) -> Reals:
    if "y" in table:
        named = {f"y[{k}]": row for k, row in enumerate(table.items("y"), 1)}
        listed = Section(named, table.file, table.place)
        rows = [listed.quantities(name, LENGTH) for name in named]
        if len({len(row) for row in rows}) > 1:
            raise table.error("The rows differ in length. Give each a depth for every x.", "y")
        return np.array(rows)
    unit = LENGTH.unit(table.text("unit"))
    if unit is None:
        raise table.error(f"Give one of {', '.join(LENGTH.factors)}.", "unit")
    with table.blame("file"):
        return read_matrix(table.path("file")) * LENGTH.factors[unit]


def _rough_height_map(table: Section, materials: Materials, scene: Scene) -> HeightMap:
    material = _material(table, materials, "z", *_ROUGH_KEYS)
    return HeightMap.rough(material, **_roughness(table, scene, "x", "z"))


def _label_image(table: Section, materials: Materials, scene: Scene) -> LabelImage:
    table.allow("kind", "file", "materials", "x", "y")
    x, y = table.pair("x", LENGTH), table.pair("y", LENGTH)
    return LabelImage(*_labels(table, materials, table.path("file")), x, y)


def _label_volume(table: Section, materials: Materials, scene: Scene) -> LabelVolume:
    table.allow("kind", "file", "files", "folder", "axes", "materials", *"xyz")
    x, y, z = (table.pair(axis, LENGTH) for axis in "xyz")
    axes = table.text("axes").lower() if "axes" in table else "zyx"
    if sorted(axes) != ["x", "y", "z"]:
        raise table.error(
            "Name the axes of the pictures, of their rows and of their columns: "
            '"zyx", or "yzx" for pictures at one depth each.',
            "axes",
        )
    key = table.one_of("file", "files", "folder")
    source = {"file": table.path, "files": table.paths, "folder": table.folder}[key](key)
    labels, known = _labels(table, materials, source)
    if labels.ndim != 3:
        raise table.error('This is one picture. Give several, or use kind = "label_image".', key)
    return LabelVolume(labels.transpose([axes.index(axis) for axis in "zyx"]), known, x, y, z)


def _labels(
    table: Section, materials: Materials, source: Any
) -> tuple[NDArray[np.integer], dict[int, Medium | None]]:
    listed = table.section("materials")
    colors = any(_COLOUR.fullmatch(key) for key in listed.values)
    known: dict[int, Medium | None] = {}
    for key in listed.values:
        if not (_COLOUR if colors else _NUMBER).fullmatch(key):
            raise listed.error(
                f"{formats.brief(key)} is no label. Name all labels by number, as in "
                '1 = "fat", or all by colour, as in "#ff0000" = "tumour".'
            )
        label = int(key[1:], 16) if colors else int(key)
        if label in known:
            raise listed.error("This label was given before. Keep one of the two.", key)
        known[label] = None if is_none(listed, key) else materials.read(listed, key)
    labels = read_labels(source, colors=colors)
    if labels.min() == TRANSPARENT:
        known.setdefault(TRANSPARENT, None)
    missing = [label for label in np.unique(labels).tolist() if label not in known]
    if missing and (colors or missing[-1] > 0xFFFF):
        names = [f"#{label:06x}" for label in missing[:5]]
        raise listed.error(
            f"The picture has {len(missing)} colour(s) with no material, such as "
            f'{", ".join(names)}. Give each a material or "none", as in "{names[0]}" = "fat". '
            "If its edges were smoothed, segment it again."
        )
    return labels, known


_SHAPES: dict[str, _Reader] = {
    "circle": _circle,
    "ellipse": _ellipse,
    "rectangle": _rectangle,
    "polygon": _polygon,
    "surface": _surface,
    "rough_surface": _rough_surface,
    "label_image": _label_image,
}
_SOLIDS: dict[str, _Reader] = {
    "sphere": _sphere,
    "ellipsoid": _ellipsoid,
    "box": _box,
    "cylinder": _cylinder,
    "height_map": _height_map,
    "rough_height_map": _rough_height_map,
    "label_volume": _label_volume,
}
