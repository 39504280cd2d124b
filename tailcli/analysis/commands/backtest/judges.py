"""How forecasts of each measure are scored, and how their calibration is tested."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats
from ....core.scoring import calibration, shortfall
from ....core.scoring.scores import scores
from ...fit.methods import EXPECTILE, QUANTILE, SHORTFALL
from ...results.kinds import BacktestResult
from ...results.result import JsonObject, number
from .entry import Entry

_INDEPENDENCE_PARTS = 5
"""Independence gets a fifth of the level, so that it and Kupiec's test together keep their size."""


class Cases(NamedTuple):
    losses: Floats
    entry: Entry
    tau: float
    seed: int = 0

    @property
    def pair(self) -> shortfall.Pair:
        return shortfall.Pair(self.losses, self.entry.line, self.entry.forecasts, 1 - self.tau)


class Judge(NamedTuple):
    score: Callable[[Cases], Floats]
    test: Callable[[BacktestResult, Cases], float]
    """It fills in the result's tests, and gives the p-value that decides."""
    counts_exceptions: bool
    """Whether its exceedances are those of a Value-at-Risk."""


def fields(test: calibration.Test) -> JsonObject:
    return {"statistic": number(test.statistic), "p_value": number(test.p_value)}


def _test_expectile(result: BacktestResult, cases: Cases) -> float:
    losses, forecasts, tau = cases.losses, cases.entry.forecasts, cases.tau
    test = calibration.identification_test(losses, forecasts, tau)
    result.gain_loss_ratio = number(calibration.gain_loss_ratio(losses, forecasts))
    if not result.exceedances:
        result.note = "no-exceedances"
    result.expected_gain_loss_ratio = tau / (1 - tau)
    result.tests = {"identification": fields(test)}
    return test.p_value


def _count(result: BacktestResult, cases: Cases) -> None:
    size, tail = cases.losses.size, 1 - cases.tau
    result.expected_exceedances = size * tail
    result.traffic_light = calibration.traffic_light(result.exceedances, size, tail)


def _test_quantile(result: BacktestResult, cases: Cases) -> float:
    tests = calibration.coverage_tests(cases.losses > cases.entry.forecasts, 1 - cases.tau)
    _count(result, cases)
    result.tests = {name: fields(test) for name, test in tests.items()}
    return min(tests["kupiec"].p_value, _INDEPENDENCE_PARTS * tests["independence"].p_value)


def _test_shortfall(result: BacktestResult, cases: Cases) -> float:
    pair, rng = cases.pair, np.random.default_rng(cases.seed)
    deciding = shortfall.count_and_size(pair)
    _count(result, cases)
    result.tests = {
        "count_and_size": fields(deciding),
        "conditional_calibration": fields(shortfall.conditional_calibration(pair)),
        "acerbi_szekely": fields(shortfall.acerbi_szekely(pair)),
        "exceedance_residuals": fields(shortfall.exceedance_residuals(pair, rng)),
    }
    return deciding.p_value


JUDGES = {
    EXPECTILE: Judge(
        lambda c: scores(c.losses, c.entry.forecasts, c.tau, 2), _test_expectile, False
    ),
    QUANTILE: Judge(lambda c: scores(c.losses, c.entry.forecasts, c.tau, 1), _test_quantile, True),
    SHORTFALL: Judge(lambda c: shortfall.fz0(c.pair), _test_shortfall, True),
}
