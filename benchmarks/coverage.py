"""Coverage of the intervals on simulated data with exact true values.

Every interval comes from the function behind the command, with its default choices of tail, k and
dependence. A refusal (a result without an estimate) counts as a miss.
"""

from typing import Any

import numpy as np

from tailcli.analysis.commands.risk_measures import Estimation
from tailcli.analysis.fit.levels import Level
from tailcli.analysis.fit.methods import MEASURES
from tailcli.analysis.options import Options
from tailcli.analysis.prepare.column import prepare
from tailcli.data.frame import Frame

from . import models
from .common import bounds, generator, parallel, parser, table

FAMILIES = {
    "grid": models.GRID,
    "pareto-type": models.PARETO_TYPE,
    "other-shapes": models.OTHER_SHAPES,
    "held-out": models.HELD_OUT,
    "hard": models.HARD,
}
PUBLISHED = {"method": "indirect", "interval": "corrected", "bias_reduction": True}

# name: (measure, options, the tail index below which its theory applies)
VARIANTS: dict[str, tuple[str, dict[str, Any], float]] = {
    "expectile": ("expectile", {}, 1),
    "quantile-ci": ("quantile", {}, 9),
    "tail-index": ("index", {}, 9),
    "published, k = n/10": ("expectile", PUBLISHED, 1),
    "shortfall": ("shortfall", {}, 1),
    "expectile indirect": ("expectile", {"method": "indirect"}, 1),
    "expectile direct": ("expectile", {"method": "direct"}, 0.5),
    "expectile lp": ("expectile", {"method": "lp"}, 1),
    "expectile gp": ("expectile", {"method": "gp"}, 1),
    "expectile empirical": ("expectile", {"method": "empirical"}, 1),
    "quantile-ci order-statistic": ("quantile", {"method": "order-statistic"}, 9),
    "quantile-ci weissman": ("quantile", {"method": "weissman"}, 9),
    "quantile-ci lp": ("quantile", {"method": "lp"}, 9),
    "quantile-ci gp": ("quantile", {"method": "gp"}, 9),
    "shortfall indirect": ("shortfall", {"method": "indirect"}, 1),
    "shortfall direct": ("shortfall", {"method": "direct"}, 0.5),
    "shortfall gp": ("shortfall", {"method": "gp"}, 1),
    "shortfall empirical": ("shortfall", {"method": "empirical"}, 1),
    "tail-index adaptive": ("index", {"estimator": "adaptive"}, 9),
}
BASELINE = "published, k = n/10"
MAIN = list(VARIANTS)[:4]


def cell(family: str, index: int, n: int, names: list[str], args: Any) -> list[dict[str, Any]]:
    model, runs, levels = FAMILIES[family][index], {}, {}
    for name in (name for name in names if model.gamma < VARIANTS[name][2]):
        measure, chosen, _ = VARIANTS[name]
        options = Options(
            **{"k": n // 10} if name == BASELINE else {}, **chosen, ci=args.ci, path=False
        )
        # The empirical method is for levels inside the data.
        tails = (0.01, 0.1) if "empirical" in name else (1 / n, 0.1 / n)
        levels[name] = [Level()] if measure == "index" else [Level(1 - tail) for tail in tails]
        runs[name] = Estimation(MEASURES[measure], levels[name], options)
    rng, found = generator(args.seed, model.name, n), {name: [] for name in runs}
    with np.errstate(all="ignore"):
        for _ in range(args.samples):
            frame, opened = Frame({"loss": model.draw(rng, n)}), {}
            for name, run in runs.items():
                rule = run.options.dependence_rule
                opened[rule] = opened.get(rule) or prepare(frame, run.options)
                found[name].append([bounds(r) for r in run.on(opened[rule])])
        return [
            {"name": name, "model": model.name, "n": n, "level": j}
            | score(np.array(found[name])[:, j], model.truth(run.measure.name, level.tail))
            for name, run in runs.items()
            for j, level in enumerate(levels[name])
        ]


def score(intervals: np.ndarray, truth: float) -> dict[str, float]:
    lower, upper = intervals.T
    widths = np.log(upper / lower)
    bounded = widths[np.isfinite(widths)]
    return {
        "coverage": float(np.mean((lower <= truth) & (truth <= upper))),
        "above": float(np.mean(truth > upper)),
        "below": float(np.mean(truth < lower)),
        "refused": float(np.mean(np.isnan(lower))),
        "unbounded": float(np.mean(np.isinf(upper))),
        "width": float(np.median(bounded)) if bounded.size else np.nan,
    }


def summary(cells: list[dict[str, Any]], names: list[str], sizes: list[int], ci: float) -> None:
    widths = {(c["model"], c["n"], c["level"]): c["width"] for c in cells if c["name"] == BASELINE}
    rows = []
    for name in names:
        own = [c for c in cells if c["name"] == name]
        ratios = [c["width"] / widths.get((c["model"], c["n"], c["level"]), np.nan) for c in own]
        comparable = widths and "index" not in name and "empirical" not in name
        rows.append(
            [
                name,
                *(min(c["coverage"] for c in own if c["n"] == n) for n in sizes),
                float(np.mean([c["coverage"] for c in own])),
                float(np.mean([abs(c["coverage"] - ci) for c in own])),
                max(c["above"] for c in own),
                max(c["below"] for c in own),
                f"{np.exp(np.nanmean(np.log(ratios))):.2f}" if comparable else "",
                f"{sum(c['unbounded'] > 0.5 for c in own)} of {len(own)}",
            ]
        )
    worst = [f"worst, n = {n:,}" for n in sizes]
    misses = ["mean", "mean distance", "truth above", "truth below", "width", "mostly unbounded"]
    table(["interval", *worst, *misses], rows)


def main() -> None:
    options = parser(__doc__, samples=2000)
    options.add_argument("--families", choices=FAMILIES, default="grid")
    options.add_argument("--sizes", type=int, nargs="+", default=[200, 1000, 5000])
    options.add_argument("--ci", type=float, default=0.95)
    options.add_argument("--only", nargs="+", choices=VARIANTS, default=MAIN, metavar="NAME")
    options.add_argument("--others", action="store_true", help="the other methods and commands")
    options.add_argument("--cells", action="store_true", help="print every cell too")
    args = options.parse_args()
    names = [name for name in VARIANTS if name not in MAIN] if args.others else args.only
    jobs = [
        (args.families, index, n, names, args)
        for n in args.sizes
        for index in range(len(FAMILIES[args.families]))
    ]
    cells = [c for part in parallel(cell, jobs) for c in part]
    summary(cells, names, args.sizes, args.ci)
    if args.cells:
        table(list(cells[0]), [list(c.values()) for c in cells])


if __name__ == "__main__":
    main()
