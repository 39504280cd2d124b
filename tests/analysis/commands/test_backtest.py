import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import tailcli
from benchmarks import dependent, models
from tailcli.core.sample import Sample
from tailcli.core.scoring import calibration
from tailcli.core.scoring.scores import diebold_mariano
from tailcli.core.stack import Stack

from ...helpers import codes, frechet, save

SERIES = dependent.garch(np.random.default_rng(0), 190)


def forecasts(results):
    return {result.forecaster: result.series["forecasts"] for result in results}


@pytest.mark.parametrize(
    "options",
    [
        *({"k": rule} for rule in ("auto", "amse", "stability", "slices", 20)),
        {"filter": "arma-garch", "refit": 3},
        {"measure": "quantile", "forecaster": ["paper", "weissman+garch", "lp"], "expanding": True},
    ],
    ids=str,
)
def test_no_look_ahead(options):
    changed = SERIES.copy()
    changed[186] = 25
    before, after = (
        forecasts(tailcli.backtest(x, window=180, **options)) for x in (SERIES, changed)
    )
    assert before.keys() == after.keys()
    for name in before:
        np.testing.assert_array_equal(before[name][:7], after[name][:7])
    assert any(
        np.nanmax(np.abs(before[name][7:] - after[name][7:]), initial=0) > 0 for name in before
    )


def test_a_forecast_is_the_commands_estimate_on_its_window():
    x = frechet(260)
    names = {"adaptive": {}, "gp-moment": {"estimator": "moment"}}
    names |= {name: {"method": name} for name in ("indirect", "direct")}
    made = forecasts(tailcli.backtest(x, 0.999, window=250, forecaster=names))
    grown = forecasts(tailcli.backtest(x, 0.999, window=250, forecaster=names, expanding=True))
    for name, options in names.items():
        assert made[name][-1] == pytest.approx(
            tailcli.expectile(x[9:259], **options, path=False).estimate
        )
        assert grown[name][-1] == pytest.approx(
            tailcli.expectile(x[:259], **options, path=False).estimate
        )


WINDOWS = {
    "returns": SERIES[:98],
    "short": np.random.default_rng(0).beta(3, 1.5, 98),
    "rounded, with a cap that comes and goes": np.minimum(np.round(frechet(98, 0.5), 1), 8),
    "near an infinite mean": frechet(98, 0.95),
    "two losses, then more": np.concatenate([np.zeros(88), frechet(10)]),
    "few positive values": np.quantile(frechet(98), 0.1) - frechet(98),
}


@pytest.mark.parametrize("measure", ["expectile", "quantile", "shortfall"])
@pytest.mark.parametrize("data", WINDOWS)
def test_windows_side_by_side_give_what_each_gives_alone(data, measure):
    names = ["adaptive", "heavy", "short", "indirect", "direct", "indirect-expectile"]
    asked = {"window": 90, "measure": measure, "forecaster": names}
    # A path of k is fitted window by window.
    stacked, alone = (
        tailcli.backtest(WINDOWS[data], [0.8, 0.999], **asked, **more)
        for more in ({}, {"k_range": [9]})
    )
    made = [
        {(r.forecaster, r.tau): r.series["forecasts"] for r in each} for each in (stacked, alone)
    ]
    assert made[0].keys() == made[1].keys() and np.isfinite(made[0]["adaptive", 0.8]).any()
    for key, values in made[0].items():
        np.testing.assert_allclose(values, made[1][key], rtol=1e-9, err_msg=str(key))


@given(
    st.lists(st.integers(-5, 5), min_size=12, max_size=12),
    st.floats(-6, 6) | st.integers(-6, 6) | st.sampled_from([np.nan, np.inf, -np.inf]),
)
def test_a_stack_counts_as_a_loop_would(values, x):
    rows = np.reshape(values, (2, 6)).astype(float)
    stack = Stack([Sample(row) for row in rows])
    assert stack.count_above(x).tolist() == (rows > x).sum(axis=1).tolist()
    assert stack.count_from(x).tolist() == (rows >= x).sum(axis=1).tolist()
    which = np.array([1, 1, 0])
    assert stack.part(which).count_above(x).tolist() == (rows[which] > x).sum(axis=1).tolist()


def test_sets_and_defaults():
    short = np.random.default_rng(0).beta(3, 1.5, 610)
    assert len(tailcli.backtest(short, window=600, forecaster="paper")) == 7
    assert len(tailcli.backtest(short, window=600, forecaster="paper", measure="quantile")) == 8
    assert "direct-alt-moment" in forecasts(tailcli.backtest(short, window=600))
    assert set(forecasts(tailcli.backtest(frechet(610), window=600))) == {
        "adaptive",
        "empirical",
        "indirect",
        "direct",
        "gp",
    }
    assert "adaptive" not in forecasts(tailcli.backtest(frechet(610), window=600, k=50))


