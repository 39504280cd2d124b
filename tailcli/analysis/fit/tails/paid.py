"""`--after-limits`: the fitted tail of what the policies pay.

A claim's limit is drawn from those of the rows, and says nothing about its size. So the chance of a
payment above x is that of a loss above x, times the share of the limits that are above x.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.arrays import Floats, Ints, Real
from ....core.model.answers import TailModel
from ....core.model.curves import Curves
from ....core.sample import Sample
from ..estimate import Estimate, Ranged
from ..law import CurveLaw, Figure, Law, MethodLaw
from ..levels import Level
from ..method_parts import Measure
from ..methods import EXPECTILE, QUANTILE
from ..predictive import Predictive
from .adaptive import AdaptiveTail
from .base import FittedTail
from .empirical import EmpiricalTail
from .threshold import ThresholdTail

_EXACT_LIMITS, _GROUPS = 10, 10
"""Each limit costs one more reading of the curves."""
_HALVINGS = 50


class Mix(NamedTuple):
    limits: Floats
    """Rising. The last may be infinite."""
    shares: Floats

    @classmethod
    def of(cls, each_row: Floats) -> "Mix":
        """Of many different limits, the rare ones are put in groups of like size, at their mean.

        The common ones stay as they are, since a quantile may well be one of them.
        """
        limits, counts = np.unique(
            np.where(np.isnan(each_row), np.inf, each_row), return_counts=True
        )
        if limits.size > _EXACT_LIMITS + _GROUPS:
            rare = np.sort(counts.argsort(kind="stable")[:-_EXACT_LIMITS])
            rare = rare[limits[rare] < np.inf]
            logs = np.log(limits[rare])
            group = np.linspace(logs[0], logs[-1], _GROUPS + 1)[1:-1].searchsorted(logs)
            sums, sizes = (np.bincount(group, x[rare]) for x in (limits * counts, counts))
            limits[rare] = sums[group] / sizes[group]
            limits, place = np.unique(limits, return_inverse=True)
            counts = np.bincount(place, counts)
        return cls(limits, counts / counts.sum())


class PaidLaw(CurveLaw):
    def __init__(self, losses: Law, mix: Mix) -> None:
        self._losses, self._mix = losses, mix

    def survival(self, x: Real) -> Floats:
        covered = np.append(self._mix.shares[::-1].cumsum()[::-1], 0.0)
        share = covered[self._mix.limits.searchsorted(x, "right")]
        return np.asarray(self._losses.survival(x) * share)

    def quantile(self, tail: Real) -> Floats:
        """Up to each limit, only the policies with at least that limit count."""
        covered, found = self._mix.shares[::-1].cumsum()[::-1], np.zeros(1)
        for limit, share in zip(self._mix.limits, covered, strict=True):
            own = self._losses.quantile(np.minimum(tail / share, 1))
            found = np.maximum(found, np.where(tail <= share, np.minimum(own, limit), 0.0))
        return found

    def layer(self, low: Real, high: Real) -> Floats:
        parts = (
            share * self._losses.layer(np.minimum(low, limit), np.minimum(high, limit))
            for limit, share in zip(*self._mix, strict=True)
        )
        return np.asarray(sum(parts))

    def tail_mean(self, tail: Real) -> Floats:
        start = self.quantile(tail)
        return start + self.layer(start, np.inf) / tail

    def _expectile(self, tail: Real) -> Floats:
        """By bisection between the mean and the shortfall, which is never below it."""
        mean = self.layer(0.0, np.inf)
        low, high = mean, np.where(mean < np.inf, self.tail_mean(tail), 0.0)
        for _ in range(_HALVINGS):
            middle = np.where(mean < np.inf, (low + high) / 2, 0.0)
            short = (1 - 2 * tail) * self.layer(middle, np.inf) > tail * (middle - mean)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(mean < np.inf, low, mean)

    def at_level(self, measure: Measure, tail: Real) -> Floats:
        if measure is EXPECTILE:
            return self._expectile(tail)
        return self.quantile(tail) if measure is QUANTILE else self.tail_mean(tail)

    def take(self, which: Ints) -> "PaidLaw":
        assert isinstance(self._losses, CurveLaw)
        return PaidLaw(self._losses.take(which), self._mix)


class _AfterLimits(FittedTail):
    """It is put before a kind of tail, and passes each of that one's laws through the limits."""

    @cached_property
    def _mix(self) -> Mix:
        return Mix.of(np.abs(self.data.frame.extras["limit"]))

    def paid(self, law: Law) -> PaidLaw:
        return law if isinstance(law, PaidLaw) else PaidLaw(law, self._mix)

    def as_asked(self, law: Law) -> PaidLaw:
        return self.paid(law)

    def of_one_step(self, measure: Measure, level: Level) -> Estimate:
        if level.value is None:
            return super().of_one_step(measure, level)
        measure, tail = level.estimand(measure), level.tail
        figure = self.measure(
            lambda law, drawn: self.paid(law).at_level(measure, np.minimum(tail / drawn.rate, 1)),
            level.rate_error,
        )
        ahead = (
            self.predict(lambda x: x.quantile(tail), level.in_years)
            if measure is QUANTILE
            else None
        )
        found = Estimate(
            figure,
            self.k if self.k[0] else np.atleast_1d(self.count_above(figure[0][0])),
            predictive=ahead,
        )
        return found.as_predicted() if self.options.predictive else found

    def measure(self, figure: Figure, rate_error: float = 0.0, costly: bool = False) -> Ranged:
        whole: Callable[[Figure, float, bool], Ranged] = super().measure  # type: ignore[safe-super]
        return whole(lambda law, drawn: figure(self.paid(law), drawn), rate_error, costly)

    def in_unit(self, curves: Curves) -> PaidLaw:
        return self.paid(super().in_unit(curves))

    def drawn(self, rate_error: float) -> tuple[CurveLaw, Real] | None:
        found = super().drawn(rate_error)
        return found and (self.paid(found[0]), found[1])

    @cached_property
    def recorded(self) -> Sample:
        frame = self.data.frame
        return Sample(np.fmin(frame.values, np.abs(frame.extras["limit"])))

    def expected_above(self, measure: Measure, level: Level) -> float | None:
        law = self.paid(self.law)
        return float(self.sample.n * law.survival(law.at_level(measure, level.tail))[0])


class _PaidAdaptive(_AfterLimits, AdaptiveTail):
    def _predictive(self, model: TailModel, in_years: bool) -> Predictive:
        losses = super()._predictive(model, in_years)
        return replace(losses, laws=self.paid(losses.laws))


class _PaidNamed(_AfterLimits):
    """No paper gives limits for such figures, so they all come from the law."""

    @cached_property
    def law(self) -> PaidLaw:
        name = self.plan.method.name
        name = name if name in ("gp", "empirical") else "weissman"
        return self.paid(MethodLaw(self.fit, name, self.data.conditioning))

    @property
    def quantile_law(self) -> PaidLaw:
        return self.law

    def exceedance(self, amount: float) -> Estimate:
        return FittedTail.exceedance(self, amount)

    def layer(self, low: float, high: float) -> Estimate:
        return FittedTail.layer(self, low, high)


class _PaidThreshold(_PaidNamed, ThresholdTail):  # type: ignore[misc]
    pass


class _PaidEmpirical(_PaidNamed, EmpiricalTail):  # type: ignore[misc]
    pass


AFTER_LIMITS: dict[type[FittedTail], type[FittedTail]] = {
    AdaptiveTail: _PaidAdaptive,
    ThresholdTail: _PaidThreshold,
    EmpiricalTail: _PaidEmpirical,
}
