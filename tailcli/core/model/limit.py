"""Limits for the index that the tail tends to, as Hill's estimator has it: docs/model.md, (19).

The curves stop at the largest losses, and lean on what real tails do there. The limit lies beyond
any data, so here the same slopes are fitted by shapes that settle down, on the log of the losses
themselves, with hardly a preference for any index.
"""

from collections.abc import Mapping

import numpy as np

from ..arrays import Floats
from ..confidence import Confidence
from ..sample import Sample
from .answers import TailModel, draws_for, point
from .constants import CONSTANTS
from .draws import components_drawn
from .fit import fit_shapes, long_k
from .posterior import probabilities
from .prior import IndexPrior, Prior, Shape, Term, body, log_depth, make_prior
from .scales import GRID_STEP
from .scores import normal_scores

BETWEEN_SCALES = GRID_STEP / 12**0.5
"""A point of the grid stands for its whole cell, over which the index has this deviation."""
_ANY_INDEX = IndexPrior(0.0, 1.0)
_VAGUE = 3.0
"""A deviation that lets a term change the slope twentyfold. The slow term has a mean of 1, since
most laws near their limit from above; on a shifted scale, the shift does most of its work."""
_VANISHING_POWER = -0.8, 0.1
"""The slope of a Weibull tail goes as depth^-1, and a lognormal one's nearly as depth^-0.6."""


def _slow(depth: Floats) -> Floats:
    """A second-order term with rho = -1/5, about the slowest that a sample can show."""
    return np.exp(-depth / 5)


def make_limit_prior(fitted: Mapping[str, float]) -> Prior:
    """A power law, a shifted one, an irregular tail, and last one whose index tends to 0."""
    *_, irregular, _ = make_prior(fitted)
    bend = Term(body, 0.0, _VAGUE)
    terms = Term(_slow, 1.0, _VAGUE), bend
    power_law = Shape(0.0, terms, 0.0, fitted["limit_roughness"], irregular.body_roughness)
    shifted = power_law._replace(
        log_weight=fitted["limit_shifted_log_weight"],
        terms=(Term(_slow, 1.0, 1.0), bend),
        index_prior=_ANY_INDEX,
    )
    vanishing = power_law._replace(
        log_weight=fitted["limit_vanishing_log_weight"],
        terms=(Term(log_depth, *_VANISHING_POWER), Term(body, 0.0, 1.0)),
    )
    irregular = irregular._replace(log_weight=fitted["limit_irregular_log_weight"])
    return power_law, shifted, irregular, vanishing


_PRIOR = make_limit_prior(CONSTANTS)


def index_limits(model: TailModel, ci: Confidence) -> Floats:
    """The lower limit, the median and the upper limit. Clusters never narrow them."""
    lower, centre, upper = _limits(model.sample, (1 - ci.level) / 2, 1.0)
    if ci.inflation != 1:
        below, _, above = _limits(model.sample, (1 - ci.level) / 2, ci.inflation)
        lower, upper = min(lower, below), max(upper, above)
    return np.array((lower, centre, upper))


def _limits(sample: Sample, outside: float, inflation: float) -> list[float]:
    """They suppose a tail that keeps an index, and take in 0 unless the data rule out the other."""
    sizes = min(sample.positives, sample.pool)
    fit = fit_shapes(sample, long_k(sizes), inflation, _PRIOR, sizes)
    lasting, draws = fit.posteriors[:-1], draws_for(outside)
    probability = probabilities(np.concatenate([each.log_evidence for each in lasting]))
    (first, second), index = normal_scores(2, draws), np.empty(draws)
    for each, own, scale in components_drawn(lasting, probability, draws):
        log_slope = each.mode[scale, 0] + each.design.covariance[0, 0] ** 0.5 * first[own]
        index[own] = each.theta[scale] * np.exp(log_slope)
        if each.design.shape.index_prior:
            index[own] += BETWEEN_SCALES * second[own]
    # The lower limit so often gives way to 0 that it may leave out twice its share.
    lower, centre, upper = (
        float(point(index, p)) for p in (min(2 * outside, 0.5), 0.5, 1 - outside)
    )
    return [min(lower, 0.0) if fit.probability[-1] > 2 * outside else lower, centre, upper]
