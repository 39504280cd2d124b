"""One group of a stream: its rows while it is small, and their summaries once it is large."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...messages import Notice
from ...sizes import SIZES
from ..arrays import Bools, Floats, Positions
from ..cells.missing_codes import about_piles
from ..formats.batches import Irregular
from ..frame import Frame
from ..options import ReadOptions
from ..period.record import Period
from ..preparing.not_losses import about_kind
from ..preparing.steps import prepare
from ..preparing.timing import period_of_counts, with_last_day
from .streamed_dates import DayTally, as_times
from .summarising import Summariser


class Rows(NamedTuple):
    numbers: list[Floats]
    days: Positions | None

    @property
    def size(self) -> int:
        return self.numbers[0].size

    def take(self, which: slice | Positions | Bools) -> "Rows":
        return Rows(
            [x[which] for x in self.numbers], None if self.days is None else self.days[which]
        )


class Gathered:
    def __init__(self, names: list[str], keep: int, options: ReadOptions) -> None:
        self._names, self._options, self.size = names, options, 0
        self._held: list[Rows] = []
        self._columns = [Summariser(keep, options.transform == "negate") for _ in names]
        self._days = DayTally()
        """The days of all rows, with a value or without."""

    @property
    def is_large(self) -> bool:
        return self.size > SIZES.large

    @property
    def blank(self) -> bool:
        """Whether no row has a value."""
        held = (values for rows in self._held for values in rows.numbers)
        return not any(c.n for c in self._columns) and all(np.isnan(x).all() for x in held)

    def add(self, rows: Rows) -> None:
        self.size += rows.size
        if not self.is_large:
            # A copy, since a slice would keep the whole batch alive.
            self._held.append(rows.take(np.arange(rows.size)))
            return
        for each in (*self._held, rows):
            for column, values in zip(self._columns, each.numbers, strict=True):
                column.add(values, each.days)
            if each.days is not None and self._options.period == "each":
                self._days.add(each.days)
        self._held = []

    def frames(
        self,
        label: str | None,
        notices: tuple[Notice, ...],
        span: Period | None,
        count: Callable[[int, float], int],
    ) -> list[Frame]:
        """For each column, the frame that loading would give. `count` counts a value in one."""
        blank = Frame({}, group=label, notices=notices, period=span)
        if self.is_large:
            return [self._summed_up(blank, j, partial(count, j)) for j in range(len(self._names))]
        columns = map(np.concatenate, zip(*(rows.numbers for rows in self._held), strict=True))
        days = [rows.days for rows in self._held if rows.days is not None]
        whole = replace(blank, losses=dict(zip(self._names, columns, strict=True)))
        whole = replace(whole, dates=as_times(np.concatenate(days)) if days else None)
        return [prepare(frame, self._options) for frame in whole.each_loss()]

    def _summed_up(self, blank: Frame, place: int, count: Callable[[float], int]) -> Frame:
        name, column, options = self._names[place], self._columns[place], self._options
        if column.n <= SIZES.large or (options.orders_rows and not column.days.in_order):
            raise Irregular
        largest, summary = column.finish()
        period = None
        if blank.period and summary.dates and not options.dates_only_for_gate:
            period = period_of_counts(blank, summary.dates, self._days.dates, options)
            if period is None:
                raise Irregular
        notices = [*blank.notices, *about_piles(name, *column.as_written(), count)]
        if options.transform == "none" and not options.transform_given:
            notices += about_kind(name, summary.thinned)
        frame = replace(
            blank,
            losses={name: largest},
            dropped=column.dropped,
            notices=tuple(notices),
            transform=options.transform,
            period=period,
            summary=summary,
        )
        return with_last_day(frame, options) if options.fail_before else frame
