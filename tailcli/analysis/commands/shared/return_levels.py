"""The return-level curve of a fit, for a plot: the figures of `quantile-ci`, level by level."""

import numpy as np

from ...fit.levels import Level
from ...fit.methods import QUANTILE
from ...fit.tails.base import FittedTail
from ...results.working import ReturnLevels
from .rows import rows_of_level

_CURVE_POINTS, _OBSERVED_POINTS = 48, 400
"""Enough for the eye."""
_FURTHER = 2
"""The curve goes on to this many times the longest period asked for or observed."""


def return_levels(fitted: FittedTail, rarest: float) -> ReturnLevels | None:
    """Out to beyond the `rarest` tail probability asked for. None if there is nothing to draw."""
    if fitted.data.steps_ahead > 1:
        return None
    fitted = fitted.without_own_limits()
    sample, yearly, commonest = fitted.sample, fitted.yearly, fitted.commonest
    tails = np.geomspace(commonest, max(min(rarest, 1 / sample.n) / _FURTHER, 1e-15), _CURVE_POINTS)
    rate, error = (yearly.rate, yearly.error) if yearly else (1.0, 0.0)
    levels = [
        fitted.quantile(Level(1 - tail, in_years=bool(yearly), rate_error=error))
        for tail in tails.tolist()
    ]
    curve = [rows_of_level(fitted, QUANTILE, level)[0] for level in levels]

    deepest = max(int(sample.count_within(commonest)), 1)
    ranks = np.unique(np.geomspace(1, deepest, _OBSERVED_POINTS).round().astype(np.int64))
    if sample.censored is not None:
        ranks = ranks[~sample.censored[ranks - 1]]
    if not ranks.size and all(row.estimate is None for row in curve):
        return None
    return ReturnLevels(
        unit="years" if yearly else "observations",
        period=1 / (tails * rate),
        rows=curve,
        observed_period=(sample.n + 1) / (sample.n * sample.share(ranks) * rate),
        observed=fitted.data.conditioning.restore(sample.top[ranks - 1]),
    )
