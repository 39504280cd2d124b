"""A column of dates. Day and month are never guessed when both readings fit."""

import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...messages import InputError, quoted
from ...spelling import option
from ..arrays import Positions, Times
from . import arrow
from .arrow import to_floats
from .date_numbers import READERS, number_form
from .date_text import ORDERS, VAGUE, Moment, parse_clock, parse_moment
from .hints import MISSING
from .labels import cell_text

_FORM_SAMPLE = 2000
_SHORT_YEAR = re.compile(r"\d\d[./-]\d\d?[./-]\d\d(?!\d)")
_CLEARLY, _MOST_DAYS = 4, 26
"""One reading is in order if it turns back a quarter as often. Days fill most of a month; years
seldom take so many values below 32."""


class Dates(NamedTuple):
    """Arrays of datetime64, with NaT for missing cells."""

    local: Times
    instants: Times | None = None
    """In UTC, where the dates carry a zone. Local times repeat at the autumn clock change."""
    vague: int = 0
    """How many lack their month or their day."""
    year_first: bool | None = False
    """Whether 20-01-02 was read as a day of 2020. None if it was not, but might have been."""


def _microseconds(column: pa.ChunkedArray) -> Times:
    values = to_floats(column.cast(pa.timestamp("us"), safe=False).cast(pa.int64()))
    stamps = np.nan_to_num(values).astype(np.int64).view("datetime64[us]")
    return np.where(np.isnan(values), np.datetime64("NaT"), stamps)


def typed_dates(column: pa.ChunkedArray) -> Dates | None:
    """Dates that Arrow holds or reads by itself; None if they need parsing."""
    try:
        if pa.types.is_timestamp(column.type) and column.type.tz:
            import pyarrow.compute as pc

            return Dates(_microseconds(pc.local_timestamp(column)), _microseconds(column))
        return Dates(_microseconds(column))
    except pa.ArrowException:
        return None


def _read(cell: str, form: str) -> Moment:
    return Moment(READERS[form](cell)) if form in READERS else parse_moment(cell, form)


def _with_offsets(local: Times, offsets: Sequence[timedelta | None], rows: Positions) -> Dates:
    if not any(offset is not None for offset in offsets):
        return Dates(local)
    return Dates(
        local, local - np.array([x or timedelta() for x in offsets], "timedelta64[us]")[rows]
    )


def parse_dates(
    column: pa.ChunkedArray, name: str, where: Callable[[int], str], given: str | None
) -> Dates:
    temporal = pa.types.is_temporal(column.type)
    if (temporal or (pa.types.is_string(column.type) and not given)) and (
        dates := typed_dates(column)
    ):
        return dates
    from .quick_dates import quick_dates

    spellings, rows = arrow.distinct(column)

    def read(form: str | None) -> Dates:
        if (quick := quick_dates(spellings, form)) is not None:
            return Dates(quick[rows])
        cells = [cell_text(cell) for cell in spellings.to_pylist()]
        dates = _parse_distinct(cells, name, lambda i: where(int(np.argmax(rows == i))), form)
        vague = np.array([VAGUE.fullmatch(cell) is not None for cell in cells])
        return Dates(
            dates.local[rows],
            None if dates.instants is None else dates.instants[rows],
            0 if all(map(str.isdecimal, filter(None, cells))) else int(vague[rows].sum()),
        )

    some = map(cell_text, spellings[:_FORM_SAMPLE].to_pylist())
    if given or temporal or not all(_SHORT_YEAR.match(c) for c in some if c not in MISSING):
        return read(None if temporal else given)
    return _with_short_years(read)


def _with_short_years(read: Callable[[str | None], Dates]) -> Dates:
    """The year is taken to come last, unless the dates make far more sense with it first."""
    try:
        first = read("ymd")
    except InputError:
        return read(None)
    try:
        last = read(None)
    except InputError:
        if _likelier(first.local, read("dmy").local) and _likelier(first.local, read("mdy").local):
            return first._replace(year_first=True)
        raise
    if _likelier(first.local, last.local) or np.array_equal(first.local, last.local, True):
        return first._replace(year_first=True)
    return last._replace(year_first=False if _likelier(last.local, first.local) else None)


