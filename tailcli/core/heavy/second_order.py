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
    return second_orders(sample.top[None], sample.positives)[0]


def second_orders(tops: Floats, size: int) -> list[SecondOrder | None]:
    """Those of each row of `tops`, (sample, rank), in all of which `size` values are positive."""
    count, n = tops.shape
    if size < 5:
        return [None] * count
    first, last = int(size**0.995), min(int(size**0.999), size - 1)
    rhos = _rho(tops, first, last)
    # Far below zero there is no bias left to correct, and the powers below would overflow.
    rhos = np.maximum(np.where(rhos < 0, rhos, np.nan), max(-250.0, 500 / log(last / n)))
    found: list[SecondOrder | None] = []
    for rho, ratio in zip(rhos.tolist(), _b_ratio(tops, last, rhos).tolist(), strict=True):
        # With (last / size)^rho this is b on the positive values, rescaled to the whole sample.
        b = (last / n) ** rho * ratio
        found.append(SecondOrder(rho, b) if isfinite(b) else None)
    return found


def _rho(tops: Floats, first: int, last: int) -> Floats:
    """Eq. (A.1) at `last`, for the tuning value whose path from `first` is the steadier."""
    centre = tops[:, first, None]
    totals = np.zeros((3, len(tops)))
    for a, b in blocks(0, first - 1):
        x = np.log(tops[:, a:b] / centre)
        square = x * x
        totals += (x.sum(axis=1), square.sum(axis=1), (square * x).sum(axis=1))
    paths = np.empty((2, len(tops), last - first + 1))  # (tuning value, sample, rank)
    for a, b in blocks(first - 1, last):
        x = np.log(tops[:, a : b + 1] / centre)
        entering, u = x[:, :-1], x[:, 1:]
        square = entering * entering
        sums = np.cumsum((entering, square, square * entering), axis=2) + totals[..., None]
        totals = sums[..., -1]
        s1, s2, s3 = sums / np.arange(a + 1, b + 1)
        m1 = s1 - u
        m2 = np.sqrt((s2 - u * (2 * s1 - u)) / 2)
        m3 = np.cbrt((s3 - u * (3 * s2 - u * (3 * s1 - u))) / 6)
        ratio = np.array((np.log(m1 / m2) / np.log(m2 / m3), (m1 - m2) / (m2 - m3)))
        paths[..., a + 1 - first : b + 1 - first] = -np.abs(3 * (ratio - 1) / (ratio - 3))
    ends = paths[..., -1].copy()
    count = paths.shape[-1]
    paths.partition(((count - 1) // 2, count // 2))
    paths -= (paths[..., (count - 1) // 2, None] + paths[..., count // 2, None]) / 2
    variation = np.einsum("tsr,tsr->ts", paths, paths)
    rhos: Floats = np.where(variation[1] < variation[0], ends[1], ends[0])
    return rhos


def _b_ratio(tops: Floats, kappa: int, rhos: Floats) -> Floats:
    """The fraction in eq. (A.2)."""
    totals = np.zeros((4, len(tops)))
    for a, b in blocks(0, kappa):
        rank = np.arange(a + 1.0, b + 1.0)
        weight = np.exp(-rhos[:, None] * (np.log(rank) - log(kappa)))
        spacing = rank * np.log(tops[:, a:b] / tops[:, a + 1 : b + 1])
        weighted = weight * spacing
        totals += [terms.sum(axis=1) for terms in (weight, spacing, weighted, weight * weighted)]
    d, u0, u1, u2 = totals / kappa
    ratio: Floats = (d * u0 - u1) / (d * u1 - u2)
    return ratio
