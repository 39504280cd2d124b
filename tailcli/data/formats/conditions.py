"""`--where`: a column, a comparison and a value. It is parsed, and never evaluated."""

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite
from typing import Any

import numpy as np
import pyarrow as pa

from ...messages import InputError, UsageError, listing, quoted
from ...spelling import option
from ..arrays import Bools, Floats, Positions
from ..cells.arrow import distinct, is_numeric, to_floats
from ..cells.date_text import ORDERS, parse_moment, reads_as_date
from ..cells.dates import parse_dates
from ..cells.hints import MISSING
from ..cells.kinds import column_kind
from ..cells.labels import cell_text, label_key, plain
from ..cells.missing_codes import blank_codes
from ..cells.numbers import parse_numbers
from ..options import ReadOptions
from .input_table import Contents, InputTable

_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "!=": operator.ne,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_SIGN = re.compile("|".join(_SIGNS))
_EXACT_DIGITS = 15
"""A longer whole number is a label, which a float would round."""


@dataclass(frozen=True)
class Condition:
    """An empty cell meets `=` with no value, `!=` with any, and no other comparison."""

    text: str
    table: InputTable
    column: int
    sign: str
    value: str | float | np.datetime64
    options: ReadOptions

    def on_numbers(self, values: Floats) -> Bools:
        if self.value == "":
            return np.asarray(_SIGNS[self.sign](np.isnan(values), True))
        return np.asarray(_SIGNS[self.sign](values, float(self.value)))

    def on_cells(self, cells: pa.Array, rows: Positions) -> Bools:
        """For each row, from the distinct cells and which of them each row has."""

        def place(cell: int) -> str:
            return self.table.where(int(np.argmax(rows == cell)))

        name, options, column = (
            self.table.names[self.column],
            self.options,
            pa.chunked_array([cells]),
        )
        if isinstance(self.value, np.datetime64):
            own_format = (
                options.date_format if plain(options.date_column or name) == plain(name) else None
            )
            dates = parse_dates(column, name, place, own_format).from_day_zero(
                self.table.counts_from_1904
            )
            # A day stands for all its hours.
            met = _SIGNS[self.sign](dates.local.astype(self.value.dtype), self.value)
            return np.asarray(met[rows])
        if isinstance(self.value, float):
            try:
                return self.on_numbers(
                    blank_codes(self._numbers(column, place), options.na_values)
                )[rows]
            except InputError:
                # Codes such as 12 and 12A can still be told apart.
                if self.sign not in ("=", "==", "!="):
                    raise
        wanted, empty = plain(label_key(self.value)), MISSING | set(options.na_values)
        labels = (label_key(cell) for cell in cells.to_pylist())
        same = [plain(label) == wanted if wanted else label in empty for label in labels]
        return np.asarray(_SIGNS[self.sign](np.array(same, dtype=bool), True)[rows])

    def _numbers(self, cells: pa.ChunkedArray, place: Callable[[int], str]) -> Floats:
        if is_numeric(cells.type):
            exact = pa.types.is_integer(cells.type) or pa.types.is_float64(cells.type)
            # Through text, a decimal or a float32 of 0.1 equals the 0.1 that was typed.
            return to_floats(cells if exact else cells.cast(pa.string()))
        name, options = self.table.names[self.column], self.options
        usual = getattr(self.table, "points_usual", True)
        return parse_numbers(
            cells.cast(pa.string()), name, place, options.decimal, usual, options.na_values
        )


def conditions(table: InputTable, options: ReadOptions) -> tuple[Condition, ...]:
    return tuple(_parsed(text, table, options) for text in options.where)


