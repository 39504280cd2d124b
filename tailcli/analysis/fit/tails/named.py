"""What the published methods share: two intervals.

The calibrated one is borrowed from the adaptive model, and stretched to hold the method's estimate.
The method's own is the one in its paper. `Plan.interval` says which gives `lower` and `upper`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....core import empirical
from ....core.arrays import Bools, Bounds, Floats, Ints, Real
from ....core.calibrated import holding
from ....core.model.answers import TailModel
from ..estimate import Estimate, Ranged, Reason
from ..law import CurveLaw, Drawn, Figure, Law, MethodLaw
from ..levels import Level
from ..method_parts import Interval
from ..methods import EXCEEDANCE, QUANTILE, method_of
from .base import FittedTail


class NamedTail(FittedTail):
    def measure(self, figure: Figure, rate_error: float = 0.0, costly: bool = False) -> Ranged:
        estimate = figure(self.law, Drawn())
        ends = holding(self._figure_limits(figure, rate_error, costly), estimate)
        # Without an estimate no interval stands, but an infinite one keeps its lower end.
        return Ranged(estimate, *(np.where(np.isnan(estimate), np.nan, end) for end in ends))

    def read(self, figure: Callable[[Law], Floats]) -> Floats:
        return figure(self.law)

    @cached_property
    def law(self) -> MethodLaw:
        return MethodLaw(self.fit, self.plan.method.name, self.data.conditioning)

    @property
    def adaptive_law(self) -> CurveLaw | None:
        model = self.data.study.model
        return self.in_unit(model.centre) if model else None

    @property
    def _models(self) -> Sequence[TailModel | None]:
        return [self.data.study.model]

    @cached_property
    def endpoint_limits(self) -> tuple[float, float] | None:
        if not np.isfinite(self.end_columns.get("endpoint", np.nan)).all():
            return None
        lower, upper = np.ravel(self._end_limits())
        if not np.isfinite([lower, upper]).all():
            return None
        ends = self.data.conditioning.restore(np.maximum([lower, upper], self.sample.top[0]))
        return float(ends[0]), float(ends[1])

    def _end_limits(self) -> Bounds:
        """The method's own limits of the endpoint of the residuals, if the fit has one."""
        raise NotImplementedError

    # Levels.

    def _of_residuals(self, level: Level) -> Estimate:
        plan, stretched = self.plan, False
        estimate, target = plan.estimates(self.fit, level)
        if plan.interval or self._needs_no_model(level):
            figure = self._published_level(plan.interval, level, target, estimate)
        else:
            figure, stretched = self._borrowed_level(level, estimate)
        own = figure
        if not (plan.own and plan.own is plan.interval):
            own = self._published_level(plan.own, level, target, estimate)
        return Estimate(
            figure,
            self._count_beyond(level, estimate),
            own=own[1:],
            tau=1 - np.atleast_1d(target) if level.matched else None,
            distribution_free=self._counts_ranks(level),
            stretched=stretched,
        )

    def _borrowed_level(self, level: Level, estimate: Floats) -> tuple[Ranged, bool]:
        """The calibrated interval, and whether it had to be stretched at the first k."""
        limits = self._level_limits(level)
        return Ranged(estimate, *holding(limits, estimate)), outside(limits, estimate)

    def _published_level(
        self, interval: Interval | None, level: Level, target: Real, estimate: Floats
    ) -> Ranged:
        by_ranks = self._counts_ranks(level)
        if by_ranks:
            lower, _, upper = empirical.quantile_limits(self.sample, level.tail, self.ci)
            ends = np.full(estimate.size, lower), np.full(estimate.size, upper)
        elif interval is None:
            return Ranged(estimate, *np.full((2, estimate.size), np.nan))
        elif level.matched and interval.of_figure:
            # The expectile is there to equal the quantile, whatever the parameters.
            quantile = method_of(QUANTILE, self.plan.method.name).estimate
            ends = interval.of_figure(lambda fit: quantile(fit, level.tail), self.fit, self.ci)
        else:
            ends = interval.bounds(self.fit, target, estimate, self.ci)
        figure = Ranged(estimate, *ends)
        if level.value is not None and self._counts_errors(by_ranks and not self.plan.interval):
            figure = self.errors.conditioned_level(figure)

        def at_tail_times(change: float) -> Floats:
            return self.plan.estimates(self.fit, Level(1 - min(level.tail * change, 1)))[0]

        return self.errors.level_in_years(figure, level.rate_error, at_tail_times)

    def _counts_errors(self, as_calibrated: bool) -> bool:
        """Whether a published interval takes in the errors of the filter and the regression."""
        return as_calibrated or self.data.conditioning.errors_always_count

    # Amounts.

    def exceedance(self, amount: float) -> Estimate:
        if not self.plan.method.measure.of_amount:
            return self._for(EXCEEDANCE).exceedance(amount)
        plan, yearly, x = self.plan, self.yearly, self.data.conditioning.residual(amount)
        if plan.interval or self._needs_no_model(None):
            chance = self._published_chance(plan.interval, x, as_calibrated=not plan.interval)
            per_year = self.errors.per_year(chance, yearly.rate, yearly.error) if yearly else None
            found = Estimate(chance, np.atleast_1d(self.count_above(amount)), per_year=per_year)
        else:
            found = super().exceedance(amount)
        own = self._published_chance(plan.own, x)[1:]
        return replace(found, own=own, distribution_free=self._needs_no_model(None))

    def _published_chance(
        self, interval: Interval | None, x: float, as_calibrated: bool = False
    ) -> Ranged:
        survival = self.law.above_residual
        estimate = survival(x)

        def limits(x: float) -> Bounds:
            ends = np.full((2, estimate.size), np.nan)
            if interval:
                ends[:] = np.minimum(interval.bounds(self.fit, x, estimate, self.ci), 1)
            if (counted := self._counted(x)).any():
                exact = np.nan, np.nan
                if self.sample.censored is None:
                    count = int(self.sample.count_above(x))
                    exact = empirical.share_limits(count, self.sample.n, self.ci)
                ends[:, counted] = np.array(exact)[:, None]
            return ends[0], ends[1]

        chance = Ranged(estimate, *limits(x))
        if not self._counts_errors(as_calibrated):
            return chance
        return self.errors.conditioned_probability(chance, x, survival, lambda x: limits(x)[1])

    def layer(self, low: float, high: float) -> Estimate:
        found, own, cost = super().layer(low, high), self.plan.own, self.plan.method.layer_cost
        ends = np.full((2, self.k.size), np.nan)
        if own and own.of_figure and cost:
            unit = self.data.conditioning
            start, end = unit.residual(low), unit.residual(high)
            fitted = own.of_figure(lambda fit: cost(fit, start, end), self.fit, self.ci)
            # No paper gives the error of a layer that starts in the body.
            ends = np.where(self._counted(start), np.nan, unit.scale * np.array(fitted))
        return replace(found, own=(ends[0], ends[1]))

    # What the kinds differ in.

    def _counts_ranks(self, level: Level) -> bool:
        """Whether the estimate is a sample quantile, which has a distribution-free interval."""
        return False

    def _needs_no_model(self, level: Level | None) -> bool:
        """Whether an exact interval is the calibrated one: at a level, or of a probability."""
        return False

    def _counted(self, x: float) -> Bools:
        """At which k the probability above a residual is the sample's own share."""
        return np.zeros(self.k.size, dtype=bool)

    def _count_beyond(self, level: Level, estimate: Floats) -> Ints:
        return self.k


class WithoutK(NamedTail):
    """A method that takes every value, and so has no threshold and no path."""

    def path_ks(self, whole: bool = False, largest: int | None = None) -> None:
        return None

    def why_missing(
        self, missing: Bools, needs_mean: bool, matched: bool = False
    ) -> Iterator[Reason]:
        yield "censored", missing & bool(self.sample.unseen)
        yield "undefined", missing


def outside(limits: Floats, estimate: Floats) -> bool:
    """Whether the first estimate lies outside the model's limits, which are (3, 1)."""
    return bool(estimate[0] < limits[0, 0] or estimate[0] > limits[2, 0])
