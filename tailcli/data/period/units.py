"""Days, weeks, months and years: their lengths and names, and which of them a date lies in."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Positions, Times

DAY = 86_400
"""In seconds."""
YEAR = np.timedelta64(31_556_952, "s")
"""The Gregorian year of 365.2425 days."""
SECOND = np.timedelta64(1, "s")
_MONTH_NAMES = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}
_LENGTHS = {"week": 7 * DAY, "day": DAY, "hour": 3600, "minute": 60, "second": 1}
_TO_MONDAY = 3
"""Day 0 of NumPy's calendar is a Thursday, this many days after a Monday."""


class Step(NamedTuple):
    """A length of time: a number of calendar months, or else of seconds."""

    months: int = 0
    seconds: float = 0.0

    @property
    def years(self) -> float:
        return self.months / 12 + self.seconds / float(YEAR / SECOND)

    @property
    def name(self) -> str:
        """The length in words, as in "month" or "6 hours"."""
        if self.months:
            return _MONTH_NAMES[self.months]
        for name, length in _LENGTHS.items():
            if (count := round(self.seconds / length)) and abs(
                count * length / self.seconds - 1
            ) < 0.02:
                return name if count == 1 else f"{count} {name}s"
        return f"{self.seconds:.3g} seconds"

    def numbers(self, dates: Times, year_start: int = 1) -> Positions:
        """Consecutive blocks have consecutive numbers. A week runs from Monday to Sunday."""
        if self.months:
            return (dates.astype("M8[M]").astype(np.int64) - (year_start - 1)) // self.months
        if self.seconds < DAY:
            return dates.astype("M8[h]").astype(np.int64)
        return (dates.astype("M8[D]").astype(np.int64) + _TO_MONDAY) // round(self.seconds / DAY)

    def first_days(self, numbers: Positions, year_start: int = 1) -> Times:
        if self.months:
            return (numbers * self.months + (year_start - 1)).astype("M8[M]").astype("M8[D]")
        if self.seconds < DAY:
            return numbers.astype("M8[h]")
        return (numbers * round(self.seconds / DAY) - _TO_MONDAY).astype("M8[D]")


UNITS = {
    "hour": Step(seconds=3600),
    "day": Step(seconds=DAY),
    "week": Step(seconds=7 * DAY),
    "month": Step(1),
    "quarter": Step(3),
    "year": Step(12),
}


def seconds_between(dates: Times) -> Floats:
    return np.asarray(np.diff(dates) / SECOND)


def day_text(date: np.datetime64) -> str:
    return str(date.astype("M8[D]"))


def _start_of(dates: Times, unit: str) -> Times:
    return UNITS[unit].first_days(UNITS[unit].numbers(dates))


def resolution_of(dates: Times) -> Step:
    """The finest unit that these dates tell apart. A column of years holds no months."""
    offsets = (dates - dates.min()).astype("m8[us]").astype(np.int64)
    common = int(np.gcd.reduce(offsets)) / 1e6
    if common % DAY:
        return Step(seconds=int(np.gcd(round(common * 1e6), DAY * 10**6)) / 1e6)
    days, months = dates.astype("M8[D]"), dates.astype("M8[M]")
    if not common:
        # One date alone: a year or a month is written as its first day.
        starts = [name for name in ("year", "month") if days[0] == _start_of(days[:1], name)]
        return UNITS[[*starts, "day"][0]]
    if not np.ptp(days - months) or not np.ptp(months + 1 - days):
        apart = np.gcd.reduce((months - months.min()).astype(np.int64))
        return Step(next(size for size in _MONTH_NAMES if apart % size == 0))
    return UNITS["day" if common % (7 * DAY) else "week"]
