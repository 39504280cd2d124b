"""A sample in which some losses are only known to be at least their value.

The order statistics stay those of the recorded values. Shares, means and expectiles are those of
the estimator of Kaplan and Meier (1958), which takes a limit to say nothing about its claim's size.
"""

from functools import cached_property

import numpy as np

from .arrays import Bools, Floats, Ints, Real
from .sample import Sample


class CensoredSample(Sample):
    def __init__(self, values: Floats, censored: Bools) -> None:
        super().__init__(values)
        # Among equal values the censored ones are the larger.
        self.censored = censored[np.lexsort((~censored, -values))]
        self._exact_ranks = np.flatnonzero(~self.censored) + 1
        # As many values are still at risk at a rank as the rank says.
        surviving = 1 - ~self.censored / np.arange(1, self.n + 1)
        self._shares: Floats = np.append(np.cumprod(surviving[::-1])[::-1], 1.0)
        self.unseen = float(self._shares[0])
        # In sums, what lies beyond the largest value is counted at it.
        masses = np.diff(self._shares[1:], prepend=0.0)
        self._totals: Floats = np.append(0.0, np.cumsum(masses * self.top))

    def share(self, count: Ints) -> Floats:
        return self._shares.take(count, mode="clip")

    def count_within(self, tail: Real) -> Ints:
        count = self._shares.searchsorted(tail + 1e-7 / self.n, side="right") - 1
        return np.asarray(np.clip(count, 0, self.n - 1))

    def uncensored(self, k: Ints) -> Ints:
        return self._exact_ranks.searchsorted(k, side="right")

    @cached_property
    def mean(self) -> float:
        return float(self._totals[-1])

    def stop_loss(self, x: Real) -> Floats:
        count = self.count_above(x)
        return np.where(count > 0, self._totals[count] - self._shares[count] * x, 0.0)

    def expectile(self, tail: Real, extra: Real = 0.0) -> Floats:
        """`extra` is a premium beyond the data, so here it adds to the mean too."""
        odds = (1 - 2 * np.asarray(tail)) / tail
        count = self.count_within(tail) + 1
        for _ in range(100):
            beyond = self._totals[count] + extra
            root: Floats = (self.mean + extra + odds * beyond) / (1 + odds * self._shares[count])
            previous, count = count, np.maximum(self.count_above(root), 1)
            if (count == previous).all():
                break
        return root

    @cached_property
    def exact(self) -> Sample:
        """The uncensored values, of which there must be some."""
        return Sample(self.top[self._exact_ranks - 1])

    @cached_property
    def steps(self) -> tuple[Sample, Floats]:
        """The uncensored values, and the mean number at risk in the gap below each.

        Across such a gap, that number times the change in depth is a unit exponential, as the rank
        times it is without censoring. The largest of them is raised to the largest of all values,
        so that the first gap takes in the stretch in which only censored ones were at risk.
        """
        ranks = np.append(1, self._exact_ranks[1:])
        gaps = np.append(self.top[:-1] - self.top[1:], 0.0)
        width = np.add.reduceat(gaps, ranks - 1)
        exposure = np.add.reduceat(gaps * np.arange(1, self.n + 1), ranks - 1)
        at_risk = np.where(width > 0, exposure / np.where(width > 0, width, 1), self._exact_ranks)
        return Sample(self.top[ranks - 1]), at_risk


def sample_of(values: Floats, censored: Bools | None) -> Sample:
    if censored is None or not censored.any():
        return Sample(values)
    return CensoredSample(values, censored)
