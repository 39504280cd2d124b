"""Exit codes, files and suggested commands under cron and CI."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tailcli

from ..helpers import ROOT, frechet, save

LOSSES = "tailcli expectile sample_data/losses.csv --no-path --tau 0.9999999"


@pytest.fixture
def shell(run):
    """Runs a script with tailcli on its PATH, and with Python's buffering as users have it."""
    Path("bin").mkdir()
    Path("bin/tailcli").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m tailcli "$@"\n')
    Path("bin/tailcli").chmod(0o755)
    env = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    env |= {"PYTHONPATH": str(ROOT), "PATH": f"{Path('bin').resolve()}:{env['PATH']}"}

    def shell(script, **streams):
        streams = {"stdout": subprocess.DEVNULL, **streams}
        return subprocess.run(["bash", "-c", script], env=env, **streams).returncode

    return shell


@pytest.mark.parametrize("where", ["2>&-", "2>/dev/full", "pipe"])
def test_a_broken_standard_error_changes_no_exit_code(shell, where):
    reader, writer = os.pipe()
    os.close(reader)
    redirect = where.removesuffix("pipe")
    for more, code in (("--plot - --format json", 0), ("--strict", 1), ("--nonsense", 2)):
        assert shell(f"{LOSSES} {more} {redirect}", stderr=writer) == code
    os.close(writer)


@pytest.mark.parametrize("path", ["/dev/stdout", "/proc/self/fd/1"])
def test_output_named_as_an_open_file_goes_through_it(shell, path):
    shell(f"(echo before; {LOSSES} --format json -o {path}; echo after) >log 2>&1")
    before, rest = Path("log").read_text().split("\n", 1)
    document, after = rest.split("warning [", 1)
    assert before == "before" and json.loads(document)["results"] and after.endswith("after\n")


def test_a_replaced_file_keeps_its_owner(run, monkeypatch):
    Path("a.json").write_text("old")
    old, asked = os.stat("a.json"), []
    monkeypatch.setattr(os, "chown", lambda path, *owner: asked.append(owner))
    run("expectile sample_data/losses.csv --no-path -o a.json")
    assert asked == [(old.st_uid, old.st_gid)]


def test_a_notebooks_backend_does_not_stop_a_plot(shell):
    assert shell(f"MPLBACKEND=absent_inline {LOSSES} --plot a.png") == 0


def test_compare_fails_on_a_new_rejection_and_without_any_estimate(run):
    x = frechet(2000)
    good, bad = (
        tailcli.backtest(x, measure="quantile", forecasts={"var": np.full(2000, np.quantile(x, q))})
        for q in (0.99, 0.98)
    )
    assert tailcli.compare(good, bad, 9)[0].status == "verdict-changed"
    assert not tailcli.compare(bad, good, 9)[0].failed
    run(f"expectile {save('a.csv', x=frechet(900, 1.6))} -o a.json", 4)
    assert "no estimate on either side" in run("compare a.json a.json", 1).stdout


@pytest.mark.parametrize("factor", [0.5, 100], ids=["moved", "above the gate"])
def test_the_manuals_nightly_script_keeps_its_baseline_on_a_bad_night(shell, factor):
    script = re.search(r"```sh\n(export.*?)```", (ROOT / "docs/automation.md").read_text(), re.S)[1]
    script = script.replace("sample_data/losses.csv", "a.csv").replace("tailcli report", ":")
    save("a.csv", x=frechet(2000) * 1000)
    assert shell(script) == 0
    baseline = Path("last.json").read_text()
    save("a.csv", x=frechet(2000) * 1000 * factor)
    assert shell(script) == 1 and Path("last.json").read_text() == baseline


def test_the_manuals_nightly_script_passes_on_an_infinite_mean_and_not_on_a_bad_file(shell):
    script = re.search(r"```sh\n(export.*?)```", (ROOT / "docs/automation.md").read_text(), re.S)[1]
    script = script.replace("sample_data/losses.csv", "a.csv")
    save("a.csv", x=frechet(500, 1.6) / 1000)
    assert shell(script) == 0 and "<b>infinite</b>" in Path("report.html").read_text("utf-8")
    save("a.csv", x=[1, 2, 3])
    assert shell(script) == 1


def test_the_suggested_command_runs_whatever_the_names(run, shell):
    save("-a.csv", **{"paid\nloss": frechet(200), "b": frechet(200), "the\nline": "x"})
    page = run("diagnose -c 'paid loss' --by 'the\nline' -- -a.csv").stdout
    assert shell(page.splitlines()[-1]) == 0


def test_stationarity_is_judged_on_the_whole_series():
    x = frechet(150_000)
    x[:50_000] *= 1.5
    assert tailcli.diagnose(x).stationary is False


@pytest.mark.parametrize("words", ["--help", "--version", "expectile --help"])
def test_help_to_a_full_disk_is_an_error_of_output(shell, words):
    assert shell(f"tailcli {words} >/dev/full") == 3


def test_the_draft_of_a_private_file_is_never_open_to_others(run, monkeypatch):
    modes, real = [], os.open

    def watched(path, *arguments, **keywords):
        number = real(path, *arguments, **keywords)
        if ".tailcli-" in str(path):
            modes.append(os.fstat(number).st_mode & 0o777)
        return number

    Path("out.json").touch(0o640)
    monkeypatch.setattr(os, "open", watched)
    run("expectile sample_data/losses.csv --no-path -o out.json")
    assert modes == [0o600] and Path("out.json").stat().st_mode & 0o777 == 0o640


def test_a_web_page_is_asked_of_the_report(run):
    assert "tailcli report" in run("expectile sample_data/losses.csv --no-path -o a.html").stderr
    assert not run("expectile sample_data/losses.csv --no-path -o a.txt").stderr
