"""The keywords that several twins take: each is declared once, with its type and its docs.

A twin takes `**options: Unpack[...]`, which editors and mypy read. From the same classes `twin`
makes the explicit signature and the docstring that `help()` shows. The defaults are in `Options`.
"""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Annotated, TypeAlias, TypedDict

from ..analysis.options import At
from ..core.tail_fit import Progress

Values: TypeAlias = object
"""A list or an array, or an object of pandas, Polars or Arrow. It is checked as it is read."""
SeveralPeriods: TypeAlias = (
    Iterable[float] | list[str] | list[float | str] | tuple[float | str, ...]
)


class _Common(TypedDict, total=False):
    ci: Annotated[float, "float", "The confidence level. Tests use 1 minus it."]
    transform: Annotated[
        str,
        '{"none", "negate", "log-loss", "difference"}',
        '"negate" turns gains into losses, "log-loss" prices into negative log-returns, and '
        '"difference" rates into their rises.',
    ]
    weights: Annotated[
        Values,
        "sequence or mapping of float, optional",
        'Make one loss of the columns of `values`: their weighted sum. With "log-loss" these are '
        "the amounts held, and the loss is in money.",
    ]
    seed: Annotated[
        int, "int", "The seed of simulated years, paths and p-values. Nothing else is random."
    ]
    progress: Annotated[
        Progress | None, "callable, optional", "Called with the steps done and their total."
    ]


class _TailSize(TypedDict, total=False):
    k: Annotated[
        int | str,
        'int or {"auto", "amse", "stability", "slices"}',
        "How many of the largest values form the tail, or the rule that decides it.",
    ]
    threshold: Annotated[
        float | None, "float, optional", "In place of `k`: the tail is the values above this."
    ]


class _KRange(TypedDict, total=False):
    k_range: Annotated[
        Sequence[int] | None, "sequence of int, optional", "Exactly the k that the path is to show."
    ]


class _Path(_KRange, total=False):
    path: Annotated[bool, "bool", "Whether to give the estimates at other k too."]


class _Dependence(TypedDict, total=False):
    dependence: Annotated[
        str | None,
        '{"auto", "iid", "blocks"}, optional',
        '"blocks" widens intervals for clustered extremes. By default "auto", but "iid" for '
        "the published intervals.",
    ]


class _Method(_Dependence, total=False):
    method: Annotated[
        str | None,
        "str, optional",
        "The names are those of the command. By default the adaptive model, unless another "
        "option asks for a published method.",
    ]


class _SideBySide(_Dependence, total=False):
    method: Annotated[
        str | Sequence[str] | None,
        "str or sequence of str, optional",
        "The names are those of the command, and several give a result each. By default the "
        "adaptive model, unless another option asks for a published method.",
    ]
    estimator: Annotated[
        str | Sequence[str] | None,
        "str or sequence of str, optional",
        'The estimator of the tail index: "hill", "expectile", "lp", "moment", "gpml" or '
        '"adaptive", and by default the method\'s own. For "gev": "ml", "l-moments" or "bayes".',
    ]


class _Sensitivity(TypedDict, total=False):
    sensitivity: Annotated[
        bool,
        "bool",
        "Whether the results go on with the figure under other choices, each with its `variant`.",
    ]


class _Estimator(TypedDict, total=False):
    estimator: Annotated[
        str | None,
        '{"hill", "expectile", "lp", "moment", "gpml", "adaptive"}, optional',
        'The estimator of the tail index; by default the method\'s own. For "gev": "ml", '
        '"l-moments" or "bayes".',
    ]


class _Power(TypedDict, total=False):
    p: Annotated[
        float | str | None, 'float or "auto", optional', "The power of the Lp-quantile, above 1."
    ]


class _TailAndSide(TypedDict, total=False):
    tail: Annotated[
        str,
        '{"auto", "heavy", "short"}',
        "Either of the last two asks for the published methods of that tail.",
    ]
    side: Annotated[str, '{"both", "lower", "upper"}', "Which ends of the interval to give."]


class _Interval(TypedDict, total=False):
    interval: Annotated[
        str,
        '{"calibrated", "corrected", "adjusted", "naive", "profile"}',
        "The first is the adaptive model's; the others are as published.",
    ]


class _BiasReduction(TypedDict, total=False):
    bias_reduction: Annotated[
        bool | None,
        "bool, optional",
        "Second-order bias reduction; by default on, where the method has one.",
    ]


class _Filter(TypedDict, total=False):
    horizon: Annotated[
        str | int | None,
        "str or int, optional",
        'The loss is the sum over this span, such as "3d" or 10 rows. With a filter, and in a '
        "backtest, it is that of the span to come.",
    ]
    filter: Annotated[
        str,
        '{"none", "arma-garch"}',
        "Estimate on ARMA(1,1)-GARCH(1,1) residuals, for the next period's risk.",
    ]


class _Covariates(TypedDict, total=False):
    covariates: Annotated[
        Values,
        "mapping or pandas.DataFrame, optional",
        "Estimate on the residuals of a regression on these columns, matched by position.",
    ]


class _Series(TypedDict, total=False):
    trend: Annotated[bool, "bool", "Whether the values drift linearly with their dates."]
    spread: Annotated[
        str,
        '{"auto", "constant", "varying"}',
        "Whether a trend or a covariate scales the values too. The first tests that.",
    ]
    decluster: Annotated[
        str | int | None,
        "str or int, optional",
        'Keep each storm\'s peak. A storm ends after a longer gap than this, such as "3d" or a '
        "number of rows.",
    ]


