"""From a posterior to curves: docs/model.md, (12) to (15), and (20).

The central curve gives the estimates, and many drawn ones give the limits.
"""

from collections.abc import Iterator
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, box_cox
from ..sample import Sample
from .curves import Curves, running_total
from .fit import Fit
from .posterior import BEYOND, BINS, REACH, Design, Posterior
from .scores import normal_scores, top_scores

DRAWS = 1023
_LUMPINESS = 0.1
"""How far the slope of real losses strays from bin to bin. It keeps the curves near the data's own
frequencies at levels inside the data. Only levels beyond them are scored, so it is not fitted."""
_MOST_SURPRISE = 2.5
"""In standard deviations. A bin further from the curve, such as a pile of ties, counts as this."""
_CAPPED_SHARE = 0.1
"""The chance that a tie at the maximum is a cap: small, but one that a 95% interval allows for."""
_BY_RANKS = NormalDist().inv_cdf(5 / 8)
"""The curves whose slope at A has a normal score this near 0, the middle quarter, go by the ranks
alone. A 95% interval then leaves out 10% of those, about the chance that the level 1 - 1/n lies
below the third largest value. Taking heavier or lighter curves would pull the limits inwards."""
_DEEPEST = 200.0
"""Keeps a tail probability from rounding to zero."""


def credibility(design: Design, count: Floats) -> Floats:
    """(12): how much of a bin's departure from the curve is put down to chance in its depth.

    A bin of few values that lie further apart than the curve predicts has probably spanned more
    depth than usual. In a bin of many, it is the losses that are lumpy.
    """
    return 1 / (1 + count * (design.overdispersion + _LUMPINESS**2))


def span_factor(residual: Floats, credible: Floats, count: Floats) -> Floats:
    """(12): the depth that each fitted bin has spanned over the usual; (..., bin)."""
    return _span_factor(np.expm1(residual), credible, count)


def _span_factor(surplus: Floats, credible: Floats, count: Floats) -> Floats:
    """`surplus` is the measured slope over the fitted one, less 1. It is large, and is used up."""
    most = _MOST_SURPRISE * np.sqrt(credible / count)
    surplus *= credible
    np.maximum(np.minimum(surplus, most, out=surplus), -most, out=surplus)
    surplus += 1
    return surplus


def log_rises(theta: Floats, log_stretch: Floats, log_slope: Floats) -> Floats:
    """(13): how far the losses rise across the two bins beyond the anchor; (..., 2)."""
    growth = REACH * theta[..., None] * np.exp(log_slope)
    rises: Floats = log_stretch[..., None] + np.log(REACH) + log_slope + _log_exprel(growth)
    rises[..., 1] += growth[..., 0]
    return rises


def pareto_through(rises: Floats) -> tuple[Floats, Floats]:
    """(14): the generalized Pareto scale and index that give those rises (Pickands, 1975)."""
    growth = rises[..., 1] - rises[..., 0]
    return np.exp(rises[..., 0] - _log_exprel(growth)) / REACH, growth / REACH


def _log_exprel(x: Floats) -> Floats:
    """log((e^x - 1) / x), without overflow, and continuous through 0."""
    size = np.maximum(np.abs(x), 1e-100)
    value: Floats = np.maximum(x, 0) + np.log(-np.expm1(-size) / size)
    return value


def central_curve(fit: Fit) -> Curves:
    """(15): its spans and log rises are those of each component's mode, averaged by probability.

    A median over drawn curves would leap when one more loss tipped the balance between two shapes
    that disagree. This moves in proportion, and is one distribution, so its measures fit together.
    """
    probability = np.atleast_2d(fit.probability)  # (sample, component)
    spans = fit.bins.span[None].repeat(len(probability), axis=0)
    return central_curves(fit, fit.posteriors, probability, spans)


