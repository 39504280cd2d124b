"""The errors of what is estimated apart from the tail: a filter, a regression, the yearly rate.

They reach an interval by one of two rules.

1. The adaptive model's limits are points of its drawn curves. Each curve is given a location, a
   scale and a rate of its own, drawn with those errors.
2. A published interval is two numbers. How far each error would move the estimate is added to each
   side in quadrature: on the losses' scale for a level, and in logs for a probability.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Real
from ...core.confidence import Confidence
from ...core.model.answers import Offsets, StandardErrors
from ...core.model.curves import Curves
from ..prepare.conditioning import Conditioning
from .estimate import Ranged
from .law import CurveLaw


@dataclass(frozen=True)
class OutsideErrors:
    """One column's outside errors. A `rate_error` is the yearly rate's relative standard error."""

    conditioning: Conditioning
    ci: Confidence

    # Rule 1.

    def to_draw(self, rate_error: float = 0.0) -> StandardErrors:
        """The standard errors with which the model draws each curve's offsets."""
        fit = self.conditioning
        location, scale = fit.location_error / fit.scale, fit.scale_error / fit.scale
        pivot = fit.pivot if scale else 0.0
        return StandardErrors(location, scale, rate_error, pivot, fit.allows_for_clusters)

    def drawn_law(self, curves: Curves, off: Offsets) -> CurveLaw:
        """The law of a loss by each curve, at that curve's own location and scale."""
        fit = self.conditioning
        return CurveLaw(curves, fit.location + fit.scale * off.location, fit.scale * off.scale)

    # Rule 2.

    def reach(self, residual: Real) -> Floats:
        """How far the errors of the filter and the regression may move a residual."""
        errors = self.to_draw()
        z = self.ci.z if errors.allows_for_clusters else self.ci.errors
        return np.asarray(z * np.hypot(errors.location, errors.scale * (residual - errors.pivot)))

    def conditioned_level(self, level: Ranged) -> Ranged:
        """A level of the residuals, with the errors of the filter and the regression."""
        if not (self.conditioning.location_error or self.conditioning.scale_error):
            return level
        reach = self.reach(level.estimate)
        return _in_quadrature(level, reach, reach)

    def conditioned_probability(
        self,
        chance: Ranged,
        x: float,
        survival: Callable[[float], Floats],
        bound: Callable[[float], Floats],
    ) -> Ranged:
        """The probability of a residual above x, with the errors of the filter and the regression.

        `bound` gives its upper limit at any x, which serves where the estimate is 0 and has no log.
        """
        if not (reach := float(self.reach(x))):
            return chance
        down, up = (np.log(survival(x + move) / chance.estimate) for move in (reach, -reach))
        estimate, lower, upper = _in_logs(chance, down, up)
        return Ranged(estimate, np.fmax(lower, 0 * chance.lower), np.fmin(upper, bound(x - reach)))

    def level_in_years(
        self, level: Ranged, rate_error: float, at_tail_times: Callable[[float], Floats]
    ) -> Ranged:
        """A level that was asked for in years, with the error of the yearly rate.

        `at_tail_times` gives the estimate at a multiple of the level's tail probability.
        """
        if not rate_error:
            return level
        factor = float(np.exp(self.ci.z * rate_error))
        down, up = (at_tail_times(change) - level.estimate for change in (factor, 1 / factor))
        return _in_quadrature(level, np.nan_to_num(down, posinf=0, neginf=0), np.nan_to_num(up))

    def per_year(self, chance: Ranged, rate: float, rate_error: float) -> Ranged:
        """How often a year a loss of this probability comes, with the error of the yearly rate."""
        move = self.ci.z * rate_error
        wider = np.where(chance.estimate > 0, _in_logs(chance, move, move), chance)
        return Ranged(*(rate * wider))


def _in_quadrature(figure: Ranged, down: Real, up: Real) -> Ranged:
    estimate, lower, upper = figure
    below, above = np.hypot(estimate - lower, down), np.hypot(upper - estimate, up)
    return Ranged(estimate, estimate - below, estimate + above)


def _in_logs(figure: Ranged, down: Real, up: Real) -> Ranged:
    estimate, lower, upper = figure
    below, above = np.hypot(np.log(lower / estimate), down), np.hypot(np.log(upper / estimate), up)
    return Ranged(estimate, estimate / np.exp(below), estimate * np.exp(above))
