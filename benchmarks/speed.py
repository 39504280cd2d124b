"""Whole processes against the floor, in alternating pairs: time ratios and peak memory.

The floor imports numpy, click and pyarrow, reads the same columns and sorts them. The inputs are
simulated, unless --claims, --returns and --fires name real files. It needs Linux and 12 GB of
scratch space.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import tailcli

from .common import table

FLOOR = """
import os, sys, click, numpy as np
path, *names = sys.argv[1:]
if path.endswith(".csv"):
    import pyarrow.csv as csv
    tables = [csv.read_csv(path, convert_options=csv.ConvertOptions(include_columns=names))]
else:
    import pyarrow.parquet as pq
    parts = [f"{path}/{name}" for name in os.listdir(path)] if os.path.isdir(path) else [path]
    tables = [pq.ParquetFile(part).read(names) for part in parts]
for name in names:
    np.concatenate([np.from_dlpack(c) for table in tables for c in table[name].chunks]).sort()
"""
SCIPY_LOOP = """
import sys, numpy as np
from scipy.stats import genpareto
top = np.sort(np.loadtxt(sys.argv[1], skiprows=1))[::-1]
for k in range(1, 2001):
    genpareto.fit(top[:k] - top[k], floc=0)
"""
MAKE = """
import sys, numpy as np, pyarrow as pa, pyarrow.csv as csv, pyarrow.parquet as pq
path, rows, columns, groups = sys.argv[1], *map(int, sys.argv[2:])
rng = np.random.default_rng(0)
common = rng.standard_exponential(rows) ** -0.3 if columns > 1 else 0
data = {
    f"x{j}": (1e4 * (common + rng.standard_exponential(rows) ** -0.3)).round(2)
    for j in range(columns)
}
if groups:
    data["g"] = rng.permutation(np.arange(rows) % groups)
if "uneven" in path:
    data["g"] = rng.integers(groups, size=rows)
if "returns" in path:
    data = {"x0": rng.standard_t(3, rows) / 100}
(csv.write_csv if path.endswith(".csv") else pq.write_table)(pa.table(data), path)
"""
MAKE_PARTS = """
import os, sys, numpy as np, pyarrow as pa, pyarrow.parquet as pq
from concurrent.futures import ThreadPoolExecutor
path, parts = sys.argv[1], int(sys.argv[2])
os.mkdir(path)
def write(part):
    losses = 1e4 * np.random.default_rng(part).standard_exponential(5_000_000) ** -0.3
    pq.write_table(pa.table({"x0": losses.round(2)}), f"{path}/part-{part}.parquet")
list(ThreadPoolExecutor(2).map(write, range(parts)))
"""
MAKE_LINES = """
import sys, numpy as np, pyarrow as pa, pyarrow.parquet as pq
rng, names = np.random.default_rng(0), ["fire", "flood", "liability", "marine", "motor"]
def year(number, size=1_000_000):
    line = pa.DictionaryArray.from_arrays(rng.integers(5, size=size), names).cast(pa.string())
    losses = (1e4 * rng.standard_exponential(size) ** -0.3).round(2)
    return pa.table({"year": np.full(size, number), "line": line, "x0": losses})
with pq.ParquetWriter(sys.argv[1], year(0, 1).schema) as file:
    for number in range(1976, 2026):
        file.write_table(year(number))
"""
MAKE_DATED = """
import sys, numpy as np, pandas as pd
rng, swap = np.random.default_rng(0), str.maketrans(",.", ".,")
days = pd.Timestamp("2000-01-01") + pd.to_timedelta(np.sort(rng.integers(9000, size=500_000)), "D")
losses = (1e4 * rng.standard_exponential(days.size) ** -0.3).round(2)
table = pd.DataFrame({"date": days, "loss": losses})
if "german" in sys.argv[1]:
    table["loss"] = [f"{loss:,.2f}".translate(swap) for loss in losses]
    table.to_csv(sys.argv[1], sep=";", date_format="%d.%m.%Y", index=False)
else:
    table.to_csv(sys.argv[1], index=False)
