"""`--k auto` for the heavy-tail estimators: where Hill's tail agrees with the adaptive model."""

import numpy as np

from ..model import measures
from ..model.answers import TailModel
from ..sample import Sample
from ..tail_fit import Tuning
from .estimators import hill, indirect_expectile, weissman
from .second_order import SecondOrder

_USUAL = 3.0
"""Unless the model objects, k is this many times the square root of the number of losses."""
_FEWEST, _CANDIDATES = 10, 32
"""The least k tried, and how many are. They only bound the search."""
_TOLERATED, _PULL = 0.1, 0.05
"""A log ratio to the model of up to `_TOLERATED` is free. Beyond it, k moves by a factor e for each
`_PULL` that it gains. Both were set on the real populations of docs/accuracy.md."""


def guided_k(sample: Sample, second: SecondOrder | None, model: TailModel | None) -> int:
    """The two are compared on the expectile at level 1 - 1/n, or without one on the quantile."""
    size = sample.positives
    most = max(size / 4, min(size / 2, _FEWEST))
    usual = min(_USUAL * size**0.5, most)
    steps = np.linspace(0, 1, _CANDIDATES)
    fewest = min(_FEWEST, most)
    k = np.rint(np.append(usual, fewest * (most / fewest) ** steps)).astype(np.int64)
    # Rounding errs least in the middle of a run of ties.
    middle = sample.mid_tie(k)
    k = np.where((middle >= 3) & (middle < size), middle, k)
    if model is None:
        return int(k[0])

    fit, target = hill(sample, k, Tuning(second)), 1 / sample.n
    if np.isfinite(goal := model.estimate(measures.expectile, target)):
        ratio = indirect_expectile(fit, target) / goal
    else:
        ratio = weissman(fit, target) / model.estimate(measures.quantile, target)
    disagreement = np.maximum(np.abs(np.log(ratio)), _TOLERATED)
    cost = disagreement + _PULL * np.abs(np.log(k / k[0]))
    return int(k[np.argmin(np.nan_to_num(cost, nan=np.inf, posinf=np.inf))])
