"""Which columns of a table hold the losses, and which play the other roles."""

from collections.abc import Sequence
from itertools import islice

from ...messages import InputError, UsageError, listing, quoted
from ...spelling import option
from ..cells.hints import MISSING
from ..cells.identifiers import names_claim
from ..cells.labels import plain
from ..options import OF_LEVELS, ReadOptions
from .input_table import InputTable, Selection
from .telling_columns import telling_columns
from .time_columns import clock_column, date_column, date_parts, optional_date_column

_SEVERAL = 13
"""Enough columns to fill a message."""


def _find(table: InputTable, wanted: str) -> int:
    for spelt in (str, plain, lambda name: plain(name).lstrip("# ")):
        found = [j for j, name in enumerate(table.names) if spelt(name) == spelt(wanted)]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{table.path} has {len(found)} columns named {quoted(wanted)}; rename them."
            )
    raise InputError(
        f"{table.path} has no column {quoted(wanted)}; choose from {listing(table.names)}."
    )


def fixed_limit(table: InputTable, options: ReadOptions) -> float | None:
    """`--policy-limit` as an amount, unless it names a column."""
    given = options.policy_limit
    if given is None or plain(given) in map(plain, table.names):
        return None
    try:
        amount = float(given)
    except ValueError:
        return None
    if not 0 < amount < float("inf"):
        raise UsageError(
            f"{option('policy_limit')} takes a column, or a positive amount such as 500000."
        )
    return amount


def select(table: InputTable, options: ReadOptions) -> Selection:
    def find_all(names: Sequence[str]) -> list[int]:
        return list(dict.fromkeys(_find(table, name) for name in names))

    def find(name: str | None) -> int | None:
        return None if name is None else _find(table, name)

    by, censored = find(options.by), find(options.censored)
    covariates, forecasts = find_all(options.covariates), find_all(options.forecasts)
    limit = None if fixed_limit(table, options) else options.policy_limit
    roles = {"limit": limit, "price_index": options.price_index}
    extras = {role: _find(table, name) for role, name in roles.items() if name is not None}
    shortfalls, given = find_all(options.shortfalls), find(options.given)
    taken = [*covariates, *forecasts, *shortfalls, *extras.values()]
    claim, losses = find(options.sum_by), find_all(options.columns)
    taken += [j for j in (censored, given, claim) if j is not None]
    date = find(options.date_column)
    if date is None and claim is not None and options.seeks_dates and _holds_time(table, claim):
        date = claim  # Each day's losses are summed, and the days are still their dates.
    if date is None and (options.wants_dates or options.needs_calendar):
        try:
            date = date_column(table, options, [*losses, *taken, by])
        except UsageError:
            if not losses:  # Those are the first thing to be named.
                _default_losses(table, options, [*taken, *([] if by is None else [by])])
            raise
    elif date is None and options.calendar == "optional" and _has_two_numeric(table):
        date = optional_date_column(table, options, [*losses, *taken, by])
    parts = (
        {} if date is None or options.date_format else date_parts(table, date, [*losses, *taken])
    )
    taken += {j for j in (by, date, *parts.values()) if j is not None and not j == claim == date}
    losses = losses or _default_losses(table, options, taken)
    used = [*losses, *taken]
    if twice := [j for j in set(used) if used.count(j) > 1]:
        raise UsageError(f"Column {quoted(table.names[twice[0]])} has two roles; give it one.")
    if date is None and options.calendar == "optional" and not _has_two_numeric(table):
        date = optional_date_column(table, options, used)
    if claim is None and not options.in_time and options.transform not in OF_LEVELS:
        claim = _claim_column(table, [*used, date])
    clock = None if date is None else clock_column(table, used)
    losses += [] if given is None else [given]
    selection = Selection(
        losses, covariates, forecasts, shortfalls, by, date, clock, extras, censored, parts, claim
    )
    categories = tuple(j for j in covariates if table.is_categorical(j) or _has_words(table, j))
    selection = selection._replace(categories=categories)
    if options.where:
        from .conditions import conditions

        selection = selection._replace(conditions=conditions(table, options))
    return selection._replace(glanced=telling_columns(table, selection, options))


def _holds_time(table: InputTable, column: int) -> bool:
    return table.kinds[column] in ("date", "stamp") or bool(date_parts(table, column, ()))


def _has_words(table: InputTable, column: int) -> bool:
    """Mostly numbers with a slip among them are no categories, and get the numbers' own error."""
    cells = [cell for cell in table.first_cells(column) if cell not in MISSING]
    worded = sum(any(c.isalpha() for c in cell) or "-" in cell[1:] for cell in cells)
    return table.kinds[column] in ("text", "timelike") and 2 * worded > len(cells)


def _has_two_numeric(table: InputTable) -> bool:
    """If not, the losses are settled first, since amounts can pass for dates."""
    return sum(kind in ("number", "falling", "label") for kind in table.kinds) > 1


def _claim_column(table: InputTable, used: Sequence[int | None]) -> int | None:
    """The first that is named like the label of a claim."""
    named = (
        j
        for j, name in enumerate(table.names)
        if j not in used and names_claim(name, table.kinds[j] == "text")
    )
    return next((j for j in named if table.first_cells(j)), None)


def _with_values(table: InputTable, columns: list[int], every: bool) -> list[int]:
    """The columns that are not empty. A few will do, unless `every` one is wanted."""
    filled = (j for j in columns if not table.is_empty(j))
    return list(filled if every else islice(filled, _SEVERAL))


def _default_losses(table: InputTable, options: ReadOptions, taken: list[int]) -> list[int]:
    free = [(j, kind) for j, kind in enumerate(table.kinds) if j not in taken]
    every = options.all_numeric or len(options.weights) > 1
    found = [j for j, kind in free if kind in ("number", "falling")]
    if len(found) > 1:
        found = _with_values(table, found, every) or found
    found = found or [j for j, kind in free if kind in ("stamp", "clock")]
    found = found or [j for j, kind in free if kind in ("index", "label", "countdown")]
    if len(table.names) == len(free) == 1:
        return [0]
    if not found:
        raise InputError(
            f"{table.path} has no numeric column among {listing(table.names)}; check the file, or "
            f"give {option('delimiter')} or {option('column')}."
        )
    if len(found) > 1 and not every:
        raise UsageError(
            f"{table.path} has several numeric columns; choose with {option('column')} from "
            f"{listing(table.names[j] for j in found)}."
        )
    if len({table.names[j] for j in found}) < len(found):
        raise InputError(f"{table.path} has numeric columns of the same name; rename them.")
    return found
