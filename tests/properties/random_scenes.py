"""Random whole simulations, and laws that need no oracle.

`python tests/properties/random_scenes.py 0 1000` judges the scenes of those seeds, and prints a
line for each that breaks a law or warns, and a summary.
"""

import sys
import warnings
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

import thzrs as tz
from thzrs.units import THz, deg, mm, ps, um

LIGHT = 299_792_458.0
AIR, GLASS, SILICON, GOLD = tz.Debye(1.0), tz.Debye(3.8), tz.Debye(11.7), tz.Debye(1, sigma=4e7)
FAT, TISSUE = tz.Debye(2.3, 1.0, 0.5 * ps), tz.Debye(3.0, (40.0, 2.0), (8 * ps, 0.15 * ps))
MATERIALS = [AIR, GLASS, SILICON, FAT, FAT, TISSUE, TISSUE]
F = np.array([0.5, 0.75, 1]) * THz
# What a run claims when it does not warn: of r and t, and of a field as a share of the source's.
CLAIMED = {"r": 0.02, "t": 0.02, "field": 0.04, "map": 0.02}
# What is left when the cells stay where they are, and only the box changes.
SAME_CELLS = 0.01
# Cells over their size, which is in proportion to a run's time.
MOST_WORK = 6e9
FAR = 9 * mm


@dataclass(frozen=True)
class Case:
    stack: tz.Stack
    x: tuple
    y: tuple
    shapes: tuple
    source: object
    probe: tuple
    settings: dict
    precision: str

    def simulation(self):
        scene = tz.Scene(self.stack, x=self.x, y=self.y, inclusions=self.shapes)
        spot = tz.FieldMap(F, x=self.probe[0], y=self.probe[1])
        monitors = {"probe": tz.Probe(self.probe), "map": spot}
        return tz.Simulation(scene, self.source, monitors=monitors, **self.settings)


def pick(rng, options):
    return options[rng.integers(len(options))]


def draw_pulse(rng):
    pulse = tz.GaussianPulse.covering(rng.uniform(0.4, 0.5) * THz, rng.uniform(1.05, 1.2) * THz)
    if rng.random() > 0.15:
        return pulse
    trace = pulse.trace(dt=0.05 * ps, duration=30 * ps)
    baseline = rng.uniform(-0.05, 0.05) + rng.uniform(-0.02, 0.02) * np.linspace(0, 1, 601)
    noise = rng.normal(baseline, 10 ** rng.uniform(-4, -2.3))
    return tz.Trace(trace.time + 2000 * ps, np.roll(trace.field, 80) + noise)


def draw_shapes(rng, half, depth):
    """Up to two shapes, within `half` of x = 0 and from 30 µm above the surface to `depth`."""
    material, size = pick(rng, MATERIALS), rng.uniform(12, 30) * um
    x, y = rng.uniform(size - half, half - size), rng.uniform(size - 30 * um, depth - size)
    kind = pick(rng, ["disc", "ellipse", "box", "polygon", "coated", "half", "image"])
    if kind == "ellipse":
        return [tz.Ellipse(material, (x, y), (size, size / 2), angle=rng.uniform(-1.5, 1.5))]
    if kind == "polygon":
        turns = np.arange(5) * 1.25 + rng.uniform(0, 1, 5)
        return [tz.Polygon(material, (x, y) + size * np.c_[np.cos(turns), np.sin(turns)])]
    box = {"x": (x - size, x + size), "y": (y - size / 2, y + size)}
    if kind == "image":
        return [tz.LabelImage(rng.integers(2, size=(2, 3)), {0: None, 1: material}, **box)]
    if kind in ("box", "half"):
        return [tz.Rectangle(material, (x, FAR) if kind == "half" else box["x"], box["y"])]
    core = tz.Circle(pick(rng, MATERIALS), (x, y), size * rng.uniform(0.5, 0.97))
    return [tz.Circle(material, (x, y), size), *[core] * (kind == "coated")]


