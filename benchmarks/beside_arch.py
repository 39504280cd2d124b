"""The ten-day 99% Value-at-Risk beside arch's bootstrap forecast, as whole processes.

FILE has daily losses in COLUMN. Ours comes with its interval, and arch's from 100,000 paths.
"""

import argparse
import json
import subprocess
import sys

from .common import table
from .speed import TAILCLI, pair

ARCH = """
import sys, numpy as np, pandas as pd
from arch import arch_model
losses = 100 * pd.read_csv(sys.argv[1])[sys.argv[2]]
fit = arch_model(losses, mean="AR", lags=1).fit(disp="off")
state = np.random.RandomState(0)
paths = fit.forecast(horizon=10, method="bootstrap", simulations=100_000, random_state=state)
print(np.quantile(paths.simulations.values[-1].sum(axis=1), 0.99) / 100)
"""


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("file")
    options.add_argument("column")
    args = options.parse_args()
    words = "--filter arma-garch --horizon 10 --tau 0.99 --format json"
    ours = [*TAILCLI, "quantile-ci", args.file, "-c", args.column, *words.split()]
    theirs = [sys.executable, "-c", ARCH, args.file, args.column]
    document, figure = (json.loads(subprocess.check_output(each)) for each in (ours, theirs))
    estimate = document["results"][0]["selected"]["estimate"]
    table(["tailcli", "arch", "ratio"], [[f"{estimate:.4g}", f"{figure:.4g}", estimate / figure]])
    header = ["work", "tailcli", "arch", "ratio", "target", "peak memory"]
    table(header, [pair("ten days", ours, theirs, "1", rounds=7)])


if __name__ == "__main__":
    main()
