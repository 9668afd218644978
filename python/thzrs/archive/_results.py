"""A `Result` as a tree, and back."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thzrs.archive._inputs import rebuild
from thzrs.base import FrozenMap, checks
from thzrs.fdtd import (
    FIELDS,
    LAYOUTS,
    SPECTRA,
    TRACES,
    UNITS,
    CrossSectionData,
    CrossSections,
    Current,
    Data,
    FieldMap,
    FieldMapData,
    Flux,
    FluxData,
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
    CrossSections: CrossSectionData,
}


def describe_result(result: Result) -> Tree:
    left = result._energy_left
    return {
        "kind": "result",
        "simulation": describe(result.simulation, "simulation"),
        **labelled_traces(result),
        "monitors": {name: labelled_data(data) for name, data in result.monitors.items()},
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
        traces = _arrays(tree, ("time",), required=TRACES[:2], optional=TRACES[2:])
    incident, reflected, transmitted = (
        Trace(traces["time"], traces[name]) if name in traces else None for name in TRACES
    )
    recorded = branch("monitors", tree.get("monitors"))
    monitors = {
        name: _data(monitor, branch(f"monitors/{name}", recorded.get(name)))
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


def _data(monitor: Monitor, tree: Tree) -> Data:
    kind = next(data for cls, data in _RECORDS.items() if isinstance(monitor, cls))
    axes, others = LAYOUTS[kind]
    fields = () if kind in (FluxData, CrossSectionData) else tuple(FIELDS)
    parts: dict[str, Any] = _arrays(tree, axes, required=others, optional=fields)
    if fields:
        # The solver's order: the field out of the plane comes first.
        present = sorted(parts.keys() & FIELDS.keys(), key=lambda name: (name[1] != "z", name))
        if isinstance(monitor, Snapshots) and set(monitor.fields or ()) == set(present):
            present = list(monitor.fields or ())
        parts["fields"] = {name: parts.pop(name) for name in present}
    if isinstance(monitor, Probe):
        parts["position"] = monitor.position
    data: Data = kind(**parts)
    return data


def _arrays(
    tree: Tree,
    axes: tuple[str, ...],
    *,
    required: tuple[str, ...] = (),
    optional: tuple[str, ...] = (),
) -> dict[str, NDArray[Any]]:
    """The axes, and the named arrays over them."""
    found: dict[str, NDArray[Any]] = {}
    for name in axes + required + optional:
        node = tree.get(name)
        if node is None and name in optional:
            continue
        values = found[name] = numbers(name, node, UNITS[name])
        shape = (values.size,) if name in axes else tuple(found[axis].size for axis in axes)
        shape = shape[:1] if name in SPECTRA else shape
        if values.shape != shape:
            raise malformed(name, f"has the shape {values.shape}, not {shape}")
    return found
