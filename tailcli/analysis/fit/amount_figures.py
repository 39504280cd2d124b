"""Probabilities and layer costs at each k, per loss and per year, with their intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import empirical
from ...core.arrays import Bounds, Floats
from ...core.calibrated import holding
from ...core.model.answers import Figure, Offsets
from ...core.model.curves import Curves
from .method_parts import Interval
from .path_rows import PathRows


class Ranged(NamedTuple):
    estimate: Floats
    lower: Floats
    upper: Floats

    def map(self, rising: Callable[[Floats], Floats]) -> "Ranged":
        return Ranged(*map(rising, self))

    def reciprocal(self) -> "Ranged":
        return Ranged(1 / self.estimate, 1 / self.upper, 1 / self.lower)

    def columns(self, name: str = "") -> dict[str, Floats]:
        names = (name, f"{name}_lower", f"{name}_upper") if name else self._fields
        return dict(zip(names, self, strict=True))


class Figures(NamedTuple):
    per_loss: Ranged
    per_year: Ranged | None
    own: Bounds | None = None
    """A named method's own limits, per loss."""


def probability(rows: PathRows, amount: float) -> Figures:
    """Of a loss above the amount."""
    x, plan, sample = rows.state.residual(amount), rows.plan, rows.study.sample
    estimate = np.atleast_1d(plan.estimate(rows.fit, x))

    def on_curves(curves: Curves, off: Offsets) -> Floats:
        return curves.survival((x - off.location) / off.scale) * off.rate

    def published(interval: Interval | None, calibrates: bool = False) -> Bounds:
        lower, upper = as_known(interval, x)
        if not (rows.state.errors_always_count or calibrates):
            return lower, upper
        if not (reach := float(rows.state.reach(x, rows.ci))):
            return lower, upper
        # The regression's error, added in quadrature in logs. The bound serves where that fails.
        down, up = (plan.estimate(rows.fit, x + move) for move in (reach, -reach))
        down, up = (
            np.exp(np.hypot(np.log(a / estimate), np.log(b / estimate)))
            for a, b in ((lower, down), (upper, up))
        )
        bound = as_known(interval, x - reach)[1]
        return np.fmax(estimate / down, 0 * lower), np.fmin(estimate * up, bound)

    def as_known(interval: Interval | None, x: float) -> Bounds:
        ends = np.full((2, estimate.size), np.nan)
        if interval:
            ends[:] = np.minimum(interval.bounds(rows.fit, x, estimate, rows.ci), 1)
        counted = x < rows.fit.threshold if plan.has_k else np.array([not plan.fits_tail])
        if counted.any():
            count, whole = int(sample.count_above(x)), sample.censored is None
            exact = empirical.share_limits(count, sample.n, rows.ci) if whole else (np.nan, np.nan)
            ends[:, counted] = np.array(exact)[:, None]
        return ends[0], ends[1]

    if plan.interval or (not plan.fits_tail and sample.censored is None):
        figures = _with_rate(rows, Ranged(estimate, *published(plan.interval, not plan.interval)))
    else:
        figures = _calibrated(rows, estimate, on_curves)
        figures = figures._replace(per_loss=figures.per_loss.map(lambda p: np.minimum(p, 1)))
    return figures if plan.adaptive else figures._replace(own=published(plan.own))


def cost(rows: PathRows, start: float, end: float) -> Figures:
    """The mean of the part of a loss between two amounts."""
    state, layer_cost = rows.state, rows.plan.method.layer_cost
    assert layer_cost is not None
    low, high = state.residual(start), state.residual(end)
    estimate = state.scale * np.atleast_1d(layer_cost(rows.fit, low, high))

    def on_curves(curves: Curves, off: Offsets) -> Floats:
        part = curves.layer((low - off.location) / off.scale, (high - off.location) / off.scale)
        return part * (state.scale * off.scale * off.rate)

    figures, own = _calibrated(rows, estimate, on_curves), rows.plan.own
    if rows.plan.adaptive:
        return figures
    ends = np.full((2, estimate.size), np.nan)
    if own and own.of_figure:
        # No paper gives the error of a layer that starts in the body.
        fitted = own.of_figure(lambda fit: layer_cost(fit, low, high), rows.fit, rows.ci)
        ends = np.where(low < rows.fit.threshold, np.nan, state.scale * np.array(fitted))
    return figures._replace(own=(ends[0], ends[1]))


def _calibrated(rows: PathRows, estimate: Floats, figure: Figure) -> Figures:
    def ranged(rate_error: float) -> Ranged:
        blur = rows.state.blur._replace(rate=rate_error)
        limits = rows.model_limits(lambda model: model.limits_of(figure, rows.ci, blur))
        lower, _, upper = limits
        if rows.plan.adaptive:
            lower, upper = np.fmin(lower, estimate), np.fmax(upper, estimate)
        else:
            lower, upper = holding(limits, estimate)
        # Without an estimate no interval stands, but an infinite cost keeps its lower end.
        lower, upper = (np.where(np.isnan(estimate), np.nan, end) for end in (lower, upper))
        return Ranged(estimate, np.maximum(lower, 0), upper)

    per_loss = ranged(0.0)
    if (yearly := rows.yearly) is None:
        return Figures(per_loss, None)
    return Figures(per_loss, ranged(yearly.error).map(lambda x: x * yearly.rate))


def _with_rate(rows: PathRows, per_loss: Ranged) -> Figures:
    """With a method's own interval. The yearly rate's error is added in quadrature, in logs."""
    if (yearly := rows.yearly) is None:
        return Figures(per_loss, None)
    estimate, lower, upper = per_loss
    error = rows.ci.z * yearly.error
    down, up = (np.exp(np.hypot(np.log(end / estimate), error)) for end in (lower, upper))
    lower, upper = np.where(estimate > 0, (estimate / down, estimate * up), (lower, upper))
    return Figures(per_loss, Ranged(estimate, lower, upper).map(lambda x: x * yearly.rate))
