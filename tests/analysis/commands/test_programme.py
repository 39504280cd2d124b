"""Programmes of layers, the figures of a quote, and listings that need care."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tailcli

from ...helpers import codes, frechet, save
from .test_annual_loss import panjer

WHOLE = np.ceil(10 * frechet(300)).astype(int)
BY_SAMPLE = {"years": 10, "method": "empirical"}
LOSSES = frechet(400, 0.5, 3)
BY_GP = {"years": 20, "method": "gp", "k": 100}
FIRES = "sample_data/fires.csv -c loss"
TWO = "--attachment 5e5 --limit 5e5 --attachment 1e6 --limit 2e6"
few = settings(max_examples=8)


def test_a_quotes_figures_agree_with_panjers_recursion():
    law, sums = panjer(np.clip(WHOLE - 15, 0, 10), 30, 400), np.arange(400)
    paid = np.clip(sums - 20, 0, 30)
    terms = {"annual_deductible": 20, "reinstatements": 2, "reinstatement_rate": 0.5}
    result = tailcli.layer(WHOLE, 15, 10, **terms, **BY_SAMPLE)
    mean, restored = law @ paid, law @ np.minimum(paid, 20) / 10
    assert result.premium == pytest.approx(mean / (1 + 0.5 * restored), rel=1e-3)
    assert result.per_year_sd == pytest.approx(np.sqrt(law @ (paid - mean) ** 2), rel=1e-3)
    assert result.pays_yearly_chance == pytest.approx(law[21:].sum(), rel=1e-3)
    assert result.used_up_yearly_chance == pytest.approx(law[50:].sum(), rel=1e-3)


def test_the_deviation_without_terms_is_that_of_a_compound_poisson_sum():
    exact = np.sqrt(30 * np.mean(np.clip(WHOLE - 15, 0, 10) ** 2.0))
    assert tailcli.layer(WHOLE, 15, 10, **BY_SAMPLE).per_year_sd == pytest.approx(exact, rel=2e-3)


def test_the_premium_and_the_deviation_have_limits():
    row = tailcli.layer(LOSSES, 5, 10, years=20, reinstatements=1, reinstatement_rate=1).selected
    for name in ("premium", "per_year_sd", "pays_yearly_chance", "used_up_yearly_chance"):
        assert row[f"{name}_lower"] < row[name] < row[f"{name}_upper"]
    assert row.premium < row.per_year


@pytest.mark.slow
@few
@given(st.floats(1, 20), st.floats(0.5, 20), st.floats(0.5, 50))
def test_adjacent_layers_add_up_to_their_union(start, first, second):
    apart = {"attachment": [start, start + first], "limit": [first, second]}
    *_, total = tailcli.annual_loss(LOSSES, **apart, total=True, **BY_GP)
    union = tailcli.annual_loss(LOSSES, attachment=start, limit=first + second, **BY_GP)
    assert (total.estimate, total.mean) == pytest.approx((union.estimate, union.mean), rel=1e-3)


@pytest.mark.slow
@few
@given(st.floats(0, 10), st.integers(0, 3))
def test_ceded_and_net_means_add_up_to_the_whole(deductible, times):
    layers = {"attachment": [2, 6], "limit": [3, 10], "annual_deductible": [deductible, 0]}
    asked = {**layers, "reinstatements": [times, 1], **BY_GP}
    ceded = tailcli.annual_loss(LOSSES, **asked, total=True)[-1]
    (net,) = tailcli.annual_loss(LOSSES, **asked, part="net")
    whole = tailcli.annual_loss(LOSSES, **BY_GP)
    assert ceded.mean + net.mean == pytest.approx(whole.mean, rel=1e-4)


@pytest.mark.slow
@few
@given(st.floats(4, 200))
def test_a_term_that_cannot_bind_changes_nothing(digits):
    plain = tailcli.layer(LOSSES, 5, 10, **BY_GP, frequency="poisson")
    bound = tailcli.layer(LOSSES, 5, 10, **BY_GP, annual_limit=10**digits, annual_deductible=0)
    assert bound.per_year == pytest.approx(plain.per_year, rel=1e-9)
    assert bound.per_year_sd == pytest.approx(plain.per_year_sd, rel=1e-9)
    layer = {"attachment": 5, "limit": 10, "measure": "shortfall", **BY_GP}
    for part in ("ceded", "net"):
        free = tailcli.annual_loss(LOSSES, **layer, part=part)
        capped = tailcli.annual_loss(LOSSES, **layer, part=part, annual_limit=10**digits)
        assert (capped.estimate, capped.mean) == pytest.approx((free.estimate, free.mean), rel=5e-3)


@pytest.mark.slow
@few
@given(st.integers(0, 5), st.floats(0, 10))
def test_free_reinstatements_make_the_premium_the_expected_cost(times, deductible):
    terms = {"reinstatements": times, "annual_deductible": deductible, "reinstatement_rate": 0}
    result = tailcli.layer(LOSSES, 3, 5, **terms, **BY_GP)
    assert result.premium == pytest.approx(result.per_year, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("part", ["ceded", "net"])
def test_a_programme_with_terms_agrees_with_resampled_years(part):
    rng, size = np.random.default_rng(1), 200_000
    years = np.repeat(np.arange(size), rng.poisson(30, size))
    claims = rng.choice(WHOLE, years.size)
    first = np.clip(np.bincount(years, np.clip(claims - 12, 0, 6)) - 40, 0, 30)
    second = np.minimum(np.bincount(years, np.clip(claims - 20, 0, 30)), 60)
    totals = first + second if part == "ceded" else np.bincount(years, claims) - first - second
    layers = {"attachment": [12, 20], "limit": [6, 30], "annual_deductible": [40, 0]}
    asked = {**layers, "annual_limit": [30, 60], "part": part, "total": part == "ceded"}
    found = tailcli.annual_loss(WHOLE, 0.9, **asked, **BY_SAMPLE)[-1]
    assert found.estimate == pytest.approx(np.quantile(totals, 0.9), rel=0.015)
    assert found.mean == pytest.approx(totals.mean(), rel=0.005)


def test_each_layer_has_its_own_terms_and_one_value_serves_all(run):
    line = f"layer {FIRES} --method gp --no-path"
    each = run.json(f"{line} {TWO} --reinstatements 3 --reinstatements 1")
    assert [r["annual_limit"] for r in each["results"]] == [2e6, 4e6]
    assert each["settings"]["reinstatements"] == [3, 1]
    one = run.json(f"{line} {TWO} --reinstatements 2")
    assert [r["annual_limit"] for r in one["results"]] == [1.5e6, 6e6]
    assert one["settings"]["reinstatements"] == 2
    last = run.first(f"{line} --attachment 5e5 --limit 5e5 --reinstatements 3 --reinstatements 1")
    assert last["annual_limit"] == 1e6


def test_simulated_years_have_a_column_for_each_layer(run):
    run(f"annual-loss {FIRES} --method gp {TWO} --reinstatements 1 --simulate 300 -o y.csv")
    table = pd.read_csv("y.csv")
    layers = table.drop(columns=["year", "loss"])
    assert layers.shape[1] == 2 and layers.sum(axis=1).to_numpy() == pytest.approx(table["loss"])
    assert (layers.groupby(table["year"]).sum().max() <= np.array([1e6, 4e6]) + 1e-3).all()


def test_the_burning_cost_after_terms_follows_the_exposure(run):
    save("e.csv", year=range(2014, 2027), exposure=[1] * 12 + [2])
    line = f"layer {FIRES} --method gp --attachment 5e5 --limit 5e5 --annual-limit 1e12 --no-path"
    plain, doubled = run.first(line), run.first(f"{line} --exposure e.csv")
    ratio = doubled["burning_cost_after_terms"] / plain["burning_cost_after_terms"]
    assert ratio == pytest.approx(2, rel=0.01)


def test_compare_looks_at_the_premium(run):
    line = f"layer {FIRES} --method gp --attachment 5e5 --limit 5e5 --reinstatements 1 --no-path"
    run(f"{line} --reinstatement-rate 1 -o a.json")
    run(f"{line} --reinstatement-rate 0.2 -o b.json")
    assert "premium" in run("compare a.json b.json", (0, 1)).stdout


def listing(seed=0):
    """A Pareto law with index 0.5, 400 claims a year above 100 in the last day's money."""
    rng = np.random.default_rng(seed)
    days = np.sort(rng.integers(0, 5479, 6000))
    written = 100 * rng.random(days.size) ** -0.5 / 1.06 ** ((5478 - days) / 365.25)
    listed = written > 100
    dates = np.datetime64("2010-01-01") + days[listed]
    return save("listing.csv", date=dates, loss=written[listed].round(2))