def central_curves(
    fit: Fit, posteriors: list[Posterior], probability: Floats, spans: Floats
) -> Curves:
    """One for each row of `probability`, (curve, component), and of `spans`, (curve, all bins).

    The posteriors have that leading axis too, unless there is only one curve.
    """
    bins, factors, rises = fit.bins, [], []
    count = bins.spacings[: bins.fitted] / fit.inflation
    for each in posteriors:
        credible = credibility(each.design, count)
        factors.append(span_factor(each.observed - each.mode[..., BINS], credible, count))
        rises.append(log_rises(each.theta, each.log_stretch, each.mode[..., BEYOND]))

    def averaged(parts: list[Floats]) -> Floats:
        return np.asarray((probability[:, None] @ np.concatenate(parts, axis=-2))[:, 0])

    spans = np.append(spans, np.zeros((len(spans), 1)), axis=1)
    spans[:, : bins.fitted] *= averaged(factors)
    return _curves(fit, spans[:, bins.anchor :].T.copy(), averaged(rises))


def components_drawn(
    posteriors: list[Posterior], probability: Floats, draws: int
) -> Iterator[tuple[Posterior, slice, Ints]]:
    """Each shape takes a stretch of the draws by its probability; and the scale of each of them."""
    drawn = probability.cumsum().searchsorted((np.arange(draws) + 0.5) / draws)
    first = 0
    for each in posteriors:
        start, stop = drawn.searchsorted([first, first + each.theta.size]).tolist()
        if stop > start:
            yield each, slice(start, stop), drawn[start:stop] - first
        first += each.theta.size


class _OfShape(NamedTuple):
    """How the draws of one shape depart from its mode. The last axis runs over the draws."""

    beyond: Floats  # (2, draw)
    """What is added to the log slopes beyond the anchor."""
    shrink: Floats  # (fitted bin, draw)
    """From the anchor down: the mode's slope over the drawn one."""
    spans: Floats  # (bin, draw)
    """From the anchor down: each bin's depth before its own residual counts."""


class Departures:
    """The part of the drawn curves that follows from the ranks alone, and not from the values.

    If it is `shared` by samples of one size, each shape's is worked out for all draws, and kept.
    """

    def __init__(self, fit: Fit, draws: int = DRAWS, shared: bool = False) -> None:
        bins = self._bins = fit.bins
        self._kept: dict[int, _OfShape] | None = {} if shared else None
        self.draws, self.count = draws, bins.spacings / fit.inflation
        # Slopes take rows 0, 1, 3, 5 and so on, and depths the rest, so a new bin disturbs neither.
        scores = normal_scores(2 * bins.edges.size + 2, draws)
        self._of_slopes = scores[np.append(0, np.arange(1, 2 * bins.fitted + 3, 2))]
        self._of_depths = scores[2::2][: bins.span.size - bins.anchor]
        # (20): these depths owe nothing to the slopes, from the anchor down or from it up.
        self.ranked = ranked = np.flatnonzero(np.abs(self._of_slopes[0]) < _BY_RANKS)
        below, top = slice(bins.anchor, None), slice(bins.anchor)
        self.by_ranks = _lognormal(bins.span[below], self.count[below], self._of_depths[:, ranked])
        above = _lognormal(bins.span[top], self.count[top], top_scores(draws)[top][:, ranked])
        self.to_largest = np.zeros(draws)
        self.to_largest[ranked] = above.sum(axis=0)

    def of(self, design: Design, own: slice) -> _OfShape:
        if self._kept is None:
            return self._of(design, own)
        if id(design) not in self._kept:
            self._kept[id(design)] = self._of(design, slice(None))
        return _OfShape(*(table[:, own] for table in self._kept[id(design)]))

    def _of(self, design: Design, own: slice) -> _OfShape:
        bins, below = self._bins, slice(self._bins.anchor, None)
        # (10)
        root = np.linalg.cholesky(design.covariance + 1e-8 * np.eye(bins.fitted + 2))
        noise = root @ self._of_slopes[:, own]  # (point, draw)
        # (12): lognormal, with the variance that the credible part leaves.
        credible = np.zeros(self.count.size)
        credible[: bins.fitted] = credibility(design, self.count[: bins.fitted])
        variance = np.log1p((1 - credible) / self.count)[below, None]
        log_spans = np.sqrt(variance) * self._of_depths[:, own]
        log_spans += np.log(bins.span[below, None]) - variance / 2
        return _OfShape(noise[BEYOND], np.exp(-noise[BINS][below]), np.exp(log_spans))


