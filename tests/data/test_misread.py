"""Files that were once read wrongly, each against its plain twin. All values are simulated."""

import datetime as dt
import io
import re
import zipfile
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
import xlwt

import tailcli
from tailcli.data.cells.dates import parse_dates
from tailcli.messages import InputError

X = (np.random.default_rng(0).random(240) ** -0.4).round(3)
DAYS = pd.date_range("2001-01-01", periods=240, freq="17D")


def days(cells, given=None):
    return parse_dates(pa.chunked_array([cells]), "date", str, given)


def test_hours_to_24_and_one_faulty_stamp_are_no_unix_times():
    found = days(["2008010123", "2008010124", "2008010201"]).local
    assert np.diff(found).astype("m8[h]").astype(int).tolist() == [1, 1]
    assert days(["200812312400"]).local[0] == np.datetime64("2009-01-01")
    with pytest.raises(InputError, match="2008013201"):
        days([f"200801{day:02}01" for day in range(1, 33)])


@pytest.mark.parametrize("pattern", ["%d-%b-%y", "%d.%m.%y", "%b-%y"])
@pytest.mark.parametrize("step", [1, -1])
def test_the_order_of_the_rows_gives_two_digit_years_their_century(pattern, step):
    dates = pd.date_range("1905-03-01", "2021-01-01", freq="7MS")[::step]
    dates += pd.Timedelta(days=14 * ("%d" in pattern))
    found = days(list(dates.strftime(pattern)))
    assert found.by_order and (found.local == dates.to_numpy()).all()


def test_shuffled_two_digit_years_across_the_pivot_are_in_doubt():
    dates = pd.date_range("1950-01-15", periods=60, freq="400D").strftime("%d-%b-%y")
    assert days(list(np.random.default_rng(0).permutation(dates))).by_order is None


def test_summer_time_goes_on_and_old_dates_stay_old(read):
    instants = pd.date_range("2036-12-01", "2041-01-01", freq="11h", tz="UTC")
    zoned = pa.array(instants).cast(pa.timestamp("us", "Europe/Berlin"))
    local = [x.astimezone(ZoneInfo("Europe/Berlin")).replace(tzinfo=None) for x in instants]
    assert days(zoned).local.tolist() == local
    old = [dt.datetime(1500 + i, 6, 1) for i in range(240)]
    table, file = pa.table({"date": pa.array(old), "loss": X}), io.BytesIO()
    pq.write_table(table, file, use_deprecated_int96_timestamps=True, store_schema=False)
    assert read(file.getvalue(), date_column="date").dates.tolist() == old


def test_a_calendar_of_360_days_is_named(run):
    rows = (f"2001-{1 + i // 30:02}-{1 + i % 30:02},{x}" for i, x in enumerate(X))
    Path("a.csv").write_text("\n".join(["time,rain", *rows]))
    error = run.error("quantile-ci a.csv --return-period 5y", 3)
    assert "360 days" in error and "--years 0.6667" in error
    run("quantile-ci a.csv --return-period 5y --years 0.6667 --no-path")


def test_a_shuffled_list_has_the_interval_of_the_ordered_one(run):
    rng = np.random.default_rng(0)
    losses = np.repeat(rng.random(400) ** -0.3, 4) * rng.uniform(0.9, 1, 1600)
    hours = np.sort(rng.choice(90_000, 1600, replace=False))
    table = pd.DataFrame({"date": DAYS[0] + pd.to_timedelta(hours, "h"), "loss": losses})
    table.to_csv("a.csv", index=False)
    table.sample(frac=1, random_state=0).to_csv("b.csv", index=False)
    a, b = (run.first(f"quantile-ci {x}.csv --return-period 50y --no-path") for x in "ab")
    assert a["dependence"] == "blocks" and a["selected"] == b["selected"]


def test_labels_are_one_whatever_their_type(run):
    Path("parts").mkdir()
    kinds = [pa.int64(), pa.decimal128(5, 2), pa.decimal128(20, 3)]
    for i, kind in enumerate(kinds):
        ids = pa.array([Decimal(j) if i else j for j in range(240)], kind)
        line = pa.array([Decimal("1.5")] * 240, pa.decimal128(5, 1 + i))
        pq.write_table(pa.table({"claim_id": ids, "line": line, "loss": X}), f"parts/{i}.parquet")
    for files in ("parts", " ".join(f"parts/{i}.parquet" for i in range(3))):
        line = f"quantile-ci {files} -c loss --no-path"
        assert [r["n"] for r in run.json(f"{line} --by line")["results"]] == [720]
        summed = run.first(f"{line} --sum-by claim_id")
        assert (summed["n"], summed["largest"]) == (240, pytest.approx(3 * X.max()))


