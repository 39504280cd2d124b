"""Fit the seven constants of how the years differ, and judge each list with a fit that left it out.

`python -m scripts.fit_wander FOLDER...` takes files of `date,loss` or `year,loss`, and writes
`core/series/wander_constants.py`. It takes about two minutes on two cores.

The priors maximise the evidence of each list's yearly counts and mean log losses, in stretches as
long as a usual record. The totals, by which the result is judged, play no part in that.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy import optimize

from benchmarks import next_year
from benchmarks.common import parallel, table
from tailcli.analysis.prepare.year_ahead import Series, size_series
from tailcli.core.series import wander_constants
from tailcli.core.series.wander import Wander, forecast, log_counts

LENGTH, STEP = 11, 4
"""Each stretch has so many years, and the next starts so many later."""
START = np.log([0.1, 0.1, 0.03, 0.1, 0.1, 0.03, 1.0])
"""The search starts here. A lognormal pull of deviation 1 keeps a prior from being fitted to 0."""
HEAD = '''"""The fitted priors of how the years differ. docs/model.md says what each number is.

Written by `python -m scripts.fit_wander`, from {lists} lists. Do not edit it. After a new fit,
raise `MODEL_VERSION` in core/model/answers.py.
"""

from .wander import Wander

'''


def stretches(path: Path) -> list[tuple[Series, Series]]:
    """The series of the count and of the size, in each stretch of a list."""
    losses = next_year.read_list(path)
    losses = losses[losses > 0]
    year, found = (losses.index.year - losses.index.year.min()).to_numpy(), []
    for first in range(0, max(year.max() + 2 - LENGTH, 1), STEP):
        own = (first <= year) & (year < first + LENGTH)
        counts = np.bincount(year[own] - first).astype(float)
        of_counts = log_counts(counts, np.full(counts.size, counts.mean()))
        sizes, _ = size_series(year[own].astype(float), np.log(losses.to_numpy()[own]))
        found.append((Series(np.arange(counts.size) + 0.5, *of_counts), sizes))
    return found


def as_priors(constants: Sequence[float]) -> tuple[Wander, Wander]:
    """The priors of the count and of the size, which share their breadth."""
    return Wander(*constants[:3], constants[6]), Wander(*constants[3:])


def priors(paths: list[Path]) -> tuple[Wander, Wander]:
    lists = [stretches(path) for path in paths]

    def evidence(pair: tuple[Series, Series], both: tuple[Wander, Wander]) -> float:
        each = zip(pair, both, strict=True)
        return sum(forecast(*x, x.times[-1] + 1, prior).log_evidence for x, prior in each)

    def misfit(logs: np.ndarray) -> float:
        """The prior is about lists, so each counts once, however many stretches it has."""
        both, pull = as_priors(np.exp(logs)), np.sum((logs - START) ** 2) / 2
        return pull - sum(np.mean([evidence(pair, both) for pair in own]) for own in lists)

    best = optimize.minimize(misfit, START, method="BFGS", options={"gtol": 1e-3, "eps": 1e-5})
    return as_priors([float(f"{x:.2g}") for x in np.exp(best.x)])


def left_out(path: Path, paths: list[Path]) -> tuple[tuple[Wander, Wander], next_year.Outcome]:
    fitted = priors([other for other in paths if other != path])
    wander_constants.COUNT, wander_constants.SIZE = fitted
    return fitted, next_year.judged(path)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("folders", type=Path, nargs="+")
    paths = sorted(path for folder in options.parse_args().folders for path in folder.glob("*.csv"))
    count, size = priors(paths)
    text = HEAD.format(lists=len(paths)) + f"COUNT = {count!r}\nSIZE = {size!r}\n"
    Path(wander_constants.__file__).write_text(text, encoding="utf-8")
    fitted, outcomes = zip(*parallel(left_out, [(path, paths) for path in paths]), strict=True)
    names = [f"{series} {name}" for series in ("count", "size") for name in Wander._fields]
    rows = [[path.stem, *own[0], *own[1]] for path, own in zip(paths, fitted, strict=True)]
    table(["left out", *names], [["none", *count, *size], *rows])
    next_year.show(list(outcomes))


if __name__ == "__main__":
    main()
