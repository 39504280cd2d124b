"""The adaptive model, the published methods and the sample's own figure, on the same real samples.

Each CSV file of FOLDER is a population, as in `real_losses`. Every published method runs at each of
the papers' rules for k, with its own best interval. The best is the one with the least mean error
over all cells, which is hindsight in its favour. With --left-out, the adaptive model has constants
that were fitted without the population, as `python -m scripts.fit_prior --left-out FILE` writes.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from tailcli.analysis.fit.levels import Level
from tailcli.analysis.fit.methods import MEASURES
from tailcli.analysis.fit.spec import FitSpec, fit
from tailcli.analysis.options import Options
from tailcli.analysis.prepare.column import Prepared, prepare
from tailcli.core import empirical
from tailcli.core.confidence import Confidence
from tailcli.core.model.answers import TailModel
from tailcli.core.model.constants import CONSTANTS
from tailcli.core.model.fit import default_k
from tailcli.core.model.prior import make_prior
from tailcli.data.frame import Frame
from tailcli.messages import NoEstimateError

from .common import generator, parallel, parser, table
from .real_losses import SIZES, SUMMARY, score, summary, truth

PUBLISHED = {
    "expectile": ("indirect", "direct", "lp"),
    "quantile": ("order-statistic", "weissman", "lp"),
    "shortfall": ("indirect", "direct"),
}
RULES = ("amse", "stability", "slices")
RARER = {"1 - 1/n": (1, SIZES), "ten times rarer": (10, (100, *SIZES[:-1]))}
MISSING = (np.nan,) * 3


def published(data: Prepared, spec: FitSpec, tail: float) -> tuple[float, ...]:
    try:
        estimate, lower, upper = fit(data, spec).at_level(spec.measure, Level(1 - tail)).figure
    except NoEstimateError:
        return MISSING
    return lower[0], upper[0], estimate[0] if np.isfinite(estimate[0]) else np.nan


def cells(path: Path, n: int, constants: dict[str, float], args: Any) -> list[dict[str, Any]]:
    population, prior = np.loadtxt(path, skiprows=1), make_prior(constants)
    asked = {
        (measure, level): (true, 1 / (times * n))
        for measure in PUBLISHED
        for level, (times, sizes) in RARER.items()
        if n in sizes and (true := truth(measure, population, times * n))
    }
    specs = {
        (measure, f"{method}, {rule}"): FitSpec(
            MEASURES[measure], Options(method=method, k=rule, tail="heavy", interval="corrected")
        )
        for measure, methods in PUBLISHED.items()
        for method in methods
        for rule in RULES
    }
    rng, found = generator(args.seed, path.stem, n), {}
    for _ in range(args.samples if asked else 0):
        data = prepare(Frame({"loss": rng.choice(population, n)}), Options(dependence="iid"))
        sample = data.study.sample
        model = TailModel(sample, default_k(sample.pool), prior)
        for (measure, level), (true, tail) in asked.items():
            with np.errstate(all="ignore"):
                ours = model.limits(MEASURES[measure].of_curves, tail, Confidence(0.95))[[0, 2, 1]]
                own = np.nan, np.nan, float(getattr(empirical, measure)(sample, tail))
                rows = {"adaptive": ours, "the sample's own": own}
                rows |= {x: published(data, s, tail) for (m, x), s in specs.items() if m == measure}
            for name, row in rows.items():
                found.setdefault((measure, level, name), []).append(np.array(row) / true)
    return [{"name": " / ".join(key)} | score(np.array(rows)) for key, rows in found.items()]


def main() -> None:
    options = parser(__doc__, samples=100)
    options.add_argument("folder", type=Path)
    options.add_argument("--left-out", type=Path)
    options.add_argument("--all", action="store_true", help="print every method and rule too")
    args = options.parse_args()
    left_out = json.loads(args.left_out.read_text(encoding="utf-8")) if args.left_out else {}
    jobs = [
        (path, n, left_out.get(path.stem, CONSTANTS), args)
        for path in sorted(args.folder.glob("*.csv"))
        for n in (100, *SIZES)
    ]
    found = [cell for each in parallel(cells, jobs) for cell in each]
    names, shown = list(dict.fromkeys(cell["name"] for cell in found)), []
    for question in (f"{measure} / {level}" for measure in PUBLISHED for level in RARER):
        if own := [name for name in names if name.startswith(question)]:
            ours, sample, *others = own
            errors = [np.mean([c["error"] for c in found if c["name"] == x]) for x in others]
            shown += [ours, others[int(np.argmin(errors))], sample]
    for listed in [shown, *[sorted(names)] * args.all]:
        table(["measure / level / method", *SUMMARY], [summary(name, found) for name in listed])


if __name__ == "__main__":
    main()
