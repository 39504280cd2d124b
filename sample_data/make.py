"""Write the simulated sample files. README.md beside this script states their true values."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from tailcli.core.arrays import Floats

Generator = np.random.Generator


def burr(tail: Floats, gamma: float, scale: float) -> Floats:
    """The Burr loss (rho = -1) that is exceeded with probability `tail`."""
    return scale * (1 / tail - 1) ** gamma


def losses(rng: Generator) -> pd.DataFrame:
    """Stratified, one draw from each 1/5,000 of the law, so that the tail is a typical one."""
    loss = burr((rng.permutation(5000) + rng.random(5000)) / 5000, 0.3, 10_000).round(2)
    loss[[1203, 3871]] = np.nan
    return pd.DataFrame({"claim": [f"C{i:05d}" for i in range(1, 5001)], "loss": loss})


def claims(rng: Generator) -> pd.DataFrame:
    laws = {"motor": (0.25, 4000), "property": (0.4, 12_000), "liability": (0.5, 9000)}
    line = rng.choice(list(laws), 3600)
    gamma, scale = np.array([laws[name] for name in line]).T
    amount = burr(rng.random(line.size), gamma, scale).round(2)
    return pd.DataFrame({"line": line, "amount": amount})


def lines(rng: Generator) -> pd.DataFrame:
    """Three lines joined by a Student copula (4 degrees of freedom, correlation 0.6)."""
    from scipy.special import stdtr

    normal = 0.6**0.5 * rng.standard_normal((3000, 1)) + 0.4**0.5 * rng.standard_normal((3000, 3))
    tail = stdtr(4, normal / np.sqrt(rng.chisquare(4, (3000, 1)) / 4))
    laws = {"motor": (0.25, 1000), "property": (0.25, 1000), "liability": (0.4, 1000)}
    return pd.DataFrame({name: burr(tail[:, j], *laws[name]) for j, name in enumerate(laws)}).round(
        2
    )


def market(rng: Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """GARCH(1,1) prices with Student(5) shocks; and the losses with their true 99% forecasts."""
    from scipy.special import stdtrit

    variance, deviations, daily = 1e-4, [], []
    for shock in rng.standard_t(5, 2500) * 0.6**0.5:
        deviations.append(variance**0.5)
        daily.append(shock * deviations[-1])
        variance = 2e-6 + 0.12 * daily[-1] ** 2 + 0.86 * variance
    dates = pd.bdate_range("2015-01-01", periods=2501).strftime("%Y-%m-%d")
    close = 100 * np.exp(-np.cumsum([0, *daily]))
    var99 = np.array(deviations) * stdtrit(5, 0.99) * 0.6**0.5
    model = pd.DataFrame({"date": dates[1:], "loss": daily, "var99": var99})
    return pd.DataFrame({"date": dates, "close": close.round(4)}), model.round(6)


def ratios(rng: Generator) -> pd.DataFrame:
    return pd.DataFrame({"ratio": rng.beta(3, 2.5, 2000).round(5)})


def tables() -> dict[str, pd.DataFrame]:
    streams = [np.random.default_rng([2026, i]) for i in range(5)]
    prices, model = market(streams[3])
    return {
        "losses": losses(streams[0]),
        "claims": claims(streams[1]),
        "lines": lines(streams[2]),
        "prices": prices,
        "model": model,
        "ratios": ratios(streams[4]),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
