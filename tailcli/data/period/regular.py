"""Evenly spaced values: their step, their pauses, their missing stretches and their season."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Positions, Times
from .record import Period
from .units import DAY, SECOND, YEAR, Step, seconds_between

_EVEN, MOSTLY = 0.15, 0.6
"""A series is regular if `MOSTLY` of its gaps are within `_EVEN` of the median one. Trading days
pass. Events at random reach 0.41 at most, since several then share a date."""
_STEADY_RUN = 10
"""So many equal gaps in a row are another pace of sampling, and not values that are missing."""
_LATE = 1.5
"""In steps. A value that follows later than this leaves room for a missing one."""
LONGEST_HOLIDAY = 11 * DAY
"""From one trading day to the next, as over Japan's Golden Week of 2019."""
_EMPTY_HOLIDAYS = 0.07
"""Holidays left as empty cells stay under this share of a market's weekdays."""
_SHORTEST_OFF_SEASON = 21
"""In days."""
_DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def _in_steady_run(gaps: Floats) -> Bools:
    runs = np.append(0, np.cumsum(np.abs(np.diff(gaps)) > _EVEN * gaps[1:]))
    return np.asarray((np.bincount(runs)[runs] >= _STEADY_RUN) & (gaps > 0))


def even_step(dates: Times) -> float | None:
    """In seconds, if the sorted dates are evenly spaced."""
    gaps = seconds_between(dates)
    if not gaps.size or not (step := float(np.median(gaps))):
        return None
    even = np.abs(gaps / step - 1) <= _EVEN
    return step if even.mean() >= MOSTLY or (even | _in_steady_run(gaps)).mean() >= MOSTLY else None


def _weekdays(dates: Times) -> Positions:
    return dates.astype("M8[D]").astype(np.int64) % 7


def closes(dates: Times, step: float) -> bool:
    """Whether most days, or most weeks, hold a pause that ends at the same time."""
    gaps = seconds_between(dates)
    reopens = dates[1:][(gaps > _LATE * step) & (gaps <= LONGEST_HOLIDAY)].astype("M8[h]")
    if step > _LATE * DAY or reopens.size < 2:
        return False
    weeks = np.unique(dates.astype("M8[W]")).size
    if step < DAY / 2:
        # Within an hour either way, for the change of the clocks.
        counts = np.bincount(reopens.astype(np.int64) % 24, minlength=24)
        most = (counts + np.roll(counts, 1)).max()
        # With a step of several hours, any gap ends at one of a few times.
        open_share = (
            np.unique(dates.astype("M8[h]").astype(np.int64) % 24).size * max(step, 3600) / DAY
        )
        if open_share < 1 and most >= max(MOSTLY * reopens.size, weeks / 2):
            return True
    on_weekday = np.bincount(_weekdays(dates), minlength=7)
    return bool(on_weekday.min() < on_weekday.max() / 4 and reopens.size >= weeks / 2)


def of_series(span: Period, dates: Times, empty: Times, step: float) -> Period:
    """`dates` have a value, and `empty` have a row without one. Both are sorted and distinct."""
    pauses = closes(dates, step)
    empty = empty[(empty > dates[0]) & (empty < dates[-1])]
    if pauses:
        empty = _while_open(empty, dates)
    # Each row stands for the time until the next, or for one step if the next is late.
    rows = np.concatenate([dates, empty])
    order = np.argsort(rows, kind="stable")
    rows, has_value = rows[order], order < dates.size
    gaps = seconds_between(rows)
    usual = (gaps <= (LONGEST_HOLIDAY if pauses else _LATE * step)) | _in_steady_run(gaps)
    lengths = np.where(has_value[:-1], np.where(usual, gaps, step), 0.0)
    short = lengths < gaps
    starts = rows[:-1][short] + np.rint(lengths[short] * 1e6).astype("m8[us]")
    unobserved = _joined(starts, rows[1:][short])

    spanned = (float((dates[-1] - dates[0]) / SECOND) + step) / float(YEAR / SECOND)
    period = replace(
        span,
        kind="series",
        spacing=Step(seconds=step),
        closes=pauses,
        spanned=spanned,
        years=spanned - float(np.diff(unobserved).sum() / YEAR),
        unobserved=unobserved,
    )
    return _by_season(period) if unobserved.size and step < _SHORTEST_OFF_SEASON * DAY else period


def _while_open(empty: Times, dates: Times) -> Times:
    """The empty rows that are neither nights, nor weekends, nor few enough to be holidays."""
    hours = [x.astype("M8[h]").astype(np.int64) % (7 * 24) for x in (empty, dates)]
    counts = np.bincount(hours[1], minlength=7 * 24)
    due: Times = empty[counts[hours[0]] >= counts.max() / 4]
    return due if due.size > _EMPTY_HOLIDAYS * dates.size else due[:0]


def _joined(starts: Times, ends: Times) -> Times:
    """(stretch, 2), with those that touch made one."""
    apart = starts[1:] > ends[:-1]
    if not starts.size:
        return np.column_stack([starts, ends])
    return np.column_stack([starts[np.append(True, apart)], ends[np.append(apart, True)]])


def _by_season(period: Period) -> Period:
    """If the same days are missing year after year, a whole season counts as a year."""
    assert period.spacing is not None
    end = period.last + np.timedelta64(round(period.spacing.seconds), "s")
    days = np.arange(period.first, end, dtype="M8[D]")
    days = days[period.covers(days.astype("M8[h]") + 12)]
    months = days.astype("M8[M]")
    month, day = months.astype(np.int64) % 12, (days - months).astype(np.int64)
    # The place of each day in a year of 365; 29 February has none.
    places = (np.cumsum(_DAYS_IN_MONTH) - _DAYS_IN_MONTH)[month] + day
    counts = np.bincount(places[day < _DAYS_IN_MONTH[month]], minlength=365)
    if not (off := off_season(counts, days, _SHORTEST_OFF_SEASON)).any():
        return period
    years = float(counts.sum() / (365 - off.sum()))
    month_of = np.repeat(np.arange(1, 13), _DAYS_IN_MONTH)
    return replace(
        period,
        years=years,
        spanned=max(round(period.spanned + float(off.mean())), years),
        season=season_months(off, month_of, month_of),
    )


def _runs(mask: Bools) -> list[Positions]:
    """The places of each run of True, going round from December to January."""
    places = np.roll(np.arange(mask.size), -int(np.argmin(mask)))
    pieces = np.split(places, np.flatnonzero(np.diff(mask[places])) + 1)
    return [piece for piece in pieces if mask[piece[0]]]


def off_season(counts: Positions, dates: Times, shortest: int) -> Bools:
    """From how many years cover each place in the year: those in which the record does not run.

    They come in runs that are hardly ever covered. A run ends where half of the years begin.
    The season itself must have come round twice, and in half of the years that hold `dates`.
    """
    off = np.zeros(counts.size, dtype=bool)
    for run in _runs(counts < counts.max() / 2):
        off[run] = run.size >= shortest and np.median(counts[run]) <= counts.max() / 4
    usual = 2 * counts.max() >= np.unique(dates.astype("M8[Y]")).size
    return off if usual and np.quantile(counts[~off], 0.25) >= 2 else np.zeros_like(off)


def season_months(off: Bools, first: Positions, last: Positions) -> tuple[int, int] | None:
    """Around the longest break. `first` and `last` are the months at either end of each place."""
    if not off.any():
        return None
    longest = max(_runs(off), key=len)
    return int(first[(longest[-1] + 1) % off.size]), int(last[longest[0] - 1])
