"""The generalized extreme-value law of block maxima, by maximum likelihood (Coles, 2001, ch. 3).

Maxima follow it exactly when y = log(1 + theta (x - mean)) / theta follows a Gumbel law, and its
index is then theta times that law's scale. This is continuous through an index of 0. It leaves one
search, over theta: for each, the Gumbel likelihood is concave, and its location is explicit.

Where some blocks had no loss at all, the law is that of the others, and a block's maximum exceeds x
with their share times the law's probability.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bounds, Floats, Ints, Real, box_cox
from ..confidence import Confidence
from ..sample import Sample
from ..tail_fit import TailFit, Tuning
from . import excess

FEWEST_MAXIMA = 10
_LOWEST_INDEX, _HIGHEST_INDEX = -1.0, 3.0
"""The likelihood grows without limit below the first, and far above the second."""
_SCAN = np.linspace(-14, 14, 113)
"""Of the search variable. At its ends, an endpoint is within a millionth of a value."""
_GRID, _ZOOMS = 41, 5
"""Points across the likelihood region, and refinements of the peak. The limits then agree with a
direct search to 0.2% of their distance from the estimate."""
_SCALE_ERROR = 0.78
"""The standard error of a Gumbel law's log scale, times the root of n."""


class Laws(NamedTuple):
    """Extreme-value laws, as Gumbel laws of y."""

    centre: float
    theta: Floats
    location: Floats
    scale: Floats

    def quantile(self, tail: Real) -> Floats:
        gumbel = self.location - self.scale * np.log(-np.log1p(-tail))
        return self.centre + box_cox(self.theta, gumbel)

    def survival(self, x: Real) -> Floats:
        gap = x - self.centre
        y = excess.depth(gap, 1.0, self.theta) - excess.depth(-gap, 1.0, -self.theta)
        tail: Floats = -np.expm1(-np.exp((self.location - y) / self.scale))
        return tail


