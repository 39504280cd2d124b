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


def desk(model: pd.DataFrame) -> pd.DataFrame:
    """The last 1,000 days as a bank writes them: returns, with negative 97.5% forecasts."""
    from scipy.stats import t

    days, var = model[-1000:].reset_index(), t(5).isf(0.025)
    shortfall = t(5).pdf(var) / 0.025 * (5 + var**2) / 4
    scale = days["var99"] / t(5).isf(0.01)
    columns = {"return": -days["loss"], "var": -scale * var, "es": -scale * shortfall}
    return pd.DataFrame({"date": days["date"], **columns}).round(6)


def ratios(rng: Generator) -> pd.DataFrame:
    return pd.DataFrame({"ratio": rng.beta(3, 2.5, 2000).round(5)})


def fires(rng: Generator) -> pd.DataFrame:
    """Twelve years of 150 fires a year on average, with 3% inflation and mixed policy limits."""
    days = pd.date_range("2014-01-01", "2025-12-31")
    dates = days[np.sort(rng.integers(days.size, size=rng.poisson(12 * 150)))]
    years_ago = (days[-1] - dates).days.to_numpy() / 365.2425
    amount = burr(rng.random(dates.size), 0.5, 150_000) / 1.03**years_ago
    limit = rng.choice([500_000, 1_000_000, 2_000_000, np.nan], dates.size, p=[0.3, 0.3, 0.2, 0.2])
    loss = np.fmin(amount, limit).round()
    return pd.DataFrame(
        {"date": dates.strftime("%Y-%m-%d"), "loss": loss, "limit": limit}
    ).convert_dtypes()


def listing(rng: Generator) -> pd.DataFrame:
    """A cedant's two lines over ten years, with 4% inflation. It lists claims above 250,000."""
    days, parts = pd.date_range("2016-01-01", "2025-12-31"), []
    for line, (rate, gamma) in {"property": (45, 0.55), "motor": (25, 0.4)}.items():
        dates = days[rng.integers(days.size, size=rng.poisson(10 * rate))]
        years_ago = (days[-1] - dates).days.to_numpy() / 365.2425
        loss = (250_000 * rng.random(dates.size) ** -gamma / 1.04**years_ago).round().astype(int)
        parts.append(pd.DataFrame({"date": dates.strftime("%Y-%m-%d"), "line": line, "loss": loss}))
    return pd.concat(parts).query("loss > 250_000").sort_values(["date", "line", "loss"])


def rain(rng: Generator) -> pd.DataFrame:
    """Forty years of days. Storms linger: a day keeps at least half of the last one's strength."""
    days, strength, daily = pd.date_range("1986-01-01", "2025-12-31"), 1.0, []
    for fresh in 1 / rng.standard_exponential(days.size):
        strength = max(strength, fresh) / 2
        daily.append(strength)
    millimetres = np.maximum(60 * (np.array(daily) ** 0.1 - 1.05), 0).round(1)
    return pd.DataFrame({"date": days.strftime("%Y-%m-%d"), "rain": millimetres})


def tables() -> dict[str, pd.DataFrame]:
    streams = [np.random.default_rng([2026, i]) for i in range(8)]
    prices, model = market(streams[3])
    return {
        "losses": losses(streams[0]),
        "claims": claims(streams[1]),
        "lines": lines(streams[2]),
        "prices": prices,
        "model": model,
        "desk": desk(model),
        "ratios": ratios(streams[4]),
        "fires": fires(streams[5]),
        "rain": rain(streams[6]),
        "listing": listing(streams[7]),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for name, table in tables().items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
