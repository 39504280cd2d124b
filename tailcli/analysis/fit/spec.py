"""From options to the kind of fit, and from a column to its fitted tail."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...data.frame import Frame
from ...messages import UsageError
from ...spelling import option
from ..names import ADAPTIVE
from ..options import Options, published_only
from ..prepare.column import Prepared, prepare
from ..prepare.study import ColumnStudy
from ..prepare.yearly import Yearly, yearly_of
from .choose_k import choose_k
from .levels import Level
from .method_choice import plans
from .method_parts import Measure
from .methods import MODEL, QUANTILE, method_of
from .plan import Plan
from .tails.adaptive import AdaptiveTail
from .tails.base import FittedTail
from .tails.empirical import EmpiricalTail
from .tails.maxima import BlockMaxima
from .tails.threshold import ThresholdTail

_KINDS: dict[str, type[FittedTail]] = {
    "adaptive": AdaptiveTail,
    "threshold": ThresholdTail,
    "maxima": BlockMaxima,
    "empirical": EmpiricalTail,
}


def no_predictive(what: str, instead: str) -> UsageError:
    """For a figure that rests on the mean of a loss."""
    return UsageError(
        f"{option('predictive', True)} averages over curves of which some may have an infinite "
        f"mean, so it has no {what}. Drop it, or {instead}."
    )


def _check_predictive(measure: Measure, options: Options, plan: Plan) -> None:
    if measure.needs_mean:
        raise no_predictive(measure.name, "ask for a quantile")
    if not plan.adaptive:
        chosen = (
            option("method", options.method)
            if options.method
            else published_only(options, measure.of_amount)[0]
        )
        raise UsageError(
            f"{option('predictive', True)} averages over the adaptive model's curves, and "
            f"{chosen} asks for a method that has none. Drop it, or use "
            f"{option('method', ADAPTIVE)}."
        )


def _check_after_limits(options: Options) -> None:
    if not options.censoring:
        raise needs_limits()
    if options.interval != "calibrated":
        raise UsageError(
            f"{option('interval', options.interval)} is about the losses before any limit; drop it "
            f"or {option('after_limits', True)}."
        )


def needs_limits() -> UsageError:
    return UsageError(
        f"{option('after_limits', True)} answers for what the policies pay; give their limits with "
        f"{option('policy_limit')}."
    )


class FitSpec:
    """How a measure is to be fitted. Making one refuses a senseless combination of options."""

    def __init__(self, measure: Measure, options: Options) -> None:
        self.measure, self.options, self.plans = measure, options, plans(measure, options)
        first = next(iter(self.plans.values()))
        self.kind, self.adaptive = _KINDS[first.estimator.kind], first.adaptive
        if options.after_limits:
            from .tails.paid import AFTER_LIMITS

            _check_after_limits(options)
            self.kind = AFTER_LIMITS[self.kind]
            self.plans = {tail: replace(plan, own=None) for tail, plan in self.plans.items()}
        if options.predictive:
            _check_predictive(measure, options, first)
        self._inside_data: Plan | None = None
        if (
            options.method is None
            and measure.needs_mean
            and not (self.adaptive or options.after_limits)
        ):
            with suppress(UsageError):
                _, self._inside_data = plans(
                    measure, replace(options, method="empirical")
                ).popitem()

    def prepare(self, frame: Frame) -> Prepared:
        options = replace(self.options, method=ADAPTIVE) if self.adaptive else self.options
        with np.errstate(all="ignore"):
            return prepare(frame, options, self.kind.fewest_values(frame))

    def prepares_as(self, other: "FitSpec", frame: Frame) -> bool:
        """Whether a column that was prepared for another method or k serves this one too."""
        regressed = frame.covariates or self.options.trend
        same_rule = self.options.dependence_rule == other.options.dependence_rule
        return same_rule and not regressed and self.kind.takes_maxima == other.kind.takes_maxima

    def yearly(self, data: Prepared, in_years: bool) -> Yearly | None:
        """The column's yearly rate. `in_years` says that a question makes no sense without one."""
        options, maxima = self.options, self.kind.takes_maxima
        return yearly_of(data.frame, options, maxima, in_years)

    def pick_tail(self, study: ColumnStudy) -> str:
        """Which of the allowed plans suits these data."""
        if len(self.plans) == 1:
            return next(iter(self.plans))
        if self.adaptive:
            return "heavy" if study.heavy else "short"
        kind = study.tail_check.kind if study.can_be_heavy else "short"
        # The short-tail formulas need a negative index, so a light tail cannot send us to them.
        if kind == "light" and self.plans["short"].method.short_only:
            return "heavy"
        return "heavy" if kind == "heavy" else "short"

    def serving(self, tail: FittedTail, level: Level) -> FittedTail:
        """The tail that answers at a level.

        If no method was named, the published ones leave a level inside the data to the sample.
        """
        # The margin allows for the rounding in 1 - tau.
        if self._inside_data and level.tail >= tail.fit.anchor[0] - 1e-6 / tail.sample.n:
            return EmpiricalTail(
                tail.data, self._inside_data, tail.options, tail.k, tail.p, tail.yearly, tail.picked
            )
        return tail


def fit(data: Prepared, spec: FitSpec, yearly: Yearly | None = None) -> FittedTail:
    """The tail at the k that the options choose. A column is never fitted twice in one way."""
    study, options, picked = data.study, spec.options, spec.pick_tail(data.study)
    plan = spec.plans[picked]
    p = plan.power(study, options.p)
    key = plan.estimator, plan.correction(study), plan.starts_from_body, options.k, p
    k, region = study.once((*key, options.threshold), lambda: choose_k(study, plan, options, p))
    switched = spec.plans.get("heavy", plan) != plan
    return spec.kind(data, plan, options, np.array([k]), p, yearly, picked, switched, region)


def adaptive_tail(data: Prepared, ci: float, least_inflation: float = 1.0) -> FittedTail:
    """The adaptive model at its own k, whatever method the options name."""
    plan, k = Plan(method_of(QUANTILE, ADAPTIVE), MODEL), np.array([data.study.model_k])
    return AdaptiveTail(data, plan, Options(ci=ci), k, least_inflation=least_inflation)
