"""How often `backtest` rejects a correct forecaster, and one that is 30% too low."""

from typing import Any

import numpy as np
from scipy import stats

import tailcli

from . import models
from .common import generator, parallel, parser, table

LAWS = {
    "Student (4)": models.student(0.25),
    "Student (10)": models.student(0.1),
    "Fréchet 0.3": models.frechet(0.3),
}
SHORTFALL_LAWS = {
    "normal": models.from_scipy("normal", 0, stats.norm()),
    "Student (5)": models.student(0.2),
    "Student (3)": models.student(1 / 3),
}


def cell(law: str, cases: int, tau: float, args: Any) -> list[object]:
    model, rng, rates = LAWS[law], generator(args.seed, law, cases, tau), []
    for measure in ("quantile", "expectile"):
        truth, rejected = model.truth(measure, 1 - tau), {"right": 0, "low": 0}
        forecasts = {"right": np.full(cases, truth), "low": np.full(cases, 0.7 * truth)}
        for _ in range(args.samples):
            for result in tailcli.backtest(
                model.draw(rng, cases), tau, measure=measure, forecasts=forecasts
            ):
                rejected[result.forecaster] += result.rejected
        rates += [count / args.samples for count in rejected.values()]
    return [law, f"{cases:,}", str(tau), *rates]


def shortfall_cell(law: str, cases: int, args: Any) -> list[object]:
    model, rng = SHORTFALL_LAWS[law], generator(args.seed, law, cases)
    var, shortfall = (np.full(cases, model.truth(m, 0.025)) for m in ("quantile", "shortfall"))
    forecasts = {"right": var, "low": 0.7 * var, "low shortfall": var}
    shortfalls = {"right": shortfall, "low": 0.7 * shortfall, "low shortfall": 0.7 * shortfall}
    rejected, wald = dict.fromkeys(forecasts, 0), 0
    for _ in range(args.samples):
        losses = model.draw(rng, cases)
        for result in tailcli.backtest(
            losses, measure="shortfall", forecasts=forecasts, shortfalls=shortfalls
        ):
            rejected[result.forecaster] += result.rejected
            if result.forecaster == "right":
                wald += result.tests["conditional_calibration"]["p_value"] < 0.05
    return [law, f"{cases:,}", *(count / args.samples for count in (*rejected.values(), wald))]


def main() -> None:
    args = parser(__doc__, samples=4000).parse_args()
    cells = [
        (law, n, tau, args)
        for law in LAWS
        for n, tau in ((1000, 0.99), (2500, 0.99), (1000, 0.975))
    ]
    header = [
        "losses",
        "cases",
        "level",
        "quantile: correct",
        "30% low",
        "expectile: correct",
        "30% low",
    ]
    table(header, parallel(cell, cells))
    cells = [(law, n, args) for law in SHORTFALL_LAWS for n in (250, 1000, 2500)]
    header = ["losses", "cases", "correct", "both 30% low", "shortfall 30% low", "correct, by Wald"]
    table(header, parallel(shortfall_cell, cells))


if __name__ == "__main__":
    main()
