"""An output is what its name says, and tells which inputs it came from."""

import hashlib
import subprocess
from functools import partial
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from tailcli.cli.main import COMMANDS
from tailcli.data.formats import checksums

from ..helpers import close, frechet, save

LOSSES = "sample_data/losses.csv"
ARGUMENTS = {
    "exceedance": f"{LOSSES} --above 1e5",
    "layer": f"{LOSSES} --attachment 5e4 --limit 5e4 --years 10",
    "annual-loss": f"{LOSSES} --years 10 --no-path",
    "multivariate-test": "sample_data/lines.csv",
    "backtest": "sample_data/model.csv -c loss --forecast-column var99 --measure quantile",
    "select-k": f"{LOSSES} --no-path",
    "report": f"{LOSSES} --no-path",
    "compare": "data/0.2.0/quantile-ci.json data/schema-1/quantile-ci.json --tolerance 9",
}
READERS = {"xlsx": partial(pd.read_excel, engine="openpyxl"), "parquet": pd.read_parquet}


def cells(table):
    return [[None if pd.isna(x) else x for x in row] for row in table.to_numpy(object).tolist()]


def assert_same_as_csv(stem):
    expected = pd.read_csv(f"{stem}.csv")
    for ending, read in READERS.items():
        found = read(f"{stem}.{ending}")
        assert list(found) == list(expected)
        for row, wanted in zip(cells(found), cells(expected), strict=True):
            assert close(row, wanted, 1e-11), (row, wanted)


@pytest.mark.slow
@pytest.mark.parametrize("name", [command.name for command in COMMANDS])
def test_a_workbook_and_a_parquet_file_hold_the_figures_of_the_csv(run, name):
    for ending in ("csv", *READERS):
        more = f"--forecasts f.{ending}" * (name == "backtest")
        run(f"{name} {ARGUMENTS.get(name, LOSSES)} -o a.{ending} {more}", (0, 1))
    assert_same_as_csv("a")
    if name == "backtest":
        assert_same_as_csv("f")


def test_users_text_is_no_formula_and_a_workbook_has_the_same_bytes_later(run, monkeypatch):
    names = ["=1+1", "#REF!x", "@a\x01"]
    line = f"tail-index {save('a.csv', x=frechet(300), g=names * 100)} --by g --no-path -o"
    run(f"{line} a.xlsx", env={"TAILCLI_FORMAT": "json"})
    groups = openpyxl.load_workbook("a.xlsx").active["B"][1:]
    assert {(cell.value, cell.data_type) for cell in groups} == {
        (name.replace("\x01", "\\x01"), "s") for name in names
    }
    monkeypatch.setattr("time.time", lambda: 2e9)
    run(f"{line} b.xlsx")
    assert Path("a.xlsx").read_bytes() == Path("b.xlsx").read_bytes()
    run(f"{line} a.parquet")
    assert set(pd.read_parquet("a.parquet").group) == set(names)


@pytest.mark.parametrize(
    "line",
    [
        "expectile -o a.xls",
        "expectile -o a.csv.gz",
        "report -o a.PDF",
        "expectile --format json -o a.xlsx",
        "backtest --forecasts a.feather",
        "annual-loss --years 9 --simulate 5 -o a.xlsx",
    ],
)
def test_another_binary_format_is_refused(run, line):
    run.error(f"{line} {LOSSES}", 2)
    assert not list(Path().glob("a.*"))


def test_text_under_another_name_is_warned_of(run):
    line = f"expectile {LOSSES} --no-path"
    assert "holds JSON" in run(f"{line} --format json -o a.csv").stderr
    assert "holds HTML" in run(f"report {LOSSES} --no-path -o a.md").stderr
    assert not run(f"{line} --format json -o a.log").stderr


@pytest.mark.parametrize("ending", ["csv", *READERS])
def test_a_curve_without_an_estimate_keeps_last_nights_file(run, ending):
    Path(f"c.{ending}").write_text("old")
    assert "left as it is" in run(f"curve {save('a.csv', x=[1, 2, 3])} -o c.{ending}", 4).stderr
    assert Path(f"c.{ending}").read_text() == "old"


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def test_each_input_has_the_checksum_of_its_stored_bytes(run):
    table = pd.read_csv("sample_data/fires.csv")
    table.to_csv("a.csv.gz", index=False)
    save("exposure.csv", year=range(1990, 2031), exposure=1)
    line = "exceedance a.csv.gz - -c loss --above 1e6 --exposure exposure.csv"
    piped = Path("sample_data/fires.csv").read_bytes()
    sums = [each["sha256"] for each in run.json(line, input=piped)["inputs"]]
    assert sums == [sha256(x) for x in ("a.csv.gz", "sample_data/fires.csv", "exposure.csv")]
    assert run(line, input=piped).stdout.startswith("The rows of 2 files are pooled: a.csv.gz")
    assert sha256(LOSSES) in run(f"report {LOSSES} --no-path --format html").stdout


def test_a_folders_checksum_is_that_of_its_listing(run):
    for part in ("p=2", "p=10"):
        Path("f", part).mkdir(parents=True)
        pd.DataFrame({"x": frechet(50, seed=len(part))}).to_parquet(f"f/{part}/0.parquet")
    Path("f/_SUCCESS").touch()
    listing = subprocess.check_output(["sha256sum", "p=10/0.parquet", "p=2/0.parquet"], cwd="f")
    (account,) = run.json("tail-index f -c x")["inputs"]
    assert account["sha256"] == hashlib.sha256(listing).hexdigest() and account["sha256_of"]


def test_large_input_and_a_file_that_changes_have_no_checksum(run, monkeypatch):
    started = checksums.Checksums([save("a.csv", x=frechet(50))])
    save("a.csv", x=frechet(60))
    assert started.added_to({"path": "a.csv"})["sha256"] is None
    monkeypatch.setattr(checksums, "MOST_BYTES", 100)
    assert run.json("tail-index a.csv")["inputs"][0]["sha256"] is None
    assert run.json("tail-index -", input=Path("a.csv").read_text())["inputs"][0]["sha256"] is None
