"""The shapes that a tail may take: Gaussian priors for the log slope as a function of depth.

The constants were set together, by least squares on the coverage, bias and width that
docs/intervals.md reports, and then rounded. That page says which data were used and which held out.
"""

from dataclasses import dataclass
from math import tanh
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

REACH = 1.0
"""The index that carries a curve on is its average over this much depth beyond the anchor."""
LUMPINESS = 0.43
"""How far a bin's log slope may stray before the data's own ranks overrule the smooth curve."""

_BODY_SPREAD = 2.1
"""Of the terms in p and p^3, where p is the tail probability. They bend the body and fade out."""
_MOST_PRUDENCE, _CLEARLY = 8.0, 1.5
"""Set so that 99% of samples of 1,000 with an index of 1.5 are found to have no mean."""


class Bump(NamedTuple):
    """A Student (4) density for the tail index, times a weight."""

    weight: float
    centre: float
    spread: float


@dataclass(frozen=True, kw_only=True)
class Shape:
    """The log slope is a level, terms for the body and the top, and a drift along the depth."""

    on_log_scale: bool
    """If not, it is fitted on the generalized Pareto scales."""
    bumps: tuple[Bump, ...]
    """The prior weight of this shape, by its index at the anchor."""
    body: float = 1.4
    """The mean of the term in p."""
    drift: float = 0.0
    drift_spread: float
    drift_range: float = 4.3
    """The drift per unit of depth is an Ornstein-Uhlenbeck process with this mean, standard
    deviation and range."""
    bend: float = 0.0
    bend_spread: float = 0.0
    """The mean and standard deviation of a term in rank^(-1/3), which bends the very top."""
    prudent: bool = False
    """Whether it is favoured when the losses point to an infinite mean; see `prudence`."""
    roughness: float = 0.12
    body_roughness: float = 0.6
    """Each bin also strays from the curve on its own, the more so in the body."""

    def mean(self, depth: Floats, pool: int) -> Floats:
        return self.drift * depth + self.body * np.exp(-depth) + self.bend * _top(depth, pool)

    def covariance(self, depth: Floats, pool: int) -> Floats:
        """With the drift counted from the first point."""
        apart = np.abs(depth[:, None] - depth) / self.drift_range
        half_variogram = (self.drift_spread * self.drift_range) ** 2 * (apart + np.expm1(-apart))
        drift = half_variogram[0] + half_variogram[0][:, None] - half_variogram
        both = np.exp(-depth[:, None] - depth)
        body = _BODY_SPREAD**2 * (both + both * both * both)
        bend = self.bend_spread * _top(depth, pool)
        covariance: Floats = drift + body + bend[:, None] * bend
        return covariance

    def roughness_at(self, depth: Floats) -> Floats:
        """As a variance."""
        return self.roughness**2 + (self.body_roughness * np.exp(-depth)) ** 2

    def preference(self, index: Floats) -> Floats:
        total = np.zeros_like(index)
        for bump in self.bumps:
            distance = (index - bump.centre) / bump.spread
            total += bump.weight / bump.spread * (1 + distance**2 / 4) ** -2.5
        return total


def prudence(hill: float, count: float) -> float:
    """The log of the extra weight of a prudent shape, given Hill's estimate on so many values.

    To call an infinite mean finite is the worst miss. Once that estimate is clearly above 1, a few
    thin values at the top must not overturn it, though a long run of them still can.
    """
    errors_above_one = (hill - 1) * count**0.5
    return _MOST_PRUDENCE * (1 + tanh(errors_above_one - _CLEARLY)) / 2 if hill > 0 else 0.0


def _top(depth: Floats, pool: int) -> Floats:
    return np.cbrt(np.exp(depth) / pool)


PARETO = Shape(
    on_log_scale=True, bumps=(Bump(1.33, 0.82, 0.3),), drift_spread=0.015, bend=-0.11, prudent=True
)
"""A power law. It keeps the upper limit honest where the index is high."""

BENT_PARETO = Shape(
    on_log_scale=True,
    bumps=(Bump(1.13, 0.63, 0.3),),
    drift_spread=0.015,
    bend=-0.9,
    bend_spread=1.8,
)
"""A power law that gives way among the largest losses, as with large fires."""

THINNING = Shape(on_log_scale=True, bumps=(Bump(2.25, 0.45, 1.0),), drift=-0.38, drift_spread=0.12)
"""An index that keeps falling outwards, as that of most real claims does."""

IRREGULAR = Shape(
    on_log_scale=True,
    bumps=(Bump(0.25, 0.45, 1.0),),
    drift=-0.22,
    drift_spread=0.8,
    drift_range=1.8,
    roughness=0.25,
    body_roughness=0.8,
)
"""Mixed regimes and piles of fixed amounts, where only the nearest values say much."""

GENERALIZED_PARETO = Shape(
    on_log_scale=False,
    bumps=(Bump(0.61, 0.28, 0.055), Bump(0.4, -0.2, 0.25)),
    body=0.3,
    drift_spread=0.03,
)
"""Shifted, light and short tails. Many real ones have an index near 0.28."""

SHAPES = (PARETO, BENT_PARETO, THINNING, IRREGULAR, GENERALIZED_PARETO)
