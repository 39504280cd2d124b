"""Gates for a whole book, and their verdicts in each form of output."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from junitparser import Error, Failure, JUnitXml

from ..helpers import frechet, save

BOOK = "quantile-ci sample_data/claims.csv --by line --no-path"
LAYER = "layer sample_data/losses.csv --attachment 5e4 --limit 5e4 --no-path"


def passed(document):
    return {gate["group"]: gate["passed"] for gate in document["gates"]}


def cases(text):
    return [case for suite in JUnitXml.fromstring(text.encode()) for case in suite]


def test_each_group_has_its_own_limit_and_a_bare_one_serves_the_rest(run):
    assert run.json(BOOK)["gates"] == []
    assert passed(run.json(f"{BOOK} --fail-above motor=1e9")) == {"motor": True}
    document = run.json(f"{BOOK} --fail-above 1e9 --fail-above motor=1", 1)
    assert passed(document) == {"liability": True, "motor": False, "property": True}
    for gate in document["gates"]:
        assert gate["value"] == document["results"][gate["result"]]["selected"]["estimate"]
    by_column = run.json(f"{BOOK} --fail-above motor=1e9 --fail-above amount=1 --fail-above 1e9", 1)
    assert passed(by_column) == {"liability": False, "motor": True, "property": False}
    run(f"{BOOK} --fail-above 1 --fail-above 1e9")
    run(BOOK, 1, env={"TAILCLI_FAIL_ABOVE": "1e9 motor=1"})
    assert "finite number" in run(BOOK, 2, env={"TAILCLI_FAIL_ABOVE": "1,000"}).stderr


@pytest.mark.parametrize(
    ("line", "choice"),
    [
        (f"{BOOK} --fail-above motr=1", "'motor'"),
        (f"{BOOK} --fail-above 1 --gate per_year", "predictive_estimate"),
        (f"{LAYER} --fail-above 1 --gate per_year", "attach_probability"),
        ("expectile sample_data/losses.csv --fail-before 2020-01-01", "--date-column"),
    ],
)
def test_a_gate_that_cannot_apply_names_the_choices(run, line, choice):
    assert choice in run.error(line, 2)


def test_any_figure_of_the_row_can_be_gated(run):
    row = run.first(f"{LAYER} --years 10")["selected"]
    for field in ("per_year", "predictive_per_year", "gamma", "k"):
        run(f"{LAYER} --years 10 --gate {field} --fail-above {1.01 * row[field]}")
        run(f"{LAYER} --years 10 --gate {field} --fail-above {0.99 * row[field]}", 1)


def test_a_missing_figure_never_passes(run):
    # An unlimited layer has no predictive price.
    line = f"{LAYER} --attachment 1e5 --gate predictive_estimate --fail-above 1e9"
    assert [gate["passed"] for gate in run.json(line, 1)["gates"]] == [True, False]
    save("a.csv", x=frechet(205), g=["many"] * 200 + ["few"] * 5)
    for command in ("quantile-ci", "report"):
        document = run.json(f"{command} a.csv --by g --no-path --fail-above 1e9", 4)
        assert passed(document) == {"many": True, "few": False}


def test_a_group_whose_feed_has_stopped_fails_and_no_figure_changes(run):
    x, groups = frechet(600), np.tile(["a", "b"], 300)
    x[501::2] = np.nan
    dates = pd.date_range("2020-01-01", periods=600)
    save("a.csv", date=dates[::-1], x=x[::-1], g=groups[::-1])
    for line in ("tail-index", "quantile-ci", "quantile-ci --resample week --aggregate max"):
        line += " a.csv --by g --no-path"
        plain = run.json(line)
        assert run.json(f"{line} --fail-before {dates[499].date()}")["results"] == plain["results"]
        document = run.json(f"{line} --fail-before {dates[500].date()}", 1)
        assert passed(document) == {"a": True, "b": False}


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", ["diagnose", "select-k", "curve", "annual-loss", "backtest --window 1650", "report"]
)
def test_every_command_that_reads_losses_notices_a_stopped_feed(run, line):
    line += " sample_data/fires.csv -c loss --fail-before 2200-01-01"
    assert not any(gate["passed"] for gate in run.json(line, 1)["gates"])


def test_every_page_leads_with_what_failed(run):
    gate = "--fail-above motor=1"
    assert run(f"{BOOK} {gate}", 1).stdout.startswith("Failed: 1 of 1 gate check\nThe estimate of")
    assert run(f"{BOOK} {gate} --format markdown", 1).stdout.startswith("### Failed")
    assert run(f"{BOOK} --fail-above 1e9").stdout == run(BOOK).stdout
    page = run("report sample_data/losses.csv --no-path --format html --fail-above 1", 1).stdout
    assert page.index("Failed: 3 of 3") < page.index("<h2>")


def test_junit_has_a_case_for_each_gate_and_keeps_users_text_as_text(run):
    odd = "<a>&\x01\x1b]]>\uffff"
    save("a.csv", x=frechet(405), g=[odd] * 200 + ["b=c"] * 200 + ["few"] * 5)
    line = "expectile a.csv --by g --no-path --quiet"
    run(f"{line} --fail-above 1 --fail-above b=c=1e9 -o a.xml", 4)
    found = cases(Path("a.xml").read_text("utf-8"))
    outcomes = {case.name: [type(each) for each in case.result] for case in found}
    assert outcomes == {
        "fail-above: x [<a>&\\x01\\x1b]]>\\uffff] at 0.999": [Failure],
        "fail-above: x [b=c] at 0.999": [],
        "fail-above: x [few] at 0.999": [Failure],
        "estimate: x [few] at 0.999": [Error],
    }
    assert sum(case.is_passed for case in cases(run(f"{line} --format junit", 4).stdout)) == 2


def test_rejections_warnings_and_comparisons_are_verdicts_too(run):
    save("a.csv", x=frechet(1000), y=9 * frechet(1000, seed=1))
    (gate,) = run.json("multivariate-test a.csv --fail-on-reject", 1)["gates"]
    assert gate["gate"] == "fail-on-reject" and "rejects" in gate["message"]
    (gate,) = run.json("expectile a.csv -c x --tau 0.9999999 --strict", 1)["gates"]
    assert "far-extrapolation" in gate["message"]
    Path("a.json").write_text(json.dumps(run.json(BOOK)))
    assert [c.is_passed for c in cases(run("compare a.json a.json --format junit").stdout)] == [
        True
    ] * 3
