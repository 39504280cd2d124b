"""Return periods in years, inflation, and what `diagnose` and `report` make of dated claims."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tailcli
from benchmarks import models
from tailcli.core.series.counts import Drift
from tailcli.messages import amount

from ...helpers import codes, even, frechet, save, triple

DAYS = pd.date_range("2010-01-01", "2019-12-31")
FIRES = "sample_data/fires.csv -c loss --policy-limit limit"


def dated(n=1500, weights=None, seed=0):
    """Claims on random days, the first and the last included."""
    days = np.random.default_rng(seed).choice(DAYS.size, n - 2, p=weights)
    return pd.Series(frechet(n, seed=seed), DAYS[np.sort([0, *days, DAYS.size - 1])])


def saved(claims, **more):
    return save("a.csv", date=claims.index, loss=claims.to_numpy(), **more)


@pytest.mark.parametrize("twin", [tailcli.quantile_ci, tailcli.expectile, tailcli.shortfall])
@pytest.mark.parametrize("method", ["adaptive", "gp"])
def test_years_set_the_level_and_the_rate_widens_the_interval(twin, method):
    x, options = (
        even(models.frechet(0.3), 60),
        {"method": method, "path": False, "dependence": "iid"},
    )
    options |= {"interval": "naive"} if method == "gp" else {}
    yearly, plain = twin(x, return_period="2y", years=12, **options), twin(x, 0.9, **options)
    assert yearly.tau == pytest.approx(1 - 12 / (2 * 60))
    assert yearly.estimate == pytest.approx(plain.estimate)
    assert yearly.lower <= plain.lower and yearly.upper >= plain.upper
    assert yearly.upper - yearly.lower > plain.upper - plain.lower


def test_the_period_is_the_span_of_the_dates_and_a_groups_is_the_files(run):
    claims = dated()
    saved(claims, line=np.where(claims.index.year == 2015, "late", "usual"))
    line = "quantile-ci a.csv --return-period 100y --no-path"
    whole = run.first(line)
    assert whole["years"] == pytest.approx(10, abs=0.002) and not whole["warnings"]
    assert (whole["first_date"], whole["last_date"]) == ("2010-01-01", "2019-12-31")
    assert {r["years"] for r in run.json(f"{line} --by line")["results"]} == {whole["years"]}
    assert run.first(f"{line} --from 2016-01-01 --to 2030-01-01")["years"] == pytest.approx(
        4, abs=0.002
    )
    assert run.first(f"{line} --years 9")["years"] == 9
    twin = tailcli.quantile_ci(claims, return_period="100y", path=False)
    assert twin.selected == pytest.approx(whole["selected"]) and not twin.warnings


def test_a_column_of_years_counts_the_last_one_whole(run):
    save("a.csv", year=np.repeat(np.arange(2001, 2021), 30), loss=frechet(600))
    result = run.first("quantile-ci a.csv --date-column year --return-period 50y --no-path")
    assert result["years"] == pytest.approx(20, abs=0.005) and not result["warnings"]


def test_a_bare_number_counts_observations_and_says_so(run):
    shuffled = dated().sample(frac=1, random_state=0)
    line = f"quantile-ci {saved(shuffled)} --no-path"
    assert "300 observations, which is 2 years" in run(f"{line} --return-period 300").stdout
    same = run.first(f"{line} --return-period 200")["selected"]
    assert same == run.first(f"{line} --tau 0.995")["selected"]
    said = run("quantile-ci sample_data/losses.csv --return-period 200 --no-path").stdout
    assert "200 observations, not years" in said


def test_dates_that_cannot_be_read_stop_only_what_needs_them(run):
    save("a.csv", date=["01/02/2020", "03/04/2021"] * 50, loss=frechet(100))
    assert "--date-format" in run.error("quantile-ci a.csv --return-period 9y", 3)
    for line in ("quantile-ci --return-period 9", "exceedance --above 3"):
        assert "dates are not used" in run(f"{line} a.csv --no-path").stderr
    assert "--years" in run.error("quantile-ci sample_data/losses.csv --return-period 9y", 2)
    short = run.first("quantile-ci a.csv --return-period 1y --years 90 --no-path", 4)
    assert short["error"]["code"] == "period-out-of-range"


def test_a_trend_a_gap_and_missing_amounts_are_warned_of():
    def said(claims, **options):
        return codes(tailcli.quantile_ci(claims, return_period="20y", path=False, **options))

    rising = np.linspace(1, 2, DAYS.size)
    assert said(dated(weights=rising / rising.sum())) == {"count-trend"}
    assert sum("count-trend" in said(dated(300, seed=seed)) for seed in range(40)) <= 1
    claims = dated()
    assert said(claims.rename({DAYS[0]: pd.Timestamp("1970-01-01")})) == {"date-gap"}
    assert said(claims.where(np.arange(1500) % 5 > 0)) == {"rate-too-low"}
    assert said(claims, years=3) == {"years-differ"}


@pytest.mark.parametrize("freedom", [4, 9, 50])
def test_a_clear_drift_is_students_one_percent(freedom):
    point = stats.t(freedom).isf(0.005)
    assert Drift(1.03 * point, 1, freedom).clear and not Drift(0.97 * point, 1, freedom).clear


def test_a_baseline_in_years_is_matched_when_the_data_grow(run):
    line = "quantile-ci a.csv --return-period 10y --return-period 50y --no-path"
    saved(dated())
    run(f"{line} --to 2019-06-30 -o old.json")
    run(f"{line} -o new.json")
    compared = run.json("compare old.json new.json")["results"]
    assert [(r["status"], r["return_period_years"]) for r in compared] == [("ok", 10), ("ok", 50)]


def test_inflation_and_an_index_bring_losses_to_the_last_date(run):
    real = dated()
    index = 1.05 ** ((real.index - DAYS[-1]).days / 365.2425)
    saved(real * index, cpi=140 * index, line=np.where(real.index.year < 2015, "old", "new"))
    expected = [tailcli.quantile_ci(x, path=False).estimate for x in (real["2015":], real[:"2014"])]
    for way in ("--inflation 0.05", "--inflation 5%", "--price-index cpi"):
        results = run.json(f"quantile-ci a.csv -c loss --by line {way} --no-path")["results"]
        assert [r["selected"]["estimate"] for r in results] == pytest.approx(expected)
        assert {r["in_money_of"] for r in results} == {"2019-12-31"}
    twin = tailcli.quantile_ci(real * index, price_index=index, path=False)
    assert triple(twin) == pytest.approx(triple(tailcli.quantile_ci(real, path=False)))


def test_senseless_adjustments_are_refused(run):
    claims = dated(100)
    saved(claims, gap=[np.nan] + [1.0] * 99)
    assert "write 0.03 or 3%" in run("expectile a.csv -c loss --inflation 3", 2).stderr
    assert "give one" in run.error("expectile a.csv --inflation 0.1 --price-index gap", 2)
    assert "2010-01-01" in run.error("expectile a.csv --price-index gap", 3)
    assert "--date-column" in run.error("expectile sample_data/losses.csv --inflation 0.1", 2)
    save("b.csv", date=np.repeat(DAYS[:50], 2), loss=frechet(100), cpi=[100, 150] * 50)
    assert "two values" in run.error("expectile b.csv --price-index cpi", 3)


def test_diagnose_estimates_inflation_and_speaks_of_claims(run):
    real = dated()
    saved(real * 1.06 ** ((real.index - DAYS[0]).days / 365.2425))
    result, page = run.first("diagnose a.csv"), run("diagnose a.csv").stdout
    assert result["inflation"]["lower"] < 0.06 < result["inflation"]["upper"]
    assert re.fullmatch(
        r".*quantile-ci a.csv --return-period \d+y --inflation 0.0\d+", result["next_command"]
    )
    assert not re.search("normal|unit root|GARCH", page, re.IGNORECASE) and "adf" in result["tests"]
    assert "--inflation" not in tailcli.diagnose(real).suggestion
    returns = run("diagnose sample_data/prices.csv --transform log-loss").stdout
    assert "normal" in returns and "arma-garch" in returns


@pytest.mark.slow
def test_the_report_leads_with_the_commands_own_return_periods(run):
    layer = "--attachment 1e6 --limit 2e6"
    results = run.json(f"report {FIRES} {layer} --no-path --fail-above 1e7")["results"]
    assert [result["part"] for result in results][-3:] == ["tail-index", "layer", "annual-loss"]
    assert results[-2]["selected"] == run.first(f"layer {FIRES} {layer} --no-path")["selected"]
    row = results[0]["return_periods"][-1]
    own = run.first(f"quantile-ci {FIRES} --return-period 200y --no-path")["selected"]
    assert [row[name] for name in ("estimate", "upper")] == [own["estimate"], own["upper"]]
    run(f"report {FIRES} {layer} --return-period 200y --no-path -o a.html")
    page = Path("a.html").read_text()
    assert f"1-in-200-year loss is estimated at {amount(own['estimate'])}" in page
    places = [
        page.index(text) for text in ("Fit against", "Return periods", "Layers", "Diagnostics")
    ]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (115_480_449_646.0, "115,500,000,000"),
        (1.664e12, "1,664,000,000,000"),
        (69_345.2, "69,345"),
        (-2_345_678.0, "-2,346,000"),
        (3.735e-5, "0.00003735"),
        (1_234_567, "1,234,567"),
    ],
)
def test_figures_have_one_format(value, text):
    assert amount(value) == text


def test_a_period_of_barely_one_loss_has_an_expectile_though_the_rate_is_uncertain():
    x = np.arange(1.0, 13) ** 2
    result = tailcli.expectile(x, return_period="1y", years=10, method="empirical")
    assert x.min() <= result.lower < result.estimate < x.mean()
