"""From options to a method, an estimator and an interval, before any data are seen.

Under `--tail auto`, a published method that was not named gives way to `gp` if the top values'
coefficient of variation rejects a heavy tail, at three standard errors. An option that belongs to
one tail type fixes the type instead.
"""

from dataclasses import dataclass, replace

from ...core.arrays import Ints
from ...core.heavy.second_order import SecondOrder
from ...core.tail_fit import Progress, TailFit, Tuning
from ...messages import UsageError
from ..names import ADAPTIVE, ALIASES, method_names
from ..options import Options, require_choice
from ..prepare.study import ColumnStudy
from .method_parts import Estimator, Extrapolation, Interval, Measure, Method
from .methods import ESTIMATORS, GEV_ESTIMATORS, LP, METHODS, MODEL, NO_FIT

EXPECTILE_POWER = 2.0
"""The p that an estimator without one is handed."""
_BEST_FIRST = ("profile", "corrected", "naive")


@dataclass(frozen=True)
class Plan:
    method: Method
    estimator: Estimator
    interval: Interval | None = None
    """None for the calibrated one."""
    reduce_bias: bool = False
    """Whether the tail index and the estimate carry the second-order corrections."""
    insist: bool = False
    """Whether to apply them even where the second-order estimates are only noise."""
    own: Interval | None = None
    """The best published interval of this estimate, which each row carries too."""

    @property
    def fits_tail(self) -> bool:
        return self.estimator is not NO_FIT

    @property
    def has_k(self) -> bool:
        return self.estimator.has_k

    @property
    def assumes_heavy(self) -> bool:
        return self.estimator.assumes_heavy

    @property
    def adaptive(self) -> bool:
        return self.estimator.is_model

    @property
    def starts_from_body(self) -> bool:
        return self.estimator.starts_from_body or self.method.starts_from_body

    @property
    def estimate(self) -> Extrapolation:
        return (self.interval and self.interval.centre) or self.method.estimate

    def correction(self, study: ColumnStudy) -> SecondOrder | None:
        """The second-order parameters that the bias reduction uses, if there is any."""
        if not self.reduce_bias:
            return None
        return study.second if self.insist and study.second else study.sound_second

    def overrules_second_order(self, study: ColumnStudy) -> bool:
        return self.correction(study) not in (None, study.second)

    def power(self, study: ColumnStudy, given: float | str | None) -> float:
        has_power = self.estimator.has_power and study.can_be_heavy
        return study.p(given) if has_power else EXPECTILE_POWER

    def fit(
        self,
        study: ColumnStudy,
        k: Ints,
        p: float = EXPECTILE_POWER,
        threshold: float | None = None,
        progress: Progress | None = None,
    ) -> TailFit:
        """A given `threshold` stands in for the order statistic at the k that counts above it."""
        sample = study.sample if threshold is None else study.sample.with_threshold(threshold)
        known = study.model if self.adaptive and threshold is None else None
        tuning = Tuning(self.correction(study), p, progress, known, study.quiet)
        return self.estimator.fit(sample, k, tuning)


def plans(measure: Measure, options: Options) -> dict[str, Plan]:
    """The plan for each tail type that the options allow; a usage error if there is none."""
    name = ALIASES.get(options.method or "", options.method)
    if name is not None:
        require_choice("method", name, method_names(measure.name))
    if _as_choice(measure, options).adaptive:
        return dict.fromkeys(("heavy", "short"), _adaptive_plan(measure, options))
    estimator = _named_estimator(options)
    methods = _candidates(measure, name, estimator)
    found: dict[str, Plan] = {}
    complaints: dict[Method, UsageError] = {}
    for tail in ("heavy", "short") if options.tail == "auto" else (options.tail,):
        for method in methods:
            asked = name is not None or estimator is not None or options.interval == "profile"
            if tail not in method.tails or not (asked or tail in method.unasked_on):
                continue
            try:
                found[tail] = _plan(method, estimator, options)
                break
            except UsageError as complaint:
                complaints[method] = complaint
    if found:
        return found
    if complaints:
        # A method that takes the chosen estimator gives the most useful complaint.
        raise complaints[min(complaints, key=lambda m: estimator not in (None, *m.estimators))]
    raise UsageError(
        f"--method {name} needs --tail {methods[0].tails[0]}; with --tail {options.tail}, "
        "use --method gp or leave the method out."
    )


def _as_choice(measure: Measure, options: Options) -> Options:
    """`--k N` asks for a published method only in the commands where it always has."""
    neutral = measure.of_amount and not isinstance(options.k, str)
    return replace(options, k="auto") if neutral else options


def chosen_by(measure: Measure, options: Options) -> str | None:
    """The option that put a published method in the default's place, if none was named."""
    if options.method is not None or options.estimator == ADAPTIVE or not measure.has_level:
        return None
    return next(iter(_as_choice(measure, options).published_only), None)


def _named_estimator(options: Options) -> Estimator | None:
    estimator = (ESTIMATORS | GEV_ESTIMATORS).get(options.estimator)
    if options.p is None:
        return estimator
    if estimator and not estimator.has_power:
        raise UsageError("--p belongs to the Lp estimator; use --estimator lp, or drop --p.")
    return LP


def _candidates(measure: Measure, name: str | None, estimator: Estimator | None) -> list[Method]:
    """The methods of that name; without one, the estimator's namesake, or all published ones."""
    methods = [method for method in METHODS if method.measure is measure]
    if named := [m for m in methods if m.name == (name or (estimator and estimator.name))]:
        return named
    return [m for m in methods if m.estimators[0].has_k and MODEL not in m.estimators]


