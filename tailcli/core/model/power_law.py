"""The second reading of a tail, as a plain power law: docs/model.md, (16) to (18).

No sample can tell a true power law from one that is about to thin. The model expects some thinning,
as real losses show, so this reading is given beside it. It never moves a quantile of the model.
"""

from typing import NamedTuple

import numpy as np

from ..sample import Sample
from .curves import Curves
from .fit import SMALL_K, long_k

_UPPER_PART = 5
"""The top fifth of the upper half of the losses are "the large ones"."""
_CRITICAL, _STRICT_CRITICAL = 1.96, 3.0
"""The test for a trend is two-sided, at 5%. To overturn an infinite mean it must reject at 0.3%."""
_FEWEST_RETRIED = 100
"""On fewer values that test has too little power for its passing to mean anything."""
_CLEARLY_ABOVE_ONE = 1.0
"""In standard errors. With an index of 1.5, Hill's estimate on 100 values passes it in 99.8%."""


class PowerLaw(NamedTuple):
    """Weissman's extrapolation from the top k values, with Hill's estimate."""

    k: int
    hill: float
    curve: Curves


def _large_count(sample: Sample) -> int:
    k = long_k(sample.pool)
    return max(k // _UPPER_PART, min(k, SMALL_K))


def upper_hill(sample: Sample) -> tuple[int, float]:
    """How many values are the large ones, and Hill's estimate on them."""
    count = _large_count(sample)
    return count, float(sample.hill(np.array(count)))


def trend(sample: Sample, k: int) -> float:
    """(16): the score test for an index that changes with depth. It is about standard normal."""
    ranks = np.arange(1, k + 1)
    spacings = ranks * np.log(sample.top[:k] / sample.top[1 : k + 1])
    known = np.ones(k) if sample.censored is None else 1.0 - sample.censored[:k]
    depth = -np.log(sample.share(ranks))
    depth -= depth @ known / known.sum()
    return float(depth @ spacings * known.sum() / spacings.sum() / np.sqrt(depth**2 @ known))


def plausible_power_law(sample: Sample, critical: float = _CRITICAL) -> PowerLaw | None:
    """(17): on the large values, or on the first half, quarter and so on of them that passes.

    A power law counts from zero, so there is none unless the upper half of the losses is positive.
    """
    if sample.top[min(long_k(sample.pool), sample.n - 1)] <= 0:
        return None
    k, index = upper_hill(sample)
    while not (index > 0 and abs(trend(sample, k)) <= critical):
        if (k := k // 2) < _FEWEST_RETRIED:
            return None
        index = float(sample.hill(np.array(k)))
    last = sample.n + 1 if sample.top.size == sample.n else sample.top.size
    tails = np.array([[float(sample.share(np.array(k)))], [(last - 1) / sample.n]])
    scale = np.array([index * sample.top[k]])
    curve = Curves(sample, np.array([k + 1, last]), tails, scale, np.array([index]))
    return PowerLaw(k, index, curve)


def points_to_infinite_mean(sample: Sample) -> bool:
    """(18): whether a power law with an index clearly above 1 is anywhere near the large values."""
    # Most samples have no such index at any k that would be tried, which is quickly seen.
    tried = _large_count(sample) >> np.arange(8)
    if not (sample.hill(tried[(tried == tried[0]) | (tried >= _FEWEST_RETRIED)]) > 1).any():
        return False
    if (law := plausible_power_law(sample, _STRICT_CRITICAL)) is None:
        return False
    known = float(sample.uncensored(np.array(law.k)))
    return bool((law.hill - 1) * known**0.5 > _CLEARLY_ABOVE_ONE)
