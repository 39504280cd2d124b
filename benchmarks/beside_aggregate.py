"""A year's total beside the Python package aggregate, on one model, as whole processes.

The model is a Poisson count and a Pareto tail fitted by tailcli, with the threshold under every
claim, so that both compound the same law. It needs `pip install aggregate`.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from .common import table
from .speed import TAILCLI, pair

THEIRS = """
import sys
from aggregate import build
rate, index, scale = sys.argv[1:]
program = f"agg T {rate} claims sev {scale} * genpareto {index} + 1 poisson"
print(build(program, log2=18, bs=1 / 4, normalize=False).q(0.995))
"""
RATE = "197"


def printed(command: list[str]) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--python", default=sys.executable, help="one that has aggregate")
    options.add_argument("--claims", help="a dated file with a column loss, for the second row")
    args = options.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "claims.csv"))
        losses = 1 + 4 * (np.random.default_rng(0).random(2167) ** -0.5 - 1)
        np.savetxt(path, losses, header="loss", comments="")
        words = f"--method gp --threshold 1 --per-year {RATE} --format json".split()
        ours = [*TAILCLI, "annual-loss", path, *words]
        row = json.loads(printed(ours))["results"][0]["selected"]
        theirs = [args.python, "-c", THEIRS, RATE, repr(row["gamma"]), repr(row["scale"])]
        figures = row["estimate"], float(printed(theirs))
        table(["tailcli", "aggregate", "ratio"], [[*figures, f"{figures[0] / figures[1]:.5f}"]])
        rows = [pair("against aggregate", ours, theirs, "0.5", 7)]
    if args.claims:
        total, single = (
            [*TAILCLI, command, args.claims, "-c", "loss", "--return-period", "200y"]
            for command in ("annual-loss", "quantile-ci")
        )
        rows.append(pair("against `quantile-ci`", total, single, "5", 7))
    table(["work", "tailcli", "against", "ratio", "target", "peak memory"], rows)


if __name__ == "__main__":
    main()
