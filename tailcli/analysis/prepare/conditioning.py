"""Filters and covariates: estimate on residuals, then move the answer back to the losses' scale."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import numpy as np

from ...core.arrays import Bounds, Floats, Real
from ...core.confidence import Confidence
from ...core.model.answers import Blur
from ...data.frame import Frame
from ...messages import NoEstimateError, Notice
from ..results.kinds import TailIndexResult
from ..results.result import number
from .next_period import record_next_period

FEWEST_FOR_FILTER = 100
"""A floor for six parameters, not tuned."""
_LAGS, _MISFIT_LEVEL = 10, 0.01
"""Of the Ljung-Box tests: the customary lags, and a level that seldom warns of a sound fit."""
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
    allows_for_clusters: bool = False
    """These two are as in `Blur`."""
    errors_always_count: bool = False
    """The papers take a filter or a shift as known, so only the calibrated interval has theirs."""
    in_year: "Callable[[float], Conditioning] | None" = None
    """With a trend: the same for another year."""
    facts: TailIndexResult = field(default_factory=lambda: TailIndexResult(None))
    """The fields that it gives each result."""
    warnings: list[Notice] = field(default_factory=list)

    @property
    def blur(self) -> Blur:
        location, scale = self.location_error / self.scale, self.scale_error / self.scale
        return Blur(location, scale, 0.0, self.pivot * bool(scale), self.allows_for_clusters)

    def residual(self, loss: float) -> float:
        return (loss - self.location) / self.scale

    def restore(self, values: Floats) -> Floats:
        """From the residuals' scale to that of the losses."""
        return self.location + self.scale * values

    def reach(self, residual: Real, ci: Confidence) -> Floats:
        """How far those errors may move a residual, at this confidence."""
        z, blur = ci.z if self.allows_for_clusters else ci.errors, self.blur
        return np.asarray(z * np.hypot(blur.location, blur.scale * (residual - self.pivot)))

    def widened(self, lower: Floats, estimate: Floats, upper: Floats, ci: Confidence) -> Bounds:
        """Limits for the residuals, with that added in quadrature."""
        if not (self.location_error or self.scale_error):
            return lower, upper
        reach = self.reach(estimate, ci)
        return estimate - np.hypot(estimate - lower, reach), estimate + np.hypot(
            upper - estimate, reach
        )


def filtered(frame: Frame) -> Conditioning:
    state = Conditioning(frame.values)
    _filter(state, frame.transform)
    record_next_period(state.facts, frame)
    return state


def _filter(state: Conditioning, transform: str) -> None:
    from ...core.series.garch import fit_arma_garch, forecast_errors, ljung_box

    if state.residuals.size < FEWEST_FOR_FILTER:
        raise NoEstimateError(
            "too-few-values",
            f"--filter arma-garch needs at least {FEWEST_FOR_FILTER} values; supply a longer "
            "series.",
        )
    model, converged = fit_arma_garch(state.residuals)
    series = state.residuals
    state.residuals, state.location, state.scale = model.standardise(series)
    if not (np.isfinite(state.residuals).all() and 0 < state.scale < np.inf):
        raise NoEstimateError("filter-failed", "The ARMA-GARCH fit broke down; drop --filter.")
    state.location_error, state.scale_error = (
        _FILTER_DOUBT * state.scale * e for e in forecast_errors(model, series)
    )
    checks = {
        "residuals": ljung_box(state.residuals, _LAGS, fitted=2),
        "squared_residuals": ljung_box(state.residuals**2, _LAGS, fitted=2),
    }
    state.facts.filter = {
        "parameters": asdict(model),
        "converged": converged,
        "next_mean": state.location,
        "next_sd": state.scale,
        "ljung_box": {
            name: {"lags": _LAGS, "statistic": number(statistic), "p_value": number(p_value)}
            for name, (statistic, p_value) in checks.items()
        },
    }
    if not converged:
        message = (
            "The ARMA-GARCH fit did not converge; do not rely on it, and run without --filter."
        )
        state.warnings.append(Notice("filter-not-converged", message))
    elif model.at_limit:
        message = "The ARMA-GARCH fit lies on the edge of stationarity. Try a shorter period"
        message += "." if transform == "log-loss" else "; for prices, use --transform log-loss."
        state.warnings.append(Notice("filter-boundary", message))
    if min(p_value for _, p_value in checks.values()) < _MISFIT_LEVEL:
        message = (
            "The residuals are still correlated (Ljung-Box p < 0.01), so the filter misses "
            "something; try a shorter period, or values further apart in time."
        )
        state.warnings.append(Notice("filter-misfit", message))
