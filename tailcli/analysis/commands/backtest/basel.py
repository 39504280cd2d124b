"""The regulator's traffic light: exceptions to the 99% Value-at-Risk in 250 days (Basel, 1996)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....core.scoring.calibration import rolling_counts, traffic_light
from ....messages import Notice, quoted
from ...results.kinds import BacktestResult
from ...results.verdicts import BaselLights

DAYS, LEVEL = 250, 0.99


def is_prescribed(tau: float, cases: int) -> bool:
    return abs(tau - LEVEL) < 1e-12 and cases >= DAYS


def with_lights(result: BacktestResult) -> BacktestResult:
    """The lights count from this forecaster's first forecast on, whatever its rivals lack.

    A day with a loss and no Value-at-Risk is an exception (Basel Framework, MAR32.5). One with
    neither, or with a loss of exactly 0, is a holiday.
    """
    made = result.working.forecasts
    assert made is not None
    line, losses = made.line, made.losses
    lacking = np.isnan(line)
    days = (np.cumsum(~lacking) > 0) & ~(lacking & (losses == 0))
    if not is_prescribed(result.tau or 0, int(days.sum())):
        return result
    when = made.when[days]
    counts = rolling_counts((lacking | (losses > line))[days], DAYS)
    working = replace(result.working, forecasts=replace(made, rolling=(when[DAYS - 1 :], counts)))

    def window(start: int) -> tuple[str, int, str | int, str | int]:
        count = int(counts[start])
        light = traffic_light(count, DAYS, 1 - LEVEL)
        return light, count, when[start].item(), when[start + DAYS - 1].item()

    last, worst = window(counts.size - 1), window(int(np.argmax(counts)))
    lights = BaselLights(
        basel_light=last[0],
        basel_exceptions=last[1],
        basel_first=last[2],
        basel_last=last[3],
        basel_missing=int(lacking[days][-DAYS:].sum()),
        worst_light=worst[0],
        worst_exceptions=worst[1],
        worst_first=worst[2],
        worst_last=worst[3],
    )
    warnings = [*result.warnings, *_about_red(result, lights)]
    return BacktestResult.recast(result, lights).but(warnings=warnings, working=working)


def _about_red(result: BacktestResult, lights: BaselLights) -> Iterator[Notice]:
    if lights.basel_light == "red" and result.source == "column" and not result.rejected:
        unforecast = f" ({lights.basel_missing} without a forecast)" * bool(lights.basel_missing)
        yield Notice(
            "basel-red",
            f"{quoted(result.forecaster)} passes over the whole period, but its last {DAYS} days "
            f"hold {lights.basel_exceptions} exceptions{unforecast}, which is red. Review it on "
            "recent data.",
        )
