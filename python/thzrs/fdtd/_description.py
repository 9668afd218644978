"""The one description of a simulation, which files, checkpoints and a sweep's store share.

Every name and unit in `KINDS` is part of the stored formats, and can never change. A field that
is None is left out, so adding one that defaults to None keeps older files and fingerprints valid.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from thzrs.fdtd._height_map import HeightMap
from thzrs.fdtd._image import LabelImage, LabelVolume
from thzrs.fdtd._monitors import (
    AbsorbedPower,
    CrossSections,
    DiffractionOrders,
    FieldMap,
    Flux,
    Probe,
    Snapshots,
)
from thzrs.fdtd._receiver import Receiver
from thzrs.fdtd._scene import Scene
from thzrs.fdtd._shapes import Circle, Ellipse, Polygon, Rectangle, Surface
from thzrs.fdtd._solids import Box, Cylinder, Ellipsoid, Sphere
from thzrs.fdtd._sources import Dipole, GaussianBeam, LineSource, PlaneWave
from thzrs.fdtd._tree import Quantity, Tree, listing
from thzrs.materials import ColeColePole, Debye, DebyePole, DrudePole, LorentzPole, Medium, simplest
from thzrs.signals import GaussianPulse, Spectrum, Trace
from thzrs.stack import Layer, Measured, Stack


@dataclass(frozen=True)
class Numbers:
    unit: str
    whole: bool = False


@dataclass(frozen=True)
class One:
    kinds: tuple[str, ...]


@dataclass(frozen=True)
class Several:
    item: "Field"


@dataclass(frozen=True)
class ByName:
    """A mapping whose order matters."""

    item: One


@dataclass(frozen=True)
class ByLabel:
    item: One


# None stands for text, a whole number or a flag, which is stored as it is.
Field = Numbers | One | Several | ByName | ByLabel | None

_M, _S, _HZ, _RAD, _PURE = map(Numbers, ("m", "s", "Hz", "rad", "1"))
_MATERIAL, _PULSE = One(("debye", "medium", "measured")), One(("gaussian_pulse", "trace"))
_SHAPES = ("circle", "ellipse", "rectangle", "polygon", "surface", "label_image")
_SOLIDS = ("sphere", "ellipsoid", "box", "cylinder", "height_map", "label_volume")
_INCLUSION = One(_SHAPES + _SOLIDS)
_LABELS, _BY_LABEL = Numbers("1", whole=True), ByLabel(One(("debye", "medium", "nothing")))
_MONITORS = (
    "probe",
    "snapshots",
    "field_map",
    "flux",
    "absorbed_power",
    "cross_sections",
    "diffraction_orders",
)


def _kind(cls: type | None, /, **fields: Field) -> tuple[type | None, dict[str, Field]]:
    return cls, fields


# Each field has the name of a public attribute, and of the constructor's argument.
KINDS = {
    "nothing": _kind(type(None)),
    "debye": _kind(
        Debye,
        eps_inf=_PURE,
        delta_eps=_PURE,
        tau=_S,
        sigma=Numbers("S/m"),
        name=None,
        source=None,
        note=None,
        band=_HZ,
    ),
    "medium": _kind(
        Medium,
        eps_inf=_PURE,
        poles=Several(One(("debye_pole", "lorentz_pole", "drude_pole", "cole_cole_pole"))),
        sigma=Numbers("S/m"),
        name=None,
        source=None,
        note=None,
        band=_HZ,
    ),
    "debye_pole": _kind(DebyePole, delta_eps=_PURE, tau=_S),
    "lorentz_pole": _kind(LorentzPole, delta_eps=_PURE, frequency=_HZ, width=_HZ),
    "drude_pole": _kind(DrudePole, plasma_frequency=_HZ, tau=_S),
    "cole_cole_pole": _kind(ColeColePole, delta_eps=_PURE, tau=_S, alpha=_PURE, beta=_PURE),
    "measured": _kind(Measured, spectrum=One(("spectrum",))),
    "layer": _kind(Layer, material=_MATERIAL, thickness=_M),
    "stack": _kind(Stack, layers=Several(One(("layer",))), ambient=_MATERIAL, backing=_MATERIAL),
    "gaussian_pulse": _kind(GaussianPulse, center=_HZ, width=_S),
    "trace": _kind(Trace, time=_S, field=Numbers("a.u.")),
    "spectrum": _kind(
        Spectrum, frequency=_HZ, n=_PURE, kappa=_PURE, n_error=_PURE, kappa_error=_PURE, notes=None
    ),
    "circle": _kind(Circle, material=_MATERIAL, center=_M, radius=_M),
    "ellipse": _kind(Ellipse, material=_MATERIAL, center=_M, radii=_M, angle=_RAD),
    "rectangle": _kind(Rectangle, material=_MATERIAL, x=_M, y=_M),
    "polygon": _kind(Polygon, material=_MATERIAL, vertices=_M),
    "surface": _kind(Surface, material=_MATERIAL, x=_M, y=_M, bottom=_M),
    "label_image": _kind(LabelImage, labels=_LABELS, materials=_BY_LABEL, x=_M, y=_M),
    "sphere": _kind(Sphere, material=_MATERIAL, center=_M, radius=_M),
    "ellipsoid": _kind(
        Ellipsoid, material=_MATERIAL, center=_M, radii=_M, angle=_RAD, azimuth=_RAD, roll=_RAD
    ),
    "box": _kind(Box, material=_MATERIAL, x=_M, y=_M, z=_M),
    "cylinder": _kind(Cylinder, material=_MATERIAL, center=_M, radius=_M, length=_M, axis=_PURE),
    "height_map": _kind(HeightMap, material=_MATERIAL, x=_M, y=_M, z=_M, bottom=_M),
    "label_volume": _kind(LabelVolume, labels=_LABELS, materials=_BY_LABEL, x=_M, y=_M, z=_M),
    "scene": _kind(
        Scene,
        stack=One(("stack",)),
        x=_M,
        y=_M,
        z=_M,
        inclusions=Several(_INCLUSION),
        periodic=None,
    ),
    "plane_wave": _kind(PlaneWave, pulse=_PULSE, angle=_RAD, polarization=None),
    "gaussian_beam": _kind(
        GaussianBeam,
        pulse=_PULSE,
        waist=_M,
        numerical_aperture=_PURE,
        focus=_M,
        angle=_RAD,
        polarization=None,
        aim=_M,
        receiver=One(("receiver",)),
    ),
    "receiver": _kind(
        Receiver,
        mode=None,
        aim=_M,
        focus=_M,
        angle=_RAD,
        waist=_M,
        numerical_aperture=_PURE,
        polarization=None,
    ),
    "line_source": _kind(LineSource, pulse=_PULSE, position=_M, polarization=None),
    "dipole": _kind(Dipole, pulse=_PULSE, position=_M, direction=_PURE),
    "probe": _kind(Probe, position=_M),
    "snapshots": _kind(Snapshots, times=_S, every=None, fields=Several(None), x=_M, y=_M, z=_M),
    "field_map": _kind(FieldMap, frequencies=_HZ, x=_M, y=_M, z=_M, every=None, scattered=None),
    "cross_sections": _kind(CrossSections, frequencies=_HZ, angles=_RAD, azimuths=_RAD),
    "diffraction_orders": _kind(DiffractionOrders, frequencies=_HZ),
    "flux": _kind(Flux, frequencies=_HZ, x=_M, y=_M, z=_M),
    "absorbed_power": _kind(AbsorbedPower, frequencies=_HZ, x=_M, y=_M, z=_M),
    # Its class is not named, since that module imports this one.
    "simulation": _kind(
        None,
        structure=One(("stack", "scene")),
        source=One(("plane_wave", "gaussian_beam", "line_source", "dipole")),
        dx=_M,
        dt=_S,
        duration=_S,
        monitors=ByName(One(_MONITORS)),
        pml_cells=None,
        decay=_PURE,
        graded=None,
    ),
}
_NAMES = {cls: name for name, (cls, _) in KINDS.items()}
# What a material says about itself changes no result.
_REMARKS = ("name", "source", "note", "band")


def kind_of(value: object) -> str | None:
    """The stored name of a value's class, if it has one."""
    return next((_NAMES[cls] for cls in type(value).__mro__ if cls in _NAMES), None)


