"""Which fitted constants move a figure most? Each is raised by a quarter in turn.

Each file of FOLDER is a population. The figures are the quantile at level 1 - 1/(10 n) from 1,000
of its values, and the predictive 200-year total of ten years of them.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import tailcli
from tailcli.core.model import measures
from tailcli.core.model.answers import TailModel
from tailcli.core.model.constants import CONSTANTS
from tailcli.core.model.fit import default_k
from tailcli.core.model.prior import make_prior
from tailcli.core.sample import Sample
from tailcli.core.series import wander_constants

from .common import generator, parser, table
from .next_year import dated

N, YEARS, RAISED = 1000, 10, 1.25


def quantiles(samples: list[np.ndarray], constants: dict[str, float]) -> np.ndarray:
    prior, sorted_ = make_prior(constants), [Sample(x) for x in samples]
    models = [TailModel(each, default_k(each.pool), prior) for each in sorted_]
    return np.array([model.estimate(measures.quantile, 0.1 / N) for model in models])


def totals(lists: list[pd.Series]) -> np.ndarray:
    return np.array([tailcli.annual_loss(each).predictive_estimate for each in lists])


def main() -> None:
    options = parser(__doc__, samples=4)
    options.add_argument("folder", type=Path)
    args = options.parse_args()
    rng, samples = generator(args.seed), []
    for path in sorted(args.folder.glob("*.csv")):
        population = np.loadtxt(path, skiprows=1)
        samples += list(rng.choice(population[population > 0], (args.samples, N)))
    before = quantiles(samples, CONSTANTS)
    moves = {
        name: quantiles(samples, CONSTANTS | {name: RAISED * value}) / before
        for name, value in CONSTANTS.items()
        if not name.startswith("limit_")
    }
    lists = [pd.Series(x, dated(rng, rng.multinomial(N, [1 / YEARS] * YEARS))) for x in samples]
    before = totals(lists)
    for series in ("COUNT", "SIZE"):
        prior = getattr(wander_constants, series)
        for name, value in prior._asdict().items():
            setattr(wander_constants, series, prior._replace(**{name: RAISED * value}))
            moves[f"{series.lower()} {name}"] = totals(lists) / before
        setattr(wander_constants, series, prior)
    rows = [[name, 100 * np.abs(np.log(ratios)).mean()] for name, ratios in moves.items()]
    table(["constant", "mean move, %"], sorted(rows, key=lambda row: -row[1]))


if __name__ == "__main__":
    main()
