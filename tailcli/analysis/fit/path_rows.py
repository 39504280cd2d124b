"""A plan evaluated at an array of k: estimates, intervals, and a note where one is missing."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from ...core import empirical
from ...core.arrays import Bools, Bounds, Floats, Ints, Real
from ...core.calibrated import holding, reaching
from ...core.confidence import Confidence
from ...core.maxima.gev import GevFit
from ...core.model.answers import Blur, TailModel
from ...core.model.limit import index_limits
from ...core.model.method import ModelFit
from ...core.pareto.gp_fit import GpFit
from ...core.tail_fit import TailFit
from ..options import Options
from ..prepare.conditioning import Conditioning
from ..prepare.study import ColumnStudy
from ..prepare.yearly import Yearly
from ..results.result import Record, records
from .levels import Level
from .method_choice import Plan
from .method_parts import Interval
from .methods import INDEX, QUANTILE, quantile_method

_WELL_INSIDE = 10
"""With this many values beyond it, a level has a distribution-free interval at any usual `--ci`."""

Reason = tuple[str, Bools | bool]


def uses_sample_quantile(fit: TailFit, plan: Plan, level: Level) -> bool:
    return plan.method.outwards_only and fit.sample.n * level.tail > _WELL_INSIDE - 1e-7


def estimates(plan: Plan, fit: TailFit, level: Level) -> tuple[Floats, Real]:
    """Point estimates, and the tail probability they are at."""
    if uses_sample_quantile(fit, plan, level):
        return empirical.quantile(fit.sample, level.tail) * np.ones(fit.k.size), level.tail
    target: Real = level.tail
    if level.matched and plan.method.matching:
        matching = plan.method.matching(fit, level.tail)
        target = np.where((matching > 0) & (matching < 0.5), matching, np.nan)
    return np.atleast_1d(plan.estimate(fit, target)), target


def first_reasons(reasons: Sequence[Reason], size: int) -> list[str]:
    """The first that applies to each row."""
    notes = np.full(size, "", dtype=object)
    for note, where in reversed(reasons):
        notes[where] = note
    return list(notes)


def about_own(own: Bounds | None) -> Iterator[Reason]:
    if own:
        yield "no-own-interval", np.isnan(own[0]) | np.isnan(own[1])
        yield "own-unbounded", np.isinf(own[0]) | np.isinf(own[1])


class PathRows:
    """Holds what does not depend on the level, so that several levels share it."""

    def __init__(
        self,
        study: ColumnStudy,
        plan: Plan,
        options: Options,
        state: Conditioning,
        k: Ints,
        p: float,
        yearly: Yearly | None = None,
    ) -> None:
        self.study, self.plan, self.options, self.state = study, plan, options, state
        self.k, self.p, self.yearly = k, p, yearly
        progress = options.progress if k.size > 1 else None
        self.fit = plan.fit(study, k, p, options.threshold, progress)
        two_sided = options.ci if options.side == "both" else 2 * options.ci - 1
        self.ci = Confidence(two_sided, study.inflation)
        self.widened: Bools = np.zeros(k.size, dtype=bool)
        """After `at`: where the calibrated interval had to be stretched to hold the estimate."""

    def moved_to(self, k: Ints) -> "PathRows":
        return PathRows(self.study, self.plan, self.options, self.state, k, self.p, self.yearly)

    def by(self, plan: Plan) -> "PathRows":
        return PathRows(self.study, plan, self.options, self.state, self.k, self.p, self.yearly)

    @cached_property
    def _ends(self) -> tuple[Floats, Floats] | None:
        """The scale and the endpoint, of a fit that allows for a tail with an end."""
        fit = self.fit
        if isinstance(fit, GpFit | GevFit) or (isinstance(fit, ModelFit) and not self.study.heavy):
            return fit.scale, fit.endpoint
        return None

    @property
    def models(self) -> Sequence[TailModel | None]:
        """Behind the calibrated limits: each row's own, or one for all rows of a named method."""
        return self.fit.models if isinstance(self.fit, ModelFit) else [self.study.model]

    def model_limits(self, limits_of: Callable[[TailModel], Floats]) -> Floats:
        """The lower limits, the estimates and the upper limits of `models`; NaN without one."""
        unknown = np.full(3, np.nan)
        return np.column_stack([limits_of(model) if model else unknown for model in self.models])

    def at(self, level: Level) -> list[Record]:
        estimate, target = estimates(self.plan, self.fit, level)
        lower, upper = self._bounds(level, target, estimate)
        own = self._own_bounds(level, target, estimate, (lower, upper))
        notes = self._notes(level, estimate, lower, upper, own)
        figures = {"estimate": estimate}
        figures["lower"], figures["upper"] = self._shown(estimate, lower, upper, notes)
        if own:
            figures["own_lower"], figures["own_upper"] = self._shown(estimate, *own, notes)
        columns = self.tail_columns(self._count_beyond(level, estimate))
        for name, values in figures.items():
            columns[name] = values if level.value is None else self.state.restore(values)
        columns |= self.end_columns()
        if level.matched:
            columns["tau"] = 1 - np.atleast_1d(target)
        return records(columns, notes)

    def _count_beyond(self, level: Level, estimate: Floats) -> Ints:
        if self.plan.fits_tail:
            return self.k
        if self.plan.method.measure.set_by_rank:
            return np.atleast_1d(self.study.sample.count_within(level.tail))
        return self.study.sample.count_above(estimate)

    def tail_columns(self, beyond: Ints) -> dict[str, Floats | Ints]:
        """Where the tail starts, and its index. Without a fit, it is the values `beyond`."""
        sample, gamma = self.study.sample, self.fit.gamma
        if self.plan.has_k:
            return {"k": self.k, "threshold": self.fit.threshold, "gamma": gamma}
        if self.plan.method.takes_maxima:
            return {"k": np.full(1, np.nan), "threshold": np.full(1, np.nan), "gamma": gamma}
        threshold = sample.top[np.minimum(beyond, sample.n - 1)]
        return {"k": beyond, "threshold": threshold, "gamma": gamma}

    def end_columns(self) -> dict[str, Floats]:
        if self._ends is None:
            return {}
        scale, endpoint = self._ends
        location = {}
        if isinstance(self.fit, GevFit):
            location, scale = (
                {"location": self.state.restore(self.fit.location)},
                self.state.scale * scale,
            )
        return location | {"scale": scale, "endpoint": self.state.restore(endpoint)}

    def _shown(self, estimate: Floats, lower: Floats, upper: Floats, notes: list[str]) -> Bounds:
        """The ends that were asked for, and that can stand."""
        if (missing := ~np.isfinite(estimate)).any():
            # No interval stands without an estimate, but an infinite mean keeps its lower end.
            lower = np.where(missing & (np.array(notes) != "infinite-mean"), np.nan, lower)
            upper = np.where(missing, np.nan, upper)
        if self.options.side == "lower":
            upper = np.full_like(upper, np.inf)
        elif self.options.side == "upper":
            lower = np.full_like(lower, -np.inf)
        return lower, upper

    def counts_ranks(self, level: Level) -> bool:
        """Whether the estimate is a sample quantile that has a distribution-free interval."""
        plan, complete = self.plan, self.study.sample.censored is None
        if not plan.fits_tail:
            return level.estimand(plan.method.measure) is QUANTILE and complete
        return uses_sample_quantile(self.fit, plan, level)

    def _bounds(self, level: Level, target: Real, estimate: Floats) -> Bounds:
        if self.plan.interval or (not self.plan.fits_tail and self.counts_ranks(level)):
            return self._published(self.plan.interval, level, target, estimate)
        return self._calibrated(level, estimate)

    def _own_bounds(
        self, level: Level, target: Real, estimate: Floats, asked: Bounds
    ) -> Bounds | None:
        plan = self.plan
        if plan.adaptive:
            return None
        if plan.own and plan.own is plan.interval:
            return asked
        return self._published(plan.own, level, target, estimate)

    def _published(
        self, interval: Interval | None, level: Level, target: Real, estimate: Floats
    ) -> Bounds:
        if self.counts_ranks(level):
            bounds = self._distribution_free(level, estimate)
        elif interval is None:
            return np.full_like(estimate, np.nan), np.full_like(estimate, np.nan)
        elif level.matched and interval.of_figure:
            # The expectile is there to equal the quantile, whatever the parameters.
            quantile = quantile_method(self.plan.method.name).estimate
            bounds = interval.of_figure(lambda fit: quantile(fit, level.tail), self.fit, self.ci)
        else:
            bounds = interval.bounds(self.fit, target, estimate, self.ci)
        if level.value is not None and (self.state.errors_always_count or self._calibrates(level)):
            bounds = self.state.widened(bounds[0], estimate, bounds[1], self.ci)
        return self._with_rate_error(level, estimate, *bounds) if level.rate_error else bounds

    def _calibrates(self, level: Level) -> bool:
        """Whether the distribution-free interval stands as the calibrated one."""
        return self.plan.interval is None and self.counts_ranks(level)

    def _with_rate_error(
        self, level: Level, estimate: Floats, lower: Floats, upper: Floats
    ) -> Bounds:
        """How far the estimate would move with the yearly rate, added in quadrature."""
        factor = float(np.exp(self.ci.z * level.rate_error))
        down, up = (
            estimates(self.plan, self.fit, Level(1 - min(level.tail * change, 1)))[0] - estimate
            for change in (factor, 1 / factor)
        )
        down, up = np.nan_to_num(down, posinf=0, neginf=0), np.nan_to_num(up)
        return estimate - np.hypot(estimate - lower, down), estimate + np.hypot(
            upper - estimate, up
        )

    def _distribution_free(self, level: Level, estimate: Floats) -> Bounds:
        lower, _, upper = empirical.quantile_limits(self.study.sample, level.tail, self.ci)
        return np.full(estimate.size, lower), np.full(estimate.size, upper)

    def _calibrated(self, level: Level, estimate: Floats) -> Bounds:
        measure = level.estimand(self.plan.method.measure)
        limiting = measure is INDEX and self.plan.assumes_heavy
        blur = self.state.blur._replace(rate=level.rate_error) if measure.has_level else Blur()
        limits = self.model_limits(
            partial(index_limits, ci=self.ci)
            if limiting
            else lambda model: model.limits(measure.of_curves, level.tail, self.ci, blur)
        )
        lower, _, upper = limits
        if self.plan.adaptive:
            return lower, upper
        self.widened = (estimate < lower) | (estimate > upper)
        return reaching(limits, estimate) if limiting else holding(limits, estimate)

    def _notes(
        self, level: Level, estimate: Floats, lower: Floats, upper: Floats, own: Bounds | None
    ) -> list[str]:
        side, missing = self.options.side, ~np.isfinite(estimate)
        reasons: list[Reason] = [
            *self.why_missing(missing, self.plan.method.measure.needs_mean, level.matched),
            ("no-interval", np.isnan(lower) | np.isnan(upper)),
            ("unbounded", (upper == np.inf) | (side == "lower")),
            ("unbounded-below", (lower == -np.inf) | (side == "upper")),
            ("inside-data", uses_sample_quantile(self.fit, self.plan, level)),
        ]
        if self.plan.interval and self.plan.interval.defined:
            defined = self.plan.interval.defined(self.fit, level.tail, self.ci)
            reasons.append(("plain-interval", ~defined))
        return first_reasons([*reasons, *self.how_made(), *about_own(own)], estimate.size)

    def why_missing(
        self, missing: Bools, needs_mean: bool, matched: bool = False
    ) -> Iterator[Reason]:
        fit, method = self.fit, self.plan.method
        if fit.sample.unseen and not self.plan.fits_tail:
            yield "censored", missing
        if self.plan.has_k and missing.any():
            yield "censored", missing & (fit.sample.uncensored(self.k) < np.minimum(self.k, 3))
            if self.plan.estimator.takes_logs:
                yield "non-positive-threshold", missing & (fit.threshold <= 0)
            third_largest = fit.sample.top[np.minimum(2, self.k - 1)]
            yield "ties", missing & (third_largest == fit.threshold)
            if needs_mean:
                yield "infinite-mean", missing & fit.infinite_mean
            if method.needs_negative_index or (matched and method.short_only):
                yield "not-short", missing & (fit.gamma >= 0)
        yield "undefined", missing

    def how_made(self) -> Iterator[Reason]:
        yield "empirical", not self.plan.fits_tail
        yield "block-maxima", self.plan.method.takes_maxima
        yield "boundary", self.fit.gamma <= self.plan.estimator.lowest_index
        if self._ends is not None:
            yield "no-endpoint", np.isnan(self._ends[1])
