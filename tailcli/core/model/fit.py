"""From a sample to its posterior: choose the top k values, bin them and weigh the shapes."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...sizes import SIZES
from ..arrays import Floats, Ints
from ..censoring import CensoredSample
from ..sample import NotKept, Sample
from .bins import Bins, censored_bins, make_bins
from .posterior import Design, Posterior, fit_shape, make_design, probabilities
from .prior import PRIOR, Prior
from .scales import Scales, measure_slopes, own_origin

FEWEST_FITTED = 3
"""Two values would fit any curve."""
SMALL_K, _LARGEST_K = 10, 1500
"""Bounds on the default k. More values would let a smooth body vouch for the shape of the top, and
large files of real losses often follow a power law up to their last few dozen values, then thin."""


def long_k(pool: int) -> int:
    """Half of them. Against a quarter, this gives narrower intervals at the same coverage."""
    return min(max(pool // 2, SMALL_K), SIZES.longest_k, max(pool - 1, 0))


def default_k(pool: int) -> int:
    return min(long_k(pool), _LARGEST_K)


class Fit(NamedTuple):
    sample: Sample
    """The values that the curves pass through."""
    bins: Bins
    inflation: float
    prior: Prior
    scales: Scales
    posteriors: list[Posterior]
    """One for each shape."""
    probability: Floats  # (..., component)
    """A component is one shape on one of its scales, in the order of `posteriors`."""


def fit_shapes(
    sample: Sample,
    k: int,
    inflation: float = 1.0,
    prior: Prior = PRIOR,
    sizes: int | None = None,
) -> Fit:
    """With clustered extremes, each value counts as 1 / `inflation` of an independent one.

    The fitted values always count as at least `FEWEST_FITTED`, since fewer would fit anything.
    With `sizes`, so many positive values are the losses, and the origin is their true zero.
    """
    known = int(sample.uncensored(np.array(k)))
    inflation = min(inflation, max(known / FEWEST_FITTED, 1.0))
    if k >= sample.top.size < sample.n:
        raise NotKept
    pool = max(sizes or sample.pool, k)
    least = sample.minimum if pool > SIZES.large_pool else sample.top[min(pool, sample.n) - 1]
    if isinstance(sample, CensoredSample):
        # The curves pass through the uncensored values. Censoring changes nothing but their bins.
        exact, at_risk = sample.steps
        bins = censored_bins(at_risk, known, sample.n)
        designs = [make_design(shape, bins, pool, inflation) for shape in prior]
        sample = exact if sample.cut is None else exact.with_threshold(sample.cut)
    else:
        bins, designs = _designs(sample.n, k, pool, inflation, prior)
    values = edge_values(sample, bins)
    origin = 0.0 if sizes and values[-1] > 0 else own_origin(values, bins, pool, least)
    scales = measure_slopes(values, bins, origin)
    posteriors = [fit_shape(design, scales) for design in designs]
    probability = probabilities(np.concatenate([each.log_evidence for each in posteriors], -1))
    return Fit(sample, bins, inflation, prior, scales, posteriors, probability)


@lru_cache(maxsize=256)
def _designs(
    n: int, k: int, pool: int, inflation: float, prior: Prior
) -> tuple[Bins, list[Design]]:
    bins = make_bins(n, k)
    return bins, [make_design(shape, bins, pool, inflation) for shape in prior]


def can_fit(sample: Sample, k: int) -> bool:
    if not isinstance(sample, CensoredSample):
        return k >= FEWEST_FITTED
    known = int(sample.uncensored(np.array(k)))
    return known >= FEWEST_FITTED and sample.exact.top[0] > sample.exact.top[-1]


def edge_values(sample: Sample, bins: Bins) -> Floats:
    """At the edges of the fitted bins, ties spread out, with the last at the threshold."""
    ranks: Ints = bins.edges[: bins.fitted + 1]
    k = int(ranks[-1]) - 1
    # Rank k is looked up too, only to check that a given threshold lies below it.
    values = sample.untied(np.append(ranks[:-1], (k, min(k + 1, sample.n))))
    threshold = sample.cut
    if threshold is not None and threshold < values[-2] and sample.count_from(threshold) == k:
        values[-1] = threshold
    return np.delete(values, -2, axis=-1)
