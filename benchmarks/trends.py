"""The 100-year level under a simulated trend: coverage, and how often a trend is warned of."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import tailcli

from . import dependent
from .common import bounds, generator, parallel, parser, table

FIRST, AHEAD, SLOPE = 1970, 50, 0.02
"""The slope is per year, in units of the annual maximum's scale."""
WAYS: dict[str, tuple[str, dict[str, Any]]] = {
    "50 maxima, `ml`": ("maxima", {"method": "gev"}),
    "50 maxima, `bayes`": ("maxima", {"method": "gev", "estimator": "bayes"}),
    "50 maxima, `l-moments`": ("maxima", {"method": "gev", "estimator": "l-moments"}),
    "50 maxima, adaptive": ("maxima", {}),
    "40 years of days, `--decluster 3d`": ("days", {"decluster": "3d"}),
    "the same, with a growing spread": ("spreading days", {"decluster": "3d"}),
    "the same, growing half as fast": ("slowly spreading days", {"decluster": "3d"}),
    "a list of 200 peaks": ("peaks", {}),
    "the same, above a fixed level": ("floored peaks", {}),
}


def record(
    kind: str, index: float, slope: float, rng: np.random.Generator
) -> tuple[pd.Series, Any]:
    """The values, and the true level as a function of the years since the start."""
    if kind == "maxima":
        law, dates = stats.genextreme(-index), pd.date_range(str(FIRST), periods=50, freq="YS")
        values = 10 + law.rvs(50, random_state=rng) + slope * (np.arange(50) + 0.5)
        return pd.Series(values, dates), lambda t: 10 + law.isf(0.01) + slope * t
    days, law = pd.date_range(str(FIRST), f"{FIRST + 39}-12-31"), stats.genpareto(index)
    times = (np.arange(days.size) + 0.5) / 365.25
    if kind.endswith("peaks"):
        rate, floor = (5, -np.inf) if kind == "peaks" else (15, law.isf(1 / 3) + slope * 20)
        hit = rng.random(days.size) < rate / 365.25
        values = law.rvs(hit.sum(), random_state=rng) + slope * times[hit]
        series = pd.Series(10 + values, days[hit])[values > floor]
        return series, lambda t: 10 + law.isf(1 / (100 * rate)) + slope * t
    # An extremal index of 0.5, so the level of 100 years is exceeded on 2 days in them.
    noise = law.isf(-np.expm1(-1 / dependent.armax(rng, days.size, 0.5, 1.0))) / 180**index
    level = law.isf(2 / 36525) / 180**index
    if kind == "days":
        return pd.Series(noise + slope * times, days), lambda t: level + slope * t
    growth = slope / (8 if kind.startswith("slowly") else 4)
    return pd.Series(noise * np.exp(growth * times), days), lambda t: level * np.exp(growth * t)


def cell(way: str, index: float, args: Any) -> list[float]:
    (kind, options), rng, found = WAYS[way], generator(args.seed, way, index), []
    for _ in range(args.samples):
        (series, truth), row = record(kind, index, SLOPE, rng), []
        last = series.index[-1].year
        for year in (last, last + AHEAD):
            asked = {"trend": True, "in_year": year, "path": False, **options}
            try:
                lower, upper = bounds(tailcli.quantile_ci(series, return_period="100y", **asked))
            except tailcli.NoEstimateError:
                lower = upper = np.nan
            row.append(lower <= truth(year - FIRST + 0.5) <= upper)
        steady = record(kind, index, 0.0, rng)[0]
        warnings = tailcli.quantile_ci(steady, return_period="100y", path=False, **options).warnings
        found.append([*row, "trend" in dict(warnings)])
    return list(np.mean(found, axis=0))


def main() -> None:
    options = parser(__doc__, samples=1000)
    options.add_argument("--only", default="", help="the rows with these words")
    args, indices = options.parse_args(), (-0.15, 0.0, 0.15)
    ways = [way for way in WAYS if args.only in way]
    rates = np.reshape(parallel(cell, [(w, i, args) for w in ways for i in indices]), (-1, 3, 3))
    header = ["record", "last year", f"{AHEAD} years on", "warned without a trend"]
    texts = [[", ".join(f"{x:.3f}" for x in column) for column in each.T] for each in rates]
    table(header, [[way, *text] for way, text in zip(ways, texts, strict=True)])


if __name__ == "__main__":
    main()
