"""A plan evaluated at an array of k: estimates, intervals, and a note where one is missing."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core import empirical
from ..core.arrays import Bools, Bounds, Floats, Ints, Real
from ..core.calibrated import holding
from ..core.confidence import Confidence
from ..core.fit import TailFit
from ..core.gp_fit import LOWEST_INDEX, GpFit
from ..core.model import measures
from ..core.model.answers import Blur, TailModel
from ..core.model.method import ModelFit
from .catalog import load
from .conditioning import Conditioning
from .options import Options
from .plan import Plan
from .results import Record, records
from .study import Study

_WELL_INSIDE = 10
AVERAGED = ("expectile", "shortfall")
"""The measures that need a finite mean."""
MEASURES: dict[str, measures.Measure] = {
    "index": measures.index,
    "quantile": measures.quantile,
    "expectile": measures.expectile,
    "shortfall": measures.shortfall,
}


@dataclass(frozen=True)
class Level:
    """A risk level. If `matched`, it is that of a Value-at-Risk which an expectile must equal."""

    value: float | None = None
    matched: bool = False

    @property
    def tail(self) -> float:
        return float("nan") if self.value is None else 1 - self.value

    def measure(self, plan: Plan) -> str:
        """What the figure at this level estimates."""
        return "quantile" if self.matched else plan.method.measure


def uses_sample_quantile(study: Study, plan: Plan, level: Level) -> bool:
    """The order-statistic method extrapolates outwards only; well inside it needs no model."""
    return plan.from_order_statistic and study.sample.n * level.tail > _WELL_INSIDE - 1e-7


def estimates(study: Study, plan: Plan, fit: TailFit | None, level: Level) -> tuple[Floats, Real]:
    """Point estimates, and the tail probability they are at. The empirical method has no fit."""
    source = study.sample if fit is None else fit
    if fit is not None and uses_sample_quantile(study, plan, level):
        return np.full(fit.k.size, empirical.quantile(study.sample, level.tail)), level.tail
    target = level.tail
    if level.matched:
        target = load(plan.method.matching)(source, level.tail)
        target = np.where((target > 0) & (target < 0.5), target, np.nan)  # type: ignore[assignment]
    return np.atleast_1d(load(plan.function)(source, target)), target


class Rows:
    """Holds what does not depend on the level, so that several levels share it."""

    def __init__(
        self, study: Study, plan: Plan, options: Options, state: Conditioning, k: Ints, p: float
    ) -> None:
        self.study, self.plan, self.options, self.state, self.k = study, plan, options, state, k
        progress = options.progress if k.size > 1 else None
        self.fit = study.fit(plan, k, p, options.threshold, progress) if plan.estimator else None
        two_sided = options.ci if options.side == "both" else 2 * options.ci - 1
        self.ci = Confidence(two_sided, study.inflation)
        self.widened: Bools = np.zeros(k.size, dtype=bool)
        """After `at`: where the calibrated interval had to be stretched to hold the estimate."""

    @cached_property
    def _ends(self) -> tuple[Floats, Floats] | None:
        """The scale and the endpoint, of a fit that allows for a tail with an end."""
        fit = self.fit
        if isinstance(fit, GpFit) or (isinstance(fit, ModelFit) and not self.study.heavy):
            return fit.scale, fit.endpoint
        return None

    @property
    def models(self) -> Sequence[TailModel | None]:
        """Behind the calibrated limits: each row's own, or one for all rows of a named method."""
        return self.fit.models if isinstance(self.fit, ModelFit) else [self.study.model]

    def at(self, level: Level) -> list[Record]:
        estimate, target = estimates(self.study, self.plan, self.fit, level)
        lower, upper = self._bounds(level, target, estimate)
        notes = self._notes(level, estimate, lower, upper)
        if (missing := ~np.isfinite(estimate)).any():
            # No interval stands without an estimate, but an infinite mean keeps its lower end.
            lower = np.where(missing & (np.array(notes) != "infinite-mean"), np.nan, lower)
            upper = np.where(missing, np.nan, upper)
        if self.options.side == "lower":
            upper = np.full_like(upper, np.inf)
        elif self.options.side == "upper":
            lower = np.full_like(lower, -np.inf)
        if self.fit is None:
            k = self.study.sample.count_above(estimate)
            if self.plan.method.measure != "expectile":
                k = np.atleast_1d(empirical.rank(self.study.sample, level.tail))
            threshold = self.study.sample.top[np.minimum(k, self.study.sample.n - 1)]
            columns = {"k": k, "threshold": threshold, "gamma": np.full(1, np.nan)}
        else:
            columns = {"k": self.k, "threshold": self.fit.threshold, "gamma": self.fit.gamma}
        risk = {"estimate": estimate, "lower": lower, "upper": upper}
        columns |= risk if level.value is None else {n: self._rescaled(x) for n, x in risk.items()}
        if self._ends is not None:
            scale, endpoint = self._ends
            columns |= {"scale": scale, "endpoint": self._rescaled(endpoint)}
        if level.matched:
            columns["tau"] = 1 - np.atleast_1d(target)
        return records(columns, notes)

    def _rescaled(self, values: Floats) -> Floats:
        return self.state.location + self.state.scale * values

    def _bounds(self, level: Level, target: Real, estimate: Floats) -> Bounds:
        study, plan, state = self.study, self.plan, self.state
        measure = level.measure(plan)
        own_quantile = self.fit is None and measure == "quantile"
        if own_quantile or (plan.interval and uses_sample_quantile(study, plan, level)):
            lower, _, upper = empirical.quantile_limits(study.sample, level.tail, self.ci)
            if not plan.interval:
                lower, upper = state.widened(lower, estimate[0], upper, self.ci.errors)
            return np.full(estimate.size, lower), np.full(estimate.size, upper)
        if plan.interval:
            return load(plan.interval)(self.fit, target, estimate, self.ci)
        blur = Blur() if measure == "index" else state.blur
        limits = np.transpose(
            [
                model.limits(MEASURES[measure], level.tail, self.ci, blur)
                if model
                else [np.nan] * 3
                for model in self.models
            ]
        )
        if plan.adaptive:
            return limits[0], limits[2]
        self.widened = (estimate < limits[0]) | (estimate > limits[2])
        return holding(limits, estimate)

    def _notes(self, level: Level, estimate: Floats, lower: Floats, upper: Floats) -> list[str]:
        """The first reason that applies to each row."""
        plan, fit, top = self.plan, self.fit, self.study.sample.top
        missing = ~np.isfinite(estimate)
        reasons: list[tuple[str, Bools | bool]] = []
        if fit is not None and missing.any():
            averaged = plan.method.measure in AVERAGED
            needs_short = plan.function == "short.indirect_expectile" or (
                level.matched and plan.method.tails == ("short",)
            )
            reasons += [
                (
                    "non-positive-threshold",
                    missing
                    & (fit.threshold <= 0)
                    & (plan.estimator != "gpml")
                    & (not plan.adaptive),
                ),
                ("ties", missing & (top[np.minimum(2, self.k - 1)] == fit.threshold)),
                ("infinite-mean", missing & (fit.gamma >= 1) & averaged),
                ("not-short", missing & (fit.gamma >= 0) & needs_short),
            ]
        reasons += [
            ("undefined", missing),
            ("no-interval", np.isnan(lower) | np.isnan(upper)),
            ("unbounded", (upper == np.inf) | (self.options.side == "lower")),
            ("unbounded-below", (lower == -np.inf) | (self.options.side == "upper")),
            ("inside-data", uses_sample_quantile(self.study, plan, level)),
        ]
        if fit is None:
            reasons.append(("empirical", True))
        elif plan.estimator == "gpml":
            reasons.append(("boundary", fit.gamma <= LOWEST_INDEX))
        elif plan.interval == "order_statistic.reduced_interval":
            unique = load("order_statistic.unique_solution")(fit, level.tail, self.ci)
            reasons.append(("plain-interval", ~unique))
        if self._ends is not None:
            reasons.append(("no-endpoint", np.isnan(self._ends[1])))
        notes = np.full(estimate.size, "", dtype=object)
        for note, where in reversed(reasons):
            notes[where] = note
        return notes.tolist()
