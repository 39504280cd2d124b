"""From a posterior to curves: the central one for estimates, and many drawn ones for limits."""

from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints
from .curves import Curves, running_total
from .fit import Fit
from .prior import REACH
from .scales import IS_LOG
from .scores import normal_scores

DRAWS = 1023
_DEEPEST = 200.0
"""Keeps a tail probability from rounding to zero."""


def pairs_drawn(share: Floats, draws: int) -> Ints:
    """Each pair of shape and scale takes a stretch of the draws in proportion to its share."""
    return share.cumsum().searchsorted((np.arange(draws) + 0.5) / draws)


def central_curve(fit: Fit) -> Curves:
    """Its log spans, log scale and index are those of each pair's mode, averaged by their shares.

    A median over drawn curves would leap when one more loss tipped the balance between two shapes
    that disagree. This moves in proportion, and is one distribution, so its measures fit together.
    """
    share, mode = fit.posterior
    bins, prior, pair = fit.plan.bins, fit.plan.prior, np.arange(share.size)
    log_spans = np.log(np.append(bins.span[bins.anchor :], 1.0))
    surprise = _surprise(fit, pair, mode.T, np.bincount(prior.shape_of)) @ share
    log_spans[: surprise.size] += surprise
    scale, index = _beyond_anchor(fit, pair, mode.T)
    return _curves(fit, log_spans[:, None], np.exp(np.log([scale]) @ share), index[None] @ share)


def drawn_curves(fit: Fit, draws: int = DRAWS) -> Curves:
    plan, pair = fit.plan, pairs_drawn(fit.posterior.share, draws)
    scores = normal_scores(2 * plan.bins.edges.size + 2, draws)
    log_slope = fit.posterior.mode.T.take(pair, axis=1)
    # Slopes take rows 0, 1, 3, 5 and so on. Depths take the rest, so a new bin disturbs neither.
    slope_scores = np.vstack([scores[:1], scores[1 : 2 * plan.bins.fitted + 3 : 2]])
    starts = plan.prior.shape_of[pair].searchsorted(np.arange(len(plan.root) + 1))
    for root, (first, last) in zip(plan.root, pairwise(starts.tolist()), strict=True):
        log_slope[:, first:last] += root @ slope_scores[:, first:last]

    sizes, rows = np.diff(starts), len(plan.spread.deviation)
    log_spans = np.empty((rows + 1, draws))
    np.multiply(plan.spread.deviation.repeat(sizes, axis=1), scores[2::2][:rows], log_spans[:rows])
    log_spans[:rows] += plan.spread.log_span.repeat(sizes, axis=1)
    surprise = _surprise(fit, pair, log_slope, sizes)
    log_spans[: len(surprise)] += surprise
    return _curves(fit, log_spans, *_beyond_anchor(fit, pair, log_slope))


def _surprise(fit: Fit, pair: Ints, log_slope: Floats, sizes: Ints) -> Floats:
    """What the data add to each fitted bin's log span. Each shape has `sizes` curves in a row."""
    plan, anchor = fit.plan, fit.plan.bins.anchor
    surprise: Floats = fit.scales.log_slope.T[anchor:].take(plan.prior.scale_of[pair], axis=1)
    surprise -= log_slope[2 + anchor :]
    surprise *= plan.spread.belief.repeat(sizes, axis=1)
    most = plan.spread.most.repeat(sizes, axis=1)
    np.minimum(surprise, most, out=surprise)
    np.maximum(surprise, np.negative(most, out=most), out=surprise)
    return surprise


def _beyond_anchor(fit: Fit, pair: Ints, log_slope: Floats) -> tuple[Floats, Floats]:
    """The generalized Pareto scale and index that carry each curve on.

    The scale is the losses' own slope at the anchor, and the index is how fast its log grows.
    """
    scales, bins, used = fit.scales, fit.plan.bins, fit.plan.prior.scale_of[pair]
    anchor, (near, far) = fit.sample.top[bins.edges[bins.anchor] - 1], log_slope[:2]
    theta, excess = scales.theta[used], np.clip((anchor - scales.threshold) / scales.unit, 0, 1)
    drift = (far - near) / REACH
    # A power law that steepens at the top goes on as steep as it has become. If it went on
    # steepening, one large loss would take away the upper limit.
    drift = np.where(IS_LOG[used], np.minimum(drift, 0), drift)
    index = theta * np.exp((near + far) / 2)
    index += np.exp(-fit.plan.prior.settling[pair] * index) * drift
    return scales.unit * (1 + theta * excess) * np.exp(near), index


def _curves(fit: Fit, table: Floats, scale: Floats, index: Floats) -> Curves:
    """`table` has the log of each bin's span from the anchor down, and a spare row."""
    # It is large, so it is worked in place: spans, depths, then tail probabilities.
    np.exp(table[:-1], out=table[:-1])
    table[-1] = 0
    running_total(table[::-1])
    np.minimum(table, _DEEPEST, out=table)
    tails = np.exp(np.negative(table, out=table), out=table)
    sample, ranks = fit.sample, fit.plan.bins.edges[fit.plan.bins.anchor :]
    if sample.top.size < sample.n:
        kept = int(ranks.searchsorted(sample.top.size, side="right"))
        ranks, tails = ranks[:kept], tails[:kept]
    anchor = sample.top[ranks[0] - 1]
    if sample.top[0] > anchor:
        # No curve may end below the largest loss.
        index = np.maximum(index, -scale / (sample.top[0] - anchor))
    else:
        # The top values are one pile. A curve that ends within a rounding step of it ends there.
        ends = index * (anchor - sample.top[sample.count_from(anchor)]) < -scale
        scale, index = np.where(ends, 0.0, scale), np.where(ends, -1.0, index)
    return Curves(sample, ranks, tails, scale, index)
