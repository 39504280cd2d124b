"""`--horizon` with a filter: a risk measure of the sum over the steps to come, with its limits."""

from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats
from ...core.series.garch import ArmaGarch
from ...core.series.paths import TAILS, Paths, sums_ahead
from ...core.weighted import WeightedLaws
from .estimate import Estimate, Ranged
from .law import Law
from .levels import Level
from .method_parts import Measure

if TYPE_CHECKING:
    from .tails.base import FittedTail

_FOR_ESTIMATE, _FOR_LIMITS, _MOST_STEPS = 100_000, 2000, 2_000_000
"""Paths of the fitted law, and of each drawn one. Over a long horizon the first are fewer."""


def over_horizon(tail: "FittedTail", measure: Measure, level: Level, steps: int) -> Estimate:
    """Every drawn law runs on the same few paths, so their error is nearly common to all.

    It is taken out by scaling the limits as the estimate moves from those paths to many more.
    """
    unit, seed, name = tail.data.conditioning, tail.options.seed, level.estimand(measure).name
    model = ArmaGarch(**unit.facts.filter["parameters"])

    def figure(law: Law, paths: Paths) -> Floats:
        table = (law.quantile(TAILS[:, None]) - unit.location) / unit.scale
        sums = sums_ahead(model, unit.location, unit.scale, table, paths)
        found = WeightedLaws.of(sums, paths.weights).measure(name, level.tail)
        # The table ends, and so would hide an infinite mean.
        endless = name != "quantile" and np.isinf(law.tail_mean(float(TAILS[-1])))
        return np.where(endless, np.inf, found)

    few = Paths.drawn(steps, _FOR_LIMITS, seed)
    count = max(min(_FOR_ESTIMATE, _MOST_STEPS // steps), _FOR_LIMITS)
    many = tail.data.study.once((Paths, steps, seed), lambda: Paths.drawn(steps, count, seed))
    estimate = tail.read(lambda law: figure(law, many))
    rough, *ends = tail.measure(lambda law, _: figure(law, few), costly=True)
    ratio = np.where(np.isfinite(rough) & (rough * estimate > 0), estimate / rough, 1.0)
    lower, upper = np.minimum(ends[0] * ratio, estimate), np.maximum(ends[1] * ratio, estimate)
    return Estimate(Ranged(estimate, lower, upper), tail.k)
