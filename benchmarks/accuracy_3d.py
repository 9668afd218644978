"""The errors of 3-D runs against closed forms. Name cases to run only those."""

import dataclasses
import sys
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from cubes import LAYERS, PULSE, F, dipole_errors, layer_errors, mie_errors, sphere
from phantom import AIR, TUMOUR

import thzrs as tz
from thzrs.units import deg, fs, um


def show(case: str, errors: dict[str, np.ndarray]) -> None:
    for name, values in errors.items():
        print(f"{case:34} {name:22}", *(f"{abs(v):8.1e}" for v in np.ravel(values)), flush=True)


def dipole() -> None:
    """In tumour, from 20 cells out to a corner 45 cells away, at 0.5, 1 and 2 THz."""
    for dx in (2, 3):
        show(f"Dipole, {dx} µm cells", dipole_errors(dx * um, 26, F, precision="single"))


def layers() -> None:
    """The worst from 0.5 to 2 THz, on 2 µm cells across a scene 0.1 mm wide."""
    for angle in (30, 60):
        for polarization in ("TE", "TM"):
            errors = layer_errors(angle * deg, polarization, 100 * um, precision="single")
            show(f"Layers, {angle}°, {polarization}", {k: v.max() for k, v in errors.items()})


def leak() -> None:
    """What comes back from an empty scene 0.3 mm wide at 45°, over the incident peak."""
    scene = tz.Scene(tz.Stack([]), x=(0, 300 * um), y=(-6 * um, 20 * um), z=(0, 4 * um))
    for polarization in ("TE", "TM"):
        wave = tz.PlaneWave(PULSE, angle=45 * deg, polarization=polarization)
        result = tz.Simulation(scene, wave, dx=2 * um).run(precision="single")
        peaks = [np.abs(trace.field).max() for trace in (result.reflected, result.incident)]
        show(f"Empty scene, {polarization}", {"leak": peaks[0] / peaks[1]})


def uniform() -> None:
    """A tumour rod along z in layers: r against that of the 2-D run, on the same 2 µm cells."""
    rod = tz.Circle(TUMOUR, (1 * um, 2 * um), 20 * um)
    scene = tz.Scene(LAYERS, x=(-30 * um, 30 * um), y=(-30 * um, 30 * um), inclusions=[rod])
    for polarization in ("TE", "TM"):
        wave = tz.PlaneWave(PULSE, angle=30 * deg, polarization=polarization)
        flat, solid = (
            tz.Simulation(each, wave, dx=2 * um, dt=3.8 * fs, pml_cells=10).run().response(F).r
            for each in (scene, dataclasses.replace(scene, z=(0, 2 * um)))
        )
        show(f"Uniform along z, {polarization}", {"r": solid - flat})


def mie() -> None:
    """A tumour sphere of 48 µm in air with 24 cells to its radius, at 0.5, 1 and 2 THz."""
    directions = {"angles": np.arange(0, 181, 10) * deg, "azimuths": np.arange(0, 360, 30) * deg}
    monitors = {
        "cs": tz.CrossSections(F, **directions),
        "box": tz.Flux(F, y=(-20 * um, 20 * um)),
        "lost": tz.AbsorbedPower(F, y=(-20 * um, 20 * um)),
    }
    result = sphere(TUMOUR, AIR, 48 * um, 2 * um, "TM", monitors).run(precision="single")
    balance = result["box"].power / result["lost"].power + 1
    show("Sphere", mie_errors(result, "cs") | {"flux against loss": balance})


if __name__ == "__main__":
    warnings.simplefilter("ignore", tz.BandWarning)
    cases = {case.__name__: case for case in (dipole, layers, leak, uniform, mie)}
    for name in sys.argv[1:] or cases:
        print(cases[name].__doc__)
        cases[name]()
