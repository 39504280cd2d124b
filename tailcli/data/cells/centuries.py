"""The century of two-digit years, where the order of the rows settles it."""

import numpy as np

from ..arrays import Times
from .date_text import PIVOT

_CENTURY = 1200
"""In months."""
_OUT_OF_ORDER = 0.02
"""Rows are in order if at most this share of their steps go the other way."""
_NEAR_PIVOT = 10
"""In years."""


def in_centuries_by_order(dates: Times) -> Times | None:
    """Without the leap of a century at the pivot; None unless that puts the rows in order.

    The latest date keeps its century, since most records end near the present.
    """
    known = ~np.isnat(dates)
    months = dates[known].astype("M8[M]")
    leaps = np.rint(np.diff(months).astype(np.int64) / _CENTURY).astype(np.int64)
    if not leaps.any():
        return None
    shifts = -_CENTURY * np.append(0, leaps.cumsum())
    shifts -= shifts[np.argmax(months + shifts.astype("m8[M]"))]
    moved = dates.copy()
    moved[known] = months + shifts.astype("m8[M]") + (dates[known] - months)
    steps = np.diff(moved[known].astype("M8[Y]")).astype(np.int64)
    against = min(np.count_nonzero(steps < 0), np.count_nonzero(steps > 0))
    return moved if against <= _OUT_OF_ORDER * np.count_nonzero(steps) else None


def straddles_pivot(dates: Times) -> bool:
    """Whether some years fell just before the pivot and some just after, a century apart."""
    years = dates[~np.isnat(dates)].astype("M8[Y]").astype(np.int64) + 1970
    early, late = years < 1900 + PIVOT + _NEAR_PIVOT, years >= 2000 + PIVOT - _NEAR_PIVOT
    return bool(early.any() and late.any())
