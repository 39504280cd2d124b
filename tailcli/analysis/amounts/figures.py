"""Probabilities and layer costs at each k, per loss and per year, with their intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import empirical
from ...core.arrays import Floats
from ...core.calibrated import holding
from ...core.model.answers import Figure, Offsets
from ...core.model.curves import Curves
from ..risk.path_rows import PathRows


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


def probability(rows: PathRows, amount: float) -> Figures:
    """Of a loss above the amount."""
    x, plan, sample = rows.state.residual(amount), rows.plan, rows.study.sample
    estimate = np.atleast_1d(plan.estimate(rows.fit, x))

    def on_curves(curves: Curves, off: Offsets) -> Floats:
        return curves.survival((x - off.location) / off.scale) * off.rate

    if plan.interval:
        return _own(rows, Ranged(estimate, *plan.interval.bounds(rows.fit, x, estimate, rows.ci)))
    if not plan.fits_tail and sample.censored is None:
        lower, upper = empirical.share_limits(int(sample.count_above(x)), sample.n, rows.ci)
        return _own(rows, Ranged(estimate, np.array([lower]), np.array([upper])))
    figures = _calibrated(rows, estimate, on_curves)
    return figures._replace(per_loss=figures.per_loss.map(lambda p: np.minimum(p, 1)))


def cost(rows: PathRows, start: float, end: float) -> Figures:
    """The mean of the part of a loss between two amounts."""
    state, layer_cost = rows.state, rows.plan.method.layer_cost
    assert layer_cost is not None
    low, high = state.residual(start), state.residual(end)
    estimate = state.scale * np.atleast_1d(layer_cost(rows.fit, low, high))

    def on_curves(curves: Curves, off: Offsets) -> Floats:
        part = curves.layer((low - off.location) / off.scale, (high - off.location) / off.scale)
        return part * (state.scale * off.scale * off.rate)

    return _calibrated(rows, estimate, on_curves)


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


def _own(rows: PathRows, per_loss: Ranged) -> Figures:
    """With a method's own interval. The yearly rate's error is added in quadrature, in logs."""
    if (yearly := rows.yearly) is None:
        return Figures(per_loss, None)
    estimate, lower, upper = per_loss
    error = rows.ci.z * yearly.error
    down, up = (np.exp(np.hypot(np.log(end / estimate), error)) for end in (lower, upper))
    lower, upper = np.where(estimate > 0, (estimate / down, estimate * up), (lower, upper))
    return Figures(per_loss, Ranged(estimate, lower, upper).map(lambda x: x * yearly.rate))
