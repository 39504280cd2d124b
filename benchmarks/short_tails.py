"""Error and coverage on the six models of Daouia, Padoan and Stupfler, and `--tail auto`."""

from typing import Any

import numpy as np
from scipy.special import ndtr

import tailcli
from tailcli.core.arrays import Floats, box_cox
from tailcli.core.pareto.gp_fit import gpml
from tailcli.core.pareto.gp_tail import expectile
from tailcli.core.sample import Sample
from tailcli.core.tail_fit import Tuning

from . import models
from .common import bounds, generator, parallel, parser, table
from .dependent import gaussian_ar

SIX = [*((m, 0.0) for m in models.SHORT), *zip(models.SHORT, (0.95, 0.5, 0.8), strict=True)]
METHODS = [
    ("adaptive", None),
    *(
        (method, fit)
        for fit in ("gpml", "moment")
        for method in ("gp", "indirect", "direct", "direct-alt")
    ),
    ("empirical", None),
]
TAILS = [
    *(make(gamma) for make in (models.frechet, models.student) for gamma in (0.3, 0.5)),
    *(models.burr(0.3, rho) for rho in (-1, -2, -5)),
    models.SHORT[0],
]


def _covers(result: Any, truth: float) -> bool:
    lower, upper = bounds(result)
    return lower <= truth <= upper


def estimators(index: int, n: int, args: Any) -> list[str]:
    (model, correlation), rng = SIX[index], generator(args.seed, index, n)
    truth, found = model.expectile(1 / n), []
    for _ in range(args.samples):
        x = (
            model.isf(ndtr(-gaussian_ar(rng, n, correlation)))
            if correlation
            else model.draw(rng, n)
        )
        results = (
            tailcli.expectile(
                x, 1 - 1 / n, tail="short" if e else "auto", method=m, estimator=e, path=False
            )
            for m, e in METHODS
        )
        found.append([(r.estimate or np.nan, _covers(r, truth)) for r in results])
    estimates, covered = np.array(found).T
    errors = 100 * np.sqrt(np.nanmean((estimates / truth - 1) ** 2, axis=1))
    name = model.name + f", AR {correlation}" * bool(correlation)
    return [
        f"{name}, n = {n}",
        *(f"{e:.1f} / {c:.2f}" for e, c in zip(errors, covered.mean(axis=1), strict=True)),
    ]


def _bootstrap(x: Floats, result: Any, tail: float, rng: np.random.Generator) -> Floats:
    """Percentile interval from resampling the body and drawing the tail from the fit."""
    ordered, k, estimates = np.sort(x), np.array([result.k]), []
    for _ in range(199):
        again = rng.choice(ordered, x.size)
        top = again > result.threshold
        draws = rng.standard_exponential(top.sum())
        again[top] = result.threshold + result.scale * box_cox(result.gamma, draws)
        estimates.append(expectile(gpml(Sample(again), k, Tuning()), tail)[0])
    return np.nanquantile(estimates, [0.025, 0.975])


def intervals(index: int, n: int, args: Any) -> list[object]:
    model, rng, covered = models.SHORT[index], generator(args.seed, "intervals", index), []
    truths = [model.truth(name, 1 / n) for name in ("expectile", "quantile", "shortfall", "index")]
    for i in range(args.samples):
        x, options = model.draw(rng, n), {"tail": "short", "path": False}
        twins = (tailcli.expectile, tailcli.quantile_ci, tailcli.shortfall)
        results = [twin(x, 1 - 1 / n, **options) for twin in twins]
        results.append(tailcli.tail_index(x, estimator="gpml", path=False))
        delta = _covers(tailcli.expectile(x, 1 - 1 / n, interval="naive", **options), truths[0])
        resampled = np.nan
        if i % 4 == 0:
            with np.errstate(all="ignore"):
                lower, upper = _bootstrap(x, results[0], 1 / n, rng)
            resampled = lower <= truths[0] <= upper
        covered.append([*map(_covers, results, truths), delta, resampled])
    return [model.name, *np.nanmean(covered, axis=0).tolist()]


def switches(index: int, args: Any) -> list[object]:
    rng = generator(args.seed, "auto", index)
    samples = (TAILS[index].draw(rng, 1000) for _ in range(args.samples))
    short = [
        [tailcli.expectile(x, k=k, path=False).tail == "short" for k in ("auto", 100)]
        for x in samples
    ]
    return [TAILS[index].name, *np.mean(short, axis=0).tolist()]


def main() -> None:
    options = parser(__doc__, samples=1000)
    options.add_argument("--sizes", type=int, nargs="+", default=[150, 300, 500])
    args = options.parse_args()
    header = ["model", *(f"{method} {fit or ''}".strip() for method, fit in METHODS)]
    table(header, parallel(estimators, [(i, n, args) for i in range(6) for n in args.sizes]))
    header = [
        "n = 300",
        "expectile",
        "quantile",
        "shortfall",
        "index",
        "expectile, delta",
        "expectile, bootstrap",
    ]
    table(header, parallel(intervals, [(i, 300, args) for i in range(3)]))
    table(
        ["n = 1,000", "by the adaptive model", "by `--tail auto`"],
        parallel(switches, [(i, args) for i in range(len(TAILS))]),
    )


if __name__ == "__main__":
    main()
