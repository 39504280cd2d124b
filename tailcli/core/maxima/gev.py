"""The generalized extreme-value law of block maxima, and what is read off a fit of it.

Where some blocks had no loss at all, the law is that of the others, and a block's maximum exceeds x
with their share times the law's probability.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Bounds, Floats, Ints, Real, box_cox
from ..confidence import Confidence
from ..pareto import excess
from ..sample import Sample
from ..tail_fit import TailFit, Tuning

FEWEST_MAXIMA = 10


class Laws(NamedTuple):
    """Extreme-value laws, as Gumbel laws of y = log(1 + theta (x - centre)) / theta."""

    centre: Real
    theta: Floats
    location: Floats
    scale: Floats

    @classmethod
    def of(cls, location: Floats, scale: Floats, index: Floats) -> "Laws":
        """From the usual parameters. The index has the opposite sign of scipy's shape."""
        return cls(location, index / scale, np.zeros_like(scale), scale)

    @property
    def parameters(self) -> tuple[Floats, Floats, Floats]:
        """The usual location, scale and index."""
        location = self.centre + box_cox(self.theta, self.location)
        return location, self.scale * np.exp(self.theta * self.location), self.theta * self.scale

    def quantile(self, tail: Real) -> Floats:
        gumbel = self.location - self.scale * np.log(-np.log1p(-tail))
        return self.centre + box_cox(self.theta, gumbel)

    def survival(self, x: Real) -> Floats:
        gap = x - self.centre
        y = excess.depth(gap, 1.0, self.theta) - excess.depth(-gap, 1.0, -self.theta)
        tail: Floats = -np.expm1(-np.exp((self.location - y) / self.scale))
        return tail


LawFigure = Callable[[Laws], Floats]
Limits = Callable[[LawFigure, Confidence], Bounds]


def maxima_of(sample: Sample, tuning: Tuning) -> Floats:
    """From the largest down, without the blocks that had no loss."""
    return sample.top[: sample.n - tuning.quiet]


def between_points(
    figure: LawFigure, law: Laws, laws: Laws, weights: Floats, side: float
) -> Bounds:
    """The figure's points at `side` and 1 - `side` among weighted laws, holding that of `law`."""
    values = figure(laws)
    order = values.argsort()
    reached = weights[order].cumsum() - weights[order] / 2
    lower, upper = np.interp([side, 1 - side], reached, values[order])
    return np.minimum(lower, figure(law)), np.maximum(upper, figure(law))


@dataclass(frozen=True)
class GevFit(TailFit):
    """It has no k."""

    law: Laws
    law_limits: Limits

    @classmethod
    def of(cls, sample: Sample, k: Ints, tuning: Tuning, law: Laws, limits: Limits) -> "GevFit":
        return cls(sample, k, tuning, law.parameters[2], np.full(1, np.nan), law, limits)

    @property
    def location(self) -> Floats:
        return self.law.parameters[0]

    @property
    def scale(self) -> Floats:
        return self.law.parameters[1]

    @property
    def endpoint(self) -> Floats:
        return np.where(self.gamma < 0, self.law.centre - 1 / self.law.theta, np.nan)

    @property
    def active(self) -> float:
        """The share of the blocks that had a loss."""
        return 1 - self.tuning.quiet / self.sample.n

    def limits(self, figure: Callable[[Laws, float], Floats], ci: Confidence) -> Bounds:
        """The figure rises with `active`, whose binomial error is added in quadrature."""
        lower, upper = self.law_limits(lambda laws: figure(laws, self.active), ci)
        if not self.tuning.quiet:
            return lower, upper
        estimate, count = figure(self.law, self.active), self.sample.n - self.tuning.quiet
        factor = float(np.exp(ci.errors * np.sqrt((1 - self.active) / count)))
        down, up = (figure(self.law, min(self.active * f, 1)) for f in (1 / factor, factor))
        lower = estimate - np.hypot(estimate - lower, estimate - down)
        return np.maximum(lower, 0), estimate + np.hypot(upper - estimate, up - estimate)


def _quantile(laws: Laws, active: float, target: Real) -> Floats:
    if active == 1:
        return laws.quantile(target)
    return np.where(target < active, np.maximum(laws.quantile(target / active), 0), 0.0)


def quantile(fit: TailFit, target: Real) -> Floats:
    assert isinstance(fit, GevFit)
    return _quantile(fit.law, fit.active, target)


def survival(fit: TailFit, x: Real) -> Floats:
    assert isinstance(fit, GevFit)
    return fit.active * fit.law.survival(x)


def quantile_interval(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    assert isinstance(fit, GevFit)
    return fit.limits(lambda laws, active: _quantile(laws, active, target), ci)


def survival_interval(fit: TailFit, x: Real, estimate: Floats, ci: Confidence) -> Bounds:
    assert isinstance(fit, GevFit)
    return fit.limits(lambda laws, active: active * laws.survival(x), ci)


def limited_mean(fit: TailFit, x: Floats) -> Floats:
    """The mean of the lesser of a maximum and each x, by the midpoint rule on the Gumbel scale."""
    edges = -np.expm1(-np.exp(-np.linspace(-4, 36, 8001)))
    values = quantile(fit, np.sqrt(edges[:-1] * edges[1:]))
    return np.array([np.minimum(values, each) @ -np.diff(edges) for each in x.tolist()])
