"""The contract of the command line: output, exit codes, gates and processes."""

import csv
import io
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from ..helpers import ROOT, TAILCLI, frechet, save

LOSSES = "expectile sample_data/losses.csv"
LAZY_IN_NUMPY_2 = ["numpy.random"] if int(np.__version__.split(".")[0]) >= 2 else []
PAGES = [
    f"{LOSSES} --tau 0.999 --tau 0.9999",
    "quantile-ci sample_data/claims.csv --by line",
    "shortfall sample_data/ratios.csv --k-range 50:90:20",
    "tail-index sample_data/prices.csv --transform log-loss --filter arma-garch",
    "select-k sample_data/losses.csv",
    "diagnose sample_data/losses.csv",
    "multivariate-test sample_data/lines.csv --k-range 50:90:20",
    "backtest sample_data/model.csv -c loss --window 2450 --measure quantile --k-range 50:90:20",
]


@pytest.fixture(autouse=True)
def importable(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


@pytest.mark.parametrize("line", PAGES)
def test_every_page_fits_80_columns_in_every_format(run, line):
    table = run(f"{line} --plot -").stdout
    assert table.isascii() and max(map(len, table.splitlines())) <= 80 and "+---" in table
    assert run(f"{line} --format markdown").stdout.startswith("### ")
    first = next(csv.DictReader(io.StringIO(run(f"{line} --format csv").stdout)))
    assert first["selected"] == "true" and first["k"] == str(run.first(line)["selected"]["k"] or "")


def test_the_answer_comes_first_and_the_path_is_whole(run):
    result, lines = run.first(LOSSES), run(LOSSES).stdout.splitlines()
    chosen = result["selected"]
    assert f"{chosen['estimate']:,.0f}" in lines[1] and f"{chosen['upper']:,.0f}" in lines[2]
    assert [line.split()[1] for line in lines if line.startswith(">")] == [f"{chosen['k']:,}"]
    rows = list(csv.DictReader(io.StringIO(run(f"{LOSSES} --format csv").stdout)))
    assert float(rows[0]["estimate"]) == chosen["estimate"]
    assert sorted(int(row["k"]) for row in rows) == [row["k"] for row in result["path"]]


@pytest.mark.parametrize(
    ("options", "ks"),
    [
        ("--k 70", [70]),
        ("--k-range 1:7:3", [1, 4, 7]),
        ("--k 9 --k-range 4997:4999", [4997, 4998, 4999]),
        ("--no-path", []),
    ],
)
def test_the_path_has_exactly_the_k_asked_for(run, options, ks):
    assert [row["k"] for row in run.first(f"{LOSSES} {options}")["path"]] == ks


def test_one_result_per_column_group_and_level_and_a_failure_spares_the_rest(run):
    save("a.csv", g=[10] * 200 + [9] * 200 + [11] * 3, a=frechet(403), b=-frechet(403, seed=1) + 9)
    results = run.json("tail-index a.csv -c a --by g --no-path", 4)["results"]
    assert [(r["group"], "error" in r) for r in results] == [
        ("9", False),
        ("10", False),
        ("11", True),
    ]
    results = run.json("quantile-ci a.csv -c a -c b --tau 0.99 --tau 0.999 --no-path")["results"]
    assert [(r["column"], r["tau"]) for r in results] == [
        (c, t) for c in "ab" for t in (0.99, 0.999)
    ]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1.5, 2.5], "at least 10"),
        ([7.5] * 99, "Every value is 7.5"),
        (-frechet(99), "--transform negate"),
    ],
)
def test_values_that_cannot_be_analysed_get_one_line(run, values, words):
    assert words in run.error(f"tail-index {save('a.csv', x=values)}", 4)


