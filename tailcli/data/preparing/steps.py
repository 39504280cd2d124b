"""The order in which a frame is prepared for analysis."""

from dataclasses import replace
from datetime import date

from ...messages import UsageError
from ...sizes import SIZES
from ...spelling import option
from ..cells.missing_codes import about_codes
from ..frame import Frame, Origin, thinned
from ..options import ReadOptions
from ..period.pace import about_pace
from .claims import in_last_money, with_censoring
from .not_losses import about_kind
from .prices import check_prices, log_losses
from .resampling import resampled
from .timing import between, check_repeats, in_date_order, with_last_day, with_period

TRANSFORMS = ("none", "negate", "log-loss")


def prepare(frame: Frame, options: ReadOptions) -> Frame:
    """Drop incomplete rows, put the rest in date order, adjust them, resample and transform."""
    prepared = _prepared(frame, options)
    return replace(prepared, origin=Origin(frame, options)) if options.keeps_origin else prepared


def prepared_for(frame: Frame, method: str | None, calendar: str) -> Frame:
    """The frame as it would be had the input been read for this method and calendar alone."""
    assert frame.origin is not None
    rows, read = frame.origin
    if calendar == read.calendar and (method == "gev") == (read.method == "gev"):
        return frame
    own = replace(read, method=method, calendar=calendar)
    own.check_calendar()
    dated = own.seeks_dates or own.date_column is not None
    return replace(_prepared(rows if dated else rows.undated(), own), origin=frame.origin)


def prepared_between(frame: Frame, start: date | None, end: date | None) -> Frame:
    """The frame as `--from` and `--to` would make it, but in the money of the whole."""
    assert frame.origin is not None
    rows, read = frame.origin
    window = replace(read, start=start or read.start, end=end or read.end)
    return _prepared(between(rows, window.start, window.end), window)


def _prepared(frame: Frame, options: ReadOptions) -> Frame:
    transform = options.transform
    _check_options(frame, options)
    if options.fail_before:
        frame = with_last_day(frame, options)
    whole, frame = frame, replace(with_period(frame, options).complete(), transform=transform)
    # Dates that were read also order the test for clusters, unless the rows could be streamed.
    if options.orders_rows or frame.size <= SIZES.large:
        frame = in_date_order(frame)
    codes = [notice for column in frame.losses.items() for notice in about_codes(*column)]
    if transform == "none" and not options.transform_given:
        codes += [n for name, x in frame.losses.items() for n in about_kind(name, thinned(x))]
    if frame.moments is not None and (not options.resample or options.aggregate in ("max", "sum")):
        codes += about_pace(frame.moments)
    frame = replace(frame, notices=(*frame.notices, *codes))
    if transform == "log-loss":
        check_prices(frame)
    if transform == "log-loss" or not options.resample:
        frame = check_repeats(frame)
    frame = in_last_money(with_censoring(frame, transform))
    if not (options.resample and frame.size):
        return _transformed(frame)
    how, year_start = options.aggregate or "mean", options.year_start or 1
    if how == "mean":
        return _transformed(resampled(frame, options.resample, how, year_start, whole))
    # A period's largest or total loss is one of losses, so here the transform comes first.
    return resampled(_transformed(frame), options.resample, how, year_start, whole)


def _check_options(frame: Frame, options: ReadOptions) -> None:
    if options.transform not in TRANSFORMS:
        raise UsageError(
            f"{option('transform', options.transform)} is not known; use {', '.join(TRANSFORMS)}."
        )
    clashes = {
        option("transform", "log-loss"): options.transform == "log-loss",
        option("resample"): options.resample,
        option("covariates"): frame.covariates,
    }
    if {"censored", "limit"} & set(frame.extras):
        for flag in (flag for flag, given in clashes.items() if given):
            raise UsageError(f"{flag} cannot allow for censored losses; drop one of the two.")
    barred = frame.forecasts or (frame.covariates and options.aggregate == "sum")
    if options.aggregate not in (None, "mean") and barred:
        raise UsageError(
            f"{option('aggregate', options.aggregate)} has no meaning for a covariate or a "
            f"forecast; use {option('aggregate', 'mean')}, or aggregate the file yourself."
        )


def _transformed(frame: Frame) -> Frame:
    if frame.transform == "negate":
        extras = {role: -x if role == "nominal" else x for role, x in frame.extras.items()}
        return replace(
            frame, losses={name: 0.0 - x for name, x in frame.losses.items()}, extras=extras
        )
    return log_losses(frame) if frame.transform == "log-loss" else frame
