"""Generalized Pareto fits above a threshold (Daouia, Padoan and Stupfler, section 2.2).

The likelihood is profiled in theta = gamma / scale, for excesses divided by their maximum. Then
theta > -1, and the search variable u = log(1 + theta) is free.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from math import exp, expm1, log1p
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..sample import Sample
from ..tail_fit import Progress, TailFit, Tuning

if TYPE_CHECKING:
    from ..confidence import Confidence
    from .gp_profile import Region

LOWEST_INDEX = -0.5
"""Below this, maximum likelihood is not asymptotically normal."""
FEWEST_EXCESSES = 3
_EXACT, _CELLS = 2048, 256
"""The ranks kept as they are, and the runs beyond; see `excesses`."""
SEARCH = (-30.0, 60.0)
"""Bounds on u, within which e^u neither overflows nor rounds theta to -1."""
_SCAN = np.concatenate([np.arange(-8.25, 8, 0.5), np.arange(9.0, 40, 3)])
_WARM_FROM = 200
"""From this k on, a search starts from the previous fit; see `gpml`."""


@dataclass(frozen=True)
class GpFit(TailFit):
    """Adds the scale a(n/k), and whether it came from the moment estimator."""

    scale: Floats
    by_moments: bool

    @cached_property
    def endpoint(self) -> Floats:
        """Eq. (2.10); NaN unless the index is negative."""
        return np.where(self.gamma < 0, self.threshold - self.scale / self.gamma, np.nan)

    @cached_property
    def regions(self) -> "dict[Confidence, Region]":
        """The likelihood regions worked out so far, which all levels share."""
        return {}

    def refit(self, k: Ints) -> "GpFit":
        """This estimator's fit at other values of k."""
        return (moment if self.by_moments else gpml)(self.sample, k, Tuning())


class Excesses(NamedTuple):
    """Excesses in units of the largest one, each weighted by 1 over the number uncensored."""

    values: Floats
    weights: Floats
    unit: float
    censored: "Excesses | None" = None
    """The excesses that are lower bounds. They have a tail probability, and no density."""

    def mean_log(self, theta: Floats) -> Floats:
        """Mean of log(1 + theta y) for each theta: the index that suits it best."""
        return np.log1p(theta[:, None] * self.values) @ self.weights


def excesses(sample: Sample, k: int) -> Excesses | None:
    """The top k values less the threshold; None if there is too little to fit."""
    data = _recorded(sample, k)
    if data is None or sample.censored is None:
        return data
    if (known := int(sample.uncensored(np.array(k)))) < FEWEST_EXCESSES:
        return None
    bounds = (sample.top[:k][sample.censored[:k]] - sample.threshold(np.array(k))) / data.unit
    censored = Excesses(bounds, np.full(bounds.size, 1 / known), data.unit)
    return Excesses(data.values, data.weights * (k / known), data.unit, censored)


def _recorded(sample: Sample, k: int) -> Excesses | None:
    """As if none were censored.

    Past rank 2,048, each narrow run of ranks becomes two points with the run's mean and variance.
    That changes a fit by less than 1e-6 and bounds its cost whatever the sample's size.
    """
    threshold = float(sample.threshold(np.array(k)))
    if k < FEWEST_EXCESSES or sample.top[FEWEST_EXCESSES - 1] <= threshold:
        return None
    unit = float(sample.top[0]) - threshold
    if k <= _EXACT + 2 * _CELLS:
        return Excesses((sample.top[:k] - threshold) / unit, np.full(k, 1 / k), unit)
    edges = np.unique(np.rint(np.geomspace(_EXACT, k, _CELLS + 1)).astype(np.int64))
    sizes = np.diff(edges)
    mean, square = (np.diff(sample.excess_sum(threshold, edges, j)) / sizes for j in (1, 2))
    widest = (sample.top[edges[:-1]] - sample.top[edges[1:] - 1]) / 2
    deviation = np.minimum(np.sqrt(np.maximum(square - mean**2, 0)), widest)
    points = (sample.top[:_EXACT] - threshold, mean + deviation, mean - deviation)
    weights = np.concatenate([np.ones(_EXACT), sizes / 2, sizes / 2]) / k
    return Excesses(np.clip(np.concatenate(points) / unit, 0, 1), weights, unit)


def profile(theta: Floats, mean_log: Floats) -> Floats:
    """Log-likelihood per excess at the best index that is at least the lowest allowed."""
    gamma = np.maximum(mean_log, LOWEST_INDEX)
    return -np.log(gamma / theta) - (1 + 1 / gamma) * mean_log


