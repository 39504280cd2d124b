"""Files as people save them: each gives the clean file's values, or a message that says why not."""

import gzip
import io
import os
import sys
import threading
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailcli import InputError
from tailcli.data import limits
from tailcli.data.cells.numbers import parse_numbers
from tailcli.data.formats.grid.text_grid import TextGrid
from tailcli.data.formats.source import arrow_buffer, read_bytes

from ...helpers import codes, frechet

VALUES = np.round(frechet(300, 0.5) * 2000 - 900, 2)
DAYS = [date(2020, 1, 1) + timedelta(i) for i in range(300)]
TABLE = pd.DataFrame({"date": DAYS, "line": ["Köln", "Zürich", "NA"] * 100, "loss": VALUES})
CLEAN = TABLE.to_csv(index=False, lineterminator="\n")
HEADER, BODY = CLEAN.split("\n", 1)


def spelt(spell, sep=";", single=False):
    table = TABLE.assign(loss=[spell(x) for x in VALUES])
    return (table[["loss"]] if single else table).to_csv(index=False, sep=sep)


def grouped(mark, decimal):
    return lambda x: f"{x:,.2f}".translate({ord(","): mark, ord("."): decimal})


def parquet(table, **options):
    out = io.BytesIO()
    pq.write_table(
        table if isinstance(table, pa.Table) else pa.Table.from_pandas(table), out, **options
    )
    return out.getvalue()


def workbook(**sheets):
    out = io.BytesIO()
    with pd.ExcelWriter(out, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False, startrow=2)
            writer.sheets[name]["A1"] = "Claims report 2020"
    return out.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n")},
    **{repr(sep): CLEAN.replace(",", sep) for sep in (";", "\t", "|", " ", ", ", "   ")},
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Claims report\nPrinted on 3 May, by accounts\n\n" + CLEAN,
    "padded title": "Claims report 2020,,\n,,\n" + CLEAN + ",,\n,,\n",
    "title as wide as the table": "Claims, all lines, gross\n" + CLEAN,
    "comments": "# export\n# a,b,c\n"
    + CLEAN.replace("\n2020-09-01", "\n# late, or not\n2020-09-01"),
    "footnote": CLEAN + "\nSource: claims system\n",
    "no header": BODY,
    "no final newline": CLEAN.rstrip(),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "row index": TABLE.to_csv(),
    "row index from R": TABLE.set_axis(range(1, 301)).to_csv(quoting=2),
    "row names from R": TABLE.set_axis(range(1, 301)).to_csv(sep=" ", index_label=False),
    "long preamble": "# exported\n" * 300 + CLEAN,
    "all quoted": TABLE.to_csv(index=False, quoting=1),
    "decimal comma": spelt(grouped("", ",")),
    "quoted decimal comma": spelt(grouped("", ","), ","),
    **{f"thousands {m!r}": spelt(grouped(m, ",")) for m in (".", " ", "\u00a0", "\u202f")},
    **{f"thousands {m!r} and point": spelt(grouped(m, "."), ",") for m in (",", "'", "’", " ")},
    "dollars": spelt(lambda x: f"{'-' * int(x < 0)}${abs(x):,.2f}", ","),
    "euros": spelt(lambda x: grouped(".", ",")(x) + " €"),
    "francs": spelt(lambda x: f"CHF {x}"),
    "parentheses": spelt(lambda x: f"({-x:,.2f})" if x < 0 else f"{x:,.2f}"),
    "unicode minus": spelt(lambda x: str(x).replace("-", "−")),
    "trailing minus": spelt(lambda x: f"{abs(x)}{'-' * int(x < 0)}"),
    "percentages": spelt(lambda x: f"{x * 100:.0f}%"),
    "scientific": spelt(lambda x: f"{x:.9E}"),
    "one column": spelt(str, single=True),
    "one column, no header": "\n".join(map(str, VALUES)),
    "one column, title": "Large losses\n" + spelt(str, single=True),
    "one column, NumPy's header": "# loss\n" + "\n".join(map(str, VALUES)),
    "one column, decimal comma": spelt(grouped("", ","), single=True),
    "one column, German": spelt(grouped(".", ","), single=True),
    "one column, thousands comma": spelt(grouped(",", "."), single=True),
    "one column, thousands space": spelt(grouped(" ", ","), single=True),
    "gzip": gzip.compress(CLEAN.encode()),
    "zstd": zstd(CLEAN.encode()),
    "parquet": parquet(TABLE, row_group_size=70),
    "parquet with an index": parquet(TABLE.set_axis(np.arange(300)[::-1] ** 2)),
    "parquet decimals": parquet(pa.table({"loss": [Decimal(f"{x:.2f}") for x in VALUES]})),
    "parquet text": parquet(TABLE.assign(loss=[f"{x:,.2f}" for x in VALUES])),
    "xlsx": workbook(claims=TABLE),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_values(read, form):
    np.testing.assert_array_equal(read(FORMS[form]).complete().values, VALUES)


