"""The 100-year level with its interval, from tailcli and from pyextremes on the same series.

It needs pyextremes, which `--python` may name another interpreter for. Both are whole processes.
pyextremes bootstraps its interval, with its own default number of samples.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from tailcli.core.series.declustering import storm_peaks

from .common import table
from .speed import TAILCLI

THEIRS = """
import json, sys, pandas as pd, pyextremes
path, way, threshold, gap = sys.argv[1:]
model = pyextremes.EVA(pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0])
if way == "peaks":
    model.get_extremes("POT", threshold=float(threshold), r=gap)
    model.fit_model(distribution="genpareto")
else:
    model.get_extremes("BM", block_size="365.2425D")
    model.fit_model(distribution="genextreme")
level = model.get_return_value(100, return_period_size="365.2425D", alpha=0.95)
print(json.dumps({"level": [float(x) for x in level], "values": model.extremes.tolist()}))
"""


def timed(command: list[str]) -> tuple[float, dict]:
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - start, json.loads(done.stdout)


def our_values(series: pd.Series, way: str, threshold: float, gap: str) -> list[float]:
    if way == "maxima":
        return series.groupby(series.index.year).max().tolist()
    seconds = series.index.to_numpy().astype("datetime64[s]").astype(np.int64)
    peaks = storm_peaks(
        series.to_numpy(), seconds, threshold, int(pd.Timedelta(gap).total_seconds())
    )
    return series.iloc[peaks].tolist()


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("file", nargs="?", default=str(Path("sample_data", "rain.csv")))
    options.add_argument("--threshold", type=float, default=25.0)
    options.add_argument("--gap", default="72h")
    options.add_argument("--python", default=sys.executable)
    options.add_argument("--rounds", type=int, default=5)
    args = options.parse_args()
    series = pd.read_csv(args.file, index_col=0, parse_dates=True).iloc[:, 0]
    ways = {
        "peaks": f"--method gp --threshold {args.threshold} --decluster {args.gap}",
        "maxima": "--method gev --resample year --aggregate max",
    }
    rows = []
    for way, words in ways.items():
        ours = [
            *TAILCLI,
            "quantile-ci",
            args.file,
            *f"{words} --return-period 100y --format json".split(),
        ]
        theirs = [args.python, "-c", THEIRS, args.file, way, str(args.threshold), args.gap]
        runs = [(timed(ours), timed(theirs)) for _ in range(args.rounds)]
        (_, document), (_, other) = runs[0]
        result, values = document["results"][0], our_values(series, way, args.threshold, args.gap)
        same = values == other["values"] and result["n"] == len(values)
        levels = result["selected"]["estimate"], other["level"][0]
        times = [f"{median(run[side][0] for run in runs):.2f} s" for side in (0, 1)]
        ratio = median(a[0] / b[0] for a, b in runs)
        rows.append([way, len(values), "yes" if same else "no", *levels, *times, f"{ratio:.2f}"])
    header = ["way", "values", "the same", "level", "pyextremes", "time", "pyextremes", "ratio"]
    table(header, rows)


if __name__ == "__main__":
    main()
