"""Time-domain simulation: a `Stack` in one dimension, and a `Scene` in two."""

from thzrs.fdtd._data import (
    CrossSectionData,
    Data,
    DiffractionData,
    FieldMapData,
    FluxData,
    ProbeData,
    SnapshotData,
)
from thzrs.fdtd._description import (
    KINDS,
    ByLabel,
    ByName,
    Field,
    Numbers,
    One,
    Several,
    describe,
    fingerprint,
    kind_of,
)
from thzrs.fdtd._footprint import beam_radius, lowest_held
from thzrs.fdtd._height_map import HeightMap
from thzrs.fdtd._image import LabelImage, LabelVolume
from thzrs.fdtd._labelled import (
    COMPONENT,
    FIELDS,
    TRACES,
    UNITS,
    Layout,
    labelled_data,
    labelled_traces,
    layouts,
)
from thzrs.fdtd._monitors import (
    AbsorbedPower,
    CrossSections,
    DiffractionOrders,
    FieldMap,
    Flux,
    Monitor,
    Probe,
    Snapshots,
)
from thzrs.fdtd._phantom import breast_phantom
from thzrs.fdtd._ranks import is_shared, together
from thzrs.fdtd._receiver import Receiver
from thzrs.fdtd._result import Result
from thzrs.fdtd._running import TICK, is_single, shows_bar, thread_count
from thzrs.fdtd._scene import FlatShape, Inclusion, Scene
from thzrs.fdtd._shapes import Circle, Ellipse, Polygon, Rectangle, Surface
from thzrs.fdtd._simulation import Plan, Simulation
from thzrs.fdtd._solids import Box, Cylinder, Ellipsoid, Sphere
from thzrs.fdtd._sources import Current, Dipole, GaussianBeam, LineSource, PlaneWave, Source
from thzrs.fdtd._tree import Quantity, Tree, branch, entries, listing, malformed, numbers, plain
from thzrs.fdtd._versions import LATEST, format_version

__all__ = [
    "COMPONENT",
    "FIELDS",
    "KINDS",
    "LATEST",
    "TICK",
    "TRACES",
    "UNITS",
    "AbsorbedPower",
    "Box",
    "ByLabel",
    "ByName",
    "Circle",
    "CrossSectionData",
    "CrossSections",
    "Current",
    "Cylinder",
    "Data",
    "DiffractionData",
    "DiffractionOrders",
    "Dipole",
    "Ellipse",
    "Ellipsoid",
    "Field",
    "FieldMap",
    "FieldMapData",
    "FlatShape",
    "Flux",
    "FluxData",
    "GaussianBeam",
    "HeightMap",
    "Inclusion",
    "LabelImage",
    "LabelVolume",
    "Layout",
    "LineSource",
    "Monitor",
    "Numbers",
    "One",
    "Plan",
    "PlaneWave",
    "Polygon",
    "Probe",
    "ProbeData",
    "Quantity",
    "Receiver",
    "Rectangle",
    "Result",
    "Scene",
    "Several",
    "Simulation",
    "SnapshotData",
    "Snapshots",
    "Source",
    "Sphere",
    "Surface",
    "Tree",
    "beam_radius",
    "branch",
    "breast_phantom",
    "describe",
    "entries",
    "fingerprint",
    "format_version",
    "is_shared",
    "is_single",
    "kind_of",
    "labelled_data",
    "labelled_traces",
    "layouts",
    "listing",
    "lowest_held",
    "malformed",
    "numbers",
    "plain",
    "shows_bar",
    "thread_count",
    "together",
]
