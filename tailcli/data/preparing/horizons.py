"""`--horizon`: the loss summed over a span of a series."""

import re
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...messages import InputError, UsageError
from ...spelling import option
from ..arrays import Bools, Floats
from ..frame import Frame, Horizon
from ..options import OF_LEVELS
from ..period.regular import LONGEST_HOLIDAY
from ..period.units import DAY, seconds_between

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": DAY, "w": 7 * DAY}
_SPAN = re.compile(rf"(\d{{1,9}})|(\d{{1,6}}(?:\.\d+)?) ?({'|'.join(_SECONDS)})", re.IGNORECASE)
_LEAST_SPANS = 5
"""A record must hold so many spans that do not overlap."""
_FEW_STEPS, _MOST_OVERLAP = 64, 60


def read_span(name: str, given: str | int) -> tuple[int, str]:
    """A number of rows and the unit "", or a time in seconds and the unit that was given."""
    rows, length, unit = match.groups() if (match := _SPAN.fullmatch(str(given))) else ("0", "", "")
    span = int(rows) if rows else round(float(length) * _SECONDS[unit.lower()])
    if span < 1:
        raise UsageError(
            f"{option(name)} takes a time such as 3d, 36h or 90min, or a number of rows, not "
            f"{given}."
        )
    return span, (unit or "").lower()


def _steps(frame: Frame, given: str | int) -> int:
    (span, unit), period, asked = (
        read_span("horizon", given),
        frame.period,
        option("horizon", given),
    )
    if period and period.spacing is None and frame.transform not in OF_LEVELS:
        raise InputError(
            f"{asked} adds up the steps of a regular series, and these rows are a list of events. "
            f"For each period's total, use {option('resample')} with {option('aggregate', 'sum')}."
        )
    if not unit:
        return span
    if period is None or period.spacing is None:
        raise UsageError(
            f"{asked} needs evenly spaced dates. Name them with {option('date_column')}, or give "
            "the span as a number of rows."
        )
    step = period.spacing.seconds
    if period.closes and unit == "w" and step == DAY:
        span = span * 5 // 7  # A week of trading days.
    if not step or abs(span / step - round(span / step)) > 1e-6 or span < step:
        raise InputError(
            f"{asked} is not a multiple of the record's step: "
            f"{period.spacing.name}. Give one that is, or a number of rows."
        )
    return round(span / step)


def with_horizon(frame: Frame, given: str | int, ahead: bool) -> Frame:
    if (steps := _steps(frame, given)) == 1:
        return frame
    # A short group gets no estimate, and does not stop the others.
    if _LEAST_SPANS * steps > frame.size and frame.group is None:
        raise InputError(
            f"{option('horizon', given)} is {steps:,} steps, too long for a record of "
            f"{frame.size:,}. It must hold {_LEAST_SPANS} such spans; give a shorter one."
        )
    frame = replace(frame, horizon=Horizon(steps, ahead=True))
    return frame if ahead else summed_up(frame)


def running_sums(values: Floats, steps: int) -> Floats:
    """The sum of each run of so many values, by its first."""
    if values.size < steps:
        return np.empty(0)
    if steps <= _FEW_STEPS:
        return np.asarray(sliding_window_view(values, steps).sum(axis=1))
    totals = np.append(0, np.cumsum(values))
    return np.asarray(totals[steps:] - totals[:-steps])


def unbroken(frame: Frame, steps: int) -> Bools:
    """For each run of so many rows, by its first: whether no gap in the record lies within it."""
    gaps = np.zeros(max(frame.size - 1, 0), dtype=bool)
    if "place" in frame.extras:
        gaps = np.diff(frame.extras["place"]) > 1
    elif frame.dates is not None and frame.period and frame.size > 1:
        starts = frame.period.unobserved[:, 0].astype(frame.dates.dtype)
        gaps = np.diff(starts.searchsorted(frame.dates, "left")) > 0
        if frame.period.spacing is None:
            between = seconds_between(frame.dates)
            gaps = between > max(LONGEST_HOLIDAY, 20 * float(np.median(between)))
    return np.asarray(running_sums(gaps.astype(float), steps - 1) == 0)


def summed_up(frame: Frame) -> Frame:
    """The overlapping sums of a frame of single steps, each on the row of its last value."""
    assert frame.horizon is not None
    steps = frame.horizon.steps
    sums = {name: running_sums(values, steps) for name, values in frame.losses.items()}
    ends = replace(frame.take(slice(steps - 1, None)), losses=sums, horizon=Horizon(steps, False))
    return ends.take(unbroken(frame, steps))


def overlap_in(values: Floats) -> int:
    """Over how many steps the values are overlapping sums; 1 if they are not.

    A sum of N steps changes by the step that enters less the one that leaves. So its changes have
    a correlation of -1/2 at lag N, and none at any other.
    """
    changes = np.diff(values)
    if changes.size < 4 * _MOST_OVERLAP or not changes.any():
        return 1
    lags = np.arange(1, _MOST_OVERLAP + 1)
    correlations = np.array([changes[lag:] @ changes[:-lag] for lag in lags]) / (changes @ changes)
    lowest, next_lowest = np.sort(correlations)[:2]
    clear = lowest < -0.35 and next_lowest > lowest / 2 and correlations.max() < 0.25
    return int(lags[np.argmin(correlations)]) if clear else 1
