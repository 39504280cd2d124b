"""Print `ALLOWANCE` for `multivariate-test --across`, from simulated groups that are equal.

It is the least multiple of 0.1 at which the adaptive 5% test rejects at most 7% of the time, over
two power laws and 5 or 10 groups. `benchmarks.across` then measures it on other samples and laws.
"""

import numpy as np
from scipy.stats import chi2

from benchmarks.across import LAWS
from benchmarks.common import generator, parallel, parser, table
from tailcli.analysis.commands.joint.across import AcrossTest
from tailcli.analysis.commands.joint.equality_test import JointOptions
from tailcli.analysis.options import Options
from tailcli.data.frame import Frame

SIZES, MOST = (300, 500, 1000, 2000, 5000), 0.07


def statistics(law: str, sizes: tuple[int, ...], samples: int, seed: int) -> np.ndarray:
    """Without any allowance."""
    test, rng = (
        AcrossTest("g", JointOptions(), Options(path=False)),
        generator(seed, "fit", law, sizes),
    )
    test.with_margins, test.allowance = False, 0.0
    groups = (
        [Frame({"loss": LAWS[law](rng, n)}, group=str(j)) for j, n in enumerate(sizes)]
        for _ in range(samples)
    )
    return np.array([test.run_groups(each)[0].get("statistic") for each in groups], dtype=float)


def main() -> None:
    args = parser(__doc__, samples=400).parse_args()
    cells = [(law, sizes) for law in ("Fréchet 0.3", "Pareto 0.4") for sizes in (SIZES, 2 * SIZES)]
    found = parallel(statistics, [(*cell, args.samples, args.seed) for cell in cells])
    counts, rows = np.array([[len(sizes)] for _, sizes in cells]), []
    for allowance in np.arange(11) / 10:
        scaled = np.array(found) / (1 + allowance * (1 - 2 / counts))
        rows.append([float(allowance), float((scaled > chi2.ppf(0.95, counts - 1)).mean())])
    table(["allowance", "rejected"], rows)
    print("ALLOWANCE =", next(allowance for allowance, size in rows if size <= MOST))


if __name__ == "__main__":
    main()
