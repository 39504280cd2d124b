"""From losses to years: the yearly rate over the period observed, and its error."""

from collections.abc import Iterator
from typing import NamedTuple

from ..core.series.counts import Drift, count_drift, rate_error, yearly_counts
from ..data.frame import Frame
from ..data.period.doubts import MATERIAL
from ..data.period.record import Period
from ..data.period.units import day_text
from ..messages import Notice
from .options import Options
from .result_types import YearlyResult
from .storms import suggested_gap

_MATERIAL_TREND = 0.1
"""A trend counts if it puts the last year's rate this far from the average one."""
_MANY_DROPPED = 0.05
"""Market holidays left as empty cells stay under this share."""


class Yearly(NamedTuple):
    years: float
    rate: float
    """Losses a year."""
    error: float
    """Its relative standard error."""
    period: Period | None = None
    """That of the dates, if they set `years`."""
    trend: Drift | None = None
    """That of the yearly count, if it is clear and material."""
    gap: str | None = None
    """If large values come in runs: the `--decluster` that would count each run once."""
    warnings: tuple[Notice, ...] = ()

    def record(self, result: YearlyResult) -> None:
        result.years, result.losses_per_year = self.years, self.rate
        if period := self.period:
            result.first_date, result.last_date = day_text(period.first), day_text(period.last)
            result.record, result.years_spanned = period.kind, period.spanned
            if period.spacing:
                trading = period.closes and period.spacing.name == "day"
                result.spacing = "trading day" if trading else period.spacing.name
            if period.season:
                result.season = list(period.season)
        if self.gap:
            result.suggested_decluster = self.gap
        result.warnings += self.warnings


def yearly_of(frame: Frame, options: Options, maxima: bool = False) -> Yearly | None:
    """None if the period is unknown, or if the answer is about one next or given case."""
    period, n = frame.period, frame.size
    years = options.years or (period.years if period else None)
    if options.filter != "none" or frame.covariates or not n or years is None:
        return None
    gap = None if maxima else suggested_gap(frame)
    warnings = [*_about_dropped(frame), *_about_runs(gap, options)]
    if period is None or frame.dates is None:
        error = 0.0 if maxima else rate_error(n, None)
        return Yearly(years, n / years, error, gap=gap, warnings=tuple(warnings))

    warnings += _about_period(period, options.years)
    error, trend = 0.0, None
    # The calendar, and not chance, sets how many values a series has.
    if period.kind == "events" or frame.storms:
        counts = yearly_counts(period.observed_years(frame.dates), period.years)
        error, trend = rate_error(n, counts), count_drift(counts)
        if trend and not (
            trend.clear and abs(trend.slope) * (counts.size - 1) / 2 > _MATERIAL_TREND
        ):
            trend = None
        if trend and not (period.doubts and options.years is None):
            warnings.append(_about_trend(trend, counts.size, n / years))
    dated = None if options.years else period
    return Yearly(years, n / years, error, dated, trend, gap, tuple(warnings))


def _about_trend(trend: Drift, years: int, rate: float) -> Notice:
    latest = rate * max(1 + trend.slope * (years - 1) / 2, 0)
    return Notice(
        "count-trend",
        f"The yearly count {'rises' if trend.slope > 0 else 'falls'}: its trend ends at "
        f"{latest:,.4g} a year, and the yearly figures use the average, {rate:,.4g}. Adjust for "
        "inflation or exposure, or keep the recent years with --from.",
    )


def _about_runs(gap: str | None, options: Options) -> Iterator[Notice]:
    if gap and options.dependence is None:
        yield Notice(
            "not-events",
            "Large values come in runs, and the yearly figures count every value of a run. To "
            f"count each run as one event, add --decluster {gap}; to accept this, --dependence "
            "blocks.",
        )


def _about_dropped(frame: Frame) -> Iterator[Notice]:
    """A series has had its empty rows taken off its years."""
    if frame.resampled or (frame.period and frame.period.spacing):
        return
    rows = frame.storms.observations if frame.storms else frame.size
    if (share := frame.dropped / (rows + frame.dropped)) > _MANY_DROPPED:
        yield Notice(
            "rate-too-low",
            f"{share:.0%} of the rows have no value and do not count in the yearly rate. If they "
            "stand for losses or for time unobserved, shorten --years by that share.",
        )


def _about_period(period: Period, given: float | None) -> Iterator[Notice]:
    """`--years` settles any doubt about the length, if it is one of the possible readings."""
    yield from (doubt for doubt in period.doubts if given is None or doubt.code != "date-gap")
    if given is None or period.doubts:
        return
    if period.years > MATERIAL * given or given > MATERIAL * period.spanned + 1:
        yield Notice(
            "years-differ",
            f"--years is {given:g}, but the dates cover {period.years:.3g} years. The first is "
            "used; check that it is the period of these rows.",
        )
