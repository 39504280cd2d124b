"""Pages fit their width, say a thing once, and do not contradict their own tables."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.stattools import kpss

from tailcli.cli.headings import HEADINGS
from tailcli.cli.main import COMMANDS
from tailcli.output.terminal import to_text
from tailcli.output.views.blocks import Table
from tailcli.output.views.facts import POWER_LAW_NOTE

from ..analysis.lists import events, saved
from ..helpers import frechet, save


def finding(page, name):
    """A finding of diagnose, on one line."""
    return " ".join(re.search(rf"^  {name} +(.*\n(?: {{5,}}.*\n)*)", page, re.MULTILINE)[1].split())


@given(st.lists(st.integers(4, 16), min_size=2, max_size=14))
def test_a_wide_table_goes_on_below_and_each_cell_keeps_its_row_and_heading(widths):
    header = ["row", *(f"c{j}" for j in range(len(widths)))]
    rows = [[f"r{i}", *(f"{i}.{j}".rjust(w, "9") for j, w in enumerate(widths))] for i in range(3)]
    page, read = to_text([Table(header, rows, [0])], terminal=False), {}
    for part in page.split("\n\n"):
        names, _, *lines = (line.split() for line in part.splitlines())
        for cells in lines:
            read.setdefault(cells[0], {}).update(zip(names, cells, strict=True))
    assert max(map(len, page.splitlines())) <= 80
    assert read == {row[0]: dict(zip(header, row, strict=True)) for row in rows}


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_the_full_help_has_each_option_once_under_a_heading(run, command):
    page = run(f"{command.name} --help").stdout
    headings = [line[:-1] for line in page.splitlines() if line[:-1] in HEADINGS]
    options = page.partition(f"\n{headings[0]}:\n")[2]
    listed = " ".join(re.findall(r"^  (-\S.*?)(?:  |$)", options, re.MULTILINE))
    shown = [p for p in command.params if p.param_type_name == "option" and not p.hidden]
    for param in shown:
        assert len(re.findall(rf"(?<![\w-]){max(param.opts, key=len)}(?![\w-])", listed)) == 1
    assert len(headings) > 2 and headings == [name for name in HEADINGS if name in headings]


@pytest.mark.parametrize(
    ("growth", "verdict"),
    [
        (0.0, "None seen"),
        (0.005, "Significant but small: "),
        (-0.02, "Significant but small, and downwards"),
        (-0.08, "Significant, and downwards"),
    ],
)
def test_diagnose_sees_no_inflation_only_where_the_interval_holds_zero(run, growth, verdict):
    losses = events([1000] * 12, (1 + growth) ** np.arange(12))
    # From 0 on, so that the list does not look as if it were cut at a fixed amount.
    losses *= np.random.default_rng(1).uniform(0, 1, losses.size) ** 0.1
    said = finding(run(f"diagnose {saved(losses)}").stdout, "inflation")
    lower, upper = map(float, re.search(r"\((\S+)% to (\S+)%\)", said).groups())
    assert said.startswith(verdict) and (lower <= 0 <= upper) == (verdict == "None seen")


@pytest.mark.filterwarnings("ignore:The test statistic is outside", "ignore::FutureWarning")
def test_diagnose_calls_a_slight_shift_significant_but_small_and_not_stationary(run):
    losses, late = frechet(20_000, 0.2), np.arange(20_000) >= 10_000
    shifted = (losses + step * late for step in np.arange(0, 0.05, 0.001))
    slight = next(values for values in shifted if kpss(values)[1] < 0.03)
    for values, verdict in ((losses, "Stationary"), (slight, "Significant but small")):
        page = run(f"diagnose {save('a.csv', loss=values)}").stdout
        assert finding(page, "stationarity").startswith(verdict)


@pytest.mark.slow
def test_the_report_explains_the_power_law_once(run):
    run(f"report {save('a.csv', loss=frechet(2000, 0.7))} --years 10 --tau 0.9999 -o a.html")
    page = Path("a.html").read_text()
    assert page.count("As a power law") > 1 and page.count(POWER_LAW_NOTE[:40]) == 1
