"""The second-order parameters rho and b (Daouia, Stupfler and Usseglio-Carleve, 2023, app. A).

With n positive values, rho is the estimate at rank floor(n^0.999), for the tuning value (0 or 1)
whose path from floor(n^0.995) is the steadier.
"""

from math import isfinite, log
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Real, blocks
from ..sample import Sample


class SecondOrder(NamedTuple):
    """Departure from an exact Pareto tail: A(t) = b gamma t^rho."""

    rho: float
    b: float

    def relative(self, tail: Real) -> Floats:
        """A / gamma at a tail probability."""
        return self.b * np.power(tail, -self.rho)

    def auxiliary(self, gamma: Real, tail: Real) -> Floats:
        """A at a tail probability."""
        return gamma * self.relative(tail)


def estimate_second_order(sample: Sample) -> SecondOrder | None:
    """Estimate rho and b on the positive values; None where the sample does not define them."""
    size = sample.positives
    if size < 5:
        return None
    first, last = int(size**0.995), min(int(size**0.999), size - 1)
    rho = _rho(sample.top, first, last)
    if not rho < 0:
        return None
    # Far below zero there is no bias left to correct, and the powers below would overflow.
    rho = max(rho, -250.0, 500 / log(last / sample.n))
    # With (last / size)^rho this is b on the positive values, rescaled to the whole sample.
    b = float(np.float64(last / sample.n) ** rho) * _b_ratio(sample.top, last, rho)
    return SecondOrder(rho, b) if isfinite(b) else None


def _rho(top: Floats, first: int, last: int) -> float:
    """Eq. (A.1) at `last`, for the tuning value whose path from `first` is the steadier."""
    centre = top[first]
    totals = np.zeros(3)
    for a, b in blocks(0, first - 1):
        x = np.log(top[a:b] / centre)
        square = x * x
        totals += (x.sum(), square.sum(), (square * x).sum())
    paths = np.empty((2, last - first + 1))
    for a, b in blocks(first - 1, last):
        x = np.log(top[a : b + 1] / centre)
        entering, u = x[:-1], x[1:]
        square = entering * entering
        sums = np.cumsum((entering, square, square * entering), axis=1) + totals[:, None]
        totals = sums[:, -1]
        s1, s2, s3 = sums / np.arange(a + 1, b + 1)
        m1 = s1 - u
        m2 = np.sqrt((s2 - u * (2 * s1 - u)) / 2)
        m3 = np.cbrt((s3 - u * (3 * s2 - u * (3 * s1 - u))) / 6)
        ratio = np.array((np.log(m1 / m2) / np.log(m2 / m3), (m1 - m2) / (m2 - m3)))
        paths[:, a + 1 - first : b + 1 - first] = -np.abs(3 * (ratio - 1) / (ratio - 3))
    ends = paths[:, -1].copy()
    count = paths.shape[1]
    paths.partition(((count - 1) // 2, count // 2), axis=1)
    paths -= (paths[:, (count - 1) // 2, None] + paths[:, count // 2, None]) / 2
    variation = np.einsum("ij,ij->i", paths, paths)
    return float(ends[1] if variation[1] < variation[0] else ends[0])


def _b_ratio(top: Floats, kappa: int, rho: float) -> float:
    """The fraction in eq. (A.2)."""
    totals = np.zeros(4)
    for a, b in blocks(0, kappa):
        rank = np.arange(a + 1.0, b + 1.0)
        weight = np.exp(-rho * (np.log(rank) - log(kappa)))
        spacing = rank * np.log(top[a:b] / top[a + 1 : b + 1])
        weighted = weight * spacing
        totals += (weight.sum(), spacing.sum(), weighted.sum(), (weight * weighted).sum())
    d, u0, u1, u2 = totals / kappa
    return float((d * u0 - u1) / (d * u1 - u2))
