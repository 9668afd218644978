"""The CSV files of a run."""

import warnings
from pathlib import Path

import numpy as np

from thzrs.base import Reals
from thzrs.errors import AccuracyWarning
from thzrs.fdtd import CrossSectionData, DiffractionData, Flux, FluxData, ProbeData, Result
from thzrs.io import write_columns
from thzrs.plot import field_label
from thzrs.report._comparison import Comparison
from thzrs.report._names import file_stems
from thzrs.units import THz, deg, ps

_Columns = dict[str, Reals]


def write_tables(folder: Path, result: Result, comparison: Comparison | None) -> list[str]:
    """Write every table, and return their file names."""
    tables: dict[str, _Columns] = {}
    if comparison is not None:
        tables["pulses.csv"] = _pulses(comparison)
        with warnings.catch_warnings():
            if comparison.exact is not None:  # the exact t stands beside one that is cut short
                warnings.simplefilter("ignore", AccuracyWarning)
            tables["response.csv"] = _response(comparison)
    power, area = ("W", "m^2") if result.simulation._is_3d else ("W/m", "m")
    for name, stem in file_stems(result.monitors).items():
        if isinstance(data := result[name], ProbeData):
            fields = {field_label(field): data[field] for field in data.fields}
            tables[f"probe-{stem}.csv"] = {"time (ps)": data.time / ps, **fields}
        elif isinstance(data, FluxData):
            kind = "flux" if isinstance(result.simulation.monitors[name], Flux) else "absorbed"
            columns = {"frequency (THz)": data.frequency / THz, f"power ({power})": data.power}
            tables[f"{kind}-{stem}.csv"] = columns
        elif isinstance(data, DiffractionData):
            tables[f"orders-{stem}.csv"] = _orders(data)
        elif isinstance(data, CrossSectionData):
            tables[f"cross-sections-{stem}.csv"] = {
                "frequency (THz)": data.frequency / THz,
                f"scattering ({area})": data.scattering,
                f"absorption ({area})": data.absorption,
            }
            if data.angle.size:
                tables[f"far-field-{stem}.csv"] = _far_field(data)
    for name, columns in tables.items():
        write_columns(folder / name, columns)
    return list(tables)


def _orders(data: DiffractionData) -> _Columns:
    """A row for each frequency and order."""
    along_z = {} if data.order_z is None else {"order along z": data.order_z}
    axes = {"frequency (THz)": data.frequency / THz, **along_z, "order along x": data.order_x}
    columns = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    columns |= {"reflectance": data.reflectance, "transmittance": data.transmittance}
    return {name: values.ravel() for name, values in columns.items()}


def _far_field(data: CrossSectionData) -> _Columns:
    """A row for each frequency and direction."""
    axes = {"frequency (THz)": data.frequency / THz}
    if data.azimuth is None:
        parts = {"F (m^0.5)": data.far_field}
    else:
        axes["azimuth (deg)"] = data.azimuth / deg
        parts = {f"F{axis} (m)": data.far_field[..., k] for k, axis in enumerate("xyz")}
    axes["angle (deg)"] = data.angle / deg
    columns = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
    for name, values in parts.items():
        columns |= {f"Re {name}": values.real, f"Im {name}": values.imag}
    return {name: values.ravel() for name, values in columns.items()}


def _pulses(comparison: Comparison) -> _Columns:
    incident = comparison.incident
    columns = {"time (ps)": incident.time / ps, "incident (V/m)": incident.field}
    for name, simulated in comparison.traces.items():
        columns[f"{name} (V/m)"] = simulated.field
        if name in comparison.exact_traces:
            columns[f"{name} exact (V/m)"] = comparison.exact_traces[name].field
    return columns


def _response(comparison: Comparison) -> _Columns:
    columns = {"frequency (THz)": comparison.frequency / THz}
    for part in ("r", "t") if "transmitted" in comparison.traces else ("r",):
        for suffix, response in (("", comparison.simulated), (" exact", comparison.exact)):
            if response is not None:
                columns[f"Re {part}{suffix}"] = getattr(response, part).real
                columns[f"Im {part}{suffix}"] = getattr(response, part).imag
    return columns
