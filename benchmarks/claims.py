"""Coverage of `exceedance` and `layer` on real losses, and of a quantile under policy limits.

Each CSV file in the folder is a population, as in real_losses. The amounts are its own quantiles:
`exceedance` is asked at level 1 - 1/n, and the layer runs from level 1 - 3/n to there.
"""

from pathlib import Path
from typing import Any

import numpy as np

import tailcli

from . import models
from .common import bounds, generator, parallel, parser, table
from .real_losses import FEWEST_BEYOND, SIZES

LAWS = [
    models.burr(0.3, -1),
    models.frechet(0.5),
    models.generalized_pareto(0.5),
    models.lognormal(1),
]
LIMITS = {
    "top 2% cut": ((0.04, 0.02, 0.01, 0.005), (0.3, 0.25, 0.25, 0.2)),
    "one limit at the top 2%": ((0.02,), (1.0,)),
    "a fifth unlimited": ((0.05, 0.02, 0.005, 1e-300), (0.3, 0.2, 0.3, 0.2)),
}
"""The tail probabilities of the limits, and the share of the policies that have each."""


def _score(found: list[tuple[float, float, float]], truth: float) -> list[float]:
    """Coverage, the share with the truth above, and the median ratio of estimate to truth."""
    lower, upper, estimate = np.transpose(found)
    covered = (lower <= truth) & (truth <= upper)
    return [
        float(covered.mean()),
        float(np.mean(truth > upper)),
        float(np.nanmedian(estimate) / truth),
    ]


def _triple(result: Any) -> tuple[float, float, float]:
    return (*bounds(result), np.nan if result.error else result.estimate)


def real_cell(path: Path, n: int, args: Any) -> list[Any] | None:
    population = np.loadtxt(path, skiprows=1)
    low, high = np.quantile(population, [1 - 3 / n, 1 - 1 / n], method="inverted_cdf")
    if population.size < FEWEST_BEYOND * n or not low < high < population.max():
        return None
    rng, chances, costs = generator(args.seed, path.stem, n), [], []
    for _ in range(args.samples):
        sample = rng.choice(population, n)
        chances.append(_triple(tailcli.exceedance(sample, high, path=False)))
        costs.append(_triple(tailcli.layer(sample, low, high - low, path=False)))
    cost = np.clip(population - low, 0, high - low).mean()
    return [path.stem, n, *_score(chances, np.mean(population > high)), *_score(costs, cost)]


def censored_cell(law: int, scheme: str, n: int, args: Any) -> list[Any]:
    model, (tails, shares) = LAWS[law], LIMITS[scheme]
    rng, aware, unaware = generator(args.seed, model.name, scheme, n), [], []
    for _ in range(args.samples):
        limit = rng.choice(model.isf(np.array(tails)), n, p=shares)
        paid = np.minimum(model.draw(rng, n), limit)
        aware.append(_triple(tailcli.quantile_ci(paid, 0.999, policy_limit=limit, path=False)))
        unaware.append(_triple(tailcli.quantile_ci(paid, 0.999, path=False)))
    truth = model.quantile(0.001)
    return [scheme, model.name, n, *_score(aware, truth), *_score(unaware, truth)]


def main() -> None:
    options = parser(__doc__, samples=400)
    options.add_argument("folder", type=Path, nargs="?", help="CSV files of one column")
    args = options.parse_args()
    scores = ["truth above", "ratio"]
    if args.folder:
        jobs = [(path, n, args) for path in sorted(args.folder.glob("*.csv")) for n in SIZES]
        cells = [cell for cell in parallel(real_cell, jobs) if cell]
        table(["population", "n", "exceedance", *scores, "layer", *scores], cells)
        return
    jobs = [(law, s, n, args) for s in LIMITS for law in range(len(LAWS)) for n in (1000, 5000)]
    header = ["limits", "law", "n", "with --policy-limit", *scores, "without", *scores]
    table(header, parallel(censored_cell, jobs))


if __name__ == "__main__":
    main()
