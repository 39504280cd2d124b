"""Choose the three settings of the adaptive joint test, on simulated columns of equal risk.

Of those whose rejection rate never passes 8%, it prints the ones that lie nearest to 5%, for
`core/joint/model_covariance.py`. It takes about two minutes on two cores.
"""

from itertools import product

import numpy as np
from scipy.special import chdtri

from benchmarks import dependent
from benchmarks.common import generator, parallel
from tailcli.analysis.prepare.study import ColumnStudy
from tailcli.core.joint.covariance import equality_statistic
from tailcli.core.joint.model_covariance import Settings, covariance, mid_ranks, row_correlation
from tailcli.core.model.measures import expectile

ROWS, LEVEL, MOST = 1000, 0.05, 0.08
SAMPLES = {2: 600, 5: 400, 10: 200, 30: 80}
"""For each number of columns."""
TOPS = (12, 20, 30)
GRID = [Settings(*each) for each in product(TOPS, (1.0, 1.1, 1.2), (0.0, 0.015, 0.03, 0.06))]


def sizes(law: str, columns: int) -> np.ndarray:
    rng, rejected = generator(0, "fit", law, columns), np.zeros(len(GRID))
    critical = chdtri(columns - 1, LEVEL)
    for _ in range(SAMPLES[columns]):
        table = dependent.JOINT[law](rng, ROWS, columns).T.copy()
        models = [model for series in table if (model := ColumnStudy(series).model)]
        z = np.log([model.estimate(expectile, 1 / ROWS) for model in models])
        effects = [m.influence(lambda curves: np.log(expectile(curves, 1 / ROWS))) for m in models]
        variances = np.array([each.variance for each in effects])
        ranks = np.array([mid_ranks(series) for series in table])
        correlations = {top: row_correlation(ranks, effects, 1 / ROWS, top) for top in TOPS}
        matrices = (covariance(variances, correlations[s.top], columns, s) for s in GRID)
        rejected += [equality_statistic(z, matrix) > critical for matrix in matrices]
    return rejected / SAMPLES[columns]


def main() -> None:
    rates = np.array(parallel(sizes, product(dependent.JOINT, SAMPLES)))  # (case, settings)
    distance = np.where(rates.max(axis=0) <= MOST, np.square(rates - LEVEL).mean(axis=0), np.inf)
    for best in np.argsort(distance)[:3]:
        print(GRID[best], "sizes:", *(f"{rate:.3f}" for rate in rates[:, best]))


if __name__ == "__main__":
    main()
