"""The keywords that several twins take: their types for the overloads, and their docs."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias, TypedDict

from ..analysis.options import At
from ..core.tail_fit import Progress

Values: TypeAlias = object
"""A list or an array, or an object of pandas, Polars or Arrow. It is checked as it is read."""
SeveralPeriods: TypeAlias = (
    Iterable[float] | list[str] | list[float | str] | tuple[float | str, ...]
)


class _ClaimKeywords(TypedDict, total=False):
    method: str | None
    estimator: str | None
    k: int | str
    threshold: float | None
    k_range: Sequence[int] | None
    path: bool
    ci: float
    dependence: str | None
    transform: str
    censored: Values
    policy_limit: Values
    inflation: float | None
    price_index: Values
    years: float | None
    per_year: float | None
    exposure: Values
    seed: int
    progress: Progress | None


class _TermKeywords(TypedDict, total=False):
    frequency: str | None
    annual_deductible: float | None
    annual_limit: float | None
    reinstatements: int | None


class AmountKeywords(_ClaimKeywords, total=False):
    bias_reduction: bool | None
    filter: str
    covariates: Values
    at: At | None
    trend: bool
    in_year: int | None
    spread: str
    decluster: str | int | None


class LayerKeywords(AmountKeywords, _TermKeywords):
    pass


class TotalKeywords(_ClaimKeywords, _TermKeywords, total=False):
    measure: str
    attachment: float | None
    limit: float | None
    part: str | None
    simulate: int | None


class ExceedanceKeywords(AmountKeywords, total=False):
    interval: str


class RiskKeywords(ExceedanceKeywords, total=False):
    p: float | str | None
    tail: str
    side: str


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
        "float, str or a sequence of them, optional",
        'In place of `tau`: 200 is once in 200 observations, and "200y" once in 200 years.',
    ),
    "rule": ("str or sequence of str, optional", "The rules to show; by default all."),
    "above": ("float or sequence of float", "The amount of loss."),
    "attachment": ("float or sequence of float", "The amount above which a layer pays."),
    "limit": (
        "float or sequence of float, optional",
        "The most that each layer pays for a claim. None is unlimited.",
    ),
    "given": (
        "array_like, optional",
        "For the marginal shortfall (Cai, Einmahl, de Haan and Zhou, 2015): the column that is "
        "beyond its quantile. `values` may then be a table of parts, and the results are "
        "MarginalResult.",
    ),
    "method": (
        "str, optional",
        "As ``--method``. By default the adaptive model, unless another option asks for a "
        "published method.",
    ),
    "estimator": (
        '{"hill", "expectile", "lp", "moment", "gpml", "adaptive"}, optional',
        'That of the tail index; by default the method\'s own. For "gev": "ml", "l-moments" or '
        '"bayes".',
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
        '{"calibrated", "corrected", "adjusted", "naive", "profile"}',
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
    "at": ("mapping, optional", "The value or the category of each covariate to condition on."),
    "trend": ("bool", "Whether the values drift linearly with their dates."),
    "in_year": ("int, optional", "The year that the answer is then for; by default the last."),
    "spread": (
        '{"auto", "constant", "varying"}',
        "Whether a trend or a covariate scales the values too. The first tests that.",
    ),
    "censored": (
        "array_like of bool, optional",
        "True where the loss is at least the value given.",
    ),
    "policy_limit": (
        "float or array_like, optional",
        "A loss that reaches its limit is censored. NaN is no limit.",
    ),
    "inflation": (
        "float, optional",
        "A yearly rate, such as 0.03, at which to bring the losses to the money of the last date.",
    ),
    "price_index": (
        "array_like, optional",
        "In place of `inflation`: the value of an index at each loss.",
    ),
    "decluster": (
        "str or int, optional",
        'Keep each storm\'s peak. A storm ends after a longer gap than this, such as "3d" or a '
        "number of rows.",
    ),
    "years": ("float, optional", "How long the data cover; by default the span of their dates."),
    "per_year": ("float, optional", "The expected number of losses in the year asked about."),
    "exposure": (
        "mapping or pandas.Series, optional",
        "The exposure of each year, in rising order. The answer is for the last.",
    ),
    "frequency": (
        '{"auto", "poisson", "negative-binomial"}, optional',
        "The law of a year's count. The first takes the last where the counts vary more.",
    ),
    "annual_deductible": ("float, optional", "What the layer does not pay of its yearly sum."),
    "annual_limit": ("float, optional", "The most that the layer pays in a year."),
    "reinstatements": ("int, optional", "N means an annual limit of N + 1 times `limit`."),
    "seed": (
        "int",
        "The seed of simulated years and of simulated p-values. Nothing else is random.",
    ),
    "progress": ("callable, optional", "Called with the steps done and their total."),
}
"""The type and the meaning of each, as numpydoc has them."""
