"""`compare`, `report`, and the stored outputs that every later release must still open."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import tailcli
from tailcli.cli.main import COMMANDS
from tailcli.core.model.answers import MODEL_VERSION

from ...conftest import validator
from ...helpers import ROOT, codes, frechet, save

STORED = ROOT / "tests/data/schema-1"
NAMES = [command.name for command in COMMANDS if command.name not in ("annual-loss", "curve")]
"""Those that an earlier release had."""


def fields(value, prefix=""):
    if isinstance(value, dict):
        return {
            name
            for key, item in value.items()
            for name in {f"{prefix}.{key}", *fields(item, f"{prefix}.{key}")}
        }
    return (
        {name for item in value for name in fields(item, prefix)}
        if isinstance(value, list)
        else set()
    )


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_output_opens_and_its_command_still_gives_every_field(run, name):
    stored = json.loads((STORED / f"{name}.json").read_text())
    validator().validate(stored)
    line = json.loads((STORED / "commands.json").read_text())[name]
    current = run.json(line)
    # The stored shortfall happens to hold a warning, which the default method does not raise.
    assert fields(stored) - {".results.warnings.code", ".results.warnings.message"} <= fields(
        current
    )
    Path("now.json").write_text(json.dumps(current))
    compared = run.json(f"compare data/schema-1/{name}.json now.json --tolerance 0.5")["results"]
    statuses = [result["status"] for result in compared if result["status"] != "new"]
    assert statuses == ["ok"] * len(stored["results"])


@pytest.mark.parametrize("name", ["expectile", "quantile-ci", "shortfall"])
def test_an_old_baseline_is_told_how_to_get_its_figure_again(run, name):
    line = json.loads((STORED / "commands.json").read_text())[name]
    compare = f"compare data/schema-1/{name}.json now.json --tolerance"
    run(f"{line} -o now.json")
    said = run(f"{compare} 9").stderr
    assert "default method changed" in said
    options = re.search(r"add (--method \S+ --k \d+)", said)[1]
    run(f"{line} {options} -o now.json")
    again = run.first(f"{compare} 9")
    assert again["change"] == pytest.approx(0, abs=1e-9) and not again["warnings"]


def test_an_old_report_and_an_old_automatic_k_are_explained_too(run):
    run("report sample_data/losses.csv --no-path -o now.json")
    assert "add --method indirect" in run("compare data/schema-1/report.json now.json").stderr
    run("expectile sample_data/losses.csv --method indirect -o now.json")
    assert "k = 159" in run("compare data/schema-1/expectile.json now.json").stderr


SECOND = json.loads((ROOT / "tests/data/0.2.0/commands.json").read_text())


@pytest.mark.parametrize("name", SECOND)
def test_a_baseline_of_the_first_model_opens_and_the_model_is_named_as_the_cause(run, name):
    stored, current = (
        json.loads(Path(f"data/0.2.0/{name}.json").read_text()),
        run.json(SECOND[name]),
    )
    assert fields(stored) <= fields(current)
    Path("now.json").write_text(json.dumps(current))
    for result in run.json(f"compare data/0.2.0/{name}.json now.json --tolerance 0.5")["results"]:
        assert result["status"] == "ok" and not result["data_changed"]
        if "--method indirect" in SECOND[name]:
            assert result["change"] == pytest.approx(0, abs=1e-12) and not result["model_changed"]
        elif result["model_changed"] or name != "report":
            assert result["changes"]["model_version"] == {"baseline": 1, "current": MODEL_VERSION}
            assert codes(result) == {"model-changed"}


@pytest.mark.parametrize("baseline", ["data/schema-1/expectile.json", "data/0.2.0/expectile.json"])
def test_a_change_in_the_data_is_told_from_one_in_the_model(run, baseline):
    run("expectile sample_data/losses.csv --no-path -o same.json")
    loss = pd.read_csv("sample_data/losses.csv", skip_blank_lines=False)["loss"]
    run(f"expectile {save('a.csv', loss=loss + 50)} --no-path -o other.json")

    def causes(before, after):
        result = run.first(f"compare {before} {after} --tolerance 9")
        return result["model_changed"], result["data_changed"]

    assert causes(baseline, "same.json") == (True, False)
    assert causes(baseline, "other.json") == (True, True)
    assert causes("same.json", "other.json") == (False, True)
    assert causes("same.json", "same.json") == causes(baseline, baseline) == (False, False)
    assert "data changed too" in run(f"compare {baseline} other.json --tolerance 9").stderr


def test_inflation_is_seen_or_said_to_be_invisible(run):
    loss = pd.read_csv("sample_data/losses.csv", skip_blank_lines=False)["loss"]
    run(f"expectile {save('a.csv', loss=loss * 1.01)} --no-path -o now.json")
    assert run.first("compare data/0.2.0/expectile.json now.json")["data_changed"]
    assert "cannot show inflation" in run("compare data/schema-1/expectile.json now.json").stderr


@pytest.mark.parametrize(
    "line",
    [
        "expectile sample_data/losses.csv",
        "quantile-ci sample_data/losses.csv --method weissman",
        "tail-index sample_data/losses.csv",
        "exceedance sample_data/losses.csv --above 1e5",
        "layer sample_data/losses.csv --attachment 1e5",
        "report sample_data/losses.csv",
        "diagnose sample_data/losses.csv",
        "backtest sample_data/model.csv -c loss --forecaster adaptive --window 2490",
    ],
)
def test_whatever_rests_on_the_model_carries_its_version(run, line):
    assert {result["model_version"] for result in run.json(line)["results"]} == {MODEL_VERSION}


def test_the_schema_can_fail():
    stored = json.loads((STORED / "expectile.json").read_text())
    stored["results"][0]["selected"]["upper"] = None
    assert not validator().is_valid(stored)


def test_changes_are_measured_against_the_tolerance(run):
    x = frechet(600)
    run(f"expectile {save('a.csv', g=['a', 'b'] * 300, x=x)} --by g --k 40 -o old.json")
    run(
        f"expectile {save('a.csv', g=['a', 'b'] * 300, x=x * ([1.05, 9] * 300))} --by g --k 40 "
        "--ci 0.9 -o new.json"
    )
    a, b = run.json("compare old.json new.json", 1)["results"]
    assert (a["status"], a["change"], a["outside_interval"]) == ("ok", pytest.approx(0.05), False)
    assert (b["status"], b["change"], b["outside_interval"]) == (
        "beyond-tolerance",
        pytest.approx(8),
        True,
    )
    assert a["settings_changes"] == {"ci": {"baseline": 0.95, "current": 0.9}}
    assert (
        "| +800.0% | no | beyond-tolerance |"
        in run("compare old.json new.json --format markdown", 1).stdout
    )
    run("compare old.json new.json --tolerance 8.1")


def test_a_vanished_result_fails_and_a_new_one_does_not(run):
    line = "expectile sample_data/losses.csv --no-path --tau 0.999"
    run(f"{line} --tau 0.9999 -o two.json")
    run(f"{line} --k 150 -o one.json")
    kept, gone = run.json("compare two.json one.json", 1)["results"]
    assert gone["status"] == "vanished" and kept["changes"]["k"]["current"] == 150
    assert run.json("compare one.json two.json")["results"][1]["status"] == "new"
    run(f"{line} --k 9999 -o none.json", 4)
    assert run.first("compare one.json none.json", 1)["status"] == "vanished"


def test_the_twin_takes_results():
    x = frechet(500)
    before, after = (tailcli.expectile(y, match_var=0.999, k=50) for y in (x, x**1.5))
    assert [result.status for result in tailcli.compare(before, after)] == ["beyond-tolerance"]
    assert len(tailcli.compare(tailcli.select_k(x), tailcli.select_k(x))) == 4


@pytest.mark.parametrize(
    "text",
    [
        "{",
        "[]",
        '{"schema": 1}',
        '{"schema": 2, "results": []}',
        '{"schema": 1, "results": [{"column": []}]}',
        '{"schema": 1, "results": [{"column": "x", "selected": {"estimate": NaN}}]}',
    ],
)
def test_other_json_is_refused(run, text):
    Path("a.json").write_text(text)
    assert "a.json" in run.error("compare a.json data/schema-1/expectile.json", 3)


def test_outputs_of_two_commands_are_refused(run):
    assert "one command" in run.error(
        "compare data/schema-1/expectile.json data/schema-1/shortfall.json", 2
    )


def test_the_report_is_self_contained_coherent_and_reproducible(run):
    run("report sample_data/losses.csv -o a.html", env={"TAILCLI_TAU": "0.9995"})
    page = Path("a.html").read_text(encoding="utf-8")
    assert (
        not re.search(r"https?://|<script|<link|src=\"(?!data:)", page) and page.count("<img") == 7
    )
    parts = {
        r["part"]: r["selected"]
        for r in run.json("report sample_data/losses.csv --tau 0.9995 --no-path")["results"]
    }
    assert page.index(f"{parts['expectile']['estimate']:,.0f}") < page.index("<h2>Diagnostics")
    line = "report sample_data/losses.csv --tau 0.9995 --no-path --tail heavy"
    parts = {r["part"]: r["selected"] for r in run.json(line)["results"]}
    assert parts["shortfall"]["estimate"] == pytest.approx(
        parts["quantile-ci"]["estimate"] / (1 - parts["tail-index"]["estimate"])
    )
    Path("a.html").unlink()
    run(shlex.join(re.search(r"<pre>tailcli (.*)</pre>", page)[1].split()))
    assert Path("a.html").read_text(encoding="utf-8") == page
