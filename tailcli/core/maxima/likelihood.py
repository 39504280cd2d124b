"""Maximum likelihood (Coles, 2001, ch. 3), and the posterior under a prior for the index.

Maxima follow the law exactly when y = log(1 + theta (x - mean)) / theta follows a Gumbel law, and
its index is then theta times that law's scale. This is continuous through an index of 0. It leaves
one search, over theta: for each, the Gumbel likelihood is concave, and its location is explicit.
"""

from functools import cache

import numpy as np

from ..arrays import Bounds, Floats, Ints
from ..confidence import Confidence
from ..pareto import excess
from ..sample import Sample
from ..tail_fit import Tuning
from .gev import GevFit, LawFigure, Laws, between_points, maxima_of

PRIOR_MEAN, PRIOR_SD = 0.05, 0.2
"""The index's prior, not fitted. Floods, rain, wind and heat lie within about -0.35 and 0.45."""
_NEGLIGIBLE = 14.0
"""The posterior is left out where its log density is this far below the peak."""
_LOWEST_INDEX, _HIGHEST_INDEX = -1.0, 3.0
"""The likelihood grows without limit below the first, and far above the second."""
_SCAN = np.linspace(-14, 14, 113)
"""The grid of the search variable. At its ends, an endpoint is within a millionth of a value."""
_GRID, _ZOOMS = 41, 5
"""Points across the likelihood region, and refinements of the peak. The limits then agree with a
direct search to 0.2% of their distance from the estimate."""
_SCALE_ERROR = 0.78
"""The standard error of a Gumbel law's log scale, times the root of n."""


class Likelihood:
    """The maxima's likelihood in w, which covers all reals as theta runs between its bounds."""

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


def _surface(like: Likelihood, peak: float, root: float) -> Laws:
    """Laws whose log-likelihood is root^2 / 2 below the peak."""
    n = like.n
    floor = float(like.profile(np.array([peak]))[0]) - root**2 / 2
    first, last = (like.edge(peak, floor, end) for end in _SCAN[[0, -1]])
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
            parts.append((theta[inside], location[inside] + scale[inside] * shift, scale[inside]))
    return Laws(like.centre, *map(np.concatenate, zip(*parts, strict=True)))


def most_likely(sample: Sample, k: Ints, tuning: Tuning) -> GevFit:
    """The maximum-likelihood fit. A figure's limits are its range over the likelihood region."""
    like = Likelihood(maxima_of(sample, tuning))
    peak = like.peak()
    theta = like.theta(np.array([peak]))
    scale = like.best_scale(theta)
    law = Laws(like.centre, theta, like.height(theta, scale)[1], scale)
    region = cache(lambda root: _surface(like, peak, root))

    def limits(figure: LawFigure, ci: Confidence) -> Bounds:
        values = figure(law if np.isnan(peak) else region(ci.errors))
        return values.min(keepdims=True), values.max(keepdims=True)

    return GevFit.of(sample, k, tuning, law, limits)


def prior_conflict(fit: GevFit) -> bool:
    """Whether a most likely index lies over two standard deviations from what the prior expects."""
    index, n = float(fit.gamma[0]), fit.sample.n - fit.tuning.quiet
    # About the variance of that estimate, which is 0.48 / n for a Gumbel law.
    variance = (0.7 + 0.7 * max(index, 0)) ** 2 / n
    return bool(abs(index - PRIOR_MEAN) > 2 * (PRIOR_SD**2 + variance) ** 0.5)


def _posterior(like: Likelihood, inflation: float) -> tuple[Laws, Floats]:
    """On a grid, with its weights. Each maximum counts as 1 / `inflation` of an independent one.

    The prior is flat in the location and the log scale. That is flat in theta and in the Gumbel
    law's two parameters too, as the Jacobian is 1. Given the rest, e^(location / scale) is gamma.
    """
    n, w = like.n / inflation, _SCAN
    factors = np.exp(np.linspace(-7, 7, 29) * _SCALE_ERROR / np.sqrt(n))
    for _ in range(3):
        theta = like.theta(w)
        scale = np.outer(factors, like.best_scale(theta))  # (scale, theta)
        height, location = np.transpose([like.height(theta, row) for row in scale], (1, 0, 2))
        # The cells' sizes: the scale twice, for its own log grid and for that of the location.
        density = height / inflation + 2 * np.log(scale) + np.log(np.gradient(theta))
        density -= ((theta * scale - PRIOR_MEAN) / PRIOR_SD) ** 2 / 2
        density = np.nan_to_num(density, nan=-np.inf, neginf=-np.inf)
        kept = density > density.max() - _NEGLIGIBLE
        if not kept.any():
            return Laws.of(*np.full((3, 1), np.nan)), np.ones(1)
        first, last = np.flatnonzero(kept.any(axis=0))[[0, -1]]
        w = np.linspace(w[max(first - 1, 0)], w[min(last + 1, w.size - 1)], _GRID)
    shift = np.linspace(-5, 4, 19)[:, None] / np.sqrt(n)  # (location, 1)
    weights = np.exp(density[kept] - density.max() + n * (shift - np.expm1(shift))).ravel()
    parts = (theta + 0 * scale)[kept], location[kept] + scale[kept] * shift, scale[kept]
    laws = Laws(like.centre, *(each.ravel() for each in np.broadcast_arrays(*parts)))
    return laws, weights / weights.sum()


def bayes(sample: Sample, k: Ints, tuning: Tuning) -> GevFit:
    """The law whose location, scale and index are the posterior means."""
    like = Likelihood(maxima_of(sample, tuning))
    posterior = cache(lambda inflation: _posterior(like, inflation))
    laws, weights = posterior(1.0)
    law = Laws.of(*(np.array([weights @ each]) for each in laws.parameters))

    def limits(figure: LawFigure, ci: Confidence) -> Bounds:
        return between_points(figure, law, *posterior(ci.inflation), ci.side)

    return GevFit.of(sample, k, tuning, law, limits)