def _likelier(one: Times, other: Times) -> bool:
    """Whether one reading is in order, or fills the days of the month, and the other does not."""

    def signs(dates: Times) -> tuple[int, int]:
        days = dates[~np.isnat(dates)].astype("M8[D]")
        steps = np.diff(days).astype(np.int64)
        out_of_order = min(np.count_nonzero(steps < 0), np.count_nonzero(steps > 0))
        return int(out_of_order), np.unique(days - days.astype("M8[M]")).size

    (our_turns, our_days), (their_turns, their_days) = signs(one), signs(other)
    if _CLEARLY * min(our_turns, their_turns) < max(our_turns, their_turns) - 1:
        return our_turns < their_turns
    return our_days >= _MOST_DAYS > their_days


def _parse_distinct(
    cells: list[str], name: str, where: Callable[[int], str], given: str | None
) -> Dates:
    distinct = [cell for cell in dict.fromkeys(cells) if cell not in MISSING]
    form = given or number_form(distinct[:: 1 + len(distinct) // _FORM_SAMPLE])
    if form in READERS and not given and all(len(cell) == 8 for cell in distinct):
        form = None  # Eight digits may also be a day and a month first.
    readings, failures = [], []
    for order in [form] if form else ORDERS:
        reading: dict[str, Moment] = {}
        try:
            for cell in distinct:
                reading[cell] = _read(cell, order)
            readings.append((order, reading))
        except (ValueError, OverflowError, re.error):
            failures.append(len(reading))

    def refuse(cell: str, why: str) -> InputError:
        return InputError(
            f"{where(cells.index(cell))}: {quoted(cell)} in column {quoted(name)} {why}"
        )

    if not readings:
        raise refuse(
            distinct[max(failures)],
            f"is not a date in the column's format. Correct it, or give {option('date_format')}: a "
            "pattern such as %y for two-digit years, or excel for a spreadsheet's day numbers or "
            "any running number.",
        )
    # A two-digit year first is rare, and `_with_short_years` weighs it.
    readings = [r for r in readings if r[0] != "ymd"] or readings
    first, last = readings[0][1], readings[-1][1]
    if differing := [cell for cell in distinct if first[cell] != last[cell]]:
        raise refuse(
            differing[0],
            "reads as day/month and as month/day, and no date settles it. Give "
            f"{option('date_format', 'dmy')} or {option('date_format', 'mdy')}.",
        )
    moments = [first.get(cell) for cell in cells]
    local = np.array([moment and moment.local for moment in moments], dtype="datetime64[us]")
    return _with_offsets(
        local, [moment and moment.offset for moment in moments], np.arange(local.size)
    )


def with_clock(dates: Dates, column: pa.ChunkedArray) -> Dates | None:
    """Days plus the times of day in another column; None if that holds something else."""
    spellings, rows = arrow.distinct(column)
    cells = [cell_text(cell) for cell in spellings.to_pylist()]
    distinct = {cell: cell for cell in cells if cell not in MISSING}
    if all(map(str.isdecimal, distinct)):
        # Hours alone, HHMM or HHMMSS, perhaps without their leading zeros.
        size = max(map(len, distinct), default=2)
        padded = {cell: cell.zfill(size + size % 2).ljust(6, "0") for cell in distinct}
        distinct = {cell: f"{x[:2]}:{x[2:4]}:{x[4:]}" for cell, x in padded.items()}
    try:
        read = {cell: parse_clock(text) for cell, text in distinct.items()}
    except ValueError:
        return None
    clocks, offsets = zip(*(read.get(cell, (timedelta(), None)) for cell in cells), strict=True)
    return _with_offsets(dates.local + np.array(clocks, "timedelta64[us]")[rows], offsets, rows)
