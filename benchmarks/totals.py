"""Does the interval of a year's total hold the truth where the count is far from Poisson's?

Each case has ten simulated years, and asks for the total of one year in 200.
"""

import numpy as np
import pandas as pd
from scipy import signal

import tailcli

from .common import bounds, generator, parallel, parser, table
from .next_year import dated

YEARS, TRUE_YEARS = 10, 100_000
CLAIMS = {
    "lognormal": lambda rng, n: rng.lognormal(0, 1, n),
    "Pareto": lambda rng, n: 1 + rng.pareto(2.5, n),
}
COUNTS = [(100, 0.0), (100, 0.1), (100, 0.5), (20, 0.5)]
"""The mean and the contagion. With 0.5, a count of 100 has 51 times Poisson's variance."""
SERIES = {
    "gamma": lambda rng, n: rng.gamma(2, 1, n),
    "lognormal": lambda rng, n: rng.lognormal(0, 1, n),
    "wet and dry days": lambda rng, n: rng.gamma(0.7, 8, n) * (rng.random(n) < 0.4),
    "persistent": lambda rng, n: np.exp(0.7 * signal.lfilter([0.6], [1, -0.8], rng.normal(size=n))),
}


def scored(name: str, results: list, truth: float) -> list:
    lower, upper = np.transpose([bounds(result) for result in results]) / truth
    ratio = float(np.median([result.estimate for result in results]) / truth)
    return [
        name,
        np.mean((lower <= 1) & (upper >= 1)),
        np.mean(upper < 1),
        ratio,
        np.median(np.log(upper / lower)),
    ]


def of_events(law: str, mean: int, contagion: float, known: bool, samples: int, seed: int) -> list:
    rng, draw = generator(seed, law, mean, contagion, known), CLAIMS[law]

    def counts(years: int) -> np.ndarray:
        return rng.poisson(
            mean * (rng.gamma(1 / contagion, contagion, years) if contagion else np.ones(years))
        )

    many = counts(TRUE_YEARS)
    truth = np.quantile(
        np.bincount(np.repeat(np.arange(many.size), many), draw(rng, many.sum())), 0.995
    )
    results = []
    for _ in range(samples):
        dates = dated(rng, counts(YEARS))
        losses = pd.Series(draw(rng, dates.size), dates)
        results.append(tailcli.annual_loss(losses, per_year=mean if known else None))
    name = f"{law}, {mean} a year, contagion {contagion:g}" + ", --per-year" * known
    return scored(name, results, truth)


def of_series(law: str, samples: int, seed: int) -> list:
    rng, draw = generator(seed, law), SERIES[law]
    years = np.concatenate([draw(rng, 365 * 10_000).reshape(-1, 365).sum(axis=1) for _ in range(5)])
    days = pd.date_range("2001-01-01", f"{2000 + YEARS}-12-31")
    results = [tailcli.annual_loss(pd.Series(draw(rng, days.size), days)) for _ in range(samples)]
    return scored(f"daily, {law}", results, np.quantile(years, 0.995))


def main() -> None:
    args = parser(__doc__, samples=200).parse_args()
    cells = [(law, *count, False) for law in CLAIMS for count in COUNTS]
    cells += [("lognormal", *count, True) for count in COUNTS[1:]]
    rows = parallel(of_events, [(*cell, args.samples, args.seed) for cell in cells])
    rows += parallel(of_series, [(law, args.samples, args.seed) for law in SERIES])
    table(["case", "coverage", "truth above", "estimate / truth", "width"], rows)


if __name__ == "__main__":
    main()
