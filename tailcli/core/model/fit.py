"""From a sample to curves: fit the top k values, then draw from the posterior."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..censoring import CensoredSample
from ..sample import NotKept, Sample
from .bins import censored_bins
from .curves import Curves, running_total
from .posterior import Design, Posterior, design, design_on, weigh
from .prior import REACH, Prior, prudence
from .scales import IS_LOG, Scales, measure_slopes
from .scores import normal_scores
from .shapes import PRIOR

DRAWS = 1023
"""Odd, so that an estimate is the value of one curve, and the measures invert exactly."""
FEWEST_FITTED = 3
"""Two values would fit any curve."""
_FITTED_SHARE = 0.5
"""Against a quarter, this gave narrower intervals at the same coverage."""
_SMALL_K, _LARGEST_K = 10, 20_000
"""Bounds on the default k. Values deeper than the second say nothing more about the top."""
_UPPER_PART = 5
"""Hill's estimate is taken on one in this many fitted values: the top tenth of the losses."""
_DEEPEST = 200.0
"""Keeps a tail probability from rounding to zero."""


def pool_size(sample: Sample) -> int:
    """How many values count as losses: the positive ones, but at least half the non-zero ones.

    A mass at the minimum is no part of the tail either.
    """
    non_zero = sample.positives + sample.negatives
    return min(max(sample.positives, non_zero // 2), sample.above_minimum + 1)


def default_k(sample: Sample) -> int:
    pool = pool_size(sample)
    return min(max(int(_FITTED_SHARE * pool), _SMALL_K), _LARGEST_K, max(pool - 1, 0))


def upper_hill(sample: Sample, k: int) -> tuple[int, float]:
    """The size of the upper part of the fitted values, and Hill's estimate on it."""
    count = max(k // _UPPER_PART, min(k, _SMALL_K))
    return count, float(sample.hill(np.array(count)))


class Fit(NamedTuple):
    sample: Sample
    """The values that the curves pass through."""
    plan: Design
    scales: Scales
    posterior: Posterior


def pairs_drawn(share: Floats, draws: int) -> Ints:
    """Each pair of shape and scale takes a stretch of the draws in proportion to its share."""
    return share.cumsum().searchsorted((np.arange(draws) + 0.5) / draws)


def fit_shapes(sample: Sample, k: int, inflation: float, prior: Prior) -> Fit:
    """With clustered extremes, each value counts as 1 / `inflation` of an independent one.

    The fitted values always count as at least `FEWEST_FITTED`, since fewer would fit anything.
    """
    inflation = min(inflation, max(int(sample.uncensored(np.array(k))) / FEWEST_FITTED, 1.0))
    if k >= sample.top.size < sample.n:
        raise NotKept
    upper, hill = upper_hill(sample, k)
    caution = prudence(hill, int(sample.uncensored(np.array(upper))) / inflation)
    sample, plan = _binned(sample, k, inflation, prior)
    scales = measure_slopes(
        _edge_values(sample, plan.bins.edges[: plan.bins.fitted + 1]), plan.bins
    )
    return Fit(sample, plan, scales, weigh(plan, scales, caution))


def fit_curves(sample: Sample, k: int, inflation: float = 1.0, draws: int = DRAWS) -> Curves:
    sample, plan, scales, posterior = fit_shapes(sample, k, inflation, PRIOR)
    bins, pair = plan.bins, pairs_drawn(posterior.share, draws)
    shape, scale = PRIOR.shape_of[pair], PRIOR.scale_of[pair]
    scores = normal_scores(2 * bins.edges.size + 2, draws)
    log_slope = posterior.mode.T.take(pair, axis=1)
    # Slopes take rows 0, 1, 3, 5 and so on. Depths take the rest, so a new bin disturbs neither.
    slope_scores = np.vstack([scores[:1], scores[1 : 2 * bins.fitted + 3 : 2]])
    starts = shape.searchsorted(np.arange(len(PRIOR.shapes) + 1)).tolist()
    stretches = [slice(first, last) for first, last in pairwise(starts)]
    for root, own in zip(plan.root, stretches, strict=True):
        log_slope[:, own] += root @ slope_scores[:, own]

    surprise = scales.log_slope.T[bins.anchor :].take(scale, axis=1)
    surprise -= log_slope[2 + bins.anchor :]
    tails = _tail_probabilities(plan, stretches, surprise, scores[2::2])
    ranks = bins.edges[bins.anchor :]
    pareto = _beyond_anchor(sample, int(ranks[0]), scales, scale, log_slope, PRIOR.settling[pair])
    if sample.top.size < sample.n:
        kept = int(ranks.searchsorted(sample.top.size, side="right"))
        ranks, tails = ranks[:kept], tails[:kept]
    return Curves(sample, ranks, tails, *pareto)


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


def _tail_probabilities(
    plan: Design, stretches: list[slice], surprise: Floats, scores: Floats
) -> Floats:
    """At each edge from the anchor down, for each curve. Each shape has a stretch of them."""
    spread, fitted = plan.spread, surprise.shape[0]
    rows = spread.deviation.shape[0]
    sizes = [own.stop - own.start for own in stretches]
    # The table is large, so it is worked in place: log ratios, spans, depths, then probabilities.
    table = np.zeros((rows + 1, scores.shape[1]))
    np.multiply(spread.deviation.repeat(sizes, axis=1), scores[:rows], out=table[:rows])
    table[:rows] += spread.log_span.repeat(sizes, axis=1)
    most = spread.most.repeat(sizes, axis=1)
    surprise *= spread.belief.repeat(sizes, axis=1)
    np.minimum(surprise, most, out=surprise)
    table[:fitted] += np.maximum(surprise, np.negative(most, out=most), out=surprise)
    np.exp(table[:rows], out=table[:rows])
    running_total(table[::-1])
    np.minimum(table, _DEEPEST, out=table)
    return np.exp(np.negative(table, out=table), out=table)


def _beyond_anchor(
    sample: Sample, rank: int, scales: Scales, used: Ints, log_slope: Floats, settling: Floats
) -> tuple[Floats, Floats]:
    """The generalized Pareto scale and index that carry each curve on.

    The scale is the losses' own slope at the anchor, and the index is how fast its log grows.
    """
    anchor, theta, (near, far) = float(sample.top[rank - 1]), scales.theta[used], log_slope[:2]
    excess = np.clip((anchor - scales.threshold) / scales.unit, 0, 1)
    scale = scales.unit * (1 + theta * excess) * np.exp(near)
    drift = (far - near) / REACH
    # A power law that steepens at the top goes on as steep as it has become. If it went on
    # steepening, one large loss would take away the upper limit.
    drift = np.where(IS_LOG[used], np.minimum(drift, 0), drift)
    index = theta * np.exp((near + far) / 2)
    index += np.exp(-settling * index) * drift
    if sample.top[0] > anchor:
        # No curve may end below the largest loss.
        return scale, np.maximum(index, -scale / (sample.top[0] - anchor))
    # The top values are one pile. A curve that ends within a rounding step of it ends at the pile.
    step = anchor - sample.top[sample.count_from(anchor)]
    ends = index * step < -scale
    return np.where(ends, 0.0, scale), np.where(ends, -1.0, index)
