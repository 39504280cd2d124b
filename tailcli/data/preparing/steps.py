"""The order in which a frame is prepared for analysis."""

from dataclasses import replace
from datetime import date

import numpy as np

from ...messages import UsageError
from ...sizes import SIZES
from ...spelling import option
from ..cells.missing_codes import about_codes
from ..frame import Frame, Origin, thinned
from ..options import OF_LEVELS, ReadOptions
from ..period.pace import about_pace
from .claims import in_last_money, with_censoring
from .not_losses import about_kind
from .positions import held_columns, weighted
from .prices import check_prices, moves
from .resampling import resampled
from .stale import about_missing_end, about_still_ends, without_weekends
from .timing import between, check_repeats, in_date_order, with_last_day, with_period

TRANSFORMS = ("none", "negate", *OF_LEVELS)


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
    if options.weights:
        weights = held_columns(frame, options.weights, options.given is not None)
        frame = replace(frame, weights=weights)
    if options.wants_dates or transform == "negate":
        frame = _as_series(frame, options)
    whole, frame = frame, replace(with_period(frame, options).complete(), transform=transform)
    # Dates that were read also order the test for clusters, unless the rows could be streamed.
    if options.orders_rows or frame.size <= SIZES.large:
        frame = in_date_order(frame)
    codes = [notice for column in frame.losses.items() for notice in about_codes(*column)]
    if transform == "none" and not options.transform_given:
        codes += [n for name, x in frame.losses.items() for n in about_kind(name, thinned(x))]
    if frame.moments is not None and (not options.resample or options.aggregate in ("max", "sum")):
        codes += about_pace(frame.moments)
    frame = frame.with_notices(codes)
    if transform == "log-loss":
        check_prices(frame)
    if transform in OF_LEVELS or not options.resample:
        frame = check_repeats(frame)
    if options.reported_above is not None:
        from .listing import check_listing

        check_listing(frame, options.reported_above)
    frame = in_last_money(with_censoring(frame, transform))
    if not (options.resample and frame.size):
        return _transformed(frame, options)
    how, year_start = options.aggregate or "mean", options.year_start or 1
    if how == "mean" and options.horizon is None:
        return _transformed(resampled(frame, options.resample, how, year_start, whole), options)
    # A period's largest or total loss is one of losses, so here the transform comes first.
    return resampled(_transformed(frame, options), options.resample, how, year_start, whole)


def _as_series(frame: Frame, options: ReadOptions) -> Frame:
    """What needs the rows in their order, with the incomplete ones still among them."""
    of_levels = options.transform in OF_LEVELS
    if frame.size > SIZES.large and not (options.forecasting or options.horizon):
        return frame
    frame = without_weekends(in_date_order(frame), of_levels)
    if of_levels or options.filter != "none":
        frame = frame.with_notices(about_missing_end(frame))
    if options.horizon is not None and frame.dates is None and not of_levels:
        frame = replace(frame, extras={**frame.extras, "place": np.arange(frame.size, dtype=float)})
    if not (options.shift_forecasts or frame.forecasts):
        return frame
    from .forecasts import shifted, without_loss

    frame = shifted(frame, options.shift_forecasts) if options.shift_forecasts else frame
    return (
        frame
        if options.resample
        else replace(frame, without_loss=without_loss(frame, options.transform))
    )


def _check_options(frame: Frame, options: ReadOptions) -> None:
    if options.transform not in TRANSFORMS:
        raise UsageError(
            f"{option('transform', options.transform)} is not known; use {', '.join(TRANSFORMS)}."
        )
    clashes = {
        option("transform", options.transform): options.transform in OF_LEVELS,
        option("weights"): options.weights,
        option("horizon"): options.horizon is not None,
        option("resample"): options.resample,
        option("covariates"): frame.covariates,
    }
    if {"censored", "limit"} & set(frame.extras):
        for flag in (flag for flag, given in clashes.items() if given):
            raise UsageError(f"{flag} cannot allow for censored losses; drop one of the two.")
    if options.horizon is not None and options.resample and _looks_ahead(options):
        raise UsageError(
            f"Here {option('horizon')} counts the steps to come, so it takes the series as it is; "
            f"drop {option('resample')}."
        )
    if (
        options.reported_above is not None
        and options.resample
        and (options.aggregate or "mean") == "mean"
    ):
        raise UsageError(
            f"A mean of {option('resample')} is no claim; drop it or {option('reported_above')}."
        )
    barred = frame.forecasts or (frame.covariates and options.aggregate == "sum")
    if options.aggregate not in (None, "mean") and barred:
        raise UsageError(
            f"{option('aggregate', options.aggregate)} has no meaning for a covariate or a "
            f"forecast; use {option('aggregate', 'mean')}, or aggregate the file yourself."
        )


def _looks_ahead(options: ReadOptions) -> bool:
    return options.forecasting or options.filter != "none"


def _transformed(frame: Frame, options: ReadOptions) -> Frame:
    """The transform, then the weights, then the horizon."""
    if frame.transform == "negate":
        extras = {role: -x if role == "nominal" else x for role, x in frame.extras.items()}
        frame = replace(
            frame, losses={name: 0.0 - x for name, x in frame.losses.items()}, extras=extras
        )
    elif frame.transform in OF_LEVELS:
        frame = moves(frame)
    if frame.size <= SIZES.large and not frame.resampled:
        frame = frame.with_notices(about_still_ends(frame))
    frame = weighted(frame)
    if (floor := options.reported_above) is not None:
        from .listing import completed

        least = (
            float(frame.extras["uplift"].min(initial=np.inf)) if "uplift" in frame.extras else 1.0
        )
        frame = replace(completed(frame, floor), listed_above=floor * least)
    if options.horizon is None:
        return frame
    from .horizons import with_horizon

    return with_horizon(frame, options.horizon, _looks_ahead(options))
