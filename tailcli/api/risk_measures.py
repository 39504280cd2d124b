"""The twins of `expectile`, `quantile-ci` and `shortfall`."""

from collections.abc import Iterable
from typing import Unpack, overload

from ..analysis.commands.marginal.shortfall import MarginalShortfall
from ..analysis.commands.risk_measures import Estimation
from ..analysis.fit.levels import Periods
from ..analysis.fit.methods import EXPECTILE, QUANTILE, SHORTFALL
from ..analysis.options import Levels
from ..analysis.results.kinds import MarginalResult, RiskResult
from ..analysis.results.result import Results
from .keywords import RiskKeywords, RiskSideBySide, SeveralPeriods, Values
from .twin import checked, estimated, keywords_of, listed, one_or_all, twin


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
@overload
def expectile(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    match_var: Levels = None,
    **options: Unpack[RiskSideBySide],
) -> Results[RiskResult]: ...
@twin
def expectile(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    match_var: Levels = None,
    **options: Unpack[RiskSideBySide],
) -> RiskResult | Results[RiskResult]:
    """Extreme expectile, with its interval.

    The published methods are those of Daouia, Stupfler and Usseglio-Carleve (2023).

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    RiskResult, or Results for a sequence of levels or methods, and with `sensitivity`
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> result = tailcli.expectile(losses, 0.999, path=False)
    >>> print(f"{result.estimate:.1f} ({result.lower:.1f} to {result.upper:.1f})")
    5.9 (4.4 to 10.8)
    """
    keywords = keywords_of(locals())
    results = estimated(Estimation.asked_by(EXPECTILE, keywords), keywords)
    return one_or_all(results, tau, return_period, match_var, *listed(keywords))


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
@overload
def quantile_ci(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    **options: Unpack[RiskSideBySide],
) -> Results[RiskResult]: ...
@twin
def quantile_ci(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    **options: Unpack[RiskSideBySide],
) -> RiskResult | Results[RiskResult]:
    """Extreme quantile, or Value-at-Risk, with its interval.

    The published methods are those of Weissman (1978) and of Gardes and Maistre (2023).

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    RiskResult, or Results for a sequence of levels or methods, and with `sensitivity`
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> result = tailcli.quantile_ci(losses, return_period="200y", years=10, path=False)
    >>> print(f"{result.estimate:.1f} at level {result.tau:.5f}")
    15.8 at level 0.99995
    """
    keywords = keywords_of(locals())
    results = estimated(Estimation.asked_by(QUANTILE, keywords), keywords)
    return one_or_all(results, tau, return_period, *listed(keywords))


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
@overload
def shortfall(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    **options: Unpack[RiskSideBySide],
) -> Results[RiskResult]: ...
@twin
def shortfall(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    given: Values = None,
    **options: Unpack[RiskSideBySide],
) -> RiskResult | Results[RiskResult] | Results[MarginalResult]:
    """Extreme expected shortfall, the mean loss beyond the quantile, with its interval.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    RiskResult, or Results for a sequence of levels or methods, and with `sensitivity`
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> [round(each.estimate, 1) for each in tailcli.shortfall(losses, [0.99, 0.999], path=False)]
    [5.3, 9.8]
    """
    keywords = keywords_of(locals())
    if given is not None:
        parts = estimated(MarginalShortfall.asked_by(keywords), keywords)
        several = len({part.column for part in parts}) > 1
        return (
            checked(parts) if several else one_or_all(parts, tau, return_period, *listed(keywords))
        )
    results = estimated(Estimation.asked_by(SHORTFALL, keywords), keywords)
    return one_or_all(results, tau, return_period, *listed(keywords))
