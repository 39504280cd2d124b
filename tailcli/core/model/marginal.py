"""Marginal expected shortfall: the mean of one column's positive part when another is extreme.

Under tail dependence it is a fixed fraction of the part's own shortfall (Cai, Einmahl, de Haan and
Zhou, 2015). The fraction is taken from the top k rows, and the shortfall from the adaptive model.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Real
from ..sample import Sample
from .scores import normal_scores

_FIRST_RUN = 4
"""The fewest ranks that share one chance of being in an extreme row."""
_LEAST_FRACTION = 1e-9
"""Above 0, so that an infinite shortfall stays infinite."""
_FIRST_SCORE = 160
"""The fit takes fewer rows of scores than this, on any sample."""
_CLEAR_DRIFT = 3.0
"""In standard errors. A steady share passes this in all but a few samples in a thousand."""


class Overlap(NamedTuple):
    """How the given column's top k rows fall on the part's own ranks, in runs that double."""

    fraction: float
    """The part's sum over those rows, against that over its own top k."""
    sizes: Ints
    chances: Floats
    """The share of each run that is among those rows."""
    weights: Floats
    """Each run's sum, against that of the top k."""

    def fractions(self, draws: int, inflation: float) -> Floats:
        """For each curve, with a binomial error in each chance, on a scale where it is constant."""
        scores = normal_scores(_FIRST_SCORE + self.sizes.size, draws)[_FIRST_SCORE:]
        errors = scores * np.sqrt(inflation / self.sizes)[:, None] / 2
        angles = np.clip(np.arcsin(np.sqrt(self.chances))[:, None] + errors, 0, np.pi / 2)
        moved = self.weights @ (np.sin(angles) ** 2 - self.chances[:, None])
        fractions: Floats = np.clip(self.fraction + moved, _LEAST_FRACTION, 1)
        return fractions


def overlap(sample: Sample, ranks: Ints, k: int) -> Overlap:
    """`ranks` are the part's, from 1, in the order of the given column from its largest down."""
    positives = sample.positives
    edges = np.rint(k * 2.0 ** np.arange(-30, 30)).astype(np.int64)
    edges = edges[((edges >= _FIRST_RUN) | (edges == k)) & (edges < positives)]
    edges = np.unique(np.concatenate([[0], edges, [positives]]))
    counts, sizes = np.diff(np.sort(ranks[:k]).searchsorted(edges, side="right")), np.diff(edges)
    own = float(sample.excess_sum(0.0, np.array(min(k, positives))))
    shared = float(np.maximum(sample.top[ranks[:k] - 1], 0).sum())
    return Overlap(
        shared / own, sizes, counts / sizes, np.diff(sample.excess_sum(0.0, edges)) / own
    )


def share_drifts(shares: Floats) -> bool:
    """Whether a part's share of the total, from the largest total down, moves with the log rank."""
    x, y = np.log(np.arange(1, shares.size + 1)), shares - shares.mean()
    x -= x.mean()
    return bool((x @ y) ** 2 * shares.size > _CLEAR_DRIFT**2 * (x @ x) * (y @ y))


def faded(values: Floats, ordinary: float, rarer: Real, eta: float, error: float) -> Floats:
    """Marginal shortfalls if the dependence fades further out, as it seems to have begun to.

    A share `rarer`^(1/eta - 1) of the rows then stay extreme (Ledford and Tawn, 1996), and the rest
    keep the `ordinary` mean of the top k rows. `error` is the relative one of eta. The fading seen
    may be only the approach to a limit, so half of it is believed, give or take the other half.
    """
    seen = max(1 / eta - 1, 0.0) / 2
    scores = normal_scores(_FIRST_SCORE, values.size)[-1]
    staying = np.minimum(rarer, 1.0) ** np.clip(seen + scores * np.hypot(error / eta, seen), 0, 1)
    lowered: Floats = np.minimum(ordinary + staying * (values - ordinary), values)
    return lowered
