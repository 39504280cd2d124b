"""Error and coverage on real populations, by the model itself, for any constants."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from benchmarks.common import generator
from benchmarks.real_losses import SIZES, score, truth
from tailcli.core.arrays import Floats
from tailcli.core.confidence import Confidence
from tailcli.core.model import measures
from tailcli.core.model.answers import TailModel
from tailcli.core.model.fit import default_k
from tailcli.core.model.prior import make_prior
from tailcli.core.sample import Sample

Question = tuple[str, str, int]
"""Its name in the table, the measure, and how many observations its return period is."""


def _questions(power: float, n: int) -> Iterator[Question]:
    if power != 1:
        if n in SIZES:
            yield f"quantile, power {power:g}", "quantile", n
        return
    if n in SIZES:
        yield from ((name, name, n) for name in ("quantile", "expectile", "shortfall"))
    if n < max(SIZES):
        yield "quantile, 10 times rarer", "quantile", 10 * n


def cells_of(
    name: str, population: Floats, constants: Mapping[str, float], samples: int, seed: int
) -> list[dict[str, Any]]:
    """As `benchmarks.real_losses` has them. None of these samples was among the training ones."""
    prior, ci, cells = make_prior(constants), Confidence(0.95), []
    for power, n in ((power, n) for power in (1, 0.5, 2, 3) for n in (100, *SIZES)):
        values = np.sign(population) * np.abs(population) ** power
        asked = {q: true for q in _questions(power, n) if (true := truth(q[1], values, q[2]))}
        found: dict[Question, list[Floats]] = {question: [] for question in asked}
        rng = generator(seed, name, n)
        for _ in range(samples if asked else 0):
            sample = Sample(rng.choice(values, n))
            model = TailModel(sample, default_k(sample.pool), prior)
            for (_, measure, period), rows in found.items():
                with np.errstate(all="ignore"):
                    rows.append(model.limits(getattr(measures, measure), 1 / period, ci))
        for question, true in asked.items():
            ratios = np.array(found[question])[:, [0, 2, 1]] / true
            cells.append({"name": question[0], "population": name, "n": n} | score(ratios))
    return cells
