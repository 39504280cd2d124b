"""Whether dated values drift, when no trend was asked for. `diagnose` and the warning both ask."""

from dataclasses import replace
from math import expm1
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.series.counts import Drift, level_drift, size_drift
from ...data.frame import Frame
from ...data.period.observe import starts_at_floor
from ...messages import Notice, amount
from ...spelling import option

SHORTEST = 2.0
"""In years. Over less, a trend cannot be told from the seasons."""
_SHORTEST_SERIES = 8
"""A series is judged by its years' means, and this leaves them a few degrees of freedom."""
MATERIAL_GROWTH = 0.01
"""A slower yearly change moves a ten-year average by under 5%."""
STEEPEST = 1.0
"""On the log scale. Beyond this, growth is no inflation that a rate could describe."""
_MATERIAL_SHIFT = 0.25
"""From the middle of the record to its end, in mean excesses of the largest values. On an
exponential tail that changes a return period by a quarter."""
_TILTED = 1.1
"""A smaller spread of the adjustments hardly moves a floor."""
_NEAR_FLOOR, _SAME_FLOOR, _BY_CHANCE = 3.0, 0.03, 5
"""Values are listed above a fixed amount if their median is within 3 times the smallest, and few
lie below the least of the early or of the late ones: 3%, or 5 over the count of those."""


class Trend(NamedTuple):
    drift: Drift
    of_claims: bool
    """Whether it is in logs, and fast enough to be inflation."""
    slope: float
    """In the values' unit, per year."""
    material: bool

    @property
    def found(self) -> bool:
        return self.drift.clear and self.material

    @property
    def text(self) -> str:
        verb = "rise" if self.slope > 0 else "fall"
        if self.of_claims and self.slope > 0:
            return (
                f"The values rise by {self.drift.growth:.1%} a year, so old ones do not stand for "
                "today. For money, add "
                f"{option('inflation', format(round(self.drift.growth, 3), 'g'))}; otherwise "
                f"{option('trend', True)}."
            )
        return (
            f"The values {verb} by {amount(abs(self.slope))} a year, so old ones do not stand for "
            f"today. Add {option('trend', True)}, or keep the recent years with {option('from')}."
        )


def above_fixed_amount(frame: Frame) -> bool:
    """Whether a list of events has a floor that stays put, so that a trend shows in its count."""
    period, (dates, values) = frame.period, frame.some(frame.values)
    if dates is None or period is None or period.kind != "events" or frame.resampled:
        return False
    times = period.calendar_years(dates) / period.spanned
    early, late = values[times < 1 / 3], values[times > 2 / 3]
    if not (early.size and late.size and (floor := values.min()) > 0):
        return False
    kept = all(
        np.mean(values < part.min()) <= max(_SAME_FLOOR, _BY_CHANCE / part.size)
        for part in (early, late)
    )
    return bool(kept and starts_at_floor(values) and np.median(values) <= _NEAR_FLOOR * floor)


def trend_of(frame: Frame, values: Floats) -> Trend | None:
    """`values` are the frame's, or their residuals. None if there is nothing to judge by."""
    period, (dates, values) = frame.period, frame.some(values)
    if dates is None or period is None or period.spanned < SHORTEST or values.size < 10:
        return None
    times = period.calendar_years(dates)
    in_logs = period.kind == "events" and values.min() >= 0
    if in_logs:
        drift = size_drift(times, values)
    elif period.kind == "series" and values.size > 2 * period.spanned:
        # Whole years only, so that the seasons cancel.
        years = int(period.spanned + 0.1)
        drift = level_drift(times, values, years) if years >= _SHORTEST_SERIES else None
    else:
        drift = level_drift(times, values)
    if drift is None or (in_logs and abs(drift.slope) + drift.error > STEEPEST):
        return None
    count = int(np.clip(period.years, 10, values.size // 2))
    top = np.partition(values, -count - 1)[-count - 1 :]
    slope = drift.slope * (float(top[0]) if in_logs else 1)
    material = abs(slope) * period.spanned / 2 > _MATERIAL_SHIFT * np.median(
        top[1:] - top[0]
    ) / np.log(2)
    of_claims = in_logs and abs(expm1(drift.slope)) >= MATERIAL_GROWTH
    if in_logs:
        # A list that takes in ever more small claims has a falling mean, and the same tail. So the
        # largest quarter must lean the same way in time, by a standard error.
        large = times[values >= np.quantile(values, 0.75)] / period.spanned
        if np.sign(slope) * (large.mean() - 0.5) < (12 * large.size) ** -0.5:
            material = of_claims = False
    return Trend(drift, bool(of_claims), slope, bool(material or of_claims))


def unexplained_trend(frame: Frame, values: Floats) -> Trend | None:
    """A significant and material one, unless it has been dealt with or has a warning of its own."""
    doubts = frame.period.doubts if frame.period else ()
    if (
        frame.in_money_of
        or {"not-stationary", "historic-values"} & dict((*frame.notices, *doubts)).keys()
    ):
        return None
    trend = trend_of(frame, values)
    return trend if trend and trend.found and not above_fixed_amount(frame) else None


def about_trend(frame: Frame, values: Floats) -> tuple[Notice, ...]:
    return (Notice("trend", trend.text),) if (trend := unexplained_trend(frame, values)) else ()


def about_floor(frame: Frame, threshold: float | None) -> tuple[Notice, ...]:
    """A list that starts at a fixed amount, which an adjustment for inflation has tilted."""
    nominal, uplift = frame.extras.get("nominal"), frame.extras.get("uplift")
    if nominal is None or uplift is None or frame.listed_above or not uplift.size:
        return ()
    least = float(nominal.min())
    if uplift.max() < _TILTED * uplift.min() or (threshold or 0) >= least * uplift.max():
        return ()
    if not above_fixed_amount(replace(frame, losses={frame.name: nominal})):
        return ()
    unit = 10.0 ** (np.floor(np.log10(least)) - 1)
    floor = f"{np.floor(least / unit) * unit:.15g}"
    message = (
        f"The list seems to hold only claims above {float(floor):,.15g} as written. After "
        "inflation the early years then lack their smaller claims, so the rate is too low and "
        f"seems to rise. If so, add {option('reported_above', floor)}."
    )
    return (Notice("rate-too-low", message),)
