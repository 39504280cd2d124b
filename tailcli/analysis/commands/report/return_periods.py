"""The table that a report opens with. Its figures are those of `quantile-ci` and `shortfall`."""

from collections.abc import Sequence
from dataclasses import replace

from ....data.frame import Frame
from ...checks.estimates import FAR
from ...fit.levels import Level
from ...fit.method_parts import Measure
from ...fit.methods import QUANTILE, SHORTFALL
from ...options import Options
from ...prepare.conditioning import Conditioning
from ...prepare.study import ColumnStudy
from ...prepare.yearly import Yearly
from ...results.kinds import RiskResult
from ...results.result import JsonObject
from ..risk_measures import Estimation

_YEARS = (1, 2, 5, 10, 25, 50, 100, 200)
_OBSERVATIONS = (10, 20, 100, 200, 1000, 10_000, 100_000, 10**6, 10**7, 10**8, 10**9)
_MOST_ROWS = 7
_FEWEST_IN_PERIOD = 4
"""A period that holds fewer losses asks about the body, not the tail."""


def _levels(n: int, yearly: Yearly | None) -> list[Level]:
    if yearly:
        periods = [years for years in _YEARS if years * yearly.rate >= _FEWEST_IN_PERIOD]
        if periods:
            return [Level(period=years, in_years=True) for years in periods[-_MOST_ROWS:]]
    periods = [count for count in _OBSERVATIONS if count <= FAR * n]
    return [Level(1 - 1 / count, period=count) for count in periods[-_MOST_ROWS:]]


def _power_law(result: RiskResult, name: str) -> JsonObject:
    return {name: result.power_law_estimate} if result.power_law_k is not None else {}


def return_periods(
    frame: Frame,
    study: ColumnStudy,
    state: Conditioning,
    methods: tuple[Options, Options | None],
    yearly: Yearly | None,
) -> list[JsonObject]:
    """`methods` has the options of the Value-at-Risk and of the shortfall."""
    levels = _levels(frame.size, yearly)

    def answers(measure: Measure, options: Options) -> list[RiskResult]:
        alone = replace(options, path=False, k_range=None, plotted=False)
        return Estimation(measure, levels, alone).on_study(frame, study, state)

    quantiles = answers(QUANTILE, methods[0])
    shortfalls: Sequence[RiskResult | None] = (
        answers(SHORTFALL, methods[1]) if methods[1] else [None] * len(levels)
    )
    return [
        {
            "return_period": level.period,
            "unit": quantile.return_period_unit,
            "tau": quantile.tau,
            "estimate": quantile.estimate,
            "lower": quantile.lower,
            "upper": quantile.upper,
            "shortfall": shortfall.estimate if shortfall and not shortfall.error else None,
            "exceedances": quantile.exceedances,
            "expected_exceedances": quantile.expected_exceedances,
            **({"long_run": quantile.long_run} if quantile.long_run is not None else {}),
            **_power_law(quantile, "power_law_estimate"),
            **(_power_law(shortfall, "power_law_shortfall") if shortfall else {}),
            "far": "far-extrapolation" in dict(quantile.warnings),
        }
        for level, quantile, shortfall in zip(levels, quantiles, shortfalls, strict=True)
        if not quantile.error
    ]
