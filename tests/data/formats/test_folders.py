"""Folders of Parquet files, and tables whose folder holds more than their rows."""

import base64
import json
import string
import struct
import sys
import uuid
from pathlib import Path

import deltalake
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tailcli import InputError
from tailcli.data import limits
from tailcli.data.options import ReadOptions
from tailcli.data.reading.load import load

from ...helpers import codes, frechet

X = frechet(240)
TO_Z85 = str.maketrans(
    string.digits + string.ascii_uppercase + string.ascii_lowercase + "!#$%&()*+-;<=>?@^_`{|}~",
    string.digits + string.ascii_letters + ".-:+=^!/*?&<>()[]{}@%$#",
)
pytestmark = pytest.mark.usefixtures("run")


def write(path, **columns):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path)


def values(path, **options):
    return {f.group: f.values.tolist() for f in load([path], ReadOptions(**options))[0]}


@pytest.mark.parametrize("pattern", ["t/part.{}.parquet", "t/year=2020/month={}/0.parquet"])
def test_parts_go_in_natural_order(pattern):
    for i, part in enumerate(np.split(X, 12)):
        write(pattern.format(i + 1), loss=part)
    assert values("t") == {None: X.tolist()}


def test_labels_stay_text_and_names_match_in_any_case_and_type():
    write("t/branch=007/a.parquet", loss=[1, 2])
    write("t/branch=7/a.parquet", **{"LOSS ": ["1,234.5"]})
    write("t/branch=a%2Fb/a.parquet", Loss=[0.5], other=["x"])
    write("t/branch=__HIVE_DEFAULT_PARTITION__/a.parquet", loss=[9.0])
    assert values("t", by="branch") == {
        "007": [1, 2],
        "7": [1234.5],
        "a/b": [0.5],
        "(missing)": [9],
    }


def test_a_skipped_subfolder_gets_a_note(run):
    write("t/a.parquet", loss=X)
    write("t/_temporary/a.parquet", loss=X)
    done = run("expectile t --no-path")
    assert "240 values" in done.stdout and "skipped the subfolder '_temporary'" in done.stderr


def test_polars_repeats_the_key_in_its_files():
    pl.DataFrame({"year": [2020, 2021] * 120, "loss": X}).write_parquet("t", partition_by="year")
    assert values("t", by="year") == {"2020": X[::2].tolist(), "2021": X[1::2].tolist()}
    assert len(values("t")[None]) == 240


@pytest.mark.parametrize("installed", [True, False])
def test_a_delta_table_gives_its_current_rows_or_is_refused(monkeypatch, installed):
    for name in ("appended", "replaced"):
        for i, part in enumerate(np.split(X, 2)):
            table = pa.table({"line": ["007"] * 120, "loss": part})
            mode = "overwrite" if i and name == "replaced" else "append"
            deltalake.write_deltalake(name, table, mode=mode, partition_by=["line"])
    write("appended/line=007/uncommitted.parquet", loss=[1e9])
    if not installed:
        monkeypatch.setitem(sys.modules, "deltalake", None)
    assert values("appended", by="line") == {"007": X.tolist()}
    for path in ("replaced", "replaced/line=007"):
        if installed:
            assert values(path) == {None: X[120:].tolist()}
        else:
            with pytest.raises(InputError, match=r"\.\[delta\]"):
                values(path)
    with pytest.raises(InputError, match="Delta"):
        values(".")


def appended(name="t", **configuration):
    for part in np.split(X, 6):
        table = pa.table({"loss": part, "var": np.full(40, 2.0)})
        deltalake.write_deltalake(name, table, mode="append", configuration=configuration)


def commit(*actions):
    log = sorted(Path("t/_delta_log").glob("*.json"))
    Path(f"t/_delta_log/{len(log):020}.json").write_text("\n".join(map(json.dumps, actions)))


def action(kind, version):
    lines = Path(f"t/_delta_log/{version:020}.json").read_text().splitlines()
    return next(found[kind] for found in map(json.loads, lines) if kind in found)


def test_a_deletion_vector_takes_its_rows_and_keeps_the_order(monkeypatch):
    appended(**{"delta.enableDeletionVectors": "true"})
    # The protocol's inline form: a magic number and a portable Roaring bitmap of rows 3 and 7.
    bitmap = struct.pack("<IQIIIHHIHH", 1681511377, 1, 0, 12346, 1, 0, 1, 16, 3, 7)
    vector = {"storageType": "i", "sizeInBytes": len(bitmap), "cardinality": 2}
    vector["pathOrInlineDv"] = base64.b85encode(bitmap).decode().translate(TO_Z85)
    first = action("add", 2)
    removal = {"path": first["path"], "dataChange": True, "deletionTimestamp": 1}
    commit({"remove": removal}, {"add": {**first, "deletionVector": vector}})
    assert values("t", columns=("loss",), in_time=True) == {None: np.delete(X, [83, 87]).tolist()}

    # A clone starts with its vectors, and has no removal.
    Path(f"t/_delta_log/{6:020}.json").unlink()
    commit({"add": {**first, "deletionVector": vector}})
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(InputError, match="deleted rows"):
        values("t", columns=("loss",))


def test_rewritten_files_need_dates_where_order_matters(run):
    appended()
    deltalake.DeltaTable("t").delete(f"loss = {float(X[5])!r}")
    assert sorted(values("t", columns=("loss",))[None]) == sorted(np.delete(X, 5))
    assert "--date-column" in run.error("backtest t -c loss --forecast-column var", 3)


