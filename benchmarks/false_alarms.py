"""How often the warnings about misleading data fire on sound simulated files."""

import json
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

from tailcli.cli.main import cli

from . import horizons
from .common import generator, parallel, parser, table

Rng = np.random.Generator
WATCHED = {
    "deductible": "deductible had",
    "copies": "count twice",
    "restated": "restated",
    "restarting": "start again",
    "histogram": "histogram",
    "zero maxima": "maxima are 0",
    "floor": "floor",
    "exceeded too often": "too light",
    "step-changes": "spacing of the values",
    "stale": "'stale'",
    "jumps": "by a factor of",
    "wanders like a rate": "like a rate",
}
"""Each by some words of its message."""


def claims(rng: Rng) -> pd.DataFrame:
    n = int(rng.choice([100, 500, 3000]))
    days = pd.Timestamp("2010") + pd.to_timedelta(np.sort(rng.integers(3652, size=n)), "D")
    sizes = (
        1e4 * rng.random(n) ** -rng.uniform(0.2, 0.8)
        if rng.random() < 0.5
        else rng.lognormal(9, 1.5, n)
    )
    limits = rng.choice([5e4, 1e5, 1e6], n)
    losses = np.minimum(sizes.round(rng.choice([2, 0, -2])) + 100, limits)
    return pd.DataFrame(
        {"date": days, "limit": limits, "count": rng.integers(1, 4, n), "loss": losses}
    )


def payments(rng: Rng) -> pd.DataFrame:
    first = claims(rng).assign(claim_no=lambda table: table.index + 1)
    later = first.sample(frac=1.5, replace=True, random_state=rng)
    later["date"] += pd.to_timedelta(rng.exponential(300, len(later)).astype(int) + 1, "D")
    return pd.concat([first, later.assign(loss=rng.lognormal(8, 1, len(later)).round(2))])


def maxima(rng: Rng) -> pd.DataFrame:
    n, index = int(rng.choice([25, 50, 100])), rng.uniform(-0.2, 0.3)
    levels = 100 + 25 * (rng.standard_exponential(n) ** -index - 1) / index
    return pd.DataFrame({"year": range(1920, 1920 + n), "loss": levels.round(rng.choice([1, 0]))})


def gauge(rng: Rng) -> pd.DataFrame:
    """A regular series with outages and single missing readings."""
    times = pd.date_range("2000", periods=6000, freq=rng.choice(["h", "3h", "D", "B"]))
    kept = (rng.random(6000) > 0.05) & np.repeat(rng.random(60) > 0.1, 100)
    return pd.DataFrame({"date": times, "loss": rng.weibull(1.3, 6000).round(2)})[kept]


def prices(rng: Rng) -> pd.DataFrame:
    """Of a share with heavy GARCH returns, in cents, so that some days show no change."""
    returns = horizons.run(rng, "quick, heavier", np.ones(1), 1500)[0, :, 0] * rng.uniform(
        0.005, 0.03
    )
    closes = np.maximum((50 * np.exp(returns.cumsum())).round(2), 0.01)
    return pd.DataFrame({"date": pd.bdate_range("2010", periods=1500), "loss": closes})


FILES: dict[str, tuple[Callable[[Rng], pd.DataFrame], str]] = {
    "claims": (claims, "quantile-ci -c loss --policy-limit limit --return-period 20y"),
    "claims, by gp": (claims, "exceedance -c loss --policy-limit limit --above 4e4 --method gp"),
    "payments": (payments, "quantile-ci -c loss --sum-by claim_no --return-period 20y"),
    "maxima": (maxima, "quantile-ci -c loss --method gev --estimator bayes --return-period 20y"),
    "a gauge": (gauge, "quantile-ci -c loss --return-period 1y"),
    "prices": (prices, "quantile-ci -c loss --transform log-loss"),
}


def alarms(name: str, samples: int, seed: int) -> list[float]:
    (make, line), rng, fired = FILES[name], generator(seed, name), Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(samples):
            make(rng).to_csv(path := Path(folder, "a.csv"), index=False)
            done = CliRunner().invoke(cli, [*line.split(), str(path), "--no-path", "--format=json"])
            said = str([result["warnings"] for result in json.loads(done.stdout)["results"]])
            fired.update(warning for warning, words in WATCHED.items() if words in said)
    return [fired[warning] / samples for warning in WATCHED]


def main() -> None:
    args = parser(__doc__, samples=300).parse_args()
    found = parallel(alarms, [(name, args.samples, args.seed) for name in FILES])
    table(["warning", *FILES], zip(WATCHED, *found, strict=True))


if __name__ == "__main__":
    main()