@pytest.mark.parametrize(
    "form", ["utf-16", "cp1252", "', '", "decimal comma", "parquet", "xlsx", "title"]
)
def test_groups_and_dates_survive_too(read, form):
    frames = read(FORMS[form], by="LINE", date_column="date", columns=(" Loss",))
    assert [frame.group for frame in frames] == ["Köln", "NA", "Zürich"]
    assert frames[2].values.tolist() == VALUES[1::3].tolist()
    assert frames[2].dates.astype("datetime64[D]").tolist() == DAYS[1::3]


def test_yfinance_headers(read):
    rows = "".join(f"{day},{x},{x + 1}\n" for day, x in zip(DAYS, VALUES, strict=True))
    one = read(
        "Price,Close,High\nTicker,X,X\nDate,,\n" + rows, columns=("Close",), date_column="Date"
    )
    two = read("Price,Close,Close\nTicker,X,Y\nDate,,\n" + rows, columns=("Close X",))
    assert one.values.tolist() == two.values.tolist() == VALUES.tolist()


def test_clean_files_stay_on_the_fast_path(read, monkeypatch):
    monkeypatch.delattr(TextGrid, "read_cells")
    monkeypatch.delattr(TextGrid, "parse")
    for form in (CLEAN, FORMS["utf-8-sig"], FORMS["title"], FORMS["'\\r\\n'"], FORMS["one column"]):
        assert read(form).size == 300
    assert read("loss\n" + "12\n7\n" * 200).values.sum() == 3800


@pytest.mark.parametrize("mark", ["", "NA", "#N/A", "NULL", "null", "-", "nan", " n/a "])
def test_missing_marks_are_dropped_and_counted(run, mark):
    Path("a.csv").write_text(f"{CLEAN}2021-01-01,x,{mark}\n2021-01-02,x,5\n", encoding="utf-8")
    result = run.first("tail-index a.csv --no-path")
    assert (result["n"], result["dropped"]) == (301, 1)
    assert "line 302" in run.error("tail-index a.csv --missing error", 3)


@pytest.mark.parametrize(
    "cell",
    [
        "abc",
        "inf",
        "1e999",
        "12x",
        "1.2.3",
        "#DIV/0!",
        "#Error",
        "0x1F",
        "1_0",
        "--5",
        "(5",
        "5%",
        "1 2",
    ],
)
@pytest.mark.parametrize("row", [0, 250])
def test_a_bad_cell_is_an_error_with_its_line_and_content(read, cell, row):
    for single in (False, True):
        cells = ["7.5" if i != row else cell for i in range(300)]
        text = (
            "loss\n" + "\n".join(cells)
            if single
            else "kind,loss\n" + "".join(f"a,{c}\n" for c in cells)
        )
        with pytest.raises(InputError) as caught:
            read(text)
        assert f"line {row + 2}: {cell!r}" in str(caught.value)


def test_line_numbers_count_titles_blank_lines_and_quoted_breaks(read):
    with pytest.raises(InputError, match="line 8: 'oops'"):
        read('Report for May\n\nnote,loss\n"a\nb",1.5\n\nc,2.5\nd,oops\ne,4\nf,5\n')


def test_the_whole_column_decides_the_number_format(read):
    assert read("a;loss\n" + "x;1.234\n" * 5000 + "x;1.234,5\n").values[0] == 1234
    assert read("a;loss\n" + "x;1.234\n" * 5000 + "x;1.5\n").values[0] == 1.234
    assert read("loss\n" + "1.234\n" * 50).values[0] == 1.234
    with pytest.raises(InputError, match="line 402: '2,5'.*another decimal mark"):
        read("a;loss\n" + "x;1.5\n" * 400 + "x;2,5\n")
    with pytest.raises(InputError, match="one unit"):
        read("a;loss\n" + "x;$15\n" * 20 + "x;€25\n")


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [
        ("a;loss\nx;1.234\nx;5.678\n", 5.678, 5678),
        ("a;loss\nx;1,234\nx;5,678\n", 5678, 5.678),
        ("loss\n" + "987\n" * 400 + "12.345\n", 12.345, 12345),
        ("loss\n" + "987\n" * 400 + "12.000\n", 12, 12000),
    ],
)
def test_an_ambiguous_mark_needs_the_option(read, text, as_point, as_comma):
    with pytest.raises(InputError, match="--decimal"):
        read(text)
    assert [read(text, decimal=mark).values[-1] for mark in ".,"] == [as_point, as_comma]


