"""The level year by year under a trend, for a plot."""

from copy import copy

import numpy as np

from ....data.frame import Frame
from ...fit.levels import Level
from ...fit.path_rows import PathRows
from ...prepare.design import times_of
from ...results.kinds import RiskResult
from ...results.working import OverTime

_YEARS, _MOST_OBSERVED = 24, 600
"""Enough for the eye."""


def keep_over_time(result: RiskResult, chosen: PathRows, frame: Frame, level: Level) -> None:
    if chosen.state.in_year is None or (chosen.yearly and chosen.yearly.rate_from == "trend"):
        return
    times, asked = times_of(frame), result.trend["year"]
    years = np.linspace(min(int(times.min()), asked), max(int(times.max()), asked), _YEARS)
    rows, curve = copy(chosen), []
    for year in years.tolist():
        rows.state = chosen.state.in_year(year)
        curve.append(rows.at(level)[0])
    shown = np.argsort(chosen.state.residuals)[-_MOST_OBSERVED:]
    result.working.over_time = OverTime(
        years=years,
        rows=curve,
        observed_years=times[shown] - 0.5,
        observed=frame.values[shown],
    )
