"""Where a falling probability reaches a given one. SciPy would take longer to load than a run."""

from collections.abc import Callable
from math import asinh, inf, isfinite, log, sinh

_MOST_STEPS, _SETTLED = 100, 1e-11


def falls_to(
    chance: Callable[[float], float],
    target: float,
    low: float,
    start: float,
    high: float,
    settled: float = _SETTLED,
) -> float:
    """The least x from `low` to `high` at which `chance`, which may jump, is at most `target`.

    It is the Illinois method on the log of the chance, against a scale that is linear near `start`
    and logarithmic far from it. Tails are nearly straight there, so about eight steps do.
    It stops where the log of the chance is within `settled` of the target's.
    """
    unit = min(gap for gap in (start - low, high - start, inf) if gap > 0)
    if unit == inf:
        return start

    def height(x: float) -> float:
        return log(value / target) if (value := chance(x)) > 0 else -inf

    middle = height(start)
    ends = [start, high] if middle > 0 else [low, start]
    heights = [middle, height(high)] if middle > 0 else [height(low), middle]
    if heights[0] <= 0 or heights[1] > 0:
        return ends[heights[0] > 0]
    places, last = [asinh((x - start) / unit) for x in ends], -1
    for _ in range(_MOST_STEPS):
        part = heights[0] / (heights[0] - heights[1]) if isfinite(heights[1]) else 0.5
        place = places[0] + part * (places[1] - places[0])
        if abs(found := height(x := start + unit * sinh(place))) < settled:
            return x
        side = int(found < 0)
        places[side], heights[side], ends[side] = place, found, x
        heights[1 - side] /= 2 if side == last else 1
        if places[1] - places[0] < _SETTLED:
            break
        last = side
    return ends[1]
