"""How the figures of a pair of results moved, and whether the tolerance allows it."""

from bisect import bisect_left
from collections.abc import Iterator
from math import sqrt
from typing import NamedTuple

from ....messages import amount
from ...names import ADAPTIVE
from ...results.record import JsonObject, number
from .stored import Document

NOISE = "noise"
Range = tuple[float | None, float | None]
"""None is an open end."""

_JUDGED = {
    "estimate": ("estimate", ""),
    "predictive_estimate": ("predictive figure", ""),
    "per_year": ("yearly figure", "per_year_"),
    "predictive_per_year": ("predictive yearly figure", "per_year_"),
    "premium": ("premium", "premium_"),
    "mean": ("yearly mean", "mean_"),
}
"""Each field's name in a sentence, and the prefix of the limits that judge it."""
_SHOWN = ("lower", "upper")
_SAME_K = 1.2
"""Rows of two paths are paired if their k are within this factor, as the grid moves with n."""


def relative(old: float, new: float) -> float | None:
    return 0.0 if new == old else number((new - old) / abs(old)) if old else None


def is_outside(value: float, limits: Range) -> bool:
    lower, upper = limits
    return (lower is not None and value < lower) or (upper is not None and value > upper)


def _limits(row: Document, prefix: str) -> Range:
    return row.get(f"{prefix}lower"), row.get(f"{prefix}upper")


def noise_range(result: Document, field: str) -> Range:
    """Where a later figure may lie by chance: within the baseline's interval.

    A named method's estimate and a predictive figure borrow the adaptive model's interval, and may
    lie at its very end. Their range also holds an interval as wide that is centred on themselves.
    """
    row, prefix = result["selected"], _JUDGED[field][1]
    value, (lower, upper) = row[field], _limits(row, prefix)
    named = result.get("interval") == "calibrated" and result.get("estimator") != ADAPTIVE
    if not (named or result.get("predictive") or field.startswith("predictive")):
        return lower, upper
    if lower is not None and upper is not None and 0 < lower <= upper and value > 0:
        factor = sqrt(upper / lower)
        lower, upper = min(lower, value / factor), max(upper, value * factor)
    elif lower is not None and upper is not None:
        half = (upper - lower) / 2
        lower, upper = min(lower, value - half), max(upper, value + half)
    own_lower, own_upper = _limits(row, "own_") if field == "estimate" else (None, None)
    return (
        lower if lower is None or own_lower is None else min(lower, own_lower),
        upper if upper is None or own_upper is None else max(upper, own_upper),
    )


class Move(NamedTuple):
    """One figure that both sides have."""

    field: str
    baseline: float
    current: float
    change: float | None
    passed: bool | None
    """None if it is only shown: a limit, or a figure that has no interval to be judged by."""

    @property
    def sentence(self) -> str:
        name = _JUDGED[self.field][0] if self.field in _JUDGED else self.field
        change = "" if self.change is None else f" ({self.change:+.1%})"
        return f"The {name} went from {amount(self.baseline)} to {amount(self.current)}{change}"


def judged(field: str, old: float, new: float, before: Document, tolerance: float | str) -> Move:
    change, passed = relative(old, new), None
    if not isinstance(tolerance, str):
        passed = change is not None and abs(change) <= tolerance + 1e-12
    elif field in _JUDGED and (limits := noise_range(before, field)) != (None, None):
        # A published interval need not hold its own estimate.
        passed = new == old or not is_outside(new, limits)
    return Move(field, old, new, change, passed)


def moves(before: Document, after: Document, tolerance: float | str) -> Iterator[Move]:
    """Of the chosen rows. With `--predictive`, a figure that repeats another is left out."""
    old, new = before.get("selected") or {}, after.get("selected") or {}
    for field in (*_JUDGED, *_SHOWN):
        if (a := old.get(field)) is None or (b := new.get(field)) is None:
            continue
        plain = field.removeprefix("predictive_")
        if field in _SHOWN:
            yield Move(field, a, b, relative(a, b), None)
        elif plain == field or (a, b) != (old.get(plain), new.get(plain)):
            yield judged(field, a, b, before, tolerance)


def lost_figures(before: Document, after: Document) -> list[str]:
    """The names of the further figures that only the baseline has."""
    old, new = before.get("selected") or {}, after.get("selected") or {}
    further = (field for field in _JUDGED if field != "estimate")
    return [_JUDGED[x][0] for x in further if old.get(x) is not None and new.get(x) is None]


def path_move(before: Document, after: Document) -> JsonObject | None:
    """How many rows of the paths could be paired, and the one whose estimate moved most."""
    old, new = (
        {
            r["k"]: r["estimate"]
            for r in result.get("path") or ()
            if r.get("k") and r.get("estimate")
        }
        for result in (before, after)
    )
    known, changes = sorted(old), {}
    for k, estimate in new.items():
        place = bisect_left(known, k)
        for near in sorted(known[max(place - 1, 0) : place + 1], key=lambda x: abs(x - k))[:1]:
            change = relative(old[near], estimate)
            if 1 / _SAME_K <= near / k <= _SAME_K and change is not None:
                changes[k] = change
    if len(changes) < 2:
        return None
    most = max(changes, key=lambda k: abs(changes[k]))
    return {"rows": len(changes), "k": most, "change": changes[most]}
