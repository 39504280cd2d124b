"""The three fits of block maxima, and what `diagnose` and `report` make of maxima."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import tailcli
from tailcli.output.text import interval_text, sharp

from ...helpers import codes, save, triple


def maxima(n, index=0.1, seed=0):
    return stats.genextreme(-index, 10, 2).rvs(n, random_state=seed)


def fit(x, estimator, tau=0.99, **more):
    return tailcli.quantile_ci(x, tau, method="gev", estimator=estimator, **more)


@pytest.mark.parametrize("index", [-0.4, 0.0, 0.4])
def test_the_l_moment_law_has_the_samples_l_moments(index):
    x = np.sort(maxima(40, index))
    result = fit(x, "l-moments")
    law = stats.genextreme(-result.gamma, result.location, result.scale)
    shapes = (lambda u: 1, lambda u: 2 * u - 1, lambda u: 6 * u * u - 6 * u + 1)
    own = [integrate.quad(lambda u, p=p: law.ppf(u) * p(u), 0, 1)[0] for p in shapes]
    # By their definitions, over all pairs and all triples.
    i, j, k = np.indices((40, 40, 40))
    second = np.abs(x[:, None] - x).sum() / (40 * 39) / 2
    third = (x[k] - 2 * x[j] + x[i])[(i < j) & (j < k)].mean() / 3
    assert own == pytest.approx([x.mean(), second, third], rel=1e-4, abs=1e-5)


def test_the_posterior_agrees_with_a_plain_grid():
    x = maxima(25)
    location, log_scale, index = np.meshgrid(
        np.linspace(8, 13, 70), np.linspace(-0.4, 1.7, 70), np.linspace(-0.7, 0.9, 70)
    )
    law = stats.genextreme(-index, location, np.exp(log_scale))
    density = sum(law.logpdf(value) for value in x) + stats.norm(0.05, 0.2).logpdf(index)
    weights = np.exp(density - density.max()).ravel()
    weights /= weights.sum()
    result, levels = fit(x, "bayes"), law.ppf(0.99).ravel()
    means = [weights @ each.ravel() for each in (location, np.exp(log_scale), index)]
    assert [result.location, result.scale, result.gamma] == pytest.approx(means, abs=2e-3)
    ends = np.interp([0.025, 0.975], weights[levels.argsort()].cumsum(), np.sort(levels))
    assert [result.lower, result.upper] == pytest.approx(ends, rel=5e-3)


def test_the_fiducial_interval_covers():
    truth = stats.genextreme(-0.1, 10, 2).ppf(0.99)
    found = [fit(maxima(20, seed=seed), "l-moments", ci=0.8) for seed in range(80)]
    assert 0.68 <= np.mean([result.lower < truth < result.upper for result in found]) <= 0.92


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.integers(10, 90), st.sampled_from(["bayes", "l-moments"]))
def test_unit_and_zero_do_not_matter_and_exceedance_is_the_inverse(seed, n, estimator):
    x = maxima(n, seed=seed)
    one, other = fit(x, estimator), fit(1e6 + 50 * x, estimator)
    assert (np.array(triple(other)) - 1e6) / 50 == pytest.approx(triple(one), rel=1e-3)
    chance = tailcli.exceedance(x, one.estimate, method="gev", estimator=estimator)
    assert chance.estimate == pytest.approx(0.01) and chance.lower < 0.01 < chance.upper


def test_warnings_of_a_prior_in_conflict_and_of_a_model_far_away():
    heavy = maxima(80, 1.0)
    assert "prior-conflict" in codes(fit(heavy, "bayes"))
    short = [fit(maxima(15, 0.3, seed), "ml") for seed in range(8)]
    far = [abs(result.estimate / result.adaptive_estimate - 1) > 0.25 for result in short]
    assert ["methods-disagree" in codes(result) for result in short] == far and any(far)
    assert not codes(fit(maxima(80), "bayes"))


def test_the_estimators_belong_to_gev(run):
    save("a.csv", level=maxima(30))
    assert "--method gev" in run.error("quantile-ci a.csv --estimator bayes", 2)
    assert "--estimator hill" in run.error("quantile-ci a.csv --method gev --estimator hill", 2)
    results = [run.first(f"quantile-ci a.csv --method gev {e}") for e in ("", "--estimator ml")]
    assert results[0]["selected"] == results[1]["selected"] and results[0]["estimator"] is None


@pytest.mark.parametrize(
    ("n", "index", "tail", "best"),
    [(15, 0.0, "light", "bayes"), (150, -0.3, "short", "bayes"), (80, 1.0, "heavy", "ml")],
)
def test_diagnose_knows_annual_maxima(run, n, index, tail, best):
    save("a.csv", year=1850 + np.arange(n), level=100 + maxima(n, index))
    result, page = run.first("diagnose a.csv"), run("diagnose a.csv").stdout
    assert (result["tail"], result["suggestion"][-3:]) == (tail, ["gev", "--estimator", best])
    assert not re.search("(?i)fixed amount|possibly|loss|inflation", page)
    assert (
        "generalized extreme-value" in run(result["next_command"].removeprefix("tailcli ")).stdout
    )


@pytest.mark.slow
def test_a_report_of_maxima_draws_the_level_over_time_and_speaks_of_no_losses(run):
    save("a.csv", year=1950 + np.arange(25), level=104 + (maxima(25) + 0.2 * np.arange(25)) / 30)
    line = "a.csv --method gev --estimator bayes --trend --in-year 1990 --return-period 100y"
    page, row = (
        run(f"report {line} --format html").stdout,
        run.first(f"quantile-ci {line}")["selected"],
    )
    assert f"{row['estimate']:.2f}" in page and "over time" in page and "in that year" in page
    assert "loss" not in re.sub(r'src="[^"]*"', "", page).lower()
    assert run.json(f"report {line}")["results"][1]["selected"] == row
    rain = run("quantile-ci sample_data/rain.csv --decluster 3d --return-period 100y")
    assert "loss" not in rain.output


def test_a_narrow_interval_gets_more_digits():
    narrow, wide = {"lower": 104.49, "upper": 105.26}, {"lower": 214.14, "upper": 3981.2}
    assert (sharp(narrow)(104.6843), interval_text(narrow)) == ("104.68", "104.49 to 105.26")
    assert interval_text(wide) == "214.1 to 3,981"
    assert sharp({"lower": 7_000_120.0, "upper": 7_000_890.0})(7_000_456.7) == "7,000,460"
