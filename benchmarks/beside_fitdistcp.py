"""The predictive quantile beside fitdistcp's, on the same samples. It needs fitdistcp==0.0.4.

Each file of FOLDER is a population. From n values, both give the loss that 1 in 10 n should exceed.
fitdistcp (Jewson, Sweeting and Jewson) fits a generalized Pareto tail to the top quarter.
"""

import time
import warnings
from pathlib import Path

import numpy as np
from fitdistcp import genpareto

import tailcli

from .common import generator, parallel, parser, table

SIZES, BEYOND, FEWEST_BEYOND = (100, 300), 10, 10


def ours(x: np.ndarray, chance: float) -> list[float]:
    result = tailcli.quantile_ci(x, 1 - chance, path=False)
    return [result.estimate, result.predictive_estimate]


def theirs(x: np.ndarray, chance: float) -> list[float]:
    """By likelihood, and with their calibrating prior. The excesses get a unit of about 1."""
    threshold = np.sort(x)[-(x.size // 4) - 1]
    excesses = x[x > threshold] - threshold
    unit = excesses.mean()
    found = genpareto.ppf(
        excesses / unit, [1 - chance * x.size / excesses.size], ics=np.array([1.0, 0.1])
    )
    return [
        threshold + unit * float(np.ravel(found[name])[0])
        for name in ("ml_quantiles", "cp_quantiles")
    ]


def cell(path: Path, n: int, samples: int, seed: int) -> list | None:
    warnings.simplefilter("ignore")
    population, chance = np.sort(np.loadtxt(path, skiprows=1)), 1 / (BEYOND * n)
    if population.size * chance < FEWEST_BEYOND:
        return None
    drawn = generator(seed, path.stem, n).choice(population, (samples, n))
    figures, times = [], []
    for method in (ours, theirs):
        method(drawn[0], chance)
        start = time.perf_counter()
        figures.append([method(x, chance) for x in drawn])
        times.append(1000 * (time.perf_counter() - start) / samples)
    figures = np.hstack(figures)
    answered = np.isfinite(figures).all(axis=1)
    above = 1 - population.searchsorted(figures[answered], "right") / population.size
    return [path.stem, n, int(answered.sum()), *(above.mean(axis=0) / chance), *times]


def main() -> None:
    options = parser(__doc__, samples=100)
    options.add_argument("folder", type=Path)
    args = options.parse_args()
    cells = [
        (path, n, args.samples, args.seed)
        for path in sorted(args.folder.glob("*.csv"))
        for n in SIZES
    ]
    rows = [row for row in parallel(cell, cells) if row]
    exceeded = ["exceeded: estimate", "predictive", "likelihood", "fitdistcp"]
    header = ["population", "n", "samples", *exceeded, "ms: tailcli", "fitdistcp"]
    table(header, [*rows, ["all", "", "", *np.mean([row[3:] for row in rows], axis=0)]])


if __name__ == "__main__":
    main()
