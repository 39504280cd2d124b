"""An estimate is a measure's median over the curves, and its limits are two outer points.

Every curve is increasing, so these never fall as the level rises, and measures keep their order.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Real
from ..confidence import Confidence
from ..sample import Sample
from .curves import Curves
from .fit import DRAWS, fit_curves
from .measures import CurveMeasure
from .scores import spare_scores

_SHARE_ABOVE = 0.25
"""Of the probability that an interval leaves out, the part above it. Too low is the worse miss."""
_CURVES_BEYOND, _MOST_DRAWS = 6, 65_535
"""Higher confidence takes more curves, so that this many lie beyond the upper limit."""
_MOST_KEPT = 4095
"""More curves than this are drawn again when needed, to spare memory."""


class Offsets(NamedTuple):
    """For each curve, how far off the things are that were estimated apart from the tail."""

    location: Real = 0.0
    scale: Real = 1.0
    rate: Real = 1.0


class Blur(NamedTuple):
    """Their standard errors: a filter's or a regression's in residual units, the others in logs."""

    location: float = 0.0
    scale: float = 0.0
    rate: float = 0.0
    """That of the number of losses a year. It never comes with the other two."""

    def offsets(self, draws: int, inflation: float) -> Offsets:
        scores = spare_scores(draws)
        errors = scores * inflation**0.5
        rate = np.exp(self.rate * scores[0]) if self.rate else 1.0
        return Offsets(self.location * errors[1], np.exp(self.scale * errors[0]), rate)


Figure = Callable[[Curves, Offsets], Floats]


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


def draws_for(share_above: float) -> int:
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
        """The lower limit, the estimate and the upper limit of a measure at a tail probability."""

        def figure(curves: Curves, off: Offsets) -> Floats:
            if curves is self.curves and not blur.rate:
                return self.values(measure, target) * off.scale + off.location
            return measure(curves, np.minimum(target / off.rate, 1)) * off.scale + off.location

        return self._limits(self.values(measure, target), figure, ci, blur)

    def limits_of(self, figure: Figure, ci: Confidence, blur: Blur = _SHARP) -> Floats:
        """Likewise for any figure that can be read off a curve."""
        return self._limits(figure(self.curves, Offsets()), figure, ci, blur)

    def _limits(self, plain: Floats, figure: Figure, ci: Confidence, blur: Blur) -> Floats:
        above = (1 - ci.level) * _SHARE_ABOVE
        below = min(1 - ci.level - above, 0.5)
        draws, curves, values = draws_for(above), self.curves, plain
        if (ci.inflation, draws) != (1.0, DRAWS):
            curves = self._refitted(ci.inflation, draws)
        if curves is not self.curves or blur != _SHARP:
            values = figure(curves, blur.offsets(draws, ci.inflation))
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
