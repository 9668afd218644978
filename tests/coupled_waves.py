"""Rigorous coupled-wave analysis at normal incidence, which shares no code with thzrs.

Fields are Fourier series along the periods, and each layer is an eigenproblem in depth (Moharam,
Grann, Pommet and Gaylord 1995). In TM the permittivity is factorised by the inverse rule (Li 1996).
"""

import numpy as np

C = 299792458.0


def _toeplitz(pieces, period, orders):
    """For a function that is `value` from `start` to `end`, for each (start, end, value)."""
    m = orders[:, None] - orders
    return sum(
        value
        * (end - start)
        / period
        * np.sinc(m * (end - start) / period)
        * np.exp(-1j * np.pi * m * (start + end) / period)
        for start, end, value in pieces
    )


def _root(squares):
    root = np.sqrt(squares + 0j)
    return np.where(root.imag < -1e-12 * abs(root), -root, root)


def grating(frequency, period, layers, backing, polarization, most=40):
    """The orders, the zeroth order's r, and the power that each order reflects and transmits.

    `layers` has (thickness, pieces) from the top down, under air. `pieces` has (start, end, ε)
    across one period. r is that of E along the surface, at the top of the first layer.
    """
    orders, k = np.arange(-most, most + 1), 2 * np.pi * frequency / C
    kx, one = orders * C / (frequency * period), np.eye(orders.size)
    te = polarization == "TE"
    # With u = Ez or Hz, and v = ∂u/∂y / (ik), over ε in TM: v = admittance·u on each plane.
    above = _root(1 - kx**2)
    below = _root(backing - kx**2) / (1 if te else backing)
    admittance, through = np.diag(below), one
    for thickness, pieces in reversed(layers):
        eps = _toeplitz(pieces, period, orders)
        inverse = one if te else _toeplitz([(a, b, 1 / e) for a, b, e in pieces], period, orders)
        wave = eps - np.diag(kx**2) if te else one - kx[:, None] * np.linalg.inv(eps) * kx
        squares, u = np.linalg.eig(np.linalg.solve(inverse, wave))
        normal = _root(squares)
        v, crossing = inverse @ u * normal, np.exp(1j * k * thickness * normal)
        # The modes that rise from the layer's underside, for those that fall from its top.
        echo = np.linalg.solve(v + admittance @ u, v - admittance @ u) * crossing
        falling = np.linalg.inv(u @ (one + crossing[:, None] * echo))
        admittance = v @ (one - crossing[:, None] * echo) @ falling
        through = through @ u @ (np.diag(crossing) + echo) @ falling
    incident = one[most]
    r = np.linalg.solve(np.diag(above) + admittance, above * incident - admittance @ incident)
    t = through @ (incident + r)
    return orders, r[most] * (1 if te else -1), abs(r) ** 2 * above.real, abs(t) ** 2 * below.real
