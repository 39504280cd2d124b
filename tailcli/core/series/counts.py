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


def rate_error(n: int, counts: Floats | None) -> float:
    """The relative standard error of the yearly rate: Poisson's, or more if the years vary more."""
    if counts is None or counts.size < _FEWEST_YEARS:
        return 1 / sqrt(n)
    dispersion = float(counts.var(ddof=1) / counts.mean())
    return 0.0 if dispersion < _STEADY else sqrt(max(dispersion, 1.0) / n)


def count_drift(counts: Floats) -> Drift | None:
    """A line through the counts, relative to their mean; its error is at least Poisson's."""
    if counts.size < _FEWEST_YEARS:
        return None
    return _line(np.arange(counts.size, dtype=float), counts / counts.mean(), 1 / counts.mean())


def size_drift(times: Floats, losses: Floats) -> Drift | None:
    """A line through the logs of the positive losses."""
    times, losses = times[losses > 0], losses[losses > 0]
    if times.size < _FEWEST_YEARS or not np.ptp(times):
        return None
    return _line(times, np.log(losses), 0.0)


def _line(x: Floats, y: Floats, least_variance: float) -> Drift:
    x, y = x - x.mean(), y - y.mean()
    slope, freedom = float(x @ y / (x @ x)), x.size - 2
    variance = max(float(np.square(y - slope * x).sum()) / freedom, least_variance)
    return Drift(slope, sqrt(variance / (x @ x)), freedom)
