"""The second reading of a tail, as a plain power law, and the test for an infinite mean."""

import numpy as np
import pytest
from scipy import stats

import tailcli
from benchmarks import models
from tailcli.core.model.power_law import plausible_power_law, trend
from tailcli.core.sample import Sample

from ...helpers import codes, even, save

RARE = 1 - 1 / 20_000


def pareto(gamma, seed, n=1000):
    return np.random.default_rng(seed).random(n) ** -gamma


def shuffled(model, n=1000):
    return np.random.default_rng(0).permutation(even(model, n))


def test_the_trend_is_standard_normal_on_a_power_law_and_negative_where_the_tail_thins():
    scores = [trend(Sample(pareto(0.8, seed)), 200) for seed in range(500)]
    assert stats.kstest(scores, "norm").statistic < 0.07
    assert trend(Sample(even(models.EXPONENTIAL, 5000)), 500) < -3


def test_it_is_weissmans_extrapolation():
    x = shuffled(models.pareto(0.9))
    top = np.sort(x)[::-1]
    hill = np.log(top[:100] / top[100]).mean()
    var = top[100] * (0.1 * 20_000) ** hill
    result = tailcli.quantile_ci(x, RARE, path=False)
    assert (result.power_law_k, result.power_law_gamma) == (100, pytest.approx(hill))
    assert result.power_law_estimate == pytest.approx(var) and var > 1.25 * result.estimate
    assert tailcli.shortfall(x, RARE).power_law_estimate == pytest.approx(var / (1 - hill))
    assert tailcli.exceedance(x, var).power_law_estimate == pytest.approx(1 - RARE)
    cost = (1 - RARE) * var * (2 ** (1 - 1 / hill) - 1) / (1 - 1 / hill)
    assert tailcli.layer(x, var, var).power_law_estimate == pytest.approx(cost)


def test_on_exact_power_laws_the_higher_reading_is_near_the_truth():
    results = [tailcli.quantile_ci(pareto(0.9, seed), RARE, path=False) for seed in range(100)]
    higher = [each.details.get("power_law_estimate", each.estimate) for each in results]
    assert np.median(higher) == pytest.approx(20_000**0.9, rel=0.2)


@pytest.mark.parametrize(
    ("x", "options"),
    [
        (shuffled(models.pareto(0.9)), {"tau": 0.9}),
        (shuffled(models.pareto(0.9)), {"tau": RARE, "method": "weissman"}),
        (shuffled(models.lognormal(2), 50_000) - 1e4, {"tau": 1 - 1e-6}),
        (shuffled(models.EXPONENTIAL), {"tau": RARE}),
    ],
    ids=["hardly higher", "a named method", "no true zero", "a light tail"],
)
def test_when_there_is_no_second_reading(x, options):
    assert "power_law_estimate" not in tailcli.quantile_ci(x, path=False, **options).details


def test_a_tail_that_clearly_thins_rules_the_power_law_out():
    x = np.minimum(even(models.pareto(1), 4000), np.linspace(120, 40, 4000))
    assert plausible_power_law(Sample(x)) is None


def test_the_page_the_json_and_the_report_give_it(run):
    line = f"{save('a.csv', x=shuffled(models.pareto(0.9)))} --no-path --tau 0.99995"
    figure = f"{run.first(f'quantile-ci {line}')['power_law_estimate']:,.0f}"
    for command in ("quantile-ci", "quantile-ci --tau 0.99", "report"):
        page = " ".join(run(f"{command} {line}").stdout.split())
        assert figure in page and "power law" in page and "for good" in page


def test_at_an_index_of_one_a_finite_shortfall_says_what_it_rests_on(run):
    finite = [tailcli.shortfall(pareto(1, seed), path=False) for seed in range(60)]
    finite = [each for each in finite if each.estimate]
    told = ["power_law_estimate" in each.details for each in finite]
    assert len(finite) > 20 and np.mean(told) > 0.85
    name = save("a.csv", x=shuffled(models.pareto(1.02)))
    result, page = run.first(f"shortfall {name}"), run(f"shortfall {name}")
    assert result["power_law_estimate"] is None and "unbounded" in codes(result)
    assert "power law      infinite" in page.stdout and "thinning" in page.stderr


def test_a_few_thin_values_at_the_top_do_not_hide_an_infinite_mean():
    x = even(models.pareto(1.4), 1000)
    x[:4] = x[4] * np.array([2, 1.6, 1.3, 1.1])
    result = tailcli.expectile(np.random.default_rng(0).permutation(x), path=False)
    assert result.gamma < 1 and result.error.code == "infinite-mean"
    assert tailcli.layer(x, 100, path=False).error.code == "infinite-mean"
    assert tailcli.layer(x, 100, 100, path=False).estimate > 0