def test_an_infinite_mean_exits_4_and_points_to_quantiles(run):
    assert "quantile-ci" in run(f"expectile {save('a.csv', x=frechet(900, 1.6))}", 4).stderr


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("expectile --tau 99.9", "0.999"),
        ("expectile --tau 0.99 --match-var 0.99", "one of them"),
        ("expectile --ci 95", "0.95"),
        ("expectile --method direct-alt --tail heavy", "--tail short"),
        ("expectile --method gp --estimator hill", "gpml or moment"),
        ("expectile --method gp --interval corrected", "calibrated or naive"),
        ("expectile --method gp --k amse", "stability"),
        ("expectile --method empirical --k 50", "--method adaptive"),
        ("expectile --method adaptive --tail heavy", "drop one"),
        ("expectile --method adaptive --k amse", "drop one"),
        ("tail-index --estimator adaptive --interval naive", "drop one"),
        ("expectile --estimator hill --p 1.5", "--estimator lp"),
        ("expectile --interval adjusted --bias-reduction", "drop"),
        ("expectile --k-range 5:9 --no-path", "drop"),
        ("expectile --gate upper", "--fail-above"),
        ("expectile --plot a.gif", ".png"),
        ("expectile --sheet 1", "drop"),
        ("expectile --resample week", "--date-column"),
        ("quantile-ci --interval adjusted --method order-statistic", "corrected"),
        ("multivariate-test --measure tail-index --tau 0.99", "drop"),
        ("backtest --forecaster best", "empirical"),
        ("backtest --refit 5", "--filter"),
    ],
)
def test_a_senseless_combination_names_a_valid_one(run, line, remedy):
    assert remedy in run.error(f"{line} sample_data/losses.csv", 2)


def test_gates_fail_after_writing(run):
    row = run.first(f"{LOSSES} --no-path")["selected"]
    for gate in ("estimate", "lower", "upper"):
        run(f"{LOSSES} --no-path --gate {gate} --fail-above {row[gate] + 1}")
        assert (
            run.first(f"{LOSSES} --no-path --gate {gate} --fail-above {row[gate] - 1}", 1)[
                "selected"
            ]
            == row
        )
    run(f"{LOSSES} --strict")
    assert "warning" not in run(f"{LOSSES} --k 8 --strict --quiet", 1).stderr.replace(
        "warnings", ""
    )
    heavy = f"expectile {save('a.csv', x=frechet(150, 0.75))} --gate upper --fail-above 1e300"
    assert "no finite upper end" in run(heavy, 1).stderr


def test_options_come_from_the_environment_and_the_command_line_wins(run):
    env = {
        "TAILCLI_TAU": "0.995 0.9999",
        "TAILCLI_K": "50",
        "TAILCLI_EXPECTILE_K": "60",
        "TAILCLI_NO_PATH": "1",
    }
    results = run.json(LOSSES, env=env)["results"]
    assert [(r["tau"], r["selected"]["k"], r["path"]) for r in results] == [
        (0.995, 60, []),
        (0.9999, 60, []),
    ]
    result = run.first(f"{LOSSES} --k 70 --match-var 0.999", env=env)
    assert (result["selected"]["k"], result["match_var"]) == (70, 0.999)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plots_are_the_same_bytes_each_time(run, ending, magic):
    for name in "ab":
        run(f"{LOSSES} --k 90 --plot {name}.{ending}")
    assert Path(f"a.{ending}").read_bytes() == Path(f"b.{ending}").read_bytes()
    assert Path(f"a.{ending}").read_bytes().startswith(magic)


def test_names_stay_text(run):
    names = ["=cmd|'/c calc'!A1", "<script>x</script>", "[red]*a*|$\\frac{$", "\x1b[2Jb"]
    save("a.csv", g=names * 100, **{"@x": frechet(400)})
    line = "expectile a.csv --by g --k 30"
    done = run(f"{line} --plot a.svg")
    assert "\x1b" not in done.output and "[red]*a*" in done.stdout
    assert "<script>" not in Path("a.svg").read_text()
    rows = list(csv.DictReader(io.StringIO(run(f"{line} --format csv").stdout)))
    assert {row["column"] for row in rows} == {"'@x"} and "'=cmd|'/c calc'!A1" in {
        row["group"] for row in rows
    }
    markdown = run(f"{line} --format markdown").stdout
    assert "<script>" not in markdown and r"\[red\]\*a\*\|" in markdown
    assert {result["group"] for result in run.json(line)["results"]} == set(names)
    page = run("report a.csv --by g --k 30").stdout
    assert "<script>" not in page and "&lt;script&gt;" in page and "\x1b" not in page


