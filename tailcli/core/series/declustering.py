"""Runs declustering (Coles, 2001, section 5.3): one peak for each storm."""

import numpy as np

from ..arrays import Floats, Ints

_MOST_SHARE, _STORMY_TIME, _FEWEST_EXCEEDANCES = 0.1, 0.25, 60
"""An automatic threshold takes a tenth of the values at most. If each of them started a storm,
storms would fill a quarter of the time, so few merge. It gives way to leave enough for a fit."""


def storm_peaks(values: Floats, times: Ints, threshold: float, gap: int) -> Ints:
    """Positions of the peaks. A storm ends when the next exceedance is more than `gap` later."""
    above = np.flatnonzero(values > threshold)
    starts = np.diff(times[above], prepend=times[above[:1]] - gap - 1) > gap
    # By storm, the largest first; of equal peaks, the earliest.
    order = np.lexsort((-values[above], np.cumsum(starts)))
    return above[order[starts]]


def automatic_threshold(values: Floats, times: Ints, gap: int) -> float:
    room = _STORMY_TIME * float(times[-1] - times[0]) / gap
    count = int(min(max(room, _FEWEST_EXCEEDANCES), _MOST_SHARE * values.size))
    return float(np.partition(values, values.size - 1 - count)[values.size - 1 - count])
