"""Extreme risk: tail indices, expectiles, quantiles, their intervals, joint tests and backtests.

``tailcli.fit(values)`` gives a fitted tail to ask. Every command also has a twin here, such as
``tailcli.expectile(values, tau=0.999)``. The names load on first use, so that ``tailcli --help``
starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .analysis.results.kinds import (
        BacktestResult,
        ComparisonResult,
        CurveResult,
        DiagnosisResult,
        ExceedanceResult,
        JointResult,
        LayerResult,
        MarginalResult,
        ReportResult,
        RiskResult,
        RuleResult,
        TailIndexResult,
        TotalResult,
    )
    from .analysis.results.record import Record
    from .analysis.results.result import Result, Results
    from .api.amounts import curve, exceedance, layer
    from .api.backtest import backtest
    from .api.compare import compare
    from .api.fitted import Fit, fit
    from .api.multivariate_test import multivariate_test
    from .api.report import report
    from .api.risk_measures import expectile, quantile_ci, shortfall
    from .api.tail_shape import diagnose, select_k, tail_index
    from .api.totals import annual_loss

from .messages import InputError, NoEstimateError, Notice, TailError, UsageError

__version__ = "0.4.0"

__all__ = [
    "BacktestResult",
    "ComparisonResult",
    "CurveResult",
    "DiagnosisResult",
    "ExceedanceResult",
    "Fit",
    "InputError",
    "JointResult",
    "LayerResult",
    "MarginalResult",
    "NoEstimateError",
    "Notice",
    "Record",
    "ReportResult",
    "Result",
    "Results",
    "RiskResult",
    "RuleResult",
    "TailError",
    "TailIndexResult",
    "TotalResult",
    "UsageError",
    "annual_loss",
    "backtest",
    "compare",
    "curve",
    "diagnose",
    "exceedance",
    "expectile",
    "fit",
    "layer",
    "multivariate_test",
    "quantile_ci",
    "report",
    "select_k",
    "shortfall",
    "tail_index",
]

_HOMES = {
    **dict.fromkeys(("expectile", "quantile_ci", "shortfall"), "api.risk_measures"),
    **dict.fromkeys(("exceedance", "layer", "curve"), "api.amounts"),
    **dict.fromkeys(("fit", "Fit"), "api.fitted"),
    "annual_loss": "api.totals",
    **dict.fromkeys(("diagnose", "select_k", "tail_index"), "api.tail_shape"),
    **{name: f"api.{name}" for name in ("backtest", "compare", "multivariate_test", "report")},
    **dict.fromkeys(("Result", "Results"), "analysis.results.result"),
    "Record": "analysis.results.record",
}
"""The module of each name that loads on first use. The rest are the commands' results."""

if not TYPE_CHECKING:  # So that a misspelt name is an error to the type checker.

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'tailcli' has no attribute {name!r}")
        home = _HOMES.get(name, "analysis.results.kinds")
        return getattr(import_module(f".{home}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
