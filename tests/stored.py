"""Small simulations for the tests of files, checkpoints and sweeps, and their fixtures.

`python tests/stored.py checkpoint` and `python tests/stored.py files` write the fixtures again.
Once a format's version is released, its fixture must never be rewritten.
"""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np
from phantom import WATER

import thzrs as tz
from thzrs.fdtd import Data, _running
from thzrs.fdtd._checkpoint import Checkpoint
from thzrs.units import THz, deg, ps, um

CHECKPOINT = Path(__file__).parent / "fdtd" / "checkpoint_v2.bin"
RESULT = Path(__file__).parent / "archive" / "result_v1.h5"
SPECTRUM = Path(__file__).parent / "archive" / "spectrum_v1.h5"

# No preset and no default goes into these, so that they never change.
AIR, GLASS = tz.Debye(1.0), tz.Debye(3.8)
BRINE = tz.Debye(3.0, 60.0, 8 * ps, 1.5, name="brine ≈ 0.9 %", note="a\nb", band=(0, 9 * THz))
PULSE = tz.GaussianPulse(1 * THz, 0.4 * ps)
COLUMNS = tz.Spectrum([1e12, 5e11], [2.0, 2.3], [0.5, 0.7], n_error=[0.01, 0.02])


def scene(*inclusions):
    stack = tz.Stack([tz.Layer(WATER, 23 * um)], ambient=AIR, backing=GLASS)
    return tz.Scene(stack, x=(-50 * um, 50 * um), y=(-30 * um, 70 * um), inclusions=inclusions)


def tiny(polarization="TE"):
    wave = tz.PlaneWave(PULSE, angle=20 * deg, polarization=polarization)
    monitors = {"front": tz.Probe((0, -10 * um))}
    return tz.Simulation(scene(), wave, dx=10 * um, duration=8 * ps, pml_cells=6, monitors=monitors)


def everything(source=None, polarization="TM"):
    """Every kind of shape and of monitor."""
    shapes = scene(
        tz.Surface(GLASS, [-20 * um, 20 * um], [55 * um, 60 * um], bottom=65 * um),
        tz.Circle(BRINE, (-20 * um, 20 * um), 12 * um),
        tz.Ellipse(WATER, (20 * um, 30 * um), (15 * um, 8 * um), angle=0.3),
        tz.Rectangle(GLASS, (0, 10 * um), (0, 10 * um)),
        tz.Polygon(BRINE, [(0, 40 * um), (10 * um, 50 * um), (-10 * um, 50 * um)]),
        tz.LabelImage([[0, -3], [300, 0]], {300: BRINE, 0: None, -3: AIR}, (2e-5, 4e-5), (0, 2e-5)),
    )
    monitors = {
        "probe": tz.Probe((0, -10 * um)),
        "movie": tz.Snapshots([1 * ps, 2 * ps], every=2, fields=None),
        "map": tz.FieldMap([0.5 * THz, 1 * THz], x=(-30 * um, 30 * um), every=3),
        "flux": tz.Flux(1 * THz, y=-10 * um),
    }
    source = source or tz.PlaneWave(PULSE, angle=20 * deg, polarization=polarization)
    settings = {"dx": 10 * um, "dt": 0.02 * ps, "duration": 8 * ps, "pml_cells": 6}
    return tz.Simulation(shapes, source, monitors=monitors, **settings)


def film(thickness, **settings):
    stack = tz.Stack([tz.Layer(GLASS, thickness * um)])
    return tz.Simulation(stack, tz.PlaneWave(PULSE), **{"dx": 5 * um, **settings})


def contents(result):
    """Everything in a result but its wall time, in a form that compares bit by bit."""

    def plain(value):
        if isinstance(value, np.ndarray):
            return value.dtype, value.shape, value.tobytes()
        if hasattr(value, "items"):
            return [(name, plain(each)) for name, each in value.items()]
        if isinstance(value, Data):
            return type(value), plain(vars(value))
        return plain(vars(value)) if isinstance(value, tz.Trace) else value

    return plain({name: value for name, value in vars(result).items() if name != "wall_time"})


def write_checkpoint(simulation, path, *, precision="double", seconds=1000.0, steps=100):
    """Leave the checkpoint of a run that was stopped after `steps` or a few more, and give
    its step."""
    run = _running.start(simulation._build(), 1, precision)
    while (state := run.advance(0.0))[0] < steps:
        pass
    assert not state[2]
    Checkpoint(path, simulation, precision).write(run, seconds)
    return state[0]


def read_chunks(path):
    """The bytes before a checkpoint's chunks, and each one's name, first index and values."""
    data = path.read_bytes()
    at = data.index(b"THZRSRUN") + 16
    head, chunks = data[:at], []
    while at < len(data):
        length, axes, width, count = struct.unpack_from("<BBBI", data, at)
        name, *start, values, _ = struct.unpack_from(
            layout := f"<{length}s{axes}Q{count * width}sI", data, at + 7
        )
        chunks.append((name.decode(), start, np.frombuffer(values, f"<f{width}")))
        at += 7 + struct.calcsize(layout)
    return head, chunks[:-1]


def write_chunks(path, head, chunks):
    for name, start, values in [*chunks, ("end", [0], np.array([float(len(chunks))]))]:
        sizes = (len(name), len(start), values.itemsize, values.size)
        data = struct.pack(f"<BBBI{len(name)}s{len(start)}Q", *sizes, name.encode(), *start)
        data += values.tobytes()
        head += data + struct.pack("<I", zlib.crc32(data))
    path.write_bytes(head)


if __name__ == "__main__":
    if sys.argv[1] == "checkpoint":
        CHECKPOINT.unlink(missing_ok=True)
        write_checkpoint(everything(), CHECKPOINT, precision="single")
    else:
        tz.save(everything().run(), RESULT)
        tz.save(COLUMNS, SPECTRUM)
