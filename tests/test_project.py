"""The layout, the manual and the sample files keep up with the code."""

import ast
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import tailcli
from benchmarks import models
from sample_data.make import tables
from scripts.make_man import pages
from tailcli.cli.main import COMMANDS

from .helpers import ROOT

MAY_IMPORT = {
    "core": {"core", "sizes"},
    "data": {"data", "messages", "sizes", "spelling"},
    "analysis": {"analysis", "core", "data", "messages", "sizes", "spelling"},
    "output": {"output", "analysis", "messages", "sizes", "spelling", "__version__"},
    "api": {"api", "output", "analysis", "core", "data", "messages", "sizes", "spelling"},
    "cli": {"cli", "data", "analysis", "output", "messages", "sizes", "spelling", "__version__"},
}
MAY_NOT_USE = {
    "core": {"click", "pandas", "rich", "pyarrow", "matplotlib", "os", "io", "pathlib"},
    "data": {"click", "rich"},
    "analysis": {"click", "rich", "pyarrow", "matplotlib"},
    "output": {"click"},
    "api": {"click", "rich", "pyarrow", "matplotlib"},
    "cli": {"numpy", "scipy"},
}
MANUAL = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    *sorted(ROOT.glob("docs/*.md")),
    ROOT / "sample_data/README.md",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            yield [*base, *filter(None, (node.module or "").split(".")), node.names[0].name]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    found = [name for path in (ROOT / "tailcli" / layer).rglob("*.py") for name in imports(path)]
    assert {name[1] for name in found if name[0] == "tailcli"} <= MAY_IMPORT[layer]
    assert found and not {name[0] for name in found} & MAY_NOT_USE[layer]


def test_man_pages_are_fresh():
    written = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "man").iterdir()}
    assert written == pages(), "run python -m scripts.make_man"


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_each_command_has_a_twin_docs_and_examples_that_run(run, command):
    assert callable(getattr(tailcli, command.name.replace("-", "_")))
    assert f"`{command.name}`" in (ROOT / "README.md").read_text(encoding="utf-8")
    assert (
        f"tailcli {command.name} " in run(f"{command.name} --help").stdout.partition("Examples:")[2]
    )
    for example in command.examples:
        run(example.removeprefix("tailcli "))


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_the_brief_help_fits_one_screen_and_names_real_options(run, command):
    lines = run(f"{command.name} -h").stdout.splitlines()
    assert len(lines) <= 24 and max(map(len, lines)) <= 80
    flags = [re.search("--[a-z-]+", line)[0] for line in lines if line.startswith("  -")]
    assert 0 < len(flags) <= 10 and set(flags) <= {name for p in command.params for name in p.opts}
    assert sum(line.startswith("  tailcli ") for line in lines) == 2


def test_every_warning_and_error_code_is_documented():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tailcli").rglob("*.py"))
    used = set(re.findall(r'(?:Notice|NoEstimateError|\.warn)\(\s*"([a-z-]+)"', source))
    pages = (ROOT / "docs" / name for name in ("output.md", "automation.md"))
    documented = set(re.findall(r"`([a-z-]+)`", "".join(p.read_text("utf-8") for p in pages)))
    assert len(used) > 30 and used <= documented


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_manuals_links_lead_somewhere_and_its_examples_run(run, page):
    """Blocks marked bash install the project or run for minutes; .ci/run takes the README's."""
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists(), link
    launcher = Path("bin/tailcli")
    launcher.parent.mkdir()
    launcher.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m tailcli "$@"\n')
    launcher.chmod(0o755)
    env = {
        **os.environ,
        "PYTHONPATH": str(ROOT),
        "PATH": f"{Path('bin').resolve()}:{os.environ['PATH']}",
    }
    env["GITHUB_STEP_SUMMARY"] = "summary.md"
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "console":
            line, expected = block.split("\n", 1)
            assert run(line.removeprefix("$ tailcli ")).stdout == expected
        elif language == "sh" and not re.search(r"[|>$]|^[^t ]", block, re.MULTILINE):
            # Plain commands need no shell, and starting a process for each takes most of the time.
            for line in block.replace("\\\n", "").splitlines():
                run(line.removeprefix("tailcli "))
        elif language == "sh":
            subprocess.run(["bash", "-ec", block], env=env, check=True, stdout=subprocess.DEVNULL)
        elif language == "python":
            exec(block, {})


def test_sample_files_come_from_their_script():
    for name, table in tables().items():
        pd.testing.assert_frame_equal(
            pd.read_csv(ROOT / f"sample_data/{name}.csv"),
            pd.read_csv(io.StringIO(table.to_csv(index=False))),
        )


def test_the_stated_true_values_are_true():
    text = (ROOT / "sample_data/README.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| Burr\(([\d.]+), ([\d,]+)\) \| ([\d,]+) \| ([\d,]+) \| ([\d,]+) \|", text)
    assert len(rows) == 6
    for gamma, scale, *stated in ([float(cell.replace(",", "")) for cell in row] for row in rows):
        truths = [
            scale * models.burr(gamma, -1).truth(m, 0.001)
            for m in ("quantile", "expectile", "shortfall")
        ]
        assert stated == pytest.approx(truths, abs=0.6)
