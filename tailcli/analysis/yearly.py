"""From losses to years: the period observed, the yearly rate and its error."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..core.series.counts import Drift, count_drift, rate_error, yearly_counts
from ..data.frame import YEAR, Frame
from ..data.resampling import MONTHS
from ..messages import Notice
from .options import Options
from .result_types import YearlyResult

_MATERIAL_TREND = 0.1
"""A trend counts if it puts the last year's rate this far from the average one."""
_LONG_GAP, _MISSED_IN_GAP = 0.1, 20
"""A gap in the dates counts if it is this share of the period, and so many losses were due in it.
By chance that has a probability below one in a million."""
_MANY_DROPPED = 0.05
"""Market holidays left as empty cells stay under this share."""
_NEAR_BLOCK = 0.25
"""Half the relative step from one usual block to the next."""
_MISMATCH = 1.25
"""The ratio between `--years` and the span of the dates beyond which one of them is in doubt."""


class Yearly(NamedTuple):
    years: float
    rate: float
    """Losses a year."""
    error: float
    """Its relative standard error."""
    dates: tuple[str, str] | None
    """The first and the last, if they set `years`."""
    trend: Drift | None = None
    """That of the yearly count, if it is clear and material."""
    warnings: tuple[Notice, ...] = ()

    def record(self, result: YearlyResult) -> None:
        result.years, result.losses_per_year = self.years, self.rate
        if self.dates:
            result.first_date, result.last_date = self.dates
        result.warnings += self.warnings


def yearly_of(frame: Frame, options: Options, maxima: bool = False) -> Yearly | None:
    """None if the period is unknown, or if the answer is about one next or given case."""
    period, n = frame.period, frame.size
    if options.filter != "none" or frame.covariates or not n:
        return None
    if period is None or frame.dates is None:
        if options.years is None:
            return None
        error = 0.0 if maxima else rate_error(n, None)
        return Yearly(
            options.years, n / options.years, error, None, None, (*_about_dropped(frame),)
        )

    first, last = (str(date.astype("datetime64[D]")) for date in period[:2])
    dates = (first, last) if options.years is None else None
    if not frame.storms and (block := _block_length(frame, maxima)):
        # Each value stands for one block, however many blocks are missing.
        years = options.years or n * block
        return Yearly(years, n / years, 0.0, dates)
    years = options.years or period.years
    counts = yearly_counts(period.times(frame.dates), period.years)
    trend = count_drift(counts)
    if trend and not (trend.clear and abs(trend.slope) * (counts.size - 1) / 2 > _MATERIAL_TREND):
        trend = None
    warnings = [*_about_dropped(frame), *_about_dates(frame, options.years)]
    if trend and not any(code == "date-gap" for code, _ in warnings):
        warnings.append(_about_trend(trend, counts.size, n / years))
    return Yearly(years, n / years, rate_error(n, counts), dates, trend, tuple(warnings))


def _block_length(frame: Frame, maxima: bool) -> float | None:
    """In years, if each value is that of a whole number of months, or a block's maximum."""
    assert frame.dates is not None
    months = MONTHS.get(frame.resampled[0], 0) if frame.resampled else 0
    if maxima and not frame.resampled and frame.size > 1:
        # A maximum may be dated by the day on which it fell, so the gaps are only near a block.
        gap = 12 * float(np.median(np.diff(np.sort(frame.dates)) / YEAR))
        months = min((1, 3, 6, 12), key=lambda block: abs(gap / block - 1))
        months = months if abs(gap / months - 1) < _NEAR_BLOCK else 0
    return months / 12 if months else None


def _about_trend(trend: Drift, years: int, rate: float) -> Notice:
    latest = rate * max(1 + trend.slope * (years - 1) / 2, 0)
    return Notice(
        "count-trend",
        f"The yearly count {'rises' if trend.slope > 0 else 'falls'}: its trend ends at "
        f"{latest:,.4g} a year, and the yearly figures use the average, {rate:,.4g}. Adjust for "
        "inflation or exposure, or keep the recent years with --from.",
    )


def _about_dropped(frame: Frame) -> Iterator[Notice]:
    rows = frame.storms.observations if frame.storms else frame.size
    if (share := frame.dropped / (rows + frame.dropped)) > _MANY_DROPPED:
        yield Notice(
            "rate-too-low",
            f"{share:.0%} of the rows have no value and do not count in the yearly rate. If they "
            "stand for losses or for time unobserved, shorten --years by that share.",
        )


def _about_dates(frame: Frame, given: float | None) -> Iterator[Notice]:
    assert frame.dates is not None and frame.period is not None
    period = frame.period
    if given is not None:
        if period.years > _MISMATCH * given or given > _MISMATCH * period.years + 1:
            yield Notice(
                "years-differ",
                f"--years is {given:g}, but the dates span {period.years:.3g} years. The first is "
                "used; check that it is the period of these rows.",
            )
        return
    dates = np.sort(np.append(frame.dates, [period.first, period.last]))
    gaps = (np.diff(dates) / YEAR - period.step) / period.years
    at = int(np.argmax(gaps))
    # Storms keep to their season, so under a year without one is no gap.
    seasonal = frame.storms and gaps[at] * period.years < 1
    if gaps[at] > max(_LONG_GAP, _MISSED_IN_GAP / frame.size) and not seasonal:
        start, end = dates[at : at + 2].astype("datetime64[D]")
        yield Notice(
            "date-gap",
            f"There is no loss from {start} to {end}, yet that counts as time observed and lowers "
            "the yearly rate. Correct a wrong date, or give --from, --to or --years.",
        )
