"""The picture and the pulses of an extraction."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from thzrs.extraction import Extraction, noise_floor
from thzrs.io import write_columns
from thzrs.plot import COLORS, traces
from thzrs.plot import spectrum as plot_spectrum
from thzrs.report._figures import blank_figure, write_figures
from thzrs.scenario import PULSE_FILE
from thzrs.units import THz, ps

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MEASURED = "measured.csv"
_SHADE = "0.92"


def write_extraction(folder: Path, work: Extraction) -> list[str]:
    """Draw the traces, their spectra, and the optical constants that came of them."""
    figure = blank_figure((12, 7.5))
    axes = figure.subplot_mosaic("tttsss;nnkkaa")
    _traces(axes["t"], work)
    _spectra(axes["s"], work)
    for key, quantity in (("n", "n"), ("k", "kappa"), ("a", "absorption")):
        plot_spectrum(work.spectrum, quantity=quantity, ax=axes[key])
        axes[key].ticklabel_format(useOffset=False)
    axes["k"].set_title("The result, shaded by one standard error")
    if count := work.spectrum.notes.count("\nWarning: "):
        said = f"{count} warning{'s' * (count > 1)}: see the head of spectrum.csv"
        figure.suptitle(said, color=COLORS[1])
    return write_figures(folder, [("spectrum.png", figure)])


def write_pulses(folder: Path, work: Extraction) -> list[str]:
    """Write the incident pulse, and the sample's trace on the clock of a simulation with it."""
    tables = {PULSE_FILE: work.incident, _MEASURED: work.measured}
    for name, trace in tables.items():
        write_columns(folder / name, {"time (ps)": trace.time / ps, "signal": trace.field})
    return list(tables)


def _traces(ax: Axes, work: Extraction) -> None:
    start, end = min(span[0] for span in work.used), max(span[1] for span in work.used)
    ax.axvspan(start / ps, end / ps, color=_SHADE, label="Used", zorder=0)
    traces({"Sample": work.sample, "Reference": work.reference}, ax=ax)
    ax.set_title("Traces")


def _spectra(ax: Axes, work: Extraction) -> None:
    band = work.spectrum.frequency[[0, -1]] / THz
    ax.axvspan(*band, color=_SHADE, label="Band", zorder=0)
    named = {"Sample": work.sample, "Reference": work.reference}
    peak, lowest = 0.0, 0.0
    curves = []
    for (name, trace), span in zip(named.items(), work.used, strict=True):
        part = trace.without_offset().cut(*span)
        fade = np.minimum(np.linspace(10, 0, part.time.size), 1)
        part = type(part)(part.time, part.field * np.sin(np.pi / 2 * fade) ** 2)
        f = np.linspace(0, min(0.5 / part._step, max(2.5 * band[1], 1) * THz), 1500)
        curves.append((name, f, np.abs(part.spectrum(f)), noise_floor(part)))
        peak = max(peak, curves[-1][2].max())
    for (name, f, level, floor), color in zip(curves, COLORS, strict=False):
        decibels = 20 * np.log10(np.maximum(np.append(level, floor) / peak, 1e-9))
        ax.plot(f / THz, decibels[:-1], color=color, linewidth=1, label=name)
        ax.axhline(decibels[-1], color=color, linestyle=":", label=f"{name}'s noise floor")
        lowest = min(lowest, decibels[-1])
    ax.set(xlabel="Frequency (THz)", ylabel="Amplitude (dB)", ylim=(max(lowest, -110) - 15, 5))
    ax.set_title("Spectra of the part that was used")
    ax.margins(x=0)
    ax.legend(loc="upper right", fontsize="small")
