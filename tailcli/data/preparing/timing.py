"""A frame's place in time: its order, its window and the period that it observed."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ...messages import InputError, Notice
from ...spelling import date_window, option
from ..arrays import Times
from ..frame import DateCounts, Frame
from ..options import OF_LEVELS, ReadOptions
from ..period import doubts
from ..period.observe import Rows, observe, step_of_stacked
from ..period.record import Period

_SIDE_BY_SIDE = 0.01
"""If over this share of the dates repeat, the groups are not parts of one series."""
_ROWS_A_DATE = 4
"""With so many, the dates are neither evenly spaced nor one to a block."""


def date_text(dates: Times) -> NDArray[np.str_]:
    """ISO dates, with the time of day only if some date has one."""
    days = dates.astype("datetime64[D]")
    return np.datetime_as_string(days if np.all(days == dates) else dates.astype("datetime64[s]"))


def in_date_order(frame: Frame) -> Frame:
    """Oldest first. Rows of one date keep their order, reversed with a newest-first file."""
    moments = frame.moments
    if moments is None or (moments[1:] >= moments[:-1]).all():
        return frame
    if (moments[1:] <= moments[:-1]).all():
        return frame.take(np.arange(frame.size)[::-1])
    return frame.take(np.argsort(moments, kind="stable"))


def with_span(frame: Frame) -> Frame:
    """For the whole input, before anything is known of its kind."""
    if frame.dates is None or not (dates := frame.dates[~np.isnat(frame.dates)]).size:
        return frame
    return replace(frame, period=Period.spanning(dates))


def with_last_day(frame: Frame, options: ReadOptions) -> Frame:
    """The day of the last row that has a value."""
    if (dated := frame.complete().dated) and dated[0].size:
        frame = replace(frame, last_day=dated[0].max().astype("datetime64[D]").item())
    return frame.undated() if options.dates_only_for_gate else frame


def between(frame: Frame, start: date | None, end: date | None) -> Frame:
    """The rows from the day `start` to the day `end`, both included."""
    assert frame.dates is not None
    days = frame.dates.astype("datetime64[D]")
    keep = np.ones(frame.size, dtype=bool)
    if start:
        keep &= days >= np.datetime64(start, "D")
    if end:
        keep &= days <= np.datetime64(end, "D")
    if not keep.any():
        raise InputError(
            f"No row lies between {date_window('and')}; the dates run from {days.min()} to "
            f"{days.max()}."
        )
    assert frame.period is not None
    # The window counts as far as the input covers it: a quiet stretch in it was observed.
    return replace(frame.take(keep), period=frame.period.within(start, end, frame.dates[keep]))


def _rows(frame: Frame, options: ReadOptions) -> Rows:
    assert frame.dates is not None
    dated, lacking = ~np.isnat(frame.dates), frame.incomplete
    dates, values = frame.dates[dated & ~lacking], frame.values[dated & ~lacking]
    order = np.argsort(dates, kind="stable")
    values = values[order]
    # Prices are no losses, so their size says nothing about why a row is absent.
    sign = {"none": 1.0, "negate": -1.0}.get(options.transform, 0.0)
    return Rows(dates[order], sign * values, np.sort(frame.dates[dated & lacking]))


def with_files_period(frame: Frame, options: ReadOptions) -> Frame:
    """Before the rows are split into groups, each of which may be a part of one series."""
    if frame.period is None or options.period == "each":
        return frame
    rows = _rows(frame, options)
    if np.count_nonzero(rows.dates[1:] == rows.dates[:-1]) > _SIDE_BY_SIDE * rows.dates.size:
        return frame
    return replace(frame, period=observe(rows, frame.period))


def with_period(frame: Frame, options: ReadOptions) -> Frame:
    """The period of one column and group, from all its rows, the incomplete ones too."""
    if frame.period is None or not (rows := _rows(frame, options)).dates.size:
        return frame
    span, shared = frame.period, frame.group is not None and options.period != "each"
    if frame.group is not None and not shared:
        span = _own_span(span, np.concatenate([rows.dates, rows.empty]))
    maxima = options.method == "gev" and not options.resample
    if shared and span.kind != "events" and not maxima:
        # Such as the floods of one cause. The rest of the series was observed, and had none.
        whole = rows.dates.size * span.spacing.years >= span.years if span.spacing else False
        period = span if whole else replace(span, kind="events", spacing=None)
    else:
        span = replace(span, kind="events", spacing=None, doubts=())
        period = observe(rows, span, maxima, options.year_start)
    if historic := list(doubts.about_historic(period, rows.dates, rows.values)):
        period = replace(period, doubts=tuple(historic))
    elif period.kind == "events" and not period.doubts:
        period = period.doubting(
            *doubts.about_quiet_stretches(period, rows.dates, rows.dates.size, shared)
        )
    return replace(frame, period=period)


def _own_span(span: Period, dates: Times) -> Period:
    return replace(span, first=dates.min(), last=dates.max()).within(None, None, dates)


def period_of_counts(
    frame: Frame, counted: DateCounts, own: Times, options: ReadOptions
) -> Period | None:
    """What `with_period` would give a streamed column; None unless it plainly lists events.

    `own` has the dates of the group's rows, the incomplete ones too.
    """
    assert frame.period is not None
    dates, counts, _ = counted
    count, each = int(counts.sum()), options.period == "each"
    period = _own_span(frame.period, own) if each else frame.period
    if count < _ROWS_A_DATE * dates.size or step_of_stacked(dates, counts):
        return None
    if doubts.sparse_start(period, dates, counts.cumsum() - counts, count)[0].any():
        return None
    shared = frame.group is not None and not each
    return period.doubting(*doubts.about_quiet_stretches(period, dates, count, shared))


def check_repeats(frame: Frame) -> Frame:
    """Several events on one day are as expected. Several values of a series are not."""
    prices = frame.transform in OF_LEVELS
    if frame.moments is None or frame.period is None or not (prices or frame.period.spacing):
        return frame
    dates = np.sort(frame.moments)
    if not (repeats := dates[1:][dates[1:] == dates[:-1]]).size:
        return frame
    what = f"There are duplicate dates ({repeats.size:,}, the first {date_text(repeats[:1])[0]})"
    if prices:
        raise InputError(
            f"{what}, and {option('transform', frame.transform)} needs one value a date. Remove "
            f"the repeats, or separate the series with {option('by')}."
        )
    message = (
        f"{what} in a regular series, and each row counts. Remove the repeats, or separate the "
        f"series with {option('by')}."
    )
    return frame.with_notices([Notice("duplicate-dates", message)])
