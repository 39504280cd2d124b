"""Loss distributions with exact risk measures, for the simulation studies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import integrate, optimize, stats

from tailcli.core.arrays import Floats

Draw = Callable[[np.random.Generator, int], Floats]


@dataclass(frozen=True)
class Model:
    """A distribution given by `isf`, its quantile as a function of the tail probability."""

    name: str
    gamma: float
    isf: Callable[[Any], Any]
    sampler: Draw | None = None
    step: float = 0.0
    """Values are rounded to a multiple of this."""

    def draw(self, rng: np.random.Generator, n: int) -> Floats:
        return self._round(self.sampler(rng, n) if self.sampler else self.isf(1 - rng.random(n)))

    def _round(self, x: Any) -> Any:
        return np.round(x / self.step) * self.step if self.step else x

    def quantile(self, tail: float) -> float:
        return float(self._round(self.isf(tail)))

    def _integral(self, tail: float) -> float:
        """Integral of the quantile function over tail probabilities up to `tail`."""
        if self.step:
            # A staircase: a fine midpoint rule where it matters, the smooth curve beyond.
            edges = np.geomspace(1e-9, tail, 400_001)
            stairs = self._round(self.isf(np.sqrt(edges[1:] * edges[:-1]))) @ np.diff(edges)
            return float(stairs) + replace(self, step=0.0)._integral(1e-9)

        def area(u: float) -> float:
            return float(self.isf(tail * np.exp(-u))) * np.exp(-u)

        pieces = ((0, 1), (1, 4), (4, 20), (20, 90))
        return tail * sum(integrate.quad(area, a, b, limit=200, epsabs=1e-9)[0] for a, b in pieces)

    @cached_property
    def mean(self) -> float:
        return self._integral(1.0)

    def shortfall(self, tail: float) -> float:
        return self._integral(tail) / tail

    def expectile(self, tail: float) -> float:
        """The expectile is the largest of these weighted means, over the split point p."""

        def weighted(log_p: float) -> float:
            p, odds = np.exp(log_p), (1 - 2 * tail) / tail
            return -(self.mean + odds * self._integral(p)) / (1 + odds * p)

        bounds = (np.log(tail / 20), np.log(0.6))
        return float(-optimize.minimize_scalar(weighted, bounds=bounds, method="bounded").fun)

    def truth(self, measure: str, tail: float) -> float:
        return self.gamma if measure == "index" else float(getattr(self, measure)(tail))


def frechet(gamma: float) -> Model:
    return Model(f"Fréchet {gamma:g}", gamma, lambda p: (-np.log1p(-p)) ** -gamma)


def burr(gamma: float, rho: float) -> Model:
    def isf(p: Any) -> Any:
        return p**-gamma * (1 - p**-rho) ** (-gamma / rho)

    return Model(f"Burr {gamma:g}, ρ = {rho:.3g}", gamma, isf)


def pareto(gamma: float, shift: float = 0.0) -> Model:
    name = f"Pareto {gamma:g}" + (f" {shift:+g}" if shift else "")
    return Model(name, gamma, lambda p: p**-gamma + shift)


def from_scipy(name: str, gamma: float, law: Any) -> Model:
    return Model(name, gamma, law.isf, lambda rng, n: law.rvs(n, random_state=rng))


def lognormal(sigma: float) -> Model:
    """Older releases of scipy lose its far quantiles."""
    model = from_scipy("lognormal" + f" {sigma:g}" * (sigma != 1), 0, stats.lognorm(sigma))
    return replace(model, isf=lambda p: np.exp(sigma * stats.norm.isf(p)))


def student(gamma: float, shift: float = 0.0) -> Model:
    name = f"Student {gamma:.3g}" + (f" {shift:+g}" if shift else "")
    return from_scipy(name, gamma, stats.t(1 / gamma, loc=shift))


def absolute_student(gamma: float) -> Model:
    law = stats.t(1 / gamma)
    return Model(
        f"absolute Student {gamma:g}",
        gamma,
        lambda p: law.isf(p / 2),
        lambda rng, n: np.abs(rng.standard_t(1 / gamma, n)),
    )


def generalized_pareto(gamma: float) -> Model:
    return Model(f"generalized Pareto {gamma:g}", gamma, lambda p: (p**-gamma - 1) / gamma)


def inverse_gamma(gamma: float) -> Model:
    return Model(
        f"inverse gamma {gamma:g}",
        gamma,
        stats.invgamma(1 / gamma).isf,
        lambda rng, n: 1 / rng.gamma(1 / gamma, size=n),
    )


def log_gamma(gamma: float) -> Model:
    law = stats.gamma(2, scale=gamma)
    return Model(
        f"log-gamma {gamma:g}",
        gamma,
        lambda p: np.exp(law.isf(p)),
        lambda rng, n: np.exp(rng.gamma(2, gamma, n)),
    )


def zero_inflated(model: Model, zeros: float) -> Model:
    def isf(p: Any) -> Any:
        return np.where(p < 1 - zeros, model.isf(np.minimum(p / (1 - zeros), 1 - 1e-12)), 0.0)

    return Model(f"{model.name}, {zeros:.0%} zeros", model.gamma, isf)


def rounded(model: Model, step: float) -> Model:
    return replace(model, name=f"{model.name}, rounded to {step:g}", step=step)


def spliced(gamma: float, share: float) -> Model:
    """A lognormal body under a Pareto tail that holds `share` of the mass."""
    body = stats.lognorm(0.8)

    def isf(p: Any) -> Any:
        return body.isf(np.maximum(p, share)) * np.maximum(share / p, 1) ** gamma

    return Model(f"lognormal, top {share:.0%} Pareto {gamma:g}", gamma, isf)


GAMMAS = (0.1, 0.3, 0.5, 0.7)

LOGNORMAL = lognormal(1)
EXPONENTIAL = from_scipy("exponential", 0, stats.expon())

PARETO_TYPE = [
    *(frechet(g) for g in GAMMAS),
    *(burr(g, rho) for rho in (-5, -1, -0.5) for g in GAMMAS),
    student(0.3),
    student(0.3, 1),
    generalized_pareto(0.3),
    pareto(0.3),
    zero_inflated(frechet(0.3), 0.5),
    rounded(burr(0.3, -1), 0.1),
]
OTHER_SHAPES = [
    LOGNORMAL,
    from_scipy("Weibull 0.5", 0, stats.weibull_min(0.5)),
    EXPONENTIAL,
    pareto(0.3, 1),
    pareto(0.3, 3),
]
GRID = PARETO_TYPE + OTHER_SHAPES

HELD_OUT = [
    inverse_gamma(0.25),
    inverse_gamma(0.5),
    absolute_student(0.25),
    absolute_student(0.5),
    log_gamma(0.3),
    Model("Fisher (4, 5)", 0.4, lambda p: 1.25 * (1 / stats.beta.ppf(p, 2.5, 2) - 1)),
    Model("Dagum 0.4", 0.4, lambda p: np.expm1(-np.log1p(-p) / 3) ** -0.4),
    burr(0.4, -2),
    generalized_pareto(0.5),
    spliced(0.4, 0.1),
    zero_inflated(burr(0.5, -1), 0.7),
    rounded(frechet(0.5), 0.5),
]
"""Families that are not in `TRAINING`."""

HARD = [
    spliced(0.6, 0.02),
    spliced(0.5, 0.15),
    pareto(0.5, 3),
    lognormal(2),
    rounded(burr(0.3, -1), 0.5),
]
"""Families picked to make it fail."""

SHORT = [
    from_scipy("Beta(3, 2.5)", -0.4, stats.beta(3, 2.5)),
    Model("power law", -1 / 3, lambda p: 5 - (3 * p) ** (1 / 3)),
    Model("GEV", -1 / 3, lambda p: 3 * (1 - (-np.log1p(-p)) ** (1 / 3))),
]
"""Models (i) to (iii) of Daouia, Padoan and Stupfler, section 3."""

TRAINING = [
    *(frechet(g) for g in (0.15, 0.4, 0.55, 0.7, 1.2)),
    *(pareto(g) for g in (0.25, 0.55, 0.9)),
    *(burr(g, -0.7) for g in (0.15, 0.35, 0.6)),
    *(burr(g, -2) for g in (0.5, 0.8)),
    *(student(g) for g in (0.15, 0.25, 0.35, 0.5)),
    *(lognormal(sigma) for sigma in (0.5, 1, 1.5, 2)),
    *(from_scipy(f"Weibull {c:g}", 0, stats.weibull_min(c)) for c in (0.3, 0.4, 0.6, 1)),
    from_scipy("normal", 0, stats.norm()),
    from_scipy("Gumbel", 0, stats.gumbel_r()),
    from_scipy("Beta(2, 2)", -0.5, stats.beta(2, 2)),
    from_scipy("Beta(2, 4)", -0.25, stats.beta(2, 4)),
]
"""The families on which scripts/fit_prior.py fits the model's constants, beside real losses."""
SLOW_TO_SETTLE = [pareto(0.2, 1), pareto(0.4, 2), pareto(0.6, 5), generalized_pareto(0.4)]
SLOW_TO_SETTLE += [student(0.25, 2), student(0.4, 1), burr(0.25, -0.4), burr(0.6, -0.4)]
"""With those, for the limiting index: shifted tails, and others that near it slowly."""
