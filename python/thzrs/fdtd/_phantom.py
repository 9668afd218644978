"""A ready scene of breast tissue."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thzrs import materials as presets
from thzrs.base import Pair, Triple, checks, coordinates, formats
from thzrs.errors import InputError
from thzrs.fdtd._height_map import HeightMap
from thzrs.fdtd._scene import Inclusion, Scene
from thzrs.fdtd._shapes import Ellipse, Surface
from thzrs.fdtd._solids import Ellipsoid
from thzrs.materials import Medium, as_material
from thzrs.stack import Layer, Stack
from thzrs.units import mm

# The preset for each tissue.
TISSUES = {"skin": "skin", "fat": "adipose", "gland": "normal", "tumour": "tumour"}
# The ambient above the structure, and the gland below its deepest feature.
_ABOVE, _BELOW = 0.1 * mm, 0.2 * mm
_CORRELATION = 0.5 * mm


def breast_phantom(
    *,
    depth: float | None = 0.3 * mm,
    size: Pair | Triple = (2 * mm, 0.6 * mm),
    skin: float = 0.1 * mm,
    fat: float = 1.2 * mm,
    roughness: float = 0.0,
    seed: int = 0,
    window: Layer | None = None,
    x: Pair = (-5 * mm, 5 * mm),
    z: Pair | None = None,
    materials: Mapping[str, Medium] | None = None,
) -> Scene:
    """Skin on fat on fibroglandular tissue, with an elliptical tumour centred on x = 0.

    The default tissues are illustrative: see each preset's `note`.

    Parameters
    ----------
    depth
        The margin (m), from the surface of the tissue to the top of the tumour. `None` leaves
        the tumour out.
    size
        The tumour's width and height (m). With `z` a third value is its breadth along z, which is
        otherwise its width.
    skin, fat
        Thicknesses (m). ``skin=0`` is an excised specimen. The default is about an epidermis, since
        whole skin is opaque.
    roughness, seed
        The r.m.s. height (m) of the boundary between fat and gland, and which random one it is.
    window
        A plate that lies on the tissue. The tissue then begins at y = its thickness.
    x
        The scene's range (m) along the surface.
    z
        Its range along z, for a scene in three dimensions with the tumour centred on z = 0.
    materials
        Replacements for any of "skin", "fat", "gland" and "tumour".
    """
    tissues = _tissues(materials)
    skin, fat, roughness = (
        _length(name, value)
        for name, value in {"skin": skin, "fat": fat, "roughness": roughness}.items()
    )
    radii = _radii(size, z)
    layers = []
    if window is not None:
        remedy = "Write window=Layer(material, thickness)."
        layers.append(checks.instance("window", window, Layer, remedy))
    surface = layers[0].thickness if layers else 0.0
    fat_top = surface + skin
    deepest = fat_top + fat

    inclusions: list[Inclusion] = []
    if roughness:
        shape: dict[str, Any] = {"rms": roughness, "correlation": _CORRELATION, "depth": deepest}
        gland = (
            Surface.rough(tissues["gland"], x, seed=seed, **shape)
            if z is None
            else HeightMap.rough(tissues["gland"], x, z, seed=seed, **shape)
        )
        if np.min(gland.y) < fat_top:
            raise InputError(
                f"With roughness = {formats.length(roughness)} the gland breaks through the "
                f"{formats.length(fat)} of fat. Lower the roughness, or thicken the fat."
            )
        inclusions.append(gland)
        deepest = float(np.max(gland.y))
        fat = deepest - fat_top
    layers += [Layer(tissues["skin"], skin), Layer(tissues["fat"], fat)]
    if depth is not None:
        top = surface + _length("depth", depth)
        middle = top + radii[1]
        inclusions.append(
            Ellipse(tissues["tumour"], (0.0, middle), radii[:2])
            if z is None
            else Ellipsoid(tissues["tumour"], (0.0, middle, 0.0), radii)
        )
        deepest = max(deepest, top + 2 * radii[1])
    stack = Stack([layer for layer in layers if layer.thickness], backing=tissues["gland"])
    return Scene(stack, x=x, y=(-_ABOVE, deepest + _BELOW), z=z, inclusions=inclusions)


def _radii(size: object, z: Pair | None) -> Triple:
    if isinstance(size, np.ndarray):
        size = size.tolist()
    if not isinstance(size, tuple | list) or len(size) != 3:
        width, height = checks.pair("size", size)
        size = (width, height, width)
    elif z is None:
        raise InputError("A size with three values needs a scene in three dimensions. Give z too.")
    a, b, c = (coordinates.size("size", side) / 2 for side in size)
    return a, b, c


def _length(name: str, value: object) -> float:
    length = checks.non_negative(name, value)
    coordinates.within_reach(name, length)
    return length


def _tissues(given: object) -> dict[str, Medium]:
    tissues: dict[str, Medium] = {tissue: presets.get(name) for tissue, name in TISSUES.items()}
    if not isinstance(given, Mapping | None):
        raise InputError(
            "materials must map tissues to materials, as in {'tumour': fit.model}, not "
            f"{formats.brief(given)}."
        )
    for name, material in (given or {}).items():
        tissue = "tumour" if name == "tumor" else name
        if tissue not in tissues:
            remedy = formats.suggestion(str(name), TISSUES)
            raise InputError(f"The phantom has no tissue named {formats.brief(name)}. {remedy}")
        tissues[tissue] = as_material(f"materials[{name!r}]", material)
    return tissues
