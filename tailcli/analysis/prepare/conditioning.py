"""Filters and covariates: estimate on residuals, then move the answer back to the losses' scale."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import numpy as np

from ...core.arrays import Floats
from ...data.frame import Frame
from ...data.options import OF_LEVELS
from ...data.preparing.horizons import overlap_in
from ...messages import NoEstimateError, Notice
from ...spelling import option
from ..results.estimates import Conditioned
from ..results.record import number
from .next_period import next_period

FEWEST_FOR_FILTER = 100
"""A floor for six parameters, not tuned."""
_LAGS, _MISFIT_LEVEL = 10, 0.01
"""The Ljung-Box tests take the customary lags, and a level that seldom warns of a sound fit."""
_FILTER_DOUBT = 2.0
"""The delta method understates the filter's error. On the GARCH series of benchmarks/series.py the
true one was 1.8 times as large for the deviation, and 2.6 times for the mean."""


@dataclass
class Conditioning:
    """loss = location + scale * residual. The errors are the standard errors of those two."""

    residuals: Floats
    location: float = 0.0
    scale: float = 1.0
    location_error: float = 0.0
    scale_error: float = 0.0
    pivot: float = 0.0
    """The residual that an error in the scale leaves where it is."""
    allows_for_clusters: bool = False
    """Whether the two errors have been widened for clusters already."""
    errors_always_count: bool = False
    """The papers take a filter or a shift as known, so only the calibrated interval has theirs."""
    in_year: "Callable[[float], Conditioning] | None" = None
    """With a trend: the conditioning of any other year."""
    facts: Conditioned = field(default_factory=Conditioned)
    """The fields that it gives each result."""
    warnings: list[Notice] = field(default_factory=list)

    def residual(self, loss: float) -> float:
        return (loss - self.location) / self.scale

    def restore(self, values: Floats) -> Floats:
        """From the residuals' scale to that of the losses."""
        return self.location + self.scale * values


def filtered(frame: Frame) -> Conditioning:
    """The residuals of an ARMA-GARCH model, and the way back to the next period's loss."""
    from ...core.series.garch import fit_arma_garch, forecast_errors, ljung_box

    state, transform = Conditioning(frame.values), frame.transform
    if state.residuals.size < FEWEST_FOR_FILTER:
        raise NoEstimateError(
            "too-few-values",
            f"{option('filter', 'arma-garch')} needs at least {FEWEST_FOR_FILTER} values; supply a "
            "longer series.",
        )
    model, converged = fit_arma_garch(state.residuals)
    series = state.residuals
    state.residuals, state.location, state.scale = model.standardise(series)
    if not (np.isfinite(state.residuals).all() and 0 < state.scale < np.inf):
        raise NoEstimateError(
            "filter-failed", f"The ARMA-GARCH fit broke down; drop {option('filter')}."
        )
    state.location_error, state.scale_error = (
        _FILTER_DOUBT * state.scale * e for e in forecast_errors(model, series)
    )
    checks = {
        "residuals": ljung_box(state.residuals, _LAGS, fitted=2),
        "squared_residuals": ljung_box(state.residuals**2, _LAGS, fitted=2),
    }
    fitted = {
        "parameters": asdict(model),
        "converged": converged,
        "next_mean": state.location,
        "next_sd": state.scale,
        "ljung_box": {
            name: {"lags": _LAGS, "statistic": number(statistic), "p_value": number(p_value)}
            for name, (statistic, p_value) in checks.items()
        },
    }
    name, after, due = next_period(frame)
    state.facts = Conditioned(
        filter=fitted, next_period=name, forecast_after=after, forecast_date=due
    )
    if not converged:
        message = (
            "The ARMA-GARCH fit did not converge; do not rely on it, and run without "
            f"{option('filter')}."
        )
        state.warnings.append(Notice("filter-not-converged", message))
    elif model.at_limit:
        message = "The ARMA-GARCH fit lies on the edge of stationarity. Try a shorter period"
        message += (
            "."
            if transform in OF_LEVELS
            else (f"; for prices, use {option('transform', 'log-loss')}.")
        )
        state.warnings.append(Notice("filter-boundary", message))
    if (steps := overlap_in(series)) > 1:
        message = (
            f"The values look like overlapping sums of {steps} steps, and a filter on those gives "
            f"far too little. Supply the single steps, with {option('horizon', steps)}."
        )
        state.warnings.append(Notice("filter-misfit", message))
    elif min(p_value for _, p_value in checks.values()) < _MISFIT_LEVEL:
        message = (
            "The residuals are still correlated (Ljung-Box p < 0.01), so the filter misses "
            "something; try a shorter period, or values further apart in time."
        )
        state.warnings.append(Notice("filter-misfit", message))
    return state
