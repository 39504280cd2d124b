"""`annual-loss`, the annual terms of `layer`, and the yearly rate that they rest on."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailcli
from tailcli.core.series.counts import count_dispersion

from ...helpers import codes, frechet, save

FIRES = "sample_data/fires.csv -c loss"
TERMS = "--attachment 5e5 --limit 1e6 --annual-deductible 1e6 --reinstatements 2"


def claims(counts, seed=0, first=2000):
    """So many in each year, at random times."""
    rng = np.random.default_rng(seed)
    years = np.repeat(np.arange(len(counts)) + first - 1970, counts).astype("M8[Y]")
    days = years.astype("M8[D]") + rng.integers(0, 365, years.size)
    return pd.Series(
        frechet(days.size, 0.4, seed), pd.DatetimeIndex(days, name="date"), name="loss"
    )


def panjer(values, rate, most):
    """The compound Poisson law of whole-number claims."""
    chance = np.bincount(values, minlength=most)[:most] / values.size
    law = [np.exp(rate * (chance[0] - 1))]
    for s in range(1, most):
        law.append(rate / s * (np.arange(1, s + 1) * chance[1 : s + 1]) @ law[::-1])
    return np.array(law)


def test_the_empirical_total_and_a_layers_terms_agree_with_panjers_recursion():
    x = np.ceil(10 * frechet(300)).astype(int)
    law = panjer(x, 30, 1500)
    result = tailcli.annual_loss(x, years=10, method="empirical")
    assert result.estimate == pytest.approx(law.cumsum().searchsorted(0.995), abs=0.5)
    assert result.mean == pytest.approx(x.sum() / 10) and "few-tail-values" in codes(result)
    cost = panjer(np.clip(x - 15, 0, 10), 30, 400) @ np.clip(np.arange(400) - 20, 0, 30)
    terms = {"annual_deductible": 20, "reinstatements": 2, "years": 10, "method": "empirical"}
    assert tailcli.layer(x, 15, 10, **terms).per_year == pytest.approx(cost, rel=1e-4)
    assert tailcli.annual_loss(x, attachment=15, limit=10, **terms).mean == pytest.approx(
        cost, rel=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize("more", ["", "--method gp --policy-limit limit", f"{TERMS} --part net"])
def test_simulated_years_agree_with_the_computed_figures(run, more):
    line = f"annual-loss {FIRES} --per-year 12 --tau 0.9 --ci 0.5 {more} --simulate 60000"
    row = run.first(f"{line} -o years.parquet")["selected"]
    totals = pd.read_parquet("years.parquet").groupby("year")["loss"].sum()
    assert totals.index.tolist() == list(range(1, 60_001))
    assert totals.quantile(0.9) == pytest.approx(row["estimate"], rel=0.01)
    assert totals.mean() == pytest.approx(row["mean"], rel=0.01)


def test_a_simulation_is_seeded_and_labels_its_groups(run):
    save("a.csv", loss=frechet(400), line=np.repeat(["=fire", "flood"], 200))
    line = "annual-loss a.csv --by line --per-year 0.5 --simulate 50 -o"
    for name in ("one.csv", "two.csv", "other.csv --seed 1"):
        assert "1 year in" in run(f"{line} {name}").stdout
    one, two, other = (Path(f"{name}.csv").read_text() for name in ("one", "two", "other"))
    table = pd.read_csv("one.csv")
    assert one == two != other and list(table) == ["group", "year", "loss"]
    assert table.groupby("group")["year"].nunique().to_dict() == {"'=fire": 50, "flood": 50}
    twin = tailcli.annual_loss(frechet(400), per_year=20, simulate=100).simulated
    assert len(twin) == pytest.approx(2000, rel=0.1)


@pytest.mark.slow
def test_the_total_stands_above_the_single_claim_and_its_parts_add_up(run):
    whole = run.first(f"annual-loss {FIRES} --return-period 200y --frequency poisson")["selected"]
    single = run.first(f"quantile-ci {FIRES} --return-period 200y --no-path")["selected"]
    assert whole["single_claim"] == pytest.approx(single["estimate"], rel=2e-3)
    assert whole["estimate"] > whole["single_claim"] + 0.9 * whole["mean"]
    assert whole["lower"] < whole["estimate"] < whole["upper"]
    line = f"{FIRES} {TERMS} --frequency poisson"
    ceded, net = (run.first(f"annual-loss {line} --part {part}") for part in ("ceded", "net"))
    assert ceded["selected"]["mean"] + net["selected"]["mean"] == pytest.approx(whole["mean"])
    assert ceded["selected"]["estimate"] == ceded["annual_limit"] == 3e6
    layer = run.first(f"layer {line} --no-path")
    assert layer["selected"]["per_year"] == ceded["selected"]["mean"]
    assert layer["selected"]["rate_on_line"] == layer["selected"]["per_year"] / 1e6
    fires = pd.read_csv("sample_data/fires.csv", parse_dates=["date"])
    by_year = (fires["loss"] - 5e5).clip(0, 1e6).groupby(fires["date"].dt.year).sum()
    paid = (by_year - 1e6).clip(0, 3e6)
    assert [year["total"] for year in ceded["observed_totals"]] == pytest.approx(paid.tolist())
    assert layer["burning_cost_after_terms"] == pytest.approx(paid.sum() / layer["years"])


def test_the_interval_carries_the_doubt_in_the_rate():
    x = 10 + np.random.default_rng(0).random(100)
    estimated, known = tailcli.annual_loss(x, years=1), tailcli.annual_loss(x, per_year=100)
    assert estimated.estimate == known.estimate and known.mean_upper / known.mean < 1.02
    assert estimated.mean_upper / estimated.mean == pytest.approx(np.exp(0.196), rel=0.01)


def test_the_count_is_negative_binomial_where_the_years_vary_more():
    steady, wild = claims([48, 55, 50, 41, 56, 52]), claims([20, 90, 35, 70, 15, 72])
    assert tailcli.annual_loss(steady).frequency == "poisson"
    auto, poisson = (tailcli.annual_loss(wild, frequency=f) for f in ("auto", "poisson"))
    assert auto.frequency == "negative-binomial" and auto.estimate > 1.3 * poisson.estimate
    assert auto.count_sd == pytest.approx(np.std([20, 90, 35, 70, 15, 72], ddof=1), rel=0.06)
    daily = pd.Series(frechet(1461), pd.date_range("2000", periods=1461))
    assert (result := tailcli.annual_loss(daily)).frequency == "fixed" and result.count_sd == 0


@pytest.mark.parametrize("years", [4, 12, 60])
def test_the_dispersion_test_is_pearsons(years):
    rng = np.random.default_rng(0)
    found = [count_dispersion(rng.poisson(30, years).astype(float)) for _ in range(400)]
    exact = [stats.chi2.sf(d.ratio * d.freedom, d.freedom) < 0.05 for d in found]
    assert np.mean(np.equal([d.clear for d in found], exact)) > 0.99 and 5 < sum(exact) < 40


def test_an_infinite_mean_leaves_a_quantile_and_a_limited_layer(run):
    line = f"{save('a.csv', loss=frechet(2000, 1.5))} --years 10"
    row = run.first(f"annual-loss {line}")["selected"]
    assert row["estimate"] > row["single_claim"] and (row["mean"], row["note"]) == (None, "no-mean")
    assert "infinite" in run(f"annual-loss {line}").stdout
    failed = run.first(f"annual-loss {line} --measure shortfall", 4)
    assert failed["error"]["code"] == "infinite-mean" and failed["selected"]["estimate"] is None
    assert run.first(f"annual-loss {line} --attachment 5 --limit 9 --measure shortfall")[
        "selected"
    ]["mean"]
    capped = run.first(f"layer {line} --attachment 5000 --annual-limit 1e4 --no-path")["selected"]
    assert capped["estimate"] is None and 0 < capped["per_year"] < 1e4
    assert "per year" in run(f"layer {line} --attachment 5000 --annual-limit 1e4 --no-path").stdout


def test_exposure_sets_the_rate_and_takes_up_the_trend(run):
    exposure = {2000 + i: 100 + 30 * i for i in range(11)}
    series = claims([amount // 2 for amount in exposure.values()][:10])
    series.to_csv("a.csv")
    save("e.csv", year=list(exposure), policies=list(exposure.values()))
    for command in (
        "annual-loss",
        "quantile-ci --return-period 50y",
        "exceedance --above 9",
        "curve --above 9",
    ):
        plain, result = (
            run.first(f"{command} a.csv"),
            run.first(f"{command} a.csv --exposure e.csv"),
        )
        assert "--exposure" in str(plain["warnings"]) and "count-trend" not in codes(result)
        assert result["losses_per_year"] == pytest.approx(200, rel=0.005)
        given = run.first(f"{command} a.csv --per-year {result['losses_per_year']!r}")
        assert given["selected"]["estimate"] == pytest.approx(
            result["selected"]["estimate"], rel=0.02
        )
    assert "at the exposure of 2010" in run("layer a.csv --attachment 5 --exposure e.csv").stdout
    twin = tailcli.annual_loss(series, exposure=pd.Series(exposure))
    assert (twin.frequency, twin.exposure_year) == ("poisson", 2010)
    falling = tailcli.exceedance(series, 9, exposure={y: x**2 for y, x in exposure.items()})
    assert "for a given exposure falls" in dict(falling.warnings)["count-trend"]


def test_a_part_year_earns_part_of_its_exposure(run):
    series = claims([365] * 3)
    series[series.index >= "2000-07-02"].to_csv("a.csv")
    Path("e.csv").write_text("Jahr;Policen\n1999;0\n2000;2,0\n2001;1,0\n2002;1,0\n2003;6,0\n")
    result = run.first("exceedance a.csv --above 5 --exposure e.csv --no-path")
    assert result["losses_per_year"] == pytest.approx(result["n"] / 3 * 6, rel=0.01)
    shifted = run.first("annual-loss a.csv --year-start 7")["observed_totals"]
    assert [(y["year"], round(y["share_observed"], 1)) for y in shifted] == [
        (2000, 1),
        (2001, 1),
        (2002, 0.5),
    ]


@pytest.mark.parametrize(
    ("header", "row"),
    [("cars,Jahr", "{1},{0}"), ("t,cars,", "{0},{1},"), ("note,Exposure,year", "a,{1},{0}")],
)
def test_the_exposure_is_found_in_any_column(run, header, row):
    claims([30] * 3).to_csv("a.csv")
    rows = [row.format(*pair) for pair in [(2000, 5), (2001, 5), (2002, 5), (2003, 10)]]
    Path("e.csv").write_text("\n".join([header, *rows, ""]))
    plain, found = (run.first(f"annual-loss a.csv --no-path {o}") for o in ("", "--exposure e.csv"))
    assert found["losses_per_year"] == pytest.approx(2 * plain["losses_per_year"], rel=0.005)
    Path("e.csv").write_text("year,cars,vans\n2000,1,2\n")
    assert "name them year and exposure" in run.error("annual-loss a.csv --exposure e.csv", 3)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2001,1\n2002,1", "no row for 2000"),
        ("2002,1\n2001,1\n2000,1", "rising order"),
        ("2000,1\n2001,\n2002,1", "positive number"),
        ("2000,1\n2001,0\n2002,1", "losses in 2001"),
        ("2000,1\n2001,1\n2002,0", "positive number"),
        ("1.5,2000\n2.5,2001", "two columns"),
    ],
)
def test_a_faulty_exposure_is_refused(run, rows, words):
    claims([30] * 3).to_csv("a.csv")
    Path("e.csv").write_text(f"year,exposure\n{rows}\n")
    assert words in run.error("annual-loss a.csv --exposure e.csv", 3)


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("annual-loss a.csv", 2, "--years"),
        ("layer a.csv --attachment 2 --annual-limit 5", 2, "--years"),
        ("annual-loss b.csv --years 5", 3, "negative"),
        ("annual-loss a.csv --years 5 --attachment 2 --limit 0", 2, "positive"),
        ("annual-loss a.csv --years 5 --annual-limit 0", 2, "positive"),
        ("annual-loss a.csv --years 5 --annual-deductible -1", 2, "0 or more"),
        ("annual-loss a.csv --years 5 --attachment 2 --reinstatements 1", 2, "--limit"),
        ("layer a.csv --attachment 2 --limit 3 --reinstatements 1 --annual-limit 9", 2, "of 6"),
        ("annual-loss a.csv --years 5 --part net", 2, "--attachment"),
        ("annual-loss a.csv --years 5 --attachment 0 --part net", 2, "everything"),
        ("annual-loss a.csv --years 5 --frequency negative-binomial", 2, "--date-column"),
        ("annual-loss a.csv --years 5 --return-period 1y", 2, "exceed 2"),
        ("annual-loss a.csv --years 5 --tau 0.99999999", 2, "million"),
        ("annual-loss a.csv --years 5 --simulate 10", 2, "-o"),
        ("annual-loss a.csv --years 5 --simulate 0 -o x.csv", 2, "number of years"),
        ("annual-loss a.csv --per-year 0", 2, "--per-year"),
        ("annual-loss a.csv --per-year 1e12", 4, "at most"),
        ("annual-loss a.csv --exposure e.csv", 2, "--date-column"),
        ("annual-loss a.csv --exposure e.csv --per-year 4", 2, "give one"),
        ("annual-loss a.csv --exposure e.csv -o e.csv", 2, "overwritten"),
        ("quantile-ci a.csv --method gev --per-year 4", 2, "block of time"),
    ],
)
def test_what_makes_no_sense_names_its_remedy(run, line, code, words):
    save("a.csv", loss=frechet(100)), save("b.csv", loss=frechet(100) - 0.8)
    save("e.csv", year=[2000, 2001], exposure=[1, 2])
    assert words in run.error(line, code)


def test_gates_compare_plots_and_formats(run):
    line = f"annual-loss {FIRES} --inflation 3% --policy-limit limit"
    estimate = run.first(f"{line} --plot totals.svg")["selected"]["estimate"]
    assert "largest claim alone" in Path("totals.svg").read_text(encoding="utf-8")
    page = run(f"{line} --fail-above {0.99 * estimate} -o old.md", 1) and Path("old.md").read_text()
    assert all(words in page for words in ("independent", "Poisson", "largest claim", "2014"))
    others = {"": "ok", "--per-year 200": "beyond-tolerance", "--measure shortfall": "vanished"}
    run(f"{line} -o old.json")
    for more, status in others.items():
        run(f"{line} --return-period 200y {more} -o new.json")
        assert run.first("compare old.json new.json", (0, 1))["status"] == status
    path = run.first(f"{line} --method gp --k-range 100:300:100")["path"]
    assert len({row["estimate"] for row in path}) == 3


def test_compare_watches_a_layers_year_where_it_has_annual_terms(run):
    for name, rate in (("old", 100), ("new", 150)):
        run(f"layer {FIRES} {TERMS} --per-year {rate} --no-path -o {name}.json")
    cost = json.loads(Path("new.json").read_text())["results"][0]["selected"]["per_year"]
    assert run.first("compare old.json new.json", 1)["current"] == cost


@pytest.mark.slow
def test_a_report_gives_the_total_of_claims_and_of_nothing_else(run):
    results = run.json(f"report {FIRES} --no-path")["results"]
    total = run.first(f"annual-loss {FIRES}")["selected"]
    assert (results[-1]["part"], results[-1]["selected"]) == ("annual-loss", total)
    assert results[0]["return_periods"][-1]["total"] == total["estimate"]
    page = run(f"report {FIRES} --no-path --format html --fail-above 2e7").stdout
    assert "That is one claim. The 1-in-200-year total" in page
    for other in ("sample_data/rain.csv", "sample_data/losses.csv"):
        assert "annual-loss" not in run(f"report {other} --no-path --format json").stdout


def test_a_tail_of_summed_claims_names_the_command(run):
    line = "--resample month --aggregate sum --no-path"
    assert "annual-loss" in run(f"quantile-ci {FIRES} {line}").stderr
    assert "annual-loss" not in run(f"quantile-ci sample_data/rain.csv {line}").stderr
