"""How many losses come in a year, how sure that is, and whether it or their size is drifting."""

from math import exp, sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

_FEWEST_YEARS = 4
"""Fewer leave a line through the counts under two degrees of freedom."""
_STEADY = 0.05
"""Counts with under this share of Poisson's variance come from a calendar, and not from chance."""
_LEAST_CUBE_ROOT = 0.2
"""With few degrees of freedom, the far tail of Wilson and Hilferty's law would pass 0."""


class Drift(NamedTuple):
    """Change per year: of the logs, unless a function says otherwise."""

    slope: float
    error: float
    freedom: int

    @property
    def clear(self) -> bool:
        """At 1%. The series is within 3% of Student's point from 4 degrees of freedom on."""
        critical = 2.576 + 4.92 / self.freedom + 8.84 / self.freedom**2 + 20 / self.freedom**3
        return abs(self.slope) > critical * self.error

    @property
    def growth(self) -> float:
        return exp(self.slope) - 1


class Dispersion(NamedTuple):
    """How much yearly counts vary about what their exposures lead one to expect."""

    ratio: float
    """Pearson's statistic over its degrees of freedom. It is about 1 for Poisson counts."""
    freedom: int
    per_ratio: float
    """How much the contagion grows with the ratio: about 1 over the mean count."""

    @property
    def contagion(self) -> float:
        """The c that gives a count of mean m the variance m + c m^2, by moments; at least 0."""
        return max(self.ratio - 1, 0.0) * self.per_ratio

    @property
    def steady(self) -> bool:
        """Whether the counts come from a calendar, and not from chance."""
        return self.ratio < _STEADY

    @property
    def clear(self) -> bool:
        """Whether the ratio exceeds 1 at 5%, by Wilson and Hilferty's (1931) cube root."""
        variance = 2 / (9 * self.freedom)
        return bool(self.ratio ** (1 / 3) > 1 - variance + 1.645 * sqrt(variance))

    def true_ratios(self, scores: Floats) -> Floats:
        """For each normal score, a true ratio that could have given this one; at least 1.

        The ratio seen is the true one times a chi-square variable over its degrees of freedom.
        """
        variance = 2 / (9 * self.freedom)
        chance = np.maximum(1 - variance + scores * sqrt(variance), _LEAST_CUBE_ROOT) ** 3
        return np.asarray(np.maximum(self.ratio / chance, 1.0))


def _expected(counts: Floats, exposures: Floats | None) -> tuple[Floats, Floats, Floats]:
    """The places, the counts and the expected counts of the years that had any exposure."""
    exposures = np.ones(counts.size) if exposures is None else exposures
    kept = np.flatnonzero(exposures > 1e-9 * exposures.max())
    return kept.astype(float), counts[kept], exposures[kept] * (counts.sum() / exposures.sum())


def count_dispersion(counts: Floats, exposures: Floats | None = None) -> Dispersion | None:
    _, counts, means = _expected(counts, exposures)
    if counts.size < _FEWEST_YEARS:
        return None
    freedom, total = counts.size - 1, float(means.sum())
    ratio = float((np.square(counts - means) / means).sum()) / freedom
    return Dispersion(ratio, freedom, freedom / (total - float(means @ means) / total))


def rate_error(n: int, dispersion: Dispersion | None) -> float:
    """The relative standard error of the yearly rate: Poisson's, or more if the years vary more."""
    ratio = dispersion.ratio if dispersion else 1.0
    return 0.0 if ratio < _STEADY else sqrt(max(ratio, 1.0) / n)


def count_drift(counts: Floats, exposures: Floats | None = None) -> Drift | None:
    """A line through the counts over their expected ones; its error is at least Poisson's."""
    places, counts, means = _expected(counts, exposures)
    return _line(places, counts / means, 1.0, means) if counts.size >= _FEWEST_YEARS else None


def size_drift(times: Floats, losses: Floats) -> Drift | None:
    """A line through the logs of the positive losses."""
    times, losses = times[losses > 0], losses[losses > 0]
    if times.size < _FEWEST_YEARS or not np.ptp(times):
        return None
    return _line(times, np.log(losses), 0.0, np.ones(times.size))


def level_drift(times: Floats, values: Floats, years: int | None = None) -> Drift | None:
    """A line through the values, or through their means in so many years from time 0.

    The outermost 2% on each side are drawn in. The error allows for serial correlation.
    """
    values, weights = np.clip(values, *np.quantile(values, [0.02, 0.98])), np.ones(times.size)
    if years is not None:
        year = np.minimum(times, years).astype(np.int64)
        counts = np.bincount(year, minlength=years + 1)[:years]
        full = counts > 0.8 * np.median(counts[counts > 0])
        times, values = (
            np.bincount(year, x, years)[:years][full] / counts[full] for x in (times, values)
        )
        weights = np.ones(times.size)
    if times.size < _FEWEST_YEARS or not (np.ptp(times) and np.ptp(values)):
        return None
    order = np.argsort(times, kind="stable")
    drift = _line(times, values, 0.0, weights)
    left = (values - drift.slope * times)[order]
    left -= left.mean()
    # The lag-1 correlation, less one standard error of it.
    likeness = float(left[1:] @ left[:-1]) / (float(left @ left) or 1.0) - left.size**-0.5
    likeness = min(max(likeness, 0), 0.9)
    return drift._replace(error=drift.error * sqrt((1 + likeness) / (1 - likeness)))


def rate_at(times: Floats, seen: Floats, asked: float) -> tuple[float, float]:
    """A rate that is log-linear in time: its ratio at one time to its average.

    With it comes the error that the slope gives its log. `seen` is an even grid over the record.
    """
    seen, asked, mean = seen - seen.mean(), asked - seen.mean(), times.mean() - seen.mean()
    reach, slope = float(np.abs(seen).max()), 0.0
    for _ in range(30):
        weights = np.exp(slope * seen)
        centre = float(weights @ seen / weights.sum())
        variance = float(weights @ (seen - centre) ** 2 / weights.sum())
        slope = float(np.clip(slope + (mean - centre) / variance, -20 / reach, 20 / reach))
    error = abs(asked - centre) / sqrt(times.size * variance)
    return exp(min(slope * asked, 200)) / float(weights.mean()), error


def _line(x: Floats, y: Floats, least_variance: float, weights: Floats) -> Drift:
    """By weighted least squares. The variance is that of a weight of 1."""
    x, y = ((v - weights @ v / weights.sum()) * np.sqrt(weights) for v in (x, y))
    slope, freedom = float(x @ y / (x @ x)), x.size - 2
    variance = max(float(np.square(y - slope * x).sum()) / freedom, least_variance)
    return Drift(slope, sqrt(variance / (x @ x)), freedom)
