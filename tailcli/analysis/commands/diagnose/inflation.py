"""Do dated claims grow from year to year, and how fast?"""

from math import expm1
from typing import NamedTuple

from ....core.confidence import Confidence
from ....core.series.counts import size_drift
from ....data.frame import Frame
from ....spelling import option
from ...prepare.drift import MATERIAL_GROWTH, SHORTEST, STEEPEST, above_fixed_amount
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly
from ...results.record import JsonObject

_SMALL_FALL = 0.03
"""A yearly fall that the choice of a price index could explain."""


class Inflation(NamedTuple):
    fields: JsonObject
    text: str
    suggested: float | None
    """The rate to adjust by, if one is called for."""


def inflation_finding(
    frame: Frame, study: ColumnStudy, yearly: Yearly | None, ci: float
) -> Inflation | None:
    period = frame.period
    if frame.dates is None or period is None or period.spanned < SHORTEST:
        return None
    times = period.calendar_years(frame.dates)
    drift = size_drift(times, frame.values)
    if drift is None or abs(drift.slope) + drift.error > STEEPEST:
        return None
    found = drift.clear and abs(drift.growth) >= MATERIAL_GROWTH
    drift = drift._replace(error=drift.error * study.inflation**0.5)
    lower, upper = (expm1(drift.slope + side * Confidence(ci).z * drift.error) for side in (-1, 1))
    fields = {"rate": drift.growth, "lower": lower, "upper": upper}
    rate = f"{drift.growth:+.1%} a year ({lower:+.1%} to {upper:+.1%})"
    if frame.in_money_of:
        advice = "; try another rate or index." if found else "."
        return Inflation(fields, f"After the adjustment, losses change by {rate}{advice}", None)
    if above_fixed_amount(frame):
        text = (
            f"Hidden: losses change by {rate}, but only those above a fixed amount are listed, "
            "so inflation shows as a rising count."
        )
        if yearly and yearly.trend and yearly.trend.slope > 0 and study.verdict:
            implied = expm1(yearly.trend.slope * study.verdict.hill)
            text += f" Alone it would have to be about {implied:.0%} a year to explain that rise."
        return Inflation(
            fields, f"{text} If need be, give a known rate with {option('inflation')}.", None
        )
    if not found and (lower > 0 or upper < 0):
        text = f"Significant but small: losses change by {rate}, which needs no adjustment."
        return Inflation(fields, text, None)
    if not found:
        return Inflation(fields, f"None seen: losses change by {rate}.", None)
    if drift.slope < 0:
        text = (
            f"Significant{' but small' * (drift.growth > -_SMALL_FALL)}, and downwards: losses "
            f"change by {rate}, as if they had been adjusted already."
        )
        return Inflation(fields, text, None)
    rounded = round(drift.growth, 3)
    text = (
        f"Losses change by {rate}. To adjust for that, add "
        f"{option('inflation', format(rounded, 'g'))}."
    )
    return Inflation(fields, text, rounded)
