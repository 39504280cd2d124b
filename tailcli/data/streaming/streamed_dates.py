"""The dates of a stream. They are whole days that repeat, so a count of each says all there is."""

import numpy as np
import pyarrow as pa

from ...messages import TailError
from ..arrays import Bools, Positions, Times
from ..cells.date_parts import assembled
from ..cells.dates import typed_dates
from ..formats.batches import Batched, Irregular, Labels
from ..frame import DateCounts
from ..options import ReadOptions
from ..period.record import Period


def as_times(days: Positions) -> Times:
    return days.astype("M8[D]").astype("M8[us]")


def days_of(labels: Labels, source: Batched) -> Positions:
    """From 1970. Only years, and the dates that Arrow reads by itself, are read here."""
    cells, dates = pa.chunked_array([labels.cells]), None
    try:
        if source.selection.date_parts:
            dates = assembled({"year": ("", cells)}, str)[0]
        elif pa.types.is_temporal(cells.type) or pa.types.is_string(cells.type):
            dates = (
                found.local if (found := typed_dates(cells)) and found.instants is None else None
            )
    except TailError:
        raise Irregular from None
    # NaT is unequal to itself.
    if dates is None or ((days := dates.astype("M8[D]")) != dates).any():
        raise Irregular
    return days.astype(np.int64)[labels.rows]


class DayTally:
    """How many rows each day has, and whether they came in order."""

    def __init__(self) -> None:
        self._first, self._counts = 0, np.zeros(0, dtype=np.int64)
        self._last: int | None = None
        self.in_order = True

    def add(self, days: Positions) -> None:
        least = int(days.min())
        if self.in_order:
            follows = self._last is None or self._last <= least
            self.in_order = follows and bool((days[1:] >= days[:-1]).all())
        if self._last is None:
            self._first = least
        counts, before = np.bincount(days - least), max(self._first - least, 0)
        self._first, self._last = self._first - before, int(days[-1])
        start = least - self._first
        if before or start + counts.size > self._counts.size:
            after = max(start + counts.size - before - self._counts.size, 0)
            self._counts = np.pad(self._counts, (before, after))
        self._counts[start : start + counts.size] += counts

    @property
    def dates(self) -> Times:
        return as_times(self._first + np.flatnonzero(self._counts))

    def counts(self, thinned: Positions) -> DateCounts:
        return DateCounts(self.dates, self._counts[self._counts > 0], as_times(thinned))


class Calendar:
    """The days of the whole input, and the window that `--from` and `--to` cut from them."""

    def __init__(self, options: ReadOptions) -> None:
        self._start, self._end, self._tally = options.start, options.end, DayTally()

    def _inside(self, days: Times) -> Bools:
        after = days >= np.datetime64(self._start) if self._start else True
        return np.asarray(after & (days <= np.datetime64(self._end) if self._end else True))

    def see(self, days: Positions) -> Bools | None:
        """Which of these lie in the window, if there is one."""
        self._tally.add(days)
        return self._inside(days.view("M8[D]")) if self._start or self._end else None

    def span(self) -> Period | None:
        if not (dates := self._tally.dates).size:
            return None
        span = Period.spanning(dates)
        if self._start or self._end:
            return span.within(self._start, self._end, dates[self._inside(dates)])
        return span
