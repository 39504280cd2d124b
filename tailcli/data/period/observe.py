"""From the dates of the rows to the period observed."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Positions, Times
from . import doubts
from .blocks import of_blocks, one_a_block
from .record import Period
from .regular import even_step, of_series
from .units import DAY, YEAR, Step, seconds_between

_NEAR_BLOCK = 0.1
"""Months differ in length by less than this."""
_SHORT_RUN, _FEWEST_BREAKS = 20, 5
"""Values above a threshold come in runs of under 20 days or 20 values, and in many of them."""
_LEAST_ADJACENT = 0.25
"""With under this share of the values in neighbouring steps, there is no series left to see."""
_STEADY_COUNTS = 0.8
"""In stacked series, this share of the dates have as many rows as the one before. Events at random
stay under a half."""


class Rows(NamedTuple):
    """What the kind of record is told from."""

    dates: Times
    """The dates of the rows that have a value, sorted."""
    values: Floats
    """In that order, with large losses positive."""
    empty: Times
    """The dates of the rows that have no value, sorted."""


def observe(
    rows: Rows, span: Period, maxima: bool = False, year_start: int | None = None
) -> Period:
    """`span` is the period if the rows are a list of events. `maxima` says that they are not."""
    dates = rows.dates
    if dates.size < 2:
        return span
    own = Period.spanning(dates)
    if years := one_a_block(dates, 12, year_start):
        annual = of_blocks(own, years, maxima=True)
        if years.beyond_chance or years.mostly_consecutive:
            return annual
        if maxima:
            return annual.doubting(*doubts.about_maxima(annual))
        return span.doubting(*doubts.about_lone_events(span, annual))
    step = even_step(dates)
    for months in (6, 3, 1):
        near = step is not None and abs(Step(seconds=step).years * 12 / months - 1) < _NEAR_BLOCK
        if (near or step is None) and (blocks := one_a_block(dates, months, year_start)):
            named = own.resolution.months == months
            if blocks.mostly_consecutive or (named and blocks.beyond_chance):
                return of_blocks(own, blocks, maxima=not (near or named))
    step = (
        step or step_of_stacked(*np.unique(dates, return_counts=True)) or _step_of_patchy(rows, own)
    )
    if step is None:
        return span
    series = of_series(own, np.unique(dates), np.setdiff1d(rows.empty, dates), step)
    if not (rows.values.min() > 0 and _is_patchy(series)):
        return series
    # Days may be left out because they were dry, or below a threshold.
    if starts_at_floor(rows.values):
        return span.doubting(*doubts.about_patchy(span, series))
    return series.doubting(*doubts.about_patchy(series, span))


def step_of_stacked(dates: Times, counts: Positions) -> float | None:
    """Several series in one column, or one that was pasted twice. The dates are distinct."""
    step = even_step(dates)
    steady = step is not None and (np.diff(counts) == 0).mean() >= _STEADY_COUNTS
    return step if step and steady and step <= 7 * DAY else None


def _step_of_patchy(rows: Rows, own: Period) -> float | None:
    """A series that lacks most of its values shows by its empty rows, or by values of 0 or less.

    A list of events would have neither, and would hold some dates twice.
    """
    gaps = seconds_between(rows.dates)
    if not gaps.all() or own.resolution.months:
        return None
    if rows.empty.size and (step := even_step(np.sort(np.append(rows.dates, rows.empty)))):
        return step
    step, signed = own.resolution.seconds, (rows.values <= 0).mean()
    adjacent = (gaps == step).mean() >= _LEAST_ADJACENT
    return step if adjacent and signed > 0 and gaps.size >= _SHORT_RUN else None


def _is_patchy(series: Period) -> bool:
    """Whether it comes in short runs, with breaks that are not much shorter."""
    assert series.spacing is not None
    starts, ends = series.unobserved.T
    if starts.size < _FEWEST_BREAKS:
        return False
    run, pause = (float(np.median(x / YEAR)) for x in (starts[1:] - ends[:-1], ends - starts))
    short = run < _SHORT_RUN * max(series.spacing.years, Step(seconds=DAY).years)
    return short and run + pause >= doubts.MATERIAL * run


def starts_at_floor(values: Floats) -> bool:
    """Whether the values are densest at their smallest, as above a threshold. Levels are not."""
    least, quartile, median = np.quantile(values, [0, 0.25, 0.5])
    return bool(quartile - least <= median - quartile)
