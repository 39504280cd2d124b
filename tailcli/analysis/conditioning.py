"""Filters and covariates: estimate on residuals, then move the answer back to the losses' scale."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from math import hypot

import numpy as np

from ..core.arrays import Floats
from ..core.model.answers import Blur
from ..data.frame import Frame
from ..messages import NoEstimateError, Notice, UsageError, listing, quoted
from .next_period import next_period
from .options import Options
from .results import JsonObject, number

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
    details: JsonObject = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def blur(self) -> Blur:
        return Blur(self.location_error / self.scale, self.scale_error / self.scale)

    def residual(self, loss: float) -> float:
        return (loss - self.location) / self.scale

    def restore(self, values: Floats) -> Floats:
        """From the residuals' scale to that of the losses."""
        return self.location + self.scale * values

    def widened(self, lower: float, estimate: float, upper: float, z: float) -> tuple[float, float]:
        """Limits for the residuals, with z of those standard errors added in quadrature."""
        error = z * hypot(self.blur.location, self.blur.scale * estimate)
        if not error:
            return lower, upper
        return estimate - hypot(estimate - lower, error), estimate + hypot(upper - estimate, error)


def check_covariates(
    names: Mapping[str, Floats], at: Mapping[str, float] | None, needed: bool
) -> None:
    at = at or {}
    if at and not needed:
        raise UsageError(
            "This describes the residuals, whatever the covariates' values; drop --at."
        )
    if unknown := [name for name in at if name not in names]:
        raise UsageError(f"--at names {listing(unknown)}; add it with --covariate too.")
    if needed and (missing := [name for name in names if name not in at]):
        raise UsageError(f"Give the value to condition on for {listing(missing)}: --at NAME=VALUE.")


def condition(frame: Frame, options: Options) -> Conditioning:
    state = Conditioning(frame.values)
    if options.filter == "arma-garch":
        _filter(state, frame.transform)
        state.details |= next_period(frame)
    if frame.covariates:
        _regress(state, frame.covariates, options.at or {})
    return state


def _filter(state: Conditioning, transform: str) -> None:
    from ..core.series.garch import fit_arma_garch, forecast_errors, ljung_box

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
    state.details["filter"] = {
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


def _regress(state: Conditioning, covariates: dict[str, Floats], at: Mapping[str, float]) -> None:
    """Least squares with an intercept (Daouia, Padoan and Stupfler, section 2.5)."""
    raw, y = np.column_stack(list(covariates.values())), state.residuals
    centre, unit = raw.mean(axis=0), np.ptp(raw, axis=0)
    design = (raw - centre) / np.where(unit > 0, unit, 1.0)
    slopes, _, rank, _ = np.linalg.lstsq(design, y - y.mean(), rcond=1e-10)
    residuals = y - y.mean() - design @ slopes
    if rank < len(covariates) or residuals.std() <= 1e-10 * y.std():
        raise NoEstimateError(
            "collinear",
            f"The covariates {listing(covariates)} are constant, or repeat each other or the "
            "losses; drop one.",
        )
    state.residuals = residuals
    state.details["regression"] = {
        "intercept": float(y.mean() - centre @ (slopes / unit)),
        "coefficients": dict(zip(covariates, (slopes / unit).tolist(), strict=True)),
        "at": dict(at),
    }
    if not at:
        return
    point = (np.array([at[name] for name in covariates]) - centre) / unit
    leverage = point @ np.linalg.solve(design.T @ design, point)
    error = state.scale * residuals.std() * np.sqrt(leverage)
    state.location_error = float(np.hypot(state.location_error, error))
    state.location += state.scale * float(y.mean() + point @ slopes)
    for name, values in covariates.items():
        if not values.min() <= at[name] <= values.max():
            message = (
                f"{quoted(name)} runs from {values.min():g} to {values.max():g}, and the line is "
                f"extended to {at[name]:g}; choose a value in that range."
            )
            state.warnings.append(Notice("covariate-outside", message))
