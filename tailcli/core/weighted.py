"""Risk measures of simulated sums that carry weights, as importance sampling gives them."""

from dataclasses import dataclass

import numpy as np

from .arrays import Floats


@dataclass(frozen=True)
class WeightedLaws:
    """The weighted paths of each law, from the largest sum down. Every answer is (law,)."""

    sums: Floats  # (law, path)
    weights: Floats  # (law, path)

    @classmethod
    def of(cls, sums: Floats, weights: Floats) -> "WeightedLaws":
        """All the laws share the `weights`, (path,), which add up to 1."""
        order = np.argsort(-sums, axis=1)
        return cls(np.take_along_axis(sums, order, axis=1), weights[order])

    def quantile(self, tail: float) -> Floats:
        place = np.minimum((self.weights.cumsum(axis=1) < tail).sum(axis=1), self.sums.shape[1] - 1)
        return np.asarray(self.sums[np.arange(place.size), place])

    def _excess(self, x: Floats) -> Floats:
        return np.asarray((self.weights * np.maximum(self.sums - x[:, None], 0)).sum(axis=1))

    def shortfall(self, tail: float) -> Floats:
        return (start := self.quantile(tail)) + self._excess(start) / tail

    def expectile(self, tail: float) -> Floats:
        """It is a weighted mean, with weight 1 - tail above it and tail below. Of all the cuts
        between two paths, its own gives the largest such mean."""
        share, total = self.weights.cumsum(axis=1), (self.weights * self.sums).cumsum(axis=1)
        means = ((1 - 2 * tail) * total + tail * total[:, -1:]) / ((1 - 2 * tail) * share + tail)
        return np.asarray(means.max(axis=1))

    def measure(self, name: str, tail: float) -> Floats:
        by_name = {
            "quantile": self.quantile,
            "shortfall": self.shortfall,
            "expectile": self.expectile,
        }
        return by_name[name](tail)
