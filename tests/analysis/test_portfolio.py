"""Weights, horizons, and the backtests and prices that mislead. All values are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import tailcli
from tailcli.core.series.garch import ArmaGarch
from tailcli.core.series.paths import TAILS, Paths, sums_ahead
from tailcli.core.weighted import WeightedLaws
from tailcli.data.preparing.horizons import overlap_in

DAYS = pd.bdate_range("2014-01-01", periods=1500)
QUICK = {"tau": 0.99, "path": False}


def garch(size=1500, seed=0):
    """The losses, and each one's true deviation."""
    losses, deviations, variance = [], [], 1.0
    for shock in np.random.default_rng(seed).normal(size=size):
        deviations.append(variance**0.5)
        losses.append(deviations[-1] * shock)
        variance = 0.04 + 0.08 * losses[-1] ** 2 + 0.88 * variance
    return np.array(losses), np.array(deviations)


LOSSES, DEVIATIONS = garch()
PRICES = pd.DataFrame(
    {name: 100 * np.exp(-garch(seed=seed)[0].cumsum() / 100) for seed, name in enumerate("abc")},
    DAYS.rename("date"),
)


def said(result, code):
    return " ".join(w.message for w in result.warnings if w.code == code)


@settings(max_examples=8)
@given(st.floats(-1e6, 1e6), st.floats(1, 1e6))
def test_weights_give_the_loss_in_money_and_double_with_it(a, b):
    by_hand = -(PRICES[["a", "b"]].pct_change() @ [a, b]).dropna()
    once, twice = (
        tailcli.shortfall(PRICES[["a", "b"]], weights=[m * a, m * b], transform="log-loss", **QUICK)
        for m in (1, 2)
    )
    assert once.estimate == pytest.approx(tailcli.shortfall(by_hand, **QUICK).estimate)
    assert twice.estimate == pytest.approx(2 * once.estimate)


def test_weights_work_wherever_one_column_does(run):
    PRICES.to_csv("a.csv")
    book = "a.csv -c a -c b --weights=6,-4 --transform log-loss"
    part = run.first(f"shortfall {book} --given c --tau 0.99 --no-path")
    assert (part["column"], part["given"], part["weights"]) == ("portfolio", "c", {"a": 6, "b": -4})
    assert run.first(f"backtest {book} --forecaster riskmetrics")["column"] == "portfolio"
    one = run("quantile-ci a.csv -c a --weights 1e6 --transform log-loss --no-path").stdout
    assert "1,000,000 of a" in one and "log-losses" not in one
    plain = run("quantile-ci a.csv -c a --transform log-loss --no-path").stdout
    assert "log-losses of a" in plain and "as a fall" in plain
    assert "3 for 2 columns" in run.error("quantile-ci a.csv -c a -c b --weights 1,2,3", 2)
    assert "thousands" in run("quantile-ci a.csv -c a -c b --weights 600,000", 2).stderr


def test_a_rate_that_wanders_is_sent_to_its_differences(run):
    rate = pd.Series(LOSSES.cumsum() / 20 - LOSSES.cumsum().mean() / 20, DAYS, name="r")
    assert 'transform="difference"' in said(tailcli.quantile_ci(rate, **QUICK), "not-stationary")
    found = tailcli.quantile_ci(rate, transform="difference", **QUICK)
    assert found.estimate == pytest.approx(tailcli.quantile_ci(rate.diff(), **QUICK).estimate)
    rate.to_csv("a.csv")
    assert run.first("diagnose a.csv")["next_command"].endswith("--transform difference")


@pytest.mark.parametrize("options", [{}, {"filter": "arma-garch"}, {"method": "gp"}])
def test_a_horizon_of_one_changes_nothing(options):
    series = pd.Series(LOSSES, DAYS)
    plain = tailcli.quantile_ci(series, **options, **QUICK)
    assert all(
        tailcli.quantile_ci(series, horizon=h, **options, **QUICK) == plain for h in (1, "1d")
    )


