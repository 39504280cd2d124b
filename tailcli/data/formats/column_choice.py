"""Which columns of a table hold the losses, and which play the other roles."""

from collections.abc import Sequence
from itertools import islice

from ...messages import InputError, UsageError, listing, quoted
from ..cells.labels import plain
from ..options import ReadOptions
from .input_table import InputTable, Selection
from .time_columns import clock_column, date_column

_SEVERAL = 13
"""Enough columns to fill a message."""


def _find(table: InputTable, wanted: str) -> int:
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


def select(table: InputTable, options: ReadOptions) -> Selection:
    def find_all(names: Sequence[str]) -> list[int]:
        return list(dict.fromkeys(_find(table, name) for name in names))

    by = None if options.by is None else _find(table, options.by)
    covariates, forecasts = find_all(options.covariates), find_all(options.forecasts)
    named = [*find_all(options.columns), *covariates, *forecasts, by]
    date = None if options.date_column is None else _find(table, options.date_column)
    if date is None and options.wants_dates:
        date = date_column(table, options, named)
    taken = [*covariates, *forecasts, *{j for j in (by, date) if j is not None}]
    losses = find_all(options.columns) or _default_losses(table, options, taken)
    if twice := [j for j in {*losses, *taken} if [*losses, *taken].count(j) > 1]:
        raise UsageError(f"Column {quoted(table.names[twice[0]])} has two roles; give it one.")
    clock = None if date is None else clock_column(table, [*losses, *taken])
    return Selection(losses, covariates, forecasts, by, date, clock)


def _with_values(table: InputTable, columns: list[int], every: bool) -> list[int]:
    """Those that are not empty. A few will do, unless `every` one is wanted."""
    filled = (j for j in columns if not table.is_empty(j))
    return list(filled if every else islice(filled, _SEVERAL))


def _default_losses(table: InputTable, options: ReadOptions, taken: list[int]) -> list[int]:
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
