"""An estimate is a measure's median over the curves, and its limits are two outer points.

Every curve is increasing, so these never fall as the level rises, and measures keep their order.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..confidence import Confidence
from ..sample import Sample
from .curves import Curves
from .fit import DRAWS, fit_curves
from .measures import CurveMeasure
from .scores import spare_scores

_SHARE_ABOVE = 0.3
"""Of the probability that an interval leaves out, the part above it. Too low is the worse miss."""
_CURVES_BEYOND, _MOST_DRAWS = 6, 65_535
"""Higher confidence takes more curves, so that this many lie beyond the upper limit."""
_MOST_KEPT = 4095
"""More curves than this are drawn again when needed, to spare memory."""


@dataclass(frozen=True)
class Blur:
    """Standard errors of a filter's or a regression's location and scale, in residual units."""

    location: float = 0.0
    scale: float = 0.0


_SHARP = Blur()


def point(values: Floats, probability: float) -> Floats:
    """A quantile along the last axis, which may hold infinities; infinite beyond its reach."""
    size = values.shape[-1]
    place = probability * size - 0.5
    if not 0 <= place < size - 1:
        return np.full(values.shape[:-1], np.copysign(np.inf, place))
    ordered, below = np.sort(values), int(place)
    low, high, part = ordered[..., below], ordered[..., below + 1], place - below
    if part == 0:
        return low
    return np.where(high == np.inf, high, low + part * (high - np.where(high == np.inf, 0, low)))


def _draws_for(share_above: float) -> int:
    draws = DRAWS
    while share_above * draws < _CURVES_BEYOND and draws < _MOST_DRAWS:
        draws = 2 * draws + 1
    return draws


class TailModel:
    """The adaptive model of the top k values. Clusters widen its limits and move no estimate."""

    def __init__(self, sample: Sample, k: int) -> None:
        self.sample, self.k = sample, k
        self.curves = fit_curves(sample, k)
        self._refits: dict[tuple[float, int], Curves] = {}
        self._latest: dict[CurveMeasure, tuple[float, Floats]] = {}

    def values(self, measure: CurveMeasure, target: float) -> Floats:
        if self._latest.get(measure, (None,))[0] != target:
            self._latest[measure] = target, measure(self.curves, target)
        return self._latest[measure][1]

    def estimate(self, measure: CurveMeasure, target: float) -> float:
        return float(point(self.values(measure, target), 0.5))

    def share_above(self, measure: CurveMeasure, target: float) -> float:
        """The share of losses that should exceed the true value of a measure."""
        values = self.values(measure, target)
        finite = np.isfinite(values)
        shares = self.curves.survival(np.where(finite, values, self.curves.anchor))
        return float(point(np.where(finite, shares, 0.0), 0.5))

    def limits(
        self, measure: CurveMeasure, target: float, ci: Confidence, blur: Blur = _SHARP
    ) -> Floats:
        """The lower limit, the estimate and the upper limit."""
        above = (1 - ci.level) * _SHARE_ABOVE
        below = min(1 - ci.level - above, 0.5)
        plain = values = self.values(measure, target)
        draws = _draws_for(above)
        if (ci.inflation, draws) != (1.0, DRAWS):
            values = measure(self._refitted(ci.inflation, draws), target)
        if blur != _SHARP:
            errors = spare_scores(draws) * ci.inflation**0.5
            values = values * np.exp(blur.scale * errors[0]) + blur.location * errors[1]
        lower, centre, upper = point(values, below), point(plain, 0.5), point(values, 1 - above)
        if values is not plain and draws == DRAWS:
            # Further doubt must never narrow the interval.
            lower = np.minimum(lower, point(plain, below))
            upper = np.maximum(upper, point(plain, 1 - above))
        return np.array((np.minimum(lower, centre), centre, np.maximum(upper, centre)))

    def _refitted(self, inflation: float, draws: int) -> Curves:
        key = inflation, draws
        curves = self._refits.get(key) or fit_curves(self.sample, self.k, inflation, draws)
        if draws <= _MOST_KEPT:
            self._refits[key] = curves
        return curves
