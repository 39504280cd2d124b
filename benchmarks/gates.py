"""How often `compare --tolerance noise` fails sound data, and how often it stops a broken feed.

Each file of FOLDER is a population. The baseline has 1,500 of its values in five years, and then
300 more arrive. The layer runs from the population's 99% quantile to its 99.9% quantile.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import tailcli
from tailcli.core.arrays import Floats

from .common import generator, parallel, parser, table

OLD, NEW, PER_YEAR = 1500, 300, 300
NIGHTS: dict[str, Callable[[Floats], Floats]] = {
    "grown": lambda x: x,
    "moved on": lambda x: x[NEW:],
    "1.5 times": lambda x: 1.5 * x,
    "cut short": lambda x: x[: OLD * 3 // 4],
    "new in cents": lambda x: np.r_[x[:OLD], 100 * x[OLD:]],
    "capped": lambda x: np.minimum(x, np.quantile(x, 0.97)),
}
COMMANDS: dict[str, Callable[[Floats, Floats], Any]] = {
    "quantile-ci": lambda x, _: tailcli.quantile_ci(x, path=False),
    "expectile --method indirect": lambda x, _: tailcli.expectile(x, method="indirect", path=False),
    "annual-loss": lambda x, _: tailcli.annual_loss(x, years=x.size / PER_YEAR, path=False),
    "layer": lambda x, ends: tailcli.layer(
        x, attachment=ends[0], limit=ends[1] - ends[0], years=x.size / PER_YEAR, path=False
    ),
}


def failures(file: Path, command: str, samples: int, seed: int) -> list[list[bool]]:
    """By sample and night. A baseline without an estimate would not be signed, and is left out."""
    population, rng = np.loadtxt(file, skiprows=1), generator(seed, file.name)
    if command == "annual-loss":  # a total of losses, so returns count by their falls
        population = population[population > 0]
    ends, found = np.quantile(population, [0.99, 0.999]), []

    def result(x: Floats) -> Any:
        return COMMANDS[command](x, ends)

    for x in rng.choice(population, (samples, OLD + NEW)):
        if not (baseline := result(x[:OLD])).error:
            nights = (result(change(x)) for change in NIGHTS.values())
            found.append([tailcli.compare(baseline, r, "noise")[0].failed for r in nights])
    return found


def main() -> None:
    options = parser(__doc__, samples=20)
    options.add_argument("folder", type=Path)
    args = options.parse_args()
    files, rows = sorted(args.folder.glob("*.csv")), []
    for command in COMMANDS:
        cells = parallel(failures, [(file, command, args.samples, args.seed) for file in files])
        failed = np.array([row for cell in cells for row in cell])
        rows.append([command, len(failed), *failed.mean(axis=0)])
    table(["command", "baselines", *NIGHTS], rows)


if __name__ == "__main__":
    main()