def test_output_never_replaces_an_input(run):
    before = Path(save("a.csv", x=frechet(99))).read_bytes()
    os.symlink("a.csv", "link.svg")
    for options in ("-o a.csv", "-o ./link.svg", "--plot link.svg"):
        assert "would be overwritten" in run.error(f"expectile a.csv {options}", 2)
    assert "folder that exists" in run.error("expectile a.csv -o no/where.json", 3)
    assert Path("a.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("fault", "code"), [(KeyboardInterrupt(), 130), (OSError(28, "No space left"), 3)]
)
def test_a_failed_or_interrupted_write_leaves_the_old_file(run, monkeypatch, fault, code):
    Path("out.json").write_text("old")
    run("expectile missing.csv -o out.json", 3)

    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    run(f"{LOSSES} -o out.json", code)
    assert Path("out.json").read_text() == "old" and not list(Path().glob(".tailcli*"))


def signalled(number, disposition, text=""):
    """The errors and exit code of a run that gets a signal while it waits for this input."""
    os.mkfifo("pipe")
    process = subprocess.Popen(
        [*TAILCLI, "expectile", "pipe", "-o", "out.json"],
        stderr=subprocess.PIPE,
        # Otherwise it is inherited, and a shell's background job ignores SIGINT.
        preexec_fn=lambda: signal.signal(number, disposition),
    )
    with open("pipe", "w") as pipe:  # Returns once the process is reading.
        process.send_signal(number)
        pipe.write(text)
    # Closing the pipe frees a read that began just after the signal came.
    return process.communicate(timeout=60)[1], process.returncode


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)]
)
def test_a_signal_ends_quietly(run, number, code):
    assert signalled(number, signal.SIG_DFL) == (b"", code)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGHUP])
def test_a_signal_that_the_caller_ignores_does_not_end_the_run(run, number):
    losses = Path("sample_data/losses.csv").read_text()
    assert signalled(number, signal.SIG_IGN, losses)[1] == 0
    assert '"estimate"' in Path("out.json").read_text()


def test_a_closed_pipe_ends_quietly_and_keeps_the_gate(run):
    line = [*TAILCLI, *LOSSES.split(), "--format", "json"]
    for more, code in (([], 0), (["--fail-above", "1"], 1)):
        process = subprocess.Popen([*line, *more], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        process.stdout.close()
        assert len(process.stderr.readlines()) == process.wait() == code


def test_the_c_locale(run):
    save("a.csv", **{"Schäden": frechet(99)})
    env = {**os.environ, "LANG": "C", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = subprocess.run(
        [*TAILCLI, "expectile", "a.csv", "--plot", "-"], env=env, capture_output=True
    )
    assert done.returncode == 0 and b"Expectile of Sch" in done.stdout


@pytest.mark.parametrize(("no_color", "styled"), [("", True), ("1", False)])
def test_styles_on_a_terminal_unless_no_color(run, no_color, styled):
    ours, theirs = os.openpty()
    env = {**os.environ, "TERM": "xterm", "NO_COLOR": no_color}
    subprocess.run([*TAILCLI, *LOSSES.split(), "--no-path"], stdout=theirs, env=env, check=True)
    assert (b"\x1b[" in os.read(ours, 4096)) == styled


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--version", {"numpy"}),
        ("expectile --help", {"numpy"}),
        (LOSSES, {"pandas", "scipy", "matplotlib", "tailcli.data.archives", *LAZY_IN_NUMPY_2}),
        (f"{LOSSES} --method indirect", {"pandas", "scipy", "matplotlib"}),
        ("expectile a.parquet --by line --method direct", {"pandas", "scipy", "matplotlib"}),
    ],
)
def test_slow_libraries_stay_out(run, line, unwanted):
    import pandas as pd

    pd.read_csv("sample_data/claims.csv").to_parquet("a.parquet")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tailcli", *line.split()],
        capture_output=True,
        text=True,
    )
    loaded = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert done.returncode == 0 and "click" in loaded and not loaded & unwanted