@given(
    cents=st.lists(st.integers(-(10**13), 10**13), min_size=1, max_size=20),
    marks=st.sampled_from(
        [("", "."), ("", ","), (",", "."), (".", ","), ("'", "."), (" ", ","), ("\u202f", ",")]
    ),
    minus=st.sampled_from(["-{}", "−{}", "({})", "{}-"]),
    dress=st.sampled_from(["{}", "${}", "{} €", "EUR {}", " {} "]),
)
def test_numbers_round_trip_through_every_format(cents, marks, minus, dress):
    cells = [
        (minus if c < 0 else "{}").format(dress.format(grouped(*marks)(abs(c) / 100)))
        for c in cents
    ]
    assert parse_numbers(pa.array(cells), "x", str, None).tolist() == [c / 100 for c in cents]


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y/%m/%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d.%m.%y",
        "%d-%b-%Y",
        "%B %d, %Y",
        "%a, %d %b %Y",
        "%Y%m%d",
        "%Y-%m-%d 23:30:00-05:00",
        "%m/%d/%Y 4:00 PM",
    ],
)
def test_date_spellings(read, pattern):
    text = TABLE.assign(date=[day.strftime(pattern) for day in DAYS]).to_csv(index=False)
    assert read(text, resample="week").dates.astype("datetime64[D]").tolist() == DAYS


def test_day_and_month_are_never_guessed(read):
    text = "date,loss\n01/02/2020,1.5\n03/02/2020,2.5\n"
    with pytest.raises(InputError, match="--date-format dmy"):
        read(text, date_column="date")
    days = [
        str(read(text, date_format=order).dates[1])[:10] for order in ("dmy", "mdy", "%d/%m/%Y")
    ]
    assert days == ["2020-02-03", "2020-03-02", "2020-02-03"]
    assert (
        str(read("d,loss\n43831,1.5\n", date_column="d", date_format="excel").dates[0])[:10]
        == "2020-01-01"
    )
    with pytest.raises(InputError, match="line 3: '2020-02-30'"):
        read("date,loss\n2020-02-01,1.5\n2020-02-30,2.5\n", date_column="date")


@pytest.mark.parametrize(
    "content",
    [
        f"{CLEAN}Total,,{VALUES.sum():.2f}\n",
        f"{CLEAN},,\n,Grand Total,99999999\n,Average,5\n,,\n",
        f"{CLEAN},,{VALUES.sum():.0f}\n",
        f"{FORMS['one column']}\n{VALUES.sum():.2f}\n",
        workbook(a=pd.concat([TABLE, pd.DataFrame({"line": ["Summe"], "loss": [VALUES.sum()]})])),
    ],
    ids=["labelled", "two rows", "unlabelled", "one column", "xlsx"],
)
def test_a_total_row_is_left_out_with_a_warning(read, content):
    frame = read(content)
    assert (
        frame.complete().values.tolist() == VALUES.tolist() and frame.notices[0].code == "total-row"
    )


def test_a_subtotal_among_the_rows_is_pointed_out(read):
    frame = read(CLEAN.replace("2020-09-01", ",Köln Total,99999\n2020-09-01"))
    assert "line 246 is labelled 'Köln Total'" in frame.notices[0].message


