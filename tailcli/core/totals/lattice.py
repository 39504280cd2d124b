"""The law of a compound sum on an even grid, by Fourier transform.

The grid is a window on the total. It starts where the total is sure to lie above, so a million
claims need no more points than ten. It ends a little beyond the amount of interest, since a larger
claim matters only by its chance. Exponential tilting keeps what lies further out from wrapping
round (Grübel and Hermesmeier, 1999), however heavy the tail. Each claim is split between
neighbouring points so as to keep its mean, and those under one step so as to keep three moments.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats
from .parts import Complex, Count, Severity

Line = tuple[Severity, Count]
"""One compound sum."""

_TILT = 14.0
"""What wraps round is damped by e^-14, and rounding errors grow by less than e^14."""
_READ = 0.8
"""The share of the grid that is read. The tilt magnifies the errors of the rest."""
_MARGIN = 12
"""Points below the window, for the ripple of `_small_claims`."""
_DEVIATIONS = 7.0
"""A sum of positive claims lies so far below its mean with a chance under e^(-7^2 / 2)."""
_HALVINGS = np.append(0, 2.0 ** np.arange(-31, 1))[:, None]
_WITHIN_STEP = np.append(0, 2 ** np.arange(-14, 0.1, 0.5))[:, None]


def _capped(claims: Severity, count: Count, cap: Floats) -> tuple[Floats, Floats]:
    """The total's mean and deviation with claims capped at 2^-31, ..., 1 times `cap`: (cap, curve).

    The deviation errs on the high side.
    """
    edges = _HALVINGS * cap
    layers = np.maximum(claims.layer(edges[:-1], edges[1:]), 0)
    mean = count.mean * layers.cumsum(axis=0)
    square = count.mean * (layers * (edges[:-1] + edges[1:])).cumsum(axis=0)
    return mean, np.sqrt(square + np.maximum(count.contagion, 0) * mean**2)


def _capped_sum(lines: Sequence[Line], cap: Floats) -> tuple[Floats, Floats]:
    each = [_capped(claims, count, cap) for claims, count in lines]
    if len(each) == 1:
        return each[0]
    means, deviations = zip(*each, strict=True)
    return np.sum(means, axis=0), np.linalg.norm(deviations, axis=0)


def ceiling(claims: Severity, count: Count, tail: float) -> Floats:
    """An amount that is nearly always a little above the total's quantile; 0 if that is 0."""
    return ceiling_of_sum([(claims, count)], tail)


def ceiling_of_sum(lines: Sequence[Line], tail: float) -> Floats:
    """The `ceiling` of the total of several independent lines."""
    caps = (claims.quantile(np.minimum(count.claim_tail(tail / 2), 1)) for claims, count in lines)
    cap = reduce(np.maximum, caps)
    mean, deviation = (each[-1] for each in _capped_sum(lines, cap))
    depth, contagion = np.log(2 / tail), reduce(np.maximum, (count.contagion for _, count in lines))
    skew = cap + np.maximum(contagion, 0) * mean * depth / len(lines)
    return np.asarray(mean + np.sqrt(2 * depth) * deviation + skew)


def window(claims: Severity, count: Count, top: Floats) -> tuple[Floats, Floats]:
    """An amount that the total is sure to exceed, and `top` or more if that is too near it."""
    return window_of_sum([(claims, count)], top)


def window_of_sum(lines: Sequence[Line], top: Floats) -> tuple[Floats, Floats]:
    """The `window` of the total of several independent lines."""
    mean, deviation = _capped_sum(lines, top)
    best = np.argmax(mean - _DEVIATIONS * deviation, axis=0)[None]
    mean, deviation = (np.take_along_axis(each, best, axis=0)[0] for each in (mean, deviation))
    low = np.maximum(mean - _DEVIATIONS * deviation, 0)
    # The grid's own ripple grows with the mean, which must therefore not dwarf the window.
    low = np.where(low > 1e-3 * top, low, 0.0)
    return low, np.where(low > 0, np.maximum(top, mean), top)


