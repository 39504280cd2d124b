"""Store today's figures for tests/test_figures.py, which holds every later change to them.

Run `python -m scripts.store_figures` only after a change that is meant to move a figure, and read
the difference before you commit it.
"""

import json
import shlex
from pathlib import Path

from click.testing import CliRunner

from tailcli.cli.main import cli

STORE = Path(__file__).parent.parent / "tests/data/figures.jsonl"
FIRES, RAIN = "sample_data/fires.csv -c loss", "sample_data/rain.csv"
MAXIMA = f"{RAIN} --resample year --aggregate max"
PRICES = "sample_data/prices.csv --transform log-loss --filter arma-garch"
COMMANDS = [
    f"quantile-ci {FIRES} --policy-limit limit --inflation 3% --return-period 200y",
    f"quantile-ci {FIRES} --method gp --interval profile --return-period 50y",
    f"quantile-ci {MAXIMA} --method gev --trend --return-period 100y",
    f"quantile-ci {PRICES} --method empirical --tau 0.99",
    f"expectile {PRICES} --match-var 0.99",
    "expectile sample_data/losses.csv --method indirect --interval corrected",
    f"shortfall {RAIN} --decluster 3d --return-period 20y",
    "shortfall sample_data/lines.csv -c motor --given liability",
    "tail-index sample_data/losses.csv",
    f"exceedance {MAXIMA} --method gev --trend --above 150",
    f"exceedance {FIRES} --method weissman --above 5e6",
    f"layer {FIRES} --attachment 1e6 --limit 2e6 --reinstatements 1",
    f"layer {RAIN} --method gp --trend --attachment 60 --limit 50",
    f"annual-loss {FIRES} --method gp --measure shortfall",
    "multivariate-test sample_data/lines.csv",
]
"""Between them they reach each kind of fit, each kind of interval and each way of preparing."""


def rows(command: str) -> list[dict[str, object]]:
    """The chosen row of each result. The command is run from a folder that has sample_data."""
    done = CliRunner().invoke(cli, [*shlex.split(command), "--no-path", "--format", "json"])
    return [result["selected"] for result in json.loads(done.stdout)["results"]]


if __name__ == "__main__":
    STORE.write_text("".join(json.dumps([line, rows(line)]) + "\n" for line in COMMANDS))
