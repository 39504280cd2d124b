"""The record year by year: how many values each year of the calendar had, and could have had."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...data.arrays import Positions, Times
from ...data.period.calendar_years import CalendarYears
from ...data.period.record import Period
from ...data.period.units import YEAR
from ...messages import InputError, Notice
from ...spelling import date_window, option
from ..options import Options

WHOLE = 0.9
"""A year counts as whole if this share of it was observed."""
_SLIVER, _FEWEST_WHOLE = 0.1, 4
"""A smaller share says nothing of a year's count. With 4 whole years, part ones are not needed."""
_SHORT, _SHORT_ERRORS = 0.75, 3.0
"""An end year looks incomplete with under 3/4 of its neighbours' count, if that is 3 times further
off than the other years are from each other."""
_LONGER, _MERE_FILTER = 1.1, 3.0
"""A window a tenth longer than its rows moves the rate enough to matter. One that is over three
times as long is surely a filter."""


class RecordYears(NamedTuple):
    """Every array is (year,). A year without a value has a count of 0."""

    calendar: CalendarYears
    counts: Floats
    seen: Floats
    """The share of a whole year's count that falls in the part observed; 0 if that is unknown."""
    exposure: Floats
    """Each year's exposure over that of the year asked about."""
    listed: Floats | float = 1.0
    """The share of each count that the file lists. The rest stands in for unreported claims."""

    @classmethod
    def of(
        cls, period: Period, dates: Times, weights: Positions | None, options: Options
    ) -> "RecordYears":
        calendar = CalendarYears.of(period, options.year_start or 1)
        place, size = calendar.place(dates), calendar.labels.size
        counts = np.bincount(place, weights, size).astype(float)
        exposure = (
            options.exposure.of(calendar, options.in_year) if options.exposure else np.ones(size)
        )
        if idle := calendar.labels[(exposure == 0) & (counts > 0)].tolist():
            raise InputError(f"There are losses in {idle[0]}, whose exposure is 0; correct it.")
        seen = calendar.shares
        if period.kind == "events" and period.resolution.months == 12:
            seen = np.where(seen < WHOLE, 0.0, 1.0)
        elif period.kind == "events" and size > 2:
            seen = _by_season(period, calendar, dates, weights, place)
        return cls(calendar, counts, seen, exposure)

    def comparable(self) -> tuple[Floats, Floats]:
        """The counts and their exposures, both 0 in a year that is not to be set against others."""
        kept = self.seen > _SLIVER
        whole = kept.copy()
        whole[[0, -1]] &= self.seen[[0, -1]] >= WHOLE
        kept = whole if whole.sum() >= _FEWEST_WHOLE else kept
        if not (self.counts * kept).any():
            return self.counts, np.maximum(self.calendar.shares, 1e-9) * self.exposure
        return self.counts * kept * self.listed, self.seen * self.exposure * kept * self.listed


def _by_season(
    period: Period,
    calendar: CalendarYears,
    dates: Times,
    weights: Positions | None,
    place: Positions,
) -> Floats:
    """Storms and fires keep to a season, so the inner years say what the end ones have missed."""
    inner = (place > 0) & (place < calendar.labels.size - 1)
    phases = np.asarray((dates[inner] - calendar.opens[place[inner]]) / YEAR)
    each = np.ones(phases.size) if weights is None else weights[inner]
    opened, closed = (
        (period.first - calendar.opens[0]) / YEAR,
        (period.last - calendar.opens[-1]) / YEAR,
    )
    seen = calendar.shares.copy()
    for end, within in (0, phases >= opened), (-1, phases <= closed):
        # One more event, spread evenly over the year, keeps a share from being 0.
        seen[end] = (each[within].sum() + seen[end]) / (each.sum() + 1)
    return seen


def counted_period(
    period: Period, dates: Times, weights: Positions | None, options: Options
) -> tuple[Period, list[Notice]]:
    """The period of a list of events as its years are counted, with a warning of each doubt.

    `--years` settles a doubt in favour of the reading that is nearer to it.
    """
    if period.kind != "events":
        return period, []
    given, warnings, wider = options.years, [], period.over_window()
    if given and abs(given - wider.years) < abs(given - period.years):
        period = wider
    elif not given and _LONGER * period.years < wider.years <= _MERE_FILTER * period.years:
        warnings.append(
            Notice(
                "date-gap",
                f"The losses span {period.years:.3g} years of the {wider.years:.3g} that "
                f"{date_window('and')} would allow, and only those count as observed. If the rest "
                f"had no loss, give {option('years', format(round(wider.years, 1), 'g'))}; to "
                f"accept this, {option('years', format(period.years, '.3g'))}.",
            )
        )
    if period.resolution.months != 12 or (options.year_start or 1) != 1:
        return period, warnings
    record = RecordYears.of(period, dates, weights, options)
    for end in (-1, 0):
        if (share := _share_listed(record, end)) is None:
            continue
        shorter = _with_part_year(period, record.calendar.opens[end], share)
        if not given:
            warnings.append(
                Notice(
                    "date-gap",
                    f"{record.calendar.labels[end]} looks incomplete: its "
                    f"{record.counts[end]:,.0f} losses are {share:.0%} of the count in the years "
                    "beside it, so it is taken as that part of a year. If it is whole, give "
                    f"{option('years', format(period.years, '.4g'))}; to accept this, "
                    f"{option('years', format(shorter.years, '.4g'))}.",
                )
            )
        if not given or abs(given - shorter.years) < abs(given - period.years):
            period = shorter
    return period, warnings


def _share_listed(record: RecordYears, end: int) -> float | None:
    """The share of an end year that a list by years holds, if that has far too few rows."""
    order = slice(None, None, 1 if end == 0 else -1)
    counts, exposure = record.counts[order], record.exposure[order]
    if counts.size < 3 or not (counts[0] and exposure.all()):
        return None
    others = counts[1:] * exposure[0] / exposure[1:]
    usual = float(np.median(others[:3]))
    # Twice the root of a Poisson count has a deviation of 1, and a difference of two has root 2.
    error = max(float(np.sqrt(np.mean(np.diff(2 * np.sqrt(others)) ** 2))), 2**0.5)
    short = (
        counts[0] < _SHORT * usual and 2 * (usual**0.5 - counts[0] ** 0.5) > _SHORT_ERRORS * error
    )
    return float(counts[0] / usual) if short else None


def _with_part_year(period: Period, opens: np.datetime64, share: float) -> Period:
    stretch = opens + (np.array([[share, 1.0]]) * (YEAR / np.timedelta64(1, "s"))).astype("m8[s]")
    unobserved = np.sort(np.append(period.unobserved, stretch, axis=0), axis=0)
    return replace(period, years=period.years - 1 + share, unobserved=unobserved)
