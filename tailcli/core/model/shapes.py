"""The shapes that a tail may take among the largest losses and a little beyond.

The constants were set together, by least squares on the coverage, bias and width that
docs/intervals.md reports, and then rounded. That page says which data were used and which held out.
"""

from .prior import Bump, Prior, Shape, Term

PARETO = Shape(
    bumps=(Bump(2.2, 0.78, 0.12),),
    body=Term(-1.3, 1.1),
    cube=Term(0, 0.85),
    top=Term(-0.25),
    prudent=True,
    roughness=0.18,
)
"""A rough power law. It keeps the upper limit honest where the index is high."""

SMOOTH_PARETO = Shape(
    bumps=(Bump(0.59, 0, 0.45),),
    root=Term(0.27, 0.18),
    body=Term(0.55, 0.61),
    prudent=True,
    roughness=0.049,
    body_roughness=0.44,
)
"""A power law without lumps. Real losses seldom are one, so it takes many values to show it."""

BENT_PARETO = Shape(
    bumps=(Bump(35, 1.3, 0.2),),
    body=Term(2, 1.3),
    cube=Term(0, 0.98),
    top=Term(-1.5, 1.3),
    roughness=0.045,
)
"""A power law that gives way among the largest losses, as with large fires."""

THINNING = Shape(
    bumps=(Bump(4.8, 0.37, 0.18),),
    body=Term(2.4, 0.58),
    cube=Term(0, 0.45),
    drift=-0.39,
    drift_spread=0.19,
    settling=5.1,
    roughness=0.074,
)
"""An index that keeps falling outwards, as that of most real claims does."""

IRREGULAR = Shape(
    bumps=(Bump(3.7, -0.22, 0.23),),
    body=Term(2.2, 1.15),
    cube=Term(0, 0.9),
    drift=-0.31,
    drift_spread=0.58,
    drift_range=1.1,
    roughness=0.2,
)
"""Mixed regimes and piles of fixed amounts, where only the nearest values say much."""

GENERALIZED_PARETO = Shape(
    on_log_scale=False,
    bumps=(Bump(1.15, 0.29, 0.067), Bump(1.1, -0.63, 0.5), Bump(0.055, 0.9, 0.14)),
    body=Term(-0.28, 2.1),
    cube=Term(0, 1.6),
    drift=0.018,
    drift_spread=0.033,
    roughness=0.13,
)
"""Shifted, light and short tails. Many real ones have an index near 0.29."""

SMOOTH_GENERALIZED_PARETO = Shape(
    on_log_scale=False,
    bumps=(Bump(0.019, 0.31, 0.42),),
    body=Term(-0.67, 2),
    cube=Term(0, 1.6),
    drift_spread=0.015,
    roughness=0.033,
    body_roughness=0.19,
)
"""Without it, a long smooth sample would be taken for a power law for its smoothness alone."""

PRIOR = Prior(
    PARETO,
    SMOOTH_PARETO,
    BENT_PARETO,
    THINNING,
    IRREGULAR,
    GENERALIZED_PARETO,
    SMOOTH_GENERALIZED_PARETO,
)
