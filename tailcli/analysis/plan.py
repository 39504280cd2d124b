"""From options to a method, an estimator and an interval, before any data are seen."""

from dataclasses import dataclass

from ..messages import UsageError
from .catalog import ADAPTIVE, ALIASES, ESTIMATORS, METHODS, Method, method_names
from .options import Options, require_choice


@dataclass(frozen=True)
class Plan:
    method: Method
    estimator: str | None
    """None for the empirical method."""
    function: str
    interval: str | None
    """The function of a published interval; None for the calibrated one."""
    reduce_bias: bool
    """Whether the tail index and the estimate carry the second-order corrections."""
    insist: bool = False
    """Whether to apply them even where the second-order estimates are only noise."""

    @property
    def pareto(self) -> bool:
        return self.estimator is not None and ESTIMATORS[self.estimator].pareto

    @property
    def adaptive(self) -> bool:
        return self.estimator == ADAPTIVE

    @property
    def needs_body(self) -> bool:
        """Whether it starts from a sample expectile or Lp-quantile at level 1 - k/n."""
        return self.estimator in ("expectile", "lp") or self.method.name.startswith("direct")

    @property
    def from_order_statistic(self) -> bool:
        return self.method.name == "order-statistic"


def plans(measure: str, options: Options) -> dict[str, Plan]:
    """The plan for each tail type that the options allow; a usage error if there is none."""
    name = ALIASES.get(options.method or "", options.method)
    if name is not None:
        require_choice("method", name, method_names(measure))
    if options.adaptive:
        return dict.fromkeys(("heavy", "short"), _adaptive_plan(measure, options))
    estimator = options.estimator or ("lp" if options.p is not None else None)
    if options.p is not None and estimator != "lp":
        raise UsageError("--p belongs to the Lp estimator; use --estimator lp, or drop --p.")
    if name is None and estimator == "lp" and "lp" in method_names(measure):
        name = "lp"
    methods = [m for m in METHODS if m.measure == measure and name in (None, m.name)]
    methods = [m for m in methods if (m.estimators or name) and m.name != ADAPTIVE]
    found: dict[str, Plan] = {}
    problems = []
    for tail in ("heavy", "short") if options.tail == "auto" else (options.tail,):
        for method in (m for m in methods if tail in m.tails):
            if name is None and estimator is None and tail == "heavy" and method.name == "gp":
                continue
            try:
                found[tail] = _plan(method, estimator, options)
                break
            except UsageError as problem:
                problems.append((estimator not in (None, *method.estimators), str(problem)))
    if found:
        return found
    if problems:
        # A method that takes the chosen estimator gives the most useful complaint.
        raise UsageError(min(problems, key=lambda p: p[0])[1])
    raise UsageError(
        f"--method {name} needs --tail {methods[0].tails[0]}; with --tail {options.tail}, "
        "use --method gp or leave the method out."
    )


def _plan(method: Method, estimator: str | None, options: Options) -> Plan:
    if not method.estimators:
        return _empirical_plan(method, estimator, options)
    label = f"--estimator {estimator}" if method.measure == "index" else f"--method {method.name}"
    if estimator not in (None, *method.estimators):
        raise UsageError(
            f"{label} on a {' or '.join(method.tails)} tail takes --estimator "
            f"{' or '.join(method.estimators)}, not {estimator}."
        )
    estimators = [estimator] if estimator else method.estimators
    estimator, interval = estimators[0], None
    if options.interval != "calibrated":
        offered = {e: _published(method, e) for e in estimators}
        estimator = next((e for e in offered if options.interval in offered[e]), estimator)
        if not (interval := offered[estimator].get(options.interval)):
            raise UsageError(
                f"{label} has no {options.interval} interval with the {estimator} index; use "
                f"--interval {' or '.join(['calibrated', *offered[estimator]])}."
            )
    pareto, adjusted = ESTIMATORS[estimator].pareto, options.interval == "adjusted"
    if options.k == "amse" and not pareto:
        raise UsageError(
            f"--k amse is derived for heavy-tail estimators, not {estimator}; use --k auto, "
            "stability or slices."
        )
    if options.bias_reduction and (adjusted or not pareto):
        owner = "--interval adjusted" if adjusted else f"The {estimator} estimator"
        raise UsageError(f"{owner} has no bias reduction; drop --bias-reduction.")
    function, reduce_bias = method.function, pareto and options.bias_reduction is not False
    if method.name == "order-statistic":
        # Gardes and Maistre reduce the bias of the interval, never that of Hill's estimate.
        interval = "order_statistic.plain_interval" if interval and not reduce_bias else interval
        reduce_bias = False
    if adjusted and method.name == "direct":
        function = "heavy.adjusted_direct_expectile"
    insist = bool(options.bias_reduction)
    return Plan(method, estimator, function, interval, reduce_bias and not adjusted, insist)


def _published(method: Method, estimator: str) -> dict[str, str]:
    keyed = [(key.partition("/"), function) for key, function in method.intervals.items()]
    return {name: function for (name, _, only), function in keyed if only in ("", estimator)}


def _adaptive_plan(measure: str, options: Options) -> Plan:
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
    method = next(m for m in METHODS if (m.measure, m.name) == (measure, ADAPTIVE))
    return Plan(method, ADAPTIVE, method.function, None, False)


def _empirical_plan(method: Method, estimator: str | None, options: Options) -> Plan:
    unused = {
        "--estimator or --p": estimator is not None,
        "--k": options.k != "auto",
        "--threshold": options.threshold is not None,
        "--k-range": options.k_range is not None,
        f"--interval {options.interval}": options.interval != "calibrated",
        "--bias-reduction": bool(options.bias_reduction),
    }
    if given := [flag for flag, present in unused.items() if present]:
        raise UsageError(
            f"--method empirical fits no tail, so {given[0]} means nothing to it; drop it, or "
            f"use --method {method_names(method.measure)[0]}."
        )
    return Plan(method, None, method.function, None, False)