class _Case(TypedDict, total=False):
    at: Annotated[
        At | None,
        "mapping, optional",
        "The value or the category of each covariate to condition on.",
    ]
    in_year: Annotated[
        int | None, "int, optional", "The year that the answer is then for; by default the last."
    ]


class _Censoring(TypedDict, total=False):
    censored: Annotated[
        Values, "array_like of bool, optional", "True where the loss is at least the value given."
    ]
    policy_limit: Annotated[
        Values,
        "float or array_like, optional",
        "A loss that reaches its limit is censored. NaN is no limit.",
    ]
    reported_above: Annotated[
        float | None, "float, optional", "The values list only the losses above this, as written."
    ]


class _Money(TypedDict, total=False):
    inflation: Annotated[
        float | None,
        "float, optional",
        "A yearly rate, such as 0.03, at which to bring the losses to the money of the last date.",
    ]
    money_of: Annotated[
        date | str | None, "date or str, optional", "The date whose money the answer is in."
    ]
    price_index: Annotated[
        Values,
        "array_like, optional",
        "In place of `inflation`: the value of an index at each loss.",
    ]


class _Years(TypedDict, total=False):
    after_limits: Annotated[
        bool, "bool", "With `policy_limit`: whether the figures are for what the policies pay."
    ]
    years: Annotated[
        float | None,
        "float, optional",
        "How long the data cover; by default the span of their dates.",
    ]
    per_year: Annotated[
        float | None, "float, optional", "The expected number of losses in the year asked about."
    ]
    exposure: Annotated[
        Values,
        "mapping or pandas.Series, optional",
        "The exposure of each year, in rising order. The answer is for the last. With groups, a "
        "mapping from each to its own.",
    ]


class PredictiveKeyword(TypedDict, total=False):
    predictive: Annotated[
        bool,
        "bool",
        "Whether the estimate is the figure for the losses to come, `predictive_estimate`. Only a "
        "quantile, a probability or a limited layer of the adaptive model has one.",
    ]


class TermKeywords(PredictiveKeyword, total=False):
    frequency: Annotated[
        str | None,
        '{"auto", "poisson", "negative-binomial"}, optional',
        "The law of a year's count. The first takes the last where the counts vary more.",
    ]
    annual_deductible: Annotated[
        float | Sequence[float | None] | None,
        "float or sequence of float, optional",
        "What the layer does not pay of its yearly sum. Each term is one for all, or one for each.",
    ]
    annual_limit: Annotated[
        float | Sequence[float | None] | None,
        "float or sequence of float, optional",
        "The most that the layer pays in a year.",
    ]
    reinstatements: Annotated[
        int | Sequence[int | None] | None,
        "int or sequence of int, optional",
        "N means an annual limit of N + 1 times `limit`.",
    ]


class PriceKeywords(TermKeywords, total=False):
    reinstatement_rate: Annotated[
        float | Sequence[float | None] | None,
        "float or sequence of float, optional",
        "A reinstatement costs this share of the premium, pro rata to the amount.",
    ]


class _Claims(_Common, _Censoring, _Money):
    pass


class _Column(_Claims, _Filter, _Covariates, _Series):
    pass


class _Published(_Power, _TailAndSide, _Interval):
    pass


class _AnyFit(_TailSize, _BiasReduction, _Column, _Case, _Years, PredictiveKeyword):
    pass


class _Fit(_Method, _Estimator, _AnyFit):
    pass


class FitKeywords(_Fit, _KRange, _Published):
    pass


class RiskKeywords(FitKeywords, _Path):
    pass


class ReportKeywords(RiskKeywords, _Sensitivity):
    pass


class CurveKeywords(_Fit, _Interval):
    pass


class ExceedanceKeywords(CurveKeywords, _Path):
    pass


class LayerKeywords(PriceKeywords, _Fit, _Path):
    pass


class YearKeywords(TermKeywords, _Method, _Estimator, _TailSize, _Path, _Claims, _Years):
    pass


# The same with what gives several results for each question.


class RiskSideBySide(_SideBySide, _AnyFit, _Published, _Path, _Sensitivity):
    pass


class CurveSideBySide(_SideBySide, _AnyFit, _Interval):
    pass


class ExceedanceSideBySide(CurveSideBySide, _Path):
    pass


class LayerSideBySide(PriceKeywords, _SideBySide, _AnyFit, _Path, _Sensitivity):
    pass


class YearSideBySide(TermKeywords, _SideBySide, _TailSize, _Path, _Claims, _Years, _Sensitivity):
    pass


class IndexSideBySide(_SideBySide, _Path, _Published, _BiasReduction, _Column, _TailSize):
    pass


class TreatyKeywords(TermKeywords, total=False):
    """For the overloads of `annual_loss` that give one result for each level."""

    measure: str
    attachment: float | None
    limit: float | None
    part: str | None
    simulate: int | None


class TotalKeywords(YearKeywords, TreatyKeywords):
    pass


class RuleKeywords(_Method, _Estimator, _Path, _Published, _BiasReduction, _Column):
    pass


class IndexKeywords(RuleKeywords, _TailSize):
    pass


class DiagnosisKeywords(_TailSize, _Column):
    pass


class JointKeywords(
    _Method, _TailSize, _Path, _BiasReduction, _Common, _Filter, _Covariates, _Money
):
    pass


class BacktestKeywords(_Power, _TailSize, _Path, _BiasReduction, _Common, _Filter):
    pass


QUESTIONS = {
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
        "For the marginal shortfall (Cai, Einmahl, de Haan and Zhou, 2015): the column that "
        "is beyond its quantile. `values` may then be a table of parts, and the results are "
        "MarginalResult.",
    ),
}
"""The type and the meaning of the parameters that several twins name in their own signatures."""
