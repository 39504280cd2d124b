"""Records with one value a year, half-year, quarter or month, such as annual maxima."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Positions, Times
from .record import Period
from .regular import MOSTLY, off_season, season_months
from .units import Step

_MOST_SHARED = 0.05
"""The share of values that may lie in a block with another, as when two peaks frame New Year."""
_SURPRISE, _SURPRISE_PER_SHARED = 6.0, 3.0
"""Minus the log of the chance that random events would all fall in different blocks. From 6, or
1 in 400, they are not random events. Each exception asks for 20 times smaller a chance."""
_FEWEST_IN_A_ROW = 10


class Blocks(NamedTuple):
    """The blocks of the calendar that hold a value."""

    size: Step
    year_start: int
    numbers: Positions
    shared: int
    """How many values lie in a block that has one already."""

    @property
    def spanned(self) -> int:
        return int(self.numbers[-1] - self.numbers[0]) + 1

    @property
    def mostly_consecutive(self) -> bool:
        following = np.diff(self.numbers) == 1
        return self.numbers.size >= _FEWEST_IN_A_ROW and bool(following.mean() >= MOSTLY)

    @property
    def beyond_chance(self) -> bool:
        """Whether so few values share a block that chance is unlikely: the birthday problem."""
        surprise = -np.log1p(-np.arange(self.numbers.size) / self.spanned).sum()
        return bool(surprise >= _SURPRISE + _SURPRISE_PER_SHARED * self.shared)


def one_a_block(dates: Times, months: int, year_start: int | None) -> Blocks | None:
    """Unless `year_start` is given each is tried, since annual peaks often go by water years."""
    size = Step(months)
    if (1 - _MOST_SHARED) * dates.size > np.ptp(size.numbers(dates[[0, -1]])) + 2:
        return None
    starts = [year_start] if year_start else range(1, months + 1)
    found = [(start, np.unique(size.numbers(dates, start))) for start in starts]
    start, numbers = max(found, key=lambda pair: pair[1].size)
    shared = dates.size - numbers.size
    return Blocks(size, start, numbers, shared) if shared <= _MOST_SHARED * dates.size else None


def of_blocks(span: Period, blocks: Blocks, maxima: bool) -> Period:
    """Each value stands for one block, however many blocks are missing."""
    size, start, numbers, shared = blocks
    per_year, breaks = 12 // size.months, np.flatnonzero(np.diff(numbers) > 1)
    counts = np.bincount(numbers % per_year, minlength=per_year)
    off = off_season(counts, size.first_days(numbers, start), shortest=1)
    first_months = (np.arange(per_year) * size.months + start - 1) % 12 + 1
    years = (numbers.size + shared) / (per_year - int(off.sum()))
    return replace(
        span,
        kind="maxima" if maxima else "series",
        spacing=size,
        years=years,
        spanned=max((blocks.spanned + int(off.sum())) / per_year, years),
        season=season_months(off, first_months, (first_months + size.months - 2) % 12 + 1),
        unobserved=size.first_days(
            np.column_stack([numbers[breaks] + 1, numbers[breaks + 1]]), start
        ),
    )
