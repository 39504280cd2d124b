"""Do the yearly figures hold in the years that followed? On real lists, and on lists without drift.

`lists FOLDER...` takes files of `date,loss` or `year,loss` that cover whole years. Each year from
the seventh on is forecast from the ten before it. `steady FOLDER` draws lists from populations.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import tailcli

from .common import generator, parallel, parser, table

MOST_BEFORE, FEWEST_BEFORE = 10, 6
PERIODS = np.array([5, 10, 20])
LEVELS = 1 - 1 / PERIODS


class Outcome(NamedTuple):
    """How one list was forecast. Each figure is a pair: the estimate's and the predictive one's."""

    name: str
    years: int
    score: np.ndarray
    """The quantile loss of the totals' logs, over that of Student's forecast from their logs."""
    totals: np.ndarray  # (2, period)
    singles: np.ndarray  # (2, period)
    """How many times as often as stated a year's total, and its largest loss, were exceeded."""


def read_list(path: Path) -> pd.Series:
    rows = pd.read_csv(path)
    dates = rows["date"] if "date" in rows else rows["year"].astype(str) + "-01-01"
    return pd.Series(rows["loss"].to_numpy(), pd.DatetimeIndex(dates)).sort_index(kind="stable")


def both(results: tailcli.Results) -> list[list[float]]:
    return [[r.estimate for r in results], [r.predictive_estimate for r in results]]


def judged(path: Path) -> Outcome:
    losses = read_list(path)
    year = losses.index.year
    sums, largest = losses.groupby(year).sum(), losses.groupby(year).max()
    years, totals, singles, rule = sums.index[FEWEST_BEFORE:], [], [], []
    for asked in years:
        tail = tailcli.fit(losses[(asked - MOST_BEFORE <= year) & (year < asked)])
        totals.append(both(tail.annual_loss(LEVELS)))
        singles.append(both(tail.quantile(return_period=[f"{each}y" for each in PERIODS])))
        logs = np.log(sums.loc[asked - MOST_BEFORE : asked - 1])
        width = logs.std() * np.sqrt(1 + 1 / logs.size)
        rule.append([np.exp(logs.mean() + width * stats.t.ppf(LEVELS, logs.size - 1))])
    total, single = (x[years].to_numpy()[:, None, None] for x in (sums, largest))

    def quantile_loss(forecasts: list) -> np.ndarray:
        miss = np.log(total / np.array(forecasts))  # (year, figure, period)
        return (miss * (LEVELS - (miss < 0))).mean(axis=(0, 2))

    return Outcome(
        path.stem,
        years.size,
        quantile_loss(totals) / quantile_loss(rule),
        (total > totals).mean(axis=0) * PERIODS,
        (single > singles).mean(axis=0) / -np.expm1(-1 / PERIODS),
    )


def show(found: list[Outcome]) -> None:
    def mean(values: list) -> np.ndarray:
        return np.average(values, axis=0, weights=[each.years for each in found])

    _, years, scores, totals, singles = zip(*found, strict=True)
    pooled = Outcome("all", sum(years), np.exp(mean(np.log(scores))), mean(totals), mean(singles))
    figures = ["score", "totals exceeded", "single losses exceeded"]
    table(
        [
            "list",
            "years",
            *(f"{whose}: {x}" for whose in ("estimate", "predictive") for x in figures),
        ],
        [
            [
                x.name,
                x.years,
                *(v for j in (0, 1) for v in (x.score[j], x.totals[j].mean(), x.singles[j].mean())),
            ]
            for x in [*found, pooled]
        ],
    )
    table(
        ["predictive, once in", *PERIODS],
        [["totals", *pooled.totals[1]], ["single losses", *pooled.singles[1]]],
    )


def dated(rng: np.random.Generator, counts: np.ndarray) -> pd.DatetimeIndex:
    """So many random days in each year from 2001 on."""
    years = np.repeat(np.arange(counts.size), counts) + np.datetime64("2001")
    return pd.DatetimeIndex(np.sort(years.astype("M8[D]") + rng.integers(0, 365, years.size)))


def steady(path: Path, rate: int, samples: int, seed: int) -> list:
    """Ten years of a Poisson count of one population's losses, against the law of such a year."""
    population, rng = np.loadtxt(path, skiprows=1), generator(seed, path.stem, rate)
    population, counts = population[population > 0], rng.poisson(rate, 40_000)
    years = np.bincount(
        np.repeat(np.arange(counts.size), counts), rng.choice(population, counts.sum())
    )
    found = []
    for _ in range(samples):
        dates = dated(rng, rng.poisson(rate, 10))
        result = tailcli.annual_loss(pd.Series(rng.choice(population, dates.size), dates), 0.95)
        found.append([result.estimate, result.predictive_estimate])
    exceeded = 1 - np.sort(years).searchsorted(found).mean(axis=0) / years.size
    return [path.stem, rate, *(20 * exceeded), float(np.median(np.exp(np.diff(np.log(found)))))]


def main() -> None:
    options = parser(__doc__, samples=20)
    options.add_argument("study", choices=["lists", "steady"])
    options.add_argument("folders", type=Path, nargs="+")
    args = options.parse_args()
    paths = sorted(path for folder in args.folders for path in folder.glob("*.csv"))
    if args.study == "lists":
        show(parallel(judged, [(path,) for path in paths]))
        return
    rows = parallel(
        steady, [(p, rate, args.samples, args.seed) for p in paths for rate in (20, 200)]
    )
    pooled = ["all", "", *np.mean([row[2:] for row in rows], axis=0)]
    header = [
        "population",
        "a year",
        "estimate: 1-in-20 exceeded",
        "predictive: the same",
        "their ratio",
    ]
    table(header, [*rows, pooled])


if __name__ == "__main__":
    main()