def test_declared_categories_of_digits_are_no_line(run):
    codes = np.resize(["01", "02", "03"], 240)
    names = np.resize(["a", "b", "c"], 240)
    losses = X + 5 * (codes == "02")
    table = pd.DataFrame({"code": pd.Categorical(codes), "name": names, "loss": losses})
    table.to_parquet("a.parquet")
    line = "quantile-ci a.parquet -c loss --no-path --covariate"
    by_code, by_name = (run.first(f"{line} {x}") for x in ("code --at code=02", "name --at name=b"))
    assert by_code["selected"] == by_name["selected"]


def rewritten(data, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


def test_a_formula_without_a_value_is_refused_in_xls_and_in_unnumbered_cells(read):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for i, value in enumerate(["loss", *X[:20].tolist(), xlwt.Formula("99*2"), 3.0]):
        sheet.write(i, 0, value)
    book.save(file)
    with pytest.raises(InputError, match="row 22.*formula"):
        read(file.getvalue())
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["loss", *X[:20], "=99*2", 3.0])
    with pytest.raises(InputError, match="row 22.*formula"):
        read(rewritten(file.getvalue(), lambda xml: re.sub(rb' r="\w+"', b"", xml)))


def test_a_total_without_a_value_does_not_refuse_an_xls(read):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for i, value in enumerate(["loss", *X[:20].tolist(), xlwt.Formula("SUM(A2:A21)")]):
        sheet.write(i, 0, value)
    book.save(file)
    assert read(file.getvalue()).complete().values.tolist() == X[:20].tolist()


def test_day_numbers_count_from_the_workbooks_own_start(read):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["date", *(DAYS - pd.Timestamp("1904-01-01")).days])
        sheet.write_column(0, 1, ["loss", *X])
    assert (read(file.getvalue(), date_column="date").dates == DAYS.to_numpy()).all()


