"""`--threshold X`: the tail is the values above X, and X itself is the threshold."""

import numpy as np
import pytest
from scipy import stats

import tailcli
from tailcli.analysis.names import method_names

from ...helpers import frechet, save

X = frechet(1000)
TOP = np.sort(X)[::-1]
BETWEEN = 0.3 * TOP[79] + 0.7 * TOP[80]
METHODS = [name for name in method_names("expectile") if name not in ("empirical", "direct-alt")]


@pytest.mark.parametrize("threshold", [BETWEEN, 0.9 * TOP[-1]], ids=["between", "below all"])
def test_the_fits_start_from_the_threshold_itself(threshold):
    tail = X[threshold < X]
    hill = tailcli.tail_index(X, threshold=threshold, bias_reduction=False)
    assert (hill.k, hill.threshold, hill.k_rule) == (tail.size, threshold, "threshold")
    assert hill.estimate == pytest.approx(np.log(tail / threshold).mean())
    shape, _, scale = stats.genpareto.fit(tail - threshold, floc=0)
    var = stats.genpareto.isf(1 / tail.size, shape, threshold, scale)
    found = tailcli.quantile_ci(X, 0.999, method="gp", threshold=threshold)
    assert (found.gamma, found.scale, found.estimate) == pytest.approx((shape, scale, var), 2e-3)
    assert found.path == [found.selected]


@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_at_an_order_statistic_is_that_k(method):
    by_value, by_k = (
        tailcli.expectile(X, method=method, **where)
        for where in ({"threshold": TOP[80]}, {"k": 80})
    )
    assert by_value.selected == by_k.selected


@pytest.mark.parametrize("method", METHODS)
def test_a_threshold_below_every_value_is_used_or_refused(run, method):
    line = f"expectile {save('a.csv', a=X)} --method {method} --threshold 0.5"
    if method in ("direct", "laws", "lp"):
        assert "raise the threshold" in run.error(line, 4)
    else:
        assert run.first(line, (0, 4))["selected"]["k"] == 1000


def test_the_default_method_takes_it_too():
    result = tailcli.quantile_ci(X, threshold=BETWEEN)
    near = tailcli.quantile_ci(X, method="adaptive", k=80)
    assert (result.method, result.k, result.threshold) == ("adaptive", 80, BETWEEN)
    assert 0 < abs(result.estimate / near.estimate - 1) < 0.01


def test_every_command_with_k_takes_it(run):
    other = frechet(1000, seed=1)
    save("a.csv", a=X, b=other)
    for command in ("expectile", "quantile-ci", "shortfall", "tail-index", "diagnose", "report"):
        for result in run.json(f"{command} a.csv -c a --threshold 2")["results"]:
            if result.get("part") != "diagnose":
                row = result["selected"]
                assert (row["k"], row["threshold"]) == ((X > 2).sum(), 2)
    joint = run.first("multivariate-test a.csv --threshold 2 --method indirect")
    assert joint["selected"]["k"] == min((X > 2).sum(), (other > 2).sum())
    made = tailcli.backtest(X, window=995, forecaster="gp", threshold=2)[0].series["forecasts"]
    assert made[0] == tailcli.expectile(X[:995], 0.99, method="gp", threshold=2).estimate


def test_the_table_prints_the_scale(run):
    line = f"quantile-ci {save('a.csv', a=X)} --method gp --threshold 2"
    assert f"scale          {run.first(line)['selected']['scale']:#.4g}" in run(line).stdout


def test_it_is_refused_with_k_or_above_the_data_and_wins_over_the_environment(run):
    line = f"expectile {save('a.csv', a=X)} --threshold"
    assert "one of them" in run.error(f"{line} 2 --k 50", 2)
    assert "--threshold" in run.error(f"{line} 2 --method empirical", 2)
    assert "lower the threshold" in run.error(f"{line} 900", 4)
    assert run.first(f"{line} 2", env={"TAILCLI_K": "50"})["k_rule"] == "threshold"
    assert run.first("expectile a.csv --k 50", env={"TAILCLI_THRESHOLD": "2"})["k_rule"] == "fixed"
