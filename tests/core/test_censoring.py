"""Losses that are only known to be at least their value."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import tailcli
from benchmarks import models
from tailcli.core.censoring import CensoredSample
from tailcli.core.model.draws import DRAWS, central_curve, drawn_curves
from tailcli.core.model.fit import fit_shapes
from tailcli.core.sample import Sample

from ..helpers import codes, even, frechet, save, triple


def capped(n=2000, seed=0, limits=(3.0, 5.0, 8.0, np.inf)):
    x, limit = frechet(n, 0.4, seed), np.random.default_rng(seed + 1).choice(limits, n)
    return np.minimum(x, limit), x >= limit, limit


def test_hill_is_divided_by_the_uncensored_share():
    x, cut, _ = capped()
    order = np.argsort(-x)
    k = int((x > 2.5).sum())
    expected = np.log(x[order[:k]] / x[order[k]]).mean() / (1 - cut[order[:k]].mean())
    result = tailcli.tail_index(x, censored=cut, k=k)
    assert result.estimate == pytest.approx(expected) and result.censored == cut.sum()


@pytest.mark.parametrize("threshold", [1.2, 2.5])
def test_the_likelihood_is_scipys_for_censored_data(threshold):
    x, cut, _ = capped()
    data = stats.CensoredData.right_censored(x[x > threshold] - threshold, cut[x > threshold])
    shape, _, scale = stats.genpareto.fit(data, floc=0)
    result = tailcli.quantile_ci(x, censored=cut, method="gp", threshold=threshold)
    assert (result.gamma, result.scale) == pytest.approx((shape, scale), abs=5e-4)


@given(st.integers(0, 1000))
def test_the_empirical_method_is_kaplan_meier(seed):
    x, cut, _ = capped(300, seed, (1.2, 2.0, 3.0, np.inf))
    x[0], cut[0] = 99.0, False
    x = x.round(1)
    curve = stats.ecdf(stats.CensoredData.right_censored(x, cut)).sf
    values, masses = curve.quantiles, -np.diff(curve.probabilities, prepend=1)
    options = {"censored": cut, "method": "empirical"}
    assert tailcli.exceedance(x, 2.0, **options).estimate == pytest.approx(curve.evaluate(2.0))
    assert (
        tailcli.quantile_ci(x, 0.93, **options).estimate == values[curve.probabilities <= 0.07][0]
    )
    cost = masses @ np.clip(values - 1.5, 0, 2)
    assert tailcli.layer(x, 1.5, 2, **options).estimate == pytest.approx(cost)
    root = optimize.brentq(
        lambda e: masses @ (np.where(values > e, 0.9, 0.1) * (values - e)), 0, 99
    )
    assert tailcli.expectile(x, 0.9, **options).estimate == pytest.approx(root)


def test_kaplan_meier_says_nothing_beyond_a_censored_maximum():
    x, cut, _ = capped(limits=(3.0,))
    options = {"censored": cut, "method": "empirical"}
    assert tailcli.quantile_ci(x, 0.8, **options).estimate < 3
    for result in (tailcli.quantile_ci(x, 0.99, **options), tailcli.shortfall(x, 0.8, **options)):
        assert result.estimate is None and result.error.code == "censored"


def test_the_censored_fit_is_the_plain_one_when_nothing_is_censored():
    x = frechet(500)
    fits = [fit_shapes(sample, 250) for sample in (Sample(x), CensoredSample(x, x < 0))]
    plain, same = (central_curve(fit).quantile(1e-3) for fit in fits)
    assert same == pytest.approx(plain, rel=1e-3)
    shares = [fit.probability for fit in fits]
    assert shares[1] == pytest.approx(shares[0], abs=1e-4)
    # However small that difference, it can hand a curve at the end of a stretch to the next one.
    drawn = [each.cumsum().searchsorted((np.arange(DRAWS) + 0.5) / DRAWS) for each in shares]
    alike = drawn[0] == drawn[1]
    plain, same = (drawn_curves(fit).quantile(1e-3)[alike] for fit in fits)
    assert alike.mean() > 0.99 and same == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize("method", ["adaptive", "weissman", "gp"])
def test_limits_are_seen_through(method):
    model = models.pareto(0.4)
    x, limit = even(model, 20_000), np.resize(model.isf(np.array([0.04, 0.02, 0.005])), 20_000)
    paid, truth = np.minimum(x, limit), model.quantile(0.001)
    aware = tailcli.quantile_ci(paid, policy_limit=limit, method=method, path=False)
    assert aware.estimate == pytest.approx(truth, rel=0.1) and aware.lower < truth < aware.upper
    assert not codes(aware) & {"cap", "ties", "not-heavy"}
    assert tailcli.quantile_ci(paid, path=False).upper < truth
    mean_based = {"method": "indirect" if method == "weissman" else method, "path": False}
    expectile = tailcli.expectile(paid, policy_limit=limit, **mean_based)
    assert expectile.estimate == pytest.approx(model.expectile(0.001), rel=0.15)


@pytest.mark.parametrize(
    "words",
    [
        "quantile-ci --method order-statistic",
        "expectile --method direct",
        "expectile --method lp",
        "tail-index --estimator moment",
        "quantile-ci --method weissman --interval naive",
        "quantile-ci --method gev",
        "tail-index --bias-reduction",
        "tail-index --k amse",
        "quantile-ci --filter arma-garch",
        "quantile-ci --resample month",
    ],
)
def test_what_cannot_allow_for_censoring_refuses(run, words):
    assert "censor" in run.error(f"{words} sample_data/fires.csv -c loss --policy-limit limit", 2)


def test_every_way_of_saying_it_gives_one_answer(run):
    x, cut, limit = capped(500)
    expected = triple(tailcli.quantile_ci(x, censored=cut, path=False))
    table = pd.DataFrame({"x": x, "bool": cut, "int": cut * 1, "yes": np.where(cut, "Yes", "")})
    table["limit"], table["minus"] = np.where(limit < np.inf, limit, np.nan), -x
    table.to_csv("a.csv", index=False)
    table.to_parquet("a.parquet")
    ways = [f"-c x --censored {name}" for name in ("bool", "int", "yes")]
    ways += ["-c x --policy-limit limit", "-c minus --transform negate --policy-limit limit"]
    for line in (f"{name} {way}" for name in ("a.csv", "a.parquet") for way in ways):
        row = run.first(f"quantile-ci {line} --no-path")["selected"]
        assert (row["lower"], row["estimate"], row["upper"]) == pytest.approx(expected), line
    one = run.first("quantile-ci a.csv -c x --policy-limit 5 --no-path")
    assert one["censored"] == (x >= 5).sum() and "above-limit" in codes(one)


def test_marks_that_cannot_be_read_are_refused(run):
    x = frechet(50)
    save("a.csv", x=x, odd=["0"] * 49 + ["maybe"], gap=["0", "1", ""] + ["0"] * 47, all=1, zero=0)
    assert "line 51: 'maybe'" in run.error("tail-index a.csv -c x --censored odd", 3)
    assert "line 4" in run.error("tail-index a.csv -c x --censored gap", 3)
    assert "must be positive" in run.error("tail-index a.csv -c x --policy-limit zero", 3)
    assert "wrong way round" in run("tail-index a.csv -c x --censored all", 4).stderr


def test_piles_at_round_amounts_are_named_even_after_inflation(run):
    line = "quantile-ci sample_data/fires.csv -c loss --no-path"
    for more in ("", "--inflation 3%"):
        said = run(f"{line} {more}").stderr
        assert "[cap]" in said and "at 1,000,000" in said and "at 500,000" in said
    assert "[cap]" not in run(f"{line} --policy-limit limit").stderr
    for step in (0.1, 10):
        assert not tailcli.diagnose(np.round(100 * frechet(3000) / step) * step).capped


def test_a_tail_that_is_wholly_censored_has_no_return_levels_to_draw(run):
    pd.DataFrame({"x": np.arange(1.0, 401)}).to_csv("a.csv", index=False)
    line = "exceedance a.csv --above 100 --method weissman --k 20 --policy-limit 200 --plot -"
    assert "Return levels" not in run(line).output


@pytest.mark.parametrize("factor", [np.nan, 1000])
def test_limits_that_mark_no_loss_do_not_hide_the_piles(run, factor):
    fires = pd.read_csv("sample_data/fires.csv")
    fires.assign(limit=fires.limit * factor).to_csv("a.csv", index=False)
    done = run("quantile-ci a.csv -c loss --policy-limit limit --inflation 3% --no-path")
    assert "0 censored" in done.stdout
    assert (
        "[cap]" in done.stderr and "35 at 500,000" in done.stderr and "marks no loss" in done.stderr
    )
