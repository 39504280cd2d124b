"""`--where`, and the warnings about data that would mislead. All values are simulated."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tailcli

LINE = "quantile-ci a.csv -c loss --no-path"


@pytest.fixture
def claims():
    rng = np.random.default_rng(0)
    days = pd.Timestamp("2010-01-01") + pd.to_timedelta(np.sort(rng.integers(3652, size=900)), "D")
    line = rng.choice(["fire", "motor", "Marine cargo"], 900, p=[0.6, 0.2, 0.2])
    losses = (1e4 * rng.random(900) ** -0.5).round(2)
    return pd.DataFrame(
        {"date": days, "line": line, "age": rng.integers(9, size=900), "loss": losses}
    )


def said(run, line, code, exits=0):
    """The message of the one warning with this code; empty if there is none."""
    found = [w["message"] for w in run.first(line, exits)["warnings"] if w["code"] == code]
    assert len(found) <= 1
    return "".join(found)


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    ("where", "query"),
    [
        ("'line=marine  cargo'", "line == 'Marine cargo'"),
        ("line!=fire --where 'loss >= 12000'", "line != 'fire' and loss >= 12000"),
        ("'age<3' --where age!=1.0", "age in (0, 2)"),
        ("'date<=2014' --where 'date>2011-06-30'", "'2011-06-30' < date < '2015-01-01'"),
    ],
)
def test_where_is_the_file_without_the_other_rows(run, claims, ending, where, query):
    getattr(claims, f"to_{ending.replace('xlsx', 'excel')}")(f"b.{ending}", index=False)
    (kept := claims.query(query)).to_csv("a.csv", index=False)
    line = f"{LINE} --return-period 20y"
    found = run.json(f"{line.replace('a.csv', f'b.{ending}')} --where {where}")
    assert found["results"] == run.json(line)["results"]
    assert found["inputs"][0]["left_out"] == 900 - len(kept)


def test_a_row_that_is_left_out_refuses_nothing_and_lines_keep_their_numbers(run, claims):
    claims.loc[[0, 899], "line"] = "fire"
    table = claims.astype(str)
    table.loc[table.line == "motor", ["loss", "date"]] = "pending", ""
    table.to_csv("a.csv", index=False)
    left_out = (claims.line == "motor").sum()
    assert f"{left_out} left out" in run(f"{LINE} --return-period 9y --where line!=motor").stdout
    last = table.index[table.line == "fire"][-1]
    table.loc[last, "date"] = ""
    table.to_csv("a.csv", index=False)
    assert f"line {last + 2}:" in run.error(f"{LINE} --return-period 9y --where line=fire", 3)


@pytest.mark.parametrize(
    ("where", "code", "words"),
    [
        ("colour=red", 3, "no column 'colour'"),
        ("loss=high", 2, "holds numbers"),
        ("'date>yesterday'", 2, "holds dates"),
        ("'line>fire'", 2, "no order"),
        ("line=fier", 3, "No row meets"),
        ("line", 2, "one of = !="),
        ("'loss>__import__(\"os\")'", 2, "holds numbers"),
    ],
)
def test_a_faulty_condition_says_what_is_wrong(run, claims, where, code, words):
    claims.to_csv("a.csv", index=False)
    assert words in run.error(f"{LINE} --where {where}", code)


def test_overlapping_files_count_once_and_other_copies_are_named(run, claims):
    claims = claims[["date", "loss"]]
    claims.to_csv("a.csv", index=False)
    claims[:600].to_csv("1.csv", index=False)
    claims[300:].to_csv("2.csv", index=False)
    line = "quantile-ci 2.csv 1.csv --no-path"
    whole = run.first(f"{LINE} --return-period 9y")["selected"]
    assert run.first(f"{line} --return-period 9y")["selected"] == pytest.approx(whole)
    assert "overlap" in said(run, line, "repeated-claims")
    pd.concat([claims[:600], claims[300:]]).to_csv("a.csv", index=False)
    assert "300 of the 1,200 rows" in said(run, f"{LINE} --return-period 9y", "repeated-claims")
    claims[::2].to_csv("1.csv", index=False)
    claims[1::2].to_csv("2.csv", index=False)
    assert run.first(f"{line} --return-period 9y")["n"] == 900


def test_currencies_and_buckets_are_named(run, claims):
    claims.assign(Currency=np.where(claims.index < 850, "EUR", "JPY")).to_csv("a.csv", index=False)
    assert "--where 'Currency=EUR'" in said(run, LINE, "unlike-rows")
    assert not said(run, f"{LINE} --where currency=EUR", "unlike-rows")
    claims.assign(ccy=np.where(claims.line == "fire", "EUR", "USD")).to_csv("a.csv", index=False)
    assert not said(run, f"{LINE} --by line", "unlike-rows")
    claims.loss.round(-3).value_counts().to_csv("a.csv")
    assert "histogram" in said(run, LINE, "unlike-rows")
    claims.rename(columns={"age": "count"}).to_csv("a.csv", index=False)
    assert not said(run, LINE, "unlike-rows")


def test_what_must_not_be_summed_is_named(run, claims):
    claims["claim_id"] = claims.index + 1
    years = [claims.assign(valued=f"31.12.{year}") for year in (2019, 2021, 2020)]
    pd.concat(years).to_csv("a.csv", index=False)
    for more in ("", "--sum-by claim_id"):
        message = said(run, f"{LINE} {more}", "repeated-claims")
        assert "--where 'valued=2021-12-31'" in message and "--sum-by" not in message
    assert run.first(f"{LINE} --where valued=2021-12-31")["n"] == 900
    later = claims.assign(date=claims.date + pd.Timedelta(days=400))
    pd.concat([claims, later]).to_csv("a.csv", index=False)
    assert not said(run, f"{LINE} --sum-by claim_id", "repeated-claims")
    claims["claim_id"] = claims.groupby(claims.date.dt.year).cumcount() + 1
    claims.to_csv("a.csv", index=False)
    assert "start again" in said(run, f"{LINE} --sum-by claim_id", "repeated-claims")


def test_a_sum_by_date_keeps_the_period(run, claims):
    claims.to_csv("a.csv", index=False)
    claims.groupby("date").loss.sum().to_csv("b.csv")
    by_hand = run.first("exceedance b.csv --above 9e4 --no-path")
    found = run.first("exceedance a.csv -c loss --above 9e4 --no-path --sum-by date")
    assert (
        found["selected"] == pytest.approx(by_hand["selected"])
        and "per_year" in by_hand["selected"]
    )


@pytest.mark.parametrize("deductible", [500.0, "varying", 0.0])
def test_payments_net_of_a_deductible_are_named(claims, deductible):
    off = np.random.default_rng(0).uniform(100, 900, 900) if deductible == "varying" else deductible
    found = tailcli.quantile_ci(np.minimum(claims.loss, 6e4) - off, policy_limit=6e4, path=False)
    assert any("deductible" in w.message for w in found.warnings) == bool(deductible)


def test_a_category_and_a_year_have_their_own_rates(run, claims):
    claims.to_csv("a.csv", index=False)
    line = "exceedance a.csv -c loss --above 9e4 --no-path"
    whole = run.first(line)["losses_per_year"]
    assert run.first(f"{line} --covariate age --at age=2")["losses_per_year"] == whole
    motor = run.first(f"{line} --covariate line --at line=motor")["losses_per_year"]
    assert motor == pytest.approx(whole * (claims.line == "motor").mean())
    Path("e.csv").write_text(
        "year,exposure\n" + "".join(f"{2010 + i},{i + 1}\n" for i in range(12))
    )
    early, last = (
        run.first(f"{line} --exposure e.csv --trend --in-year {y}") for y in (2012, 2050)
    )
    assert (early["exposure_year"], last["exposure_year"]) == (2012, 2021)
    assert early["losses_per_year"] == pytest.approx(last["losses_per_year"] * 3 / 12)


def test_maxima_of_zero_or_at_a_floor_are_named(run):
    levels = np.random.default_rng(0).gumbel(120, 12, 50).round(1)
    line = "quantile-ci a.csv -c level --method gev --return-period 100y"

    def write(values):
        pd.DataFrame({"year": range(1971, 2021), "level": values}).to_csv("a.csv", index=False)

    write(np.where(np.arange(50) % 20 == 5, 0, levels))
    assert "--na-value 0" in said(run, line, "missing-code", (0, 4))
    assert not run.first(f"{line} --na-value 0")["warnings"]
    write(np.maximum(levels, np.median(levels)))
    assert "bayes" not in run.first(line, 4)["error"]["message"]
    assert "floor" in said(run, f"{line} --estimator bayes", "ties")


def test_a_figure_that_the_data_exceed_too_often_is_named():
    rng = np.random.default_rng(0)
    x = rng.permutation(np.r_[rng.uniform(1, 2, 2000), rng.uniform(9, 9.4, 25)])
    options = {"method": "weissman", "k": 1500, "bias_reduction": False, "path": False}
    for found in (tailcli.exceedance(x, 9, **options), tailcli.quantile_ci(x, 0.999, **options)):
        assert "record-differs" in dict(found.warnings)
    assert "record-differs" not in dict(tailcli.quantile_ci(x, 0.998, path=False).warnings)


def test_storms_below_their_threshold_and_a_change_of_spacing_are_named(run):
    line = "exceedance sample_data/rain.csv --decluster 1d --above 2 --no-path"
    assert "--threshold 2" in said(run, line, "tau-not-extreme")
    assert not said(run, f"{line} --threshold 2", "tau-not-extreme")
    times = pd.date_range("2000", "2004", freq="D")[:-1].append(
        pd.date_range("2004", "2005", freq="6h")
    )
    waves = pd.Series(np.random.default_rng(0).weibull(2, times.size), times)
    message = dict(tailcli.quantile_ci(waves, path=False).warnings)["step-changes"]
    assert "from day to 6 hours at about 2004-01-01" in message
    assert "step-changes" not in dict(tailcli.quantile_ci(waves["2004":], path=False).warnings)


def test_an_endpoint_is_shown_only_with_support_and_a_frost_in_its_own_sign(run):
    rng = np.random.default_rng(1)
    np.savetxt("a.csv", rng.permutation(1 - (np.arange(1, 401) / 401) ** 0.05))
    line = "quantile-ci a.csv --method gp --interval profile --no-path"
    assert run.first(line)["selected"]["endpoint"] and "endpoint" not in run(line).stdout
    np.savetxt("a.csv", rng.beta(1, 3, 5000))
    found = run.first(f"{line} --k 2000")
    assert found["endpoint_lower"] < 1 < found["endpoint_upper"]
    assert "if the fitted shape holds" in run(f"{line} --k 2000").stdout
    np.savetxt("a.csv", rng.normal(size=500) * 9)
    line = "quantile-ci a.csv --transform negate --no-path"
    assert f"-{run.first(line)['selected']['estimate']:.2f} (-" in run(line).stdout