def test_sums_overlap_and_cross_no_gap():
    rain = pd.Series(np.abs(LOSSES), pd.date_range("2000", periods=1500))
    rain.iloc[[400, 700, 701]] = np.nan
    by_hand = rain.rolling(3).sum().dropna()
    for values, span in ((rain, "3d"), (rain.dropna(), "72h"), (rain.to_numpy(), 3)):
        found = tailcli.quantile_ci(values, horizon=span, **QUICK)
        assert (found.n, found.dependence) == (by_hand.size, "blocks")
        assert found.estimate == pytest.approx(tailcli.quantile_ci(by_hand, **QUICK).estimate)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("quantile-ci sample_data/rain.csv --horizon 36h", 3, "not a multiple"),
        ("quantile-ci sample_data/rain.csv --horizon 9999d", 3, "too long"),
        ("quantile-ci sample_data/fires.csv -c loss --horizon 3", 3, "list of events"),
        ("quantile-ci sample_data/losses.csv --horizon 3d", 2, "number of rows"),
        (
            "curve sample_data/rain.csv --horizon 3 --filter arma-garch",
            2,
            "Drop one",
        ),
        (
            "backtest sample_data/model.csv -c loss --forecast-column var99 --shift-forecasts 9999",
            3,
            "smaller shift",
        ),
    ],
)
def test_a_span_that_makes_no_sense_is_refused(run, line, code, words):
    assert words in run.error(line, code)


def test_the_paths_agree_with_a_plain_simulation_and_with_the_normal_law():
    model, rng = ArmaGarch(0.1, 0.5, -0.2, 0.05, 0.1, 0.85), np.random.default_rng(0)
    mean, variance, total = np.full(400_000, 0.3), np.full(400_000, 4.0), 0.0
    for _ in range(10):
        shock = np.sqrt(variance) * rng.normal(size=mean.size)
        total = total + mean + shock
        mean = model.mu + model.phi * (mean + shock) + model.theta * shock
        variance = model.omega + model.alpha * shock**2 + model.beta * variance
    paths, table = Paths.drawn(10, 100_000, 0), stats.norm.isf(TAILS)[:, None]
    laws = WeightedLaws.of(sums_ahead(model, 0.3, 2.0, table, paths), paths.weights)
    quantile = np.quantile(total, 0.99)
    assert laws.quantile(0.01)[0] == pytest.approx(quantile, rel=0.015)
    assert laws.shortfall(0.01)[0] == pytest.approx(total[total > quantile].mean(), rel=0.015)
    assert laws.expectile(0.01)[0] == pytest.approx(stats.expectile(total, 0.99), rel=0.015)
    steady = sums_ahead(ArmaGarch(0, 0, 0, 1, 0, 0), 0.0, 1.0, table, paths)
    far = WeightedLaws.of(steady, paths.weights).quantile(1e-4)[0]
    assert far == pytest.approx(stats.norm.isf(1e-4) * 10**0.5, rel=0.02)


def test_the_next_ten_days_run_the_filter_forwards():
    options = {"filter": "arma-garch", **QUICK}
    day, ten = (tailcli.quantile_ci(LOSSES, horizon=h, **options) for h in (1, 10))
    assert ten.square_root_rule == pytest.approx(day.estimate * 10**0.5)
    assert ten.lower < ten.estimate < ten.upper and 0.8 < ten.estimate / ten.square_root_rule < 1.3
    assert ten.long_run == tailcli.quantile_ci(LOSSES, horizon=10, **QUICK).estimate
    assert ten == tailcli.quantile_ci(LOSSES, horizon=10, **options)
    sums = pd.Series(LOSSES).rolling(10).sum()
    assert "overlapping sums of 10" in said(tailcli.quantile_ci(sums, **options), "filter-misfit")


def test_a_backtest_of_sums_allows_for_their_overlap():
    x = np.random.default_rng(0).normal(size=2500)
    right = np.full(2500, stats.norm.ppf(0.99) * 10**0.5)
    forecasts = {"right": right, "low": 0.6 * right}
    best, low = tailcli.backtest(x, measure="quantile", forecasts=forecasts, horizon=10)
    sums = pd.Series(x).rolling(10).sum().shift(-9)
    assert (best.forecasts, best.exceedances) == (2491, (sums > right).sum())
    assert (best.rejected, low.rejected, best.has("basel_light")) == (False, True, False)
    (noticed,) = tailcli.backtest(sums, measure="quantile", forecasts={"right": right})
    assert noticed.tests == best.tests and "overlapping sums of 10" in said(noticed, "clustered")
    assert [overlap_in(each) for each in (x, LOSSES, x.cumsum())] == [1, 1, 1]


