"""Extreme risk: tail indices, expectiles, quantiles, their intervals, joint tests and backtests.

Every command has a twin here, such as ``tailcli.expectile(values, tau=0.999)``. The names load on
first use, so that ``tailcli --help`` starts without NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.backtest import backtest
    from .analysis.compare import compare
    from .analysis.diagnose import diagnose
    from .analysis.measures import expectile, quantile_ci, shortfall, tail_index
    from .analysis.multivariate import multivariate_test
    from .analysis.report import report
    from .analysis.results import Record, Result, Results
    from .analysis.select_k import select_k

from .messages import InputError, NoEstimateError, Notice, TailError, UsageError

__version__ = "0.2.0"

__all__ = [
    "InputError",
    "NoEstimateError",
    "Notice",
    "Record",
    "Result",
    "Results",
    "TailError",
    "UsageError",
    "backtest",
    "compare",
    "diagnose",
    "expectile",
    "multivariate_test",
    "quantile_ci",
    "report",
    "select_k",
    "shortfall",
    "tail_index",
]

_HOMES = {
    **dict.fromkeys(("expectile", "quantile_ci", "shortfall", "tail_index"), "measures"),
    **dict.fromkeys(("Record", "Result", "Results"), "results"),
    "multivariate_test": "multivariate",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'tailcli' has no attribute {name!r}")
    return getattr(import_module(f".analysis.{_HOMES.get(name, name)}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
