"""Coverage of the 100-year level: from simulated annual maxima, and from declustered days."""

from typing import Any

import numpy as np
import pandas as pd

import tailcli
from tailcli.core.arrays import box_cox

from .common import bounds, generator, parallel, parser, table
from .dependent import armax

INDICES = (-0.2, 0.0, 0.2)
DAYS = pd.date_range("1986-01-01", "2025-12-31")


def _rates(intervals: list[tuple[float, float]], truth: float) -> list[float]:
    lower, upper = np.transpose(intervals)
    return [float(np.mean((lower <= truth) & (truth <= upper))), float(np.mean(truth > upper))]


def maxima_cell(gamma: float, n: int, args: Any) -> list[object]:
    rng = generator(args.seed, gamma, n)
    samples = (box_cox(gamma, rng.gumbel(size=n)) for _ in range(5 * args.samples))
    found = [bounds(tailcli.quantile_ci(x, return_period=100, method="gev")) for x in samples]
    return [f"{n} maxima", f"{gamma:g}", *_rates(found, box_cox(gamma, -np.log(-np.log(0.99))))]


def storm_cell(gamma: float, memory: float, method: str, args: Any) -> list[object]:
    """On the unit Fréchet scale, storms above x come (1 - memory) / x times a day."""
    rng, found = generator(args.seed, gamma, memory), []
    for _ in range(args.samples):
        days = pd.Series(box_cox(gamma, np.log(armax(rng, DAYS.size, memory, 1.0))), DAYS)
        options = {"decluster": "3d", "method": method, "path": False}
        found.append(bounds(tailcli.quantile_ci(days, return_period="100y", **options)))
    truth = box_cox(gamma, np.log((1 - memory) * 100 * 365.2425))
    return [f"40 years of ARMAX {memory:g} days, {method}", f"{gamma:g}", *_rates(found, truth)]


def main() -> None:
    args = parser(__doc__, samples=400).parse_args()
    rows = parallel(maxima_cell, [(gamma, n, args) for n in (30, 65) for gamma in INDICES])
    storms = [(0.5, "adaptive"), (0.8, "adaptive"), (0.5, "gp")]
    rows += parallel(storm_cell, [(gamma, *kind, args) for kind in storms for gamma in INDICES])
    table(["data", "index", "coverage", "truth above"], rows)


if __name__ == "__main__":
    main()
