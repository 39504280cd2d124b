"""From options to a method, an estimator and an interval, before any data are seen.

Under `--tail auto`, a published method that was not named gives way to `gp` if the top values'
coefficient of variation rejects a heavy tail, at three standard errors. An option that belongs to
one tail type fixes the type instead.
"""

from ...messages import UsageError
from ...spelling import option
from ..names import ADAPTIVE, ALIASES, method_names
from ..options import Options, is_adaptive, published_only, require_choice
from .method_parts import Estimator, Interval, Measure, Method
from .methods import ESTIMATORS, GEV_ESTIMATORS, LP, METHODS, MODEL, method_of
from .plan import Plan

_BEST_FIRST = ("profile", "corrected", "naive")


def plans(measure: Measure, options: Options) -> dict[str, Plan]:
    """The plan for each tail type that the options allow; a usage error if there is none."""
    name = ALIASES.get(options.method or "", options.method)
    if name is not None:
        require_choice("method", name, method_names(measure.name))
    if is_adaptive(options, measure.of_amount):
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
        f"{option('method', name)} needs {option('tail', methods[0].tails[0])}; with "
        f"{option('tail', options.tail)}, use {option('method', 'gp')} or leave the method out."
    )


def chosen_by(measure: Measure, options: Options) -> str | None:
    """The option that put a published method in the default's place, if none was named."""
    if options.method is not None or options.estimator == ADAPTIVE or not measure.has_level:
        return None
    return next((each.flag for each in published_only(options, measure.of_amount)), None)


def _named_estimator(options: Options) -> Estimator | None:
    estimator = (ESTIMATORS | GEV_ESTIMATORS).get(options.estimator)
    if options.p is None:
        return estimator
    if estimator and not estimator.has_power:
        raise UsageError(
            f"{option('p')} belongs to the Lp estimator; use {option('estimator', 'lp')}, or drop "
            f"{option('p')}."
        )
    return LP


def _candidates(measure: Measure, name: str | None, estimator: Estimator | None) -> list[Method]:
    """The methods of that name; without one, the estimator's namesake, or all published ones."""
    methods = [method for method in METHODS if method.measure is measure]
    if named := [m for m in methods if m.name == (name or (estimator and estimator.name))]:
        return named
    return [m for m in methods if m.estimators[0].kind == "threshold"]


def _plan(method: Method, named: Estimator | None, options: Options) -> Plan:
    if not method.estimators[0].has_k:
        return _plan_without_k(method, named, options)
    estimator, interval = _estimator_and_interval(method, named, options)
    if options.censoring:
        _check_censoring(method, estimator, interval, options)
    if not _k_suits(estimator, options):
        raise UsageError(
            f"{option('k', 'amse')} is derived for heavy-tail estimators, not {estimator.name}; "
            f"use {option('k', 'auto')}, stability or slices."
        )
    barred_by = None if estimator.assumes_heavy else f"The {estimator.name} estimator"
    if interval and not interval.allows_bias_reduction:
        barred_by = option("interval", interval.name)
    if options.bias_reduction and barred_by:
        raise UsageError(
            f"{barred_by} has no bias reduction; drop {option('bias_reduction', True)}."
        )
    reduce_bias = not (barred_by or options.censoring) and options.bias_reduction is not False
    if interval and not reduce_bias:
        interval = interval.unreduced or interval
    insist = bool(options.bias_reduction)
    own = interval if interval and interval.centre else _best(method, estimator, options)
    if own and not reduce_bias:
        own = own.unreduced or own
    return Plan(method, estimator, interval, reduce_bias and method.reduces_bias, insist, own)


def _k_suits(estimator: Estimator, options: Options) -> bool:
    return not isinstance(options.k, str) or options.k in estimator.k_rules(options.censoring)


def _best(method: Method, estimator: Estimator, options: Options) -> Interval | None:
    published = _published(method, estimator)
    ranked = (published[name] for name in _BEST_FIRST if name in published)
    return next((each for each in ranked if each.allows_censoring or not options.censoring), None)


def _check_censoring(
    method: Method, estimator: Estimator, interval: Interval | None, options: Options
) -> None:
    unable = {
        option("method", method.name): not method.allows_censoring,
        option("estimator", estimator.name): not estimator.allows_censoring,
        option("interval", options.interval): interval and not interval.allows_censoring,
        option("bias_reduction", True): options.bias_reduction,
        option("k", options.k): estimator.assumes_heavy and not _k_suits(estimator, options),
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
    label = option("method", method.name)
    if named and not method.measure.has_level:
        label = option("estimator", named.name)
    if named and named not in method.estimators:
        raise UsageError(
            f"{label} on a {' or '.join(method.tails)} tail takes "
            f"{option('estimator', ' or '.join(str(e.name) for e in method.estimators))}, not "
            f"{named.name}."
        )
    estimators = (named,) if named else method.estimators
    if options.interval == "calibrated":
        return estimators[0], None
    for estimator in estimators:
        if interval := _published(method, estimator).get(options.interval):
            return estimator, interval
    raise UsageError(
        f"{label} has no {options.interval} interval with the {estimators[0].name} index; use "
        f"{option('interval', ' or '.join(['calibrated', *_published(method, estimators[0])]))}."
    )


def _published(method: Method, estimator: Estimator) -> dict[str, Interval]:
    return {i.name: i for i in method.intervals if i.only_with in (None, estimator)}


def _adaptive_plan(measure: Measure, options: Options) -> Plan:
    foreign = {
        option("method", options.method): options.method not in (None, ADAPTIVE),
        option("estimator", options.estimator): options.estimator not in (None, ADAPTIVE),
        option("p"): options.p is not None,
        option("tail", options.tail): options.tail != "auto",
        option("k", options.k): not _k_suits(MODEL, options),
        option("interval", options.interval): options.interval != "calibrated",
        option("bias_reduction", True): bool(options.bias_reduction),
    }
    if given := [flag for flag, present in foreign.items() if present]:
        own = option("method") if options.method == ADAPTIVE else option("estimator")
        raise UsageError(
            f"{given[0]} belongs to the published methods, not to {own} {ADAPTIVE}; drop one of "
            "the two."
        )
    return Plan(method_of(measure, ADAPTIVE), MODEL)


def _plan_without_k(method: Method, named: Estimator | None, options: Options) -> Plan:
    estimator = named or method.estimators[0]
    sole = next(iter(_published(method, estimator).values()), None)
    unused = {
        option("p") if options.p else option("estimator", estimator.name): estimator
        not in method.estimators,
        option("k"): options.k != "auto",
        option("threshold"): options.threshold is not None,
        option("k_range"): options.k_range is not None,
        option("interval", options.interval): options.interval
        not in ("calibrated", sole and sole.name),
        option("bias_reduction", True): bool(options.bias_reduction),
    }
    what = "fits no tail"
    if method.estimators[0].kind == "maxima":
        what = "fits every value, as a block's maximum"
        unused |= {
            option("decluster"): options.decluster is not None,
            "censoring": options.censoring,
        }
        unused |= {option("tail", options.tail): options.tail != "auto"}
    if given := [flag for flag, present in unused.items() if present]:
        raise UsageError(
            f"{option('method', method.name)} {what}, so {given[0]} means nothing to it; drop it, "
            f"or use {option('method', method_names(method.measure.name)[0])}."
        )
    return Plan(method, estimator, sole, own=sole)
