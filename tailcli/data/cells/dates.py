"""A column of dates. Day and month are never guessed when both readings fit."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...messages import InputError, quoted
from ...spelling import option
from ..arrays import Positions, Times
from . import arrow
from .arrow import to_floats
from .centuries import in_centuries_by_order, straddles_pivot
from .date_numbers import READERS, number_form
from .date_text import ORDERS, VAGUE, Moment, parse_clock, parse_moment
from .hints import MISSING
from .labels import cell_text

_FORM_SAMPLE = 2000
_SHORT_YEAR = re.compile(r"\d\d[./-]\d\d?[./-]\d\d(?!\d)")
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})[./-]?(?P<m>\d\d)[./-]?(?P<d>\d\d)")
_YEAR_LAST = re.compile(r"(?P<d>\d\d?)[./-](?P<m>\d\d?)[./-](?P<y>\d{4})")
_DAYS_TO_1904 = 1462
_LAST_DAY = np.datetime64("9999-12-29")
"""Python's own dates end two days later."""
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
    by_order: bool | None = False
    """Whether the rows' order gave two-digit years their century. None if that is in doubt."""
    day_numbers: bool = False
    """Whether they were a spreadsheet's numbers of days."""

    def from_day_zero(self, from_1904: bool) -> "Dates":
        """Some workbooks count their days from 1904, and not from 1900."""
        shift = np.timedelta64(_DAYS_TO_1904 * (self.day_numbers and from_1904), "D")
        return self._replace(local=self.local + shift) if shift else self


def _microseconds(column: pa.ChunkedArray) -> Times:
    values = to_floats(column.cast(pa.timestamp("us"), safe=False).cast(pa.int64()))
    stamps = np.nan_to_num(values).astype(np.int64).view("datetime64[us]")
    return np.where(np.isnan(values), np.datetime64("NaT", "us"), stamps)


def _with_later_summers(local: Times, instants: Times, zone: str) -> Times:
    """Arrow knows a zone's listed changes, which end in 2037, but not its rule for later years."""
    if not (later := instants >= np.datetime64("2037-01-01")).any():
        return local
    from zoneinfo import ZoneInfo

    try:
        rules = ZoneInfo(zone)
    except (KeyError, ValueError, OSError):  # Such as +01:00, which has no summer time.
        return local

    def offsets(moments: Times) -> NDArray[np.timedelta64]:
        distinct, rows = np.unique(
            np.minimum(moments, _LAST_DAY).astype("M8[s]"), return_inverse=True
        )
        stamps: list[datetime] = distinct.tolist()
        found = [stamp.replace(tzinfo=UTC).astimezone(rules).utcoffset() for stamp in stamps]
        return np.array(found, "m8[us]")[rows]

    moments = instants[later]
    days = moments.astype("M8[D]")
    offset = offsets(days)
    changing = offset != offsets(days + np.timedelta64(1, "D"))
    offset[changing] = offsets(moments[changing])
    local[later] = moments + offset
    return local


def typed_dates(column: pa.ChunkedArray) -> Dates | None:
    """Dates that Arrow holds or reads by itself; None if they need parsing."""
    try:
        if pa.types.is_timestamp(column.type) and column.type.tz:
            import pyarrow.compute as pc

            instants = _microseconds(column)
            local = _microseconds(pc.local_timestamp(column))
            return Dates(_with_later_summers(local, instants, column.type.tz), instants)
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
            day_numbers=dates.day_numbers,
        )

    some = [c for c in map(cell_text, spellings[:_FORM_SAMPLE].to_pylist()) if c not in MISSING]
    if given or temporal or not all(map(_SHORT_YEAR.match, some)):
        dates = read(None if temporal else given)
    else:
        dates = _with_short_years(read)
    short = (
        "%y" in given if given and "%" in given else not any(re.search(r"\d{4}", c) for c in some)
    )
    if temporal or given in READERS or not short:
        return dates
    if (moved := in_centuries_by_order(dates.local)) is None:
        return dates._replace(by_order=None if straddles_pivot(dates.local) else False)
    instants = None if dates.instants is None else dates.instants + (moved - dates.local)
    return dates._replace(local=moved, instants=instants, by_order=True)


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

    if not readings and (years := _years_of_360_days(distinct)):
        raise refuse(
            distinct[max(failures)],
            "belongs to a climate model's calendar of 360 days, which is not read. Give "
            f"{option('years', years)} in place of the dates, or convert the calendar.",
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
    offsets = [moment and moment.offset for moment in moments]
    return _with_offsets(local, offsets, np.arange(local.size))._replace(
        day_numbers=form == "excel"
    )


def _years_of_360_days(cells: Sequence[str]) -> str | None:
    """How many years the cells cover, if February has a 30th day and no month a 31st."""
    found = (_YEAR_FIRST.match(cell) or _YEAR_LAST.match(cell) for cell in cells)
    days = {(day["y"], int(day["m"]), int(day["d"])) for day in found if day}
    if {(2, 30), (30, 2)}.isdisjoint(day[1:] for day in days) or any(31 in day for day in days):
        return None
    return f"{len(days) / 360:.4g}"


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
