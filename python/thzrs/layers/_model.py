"""Layers in which any number may be unknown."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

from thzrs import _native as native
from thzrs import materials
from thzrs.base import assign, checks, formats
from thzrs.errors import InputError
from thzrs.layers._materials import (
    LayerMaterial,
    Value,
    as_layer_material,
    native_material,
    native_value,
    units_in,
)
from thzrs.materials import Unknown, unknowns_in
from thzrs.stack import Layer, Measured

MAX_LAYERS = 100
MAX_UNKNOWNS = 24
# No pulse comes back from further than this within a record.
_MAX_THICKNESS = 0.1
_AIR = materials.get("air")


@dataclass(frozen=True, init=False)
class LayerModel:
    """Flat layers with `Unknown` numbers, for `fit_layers` or `imaging.invert` to find.

    A material is any that a `Stack` takes, a `ConstantIndex`, or what `materials.Mixture.at` gives.

    Parameters
    ----------
    layers
        A (material, thickness) pair or a `Layer` for each, in the order in which the pulse meets
        them. Thicknesses are in metres. A window is no part of the model.
    backing
        The half-space behind them: air by default.

    Examples
    --------
    Fat of unknown thickness, over tissue of unknown water content:

    >>> import thzrs as tz
    >>> from thzrs.units import mm
    >>> tissue = tz.materials.Mixture(tz.Debye(2.5), tz.materials.water(), rule="looyenga")
    >>> model = tz.LayerModel(
    ...     [(tz.materials.get("fat"), tz.Unknown("margin", 0, 2 * mm))],
    ...     backing=tissue.at(tz.Unknown("water", 0, 1)),
    ... )
    >>> [unknown.name for unknown in model.unknowns]
    ['margin', 'water']
    """

    layers: tuple[tuple[LayerMaterial, float | Unknown], ...]
    backing: LayerMaterial

    def __init__(
        self,
        layers: Iterable[tuple[LayerMaterial, float | Unknown] | Layer],
        backing: LayerMaterial = _AIR,
    ) -> None:
        if not isinstance(layers, Iterable) or isinstance(layers, str):
            raise InputError(
                f"layers must be a list of (material, thickness), not {formats.brief(layers)}. "
                "For a half-space, write LayerModel([], backing=material)."
            )
        given = list(itertools.islice(layers, MAX_LAYERS + 1))
        assign(
            self,
            layers=tuple(_layer(f"layers[{k}]", layer) for k, layer in enumerate(given)),
            backing=as_layer_material("backing", backing),
        )
        names = [unknown.name for unknown in self.unknowns]
        if len(given) > MAX_LAYERS or len(names) > MAX_UNKNOWNS:
            raise InputError(
                f"A model holds at most {MAX_LAYERS} layers and {MAX_UNKNOWNS} unknowns. Use fewer."
            )
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(
                f"Two unknowns are named {formats.brief(twice[0])}, with different bounds. Rename "
                "one, or use the same Unknown in both places."
            )

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        """Each `Unknown` of the model, from the first layer to the backing."""
        return tuple(dict.fromkeys(unknowns_in((self.layers, self.backing))))

    @property
    def _units(self) -> dict[str, str]:
        units = dict(units_in((*(material for material, _ in self.layers), self.backing)))
        return {unknown.name: units.get(unknown.name, "m") for unknown in self.unknowns}

    @property
    def _depth(self) -> Unknown | None:
        """The thickness of the last layer, if it is unknown."""
        return next(unknowns_in(self.layers[-1][1]), None) if self.layers else None

    def _warn_outside_spectra(self, low: float, high: float) -> None:
        """Warn if a fit's band passes that of a measured material, which no model extends."""
        for material in (*(material for material, _ in self.layers), self.backing):
            if isinstance(material, Measured):
                material._warn_outside(low, high)

    @property
    def _native(self) -> tuple[list[tuple[native.Material, Value]], native.Material]:
        layers = [(native_material(material), native_value(d)) for material, d in self.layers]
        return layers, native_material(self.backing)


def as_model(value: object) -> LayerModel:
    remedy = "Write LayerModel([(material, Unknown('d', low, high))], backing=material)."
    return checks.instance("model", value, LayerModel, remedy)


def _layer(name: str, layer: object) -> tuple[LayerMaterial, float | Unknown]:
    if isinstance(layer, Layer):
        layer = layer.material, layer.thickness
    if not isinstance(layer, tuple | list) or len(layer) != 2:
        raise InputError(
            f"{name} must be a pair (material, thickness), not {formats.brief(layer)}. Write "
            "LayerModel([(material, thickness)]), with the pairs in a list."
        )
    material, thickness = as_layer_material(f"The material of {name}", layer[0]), layer[1]
    ends = (thickness.low, thickness.high) if isinstance(thickness, Unknown) else (thickness,)
    most = max(checks.non_negative(f"The thickness of {name}", end) for end in ends)
    if most > _MAX_THICKNESS:
        raise InputError(
            f"The thickness of {name} reaches {most:g} m, above the limit of {_MAX_THICKNESS:g} m. "
            f"Lengths are in metres: did you mean {most:g}*{'um' if most > 20 else 'mm'}?"
        )
    return material, thickness if isinstance(thickness, Unknown) else most
