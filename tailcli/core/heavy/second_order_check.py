"""Are the published rho and b only noise? This decides whether bias reduction uses them.

The scaled log-spacing at rank i is nearly exponential, with the local index at p = i/n as its mean.
Regressing its log on several powers of p shows how much bias Hill's estimate really has.

The verdict is part of every bias-reduced estimate, and an estimate at a given k stays the same from
release to release. So these constants keep the values that simulations gave them for 0.1.0, and the
adaptive model has no say here.
"""

from math import ceil, log

import numpy as np

from ..arrays import Floats, Ints
from ..sample import Sample
from .second_order import SecondOrder

_POWERS = np.array([0.25, 0.5, 1.0, 2.0, 4.0])
_PRIOR_SD = np.outer([0.3, 1.0, 3.0], [0.3, 0.5, 0.7, 1.0, 1.0])
"""Centred normal priors of three sizes for the coefficients of those powers."""
_FIRST_BIN, _BIN_RATIO = 5, 1.5
"""The ranks in the first bin, and how much deeper each further bin ends."""
_MISFIT, _BODY_MISFIT = 0.02, 0.4
"""How far a bin's log index may stray from the curve: everywhere, and by its depth in the body."""
_TRUST = 0.88
"""The share of the fitted drift that is believed."""
_LARGE_CLAIM, _UNBACKED = 0.25, 0.15
"""As shares of Hill's estimate: a correction worth checking, and how much may lack support."""


def contradicts(sample: Sample, second: SecondOrder) -> bool:
    """Whether rho and b would move Hill's estimate by over a quarter, with no drift to back it.

    On an exact Pareto tail rho is not identified. When its estimate lands near 0, that of b
    explodes, and the "bias-reduced" index can be negative or several times too large.
    """
    k = int(sample.positives**0.5)
    claimed = float(second.relative(k / sample.n)) / (1 - second.rho)
    if abs(claimed) <= _LARGE_CLAIM:
        return False
    in_hill = (k / sample.positives) ** _POWERS / (1 + _POWERS)
    seen = _TRUST * float(in_hill @ _coefficients(sample))
    return bool(abs(claimed) - np.sign(claimed) * seen > _UNBACKED)


def _coefficients(sample: Sample) -> Floats:
    """The coefficients' posterior mean, from binned log-spacings of the upper positive half."""
    size = sample.positives
    deepest = max(size // 2, 2)
    count = 2 + max(ceil(log(deepest / _FIRST_BIN) / log(_BIN_RATIO)) - 1, 0)
    first = min(_FIRST_BIN, deepest)
    ranks = np.rint(first * (deepest / first) ** (np.arange(count) / (count - 1)))
    edges, hill = _unrounded_hill(sample, ranks.astype(np.int64))
    edges, hill = np.append(0, edges[hill > 0]), np.append(0.0, hill[hill > 0])
    new = np.append(True, edges[1:] > np.maximum.accumulate(edges)[:-1])
    edges, totals = edges[new], (edges * hill)[new]
    widths, sums = edges[1:] - edges[:-1], totals[1:] - totals[:-1]
    # The log of a sum of m unit exponentials has mean near log(m - 1/2), variance near 1/(m - 1/2).
    usable = sums > 0
    response = np.log(np.where(usable, sums, 1.0) / (widths - 0.5))
    misfit = _MISFIT**2 + (_BODY_MISFIT * edges[1:] / size) ** 2
    weight = usable / (1 / (widths - 0.5) + misfit)
    area = ((edges[:, None] + 0.5) / size) ** (1 + _POWERS) / (1 + _POWERS)
    design = (area[1:] - area[:-1]) * (size / widths)[:, None]
    design = design - weight @ design / max(weight.sum(), 1e-9)

    prior = _PRIOR_SD[:, :, None] ** -2 * np.eye(_POWERS.size)
    precision, signal = design.T @ (design * weight[:, None]) + prior, (response * weight) @ design
    means = np.linalg.inv(precision) @ signal
    evidence = (means @ signal - np.linalg.slogdet(precision)[1]) / 2 - np.log(_PRIOR_SD).sum(1)
    share = np.exp(evidence - evidence.max())
    averaged: Floats = share @ means / share.sum()
    return averaged


def _unrounded_hill(sample: Sample, k: Ints) -> tuple[Ints, Floats]:
    """A nearby k, and a Hill estimate there that rounding does not bias.

    Rounding moves no value across the point halfway between two rounded ones. A k inside a run of
    ties moves to the nearer end of the run, and takes that point as its threshold.
    """
    top = sample.top
    first, last = sample.count_above(top[k]), sample.count_from(top[k])
    down = (last < sample.positives) & ((last - k < k - first) | (first == 0))
    edge = np.where(down, last, first)
    tied = (last - first > 2) & (edge > 0) & (edge < sample.positives)
    k = np.where(tied, edge, k)
    threshold = np.where(tied, (top[k - 1] + top[k]) / 2, top[k])
    hill = sample.log_moment(k) + np.log(top[k] / threshold)
    return k, np.where(threshold < top[0], hill, np.nan)
