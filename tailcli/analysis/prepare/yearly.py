"""From losses to years: the yearly rate over the period observed, and its error."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.series.counts import (
    Dispersion,
    Drift,
    count_dispersion,
    count_drift,
    rate_at,
    rate_error,
)
from ...data.frame import Frame
from ...data.period.calendar_years import decimal_years
from ...data.period.doubts import MATERIAL
from ...data.period.record import Period
from ...data.period.units import UNITS, day_text
from ...messages import Notice, UsageError
from ...spelling import option
from ..options import Options
from ..results import estimates
from .design import in_category, middle_of, times_of, year_asked
from .drift import above_fixed_amount
from .record_years import RecordYears, counted_period
from .storms import suggested_gap

_MATERIAL_TREND = 0.1
"""A trend counts if it puts the last year's rate this far from the average one."""
_FASTEST = 1e18
_MANY_DROPPED = 0.05
"""Market holidays left as empty cells stay under this share."""


class Yearly(NamedTuple):
    years: float | None
    """None if only the rate was given."""
    rate: float
    """Losses in the year asked about."""
    error: float
    """The relative standard error of the rate."""
    period: Period | None = None
    """The period of the dates, if they set `years`."""
    trend: Drift | None = None
    """The trend of the yearly count, if it is clear and material."""
    gap: str | None = None
    """If large values come in runs: the `--decluster` that would count each run once."""
    warnings: tuple[Notice, ...] = ()
    dispersion: Dispersion | None = None
    by_calendar: bool = False
    """Whether the calendar, and not chance, sets how many values a year has."""
    rate_from: str = "record"
    """Where the rate comes from: "record", "category", "per-year", "exposure" or "trend"."""
    exposure_year: int | None = None
    record: RecordYears | None = None
    """The record year by year, if it has dates."""

    @property
    def facts(self) -> estimates.Period:
        """The fields that it gives a result."""
        period, spacing = self.period, None
        if period and period.spacing:
            trading = period.closes and period.spacing.name == "day"
            spacing = "trading day" if trading else period.spacing.name
        return estimates.Period(
            years=self.years,
            losses_per_year=self.rate,
            rate_from=None if self.rate_from == "record" else self.rate_from,
            exposure_year=self.exposure_year,
            first_date=day_text(period.first) if period else None,
            last_date=day_text(period.last) if period else None,
            record=period.kind if period else None,
            years_spanned=period.spanned if period else None,
            spacing=spacing,
            season=list(period.season) if period and period.season else None,
            suggested_decluster=self.gap,
        )


def yearly_of(
    frame: Frame, options: Options, maxima: bool = False, in_years: bool = False
) -> Yearly | None:
    """None if the period is unknown, or if the answer is about the next period.

    With covariates it is about a year in which they keep their values, so there is a rate only if
    the answer is `in_years`. In a list of events, each category comes at a rate of its own.
    """
    options = options.for_group(frame.group)
    listed = not maxima and (frame.storms or not frame.period or frame.period.kind == "events")
    whole, frame = frame, in_category(frame, options.at or {}) if listed else frame
    period, n, doubts = frame.period, frame.size, list[Notice]()
    if period and frame.dated and n and not frame.resampled:
        period, doubts = counted_period(period, *frame.dated, options)
    years = options.years or (period.years if period else None)
    wanted = in_years or maxima or options.sets_rate or options.trend
    if options.filter != "none" or (frame.covariates and not wanted) or not n:
        return None
    if options.exposure and (period is None or frame.dated is None):
        raise UsageError(
            f"{option('exposure')} is matched to the losses by their dates; give "
            f"{option('date_column')}."
        )
    if not (rate := options.per_year or (n / years if years else None)):
        return None
    if rate > _FASTEST:
        raise UsageError(f"That is {rate:.3g} losses a year; check {option('years')}.")
    gap = None if maxima else suggested_gap(whole)
    yearly = Yearly(years, rate, 0.0 if maxima else rate_error(n, None), gap=gap)
    if n < whole.size:
        yearly = yearly._replace(rate_from="category")
    warnings = [*_about_runs(gap, options)]
    if period and frame.dated:
        by_calendar = period.kind != "events" and not frame.storms
        dated = None if options.years else period
        yearly = yearly._replace(period=dated, by_calendar=by_calendar)
        yearly = _from_counts(yearly, frame, period, options)
        if options.trend and not (frame.storms or options.exposure) and above_fixed_amount(frame):
            yearly = _on_trend(yearly, frame, options)
    if options.per_year:
        return yearly._replace(error=0.0, rate_from="per-year", warnings=tuple(warnings))
    warnings = [*_about_dropped(whole), *warnings]
    if period and frame.dated:
        warnings += [*_about_period(period, options.years), *doubts]
        # The predictive figure follows a trend, so it needs no warning of one.
        if yearly.trend and not (options.predictive or (period.doubts and options.years is None)):
            warnings.append(_about_trend(yearly, round(period.years)))
    return yearly._replace(warnings=tuple(warnings))


