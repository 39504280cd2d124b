"""The shapes that a tail may take, each a Gaussian prior of the log slope: docs/model.md, (6)."""

from collections.abc import Callable, Mapping
from math import lgamma, log, pi
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .constants import CONSTANTS
from .scales import LOG_SCALE, PARETO_SCALES

_LEVEL_VARIANCE = 25.0
"""The level of the log slope is all but free about the data's own."""
_INDEX_DEGREES = 3
"""The degrees of the index's Student law: the fewest with a variance, so no index is ruled out."""
_INDEX_NORMALISER = (
    lgamma((_INDEX_DEGREES + 1) / 2) - lgamma(_INDEX_DEGREES / 2) - log(_INDEX_DEGREES * pi) / 2
)


class Term(NamedTuple):
    """A function of depth, times a normal coefficient."""

    function: Callable[[Floats], Floats]
    mean: float
    sd: float


def body(depth: Floats) -> Floats:
    """The tail probability. It bends the smaller losses, and fades out among the larger."""
    return np.exp(-depth)


def line(depth: Floats) -> Floats:
    return depth


def log_depth(depth: Floats) -> Floats:
    return np.log(np.maximum(depth, 0.1))


class IndexPrior(NamedTuple):
    """Student's law for the index of a generalized Pareto tail."""

    centre: float
    scale: float

    def log_density(self, index: Floats) -> Floats:
        square = ((index - self.centre) / self.scale) ** 2 / _INDEX_DEGREES
        return _INDEX_NORMALISER - log(self.scale) - (_INDEX_DEGREES + 1) / 2 * np.log1p(square)


class Shape(NamedTuple):
    """The log slope is a level, plus these terms, plus a random walk along the depth."""

    log_weight: float
    terms: tuple[Term, ...]
    walk: float
    """The walk's standard deviation over one unit of depth."""
    roughness: float
    body_roughness: float = 0.0
    """Each bin also strays from the curve on its own, and may do so more in the body."""
    index_prior: IndexPrior | None = None
    """With one, the shape is fitted on each generalized Pareto scale; without, on the log scale."""

    @property
    def scales(self) -> slice:
        return PARETO_SCALES if self.index_prior else LOG_SCALE

    def moments(self, depth: Floats, deepest: float) -> tuple[Floats, Floats]:
        """(6): the mean, (point,), and the covariance, (point, point).

        The walk stops at the `deepest` bin. Beyond it, a wandering slope would widen the limits of
        an expectile by 5%, and real quantiles ten times rarer than the data are covered without it.
        """
        walked = np.minimum(depth, deepest) - depth.min()
        mean = np.zeros(depth.size)
        covariance = _LEVEL_VARIANCE + self.walk**2 * np.minimum.outer(walked, walked)
        for term in self.terms:
            basis = term.function(depth)
            mean += term.mean * basis
            covariance += term.sd**2 * basis[:, None] * basis
        return mean, covariance

    def overdispersion(self, depth: Floats) -> Floats:
        """(7): the variance of a bin's log slope about the curve, beyond that of sampling."""
        return self.roughness**2 + (self.body_roughness * body(depth)) ** 2


Prior = tuple[Shape, ...]


def make_prior(fitted: Mapping[str, float]) -> Prior:
    """Four shapes: shifted power laws with light and short tails; an index that drifts; mixtures
    and piles; and an index that tends to 0, as depth^-1 in a Weibull law."""
    generalized_pareto = Shape(
        fitted["pareto_log_weight"],
        (Term(body, fitted["pareto_body"], fitted["body_sd"]),),
        fitted["pareto_walk"],
        fitted["roughness"],
        index_prior=IndexPrior(fitted["index_centre"], fitted["index_scale"]),
    )
    drift = Term(line, fitted["drift"], 0.0)
    drifting = Shape(
        0.0,
        (Term(body, fitted["drifting_body"], fitted["drifting_body_sd"]), drift),
        fitted["drifting_walk"],
        fitted["roughness"],
        fitted["drifting_body_roughness"],
    )
    irregular = Shape(
        fitted["irregular_log_weight"],
        (Term(body, fitted["drifting_body"], fitted["body_sd"]), drift),
        fitted["drifting_walk"],
        fitted["irregular_roughness"],
        fitted["irregular_body_roughness"],
    )
    weibull = Shape(
        fitted["weibull_log_weight"],
        (Term(log_depth, fitted["weibull_power"], fitted["weibull_power_sd"]),),
        fitted["pareto_walk"],
        fitted["roughness"],
    )
    return generalized_pareto, drifting, irregular, weibull


PRIOR = make_prior(CONSTANTS)
