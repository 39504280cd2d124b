"""The lognormal and the Gumbel law, fitted to all values by maximum likelihood.

They are no models of a tail. They stand beside one because validators ask what they would give.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import exp1, log_ndtr, ndtr, ndtri

from .arrays import Bools, Floats, Real

_HALVINGS = 100
"""Bisection has reached the last digit by then."""


class TextbookLaw(ABC):
    """One law. Each answer has the shape of its question, and at least one axis."""

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def survival(self, x: Real) -> Floats: ...

    @abstractmethod
    def quantile(self, tail: Real) -> Floats: ...

    @abstractmethod
    def _excess(self, x: Floats) -> Floats:
        """E (X - x)+, for finite x."""

    def layer(self, low: Real, high: Real) -> Floats:
        """The mean of the part of a value between two amounts."""
        above_low, above_high = (
            np.where(x < np.inf, self._excess(np.atleast_1d(np.where(x < np.inf, x, 0.0))), 0.0)
            for x in (low, high)
        )
        return np.asarray(above_low - above_high)

    def tail_mean(self, tail: Real) -> Floats:
        start = self.quantile(tail)
        return start + self._excess(start) / tail

    def expectile(self, tail: float) -> Floats:
        """The root e of (1 - 2 tail) E (X - e)+ = tail (e - mean), for a tail under 1/2."""
        low = np.array([self.mean])
        high = low + self._excess(low) / tail
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = (1 - 2 * tail) * self._excess(middle) > tail * (middle - self.mean)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return low


@dataclass(frozen=True)
class Lognormal(TextbookLaw):
    mu: float
    sigma: float

    @classmethod
    def fitted(cls, values: Floats, censored: Bools | None = None) -> "Lognormal":
        """To positive values. A censored one counts by its chance of being exceeded."""
        logs = np.log(values)
        centre, spread = float(logs.mean()), float(logs.std())
        if censored is None or not censored.any():
            return cls(centre, spread)
        from scipy.optimize import minimize

        def deviance(shift_and_log_scale: Floats) -> float:
            shift, log_scale = shift_and_log_scale
            z = ((logs - centre) / spread - shift) * np.exp(-log_scale)
            return float(np.where(censored, -log_ndtr(-z), z**2 / 2 + log_scale).mean())

        shift, log_scale = minimize(deviance, np.zeros(2), tol=1e-9).x
        return cls(centre + spread * float(shift), spread * float(np.exp(log_scale)))

    @property
    def mean(self) -> float:
        return float(np.exp(self.mu + self.sigma**2 / 2))

    def _score(self, x: Real) -> Floats:
        with np.errstate(divide="ignore"):
            return np.atleast_1d((np.log(np.maximum(x, 0.0)) - self.mu) / self.sigma)

    def survival(self, x: Real) -> Floats:
        return np.asarray(ndtr(-self._score(x)))

    def quantile(self, tail: Real) -> Floats:
        return np.atleast_1d(np.exp(self.mu - self.sigma * ndtri(tail)))

    def _excess(self, x: Floats) -> Floats:
        return np.asarray(self.mean * ndtr(self.sigma - self._score(x)) - x * self.survival(x))


@dataclass(frozen=True)
class Gumbel(TextbookLaw):
    location: float
    scale: float

    @classmethod
    def fitted(cls, values: Floats) -> "Gumbel":
        """The scale solves s = mean(x) - sum(x w) / sum(w), with w = exp(-x / s)."""
        x = values - values.min()
        low, high = 0.0, float(x.mean())
        for _ in range(_HALVINGS):
            scale = (low + high) / 2
            weights = np.exp(-x / scale)
            if scale < x.mean() - x @ weights / weights.sum():
                low = scale
            else:
                high = scale
        return cls(float(values.min() - scale * np.log(weights.mean())), scale)

    @property
    def mean(self) -> float:
        return self.location + np.euler_gamma * self.scale

    def survival(self, x: Real) -> Floats:
        return np.atleast_1d(-np.expm1(-np.exp((self.location - x) / self.scale)))

    def quantile(self, tail: Real) -> Floats:
        return np.atleast_1d(self.location - self.scale * np.log(-np.log1p(-tail)))

    def _excess(self, x: Floats) -> Floats:
        z = (x - self.location) / self.scale
        t = np.exp(-np.maximum(z, -700))
        # Far out, the closed form cancels, and its series in t is exact to rounding.
        series = t - t**2 / 4 + t**3 / 18
        return np.asarray(self.scale * np.where(t < 1e-4, series, exp1(t) - z + np.euler_gamma))
