"""One timed run of the cube, reported as a line of JSON."""

import argparse
import json
import math
import time
import warnings

import cube_case as case
from measure import peak_megabytes

import thzrs as tz
from thzrs import _native
from thzrs.units import THz

DT = 0.99 * case.DX / (299_792_458 * math.sqrt(3))


def cube(steps: int = case.STEPS, side: int = case.SIDE, centred: bool = False) -> tz.Simulation:
    """The cube, or one of the same proportions. With dipole and tumour `centred` it has mirrors."""
    unit = case.DX * side / case.SIDE
    media = {
        name: tz.Debye(eps_inf, *zip(*poles, strict=True))
        for name, (eps_inf, poles) in case.MEDIA.items()
    }
    top, bottom = case.LAYERS["fat"]

    def point(x: float, y: float, z: float) -> tuple[float, float, float]:
        x, z = (0 if centred else (along - case.SIDE / 2) * unit for along in (x, z))
        return x, (y - top) * unit, z

    half, depth = (side / 2 - case.PML) * case.DX, (case.SIDE / 2 - top) * unit
    scene = tz.Scene(
        tz.Stack([tz.Layer(media["fat"], (bottom - top) * unit)], backing=media["gland"]),
        x=(-half, half),
        y=(depth - half, depth + half),
        z=(-half, half),
        inclusions=[tz.Sphere(media["tumour"], point(*case.CENTRE), case.RADIUS * unit)],
    )
    dipole = tz.Dipole(tz.GaussianPulse.covering(0.2 * THz, 2.5 * THz), point(*case.DIPOLE))
    return tz.Simulation(scene, dipole, dx=case.DX, dt=DT, duration=steps * DT, pml_cells=case.PML)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("precision")
    parser.add_argument("--steps", type=int, default=case.STEPS)
    parser.add_argument("--side", type=int, default=case.SIDE)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--every-cell", action="store_true", help="also step the cells at rest")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", tz.ThzrsWarning)

    began = time.perf_counter()
    simulation = cube(arguments.steps, arguments.side)
    single = arguments.precision == "single"
    run = _native.Run(
        simulation._build(), arguments.threads, single, math.inf, arguments.every_cell
    )
    setup = time.perf_counter() - began
    result = simulation._result(run.finish(), arguments.precision, began)
    assert result.cells == arguments.side**3
    rate = result.cells * arguments.steps / result.wall_time / 1e6
    print(json.dumps({"rate": rate, "setup": setup, "memory": peak_megabytes()}))


if __name__ == "__main__":
    main()
