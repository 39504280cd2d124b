"""Time order, date windows and transforms, and the order in which a frame is prepared."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ..messages import InputError, Notice, UsageError, quoted
from .cells.missing_codes import about_codes, looks_like_code
from .claims import in_last_money, with_censoring
from .frame import YEAR, Frame, Period, Times
from .options import ReadOptions
from .resampling import resampled

TRANSFORMS = ("none", "negate", "log-loss")
_COARSE = 1.5 / 365
"""In years. Dates further apart than this name whole weeks, months or years."""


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


def with_period(frame: Frame) -> Frame:
    """The last date counts in full: for as long as the shortest gap between two dates."""
    if frame.dates is None or not (dates := frame.dates[~np.isnat(frame.dates)]).size:
        return frame
    gaps = np.diff(np.sort(dates))
    gaps = gaps[gaps > np.timedelta64(0)]
    step = float((gaps.min() if gaps.size else np.timedelta64(1, "D")) / YEAR)
    return replace(frame, period=Period(dates.min(), dates.max(), step))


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
    assert frame.period is not None
    # The period is the window, as far as the input covers it: a quiet stretch in it was observed.
    first, last, step = frame.period
    kept = frame.dates[keep]
    if step > _COARSE:
        first, last = kept.min(), kept.max()
    else:
        first = max(first, np.datetime64(start, "D")) if start else first
        last = max(min(last, np.datetime64(end, "D")), kept.max()) if end else last
    return replace(frame.take(keep), period=Period(first, last, step))


def prepare(frame: Frame, options: ReadOptions) -> Frame:
    """Drop incomplete rows, put the rest in date order, adjust them, resample and transform."""
    transform = options.transform
    _check_options(frame, options)
    whole, frame = frame, replace(frame.complete(), transform=transform)
    if options.orders_rows:
        frame = in_date_order(frame)
    codes = [notice for column in frame.losses.items() for notice in about_codes(*column)]
    frame = replace(frame, notices=(*frame.notices, *codes))
    if transform == "log-loss":
        _check_prices(frame)
    if frame.dates is not None and _repeats_matter(frame, options):
        frame = _check_repeats(frame, fatal=transform == "log-loss")
    frame = in_last_money(with_censoring(frame, transform))
    if not (options.resample and frame.size):
        return _transformed(frame)
    if options.aggregate in (None, "mean"):
        return _transformed(resampled(frame, options.resample, "mean", whole))
    # A period's largest or total loss is one of losses, so here the transform comes first.
    return resampled(_transformed(frame), options.resample, options.aggregate, whole)


def _check_options(frame: Frame, options: ReadOptions) -> None:
    if options.transform not in TRANSFORMS:
        raise UsageError(
            f"--transform {options.transform} is not known; use {', '.join(TRANSFORMS)}."
        )
    clashes = {
        "--transform log-loss": options.transform == "log-loss",
        "--resample": options.resample,
        "--covariate": frame.covariates,
    }
    if {"censored", "limit"} & set(frame.extras):
        for flag in (flag for flag, given in clashes.items() if given):
            raise UsageError(f"{flag} cannot allow for censored losses; drop one of the two.")
    if options.aggregate not in (None, "mean") and (frame.covariates or frame.forecasts):
        raise UsageError(
            f"--aggregate {options.aggregate} has no meaning for a covariate or a forecast; use "
            "--aggregate mean, or aggregate the file yourself."
        )


def _repeats_matter(frame: Frame, options: ReadOptions) -> bool:
    """Where claims are counted by the year, several on one day are as expected."""
    if options.transform == "log-loss":
        return True
    counted = options.calendar != "unused" or options.needs_calendar
    claims = counted and not any((values < 0).any() for values in frame.losses.values())
    return options.orders_rows and not options.resample and not claims


def _transformed(frame: Frame) -> Frame:
    if frame.transform == "negate":
        extras = {role: -x if role == "nominal" else x for role, x in frame.extras.items()}
        return replace(
            frame, losses={name: 0.0 - x for name, x in frame.losses.items()}, extras=extras
        )
    if frame.transform == "log-loss":
        losses = {name: np.log(x[:-1]) - np.log(x[1:]) for name, x in frame.losses.items()}
        return replace(frame.take(slice(1, None)), losses=losses, extras={})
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
