"""Scenario files: a whole simulation in TOML. docs/reference/scenario.md lists the keys."""

import math
from dataclasses import dataclass

import numpy as np

from thzrs.base import MAX_POSITIONS, Pair, PathLike, as_path, checks, formats, span
from thzrs.fdtd import Simulation
from thzrs.io import LENGTH, TIME, Section, read_text
from thzrs.scenario._materials import Materials
from thzrs.scenario._source import read_monitor, read_source
from thzrs.scenario._structure import read_structure

# Version 2 added a material's `poles`, and version 3 a scene's `z` with all that needs it.
VERSION = 3
_SCENE_KEYS_OF_3 = ("z", "periodic")
_MAX_BYTES = 4_000_000
_TABLES = ("materials", "stack", "phantom", "scene", "source", "simulation", "monitors", "scan")


@dataclass(frozen=True)
class ScanTable:
    """Where to put the beam, how much to simulate around it, and which times to image."""

    positions: tuple[float, ...]
    width: float | None = None
    gate: Pair | None = None
    z: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Scenario:
    """All that a file describes."""

    simulation: Simulation
    scan: ScanTable | None


def read_scenario(path: PathLike) -> Simulation:
    """The simulation that a scenario file describes. ``thzrs example paper`` prints one."""
    return read_whole_scenario(path).simulation


def read_whole_scenario(path: PathLike) -> Scenario:
    file = as_path(path)
    return parse_scenario(read_text(file, limit=_MAX_BYTES), str(file))


def parse_scenario(text: str, file: str) -> Scenario:
    """The scenario in the text of `file`, from whose folder the files that it names are found."""
    top = Section.parse(text, file)
    if not top.values:
        raise top.error("The file is empty. Print a scenario to start from with: thzrs example")
    if "version" in top:  # first, since a newer version may have keys that this one lacks
        top.check_version(VERSION)
    top.allow("version", *_TABLES).check_version(VERSION)

    scene = top.section("scene", optional=True)
    for key in _SCENE_KEYS_OF_3:
        if key in scene and top.number("version") < 3:
            raise scene.error("This key came with version 3. Begin the file with: version = 3", key)

    structure = read_structure(top, Materials(top.section("materials", optional=True)))
    source = read_source(top.section("source"))
    listed = top.section("monitors", optional=True)
    monitors = {name: read_monitor(listed.section(name)) for name in listed.values}
    table = top.section("simulation", optional=True)
    table.allow("dx", "dt", "duration", "pml_cells", "decay", "graded")
    options = table.options(
        dx=LENGTH,
        dt=TIME,
        duration=TIME,
        pml_cells=table.number,
        decay=table.number,
        graded=table.flag,
    )
    scan = _scan(top.section("scan")) if "scan" in top else None
    with top.blame():
        return Scenario(Simulation(structure, source, monitors=monitors, **options), scan)


def _scan(table: Section) -> ScanTable:
    table.allow("x", "z", "step", "count", "positions", "width", "gate")
    options = table.options(width=LENGTH, gate=lambda key: table.pair(key, TIME))
    with table.blame():
        if table.one_of("step", "count", "positions") != "positions":
            along = table.options(z=lambda key: _even_positions(table, key))
            return ScanTable(_even_positions(table, "x"), **options, **along)
    table.one_of("x", "positions")
    along = table.options(z=lambda key: tuple(table.quantities(key, LENGTH)))
    return ScanTable(tuple(table.quantities("positions", LENGTH)), **options, **along)


def _even_positions(table: Section, key: str) -> tuple[float, ...]:
    first, last = span(key, table.pair(key, LENGTH))
    if "count" in table:
        steps = float(checks.whole("count", table.number("count"), 2) - 1)
        step = (last - first) / steps
    else:
        step = checks.positive("step", table.quantity("step", LENGTH))
        steps = (last - first) / step
    if steps >= MAX_POSITIONS:
        raise table.error(
            f"Steps of {formats.length(step)} give more than the limit of {MAX_POSITIONS} "
            "positions. Use fewer."
        )
    positions = np.minimum(first + step * np.arange(math.floor(steps + 1e-6) + 1), last)
    positions[np.abs(positions) < 1e-9 * (last - first)] = 0.0  # or rounding would show in names
    return tuple(positions.tolist())
