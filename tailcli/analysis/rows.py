"""A plan evaluated at an array of k: estimates, intervals, and a note where one is missing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core import empirical
from ..core.arrays import Bools, Bounds, Floats, Ints, Real
from ..core.calibrated import TailLimits, holding, model_limits
from ..core.confidence import Confidence
from ..core.fit import TailFit
from ..core.gp_fit import LOWEST_INDEX, GpFit
from ..core.gp_limits import GpLimits
from ..core.pareto_limits import ParetoLimits
from .catalog import load
from .conditioning import Conditioning
from .options import Options
from .plan import Plan
from .results import Record, records
from .study import FEWEST_VALUES, Study

_WELL_INSIDE = 10
_RISING = 0.5


@dataclass(frozen=True)
class Level:
    """A risk level. If `matched`, it is that of a Value-at-Risk which an expectile must equal."""

    value: float | None = None
    matched: bool = False

    @property
    def tail(self) -> float:
        return float("nan") if self.value is None else 1 - self.value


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
        self.progress = options.progress if k.size > 1 else None
        self.fit = study.fit(plan, k, p, self.progress) if plan.estimator else None
        two_sided = options.ci if options.side == "both" else 2 * options.ci - 1
        self.ci = Confidence(two_sided, study.inflation)
        self.widened: Bools = np.zeros(k.size, dtype=bool)
        """After `at`: where the calibrated interval had to be stretched to hold the estimate."""

    @cached_property
    def _model(self) -> TailLimits:
        study, k = self.study, self.k
        pareto = self.plan.pareto
        if self.fit is None:
            pareto = study.can_be_heavy and study.tail_check.kind == "heavy"
            k = np.array([study.auto_k(pareto)])
        if pareto:
            shifted = self.options.bias_reduction is not False
            return ParetoLimits(study.sample, k, study.curvature, self.ci, shifted)
        return GpLimits(study.sample, k, self.ci, self.fit, self.progress)

    def at(self, level: Level) -> list[Record]:
        estimate, target = estimates(self.study, self.plan, self.fit, level)
        lower, upper = self._bounds(level, target, estimate)
        notes = self._notes(level, estimate, lower, upper)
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
        columns |= risk if level.value is None else self._rescaled(risk)
        if isinstance(self.fit, GpFit):
            endpoint = self.state.location + self.state.scale * self.fit.endpoint
            columns |= {"scale": self.fit.scale, "endpoint": endpoint}
        if level.matched:
            columns["tau"] = 1 - np.atleast_1d(target)
        return records(columns, notes)

    def _rescaled(self, risk: dict[str, Floats]) -> dict[str, Floats]:
        state = self.state
        error = np.hypot(state.location_error, state.scale_error * risk["estimate"])
        risk = {name: state.location + state.scale * values for name, values in risk.items()}
        if error.any() and self.plan.interval is None:
            for name, sign in (("lower", -1), ("upper", 1)):
                gap = np.hypot(risk[name] - risk["estimate"], self.ci.errors * error)
                risk[name] = np.where(np.isfinite(gap), risk["estimate"] + sign * gap, risk[name])
        return risk

    def _bounds(self, level: Level, target: Real, estimate: Floats) -> Bounds:
        study, plan = self.study, self.plan
        measure = "quantile" if level.matched else plan.method.measure
        if uses_sample_quantile(study, plan, level) or (self.fit is None and measure == "quantile"):
            lower, _, upper = empirical.quantile_limits(study.sample, level.tail, self.ci)
            return np.full(estimate.size, lower), np.full(estimate.size, upper)
        if plan.interval:
            return load(plan.interval)(self.fit, target, estimate, self.ci)
        if study.sample.n < FEWEST_VALUES:
            return estimate * np.nan, estimate * np.nan
        rank = load("order_statistic.anchor_rank")(self.k) if plan.from_order_statistic else None
        limits = model_limits(self._model, measure, level.tail, rank)
        if isinstance(self._model, ParetoLimits) and study.curvature.rise > _RISING:
            # A Pareto tail then runs low; the generalized one ignores location and does not.
            general = GpLimits(study.sample, np.array([study.auto_k(pareto=False)]), self.ci)
            upper = model_limits(general, measure, level.tail)[2]
            limits[2] = np.where(upper > limits[2], upper, limits[2])
        self.widened = (estimate < limits[0]) | (estimate > limits[2])
        return holding(limits, estimate)

    def _notes(self, level: Level, estimate: Floats, lower: Floats, upper: Floats) -> list[str]:
        """The first reason that applies to each row."""
        plan, fit, top = self.plan, self.fit, self.study.sample.top
        missing = ~np.isfinite(estimate)
        reasons: list[tuple[str, Bools | bool]] = []
        if fit is not None and missing.any():
            averaged = plan.method.measure in ("expectile", "shortfall")
            needs_short = plan.function == "short.indirect_expectile" or (
                level.matched and plan.method.tails == ("short",)
            )
            reasons += [
                (
                    "non-positive-threshold",
                    missing & (fit.threshold <= 0) & (plan.estimator != "gpml"),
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
        if isinstance(fit, GpFit):
            reasons.append(("no-endpoint", fit.gamma >= 0))
        notes = np.full(estimate.size, "", dtype=object)
        for note, where in reversed(reasons):
            notes[where] = note
        return notes.tolist()