def _parsed(text: str, table: InputTable, options: ReadOptions) -> Condition:
    """A column's name may hold a sign too, so the first sign after a name counts."""
    splits = [(text[: s.start()], s[0], text[s.end() :].strip()) for s in _SIGN.finditer(text)]
    if not splits:
        raise UsageError(
            f"{option('where', quoted(text))} is not a column, one of = != < <= > >=, and a value, "
            f"as in {option('where', quoted('loss>1000'))}. Put it in quotes for the shell."
        )
    for name, sign, value in splits:
        for spelt in (str.strip, plain):
            if found := [j for j, own in enumerate(table.names) if spelt(own) == spelt(name)]:
                if len(found) > 1:
                    raise InputError(
                        f"{table.path} has {len(found)} columns named {quoted(name)}; rename them."
                    )
                value = value[1:-1] if re.fullmatch(r"(['\"]).*\1", value) else value
                typed = _typed(value, sign, table.names[found[0]], table.first_cells(found[0]))
                return Condition(text, table, found[0], sign, typed, options)
    raise InputError(
        f"{table.path} has no column {quoted(splits[0][0].strip())} for {option('where')}; choose "
        f"from {listing(table.names)}."
    )


def _typed(value: str, sign: str, name: str, cells: Sequence[str]) -> str | float | np.datetime64:
    """The value as what the column holds."""
    orders, number = sign not in ("=", "==", "!="), None
    kind = column_kind(name, cells) if any(cell not in MISSING for cell in cells) else "unknown"
    with suppress(ValueError):
        number = float(value) if isfinite(float(value)) else None
    if not (value or orders):
        return ""
    if kind == "date" or (kind in ("stamp", "unknown") and number is None and reads_as_date(value)):
        if re.match(r"\d{4}-\d\d-\d\d", value) and reads_as_date(value):
            moment = parse_moment(value, ORDERS[0]).local
            return np.datetime64(moment) if ":" in value else np.datetime64(moment.date())
        if re.fullmatch(r"\d{4}(-(0[1-9]|1[0-2]))?", value):
            return np.datetime64(value)
        wanted = "dates, so give one such as 2023-12-31"
    elif kind in ("text", "timelike", "clock"):
        if not orders:
            return value
        wanted = "text, which has no order, so use = or !="
    elif number is not None:
        return value if value.isdecimal() and len(value) > _EXACT_DIGITS and not orders else number
    elif not orders and (kind == "unknown" or value in map(cell_text, cells)):
        return value
    else:
        wanted = "numbers, so give one such as 1000.5"
    raise UsageError(
        f"{option('where')} sets column {quoted(name)} against {quoted(value)}, but it "
        f"holds {wanted}."
    )


def blanked(
    cells: pa.ChunkedArray,
    by_label: Sequence[Condition],
    texts: Mapping[int, pa.ChunkedArray],
    rows: Positions | None,
) -> pa.ChunkedArray:
    import pyarrow.compute as pc

    if not by_label:
        return cells
    kept = _all(each.on_cells(*distinct(texts[each.column])) for each in by_label)
    return pc.if_else(pa.array(kept if rows is None else kept[rows]), cells, "")


def _all(met: Iterable[Bools]) -> Bools:
    return np.asarray(np.logical_and.reduce(list(met)))


def kept_rows(those: Sequence[Condition], contents: Contents) -> Positions:
    return np.flatnonzero(
        _all(
            each.on_cells(*distinct(contents.texts[each.column]))
            if each.column in contents.texts
            else each.on_numbers(contents.numbers[each.column])
            for each in those
        )
    )


def nothing_left(those: Sequence[Condition]) -> InputError:
    first = those[0]
    examples = dict.fromkeys(filter(None, first.table.first_cells(first.column)))
    return InputError(
        f"No row meets {' and '.join(option('where', quoted(each.text)) for each in those)}. Check "
        f"the values; column {quoted(first.table.names[first.column])} begins with "
        f"{listing(examples, 6)}."
    )


class KeptRows:
    """A table as its messages need it once rows are left out: each keeps its line's number."""

    def __init__(self, table: InputTable, rows: Positions) -> None:
        self._table, self._rows = table, rows

    def __getattr__(self, name: str) -> Any:
        return getattr(self._table, name)

    def where(self, row: int) -> str:
        return self._table.where(int(self._rows[row]))
