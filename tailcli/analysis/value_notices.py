"""The warnings about the values themselves: caps, ties and a lone huge loss."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from ..core.sample import Sample
from ..data.cells.missing_codes import looks_like_code
from ..messages import Notice

_FEWEST_COMPARED = 10
"""On fewer values, neither ties nor a gap say anything."""
_NEIGHBOURS = 30
"""The usual log gap is taken over this many top values, which gives it to about a fifth."""
_ODD_RATIO, _ODD_GAPS, _PLAIN_RATIO = 5, 5, 20
"""The largest value stands out if it is `_ODD_RATIO` times the next and its log gap is `_ODD_GAPS`
times the usual, a chance of 0.7% on a Pareto tail; or if it is `_PLAIN_RATIO` times the next."""


def cap_count(sample: Sample) -> int:
    """How many values sit at the maximum, if they outnumber those just below it; else 0."""
    at_top = int(sample.count_from(sample.top[0]))
    below = int(sample.count_from(sample.top[min(at_top, sample.n - 1)])) - at_top
    return at_top if at_top >= 3 and at_top > 2 * below else 0


def tie_window(sample: Sample, k: int, adaptive: bool) -> int:
    """How many top values to look at. Only ties near the top matter to the adaptive model."""
    k = min(k, int(2 * sqrt(2 * k))) if adaptive else k
    return min(max(k, _FEWEST_COMPARED), sample.n - 1)


def distinct_count(sample: Sample, k: int) -> int:
    return 1 + int(np.count_nonzero(sample.top[1:k] != sample.top[: k - 1]))


def about_values(sample: Sample, k: int, adaptive: bool) -> Iterator[Notice]:
    # A pile at a likely missing-value code has had its own warning.
    if (capped := cap_count(sample)) and not looks_like_code(sample.top[0]):
        yield Notice(
            "cap",
            f"{capped:,} values equal the maximum, {sample.top[0]:,.10g}, which looks like a "
            "policy limit. The result understates the uncapped risk; use the losses before the "
            "limit.",
        )
    yield from _about_ties(sample, tie_window(sample, k, adaptive), capped)
    yield from _about_largest(sample)


def _about_ties(sample: Sample, k: int, capped: int) -> Iterator[Notice]:
    distinct = distinct_count(sample, k)
    tied = int(sample.count_from(sample.top[k]) - sample.count_above(sample.top[k]))
    if k >= _FEWEST_COMPARED and (distinct + capped < k / 2 or tied > max(k / 4, 5)):
        yield Notice(
            "ties",
            f"Ties are heavy: the top {k:,} values take {distinct:,} distinct "
            f"value{'s' * (distinct > 1)}, and {tied:,} equal {sample.top[k]:,.10g}. Use unrounded "
            "data, or check that the estimate is steady over k.",
        )


def _about_largest(sample: Sample) -> Iterator[Notice]:
    top, count = sample.top, min(_NEIGHBOURS, sample.positives // 2)
    if sample.positives < 2 or (ratio := top[0] / top[1]) <= _ODD_RATIO:
        return
    usual = np.log(top[1:count] / top[count]).mean() if count >= _FEWEST_COMPARED else np.inf
    if ratio > _PLAIN_RATIO or log(ratio) > _ODD_GAPS * usual:
        yield Notice(
            "outlier",
            f"The largest value, {top[0]:,.10g}, is {ratio:,.0f} times the next. Check that it is "
            "a loss, not a total or a typing error.",
        )