def test_hindsight_is_the_best_fixed_k_and_says_so():
    options = {"window": 150, "forecaster": "gp"}
    best = tailcli.backtest(SERIES, k="hindsight", k_range=range(10, 40, 10), **options)[0]
    fixed = {k: tailcli.backtest(SERIES, k=k, **options)[0].score for k in (10, 20, 30)}
    assert {row.k: row.score for row in best.path} == pytest.approx(fixed)
    assert best.k == min(fixed, key=fixed.get) and "hindsight" in codes(best)


def test_all_are_ranked_on_the_same_cases():
    x = frechet(400)
    gappy = np.where(np.arange(400) % 10, 3.0, np.nan)
    results = tailcli.backtest(x, 0.9, forecasts={"full": np.full(400, 2.0), "gappy": gappy})
    assert [(r.forecaster, r.forecasts, r.missing, r.rank) for r in results] == [
        ("full", 360, 0, 1),
        ("gappy", 360, 40, 2),
    ]
    gaps = x[~np.isnan(gappy)] - 2
    assert results[0].score == pytest.approx(np.mean(np.abs(0.9 - (gaps <= 0)) * gaps**2))
    assert results[1].worse_than_best and "missing-forecasts" in codes(results[1])


def test_noise_is_not_a_win():
    x = frechet(100)
    results = tailcli.backtest(
        x, measure="quantile", forecasts={"a": np.full(100, 50.0), "b": np.full(100, 51.0)}
    )
    assert not results[1].worse_than_best and "few-exceedances" in codes(results[0])


def test_diebold_mariano_matches_statsmodels():
    gaps = dependent.gaussian_ar(np.random.default_rng(0), 500, 0.5) + 0.1
    fit = sm.OLS(gaps, np.ones(500)).fit(cov_type="HAC", cov_kwds={"maxlags": 5})
    assert diebold_mariano(gaps) == pytest.approx((fit.tvalues[0], fit.pvalues[0]))


def test_independence_is_a_likelihood_ratio_on_the_transitions():
    hits = dependent.gaussian_ar(np.random.default_rng(0), 800, 0.6) > 1.3
    counts = pd.crosstab(hits[:-1], hits[1:])
    theirs = stats.chi2_contingency(counts, correction=False, lambda_="log-likelihood")
    assert calibration.coverage_tests(hits, 0.1)["independence"] == pytest.approx(theirs[:2])


def test_the_basel_zones_at_250_days():
    zones = [calibration.traffic_light(count, 250, 0.01) for count in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("measure", ["quantile", "expectile"])
def test_size_and_power(measure):
    model, rng = models.student(0.2), np.random.default_rng(0)
    truth, rejected = model.truth(measure, 0.01), {"right": [], "low": []}
    own = {"right": np.full(2000, truth), "low": np.full(2000, 0.7 * truth)}
    for _ in range(500):
        for result in tailcli.backtest(model.draw(rng, 2000), measure=measure, forecasts=own):
            rejected[result.forecaster].append(result.rejected)
    assert 0.02 <= np.mean(rejected["right"]) <= 0.085 and np.mean(rejected["low"]) > 0.98


def test_zero_exceedances_are_ordinary(run):
    save("a.csv", loss=frechet(250), var=np.full(250, 99.0))
    result = run.first("backtest a.csv --forecast-column var --measure quantile")
    assert result["tests"]["kupiec"]["statistic"] == pytest.approx(-500 * np.log(0.99))
    assert run.first("backtest a.csv --forecast-column var")["gain_loss_ratio"] is None


def test_the_gate_looks_at_the_users_forecasts_and_the_file_has_them_all(run):
    line = "backtest sample_data/model.csv -c loss --forecast-column var99 --measure quantile"
    line += " --fail-on-reject"
    run(f"{line} --tau 0.95", 1)
    results = run.json(f"{line} --forecaster empirical --window 30 --forecasts f.csv")["results"]
    assert [(r["forecaster"], r["rejected"]) for r in results] == [
        ("var99", False),
        ("empirical", True),
    ]
    written = pd.read_csv("f.csv").query("forecaster == 'var99'")
    source = pd.read_csv("sample_data/model.csv")[30:]
    assert written[["date", "loss", "forecast"]].to_numpy().tolist() == source.to_numpy().tolist()
