"""The level year by year under a trend, for a plot."""

import numpy as np

from ...fit.levels import Level
from ...fit.method_parts import Measure
from ...fit.tails.base import FittedTail
from ...prepare.design import times_of
from ...results.working import OverTime
from .rows import level_rows

_YEARS, _MOST_OBSERVED = 24, 600
"""Enough for the eye."""


def over_time(tail: FittedTail, measure: Measure, level: Level) -> OverTime | None:
    """None unless the values' level follows a trend."""
    frame, conditioning = tail.data.frame, tail.data.conditioning
    if conditioning.in_year is None or (tail.yearly and tail.yearly.rate_from == "trend"):
        return None
    times, asked = times_of(frame), conditioning.facts.trend["year"]
    years = np.linspace(min(int(times.min()), asked), max(int(times.max()), asked), _YEARS)
    curve = [level_rows(tail.at_year(year), measure, level)[0] for year in years.tolist()]
    shown = np.argsort(conditioning.residuals)[-_MOST_OBSERVED:]
    return OverTime(
        years=years,
        rows=curve,
        observed_years=times[shown] - 0.5,
        observed=frame.values[shown],
    )
