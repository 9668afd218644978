"""The files of a scan's maps."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from thzrs import plot
from thzrs.base import Reals, formats, replacing
from thzrs.imaging import Decision, Maps, Score, columns
from thzrs.io import write_columns
from thzrs.plot import main_maps, map_figure_size, map_panels
from thzrs.report._figures import blank_figure, write_figures
from thzrs.units import THz, mm, ps, um

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_UNITS = {"m": ("um", um), "s": ("ps", ps), "Hz": ("THz", THz)}
_DIGITS = 7


def maps_summary(maps: Maps, decision: Decision | None, score: Score | None) -> str:
    """What was fitted, how it went, and what was decided."""
    lines = ["Pixels:"]
    for status in np.unique(maps.status):
        causes, counts = np.unique(maps.cause[maps.status == status], return_counts=True)
        why = ", ".join(f"{n} {cause}" for cause, n in zip(causes, counts, strict=True) if cause)
        lines.append(f"  {status:15}{counts.sum():8}{f' ({why})' if why else ''}")
    for name, unit in maps.units.items():
        known = (maps.status != "poor fit") & np.isfinite(maps[name])
        if known.any():
            low, middle, high = (
                _text(v, unit) for v in np.quantile(maps[name][known], (0, 0.5, 1))
            )
            error = _text(np.median(maps.errors[name][known]), unit, 2)
            lines.append(f"{name}: {low} to {high}, median {middle}, typical error {error}")
    if np.isfinite(maps.misfit).any():
        lines.append(f"Misfit: median {np.nanmedian(maps.misfit):.3g}, where 1 is a good fit")
    lines += [f"Note: {note}" for note in maps.notes]
    if decision is not None:
        lines += ["", decision.report()]
    if score is not None:
        lines += ["", f"Against the truth: {score}"]
    return "\n".join(lines)


def setup_text(setup: Any) -> str:
    """``"reflection through 2 mm of quartz (n = 1.949), at 10°, TE"``."""

    def named(material: Any) -> str:
        index = f"n = {np.sqrt(material._permittivity(np.array([THz])))[0].real:.4g}"
        return f"{material.name} ({index})" if material.name[:4] not in ("", "n = ") else index

    text = setup.get("mode") or "reflection"
    if (window := setup.get("window")) is not None:
        text += f" through {formats.length(window.thickness, 5)} of {named(window.material)}"
    if (prism := setup.get("prism")) is not None:
        text += f" on a prism of {named(prism)}"
    return f"{text}, at {formats.angle(setup.get('angle', 0.0))}, {setup.get('polarization', 'TE')}"


def write_maps(
    folder: Path, maps: Maps, decision: Decision | None, score: Score | None, text: str
) -> list[str]:
    """Write the summary `text`, the tables and the pictures, and return their file names."""
    with replacing(folder / "summary.txt") as draft:
        draft.write_text(f"{text}\n", encoding="utf-8", errors="replace")
    tables = {"pixels.csv": _pixels(maps, decision)}
    if score is not None:
        tables["roc.csv"] = {
            "threshold": score.thresholds,
            "1 - specificity": score.false_positive_rate,
            "sensitivity": score.true_positive_rate,
        }
    for name, table in tables.items():
        write_columns(folder / name, table, exact=name == "pixels.csv")
    return ["summary.txt", *tables, *write_figures(folder, _figures(maps, decision, score))]


def _pixels(maps: Maps, decision: Decision | None) -> dict[str, Any]:
    """A row for each pixel. The columns hold Python objects, since some are words."""
    i, j = np.indices(maps.shape)
    table: dict[str, Any] = {"i": i, "j": j}
    if maps.x is not None:
        table["x (mm)"] = _rounded(maps.x[i] / mm)
    if maps.y is not None:
        table["y (mm)"] = _rounded(maps.y[j] / mm)
    if decision is not None:
        table |= {"verdict": _words(decision.verdict), "region": _words(decision.region)}
    for name, (values, unit) in columns(maps).items():
        shown, factor = _UNITS.get(unit or "", (unit, 1.0))
        heading = f"{name} ({shown})" if shown else name
        while heading in table:
            heading += "_"
        table[heading] = _words(values) if unit is None else _rounded(values / factor)
    return {heading: values.ravel().astype(object) for heading, values in table.items()}


def _rounded(values: Reals) -> Reals:
    largest = np.abs(values[np.isfinite(values)]).max(initial=0) or 1.0
    return values.round(_DIGITS - int(np.floor(np.log10(largest)))) + 0.0


def _words(values: Any) -> Any:
    """With nothing that would part a cell, or that a spreadsheet would run."""
    words, codes = np.unique(values, return_inverse=True)
    return np.array([re.sub(r"[^\w ]", " ", word) for word in words], object)[codes]


def _text(value: float, unit: str, digits: int = 3) -> str:
    named = {"m": formats.length, "s": formats.time, "Hz": formats.frequency}
    return named[unit](value, digits) if unit in named else f"{value:.{digits}g} {unit}".strip()


def _figures(
    maps: Maps, decision: Decision | None, score: Score | None
) -> Iterator[tuple[str, Figure]]:
    checks = ["status", "cause", "misfit", *(f"{name} error" for name in maps.values), *maps.drift]
    for file, names in (("maps.png", main_maps(decision or maps)), ("quality.png", checks)):
        figure = blank_figure(map_figure_size(maps, names))
        plot.maps(decision or maps, names, ax=map_panels(figure, names))
        yield file, figure
    if score is not None:
        figure = blank_figure((4.8, 4.6))
        plot.roc(score, ax=figure.add_subplot())
        yield "roc.png", figure
