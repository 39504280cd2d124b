"""A figure of the year's total at each k, with the interval that the model's curves give it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core import empirical
from ...core.arrays import Floats, Real
from ...core.calibrated import holding
from ...core.model.answers import Blur, Offsets
from ...core.model.curves import Curves
from ...core.tail_fit import TailFit
from ...core.totals.parts import Count, Severity
from .amount_figures import Ranged
from .method_parts import Method
from .methods import quantile_method
from .path_rows import PathRows

YearFigure = Callable[[Severity, Count], Floats]


class FittedClaims(NamedTuple):
    """A published method's law of a claim at each k: the sample, then the fitted tail."""

    fit: TailFit
    method: Method

    def layer(self, low: Real, high: Real) -> Floats:
        assert self.method.layer_cost is not None
        return np.atleast_1d(self.method.layer_cost(self.fit, low, high))

    def quantile(self, tail: Real) -> Floats:
        fit, tail = self.fit, tail + 0.0 * self.fit.k
        beyond = quantile_method(self.method.name).estimate(fit, tail)
        return np.where(tail < fit.anchor, beyond, empirical.quantile(fit.sample, tail))


def severities(rows: PathRows) -> list[Severity | None]:
    """Between them they have a curve for each k. None stands for a k without a model."""
    if rows.plan.adaptive:
        return [model.centre if model else None for model in rows.models]
    return [FittedClaims(rows.fit, rows.plan.method)]


def estimates(rows: PathRows, count: Count, figure: YearFigure) -> Floats:
    return np.concatenate([figure(c, count) if c else [np.nan] for c in severities(rows)])


def ranged(rows: PathRows, count: Count, figure: YearFigure) -> Ranged:
    assert rows.yearly is not None
    blur = Blur(rate=rows.yearly.error)

    def on_curves(curves: Curves, off: Offsets) -> Floats:
        return figure(curves, count._replace(mean=count.mean * off.rate))

    limits = rows.model_limits(lambda model: model.limits_of(on_curves, rows.ci, blur, once=True))
    if rows.plan.adaptive:
        return Ranged(limits[1], limits[0], limits[2])
    estimate = estimates(rows, count, figure)
    lower, upper = (np.where(np.isnan(estimate), np.nan, end) for end in holding(limits, estimate))
    return Ranged(estimate, np.maximum(lower, 0), upper)
