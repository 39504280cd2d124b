"""The names that options take. This module is light, so that `--help` starts without NumPy.

`risk.methods` has what each name stands for, and a test checks that the two agree.
"""

ADAPTIVE = "adaptive"
"""The name of the default method, and of its estimator."""

ESTIMATORS = {
    "hill": "Hill",
    "expectile": "expectile-based",
    "lp": "Lp-quantile",
    "moment": "moment",
    "gpml": "generalized Pareto likelihood",
    ADAPTIVE: "adaptive",
}
"""Each with the words for it on a page."""
GEV_ESTIMATORS = {"ml": "maximum likelihood", "l-moments": "L-moments", "bayes": "Bayesian"}

_METHODS = {
    "index": ("pareto", "gp", ADAPTIVE),
    "expectile": (ADAPTIVE, "indirect", "direct", "lp", "gp", "direct-alt", "empirical"),
    "quantile": (ADAPTIVE, "order-statistic", "weissman", "lp", "gp", "empirical", "gev"),
    "shortfall": (ADAPTIVE, "indirect", "direct", "gp", "empirical"),
    "exceedance": (ADAPTIVE, "weissman", "gp", "empirical", "gev"),
    "layer": (ADAPTIVE, "weissman", "gp", "empirical"),
}
ALIASES = {"laws": "direct", "qb": "indirect"}
RULES = ("auto", "amse", "stability", "slices")
INTERVALS = ("calibrated", "corrected", "adjusted", "naive", "profile")
SPREADS = ("auto", "constant", "varying")
TAILS = ("auto", "heavy", "short")
SIDES = ("both", "lower", "upper")
DEPENDENCE = ("auto", "iid", "blocks")
FILTERS = ("none", "arma-garch")
UNITS = ("hour", "day", "week", "month", "quarter", "year")
AGGREGATES = ("mean", "sum", "max")
DEFAULT_TAU = 0.999

ANNUAL_TAU = 0.995
"""The level of Solvency II."""
TOTAL_MEASURES = ("quantile", "shortfall", "expectile")
TOTAL_METHODS = (ADAPTIVE, "gp", "empirical")
FREQUENCIES = ("auto", "poisson", "negative-binomial")
PARTS = ("ceded", "net")

REPORT_METHODS = (ADAPTIVE, "indirect", "direct", "gp", "empirical", "gev")

JOINT_MEASURES = ("expectile", "quantile", "tail-index")
JOINT_METHODS = (ADAPTIVE, "indirect", "direct", "weissman")
JOINT_LEVELS = ("extreme", "intermediate")
COVARIANCES = ("calibrated", "adjusted")
MOST_COLUMNS = 50

MARGINAL_METHODS = (ADAPTIVE, "direct", "empirical")

BACKTEST_MEASURES = ("expectile", "quantile", "shortfall")
FILTERED = "+garch"
RISKMETRICS = "riskmetrics"
_SIX = tuple(
    f"{method}-{fit}"
    for fit in ("gpml", "moment")
    for method in ("direct", "direct-alt", "indirect")
)
"""The short-tail forecasters of Daouia, Padoan and Stupfler, section 4."""
FORECASTER_SETS: dict[str, dict[str, tuple[str, ...]]] = {
    "heavy": {
        "expectile": ("empirical", "indirect", "direct", "gp"),
        "quantile": ("empirical", "order-statistic", "weissman", "gp"),
        "shortfall": ("empirical", "indirect", "direct", "gp"),
    },
    "short": {
        "expectile": ("empirical", "gp", *_SIX),
        "quantile": ("empirical", "gp-gpml", "gp-moment", *_SIX),
        "shortfall": ("empirical", "gp-gpml", "gp-moment"),
    },
    "paper": {"expectile": ("empirical", *_SIX), "quantile": ("gp-gpml", "gp-moment", *_SIX)},
}


def method_names(measure: str) -> list[str]:
    """The values of `--method` for a measure, the aliases last."""
    names = list(_METHODS[measure])
    return names + [alias for alias, name in ALIASES.items() if name in names]
