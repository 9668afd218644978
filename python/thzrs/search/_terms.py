"""A medium with any poles as one vector, and its residuals.

The vector holds ε∞, σ and each pole's strength, in which ε is linear, and then each pole's shape.
Times and frequencies are held as logarithms, and a plasma frequency as its square.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from thzrs import _native as native
from thzrs.base import Complexes, Reals

Range = tuple[float, float]

# For each kind of pole, its strength and then its shape.
PARAMETERS = {
    "debye": ("delta_eps", "tau"),
    "cole_cole": ("delta_eps", "tau", "alpha", "beta"),
    "drude": ("plasma_frequency", "tau"),
    "lorentz": ("delta_eps", "frequency", "width"),
}
_LOGARITHMIC = ("tau", "frequency", "width")
_NUMBERED = re.compile(r"(delta_eps|tau|alpha|beta|plasma_frequency|frequency|width)_([1-9]\d?)")


def kind_of(name: str) -> str:
    """``"tau"`` for ``"tau_2"``."""
    return name.rstrip("0123456789").rstrip("_")


def pole_of(name: str) -> int:
    """2 for ``"tau_2"``, and 0 for a parameter of no pole."""
    return int(match[2]) if (match := _NUMBERED.fullmatch(name)) else 0


def names(kinds: Sequence[str]) -> list[str]:
    """The name of each entry of the vector. Poles are numbered from 1."""
    poles = [[f"{name}_{k}" for name in PARAMETERS[kind]] for k, kind in enumerate(kinds, 1)]
    return ["eps_inf", "sigma", *(p[0] for p in poles), *(name for p in poles for name in p[1:])]


@dataclass(frozen=True, eq=False)
class Box:
    """The range of each entry of the vector. That of a fixed parameter has no width."""

    ranges: Mapping[str, Range]

    @cached_property
    def low(self) -> Reals:
        return self.encoded(np.array([low for low, _ in self.ranges.values()], dtype=float))

    @cached_property
    def high(self) -> Reals:
        return self.encoded(np.array([high for _, high in self.ranges.values()], dtype=float))

    @property
    def free(self) -> int:
        """How many parameters are fitted."""
        return int(np.count_nonzero(self.low < self.high))

    def holds(self, x: Reals) -> bool:
        return bool(np.all((self.low <= x) & (x <= self.high)))

    def encoded(self, values: Reals) -> Reals:
        """The vector for values in SI units."""
        x = values.copy()
        x[self._logged], x[self._squared] = np.log(x[self._logged]), x[self._squared] ** 2
        return x

    def values(self, x: Reals) -> Reals:
        """The vector in SI units. A value on a bound is that bound to the last bit."""
        low, high = np.array(list(self.ranges.values()), dtype=float).T
        values = x.copy()
        values[self._logged], values[self._squared] = (
            np.exp(x[self._logged]),
            x[self._squared] ** 0.5,
        )
        return np.where(x <= self.low, low, np.where(x >= self.high, high, values.clip(low, high)))

    def slopes(self, values: Reals) -> Reals:
        """The derivative of each value by its entry of the vector."""
        halves = 0.5 / np.maximum(values, 1e-100)
        return np.where(self._logged, values, np.where(self._squared, halves, 1.0))

    @cached_property
    def _logged(self) -> NDArray[np.bool_]:
        return np.array([kind_of(name) in _LOGARITHMIC for name in self.ranges])

    @cached_property
    def _squared(self) -> NDArray[np.bool_]:
        return np.array([kind_of(name) == "plasma_frequency" for name in self.ranges])


@dataclass(frozen=True, eq=False)
class Terms:
    """The residuals W·m − `observed`, where m is ε′ and then ε″, or n, at `frequency`.

    W, `weights`, is a weight for each value, or else a matrix. The model has poles of these
    `kinds`. Trial models are the rows of `x`.
    """

    frequency: Reals
    n_alone: bool
    weights: Reals
    observed: Reals
    kinds: tuple[str, ...] = ()

    def basis(self, x: Reals) -> Complexes:
        """ε∞'s 1, σ's i/(ε₀ω), and each pole at unit strength."""
        basis = np.empty((len(x), 2 + len(self._kinds(x)), self.frequency.size), dtype=complex)
        basis[:, 0], basis[:, 1] = 1, self._conduction
        for k, kind, shape in self._shapes(x):
            basis[:, k] = unit_pole(kind, self.frequency, shape)
        return basis

    def residuals(self, x: Reals, basis: Complexes) -> Reals:
        eps = _permittivity(x, basis)
        return self._weigh(np.sqrt(eps) if self.n_alone else eps) - self.observed

    def jacobians(self, x: Reals, basis: Complexes, *, linear_only: bool = False) -> Reals:
        """The transposed Jacobian of each trial, shaped (trial, parameter, residual)."""
        parts = [basis]
        for k, kind, shape in () if linear_only else self._shapes(x):
            slopes = _slopes(kind, self.frequency, shape, basis[:, k])
            parts += [(x[:, k, None] * slope)[:, None] for slope in slopes]
        return self.effect(x, basis, np.concatenate(parts, axis=1))

    def effect(self, x: Reals, basis: Complexes, changes: Complexes) -> Reals:
        """What small `changes` of ε, shaped (trial, change, frequency), do to the residuals."""
        if self.n_alone:
            # ∂√ε = ∂ε / (2√ε)
            changes = changes * (0.5 / np.sqrt(_permittivity(x, basis)))[:, None]
        return self._weigh(changes)

    def residuals_at(self, x: Reals) -> Reals:
        """The residuals of one model."""
        residuals: Reals = self.residuals(x[None], self.basis(x[None]))[0]
        return residuals

    def jacobian_at(self, x: Reals) -> Reals:
        """The Jacobian of one model, shaped (residual, parameter)."""
        jacobian: Reals = self.jacobians(x[None], self.basis(x[None]))[0].T
        return jacobian

    def _kinds(self, x: Reals) -> tuple[str, ...]:
        return self.kinds

    @cached_property
    def _conduction(self) -> Complexes:
        f, values = self.frequency, np.zeros(self.frequency.size, dtype=complex)
        values[f > 0] = native.permittivity((1.0, 1.0, ()), f[f > 0]) - 1
        return values

    def _shapes(self, x: Reals) -> Iterator[tuple[int, str, Reals]]:
        """Each pole's place among the linear parameters, its kind, and its shape in each trial."""
        kinds = self._kinds(x)
        start = 2 + len(kinds)
        for k, kind in enumerate(kinds, 2):
            end = start + len(PARAMETERS[kind]) - 1
            yield k, kind, x[:, start:end].T[..., None]
            start = end

    def _weigh(self, values: Complexes) -> Reals:
        parts = values.real if self.n_alone else np.concatenate([values.real, values.imag], axis=-1)
        if self.weights.ndim == 1:
            return parts * self.weights
        return (parts.reshape(-1, parts.shape[-1]) @ self.weights).reshape(parts.shape)