def describe(value: object, kind: str) -> Tree:
    """The tree of a value. An object that occurs twice in it gives the same mapping twice."""
    seen: dict[int, Tree] = {}

    def one(value: object, kind: str | None = None) -> Tree:
        if id(value) not in seen:
            key, value = id(value), simplest(value) if isinstance(value, Medium) else value
            kind = kind_of(value) or kind
            assert kind is not None
            fields = ((name, how, getattr(value, name)) for name, how in KINDS[kind][1].items())
            packed = {name: pack(how, field) for name, how, field in fields if field is not None}
            seen[key] = {"kind": kind, **packed}
            return seen[key]
        return seen[id(value)]

    def pack(how: Field, value: Any) -> object:
        match how:
            case Numbers(unit, whole):
                return Quantity(np.asarray(value, None if whole else np.float64), unit)
            case One():
                return one(value)
            case Several(item):
                return listing([pack(item, each) for each in value])
            case ByName():
                return {name: {**one(value[name]), "place": k} for k, name in enumerate(value)}
            case ByLabel():
                return {str(label): one(each) for label, each in value.items()}
        return value

    return one(value, kind)


def fingerprint(simulation: object, precision: str) -> str:
    """64 hex digits that are the same, on any machine, for runs that give the same result."""
    seen: dict[int, str] = {}

    def digest(node: object) -> object:
        if isinstance(node, Quantity):
            values = node.values
            # Adding zero turns -0.0 into the 0.0 that it equals.
            values = values + 0.0 if values.dtype.kind == "f" else values
            data = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
            return [data.dtype.str, values.shape, hashlib.sha256(data.data).hexdigest()]
        if not isinstance(node, Mapping):
            return node
        if id(node) not in seen:
            skipped = _REMARKS if node.get("kind") in ("debye", "medium") else ()
            parts = {name: digest(each) for name, each in node.items() if name not in skipped}
            seen[id(node)] = hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
        return seen[id(node)]

    return str(digest({"simulation": describe(simulation, "simulation"), "precision": precision}))
