"""What test_ranks.py has four MPI ranks do. They leave what they find in the folder that is given.

One job does it all, since starting Python four times takes longer than the runs do.
"""

import dataclasses
import os
import pickle
import signal
import sys
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
from stored import BRINE, GLASS, PULSE, everything, film, read_chunks, scene, write_chunks

import thzrs as tz
from thzrs import _native
from thzrs.fdtd import _checkpoint, _running
from thzrs.units import ps, um


def solid(source, periodic=None, **settings):
    ball = tz.Sphere(BRINE, (0, 20 * um, 15 * um), 22 * um)
    box = dataclasses.replace(scene(), z=(-40 * um, 70 * um), inclusions=[ball], periodic=periodic)
    monitors = {
        "probe": tz.Probe((3 * um, -10 * um, 14 * um)),
        "movie": tz.Snapshots([1 * ps, 2 * ps], every=2, fields=["Ex", "Hy"]),
        "map": tz.FieldMap([0.5e12, 1e12], y=10 * um),
        "flux": tz.Flux(1e12),
        "heat": tz.AbsorbedPower(1e12),
    }
    settings = {"dx": 10 * um, "duration": 4 * ps, "pml_cells": 5, "monitors": monitors} | settings
    return tz.Simulation(box, source, **settings)


def cases():
    line = tz.LineSource(PULSE, (4 * um, 5 * um), polarization="TM")
    ball = tz.Scene(
        tz.Stack([]),
        x=(-60 * um, 70 * um),
        y=(-60 * um, 60 * um),
        inclusions=[tz.Circle(GLASS, (0, 0), 30 * um)],
    )
    widths = {"widths": tz.CrossSections([1e12], angles=[0, 1])}
    return {
        "stack": film(40),
        "TE": everything(polarization="TE"),
        "TM": dataclasses.replace(everything(), dx=2.7 * um, dt=None, duration=3 * ps),
        "beam": everything(tz.GaussianBeam(PULSE, waist=30 * um, angle=0.2)),
        "line": dataclasses.replace(everything(line), duration=None, decay=1e-5),
        "cross-sections": tz.Simulation(ball, tz.PlaneWave(PULSE), dx=6 * um, monitors=widths),
        "3-D wave": solid(tz.PlaneWave(PULSE, angle=0.3, polarization="TM")),
        "mirrors": solid(
            tz.Dipole(PULSE, (0, -5 * um, 15 * um), (1, 0, 0)), dx=5 * um, duration=2 * ps
        ),
        "periods": solid(tz.PlaneWave(PULSE), "xz", monitors={"o": tz.DiffractionOrders(1e12)}),
        "dipole": solid(tz.Dipole(PULSE, (7 * um, -5 * um, 12 * um), (1, 2, 3))),
    }


def first_ranks(count):
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    return world.Split(0 if world.rank < count else MPI.UNDEFINED)


def stopped(simulation, comm, path, stop, culprit):
    """Run until the rank `culprit` calls `stop`, after the first checkpoint."""
    write = _checkpoint.Checkpoint.write

    def write_and_stop(*arguments):
        write(*arguments)
        if comm.rank == culprit:
            stop()

    with patch.object(_checkpoint.Checkpoint, "write", write_and_stop):
        return simulation.run(comm=comm, checkpoint=path, checkpoint_interval=0)


def outcome(call):
    try:
        return call()
    except BaseException as error:
        return error


def failures(world, folder):
    simulation = everything()

    def crash():
        raise ZeroDivisionError("in the user's code")

    def ctrl_c():
        os.kill(os.getpid(), signal.SIGINT)

    def too_small():
        def start(built, threads, single, room, *, run=_native.Run, **options):
            return run(built, threads, single, 1e3 if world.rank == 3 else room, **options)

        with patch.object(_native, "Run", start):
            return simulation.run(comm=world)

    def full_disk():
        def refuse(_):
            raise OSError(28, "No space left on device")

        with patch.object(_checkpoint.atomic, "replacing", refuse):
            return simulation.run(comm=world, checkpoint=folder / "full", checkpoint_interval=0)

    damaged, spoilt = folder / "damaged", folder / "spoilt"
    outcome(lambda: stopped(simulation, world, damaged, crash, 0))
    if world.rank == 0:
        head, chunks = read_chunks(damaged)
        write_chunks(spoilt, head, [*chunks, ("Hz", [20, 40], np.array([1e200]))])
        damaged.write_bytes(damaged.read_bytes()[:-3000])
    other = dataclasses.replace(simulation, dx=9 * um) if world.rank == 2 else simulation
    calls = {
        "exception": lambda: stopped(simulation, world, folder / "a", crash, 1),
        "Ctrl-C": lambda: stopped(simulation, world, folder / "b", ctrl_c, 2),
        "argument": lambda: simulation.run(comm=world, threads=0 if world.rank == 3 else 1),
        "memory": too_small,
        "another simulation": lambda: other.run(comm=world),
        "damaged": lambda: simulation.run(comm=world, checkpoint=damaged),
        "divergence": lambda: simulation.run(comm=world, checkpoint=spoilt),
        "full disk": full_disk,
        "afterwards": lambda: simulation.run(comm=world),
    }
    return {name: outcome(call) for name, call in calls.items()}


def resumed(folder, name, before, after):
    """The step that it resumed from, and its result."""
    simulation, path, steps = cases()[name], folder / f"{name} {before} {after}", []
    complete = _running.complete

    def watched(run, *arguments):
        steps.append(run.advance(0.0)[0])
        complete(run, *arguments)

    def stop():
        raise KeyboardInterrupt

    with patch.object(_running, "complete", watched):
        if comm := first_ranks(before):
            outcome(lambda: stopped(simulation, comm, path, stop, 0))
        if comm := first_ranks(after):
            return steps, simulation.run(comm=comm, checkpoint=path)
    return None


def main(folder):
    from mpi4py import MPI

    warnings.simplefilter("ignore")
    world, found = MPI.COMM_WORLD, {}
    for count in range(1, 5):
        if comm := first_ranks(count):
            found |= {(name, count): one.run(comm=comm) for name, one in cases().items()}
    found["single"] = cases()["dipole"].run(comm=world, precision="single", threads=2)
    for key in [("TM", 3, 2), ("TE", 1, 4), ("3-D wave", 4, 3), ("mirrors", 2, 1)]:
        found[key] = resumed(folder, *key)
    found |= failures(world, folder)
    (folder / f"{world.rank}.pickle").write_bytes(pickle.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
