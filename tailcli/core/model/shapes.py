"""The shapes that a tail may take among the largest losses and a little beyond.

The constants were set together, by least squares on the coverage, bias and width that
docs/intervals.md reports, and then rounded. That page says which data were used and which held out.
"""

from functools import partial

from .prior import Bump, Prior, Shape, Term

_BODY_SPREAD, _SMOOTH_BODY = 0.77, 0.3
_LOG_SCALE = partial(Shape, cube=Term(0, 0.76))
_OTHER_SCALES = partial(
    _LOG_SCALE,
    on_log_scale=False,
    body=Term(-2.8, 3.6),
    cube=Term(0, 1.4),
    body_roughness=_SMOOTH_BODY,
)

PARETO = _LOG_SCALE(
    bumps=(Bump(2, 0.9, 0.07),),
    body=Term(-3.5, 0.94),
    top=Term(-0.63),
    prudent=True,
    roughness=0.13,
    body_roughness=1.1,
)
"""A rough power law. It keeps the upper limit honest where the index is high."""

SMOOTH_PARETO = Shape(
    bumps=(Bump(0.98, 0, 0.64),),
    root=Term(0.49, 0.11),
    body=Term(0, 0.54),
    prudent=True,
)
"""A power law without lumps. Real losses seldom are one, so it takes many values to show it."""

BENT_PARETO = _LOG_SCALE(
    bumps=(Bump(28, 1.37, 0.2),),
    body=Term(1.6, _BODY_SPREAD),
    top=Term(-1.6, 1.3),
)
"""A power law that gives way among the largest losses, as with large fires."""

THINNING = _LOG_SCALE(
    bumps=(Bump(1.6, 0.36, 0.07),),
    body=Term(2.4, 0.3),
    cube=Term(0, 0.46),
    drift=-0.42,
    drift_spread=0.18,
    settling=12,
    roughness=0.11,
    body_roughness=_SMOOTH_BODY,
)
"""An index that keeps falling outwards, as that of most real claims does."""

IRREGULAR = _LOG_SCALE(
    bumps=(Bump(26, -0.26, 0.32),),
    body=Term(1.9, _BODY_SPREAD),
    drift=-0.32,
    drift_spread=0.5,
    drift_range=0.89,
    roughness=0.82,
)
"""Mixed regimes and piles of fixed amounts, where only the nearest values say much."""

GENERALIZED_PARETO = _OTHER_SCALES(
    bumps=(Bump(0.39, 0.34, 0.05), Bump(0.04, -0.63, 0.84), Bump(0.2, 0.77, 0.085)),
    roughness=0.17,
)
"""Shifted, light and short tails. Many real ones have an index near a third."""

SMOOTH_GENERALIZED_PARETO = _OTHER_SCALES(bumps=(Bump(0.0081, 0.38, 0.45),), roughness=0.029)
"""Without it, a long smooth sample would be taken for a power law for its smoothness alone."""

PRIOR = Prior(
    PARETO,
    SMOOTH_PARETO,
    BENT_PARETO,
    THINNING,
    IRREGULAR,
    GENERALIZED_PARETO,
    SMOOTH_GENERALIZED_PARETO,
    leniency=0.16,
)
