"""The covariance of several columns' adaptive estimates.

A column's variance comes from the delta method on the depths of the model's bins, times `factor`
and the column's own factor for clustering. The correlations are those of the rows' effects on the
estimates; beyond the data, of their Hill scores log(`top` / rank)+. Each variance is then raised by
`ridge` d (1 - r), where r is the column's largest correlation, and a pair takes d = 2.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..model.influence import Influence


class Settings(NamedTuple):
    top: int
    """An estimate beyond the data varies with about so many of the largest values."""
    factor: float
    """The delta method understates the variances by this."""
    ridge: float
    """For each column, how much is added for the error in the correlations."""


SETTINGS = Settings(top=20, factor=1.2, ridge=0.015)
"""From `python -m scripts.fit_joint`."""
_LEAST_VARIANCE = 1e-12
"""An estimate at a cap has none, and the test must still be able to divide by it."""


def mid_ranks(series: Floats) -> Floats:
    """From 1 for the largest. Tied values share the mean of their ranks."""
    _, place, counts = np.unique(-series, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - (counts - 1) / 2)[place])


def _correlation(scores: Floats) -> Floats:
    """The correlations of the rows of `scores`, (column, row). A constant row has none."""
    scores = scores - scores.mean(axis=1, keepdims=True)
    products = scores @ scores.T
    size = np.sqrt(np.maximum(products.diagonal(), 1e-300))
    correlation: Floats = products / size / size[:, None]
    np.fill_diagonal(correlation, 1.0)
    return correlation


def row_correlation(
    ranks: Floats, influences: Sequence[Influence], tail: float, top: int = SETTINGS.top
) -> Floats:
    """`ranks` is (column, row), and `tail` the tail probability of the level.

    Inside the data, the fitted effects serve. Beyond it they rest on a few values and are noisy,
    which hides their correlation, so Hill's scores on the `top` values take over.
    """
    fitted = np.array([each.of_ranks(own) for each, own in zip(influences, ranks, strict=True)])
    hill = np.log(np.maximum(top / (ranks - 0.5), 1))
    weight = top / (top + ranks.shape[1] * tail)
    return np.asarray(weight * _correlation(hill) + (1 - weight) * _correlation(fitted))


def covariance(
    variances: Floats, correlation: Floats, compared: int, settings: Settings = SETTINGS
) -> Floats:
    """For a comparison of so many columns at once.

    The more there are, the smaller by chance is the least variance of a contrast between them. So
    each gets a ridge, in proportion to what it does not share with its closest column.
    """
    closest = (correlation - np.eye(variances.size)).max(axis=1)
    ridge = np.diag(settings.ridge * compared * (1 - closest))
    sd = np.sqrt(settings.factor * np.maximum(variances, _LEAST_VARIANCE))
    return np.asarray((correlation + ridge) * np.outer(sd, sd))
