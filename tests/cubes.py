"""Small 3-D scenes, and their errors against exact answers, for tests and benchmarks."""

import numpy as np
from closed_forms import Mie, dipole_field
from phantom import QUARTZ, TUMOUR, error, filled

import thzrs as tz
from thzrs.units import THz, deg, um

PULSE = tz.GaussianPulse.covering(0.5 * THz, 2 * THz)
F = np.array([0.5, 1, 2]) * THz
FIELDS = ("Ex", "Ey", "Ez", "Hx", "Hy", "Hz")
LAYERS = tz.Stack([tz.Layer(TUMOUR, 21.3 * um)], backing=QUARTZ)
CENTER = np.array([1.3, -0.7, 2.1]) * um


def cube(stack, half, *inclusions):
    return tz.Scene(stack, **dict.fromkeys("xyz", (-half, half)), inclusions=inclusions)


def vectors(data, field):
    return np.stack([data[field + axis] for axis in "xyz"], axis=-1)


def points(data):
    """The position of each node of a map, by z, y and x."""
    return np.stack(np.meshgrid(data.z, data.y, data.x, indexing="ij")[::-1], axis=-1)


def relative(found, exact):
    return np.linalg.norm(found - exact, axis=-1) / np.linalg.norm(exact, axis=-1)


def dipole_errors(dx, reach, frequencies, pulse=PULSE, precision="double", **settings):
    """The largest errors of E and H, at probes and on a map, from 20 cells out to `reach` cells.

    The dipole lies off the grid in one corner of a cube of tumour, and is tilted.
    """
    position, direction = np.array([0.3, 0.15, 0.45]) * dx, (0.36, 0.48, -0.8)
    ways = np.array([*np.eye(3), (1, 1, 0), (1, 0, 1), (0, 1, 1), (1, 1, 1), (2, 3, 6)])
    spots = position + 20 * dx * ways / np.linalg.norm(ways, axis=1, keepdims=True)
    scene = tz.Scene(filled(TUMOUR), **dict.fromkeys("xyz", (-dx, reach * dx)))
    monitors = {"map": tz.FieldMap(frequencies)} | {
        str(k): tz.Probe(s) for k, s in enumerate(spots)
    }
    source = tz.Dipole(pulse, position=position, direction=direction)
    simulation = tz.Simulation(scene, source, dx=dx, monitors=monitors, **settings)
    result = simulation.run(precision=precision)
    offsets, errors = points(result["map"]) - position, {}
    far = np.linalg.norm(offsets, axis=-1) >= 20 * dx
    sent = pulse.trace(dt=result.dt) if isinstance(pulse, tz.GaussianPulse) else pulse
    for k, field in enumerate("EH"):
        exact = [dipole_field(TUMOUR, f, direction, offsets[far])[k] for f in frequencies]
        errors[f"{field}, map"] = relative(vectors(result["map"], field)[:, far], exact).max(axis=1)
        exact = [dipole_field(TUMOUR, f, direction, spots - position)[k] for f in frequencies]
        found = [
            [result[str(n)].trace(field + axis).spectrum(frequencies) for n in range(len(spots))]
            for axis in "xyz"
        ]
        found = np.transpose(found / sent.spectrum(frequencies))
        errors[f"{field}, probe"] = relative(found, exact).max(axis=1)
    return errors


def layer_errors(angle, polarization, width, precision="double"):
    """On 2 µm cells: the error of r up to 2 THz, and the wave that leaks from the total field.

    What leaks shows as a scattered field of the bare layers, here over a field of 1 V/m.
    """
    band = np.linspace(0.5, 2, 7) * THz
    scene = tz.Scene(LAYERS, x=(0, width), y=(-6 * um, 30 * um), z=(0, 4 * um))
    wave = tz.PlaneWave(PULSE, angle=angle, polarization=polarization)
    monitors = {"m": tz.FieldMap(band, scattered=True, z=0)}
    result = tz.Simulation(scene, wave, dx=2 * um, monitors=monitors).run(precision=precision)
    leak = np.linalg.norm(vectors(result["m"], "E"), axis=-1).max(axis=(1, 2, 3))
    return {"r": error(result, band), "leak": leak}


def sphere(material, around, radius, dx, polarization, monitors, angle=25 * deg, **settings):
    scene = cube(filled(around), radius + 3 * um, tz.Sphere(material, CENTER, radius))
    wave = tz.PlaneWave(PULSE, angle=angle, polarization=polarization)
    return tz.Simulation(scene, wave, dx=dx, monitors=monitors, **settings)


def mie_errors(result, name):
    """The errors at each frequency of both cross-sections, and of the far field over its peak."""
    scene, wave, found = result.simulation.structure, result.simulation.source, result[name]
    (shape,), rows = scene.inclusions, []
    for k, f in enumerate(found.frequency):
        mie = Mie(shape.material, scene.stack.ambient, shape.radius, f)
        far = mie.far_field(found.direction, shape.center, wave.angle, wave.polarization)
        wrong, size = (np.linalg.norm(v, axis=-1).max() for v in (found.far_field[k] - far, far))
        ratios = found.scattering[k] / mie.scattering, found.absorption[k] / mie.absorption
        rows.append([ratios[0] - 1, ratios[1] - 1, wrong / size])
    return dict(zip(("scattering", "absorption", "far field"), np.transpose(rows), strict=True))
