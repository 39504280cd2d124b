"""The regulator's traffic light: exceptions to the 99% Value-at-Risk in 250 days (Basel, 1996)."""

import numpy as np

from ....core.scoring.calibration import rolling_counts, traffic_light
from ....messages import quoted
from ...results.kinds import BacktestResult

DAYS, LEVEL = 250, 0.99


def is_prescribed(tau: float, cases: int) -> bool:
    return abs(tau - LEVEL) < 1e-12 and cases >= DAYS


def add_lights(result: BacktestResult) -> None:
    """From this forecaster's first forecast on, whatever its rivals lack.

    A day with a loss and no Value-at-Risk is an exception (Basel Framework, MAR32.5). One with
    neither, or with a loss of exactly 0, is a holiday.
    """
    made = result.working.forecasts
    assert made is not None
    line, losses = made.line, made.losses
    lacking = np.isnan(line)
    days = (np.cumsum(~lacking) > 0) & ~(lacking & (losses == 0))
    if not is_prescribed(result.tau or 0, int(days.sum())):
        return
    when = made.when[days]
    counts = rolling_counts((lacking | (losses > line))[days], DAYS)
    made.rolling = when[DAYS - 1 :], counts

    def window(start: int) -> tuple[str, int, str | int, str | int]:
        count = int(counts[start])
        light = traffic_light(count, DAYS, 1 - LEVEL)
        return light, count, when[start].item(), when[start + DAYS - 1].item()

    last, worst = window(counts.size - 1), window(int(np.argmax(counts)))
    result.basel_light, result.basel_exceptions, result.basel_first, result.basel_last = last
    result.basel_missing = int(lacking[days][-DAYS:].sum())
    result.worst_light, result.worst_exceptions, result.worst_first, result.worst_last = worst
    if result.basel_light == "red" and result.source == "column" and not result.rejected:
        unforecast = f" ({result.basel_missing} without a forecast)" * bool(result.basel_missing)
        result.warn(
            "basel-red",
            f"{quoted(result.forecaster)} passes over the whole period, but its last {DAYS} days "
            f"hold {result.basel_exceptions} exceptions{unforecast}, which is red. Review it on "
            "recent data.",
        )
