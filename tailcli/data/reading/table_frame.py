"""One table as a frame: its columns by their roles, and its dates."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...messages import InputError, Notice, quoted
from ...spelling import option
from ..arrays import Floats
from ..cells.arrow import distinct
from ..cells.date_parts import assembled
from ..cells.labels import plain
from ..cells.missing_codes import no_value
from ..formats.column_choice import fixed_limit
from ..formats.input_table import Contents, InputTable, Selection
from ..formats.time_columns import AS_THEY_STAND, about_own_dates, unused_time
from ..frame import Frame
from ..options import ReadOptions
from .categories import Categories

if TYPE_CHECKING:
    from ..cells.dates import Dates


def frame_of(
    table: InputTable,
    selection: Selection,
    contents: Contents,
    options: ReadOptions,
    categories: Categories,
) -> Frame:
    for j in selection.categories:
        cells, rows = distinct(contents.texts[j])
        contents.numbers[j] = categories.encode(plain(table.names[j]), cells.to_pylist())[rows]
    roles = (selection.losses, selection.covariates, selection.forecasts, selection.shortfalls)
    losses, covariates, forecasts, shortfalls = (
        {table.names[j]: contents.numbers[j] for j in role} for role in roles
    )
    frame = Frame(losses, covariates, forecasts, shortfalls, notices=tuple(contents.notices))
    frame = replace(frame, extras=_extras(frame, table, selection, contents, options))
    for name, values in (
        *frame.losses.items(),
        *frame.covariates.items(),
        *frame.forecasts.items(),
        *frame.shortfalls.items(),
    ):
        if options.missing == "error" and (gaps := np.isnan(values)).any():
            raise no_value(table.where(int(np.argmax(gaps))), name)
        if np.isnan(values[:1]).all() and np.isnan(values).all():
            raise InputError(f"{table.path}: column {quoted(name)} has no values; choose another.")
    if selection.date is not None:
        try:
            frame = _dated(frame, table, selection, contents, options)
        except InputError as problem:
            if options.orders_rows or options.needs_calendar:
                raise
            table.notes.append(f"its dates are not used, as {str(problem).rstrip('.')}")
    if options.wants_dates:
        frame = _about_order(frame, table, selection)
    return frame


def _extras(
    frame: Frame, table: InputTable, selection: Selection, contents: Contents, options: ReadOptions
) -> dict[str, Floats]:
    extras = {role: contents.numbers[j] for role, j in selection.extras.items()}
    if limit := fixed_limit(table, options):
        extras["limit"] = np.full(frame.size, limit)
    if selection.censored is not None:
        from ..cells.flags import parse_flags

        name = table.names[selection.censored]
        extras["censored"] = parse_flags(contents.texts[selection.censored], name, table.where)
        if (unknown := np.isnan(extras["censored"]) & ~np.isnan(frame.values)).any():
            raise InputError(
                f"{table.where(int(np.argmax(unknown)))}: column {quoted(name)} has no value. "
                "Write 1 if that loss is censored, and 0 if not."
            )
    return extras


def _repeats(frame: Frame) -> bool:
    moments = None if frame.moments is None else np.sort(frame.moments)
    return moments is not None and bool((moments[1:] == moments[:-1]).any())


def _dated(
    frame: Frame, table: InputTable, selection: Selection, contents: Contents, options: ReadOptions
) -> Frame:
    from ..cells.dates import Dates, parse_dates, with_clock

    assert selection.date is not None
    name = table.names[selection.date]
    if selection.date_parts:
        parts = {p: (table.names[j], contents.texts[j]) for p, j in selection.date_parts.items()}
        local, vague = assembled(parts, table.where)
        dates = Dates(local, vague=vague)
    else:
        dates = parse_dates(contents.texts[selection.date], name, table.where, options.date_format)
        dates = dates.from_day_zero(table.counts_from_1904)
    if (row := replace(frame, dates=dates.local).first_undated()) is not None:
        raise InputError(
            f"{table.where(row)}: column {quoted(name)} has no date. Fill it in, or delete the row."
        )
    frame = _about_reading(frame, dates, table, name)
    if notice := about_own_dates(table, selection):
        frame = frame.with_notices([notice])
    known = dates.local[~np.isnat(dates.local)]
    if selection.clock is not None and (known == known.astype("datetime64[D]")).all():
        dates = with_clock(dates, contents.texts[selection.clock]) or dates
    return replace(frame, dates=dates.local, instants=dates.instants)


def _about_reading(frame: Frame, dates: "Dates", table: InputTable, name: str) -> Frame:
    if dates.vague:
        table.notes.append(
            f"took the first month or day in {dates.vague:,} of its dates, where that is unknown"
        )
    if dates.year_first:
        table.notes.append(
            f"read {quoted(name)} with the year first; if not, give {option('date_format')}"
        )
    if dates.by_order:
        first, last = (
            end(dates.local[~np.isnat(dates.local)]).astype("M8[Y]") for end in (np.min, np.max)
        )
        table.notes.append(
            f"read the two-digit years of {quoted(name)} as {first} to {last}, by the rows' order"
        )
    if dates.by_order is None:
        message = (
            f"Two-digit years in column {quoted(name)} are read as 1969 to 2068, and some lie at "
            "each end of that. Write the years in full, or sort the rows by date."
        )
        return frame.with_notices([Notice("time-order", message)])
    if dates.year_first is not None:
        return frame
    message = (
        f"The two-digit year in column {quoted(name)} is taken to come last, but the dates also "
        f"read with it first. Give {option('date_format', 'dmy')}, mdy or ymd."
    )
    return frame.with_notices([Notice("time-order", message)])


def _about_order(frame: Frame, table: InputTable, selection: Selection) -> Frame:
    """Say so if the order of the rows matters and no column settles it."""
    if frame.dates is None and not table.in_order:
        raise InputError(
            f"The rows of {table.path} are no longer in the order in which they were written, and "
            f"this analysis depends on it. Name a column of dates with {option('date_column')}, or "
            "export the rows in order."
        )
    timed = frame.dates is not None and (frame.dates > frame.dates.astype("datetime64[D]")).any()
    repeated_days = "clock" in table.kinds and not timed and _repeats(frame)
    if notice := unused_time(table, selection._replace(clock=None), repeated_days):
        return frame.with_notices([notice])
    if frame.dates is None:
        table.notes.append(AS_THEY_STAND)
    return frame
