"""A `Result` as a tree, and back."""

from collections.abc import Container, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs.archive._inputs import rebuild
from thzrs.base import FrozenMap, checks
from thzrs.fdtd import (
    COMPONENT,
    FIELDS,
    TRACES,
    UNITS,
    AbsorbedPower,
    CrossSectionData,
    CrossSections,
    Current,
    Data,
    DiffractionData,
    DiffractionOrders,
    FieldMap,
    FieldMapData,
    Flux,
    FluxData,
    Layout,
    Monitor,
    Probe,
    ProbeData,
    Quantity,
    Result,
    SnapshotData,
    Snapshots,
    Tree,
    branch,
    describe,
    entries,
    is_single,
    labelled_data,
    labelled_traces,
    layouts,
    listing,
    malformed,
    numbers,
    plain,
)
from thzrs.signals import Trace

_RECORDS = {
    Probe: ProbeData,
    Snapshots: SnapshotData,
    FieldMap: FieldMapData,
    Flux: FluxData,
    AbsorbedPower: FluxData,
    CrossSections: CrossSectionData,
    DiffractionOrders: DiffractionData,
}


def describe_result(result: Result) -> Tree:
    left = result._energy_left
    return {
        "kind": "result",
        "simulation": describe(result.simulation, "simulation"),
        **labelled_traces(result),
        "monitors": {name: labelled_data(result, name) for name in result.monitors},
        "dx": Quantity(np.array(result.dx), "m"),
        "dt": Quantity(np.array(result.dt), "s"),
        "wall_time": Quantity(np.array(result.wall_time), "s"),
        "graded": result.graded,
        "steps": result.steps,
        "cells": result.cells,
        "precision": result.precision,
        "warnings": listing(result.warnings),
        **({} if left is None else {"energy_left": Quantity(np.array(left), "1")}),
    }


def rebuild_result(tree: Tree) -> Result:
    simulation = rebuild(branch("simulation", tree.get("simulation")), ("simulation",))
    traces = {}
    if not isinstance(simulation.source, Current):
        known = {name: Layout(UNITS[name], ("time",)) for name in ("time", *TRACES)}
        traces = _arrays(tree, known, optional=TRACES[2:])
    incident, reflected, transmitted = (
        Trace(traces["time"], traces[name]) if name in traces else None for name in TRACES
    )
    recorded = branch("monitors", tree.get("monitors"))
    monitors = {
        name: _data(monitor, branch(f"monitors/{name}", recorded.get(name)), simulation._is_3d)
        for name, monitor in simulation.monitors.items()
    }
    precision = plain("precision", tree.get("precision"), str)
    is_single(precision)
    warnings = entries("warnings", tree.get("warnings"))
    left = tree.get("energy_left")
    return Result(
        simulation=simulation,
        incident=incident,
        reflected=reflected,
        transmitted=transmitted,
        monitors=FrozenMap(monitors),
        dx=checks.positive("dx", numbers("dx", tree.get("dx"), "m")),
        dt=checks.positive("dt", numbers("dt", tree.get("dt"), "s")),
        wall_time=checks.finite("wall_time", numbers("wall_time", tree.get("wall_time"), "s")),
        graded=plain("graded", tree.get("graded"), bool),
        steps=plain("steps", tree.get("steps"), int),
        cells=plain("cells", tree.get("cells"), int),
        precision=precision,
        warnings=tuple(plain("A warning", message, str) for message in warnings),
        _energy_left=None
        if left is None
        else checks.finite("energy_left", numbers("energy_left", left, "1")),
    )


def _data(monitor: Monitor, tree: Tree, is_3d: bool) -> Data:
    kind = next(data for cls, data in _RECORDS.items() if isinstance(monitor, cls))
    parts: dict[str, Any] = _arrays(tree, layouts(kind, is_3d), optional=FIELDS)
    if kind not in (FluxData, CrossSectionData, DiffractionData):
        # The solver's order. Outside 3-D the field out of the plane comes first.
        present = [name for name in FIELDS if name in parts]
        present.sort(key=lambda name: not is_3d and name[1] != "z")
        if isinstance(monitor, Snapshots) and set(monitor.fields or ()) == set(present):
            present = list(monitor.fields or ())
        parts["fields"] = {name: parts.pop(name) for name in present}
    if isinstance(monitor, Probe):
        parts["position"] = monitor.position
    data: Data = kind(**parts)
    return data


def _arrays(
    tree: Tree, known: Mapping[str, Layout], *, optional: Container[str]
) -> dict[str, NDArray[Any]]:
    """The axes, which come first, and the arrays over them."""
    found: dict[str, NDArray[Any]] = {}
    for name, (unit, axes) in known.items():
        node = tree.get(name)
        if node is None and name in optional:
            continue
        values = found[name] = numbers(name, node, unit)
        shape = tuple(3 if axis == COMPONENT else found[axis].size for axis in axes)
        if values.shape != shape:
            raise malformed(name, f"has the shape {values.shape}, not {shape}")
    return found
