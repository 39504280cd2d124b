"""What `backtest` plots: the forecasts, the score against k, and the count of exceptions."""

import numpy as np
from numpy.typing import NDArray

from ...analysis.results.kinds import BacktestResult
from ..text import fitted_subject, level_text
from .chart import Chart, Numbers, Series
from .rows import column

_ZONES = {"yellow": 5, "red": 10}
"""The exceptions in 250 days from which each holds."""


def _axis(when: NDArray[np.str_ | np.int64]) -> tuple[str, Numbers]:
    if when.dtype.kind != "U":
        return "period", when.astype(float)
    return "year", 1970 + when.astype("datetime64[s]").astype(float) / (365.2425 * 86400)


def backtest_charts(results: list[BacktestResult]) -> list[Chart]:
    best, made = results[0], [(r.forecaster or "", r.working.forecasts) for r in results]
    first = made[0][1]
    assert first is not None
    (label, x), losses, hits = _axis(first.when), first.losses, first.losses > first.line
    exceeded = best.forecaster if first.var is None else f"the VaR of {best.forecaster}"
    series = [
        Series("loss", x, losses, "cloud"),
        *(Series(name, x, own.forecasts) for name, own in made if own),
        Series(f"exceeds {exceeded}", x[hits], losses[hits], "chosen"),
    ]
    heading = f"Forecasts of the {level_text(best.tau)} {best.measure} of {fitted_subject(best)}"
    charts = [Chart(heading, label, "loss", series)]
    scores = [
        Series(r.forecaster or "", column(r.path, "k"), column(r.path, "score"))
        for r in results
        if len(r.path) > 1
    ]
    if scores:
        heading = f"Mean score against k, for {fitted_subject(best)} (lower is better)"
        least = np.nanmin(np.concatenate([each.y for each in scores]))
        typical = np.nanmedian(np.concatenate([each.y for each in scores]))
        span = (least - 0.2 * (typical - least), least + 4 * (typical - least))
        charts.append(
            Chart(heading, "k", "score", scores, y_range=span if typical > least else None)
        )
    counts = [
        Series(name, _axis(own.rolling[0])[1], own.rolling[1].astype(float))
        for name, own in made
        if own and own.rolling
    ]
    if counts:
        ends = counts[0].x[[0, -1]]
        zones = [Series("", ends, np.full(2, count), "guide") for count in _ZONES.values()]
        limits = ", ".join(f"{zone} from {count}" for zone, count in _ZONES.items())
        heading = f"Exceptions in the last 250 days ({limits})"
        charts.append(Chart(heading, label, "exceptions", [*zones, *counts]))
    return charts
