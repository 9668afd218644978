"""The pictures of what a run's monitors recorded."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from thzrs import plot
from thzrs.base import Reals, formats
from thzrs.fdtd import (
    CrossSectionData,
    DiffractionData,
    Dipole,
    FieldMapData,
    Flux,
    FluxData,
    ProbeData,
    Result,
    SnapshotData,
)
from thzrs.plot import Slice, busiest, is_volume, literal, next_line
from thzrs.report._figures import VISIBLE, blank_figure
from thzrs.report._names import file_stems
from thzrs.units import THz, deg, mm

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_CURVES = 8
_MAX_MAPS = 4
_MAX_PLANES = 2


def monitor_figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """Each picture, with the name of its file."""

    def first(kind: type) -> dict[str, Any]:
        found = [pair for pair in result.monitors.items() if isinstance(pair[1], kind)]
        return dict(found[:_MAX_CURVES])

    if probes := first(ProbeData):
        yield "probes.png", _probes(probes)
    if powers := first(FluxData):
        yield "flux.png", _powers(result, powers)
    for name, stem in file_stems(result.monitors).items():
        if isinstance(data := result[name], FieldMapData):
            for suffix, cut in _cuts(data, data.absorbed if data.absorbed.any() else _size(data)):
                yield f"map-{stem}{suffix}.png", _map(result, name, cut)
        elif isinstance(data, SnapshotData) and data.time.size:
            for k, field in enumerate(data.fields):
                for suffix, cut in _cuts(data, data[field]):
                    figure = _frames(result, name, field, cut)
                    yield f"snapshots-{stem}{f'.{field}' if k else ''}{suffix}.png", figure
        elif isinstance(data, DiffractionData):
            yield f"orders-{stem}.png", _orders(data)
        elif isinstance(data, CrossSectionData):
            yield f"cross-sections-{stem}.png", _cross_sections(data)


def _size(data: FieldMapData) -> Reals:
    size: Reals = np.sum([np.abs(data[name]) for name in data.fields if name[0] == "E"], axis=0)
    return size


def _cuts(data: SnapshotData | FieldMapData, values: Reals) -> list[tuple[str, dict[str, Any]]]:
    """The planes that are drawn, each with the end of its file's name. A volume has three."""
    if not is_volume(data):
        return [("", {})]
    at = busiest(data, values)
    return [("", {"z": at["z"]}), (".xz", {"y": at["y"]}), (".zy", {"x": at["x"]})]


def _selection(values: Reals, most: int) -> NDArray[np.intp]:
    """The places of an even selection, from the lowest value to the highest."""
    ranks = np.linspace(0, values.size - 1, min(values.size, most)).round().astype(int)
    return np.argsort(values).take(ranks)


def _frames(result: Result, name: str, field: str, cut: dict[str, Any]) -> Figure:
    data = result[name]
    count, part = plot.snapshot_panel_count(data), Slice(data, data[field], **cut)
    figure = blank_figure(plot.snapshot_figure_size(part, count))
    axes = plot.snapshot_panels(figure, count)
    plot.snapshots(result, name, field=field, log=_is_opaque(data, field), ax=axes, **cut)
    return figure


def _is_opaque(data: SnapshotData, field: str) -> bool:
    """Whether a linear scale would leave three quarters of the structure blank."""
    rows = np.abs(data[field]).max(axis=-1).reshape(-1, data.y.size).max(axis=0)
    inside = rows[data.y > 0]
    return bool(inside.size and np.quantile(inside, 0.75) < VISIBLE * rows.max())


def _map(result: Result, name: str, cut: dict[str, Any]) -> Figure:
    """|E| beside the absorbed power, at an even selection of the frequencies."""
    data = result[name]
    chosen = _selection(data.frequency, _MAX_MAPS if data.absorbed[0].size > 1 else 1)
    width, height = plot.snapshot_figure_size(Slice(data, data.absorbed, **cut), 1)
    figure = blank_figure((2 * width, max(height, 3.2) * chosen.size))
    # A dipole's near field outshines everything else.
    log = isinstance(result.simulation.source, Dipole)
    rows = figure.subplots(chosen.size, 2, squeeze=False)
    for (left, right), f in zip(rows, data.frequency[chosen], strict=True):
        plot.field_map(result, name, frequency=f, log=log, ax=left, **cut)
        plot.field_map(result, name, frequency=f, log=log, field="absorbed", ax=right, **cut)
    return figure


