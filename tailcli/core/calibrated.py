"""The calibrated interval: a tail model's limits, or the sample's where the level is inside it."""

import numpy as np

from . import empirical
from .arrays import Bounds, Floats, Ints
from .gp_limits import GpLimits
from .pareto_limits import ParetoLimits

TailLimits = ParetoLimits | GpLimits


def model_limits(
    model: TailLimits, measure: str, target: float, rank: Ints | None = None
) -> Floats:
    """Lower limit, centre and upper limit of "index", "quantile", "expectile" or "shortfall".

    `rank` anchors a Pareto quantile on an order statistic other than the threshold.
    """
    sample, k = model.sample, model.k
    if measure == "index":
        return model.index(target)
    if rank is not None and isinstance(model, ParetoLimits):
        return model.quantile(target, rank)
    if measure == "expectile":
        premium = sample.excess_sum(model.threshold, k) / sample.n
        inside = (1 - 2 * target) * premium < target * (model.threshold - sample.mean)
    else:
        inside = sample.n * target > k
    limits = np.full((3, k.size), np.nan) if inside.all() else getattr(model, measure)(target)
    if not inside.any():
        return limits
    if measure == "quantile":
        own = empirical.quantile_limits(sample, target, model.ci)[:, None]
    else:
        own = empirical.averaged_limits(
            sample,
            k,
            model.threshold,
            model.mean_excess(),
            target,
            model.ci,
            measure == "expectile",
        )
    return np.where(inside, own, limits)


def holding(limits: Floats, estimate: Floats) -> Bounds:
    """Widen the limits, if need be, until they hold a method's estimate with some room.

    They bound the true value whichever method estimates it, so widening only adds coverage.
    """
    lower, centre, upper = limits
    room = np.minimum(centre - lower, np.abs(estimate - lower) + np.abs(lower)) / 8
    room = np.where(np.isfinite(room), np.abs(room), 0.0)
    # On positive losses the room below is a ratio, so that the limit stays positive.
    scaled = estimate * (lower / (lower + room))
    below, above = np.where((lower > 0) & (estimate > 0), scaled, estimate - room), estimate + room
    # Without an estimate the limits stand; without limits there is no interval.
    return np.where(below < lower, below, lower), np.where(above > upper, above, upper)
