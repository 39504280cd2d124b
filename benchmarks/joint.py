"""Size and power of `multivariate-test`, and tables I, III and IV of Padoan and Stupfler (2022)."""

from typing import Any

import numpy as np

import tailcli
from tailcli.analysis.commands.joint.equality_test import JointOptions, JointTest
from tailcli.analysis.options import Options, from_keywords
from tailcli.data.reading.python_objects import as_frame

from . import dependent, models
from .common import generator, parallel, parser, table

TESTS: dict[str, dict[str, str]] = {
    "adaptive": {},
    "indirect": {"method": "indirect"},
    "indirect, adjusted": {"covariance": "adjusted"},
    "adaptive, quantile": {"measure": "quantile"},
    "direct": {"method": "direct"},
    "tail index": {"measure": "tail-index"},
}
RAISED = 1.5
"""Under the alternative, the first column is this many times larger."""

MARGINS = {
    "Fréchet": models.frechet(1 / 3),
    "Pareto": models.pareto(1 / 3),
    "Student": models.student(1 / 3),
}
# Root mean squared error and miss rate, in percent: LAWS variance-adjusted, then QB bias-adjusted.
TABLE_I = {
    "Fréchet": (9.870, 5.09, 10.747, 4.97),
    "Pareto": (8.520, 5.01, 10.945, 5.11),
    "Student": (11.449, 7.27, 13.659, 5.82),
}
# Miss rates of the Clayton-Fréchet regions for d = 2 to 5, by sample size.
TABLES_III_IV = {
    1000: ((4.86, 5.02, 5.50, 5.85), (6.43, 7.06, 7.60, 7.89)),
    1500: ((4.74, 4.98, 5.12, 5.14), (5.80, 6.60, 7.18, 7.19)),
    2000: ((5.01, 5.03, 4.95, 5.12), (5.25, 6.08, 6.13, 7.15)),
    2500: ((4.64, 4.77, 4.90, 4.67), (5.50, 5.82, 6.16, 6.81)),
    5000: ((4.16, 4.47, 4.59, 4.52), (4.84, 5.11, 5.88, 5.79)),
    10000: ((4.01, 4.75, 4.34, 4.46), (4.55, 5.16, 5.26, 5.07)),
}


def rejects(x: np.ndarray, tau: float, **options: str) -> bool:
    """A test without a statistic does not reject."""
    level = {"tau": None if options.get("measure") == "tail-index" else tau}
    run = JointTest(
        from_keywords(JointOptions, options | level),
        from_keywords(Options, options | {"path": False}),
    )
    run.with_margins = False
    return bool(run.run(as_frame(x, several=True))[0].details.get("reject"))


def rejections(law: str, d: int, n: int, args: Any) -> list[object]:
    """The size of each test, then the power of the first two."""
    rng, tests, rates = generator(args.seed, law, d, n), list(TESTS.values()), []
    for _ in range(args.samples):
        x = dependent.JOINT[law](rng, n, d)
        raised = x * np.append(RAISED, np.ones(d - 1))
        cases = [(x, test) for test in tests] + [(raised, test) for test in tests[:2]]
        rates.append([rejects(data, 1 - 1 / n, **test) for data, test in cases])
    return [law, d, f"{n:,}", *np.mean(rates, axis=0).tolist()]


def other_sizes(law: str, args: Any) -> list[object]:
    """Of the adaptive test on 3 columns of 2,000: at other levels, and with clustered extremes."""
    rng, n, rates = generator(args.seed, "others", law), 2000, []
    for _ in range(args.samples):
        x = dependent.JOINT[law](rng, n + 2, 3)
        moving_maxima = np.maximum.reduce([x[2:], 0.9 * x[1:-1], 0.8 * x[:-2]])
        cases = [(x[:n], 0.95), (x[:n], 0.99), (x[:n], 1 - 0.1 / n), (moving_maxima, 1 - 1 / n)]
        rates.append([rejects(data, tau) for data, tau in cases])
    return [law, *np.mean(rates, axis=0).tolist()]


def intermediate(x: np.ndarray, method: str) -> Any:
    k = int(len(x) ** 0.5)
    options = {"level": "intermediate", "covariance": "adjusted", "method": method}
    return tailcli.multivariate_test(x, k=k, path=False, **options)


def marginal(name: str, args: Any) -> list[object]:
    model, n, rng = MARGINS[name], 1000, generator(args.seed, name)
    truth, cells = model.expectile(int(n**0.5) / n), []
    for method, theirs in (("direct", TABLE_I[name][:2]), ("indirect", TABLE_I[name][2:])):
        pairs = (
            np.column_stack([model.draw(rng, n), model.draw(rng, n)])
            for _ in range(2 * args.samples)
        )
        rows = [r.selected for x in pairs for r in intermediate(x, method)[1:]]
        error = 100 * np.sqrt(np.mean([(row.estimate / truth - 1) ** 2 for row in rows]))
        missed = 100 * np.mean([not row.lower <= truth <= (row.upper or np.inf) for row in rows])
        cells += [f"{error:.1f} ({theirs[0]:.1f})", f"{missed:.1f} ({theirs[1]:.1f})"]
    return [name, *cells]


def regions(n: int, args: Any) -> list[object]:
    rng, cells = generator(args.seed, "regions", n), []
    truth = MARGINS["Fréchet"].expectile(int(n**0.5) / n)
    for method, published in zip(("direct", "indirect"), TABLES_III_IV[n], strict=True):
        for d, theirs in enumerate(published, 2):
            tests = (
                intermediate(dependent.clayton_frechet(rng, n, d), method)[0]
                for _ in range(args.samples)
            )
            missed = [_outside(test.region, truth) for test in tests if not test.error]
            cells.append(f"{100 * np.mean(missed):.1f} ({theirs:.1f})")
    return [f"{n:,}", *cells]


def _outside(region: dict[str, Any], truth: float) -> bool:
    gap = 1 / truth - np.array(region["centre"])
    return bool(gap @ np.linalg.solve(region["covariance"], gap) > region["radius"] ** 2)


def main() -> None:
    options = parser(__doc__, samples=2000)
    options.add_argument("--part", choices=("size", "others", "tables"), default="size")
    args = options.parse_args()
    if args.part == "size":
        cells = [(law, d, n, args) for law in dependent.JOINT for d in (2, 5) for n in (1000, 5000)]
        table(["model", "d", "n", *TESTS, "power", "power, indirect"], parallel(rejections, cells))
        return
    if args.part == "others":
        header = ["model", "level 0.95", "level 0.99", "10 times rarer", "clustered"]
        table(header, parallel(other_sizes, [(law, args) for law in dependent.JOINT]))
        return
    header = ["margin", "LAWS error", "LAWS misses", "QB error", "QB misses"]
    table(header, parallel(marginal, [(name, args) for name in MARGINS]))
    header = ["n", *(f"{name}, d = {d}" for name in ("LAWS", "QB") for d in range(2, 6))]
    table(header, parallel(regions, [(n, args) for n in TABLES_III_IV]))


if __name__ == "__main__":
    main()
