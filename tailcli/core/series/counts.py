"""How many losses come in a year, how sure that is, and whether it or their size is drifting."""

from math import exp, sqrt
from typing import NamedTuple

import numpy as np

from ..arrays import Floats

_FEWEST_YEARS = 4
"""Fewer leave a line through the counts under two degrees of freedom."""
_STEADY = 0.05
"""Counts with under this share of Poisson's variance come from a calendar, and not from chance."""


class Drift(NamedTuple):
    """Growth per year, on the log scale."""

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


def yearly_counts(times: Floats, years: float) -> Floats:
    """In equal parts of the period, each as near a year as can be. `times` are in years from 0."""
    parts = max(round(years), 1)
    which = np.clip((times * (parts / years)).astype(np.int64), 0, parts - 1)
    return np.bincount(which, minlength=parts).astype(float)


class Dispersion(NamedTuple):
    """How much yearly counts vary about what their exposures lead one to expect."""

    ratio: float
    """Pearson's statistic over its degrees of freedom. It is about 1 for Poisson counts."""
    freedom: int
    contagion: float
    """The c that gives a count of mean m the variance m + c m^2, by moments; at least 0."""

    @property
    def clear(self) -> bool:
        """Whether the ratio exceeds 1 at 5%, by Wilson and Hilferty's (1931) cube root."""
        variance = 2 / (9 * self.freedom)
        return bool(self.ratio ** (1 / 3) > 1 - variance + 1.645 * sqrt(variance))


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
    contagion = (ratio - 1) * freedom / (total - float(means @ means) / total)
    return Dispersion(ratio, freedom, max(contagion, 0.0))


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


def _line(x: Floats, y: Floats, least_variance: float, weights: Floats) -> Drift:
    """By weighted least squares. The variance is that of a weight of 1."""
    x, y = ((v - weights @ v / weights.sum()) * np.sqrt(weights) for v in (x, y))
    slope, freedom = float(x @ y / (x @ x)), x.size - 2
    variance = max(float(np.square(y - slope * x).sum()) / freedom, least_variance)
    return Drift(slope, sqrt(variance / (x @ x)), freedom)
