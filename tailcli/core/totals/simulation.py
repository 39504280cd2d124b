"""Simulated years, claim by claim, in batches of bounded size."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .parts import Count, Severity
from .treaty import Treaty

BATCH = 1 << 18
"""In claims."""


class Mixture(NamedTuple):
    """Several laws of a claim, of which each year takes one at random."""

    size: int
    quantile_by: Callable[[Ints, Floats], Floats]
    """From each claim's law and its tail probability to its amount."""


def simulate(
    claims: Severity | Mixture, count: Count, treaty: Treaty, years: int, rng: np.random.Generator
) -> Iterator[tuple[Ints, Floats]]:
    """The year, from 1, and what the treaty makes of each claim, in the order of their coming.

    Amounts of 0 are left out, but for the first of each year, so that every year has a row.
    """
    at_once = max(int(BATCH / max(float(np.mean(count.mean)), 1)), 1)
    for done in range(0, years, at_once):
        size = min(at_once, years - done)
        curves = rng.integers(claims.size, size=size) if isinstance(claims, Mixture) else 0
        counts = count.of(curves).draw(rng, size)
        ends = np.maximum(counts, 1).cumsum()
        starts, carried = np.append(0, ends[:-1]), 0.0
        for first in range(0, int(ends[-1]), BATCH):
            rows = np.arange(first, min(first + BATCH, ends[-1]))
            year = ends.searchsorted(rows, side="right")
            tails = 1 - rng.random(rows.size)
            if isinstance(claims, Mixture):
                losses = claims.quantile_by(np.take(curves, year), tails) * (counts[year] > 0)
            else:
                losses = claims.quantile(tails) * (counts[year] > 0)
            ceded = treaty.each_claim(losses)
            if treaty.has_annual_terms:
                # No claim counts for more than the terms can feel, which keeps the sums exact.
                felt = treaty.deductible + np.nan_to_num(treaty.annual_limit, posinf=0)
                counted = np.minimum(ceded, felt)
                running = np.append(0, counted.cumsum())
                before = running[:-1] - running[np.maximum(starts[year] - first, 0)]
                before += carried * (starts[year] < first)
                carried = before[-1] + counted[-1]
                ceded = np.minimum(
                    treaty.each_year(before + ceded) - treaty.each_year(before), ceded
                )
            paid = losses - ceded if treaty.net else ceded
            listed = (paid > 0) | (rows == starts[year])
            yield done + 1 + year[listed], paid[listed]
