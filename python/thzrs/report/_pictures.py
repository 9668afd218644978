"""The PNG files of a run. They are drawn without pyplot, and so need no display."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from thzrs import plot
from thzrs.fdtd import PlaneWave, Result, Scene, Simulation
from thzrs.plot import COLORS, literal, scene
from thzrs.report._close_up import deepest_echo
from thzrs.report._comparison import Comparison
from thzrs.report._figures import VISIBLE, blank_figure, write_figures
from thzrs.report._monitor_pictures import monitor_figures
from thzrs.stack import Stack
from thzrs.units import THz, ps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXACT = COLORS[4]


def write_pictures(folder: Path, result: Result, comparison: Comparison | None) -> list[str]:
    """Write every picture, and return their file names."""
    return write_figures(folder, _figures(result, comparison))


def _figures(result: Result, comparison: Comparison | None) -> Iterator[tuple[str, Figure]]:
    if isinstance(result.simulation.structure, Scene):
        yield "scene.png", scene_figure(result.simulation)
    if comparison is not None:
        stack, wave = result.simulation._stack, result.simulation.source
        if comparison.exact_traces and isinstance(wave, PlaneWave):
            yield "reflected.png", _reflected(comparison, stack, wave)
        else:
            yield "reflected.png", _pulses(comparison)
        yield "response.png", _response(comparison)
    yield from monitor_figures(result)


def scene_figure(simulation: Simulation) -> Figure:
    figure = blank_figure((9, 4.5))
    scene(simulation, ax=figure.add_subplot())
    return figure


def _pulses(comparison: Comparison) -> Figure:
    figure = blank_figure((8, 5.5))
    top, bottom = figure.subplots(2, sharex=True)
    plot.traces(comparison.incident, ax=top, ylabel="E (V/m)", color="0.2")
    plot.traces(comparison.traces["reflected"], ax=bottom, ylabel="E (V/m)")
    top.set(title="Incident pulse at the first interface", xlabel="")
    bottom.set_title("Reflected pulse")
    return figure


def _reflected(comparison: Comparison, stack: Stack, wave: PlaneWave) -> Figure:
    simulated, exact = comparison.traces["reflected"], comparison.exact_traces["reflected"]
    figure = blank_figure((11, 6))
    whole, close, error = figure.subplot_mosaic("ab;cb", width_ratios=(3, 2)).values()
    for ax in (whole, close):
        plot.traces({"FDTD": simulated}, ax=ax, linewidth=2.2)
        plot.traces({"Exact": exact}, ax=ax, ylabel="E (V/m)", linestyle="--", color=_EXACT)
    plot.traces(simulated - exact, ax=error, ylabel="E (V/m)", color="0.2")
    medium, (start, end) = deepest_echo(stack, wave, comparison.incident)
    start, end = np.clip((start, end), *exact.time[[0, -1]])
    shown = np.concatenate([trace.cut(start, end).field for trace in (simulated, exact)])
    top = 1.15 * np.abs(shown).max() or 1.0
    close.set(xlim=(start / ps, end / ps), ylim=(-top, top))
    whole.axvspan(start / ps, end / ps, color="0.93", zorder=0)
    # A run may go on long after the last echo that can be seen.
    sizes = np.abs([simulated.field, (simulated - exact).field])
    seen = np.any(sizes >= VISIBLE * sizes.max(axis=1, keepdims=True), axis=0)
    last = min(max(exact.time[seen][-1], end) + (end - start), exact.time[-1])
    for ax in (whole, error):
        ax.set_xlim(right=last / ps)
    whole.set_title("Reflected pulse")
    which = f"the echo from {literal(medium.name)}" if medium.name else "the deepest echo"
    close.set_title(f"Close-up: {which}")
    error.set_title("FDTD − exact")
    return figure


def _response(comparison: Comparison) -> Figure:
    f, simulated = comparison.frequency / THz, comparison.simulated.r
    rows = 1 if comparison.exact is None else 2
    figure = blank_figure((7, 2 + 2 * rows))
    top, bottom = figure.subplots(rows, sharex=True, squeeze=False)[[0, -1], 0]
    top.plot(f, np.abs(simulated), color=COLORS[0], linewidth=2.2, label="FDTD")
    if comparison.exact is not None:
        exact = comparison.exact.r
        top.plot(f, np.abs(exact), color=_EXACT, linewidth=1.3, linestyle="--", label="Exact")
        top.legend()
        bottom.semilogy(f, np.maximum(np.abs(simulated - exact), 1e-16), color="0.2", linewidth=1.3)
        bottom.set_ylabel(r"$|r - r_\mathrm{exact}|$")
        bottom.grid(color="0.9")
    top.set(title="Reflection coefficient", ylabel="|r|", xlim=f[[0, -1]])
    top.set_ylim(0, 1.05 * top.get_ylim()[1])
    bottom.set_xlabel("Frequency (THz)")
    return figure