def _spectra(ax: Axes, curves: dict[str, tuple[Reals, Reals]], label: str) -> None:
    for name, (frequency, values) in curves.items():
        order = np.argsort(frequency)
        ax.plot(frequency[order] / THz, values[order], marker=".", label=name, **next_line(ax))
    ax.set(xlabel="Frequency (THz)", ylabel=label)
    ax.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
    ax.legend()


def _powers(result: Result, powers: dict[str, FluxData]) -> Figure:
    figure, curves = blank_figure((7, 4)), {}
    for name, data in powers.items():
        remark = "" if isinstance(result.simulation.monitors[name], Flux) else " (absorbed)"
        curves[literal(name) + remark] = (data.frequency, data.power)
    ax = figure.add_subplot(title="Power for a source of unit amplitude")
    _spectra(ax, curves, "Power (W)" if result.simulation._is_3d else "Power (W per metre along z)")
    return figure


def _orders(data: DiffractionData) -> Figure:
    figure, curves = blank_figure((9, 4)), {}
    for name, powers in {"Reflected": data.reflectance, "Transmitted": data.transmittance}.items():
        powers = powers.reshape(data.frequency.size, -1)
        zeroth = powers[:, powers.shape[1] // 2]
        curves[f"{name}, zeroth order"] = (data.frequency, zeroth)
        if powers.shape[1] > 1:
            curves[f"{name}, other orders"] = (data.frequency, powers.sum(axis=1) - zeroth)
    curves["Absorbed"] = (data.frequency, data.absorptance)
    ax = figure.add_subplot(title="Diffraction orders")
    _spectra(ax, curves, "Share of the incident power")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _cross_sections(data: CrossSectionData) -> Figure:
    """The cross-sections against frequency, beside the far field in its first planes."""
    if data.azimuth is None:
        unit, scale, turn, planes = "mm", mm, "rad", {"Far field": data.differential}
    else:
        unit, scale, turn = "mm²", mm**2, "sr"
        titles = [f"Far field at the azimuth {formats.angle(each)}" for each in data.azimuth]
        planes = dict(zip(titles[:_MAX_PLANES], data.differential.swapaxes(0, 1), strict=False))
    planes = planes if data.angle.size else {}
    figure = blank_figure((5.2 * (1 + len(planes)), 4))
    first, *others = figure.subplots(1, 1 + len(planes), squeeze=False)[0]
    parts = {"Scattering": data.scattering, "Absorption": data.absorption}
    curves = {name: (data.frequency, values / scale) for name, values in parts.items()}
    _spectra(first, curves, f"Cross-section ({unit})")
    order = np.argsort(data.angle)
    for ax, (title, values) in zip(others, planes.items(), strict=True):
        for k in _selection(data.frequency, _MAX_MAPS):
            look = next_line(ax) | {"label": formats.frequency(data.frequency[k])}
            look["marker"] = "." if order.size < 40 else ""
            ax.plot(data.angle[order] / deg, values[k, order] / scale, **look)
        ax.set(title=title, xlabel="Angle from +y (°)", ylabel=f"|F|² ({unit}/{turn})")
        if (top := values.max() / scale) > 0:
            ax.set(yscale="log", ylim=(max(values.min() / scale, 1e-7 * top) / 2, 2 * top))
        ax.legend()
    return figure


def _probes(probes: dict[str, ProbeData]) -> Figure:
    figure = blank_figure((8, 0.6 + 2.2 * len(probes)))
    column = figure.subplots(len(probes), sharex=True, squeeze=False)[:, 0]
    for ax, (name, data) in zip(column, probes.items(), strict=True):
        fields = {f: data.trace(f) for f in data.fields if f.startswith("E")}
        plot.traces(fields, ax=ax, ylabel="E (V/m)")
        where = (f"{axis} = {at / mm:g} mm" for axis, at in zip("xyz", data.position, strict=False))
        ax.set_title(f"{literal(name)}: {', '.join(where)}")
        ax.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
        ax.label_outer()
    return figure