def _plan(method: Method, named: Estimator | None, options: Options) -> Plan:
    if not method.estimators[0].has_k:
        return _plan_without_k(method, named, options)
    estimator, interval = _estimator_and_interval(method, named, options)
    if options.censoring:
        _check_censoring(method, estimator, interval, options)
    if options.k == "amse" and not estimator.assumes_heavy:
        raise UsageError(
            f"--k amse is derived for heavy-tail estimators, not {estimator.name}; use --k auto, "
            "stability or slices."
        )
    barred_by = None if estimator.assumes_heavy else f"The {estimator.name} estimator"
    if interval and not interval.allows_bias_reduction:
        barred_by = f"--interval {interval.name}"
    if options.bias_reduction and barred_by:
        raise UsageError(f"{barred_by} has no bias reduction; drop --bias-reduction.")
    reduce_bias = not (barred_by or options.censoring) and options.bias_reduction is not False
    if interval and not reduce_bias:
        interval = interval.unreduced or interval
    insist = bool(options.bias_reduction)
    own = interval if interval and interval.centre else _best(method, estimator, options)
    if own and not reduce_bias:
        own = own.unreduced or own
    return Plan(method, estimator, interval, reduce_bias and method.reduces_bias, insist, own)


def _best(method: Method, estimator: Estimator, options: Options) -> Interval | None:
    published = _published(method, estimator)
    ranked = (published[name] for name in _BEST_FIRST if name in published)
    return next((each for each in ranked if each.allows_censoring or not options.censoring), None)


def _check_censoring(
    method: Method, estimator: Estimator, interval: Interval | None, options: Options
) -> None:
    unable = {
        f"--method {method.name}": not method.allows_censoring,
        f"--estimator {estimator.name}": not estimator.allows_censoring,
        f"--interval {options.interval}": interval and not interval.allows_censoring,
        "--bias-reduction": options.bias_reduction,
        "--k amse": options.k == "amse",
    }
    if given := [flag for flag, present in unable.items() if present]:
        raise UsageError(
            f"{given[0]} cannot allow for censored losses. The adaptive model can, and so can the "
            "hill and gpml estimators with the calibrated or the profile interval."
        )


def _estimator_and_interval(
    method: Method, named: Estimator | None, options: Options
) -> tuple[Estimator, Interval | None]:
    """The estimator named, or the method's first that has the interval asked for."""
    label = f"--method {method.name}"
    if named and not method.measure.has_level:
        label = f"--estimator {named.name}"
    if named and named not in method.estimators:
        raise UsageError(
            f"{label} on a {' or '.join(method.tails)} tail takes --estimator "
            f"{' or '.join(str(e.name) for e in method.estimators)}, not {named.name}."
        )
    estimators = (named,) if named else method.estimators
    if options.interval == "calibrated":
        return estimators[0], None
    for estimator in estimators:
        if interval := _published(method, estimator).get(options.interval):
            return estimator, interval
    raise UsageError(
        f"{label} has no {options.interval} interval with the {estimators[0].name} index; use "
        f"--interval {' or '.join(['calibrated', *_published(method, estimators[0])])}."
    )


def _published(method: Method, estimator: Estimator) -> dict[str, Interval]:
    return {i.name: i for i in method.intervals if i.only_with in (None, estimator)}


def _adaptive_plan(measure: Measure, options: Options) -> Plan:
    foreign = {
        f"--method {options.method}": options.method not in (None, ADAPTIVE),
        f"--estimator {options.estimator}": options.estimator not in (None, ADAPTIVE),
        "--p": options.p is not None,
        f"--tail {options.tail}": options.tail != "auto",
        f"--k {options.k}": options.k_rule not in ("auto", "fixed", "threshold"),
        f"--interval {options.interval}": options.interval != "calibrated",
        "--bias-reduction": bool(options.bias_reduction),
    }
    if given := [flag for flag, present in foreign.items() if present]:
        own = "--method" if options.method == ADAPTIVE else "--estimator"
        raise UsageError(
            f"{given[0]} belongs to the published methods, not to {own} {ADAPTIVE}; drop one of "
            "the two."
        )
    method = next(m for m in METHODS if m.measure is measure and MODEL in m.estimators)
    return Plan(method, MODEL)


def _plan_without_k(method: Method, named: Estimator | None, options: Options) -> Plan:
    estimator = named or method.estimators[0]
    sole = next(iter(_published(method, estimator).values()), None)
    unused = {
        "--p" if options.p else f"--estimator {estimator.name}": estimator not in method.estimators,
        "--k": options.k != "auto",
        "--threshold": options.threshold is not None,
        "--k-range": options.k_range is not None,
        f"--interval {options.interval}": options.interval
        not in ("calibrated", sole and sole.name),
        "--bias-reduction": bool(options.bias_reduction),
    }
    what = "fits no tail"
    if method.takes_maxima:
        what = "fits every value, as a block's maximum"
        unused |= {"--decluster": options.decluster is not None, "censoring": options.censoring}
        unused |= {f"--tail {options.tail}": options.tail != "auto"}
    if given := [flag for flag, present in unused.items() if present]:
        raise UsageError(
            f"--method {method.name} {what}, so {given[0]} means nothing to it; drop it, or "
            f"use --method {method_names(method.measure.name)[0]}."
        )
    return Plan(method, estimator, sole, own=sole)