def _score(data: Excesses, theta: float) -> tuple[float, float]:
    """First and second derivatives of the profile in theta."""
    ratio = data.values / (1 + theta * data.values)
    s = float(np.log1p(theta * data.values) @ data.weights)
    s1, s2 = float(ratio @ data.weights), -float((ratio * ratio) @ data.weights)
    factor = 1 + 1 / max(s, LOWEST_INDEX)
    curve = -1 / theta**2 - factor * s2 + ((s1 / s) ** 2 if s > LOWEST_INDEX else 0.0)
    if data.censored is None:
        return 1 / theta - factor * s1, curve
    ratio, weights = (
        data.censored.values / (1 + theta * data.censored.values),
        data.censored.weights,
    )
    return 1 / theta - factor * s1 + float(ratio @ weights), curve - float(ratio**2 @ weights)


def _scan(data: Excesses) -> float:
    """The highest peak of the profile on a coarse grid.

    Excesses of zero make the likelihood grow without limit in theta; that edge is no peak.
    """
    theta = np.expm1(_SCAN)
    height = profile(theta, data.mean_log(theta))
    if data.censored:
        height += data.censored.mean_log(theta)
    falls_next = np.append(height[:-1] >= height[1:], False)
    if not falls_next.any():
        return float("nan")
    return float(_SCAN[np.argmax(np.where(falls_next, height, -np.inf))])


def _maximise(data: Excesses, start: float | None) -> float:
    """The u that maximises the profile, by Newton's method inside a bracket; NaN if none does."""
    u = _scan(data) if start is None else start
    low, high = SEARCH
    for _ in range(100):
        if not u < SEARCH[1] - 1:
            return float("nan")
        u = u if abs(u) > 1e-7 else 1e-7
        first, second = _score(data, expm1(u))
        low, high = (u, high) if first > 0 else (low, u)
        curve = second * exp(u) + first
        step = max(-1.0, min(1.0, -first / curve)) if curve < 0 else (1.0 if first > 0 else -1.0)
        if abs(step) < 1e-7 or high - low < 1e-6:
            return u + step if abs(step) < 1e-7 else u
        u = u + step if low < u + step < high else (low + high) / 2
    return u


def _parameters(data: Excesses, start: float | None) -> tuple[float, float]:
    theta = expm1(_maximise(data, start)) or 1e-12
    gamma = float(np.maximum(data.mean_log(np.array([theta]))[0], LOWEST_INDEX))
    return gamma, gamma / theta * data.unit


@lru_cache(maxsize=1024)
def _fit_small(values: bytes, unit: float) -> tuple[float, float]:
    """Remembered, since a rolling window's top values seldom change from one day to the next."""
    y = np.frombuffer(values)
    return _parameters(Excesses(y, np.full(y.size, 1 / y.size), unit), None)


def gpml(sample: Sample, k: Ints, tuning: Tuning) -> GpFit:
    """Maximum likelihood over gamma >= -1/2."""
    gamma, scale = sample.each(partial(_most_likely, progress=tuning.progress), k)
    return GpFit(sample, k, tuning, gamma, (1 + gamma) ** 2, scale, by_moments=False)


def _most_likely(sample: Sample, k: Ints, progress: Progress | None) -> Floats:
    """The index and the scale, (2, k).

    Small samples can have two peaks, so they are scanned. Larger ones start from the previous k.
    """
    gamma, scale = np.full((2, k.size), np.nan)
    theta = float("nan")
    for i, count in enumerate(k.tolist()):
        if data := excesses(sample, count):
            if count < _WARM_FROM and data.censored is None:
                gamma[i], scale[i] = _fit_small(data.values.tobytes(), data.unit)
            else:
                untied = sample.top[count - 1] > sample.threshold(k[i])
                warm = count >= _WARM_FROM and theta * data.unit > -1 and untied
                gamma[i], scale[i] = _parameters(data, log1p(theta * data.unit) if warm else None)
            theta = gamma[i] / scale[i]
        if progress:
            progress(i + 1, k.size)
    return np.array([gamma, scale])


def moment(sample: Sample, k: Ints, tuning: Tuning) -> GpFit:
    """Dekkers, Einmahl and de Haan (1989); NaN where the threshold is not positive."""
    first, second = sample.log_moment(k), sample.log_moment(k, 2)
    varied = (sample.at(k - 1) < sample.top[0]) & (k >= FEWEST_EXCESSES)
    negative_part = np.where(varied, 1 - 0.5 / (1 - first**2 / second), np.nan)
    g = first + negative_part
    short = (1 - g) ** 2 * (1 - 2 * g) * (1 - g + 6 * g**2) / ((1 - 3 * g) * (1 - 4 * g))
    scale = sample.threshold(k) * first * (1 - negative_part)
    return GpFit(sample, k, tuning, g, np.where(g < 0, short, 1 + g**2), scale, by_moments=True)
