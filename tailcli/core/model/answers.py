"""An estimate is a measure of the central curve. Its limits are two points of the drawn curves.

Every curve is increasing, so these never fall as the level rises, and measures keep their order.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Real
from ..confidence import Confidence
from ..sample import Sample
from .curves import Curves
from .draws import DRAWS, central_curve, drawn_curves
from .fit import Fit, fit_shapes
from .influence import Influence, influence
from .measures import CurveMeasure
from .power_law import points_to_infinite_mean
from .prior import PRIOR, Prior
from .scores import spare_scores

MODEL_VERSION = 3
"""It rises whenever the same data would give other figures. Releases 0.2 and 0.3 had 1 and 2."""
_RULED_OUT = 0.005
"""If a smaller share of the drawn curves has an infinite mean, the data rule one out."""
_CURVES_BEYOND, _MOST_DRAWS = 6, 65_535
"""Higher confidence takes more curves, so that this many lie beyond the upper limit."""
_ROUNDING = 1e-10
"""The share of the values' range that sums over a billion of them can be off by."""
_MOST_KEPT = 4095
"""More curves than this are drawn again when needed, to spare memory."""


class Offsets(NamedTuple):
    """For each curve, how far off the things are that were estimated apart from the tail."""

    location: Real = 0.0
    scale: Real = 1.0
    rate: Real = 1.0
    draws: int = 0
    """How many curves were drawn; 0 where nothing but the curves themselves is to be in doubt."""


class StandardErrors(NamedTuple):
    """The errors from outside the tail: the location's in residual units, the others in logs."""

    location: float = 0.0
    scale: float = 0.0
    rate: float = 0.0
    """The rate is the number of losses a year."""
    pivot: float = 0.0
    """The residual that an error in the scale leaves where it is."""
    allows_for_clusters: bool = False

    def offsets(self, draws: int, inflation: float) -> Offsets:
        if self == _NO_ERRORS:
            return Offsets(draws=draws)
        scores = spare_scores(draws)
        errors = scores * (1 if self.allows_for_clusters else inflation**0.5)
        # Turned by half its length, a row of scores is independent of itself.
        own = np.roll(scores[0], draws // 2) if self.scale else scores[0]
        rate, scale = np.exp(self.rate * own) if self.rate else 1.0, np.exp(self.scale * errors[0])
        return Offsets(self.location * errors[1] + self.pivot * (1 - scale), scale, rate, draws)


Figure = Callable[[Curves, Offsets], Floats]


_NO_ERRORS = StandardErrors()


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

    def __init__(
        self, sample: Sample, k: int, prior: Prior = PRIOR, fit: Fit | None = None
    ) -> None:
        self.sample, self.k = sample, k
        self._fit = fit or fit_shapes(sample, k, prior=prior)
        self._refits: dict[tuple[float, int], Curves] = {}
        self._latest: dict[CurveMeasure, tuple[float, float]] = {}
        self._latest_limits: tuple[object, Floats] = None, np.empty(0)

    @cached_property
    def centre(self) -> Curves:
        centre = central_curve(self._fit)
        # (18): to call an infinite mean finite is the worst miss, so it has a test of its own.
        doubtful = centre.index[0] < 1 and points_to_infinite_mean(self.sample)
        if doubtful and (self.curves.index >= 1).mean() > _RULED_OUT:
            return replace(centre, mean_exists=False)
        return centre

    @cached_property
    def curves(self) -> Curves:
        return drawn_curves(self._fit)

    def estimate(self, measure: CurveMeasure, target: float) -> float:
        if self._latest.get(measure, (None,))[0] != target:
            value, top = float(self.centre.read(measure, target)[0]), self.sample.top
            # A mean of losses that are all at a cap is the cap, and not a rounding error below it.
            if top[0] == top[1] and abs(value - top[0]) <= _ROUNDING * (
                top[0] - self.sample.minimum
            ):
                value = float(top[0])
            self._latest[measure] = target, value
        return self._latest[measure][1]

    def influence(self, figure: Callable[[Curves], Floats]) -> Influence:
        return influence(self._fit, figure)

    def share_above(self, measure: CurveMeasure, target: float) -> float:
        """The share of losses that should exceed the estimate of a measure."""
        return float(self.centre.survival(self.estimate(measure, target))[0])

    def limits(
        self,
        measure: CurveMeasure,
        target: float,
        ci: Confidence,
        errors: StandardErrors = _NO_ERRORS,
    ) -> Floats:
        """The lower limit, the estimate and the upper limit of a measure at a tail probability."""

        def figure(curves: Curves, off: Offsets) -> Floats:
            return curves.read(measure, np.minimum(target / off.rate, 1)) * off.scale + off.location

        # A named method asks for its chosen k, and then for the same limits again for its path.
        if self._latest_limits[0] != (asked := (measure, target, ci, errors)):
            found = self._around(self.estimate(measure, target), figure, ci, errors)
            self._latest_limits = asked, found
        return self._latest_limits[1].copy()

    def limits_of(
        self,
        figure: Figure,
        ci: Confidence,
        errors: StandardErrors = _NO_ERRORS,
        once: bool = False,
    ) -> Floats:
        """The two limits around the estimate of any figure of a curve. Read a costly one `once`."""
        return self._around(float(figure(self.centre, Offsets())[0]), figure, ci, errors, once)

    def _around(
        self,
        estimate: float,
        figure: Figure,
        ci: Confidence,
        errors: StandardErrors,
        once: bool = False,
    ) -> Floats:
        outside = (1 - ci.level) / 2
        draws = draws_for(outside)
        offsets = errors.offsets(draws, ci.inflation)
        drawn = [figure(self.drawn(ci.inflation, draws), offsets)]
        if draws == DRAWS and (ci.inflation, errors) != (1.0, _NO_ERRORS) and not once:
            # Further doubt must never narrow the interval.
            drawn.append(figure(self.curves, Offsets()))
        values = np.array(drawn)
        lower, upper = point(values, outside), point(values, 1 - outside)
        return np.array((lower.min(initial=estimate), estimate, upper.max(initial=estimate)))

    def drawn(self, inflation: float, draws: int = DRAWS) -> Curves:
        """Curves from the posterior, if clusters inflate the variances so many times."""
        key = inflation, draws
        if key == (1.0, DRAWS):
            return self.curves
        if (curves := self._refits.get(key)) is None:
            fit = self._fit
            if inflation != 1:
                fit = fit_shapes(self.sample, self.k, inflation, fit.prior)
            curves = drawn_curves(fit, draws)
        if draws <= _MOST_KEPT:
            self._refits[key] = curves
        return curves
