"""Time order, filters, covariates, clustering and `diagnose`."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import tailcli
from benchmarks import dependent
from tailcli.core.series import garch

from ...helpers import ROOT, codes, frechet, save, triple

PRICES = pd.read_csv(ROOT / "sample_data/prices.csv", parse_dates=["date"], index_col="date")[
    "close"
]
LOSSES = -np.log(PRICES).diff().dropna()
QUICK = "--transform log-loss --no-path"


@pytest.mark.parametrize("period", ["week", "month"])
def test_windows_and_resampling_match_pandas(run, period):
    line = f"expectile sample_data/prices.csv --from 2015-03-04 --to 2023-05-10 --resample {period}"
    kept = PRICES["2015-03-04":"2023-05-10"]
    means = kept.groupby(kept.index.to_period(period[0].upper())).mean()
    expected = tailcli.expectile(-np.diff(np.log(means.to_numpy())), path=False)
    assert run.first(f"{line} {QUICK}")["selected"] == pytest.approx(expected.selected)


def test_newest_first_and_shuffled_files_are_put_in_date_order(run):
    clean = run.first(f"expectile sample_data/prices.csv {QUICK}")
    for rows in (PRICES[::-1], PRICES.sample(frac=1, random_state=0)):
        rows.to_csv("a.csv")
        assert run.first(f"expectile a.csv {QUICK}") == clean
    assert tailcli.expectile(PRICES[::-1], transform="log-loss").selected == pytest.approx(
        clean["selected"]
    )


def test_duplicate_dates_and_bad_prices_are_named(run):
    pd.concat([PRICES[:50], PRICES[49:90]]).to_csv("a.csv")
    assert "duplicate dates (1, the first 2015-03-11)" in run.error(f"expectile a.csv {QUICK}", 3)
    assert "duplicate-dates" in codes(run.first("tail-index a.csv --date-column date"))
    PRICES.where(PRICES.index != "2015-01-06", 0).to_csv("a.csv")
    assert "is 0 in data row 4 (2015-01-06)" in run.error(f"expectile a.csv {QUICK}", 3)
    assert "2015-01-01 to" in run.error("expectile sample_data/prices.csv --from 2030-01-01", 3)


def test_ar_garch_matches_the_arch_package():
    from arch import arch_model

    y = signal.lfilter([1], [1, -0.3], dependent.garch(np.random.default_rng(0), 4000)) + 0.1
    model, converged = garch.fit_arma_garch(y, moving_average=False)
    theirs = arch_model(y, mean="AR", lags=1).fit(disp="off")
    assert converged and model.theta == 0
    assert [model.mu, model.phi, model.omega, model.alpha, model.beta] == pytest.approx(
        theirs.params.tolist(), abs=3e-3
    )
    _, mean, sd = model.standardise(y)
    forecast = theirs.forecast(horizon=1)
    assert (mean, sd**2) == pytest.approx(
        (forecast.mean.iloc[-1, 0], forecast.variance.iloc[-1, 0]), abs=0.01
    )


@pytest.mark.parametrize("unit", [1, 1e-6])
def test_arma_garch_recovers_its_parameters(unit):
    y = (
        signal.lfilter([1, 0.3], [1, -0.5], dependent.garch(np.random.default_rng(0), 20_000))
        * unit
    )
    model, _ = garch.fit_arma_garch(y)
    assert (model.phi, model.theta, model.alpha, model.beta) == pytest.approx(
        (0.5, 0.3, 0.1, 0.85), abs=0.03
    )


def test_ljung_box_matches_statsmodels():
    from statsmodels.stats.diagnostic import acorr_ljungbox

    theirs = acorr_ljungbox(LOSSES.to_numpy(), lags=[10], model_df=2).iloc[0]
    assert garch.ljung_box(LOSSES.to_numpy(), 10, 2) == pytest.approx(tuple(theirs))


def test_the_filter_reports_the_next_periods_risk():
    losses = LOSSES.to_numpy()
    options = {"tau": 0.999, "k": 90, "path": False}
    result = tailcli.expectile(losses, filter="arma-garch", interval="corrected", **options)
    model = garch.ArmaGarch(**result.filter["parameters"])
    true_sd = pd.read_csv(ROOT / "sample_data/model.csv")["var99"] / (3.36493 * 0.6**0.5)
    assert np.median(np.abs(model.predict(losses)[1][:-1] / true_sd - 1)) < 0.05
    residuals, mean, sd = model.standardise(losses)
    own = tailcli.expectile(residuals, interval="corrected", **options)
    assert triple(result) == pytest.approx([mean + sd * value for value in triple(own)])
    # The calibrated interval also counts the error in the filter's parameters.
    ours = tailcli.expectile(losses, filter="arma-garch", **options)
    assert ours.lower < mean + sd * tailcli.expectile(residuals, **options).lower


@pytest.mark.slow
def test_the_error_of_the_next_deviation_matches_simulation():
    rng, scores = np.random.default_rng(0), []
    for _ in range(60):
        y, truth = dependent.garch_and_next(rng, 2000)
        model, _ = garch.fit_arma_garch(y)
        residuals, _, sd = model.standardise(y)
        level = np.median(np.abs(residuals)) / (0.72669 * 0.6**0.5)
        scores.append(
            np.log(sd * level / truth) / np.hypot(garch.forecast_errors(model, y)[1], 0.027)
        )
    assert 0.7 < np.std(scores) < 1.4


def test_a_fit_that_does_not_converge_says_so(monkeypatch):
    search = garch.minimize
    monkeypatch.setattr(
        garch, "minimize", lambda *a, **k: search(*a, **{**k, "options": {"maxiter": 1}})
    )
    assert "filter-not-converged" in codes(
        tailcli.expectile(LOSSES, filter="arma-garch", path=False)
    )


def test_covariates_shift_the_answer_along_the_regression_line(run):
    rng = np.random.default_rng(0)
    size, noise = rng.uniform(0, 10, 2000), rng.beta(3, 2.5, 2000)
    save("a.csv", Size=size, loss=3 + 2 * size + noise)
    result = run.first("expectile a.csv --covariate size --at size=4 --no-path")
    assert result["selected"]["estimate"] == pytest.approx(
        11 + tailcli.expectile(noise).estimate, abs=0.01
    )
    assert result["regression"]["coefficients"]["size"] == pytest.approx(
        np.polyfit(size, 2 * size + noise, 1)[0]
    )
    assert "covariate-outside" in codes(
        run.first("expectile a.csv --covariate size --at size=40 --no-path")
    )
    assert "--at NAME=VALUE" in run.error("expectile a.csv --covariate size", 2)


def test_clusters_widen_the_interval_and_sorting_does_not():
    x = dependent.armax(np.random.default_rng(0), 20_000, 0.5)
    auto, iid = (tailcli.expectile(x, 0.9999, k=400, dependence=rule) for rule in ("auto", "iid"))
    assert "clustered" in codes(auto) and auto.estimate == iid.estimate and auto.upper > iid.upper
    # The variances of this process are (1 + 0.5) / (1 - 0.5) times those under independence.
    assert auto.variance_inflation == pytest.approx(3, rel=0.35)
    assert tailcli.expectile(x, 0.9999, interval="corrected", path=False).dependence == "iid"
    by_year = np.sort(x.reshape(20, -1)).ravel()
    for rows in (np.sort(x), np.sort(x)[::-1], by_year):
        assert tailcli.expectile(rows, 0.9999, k=400).selected == iid.selected
    assert "sorted" in codes(tailcli.expectile(by_year, 0.9999, dependence="blocks", path=False))


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("losses.csv", {"tail": "heavy", "clustered": False, "stationary": True, "capped": False}),
        ("ratios.csv", {"tail": "short", "suggestion": ["quantile-ci"]}),
        (
            "prices.csv",
            {"stationary": False, "suggestion": ["diagnose", "--transform", "log-loss"]},
        ),
        ("prices.csv --transform log-loss", {"tail": "heavy", "clustered": True}),
    ],
)
def test_diagnose_ends_with_a_command_that_runs(run, arguments, expected):
    result = run.first(f"diagnose sample_data/{arguments}")
    assert {name: result[name] for name in expected} == expected
    assert run(f"diagnose sample_data/{arguments}").stdout.endswith(f"  {result['next_command']}\n")
    assert run(shlex.join(shlex.split(result["next_command"])[1:])).stdout


def test_diagnose_sees_caps_sorting_light_tails_and_infinite_means(run):
    assert tailcli.diagnose(np.minimum(frechet(1000), 3)).capped
    assert tailcli.diagnose(np.sort(frechet(1000))).stationary is None
    assert tailcli.diagnose(np.random.default_rng(0).normal(size=5000)).tail in ("light", "short")
    assert tailcli.diagnose(frechet(1000, 1.3)).suggestion == ["quantile-ci"]
    run("diagnose sample_data/losses.csv --plot a.svg")
    assert (
        "Exponential QQ-plot" in Path("a.svg").read_text()
        and "Mean excess" in Path("a.svg").read_text()
    )
