"""Meep on a benchmark, reported as a line of JSON. Run it under mpirun, with TE, TM or cube.

Lengths are in millimetres. In Table 1 a point source stands in for the plane wave, since Meep's
cost for a step does not depend on where the field is.
"""

import json
import math
import resource
import sys
import time

import cube_case
import meep as mp

MM_PER_SECOND = 299_792_458e3


def debye(name: str, resonance: float) -> mp.Medium:
    """Meep has no Debye pole. A Lorentzian far above the band, with γ = 2π·f₀²·τ, has its shape."""
    eps_inf, poles = cube_case.MEDIA[name]
    per_second = 2 * math.pi * resonance**2 * MM_PER_SECOND
    relaxations = [
        mp.LorentzianSusceptibility(sigma=strength, frequency=resonance, gamma=per_second * tau)
        for strength, tau in poles
    ]
    return mp.Medium(epsilon=eps_inf, E_susceptibilities=relaxations)


def slab(top: float, bottom: float, medium: mp.Medium) -> mp.Block:
    size = mp.Vector3(mp.inf, bottom - top, mp.inf)
    return mp.Block(size=size, center=mp.Vector3(y=(top + bottom) / 2), material=medium)


def table1(polarization: str) -> mp.Simulation:
    """The cell is centred on the origin, which puts the surface at y = −1."""
    field, dx = mp.Ez if polarization == "TE" else mp.Hz, 1.5e-3
    return mp.Simulation(
        mp.Vector3(6, 4),
        1 / dx,
        # 80 cycles a millimetre is 24 THz.
        geometry=[slab(-1, 0.2, debye("tumour", 80.0)), slab(0.2, 1.2, mp.Medium(epsilon=3.8))],
        sources=[mp.Source(mp.GaussianSource(3.3, fwidth=20), field, center=mp.Vector3(y=-1.5))],
        boundary_layers=[mp.PML(20 * dx)],
        eps_averaging=False,
        Courant=0.4,
    )


def cube() -> mp.Simulation:
    dx, middle = cube_case.DX * 1e3, cube_case.SIDE / 2
    dipole, centre = (
        mp.Vector3(*((cells - middle) * dx for cells in point))
        for point in (cube_case.DIPOLE, cube_case.CENTRE)
    )
    layers = [
        slab((top - middle) * dx, (bottom - middle) * dx, debye(name, 30.0))
        for name, (top, bottom) in cube_case.LAYERS.items()
    ]
    tumour = mp.Sphere(cube_case.RADIUS * dx, center=centre, material=debye("tumour", 30.0))
    return mp.Simulation(
        mp.Vector3(1, 1, 1) * cube_case.SIDE * dx,
        1 / dx,
        geometry=[*layers, tumour],
        sources=[mp.Source(mp.GaussianSource(3.3, fwidth=10), mp.Ez, center=dipole)],
        boundary_layers=[mp.PML(cube_case.PML * dx)],
        eps_averaging=False,
    )


def main() -> None:
    mp.verbosity(0)
    began = time.perf_counter()
    if sys.argv[1] == "cube":
        run, cells, steps = cube(), cube_case.SIDE**3, 20
    else:
        run, cells, steps = table1(sys.argv[1]), 4000 * 2667, 60
    run.init_sim()
    run.fields.step()
    ready = time.perf_counter()
    for _ in range(steps):
        run.fields.step()
    rate = cells * steps / (time.perf_counter() - ready) / 1e6
    kilobytes = mp.sum_to_all(float(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
    if mp.am_master():
        print(json.dumps({"rate": rate, "setup": ready - began, "memory": kilobytes * 1.024e-3}))


if __name__ == "__main__":
    main()
