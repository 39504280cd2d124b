"""Limits for the index that the tail tends to, which Hill's estimator and its kin are after.

The curves stop at the largest losses, and lean on what real tails do there. The limit lies beyond
any data, so here the same slopes are fitted by shapes that settle down, with hardly a preference
for any index. The constants were set on simulated tails, as docs/intervals.md describes.
"""

from functools import partial

import numpy as np

from ..arrays import Floats
from ..confidence import Confidence
from .answers import TailModel, draws_for, point
from .draws import pairs_drawn
from .fit import fit_shapes
from .prior import Bump, Prior, Shape, Term
from .scales import IS_LOG
from .scores import normal_scores

_SHARE_BELOW, _SHARE_ABOVE = 1.3, 0.36
"""Of the probability that an interval leaves out. The first can exceed 1 because that limit often
gives way, to the method's own estimate or to the vanishing shape."""
_BETWEEN_SCALES = 0.015
"""The spread of the index about each generalized Pareto scale, to fill the gaps between them."""

_SMOOTH = partial(Shape, drift_spread=0.002, roughness=0.026, body_roughness=0.82)
_VANISHING = _SMOOTH(bumps=(Bump(0.023, 0.3, 1),), log_depth=Term(-0.81, 0.035))
"""A lognormal or Weibull tail: heavy among any losses that one can see, with a limit of 0."""
_POWER_LAW = _SMOOTH(
    bumps=(Bump(1, 0.3, 1),), slow=Term(0.67, 7.3), body=Term(1.06, 4.5), cube=Term(0, 16)
)
_SHIFTED = _SMOOTH(
    bumps=(Bump(0.026, 0.3, 1),),
    on_log_scale=False,
    slow=Term(1.35, 0.79),
    body=Term(1.8, 0.86),
    cube=Term(0, 16),
)
_IRREGULAR = Shape(
    bumps=(Bump(0.048, 0.28, 0.63),),
    body=Term(2.2, 1.15),
    cube=Term(0, 0.9),
    drift=-0.31,
    drift_spread=0.58,
    drift_range=1.1,
    roughness=0.2,
    body_roughness=0.57,
)
"""It takes over, and widens the limits, where the losses fit nothing smooth. Its constants belong
to this fit, so that refitting `shapes.IRREGULAR` leaves these limits alone."""
_PRIOR = Prior(_VANISHING, _POWER_LAW, _SHIFTED, _IRREGULAR, fade=0.25)
"""The deepest values tell a Weibull tail from a power law, so the last bin counts early."""
_VANISHES = _PRIOR.shape_of == _PRIOR.shapes.index(_VANISHING)


def index_limits(model: TailModel, ci: Confidence) -> Floats:
    """The lower limit, the median and the upper limit. Clusters never narrow them."""
    lower, centre, upper = _limits(model, 1 - ci.level, 1.0)
    if ci.inflation != 1:
        below, _, above = _limits(model, 1 - ci.level, ci.inflation)
        lower, upper = min(lower, below), max(upper, above)
    return np.array((lower, centre, upper))


def _limits(model: TailModel, left_out: float, inflation: float) -> list[float]:
    """They suppose a tail that keeps an index, and take in 0 unless the data rule out the other."""
    _, plan, scales, (share, mode) = fit_shapes(model.sample, model.k, inflation, _PRIOR)
    lasting = np.where(_VANISHES, 0.0, share + np.finfo(float).tiny)
    draws = draws_for(_SHARE_ABOVE * left_out)
    pair = pairs_drawn(lasting / lasting.sum(), draws)
    shape, scale = _PRIOR.shape_of[pair], _PRIOR.scale_of[pair]
    first, second = normal_scores(2, draws)
    # The point beyond the anchor is as far out as the data speak.
    deviation = np.linalg.norm(plan.root[:, 1], axis=1)
    index = scales.theta[scale] * np.exp(mode[pair, 1] + deviation[shape] * first)
    index += np.where(IS_LOG[scale], 0.0, _BETWEEN_SCALES * second)
    points = min(_SHARE_BELOW * left_out, 0.5), 0.5, 1 - _SHARE_ABOVE * left_out
    lower, centre, upper = (float(point(index, probability)) for probability in points)
    return [min(lower, 0.0) if share[_VANISHES].sum() > left_out else lower, centre, upper]