class Grid(NamedTuple):
    """Point j of each curve is at (first + j) step."""

    first: Floats  # (curve,)
    step: Floats  # (curve,)
    size: int

    @classmethod
    def over(cls, low: Floats, high: Floats, size: int) -> "Grid":
        step = (high - low) / (int(_READ * size) - _MARGIN - 4)
        return cls(np.floor(low / step) - _MARGIN, step, size)

    @property
    def read(self) -> int:
        return int(_READ * self.size)

    @property
    def points(self) -> Floats:
        return np.asarray((self.first + np.arange(self.read)[:, None]) * self.step)

    @property
    def growth(self) -> Floats:
        """What undoes the tilt at each point: (size, 1)."""
        return np.exp(_TILT * np.arange(self.size) / self.size)[:, None]

    def exponents(self, both_signs: bool = False) -> Complex:
        """The s at which transforms E e^(-s j) are taken: (frequency, 1)."""
        cycles = (np.fft.fftfreq if both_signs else np.fft.rfftfreq)(self.size)
        return np.asarray(_TILT / self.size + 2j * np.pi * cycles[:, None])

    def transform(self, claims: Severity, both_signs: bool = False) -> Complex:
        """The transform of one claim, less 1: (frequency, curve).

        Each claim is split between its two neighbouring points, in the way that keeps its mean.
        """
        edges = np.arange(self.size + 1)[:, None] * self.step
        mass = -np.diff(claims.layer(edges[:-1], edges[1:]) / self.step, axis=0, prepend=0)
        tilted = (np.fft.fft if both_signs else np.fft.rfft)(mass / self.growth, axis=0)
        return np.asarray(tilted + self._small_claims(claims, np.exp(-self.exponents(both_signs))))

    def _small_claims(self, claims: Severity, z: Complex) -> Complex:
        """Claims under one step are spread over four points instead, which keeps three moments.

        Split between two, many small claims would add far more variance than they have.
        """
        edges = _WITHIN_STEP * self.step
        above = claims.layer(edges[:-1], edges[1:]) / np.diff(edges, axis=0)
        t = _WITHIN_STEP[1:-1]
        # Cubic less linear interpolation at t, in second differences about the points 0 and 1.
        weight = np.diff(above, axis=0) * t * (1 - t) / 6
        about_0, about_1 = (weight * (2 - t)).sum(axis=0), (weight * (1 + t)).sum(axis=0)
        return np.asarray((1 - z) ** 2 * (about_0 / z + about_1))

    def masses(self, claims: Severity, count: Count) -> Floats:
        """The probability of a total at each of `points`."""
        return self.masses_of(count.log_pgf(self.transform(claims)))

    def masses_of(self, log_transform: Complex) -> Floats:
        """The same from the log of the total's transform, in which independent parts add up."""
        whole = np.exp(log_transform + self.exponents() * self.first)
        return np.asarray((np.fft.irfft(whole, self.size, axis=0) * self.growth)[: self.read])


class Law(NamedTuple):
    """A law as far as a window shows it. A figure that lies beyond the window is NaN."""

    points: Floats  # (point, curve)
    below: Floats  # (point, curve)
    """The probability up to and including each point."""
    mean: Floats  # (curve,)

    def limited(self, amount: Floats | float) -> Floats:
        """The mean of the lesser of the total and an amount in the window."""
        gaps = np.diff(np.minimum(self.points, amount), axis=0)
        return np.asarray(amount - (self.below[:-1] * gaps).sum(axis=0))

    def quantile(self, tail: float) -> Floats:
        """Each point stands for the amounts that are nearer to it than to any other."""
        bounds = (self.points[:-1] + self.points[1:]) / 2
        return _last_crossing(bounds, self.below[:-1] - (1 - tail))

    def exceedance(self, amount: Floats | float) -> Floats:
        """The chance of a total above an amount in the window: the inverse of `quantile`."""
        bounds = (self.points[:-1] + self.points[1:]) / 2
        after = np.count_nonzero(bounds <= amount, axis=0)
        pair = np.clip([after - 1, after], 0, len(bounds) - 1)
        (x0, x1), (y0, y1) = (np.take_along_axis(x, pair, axis=0) for x in (bounds, self.below))
        part = (amount - x0) / np.where(x1 > x0, x1 - x0, np.inf)
        return np.asarray(1 - (y0 + part * (y1 - y0)))

    def shortfall(self, tail: float) -> Floats:
        quantile = self.quantile(tail)
        return np.asarray(quantile + np.maximum(self.mean - self.limited(quantile), 0) / tail)

    def expectile(self, tail: float) -> Floats:
        """The root of tail E(e - S)+ = (1 - tail) E(S - e)+, which is linear between points."""
        under = np.cumsum(self.below[:-1] * np.diff(self.points, axis=0), axis=0)
        over = self.mean - self.points[1:] + under
        root = _last_crossing(self.points[1:], tail * under - (1 - tail) * over)
        return np.where(self.mean == np.inf, np.inf, root)


class Total(Protocol):
    """A year's total, whose law is worked out on a window that has to be chosen."""

    @property
    def mean(self) -> Floats: ...
    def reach(self, tail: float) -> Floats: ...
    def reach_for(self, amount: Floats) -> Floats: ...
    def law(self, reach: Floats) -> Law: ...


def _last_crossing(x: Floats, height: Floats) -> Floats:
    """Where each column of `height` last rises through 0."""
    under = height < 0
    last = len(x) - 1 - under[::-1].argmax(axis=0)
    pair = np.array([last, np.minimum(last + 1, len(x) - 1)])
    (x0, x1), (y0, y1) = (np.take_along_axis(each, pair, axis=0) for each in (x, height))
    found = np.where(under.any(axis=0), x0 - y0 * (x1 - x0) / (y1 - y0), x[0])
    return np.where(under[-1] | np.isnan(height[-1]), np.nan, found)
