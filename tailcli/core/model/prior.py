"""What a shape of tail is: a Gaussian prior for the log slope as a function of depth."""

from itertools import zip_longest
from math import tanh
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .scales import IS_LOG

REACH = 1.0
"""The index that carries a curve on is its average over this much depth beyond the anchor."""

_MOST_PRUDENCE, _CLEARLY = 11, 1.4
"""Set so that over 99% of samples of 1,000 with an index of 1.5 are found to have no mean."""
_SHALLOWEST = 0.1
"""Keeps the log of the depth finite when every loss is fitted."""


class Bump(NamedTuple):
    """A Student (4) density for the tail index, times a weight."""

    weight: float
    centre: float
    spread: float


class Term(NamedTuple):
    """The normal law of a coefficient."""

    mean: float = 0.0
    spread: float = 0.0


class Shape(NamedTuple):
    """The log slope is a level, a few terms, and a drift along the depth."""

    bumps: tuple[Bump, ...]
    """The prior weight of this shape, by its index at the anchor."""
    on_log_scale: bool = True
    """If not, it is fitted on the generalized Pareto scales."""
    slow: Term = Term()
    root: Term = Term()
    body: Term = Term()
    cube: Term = Term()
    """Of the tail probability to the powers 1/5, 1/2, 1 and 3. They bend the body and fade out."""
    top: Term = Term()
    """Of rank^(-1/2), which bends the largest losses however many there are."""
    log_depth: Term = Term()
    """This is -1 for a Weibull tail, and nearly -0.63 for a lognormal one."""
    drift: float = 0.0
    drift_spread: float = 0.009
    drift_range: float = 6.8
    """The drift per unit of depth is an Ornstein-Uhlenbeck process with this mean, standard
    deviation and range."""
    settling: float = 0.0
    """Beyond the data, the drift is damped by exp(-settling * index). A heavy tail that thins then
    settles on a lower index, while one that is already flat runs on to its endpoint."""
    prudent: bool = False
    """Whether it is favoured when the losses point to an infinite mean; see `prudence`."""
    roughness: float = 0.089
    body_roughness: float = 0.92
    """Each bin also strays from the curve on its own, the more so in the body."""


_TERMS = ("slow", "root", "body", "cube", "top", "log_depth")


class Prior:
    """Shapes that compete, worked on together. Each is paired with every scale that it allows."""

    def __init__(self, *shapes: Shape, leniency: float = 0.0, fade: float = 1.0) -> None:
        self.fade = fade
        """The share of its ranks at which a last, cut-short bin has its full say."""
        self.leniency = leniency
        """With 0, a bin that strays costs as under a gamma law. With more, a far stray costs only
        its log, so that one pile of ties cannot decide between the shapes."""
        self.shapes = sorted(shapes, key=lambda shape: not shape.on_log_scale)
        self.on_log_scale = sum(shape.on_log_scale for shape in shapes)
        """How many are. They come first."""
        self.shape_of, self.scale_of = np.nonzero(self._each("on_log_scale") == IS_LOG)
        """For each pair."""
        self.settling = self._each("settling")[self.shape_of, 0]
        self._prudent = self._each("prudent")[self.shape_of, 0]
        self._terms = np.array([[getattr(s, term) for term in _TERMS] for s in self.shapes])
        self._drift = [self._each(name) for name in ("drift", "drift_spread", "drift_range")]
        self._roughness = self._each("roughness"), self._each("body_roughness")
        padded = zip_longest(*(shape.bumps for shape in self.shapes), fillvalue=Bump(0, 0, 1))
        self._bumps = np.array(list(padded))[:, self.shape_of].transpose(2, 0, 1)

    def _each(self, field: str) -> Floats:
        return np.array([[getattr(shape, field)] for shape in self.shapes])

    def moments(self, depth: Floats, pool: int) -> tuple[Floats, Floats]:
        """Each shape's mean and covariance, with the drift counted from the first point."""
        p, log_depth = np.exp(-depth), np.log(np.maximum(depth, _SHALLOWEST))
        basis = np.array((p**0.2, np.sqrt(p), p, p * p * p, 1 / np.sqrt(p * pool), log_depth))
        drift, spread, reach = self._drift
        apart = np.abs(depth[:, None] - depth) / reach[..., None]
        half_variogram = (spread * reach)[..., None] ** 2 * (apart + np.expm1(-apart))
        covariance = half_variogram[:, :1] + half_variogram[..., :1] - half_variogram
        covariance += basis.T * self._terms[:, None, :, 1] ** 2 @ basis
        return drift * depth + self._terms[..., 0] @ basis, covariance

    def roughness_at(self, depth: Floats) -> Floats:
        """For each shape, as a variance."""
        everywhere, in_body = self._roughness
        variance: Floats = everywhere**2 + (in_body * np.exp(-depth)) ** 2
        return variance

    def log_preference(self, index: Floats, prudence: float) -> Floats:
        """For each pair, given its index."""
        weight, centre, spread = self._bumps
        density = weight / spread * (1 + ((index - centre) / spread) ** 2 / 4) ** -2.5
        preference: Floats = np.log(density.sum(axis=0)) + prudence * self._prudent
        return preference


def prudence(hill: float, count: float) -> float:
    """The log of the extra weight of a prudent shape, given Hill's estimate on so many values.

    To call an infinite mean finite is the worst miss. Once that estimate is clearly above 1, a few
    thin values at the top must not overturn it, though a long run of them still can.
    """
    errors_above_one = (hill - 1) * count**0.5
    return _MOST_PRUDENCE * (1 + tanh(errors_above_one - _CLEARLY)) / 2 if hill > 0 else 0.0
