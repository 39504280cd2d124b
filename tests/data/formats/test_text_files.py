"""Delimited text with more in it than a table, and the two readers of it."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import netcdf_file

import tailcli
from benchmarks.fuzz import ODD_LINES, outcome
from tailcli import InputError
from tailcli.data import limits
from tailcli.data.formats.delimited.reader import Delimited

from ...helpers import codes, frechet, save

VALUES = np.round(frechet(300) * 1000, 2).tolist()
ROWS = [f"c{i},{x}\n" for i, x in enumerate(VALUES)]
BODY = "".join(ROWS)
CLEAN = "id,loss\n" + BODY
WIDE = str.maketrans("0123456789.", "０１２３４５６７８９．")


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def with_row(row, at=250):
    return "id,loss\n" + "".join([*ROWS[:at], row, *ROWS[at:]])


def pzstd(data):
    frame = pa.compress(data, "zstd", asbytes=True)
    return b"\x50\x2a\x4d\x18\x04\0\0\0" + len(frame).to_bytes(4, "little") + frame


FORMS = {
    "zip": zipped(**{"a.csv": CLEAN, "__MACOSX/._a.csv": "x", "README.txt": "x"}),
    "pzstd": pzstd(CLEAN[:999].encode()) + pzstd(CLEAN[999:].encode()),
    "padded gzip": gzip.compress(CLEAN.encode()) + bytes(512),
    "bz2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
    **{
        f"units {row}": f"id,loss\n{row}\n{BODY}"
        for row in (",EUR", "15s,8n", "-,[m3/s]", ",USD m", ",cubic feet")
    },
    "units under a spaced header": f"claim id,paid loss\n,EUR\n{BODY}",
    "title with a year": f"Large losses, 2025\n\n{CLEAN}",
    "title with a year, no gap": f"Large losses, 2025\n{CLEAN}",
    "title with a date": f"Losses as of,2025-01-31\nin euros\n\n{CLEAN}",
    "full-width digits": "id,loss\n" + BODY.translate(WIDE),
    "row commented out": with_row("# c9,999999\n"),
    "first row commented out": with_row("# c9,999999\n", 0),
    "row commented out with slashes": with_row("// c9,999999\n"),
    "value commented out": "loss\n#999999\n" + "\n".join(map(str, VALUES)),
    "numbers with hashes": CLEAN.replace("c", "#"),
    "a note over two lines": CLEAN.replace("c250", '"c250\nsee below"'),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_values(read, form):
    frame = read(FORMS[form])
    assert frame.values.tolist() == VALUES and not frame.notices


def test_skipped_rows_are_mentioned(run):
    Path("a.csv").write_text(with_row("#c9,999999\n").replace("loss\n", "loss\n,EUR\n"))
    said = run("expectile a.csv --no-path").stderr
    assert "row of units" in said and "1 commented-out row" in said and "commented-row" in said


def test_a_zip_of_several_files_names_them(read):
    with pytest.raises(InputError, match="'a', 'b'"):
        read(zipped(a=CLEAN, b=CLEAN))


def test_amounts_with_magnitudes(read):
    cells = ["$12.8K", "$1.2M", "$3bn", "($0.5m)", "$950", "$1.1 B"]
    expected = [12_800, 1_200_000, 3e9, -500_000, 950, 1.1e9]
    assert read("loss\n" + "\n".join(cells)).values.tolist() == expected
    with pytest.raises(InputError, match="metres"):
        read("height\n3.5m\n4.25m\n")


@pytest.mark.parametrize(
    "second", ["id,loss\n", "\nid,loss\n", "\nYearly totals\nyear,loss\n", ",\nregion,premium\n"]
)
def test_only_the_first_of_two_tables_is_read(read, second):
    frame = read(CLEAN + second + "a,9999999\nb,8888888\n")
    assert frame.values.tolist() == VALUES and [n.code for n in frame.notices] == ["second-table"]


@pytest.mark.parametrize("end", ['burst 2" pipe', 'pipe of 2"'])
def test_two_stray_quotes_swallow_no_rows(read, end):
    notes = {20: '"Big Joe', 280: end}
    rows = (f"c{i},{x},{notes.get(i, '')}\n" for i, x in enumerate(VALUES))
    with pytest.raises(InputError, match="line 22.*quote"):
        read("id,loss,note\n" + "".join(rows))


def test_every_total_is_looked_at(read):
    text = with_row("Subtotal,999999\n").replace("c3,", "total loss,") + BODY * 3
    assert "line 252" in read(text).notices[0].message


@pytest.mark.slow
@settings(max_examples=150)
@given(
    odd=st.lists(st.tuples(st.integers(0, 300), st.sampled_from(ODD_LINES)), max_size=3),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    delimiter=st.sampled_from(",;\t"),
    single=st.booleans(),
)
def test_the_quick_reader_and_the_row_by_row_one_agree(odd, end, delimiter, single):
    lines = [f"c{i},{x},a" for i, x in enumerate(VALUES)]
    for at, line in odd:
        lines.insert(at, line)
    lines.insert(0, "id,loss,note")
    lines = [line.split(",")[1 if "," in line else 0] if single else line for line in lines]
    content = (end.join(lines) + end).replace(",", delimiter).encode()
    quick = outcome(content)
    with patch.object(Delimited, "is_regular", return_value=False):
        assert outcome(content) == quick


@pytest.mark.parametrize("code", [-99.99, 999, 9999999])
def test_a_pile_of_codes_is_named_and_can_be_left_out(run, code):
    x = frechet(300)
    save("a.csv", x=np.append(x, [code] * 8))
    result = run.first("quantile-ci a.csv --transform negate --no-path")
    assert "missing-code" in codes(result) and "cap" not in codes(result)
    result = run.first(f"quantile-ci a.csv --na-value {code} --no-path")
    assert (result["n"], result["dropped"], result["warnings"]) == (300, 8, [])
    assert "cap" not in codes(run.first("quantile-ci a.csv --no-path"))


def test_one_far_code_is_named_too():
    assert "missing-code" in codes(tailcli.quantile_ci(np.append(frechet(300), -999), path=False))


def test_marks_of_any_kind_in_any_format(read):
    frame = read(
        "id;loss\na;?\nb;-99,990\nc;1,5\nd;unknown\n", na_values=("?", "-99.99", "unknown")
    )
    assert frame.complete().values.tolist() == [1.5]


def test_the_memory_limit_is_that_of_any_enclosing_group(tmp_path, monkeypatch, read):
    (tmp_path / "cron.slice/job").mkdir(parents=True)
    (tmp_path / "cron.slice/job/memory.max").write_text("max\n")
    (tmp_path / "cron.slice/memory.max").write_text("30000\n")
    (tmp_path / "own").write_text("0::/cron.slice/job\n")
    monkeypatch.setattr(limits, "CGROUPS", tmp_path)
    monkeypatch.setattr(limits, "OWN_CGROUPS", tmp_path / "own")
    assert limits.memory() == 30_000 and read(CLEAN).size == 300
    with pytest.raises(InputError, match="memory.*plain numbers"):
        read(CLEAN.replace(",", ";").replace(".", ","))


WAVES = [0.5 + i / 100 for i in range(300)]


@pytest.mark.parametrize(
    ("head", "gap"),
    [
        ("#YY  MM WVHT\n#yr  mo    m", " "),
        ("# Station 42\n# year month WVHT\n# - - m", " "),
        ("# year,month,WVHT\n# yyyy,mm,metres", ","),
    ],
)
def test_a_header_and_its_units_may_both_be_comments(read, head, gap):
    rows = (gap.join(map(str, (1990 + i // 12, i % 12 + 1, x))) for i, x in enumerate(WAVES))
    frame = read("\n".join([head, *rows]), calendar="needed")
    assert (frame.name, frame.values.tolist(), frame.period.years) == ("WVHT", WAVES, 25)


@pytest.mark.parametrize("first", ["2020-01-01,", "C1,", ""])
@pytest.mark.parametrize(
    "footer",
    [
        '\nDISCLAIMER\n"Given as it is, without warranty."',
        "\nSource: NOAA, 2020\n\n---\nNotes\nHeights are in metres",
        "\n" + "Another line of small print.\n" * 30,
    ],
)
def test_a_footer_of_several_lines_is_skipped(read, first, footer):
    rows = [f"{'a,' * bool(first)}x", *(f"{first}{x}" for x in WAVES)]
    frame = read("\n".join([*rows, footer]), columns=("x",))
    assert frame.values.tolist() == WAVES


def test_faulty_last_rows_are_no_footer(read):
    for rows in (["x", *map(str, WAVES), "about 5"], ["a,x", *(f"C1,{x}" for x in WAVES), "motor"]):
        with pytest.raises(InputError, match="line 302"):
            read("\n".join(rows))


def test_files_of_other_programs_are_named(read, tmp_path):
    pd.DataFrame({"loss": WAVES}).to_stata(tmp_path / "old", version=114)
    pd.DataFrame({"loss": WAVES}).to_stata(tmp_path / "new", version=118)
    netcdf_file(tmp_path / "nc", "w").close()
    for content, said in {
        (tmp_path / "old").read_bytes(): "Stata file.*export delimited",
        (tmp_path / "new").read_bytes(): "Stata",
        (tmp_path / "nc").read_bytes(): "NetCDF",
        gzip.compress(b"RDX3\nX\n\0\0\0\3"): "R workspace.*write.csv",
        gzip.compress(b"X\n\0\0\0\3\0\4"): "R object",
        bytes(12) + b"\xc2\xea\x81\x60": "SAS",
        b"$FL2@(#) IBM SPSS\0": "SPSS",
    }.items():
        with pytest.raises(InputError, match=said):
            read(content)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"job/cpu.max": "max 100000"}, 16),
        ({"job/cpu.max": "max 100000", "cpu.max": "250000 100000"}, 3),
        ({"cpu/job/cpu.cfs_quota_us": "50000", "cpu/job/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/job/cpu.cfs_quota_us": "-1", "cpu/job/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_the_cores_are_those_of_a_containers_quota(tmp_path, monkeypatch, files, expected):
    for name, text in {**files, "own": "0::/job\n3:cpu,cpuacct:/job"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(limits, "CGROUPS", tmp_path)
    monkeypatch.setattr(limits, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    assert limits.cores() == expected
