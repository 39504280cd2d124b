"""Confidence limits under a generalized Pareto tail: profile likelihood, and the delta method."""

from collections.abc import Callable
from dataclasses import replace
from math import isnan, log, log1p

import numpy as np

from .arrays import Bounds, Floats, Ints, Real
from .confidence import Confidence, around
from .fit import Progress, TailFit
from .gp_fit import LOWEST_INDEX, Excesses, GpFit, excesses, maximise, peak_width, profile
from .gp_tail import GpTail
from .sample import Sample

_FLOOR = -1.0
"""The contour may go below the estimator's own floor, so that it can hold a uniform tail."""
_PROBES = np.array([0.0, 0.6, 0.9, 1.15, 1.6, 2.6, 5.0, 12.0])
_ARC = (1 - np.cos(np.linspace(0, np.pi, 15))) / 2

Measure = Callable[[GpTail, Real], Floats]


def _contour(data: Excesses, peak: float, drop: float) -> Floats:
    """Theta, its best index and the log-likelihood to spare, at the peak and across the region."""
    probes = np.clip(
        peak + peak_width(data, peak, _FLOOR, drop) * np.array((-_PROBES, _PROBES)), -25, 55
    )
    theta = np.expm1(probes.ravel()) + 1e-13
    heights = profile(theta, data.mean_log(theta), _FLOOR).reshape(2, -1)
    best = heights[0, 0]
    distance = np.sqrt(np.maximum.accumulate(best - heights, axis=1))
    low, high = (np.interp(drop**0.5, d, u) for d, u in zip(distance, probes, strict=True))
    theta = np.expm1(np.append(peak, low + (high - low) * _ARC)) + 1e-13
    mean_log = data.mean_log(theta)
    spare = np.maximum(profile(theta, mean_log, -np.inf) - best + drop, 0)
    spare[0] = 0
    return np.array((theta / data.unit, mean_log, spare))


def _skew(data: Excesses, peak: float) -> float:
    """Root k times the amount by which the signed root of the likelihood ratio runs low.

    Maximum likelihood underestimates the index, the more so the shorter the tail. The two
    constants were set on the models of benchmarks/short_tails.py.
    """
    gamma = float(data.mean_log(np.expm1([peak]))[0])
    return 2.0 + 7.0 * min(max(-gamma, 0.0), 0.5)


def _index_factors(spare: Floats) -> Floats:
    """The two roots of w + e^-w - 1 = spare, as factors e^w on the best index."""
    root = np.sqrt(2 * spare) * np.array([[[-1.0]], [[1.0]]])
    w = root + root**2 / 6
    for _ in range(3):
        w = w - (w + np.expm1(-w) - spare) / np.where(np.abs(w) > 1e-4, -np.expm1(-w), np.inf)
    return np.exp(w)


class GpLimits:
    """Each method returns three rows: the lower limit, the centre and the upper limit.

    A limit is the extreme of the measure round the likelihood contour of (scale, index), combined
    with the binomial error of the threshold's tail probability.
    """

    def __init__(
        self,
        sample: Sample,
        k: Ints,
        ci: Confidence,
        fit: TailFit | None = None,
        progress: Progress | None = None,
    ) -> None:
        """A maximum likelihood `fit` at the same k saves the search for each peak."""
        self.sample, self.k, self.ci, self.threshold = sample, k, ci, sample.top[k]
        known = np.full(k.size, np.nan)
        if isinstance(fit, GpFit) and not fit.by_moments:
            known = np.where(fit.gamma > LOWEST_INDEX, fit.gamma / fit.scale, np.nan)
        points, z = np.full((3, _ARC.size + 1, k.size), np.nan), np.full(k.size, ci.z)
        for i, count in enumerate(k.tolist()):
            if data := excesses(sample, count):
                theta = known[i] * data.unit
                peak = log1p(theta) if theta > -1 else maximise(data, _FLOOR)
                if not isnan(peak):
                    # Further down the profile is flat: the endpoint has met the largest value.
                    peak, effective = max(peak, -log(count) - 5), count / ci.inflation
                    z[i] = ci.z + _skew(data, peak) / effective**0.5
                    points[:, :, i] = _contour(data, peak, z[i] ** 2 / (2 * effective))
            if progress:
                progress(i + 1, k.size)
        theta, mean_log, spare = points
        # Near an index of 1 the centre runs away, and must not pull the lower limit after it.
        self._lower_share = np.where(mean_log[0] < 0.25, ci.z / z, 1.0)
        gamma = np.maximum(mean_log * _index_factors(spare), _FLOOR)
        self._tails = GpTail(
            sample,
            self.threshold,
            k / sample.n,
            gamma.reshape(-1, k.size),
            (gamma / theta).reshape(-1, k.size),
        )

    def index(self, target: Real) -> Floats:
        return self._range(self._tails.gamma)

    def mean_excess(self) -> Floats:
        return self._range(self._tails.mean_excess(self._tails.anchor))

    def quantile(self, target: Real) -> Floats:
        return self._limits(GpTail.quantile, target)

    def shortfall(self, target: Real) -> Floats:
        return self._limits(GpTail.shortfall, target)

    def expectile(self, target: Real) -> Floats:
        return self._limits(GpTail.expectile, target)

    def _limits(self, measure: Measure, target: Real) -> Floats:
        tails = self._tails
        lower, centre, upper = self._range(measure(tails, target))
        error = self.ci.errors * np.sqrt((1 - tails.anchor) / self.k) * np.array([[-1.0], [1.0]])
        moved = replace(
            tails, gamma=tails.gamma[:1], scale=tails.scale[:1], anchor=tails.anchor * np.exp(error)
        )
        down, up = measure(moved, target) - centre
        finite = np.isfinite(centre)
        lower = np.where(finite, centre - np.hypot(centre - lower, down), lower)
        return np.array(
            (lower, centre, centre + np.hypot(upper - centre, np.where(finite, up, np.inf)))
        )

    def _range(self, values: Floats) -> Floats:
        """The contour is drawn for the upper limit; the lower one needs no allowance for skew."""
        lowest, centre = values.min(axis=0), values[0]
        spare = np.where(np.isfinite(centre), centre - lowest, 0.0)
        return np.array((lowest + (1 - self._lower_share) * spare, centre, values.max(axis=0)))


def _delta(
    measure: Measure, fit: TailFit, target: Real, estimate: Floats, ci: Confidence
) -> Bounds:
    """Gaussian interval from the asymptotic covariance of maximum likelihood.

    For the moment estimator it is scaled by the ratio of the two variances of the index.
    """
    tail, h = GpTail.of(fit), 1e-5
    base = measure(tail, target)
    d_index = (measure(replace(tail, gamma=tail.gamma + h), target) - base) / h
    d_scale = (measure(replace(tail, scale=tail.scale * (1 + h)), target) - base) / h
    d_anchor = (measure(replace(tail, anchor=tail.anchor * (1 + h)), target) - base) / h
    g = 1 + np.maximum(fit.gamma, LOWEST_INDEX)
    fitted = (g * d_index) ** 2 + 2 * g * d_scale * (d_scale - d_index)
    variance = fitted * fit.variance / g**2 + d_anchor**2 * (1 - fit.anchor)
    return around(estimate, ci.errors * np.sqrt(variance / fit.k))


def delta_quantile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.quantile, fit, target, estimate, ci)


def delta_expectile(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.expectile, fit, target, estimate, ci)


def delta_shortfall(fit: TailFit, target: Real, estimate: Floats, ci: Confidence) -> Bounds:
    return _delta(GpTail.shortfall, fit, target, estimate, ci)