def draw_any(rng):
    kind = pick(rng, ["plane"] * 7 + ["beam"] * 3 + ["line"])
    ambient = pick(rng, [AIR] * 8 + [GLASS] * 2 + [SILICON] * (kind == "plane"))
    layers = [
        tz.Layer(pick(rng, MATERIALS), rng.uniform(2, 45) * um) for _ in range(rng.integers(3))
    ]
    stack = tz.Stack(layers, ambient=ambient, backing=pick(rng, MATERIALS * 2 + [GOLD]))
    depth, half = max(sum(each.thickness for each in layers), 40 * um), rng.uniform(40, 120) * um
    shapes = [each for _ in range(rng.integers(3)) for each in draw_shapes(rng, half, depth)]
    light = {"pulse": draw_pulse(rng), "polarization": pick(rng, ["TE", "TM"])}
    top, probe = -rng.uniform(55, 80) * um, (rng.uniform(-half, half), -50 * um)
    if kind == "plane":
        source = tz.PlaneWave(**light, angle=pick(rng, [0, 1, 1]) * rng.uniform(-55, 55) * deg)
    elif kind == "line":
        source = tz.LineSource(**light, position=(probe[0] - np.sign(probe[0]) * 4e-5, -45 * um))
    else:
        optics = pick(rng, [{}, {"aim": (0, rng.uniform(0, depth))}])
        if stack.backing in (AIR, GLASS, SILICON) and rng.random() < 0.5:
            optics["receiver"] = tz.Receiver(mode="transmission")
        waist = rng.uniform(0.3, 0.4) * mm / ambient.eps_inf**0.5
        source = tz.GaussianBeam(**light, waist=waist, angle=rng.uniform(-20, 20) * deg, **optics)
        half = waist * rng.uniform(1.8, 2.8)
    settings = {"pml_cells": pick(rng, [8, 10, 12])}
    if rng.random() < 0.2:
        settings["dx"] = rng.uniform(3, 10) * um
    if rng.random() < 0.1:
        settings["duration"] = rng.uniform(8, 30) * ps
    x, y = (-half - 10 * um, half + 10 * um), (top, depth + rng.uniform(5, 20) * um)
    precision = pick(rng, ["single"] * 4 + ["double"])
    case = Case(stack, x, y, tuple(shapes), source, probe, settings, precision)
    plan = case.simulation().plan()
    return case if np.prod(plan.shape) / plan.dx < MOST_WORK else None


def draw(seed):
    """The first case from a seed that is small enough."""
    rng = np.random.default_rng(seed)
    while (case := draw_any(rng)) is None:
        pass
    return case


def mapped(case, sign, shift):
    """The case with every x replaced by sign·x + shift."""

    def point(p):
        return p and (sign * p[0] + shift, p[1])

    def span(x):
        return tuple(sorted(sign * each + shift for each in x))

    def shape(s):
        if isinstance(s, tz.Polygon):
            return tz.Polygon(s.material, list(map(point, s.vertices)))
        if isinstance(s, tz.LabelImage):
            return tz.LabelImage(s.labels[:, ::sign], s.materials, span(s.x), s.y)
        if isinstance(s, tz.Rectangle):
            return replace(s, x=span(s.x))
        turned = {"angle": sign * s.angle} if isinstance(s, tz.Ellipse) else {}
        return replace(s, center=point(s.center), **turned)

    source = case.source
    if isinstance(source, tz.LineSource):
        source = replace(source, position=point(source.position))
    else:
        source = replace(source, angle=sign * source.angle)
    if isinstance(source, tz.GaussianBeam):
        name = "aim" if source.aim else "focus"
        source = replace(source, **{name: point(getattr(source, name))})
    shapes = tuple(map(shape, case.shapes))
    return replace(case, x=span(case.x), shapes=shapes, source=source, probe=point(case.probe))


def observe(case):
    """What a user would read from the run, its cells, and what it warned of."""
    source = case.source
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        result = case.simulation().run(threads=1, precision=case.precision)
        name = "Ez" if source.polarization == "TE" else "Hz"
        field, spot = result["probe"].trace(name).spectrum(F), result["map"][name].ravel()
        if isinstance(source, tz.LineSource):
            pulse = tz.signals.cleaned(source.pulse).spectrum(F)
            # The field of the same current at a distance where the Hankel function is 1.
            size = 376.73 if source.polarization == "TE" else case.stack.ambient.eps_inf / 376.73
            size *= np.pi * F / (2 * LIGHT)
            seen = {"field": field / (pulse * size), "map": spot / size}
        else:
            index, response = case.stack.ambient.eps_inf**0.5, result.response(F)
            size = 1 if source.polarization == "TE" else index / 376.73
            field /= result.incident.spectrum(F) * size
            if isinstance(source, tz.PlaneWave):
                way = index * np.sin(source.angle) * (case.probe[0] - np.clip(0, *case.x))
                field *= np.exp(-2j * np.pi * F * way / LIGHT)
            seen = {
                "field": field,
                "map": spot / size,
                "r": response.r,
                "power": response.reflectance,
            }
            if result.transmitted is not None and case.stack.backing != GOLD:
                seen |= {"t": response.t, "power": seen["power"] + response.transmittance}
    return seen, result.dx, [str(each.message) for each in said]


