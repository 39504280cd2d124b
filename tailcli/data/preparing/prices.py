"""`--transform log-loss`: from prices to negative log-returns."""

from dataclasses import replace

import numpy as np

from ...messages import InputError, Notice, quoted
from ...spelling import date_window, option
from ..cells.missing_codes import looks_like_code
from ..frame import Frame
from ..period.regular import LONGEST_HOLIDAY
from ..period.units import day_text, seconds_between
from .timing import date_text

_MOST_STEPS = 5
"""A return over more than so many usual steps has over twice the deviation of the rest."""
_MOST_UNEVEN = 20
"""The longest gap between prices at uneven times, in medians: a chance of 1 in a million."""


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


def log_losses(frame: Frame) -> Frame:
    """A move over a long gap in the dates is not one period's, and is left out."""
    losses = {name: np.log(x[:-1]) - np.log(x[1:]) for name, x in frame.losses.items()}
    returns = replace(frame.take(slice(1, None)), losses=losses, extras={})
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
        f"{what} is a log-loss of {returns.values[at]:.3g}, from {start} to {end}. That is no "
        f"single period's move. Fill in the prices, or keep one stretch with {date_window('and')}."
    )
    return replace(returns.take(~long), notices=(*frame.notices, Notice("date-gap", message)))
