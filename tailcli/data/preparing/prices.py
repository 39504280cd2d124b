"""From levels to their moves: prices to negative log-returns, and rates to their differences."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...messages import InputError, Notice, quoted
from ...spelling import date_window, option
from ..arrays import Floats, Times
from ..cells.missing_codes import looks_like_code
from ..frame import Frame
from ..period.regular import LONGEST_HOLIDAY
from ..period.units import day_text, seconds_between
from .timing import date_text

_MOST_STEPS = 5
"""A return over more than so many usual steps has over twice the deviation of the rest."""
_MOST_UNEVEN = 20
"""The longest gap between prices at uneven times, in medians: a chance of 1 in a million."""
_RATIOS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8])
_NEAR_RATIO, _NO_MARKET = 0.1, 8
"""Splits come in these ratios, blurred in logs by the day's own move. A larger jump needs none."""
_LEAST_JUMP, _FAR_BEYOND, _WILD = 0.35, 12, 4
"""A jump in logs is at least the first, and the second in usual deviations. So is a wild day."""
_MEDIAN_TO_SD = 1.4826
_FEWEST_MOVES, _MOST_NAMED = 20, 4


def check_prices(frame: Frame) -> None:
    for name, prices in frame.losses.items():
        if (bad := np.flatnonzero(prices <= 0)).size:
            where = f"in data row {(bad[0] if frame.rows is None else frame.rows[bad[0]]) + 1}"
            if frame.dates is not None:
                where += f" ({date_text(frame.dates[bad[0]])})"
            remedy = f"Correct it; for returns, use {option('transform', 'negate')}."
            if looks_like_code(prices[bad[0]]):
                remedy = (
                    "If it marks a missing price, add "
                    f"{option('na_value', format(prices[bad[0]], '.12g'))}."
                )
            raise InputError(
                f"{option('transform', 'log-loss')} needs positive prices, but {quoted(name)} is "
                f"{prices[bad[0]]:g} {where}. {remedy}"
            )


def about_jumps(name: str, losses: Floats, dates: Times | None) -> Iterator[Notice]:
    """Moves by a simple ratio, far beyond the usual. Each is judged alone, so none hides another.

    A crash can hit such a ratio by chance, but then the days after it are wild too.
    """
    moved = np.abs(losses[losses != 0])
    if moved.size < _FEWEST_MOVES:
        return
    usual, found = _MEDIAN_TO_SD * float(np.median(moved)), []
    for at in np.flatnonzero(np.abs(losses) > max(_LEAST_JUMP, _FAR_BEYOND * usual)).tolist():
        size, after = abs(losses[at]), np.abs(losses[at + 1 : at + 4])
        simple = np.abs(size - np.log(_RATIOS)).min() <= min(max(4 * usual, 0.02), _NEAR_RATIO)
        calm = not (after[after < _LEAST_JUMP] > _WILD * usual).any()
        if size > np.log(_NO_MARKET) or (simple and (calm or size > np.log(1.9))):
            found.append(at)
    if not found:
        return
    when = [
        f"move {at + 1:,}" if dates is None else day_text(dates[at]) for at in found[:_MOST_NAMED]
    ]
    named = ", ".join(
        f"{np.exp(abs(losses[at])):.3g} at {x}" for at, x in zip(found, when, strict=False)
    )
    cause = "a split was not adjusted for; use adjusted prices"
    if len(found) > 1 and abs(losses[found].sum()) < _LEAST_JUMP:
        cause = "some prices are in another unit, such as pounds among pence; correct them"
    yield Notice(
        "outlier",
        f"{quoted(name)} jumps {len(found):,} time{'s' * (len(found) > 1)}, by a factor of {named}"
        f"{' and more' * (len(found) > _MOST_NAMED)}. Each counts as a real move, but it looks as "
        f"if {cause}.",
    )


def moves(frame: Frame) -> Frame:
    """A move over a long gap in the dates is not one period's, and is left out."""
    prices = frame.transform == "log-loss"
    losses = {
        name: -np.diff(np.log(x)) + 0.0 if prices else np.diff(x)
        for name, x in frame.losses.items()
    }
    returns = replace(frame.take(slice(1, None)), losses=losses, extras={})
    if prices:
        jumps = (n for name, x in losses.items() for n in about_jumps(name, x, returns.dates))
        returns = replace(returns, notices=(*frame.notices, *jumps))
    if frame.dates is None or frame.period is None or frame.size < 2:
        return returns
    gaps, period = seconds_between(frame.dates), frame.period
    longest = float(np.median(gaps)) * (_MOST_STEPS if period.spacing else _MOST_UNEVEN)
    long = gaps > (
        max(longest, LONGEST_HOLIDAY) if period.closes or not period.spacing else longest
    )
    if not long.any():
        return returns
    at, count = int(np.argmax(np.where(long, np.abs(returns.values), -1))), int(long.sum())
    start, end = map(day_text, frame.dates[at : at + 2])
    what = (
        f"{count:,} returns over gaps are left out; the largest"
        if count > 1
        else "A return over a gap is left out; it"
    )
    message = (
        f"{what} is {'a log-loss of' if prices else 'a move of'} {returns.values[at]:.3g}, from "
        f"{start} to {end}. That is no single period's move. Fill in the "
        f"{'prices' if prices else 'values'}, or keep one stretch with {date_window('and')}."
    )
    return replace(returns.take(~long), notices=(*returns.notices, Notice("date-gap", message)))