def drawn_curves(fit: Fit, draws: int = DRAWS, departures: Departures | None = None) -> Curves:
    bins, departures = fit.bins, departures or Departures(fit, draws)
    fitted, rows = slice(bins.anchor, bins.fitted), bins.span.size - bins.anchor
    spans, log_slope = np.zeros((rows + 1, draws)), np.empty((2, draws))
    theta, log_stretch, count = np.empty(draws), np.empty(draws), departures.count[: bins.fitted]
    for each, own, scale in components_drawn(fit.posteriors, fit.probability, draws):
        beyond, shrink, spans[:rows, own] = departures.of(each.design, own)
        # A shape with one scale needs no copy of it for each draw.
        scale = scale[:1] if each.theta.size == 1 else scale
        theta[own], log_stretch[own] = each.theta[scale], each.log_stretch[scale]
        log_slope[:, own] = each.mode[:, BEYOND].T.take(scale, axis=1) + beyond
        # (12)
        at_mode = np.exp(each.observed - each.mode[:, BINS])[:, fitted].T.take(scale, axis=1)
        credible = credibility(each.design, count)[fitted, None]
        factor = _span_factor(at_mode * shrink - 1, credible, count[fitted, None])
        spans[: bins.fitted - bins.anchor, own] *= factor
    spans[:rows, departures.ranked] = departures.by_ranks
    return _curves(fit, spans, log_rises(theta, log_stretch, log_slope.T), departures.to_largest)


def _lognormal(mean: Floats, shape: Floats, scores: Floats) -> Floats:
    """Depths with the mean and the variance of each bin's gamma variable: (bin, draw)."""
    variance = np.log1p(1 / shape)[:, None]
    return np.asarray(mean[:, None] * np.exp(np.sqrt(variance) * scores - variance / 2))


def _curves(fit: Fit, spans: Floats, rises: Floats, to_largest: Floats | None = None) -> Curves:
    """`spans`, (edge, curve), has the depth of each bin from the anchor down, and a row of 0.

    A curve whose entry of `to_largest` is positive takes at least that depth from the anchor to the
    largest value.
    """
    # It is large, so it is worked in place: depths, then tail probabilities.
    running_total(spans[::-1])
    np.minimum(spans, _DEEPEST, out=spans)
    tails = np.exp(np.negative(spans, out=spans), out=spans)
    scale, index = pareto_through(rises)
    sample, ranks = fit.sample, fit.bins.edges[fit.bins.anchor :]
    if sample.top.size < sample.n:
        kept = int(ranks.searchsorted(sample.top.size, side="right"))
        ranks, tails = ranks[:kept], tails[:kept]
    anchor = sample.top[ranks[0] - 1]
    if ((room := sample.top[0] - anchor) > 0).all():
        if to_largest is not None:
            own = to_largest > 0
            scale[own] = np.minimum(scale[own], room / box_cox(index[own], to_largest[own]))
        # No curve may end below the largest loss.
        index = np.maximum(index, -scale / room)
    else:
        # The top values are one pile. A curve that ends within a rounding step of it ends there.
        ends = index * (anchor - sample.top[sample.count_from(anchor)]) < -scale
        scale, index = np.where(ends, 0.0, scale), np.where(ends, -1.0, index)
    if (sample.top[1] == sample.top[0]).all():
        # The lightest curves end at what may be a cap.
        capped = index.argsort()[: round(_chance_of_cap(sample, room) * index.size)]
        scale[capped], index[capped] = room, -1.0
    return Curves(sample, ranks, tails, scale, index)


def _chance_of_cap(sample: Sample, room: float) -> float:
    """For a tie at the maximum, which lies `room` above the anchor.

    Rounding leaves the largest value rarer than the next. A pile that reaches the anchor and is
    commoner than the next is a cap, unless a later loss passes it: Laplace's rule of succession.
    """
    pile = int(sample.count_from(sample.top[0]))
    if room == 0 and pile > sample.count_from(sample.top[pile]) - pile:
        return (pile + 1) / (pile + 2)
    return _CAPPED_SHARE
