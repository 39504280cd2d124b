"""`--decluster`: from a series to the peaks of its storms, which are then the losses."""

import re
from dataclasses import replace

import numpy as np

from ..core.arrays import Ints
from ..core.series.declustering import automatic_threshold, storm_peaks
from ..data.frame import Frame, Storms
from ..messages import NoEstimateError, UsageError
from .column_study import FEWEST_VALUES
from .options import Options

_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400, "w": 604_800}
_GAP = re.compile(rf"(\d{{1,9}})|(\d{{1,6}}(?:\.\d+)?) ?({'|'.join(_SECONDS)})", re.IGNORECASE)


def _times_and_gap(frame: Frame, given: str | int) -> tuple[Ints, int]:
    """Both in rows, or both in seconds."""
    rows, length, unit = match.groups() if (match := _GAP.fullmatch(str(given))) else ("0", "", "")
    gap = int(rows) if rows else round(float(length) * _SECONDS[unit.lower()])
    if gap < 1:
        raise UsageError(
            f"--decluster takes a time such as 3d, 36h or 90min, or a number of rows, not {given}."
        )
    if rows:
        return np.arange(frame.size), gap
    if frame.moments is None:
        raise UsageError(
            f"--decluster {given} needs dates. Name them with --date-column, or give the gap as a "
            "number of rows."
        )
    return frame.moments.astype("datetime64[s]").astype(np.int64), gap


def declustered(frame: Frame, options: Options) -> Frame:
    if options.decluster is None or not frame.size:
        return frame
    if frame.covariates:
        raise UsageError(
            "--decluster picks peaks of the losses, not of residuals; drop --covariate."
        )
    times, gap = _times_and_gap(frame, options.decluster)
    threshold = options.threshold
    if threshold is None:
        threshold = automatic_threshold(frame.values, times, gap)
    peaks = storm_peaks(frame.values, times, threshold, gap)
    if peaks.size < FEWEST_VALUES:
        raise NoEstimateError(
            "too-few-values",
            f"Above {threshold:,.10g} there are {peaks.size} storms, and a fit needs "
            f"{FEWEST_VALUES}. Try another --threshold, or a shorter gap.",
        )
    exceedances = int(np.count_nonzero(frame.values > threshold))
    return replace(frame.take(peaks), storms=Storms(frame.size, exceedances, threshold))
