"""Exit codes, files and suggested commands under cron and CI."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from junitparser import JUnitXml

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


@pytest.mark.slow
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


@pytest.mark.slow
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


def manuals_job(place):
    """The manual's script of this place among its three, with its config file written."""
    text = (ROOT / "docs/automation.md").read_text(encoding="utf-8")
    Path("risk.toml").write_text(re.search(r"```toml\n(.*?)```", text, re.S)[1])
    return re.findall(r"```bash\n(.*?)```", text, re.S)[place]


def write_feed(rows, factor=1.0, days_ago=0):
    """The first rows of the sample claims, ten a day."""
    feed = pd.read_csv(ROOT / "sample_data/claims.csv")[["line", "amount"]][:rows]
    ages = pd.to_timedelta(np.arange(rows)[::-1] // 10 + days_ago, "D")
    feed = feed.assign(amount=factor * feed.amount, date=pd.Timestamp.now().normalize() - ages)
    feed.to_csv("claims.csv", index=False)


@pytest.mark.slow
def test_the_manuals_nightly_job_is_silent_on_ten_growing_nights_and_stops_a_broken_one(shell):
    write_feed(3000)
    assert shell(manuals_job(0)) == 0
    signed, job = Path("baseline.json").read_bytes(), f"({manuals_job(1)}) >mail 2>&1"
    for night in range(1, 11):
        write_feed(3000 + 60 * night)
        assert shell(job) == 0 and not Path("mail").read_text()
    for broken, cause in (
        ({"rows": 2200}, "Rows have gone missing"),
        ({"rows": 3600, "factor": 1.09**5}, "body of the data has shifted"),
        ({"rows": 3600, "days_ago": 5}, "is dated"),
    ):
        write_feed(**broken)
        assert shell(job) == 1 and cause in Path("mail").read_text()
    assert Path("baseline.json").read_bytes() == signed


@pytest.mark.slow
def test_the_manuals_ci_job_reports_every_step(shell):
    write_feed(3000)
    assert shell(manuals_job(0)) == 0
    for rows, code, failures in ((3600, 0, 0), (2000, 1, 3)):
        write_feed(rows)
        assert shell(f"GITHUB_STEP_SUMMARY=summary.md; {manuals_job(2)}") == code
        assert JUnitXml.fromfile("changes.xml").failures == failures
    assert "### Failed: 3 of 3" in Path("summary.md").read_text()


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_signal_while_writing_leaves_the_old_file_and_no_draft(shell, name):
    Path("a.json").write_text("old")
    Path("hang_up.py").write_text(
        "import os, signal\nfrom tailcli.cli.main import main\n"
        f"os.fsync = lambda _: signal.raise_signal(signal.{name})\n"
        f"signal.signal(signal.{name}, signal.SIG_DFL)\nmain()"
    )
    line = f"{sys.executable} hang_up.py expectile sample_data/losses.csv --no-path -o a.json"
    assert shell(line) == 128 + getattr(signal, name)
    assert Path("a.json").read_text() == "old" and not list(Path().glob(".tailcli-*"))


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
