"""Simulated years, claim by claim, in batches of bounded size."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .parts import Count, Severity
from .programme import Programme
from .treaty import Treaty

BATCH = 1 << 18
"""In claims."""


class Mixture(NamedTuple):
    """Several laws of a claim, of which each year takes one at random."""

    size: int
    quantile_by: Callable[[Ints, Floats], Floats]
    """From each claim's law and its tail probability to its amount."""


def simulate(
    claims: Severity | Mixture,
    count: Count,
    treaty: Treaty | Programme,
    years: int,
    rng: np.random.Generator,
) -> Iterator[tuple[Ints, Floats]]:
    """The year, from 1, and what the treaty makes of each claim, in the order of their coming.

    Amounts of 0 are left out, but for the first of each year, so that every year has a row. The
    amounts of a programme are (1 + layer, claim): the programme's, and then what each layer pays.
    """
    layers = treaty.layers if isinstance(treaty, Programme) else (treaty,)
    at_once = max(int(BATCH / max(float(np.mean(count.mean)), 1)), 1)
    for done in range(0, years, at_once):
        size = min(at_once, years - done)
        curves = rng.integers(claims.size, size=size) if isinstance(claims, Mixture) else 0
        counts = count.of(curves).draw(rng, size)
        ends = np.maximum(counts, 1).cumsum()
        starts, carried = np.append(0, ends[:-1]), [0.0] * len(layers)
        for first in range(0, int(ends[-1]), BATCH):
            rows = np.arange(first, min(first + BATCH, ends[-1]))
            year = ends.searchsorted(rows, side="right")
            tails = 1 - rng.random(rows.size)
            if isinstance(claims, Mixture):
                losses = claims.quantile_by(np.take(curves, year), tails) * (counts[year] > 0)
            else:
                losses = claims.quantile(tails) * (counts[year] > 0)
            opened = starts[year] - first
            ceded = []
            for j, layer in enumerate(layers):
                own, carried[j] = _paid(layer, losses, opened, carried[j])
                ceded.append(own)
            paid = np.maximum(losses - sum(ceded), 0) if treaty.net else np.sum(ceded, axis=0)
            listed = (paid > 0) | (rows == starts[year])
            if isinstance(treaty, Programme):
                paid, listed = np.array([paid, *ceded]), listed | np.any(ceded, axis=0)
            yield done + 1 + year[listed], paid[..., listed]


def _paid(layer: Treaty, losses: Floats, opened: Ints, carried: float) -> tuple[Floats, float]:
    """What a layer pays for each claim, and its sum so far in the last one's year.

    `opened` is the row at which each claim's year began. If that was in an earlier batch, it is
    negative, and the year had `carried` by then.
    """
    ceded = layer.each_claim(losses)
    if not layer.has_annual_terms:
        return ceded, 0.0
    # No claim counts for more than the terms can feel, which keeps the sums exact.
    counted = np.minimum(ceded, layer.deductible + np.nan_to_num(layer.annual_limit, posinf=0))
    running = np.append(0, counted.cumsum())
    before = running[:-1] - running[np.maximum(opened, 0)] + carried * (opened < 0)
    paid = np.minimum(layer.each_year(before + ceded) - layer.each_year(before), ceded)
    return paid, before[-1] + counted[-1]
