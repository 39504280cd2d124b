"""The sum of an ARMA-GARCH series over the steps to come, by running the filter forwards.

The residuals are drawn from a law that is given as a table of its quantiles. Half of the paths get
one step from far out in the tail and a small weight for that (importance sampling), so a few
thousand paths serve any level.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Real
from .garch import ArmaGarch

_CELLS, _LOWEST, _HIGHEST = 600, 10.0, 21.0
"""The table's cells are even in the logit of the tail probability, from 1 - e^-10 to e^-21."""
_AT_ONCE = 1 << 16
"""So many paths, over all laws, stay in the processor's cache."""

_EDGES = np.r_[1.0, 1 / (1 + np.exp(np.linspace(-_LOWEST, _HIGHEST, _CELLS - 1))), 0.0]
_CHANCES = -np.diff(_EDGES)
TAILS = (_EDGES[1:] + _EDGES[:-1]) / 2
"""(cell,): the tail probabilities at which a law is tabulated."""
_FAR = (TAILS < 0.02) * TAILS**0.15 / (TAILS[TAILS < 0.02] ** 0.15).sum()
"""The chance of each cell for a step from far out: nearly even over the top 2%, in logs."""


class Paths(NamedTuple):
    cells: Ints  # (step, path)
    weights: Floats  # (path,)

    @classmethod
    def drawn(cls, steps: int, count: int, seed: int) -> "Paths":
        """Each step takes every stratum of its law once (a Latin hypercube)."""
        rng = np.random.default_rng(seed)

        def cells_of(chances: Floats, size: int) -> Ints:
            strata = (np.arange(size) + rng.random(size)) / size
            return np.minimum(chances.cumsum().searchsorted(strata), _CELLS - 1)

        cells, far = (
            rng.permuted(np.tile(cells_of(_CHANCES, count), (steps, 1)), axis=1),
            count // 2,
        )
        cells[np.arange(far) % steps, np.arange(far)] = cells_of(_FAR, far)
        weights = 1 / (1 + (_FAR / _CHANCES)[cells].mean(axis=0))
        return cls(cells, weights / weights.sum())


def sums_ahead(model: ArmaGarch, mean: Real, sd: Real, table: Floats, paths: Paths) -> Floats:
    """(law, path). `table` is (cell, law), or has one law for several starts.

    `mean` and `sd` are those of the first step: one for all, or one for each start.
    """
    laws = max(table.shape[1], np.size(sd))
    means, sds = (np.broadcast_to(x, laws)[:, None] for x in (mean, sd))
    residuals, unit = np.ascontiguousarray(table.T, dtype=np.float32), float(np.mean(sd))
    mu, omega = model.mu / unit, model.omega / unit**2
    # A shock moves every later mean too. This is its whole effect on the sum, by its step.
    reach = np.cumsum(model.phi ** np.arange(len(paths.cells)))
    effects = (1 + (model.phi + model.theta) * np.append(0, reach[:-1]))[::-1]
    sums, size = np.empty((laws, paths.weights.size)), max(_AT_ONCE // paths.weights.size, 1)
    for first in range(0, laws, size):
        own = slice(first, first + size)
        variance = np.square(sds[own] / unit, dtype=np.float32)
        total = np.zeros((variance.size, paths.weights.size), dtype=np.float32)
        for cells, effect in zip(paths.cells, effects.tolist(), strict=True):
            shock = (residuals[own] if len(residuals) > 1 else residuals).take(cells, axis=1)
            shock = shock * np.sqrt(variance)
            total += effect * shock
            variance = omega + model.alpha * shock * shock + model.beta * variance
        sums[own] = total
    return np.asarray(unit * (sums + mu * reach[:-1].sum()) + means * reach[-1])