def test_an_error_in_ods_is_no_zero(read):
    cell = '<table:table-row><table:table-cell office:value-type="float" office:value="{}"{}>'
    cell += "<text:p>{}</text:p></table:table-cell></table:table-row>"
    rows = [cell.format(x, "", x) for x in (1.5, 2.5)]
    rows.insert(1, cell.format(0, ' table:formula="of:=1/0"', "#DIV/0!"))
    spaces = (
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        table = f'<table:table table:name="a">{"".join(rows)}</table:table>'
        archive.writestr(
            "content.xml", f"<office:document {' '.join(spaces)}>{table}</office:document>"
        )
    np.testing.assert_array_equal(read(file.getvalue()).values, [1.5, np.nan, 2.5])


ROWS = [f"{day:%Y-%m-%d},{x}" for day, x in zip(DAYS, X, strict=True)]


@pytest.mark.parametrize(
    "lines",
    [
        ["date,loss", "Digits,4", "Unit,none given", "Simulated", *ROWS],
        ["Gauge,Some Bay, North", "Simulated", "date,loss,wind,salt", *(f"{x}," for x in ROWS)],
        ["date,loss", *ROWS[:-9], *(f"{row},Provisional" for row in ROWS[-9:])],
    ],
)
def test_notes_and_remarks_are_stepped_over(read, lines):
    assert read("\n".join(lines), columns=("loss",)).values.tolist() == X.tolist()


def test_what_could_be_a_loss_is_not_taken_for_a_note_or_a_remark(read):
    assert read("\n".join(["date,loss", "unknown,99", *ROWS]), columns=("loss",)).size == 241
    for end in (",250", ",250 EUR", ",EUR"):
        with pytest.raises(InputError, match="3 cells"):
            read("\n".join(["date,loss", *ROWS[:-1], ROWS[-1] + end, ROWS[0]]))


def test_a_refusal_names_what_must_be_typed(run):
    name = "Insured loss at the prices of today, in millions of euros, net of recoveries"
    stamps = DAYS.strftime("%Y%m%d")
    table = pd.DataFrame({"Begin Date": stamps, "End Date": stamps, name: X, "hurt": X[::-1]})
    table.to_csv("a.csv", index=False)
    assert name in run.error("quantile-ci a.csv --return-period 9y", 2)
    assert "'Begin Date', 'End Date'" in run.error(
        "quantile-ci a.csv -c hurt --return-period 9y", 2
    )


def test_an_exposure_file_takes_the_options_that_its_refusal_asks_for(run):
    pd.DataFrame({"date": DAYS, "loss": X}).to_parquet("a.parquet")
    rows = "".join(f"{year};{1 + (year > 2012)}.050\n" for year in range(2001, 2014))
    Path("e.csv").write_text(f"year;exposure\n{rows}")
    line = "exceedance a.parquet --above 3 --no-path"
    assert "--decimal" in run.error(f"{line} --exposure e.csv", 3)
    found = run.first(f"{line} --exposure e.csv --decimal , --delimiter ';'")
    assert found["losses_per_year"] == pytest.approx(
        run.first(line)["losses_per_year"] * 2050 / 1050
    )


def masked(cells):
    gaps = [cell is None for cell in cells]
    return np.ma.array(
        [cells[0] if gap else x for x, gap in zip(cells, gaps, strict=True)], mask=gaps
    )


KINDS = {
    "object array": lambda x: np.array(x, dtype=object),
    "masked array": masked,
    "Series": pd.Series,
    "extension array": pd.array,
    "Index": lambda x: pd.Index(x, dtype=object),
    "Arrow": pa.array,
    "chunked": lambda x: pa.chunked_array([x[:50], x[50:]]),
    "Polars": pl.Series,
    "Arrow in pandas": lambda x: pd.Series(pd.arrays.ArrowExtensionArray(pa.array(x))),
    "Categorical": pd.Categorical,
    "categorical Series": lambda x: pd.Series(x, dtype="category"),
    "dictionary": lambda x: pa.array(x).dictionary_encode(),
    "chunked dictionary": lambda x: pa.chunked_array([x[:50], x[50:]]).dictionary_encode(),
}
GAPPED = [None if i % 7 == 3 else x for i, x in enumerate(X.tolist())]
WORDS = [None if i % 7 == 3 else "ab"[i % 2] for i in range(240)]
QUICK = {"tau": 0.99, "path": False}
ROLES = {
    "values": (GAPPED, lambda x: tailcli.quantile_ci(x, **QUICK)),
    "limit": (
        [x and 3.0 for x in GAPPED],
        lambda x: tailcli.quantile_ci(np.minimum(X, 3) + (X > 9), policy_limit=x, **QUICK),
    ),
    "censored": ((X > 6).tolist(), lambda x: tailcli.quantile_ci(X, censored=x, **QUICK)),
    "text covariate": (
        WORDS,
        lambda x: tailcli.quantile_ci(X, covariates={"c": x}, at={"c": "b"}, **QUICK),
    ),
    "two-valued covariate": (
        [word and "ab".index(word) for word in WORDS],
        lambda x: tailcli.quantile_ci(X, covariates={"c": x}, at={"c": 1}, **QUICK),
    ),
    "forecast": (GAPPED[::-1], lambda x: tailcli.backtest(X, 0.9, forecasts={"f": x})[0]),
    "given": (GAPPED, lambda x: tailcli.shortfall(X + X[::-1], given=x, method="direct", **QUICK)),
    "across": (WORDS, lambda x: tailcli.multivariate_test(X, across=x, **QUICK)[0]),
}


@pytest.mark.parametrize("role", ROLES)
def test_every_kind_of_object_serves_in_every_role(role):
    cells, call = ROLES[role]
    plain = call(cells)
    for name, kind in KINDS.items():
        found = call(kind(cells))
        assert (found.n, found.dropped) == (plain.n, plain.dropped), name
        assert found.selected == pytest.approx(plain.selected), name


@pytest.mark.parametrize(
    "index",
    [
        pd.CategoricalIndex(DAYS),
        pd.CategoricalIndex(DAYS.strftime("%Y-%m-%d")),
        pd.Index(DAYS.strftime("%Y-%m-%dT00:00+01:00")),
        pd.Index(DAYS.strftime("%Y-%m-%d 00:00:00 +0100"), dtype=object),
    ],
)
def test_any_index_of_dates_gives_the_period(index):
    years = (tailcli.exceedance(pd.Series(X, each), 3, path=False).years for each in (index, DAYS))
    assert len(set(years)) == 1
