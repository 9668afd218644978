"""Exact fields in three dimensions: Mie's series for a sphere, and a dipole in one medium.

The time factor is exp(−iωt). Points and directions are arrays whose last axis is (x, y, z).
"""

import numpy as np
from phantom import IMPEDANCE, LIGHT
from scipy.special import spherical_jn, spherical_yn


def dipole_field(material, f, direction, offsets):
    """E and H at `offsets` from a current moment of 1 A·m."""
    n = material.index(f)
    k, r = 2 * np.pi * f / LIGHT * n, np.linalg.norm(offsets, axis=-1, keepdims=True)
    out, moment = offsets / r, np.asarray(direction) / np.linalg.norm(direction)
    radial, green = out * (out @ moment)[..., None], np.exp(1j * k * r) / (4 * np.pi * r)
    near = 1 / (k * r) ** 2 - 1j / (k * r)
    e = 1j * k * IMPEDANCE / n * green * (moment - radial + (3 * radial - moment) * near)
    return e, (1j * k - 1 / r) * green * np.cross(out, moment)


def incidence(angle, polarization):
    """The direction of a plane wave, and that of its E."""
    sine, cosine = np.sin(angle), np.cos(angle)
    electric = (0.0, 0.0, 1.0) if polarization == "TE" else (cosine, -sine, 0.0)
    return np.array([sine, cosine, 0.0]), np.array(electric)


class Mie:
    """A sphere in a lossless medium, at one frequency."""

    def __init__(self, material, around, radius, f):
        self.k = 2 * np.pi * f / LIGHT * around.index(f).real
        m, x = material.index(f) / around.index(f), self.k * radius
        self.n = n = np.arange(1, int(x + 4 * x ** (1 / 3)) + 8)

        def riccati(bessel, z):
            return np.array([z * bessel(n, z), bessel(n, z) + z * bessel(n, z, derivative=True)])

        inner, regular = riccati(spherical_jn, m * x), riccati(spherical_jn, x)
        outgoing = regular + 1j * riccati(spherical_yn, x)
        self.a, self.b = (
            (slope * regular[0] - regular[1]) / (slope * outgoing[0] - outgoing[1])
            for slope in (inner[1] / inner[0] / m, inner[1] / inner[0] * m)
        )
        weights = 2 * np.pi / self.k**2 * (2 * n + 1)
        self.scattering = weights @ (np.abs(self.a) ** 2 + np.abs(self.b) ** 2)
        self.absorption = weights @ (self.a + self.b).real - self.scattering

    def amplitudes(self, cosine):
        """S₁ and S₂ at the cosines of the scattering angle."""
        before, pi, s1, s2 = 0.0, np.ones_like(cosine), 0.0, 0.0
        for n, a, b in zip(self.n, self.a, self.b, strict=True):
            tau, weight = n * cosine * pi - (n + 1) * before, (2 * n + 1) / (n * (n + 1))
            s1, s2 = s1 + weight * (a * pi + b * tau), s2 + weight * (a * tau + b * pi)
            before, pi = pi, ((2 * n + 1) * cosine * pi - (n + 1) * before) / n
        return s1, s2

    def far_field(self, directions, center, angle, polarization):
        """F, where the scattered E is F·exp(ikr)/r under a wave of 1 V/m at the origin."""
        forward, electric = incidence(angle, polarization)
        normal = np.cross(forward, directions)
        length = np.linalg.norm(normal, axis=-1, keepdims=True)
        # Straight on and straight back, any plane is the plane of scattering.
        normal = np.where(length > 1e-6, normal / np.maximum(length, 1e-6), electric)
        s1, s2 = self.amplitudes(directions @ forward)
        across = (s1 * (normal @ electric))[..., None] * normal
        along = (s2 * (np.cross(normal, forward) @ electric))[..., None]
        phase = np.exp(1j * self.k * (forward - directions) @ np.asarray(center))
        return 1j / self.k * phase[..., None] * (across + along * np.cross(normal, directions))
