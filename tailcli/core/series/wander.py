"""How a yearly figure may have moved by the year to come: docs/model.md, (22) and (23).

The figure is a level, plus a straight drift, a random walk and each year's own noise, and it is
seen with a sampling error. A list has a noise of its own size, and a *pace* that scales its walk
and its drift. Given those two this is a Gaussian process. They are averaged over a grid, by their
posterior probabilities.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats

_GRID = np.reshape(np.meshgrid(np.linspace(-2, 4, 10), np.linspace(-2, 2, 7)), (2, -1))
"""(2, point): the logs of the noise and of the pace, in prior deviations. The pace stops sooner, as
its far tail, of which a few lists say nothing, would otherwise set the figure of a short record."""
_LOG_PRIOR = -(_GRID**2).sum(axis=0) / 2
_LEVEL_VARIANCE = 100.0
"""The level is all but free."""
_POINTS = np.sinh(np.linspace(-5, 5, 301)) / 2
"""Where a forecast's density is summed, in its typical deviations: close in the middle, and out to
37 of them."""
_COUNT_PULL = 10.0
"""A count's log is linearised about a value pulled to the mean by so many claims. Then a year
without a claim has a log too, and small counts give no bias."""


class Wander(NamedTuple):
    """A prior: the median deviations of a year's noise, its step of the walk, and the drift."""

    noise: float
    walk: float
    drift: float
    breadth: float
    """The deviation of the logs of a list's own noise and pace."""

    @property
    def variances(self) -> tuple[Floats, Floats]:
        """At each point of the grid: the variance of a year's noise, and the square of the pace."""
        noises, paces = np.exp(2 * self.breadth * _GRID)
        return self.noise**2 * noises, paces


class Forecast(NamedTuple):
    """A mixture of normal laws, one for each point of the grid. Every array is (point,)."""

    weight: Floats
    mean: Floats
    variance: Floats
    """The doubt in the level that the year will have."""
    noise: Floats
    """The variance of the year's own departure from that level."""
    log_evidence: float = 0.0

    def without_noise(self) -> "Forecast":
        return self._replace(noise=0 * self.noise)

    def about_known_mean(self) -> "Forecast":
        """For the log of a figure whose expected value is known to be 1."""
        return self._replace(mean=-self.noise / 2, variance=0 * self.variance)

    def quantiles(self, probabilities: Floats) -> Floats:
        sd = np.sqrt(self.variance + self.noise)
        x = self.weight @ self.mean + np.exp(self.weight @ np.log(sd)) * _POINTS
        density = (self.weight / sd) @ np.exp(-(((x - self.mean[:, None]) / sd[:, None]) ** 2) / 2)
        below = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(x)))
        return np.asarray(np.interp(probabilities, below / below[-1], x))


def forecast(times: Floats, seen: Floats, errors: Floats, at: float, prior: Wander) -> Forecast:
    """The figure at the time `at`, from those `seen` at `times` with the variances `errors`."""
    t = np.append(times, at) - times.min()  # (year + 1,)
    noise, pace = prior.variances  # (point,)
    # (22): the covariance of the levels, (point, year + 1, year + 1).
    centred = t - t[:-1].mean()
    moves = prior.walk**2 * np.minimum.outer(t, t) + prior.drift**2 * np.outer(centred, centred)
    levels = _LEVEL_VARIANCE + pace[:, None, None] * moves
    noisy = levels[:, :-1, :-1] + (noise[:, None] + errors)[..., None] * np.eye(times.size)
    # (23): Gaussian conditioning, and each point's evidence.
    across = levels[:, :-1, -1]  # (point, year)
    solved = np.linalg.solve(noisy, np.stack(np.broadcast_arrays(seen, across), axis=-1))
    mean, explained = np.einsum("py,pyj->jp", across, solved)
    log_odds = _LOG_PRIOR - (solved[..., 0] @ seen + np.linalg.slogdet(noisy)[1]) / 2
    odds = np.exp(log_odds - log_odds.max())
    evidence = float(log_odds.max() + np.log(odds.sum()))
    return Forecast(odds / odds.sum(), mean, levels[:, -1, -1] - explained, noise, evidence)


def from_prior(years: float, error: float, prior: Wander, of_counts: bool) -> Forecast:
    """The next year's figure less the average of so many undated ones.

    `error` is the variance with which the average was seen. No drift across the record can be seen,
    so the average stands for its last year, and one year's step is added.
    """
    noise, pace = prior.variances
    variance = error + noise / years + pace * (prior.walk**2 + prior.drift**2)
    weight = np.exp(_LOG_PRIOR)
    # An average of counts is above their typical one, by half the variance of their logs.
    mean = -noise * (1 - 1 / years) / 2 if of_counts else 0 * noise
    return Forecast(weight / weight.sum(), mean, variance, noise)


def log_counts(counts: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """(21): the log of each count over its expected one, and the variance of that."""
    about = expected * (counts + _COUNT_PULL) / (expected + _COUNT_PULL)
    return np.log(about / expected) + counts / about - 1, 1 / about
