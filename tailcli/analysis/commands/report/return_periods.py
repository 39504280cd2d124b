"""The table that a report opens with. Its figures are those of `quantile-ci` and `shortfall`."""

from collections.abc import Sequence
from dataclasses import replace

from ...fit.levels import usual_levels
from ...fit.method_parts import Measure
from ...fit.methods import QUANTILE, SHORTFALL
from ...options import Options
from ...prepare.column import Prepared
from ...prepare.yearly import Yearly
from ...results.kinds import RiskResult
from ...results.record import JsonObject
from ..risk_measures import Estimation


def _power_law(result: RiskResult, name: str) -> JsonObject:
    return {name: result.power_law_estimate} if result.has("power_law_k") else {}


def _predictive(result: RiskResult) -> JsonObject:
    found = result.get("predictive_estimate")
    return {} if found is None else {"predictive_estimate": found}


def return_periods(
    data: Prepared,
    methods: tuple[Options, Options | None],
    yearly: Yearly | None,
) -> list[JsonObject]:
    """`methods` has the options of the Value-at-Risk and of the shortfall."""
    levels = usual_levels(data.frame.size, yearly)

    def answers(measure: Measure, options: Options) -> list[RiskResult]:
        alone = replace(options, path=False, k_range=None)
        return Estimation(measure, levels, alone).on(data)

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
            **({"long_run": quantile.long_run} if quantile.has("long_run") else {}),
            **_power_law(quantile, "power_law_estimate"),
            **(_power_law(shortfall, "power_law_shortfall") if shortfall else {}),
            **_predictive(quantile),
            "far": "far-extrapolation" in dict(quantile.warnings),
        }
        for level, quantile, shortfall in zip(levels, quantiles, shortfalls, strict=True)
        if not quantile.error
    ]
