"""Ten-day figures on simulated GARCH series: the intervals' coverage, and the backtest's errors.

The series have 2,500 days and Student shocks. A truth comes from simulating the process itself.
"""

import numpy as np
from scipy.signal import lfilter

import tailcli

from .common import bounds, generator, parallel, parser, table

DAYS, STEPS, TAU = 2500, 10, 0.99
PROCESSES = {
    "usual": (0.08, 0.90, 6),
    "quick, heavier": (0.12, 0.80, 4.5),
    "calm": (0.04, 0.94, 10),
}
"""Each has alpha, beta and the shocks' degrees of freedom. The variance is 1."""
STARTS = np.geomspace(0.05, 60, 25)


def run(rng: np.random.Generator, name: str, variance: np.ndarray, days: int) -> np.ndarray:
    """(2, day, path): the losses, and the variance of the day after each."""
    (alpha, beta, df), found = PROCESSES[name], []
    for _ in range(days):
        loss = np.sqrt(variance * (df - 2) / df) * rng.standard_t(df, variance.size)
        variance = 1 - alpha - beta + alpha * loss**2 + beta * variance
        found.append((loss, variance))
    return np.array(found).transpose(1, 0, 2)


def cell(name: str, samples: int, seed: int) -> list[object]:
    rng = generator(seed, name)
    ahead = [
        np.quantile(run(rng, name, np.full(400_000, v), STEPS)[0].sum(axis=0), TAU) for v in STARTS
    ]
    losses, variances = run(rng, name, np.ones(max(samples, 1000)), DAYS + 500)[:, 500:]
    sums = lfilter(np.ones(STEPS), 1, losses, axis=0)[STEPS - 1 :]
    long_run, right = (
        np.quantile(sums, TAU),
        np.exp(np.interp(np.log(variances), np.log(STARTS), np.log(ahead))),
    )
    covered, rejected = [], []
    for x, var in zip(losses.T[:samples], right.T, strict=False):
        found = (
            (bounds(tailcli.quantile_ci(x, TAU, horizon=STEPS, filter=kind, path=False)), truth)
            for kind, truth in (("none", long_run), ("arma-garch", var[-1]))
        )
        covered.append([lower <= truth <= upper for (lower, upper), truth in found])
    for x, var in zip(losses.T, right.T, strict=True):
        forecasts = {"right": var[:-1], "low": 0.7 * var[:-1]}
        results = tailcli.backtest(x[1:], measure="quantile", forecasts=forecasts, horizon=STEPS)
        by_name = {result.forecaster: result.rejected for result in results}
        slips = any(w.code in ("time-order", "clustered", "stale") for w in results[0].warnings)
        slips |= any(w.message.startswith("'right'") for w in results[0].warnings)
        rejected.append([by_name["right"], by_name["low"], slips])
    return [name, *np.mean(covered, axis=0), *np.mean(rejected, axis=0)]


def main() -> None:
    args = parser(__doc__, samples=100).parse_args()
    header = ["process", "covers", "covers, filtered", "rejects right", "rejects 30% low", "warns"]
    table(header, parallel(cell, [(name, args.samples, args.seed) for name in PROCESSES]))


if __name__ == "__main__":
    main()
