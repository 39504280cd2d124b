"""How the year to come may differ from the record's average one: docs/model.md, (21) to (23).

What the user has said comes first. An exposure, an inflation or a trend is taken out, and only what
it leaves may wander. A rate that was given stays the expected one.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Real
from ...core.model.draws import DRAWS
from ...core.model.scores import year_scores
from ...core.series import wander_constants
from ...core.series.wander import Forecast, Wander, forecast, from_prior, log_counts
from .column import Prepared
from .record_years import RecordYears
from .yearly import Yearly

_MOST_YEARS = 30
"""Older years say little about the next, and the work grows with the cube of their number."""
_FURTHEST = 5
"""The changes are carried at most so many years beyond the record."""


class YearAhead(NamedTuple):
    """For each drawn curve, the year's expected count and its losses' size over the record's."""

    level: Floats
    rate: Floats
    """The `level`, with the year's own noise."""
    size: Real
    years: int
    """How many years the changes were learnt from. With few or none, the prior serves."""


class Series(NamedTuple):
    """A figure of each year, as `forecast` takes it. The times count from the first year."""

    times: Floats
    seen: Floats
    errors: Floats


def count_series(record: RecordYears) -> Series | None:
    """The log of each year's count over the average one, at a like exposure."""
    weights, counts = record.seen * record.exposure * record.listed, record.counts * record.listed
    if not counts[used := np.flatnonzero(weights > 0)].any():
        return None
    expected = weights[used] * counts[used].sum() / weights[used].sum()
    return Series(used.astype(float) + 0.5, *log_counts(counts[used], expected))


def size_series(years: Floats, logs: Floats) -> tuple[Series | None, float]:
    """Each year's mean log loss less that of all, and its unit: the deviation within a year.

    In that unit one prior suits claims, which differ by factors, and levels, which hardly differ.
    """
    labels, place, counts = np.unique(years, return_inverse=True, return_counts=True)
    means = np.bincount(place, logs) / counts
    freedom = logs.size - labels.size
    within = (
        np.square(logs - means[place]).sum() / freedom if freedom >= labels.size else logs.var()
    )
    unit = float(np.sqrt(within))
    return Series(labels + 0.5, (means - logs.mean()) / unit, 1 / counts) if unit else None, unit


def year_ahead(data: Prepared, yearly: Yearly) -> YearAhead | None:
    """None unless the values are a list of events, as undated amounts are taken to be."""
    frame, record = data.frame, yearly.record
    listed = frame.period.kind == "events" if frame.period else data.study.sample.minimum >= 0
    if not listed or frame.storms or frame.resampled or (yearly.gap and not record):
        return None
    span = max(yearly.years or frame.size / yearly.rate, 1.0)
    at = _year_asked(record, yearly) if record else 0.0
    of_rate, of_size = ((row.argsort().argsort() + 0.5) / DRAWS for row in year_scores(DRAWS)[:2])

    def ahead(series: Series | None, prior: Wander, of_counts: bool = False) -> Forecast:
        if series is None:
            return from_prior(span, 1 / frame.size, prior, of_counts)
        times, seen, errors = (column[-_MOST_YEARS:] for column in series)
        return forecast(times, seen, errors, at, prior)

    count = ahead(counts := record and count_series(record), wander_constants.COUNT, of_counts=True)
    if yearly.rate_from in ("per-year", "trend"):
        level = np.exp(yearly.error * year_scores(DRAWS)[0])
        rate = level * np.exp(count.about_known_mean().quantiles(of_rate))
        rate *= level.mean() / rate.mean()
    else:
        level, rate = (
            np.exp(x.quantiles(of_rate)) * _seasonal(yearly) for x in (count.without_noise(), count)
        )
    size: Real = 1.0
    dates, values = frame.some(data.conditioning.residuals)
    losses = data.conditioning.restore(values)
    if (positive := losses > 0).any():
        dated = record is not None and dates is not None
        years = (
            record.calendar.place(dates) if record and dates is not None else np.zeros(losses.size)
        )
        series, unit = size_series(years[positive].astype(float), np.log(losses[positive]))
        prior = wander_constants.SIZE
        prior = prior._replace(drift=0.0) if data.options.trend else prior
        size = np.exp(unit * ahead(series if dated else None, prior).quantiles(of_size))
    return YearAhead(
        level, rate, size, round(float(record.calendar.shares.sum())) if record and counts else 0
    )


def _year_asked(record: RecordYears, yearly: Yearly) -> float:
    """The middle of the year that follows the record, or of a later one that has an exposure."""
    labels, shares = record.calendar.labels, record.calendar.shares
    following = labels.size - 1 + (min(shares[-1], 1) if labels.size > 1 else 1) + 0.5
    named = (yearly.exposure_year or labels[0]) - labels[0] + 0.5
    return float(np.clip(named, following, following + _FURTHEST))


def _seasonal(yearly: Yearly) -> float:
    """The average count of a whole year over the rate, which takes no account of the seasons."""
    if (record := yearly.record) is None or yearly.period is None or not record.seen.all():
        return 1.0
    return float(record.calendar.shares @ record.exposure / (record.seen @ record.exposure))
