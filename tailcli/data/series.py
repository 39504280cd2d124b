"""Time order, date windows, resampling and transforms."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, Notice, UsageError, quoted
from .cells.missing_codes import about_codes, looks_like_code
from .frame import Floats, Frame, Times

TRANSFORMS = ("none", "negate", "log-loss")


def date_text(dates: Times) -> NDArray[np.str_]:
    """ISO dates, with the time of day only if some date has one."""
    days = dates.astype("datetime64[D]")
    return np.datetime_as_string(days if np.all(days == dates) else dates.astype("datetime64[s]"))


def in_date_order(frame: Frame) -> Frame:
    """Oldest first. Rows of one date keep their order, reversed with a newest-first file."""
    moments = frame.moments
    if moments is None or (moments[1:] >= moments[:-1]).all():
        return frame
    if (moments[1:] <= moments[:-1]).all():
        return frame.take(np.arange(frame.size)[::-1])
    return frame.take(np.argsort(moments, kind="stable"))


def between(frame: Frame, start: date | None, end: date | None) -> Frame:
    """The rows from the day `start` to the day `end`, both included."""
    assert frame.dates is not None
    days = frame.dates.astype("datetime64[D]")
    keep = np.ones(frame.size, dtype=bool)
    if start:
        keep &= days >= np.datetime64(start, "D")
    if end:
        keep &= days <= np.datetime64(end, "D")
    if not keep.any():
        raise InputError(
            f"No row lies between --from and --to; the dates run from {days.min()} to {days.max()}."
        )
    return frame.take(keep)


def prepare(frame: Frame, transform: str = "none", period: str | None = None) -> Frame:
    """Drop incomplete rows, put the rest in date order, resample, then transform."""
    if transform not in TRANSFORMS:
        raise UsageError(f"--transform {transform} is not known; use {', '.join(TRANSFORMS)}.")
    frame = replace(in_date_order(frame.complete()), transform=transform)
    codes = [notice for column in frame.losses.items() for notice in about_codes(*column)]
    frame = replace(frame, notices=(*frame.notices, *codes))
    if transform == "log-loss":
        _check_prices(frame)
    if frame.dates is not None and (transform == "log-loss" or not period):
        frame = _check_repeats(frame, fatal=transform == "log-loss")
    if period and frame.size:
        frame = _resample(frame, period)
    if transform == "negate":
        return replace(frame, losses={name: 0.0 - x for name, x in frame.losses.items()})
    if transform == "log-loss":
        losses = {name: np.log(x[:-1]) - np.log(x[1:]) for name, x in frame.losses.items()}
        return replace(frame.take(slice(1, None)), losses=losses)
    return frame


def _check_prices(frame: Frame) -> None:
    for name, prices in frame.losses.items():
        if (bad := np.flatnonzero(prices <= 0)).size:
            where = f"in data row {(bad[0] if frame.rows is None else frame.rows[bad[0]]) + 1}"
            if frame.dates is not None:
                where += f" ({date_text(frame.dates[bad[0]])})"
            remedy = "Correct it; for returns, use --transform negate."
            if looks_like_code(prices[bad[0]]):
                remedy = f"If it marks a missing price, add --na-value {prices[bad[0]]:.12g}."
            raise InputError(
                f"--transform log-loss needs positive prices, but {quoted(name)} is "
                f"{prices[bad[0]]:g} {where}. {remedy}"
            )


def _check_repeats(frame: Frame, fatal: bool) -> Frame:
    dates = frame.moments
    assert dates is not None
    repeats = np.flatnonzero(dates[1:] == dates[:-1])
    if not repeats.size:
        return frame
    what = f"There are duplicate dates ({repeats.size:,}, the first {date_text(dates[repeats[0]])})"
    if fatal:
        raise InputError(
            f"{what}, and --transform log-loss needs one price per date. Remove the repeats, or "
            "separate the series with --by."
        )
    message = (
        f"{what}; each row counts as one loss. That suits claims; for a series, remove the repeats "
        "or use --by."
    )
    return replace(frame, notices=(*frame.notices, Notice("duplicate-dates", message)))


def _resample(frame: Frame, period: str) -> Frame:
    """Means over calendar weeks (Monday to Sunday) or months, dated by their last day."""
    assert frame.dates is not None
    days = frame.dates.astype("datetime64[D]")
    if period == "week":
        # Day 0 of NumPy's calendar is a Thursday.
        ends = days + (3 - days.astype(np.int64)) % 7
    else:
        ends = (days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    starts = np.flatnonzero(np.append(True, ends[1:] != ends[:-1]))

    def mean(values: Floats) -> Floats:
        return np.add.reduceat(values, starts) / np.diff(starts, append=values.size)

    return replace(frame.map(mean), dates=ends[starts], rows=None, instants=None)
