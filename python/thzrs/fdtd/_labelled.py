"""A result's arrays with their axes and units, for files and for xarray."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from thzrs._native import __version__
from thzrs.fdtd._data import (
    CrossSectionData,
    DiffractionData,
    FieldMapData,
    FluxData,
    ProbeData,
    SnapshotData,
)
from thzrs.fdtd._tree import Quantity

if TYPE_CHECKING:
    import xarray

    from thzrs.fdtd._result import Result

TRACES = ("incident", "reflected", "transmitted")
# The names and units are part of the stored format.
FIELDS = dict.fromkeys(("Ex", "Ey", "Ez"), "V/m") | dict.fromkeys(("Hx", "Hy", "Hz"), "A/m")
UNITS = {
    **FIELDS,
    **dict.fromkeys(TRACES, "V/m"),
    "time": "s",
    "frequency": "Hz",
    "x": "m",
    "y": "m",
    "z": "m",
    "absorbed": "W/m^3",
    "power": "W/m",
    "scattering": "m",
    "absorption": "m",
    "angle": "rad",
    "azimuth": "rad",
    "far_field": "m^0.5",
    **dict.fromkeys(("order_x", "order_z", "reflectance", "transmittance"), "1"),
}
_UNITS_IN_3D = {"power": "W", "scattering": "m^2", "absorption": "m^2", "far_field": "m"}
# The last axis of a vector. It is x, y and z, and has no array of its own.
COMPONENT = "component"


class Layout(NamedTuple):
    """An array's unit, and the names of its axes."""

    unit: str
    axes: tuple[str, ...]


def layouts(kind: type, is_3d: bool) -> dict[str, Layout]:
    """The axes of a kind of recording, and then every array that it may hold."""
    nodes = ("z", "y", "x") if is_3d else ("y", "x")
    far = ("azimuth", "angle", COMPONENT) if is_3d else ("angle",)
    orders = ("order_z", "order_x") if is_3d else ("order_x",)
    spectrum = ("frequency",)
    arrays: dict[type, Mapping[str, tuple[str, ...]]] = {
        ProbeData: dict.fromkeys(FIELDS, ("time",)),
        SnapshotData: dict.fromkeys(FIELDS, ("time", *nodes)),
        FieldMapData: dict.fromkeys((*FIELDS, "absorbed"), (*spectrum, *nodes)),
        FluxData: {"power": spectrum},
        DiffractionData: dict.fromkeys(("reflectance", "transmittance"), (*spectrum, *orders)),
        CrossSectionData: {
            "scattering": spectrum,
            "absorption": spectrum,
            "far_field": (*spectrum, *far),
        },
    }
    own = {axis: (axis,) for axes in arrays[kind].values() for axis in axes if axis != COMPONENT}
    units = UNITS | _UNITS_IN_3D if is_3d else UNITS
    return {name: Layout(units[name], axes) for name, axes in {**own, **arrays[kind]}.items()}


def labelled_traces(result: "Result") -> dict[str, Quantity]:
    """The traces that a result has, and their time axis."""
    found = {}
    for name in TRACES:
        if (trace := getattr(result, name)) is not None:
            found["time"] = Quantity(trace.time, UNITS["time"], ("time",))
            found[name] = Quantity(trace.field, UNITS[name], ("time",))
    return found


def labelled_data(result: "Result", monitor: str) -> dict[str, Quantity]:
    """What a monitor recorded, and its axes."""
    data = result[monitor]
    known, fields = layouts(type(data), result.simulation._is_3d), getattr(data, "fields", {})
    arrays = {**fields, **{name: getattr(data, name) for name in known if name not in FIELDS}}
    return {name: Quantity(values, *known[name]) for name, values in arrays.items()}


def dataset(result: "Result", monitor: str | None) -> "xarray.Dataset":
    try:
        import xarray
    except ImportError as error:
        message = "to_xarray needs the xarray package. Install it with: pip install xarray"
        raise ImportError(message, name="xarray") from error

    if monitor is None:
        parts = {"": labelled_traces(result)} | {
            f"{k}_": labelled_data(result, k) for k in result.monitors
        }
    else:
        parts = {"": labelled_data(result, monitor)}
    variables = {
        prefix + name: ([prefix + axis for axis in axes], values.copy(), {"units": unit})
        for prefix, part in parts.items()
        for name, (values, unit, axes) in part.items()
    }
    vectors = {
        a: list("xyz") for axes, *_ in variables.values() for a in axes if a not in variables
    }
    facts = {name: getattr(result, name) for name in ("dx", "dt", "steps", "precision")}
    return xarray.Dataset(variables, vectors, attrs={**facts, "thzrs_version": __version__})
