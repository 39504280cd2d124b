"""Simulated dependent data: joint laws across columns, and clustered series."""

from collections.abc import Callable

import numpy as np
from scipy import signal, special

from tailcli.core.arrays import Floats

Generator = np.random.Generator
NU = 3
"""Every joint law has margins of tail index 1/3."""


def _frechet(minus_log_u: Floats) -> Floats:
    return minus_log_u ** (-1 / NU)


def clayton_frechet(rng: Generator, n: int, d: int, theta: float = 10) -> Floats:
    frailty = rng.gamma(1 / theta, size=(n, 1))
    return _frechet(np.log1p(rng.standard_exponential((n, d)) / frailty) / theta)


def gumbel_frechet(rng: Generator, n: int, d: int, theta: float = 3) -> Floats:
    """The frailty is positive stable, drawn by Kanter's representation."""
    a, u = 1 / theta, rng.uniform(0, np.pi, (n, 1))
    ratio = np.sin((1 - a) * u) / rng.standard_exponential((n, 1))
    frailty = np.sin(a * u) / np.sin(u) ** theta * ratio ** (theta - 1)
    return _frechet((rng.standard_exponential((n, d)) / frailty) ** a)


def _normal(rng: Generator, n: int, d: int, correlation: float = 0.8) -> Floats:
    common, own = rng.standard_normal((n, 1)), rng.standard_normal((n, d))
    return correlation**0.5 * common + (1 - correlation) ** 0.5 * own


def gaussian_student(rng: Generator, n: int, d: int) -> Floats:
    return special.stdtrit(NU, special.ndtr(_normal(rng, n, d)))


def multivariate_student(rng: Generator, n: int, d: int) -> Floats:
    return _normal(rng, n, d) / np.sqrt(rng.chisquare(NU, (n, 1)) / NU)


JOINT: dict[str, Callable[[Generator, int, int], Floats]] = {
    "Clayton-Fréchet": clayton_frechet,
    "Gumbel-Fréchet": gumbel_frechet,
    "Gaussian-Student": gaussian_student,
    "multivariate Student": multivariate_student,
}

_BURN_IN = 500


def armax(rng: Generator, n: int, coefficient: float, gamma: float = 0.3) -> Floats:
    """X[t] = max(c X[t-1], (1 - c) Z[t]) on the unit Fréchet scale, then raised to `gamma`."""
    decay = np.arange(n + _BURN_IN) * np.log(coefficient)
    shocks = np.log((1 - coefficient) / rng.standard_exponential(n + _BURN_IN))
    return np.exp(gamma * (np.maximum.accumulate(shocks - decay) + decay))[_BURN_IN:]


def autoregression(shocks: Floats, coefficient: float) -> Floats:
    return signal.lfilter([1], [1, -coefficient], shocks)[_BURN_IN:]


def student_ar(rng: Generator, n: int, coefficient: float = 0.8) -> Floats:
    return autoregression(rng.standard_t(NU, n + _BURN_IN), coefficient)


def gaussian_ar(rng: Generator, n: int, coefficient: float) -> Floats:
    """With standard normal margins."""
    return (
        autoregression(rng.standard_normal(n + _BURN_IN), coefficient) * (1 - coefficient**2) ** 0.5
    )


def garch(rng: Generator, n: int) -> Floats:
    return garch_and_next(rng, n)[0]


def garch_and_next(
    rng: Generator, n: int, alpha: float = 0.1, beta: float = 0.85
) -> tuple[Floats, float]:
    """GARCH(1,1) of unit variance with Student(5) innovations, and the next period's deviation."""
    shocks, variance, values = rng.standard_t(5, n + _BURN_IN) * 0.6**0.5, 1.0, []
    for shock in shocks.tolist():
        values.append(shock * variance**0.5)
        variance = 1 - alpha - beta + alpha * values[-1] ** 2 + beta * variance
    return np.array(values[_BURN_IN:]), variance**0.5
