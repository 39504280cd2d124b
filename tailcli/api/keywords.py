"""The keywords that several twins take: their types for the overloads, and their docs."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias, TypedDict

from ..core.tail_fit import Progress

Values: TypeAlias = object
"""A list or an array, or an object of pandas, Polars or Arrow. It is checked as it is read."""


class RiskKeywords(TypedDict, total=False):
    method: str | None
    estimator: str | None
    p: float | str | None
    tail: str
    k: int | str
    threshold: float | None
    k_range: Sequence[int] | None
    path: bool
    ci: float
    side: str
    interval: str
    bias_reduction: bool | None
    dependence: str | None
    transform: str
    filter: str
    covariates: Values
    at: Mapping[str, float] | None
    seed: int
    progress: Progress | None


DESCRIPTIONS = {
    "values": (
        "array_like or pandas.Series",
        "Losses, large ones positive. NaN and None are dropped and counted. An index of dates "
        "sets their order.",
    ),
    "tau": ("float or sequence of float, default 0.999", "The risk level."),
    "match_var": (
        "float or sequence of float, optional",
        "In place of `tau`: the level of a Value-at-Risk that the expectile is to equal.",
    ),
    "return_period": (
        "float or sequence of float, optional",
        "In place of `tau`: 200 is the loss exceeded once in 200 observations.",
    ),
    "rule": ("str or sequence of str, optional", "The rules to show; by default all."),
    "method": (
        "str, optional",
        "As ``--method``. By default the adaptive model, unless another option asks for a "
        "published method.",
    ),
    "estimator": (
        '{"hill", "expectile", "lp", "moment", "gpml", "adaptive"}, optional',
        "The estimator of the tail index; by default the method's own.",
    ),
    "p": ('float or "auto", optional', "The power of the Lp-quantile, above 1."),
    "tail": (
        '{"auto", "heavy", "short"}',
        "Either of the last two asks for the published methods of that tail.",
    ),
    "k": (
        'int or {"auto", "amse", "stability", "slices"}',
        "How many of the largest values form the tail, or the rule that decides it.",
    ),
    "threshold": ("float, optional", "In place of `k`: the tail is the values above this."),
    "k_range": ("sequence of int, optional", "Exactly the k that the path is to show."),
    "path": ("bool", "Whether to give the estimates at other k too."),
    "ci": ("float", "The confidence level. Tests use 1 minus it."),
    "side": ('{"both", "lower", "upper"}', "Which ends of the interval to give."),
    "interval": (
        '{"calibrated", "corrected", "adjusted", "naive"}',
        "The first is that of the adaptive model; the others are as published.",
    ),
    "bias_reduction": (
        "bool, optional",
        "Second-order bias reduction; by default on, where the method has one.",
    ),
    "dependence": (
        '{"auto", "iid", "blocks"}, optional',
        '"blocks" widens intervals for clustered extremes. By default "auto", but "iid" for the'
        " published intervals.",
    ),
    "transform": (
        '{"none", "negate", "log-loss"}',
        '"negate" turns gains into losses, and "log-loss" turns prices into negative log-returns.',
    ),
    "filter": (
        '{"none", "arma-garch"}',
        "Estimate on ARMA(1,1)-GARCH(1,1) residuals, for the next period's risk.",
    ),
    "covariates": (
        "mapping or pandas.DataFrame, optional",
        "Estimate on the residuals of a regression on these columns, matched by position.",
    ),
    "at": ("mapping of str to float, optional", "The value of each covariate to condition on."),
    "seed": ("int", "The seed of the simulated p-value of a diagnosis. Nothing else is random."),
    "progress": ("callable, optional", "Called with the steps done and their total."),
}
"""The type and the meaning of each, as numpydoc has them."""
