"""Error and coverage on real losses. Each CSV file in a folder is taken as a whole population.

A population's own risk measures are the truth. Samples of n values, drawn with replacement, must
estimate them at level 1 - 1/n. A cell is left out if fewer than 15 of the population's values are
expected beyond that level, or if its largest value alone moves the truth by over a tenth.
"""

from pathlib import Path
from typing import Any

import numpy as np

from tailcli.analysis.commands.risk_measures import Estimation
from tailcli.analysis.fit.levels import Level
from tailcli.analysis.fit.methods import MEASURES
from tailcli.analysis.options import Options
from tailcli.core import empirical
from tailcli.core.sample import Sample
from tailcli.data.frame import Frame

from .common import bounds, generator, parallel, parser, table

PUBLISHED = {"interval": "corrected", "bias_reduction": True, "k": "amse"}
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "expectile": ("expectile", {}),
    "expectile, indirect": ("expectile", {"method": "indirect"}),
    "expectile, published": ("expectile", {"method": "indirect", **PUBLISHED}),
    "quantile": ("quantile", {}),
    "quantile, published": ("quantile", {"method": "weissman", **PUBLISHED}),
    "shortfall": ("shortfall", {}),
    "shortfall, published": ("shortfall", {"method": "indirect", **PUBLISHED}),
}
SIZES, FEWEST_BEYOND = (300, 1000, 3000), 15
SUMMARY = ["cells", "cover under 0.90", "off by over 25%", "mean coverage", "worst"]
SUMMARY += ["bias", "error", "width"]


def truth(measure: str, population: np.ndarray, n: int) -> float | None:
    whole, rest = (
        float(getattr(empirical, measure)(Sample(x), 1 / n))
        for x in (population, np.sort(population)[:-1])
    )
    return whole if population.size >= FEWEST_BEYOND * n and whole < 1.1 * rest else None


def cell(path: Path, n: int, name: str, args: Any) -> dict[str, Any] | None:
    population, (measure, chosen) = np.loadtxt(path, skiprows=1), VARIANTS[name]
    if (true := truth(measure, population, n)) is None:
        return None
    run = Estimation(MEASURES[measure], [Level(1 - 1 / n)], Options(**chosen, path=False))
    rng, found = generator(args.seed, path.stem, n), []
    for _ in range(args.samples):
        result = run.run(Frame({"loss": rng.choice(population, n)}))[0]
        found.append((*bounds(result), np.nan if result.error else result.estimate))
    return {"name": name, "population": path.stem, "n": n} | score(np.array(found) / true)


def score(found: np.ndarray) -> dict[str, float]:
    """Of a cell's rows of lower limit, upper limit and estimate, each over the truth."""
    lower, upper, ratio = found.T
    with np.errstate(all="ignore"):
        width = np.nan_to_num(np.log(upper / lower), nan=np.inf, posinf=np.inf)
        error = np.nan_to_num(np.abs(np.log(ratio)), nan=np.inf, posinf=np.inf)
    return {
        "coverage": float(np.mean((lower <= 1) & (upper >= 1) & np.isfinite(ratio))),
        "truth above": float(np.mean(upper < 1)),
        "ratio": float(np.nanmedian(ratio)),
        "error": float(np.median(np.minimum(error, 2))),
        "width": float(np.median(width)),
    }


def summary(name: str, cells: list[dict[str, Any]]) -> list[object]:
    own = {key: np.array([c[key] for c in cells if c["name"] == name]) for key in cells[0]}
    cover, bias = own["coverage"], np.abs(np.log(own["ratio"]))
    counts = (cover.size, (cover < 0.9).sum(), (bias > np.log(1.25)).sum())
    figures = (bias.mean(), own["error"].mean(), np.median(own["width"]))
    return [name, *counts, float(cover.mean()), float(cover.min()), *(f"{x:.2f}" for x in figures)]


def main() -> None:
    options = parser(__doc__, samples=300)
    options.add_argument("folder", type=Path, help="CSV files of one column, with a header")
    options.add_argument("--only", nargs="+", choices=VARIANTS, default=VARIANTS, metavar="NAME")
    options.add_argument("--cells", action="store_true", help="print every cell too")
    args = options.parse_args()
    files = sorted(args.folder.glob("*.csv"))
    jobs = [(path, n, name, args) for name in args.only for path in files for n in SIZES]
    cells = [found for found in parallel(cell, jobs) if found]
    table(["method", *SUMMARY], [summary(name, cells) for name in args.only])
    if args.cells:
        table(list(cells[0]), [list(c.values()) for c in cells])


if __name__ == "__main__":
    main()
