"""A period cut into the years of the calendar."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Positions, Times
from .record import Period
from .units import YEAR


def decimal_years(dates: Times) -> Floats:
    """Dates in years, as in 2025.5 for the middle of 2025."""
    year = dates.astype("M8[Y]")
    opens, closes = year.astype("M8[D]"), (year + 1).astype("M8[D]")
    return np.asarray(year.astype(np.int64) + 1970 + (dates - opens) / (closes - opens))


class CalendarYears(NamedTuple):
    labels: Positions  # (year,)
    """Each is named by the year in which it begins."""
    opens: Times  # (year,)
    shares: Floats  # (year,)
    """How much of each was observed. They add up to the period's `years`."""

    @classmethod
    def of(cls, period: Period, year_start: int = 1) -> "CalendarYears":
        first, last = (
            int((day.astype("M8[M]") - (year_start - 1)).astype("M8[Y]").astype(np.int64))
            for day in (period.first, period.last)
        )
        numbers = np.arange(first, last + 2)
        edges = (numbers.astype("M8[Y]").astype("M8[M]") + (year_start - 1)).astype("M8[D]")
        times = np.asarray((edges - period.first) / YEAR)
        end = float((period.last - period.first) / YEAR) + period.resolution.years
        seen = np.clip(times, 0, end)
        for start, stop in (period.unobserved - period.first) / YEAR:
            seen -= np.clip(times, start, stop) - start
        shares = np.maximum(np.diff(seen), 0) / np.diff(times)
        shares[shares < 1e-9] = 0
        return cls(numbers[:-1] + 1970, edges[:-1], shares * (period.years / shares.sum()))

    def place(self, dates: Times) -> Positions:
        return self.opens.astype(dates.dtype).searchsorted(dates, side="right") - 1
