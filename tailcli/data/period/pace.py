"""The warning `step-changes`: a series that was read more often in one part than in another."""

from collections.abc import Iterator

import numpy as np

from ...messages import Notice
from ...spelling import option
from ..arrays import Times
from .units import Step, day_text, seconds_between

_SLICES, _FEWEST = 20, 20
"""The record is cut into so many equal times. One with fewer values has no pace of its own."""
_EVEN, _MOSTLY = 0.15, 0.7
"""A slice has a pace if most of its gaps are this near their median. Events at random have none."""
_OTHER = 1.9
"""The ratio from which two paces differ."""


def about_pace(moments: Times) -> Iterator[Notice]:
    if moments.size < 2 * _FEWEST:
        return
    dates = np.sort(moments)
    gaps = seconds_between(dates)
    if np.count_nonzero(gaps) < 0.99 * gaps.size:
        return
    elapsed = gaps.cumsum()
    cuts = elapsed.searchsorted(np.linspace(0, elapsed[-1], _SLICES + 1)[1:-1])
    paces = {}
    for start, own in zip([0, *cuts], np.split(gaps, cuts), strict=True):
        pace = float(np.median(own)) if own.size >= _FEWEST else 0.0
        if pace and np.mean(np.abs(own / pace - 1) <= _EVEN) >= _MOSTLY:
            paces[int(start)] = pace
    last = paces[max(paces)] if paces else 0.0
    others = [start for start, pace in paces.items() if max(pace / last, last / pace) >= _OTHER]
    if not others:
        return
    # The last pace begins with its first long run after the other's last slice has begun.
    steady = np.abs(gaps[others[-1] :] / last - 1) <= _EVEN
    begins = others[-1] + int(np.argmax(np.convolve(steady, np.ones(4), "valid")))
    before, after = (Step(seconds=pace).name for pace in (paces[others[-1]], last))
    day = day_text(dates[begins])
    yield Notice(
        "step-changes",
        f"The spacing of the values changes from {before} to {after} at about {day}. The closer "
        "readings catch higher peaks and weigh more, yet all are fitted as one record. Keep one "
        f"part, as with {option('from', day)}, or thin the other to the same spacing.",
    )
