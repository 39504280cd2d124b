"""One value for each calendar day, week, month, quarter or year: a mean, a sum or a maximum."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..messages import Notice
from .frame import YEAR, Floats, Frame, Period, Positions, Times

MONTHS = {"month": 1, "quarter": 3, "year": 12}
_DAYS = {"day": 1, "week": 7}
_TO_MONDAY = 3
"""Day 0 of NumPy's calendar is a Thursday, this many days after a Monday."""
_COMPLETE = 0.8
"""The share of its usual rows, or of its length, below which a period is incomplete."""
_EVEN, _MOSTLY = 0.15, 0.6
"""A series is regular if `_MOSTLY` of its gaps are within `_EVEN` of the median one. Trading days
and calendar months pass; dated claims do not."""
_MOST_NAMED = 4


def _numbers(dates: Times, unit: str) -> Positions:
    """Consecutive periods have consecutive numbers. A week runs from Monday to Sunday."""
    if unit in MONTHS:
        return dates.astype("datetime64[M]").astype(np.int64) // MONTHS[unit]
    return (dates.astype("datetime64[D]").astype(np.int64) + _TO_MONDAY) // _DAYS[unit]


def _first_days(numbers: Positions, unit: str) -> Times:
    if unit in MONTHS:
        return (numbers * MONTHS[unit]).astype("datetime64[M]").astype("datetime64[D]")
    return (numbers * _DAYS[unit] - _TO_MONDAY).astype("datetime64[D]")


def resampled(frame: Frame, unit: str, how: str, whole: Frame) -> Frame:
    """Each period is dated by its last day. `whole` is the frame with its incomplete rows."""
    assert frame.dates is not None and frame.period is not None
    if not frame.size:
        return frame
    numbers = _numbers(frame.dates, unit)
    starts = np.flatnonzero(np.append(True, numbers[1:] != numbers[:-1]))
    present, counts = numbers[starts], np.diff(starts, append=numbers.size)
    kept = _counted_periods(present, unit, frame.period, whole) if how == "sum" else present

    def combined(values: Floats) -> Floats:
        if how == "max":
            return np.maximum.reduceat(values, starts)
        if how == "mean":
            return np.add.reduceat(values, starts) / counts
        return np.bincount(kept.searchsorted(numbers), values, kept.size).astype(float)

    notices = [*frame.notices]
    if how == "max" and _is_regular(frame):
        notices += _about_thin_periods(present, counts, unit)
    elif how == "sum":
        notices += _about_cut_periods(kept, unit, frame.period)
    ends = _first_days(kept + 1, unit) - 1
    opens, after = _first_days(_span(frame.period, unit) + (0, 1), unit)
    return replace(
        replace(frame, extras={}).map(combined),
        dates=ends,
        rows=None,
        instants=None,
        notices=tuple(notices),
        period=Period(opens, after - 1, float(np.timedelta64(1, "D") / YEAR)),
        resampled=(unit, how),
    )


def _span(period: Period, unit: str) -> Positions:
    return _numbers(np.array([period.first, period.last]), unit)


def _counted_periods(present: Positions, unit: str, period: Period, whole: Frame) -> Positions:
    """A period without rows has a total of zero. One with only empty cells has none."""
    assert whole.dates is not None
    first, last = _span(period, unit)
    with_rows = _numbers(whole.dates[~np.isnat(whole.dates)], unit)
    return np.setdiff1d(np.arange(first, last + 1), np.setdiff1d(with_rows, present))


def _is_regular(frame: Frame) -> bool:
    assert frame.moments is not None
    gaps = np.diff(frame.moments) / YEAR
    if not gaps.size or not (usual := np.median(gaps)):
        return False
    return bool((np.abs(gaps / usual - 1) <= _EVEN).mean() >= _MOSTLY)


def _named(numbers: Positions, unit: str) -> str:
    shown = _first_days(numbers[:_MOST_NAMED], unit)
    names = shown.astype("M8[Y]" if unit == "year" else "M8[M]" if unit in MONTHS else "M8[D]")
    more = f" and {numbers.size - _MOST_NAMED:,} more" if numbers.size > _MOST_NAMED else ""
    return ", ".join(map(str, names)) + more


def _about_thin_periods(present: Positions, counts: Positions, unit: str) -> Iterator[Notice]:
    usual = float(np.median(counts))
    if (thin := present[counts < _COMPLETE * usual]).size:
        yield Notice(
            "incomplete-period",
            f"Under {_COMPLETE:.0%} of the usual {usual:,.0f} rows lie in the {unit}"
            f"{'s' * (thin.size > 1)} of {_named(thin, unit)}, whose maximum may be too low. Leave "
            "such periods out, as with --from and --to, or fill them in.",
        )


def _about_cut_periods(kept: Positions, unit: str, period: Period) -> Iterator[Notice]:
    if unit not in MONTHS:
        return
    ends = np.unique(kept[[0, -1]])
    opens, closes = _first_days(ends, unit), _first_days(ends + 1, unit)
    seen = (np.minimum(closes, period.last) - np.maximum(opens, period.first)) / YEAR + period.step
    if (cut := ends[seen < _COMPLETE * ((closes - opens) / YEAR)]).size:
        yield Notice(
            "incomplete-period",
            f"The dates cover under {_COMPLETE:.0%} of the {unit}{'s' * (cut.size > 1)} of "
            f"{_named(cut, unit)}, whose total may be too low. Keep whole periods with --from "
            "and --to.",
        )