def _from_counts(yearly: Yearly, frame: Frame, period: Period, options: Options) -> Yearly:
    """What the yearly counts add: their dispersion, their trend and the rate's error."""
    assert frame.dated is not None
    record = RecordYears.of(period, *frame.dated, options)
    if (unreported := frame.extras.get("unreported")) is not None:
        added = np.bincount(record.calendar.place(frame.dated[0]), unreported, record.counts.size)
        record = record._replace(listed=1 - added / np.maximum(record.counts, 1))
    yearly = yearly._replace(record=record)
    if exposure := options.exposure:
        # A value for each whole year has been brought to the exposure itself.
        earned = period.years if is_yearly(period) else record.calendar.shares @ record.exposure
        rate = yearly.rate * period.years / float(earned)
        yearly = yearly._replace(
            rate=rate, rate_from="exposure", exposure_year=exposure.year_asked(options.in_year)
        )
    if yearly.by_calendar:
        return yearly._replace(error=0.0)
    counts, exposures = record.comparable()
    dispersion, trend = count_dispersion(counts, exposures), count_drift(counts, exposures)
    years = np.arange(counts.size) - np.average(np.arange(counts.size), weights=exposures)
    if trend and not (trend.clear and abs(trend.slope) * (period.years - 1) / 2 > _MATERIAL_TREND):
        trend = None
    if trend and options.per_year:
        # With next year's rate given, growth is no part of the doubt about its count.
        grown = np.maximum(1 + trend.slope * years, exposures.sum() / counts.sum())
        dispersion = count_dispersion(counts, exposures * grown)
    error = rate_error(round(float((record.counts * record.listed).sum())), dispersion)
    return yearly._replace(error=error, trend=trend, dispersion=dispersion)


def is_yearly(period: Period | None) -> bool:
    """Whether the record has one value for each year, such as that year's total."""
    return period is not None and period.kind != "events" and period.spacing == UNITS["year"]


def at_last_exposure(frame: Frame, options: Options) -> Frame:
    """Where each value is a whole year's, the exposure scales it, as it would scale a count."""
    if not (
        options.exposure and frame.period and frame.dates is not None and is_yearly(frame.period)
    ):
        return frame
    record = RecordYears.of(frame.period, frame.dates, None, options.for_group(frame.group))
    exposure = record.exposure[record.calendar.place(frame.dates)]
    return replace(frame, losses={name: x / exposure for name, x in frame.losses.items()})


def _on_trend(yearly: Yearly, frame: Frame, options: Options) -> Yearly:
    """Where only values above a fixed amount are listed, a rising level shows as a rising rate."""
    assert frame.period is not None
    times = times_of(frame)
    start = float(decimal_years(np.array([frame.period.first]))[0])
    seen = start + (np.arange(1000) + 0.5) / 1000 * frame.period.spanned
    ratio, error = rate_at(times, seen, middle_of(year_asked(times, options), options))
    error = float(np.hypot(error, frame.size**-0.5))
    return yearly._replace(rate=yearly.rate * ratio, error=error, trend=None, rate_from="trend")


def _about_trend(yearly: Yearly, years: int) -> Notice:
    assert yearly.trend is not None
    slope, rate = yearly.trend.slope, yearly.rate
    what, remedy = (
        "count",
        (f"Give {option('exposure')} or {option('per_year')}, adjust for inflation,"),
    )
    if yearly.exposure_year is not None:
        what, remedy = "count for a given exposure", "Adjust for inflation,"
    return Notice(
        "count-trend",
        f"The yearly {what} {'rises' if slope > 0 else 'falls'}: its trend ends at "
        f"{rate * max(1 + slope * (years - 1) / 2, 0):,.4g} a year, and the yearly figures use the "
        f"average, {rate:,.4g}. {remedy} or keep the recent years with {option('from')}.",
    )


def _about_runs(gap: str | None, options: Options) -> Iterator[Notice]:
    if gap and options.dependence is None:
        yield Notice(
            "not-events",
            "Large values come in runs, and the yearly figures count every value of a run. To "
            f"count each run as one event, add {option('decluster', gap)}; to accept this, "
            f"{option('dependence', 'blocks')}.",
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
            f"stand for losses or for time unobserved, shorten {option('years')} by that share.",
        )


def _about_period(period: Period, given: float | None) -> Iterator[Notice]:
    """`--years` settles any doubt about the length, if it is one of the possible readings."""
    yield from (doubt for doubt in period.doubts if given is None or doubt.code != "date-gap")
    if given is None or period.doubts:
        return
    if period.years > MATERIAL * given or given > MATERIAL * period.spanned + 1:
        yield Notice(
            "years-differ",
            f"{option('years')} is {given:g}, but the dates cover {period.years:.3g} years. The "
            "first is used; check that it is the period of these rows.",
        )
