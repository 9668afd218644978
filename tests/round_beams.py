"""A round beam on flat layers, as a sum of plane waves whose coefficients come from tmm."""

import numpy as np
import tmm
from phantom import LIGHT
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

import thzrs as tz
from thzrs.units import ps

Y, Z = np.eye(3)[1:]
UP = np.array([1, -1, 1])


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dot(a, b):
    return np.sum(a * b, axis=-1)


def lens(k, ways, axis, polarization, waists):
    """E for each steradian of the waves that a lens sends in some directions."""
    across = np.cross(axis, Z)
    cosine = np.clip(ways @ axis, 0, 1)
    turn = unit(np.cross(axis, ways)) * np.arccos(cosine)[:, None]
    bent = Rotation.from_rotvec(turn).apply(Z if polarization == "TE" else across)
    spread = (waists[0] * ways @ across) ** 2 + (waists[1] * ways @ Z) ** 2
    size = k**2 * np.prod(waists) / (4 * np.pi) * np.exp(-(k**2) * spread / 4)
    return bent * (size * 2 * cosine / (1 + cosine))[:, None]


def apparent(stack, f, angle, aim):
    """Where rays near the axis that meet at `aim`, under the first layer, head for in air.

    They are traced in both planes, and the focus lies midway between the two.
    """
    if aim[1] <= 0:
        return np.array(aim, float)
    index, small = stack.layers[0].material.index(f).real, 1e-4

    def entry(way):
        return np.array(aim) - aim[1] * way * [1, 0, 1] / np.sqrt(index**2 - 1 + way[1] ** 2)

    axis = np.array([np.sin(angle), np.cos(angle), 0])
    lengths = []
    for side in (np.cross(axis, Z), Z):
        ways = [unit(axis + sign * small * side) for sign in (1, -1)]
        lengths.append((entry(ways[1]) - entry(ways[0])) @ side / (2 * small))
    return entry(axis) * [1, 0, 1] + np.mean(lengths) * axis


def lab_pulse():
    """A cycle with a net area, ringing, an offset and noise, on a clock of its own."""
    time = np.arange(-2.5, 6, 0.05)
    field = (0.15 - time / 0.2) * np.exp(-((time / 0.3) ** 2))
    field += 0.03 * np.sin(7 * time) * np.exp(-(((time - 1.5) / 1.2) ** 2))
    noise = np.random.default_rng(0).normal(0.01, 2e-4, time.size)
    return tz.Trace((time + 100) * ps, field + noise)


def window_echoes(result, gap):
    """The reflected trace until `gap` after the incident pulse's peak, and the rest of it."""
    time, field = result.reflected.time, result.reflected.field
    late = time - time[np.abs(result.incident.field).argmax()] > gap
    return [tz.Trace(time, field * gate) for gate in (~late, late)]


