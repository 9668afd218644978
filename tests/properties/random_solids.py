"""Random simulations in three dimensions, under the laws of random_scenes.py and those along z.

`python tests/properties/random_solids.py 0 100` judges the scenes of those seeds.
"""

import sys
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import thzrs as tz
from thzrs.units import deg, um

sys.path.insert(0, str(Path(__file__).parents[1]))

from closed_forms import dipole_field
from properties import random_scenes as flat
from properties.random_scenes import AIR, FAT, GLASS, TISSUE, F, pick

MATERIALS = [AIR, GLASS, FAT, TISSUE, TISSUE]
# Cells over their size, as in random_scenes.py.
MOST_WORK = 4e10


@dataclass(frozen=True)
class Case(flat.Case):
    """A `LineSource` stands for a dipole along z at `source_z`, so that it moves as one does."""

    z: tuple
    probe_z: float
    source_z: float

    def simulation(self):
        scene = tz.Scene(self.stack, x=self.x, y=self.y, z=self.z, inclusions=self.shapes)
        source, (x, y) = self.source, self.probe
        if isinstance(source, tz.LineSource):
            source = tz.Dipole(source.pulse, (*source.position, self.source_z))
        spot = tz.FieldMap(F, x=x, y=y, z=self.probe_z)
        monitors = {"probe": tz.Probe((x, y, self.probe_z)), "map": spot}
        return tz.Simulation(scene, source, monitors=monitors, **self.settings)


def draw_shape(rng, half, depth):
    material, size = pick(rng, MATERIALS), rng.uniform(14, 26) * um
    center = rng.uniform(
        (size - half, size - 20 * um, size - half), (half - size, depth, half - size)
    )
    ranges = [(at - size * rng.uniform(0.4, 1), at + size * rng.uniform(0.4, 1)) for at in center]
    kind = pick(rng, ["sphere", "ellipsoid", "cylinder", "box", "volume", "hill", "circle"])
    if kind == "ellipsoid":
        angles = dict(zip(("angle", "azimuth", "roll"), rng.uniform(-1.5, 1.5, 3), strict=True))
        return tz.Ellipsoid(material, center, size * np.array([1, 0.5, 0.7]), **angles)
    if kind == "cylinder":
        return tz.Cylinder(material, center, 0.6 * size, 1.5 * size, axis=rng.normal(size=3))
    if kind == "volume":
        return tz.LabelVolume(rng.integers(2, size=(2, 2, 3)), {0: None, 1: material}, *ranges)
    if kind == "hill":
        depths = np.pad(rng.uniform(0, 12 * um, (2, 2)), 1, constant_values=12 * um)
        return tz.HeightMap(material, ranges[0], depths, ranges[2], bottom=25 * um)
    if kind == "box":
        return tz.Box(material, *ranges)
    if kind == "circle":
        return tz.Circle(material, center[:2], size)
    return tz.Sphere(material, center, size)


def draw_any(rng):
    layers = [tz.Layer(pick(rng, MATERIALS), rng.uniform(5, 30) * um)] * rng.integers(2)
    stack = tz.Stack(layers, backing=pick(rng, MATERIALS))
    half, depth = rng.uniform(35, 60) * um, 20 * um
    shapes = tuple(draw_shape(rng, half, depth) for _ in range(rng.integers(1, 3)))
    pulse, probe = flat.draw_pulse(rng), (rng.uniform(-half, half), -45 * um)
    if rng.random() < 0.25:
        source = tz.LineSource(pulse, (probe[0] - np.sign(probe[0]) * 35 * um, -35 * um))
    else:
        angle = pick(rng, [0, 1]) * rng.uniform(-50, 50) * deg
        source = tz.PlaneWave(pulse, angle=angle, polarization=pick(rng, ["TE", "TM"]))
    side, y = (-half - 10 * um, half + 10 * um), (-55 * um, depth + rng.uniform(30, 40) * um)
    case = Case(
        stack, side, y, shapes, source, probe, {}, "single", side, *rng.uniform(-half, half, 2)
    )
    plan = case.simulation().plan()
    return case if np.prod(plan.shape) / plan.dx < MOST_WORK else None


def draw(seed):
    """The first case from a seed that is small enough."""
    rng = np.random.default_rng(seed)
    while (case := draw_any(rng)) is None:
        pass
    return case


def mapped_shape(shape, axis, sign, shift):
    """The shape with every x (axis 0) or z (axis 2) replaced by sign·that + shift."""
    name, signs, shifts = "xyz"[axis], np.ones(3), np.zeros(3)
    signs[axis], shifts[axis] = sign, shift
    if hasattr(shape, "center"):
        count = len(shape.center)
        changes = {"center": shape.center * signs[:count] + shifts[:count]}
        if isinstance(shape, tz.Cylinder):
            changes["axis"] = shape.axis * signs
        if isinstance(shape, tz.Ellipsoid):
            turns = ("angle", "azimuth") if axis == 0 else ("azimuth", "roll")
            changes |= {turn: sign * getattr(shape, turn) for turn in turns}
        return replace(shape, **changes)
    changes = {name: np.sort(sign * np.array(getattr(shape, name)) + shift)}
    if sign < 0 and isinstance(shape, tz.LabelVolume):
        changes["labels"] = np.flip(shape.labels, 2 - axis)
    if sign < 0 and isinstance(shape, tz.HeightMap):
        changes["y"] = np.flip(shape.y, 1 - axis // 2)
    return replace(shape, **changes)


def mapped(case, sign, shift):
    shapes = tuple(mapped_shape(shape, 0, sign, shift) for shape in case.shapes)
    return replace(flat.mapped(replace(case, shapes=()), sign, shift), shapes=shapes)


def mapped_along_z(case, sign, shift):
    return replace(
        case,
        z=tuple(sorted(sign * end + shift for end in case.z)),
        shapes=tuple(mapped_shape(shape, 2, sign, shift) for shape in case.shapes),
        probe_z=sign * case.probe_z + shift,
        source_z=sign * case.source_z + shift,
    )


def observe(case):
    if not isinstance(case.source, tz.LineSource):
        return flat.observe(case)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = case.simulation().run(threads=1, precision=case.precision)
    offset = np.subtract(result["probe"].position, result.simulation.source.position)
    size = np.array([np.linalg.norm(dipole_field(AIR, f, (0, 0, 1), offset)[0]) for f in F])
    field = result["probe"].trace("Ez").spectrum(F) / tz.signals.cleaned(
        case.source.pulse
    ).spectrum(F)
    seen = {"field": field / size, "map": result["map"]["Ez"].ravel() / size}
    return seen, result.dx, [str(each.message) for each in said]


def variants(case, dx, rng):
    """As in random_scenes.py, and the same along z."""
    yield from flat.variants(case, dx, rng, mapped)
    tight, more = flat.SAME_CELLS / flat.CLAIMED["r"], rng.uniform(20, 60, 2) * um
    yield "z margin", replace(case, z=(case.z[0] - more[0], case.z[1] + more[1])), ("map",), tight
    yield "z moved", mapped_along_z(case, 1, rng.uniform(-500, 500) * um), ("r", "t", "field"), 1
    yield "z mirror", mapped_along_z(case, -1, 0), ("r", "t", "map"), tight


def judge(seed, laws=None):
    """As in random_scenes.py, for some of the laws or for all."""

    def chosen(*arguments):
        return (each for each in variants(*arguments) if laws is None or each[0] in laws)

    return flat.judge(seed, draw, observe, chosen)


if __name__ == "__main__":
    flat.main(*map(int, sys.argv[1:3]), judge)
