"""The warning `stale`: a series that begins or ends in missing or unchanging values."""

from collections.abc import Iterator

import numpy as np

from ...messages import Notice, quoted
from ...spelling import option
from ..arrays import Bools, Positions, Times
from ..frame import Frame
from ..options import OF_LEVELS
from ..period.units import day_text

_SHORTEST = 4
"""A run at an end counts from this length on, if it is also over twice as long as any other."""
_ALWAYS, _SELDOM, _FEWEST_WEEKS = 0.95, 0.5, 8
"""A market is closed on a weekday on which it nearly always stands still, if on others it moves."""


def _odd_ends(marked: Bools) -> tuple[int, int]:
    """The lengths of the runs of marked rows at the start and at the end, where they stand out."""
    others = np.flatnonzero(~marked)
    if others.size < 2:
        return 0, 0
    least = max(_SHORTEST, 2 * int(np.diff(others).max() - 1) + 2)
    first, last = int(others[0]), int(marked.size - 1 - others[-1])
    return first * (first >= least), last * (last >= least)


def about_missing_end(frame: Frame) -> Iterator[Notice]:
    """Of rows that are in order, with the incomplete ones among them."""
    if frame.dates is not None:
        frame = frame.take(~np.isnat(frame.dates))
    if count := _odd_ends(frame.incomplete)[1]:
        last = "" if frame.dates is None else f", after {day_text(frame.dates[-count - 1])}"
        yield Notice(
            "stale",
            f"The last {count:,} rows have no value{last}, so the figures know nothing of that "
            "time. If the feed has stopped, mend it; if those rows are yet to come, remove them.",
        )


def about_still_ends(frame: Frame) -> Iterator[Notice]:
    """Of the losses after the transform, column by column."""
    for name, values in frame.losses.items():
        if values.size < 2:
            continue
        signed = values.min() < 0 < values.max()
        of_levels = frame.transform in OF_LEVELS
        # A dry spell, or a list that is sorted by size, is no fault.
        if not (of_levels or signed or (frame.period and frame.period.spacing)):
            continue
        still = values == 0 if of_levels else np.append(False, values[1:] == values[:-1])
        still[0] |= not of_levels and still[1]
        first, last = _odd_ends(still)
        if first:
            keep = (
                "remove them"
                if frame.dates is None
                else f"add {option('from', day_text(frame.dates[first]))}"
            )
            yield Notice(
                "stale",
                f"{quoted(name)} does not change in its first {first:,} rows, which dilutes the "
                f"risk. If they were filled in before the series began, {keep}.",
            )
        if last:
            keep = (
                "remove them"
                if frame.dates is None
                else f"add {option('to', day_text(frame.dates[-last - 1]))}"
            )
            yield Notice(
                "stale",
                f"{quoted(name)} does not change in its last {last:,} rows, as when a feed has "
                f"frozen, so the risk looks lower than it is. Mend the feed, or {keep}.",
            )


def _closed_days(dates: Times, still: Bools) -> Positions:
    """The one or two days of the week on which nothing moves."""
    days = dates.astype("M8[D]").astype(np.int64) % 7
    counts = np.bincount(days, minlength=7)
    shares = np.bincount(days, still, minlength=7) / np.maximum(counts, 1)
    closed = (shares >= _ALWAYS) & (counts >= _FEWEST_WEEKS)
    found = closed.sum() <= 2 and (shares[~closed] < _SELDOM).all() and counts[~closed].any()
    return np.flatnonzero(still & closed[days] & found)


def without_weekends(frame: Frame, of_levels: bool) -> Frame:
    """Prices that were carried over weekends are left out. Returns of 0 there are only named."""
    if frame.dates is None or frame.size < 7 * _FEWEST_WEEKS or np.isnat(frame.dates).any():
        return frame
    columns = np.array(list(frame.losses.values()))
    if not of_levels and not (columns < 0).any():
        return frame
    still = (np.diff(columns, prepend=np.nan) if of_levels else columns) == 0
    if not (rows := _closed_days(frame.dates, still.all(axis=0))).size:
        return frame
    message = f"{rows.size:,} rows on weekends repeat the value before them, and are left out."
    if of_levels:
        message += " The figures are for a trading day; remove those rows to accept this."
        frame = frame.take(np.delete(np.arange(frame.size), rows))
    else:
        message = (
            f"{rows.size:,} rows on weekends are 0, which dilutes the risk of a trading day. "
            f"Remove them, or add {option('na_value', 0)}."
        )
    return frame.with_notices([Notice("stale", message)])
