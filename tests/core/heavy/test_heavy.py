"""Heavy-tail estimates against known truths, and their warnings."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import tailcli
from benchmarks import models
from tailcli.core.heavy.lp import lp_quantiles
from tailcli.core.sample import Sample

from ...helpers import close, codes, even, frechet, triple

MODEL = models.burr(0.3, -1)


@pytest.mark.parametrize(
    ("twin", "measure", "methods"),
    [
        (
            tailcli.expectile,
            "expectile",
            ["adaptive", "indirect", "direct", "lp", "gp", "laws", "qb"],
        ),
        (tailcli.quantile_ci, "quantile", ["order-statistic", "weissman", "lp", "gp"]),
        (tailcli.shortfall, "shortfall", ["indirect", "direct", "gp"]),
    ],
)
def test_every_method_finds_the_truth_in_a_noiseless_sample(twin, measure, methods):
    x, truth = even(MODEL, 20_000), MODEL.truth(measure, 1e-4)
    for method in methods:
        result = twin(x, 0.9999, method=method, path=False)
        assert result.estimate == pytest.approx(truth, rel=0.06), method
        assert result.lower < truth < result.upper and not result.warnings


def test_true_values_of_the_models_match_closed_forms():
    pareto = models.pareto(0.5)
    assert pareto.shortfall(0.01) == pytest.approx(20)
    assert pareto.expectile(0.01) == pytest.approx(1 + 99**0.5)
    assert models.SHORT[0].expectile(1 / 300) == pytest.approx(0.8814, abs=2e-4)


def test_zeros_move_only_the_level():
    x = frechet(1000)
    padded = tailcli.quantile_ci(np.append(x, np.zeros(9000)), 0.9999, method="weissman", k=100)
    assert padded.estimate == pytest.approx(
        tailcli.quantile_ci(x, 0.999, method="weissman", k=100).estimate
    )


def test_plain_shortfalls_and_weissman_follow_their_formulas():
    x, options = frechet(1000), {"k": 50, "bias_reduction": False, "interval": "corrected"}
    top = np.sort(x)[::-1]
    hill, reach = np.log(top[:50] / top[50]).mean(), np.log(50)
    quantile = top[50] * 50**hill
    half = stats.norm.ppf(0.975) * hill * np.sqrt((1 + reach**2) / 50)
    found = tailcli.quantile_ci(x, 0.999, method="weissman", **options)
    assert triple(found) == pytest.approx(quantile * np.exp([-half, 0, half]))
    assert tailcli.shortfall(x, 0.999, **options).estimate == pytest.approx(quantile / (1 - hill))
    direct = tailcli.shortfall(x, 0.999, method="direct", **options)
    assert direct.estimate == pytest.approx(top[:50].mean() * 50**hill)


@pytest.mark.parametrize("p", [1.05, 1.4, 2 - 1e-9, 2, 3.0])
def test_lp_quantiles_solve_their_equation(p):
    x, tails = np.round(frechet(300) - 1, 2), np.array([0.01, 0.05, 0.3])

    def balance(y, tail):
        weight = np.abs(x - y) ** (p - 1)
        return weight[x > y].sum() - tail * weight.sum()

    roots = [optimize.brentq(balance, x.min(), x.max(), (tail,), xtol=1e-13) for tail in tails]
    assert lp_quantiles(Sample(x), tails, p)[0] == pytest.approx(roots, rel=1e-8)


def test_lp_with_p_2_is_the_expectile():
    x, plain = frechet(500), {"k": 40, "bias_reduction": False}
    assert lp_quantiles(Sample(x), np.array([0.08]), 2)[0] == pytest.approx(
        stats.expectile(x, 0.92)
    )
    lp, direct = (tailcli.expectile(x, **o, **plain) for o in ({"p": 2}, {"method": "direct"}))
    assert (lp.method, lp.gamma, lp.estimate) == (
        "lp",
        pytest.approx(direct.gamma),
        pytest.approx(direct.estimate),
    )


def test_a_level_well_inside_the_data_gets_the_exact_interval():
    x = frechet(5000)
    result = tailcli.quantile_ci(x, 0.95, interval="corrected", path=False)
    assert result.estimate == np.quantile(x, 0.95, method="inverted_cdf")
    # The interval holds the truth when the count above the truth lies between these two.
    most, least = (x > result.lower).sum(), (x >= result.upper).sum()
    count = stats.binom(5000, 0.05)
    assert count.sf(most) <= 0.025 < count.sf(most - 1)
    assert count.cdf(least - 1) <= 0.025 < count.cdf(least)
    assert triple(result) == triple(tailcli.quantile_ci(x, 0.95, method="empirical"))


def test_empirical_measures():
    x = frechet(1000)
    assert tailcli.shortfall(x, 0.95, method="empirical").estimate == pytest.approx(
        np.sort(x)[-50:].mean()
    )
    assert tailcli.expectile([1, 2, 6], 0.5, method="empirical").estimate == pytest.approx(3)
    beyond = tailcli.quantile_ci(x, 0.9999, method="empirical")
    assert (beyond.upper, beyond.note) == (None, "unbounded") and "few-tail-values" in codes(beyond)
    default = tailcli.expectile(x, 0.8, tail="heavy")
    assert default.estimate == pytest.approx(stats.expectile(x, 0.8))
    assert default.method == "empirical" and "tau-not-extreme" in codes(default)


@pytest.mark.parametrize("interval", ["calibrated", "corrected"])
def test_one_sided_bounds_and_return_periods(interval):
    x, options = frechet(1000), {"k": 100, "interval": interval}
    both = tailcli.quantile_ci(x, 0.999, ci=0.9, **options)
    lower, upper = (
        tailcli.quantile_ci(x, return_period=1000, side=s, **options) for s in ("lower", "upper")
    )
    assert (lower.lower, lower.upper, lower.note) == (pytest.approx(both.lower), None, "unbounded")
    assert (upper.lower, upper.upper) == (None, pytest.approx(both.upper))


def test_the_plain_interval_stands_in_below_the_papers_own_limit():
    """Gardes and Maistre give k >= 26, 34 and 40 for these sizes."""
    for n, first in ((200, 26), (500, 34), (1000, 40)):
        options = {"tau": 1 - 1 / n, "interval": "corrected"}
        before, at = (tailcli.quantile_ci(frechet(n), k=k, **options) for k in (first - 1, first))
        plain = tailcli.quantile_ci(frechet(n), k=first - 1, bias_reduction=False, **options)
        assert "plain-interval" in codes(before) - codes(at) and close(
            triple(before), triple(plain), 1e-12
        )


def test_match_var_finds_the_expectile_that_equals_the_quantile():
    x = frechet(2000)
    for options in ({}, {"bias_reduction": False}):
        matched = tailcli.expectile(x, match_var=0.999, k=100, **options)
        var = tailcli.quantile_ci(x, 0.999, method="weissman", k=100, **options)
        assert triple(matched) == pytest.approx(triple(var))
        assert tailcli.expectile(x, matched.tau, k=100, **options).estimate == pytest.approx(
            var.estimate
        )
    assert 1 - matched.tau == pytest.approx(0.001 / (1 / matched.gamma - 1))
    own = tailcli.expectile(x, match_var=0.95, method="empirical")
    assert stats.expectile(x, own.tau) == pytest.approx(np.sort(x)[-101])


@pytest.mark.parametrize(
    ("code", "values", "options"),
    [
        ("infinite-variance", frechet(1000, 0.6), {"method": "direct"}),
        ("few-tail-values", frechet(1000), {"k": 8}),
        ("ties", np.round(frechet(1000)), {}),
        ("cap", np.minimum(frechet(1000), 4), {}),
        ("tau-not-extreme", frechet(1000), {"tau": 0.9, "k": 50}),
        ("far-extrapolation", frechet(1000), {"tau": 0.999999}),
        ("outlier", np.append(frechet(1000), 900), {}),
        ("unbounded", frechet(150, 0.75), {}),
        ("not-pareto", frechet(1000) + 20, {"method": "indirect"}),
        ("no-interval", frechet(1000, 0.7), {"method": "direct", "interval": "naive", "k": 100}),
    ],
)
def test_warnings(code, values, options):
    assert code in codes(tailcli.expectile(values, **options))


def test_an_ordinary_sample_has_no_warning():
    assert not tailcli.expectile(frechet(1000)).warnings


def test_an_infinite_mean_has_no_expectile_but_has_quantiles():
    x = frechet(2000, 1.5)
    for twin in (tailcli.expectile, tailcli.shortfall):
        result = twin(x)
        assert result.estimate is None and result.error.code == "infinite-mean"
        assert "quantile-ci" in result.error.message
    assert tailcli.quantile_ci(x).upper > 0


def test_twins_take_series_and_lists_and_leave_them_alone():
    x = frechet(300)
    series = pd.Series([*x, None], name="paid", dtype="Float64")
    result = tailcli.expectile(series)
    assert (result.column, result.n, result.dropped) == ("paid", 300, 1)
    assert result.selected == tailcli.expectile(x.tolist()).selected
    assert result.to_frame().set_index("k").loc[result.k, "estimate"] == result.estimate
    assert list(tailcli.expectile(x, [0.99, 0.999]).to_frame()["tau"]) == [0.99, 0.999]
    assert np.array_equal(x, frechet(300))


@pytest.mark.parametrize(
    ("values", "options", "error"),
    [
        ([], {}, tailcli.NoEstimateError),
        ([2.0] * 50, {}, tailcli.NoEstimateError),
        (["a"] * 50, {}, tailcli.InputError),
        ([1, np.inf], {}, tailcli.InputError),
        (np.ones((9, 2)), {}, tailcli.InputError),
        (frechet(50), {"tau": 1}, tailcli.UsageError),
        (frechet(50), {"k": 2.5}, tailcli.UsageError),
        (frechet(50), {"method": "best"}, tailcli.UsageError),
    ],
)
def test_twins_refuse_bad_input(values, options, error):
    with pytest.raises(error):
        tailcli.expectile(values, **options)
