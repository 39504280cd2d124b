"""Confidence limits under a Pareto tail whose index drifts: the heavy-tail calibrated interval.

Three errors move a risk measure: Hill's estimate (an exact gamma pivot), the tail probability of
the anchor (an exact beta pivot) and the correction for drift. Each limit is the measure itself at
the worst point of their joint confidence ellipse, so skewness and the pole at gamma = 1 are kept.
"""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Ints, Real
from .confidence import Confidence, gamma_quantile
from .curvature import Curvature
from .sample import Sample

_SIDES = np.array([[-1.0], [0.0], [1.0]])
_MARGIN = np.array([[1.025], [1.0], [1.055]])
"""Allows for choosing k from the same data; larger on the side where a miss costs more."""
_STEEPEST = 0.9
_INDEX_ONLY = 1e9
_BEYOND_DOUBT, _INDEX_DOUBT = 0.6, 0.9
"""The posterior overstates the error far beyond the data by about the inverse of these."""

Measure = Callable[[Floats, Floats], Floats]


class ParetoLimits:
    """Each method returns three rows: the lower limit, the centre and the upper limit."""

    def __init__(
        self, sample: Sample, k: Ints, curvature: Curvature, ci: Confidence, shifted: bool = True
    ) -> None:
        """Unless `shifted`, the correction for drift widens the limits instead of moving them."""
        self.k, self.threshold, self._hill = sample.unrounded_hill(k)
        self.sample, self.ci, self._curvature, self._shifted = sample, ci, curvature, shifted
        self._in_hill = curvature.over_top(self.k)

    def index(self, target: Real) -> Floats:
        gamma = self._corrected(-self._in_hill)
        drift = -_INDEX_DOUBT * self._in_hill
        return self._limits(lambda factor, _: gamma * factor, _INDEX_ONLY, drift, self.k)

    def quantile(self, target: Real, rank: Ints | None = None) -> Floats:
        """Extrapolated from the order statistic with `rank` values above it (default k)."""
        rank = self.k if rank is None else np.minimum(rank, self.k)
        reach = self._reach(rank, target)
        drift = self._curvature.over_reach(rank, reach) - self._in_hill
        gamma = self._corrected(drift)
        anchor = np.where(rank < self.k, self.sample.top[rank], self.threshold)
        # An anchor above the threshold shares its log-spacings with Hill's estimate.
        overlap = np.log((self.k + 0.5) / (rank + 0.5)) * np.sqrt((rank + 0.5) / self.k)

        def measure(factor: Floats, depth: Floats) -> Floats:
            return anchor * np.exp(gamma * factor * (reach + depth))

        return self._limits(measure, reach, drift, rank, overlap)

    def mean_excess(self) -> Floats:
        """Mean excess over the threshold, taken as given."""
        pilot = np.minimum(self._hill, _STEEPEST)
        drift = self._curvature.beyond(self.k, np.zeros_like(pilot), pilot) - self._in_hill
        gamma = self._corrected(drift)
        return self.threshold * self._limits(
            lambda factor, _: _excess(gamma * factor), _INDEX_ONLY, _BEYOND_DOUBT * drift, self.k
        )

    def shortfall(self, target: Real) -> Floats:
        reach = self._reach(self.k, target)

        def value(along: Floats, beyond: Floats, depth: Floats) -> Floats:
            return self.threshold * np.exp(along * (reach + depth)) * (1 + _excess(beyond))

        return self._with_mean_excess(value, reach)

    def expectile(self, target: Real) -> Floats:
        log_odds = self._reach(self.k, target) + np.log1p(-2 * target)
        mean = self.sample.mean / self.threshold

        def value(along: Floats, beyond: Floats, depth: Floats) -> Floats:
            return self.threshold * _expectile(along, beyond, log_odds + depth, mean)

        pilot = np.minimum(self._hill, _STEEPEST)
        reach = np.log(_expectile(pilot, pilot, log_odds, mean)) / pilot
        return self._with_mean_excess(value, reach)

    def _with_mean_excess(
        self, value: Callable[[Floats, Floats, Floats], Floats], reach: Floats
    ) -> Floats:
        """Limits of a measure that needs the index both along the reach and beyond it."""
        pilot = np.minimum(self._hill, _STEEPEST)
        on_way = self._curvature.over_reach(self.k, reach) - self._in_hill
        past = self._curvature.beyond(self.k, reach, pilot) - self._in_hill
        along, beyond, lever = self._corrected(on_way), self._corrected(past), 1 / (1 - pilot)
        drift = on_way * reach[:, None] + past * (_BEYOND_DOUBT * lever)[:, None]
        drift = drift / (np.abs(reach) + lever)[:, None]
        return self._limits(
            lambda f, depth: value(along * f, beyond * f, depth), reach + lever, drift, self.k
        )

    def _reach(self, rank: Ints, target: Real) -> Floats:
        """Log ratio of the anchor's median tail probability to the target."""
        return np.log((rank + 2 / 3) / (self.sample.n + 1 / 3) / target)

    def _corrected(self, drift: Floats) -> Floats:
        return self._hill * np.exp(self._curvature.shift(drift)) if self._shifted else self._hill

    def _limits(
        self, measure: Measure, slope: Real, drift: Floats, rank: Ints, overlap: Real = 0.0
    ) -> Floats:
        """Evaluate `measure(factor on the index, log error of the anchor's tail probability)`.

        `slope` is the effect of the log index on the measure, relative to that of the anchor.
        """
        z, sign = self.ci.z * _MARGIN, np.where(slope < 0, -1.0, 1.0)
        spacings, above = self.k / self.ci.inflation, rank / self.ci.inflation + 1
        median = gamma_quantile(spacings, 0.0)
        noise = np.abs(np.log(gamma_quantile(spacings, -z * sign * _SIDES) / median))
        doubt = self._curvature.doubt(drift)
        if not self._shifted:
            doubt = np.hypot(doubt, self._curvature.shift(drift))
        in_index = np.hypot(noise, z * doubt) + 1e-12
        in_anchor = np.abs(np.log(gamma_quantile(above, z * _SIDES) / gamma_quantile(above, 0.0)))
        in_anchor = in_anchor * np.sqrt(1 - rank / self.sample.n) + 1e-12
        pull, link = np.abs(slope) * in_index, overlap * sign * noise / in_index
        total = _SIDES / np.sqrt(pull**2 + 2 * link * pull * in_anchor + in_anchor**2)
        factor = np.exp(sign * in_index * (pull + link * in_anchor) * total) / median
        return measure(factor, in_anchor * (in_anchor + link * pull) * total)


def _excess(gamma: Floats) -> Floats:
    """Mean excess of a Pareto tail, in units of its threshold."""
    return np.where(gamma >= 1, np.inf, gamma / (1 - gamma))


def _expectile(along: Floats, beyond: Floats, log_odds: Floats, mean: Floats) -> Floats:
    """Solve (x - mean) x^(1/along - 1) = e^log_odds excess(beyond), in units of the threshold.

    In s = log(x - max(mean, 0)) the log of the left side is convex, so Newton's method converges.
    """
    goal, power = log_odds + np.log(_excess(beyond)), 1 / along - 1
    surplus, deficit = np.maximum(mean, 0), np.maximum(-mean, 0)
    s = np.log(np.maximum(np.exp(goal * along) - surplus, along))
    for _ in range(60):
        part = np.exp(s)
        x, centred = part + surplus, part + deficit
        step = (np.log(centred) + power * np.log(x) - goal) / (part / centred + power * part / x)
        s = s - step
        if not (np.abs(step) > 1e-6).any():
            break
    return np.where(beyond >= 1, np.inf, np.exp(s) + surplus)
