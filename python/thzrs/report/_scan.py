"""The files of a B-scan or a C-scan."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from thzrs.base import Pair, Reals, checks
from thzrs.errors import AccuracyWarning, InputError
from thzrs.fdtd import Simulation
from thzrs.imaging import FEATURES, HEIGHTS, BScan, feature_image
from thzrs.io import write_columns, write_dotthz
from thzrs.plot import bscan, image, next_line, scene
from thzrs.report._figures import blank_figure, write_figures
from thzrs.report._pictures import scene_figure
from thzrs.signals import TraceImage, gated
from thzrs.units import mm, ps

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_scan(folder: Path, simulation: Simulation, scan: BScan, gate: Pair | None) -> list[str]:
    """Write the traces, their features and a picture, and return the file names."""
    write_dotthz(scan.to_image(), folder / "scan.thz")
    traces = {f"x = {x / mm:.9g} mm (V/m)": row for x, row in zip(scan.x, scan.field, strict=True)}
    columns = {"time (ps)": scan.time / ps, "incident (V/m)": scan.incident, **traces}
    write_columns(folder / "scan.csv", columns)
    heights, gate = _write_features(folder, scan, {"x (mm)": scan.x / mm}, gate)
    picture = _picture(simulation, scan, heights, gate)
    return ["scan.thz", "scan.csv", "features.csv", *write_figures(folder, [("scan.png", picture)])]


def write_raster(
    folder: Path, simulation: Simulation, scan: TraceImage, gate: Pair | None
) -> list[str]:
    """The same for a C-scan, whose traces are too many for a table."""
    write_dotthz(scan, folder / "scan.thz")
    x, z = np.meshgrid(np.asarray(scan.x) / mm, np.asarray(scan.y) / mm, indexing="ij")
    heights, gate = _write_features(folder, scan, {"x (mm)": x.ravel(), "z (mm)": z.ravel()}, gate)
    times = "" if gate is None else f", from {gate[0] / ps:g} ps to {gate[1] / ps:g} ps"
    figure = blank_figure((6.5, 5.5))
    ax = image(scan, heights, label=f"Peak to peak (V/m){times}", ax=figure.add_subplot())
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_label_text(axis.get_label_text().replace("y (", "z ("))
    pictures = [("scene.png", scene_figure(simulation)), ("scan.png", figure)]
    return ["scan.thz", "features.csv", *write_figures(folder, pictures)]


def _write_features(
    folder: Path, scan: BScan | TraceImage, places: dict[str, Reals], gate: Pair | None
) -> tuple[Reals, Pair | None]:
    """Write every feature, and return the peak-to-peak heights and the gate that was used."""
    try:
        gated(scan.time, gate)
    except InputError as error:  # a slip in the gate should not cost the runs
        checks.warn(f"{error} The whole record is used instead.", AccuracyWarning)
        gate = None
    with warnings.catch_warnings():
        # Every feature is listed unasked, and where the gate holds no echo some do not exist.
        warnings.simplefilter("ignore", AccuracyWarning)
        features = {name: feature_image(scan, name, gate=gate) for name in FEATURES}
    columns = dict(places)
    for name, values in features.items():
        unit, factor = ("V/m", 1.0) if name in HEIGHTS else ("ps", ps)
        columns[f"{name} ({unit})"] = values.ravel() / factor
    write_columns(folder / "features.csv", columns)
    return features["peak_to_peak"], gate


def _picture(simulation: Simulation, scan: BScan, heights: Reals, gate: Pair | None) -> Figure:
    figure = blank_figure((9, 9))
    top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=(1, 2, 1))
    scene(simulation, ax=top)
    top.set(aspect="auto", xlabel="")
    bscan(scan, ax=middle)
    bottom.plot(scan.x / mm, heights, marker=".", **next_line(bottom))
    bottom.set(xlabel=middle.get_xlabel(), ylabel="Peak to peak (V/m)", ylim=(0, None))
    middle.set_xlabel("")
    if gate is not None:
        start, end = np.divide(gate, ps)
        bottom.set_title(f"Between {start:g} ps and {end:g} ps (dotted above)", fontsize="medium")
        limits = middle.get_ylim()
        for time in (start, end):
            middle.axhline(time, color="0.3", linestyle=":", linewidth=0.8)
        middle.set_ylim(limits)
    if scan.x.size > 1:
        bottom.set_xlim(scan.x[0] / mm, scan.x[-1] / mm)
    return figure