def test_a_category_called_total_loss_is_no_total(read):
    frame = read(CLEAN.replace("NA", "Total loss"))
    assert frame.size == 300 and not frame.notices


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"\n \n", "no rows"),
        (b"loss\n", "no rows"),
        (b"1,25\n2,30\n3,7\n", "one number or several"),
        (b"a,b\nx,y\nz,w\n", "no numeric column"),
        (CLEAN.encode()[:-14], "line 301 has 1 cell"),
        (CLEAN.replace("2020-03-01,", '2020-03-01,"').encode(), "quote"),
        (CLEAN.encode() + b"2021-01-01,x,1,234.5\n", "line 302 has 4 cells"),
        (FORMS["gzip"][:-20], "truncated or corrupt gzip"),
        (FORMS["zstd"][:-20], "truncated or corrupt zstd"),
        (FORMS["parquet"][:-20], "truncated, corrupt"),
        (FORMS["xlsx"][:-200], "truncated"),
        (FORMS["utf-16"][:-1], "cut short"),
        (bytes(range(256)) * 9, "not text"),
        (b"loss\n" + b"1" * (2 << 20), "longer than the limit"),
        (b"a," * 30_000 + b"\n" + b"1," * 30_000, "the limit is 20,000"),
        (parquet(pa.table({"loss": [1.0, np.inf]})), "row 2: inf"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unreadable_files_get_one_line(run, content, words):
    Path("a").write_bytes(content)
    assert words in run.error("expectile a", 3)


def test_limits_on_groups_memory_and_expansion(run, monkeypatch):
    Path("a.csv").write_text(CLEAN, encoding="utf-8")
    Path("a.gz").write_bytes(gzip.compress(b"loss\n" + b"1\n" * 10**6))
    monkeypatch.setattr(limits, "GROUPS", 100)
    assert "more than 100 groups" in run.error("expectile a.csv --by date", 3)
    monkeypatch.setattr(limits, "EXPANSION_FROM", 1 << 20)
    assert "expands to more than" in run.error("expectile a.gz", 3)
    monkeypatch.setattr(limits, "BYTES_PER_VALUE", 1 << 40)
    assert "GiB of memory" in run.error("expectile a.csv", 3)


def test_streams_folders_and_several_files(run):
    Path("a.csv").write_text(CLEAN, encoding="utf-8")
    clean = run.first("expectile a.csv --no-path")
    TABLE[:100].to_csv("b.csv", index=False)
    TABLE[100:].rename(columns=str.upper).to_parquet("c.parquet")
    TABLE.assign(year=np.repeat([2019, 2020], 150)).to_parquet("folder", partition_cols=["year"])
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=[FORMS["gzip"]], daemon=True).start()
    for source in ("b.csv c.parquet", "folder", "pipe"):
        assert run.first(f"expectile {source} --no-path") == clean
    for piped in (CLEAN.encode(), FORMS["parquet"]):
        assert run.first("expectile - --no-path", input=piped) == clean
    assert [r["n"] for r in run.json("tail-index folder --by year --no-path")["results"]] == [
        150,
        150,
    ]
    assert "twice" in run.error("expectile a.csv ./a.csv", 2)
    assert "other columns" in run.error("expectile a.csv sample_data/ratios.csv", 3)


@pytest.mark.parametrize("repeats", [1, 200])
def test_arrows_threads_hold_no_python_object(tmp_path, repeats):
    """If they did, a process could abort as it exits. Large files are mapped, small ones read."""
    path = tmp_path / "a.csv"
    path.write_bytes(CLEAN.encode() * repeats)
    data = read_bytes(str(path))
    references = sys.getrefcount(data)
    buffer = arrow_buffer(str(path), data)
    assert sys.getrefcount(data) == references and buffer.to_pybytes() == path.read_bytes()


def test_only_the_wanted_parquet_column_is_read(read):
    content = bytearray(parquet(pa.table({"other": VALUES * 3, "loss": VALUES})))
    chunk = pq.ParquetFile(io.BytesIO(content)).metadata.row_group(0).column(0)
    content[4 : 4 + chunk.total_compressed_size] = b"\xff" * chunk.total_compressed_size
    assert read(bytes(content), columns=("loss",)).values.tolist() == VALUES.tolist()
    with pytest.raises(InputError, match="corrupt"):
        read(bytes(content), columns=("other",))


@pytest.mark.parametrize(
    "kind", [pa.int8(), pa.uint32(), pa.int64(), pa.float32(), pa.decimal128(9, 2)]
)
def test_parquet_types_with_nulls(read, kind):
    column = pa.array([3, None, 0, 100], pa.int8()).cast(kind)
    np.testing.assert_array_equal(
        read(parquet(pa.table({"x": column}))).values, [3, np.nan, 0, 100]
    )


def test_sheets_and_options_that_settle_things(run, read):
    Path("a.xlsx").write_bytes(workbook(old=TABLE[:50], new=TABLE))
    assert "'old', 'new'" in run.error("expectile a.xlsx", 2)
    assert run.first("tail-index a.xlsx --sheet new --no-path")["n"] == 300
    assert read(workbook(a=pd.DataFrame({"x": [1.234, 5, 7]}))).values.tolist() == [1.234, 5, 7]
    assert (
        read("x:loss\nŁódź:1.5\n".encode("cp1250"), encoding="cp1250", delimiter=":", by="x")[
            0
        ].group
        == "Łódź"
    )
    assert read("1.5,2.5\n3.5,4.5\n", no_header=True, columns=("2",)).values.tolist() == [2.5, 4.5]
    assert read("2019,2020\n3.5,4.5\n5.5,6\n", columns=("2020",)).values.tolist() == [4.5, 6]
    assert "several numeric columns" in run.error("expectile sample_data/lines.csv", 2)
    Path("b.csv").write_text(CLEAN.replace("NA", "KÖLN"), encoding="utf-8")
    assert any(
        "similar-groups" in codes(r)
        for r in run.json("tail-index b.csv --by line --no-path")["results"]
    )
