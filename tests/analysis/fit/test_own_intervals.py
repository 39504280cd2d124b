"""A named method's own interval at each k, and the profile likelihood of a Pareto tail."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import tailcli
from tailcli.core.pareto.excess import deviance_roots

from ...helpers import frechet, save

DROP = stats.chi2.ppf(0.95, 1) / 2


def searched_limits(excesses, censored, scale_for, estimate):
    """Profile by direct search: `scale_for(figure, index)` is the scale that gives the figure."""

    def height(index, scale):
        law = stats.genpareto(index, scale=scale)
        return law.logpdf(excesses[~censored]).sum() + law.logsf(excesses[censored]).sum()

    def profile(figure):
        def depth(index):
            return min(np.nan_to_num(-height(index, scale_for(figure, index)), nan=1e9), 1e9)

        return -optimize.minimize_scalar(depth, bounds=(0.001, 0.99), method="bounded").fun

    floor = profile(estimate) - DROP
    return [
        optimize.brentq(
            lambda x: profile(x) - floor, *sorted((estimate, estimate * far)), rtol=1e-6
        )
        for far in (0.45, 3)
    ]


@pytest.mark.parametrize("limit", [None, 14.0])
@pytest.mark.parametrize("twin", [tailcli.quantile_ci, tailcli.shortfall])
def test_the_profile_interval_agrees_with_a_direct_search(twin, limit):
    x, u, tail = frechet(4000, 0.4), 2.5, 0.001
    limits = np.where(np.arange(x.size) % 2, limit or np.inf, np.inf)
    x = np.minimum(x, limits)
    more = {"censored": x == limits} if limit else {}
    result = twin(x, 1 - tail, method="gp", threshold=u, interval="profile", **more)
    reach = np.mean(x > u) / tail

    def scale_for(figure, index):
        rise = (reach**index - 1) / index
        return (figure - u) / (rise + (twin is tailcli.shortfall) * reach**index / (1 - index))

    expected = searched_limits(x[x > u] - u, (x == limits)[x > u], scale_for, result.estimate)
    assert [result.lower, result.upper] == pytest.approx(expected, rel=2e-3)
    assert (result.own_lower, result.own_upper) == (result.lower, result.upper)


def test_the_profile_limits_of_a_level_and_of_its_chance_are_inverses():
    x, options = frechet(2000), {"method": "gp", "k": 150, "interval": "profile"}
    level = tailcli.quantile_ci(x, 0.9995, **options)
    assert tailcli.exceedance(x, level.upper, **options).upper == pytest.approx(5e-4, rel=1e-6)
    assert tailcli.exceedance(x, level.lower, **options).lower == pytest.approx(5e-4, rel=1e-6)
    matched = tailcli.expectile(x, match_var=0.9995, **options)
    assert (matched.lower, matched.upper) == pytest.approx((level.lower, level.upper))


@given(st.integers(0, 10**6), st.floats(-0.45, 1.2), st.integers(8, 200))
def test_profile_limits_hold_the_estimate_and_move_with_the_unit(seed, index, k):
    x = stats.genpareto(index).rvs(400, random_state=seed)
    for twin in (tailcli.quantile_ci, tailcli.expectile):
        one, other = (twin(y, method="gp", k=k, interval="profile") for y in (x, 7 * x + 3))
        if one.estimate is not None:
            assert one.lower <= one.estimate <= (one.upper or np.inf)
            assert other.lower == pytest.approx(7 * one.lower + 3, rel=1e-4)


def test_both_roots_of_the_deviance():
    slack = np.array([1e-9, 0.01, 1, 30])
    roots = deviance_roots(slack)
    assert (roots[0] < 0).all() and (roots[1] > 0).all()
    assert np.expm1(roots) - roots == pytest.approx(np.array([slack, slack]), rel=1e-6)


@pytest.mark.parametrize(
    ("line", "best"),
    [
        ("expectile --method indirect", "corrected"),
        ("expectile --method direct --no-bias-reduction", "corrected"),
        ("quantile-ci --method order-statistic --tau 0.9999", "corrected"),
        ("quantile-ci --method weissman --return-period 200y --years 10", "corrected"),
        ("quantile-ci --method gp --estimator moment", "naive"),
        ("shortfall --method gp", "profile"),
        ("expectile --method gp", "profile"),
        ("exceedance --method gp --above 40000", "profile"),
        ("exceedance --method weissman --above 200000", "corrected"),
        ("tail-index", "corrected"),
    ],
)
def test_each_row_carries_the_best_published_interval_at_its_k(run, line, best):
    line += " sample_data/losses.csv --k 100 --k-range 30:330:100"
    result, published = run.first(line), run.first(f"{line} --interval {best}")
    own = [(row["own_lower"], row["own_upper"]) for row in result["path"]]
    assert own == [(row["lower"], row["upper"]) for row in published["path"]]
    assert len(set(own)) > 2 and result["own_interval"] == best
    assert result["selected"]["lower"] != result["selected"]["own_lower"]


def test_the_delta_interval_of_a_weissman_probability():
    x, k = frechet(2000), 100
    result = tailcli.exceedance(x, 30, method="weissman", k=k, bias_reduction=False)
    depth = np.log(30 / result.threshold) / result.gamma
    factor = np.exp(stats.norm.ppf(0.975) * np.sqrt((1 + depth**2) / k))
    assert result.own_upper / result.estimate == pytest.approx(factor, rel=1e-4)


@pytest.mark.parametrize("estimator", ["gpml", "moment"])
def test_a_thin_layer_has_the_limits_of_its_probability(estimator):
    x, options = frechet(2000), {"method": "gp", "estimator": estimator, "k": 100}
    layer, chance = tailcli.layer(x, 9, 1e-3, **options), tailcli.exceedance(x, 9, **options)
    assert layer.own_upper / 1e-3 == pytest.approx(chance.own_upper, rel=1e-3)
    in_body = tailcli.layer(x, 1, 9, **options)
    assert in_body.own_upper is None and in_body.note == "below-threshold"


def test_the_page_shows_the_own_limits_and_says_whose_the_headline_is(run):
    line = "expectile sample_data/losses.csv --method indirect"
    page = run(line).stdout
    assert "the adaptive model's" in page and "its own" in page
    rows = page.partition("own upper")[2].splitlines()[2:]
    assert len({row.split()[-1] for row in rows}) == len(rows) == 15
    run(f"{line} --plot path.svg")
    with open("path.svg", encoding="utf-8") as plot:
        assert "corrected interval" in plot.read()
    assert "model's" not in run("quantile-ci sample_data/losses.csv --method empirical").stdout


def test_the_page_says_when_an_option_chose_the_method(run):
    line = "quantile-ci sample_data/losses.csv --tau 0.9999"
    assert run.first(f"{line} --k 109")["method_chosen_by"] == "--k 109"
    assert "--k 109 asks for a published" in run(f"{line} --k 109").stdout
    for more in ("--threshold 30000", "--k 109 --method weissman", "--k 109 --estimator adaptive"):
        assert "method_chosen_by" not in run.first(f"{line} {more}")
    by_interval = run.first(f"{line} --interval profile")
    assert (by_interval["method"], by_interval["tail"]) == ("gp", "heavy")


def test_a_shared_interval_variable_leaves_exceedance_alone(run, monkeypatch):
    monkeypatch.setenv("TAILCLI_INTERVAL", "corrected")
    assert run.first("exceedance sample_data/losses.csv --above 1e5")["method"] == "adaptive"


def test_tail_index_gives_the_index_at_the_top_where_it_is_apart(run):
    thinning = np.random.default_rng(0).lognormal(0, 1.5, 5000)
    line = f"tail-index {save('a.csv', loss=thinning)} --no-path"
    local = run.first(f"{line} --estimator adaptive")["selected"]["estimate"]
    assert run.first(f"{line} --k 1000")["adaptive_estimate"] == local
    assert f"at the top    {local:.4g}" in run(f"{line} --k 1000").stdout
    assert "at the top" not in run(f"tail-index {save('b.csv', loss=frechet(5000))}").stdout


def test_a_report_takes_the_profile_interval(run):
    results = run.json("report sample_data/losses.csv --interval profile --no-path")["results"]
    assert [r["interval"] for r in results if r.get("method") == "gp"] == ["profile"] * 3
