"""The regulator's traffic light: exceptions to the 99% Value-at-Risk in 250 days (Basel, 1996)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.arrays import Ints
from ....core.scoring.calibration import rolling_counts, traffic_light
from ....data.frame import Frame
from ....data.preparing.timing import date_text
from ....messages import Notice, quoted
from ...fit.method_parts import Measure
from ...fit.methods import SHORTFALL
from ...results.kinds import BacktestResult
from ...results.verdicts import BaselLights

if TYPE_CHECKING:
    from ...results.working import Dates

DAYS, LEVEL = 250, 0.99


def is_prescribed(tau: float, cases: int) -> bool:
    return abs(tau - LEVEL) < 1e-12 and cases >= DAYS


class Unmet(NamedTuple):
    """The days that have a forecaster's Value-at-Risk and no loss."""

    when: "Dates"
    before: Ints
    """How many of the cases come before each."""


def days_without_loss(frame: Frame, measure: Measure, start: int) -> dict[str | None, Unmet]:
    """By the name of the user's forecaster. The cases begin at the row `start`."""
    if (rows := frame.without_loss) is None:
        return {}
    when: Dates = rows.extras["row"].astype(np.int64)
    before = rows.extras["before"].astype(np.int64)
    if rows.dates is not None and frame.dates is not None:
        when, before = date_text(rows.dates), frame.dates.searchsorted(rows.dates)
    quantiles = list(rows.forecasts.values())
    names = rows.shortfalls if measure is SHORTFALL else rows.forecasts
    found: dict[str | None, Unmet] = {}
    for i, name in enumerate(names):
        own = ~np.isnan(quantiles[i % len(quantiles)]) & (before >= start)
        found[name] = Unmet(when[own], before[own] - start)
    return found


def with_lights(result: BacktestResult, unmet: Unmet | None = None) -> BacktestResult:
    """The lights count from this forecaster's first forecast on, whatever its rivals lack.

    A day with a loss and no Value-at-Risk is an exception, and so is one with a Value-at-Risk and
    no loss (Basel Framework, MAR32.5). One with no forecast, and no loss or 0, is a holiday.
    """
    made = result.working.forecasts
    assert made is not None
    line, losses, when = made.line, made.losses, made.when
    if unmet:
        line, losses = np.insert(line, unmet.before, 0.0), np.insert(losses, unmet.before, np.inf)
        when = np.insert(when, unmet.before, unmet.when)
    lacking = np.isnan(line)
    days = (np.cumsum(~lacking) > 0) & ~(lacking & (losses == 0))
    if not is_prescribed(result.tau or 0, int(days.sum())):
        return result
    when, no_loss = when[days], (losses == np.inf)[days]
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
        basel_no_loss=when[-DAYS:][no_loss[-DAYS:]].tolist() or None,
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