class Waves:
    """The plane waves of a beam from air, at one frequency."""

    def __init__(self, stack, beam, f, count=120):
        self.stack, self.beam, self.f, self.k = stack, beam, f, 2 * np.pi * f / LIGHT
        self.waist = beam.waist or 2 / (self.k * beam.numerical_aperture)
        self.axis = np.array([np.sin(beam.angle), np.cos(beam.angle), 0])
        # Rings around the normal, out to where waves no longer arrive.
        tilts = (np.arange(count) + 0.5) / count * np.radians(81)
        self.tilt, turn = (
            each.ravel()
            for each in np.meshgrid(tilts, (np.arange(count) + 0.5) / count * 2 * np.pi)
        )
        sine = np.sin(self.tilt)
        self.ways = np.stack([sine * np.cos(turn), np.cos(self.tilt), sine * np.sin(turn)], -1)
        self.solid = sine * (tilts[1] - tilts[0]) * 2 * np.pi / count
        self.s = unit(np.cross(self.ways, Y))
        self.focus = self.point(beam.focus, beam.aim, beam.angle)
        self.sent = lens(self.k, self.ways, self.axis, beam.polarization, [self.waist] * 2)
        self.incident = self.sent * np.exp(-1j * self.k * self.ways @ self.focus)[:, None]

    def point(self, focus, aim, angle):
        given = np.array([*(aim or focus), 0][:3], float)
        return apparent(self.stack, self.f, angle, given) if aim else given

    def coefficients(self, part, stack=None):
        """r or t of each wave, for s and for p."""
        stack = stack or self.stack
        media = [stack.ambient, *(layer.material for layer in stack.layers), stack.backing]
        indices = [medium.index(self.f) for medium in media]
        depths = [np.inf, *(layer.thickness for layer in stack.layers), np.inf]
        tilts = np.linspace(0, self.tilt.max(), 60)
        return [
            CubicSpline(
                tilts, [tmm.coh_tmm(kind, indices, depths, a, LIGHT / self.f)[part] for a in tilts]
            )(self.tilt)
            for kind in "sp"
        ]

    def scattered(self, ways, coefficients):
        """E of the waves that leave in some directions."""
        parts = dot(self.incident, self.s), dot(self.incident, np.cross(self.ways, self.s))
        s, p = (part * each for part, each in zip(parts, coefficients, strict=True))
        return s[:, None] * self.s + p[:, None] * np.cross(ways, self.s)

    def field(self, point, gain=1):
        """E at a point above the layers, were their echo `gain` times as strong."""
        back = self.scattered(self.ways * UP, self.coefficients("r"))
        down, up = (np.exp(1j * self.k * ways @ point) for ways in (self.ways, self.ways * UP))
        return (self.solid * down) @ self.incident + gain * (self.solid * up) @ back

    def power(self, waves):
        return self.solid @ dot(waves, waves)

    def r(self, coefficients=None):
        """What the receiver takes, with the phase of the wave along the axis."""
        beam, receiver = self.beam, self.beam.receiver
        focus, polarization = self.focus * UP, beam.polarization
        if receiver is not None and receiver.mode == "reflection":
            polarization = receiver.polarization or polarization
            focus = self.point(receiver.focus, receiver.aim, -beam.angle)
        elif beam.aim:
            focus = self.point(None, beam.aim, -beam.angle)
        ways, axis = self.ways * UP, self.axis * UP
        taken = lens(self.k, ways, axis, polarization, [self.waist] * 2)
        back = self.scattered(ways, coefficients or self.coefficients("r"))
        phases = np.exp(1j * self.k * ((ways - axis) @ focus + self.axis @ self.focus))
        return (self.solid * phases) @ dot(back, taken) / self.power(self.sent)

    def t(self):
        """The same in a clear backing, for a receiver with a focus of its own."""
        receiver, index = self.beam.receiver, self.stack.backing.index(self.f).real

        def refracted(ways):
            level = ways * [1, 0, 1] / index
            return level + Y * np.sqrt(1 - dot(level, level))[..., None]

        ways, axis = refracted(self.ways), refracted(self.axis)
        waists = self.waist * axis[1] / self.axis[1], self.waist
        polarization = receiver.polarization or self.beam.polarization
        taken = lens(self.k * index, ways, axis, polarization, waists)
        focus = np.array(receiver.focus) - Y * sum(layer.thickness for layer in self.stack.layers)
        phases = np.exp(1j * self.k * (index * (ways - axis) @ focus + self.axis @ self.focus))
        through = self.scattered(ways, self.coefficients("t"))
        # Each wave's solid angle shrinks as it is refracted, and its E for each steradian grows.
        shrunk = self.ways[:, 1] / (index**2 * ways[:, 1])
        powers = self.power(self.sent) * self.power(taken * np.sqrt(shrunk)[:, None])
        overlap = (self.solid * phases) @ dot(through, taken) / np.sqrt(powers)
        return overlap / index * np.sqrt(self.axis[1] / axis[1])

    def echoes(self, bare):
        """r of a window's upper face, which is the stack `bare`, and of the first echo behind."""
        window = self.stack.layers[0]
        normal = np.sqrt(window.material.index(self.f) ** 2 - np.sin(self.tilt) ** 2)
        trip = np.exp(2j * self.k * normal * window.thickness)
        inner = np.arcsin(np.sin(self.tilt) / window.material.index(self.f))
        indices = window.material.index(self.f), self.stack.backing.index(self.f)
        outer = np.arcsin(np.sin(self.tilt) / indices[1])
        front = self.coefficients("r", bare)
        behind = [
            (1 - face**2) * trip * tmm.interface_r(kind, *indices, inner, outer)
            for face, kind in zip(front, "sp", strict=True)
        ]
        return self.r(front), self.r(behind)
