"""`--reported-above`: a list that holds only the claims above a fixed amount.

In the money of one date that amount is higher in the early years, which so lack their smaller
claims. The law of a claim is estimated with each one's own threshold, as a power law in pieces.
Then each listed claim is joined by as many smaller ones as that law says it stands for. The largest
claims were listed in every year, and are left as they are.
"""

from dataclasses import replace

import numpy as np

from ...messages import InputError, UsageError, quoted
from ...spelling import option
from ..arrays import Floats
from ..frame import Frame

_IN_A_PIECE, _MOST_PIECES = 40, 30
"""A piece has so many claims, which give its index to about a sixth."""
_MOST_ADDED = 20
"""If the list would grow by more times than this, it says too little about the rest."""
_GOLDEN = (5**0.5 - 1) / 2
"""Its multiples fill the unit interval evenly, and take the place of random numbers."""


def check_listing(frame: Frame, floor: float) -> None:
    """On the amounts as they are written."""
    if not 0 < floor < np.inf or frame.transform not in ("none", "negate") or len(frame.losses) > 1:
        raise UsageError(
            f"{option('reported_above')} is a positive amount above which one column lists its "
            f"claims, such as 1000000; check it, {option('transform')} and {option('weights')}."
        )
    amounts = -frame.values if frame.transform == "negate" else frame.values
    if below := int(np.count_nonzero(amounts < floor)):
        keep = (
            f"{frame.name}<={-floor:.15g}"
            if frame.transform == "negate"
            else f"{frame.name}>={floor:.15g}"
        )
        raise InputError(
            f"{quoted(frame.name)} has {below:,} claim{'s' * (below > 1)} below "
            f"{option('reported_above', format(floor, '.15g'))}, the least of "
            f"{amounts.min():,.15g}. Lower that amount, or leave them out with "
            f"{option('where', quoted(keep))}."
        )


def _depths(logs: Floats, entries: Floats, exact: Floats) -> tuple[Floats, Floats]:
    """The edges of the pieces in logs, and minus the log of the chance of a claim above each.

    A claim is at risk from its own threshold on. A piece's rate is its claims over their length at
    risk, which is the maximum of the likelihood.
    """
    low, high = entries.min(), entries.max()
    inside = np.sort(logs[(logs < high) & (exact > 0)])
    step = max(_IN_A_PIECE, inside.size // _MOST_PIECES)
    # The last piece reaches on into the complete part of the list, until it is full.
    beyond = np.sort(logs[logs >= high])[:_IN_A_PIECE]
    edges = np.unique(
        [low, *inside[step : inside.size - step // 2 : step], beyond.max(initial=high)]
    )
    spans = [
        np.maximum(np.minimum(logs, end) - np.maximum(entries, start), 0).sum()
        for start, end in zip(edges, edges[1:], strict=False)
    ]
    counts = np.histogram(logs, edges, weights=exact)[0]
    return edges, np.append(0, np.cumsum(np.diff(edges) * counts / np.maximum(spans, 1e-300)))


def completed(frame: Frame, floor: float) -> Frame:
    """After inflation and any transform. The extra "unreported" marks the claims that are added."""
    uplift = frame.extras.get("uplift")
    if uplift is None or frame.size < 2 or not np.ptp(uplift):
        return frame
    entries, logs = np.log(floor * uplift), np.log(frame.values)
    edges, depths = _depths(logs, entries, 1 - frame.extras.get("censored", np.zeros(frame.size)))
    own_depth = np.interp(entries, edges, depths)
    totals = np.cumsum(np.expm1(own_depth))
    if not totals[-1] <= _MOST_ADDED * frame.size:
        raise InputError(
            "In the last date's money, the early years lack so many of their claims that the list "
            f"cannot be completed. Keep the recent years with {option('from')}."
        )
    added = np.diff(np.rint(totals).astype(np.int64), prepend=0)
    rows = np.repeat(np.arange(frame.size), 1 + added)
    new = np.append(False, rows[1:] == rows[:-1])
    shares = (np.arange(1, new.sum() + 1) * _GOLDEN) % 1
    sizes = np.exp(np.interp(-np.log1p(shares * np.expm1(-own_depth[rows[new]])), depths, edges))
    whole = frame.take(rows)
    whole.values[new] = sizes
    extras = {**whole.extras, "unreported": new.astype(float)}
    extras["nominal"] = np.where(new, whole.values / extras["uplift"], extras["nominal"])
    if "censored" in extras:
        extras["censored"] = extras["censored"] * ~new
    return replace(whole, extras=extras)
