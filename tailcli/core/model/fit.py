"""From a sample to its posterior: choose the top k values, bin them and weigh the shapes."""

from math import ceil, floor
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..censoring import CensoredSample
from ..sample import NotKept, Sample
from .bins import censored_bins
from .posterior import Design, Posterior, design, design_on, weigh
from .prior import Prior, prudence
from .scales import Scales, measure_slopes
from .shapes import PRIOR

FEWEST_FITTED = 3
"""Two values would fit any curve."""
_FITTED_SHARE = 0.5
"""Against a quarter, this gave narrower intervals at the same coverage."""
_SMALL_K, _LARGEST_K = 10, 20_000
"""Bounds on the default k. Values deeper than the second say nothing more about the top."""
_UPPER_PART = 5
"""Hill's estimate is taken on one in this many fitted values: the top tenth of the losses."""


def pool_size(sample: Sample) -> int:
    """How many values count as losses: the positive ones, but at least half the non-zero ones.

    A mass at the minimum is no part of the tail either.
    """
    non_zero = sample.positives + sample.negatives
    return min(max(sample.positives, non_zero // 2), sample.above_minimum + 1)


def default_k(sample: Sample) -> int:
    pool = pool_size(sample)
    return min(max(int(_FITTED_SHARE * pool), _SMALL_K), _LARGEST_K, max(pool - 1, 0))


def _upper_size(k: int) -> float:
    return max(k / _UPPER_PART, min(k, _SMALL_K))


def upper_hill(sample: Sample, k: int) -> tuple[int, float]:
    """The size of the upper part of the fitted values, and Hill's estimate on it."""
    count = int(_upper_size(k))
    return count, float(sample.hill(np.array(count)))


class Fit(NamedTuple):
    sample: Sample
    """The values that the curves pass through."""
    plan: Design
    scales: Scales
    posterior: Posterior


def fit_shapes(sample: Sample, k: int, inflation: float = 1.0, prior: Prior = PRIOR) -> Fit:
    """With clustered extremes, each value counts as 1 / `inflation` of an independent one.

    The fitted values always count as at least `FEWEST_FITTED`, since fewer would fit anything.
    """
    inflation = min(inflation, max(int(sample.uncensored(np.array(k))) / FEWEST_FITTED, 1.0))
    if k >= sample.top.size < sample.n:
        raise NotKept
    caution = _caution(sample, k, inflation)
    sample, plan = _binned(sample, k, inflation, prior)
    scales = measure_slopes(
        _edge_values(sample, plan.bins.edges[: plan.bins.fitted + 1]), plan.bins
    )
    return Fit(sample, plan, scales, weigh(plan, scales, caution))


def _caution(sample: Sample, k: int, inflation: float) -> float:
    """The prudence that the upper part calls for. Between whole sizes, it is interpolated."""
    size = _upper_size(k)
    counts = np.array([floor(size), ceil(size)])
    fewer, more = map(prudence, sample.hill(counts), sample.uncensored(counts) / inflation)
    return fewer + size % 1 * (more - fewer)


def _binned(sample: Sample, k: int, inflation: float, prior: Prior) -> tuple[Sample, Design]:
    """The values that the curves pass through, and their bins. Censoring changes nothing else."""
    pool = max(pool_size(sample), k)
    if not isinstance(sample, CensoredSample):
        return sample, design(sample.n, k, pool, inflation, prior)
    exact, at_risk = sample.steps
    bins = censored_bins(at_risk, int(sample.uncensored(np.array(k))), sample.n)
    exact = exact if sample.cut is None else exact.with_threshold(sample.cut)
    return exact, design_on(bins, pool, inflation, prior)


def can_fit(sample: Sample, k: int) -> bool:
    if not isinstance(sample, CensoredSample):
        return k >= FEWEST_FITTED
    known = int(sample.uncensored(np.array(k)))
    return known >= FEWEST_FITTED and sample.exact.top[0] > sample.exact.top[-1]


def _edge_values(sample: Sample, ranks: Ints) -> Floats:
    """The values at these ranks, ties spread out, with the last at the sample's own threshold."""
    k = int(ranks[-1]) - 1
    # Rank k is looked up too, only to check that a given threshold lies below it.
    values = sample.untied(np.append(ranks[:-1], (k, min(k + 1, sample.n))))
    threshold = sample.cut
    if threshold is not None and threshold < values[-2] and sample.count_from(threshold) == k:
        values[-1] = threshold
    return np.delete(values, -2)
