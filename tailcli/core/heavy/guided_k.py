"""`--k auto` for the heavy-tail estimators: where Hill's tail agrees with the adaptive model."""

import numpy as np

from ..arrays import Ints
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


def guided_k(sample: Sample, second: SecondOrder | None, model: TailModel | None) -> Ints:
    """The two are compared on the expectile at level 1 - 1/n, or without one on the quantile."""
    size = sample.positives
    most = np.maximum(size / 4, np.minimum(size / 2, _FEWEST))
    usual, fewest = np.minimum(_USUAL * np.sqrt(size), most), np.minimum(_FEWEST, most)
    others = fewest * np.power.outer(most / fewest, np.linspace(0, 1, _CANDIDATES)).T
    k = np.rint(np.concatenate([[usual], others])).astype(np.int64)  # (candidate, ...)
    # Rounding errs least in the middle of a run of ties.
    middle = sample.mid_tie(k)
    k = np.where((middle >= 3) & (middle < size), middle, k)
    if model is None:
        return np.asarray(k[0])

    fit, target = hill(sample, k, Tuning(second)), 1 / sample.n
    goal = model.estimate(measures.expectile, target)
    ratio = indirect_expectile(fit, target) / goal
    if not (finite := np.isfinite(goal)).all():
        quantiles = weissman(fit, target) / model.estimate(measures.quantile, target)
        ratio = np.where(finite, ratio, quantiles)
    disagreement = np.maximum(np.abs(np.log(ratio)), _TOLERATED)
    cost = disagreement + _PULL * np.abs(np.log(k / k[0]))
    best = np.where(np.isnan(cost), np.inf, cost).argmin(axis=0, keepdims=True)
    return np.asarray(np.take_along_axis(k, best, axis=0)[0])