def variants(case, dx, rng, mapped=mapped):
    """For each law: the other case, the parts that must agree, and to what share of the claim."""
    fixed = replace(case, settings=case.settings | {"dx": dx})
    (left, right), (top, bottom) = case.x, case.y
    # A map lies on the nearest node, so a probe stands in for it where the nodes move.
    every, probed = ("r", "t", "map"), ("r", "t", "field")
    more = rng.uniform(30, 120, 4) * um
    tight = SAME_CELLS / CLAIMED["r"]
    yield "air", replace(case, y=(top - more[0], bottom + more[1] / 2)), every, tight
    # A plane wave's r is a mean over the scene's width, in which an inclusion has its share.
    shared = case.shapes and isinstance(case.source, tz.PlaneWave)
    wider = replace(case, x=(left - more[2], right + more[3]))
    yield "margin", wider, ("map",) if shared else every, tight
    yield "moved", mapped(case, 1, rng.uniform(-0.5, 0.5) * mm), probed, 1
    yield "mirror", mapped(case, -1, 0), every, tight
    if layers := case.stack.layers:
        edges = np.cumsum([0, *(each.thickness for each in layers)])
        plates = [
            tz.Rectangle(each.material, (-FAR, FAR), edges[k : k + 2])
            for k, each in enumerate(layers)
        ]
        bare = replace(case.stack, layers=[])
        # An aim is taken through the stack's layers alone, and a beam's t is referred to them.
        if not isinstance(case.source, tz.GaussianBeam) or not (
            case.source.aim or case.source.receiver
        ):
            # A layer of the backing's own material only moves the plane to which t is referred.
            parts = ("r", "map") if layers[-1].material == bare.backing else every
            yield "drawn", replace(case, stack=bare, shapes=(*plates, *case.shapes)), parts, tight
    yield "halved", replace(fixed, settings=fixed.settings | {"dx": dx / 2}), probed, 1


def judge(seed, draw=draw, observe=observe, variants=variants):
    """The laws that a scene breaks in silence, those that it breaks at all, and its warnings."""
    case = draw(seed)
    seen, dx, said = observe(case)
    broken, silent = {}, {}
    if (power := np.max(seen.get("power", 0))) > 1 + CLAIMED["r"]:
        broken["passivity"] = power
        silent |= {} if said else broken
    for law, other, parts, share in variants(case, dx, np.random.default_rng([seed, 1])):
        found, other_dx, heard = observe(other)
        if other_dx != dx and "map" in parts:
            # The default cells differ, and so does the node of the map. The probe stands in.
            found["map"] = seen["map"] + found["field"] - seen["field"]
        for part in (part for part in parts if part in seen and part in found):
            if (change := np.abs(found[part] - seen[part]).max()) > share * CLAIMED[part]:
                broken[f"{law} {part}"] = change
                silent |= {} if said or heard else {f"{law} {part}": change}
    return silent, broken, said


def main(first, last, judge=judge):
    counts = Counter()
    for seed in range(first, last):
        try:
            silent, broken, said = judge(seed)
        except tz.InputError as error:
            print(seed, "refused:", error, flush=True)
            counts["refused"] += 1
            continue
        kind = "silent" if silent else "broke a law and warned" if broken else "lawful"
        counts[kind] += 1
        counts["lawful and warned"] += bool(said and not broken)
        if broken or said:
            changes = {law: round(float(change), 3) for law, change in (silent or broken).items()}
            print(seed, kind, changes, [message[:70] for message in said], flush=True)
    print(dict(counts))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
