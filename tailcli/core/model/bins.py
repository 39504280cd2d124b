"""Bins of consecutive spacings, and how much depth each is expected to span: docs/model.md, (1).

Rank 1 is the largest value. Between ranks i and i + 1 the depth changes by a unit exponential over
i, independently for each i (Renyi, 1953). Over a bin, the sum is very nearly a gamma variable.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints

_FROM_TOP = np.rint(2 ** (np.arange(1, 90) / 2)).astype(np.int64)
"""1, 2, 3, 4, 6, 8, 11 and so on. They do not move when a value is added further down."""
_FROM_BOTTOM = 4 ** np.arange(1, 22, dtype=np.int64)
"""The smallest values matter only through the mean, so these bins are coarser."""
_ANCHOR_RANK = 6
"""The curves leave the data here. The five larger values are too erratic to be followed."""


class Bins(NamedTuple):
    """Bin j runs from rank `edges[j]` to `edges[j + 1]`. The last edge, n + 1, has depth 0."""

    edges: Ints  # (all bins + 1,)
    fitted: int
    """How many bins lie above the threshold. An axis called "bin" runs over these alone."""
    anchor: int
    """The position in `edges` of the value at which the curves leave the data."""
    span: Floats  # (all bins,)
    """The expected depth across each bin."""
    spacings: Floats  # (all bins,)
    """The shape parameter of that gamma variable: nearly the number of spacings in the bin."""
    log_ranks: Floats  # (all bins + 1,)
    """At each edge, the expected log of n times its tail probability."""
    fullness: Floats  # (bin,)
    """The power of each fitted bin's likelihood. It is 1, but for a last bin that the threshold
    cuts short. That one fades in as k grows, so the fit does not jump when a bin is added."""

    def depth(self, pool: int) -> Floats:
        """(2): the expected depth of each edge, among the `pool` values that count as losses."""
        depth: Floats = np.log(pool) - self.log_ranks
        return depth


def make_bins(n: int, k: int) -> Bins:
    below = n + 1 - _FROM_BOTTOM[n // 4 > _FROM_BOTTOM]
    above = _FROM_TOP[0.85 * n > _FROM_TOP]
    fixed = np.concatenate([above, below, [n + 1]])
    every = np.sort(np.append(fixed, k + 1))
    edges = every[np.append(True, every[1:] > every[:-1])]
    log_ranks = _digamma(edges)
    span, variance = np.diff(log_ranks), -np.diff(_trigamma(edges))
    fitted = int(edges.searchsorted(k + 1))
    anchor = min(int(edges.searchsorted(_ANCHOR_RANK)), fitted)
    start, fullness = edges[fitted - 1], np.ones(fitted)
    fullness[-1:] = (k + 1 - start) / (fixed[fixed > k].min() - start)
    return Bins(edges, fitted, anchor, span, span**2 / variance, log_ranks, fullness)


def censored_bins(at_risk: Floats, k: int, n: int) -> Bins:
    """Over the ranks of the uncensored values, each of whose steps has `at_risk` in place of i."""
    bins = make_bins(at_risk.size, k)
    span, variance = (np.add.reduceat(at_risk**-power, bins.edges[:-1] - 1) for power in (1, 2))
    depth = np.append(np.cumsum(span[::-1])[::-1], 0.0)
    return bins._replace(span=span, spacings=span**2 / variance, log_ranks=np.log(n + 0.5) - depth)


def _digamma(rank: Ints) -> Floats:
    """Two steps of the recurrence, then the series; it spares the import of scipy."""
    shifted = rank + 1.5
    digamma: Floats = np.log(shifted) + 1 / (24 * shifted**2) - 1 / rank - 1 / (rank + 1)
    return digamma


def _trigamma(rank: Ints) -> Floats:
    shifted = rank + 1.5
    trigamma: Floats = 1 / shifted - 1 / (12 * shifted**3) + (1 / rank) ** 2 + (1 / (rank + 1)) ** 2
    return trigamma
