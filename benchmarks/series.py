"""Coverage on clustered series of 2,500 values, at level 1 - 1/n."""

from functools import partial
from typing import Any

import numpy as np

import tailcli
from tailcli.core import empirical
from tailcli.core.sample import Sample

from . import dependent, models
from .common import bounds, generator, parallel, parser, table

N = 2500
SERIES = {
    "ARMAX 0.5": partial(dependent.armax, coefficient=0.5),
    "ARMAX 0.8": partial(dependent.armax, coefficient=0.8),
    "Student AR(1) 0.5": partial(dependent.student_ar, coefficient=0.5),
    "Student AR(1) 0.8": partial(dependent.student_ar, coefficient=0.8),
    "GARCH(0.1, 0.85)": dependent.garch,
    "independent Fréchet": models.frechet(0.3).draw,
}
RUNS = [(0, "iid"), (0, "auto"), (0, "blocks"), (1, "blocks")]


def cell(name: str, args: Any) -> list[object]:
    rng, draw = generator(args.seed, name), SERIES[name]
    if "ARMAX" in name or "Fréchet" in name:
        truths = [
            models.frechet(0.3).truth(measure, 1 / N) for measure in ("expectile", "quantile")
        ]
    else:
        # No closed form: 30 million simulated values, 12,000 of them beyond the quantile.
        long = Sample(np.concatenate([draw(rng, 1_000_000) for _ in range(30)]))
        truths = [float(own(long, 1 / N)) for own in (empirical.expectile, empirical.quantile)]
    found = []
    for _ in range(args.samples):
        x, twins = draw(rng, N), (tailcli.expectile, tailcli.quantile_ci)
        results = [twins[j](x, 1 - 1 / N, dependence=rule, path=False) for j, rule in RUNS]
        ends = [(*bounds(result), truths[j]) for result, (j, _) in zip(results, RUNS, strict=True)]
        found.append(
            [
                *(low <= truth <= high for low, high, truth in ends),
                results[1].dependence == "blocks",
            ]
        )
    return [name, *np.mean(found, axis=0).tolist()]


def filtered(tau: float, args: Any) -> list[object]:
    """Coverage of the next period's true conditional risk under `--filter arma-garch`."""
    rng, found = generator(args.seed, "filtered", tau), []
    truths = [
        0.6**0.5 * models.student(0.2).truth(name, 1 - tau) for name in ("expectile", "quantile")
    ]
    for _ in range(args.samples // 4):
        x, deviation = dependent.garch_and_next(rng, N)
        ends = [
            bounds(twin(x, tau, filter="arma-garch", path=False))
            for twin in (tailcli.expectile, tailcli.quantile_ci)
        ]
        found.append(
            [
                low <= deviation * truth <= high
                for (low, high), truth in zip(ends, truths, strict=True)
            ]
        )
    return [str(tau), *np.mean(found, axis=0).tolist()]


def main() -> None:
    args = parser(__doc__, samples=2000).parse_args()
    header = ["series", "expectile, iid", "auto", "blocks", "quantile, blocks", "found clustered"]
    table(header, parallel(cell, [(name, args) for name in SERIES]))
    table(
        ["filtered, level", "expectile", "quantile"],
        parallel(filtered, [(0.99, args), (0.999, args)]),
    )


if __name__ == "__main__":
    main()