def test_renamed_columns_are_read_through_the_engine_in_a_steady_order(run):
    appended(**{"delta.columnMapping.mode": "name"})
    found = [values("t", columns=("loss",))[None] for _ in range(4)]
    assert sorted(found[0]) == sorted(X) and found.count(found[0]) == 4
    assert "--date-column" in run.error("backtest t -c loss --forecast-column var", 3)


@pytest.mark.parametrize(
    "protocol",
    [{"minReaderVersion": 4}, {"minReaderVersion": 3, "readerFeatures": ["catalogManaged"]}],
)
def test_the_log_reader_refuses_what_it_does_not_know_and_counts_a_file_once(monkeypatch, protocol):
    appended()
    monkeypatch.setitem(sys.modules, "deltalake", None)
    commit({"add": {**action("add", 1), "dataChange": False}})
    assert values("t", columns=("loss",), in_time=True) == {None: X.tolist()}
    commit({"protocol": protocol})
    with pytest.raises(InputError, match="newer reader"):
        values("t", columns=("loss",))


@pytest.mark.parametrize(
    "problem", [pa.ArrowMemoryError("malloc of size 8 failed"), OSError("thrift: std::bad_alloc")]
)
def test_running_out_of_memory_is_not_called_a_corrupt_file(run, monkeypatch, problem):
    def fail(*arguments, **keywords):
        raise problem

    write("a.parquet", loss=X)
    monkeypatch.setattr(pq.ParquetFile, "iter_batches", fail)
    assert "Out of memory" in run.error("expectile a.parquet", 3)


@pytest.mark.parametrize(
    ("old", "new"),
    [("A-DEC", "Y"), ("A-JUN", pd.offsets.YearEnd(month=6)), ("H", "h"), ("5T", "5min")],
)
def test_periods_keep_the_names_that_pandas_gave_them(old, new):
    periods = pd.period_range("2000-07", periods=240, freq=new)
    extension = {"ARROW:extension:name": "pandas.period"}
    extension["ARROW:extension:metadata"] = json.dumps({"freq": old})
    schema = pa.schema([pa.field("when", pa.int64(), metadata=extension), ("loss", pa.float64())])
    pq.write_table(pa.table([periods.asi8, X], schema=schema), "a.parquet")
    frame = load(["a.parquet"], ReadOptions(in_time=True))[0][0]
    assert list(frame.dates) == list(periods.to_timestamp().to_numpy())


def test_a_code_for_missing_values_takes_no_loss_near_it(read):
    amounts = [99_999_999, 100_000_000, float(np.float32(-99.99)), 5]
    marks = {"na_values": ("99999999", "-99.99")}
    for kind, left in ((pa.float64(), [1e8, 5]), (pa.float32(), [5])):
        write("b.parquet", loss=pa.array(np.array(amounts)).cast(kind, safe=False))
        assert read(Path("b.parquet").read_bytes(), **marks).complete().values.tolist() == left
    text = "loss\n" + "\n".join(map(str, amounts))
    assert read(text, **marks).complete().values.tolist() == [1e8, 5]


@pytest.mark.parametrize(
    ("marker", "name"), [("metadata/v1.metadata.json", "Iceberg"), (".hoodie/x", "Hudi")]
)
def test_other_table_formats_are_refused_by_name(run, marker, name):
    write("t/data/a.parquet", loss=X)
    write(f"t/{marker}", x=[1])
    assert name in run.error("expectile t", 3) and name in run.error("expectile t/data", 3)


def test_an_empty_column_is_not_a_second_numeric_one():
    write("a.parquet", note=pa.nulls(240, pa.float64()), loss=X)
    pd.DataFrame({"note": None, "loss": X}).to_csv("a.csv", index=False)
    assert values("a.parquet") == values("a.csv") == {None: X.tolist()}


def test_uuids_and_periods_make_readable_groups(run):
    one = uuid.UUID(int=7)
    ids = pa.array([one.bytes] * 240, pa.binary(16))
    ids = pa.ExtensionArray.from_storage(pa.uuid(), ids) if hasattr(pa, "uuid") else ids
    write("a.parquet", id=ids, loss=X)
    assert list(values("a.parquet", by="id")) == [str(one)]
    quarters = pd.period_range("2020Q1", periods=2, freq="Q").repeat(120)
    pd.DataFrame({"quarter": quarters, "loss": X}).to_parquet("b.parquet")
    assert list(values("b.parquet", by="quarter")) == ["2020Q1", "2020Q2"]
    assert run.first("tail-index b.parquet --from 2020-04-01 --no-path")["n"] == 120


def test_the_group_limit_counts_a_group_once(monkeypatch):
    monkeypatch.setattr(limits, "GROUPS", 3)
    for name in "ab":
        write(f"{name}.parquet", g=list("xyz") * 80, loss=X)
    assert len(load(["a.parquet", "b.parquet"], ReadOptions(by="g"))[0]) == 3


def test_a_group_that_the_period_empties_is_named(run):
    days = pd.date_range("2020-01-01", periods=240)
    write("a.parquet", day=days, g=["old"] * 100 + ["new"] * 140, loss=X)
    result = run.first("tail-index a.parquet --by g --from 2020-05-01 --no-path")
    assert "empty-group" in codes(result) and "'old'" in str(result["warnings"])
