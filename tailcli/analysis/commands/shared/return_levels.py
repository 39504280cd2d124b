"""The return-level curve of a fit, for a plot: the figures of `quantile-ci`, level by level."""

from copy import copy
from dataclasses import replace

import numpy as np

from ...fit.levels import Level
from ...fit.methods import quantile_method
from ...fit.path_rows import PathRows
from ...results.result import Result
from ...results.working import ReturnLevels

_CURVE_POINTS, _OBSERVED_POINTS = 48, 400
"""Enough for the eye."""
_COMMONEST, _COMMONEST_MAXIMUM = 0.5, 0.9
"""The tail probability at which the curve starts, at most."""
_FURTHER = 2
"""The curve goes on to this many times the longest period asked for or observed."""


def keep_return_levels(result: Result, chosen: PathRows, rarest: float) -> None:
    rows, method = copy(chosen), quantile_method(chosen.plan.method.name)
    name = chosen.plan.interval and chosen.plan.interval.name
    interval = next((each for each in method.intervals if each.name == name), None)
    if not chosen.plan.method.measure.of_amount:
        interval = chosen.plan.interval
    rows.plan = replace(chosen.plan, method=method, interval=interval, own=None)
    sample, yearly = rows.study.sample, rows.yearly
    commonest = _COMMONEST_MAXIMUM if method.takes_maxima else _COMMONEST
    if rows.plan.has_k:
        commonest = min(commonest, max(float(rows.fit.anchor[0]), 2 / sample.n))
    tails = np.geomspace(commonest, max(min(rarest, 1 / sample.n) / _FURTHER, 1e-15), _CURVE_POINTS)
    rate, error = (yearly.rate, yearly.error) if yearly else (1.0, 0.0)
    curve = [rows.at(Level(1 - tail, rate_error=error))[0] for tail in tails.tolist()]

    deepest = max(int(sample.count_within(commonest)), 1)
    ranks = np.unique(np.geomspace(1, deepest, _OBSERVED_POINTS).round().astype(np.int64))
    if sample.censored is not None:
        ranks = ranks[~sample.censored[ranks - 1]]
    if not ranks.size and all(row.estimate is None for row in curve):
        return
    result.working.return_levels = ReturnLevels(
        unit="years" if yearly else "observations",
        period=1 / (tails * rate),
        rows=curve,
        observed_period=(sample.n + 1) / (sample.n * sample.share(ranks) * rate),
        observed=rows.state.restore(sample.top[ranks - 1]),
    )
