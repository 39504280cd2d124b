"""The tables of estimators and methods that the commands, the backtest and the help share.

Functions are named as "module.function" within `core` and imported on first use, so reading these
tables costs no NumPy import.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Estimator:
    """A tail-index estimator: `function(sample, k, tuning)` returns a `TailFit`."""

    function: str
    summary: str
    pareto: bool
    """Whether it assumes a heavy tail; if not, it suits any tail."""
    iterative: bool = False
    """Whether each k costs a search, so that rules for k look at fewer of them."""


ADAPTIVE = "adaptive"
"""The name of the default method, and of its estimator."""

ESTIMATORS = {
    "hill": Estimator("heavy.hill", "Hill", True),
    "expectile": Estimator("heavy.expectile_index", "expectile-based", True),
    "lp": Estimator("lp.lp_index", "Lp-quantile", True, iterative=True),
    "moment": Estimator("gp_fit.moment", "moment", False),
    "gpml": Estimator("gp_fit.gpml", "generalized Pareto likelihood", False, iterative=True),
    ADAPTIVE: Estimator("model.method.adaptive", "adaptive", False, iterative=True),
}


@dataclass(frozen=True)
class Method:
    """A way to a risk measure: `function(fit, tail probability)` returns the estimates."""

    measure: str
    name: str
    tails: tuple[str, ...]
    function: str
    estimators: tuple[str, ...]
    """The default first. Without any, `function` takes the sample in place of a fit."""
    intervals: dict[str, str] = field(default_factory=dict)
    """Published intervals, keyed by "name" or "name/estimator". All methods have `calibrated`."""
    matching: str = ""
    """For expectiles: the function that finds the level matching a Value-at-Risk."""


_HEAVY, _SHORT, _ANY = ("heavy",), ("short",), ("heavy", "short")
_PARETO = tuple(name for name, entry in ESTIMATORS.items() if entry.pareto)
_GP = ("gpml", "moment")


def _gaussian(measure: str, **more: str) -> dict[str, str]:
    named = {key.replace("_", "/"): f"published.{value}" for key, value in more.items()}
    return {"naive": "published.naive", "corrected": f"published.delta_{measure}", **named}


def _delta(measure: str) -> dict[str, str]:
    return {"naive": f"gp_delta.delta_{measure}"}


_WALD = {"naive": "published.index_interval"}
_WALD_HEAVY = {**_WALD, "corrected": _WALD["naive"], "adjusted/hill": _WALD["naive"]}
_INDIRECT = _gaussian(
    "expectile", corrected_hill="corrected_indirect", adjusted_hill="delta_expectile"
)
_DIRECT = _gaussian(
    "expectile",
    corrected_expectile="corrected_direct",
    corrected_hill="adjusted_direct",
    adjusted_hill="adjusted_direct",
)
_ORDER = {"corrected": "order_statistic.reduced_interval"}

# Where the options rule out the adaptive method, the first other one that suits them is taken.
# fmt: off
METHODS = (
    Method("index", "pareto", _HEAVY, "fit.index", _PARETO, _WALD_HEAVY),
    Method("index", "gp", _ANY, "fit.index", _GP, _WALD),
    Method("index", ADAPTIVE, _ANY, "fit.index", (ADAPTIVE,)),

    Method("expectile", ADAPTIVE, _ANY, "model.method.expectile", (ADAPTIVE,), {},
           "model.method.matching_tail"),
    Method("expectile", "indirect", _HEAVY, "heavy.indirect_expectile", _PARETO, _INDIRECT,
           "heavy.matching_tail"),
    Method("expectile", "direct", _HEAVY, "heavy.direct_expectile", ("expectile", "hill", "lp"),
           _DIRECT, "heavy.matching_tail"),
    Method("expectile", "lp", _HEAVY, "lp.lp_expectile", ("lp",), _gaussian("expectile"),
           "heavy.matching_tail"),
    Method("expectile", "gp", _ANY, "gp_tail.expectile", _GP, _delta("expectile"),
           "gp_tail.matching_tail"),
    Method("expectile", "direct", _SHORT, "short.direct_expectile", _GP, _delta("expectile"),
           "short.matching_tail"),
    Method("expectile", "direct-alt", _SHORT, "short.rescaled_expectile", _GP, _delta("expectile"),
           "short.matching_tail"),
    Method("expectile", "indirect", _SHORT, "short.indirect_expectile", _GP, _delta("expectile"),
           "short.matching_tail"),
    Method("expectile", "empirical", _ANY, "empirical.expectile", (), {},
           "empirical.matching_tail"),

    Method("quantile", ADAPTIVE, _ANY, "model.method.quantile", (ADAPTIVE,)),
    Method("quantile", "order-statistic", _HEAVY, "order_statistic.quantile", ("hill",), _ORDER),
    Method("quantile", "weissman", _HEAVY, "heavy.weissman", _PARETO, _gaussian("quantile")),
    Method("quantile", "lp", _HEAVY, "lp.lp_quantile", ("lp",), _gaussian("quantile")),
    Method("quantile", "gp", _ANY, "gp_tail.quantile", _GP, _delta("quantile")),
    Method("quantile", "empirical", _ANY, "empirical.quantile", ()),

    Method("shortfall", ADAPTIVE, _ANY, "model.method.shortfall", (ADAPTIVE,)),
    Method("shortfall", "indirect", _HEAVY, "heavy.indirect_shortfall", _PARETO,
           _gaussian("shortfall")),
    Method("shortfall", "direct", _HEAVY, "heavy.direct_shortfall", _PARETO,
           _gaussian("shortfall")),
    Method("shortfall", "gp", _ANY, "gp_tail.shortfall", _GP, _delta("shortfall")),
    Method("shortfall", "empirical", _ANY, "empirical.shortfall", ()),
)
# fmt: on

ALIASES = {"laws": "direct", "qb": "indirect"}
RULES = ("auto", "amse", "stability", "slices")
INTERVALS = ("calibrated", "corrected", "adjusted", "naive")
TAILS = ("auto", "heavy", "short")
SIDES = ("both", "lower", "upper")
DEPENDENCE = ("auto", "iid", "blocks")
FILTERS = ("none", "arma-garch")
DEFAULT_TAU = 0.999

REPORT_METHODS = (ADAPTIVE, "indirect", "direct", "gp", "empirical")

JOINT_MEASURES = ("expectile", "quantile", "tail-index")
JOINT_LEVELS = ("extreme", "intermediate")
COVARIANCES = ("calibrated", "adjusted")
MOST_COLUMNS = 50

BACKTEST_MEASURES = ("expectile", "quantile")
FILTERED = "+garch"
_SIX = tuple(f"{method}-{fit}" for fit in _GP for method in ("direct", "direct-alt", "indirect"))
FORECASTER_SETS: dict[str, dict[str, tuple[str, ...]]] = {
    "heavy": {
        "expectile": ("empirical", "indirect", "direct", "gp"),
        "quantile": ("empirical", "order-statistic", "weissman", "gp"),
    },
    "short": {
        "expectile": ("empirical", "gp", *_SIX),
        "quantile": ("empirical", "gp-gpml", "gp-moment", *_SIX),
    },
    "paper": {"expectile": ("empirical", *_SIX), "quantile": ("gp-gpml", "gp-moment", *_SIX)},
}


def method_names(measure: str) -> list[str]:
    """The values of `--method` for a measure, the aliases last."""
    names = list(dict.fromkeys(m.name for m in METHODS if m.measure == measure))
    return names + [alias for alias, name in ALIASES.items() if name in names]


@cache
def load(function: str) -> Callable[..., Any]:
    module, name = function.rsplit(".", 1)
    return getattr(import_module(f"tailcli.core.{module}"), name)
