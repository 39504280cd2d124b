"""The twin of `backtest`."""

from collections.abc import Iterable
from typing import Unpack

from ..analysis.commands.backtest.procedure import Backtest
from ..analysis.options import Levels, from_keywords
from ..analysis.results.kinds import BacktestResult
from ..analysis.results.result import Results
from ..data.reading.python_objects import Claims, as_frame
from .keywords import BacktestKeywords, Values
from .twin import checked, keywords_of, twin


@twin
def backtest(
    values: Values,
    tau: Levels = None,
    *,
    forecasts: Values = None,
    shortfalls: Values = None,
    negate_forecasts: bool = False,
    shift_forecasts: int | None = None,
    measure: str = "expectile",
    window: int | None = None,
    expanding: bool = False,
    forecaster: Iterable[str] | str | None = None,
    refit: int | None = None,
    **options: Unpack[BacktestKeywords],
) -> Results[BacktestResult]:
    """Score forecasts, rank the forecasters and test their calibration.

    Parameters
    ----------
    values : array_like or pandas.Series
        Losses, oldest first.
    tau : float or sequence of float, optional
        The risk level; by default 0.99, or 0.975 for the shortfall.
    forecasts : array_like, mapping or pandas.DataFrame, optional
        Your own forecasts, each on the row of the loss it predicts.
    shortfalls : array_like, mapping or pandas.DataFrame, optional
        Your shortfall forecasts. `forecasts` then has the Value-at-Risk of each.
    negate_forecasts : bool
        Whether your forecasts are written as negative returns.
    shift_forecasts : int, optional
        Each of your forecasts is for the row so many later.
    measure : {"expectile", "quantile", "shortfall"}
        What is forecast.
    window : int, optional
        Past values behind each forecast; by default 1,000, or half the series.
    expanding : bool
        Whether the window grows instead of rolling.
    forecaster : str or sequence of str, optional
        Names such as "weissman+garch", or of a set; docs/backtest.md lists them.
    refit : int, optional
        Periods between ARMA-GARCH fits; by default 25.
    k : int or str
        A number, a rule, or "hindsight" for the k that scores best.
    %(shared)s

    Returns
    -------
    Results of BacktestResult
        One per forecaster and level, best first. ``result.series["forecasts"]`` has the forecasts.

    Examples
    --------
    >>> import tailcli
    >>> losses = [(499 / (211 * day % 499 + 1)) ** 0.3 for day in range(499)]
    >>> best = tailcli.backtest(losses, 0.95, measure="quantile", forecaster="empirical")[0]
    >>> best.forecasts, best.exceedances
    (250, 15)
    """
    keywords = keywords_of(locals())
    analysis, claims = (
        Backtest.from_keywords(keywords),
        from_keywords(Claims, keywords | {"forecasting": True}),
    )
    frame = as_frame(values, options["transform"], None, forecasts, False, claims, shortfalls)
    return checked(analysis.run(frame))
