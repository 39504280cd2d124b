"""What every file format offers the loader, and which of its columns are wanted."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from ..messages import InputError, Notice, UsageError, listing, quoted
from .cells import MISSING, looks_date, looks_numeric
from .frame import Floats
from .options import ReadOptions


class Selection(NamedTuple):
    """Column positions, by role."""

    losses: list[int]
    covariates: list[int]
    forecasts: list[int]
    by: int | None
    date: int | None

    @property
    def numbers(self) -> list[int]:
        return [*self.losses, *self.covariates, *self.forecasts]

    @property
    def texts(self) -> list[int]:
        return list(dict.fromkeys(j for j in (self.by, self.date) if j is not None))


@dataclass
class Contents:
    numbers: dict[int, Floats]
    texts: dict[int, Any]
    """Arrow arrays, for groups and dates."""
    notices: list[Notice] = field(default_factory=list)


class Table(Protocol):
    path: str
    names: list[str]
    kinds: list[str]
    """For each column: "number", "index" (row numbers), "date" or "text"."""
    notes: list[str]
    """What was skipped or assumed in reading."""

    def read(self, selection: Selection) -> Contents: ...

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
    if 5 * sum(map(looks_numeric, filled)) < len(filled):
        return "text"
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", filled[0]) and re.search("(?i)dat|day", name):
        return "date"
    counting = filled[0] in ("0", "1") and len(filled) > 3
    counting = counting and all(c == str(i) for i, c in enumerate(filled[:-1], int(filled[0])))
    unnamed = re.fullmatch(r"|Unnamed: \d+|__index_level_\d+__", name)
    return "index" if counting or (unnamed and all(map(str.isdigit, filled[:-1]))) else "number"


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
    date = _date_column(table, options, by)
    covariates, forecasts = find_all(options.covariates), find_all(options.forecasts)
    taken = [*covariates, *forecasts, *{by, date} - {None}]
    losses = find_all(options.columns) or _default_losses(table, options, taken)
    if twice := [j for j in {*losses, *taken} if [*losses, *taken].count(j) > 1]:
        raise UsageError(f"Column {quoted(table.names[twice[0]])} has two roles; give it one.")  # type: ignore[index]
    return Selection(losses, covariates, forecasts, by, date)


def _date_column(table: Table, options: ReadOptions, by: int | None) -> int | None:
    if options.date_column is not None:
        return _find(table, options.date_column)
    if not options.wants_dates:
        return None
    dated = [j for j, kind in enumerate(table.kinds) if kind == "date" and j != by]
    if len(dated) > 1 or (options.needs_dates and not dated):
        names = [table.names[j] for j in dated] or table.names
        raise UsageError(f"Name the dates with --date-column; choose from {listing(names)}.")
    return dated[0] if dated else None


def _default_losses(table: Table, options: ReadOptions, taken: list[Any]) -> list[int]:
    free = [(j, kind) for j, kind in enumerate(table.kinds) if j not in taken]
    found = [j for j, kind in free if kind == "number"] or [j for j, k in free if k == "index"]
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
