"""Our results beside tables 1 to 6 of Gardes and Maistre (2023) and table 1 of Stupfler and
Usseglio-Carleve (2023). Theirs are in brackets."""

from typing import Any

import numpy as np

import tailcli
from tailcli.analysis.prepare.study import ColumnStudy

from . import models
from .common import bounds, generator, parallel, parser, table

SIZES = (200, 500, 1000)
# For each size: plain and bias-reduced at the slices rule's k, then at k = n/5. In 1/10,000.
COVERAGE = [
    (
        models.absolute_student(0.5),
        (9355, 9463, 9236, 9580),
        (9446, 9520, 9520, 9653),
        (9510, 9535, 9531, 9530),
    ),
    (
        models.absolute_student(1),
        (9066, 9381, 8663, 9147),
        (9240, 9427, 9037, 9353),
        (9400, 9512, 9191, 9399),
    ),
    (
        models.frechet(0.5),
        (9203, 9458, 8823, 9241),
        (9386, 9500, 9171, 9453),
        (9501, 9556, 9306, 9483),
    ),
    (
        models.burr(0.5, -(0.5**0.5)),
        (9429, 9519, 9308, 9613),
        (9465, 9475, 9588, 9681),
        (9493, 9463, 9535, 9498),
    ),
    (
        models.burr(0.5, -1),
        (9319, 9496, 9061, 9460),
        (9410, 9507, 9384, 9578),
        (9518, 9548, 9458, 9530),
    ),
    (
        models.log_gamma(0.5),
        (9285, 9503, 8951, 9316),
        (9464, 9541, 9336, 9530),
        (9550, 9557, 9441, 9527),
    ),
]
# Mean chosen p for tail indices 0.1, 0.3, 0.5 and 0.7.
POWERS: dict[str, tuple[Any, tuple[float, ...]]] = {
    "Burr, ρ = -1": (lambda gamma: models.burr(gamma, -1), (2.33, 1.85, 1.58, 1.42)),
    "Fréchet": (models.frechet, (2.23, 1.80, 1.54, 1.40)),
    "Burr, ρ = -0.5": (lambda gamma: models.burr(gamma, -0.5), (2.31, 1.79, 1.52, 1.38)),
    "inverse gamma": (models.inverse_gamma, (2.15, 1.75, 1.54, 1.40)),
    "absolute Student": (models.absolute_student, (2.07, 1.81, 1.59, 1.43)),
    "generalized Pareto": (models.generalized_pareto, (1.86, 1.68, 1.52, 1.41)),
}


def coverage(index: int, n: int, args: Any) -> tuple[list[object], list[float]]:
    """A row of the table, and each difference in standard errors of the two simulations."""
    model, theirs = COVERAGE[index][0], np.array(COVERAGE[index][1 + SIZES.index(n)]) / 1e4
    rng, truth, ours = generator(args.seed, index, n), model.quantile(1 / n), np.zeros(4)
    variants = [
        {"k": k, "bias_reduction": reduce} for k in ("slices", n // 5) for reduce in (False, True)
    ]
    for _ in range(args.samples):
        x = model.draw(rng, n)
        for j, options in enumerate(variants):
            lower, upper = bounds(
                tailcli.quantile_ci(x, 1 - 1 / n, interval="corrected", path=False, **options)
            )
            ours[j] += (lower <= truth <= upper) / args.samples
    errors = (ours - theirs) / np.sqrt(theirs * (1 - theirs) * (1 / args.samples + 1e-4))
    cells = [f"{a:.3f} ({b:.3f})" for a, b in zip(ours, theirs, strict=True)]
    return [f"{index + 1}: {model.name}", n, *cells], errors.tolist()


def powers(name: str, args: Any) -> list[str]:
    (make, theirs), rng, cells = POWERS[name], generator(args.seed, name), []
    for gamma, published in zip(models.GAMMAS, theirs, strict=True):
        chosen = [ColumnStudy(make(gamma).draw(rng, 1000)).p("auto") for _ in range(500)]
        cells.append(f"{np.mean(chosen):.2f} ({published:.2f})")
    return [name, *cells]


def main() -> None:
    args = parser(__doc__, samples=10_000).parse_args()
    rows, errors = zip(
        *parallel(coverage, [(i, n, args) for i in range(6) for n in SIZES]), strict=True
    )
    table(["table", "n", "slices, plain", "slices, reduced", "n/5, plain", "n/5, reduced"], rows)
    spread, worst = np.sqrt(np.mean(np.square(errors))), np.abs(errors).max()
    print(f"Differences in standard errors: root mean square {spread:.2f}, largest {worst:.2f}.\n")
    header = ["model", *(f"γ = {gamma}" for gamma in models.GAMMAS)]
    table(header, parallel(powers, [(name, args) for name in POWERS]))


if __name__ == "__main__":
    main()