def test_a_listing_above_a_fixed_amount_gives_the_true_rate(run):
    line = f"exceedance {listing()} --inflation 6% --above 150 --no-path"
    short, whole = run.first(line), run.first(f"{line} --reported-above 100")
    assert "--reported-above 100" in str(short["warnings"])
    assert short["selected"]["per_year"] < 0.9 * 400 / 1.5**2
    assert whole["selected"]["per_year"] == pytest.approx(400 / 1.5**2, rel=0.04)
    assert not codes(whole) & {"count-trend", "rate-too-low"}


def test_money_of_a_later_date_scales_every_amount(run):
    line = f"quantile-ci {FIRES} --inflation 10% --no-path"
    now, later = run.first(line), run.first(f"{line} --money-of 2027-12-29")
    assert later["in_money_of"] == "2027-12-29"
    assert later["selected"]["estimate"] == pytest.approx(1.21 * now["selected"]["estimate"], 1e-3)


def test_after_limits_mixes_the_capped_laws():
    limits = np.where(np.arange(LOSSES.size) % 4, 6.0, 12.0)
    paid, given = np.minimum(LOSSES, limits), {"policy_limit": limits, "years": 20}
    ground_up = tailcli.layer(paid, [4, 4], [2, 8], **given)
    result = tailcli.layer(paid, 4, 20, **given, after_limits=True)
    mixed = 0.75 * ground_up[0].estimate + 0.25 * ground_up[1].estimate
    assert result.estimate == pytest.approx(mixed) and result.policy_limits == "after"
    assert tailcli.layer(paid, 12, 5, **given, after_limits=True).upper == 0
    assert tailcli.layer(paid, 4, 8, **given, after_limits=True).exhaust_probability > 0
    assert tailcli.quantile_ci(paid, 0.99999, policy_limit=limits, after_limits=True).upper == 12


