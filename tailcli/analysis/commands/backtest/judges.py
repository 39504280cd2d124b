"""How forecasts of each measure are scored, and how their calibration is tested."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Ints
from ....core.scoring import calibration, shortfall
from ....core.scoring.scores import scores
from ...fit.methods import EXPECTILE, QUANTILE, SHORTFALL
from ...results.record import JsonObject, number
from ...results.verdicts import Exceptions, GainLoss
from .entry import Entry

_INDEPENDENCE_PARTS = 5
"""Independence gets a fifth of the level, so that it and Kupiec's test together keep their size."""


class Cases(NamedTuple):
    losses: Floats
    entry: Entry
    tau: float
    seed: int = 0

    @property
    def exceedances(self) -> int:
        return int(np.count_nonzero(self.losses > self.entry.line))

    @property
    def pair(self) -> shortfall.Pair:
        return shortfall.Pair(self.losses, self.entry.line, self.entry.forecasts, 1 - self.tau)


class Tested(NamedTuple):
    p_value: float
    """The one that decides."""
    tests: dict[str, JsonObject]
    expected: GainLoss | Exceptions


class Judge(NamedTuple):
    score: Callable[[Cases], Floats]
    test: Callable[[Cases], Tested]
    counts_exceptions: bool
    """Whether its exceedances are those of a Value-at-Risk."""


def fields(test: calibration.Test) -> JsonObject:
    return {"statistic": number(test.statistic), "p_value": number(test.p_value)}


def _test_expectile(cases: Cases) -> Tested:
    losses, forecasts, tau = cases.losses, cases.entry.forecasts, cases.tau
    test = calibration.identification_test(losses, forecasts, tau)
    ratios = GainLoss(
        gain_loss_ratio=number(calibration.gain_loss_ratio(losses, forecasts)),
        note=None if cases.exceedances else "no-exceedances",
        expected_gain_loss_ratio=tau / (1 - tau),
    )
    return Tested(test.p_value, {"identification": fields(test)}, ratios)


def _exceptions(cases: Cases) -> Exceptions:
    size, tail = cases.losses.size, 1 - cases.tau
    light = calibration.traffic_light(cases.exceedances, size, tail)
    return Exceptions(expected_exceedances=size * tail, traffic_light=light)


def _test_quantile(cases: Cases) -> Tested:
    tests = calibration.coverage_tests(cases.losses > cases.entry.forecasts, 1 - cases.tau)
    p_value = min(tests["kupiec"].p_value, _INDEPENDENCE_PARTS * tests["independence"].p_value)
    return Tested(p_value, {name: fields(test) for name, test in tests.items()}, _exceptions(cases))


def _test_shortfall(cases: Cases) -> Tested:
    pair, rng = cases.pair, np.random.default_rng(cases.seed)
    deciding = shortfall.count_and_size(pair)
    tests = {
        "count_and_size": fields(deciding),
        "conditional_calibration": fields(shortfall.conditional_calibration(pair)),
        "acerbi_szekely": fields(shortfall.acerbi_szekely(pair)),
        "exceedance_residuals": fields(shortfall.exceedance_residuals(pair, rng)),
    }
    return Tested(deciding.p_value, tests, _exceptions(cases))


JUDGES = {
    EXPECTILE: Judge(
        lambda c: scores(c.losses, c.entry.forecasts, c.tau, 2), _test_expectile, False
    ),
    QUANTILE: Judge(lambda c: scores(c.losses, c.entry.forecasts, c.tau, 1), _test_quantile, True),
    SHORTFALL: Judge(lambda c: shortfall.fz0(c.pair), _test_shortfall, True),
}


def tested_apart(judge: Judge, cases: Cases, places: Ints, overlap: int) -> Tested:
    """For sums over `overlap` steps, whose first rows have these `places`.

    The sums that lie `overlap` apart share no step, so each such subseries is tested as usual
    (Diebold, Gunther and Tay, 1998). Their p-values are joined by the rule of Simes (1986), which
    allows for their positive dependence, and a statistic is the mean of theirs.
    """
    whole = judge.test(cases)
    if overlap == 1:
        return whole
    parts = [own for phase in range(overlap) if (own := places % overlap == phase).sum() > 1]
    each = [
        judge.test(cases._replace(losses=cases.losses[x], entry=cases.entry.part(x))) for x in parts
    ]

    def joined(name: str) -> JsonObject:
        found = [one.tests[name] for one in each if one.tests[name]["p_value"] is not None]
        statistics = [one["statistic"] for one in found if one["statistic"] is not None]
        mean = float(np.mean(statistics)) if statistics else np.nan
        return fields(calibration.Test(mean, _simes([one["p_value"] for one in found])))

    expected = whole.expected
    if isinstance(expected, Exceptions):
        count, size = round(cases.exceedances / overlap), cases.losses.size // overlap
        light = calibration.traffic_light(count, max(size, 1), 1 - cases.tau)
        expected = Exceptions(
            expected_exceedances=expected.expected_exceedances, traffic_light=light
        )
    tests = {name: joined(name) for name in whole.tests}
    return Tested(_simes([one.p_value for one in each]), tests, expected)


def _simes(p_values: list[float]) -> float:
    ranked = np.sort(p_values) * len(p_values) / np.arange(1, len(p_values) + 1)
    return float(ranked.min(initial=1.0)) if p_values else np.nan
