"""Fit the adaptive model's constants, write them, and measure them on populations left out.

Each CSV file in the folders is one population: a header, then one value a line. The populations are
dealt into folds, and the whole fit is made again without each fold, from the same start. A
population's left-out figures come from the fit that never saw it.
"""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import generator, parallel, parser, table
from benchmarks.real_losses import SUMMARY, summary
from tailcli.core.arrays import Floats

from .prior.figures import cells_of
from .prior.limit_score import fit_limit_constants
from .prior.parameters import LIMIT, RISK
from .prior.quantile_score import fit_constants
from .prior.training import batches

CONSTANTS_FILE = Path(__file__).parent.parent / "tailcli/core/model/constants.py"
_FILE = '''"""Every fitted number of the adaptive model. docs/model.md says what each one is.

Written by `python -m scripts.fit_prior`, with seed {seed}, from {count} populations.
Do not edit it. After a new fit, raise `MODEL_VERSION` in answers.py.
"""

CONSTANTS = {{
{lines}}}
'''


def _rounded(constants: Mapping[str, float]) -> dict[str, float]:
    """To three digits, which is more than the data fix and few enough to print in the manual."""
    return {name: float(f"{value:.3g}") for name, value in constants.items()}


def fit(
    populations: Mapping[str, Floats], whole: bool, args: argparse.Namespace
) -> dict[str, float]:
    """The constants of the risk measures; for the `whole` fit, those of the limiting index too."""
    found = _rounded(fit_constants(batches(populations, args.training, args.seed), RISK))
    if whole:
        found |= _rounded(fit_limit_constants(found, LIMIT, max(args.training // 8, 1), args.seed))
    return found


def source(constants: Mapping[str, float], count: int, seed: int) -> str:
    lines = "".join(f'    "{name}": {value},\n' for name, value in constants.items())
    return _FILE.format(seed=seed, count=count, lines=lines)


def _show(folders: Mapping[Path, list[str]], runs: Mapping[str, list[dict[str, Any]]]) -> None:
    for folder, names in folders.items():
        rows = []
        for run, cells in runs.items():
            own = [cell for cell in cells if cell["population"] in names]
            questions = sorted({cell["name"] for cell in own})
            rows += [[question, run, *summary(question, own)[1:]] for question in questions]
        print(f"{folder.name}:\n")
        table(["measure", "populations", *SUMMARY], sorted(rows, key=lambda row: str(row[0])))


def main(arguments: list[str] | None = None) -> None:
    options = parser(__doc__, samples=300)
    options.add_argument("folders", type=Path, nargs="+", help="of CSV files of one column")
    options.add_argument("--training", type=int, default=128, help="samples per training cell")
    options.add_argument("--folds", type=int, default=7, help="0 only fits and writes")
    options.add_argument("--output", type=Path, default=CONSTANTS_FILE)
    options.add_argument("--cells", action="store_true", help="print every left-out cell too")
    options.add_argument("--left-out", type=Path, help="write each population's own constants here")
    args = options.parse_args(arguments)
    files = {folder: sorted(folder.glob("*.csv")) for folder in args.folders}
    paths = {path.stem: path for found in files.values() for path in found}
    if not all(files.values()) or len(paths) < sum(map(len, files.values())):
        options.error("each folder needs CSV files, and no two of them may have the same name")
    if args.folds == 1 or not 0 <= args.folds <= len(paths):
        options.error(f"--folds must be 0, or from 2 to the number of populations, {len(paths)}")
    populations = {name: np.loadtxt(path, skiprows=1) for name, path in sorted(paths.items())}

    order = generator(args.seed, "folds").permutation(list(populations)).tolist()
    folds = [order[first :: args.folds] for first in range(args.folds)]
    kept = [{name: x for name, x in populations.items() if name not in fold} for fold in folds]
    whole, *without = parallel(fit, [(populations, True, args), *((k, False, args) for k in kept)])
    args.output.write_text(source(whole, len(populations), args.seed), encoding="utf-8")
    if not folds:
        return
    ranges = [
        [name, value, *(end(found[name] for found in without) for end in (min, max))]
        for name, value in whole.items()
        if name in RISK.start
    ]
    table(["constant", "value", "least over the folds", "most"], ranges)

    left_out = {name: found for fold, found in zip(folds, without, strict=True) for name in fold}
    if args.left_out:
        args.left_out.write_text(json.dumps(left_out, indent=1), encoding="utf-8")
    runs = {}
    for run, constants in (("left out", left_out), ("fitted", dict.fromkeys(populations, whole))):
        jobs = [(n, x, constants[n], args.samples, args.seed) for n, x in populations.items()]
        runs[run] = [cell for cells in parallel(cells_of, jobs) for cell in cells]
    _show({folder: [path.stem for path in found] for folder, found in files.items()}, runs)
    if args.cells:
        table(list(runs["left out"][0]), [list(cell.values()) for cell in runs["left out"]])


if __name__ == "__main__":
    main()
