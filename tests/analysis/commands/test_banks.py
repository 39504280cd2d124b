"""Shortfall backtests, the Basel light, the sign of forecasts, and the next period's risk."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import tailcli
from benchmarks import models
from tailcli.core.scoring import shortfall

from ...helpers import ROOT, codes, even, frechet, save

DESK = "backtest sample_data/desk.csv --forecast-column var"
PAIR = f"{DESK} --shortfall-column es --measure shortfall --transform negate --negate-forecasts"
STUDENT = models.student(0.2)
TRUE = STUDENT.quantile(0.025), STUDENT.shortfall(0.025)


def test_the_statistics_are_their_formulas_on_returns(run):
    _, r, q, e = pd.read_csv(ROOT / "sample_data/desk.csv").T.to_numpy()
    r, q, e = (x.astype(float) for x in (r, q, e))
    hit, result = r < q, run.first(PAIR)
    assert (result["tau"], result["exceedances"], result["rejected"]) == (0.975, hit.sum(), False)
    assert result["score"] == pytest.approx(
        np.mean(hit * (r - q) / (0.025 * e) + q / e + np.log(-e) - 1)
    )
    tests = result["tests"]
    assert tests["acerbi_szekely"]["statistic"] == pytest.approx(1 - np.mean(r * hit / e) / 0.025)
    # With uncentred moments, the Wald statistic is what a regression of ones explains.
    design = np.column_stack([0.025 - hit, e - q + hit * (q - r) / 0.025])
    wald = r.size - np.linalg.lstsq(design, np.ones(r.size), rcond=None)[1][0]
    assert tests["conditional_calibration"]["p_value"] == pytest.approx(stats.chi2(2).sf(wald))
    t = stats.ttest_1samp((r / e)[hit], 1, alternative="greater")
    assert tests["exceedance_residuals"]["statistic"] == pytest.approx(t.statistic)
    assert tests["exceedance_residuals"]["p_value"] == pytest.approx(t.pvalue, abs=0.1)


def test_the_true_pair_has_the_least_score():
    x = even(STUDENT, 40_000)
    found = optimize.minimize(
        lambda pair: shortfall.fz0(shortfall.Pair(x, *pair, 0.025)).mean(),
        [1.0, 5.0],
        method="Nelder-Mead",
    )
    assert found.x == pytest.approx(TRUE, rel=0.005)


@pytest.mark.parametrize("cases", [250, 1000])
def test_size_and_power(cases):
    rng = np.random.default_rng(0)
    samples = [STUDENT.draw(rng, cases) for _ in range(2000)]

    def rejected(*factors):
        pair = [np.full(cases, factor * true) for factor, true in zip(factors, TRUE, strict=True)]
        tests = [shortfall.count_and_size(shortfall.Pair(x, *pair, 0.025)) for x in samples]
        return np.mean([test.p_value < 0.05 for test in tests])

    assert 0.03 <= rejected(1, 1) <= 0.07
    assert cases < 1000 or min(rejected(0.7, 0.7), rejected(1, 0.7)) >= 0.9


def test_our_pair_is_the_commands_own_on_the_window():
    x = frechet(256)
    names = {"adaptive": "adaptive", "indirect": "weissman", "gp": "gp", "empirical": "empirical"}
    results = tailcli.backtest(
        x, measure="shortfall", window=250, forecaster=[*names, "adaptive+garch"]
    )
    made, window = {r.forecaster: r.series for r in results}, x[5:255]
    for name, quantile in names.items():
        own = tailcli.shortfall(window, 0.975, method=name, path=False)
        var = tailcli.quantile_ci(window, 0.975, method=quantile, path=False)
        assert made[name]["forecasts"][-1] == pytest.approx(own.estimate)
        assert made[name]["var"][-1] == pytest.approx(var.estimate)
    assert (made["adaptive+garch"]["forecasts"] > made["adaptive+garch"]["var"]).all()


def test_hindsight_keeps_each_shortfall_with_its_own_var():
    options = {"measure": "shortfall", "window": 150, "forecaster": "gp", "tau": 0.9}
    best = tailcli.backtest(frechet(190), k="hindsight", k_range=[20, 30, 40], **options)[0]
    fixed = tailcli.backtest(frechet(190), k=best.k, **options)[0]
    assert best.score == pytest.approx(fixed.score) and best.exceedances == fixed.exceedances


def test_the_page_the_file_and_the_plot(run):
    page = run(f"{PAIR} --forecaster empirical --forecasts f.csv --plot -").stdout
    assert "Wald p" in page and max(map(len, page.splitlines())) <= 80
    written = pd.read_csv("f.csv")
    assert (written["exceeded"] == (written["loss"] > written["var"])).all()
    assert (written["forecast"] > written["var"]).all()


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (f"{DESK} -c return --transform negate", "Add --negate-forecasts."),
        (f"{DESK} -c return", "and --transform negate if 'return' holds returns"),
        (
            "backtest sample_data/model.csv --forecast-column var99 --negate-forecasts",
            "drop --negate",
        ),
        (PAIR.replace("--shortfall-column es", "-c return"), "judged with its Value-at-Risk"),
        (PAIR.replace("--measure shortfall", ""), "needs --measure shortfall"),
        ("backtest sample_data/model.csv -c loss --negate-forecasts", "add --forecast-column"),
    ],
)
def test_wrong_signs_and_half_pairs_stop_the_run(run, line, said):
    assert said in run.error(line, 2)


def test_negative_forecasts_of_negative_losses_are_left_alone():
    x = frechet(500) - 50
    assert (
        tailcli.backtest(x, measure="quantile", forecasts=np.full(500, -46.0))[0].exceedances < 10
    )


def test_likely_slips_are_warned_of(run):
    x = frechet(500)
    for name, slip in {
        "VaR99": 1,
        "hs_var": 1,
        "ES_975": 1,
        "CVaR": 1,
        "variance": 0,
        "yes": 0,
    }.items():
        result = tailcli.backtest(x, forecasts={name: np.full(500, 4.0)})[0]
        assert ("wrong-measure" in codes(result)) == slip, name
    assert "wrong-sign" in codes(run.first(PAIR.replace("--transform negate", "")))
    swapped = PAIR.replace("column var", "column ES").replace("column es", "column var")
    assert "shortfall-below-var" in codes(run.first(swapped))


def test_the_basel_light_is_that_of_the_last_250_days(run):
    days, losses = pd.bdate_range("2015-01-01", periods=2000), np.linspace(0, 0.5, 2000)
    losses[[*range(300, 560, 19), *range(1760, 2000, 20)]] = 2
    save("a.csv", date=days, loss=losses, var=1.0)
    line = "backtest a.csv --forecast-column var --measure quantile"
    result, dates = run.first(line), days.strftime("%Y-%m-%d")
    assert result["traffic_light"] == "green" and "basel-red" in codes(result)
    found = [result[f"basel_{name}"] for name in ("light", "exceptions", "first", "last")]
    assert found == ["red", 12, dates[-250], dates[-1]]
    rolling = pd.Series(losses > 1, dates).rolling(250).sum()
    assert (result["worst_exceptions"], result["worst_last"]) == (rolling.max(), rolling.idxmax())
    page = run(f"{line} --plot -").stdout
    assert (
        "whole period" in page
        and f"last 250 days, {dates[-250]}" in page
        and "Exceptions in" in page
    )
    assert "few-exceedances" not in codes(run.first(f"{line} --from {dates[-250]}"))
    assert "basel_light" not in run.first(f"{line} --from {dates[-249]}")
    assert "basel_light" not in run.first(f"{line} --tau 0.95")


def test_a_filtered_figure_names_its_day_beside_the_long_run(run):
    data = "sample_data/prices.csv --transform log-loss --to 2020-12-31 --tau 0.99 --no-path"
    result = run.first(f"quantile-ci {data} --filter arma-garch")
    assert (result["forecast_after"], result["forecast_date"]) == ("2020-12-31", "2021-01-01")
    assert result["long_run"] == run.first(f"quantile-ci {data}")["selected"]["estimate"]
    run(f"report {data} --filter arma-garch -o a.html")
    for page in (run(f"quantile-ci {data} --filter arma-garch").stdout, Path("a.html").read_text()):
        assert "next trading day (2021-01-01)" in page and "long run" in page
        assert "1-in-100 loss" not in page


def test_a_day_without_its_var_is_a_basel_exception_but_a_holiday_is_not():
    losses, var = np.full(400, 0.5), np.ones(400)
    var[:50] = np.nan  # Before the first forecast.
    losses[[200, 210]] = 2
    var[[300, 310, 320, 399]] = np.nan
    losses[[330, 340]], var[[330, 340]] = (np.nan, 0), np.nan
    result = tailcli.backtest(losses, forecasts={"var": var}, measure="quantile")[0]
    assert (result.basel_exceptions, result.basel_missing, result.basel_light) == (6, 4, "yellow")
    assert (result.worst_exceptions, result.exceedances) == (6, 2)
