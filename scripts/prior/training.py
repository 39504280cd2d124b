"""Samples with known answers, from real populations and from simulated families."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from benchmarks import models
from benchmarks.common import generator
from benchmarks.real_losses import FEWEST_BEYOND
from tailcli.core.arrays import Floats
from tailcli.core.model.bins import Bins, make_bins
from tailcli.core.model.fit import default_k, edge_values
from tailcli.core.model.scales import Scales, measure_slopes, own_origin
from tailcli.core.sample import Sample

SIZES = (100, 300, 1000, 3000, 10_000)
EXPECTED_BEYOND = np.array([1.0, 0.1])
"""The two levels that are scored, as n times the tail probability."""
_LEVEL_WEIGHTS = np.array([1.0, 0.5])
_SIMULATED_SHARE = 0.2
"""Of the score. Real losses count for more, but they hold no exact power law and no short tail."""
_FEWEST_SCORED = 2
"""Of a population's values, beyond a level that is scored. Its caps and its thinning show only near
its very top, and without those levels the lower limits of a shortfall come out too high."""
_POWERS = 0.5, 4.0
"""Half of the real samples are raised to a power in this range: the same shape at another index."""


class Draws(NamedTuple):
    """Samples of one size from one source."""

    losses: Floats  # (sample, n)
    quantiles: Floats  # (sample, 1 + level)
    """The true ones: at level 0.8, then at the scored levels. NaN where it cannot be known."""


class Batch(NamedTuple):
    """Samples of one size, reduced to what the model reads."""

    n: int
    bins: Bins
    scales: Scales
    anchor: Floats  # (sample,)
    truth: Floats  # (sample, level)
    """The log of the true quantile over the anchor."""
    unit: Floats  # (sample, 1)
    """The source's mean slope on the log scale. Errors count in it, so no source dominates."""
    weight: Floats  # (sample, level)


def slopes_of(losses: Floats, k: int, true_zero: bool = False) -> tuple[Bins, Floats, Scales]:
    """For rows of samples: their bins, their values at the edges, and their slopes."""
    n = losses.shape[1]
    bins = make_bins(n, k)
    values = np.array([edge_values(Sample(row), bins) for row in losses])
    origin = 0.0 if true_zero else own_origin(values, bins, n, losses.min(axis=1))
    return bins, values, measure_slopes(values, bins, origin)


def _real(populations: Mapping[str, Floats], n: int, samples: int, seed: int) -> Iterator[Draws]:
    tails = np.append(0.2, EXPECTED_BEYOND / n)
    for name, values in populations.items():
        whole = Sample(values)
        losses = whole.top[: whole.pool]
        known = losses.size * tails >= _FEWEST_SCORED
        if losses.size >= FEWEST_BEYOND * n:
            rng = generator(seed, "fit", name, n)
            power = np.exp(rng.uniform(*np.log(_POWERS), (samples, 1)))
            power[::2] = 1
            drawn = rng.choice(losses, (samples, n))
            true = np.where(known, losses[(losses.size * tails).astype(int)], np.nan)
            yield Draws(np.sign(drawn) * np.abs(drawn) ** power, true**power)


def simulate(model: models.Model, n: int, samples: int, seed: int) -> Draws:
    """Of a two-sided family, so many values are drawn that n count as losses."""
    rng = generator(seed, "fit", model.name, n)
    drawn = n * n // Sample(model.isf((np.arange(n) + 0.5) / n)).pool
    true = [model.quantile(count / drawn) for count in (0.2 * n, *EXPECTED_BEYOND)]
    losses = np.array([np.sort(model.draw(rng, drawn))[-n:] for _ in range(samples)])
    return Draws(losses, np.tile(true, (samples, 1)))


def batches(populations: Mapping[str, Floats], samples: int, seed: int) -> list[Batch]:
    """A real sample counts by the root of its size, as few populations allow large ones."""
    real = {n: list(_real(populations, n, samples, seed)) for n in SIZES}
    simulated = {n: [simulate(m, n, samples // 4, seed) for m in models.TRAINING] for n in SIZES}
    found = []
    for share, kind, power in ((1 - _SIMULATED_SHARE, real, 0.5), (_SIMULATED_SHARE, simulated, 0)):
        total = sum(len(draws.losses) * n**power for n in SIZES for draws in kind[n])
        found += [batch_of(kind[n], share * n**power / total) for n in SIZES if kind[n]]
    return found


def batch_of(sources: list[Draws], weight: float) -> Batch:
    losses, quantiles = map(np.concatenate, zip(*sources, strict=True))
    n = losses.shape[1]
    bins, values, scales = slopes_of(losses, default_k(n))
    anchor = values[:, bins.anchor]
    truth = np.log(quantiles[:, 1:] / anchor[:, None])
    unit = np.log(quantiles[:, 1:2] / quantiles[:, :1]) / np.log(0.2 * n)
    weights = np.where(np.isfinite(truth), weight * _LEVEL_WEIGHTS, 0.0)
    return Batch(n, bins, scales, anchor, np.nan_to_num(truth), unit, weights)
