"""The warnings about the values themselves: caps, ties and a lone huge loss."""

from collections.abc import Iterator
from math import log, sqrt

import numpy as np

from ...core.censoring import CensoredSample
from ...core.sample import Sample
from ...data.cells.missing_codes import looks_like_code
from ...data.frame import Frame
from ...messages import Notice
from ...sizes import SIZES
from ...spelling import option

_FEWEST_COMPARED = 10
"""On fewer values, neither ties nor a gap say anything."""
_NEIGHBOURS = 30
"""The usual log gap is taken over this many top values, which gives it to about a fifth."""
_PILE_SEARCH = 10
"""Piles are sought among one in so many of the losses, from the top."""
_FEWEST_PILED, _BESIDE = 3, 5
"""A pile has 3 values, and 3 times as many as is usual among the 5 amounts on either side of it."""
_STOPPED, _STOPPED_ALONE = 0.1, 0.3
"""The share of the losses reaching a pile that stop at it; more, if it is the only one. Set so
that the limits of Frees and Valdez's (1998) liability claims show, and mere rounding does not."""
_ODD_RATIO, _ODD_GAPS, _PLAIN_RATIO = 5, 5, 20
"""The largest value stands out if it is `_ODD_RATIO` times the next and its log gap is `_ODD_GAPS`
times the usual, a chance of 0.7% on a Pareto tail; or if it is `_PLAIN_RATIO` times the next."""


def cap_count(sample: Sample) -> int:
    """How many values sit at the maximum, if they outnumber those just below it; else 0."""
    at_top = int(sample.count_from(sample.top[0]))
    below = int(sample.count_from(sample.top[min(at_top, sample.n - 1)])) - at_top
    return at_top if at_top >= 3 and at_top > 2 * below else 0


def tie_window(sample: Sample, k: int, top_only: bool) -> int:
    """How many top values to look at. To the adaptive model, only ties near the top matter."""
    k = min(k, int(2 * sqrt(2 * k))) if top_only else k
    return min(max(k, _FEWEST_COMPARED), sample.n - 1)


def distinct_count(sample: Sample, k: int) -> int:
    return 1 + int(np.count_nonzero(sample.top[1:k] != sample.top[: k - 1]))


def round_piles(sample: Sample) -> list[tuple[float, int]]:
    """Round amounts in the tail at which many losses stop, from the top, with counts."""
    size = min(
        max(sample.positives // _PILE_SEARCH, _NEIGHBOURS), SIZES.pile_search, sample.positives
    )
    top = sample.top[: int(sample.count_from(sample.top[max(size, 1) - 1]))]
    if not size or not (top[_FEWEST_PILED - 1 :] == top[: 1 - _FEWEST_PILED]).any():
        return []
    starts = np.flatnonzero(np.append(True, top[1:] != top[:-1]))
    values, counts = top[starts], np.diff(starts, append=top.size)
    steps = 10 ** (np.floor(np.log10(values)) - 1)
    is_round = np.abs(values / steps - np.rint(values / steps)) < 1e-9
    stopped = counts / np.cumsum(counts)
    piles = []
    candidates = is_round & (counts >= _FEWEST_PILED) & (stopped >= _STOPPED)
    for at in map(int, np.flatnonzero(candidates)):
        near = np.setdiff1d(np.arange(max(at - _BESIDE, 0), min(at + _BESIDE + 1, values.size)), at)
        # Where the neighbours are round or tied too, the data have only been rounded.
        if (
            near.size
            and is_round[near].mean() <= 0.5
            and counts[at] >= _FEWEST_PILED * np.median(counts[near])
        ):
            piles.append(at)
    if len(piles) == 1 and not (
        counts[piles[0]] >= _BESIDE and stopped[piles[0]] >= _STOPPED_ALONE
    ):
        return []
    return [(float(values[at]), int(counts[at])) for at in piles]


def about_values(frame: Frame, sample: Sample, k: int, top_only: bool) -> Iterator[Notice]:
    """Censored values have been allowed for, so their piles and ties raise nothing."""
    marks = f"{option('policy_limit')} or {option('censored')}"
    mark_them = f"say which losses are capped with {marks}"
    none_marked = f"{marks} marks no loss, so check its column and its unit"
    exact = sample.exact if isinstance(sample, CensoredSample) else sample
    if frame.censored is not None and frame.censored.any():
        yield from _about_caps(exact, mark_them, only_at_top=True)
    else:
        # An adjustment for inflation smears a pile, and it is still there.
        written = Sample(frame.extras["nominal"]) if "nominal" in frame.extras else sample
        yield from _about_caps(written, mark_them if frame.censored is None else none_marked)
    window = tie_window(exact, int(sample.uncensored(np.array(k))), top_only)
    yield from _about_ties(exact, window, cap_count(exact))
    yield from _about_largest(sample)


def _about_caps(sample: Sample, advice: str, only_at_top: bool = False) -> Iterator[Notice]:
    remedy = f"If so, the result understates the risk; {advice}."
    capped, piles = cap_count(sample), [] if only_at_top else round_piles(sample)
    # A pile at a likely missing-value code has had its own warning.
    if capped and not looks_like_code(sample.top[0]):
        if len(piles) < 2:
            yield Notice(
                "cap",
                f"{capped:,} values equal the maximum, {sample.top[0]:,.10g}, which looks like a "
                f"policy limit. {remedy}",
            )
            return
        piles = list(dict([(float(sample.top[0]), capped), *piles]).items())
    if piles:
        named = ", ".join(f"{count:,} at {value:,.12g}" for value, count in piles[:_BESIDE])
        yield Notice(
            "cap",
            f"Large losses pile up at round amounts ({named}), as under policy limits. {remedy}",
        )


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
