"""A tumour sphere off the grid, against Mie's series, on ever finer cells.

It prints the largest error of each cross-section over 0.5–2 THz, and the order at which it falls.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

import thzrs as tz
from thzrs.units import THz, deg, um

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from closed_forms import Mie

F = np.linspace(0.5, 2, 7) * THz
# Where its centre lies, in cells from the origin.
OFFSET = np.array([0.13, 0.41, -0.29])


def errors(options: argparse.Namespace, cells: float) -> tuple[np.ndarray, float]:
    """The relative errors in scattering and in absorption at each frequency, and the cell size."""
    material, around = (tz.materials.get(name) for name in (options.material, options.around))
    radius = options.radius * um
    dx = radius / cells if cells else None
    ball = tz.Sphere(material, tuple(OFFSET * (dx or um)), radius)
    span = (-1.15 * radius, 1.15 * radius)
    space = tz.Stack([], ambient=around, backing=around)
    scene = tz.Scene(space, x=span, y=span, z=span, inclusions=[ball])
    pulse = tz.GaussianPulse.covering(F[0], F[-1])
    wave = tz.PlaneWave(pulse, angle=options.angle * deg, polarization=options.polarization)
    monitors = {"cs": tz.CrossSections(F, angles=[0])}
    simulation = tz.Simulation(scene, wave, dx=dx, monitors=monitors, pml_cells=options.pml_cells)
    result = simulation.run(precision="single")
    found, series = result["cs"], [Mie(material, around, radius, f) for f in F]
    exact = np.transpose([(each.scattering, each.absorption) for each in series])
    return np.array([found.scattering, found.absorption]) / exact - 1, result.dx


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cells",
        type=float,
        nargs="+",
        default=[6, 12, 24],
        help="to the radius; 0 is the default",
    )
    parser.add_argument("--radius", type=float, default=50, help="in µm")
    parser.add_argument("--material", default="tumour")
    parser.add_argument("--around", default="air")
    parser.add_argument("--angle", type=float, default=0, help="in degrees")
    parser.add_argument("--polarization", default="TE")
    parser.add_argument("--pml-cells", type=int, default=10)
    options = parser.parse_args()
    sizes, worst = [], []
    for cells in options.cells:
        found, dx = errors(options, cells)
        sizes.append(dx)
        worst.append(np.abs(found).max(axis=1))
        print(f"{options.radius * um / dx:.3g} cells to the radius; errors in % at {F / THz} THz")
        for name, row in zip(("scattering", "absorption"), found, strict=True):
            print(f"  {name}", *(f"{100 * error:+6.2f}" for error in row), flush=True)
    if len(sizes) > 1:
        orders = np.polyfit(np.log(sizes), np.log(worst), 1)[0]
        print(f"Order: {orders[0]:.2f} in scattering, and {orders[1]:.2f} in absorption")


if __name__ == "__main__":
    main()
