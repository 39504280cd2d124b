"""Several methods at once, and `--sensitivity`: each result is the one that a user gets by hand."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import tailcli
from tailcli.core.textbook_laws import Gumbel, Lognormal

from ...helpers import differences

LOSSES = "sample_data/losses.csv"
VARIED = ("variant", "variant_note", "fit_check", "sensitivity")


@pytest.fixture
def claims():
    """Ten years of simulated claims, in a.csv."""
    rng = np.random.default_rng(3)
    days = np.sort(np.r_[0, rng.integers(3652, size=598), 3651])
    dates = pd.Timestamp("2010-01-01") + pd.to_timedelta(days, "D")
    table = pd.DataFrame({"date": dates, "loss": (rng.random(600) ** -0.45).round(4)})
    table.to_csv("a.csv", index=False)
    return table


def variants(run, line):
    return {result["variant"]: result for result in run.json(f"{line} --sensitivity")["results"]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "flag", "names"),
    [
        (f"expectile {LOSSES} --k-range 50:200:50", "method", "indirect,laws,gp"),
        (f"quantile-ci {LOSSES} --tau 0.99 --tau 0.999", "method", "adaptive,weissman,empirical"),
        (f"tail-index {LOSSES} --k 100", "estimator", "hill,moment,gpml"),
        (f"layer {LOSSES} --attachment 1e5 --limit 1e5 --no-path", "method", "gp,adaptive"),
        (f"curve {LOSSES} --above 1e5", "method", "gp,adaptive"),
        (f"annual-loss {LOSSES} --years 100", "method", "gp,empirical"),
        (
            "shortfall sample_data/lines.csv -c motor --given liability",
            "method",
            "direct,empirical",
        ),
        ("quantile-ci sample_data/rain.csv --resample year --aggregate max", "method", "gev,gp"),
    ],
)
def test_each_of_a_list_answers_as_it_would_alone(run, line, flag, names):
    alone = [r for name in names.split(",") for r in run.json(f"{line} --{flag} {name}")["results"]]
    assert run.json(f"{line} --{flag} {names}")["results"] == alone
    page = run(f"{line} --{flag} {names} --plot -").stdout
    assert all(name in page for name in names.replace("laws", "direct").split(","))


def test_a_method_that_reads_no_dates_is_not_given_those_of_another(run):
    years = [1950, 1951, 1953, *range(1960, 2000)]
    levels = np.random.default_rng(0).gumbel(50, 10, len(years))
    pd.DataFrame({"year": years, "flow": levels}).to_csv("a.csv", index=False)
    line = "quantile-ci a.csv -c flow --tau 0.99 --no-path --method"
    alone = [run.first(f"{line} {name}") for name in ("gev", "gp")]
    assert "years" in alone[0] and "years" not in alone[1]
    assert run.json(f"{line} gev,gp")["results"] == alone


@pytest.mark.parametrize(
    ("options", "valid"),
    [
        ("--method indirect,magic", "--method indirect"),
        ("--method indirect,qb", "--method indirect"),
        ("--method indirect,gp,indirect", "--method indirect,gp"),
        ("--method indirect,adaptive,direct --interval corrected", "--method indirect,direct"),
        ("--method gp,indirect --sensitivity", "--method gp"),
    ],
)
def test_a_faulty_list_names_a_valid_one(run, options, valid):
    assert f"{valid}." in run(f"expectile {LOSSES} {options}", 2).stderr


def test_python_takes_a_list_and_compare_keeps_its_members_apart():
    x = np.random.default_rng(0).random(800) ** -0.3
    both = tailcli.expectile(x, method=["indirect", "gp"], path=False)
    assert both == [tailcli.expectile(x, method=name, path=False) for name in ("indirect", "gp")]
    assert tailcli.expectile(x, method=["gp"], path=False) == both[1:]
    moved = tailcli.expectile(x, method="gp,direct", path=False)
    statuses = {r.member: r.status for r in tailcli.compare(both, moved)}
    assert statuses == {"indirect": "vanished", "gp": "ok", "direct": "new"}


@pytest.mark.parametrize(
    "question",
    [
        "quantile-ci {} --return-period 100y",
        "expectile {} --tau 0.999",
        "layer {} --attachment 5 --limit 10",
        pytest.param("annual-loss {}", marks=pytest.mark.slow),
    ],
)
def test_each_variant_is_the_command_by_hand(run, claims, question):
    question += " -c loss --no-path"
    line, largest = question.format("a.csv"), claims.loss.idxmax()
    found = variants(run, line)
    claims.drop(largest).to_csv("less.csv", index=False)
    pd.concat([claims, claims.loc[[largest]]]).to_csv("more.csv", index=False)
    k = found["default"]["selected"]["k"]
    by_hand = {
        "without-largest": question.format("less.csv"),
        "largest-twice": question.format("more.csv"),
        "without-latest-year": f"{line} --to 2018-12-31",
        "first-half": f"{line} --to 2014-12-31",
        "second-half": f"{line} --from 2015-01-01",
        "half-k": f"{line} --method adaptive --k {k // 2}",
        "double-k": f"{line} --method adaptive --k {min(2 * k, 599)}",
        "gp": f"{line} --method gp",
        "empirical": f"{line} --method empirical",
    }
    assert next(iter(found)) == "default"
    assert {n: x for n, x in found["default"].items() if n not in VARIED} == run.first(line)
    for name, command in by_hand.items():
        alone = run.first(command, (0, 4))["selected"]
        assert not differences(found[name]["selected"], alone), name


def test_the_other_laws_are_scipys_and_a_poor_fit_is_no_second_opinion(run, claims):
    found = variants(run, "quantile-ci a.csv -c loss --tau 0.999")
    shape, _, scale = stats.lognorm.fit(claims.loss, floc=0)
    law, lognormal = stats.lognorm(shape, 0, scale), found["lognormal"]
    assert lognormal["selected"]["estimate"] == pytest.approx(law.isf(0.001))
    assert lognormal["exceedances"] == (claims.loss > law.isf(0.001)).sum()
    assert lognormal["fit_check"]["exceedances"] == (claims.loss > law.isf(10 / 600)).sum()
    assert lognormal["fit_check"]["poor"] and not found["default"]["fit_check"]["poor"]
    assert "as a lognormal" not in found["default"]["sensitivity"]
    top, k = np.sort(claims.loss)[::-1], int(found["power-law"]["variant_note"].split()[-1])
    weissman = top[k] * (k / 0.6) ** np.log(top[:k] / top[k]).mean()
    assert found["power-law"]["selected"]["estimate"] == pytest.approx(weissman, rel=0.02)
    layer = variants(run, "layer a.csv -c loss --attachment 3 --limit 5")["lognormal"]["selected"]
    assert layer["estimate"] == pytest.approx(integrate.quad(law.sf, 3, 8)[0])


def test_the_lognormal_total_agrees_with_a_simulation(claims):
    *_, found = tailcli.annual_loss(claims.loss.to_numpy(), 0.9, per_year=20, sensitivity=True)
    rng, logs = np.random.default_rng(0), np.log(claims.loss.to_numpy())
    counts = rng.poisson(20, 50_000)
    sizes = rng.lognormal(logs.mean(), logs.std(), counts.sum())
    totals = np.bincount(np.repeat(np.arange(counts.size), counts), sizes)
    assert found.variant == "lognormal"
    assert found.estimate == pytest.approx(np.quantile(totals, 0.9), rel=0.005)


def test_maxima_get_a_gumbel_and_keep_one_value_a_year(run):
    flows = np.random.default_rng(1).gumbel(50, 10, 60)
    table = pd.DataFrame({"year": range(1950, 2010), "flow": flows})
    table.to_csv("a.csv", index=False)
    table.drop(flows.argmax()).to_csv("less.csv", index=False)
    line = "quantile-ci {} -c flow --method gev --return-period 100y"
    found = variants(run, line.format("a.csv"))
    gumbel = stats.gumbel_r(*stats.gumbel_r.fit(flows)).ppf(found["default"]["tau"])
    assert found["gumbel"]["selected"]["estimate"] == pytest.approx(gumbel)
    less = run.first(line.format("less.csv"))["selected"]
    assert found["without-largest"]["selected"] == pytest.approx(less)
    assert "has no k" in found["half-k"]["error"]["message"]


@given(st.floats(0.2, 1.5), st.floats(1e-4, 0.2), st.booleans())
def test_the_textbook_laws_meet_their_definitions(spread, tail, gumbel):
    ours = Gumbel(1, spread) if gumbel else Lognormal(1, spread)
    law = stats.gumbel_r(1, spread) if gumbel else stats.lognorm(spread, 0, np.e)

    def excess(x):
        def on_log_scale(u):
            return law.sf(x * np.exp(u)) * x * np.exp(u)

        return integrate.quad(on_log_scale, 0, 20, points=[0.1, 1, 3], epsabs=0)[0]

    quantile, expectile = law.isf(tail), ours.expectile(tail)[0]
    assert ours.tail_mean(tail)[0] == pytest.approx(quantile + excess(quantile) / tail)
    assert (1 - 2 * tail) * excess(expectile) == pytest.approx(tail * (expectile - law.mean()))


def test_a_censored_lognormal_is_scipys():
    x = np.minimum(np.random.default_rng(0).lognormal(1, 1, 400), 8)
    shape, _, scale = stats.lognorm.fit(stats.CensoredData.right_censored(x, x == 8), floc=0)
    ours = Lognormal.fitted(x, x == 8)
    assert (ours.mu, ours.sigma) == pytest.approx((np.log(scale), shape), rel=1e-3)


def test_only_the_default_meets_the_gates_and_compare(run):
    line = f"quantile-ci {LOSSES} --no-path"
    found = variants(run, line)
    assert "no dates" in found["without-latest-year"]["error"]["message"]
    limit = 1.001 * found["default"]["selected"]["estimate"]
    assert found["largest-twice"]["selected"]["estimate"] > limit
    gates = run.json(f"{line} --sensitivity --fail-above {limit}")["gates"]
    assert [(gate["result"], gate["passed"]) for gate in gates] == [(0, True)]
    assert "<error" not in run(f"{line} --sensitivity --format junit").stdout
    assert "not made. The rows have no dates" in run(f"{line} --sensitivity --plot -").stdout
    run(f"{line} -o a.json")
    run(f"{line} --sensitivity -o b.json")
    assert [r["status"] for r in run.json("compare a.json b.json")["results"]] == ["ok"]


@pytest.mark.slow
def test_the_report_has_the_table(run, claims):
    line = "a.csv -c loss --per-year 5 --no-path"
    (part,) = (r for r in run.json(f"report {line}")["results"] if r["part"] == "quantile-ci")
    alone = variants(run, f"quantile-ci {line}")
    assert {row["variant"]: row["estimate"] for row in part["variants"]} == {
        name: (result["selected"] or {}).get("estimate") for name, result in alone.items()
    }
    run(f"report {LOSSES} --no-path -o a.html")
    assert "without-largest" in Path("a.html").read_text(encoding="utf-8")


def test_a_published_interval_says_what_widened_it(run):
    line = f"expectile {LOSSES} --method indirect --no-path"
    page = " ".join(run(line).stdout.split())
    assert "(corrected, as published)" in page and "steered towards the adaptive model" in page
    assert "steered" not in run(f"{line} --k amse").stdout
    x = np.repeat(np.random.default_rng(0).random(500) ** -0.3, 4)
    np.savetxt("runs.csv", x * np.random.default_rng(1).uniform(0.9, 1, 2000))
    line = "quantile-ci runs.csv --method weissman --k 200 --return-period 50y --years 10"
    assert run.first(line)["own_widened_for"] == ["clusters", "rate"]
    assert "widened for clusters and the yearly rate's error" in " ".join(run(line).stdout.split())


def test_a_path_in_csv_repeats_nothing_of_the_chosen_k(run):
    line = "backtest sample_data/ratios.csv --window 1900 --tau 0.9 --forecaster gp --k 50"
    chosen, *path = csv.DictReader(
        io.StringIO(run(f"{line} --k-range 20:40:10 --format csv").stdout)
    )
    assert len(path) == 3 and all(row["score"] and row["forecaster"] == "gp" for row in path)
    for name in ("gain_loss_ratio", "rank", "rejected"):
        assert chosen[name] and not any(row[name] for row in path)
    assert "Mean score against k" in run(f"{line} --k-range 20:40:10 --plot -").stdout


@pytest.mark.parametrize("method", ["direct", "direct-alt", "indirect", "gp"])
@pytest.mark.parametrize("estimator", ["moment", "gpml"])
def test_no_short_tail_expectile_passes_its_endpoint(method, estimator):
    options = {"method": method, "estimator": estimator, "tail": "short", "k_range": range(5, 60)}
    rows = [
        row
        for x in np.random.default_rng(0).beta(2, 1.2, (4, 150))
        for row in tailcli.expectile(x, 1 - 1e-7, k=30, interval="naive", **options).path
        if row.estimate and row.endpoint
    ]
    assert len(rows) > 100 and all(row.estimate <= row.endpoint * (1 + 1e-12) for row in rows)
