"""What is known of a claim beside its amount: whether it is censored, and in which year's money.

The roles in `Frame.extras` are "censored" (1 or 0), "limit" (NaN for none), "price_index", "uplift"
(the factor that brings a loss to the money of the last date), and "nominal" (the loss before it).
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from ...messages import InputError, Notice, UsageError
from ...spelling import either, option
from ..arrays import Bools, Floats, Times
from ..frame import Frame
from ..period.units import YEAR, day_text
from .timing import with_span

_AT_LIMIT = 1e-6
"""A loss this near its limit, relatively, has reached it. That covers a float32 or a cent."""
_MOST_DEDUCTED, _RECURS, _FEWEST_STOPPED = 0.25, 3, 5
"""A deductible is at most this share of its limit. It shows as the same gap in so many rows."""
_NEAR, _HEAP = 0.05, 3
"""Or so many times more payments lie within this share of the limit than in the next such band."""
_ONE_INDEX = 1.1
"""Index values of one date that are further apart than this ratio belong to different indices."""


def check_inflation(rate: float | None, indexed: bool) -> None:
    if rate is not None and indexed:
        raise UsageError(
            f"{option('inflation')} and {option('price_index')} both adjust the losses; give one "
            "of them."
        )
    if rate is not None and not -1 < rate < float("inf"):
        raise UsageError(
            f"{option('inflation')} is a yearly rate, such as 0.03 for 3%, not {rate:g}."
        )


def with_uplift(frame: Frame, rate: float | None, money_of: date | None = None) -> Frame:
    """For the whole input at once, so that every group comes to the same money."""
    if rate is None and "price_index" not in frame.extras:
        if money_of:
            raise UsageError(
                f"{option('money_of')} needs to know how prices move; add {option('inflation')} or "
                f"{option('price_index')}."
            )
        return frame
    if frame.dates is None or frame.period is None:
        remedy = either(
            f"Name them with {option('date_column')}", "Give the losses an index of dates"
        )
        raise UsageError(
            f"Losses are brought to the money of the last date, and these have no dates. {remedy}."
        )
    last = np.datetime64(money_of, "us") if money_of else frame.period.last
    if rate is None:
        uplift = _by_index(frame, last if money_of else None)
    else:
        uplift = (1 + rate) ** np.asarray((last - frame.dates) / YEAR)
    day = str(last.astype("datetime64[D]"))
    if not np.isfinite(uplift[~np.isnan(uplift)]).all():
        raise UsageError(f"At that {option('inflation')} the losses overflow by {day}; check both.")
    frame = replace(frame, extras={**frame.extras, "uplift": uplift}, in_money_of=day)
    if money_of and rate is None and frame.dates is not None and not frame.incomplete.all():
        # Rows that only carry the index onwards are no time observed.
        frame = with_span(frame.take(~(frame.dates > frame.dates[~frame.incomplete].max())))
    return frame


def _index_on(day: np.datetime64, dates: Times, index: Floats) -> float:
    """The latest value up to that day. The last holds for as long as the values usually do."""
    changes = dates[np.append(True, index[1:] != index[:-1])]
    holds = changes[-1] + np.median(np.diff(changes)) if changes.size > 1 else dates[-1]
    if day < dates[0] or (day > dates[-1] and day >= holds):
        first, last, asked = map(day_text, (dates[0], dates[-1], day))
        raise InputError(
            f"The price index runs from {first} to {last}, and has no value for {asked}. Add a row "
            f"with that date, its index and no loss, or use {option('inflation')}."
        )
    return float(index[dates.searchsorted(day, "right") - 1])


def _by_index(frame: Frame, day: np.datetime64 | None) -> Floats:
    assert frame.dates is not None
    index, dates = frame.extras["price_index"], frame.dates
    has_loss = np.logical_or.reduce([~np.isnan(values) for values in frame.losses.values()])
    if (lacking := has_loss & ~(index > 0)).any():
        raise InputError(
            f"The price index is empty or not positive on {dates[lacking][0].astype('M8[D]')}. "
            "Fill it in on every row that has a loss."
        )
    known = np.flatnonzero((index > 0) & ~np.isnat(dates))
    known = known[np.argsort(dates[known], kind="stable")]
    same_date = dates[known][1:] == dates[known][:-1]
    if (clash := same_date & (np.abs(np.diff(np.log(index[known]))) > np.log(_ONE_INDEX))).any():
        raise InputError(
            f"The price index has two values on {dates[known][1:][clash][0].astype('M8[D]')}. "
            "It must be one index for the whole input; run each line of business by itself."
        )
    wanted = index[known[-1]] if day is None else _index_on(day, dates[known], index[known])
    uplift: Floats = wanted / np.where(index > 0, index, np.nan)
    return uplift


def with_censoring(frame: Frame, transform: str) -> Frame:
    """Mark the losses that reach their limit. This goes by the amounts as they were written."""
    if "limit" not in frame.extras:
        return frame
    limit, losses = frame.extras["limit"], frame.values
    if transform == "negate":
        limit, losses = np.abs(limit), -losses
    if (limit <= 0).any():
        value = limit[limit <= 0][0]
        raise InputError(
            f"A policy limit is {value:g}, but a limit must be positive. Leave the cell empty "
            "where there is none."
        )
    reached = losses >= limit * (1 - _AT_LIMIT)
    notices = frame.notices
    if over := int(np.count_nonzero(losses > limit * (1 + _AT_LIMIT))):
        message = (
            f"{over:,} losses are above their policy limit, and count as censored at their own "
            f"amounts. If those are the full amounts, mark the others with {option('censored')} "
            "instead."
        )
        notices = (*notices, Notice("above-limit", message))
    notices += tuple(_about_deductible(limit, losses, reached))
    censored = np.maximum(reached, frame.extras.get("censored", 0.0))
    return replace(frame, extras={**frame.extras, "censored": censored}, notices=notices)


def _about_deductible(limit: Floats, losses: Floats, reached: Bools) -> Iterator[Notice]:
    """Payments that stop just short of their limits: by a few recurring amounts, or in a heap."""
    gaps = (limit - losses)[~reached]
    shares = gaps / limit[~reached]
    _, counts = np.unique(gaps[shares <= _MOST_DEDUCTED].round(2), return_counts=True)
    recurring = int(counts[counts >= _RECURS].sum())
    near, beyond = (int(np.count_nonzero((shares > x) & (shares <= x + _NEAR))) for x in (0, _NEAR))
    stopped = max(
        recurring * (2 * recurring > counts.sum()), near * (near >= _HEAP * (beyond + _RECURS))
    )
    if stopped >= _FEWEST_STOPPED and stopped > np.count_nonzero(reached):
        yield Notice(
            "cap",
            f"{stopped:,} payments stop just short of their policy limit, as if a deductible had "
            "been taken off. They do not count as censored, so the result understates the risk. "
            f"Give the limits less the deductibles, or mark those rows with {option('censored')}.",
        )


def in_last_money(frame: Frame) -> Frame:
    if "uplift" not in frame.extras:
        return frame
    losses = {name: values * frame.extras["uplift"] for name, values in frame.losses.items()}
    extras = {**frame.extras, "nominal": frame.values} if len(losses) == 1 else frame.extras
    return replace(frame, losses=losses, extras=extras)
