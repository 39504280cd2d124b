"""The twins of `exceedance`, `layer` and `curve`."""

from collections.abc import Iterable, Sequence
from typing import Unpack, overload

from ..analysis.commands.curve import Curve
from ..analysis.commands.exceedance import Exceedance
from ..analysis.commands.layer import Limits, Pricing, programme
from ..analysis.commands.treaty.terms import Terms
from ..analysis.options import At, Options, from_keywords
from ..analysis.results.kinds import CurveResult, ExceedanceResult, LayerResult
from ..analysis.results.result import Results
from ..core.tail_fit import Progress
from .keywords import ExceedanceKeywords, LayerKeywords, Values
from .twin import checked, frame_of, one_or_all, twin


@overload
def exceedance(
    values: Values, above: float, **options: Unpack[ExceedanceKeywords]
) -> ExceedanceResult: ...
@overload
def exceedance(
    values: Values, above: Iterable[float], **options: Unpack[ExceedanceKeywords]
) -> Results[ExceedanceResult]: ...
@twin
def exceedance(
    values: Values,
    above: float | Iterable[float],
    *,
    method: str | None = None,
    estimator: str | None = None,
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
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
) -> ExceedanceResult | Results[ExceedanceResult]:
    """The probability that a loss is above an amount. It is the inverse of `quantile_ci`.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    ExceedanceResult, or Results for a sequence of amounts
        With ``per_year`` and ``return_period_years`` if the period observed is known.
    """
    analysis = Exceedance(above, Options.of(locals()))
    return one_or_all(analysis.run(frame_of(locals(), analysis.calendar)), above)


@overload
def layer(
    values: Values, attachment: float, limit: float | None = None, **options: Unpack[LayerKeywords]
) -> LayerResult: ...
@overload
def layer(
    values: Values,
    attachment: Iterable[float],
    limit: Iterable[float | None] | None = None,
    **options: Unpack[LayerKeywords],
) -> Results[LayerResult]: ...
@twin
def layer(
    values: Values,
    attachment: float | Iterable[float],
    limit: Limits = None,
    *,
    annual_deductible: float | None = None,
    annual_limit: float | None = None,
    reinstatements: int | None = None,
    frequency: str | None = None,
    method: str | None = None,
    estimator: str | None = None,
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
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
) -> LayerResult | Results[LayerResult]:
    """The expected loss of an excess-of-loss layer: the mean of min(max(X - R, 0), L).

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    LayerResult, or Results for a programme
        ``estimate`` is per claim. ``per_year`` is there if the period observed is known.
    """
    analysis = Pricing(
        programme(attachment, limit), Options.of(locals()), from_keywords(Terms, locals())
    )
    return one_or_all(analysis.run(frame_of(locals(), analysis.calendar)), attachment)


@twin
def curve(
    values: Values,
    above: float | Iterable[float] | None = None,
    *,
    method: str | None = None,
    estimator: str | None = None,
    k: int | str = "auto",
    threshold: float | None = None,
    ci: float = 0.95,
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
) -> CurveResult:
    """The fitted distribution of a loss, as a table.

    Parameters
    ----------
    above : float or sequence of float, optional
        The amounts; by default a grid that is fine enough to interpolate.
    %(shared)s

    Returns
    -------
    CurveResult
        ``to_frame()`` has a row for each amount.
    """
    analysis = Curve(above, Options.of(locals()))
    return checked(analysis.run(frame_of(locals(), analysis.calendar)))[0]