class _Likelihood:
    """Its variable w runs over all reals as theta runs between the bounds that the data set."""

    def __init__(self, maxima: Floats) -> None:
        self.centre, self.n = float(maxima.mean()), maxima.size
        self.gaps = maxima - self.centre

    def theta(self, w: Floats) -> Floats:
        theta: Floats = np.expm1(w) / (self.gaps[0] - self.gaps[-1] * np.exp(w))
        return np.where(theta == 0, 1e-100, theta)

    def _y(self, theta: Floats) -> Floats:
        return np.log1p(theta[:, None] * self.gaps) / theta[:, None]

    def best_scale(self, theta: Floats) -> Floats:
        """Newton's method on the scale's equation, whose slope is at least 1."""
        y = self._y(theta)
        y = y - y[:, -1:]
        scale: Floats = y.std(axis=1) * np.sqrt(6) / np.pi
        for _ in range(50):
            weights = np.exp(-y / scale[:, None])
            weights /= weights.sum(axis=1, keepdims=True)
            first, second = (weights * y).sum(axis=1), (weights * y * y).sum(axis=1)
            step = (y.mean(axis=1) - first - scale) / (1 + (second - first**2) / scale**2)
            scale = np.maximum(scale + step, scale / 2)
            if not (np.abs(step) > 1e-12 * scale).any():
                break
        return scale

    def height(self, theta: Floats, scale: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood at the best location, and that location."""
        y = self._y(theta)
        least = y[:, -1]
        location = least - scale * np.log(np.exp((least[:, None] - y) / scale[:, None]).mean(1))
        mean = y.mean(axis=1)
        height = -self.n * (np.log(scale) + (mean - location) / scale + 1 + theta * mean)
        allowed = (theta * scale >= _LOWEST_INDEX) & (theta * scale <= _HIGHEST_INDEX)
        return np.where(allowed, height, -np.inf), location

    def profile(self, w: Floats) -> Floats:
        theta = self.theta(w)
        return self.height(theta, self.best_scale(theta))[0]

    def peak(self) -> float:
        """The w of the highest peak inside the allowed range; NaN if there is none."""
        heights = self.profile(_SCAN)
        left, here, right = heights[:-2], heights[1:-1], heights[2:]
        peaks = (here >= left) & (here >= right) & np.isfinite(left + right)
        if not peaks.any():
            return np.nan
        w, reach = _SCAN[1 + np.argmax(np.where(peaks, here, -np.inf))], _SCAN[1] - _SCAN[0]
        for _ in range(_ZOOMS):
            near = w + reach * np.linspace(-1, 1, _GRID)
            w, reach = near[np.argmax(self.profile(near))], near[1] - near[0]
        return float(w)

    def edge(self, w: float, floor: float, end: float) -> float:
        """Just past where the profile first falls to `floor`, going from w towards `end`."""
        for _ in range(2):
            steps = np.linspace(w, end, _GRID)
            if not (below := self.profile(steps) < floor).any():
                break
            w, end = steps[np.argmax(below) - 1], steps[np.argmax(below)]
        return float(end)


@dataclass(frozen=True)
class GevFit(TailFit):
    """It has no k. `gamma` is the index, whose sign is the opposite of scipy's shape."""

    law: Laws
    likelihood: _Likelihood
    peak: float

    @property
    def location(self) -> Floats:
        return self.law.centre + box_cox(self.law.theta, self.law.location)

    @property
    def scale(self) -> Floats:
        return self.law.scale * np.exp(self.law.theta * self.law.location)

    @property
    def endpoint(self) -> Floats:
        return np.where(self.gamma < 0, self.law.centre - 1 / self.law.theta, np.nan)

    @cached_property
    def _regions(self) -> dict[Confidence, Laws]:
        return {}

    @property
    def active(self) -> float:
        """The share of the blocks that had a loss."""
        return self.likelihood.n / self.sample.n

    def limits(self, figure: Callable[[Laws, float], Floats], ci: Confidence) -> Bounds:
        """The profile-likelihood interval: the figure's range over the likelihood region.

        The figure rises with `active`, whose binomial error is added in quadrature.
        """
        if np.isnan(self.peak):
            return self.gamma, self.gamma
        if ci not in self._regions:
            self._regions[ci] = self._surface(ci.errors)
        values, estimate = figure(self._regions[ci], self.active), figure(self.law, self.active)
        lower, upper = values.min(keepdims=True), values.max(keepdims=True)
        if not self.tuning.quiet:
            return lower, upper
        factor = float(np.exp(ci.errors * np.sqrt((1 - self.active) / self.likelihood.n)))
        down, up = (figure(self.law, min(self.active * f, 1)) for f in (1 / factor, factor))
        lower = estimate - np.hypot(estimate - lower, estimate - down)
        return np.maximum(lower, 0), estimate + np.hypot(upper - estimate, up - estimate)

    def _surface(self, root: float) -> Laws:
        """Laws whose log-likelihood is root^2 / 2 below the peak."""
        like, n = self.likelihood, self.likelihood.n
        floor = float(like.profile(np.array([self.peak]))[0]) - root**2 / 2
        first, last = (like.edge(self.peak, floor, end) for end in _SCAN[[0, -1]])
        across = np.sin(np.linspace(-1, 1, 2 * _GRID - 1) * np.pi / 2)
        theta = like.theta((first + last) / 2 + (last - first) / 2 * across)
        best = like.best_scale(theta)
        # Half as wide again as the normal approximation of the region.
        room = np.sqrt(2 * np.maximum(like.height(theta, best)[0] - floor, 0))
        reach = 1.5 * _SCALE_ERROR * room / np.sqrt(n)
        parts = []
        for place in np.linspace(-1, 1, 2 * _GRID - 1):
            scale = best * np.exp(place * reach)
            height, location = like.height(theta, scale)
            inside = height >= floor
            # How many scales the location may move, down and up.
            for shift in excess.deviance_roots((height[inside] - floor) / n):
                parts.append(
                    (theta[inside], location[inside] + scale[inside] * shift, scale[inside])
                )
        return Laws(like.centre, *map(np.concatenate, zip(*parts, strict=True)))


def gev(sample: Sample, k: Ints, tuning: Tuning) -> GevFit:
    likelihood = _Likelihood(sample.top[: sample.n - tuning.quiet])
    peak = likelihood.peak()
    theta = likelihood.theta(np.array([peak]))
    scale = likelihood.best_scale(theta)
    law = Laws(likelihood.centre, theta, likelihood.height(theta, scale)[1], scale)
    return GevFit(sample, k, tuning, theta * scale, np.full(1, np.nan), law, likelihood, peak)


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