def unit_pole(kind: str, f: Reals, shape: Reals) -> Complexes:
    """What a pole of unit strength adds to ε. `shape` has a column for each of its parameters."""
    value: Complexes
    if kind == "lorentz":
        ratio = f * np.exp(-shape[0])
        value = 1 / (1 - ratio * (ratio + 1j * np.exp(shape[1] - shape[0])))
    elif kind == "drude":
        value = -1 / (f * (f + 1j / math.tau * np.exp(-shape[0])))
    elif kind == "debye":
        value = 1 / (1 - 1j * math.tau * f * np.exp(shape[0]))
    else:
        value = (1 + np.exp((1 - shape[1]) * _log_turn(f, shape[0]))) ** -shape[2]
    return np.asarray(value)


def _slopes(kind: str, f: Reals, shape: Reals, g: Complexes) -> list[Complexes]:
    """The derivatives of a pole g of unit strength by each entry of its shape."""
    if kind == "lorentz":
        # ∂g/∂(ln f₀) = 2g(1 − g) and ∂g/∂(ln w) = i·f·w·g²/f₀²
        return [2 * g * (1 - g), 1j * f * np.exp(shape[1] - 2 * shape[0]) * g * g]
    if kind == "drude":
        # ∂g/∂(ln τ) = −i·f·g²/2πτ
        return [-1j / math.tau * f * np.exp(-shape[0]) * g * g]
    if kind == "debye":
        return [g * (g - 1)]
    # With u = (−iωτ)^(1−α): ∂g/∂(ln u) = −β·g·u/(1 + u), and ∂g/∂β = −g·ln(1 + u)
    turn = _log_turn(f, shape[0])
    u = np.exp((1 - shape[1]) * turn)
    by_log = -shape[2] * g * u / (1 + u)
    return [(1 - shape[1]) * by_log, -turn * by_log, -g * np.log(1 + u)]


def _log_turn(f: Reals, log_tau: Reals) -> Complexes:
    """ln(−iωτ), kept finite at zero frequency."""
    return np.asarray(np.log(math.tau * np.maximum(f, 1e-300)) + log_tau - 0.5j * math.pi)


def _permittivity(x: Reals, basis: Complexes) -> Complexes:
    eps: Complexes = (x[:, None, : basis.shape[1]] @ basis)[:, 0]
    return eps
