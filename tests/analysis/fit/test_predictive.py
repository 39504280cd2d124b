"""The figure for the losses to come."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import tailcli
from benchmarks import models

from ...core.model.plain_model import PlainModel
from ...helpers import codes, frechet, save
from ..lists import events, saved, steady

GROWING = np.rint(60 * 1.12 ** np.arange(12)).astype(int)


def next_rate(losses, **options):
    """The expected number of losses in the year to come."""
    return tailcli.exceedance(losses, 1e-9, path=False, **options).predictive_per_year


def test_it_is_the_mean_over_curves_drawn_at_random():
    x = frechet(500, 0.4)
    found = tailcli.quantile_ci(x, 0.999, path=False, dependence="iid").predictive_estimate
    tails = np.geomspace(1e-12, 0.1, 400)
    each = [
        np.exp(np.interp(-found, -curve.quantile(tails), np.log(tails)))
        for curve in PlainModel(x).drawn_curves(np.random.default_rng(0), 3000)
    ]
    assert np.mean(each) == pytest.approx(0.001, abs=3 * np.std(each) / 3000**0.5)


@given(st.floats(0.1, 1.4), st.integers(0, 99), st.floats(-5, -1))
def test_its_quantiles_and_probabilities_are_one_law(index, seed, log_tail):
    tail = tailcli.fit(frechet(300, index, seed))
    level = tail.quantile(1 - 10**log_tail).predictive_estimate
    assert tail.exceedance(level).predictive_estimate == pytest.approx(10**log_tail, rel=1e-6)


def test_in_years_too_and_a_layer_is_the_area_under_its_probabilities():
    tail = tailcli.fit(events(GROWING))
    level = tail.quantile(return_period="50y").predictive_estimate
    assert tail.exceedance(level).predictive_per_year == pytest.approx(1 / 50, rel=1e-6)
    middles, layer = 10 + (np.arange(40) + 0.5) / 4, tail.layer(attachment=10, limit=10)
    for name in ("predictive_estimate", "predictive_per_year"):
        area = sum(each.get(name) for each in tail.exceedance(list(middles))) / 4
        assert layer.get(name) == pytest.approx(area, rel=1e-3)


@pytest.mark.slow
def test_a_far_level_is_exceeded_about_as_often_as_stated_and_the_estimate_far_more_often():
    rng, exceeded = np.random.default_rng(0), []
    for power in [2.0, 3.0, 5.0] * 100:
        found = tailcli.quantile_ci(1 + rng.pareto(power, 100), 0.999, path=False)
        exceeded.append(np.array([found.estimate, found.predictive_estimate]) ** -power / 0.001)
    estimate, predictive = np.mean(exceeded, axis=0)
    assert 0.6 < predictive < 1.8 and estimate > 1.7 * predictive


@pytest.mark.parametrize("ask", [tailcli.quantile_ci, tailcli.annual_loss])
def test_it_moves_with_the_unit(ask):
    losses = events(GROWING)
    one, other = (ask(losses * unit, return_period="20y", path=False) for unit in (1, 1e6))
    assert other.predictive_estimate == pytest.approx(1e6 * one.predictive_estimate, rel=1e-6)


def test_the_year_to_come_follows_a_count_or_a_size_that_drifts():
    assert next_rate(events(GROWING)) == pytest.approx(60 * 1.12**12, rel=0.1)
    assert next_rate(events(GROWING[::-1])) == pytest.approx(60 / 1.12, rel=0.15)
    assert next_rate(steady()) == pytest.approx(100, rel=0.1)
    total = tailcli.annual_loss(events([200] * 12, 1.08 ** np.arange(12)), 0.51)
    assert total.predictive_estimate == pytest.approx(200 * 1.5 * 1.08**12, rel=0.1)
    assert total.estimate < 0.75 * total.predictive_estimate


def test_what_the_user_gives_comes_first():
    growing = events(GROWING)
    assert next_rate(growing, per_year=40) == pytest.approx(40)
    exposure = dict(enumerate([*GROWING, 50], 2001))
    assert next_rate(growing, exposure=exposure) == pytest.approx(50, rel=0.05)
    losses = events([200] * 12)
    inflated = losses * 1.08 ** ((losses.index - losses.index[-1]).days / 365.25)
    plain, restored = tailcli.annual_loss(losses), tailcli.annual_loss(inflated, inflation=0.08)
    assert restored.predictive_estimate == pytest.approx(plain.predictive_estimate, rel=0.002)


def test_a_year_without_a_loss_is_a_count_of_0():
    losses = events([8, 0, 8, 0, 8, 8, 0, 8, 0, 8])
    assert tailcli.annual_loss(losses).predictive_years == 10
    # Were they gaps, the rate would be 8.
    assert abs(next_rate(losses) - 4.8) < abs(next_rate(losses) - 8)


def test_with_few_years_or_no_dates_the_page_says_that_the_prior_serves(run):
    assert "only 3 years, so a prior" in run(f"annual-loss {saved(steady(years=3))}").stdout
    assert "no dated years" in run("annual-loss sample_data/losses.csv --years 10").stdout
    assert "prior" not in run(f"annual-loss {saved(steady())}").stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "treaty",
    [
        "",
        "--attachment 3 --limit 4",
        "--attachment 3 --limit 4 --annual-deductible 5 --reinstatements 6",
        "--attachment 3 --limit 4 --part net",
    ],
)
def test_simulated_years_exceed_the_predictive_total_as_often_as_stated(run, treaty):
    line = f"annual-loss {saved(events(GROWING // 4))} --predictive --tau 0.95 {treaty}"
    total = run.first(line)["selected"]["estimate"]
    run(f"{line} --simulate 20000 --seed 1 -o years.parquet")
    years = pd.read_parquet("years.parquet").groupby("year")["loss"].sum()
    assert years.size == 20_000 and (years > total).mean() == pytest.approx(0.05, abs=0.005)


@pytest.mark.slow
def test_a_layers_yearly_price_under_terms_is_the_mean_of_simulated_years(run):
    line = f"{saved(events(GROWING // 4))} --attachment 2 --limit 2 --reinstatements 1 --predictive"
    run(f"annual-loss {line} --simulate 20000 --seed 1 -o years.parquet")
    mean = pd.read_parquet("years.parquet")["loss"].sum() / 20_000
    assert run.first(f"layer {line}")["selected"]["per_year"] == pytest.approx(mean, rel=0.01)


QUESTIONS = [
    "quantile-ci --return-period 200y",
    "quantile-ci --tau 0.9999",
    "exceedance --above 30",
    "layer --attachment 20 --limit 20",
    "annual-loss --return-period 5y",
    "annual-loss --k-range 100:200:100",
]


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_option_makes_it_the_estimate_in_each_group_and_row_and_the_limits_hold_it(
    run, question
):
    pd.concat({"a": events(GROWING), "b": steady()}, names=["line"]).to_csv("a.csv")
    line = f"{question} a.csv -c loss --by line"
    plain, asked = (run.json(line + flag)["results"] for flag in ("", " --predictive"))
    assert len(asked) == 2 and all(each["predictive"] for each in asked)
    for before, after in zip(plain, asked, strict=True):
        rows = ([each["selected"], *each["path"]] for each in (before, after))
        for old, new in zip(*rows, strict=True):
            assert new["estimate"] == old["predictive_estimate"] != old["estimate"]
            assert new["lower"] == min(old["lower"], new["estimate"])
            assert new["upper"] == max(old["upper"], new["estimate"])
            assert new.get("per_year") == old.get("predictive_per_year")


def test_a_gate_and_python_go_by_it(run):
    losses = events(GROWING)
    plain, asked = tailcli.annual_loss(losses), tailcli.annual_loss(losses, predictive=True)
    assert asked.estimate == plain.predictive_estimate > plain.estimate
    assert tailcli.fit(losses).annual_loss(predictive=True).estimate == asked.estimate
    line = f"annual-loss {saved(losses)} --fail-above {(plain.estimate + asked.estimate) / 2}"
    run(line, 0)
    run(f"{line} --predictive", 1)
    assert "count-trend" in codes(plain) - codes(asked)


@pytest.mark.slow
def test_the_curve_and_the_report_give_it(run):
    name = saved(events(GROWING))
    row = run.first(f"exceedance {name} --above 30")["selected"]
    for flag, field in ("", "predictive_estimate"), ("--predictive", "probability"):
        (point,) = run.first(f"curve {name} --above 30 {flag}")["points"]
        assert point[field] == pytest.approx(row["predictive_estimate"])
    total = run.first(f"annual-loss {name}")["selected"]["predictive_estimate"]
    assert f"go by {total:.1f}" in run(f"report {name}").stdout


def test_the_page_has_one_line_for_it_where_it_is_over_a_tenth_away(run):
    line = f"quantile-ci {save('a.csv', x=frechet(300, 0.5))} --no-path --tau"
    far = run(f"{line} 0.9999").stdout.splitlines()
    assert far[3].split()[0] == "predictive" and "losses to come" in far[3] and far[4][2] != " "
    assert "predictive" not in run(f"{line} 0.9").stdout


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("quantile-ci --method weissman", "adaptive"),
        ("quantile-ci --k 100", "adaptive"),
        ("annual-loss --years 5 --method gp", "adaptive"),
        ("expectile", "mean"),
        ("shortfall", "mean"),
        ("annual-loss --years 5 --measure shortfall", "mean"),
        ("layer --attachment 1e5", "--limit"),
    ],
)
def test_where_there_is_none_the_option_is_refused_with_the_reason(run, line, why):
    assert why in run.error(f"{line} sample_data/losses.csv --predictive", 2)
    row = run.first(f"{line} sample_data/losses.csv")["selected"]
    assert "predictive_estimate" not in row


def test_a_bunched_top_leaves_room_for_the_truth_below_the_largest_value():
    """The level 1 - 1/n is below the largest of n values 63% of the time, whatever the law."""
    x = np.sort(models.LOGNORMAL.draw(np.random.default_rng(0), 1000))
    x[-5:] = x[-6] * np.array([1.001, 1.002, 1.003, 1.004, 1.005])
    assert tailcli.quantile_ci(x, 0.999, path=False, dependence="iid").lower < x[-1]
