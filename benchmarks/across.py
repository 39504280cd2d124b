"""How often `multivariate-test --across` rejects equal groups of unequal sizes, and a larger one.

The groups are simulated. With FOLDER they are also drawn from its populations, one CSV file each.
In the false cases the largest group's losses are doubled.
"""

from pathlib import Path

import numpy as np

from tailcli.analysis.commands.joint.across import AcrossTest
from tailcli.analysis.commands.joint.equality_test import JointOptions
from tailcli.analysis.options import Options
from tailcli.data.frame import Frame

from .common import generator, parallel, parser, table

LAWS = {
    "Fréchet 0.3": lambda rng, n: rng.standard_exponential(n) ** -0.3,
    "Burr 0.25, ρ = -1": lambda rng, n: (1 / rng.random(n) - 1) ** 0.25,
    "Student 4": lambda rng, n: rng.standard_t(4, n),
    "Pareto 0.4": lambda rng, n: rng.random(n) ** -0.4,
}
SIZES = ((500, 2000), (400, 1000, 3000), (300, 600, 1000, 2000, 5000))
METHODS = ("adaptive", "indirect")


def rejections(source: str | Path, sizes: tuple[int, ...], samples: int, seed: int) -> list[float]:
    """For each method: the share of equal groups that are rejected, then that of unequal ones."""
    population = np.loadtxt(source, skiprows=1) if isinstance(source, Path) else None
    rng, found = generator(seed, getattr(source, "name", source), sizes), []
    tests = [AcrossTest("g", JointOptions(method=name), Options(path=False)) for name in METHODS]
    for test in tests:
        test.with_margins = False
    for _ in range(samples):
        groups = [
            LAWS[source](rng, n) if population is None else rng.choice(population, n) for n in sizes
        ]
        cases = [
            [Frame({"loss": x}, group=str(j)) for j, x in enumerate(each)]
            for each in (groups, [*groups[:-1], 2 * groups[-1]])
        ]
        verdicts = (test.run_groups(frames)[0].get("reject") for test in tests for frames in cases)
        found.append([np.nan if verdict is None else verdict for verdict in verdicts])
    return np.nanmean(found, axis=0).tolist()


def main() -> None:
    options = parser(__doc__, samples=400)
    options.add_argument("folder", type=Path, nargs="?")
    args = options.parse_args()
    cells = [(law, sizes) for law in LAWS for sizes in SIZES]
    cells += [(path, SIZES[1]) for path in sorted(args.folder.glob("*.csv"))] if args.folder else []
    found = parallel(rejections, [(*cell, args.samples, args.seed) for cell in cells])
    header = [
        "losses",
        "sizes",
        *(f"{m}, {case}" for m in METHODS for case in ("equal", "doubled")),
    ]
    names = [(getattr(source, "stem", source), sizes) for source, sizes in cells]
    table(header, [[*name, *row] for name, row in zip(names, found, strict=True)])


if __name__ == "__main__":
    main()
