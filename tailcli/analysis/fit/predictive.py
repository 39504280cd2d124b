"""The predictive distribution: docs/model.md, (24) to (26).

An estimate describes the losses that were recorded. The losses to come follow a mixture: of the
drawn curves, each with its own yearly rate and, in years, with its own size of a loss. A mixture's
mean is infinite if any curve's is, so it has probabilities, quantiles and limited layers only.
"""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Real
from ...core.roots import falls_to
from .law import CurveLaw

_AMOUNTS_AT_ONCE = 64
"""Each amount takes a row of all the curves."""
_LARGEST = 1e300
"""In place of a curve's quantile that has overflowed."""


@dataclass(frozen=True)
class Predictive:
    """The losses to come, one at a time or over a year. Each figure is a mean over the curves."""

    laws: CurveLaw
    rates: Real = 1.0
    """For a year: each curve's expected number of losses, over the estimated rate."""

    def survival(self, x: float) -> float:
        """(24) and (25): the expected number of losses above x, for each one that is estimated."""
        return float(np.mean(self.rates * self.laws.survival(x)))

    def layer(self, low: float, high: float) -> float:
        return float(np.mean(self.rates * self.laws.layer(low, high)))

    def quantile(self, tail: float) -> float:
        """The amount whose `survival` is `tail`. It lies between the curves' own such amounts."""
        own = self.laws.quantile(np.minimum(np.atleast_1d(tail / self.rates), 1))
        low, middle, high = np.sort(np.minimum(own, _LARGEST))[[0, own.size // 2, -1]].tolist()
        return falls_to(self.survival, tail, low, middle, high)

    def survivals(self, amounts: Floats) -> Floats:
        pieces = np.split(amounts[:, None], range(_AMOUNTS_AT_ONCE, amounts.size, _AMOUNTS_AT_ONCE))
        return np.concatenate([np.mean(self.rates * self.laws.survival(x), axis=1) for x in pieces])
