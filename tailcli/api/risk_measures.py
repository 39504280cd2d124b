"""The twins of `expectile`, `quantile-ci` and `shortfall`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Unpack, overload

from ..analysis.commands.marginal.shortfall import MarginalShortfall
from ..analysis.commands.risk_measures import Estimation
from ..analysis.fit.levels import LevelOptions, Periods
from ..analysis.fit.method_parts import Measure
from ..analysis.fit.methods import EXPECTILE, QUANTILE, SHORTFALL
from ..analysis.options import At, Levels, Options, from_keywords
from ..analysis.results.kinds import MarginalResult, RiskResult
from ..analysis.results.result import Results
from ..core.tail_fit import Progress
from .keywords import RiskKeywords, SeveralPeriods, Values
from .twin import checked, frame_of, one_or_all, twin


def _estimate(measure: Measure, keywords: Mapping[str, object]) -> Results[RiskResult]:
    options = Options.of(keywords)
    levels = from_keywords(LevelOptions, keywords).levels(options)
    estimation = Estimation(measure, levels, options)
    return estimation.run(frame_of(keywords, estimation.calendar))


@overload
def expectile(
    values: Values,
    tau: float | None = None,
    *,
    return_period: float | str | None = None,
    match_var: float | None = None,
    **options: Unpack[RiskKeywords],
) -> RiskResult: ...
@overload
def expectile(
    values: Values, tau: Iterable[float], **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@overload
def expectile(
    values: Values, *, return_period: SeveralPeriods, **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@overload
def expectile(
    values: Values, *, match_var: Iterable[float], **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@twin
def expectile(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    match_var: Levels = None,
    method: str | None = None,
    estimator: str | None = None,
    p: float | str | None = None,
    tail: str = "auto",
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    side: str = "both",
    interval: str = "calibrated",
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    at: At | None = None,
    trend: bool = False,
    in_year: int | None = None,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    years: float | None = None,
    per_year: float | None = None,
    exposure: Values = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> RiskResult | Results[RiskResult]:
    """Extreme expectile, with its interval.

    The published methods are those of Daouia, Stupfler and Usseglio-Carleve (2023).

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    RiskResult, or Results for a sequence of levels
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.
    """
    results = _estimate(EXPECTILE, locals())
    return one_or_all(results, tau, return_period, match_var)


@overload
def quantile_ci(
    values: Values,
    tau: float | None = None,
    *,
    return_period: float | str | None = None,
    **options: Unpack[RiskKeywords],
) -> RiskResult: ...
@overload
def quantile_ci(
    values: Values, tau: Iterable[float], **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@overload
def quantile_ci(
    values: Values, *, return_period: SeveralPeriods, **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@twin
def quantile_ci(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    method: str | None = None,
    estimator: str | None = None,
    p: float | str | None = None,
    tail: str = "auto",
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    side: str = "both",
    interval: str = "calibrated",
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    at: At | None = None,
    trend: bool = False,
    in_year: int | None = None,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    years: float | None = None,
    per_year: float | None = None,
    exposure: Values = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> RiskResult | Results[RiskResult]:
    """Extreme quantile, or Value-at-Risk, with its interval.

    The published methods are those of Weissman (1978) and of Gardes and Maistre (2023).

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    RiskResult, or Results for a sequence of levels
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.
    """
    results = _estimate(QUANTILE, locals())
    return one_or_all(results, tau, return_period)


@overload
def shortfall(
    values: Values,
    tau: float | None = None,
    *,
    return_period: float | str | None = None,
    **options: Unpack[RiskKeywords],
) -> RiskResult: ...
@overload
def shortfall(
    values: Values, tau: Iterable[float], **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@overload
def shortfall(
    values: Values, *, return_period: SeveralPeriods, **options: Unpack[RiskKeywords]
) -> Results[RiskResult]: ...
@overload
def shortfall(
    values: Values,
    tau: Levels = None,
    *,
    given: Values,
    return_period: Periods = None,
    **options: Unpack[RiskKeywords],
) -> MarginalResult | Results[MarginalResult]: ...
@twin
def shortfall(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    given: Values = None,
    method: str | None = None,
    estimator: str | None = None,
    p: float | str | None = None,
    tail: str = "auto",
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    side: str = "both",
    interval: str = "calibrated",
    bias_reduction: bool | None = None,
    dependence: str | None = None,
    transform: str = "none",
    filter: str = "none",
    covariates: Values = None,
    at: At | None = None,
    trend: bool = False,
    in_year: int | None = None,
    spread: str = "auto",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    decluster: str | int | None = None,
    years: float | None = None,
    per_year: float | None = None,
    exposure: Values = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> RiskResult | Results[RiskResult] | Results[MarginalResult]:
    """Extreme expected shortfall, the mean loss beyond the quantile, with its interval.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    RiskResult, or Results for a sequence of levels
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.
    """
    if given is not None:
        parts = _marginal(locals())
        several = len({part.column for part in parts}) > 1
        return checked(parts) if several else one_or_all(parts, tau, return_period)
    results = _estimate(SHORTFALL, locals())
    return one_or_all(results, tau, return_period)


def _marginal(keywords: Mapping[str, object]) -> Results[MarginalResult]:
    options = Options.of(keywords)
    marginal = MarginalShortfall(from_keywords(LevelOptions, keywords).levels(options), options)
    return marginal.run(frame_of(keywords, marginal.calendar))
