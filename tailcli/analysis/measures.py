"""Python twins of `tail-index`, `expectile`, `quantile-ci` and `shortfall`."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from ..data.arrays import as_frame
from ..messages import NoEstimateError, UsageError
from .catalog import DEFAULT_TAU
from .estimate import Estimation
from .options import Options, levels
from .results import Result, Results
from .rows import Level

Levels = float | Iterable[float] | None


def risk_levels(
    options: Options, tau: Levels = None, match_var: Levels = None, return_period: Levels = None
) -> list[Level]:
    """The levels asked for, in whichever of the three ways."""
    if tau is not None and not (match_var is None and return_period is None):
        other = "--match-var" if return_period is None else "--return-period"
        raise UsageError(f"--tau and {other} both set the level; give one of them.")
    if match_var is not None:
        return [Level(value, matched=True) for value in levels("match-var", match_var)]
    lowest = 0.0 if options.method == "empirical" else 0.5
    if return_period is not None:
        periods = list(return_period) if isinstance(return_period, Iterable) else [return_period]
        if not all(1 / (1 - lowest) < period < 1e15 for period in periods):
            raise UsageError("--return-period counts observations and must exceed 2, as in 200.")
        tau = [1 - 1 / period for period in periods]
    return [Level(value) for value in levels("tau", DEFAULT_TAU if tau is None else tau, lowest)]


def twin_input(values: Any, options: dict[str, Any]) -> Any:
    """Take the options that shape the data out of `options`, and apply them."""
    return as_frame(values, options.pop("transform", "none"), options.pop("covariates", None))


def checked(results: Results) -> Results:
    """Raise if the values could not be analysed at all."""
    if results and all(r.error and r.selected is None for r in results):
        raise NoEstimateError(*results[0].error)  # type: ignore[misc]
    return results


def _run(measure: str, values: Any, options: dict[str, Any], **given: Levels) -> Any:
    frame = twin_input(values, options)
    settings = Options(**options)
    wanted = [Level()] if measure == "index" else risk_levels(settings, **given)
    results = checked(Estimation(measure, wanted, settings).run(frame))
    return results[0] if all(isinstance(x, Real | None) for x in given.values()) else results


def tail_index(values: Any, **options: Any) -> Result:
    """Tail index with its interval (Hill, 1975, bias-reduced, unless `estimator` says otherwise).

    Parameters
    ----------
    values : array_like or pandas.Series
        Losses, large ones positive. NaN and None are dropped and counted.
    **options
        The command's options with underscores, such as ``k=100`` or ``bias_reduction=False``.
        docs/python.md lists them.

    Returns
    -------
    Result
        If the chosen k has no estimate, ``estimate`` is None and ``error`` says why.
    """
    return _run("index", values, options)


def expectile(values: Any, tau: Levels = None, *, match_var: Levels = None, **options: Any) -> Any:
    """Extreme expectile with its interval (Daouia, Stupfler and Usseglio-Carleve, 2023).

    Parameters
    ----------
    values, **options
        As for `tail_index`.
    tau : float or sequence of float, default 0.999
    match_var : float or sequence of float, optional
        In place of `tau`: the level of a Value-at-Risk that the expectile is to equal.

    Returns
    -------
    Result, or Results for a sequence of levels.
    """
    return _run("expectile", values, options, tau=tau, match_var=match_var)


def quantile_ci(
    values: Any, tau: Levels = None, *, return_period: Levels = None, **options: Any
) -> Any:
    """Extreme quantile, or Value-at-Risk, with its interval (Gardes and Maistre, 2023).

    As `expectile`; ``return_period=200`` stands for ``tau=0.995``.
    """
    return _run("quantile", values, options, tau=tau, return_period=return_period)


def shortfall(values: Any, tau: Levels = None, **options: Any) -> Any:
    """Extreme expected shortfall, the mean loss beyond the quantile. As `expectile`."""
    return _run("shortfall", values, options, tau=tau)
