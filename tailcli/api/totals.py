"""The twin of `annual-loss`."""

from collections.abc import Iterable, Sequence
from typing import Unpack, overload

import numpy as np

from ..analysis.commands.annual_loss import AnnualLoss, TotalOptions
from ..analysis.commands.layer import Limits, programme
from ..analysis.commands.treaty.terms import Terms
from ..analysis.fit.levels import Periods
from ..analysis.options import Levels, Options, from_keywords
from ..analysis.results.kinds import TotalResult
from ..analysis.results.result import Results
from ..core.tail_fit import Progress
from .keywords import SeveralPeriods, TotalKeywords, Values
from .twin import frame_of, one_or_all, twin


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
@twin
def annual_loss(
    values: Values,
    tau: Levels = None,
    *,
    return_period: Periods = None,
    measure: str = "quantile",
    frequency: str | None = None,
    attachment: Levels = None,
    limit: Limits = None,
    annual_deductible: float | None = None,
    annual_limit: float | None = None,
    reinstatements: int | None = None,
    part: str | None = None,
    simulate: int | None = None,
    method: str | None = None,
    estimator: str | None = None,
    k: int | str = "auto",
    threshold: float | None = None,
    k_range: Sequence[int] | None = None,
    path: bool = True,
    ci: float = 0.95,
    dependence: str | None = None,
    transform: str = "none",
    censored: Values = None,
    policy_limit: Values = None,
    inflation: float | None = None,
    price_index: Values = None,
    years: float | None = None,
    per_year: float | None = None,
    exposure: Values = None,
    seed: int = 0,
    progress: Progress | None = None,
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
    method : {"adaptive", "gp", "empirical"}, optional
        The law of a claim's size; by default the first.
    %(shared)s

    Returns
    -------
    TotalResult, or Results for a sequence of levels or layers
    """
    keywords = locals()
    asked, terms = from_keywords(TotalOptions, keywords), from_keywords(Terms, keywords)
    analysis = AnnualLoss(asked, programme(attachment, limit), terms, Options.of(keywords))
    if simulate is not None:
        analysis.check_simulation(simulate)
    results = analysis.run(frame := frame_of(keywords, analysis.calendar))
    if simulate and results[0].can_simulate:
        import pandas as pd

        year, loss = map(np.concatenate, zip(*analysis.simulated(frame, simulate), strict=True))
        results[0].simulated = pd.DataFrame({"year": year, "loss": loss})
    return one_or_all(results, tau, return_period, attachment)
