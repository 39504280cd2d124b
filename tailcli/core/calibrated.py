"""The calibrated interval of a named method: the adaptive model's, made to hold its estimate."""

import numpy as np

from .arrays import Bounds, Floats

_ROOM = 1 / 8
"""The room around an estimate, in distances from the model's lower limit to its own estimate."""
_INDEX_ROOM = 0.01
"""The room around an estimated index, as a share of it."""


def holding(limits: Floats, estimate: Floats) -> Bounds:
    """Widen the limits, if need be, until they hold a method's estimate with some room.

    They bound the true value whichever method estimates it, so widening only adds coverage.
    """
    lower, centre, _ = limits
    room = _ROOM * np.minimum(centre - lower, np.abs(estimate - lower) + np.abs(lower))
    room = np.where(np.isfinite(room), np.abs(room), 0.0)
    # On positive losses the room below is a ratio, so that the limit stays positive.
    scaled = estimate / (1 + room / lower)
    below, above = np.where((lower > 0) & (estimate > 0), scaled, estimate - room), estimate + room
    return _stretched(limits, below, above)


def reaching(limits: Floats, estimate: Floats) -> Bounds:
    """Widen the limiting index's limits to hold an estimate. They were calibrated with no room."""
    room = _INDEX_ROOM * np.abs(estimate)
    return _stretched(limits, estimate - room, estimate + room)


def _stretched(limits: Floats, below: Floats, above: Floats) -> Bounds:
    """Without an estimate the limits stand; without limits there is no interval."""
    lower, _, upper = limits
    return np.where(below < lower, below, lower), np.where(above > upper, above, upper)
