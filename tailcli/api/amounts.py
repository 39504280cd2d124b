"""The twins of `exceedance`, `layer` and `curve`."""

from collections.abc import Iterable
from functools import partial
from typing import Unpack, overload

from ..analysis.commands.curve import Curve
from ..analysis.commands.exceedance import Exceedance
from ..analysis.commands.layer import Pricing
from ..analysis.commands.treaty.layers import Limits, programme
from ..analysis.commands.treaty.terms import Terms
from ..analysis.options import Execution, from_keywords
from ..analysis.results.kinds import CurveResult, ExceedanceResult, LayerResult
from ..analysis.results.result import Results
from .keywords import (
    CurveKeywords,
    CurveSideBySide,
    ExceedanceKeywords,
    ExceedanceSideBySide,
    LayerKeywords,
    LayerSideBySide,
    Values,
)
from .twin import estimated, keywords_of, listed, one_or_all, twin


# One method is also a case of the last overloads, and gives one result.
@overload
def exceedance(  # type: ignore[overload-overlap]
    values: Values, above: float, **options: Unpack[ExceedanceKeywords]
) -> ExceedanceResult: ...
@overload
def exceedance(
    values: Values, above: Iterable[float], **options: Unpack[ExceedanceKeywords]
) -> Results[ExceedanceResult]: ...
@overload
def exceedance(
    values: Values, above: float | Iterable[float], **options: Unpack[ExceedanceSideBySide]
) -> Results[ExceedanceResult]: ...
@twin
def exceedance(
    values: Values,
    above: float | Iterable[float],
    **options: Unpack[ExceedanceSideBySide],
) -> ExceedanceResult | Results[ExceedanceResult]:
    """The probability that a loss is above an amount. It is the inverse of `quantile_ci`.

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    ExceedanceResult, or Results for a sequence of amounts
        With ``per_year`` and ``return_period_years`` if the period observed is known.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> result = tailcli.exceedance(losses, 5, years=10, path=False)
    >>> print(f"{result.estimate:.4f} a loss, {result.per_year:.2f} a year")
    0.0040 a loss, 0.40 a year
    """
    keywords = keywords_of(locals())
    make = partial(Exceedance, above, execution=from_keywords(Execution, keywords))
    return one_or_all(estimated(make, keywords), above, *listed(keywords))


@overload
def layer(  # type: ignore[overload-overlap]
    values: Values, attachment: float, limit: float | None = None, **options: Unpack[LayerKeywords]
) -> LayerResult: ...
@overload
def layer(
    values: Values,
    attachment: Iterable[float],
    limit: Iterable[float | None] | None = None,
    **options: Unpack[LayerKeywords],
) -> Results[LayerResult]: ...
@overload
def layer(
    values: Values,
    attachment: float | Iterable[float],
    limit: Limits = None,
    **options: Unpack[LayerSideBySide],
) -> Results[LayerResult]: ...
@twin
def layer(
    values: Values,
    attachment: float | Iterable[float],
    limit: Limits = None,
    **options: Unpack[LayerSideBySide],
) -> LayerResult | Results[LayerResult]:
    """The expected loss of an excess-of-loss layer: the mean of min(max(X - R, 0), L).

    Parameters
    ----------
    %(shared)s

    Returns
    -------
    LayerResult, or Results for a programme
        ``estimate`` is per claim. ``per_year`` is there if the period observed is known.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> result = tailcli.layer(losses, attachment=4, limit=6, years=10, path=False)
    >>> print(f"{result.per_year:.1f} a year, against {result.burning_cost_per_year:.1f} paid")
    1.2 a year, against 1.2 paid
    """
    keywords = keywords_of(locals())
    layers, terms = programme(attachment, limit), from_keywords(Terms, keywords)
    make = partial(Pricing, layers, terms, execution=from_keywords(Execution, keywords))
    return one_or_all(estimated(make, keywords), attachment, *listed(keywords))


@overload
def curve(
    values: Values, above: float | Iterable[float] | None = None, **options: Unpack[CurveKeywords]
) -> CurveResult: ...
@overload
def curve(
    values: Values, above: float | Iterable[float] | None = None, **options: Unpack[CurveSideBySide]
) -> Results[CurveResult]: ...
@twin
def curve(
    values: Values,
    above: float | Iterable[float] | None = None,
    **options: Unpack[CurveSideBySide],
) -> CurveResult | Results[CurveResult]:
    """The fitted distribution of a loss, as a table.

    Parameters
    ----------
    above : float or sequence of float, optional
        The amounts; by default a grid that is fine enough to interpolate.
    %(shared)s

    Returns
    -------
    CurveResult, or Results for a sequence of methods
        ``to_frame()`` has a row for each amount.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> [round(point["probability"], 3) for point in tailcli.curve(losses, [2, 4]).points]
    [0.099, 0.009]
    """
    keywords = keywords_of(locals())
    make = partial(Curve, above, execution=from_keywords(Execution, keywords))
    return one_or_all(estimated(make, keywords), *listed(keywords))
