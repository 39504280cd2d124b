"""The twin of `annual-loss`."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Unpack, overload

from ..analysis.commands.annual_loss import AnnualLoss, TotalOptions
from ..analysis.commands.firm import GroupTotals
from ..analysis.commands.side_by_side import as_asked, asks_several
from ..analysis.commands.treaty.layers import Limits, programme
from ..analysis.commands.treaty.terms import Terms
from ..analysis.fit.levels import Periods
from ..analysis.options import Execution, Levels, Options, from_keywords
from ..analysis.prepare.column import Prepared
from ..analysis.results.estimates import Simulated
from ..analysis.results.kinds import TotalResult
from ..analysis.results.result import Results
from ..data.frame import Frame
from .keywords import SeveralPeriods, TotalKeywords, Values, YearSideBySide
from .twin import checked, estimated, frame_of, groups_of, keywords_of, listed, one_or_all, twin


@overload
def annual_loss(
    values: Values,
    tau: float | None = None,
    *,
    return_period: float | str | None = None,
    **options: Unpack[TotalKeywords],
) -> TotalResult: ...
@overload
def annual_loss(
    values: Values, tau: Iterable[float], **options: Unpack[TotalKeywords]
) -> Results[TotalResult]: ...
@overload
def annual_loss(
    values: Values, *, return_period: SeveralPeriods, **options: Unpack[TotalKeywords]
) -> Results[TotalResult]: ...
@overload
def annual_loss(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    measure: str = "quantile",
    attachment: Levels = None,
    limit: Limits = None,
    part: str | None = None,
    simulate: int | None = None,
    by: Values = None,
    total: bool = False,
    **options: Unpack[YearSideBySide],
) -> Results[TotalResult]: ...
@twin
def annual_loss(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    measure: str = "quantile",
    attachment: Levels = None,
    limit: Limits = None,
    part: str | None = None,
    simulate: int | None = None,
    by: Values = None,
    total: bool = False,
    **options: Unpack[YearSideBySide],
) -> TotalResult | Results[TotalResult]:
    """A risk measure of one year's total of independent claims, with its interval.

    Parameters
    ----------
    tau : float or sequence of float, default 0.995
        The chance that a year's total stays below the quantile.
    return_period : float, str or a sequence of them, optional
        In place of `tau`: 200 or "200y" is a chance of 1 in 200 a year.
    measure : {"quantile", "shortfall", "expectile"}
        Of the total.
    part : {"ceded", "net"}, optional
        What the treaty pays, which is the default, or what it leaves.
    simulate : int, optional
        Also simulate so many years of losses, into the first result's ``simulated``.
    by : array_like, optional
        A label for each value. Each group gets its own results, and its own simulated years.
    total : bool
        Whether a last result has the sum of the layers, or of the groups taken as independent.
    method : {"adaptive", "gp", "empirical"} or a sequence of them, optional
        The law of a claim's size; by default the first.
    %(shared)s

    Returns
    -------
    TotalResult, or Results for a sequence of levels or layers

    Examples
    --------
    >>> import tailcli
    >>> losses = [(1000 / rank) ** 0.3 for rank in range(1, 1000)]  # a power law, without noise
    >>> result = tailcli.annual_loss(losses, return_period=200, years=10)
    >>> print(f"{result.estimate:.0f}, with a mean of {result.mean:.0f}")
    185, with a mean of 142
    """
    keywords = keywords_of(locals())
    if by is not None:
        return checked(_by_group(keywords))
    if simulate is None:
        results = estimated(_asked_by(keywords), keywords)
    else:
        analysis = total_analysis(keywords)
        frame = frame_of(keywords, analysis.calendar)
        results = with_years(analysis.run(frame), analysis, frame, simulate)
    return one_or_all(results, tau, return_period, attachment, *listed(keywords))


def _by_group(keywords: Mapping[str, Any]) -> Results[TotalResult]:
    years = keywords["simulate"]
    analysis = (
        as_asked(_asked_by(keywords), keywords) if years is None else total_analysis(keywords)
    )
    totals = GroupTotals(analysis) if keywords["total"] else None
    read = {**keywords, "calendar": analysis.calendar, "keeps_origin": asks_several(keywords)}
    frames, results = groups_of(read, keywords["by"])[1], list[TotalResult]()
    for frame in frames:
        own = analysis.run(frame)
        results += (
            with_years(own, analysis, frame, years) if isinstance(analysis, AnnualLoss) else own
        )
    return Results(totals.after(frames, results) if totals else results)


def _asked_by(keywords: Mapping[str, Any]) -> Callable[[Options], AnnualLoss]:
    asked, terms = from_keywords(TotalOptions, keywords), from_keywords(Terms, keywords)
    layers = programme(keywords["attachment"], keywords["limit"])
    return partial(AnnualLoss, asked, layers, terms, execution=from_keywords(Execution, keywords))


def total_analysis(keywords: Mapping[str, Any]) -> AnnualLoss:
    """The analysis of one fit."""
    if keywords["simulate"] is None:
        return _asked_by(keywords)(Options.of(keywords))
    return AnnualLoss.to_simulate(_asked_by(keywords), keywords)


def with_years(
    results: Results[TotalResult], analysis: AnnualLoss, column: Frame | Prepared, years: int | None
) -> Results[TotalResult]:
    """The results, of which the first has so many simulated years, if any were asked for."""
    if not (years and results[0].can_simulate):
        return results
    import pandas as pd

    data = column if isinstance(column, Prepared) else analysis.spec.prepare(column)
    analysis.check_rows(years, results[:1])
    batches = [pd.DataFrame({"year": year, **x}) for year, x in analysis.simulated(data, years)]
    table = Simulated(simulated=pd.concat(batches, ignore_index=True))
    return Results([TotalResult.recast(results[0], table), *results[1:]])
