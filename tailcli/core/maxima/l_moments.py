"""The extreme-value law whose first three L-moments are the sample's (Hosking and others, 1985).

Its limits are fiducial. Each of many fixed standard samples is given the one law under which it
would have had the same three L-moments as the data, and the limits are two points among these laws.
"""

from collections.abc import Callable
from functools import cache
from math import gamma

import numpy as np

from ..arrays import Bounds, Floats, Ints, box_cox
from ..confidence import Confidence
from ..model.scores import uniforms
from ..sample import Sample
from ..tail_fit import Tuning
from .gev import GevFit, LawFigure, Laws, between_points, maxima_of

_SAMPLES, _LONGEST = 1999, 500
"""A longer record takes standard samples of this length, and their laws are drawn closer
together."""
_HALVINGS = 24
_BRACKET = (-4.0, 4.0)


def _weights(n: int) -> Floats:
    """The weights of the values in rising order, for the unbiased L-moments: (value, 3)."""
    i = np.arange(n)
    first, second = i / (n - 1), i * (i - 1) / (n - 1) / (n - 2)
    return np.asarray(np.column_stack([np.ones(n), 2 * first - 1, 6 * second - 6 * first + 1]) / n)


def _matching(
    moments_at: Callable[[Floats], Floats], observed: Floats, count: int, most: float
) -> Laws:
    """`moments_at` gives those of location 0 and scale 1 at each index: (3, count)."""
    low, high = np.full(count, _BRACKET[0]), np.full(count, most)
    for _ in range(_HALVINGS):
        _, second, third = moments_at(middle := (low + high) / 2)
        below = third / second < observed[2] / observed[1]
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    index = np.where(abs(observed[2]) < observed[1] * (1 - 1e-9), (low + high) / 2, np.nan)
    first, second, _ = moments_at(index)
    scale = observed[1] / second
    return Laws.of(observed[0] - scale * first, scale, index)


def _of_law(index: Floats) -> Floats:
    factor = gamma(1 - float(index[0]))
    two, three = box_cox(index, np.log(2)), box_cox(index, np.log(3))
    return np.array([(factor - 1) / index, factor * two, factor * (2 * three - 3 * two)])


def l_moments(sample: Sample, k: Ints, tuning: Tuning) -> GevFit:
    values = maxima_of(sample, tuning)[::-1]
    observed = (values - values[0]) @ _weights(values.size) + (values[0], 0, 0)
    law = _matching(_of_law, observed, 1, 1 - 1e-9)

    @cache
    def fiducial(inflation: float) -> Laws:
        worth = max(values.size / inflation, 5)
        n = min(round(worth), _LONGEST)
        gumbel, weights = -np.log(-np.log(np.sort(uniforms(_SAMPLES, n)))), _weights(n)
        laws = _matching(
            lambda index: (box_cox(index[:, None], gumbel) @ weights).T,
            observed,
            _SAMPLES,
            _BRACKET[1],
        )
        pairs = zip(law.parameters, laws.parameters, strict=True)
        return Laws.of(*(own + (other - own) * min(n / worth, 1) ** 0.5 for own, other in pairs))

    def limits(figure: LawFigure, ci: Confidence) -> Bounds:
        weights = np.full(_SAMPLES, 1 / _SAMPLES)
        return between_points(figure, law, fiducial(ci.inflation), weights, ci.side)

    return GevFit.of(sample, k, tuning, law, limits)