def test_a_common_limit_among_many_stays_exact():
    limits = np.append(np.full(300, 40.0), np.linspace(5, 39, 100))
    found = tailcli.quantile_ci(
        np.minimum(LOSSES, limits), 1 - 1e-7, policy_limit=limits, after_limits=True
    )
    assert found.estimate == 40


@pytest.mark.parametrize("command", ["quantile-ci --sensitivity", "curve", "report -o r.html"])
def test_after_limits_works_with_the_variants_and_the_report(run, command):
    save("a.csv", loss=np.minimum(LOSSES, 8))
    assert "failed" not in run(f"{command} a.csv --policy-limit 8 --after-limits").stderr


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (f"layer {FIRES} {TWO}" + " --annual-limit 1e7" * 3, 2, "2 layers and 3"),
        (f"annual-loss {FIRES} {TWO} --attachment 6e5 --limit 1e6 --part net", 2, "overlap"),
        (f"layer {FIRES} {TWO} --reported-above 1e5", 3, "below --reported-above"),
        (f"layer {FIRES} {TWO} --per-year 1e200", 2, "at most"),
        (f"annual-loss {FIRES} --simulate 1000000000000 -o y.csv", 2, "at most"),
        (f"layer {FIRES} {TWO} --money-of 2027-01-01", 2, "--inflation"),
        (f"layer {FIRES} {TWO} --after-limits", 2, "--policy-limit"),
    ],
)
def test_what_cannot_be_priced_is_refused_with_its_cause(run, words, code, cause):
    assert cause in run.error(words, code)


def test_negative_rows_are_told_the_filter_that_drops_them(run):
    save("a.csv", loss=np.append(LOSSES, [-1, -2]))
    assert "--where" in run.error("annual-loss a.csv --years 20", (2, 3, 4))
