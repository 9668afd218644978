"""The residuals of Debye models, and a cheap stand-in for them."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import chebyshev

from thzrs.base import Reals
from thzrs.fitting import _vector
from thzrs.fitting._data import Data
from thzrs.search import Terms

# The error of interpolating a model between the nodes of `condensed` is about e to the minus this.
_EXPONENT = 24
_BLOCK = 4096


@dataclass(frozen=True, eq=False)
class Objective(Terms):
    """Terms whose poles are all Debye's, and as many as each vector holds."""

    @classmethod
    def of(cls, data: Data) -> "Objective":
        weights = data.weights.ravel()
        observed = weights * data.values.ravel()
        return cls(data.spectrum.frequency, data.target == "n", weights, observed)

    def cost_at(self, x: Reals) -> float:
        return float(np.sum(self.residuals_at(x) ** 2))

    def condensed(self) -> "Objective":
        """An objective on a few frequencies whose cost differs from this one's by a constant.

        Every Debye model is analytic within π/2 of the real axis of ln f, so a few dozen
        Chebyshev nodes fix it everywhere in the band. A QR factorisation folds the interpolation,
        the weights and the data into one square matrix: the search then costs the same for any
        number of points.
        """
        static = self.frequency == 0
        logs = np.log(self.frequency[~static])
        middle, half = (logs.max() + logs.min()) / 2, max(np.ptp(logs) / 2, 1e-3)
        count = 3 + math.ceil(_EXPONENT / math.asinh(math.pi / 2 / half))
        if count + 1 >= self.frequency.size:
            return self
        nodes = chebyshev.chebpts1(count)
        to_series = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
        places = np.zeros(static.size)
        places[~static] = (logs - middle) / half
        weights, observed = (a.reshape(-1, static.size) for a in (self.weights, self.observed))
        size = count + 1  # the last node is at zero frequency
        matrix, folded = np.zeros((len(weights) * size,) * 2), np.zeros(len(weights) * size)
        for row in range(len(weights)):
            factor = np.zeros((size + 1, size + 1))
            for start in range(0, static.size, _BLOCK):
                part = slice(start, start + _BLOCK)
                between = chebyshev.chebvander(places[part], count - 1) @ to_series
                between[static[part]] = 0
                block = np.column_stack([between, static[part]]) * weights[row, part, None]
                block = np.column_stack([block, observed[row, part]])
                factor[:] = np.linalg.qr(np.vstack([factor, block]), mode="r")
            span = slice(row * size, (row + 1) * size)
            matrix[span, span], folded[span] = factor[:size, :size].T, factor[:size, size]
        frequency = np.append(np.exp(middle + half * nodes), 0.0)
        return replace(self, frequency=frequency, weights=matrix, observed=folded)

    def _kinds(self, x: Reals) -> tuple[str, ...]:
        return ("debye",) * _vector.poles(x)
