"""Dates as people write them. Day and month are never guessed when both readings fit."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa

from ..messages import InputError, quoted
from .cells import MISSING
from .table import to_floats

ORDERS = ("ymd", "dmy", "mdy")
_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(
    r"(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,6})\d*)?)? ?([ap]m)? ?"
    r"(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PIVOT = 69


def _month(word: str) -> int:
    for number, name in enumerate(_MONTHS.split(), 1):
        if len(word) >= 3 and name.startswith(word):
            return number
    raise ValueError(word)


def _parse(cell: str, order: str) -> datetime:
    """Local time as written; a time zone is left aside, so that the calendar day stays."""
    if order == "excel":
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(cell) * 86400))
    if order not in ORDERS:
        return datetime.strptime(cell, order).replace(tzinfo=None)
    clock = [0, 0, 0, 0]
    if time := _TIME.search(cell):
        hour, minute, second, fraction, half = time.groups()
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        clock = [hours, int(minute), int(second or 0), int((fraction or "").ljust(6, "0"))]
        cell = cell[: time.start()]
    cell = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", _WEEKDAY.sub("", cell.lower()))
    if re.fullmatch(r"\d{8}", cell):
        cuts = (4, 6) if order == "ymd" else (2, 4)
        cell = f"{cell[: cuts[0]]}-{cell[cuts[0] : cuts[1]]}-{cell[cuts[1] :]}"
    parts = re.findall(r"[0-9]+|[^\W\d_]+", cell)
    if words := [part for part in parts if part.isalpha()]:
        parts.remove(words[0])
        day, year = parts if len(parts) == 2 else ("1", *parts)
        day, year = (year, day) if len(day) == 4 else (day, year)
        month = _month(words[0])
    else:
        if len(parts) == 2 and len(parts[0]) == 4 and "." not in cell:
            parts.append("1")
        fields = dict(zip("ymd" if parts and len(parts[0]) == 4 else order, parts, strict=True))
        day, month, year = fields["d"], int(fields["m"]), fields["y"]
    if len(year) not in (2, 4):
        raise ValueError(year)
    century = 0 if len(year) == 4 else 1900 if int(year) >= _PIVOT else 2000
    return datetime(century + int(year), month, int(day), *clock)  # type: ignore[arg-type]


def _typed(column: Any) -> Any:
    """Dates that Arrow holds or reads by itself, as microseconds; None if they need parsing."""
    try:
        if pa.types.is_timestamp(column.type) and column.type.tz:
            import pyarrow.compute as pc

            column = pc.local_timestamp(column)
        stamps = column.cast(pa.timestamp("us"), safe=False).cast(pa.int64())
    except pa.ArrowException:
        return None
    return None if stamps.null_count else to_floats(stamps).astype(np.int64).view("datetime64[us]")


def parse_dates(column: Any, name: str, where: Callable[[int], str], given: str | None) -> Any:
    """An Arrow column as datetime64, with NaT for missing cells."""
    temporal = pa.types.is_temporal(column.type)
    if (temporal or (pa.types.is_string(column.type) and not given)) and (
        (dates := _typed(column)) is not None
    ):
        return dates
    cells = ["" if cell is None else str(cell).strip() for cell in column.to_pylist()]
    distinct = [cell for cell in dict.fromkeys(cells) if cell not in MISSING]
    readings, failures = [], []
    for order in [given] if given and not temporal else ORDERS:
        reading: dict[str, datetime] = {}
        try:
            for cell in distinct:
                reading[cell] = _parse(cell, order)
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
            "is not a date in the column's format. Correct it, or give --date-format (excel, for "
            "a spreadsheet's day numbers).",
        )
    # A two-digit year first is so rare that it counts only when nothing else fits.
    readings = [r for r in readings if r[0] != "ymd"] or readings
    first, last = readings[0][1], readings[-1][1]
    if differing := [cell for cell in distinct if first[cell] != last[cell]]:
        raise refuse(
            differing[0],
            "reads as day/month and as month/day, and no date settles it. Give --date-format dmy "
            "or --date-format mdy.",
        )
    return np.array([first.get(cell) for cell in cells], dtype="datetime64[us]")
