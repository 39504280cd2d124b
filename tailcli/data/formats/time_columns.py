"""Which column says when each row happened, and what to tell the user if none does."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from ...messages import InputError, Notice, UsageError, listing, to_type
from ...spelling import option
from ..cells.date_numbers import names_time
from ..cells.date_parts import finer_parts, holds_part, holds_years_alone, qualifier
from ..options import ReadOptions

if TYPE_CHECKING:
    from .input_table import InputTable, Selection

AS_THEY_STAND = "has no dates, so its rows are taken as oldest first"


def date_column(
    table: "InputTable", options: ReadOptions, taken: Collection[int | None]
) -> int | None:
    """The only column of dates; failing any, the only one of dates as numbers, or of years."""
    written, stamps = (
        [j for j, kind in enumerate(table.kinds) if kind == wanted and j not in taken]
        for wanted in ("date", "stamp")
    )
    dated = written or (stamps if len(stamps) == 1 and len(table.names) > 1 else [])
    dated = dated or _year_columns(table, options, taken)
    if not dated and len(stamps) > 1 and (options.needs_calendar or options.calendar == "optional"):
        dated = stamps
    if len(dated) > 1 or ((options.needs_dates or options.fail_before) and not dated):
        names = [table.names[j] for j in dated or stamps] or table.names
        why = f"{option('fail_before')} needs dates. " * bool(options.fail_before)
        raise UsageError(
            f"{why}Name the dates with {option('date_column')}; choose from {listing(names)}."
        )
    return dated[0] if dated else None


def _year_columns(
    table: "InputTable", options: ReadOptions, taken: Collection[int | None]
) -> list[int]:
    """Years alone say how long the rows cover, but not in which order they came."""
    for_order = options.wants_dates and not (options.needs_dates or options.needs_calendar)
    found = {
        j: parts
        for j in range(len(table.names))
        if j not in taken and len(table.names) > 1 and (parts := date_parts(table, j, taken))
    }
    finest = max(map(len, found.values()), default=0)
    return [j for j, parts in found.items() if len(parts) == finest > for_order]


def date_parts(table: "InputTable", year: int, taken: Collection[int | None]) -> dict[str, int]:
    """If this column holds years: it and those for the month, the day and so on, by their part."""
    if (beside := qualifier(table.names[year], "year")) is None:
        return {}
    parts, last = {"year": year}, "year"

    def column_for(part: str) -> int | None:
        free = (j for j in range(len(table.names)) if j not in (*taken, *parts.values()))
        named = [
            (word, j) for j in free if (word := qualifier(table.names[j], part)) in (beside, "")
        ]
        fitting = (
            j
            for _, j in sorted(named, key=lambda pair: not pair[0])
            if holds_part(table.first_cells(j), part)
        )
        return next(fitting, None)

    while found := [(p, j) for p in finer_parts(last) if (j := column_for(p)) is not None]:
        last, parts[last] = found[0]
    cells = table.first_cells(year)
    holds_years = holds_part(cells, "year") if len(parts) > 1 else holds_years_alone(cells)
    return parts if holds_years else {}


def optional_date_column(
    table: "InputTable", options: ReadOptions, taken: Collection[int | None]
) -> int | None:
    try:
        return date_column(table, options, taken)
    except UsageError:
        table.notes.append(
            f"has several columns of dates; for yearly figures, give {option('date_column')}"
        )
        return None


def clock_column(table: "InputTable", taken: Collection[int | None]) -> int | None:
    """The only column that may hold the time of day."""
    clocks = [j for j, kind in enumerate(table.kinds) if kind == "clock" and j not in taken]
    return clocks[0] if len(clocks) == 1 else None


def unused_time(table: "InputTable", selection: "Selection", repeated_days: bool) -> Notice | None:
    """A warning about columns that look like time and do not set the order.

    Beside a column of dates, only a time of day matters, and only if days repeat.
    """
    used = {*selection.numbers, *selection.texts}
    free = [(j, kind) for j, kind in enumerate(table.kinds) if j not in used]
    if selection.date is not None:
        if not (repeated_days and (names := [table.names[j] for j, k in free if k == "clock"])):
            return None
        return Notice(
            "time-order",
            f"Column {listing(names)} looks like a time of day but is not used, so the rows of "
            "each day stay in the file's order. Put the date and the time in one column.",
        )
    timely = ("date", "stamp", "clock", "countdown", "falling", "timelike")
    names = [
        table.names[j]
        for j, kind in free
        if kind in timely or (kind != "index" and names_time(table.names[j]))
    ]
    if not names:
        return None
    return Notice(
        "time-order",
        f"Column {listing(names)} looks like time but is not used, so the rows are taken as oldest "
        f"first. Name it with {option('date_column')}, adding {option('date_format')} if need be, "
        "or sort the rows oldest first and remove it.",
    )


def about_own_dates(table: "InputTable", selection: "Selection") -> Notice | None:
    """Where series stand side by side, each after its own dates, and another's are in use."""
    dated = [j for j, kind in enumerate(table.kinds) if kind in ("date", "stamp")]
    if selection.date not in dated or len(dated) < 2 or selection.date is None:
        return None
    used = table.first_cells(selection.date)
    for loss in selection.losses:
        own = max((j for j in dated if j < loss), default=selection.date)
        if own == selection.date or (cells := table.first_cells(own)) == used:
            continue
        if all(_heads_series(table, j) for j in (own, selection.date)) and any(cells):
            return Notice(
                "time-order",
                f"{to_type(table.names[loss])} stands beside other dates than those in use, and "
                f"may have its own. Give {option('date_column', to_type(table.names[own]))}.",
            )
    return None


def _heads_series(table: "InputTable", column: int) -> bool:
    """Whether a column of dates is in order, has none twice, and has numbers to its right."""
    cells = [cell for cell in table.first_cells(column) if cell]
    if table.kinds[column + 1 : column + 2] != ["number"] or len(set(cells)) < len(cells):
        return False
    import pyarrow as pa

    from ..cells.dates import parse_dates

    try:
        dates = parse_dates(pa.chunked_array([cells], pa.string()), "", str, None).local
    except InputError:
        return False
    return bool((dates[1:] > dates[:-1]).all() or (dates[1:] < dates[:-1]).all())
