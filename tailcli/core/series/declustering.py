"""Runs declustering (Coles, 2001, section 5.3): one peak for each storm."""

import numpy as np

from ..arrays import Floats, Ints
from .clusters import rises_and_falls, sorted_by_size

_MOST_SHARE, _STORMY_TIME, _FEWEST_EXCEEDANCES = 0.1, 0.25, 60
"""An automatic threshold takes a tenth of the values at most. If each of them started a storm,
storms would fill a quarter of the time, so few merge. It gives way to leave enough for a fit."""
_LARGE_SHARE, _FEWEST_LARGE = 0.02, 30
"""Runs are sought among the top 2% of the values, or the top 30 if those are at most a tenth."""
_PERSISTENT = 0.25
"""The share of them that follow another at once, beyond chance. Counting values for events then
overstates the rate by a third or more. Daily returns stay near a tenth."""
_SHORTEST_GAP, _FEW_MERGE = 3, 0.1
"""A gap is long enough when twice that gap would merge under a tenth more runs than chance does."""


def storm_peaks(values: Floats, times: Ints, threshold: float, gap: int) -> Ints:
    """Positions of the peaks. A storm ends when the next exceedance is more than `gap` later."""
    above = np.flatnonzero(values > threshold)
    starts = np.diff(times[above], prepend=times[above[:1]] - gap - 1) > gap
    # By storm, the largest first; of equal peaks, the earliest.
    order = np.lexsort((-values[above], np.cumsum(starts)))
    return above[order[starts]]


def automatic_threshold(values: Floats, length: float) -> float:
    """`length` is the time observed, in gaps."""
    room = _STORMY_TIME * length
    count = int(min(max(room, _FEWEST_EXCEEDANCES), _MOST_SHARE * values.size))
    return float(np.partition(values, values.size - 1 - count)[values.size - 1 - count])


def run_gap(values: Floats, times: Floats) -> int | None:
    """A gap that separates the runs of large values; None if they come singly.

    `times` and the gap are in steps of the series. Values sorted by size have no runs to see.
    """
    count = max(int(_LARGE_SHARE * values.size), _FEWEST_LARGE)
    if count > _MOST_SHARE * values.size:
        return None
    gaps = np.diff(np.sort(times[values > np.partition(values, -count - 1)[-count - 1]]))
    chance = count / values.size

    def runs(gap: float) -> int:
        return 1 + int(np.count_nonzero(gaps > gap + 0.5))

    if gaps.size < _FEWEST_LARGE / 2 or 1 - runs(1) / (gaps.size + 1) < _PERSISTENT + chance:
        return None
    rises, falls = rises_and_falls(values[np.argsort(times, kind="stable")])
    if sorted_by_size(rises, falls):
        return None
    gap = _SHORTEST_GAP
    while runs(2 * gap) < runs(gap) * (1 - _FEW_MERGE - gap * runs(gap) / values.size):
        gap += max(gap // 3, 1)
    return gap