def test_our_forecasts_of_sums_use_only_the_past():
    names = ["empirical", "gp+garch", "riskmetrics"]
    options = {"measure": "quantile", "window": 500, "horizon": 5, "forecaster": names}
    changed = np.r_[LOSSES[:560], 9 * LOSSES[560:620]]
    before, after = (
        {r.forecaster: r.series["forecasts"] for r in tailcli.backtest(x, **options)}
        for x in (LOSSES[:620], changed)
    )
    for name in names:
        np.testing.assert_allclose(before[name][:61], after[name][:61], rtol=1e-5)
        assert after[name][-1] > 1.5 * before[name][-1]
    weighted = pd.Series(LOSSES**2).ewm(alpha=0.06, adjust=False).mean().to_numpy()
    by_hand = stats.norm.ppf(0.99) * np.sqrt(5 * weighted[499:615])
    np.testing.assert_allclose(before["riskmetrics"], by_hand)


def test_forecasts_that_mislead_are_named():
    var = stats.norm.ppf(0.99) * DEVIATIONS

    def tested(forecasts, **more):
        return tailcli.backtest(LOSSES, measure="quantile", forecasts={"f": forecasts}, **more)[0]

    early = np.append(var[1:], np.nan)
    assert not tested(var).warnings
    assert "shift_forecasts=1" in said(tested(early), "time-order")
    assert tested(early, shift_forecasts=1).score == tested(np.r_[np.nan, var[1:]]).score
    assert "tau=0.95" in said(tested(stats.norm.ppf(0.95) * DEVIATIONS), "wrong-measure")
    assert "multiply it by 100" in said(tested(var / 100), "wrong-measure")


def test_a_day_with_a_var_and_no_loss_is_an_exception_and_a_holiday_is_none():
    losses, var = pd.Series(np.ones(300), DAYS[:300]), np.full(300, 2.0)
    losses.iloc[[100, 120, 140, 200, 298, 299]] = np.nan, np.nan, 0, 3, np.nan, np.nan
    var[[120, 140]] = np.nan
    (found,) = tailcli.backtest(losses, measure="quantile", forecasts={"f": var})
    assert (found.basel_exceptions, found.basel_no_loss) == (2, [str(DAYS[100].date())])


def test_prices_that_mislead_are_named():
    def warned(prices, code):
        return said(tailcli.quantile_ci(prices, transform="log-loss", **QUICK), code)

    a, place = PRICES.a, np.arange(1500)
    assert not warned(a, "stale") + warned(a, "outlier")
    assert "last 20 rows" in warned(a.where(place < 1480).ffill(), "stale")
    assert "last 20 rows" in warned(a.where(place < 1480), "stale")
    assert "first 300 rows" in warned(a.where(place >= 300).bfill(), "stale")
    assert "jumps 3 times" in warned(a / 2.0 ** (place // 400), "outlier")
    assert "another unit" in warned(a / np.where(place % 250 == 99, 100, 1), "outlier")
    daily = tailcli.quantile_ci(a.asfreq("D").ffill(), transform="log-loss", **QUICK)
    assert daily.estimate == tailcli.quantile_ci(a, transform="log-loss", **QUICK).estimate
    assert "weekends" in said(daily, "stale")


def test_another_series_dates_are_questioned(run):
    own = {
        "Date A": DAYS[:900],
        "A": PRICES.a.values[:900],
        "Date B": DAYS[600:],
        "B": PRICES.b.values[600:],
    }
    pd.DataFrame(own).to_csv("a.csv", index=False)
    line = "quantile-ci a.csv -c B --transform log-loss --no-path --date-column"
    assert "--date-column 'Date B'" in run(f"{line} 'Date A'").stderr
    assert "--date-column" not in run(f"{line} 'Date B'").stderr


def test_short_periods_have_their_own_units(run):
    minutes = pd.date_range("2020", periods=30_000, freq="min")
    waits = pd.Series(np.random.default_rng(0).exponential(size=30_000), minutes, name="wait")
    waits.to_csv("a.csv")
    found = run.first("quantile-ci a.csv --return-period 12h --no-path")
    assert found["return_period"] == pytest.approx(720)
    assert "return period of 2 days" in run("quantile-ci a.csv --return-period 2d --no-path").stdout
    assert " minutes (" in run("exceedance a.csv --above 3 --no-path").stdout
    hourly = run.first("quantile-ci a.csv --resample hour --aggregate max --no-path")["selected"]
    assert hourly["estimate"] == pytest.approx(
        tailcli.quantile_ci(waits.resample("h").max()).estimate
    )
