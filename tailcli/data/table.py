"""What every file format offers the loader, and which of its columns are wanted."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from ..messages import InputError, Notice, UsageError, listing, quoted
from .cells import MISSING, hints_at_date, looks_clock, looks_date, looks_numeric
from .date_numbers import holds_stamps, may_be_falling_dates, names_time
from .frame import Floats
from .options import ReadOptions
from .time_order import clock_column, date_column

_CLOCK_NAMES = re.compile(r"(?i)\W*(time|hour|hhmm(ss)?|uhrzeit|heure|hora)\W*")
_SEVERAL = 13
"""Enough columns to fill a message."""


class Selection(NamedTuple):
    """Column positions, by role."""

    losses: list[int]
    covariates: list[int]
    forecasts: list[int]
    by: int | None
    date: int | None
    clock: int | None = None

    @property
    def numbers(self) -> list[int]:
        return [*self.losses, *self.covariates, *self.forecasts]

    @property
    def texts(self) -> list[int]:
        return list(dict.fromkeys(j for j in (self.by, self.date, self.clock) if j is not None))


@dataclass
class Contents:
    numbers: dict[int, Floats]
    texts: dict[int, Any]
    """Arrow arrays, for groups and dates."""
    notices: list[Notice] = field(default_factory=list)


class Table(Protocol):
    path: str
    names: list[str]

    @property
    def kinds(self) -> list[str]:
        """What each column holds.

        - "number", or "falling" for numbers that could also be dates, newest first;
        - "index" for row numbers, "countdown" for falling ones, "label" for a stored index or key;
        - "date", "stamp" for dates written as numbers, "clock" for times of day;
        - "text", or "timelike" for text that could be dates in a form that is not read.
        """
        ...

    notes: list[str]
    """What was skipped or assumed in reading."""

    def read(self, selection: Selection) -> Contents: ...

    def is_empty(self, column: int) -> bool:
        """Whether a column has no value in any row."""
        ...

    def where(self, row: int) -> str:
        """The place of a data row, as the user would look for it."""
        ...


def column_kind(name: str, cells: Sequence[str], whole: bool = True) -> str:
    """The kind of a column from its first cells; `whole` if there are no more."""
    filled = [cell for cell in map(str.strip, cells) if cell not in MISSING]
    if not filled:
        # Numbers may come further down, and picking another column silently would be worse.
        return "text" if whole or not name else "number"
    if 2 * sum(map(looks_date, filled)) > len(filled):
        return "date"
    if 2 * sum(map(looks_clock, filled)) > len(filled):
        return "clock"
    if 5 * sum(map(looks_numeric, filled)) < len(filled):
        return "timelike" if 5 * sum(map(hints_at_date, filled)) > 4 * len(filled) else "text"
    unnamed = re.fullmatch(r"|Unnamed: \d+|__index_level_\d+__", name) is not None
    if holds_stamps(name, filled, unnamed):
        return "stamp"
    # The last cell may be cut short, or a total.
    if all(map(str.isdecimal, filled[:-1])) and max(map(len, filled)) < 19:
        steps = {int(b) - int(a) for a, b in pairwise(filled[:-1])}
        if _CLOCK_NAMES.fullmatch(name) and max(map(len, filled)) <= 6:
            return "clock"
        if len(filled) > 3 and steps == {-1} and (unnamed or names_time(name)):
            return "countdown"
        if unnamed or (len(filled) > 3 and steps == {1} and filled[0] in ("0", "1")):
            return "index"
    return "falling" if may_be_falling_dates(filled) else "number"


def cell_text(value: Any) -> str:
    if isinstance(value, float):
        value = None if value != value else int(value) if value.is_integer() else value
    return "" if value is None else str(value).strip()


def natural(text: str) -> tuple[list[Any], str]:
    """Sort key under which 9 comes before 10."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [int(part) if i % 2 else part.casefold() for i, part in enumerate(parts)], text


def plain(name: str) -> str:
    """A column name without its case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _find(table: Table, wanted: str) -> int:
    for same in (lambda name: name == wanted, lambda name: plain(name) == plain(wanted)):
        found = [j for j, name in enumerate(table.names) if same(name)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{table.path} has {len(found)} columns named {quoted(wanted)}; rename them."
            )
    raise InputError(
        f"{table.path} has no column {quoted(wanted)}; choose from {listing(table.names)}."
    )


def select(table: Table, options: ReadOptions) -> Selection:
    def find_all(names: Sequence[str]) -> list[int]:
        return list(dict.fromkeys(_find(table, name) for name in names))

    by = None if options.by is None else _find(table, options.by)
    covariates, forecasts = find_all(options.covariates), find_all(options.forecasts)
    named = [*find_all(options.columns), *covariates, *forecasts, by]
    date = None if options.date_column is None else _find(table, options.date_column)
    if date is None and options.wants_dates:
        date = date_column(table, options, named)
    taken = [*covariates, *forecasts, *{by, date} - {None}]
    losses = find_all(options.columns) or _default_losses(table, options, taken)
    if twice := [j for j in {*losses, *taken} if [*losses, *taken].count(j) > 1]:
        raise UsageError(f"Column {quoted(table.names[twice[0]])} has two roles; give it one.")  # type: ignore[index]
    clock = None if date is None else clock_column(table, [*losses, *taken])
    return Selection(losses, covariates, forecasts, by, date, clock)


def _with_values(table: Table, columns: list[int], every: bool) -> list[int]:
    """Those that are not empty. A few will do, unless `every` one is wanted."""
    filled = (j for j in columns if not table.is_empty(j))
    return list(filled if every else islice(filled, _SEVERAL))


def _default_losses(table: Table, options: ReadOptions, taken: list[Any]) -> list[int]:
    free = [(j, kind) for j, kind in enumerate(table.kinds) if j not in taken]
    found = [j for j, kind in free if kind in ("number", "falling")]
    if len(found) > 1:
        found = _with_values(table, found, options.all_numeric) or found
    found = found or [j for j, kind in free if kind in ("stamp", "clock")]
    found = found or [j for j, kind in free if kind in ("index", "label", "countdown")]
    if len(table.names) == len(free) == 1:
        return [0]
    if not found:
        raise InputError(
            f"{table.path} has no numeric column among {listing(table.names)}; check the file, or "
            "give --delimiter or --column."
        )
    if len(found) > 1 and not options.all_numeric:
        raise UsageError(
            f"{table.path} has several numeric columns; choose with --column from "
            f"{listing(table.names[j] for j in found)}."
        )
    if len({table.names[j] for j in found}) < len(found):
        raise InputError(f"{table.path} has numeric columns of the same name; rename them.")
    return found


def to_floats(column: Any, out: Floats | None = None) -> Floats:
    """A numeric Arrow column as float64, with NaN for null.

    It reads Arrow's buffers, since `to_numpy` would import pandas.
    """
    out = np.empty(len(column)) if out is None else out
    start = 0
    for chunk in getattr(column, "chunks", [column]):
        if not len(chunk):
            continue
        if not (pa.types.is_integer(chunk.type) or pa.types.is_floating(chunk.type)):
            chunk = chunk.cast(pa.float64())
        kind = "f" if pa.types.is_floating(chunk.type) else str(chunk.type)[0]
        validity, data = chunk.buffers()
        end, part = chunk.offset + len(chunk), out[start : start + len(chunk)]
        part[:] = np.frombuffer(data, f"{kind}{chunk.type.bit_width // 8}", end)[chunk.offset :]
        if chunk.null_count:
            valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
            part[valid[chunk.offset : end] == 0] = np.nan
        start += len(chunk)
    return out
