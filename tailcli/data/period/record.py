"""What kind of record the rows are, which time they cover, and which they do not."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

import numpy as np

from ...messages import Notice
from ..arrays import Bools, Floats, Times
from .units import DAY, YEAR, Step, resolution_of

Kind = Literal["events", "series", "maxima"]


@dataclass(frozen=True, kw_only=True)
class Period:
    """In a list of events, time without a row was observed and quiet. In a regular series, or with
    one maximum a block, it was not observed."""

    kind: Kind = "events"
    first: np.datetime64
    last: np.datetime64
    resolution: Step
    """The finest unit of the dates. The last date counts in full, for so long."""
    spanned: float
    """Years from the first date to the end of the last. With a `season`, the number of seasons."""
    years: float
    """How many of those were observed."""
    spacing: Step | None = None
    """The time from one value to the next; None for events."""
    closes: bool = False
    """Whether the series pauses at night or at weekends. Such pauses count as observed."""
    season: tuple[int, int] | None = None
    """The first and the last month, of a record that runs for the same part of each year."""
    unobserved: Times = field(default_factory=lambda: np.empty((0, 2), "M8[us]"))
    """(stretch, 2): the start and the end of each, in order."""
    window: tuple[np.datetime64, np.datetime64] | None = None
    """The first and the last day that were asked for, if rows were kept by their dates."""
    doubts: tuple[Notice, ...] = ()
    """Warnings for any answer that rests on this reading."""

    @classmethod
    def spanning(cls, dates: Times) -> "Period":
        """All the time from the first of these dates to the last, as for a list of events."""
        return cls._whole(dates.min(), dates.max(), resolution_of(dates))

    @classmethod
    def _whole(cls, first: np.datetime64, last: np.datetime64, resolution: Step) -> "Period":
        years = float((last - first) / YEAR) + resolution.years
        years = round(12 * years) / 12 if resolution.months else years
        return cls(first=first, last=last, resolution=resolution, spanned=years, years=years)

    def within(self, start: date | None, end: date | None, kept: Times) -> "Period":
        """The part from the day `start` to the day `end`, in which the dates `kept` lie."""
        first, last = self.first, self.last
        if start:
            first = min(self._outermost(max(first, np.datetime64(start, "D")), -1), kept.min())
        if end:
            last = max(self._outermost(min(last, np.datetime64(end, "D")), 1), kept.max())
        window = np.datetime64(start) if start else first, np.datetime64(end) if end else last
        return replace(
            self._whole(first, last, self.resolution), window=window if start or end else None
        )

    def over_window(self) -> "Period":
        """The period if all the time that was asked for was observed, quiet ends included."""
        if self.window is None:
            return self
        start, end = self.window
        if months := self.resolution.months:
            # Such a date stands for the whole of its month or year.
            unit = "M8[Y]" if months == 12 else "M8[M]"
            start, end = (day.astype(unit).astype("M8[D]") for day in self.window)
        first, last = (x.astype(self.first.dtype) for x in (start, end))
        return self._whole(min(first, self.first), max(last, self.last), self.resolution)

    def _outermost(self, bound: np.datetime64, side: int) -> np.datetime64:
        """The nearest date inside the bound that the column could hold."""
        months, seconds = self.resolution
        if not months and seconds <= DAY:
            return bound
        if months:
            grid = np.arange(self.first.astype("M8[M]"), self.last.astype("M8[M]") + 1, months)
            day = self.first.astype("M8[D]") - grid[0]
            dates = np.minimum(grid + day, (grid + 1).astype("M8[D]") - 1)
        else:
            dates = np.arange(self.first.astype("M8[D]"), self.last.astype("M8[D]") + 1, 7)
        return np.datetime64(dates[dates >= bound][0] if side < 0 else dates[dates <= bound][-1])

    def calendar_years(self, dates: Times) -> Floats:
        """From the start, each date at the middle of its unit."""
        return np.asarray((dates - self.first) / YEAR + self.resolution.years / 2)

    def observed_years(self, dates: Times) -> Floats:
        """Dates on a clock that stops while nothing is observed. It runs from 0 to `years`."""
        lost = np.append(0, np.cumsum(np.diff(self.unobserved).ravel() / YEAR))
        times = (
            self.calendar_years(dates) - lost[self.unobserved[:, 1].searchsorted(dates, "right")]
        )
        running = float((self.last - self.first) / YEAR) + self.resolution.years - lost[-1]
        return np.asarray(times * (self.years / running))

    def covers(self, dates: Times) -> Bools:
        """Whether each date, if between the first and the last, lies in the time observed."""
        return np.asarray(self.unobserved.ravel().searchsorted(dates, "right") % 2 == 0)

    def doubting(self, *doubts: Notice) -> "Period":
        return replace(self, doubts=(*self.doubts, *doubts))
