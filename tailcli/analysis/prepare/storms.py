"""`--decluster`: from a series to the peaks of its storms, which are then the losses."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.series.declustering import automatic_threshold, run_gap, storm_peaks
from ...data.frame import Frame, Storms
from ...data.period.units import DAY, SECOND
from ...data.preparing.horizons import read_span
from ...messages import InputError, NoEstimateError, UsageError
from ...spelling import option
from ..options import Options
from .study import FEWEST_VALUES

_SHORTEST_YEAR = 360 * DAY
"""In seconds, so that 30d passes for a month."""
_USUAL_GAPS = {f"{hours}h": 3600 * hours for hours in (3, 6, 12)}
_USUAL_GAPS |= {f"{days}d": DAY * days for days in (1, 2, 3, 5, 7, 10, 14, 21, 30, 60, 90, 180)}
"""What a suggestion is rounded up to."""


def _times_and_gap(frame: Frame, given: str | int) -> tuple[Ints, int]:
    """Each value's time and the gap that ends a storm, both in rows or both in seconds."""
    gap, unit = read_span("decluster", given)
    if not unit:
        return np.arange(frame.size), gap
    if frame.moments is None:
        raise UsageError(
            f"{option('decluster', given)} needs dates. Name them with {option('date_column')}, or "
            "give the gap as a number of rows."
        )
    if frame.period and gap < frame.period.resolution.years * _SHORTEST_YEAR:
        raise InputError(
            f"{option('decluster', given)} is finer than the dates, which give only the "
            f"{frame.period.resolution.name}. Give a longer gap or a number of rows, or supply "
            "full dates."
        )
    return frame.moments.astype("datetime64[s]").astype(np.int64), gap


def declustered(frame: Frame, values: Floats, options: Options) -> tuple[Frame, Ints]:
    """The rows at the peaks of these values, and their positions."""
    assert options.decluster is not None
    times, gap = _times_and_gap(frame, options.decluster)
    threshold = options.threshold
    if threshold is None:
        length = float(times[-1] - times[0])
        if frame.period and not str(options.decluster).isdecimal():
            length -= float(np.diff(frame.period.unobserved).sum() / SECOND)
        threshold = automatic_threshold(values, length / gap)
    peaks = storm_peaks(values, times, threshold, gap)
    if peaks.size < FEWEST_VALUES:
        raise NoEstimateError(
            "too-few-values",
            f"Above {threshold:,.10g} there are {peaks.size} storms, and a fit needs "
            f"{FEWEST_VALUES}. Try another {option('threshold')}, or a shorter gap.",
        )
    exceedances = int(np.count_nonzero(values > threshold))
    return replace(frame.take(peaks), storms=Storms(frame.size, exceedances, threshold)), peaks


def suggested_gap(frame: Frame) -> str | None:
    """A value for `--decluster`, if the frame is a series whose large values come in runs."""
    period = frame.period
    if frame.storms or frame.summary or (period and period.kind != "series"):
        return None
    if period is None or period.spacing is None or frame.moments is None:
        rows = run_gap(frame.values, np.arange(frame.size, dtype=float))
        return None if rows is None else str(rows)
    step = period.spacing.seconds or period.spacing.months * 30.44 * DAY
    steps = run_gap(frame.values, np.asarray((frame.moments - frame.moments[0]) / SECOND) / step)
    if steps is None:
        return None
    return next((name for name, gap in _USUAL_GAPS.items() if gap >= steps * step), str(steps))