"""
MAKE_CLAIMS = """
import sys, numpy as np, pyarrow as pa, pyarrow.csv as csv
path, rows, years, groups = sys.argv[1], *map(int, sys.argv[2:])
rng = np.random.default_rng(0)
data = {
    "date": np.datetime64("2010-01-01") + np.sort(rng.integers(int(365.25 * years), size=rows)),
    "x0": (1e4 * rng.standard_exponential(rows) ** -0.3).round(2),
    "g": rng.permutation(np.arange(rows) % groups),
}
csv.write_csv(pa.table(data), path)
"""
TAILCLI = [str(Path(sys.executable).with_name("tailcli"))]

Command = list[str]


def run(command: Command) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def pair(name: str, ours: Command, other: Command, target: str, rounds: int) -> list[str]:
    runs = [(run(ours), run(other)) for _ in range(rounds)]
    times = [f"{median(r[side][0] for r in runs):.2f} s" for side in (0, 1)]
    ratio = median(a[0] / b[0] for a, b in runs)
    return [name, *times, f"{ratio:.3g}", target, f"{max(a[1] for a, _ in runs):,.0f} MB"]


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--claims", help="a CSV file with one column, size")
    options.add_argument("--returns", help="a CSV file with a column sp500")
    options.add_argument("--fires", help="a dated CSV file with one column of claims")
    options.add_argument("--rounds", type=int, default=5)
    options.add_argument("--skip", nargs="*", default=[], help="leave out work with these words")
    options.add_argument("--only", nargs="*", default=[""], help="only work with these words")
    args = options.parse_args()
    # An installed package has its bytecode, and a checkout may not.
    compileall.compile_dir(Path(tailcli.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:

        def made(name: str, rows: int, columns: int = 1, groups: int = 0) -> str:
            return by_script(name, MAKE, rows, columns, groups)

        def by_script(name: str, script: str, *more: object) -> str:
            path = os.path.join(folder, name)
            if not os.path.exists(path):
                run([sys.executable, "-c", script, path, *map(str, more)])
            return path

        def ours(path: str, words: str) -> Command:
            return [*TAILCLI, *words.split(), path, "--format", "json"]

        def versus_floor(path: str, words: str, *columns: str) -> tuple[Command, Command]:
            return ours(path, words), [sys.executable, "-c", FLOOR, path, *columns]

        claims, size = (args.claims, "size") if args.claims else (made("claims.csv", 75_789), "x0")
        returns, index = (
            (args.returns, "sp500") if args.returns else (made("returns.csv", 8784), "x0")
        )
        by, fifty = "expectile -c x0 --by g --no-path", [f"x{j}" for j in range(50)]
        far, since = "expectile --tau 0.999999 --no-path", "expectile --from 2005-01-01"
        lines = "expectile -c x0 --no-path"
        gp = "tail-index --estimator gpml --k-range 1:2000"
        layer = "layer -c x0 --attachment 1e5 --limit 1e5"
        total = "annual-loss" if args.fires else "annual-loss -c x0"
        backtest = f"backtest -c {index} --window 1000"
        each_line, rarely = "annual-loss -c x0 --by g", "quantile-ci --return-period 200y --no-path"

        def dated(rows: int, years: int, groups: int = 1) -> str:
            return by_script(f"dated-{rows}.csv", MAKE_CLAIMS, rows, years, groups)

        def both(path: str, words: str, other: str) -> tuple[Command, Command]:
            return ours(path, words), ours(path, other)

        work = {
            "`expectile`, 75,789 claims": ("1.5", lambda: versus_floor(claims, "expectile", size)),
            "the same with `--method indirect`": (
                "1.5",
                lambda: versus_floor(claims, "expectile --method indirect", size),
            ),
            "10 million rows, Parquet": (
                "1.1",
                lambda: versus_floor(made("10.parquet", 10**7), far, "x0"),
            ),
            "10 million rows, CSV": ("1.1", lambda: versus_floor(made("10.csv", 10**7), far, "x0")),
            "100 million rows in 20 files": (
                "1, and 700 MB",
                lambda: versus_floor(by_script("100", MAKE_PARTS, 20), far, "x0"),
            ),
            "1 billion rows in 200 files, against 100 million": (
                "11, and 1 GB",
                lambda: (
                    ours(by_script("1000", MAKE_PARTS, 200), far),
                    ours(by_script("100", MAKE_PARTS, 20), far),
                ),
            ),
            **{
                f"50 million rows in 5 groups{name}, against no `--by`": (
                    "4, and 600 MB",
                    lambda level=level: (
                        ours(by_script("lines.parquet", MAKE_LINES), f"{lines} --by line {level}"),
                        ours(by_script("lines.parquet", MAKE_LINES), f"{lines} --tau 0.999999"),
                    ),
                )
                for name, level in (("", "--tau 0.999999"), (" and 50 years", "--return-period 5y"))
            },
            "500,000 German rows with `--from`, against plain ones": (
                "2.5",
                lambda: (
                    ours(by_script("german.csv", MAKE_DATED), since),
                    ours(by_script("plain.csv", MAKE_DATED), since),
                ),
            ),
            "1 of 200 Parquet columns, against a file of 1": (
                "about 1",
                lambda: (
                    ours(made("wide.parquet", 200_000, 200), "expectile -c x0"),
                    ours(made("thin.parquet", 200_000), "expectile"),
                ),
            ),
            "2,000 groups of 1,000": (
                "10",
                lambda: versus_floor(made("2.csv", 2 * 10**6, 1, 2000), by, "x0", "g"),
            ),
            "the same rows dealt at random into 2,000 groups of uneven size": (
                "none",
                lambda: versus_floor(made("uneven.csv", 2 * 10**6, 1, 2000), by, "x0", "g"),
            ),
            "4,000 groups, against 2,000": (
                "about 2",
                lambda: (
                    ours(made("4.csv", 4 * 10**6, 1, 4000), by),
                    ours(made("2.csv", 2 * 10**6, 1, 2000), by),
                ),
            ),
            "GP likelihood at 2,000 k, against a scipy loop": (
                "0.033",
                lambda: (ours(claims, gp), [sys.executable, "-c", SCIPY_LOOP, claims]),
            ),
            "Lp path at 200 k": (
                "8",
                lambda: versus_floor(claims, "expectile --method lp --k-range 10:2000:10", size),
            ),
            "`multivariate-test`, 50 columns of 100,000": (
                "15",
                lambda: versus_floor(made("50.csv", 100_000, 50), "multivariate-test", *fifty),
            ),
            **{
                f"`{words.split()[0]} --sensitivity`, 2,000 claims, against the command alone": (
                    "5",
                    lambda words=words: (
                        ours(made("2000.csv", 2000), f"{words} --years 10 --sensitivity"),
                        ours(made("2000.csv", 2000), f"{words} --years 10"),
                    ),
                )
                for words in (
                    "quantile-ci",
                    "expectile",
                    "layer --attachment 5e4 --limit 5e4",
                    "annual-loss",
                )
            },
            "10 million rows as JSON, against CSV output, which has no checksum": (
                "1.15",
                lambda: (
                    ours(made("10.parquet", 10**7), far),
                    [*ours(made("10.parquet", 10**7), far)[:-1], "csv"],
                ),
            ),
            "`backtest`, 7,784 cases": (
                "40",
                lambda: versus_floor(returns, backtest, index),
            ),
            "the same with `--filter arma-garch`, against the plain one": (
                "2.5",
                lambda: both(returns, f"{backtest} --filter arma-garch", backtest),
            ),
            "`annual-loss --by`, 100 groups of 1,000, against `quantile-ci --no-path`": (
                "5",
                lambda: both(dated(100_000, 10, 100), each_line, f"{rarely} -c x0 --by g"),
            ),
            "`annual-loss --total` of 56 groups, against the groups alone": (
                "2, and 500 MB",
                lambda: both(dated(56_000, 10, 56), f"{each_line} --total", each_line),
            ),
            "`layer --reinstatements 1`, a million claims in 15 years, against no terms": (
                "300 MB",
                lambda: both(dated(10**6, 15), f"{layer} --reinstatements 1", layer),
            ),
            **{
                f"`annual-loss --ci {ci}`, against the default": (
                    "300 MB",
                    lambda ci=ci: both(args.fires or dated(2167, 11), f"{total} --ci {ci}", total),
                )
                for ci in ("0.999", "0.999999")
            },
        }
        rows = (
            pair(name, *commands(), target, 1 if "scipy" in name else args.rounds)
            for name, (target, commands) in work.items()
            if not any(word in name for word in args.skip) and any(w in name for w in args.only)
        )
        table(["work", "tailcli", "against", "ratio", "target", "peak memory"], rows)


if __name__ == "__main__":
    main()
