"""The forecasters that a backtest can be asked for by name."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ....core.arrays import Floats
from ....core.tail_fit import TailFit
from ....messages import UsageError, quoted
from ....spelling import option
from ...fit.levels import Level
from ...fit.method_choice import plans
from ...fit.method_parts import Measure
from ...fit.methods import EXPECTILE, QUANTILE, SHORTFALL, method_of
from ...fit.plan import Plan
from ...names import ADAPTIVE, ESTIMATORS, FILTERED, FORECASTER_SETS, RISKMETRICS, method_names
from ...options import Options


@dataclass(frozen=True)
class Forecaster:
    name: str
    plan: Plan
    matched: bool
    """An expectile method forecasts a quantile, at the level where the two are equal."""
    filtered: bool

    @cached_property
    def var_plan(self) -> Plan | None:
        """For a shortfall: the Value-at-Risk of the same fit."""
        if self.plan.method.measure is not SHORTFALL:
            return None
        name = "weissman" if self.plan.assumes_heavy else self.plan.method.name
        return replace(self.plan, method=method_of(QUANTILE, name))

    @property
    def has_k(self) -> bool:
        return self.plan.estimator.has_k

    def forecast(self, fit: TailFit, tau: float) -> list[Floats]:
        """At each k; a shortfall is followed by its Value-at-Risk."""
        both = [self.plan, self.var_plan] if self.var_plan else [self.plan]
        return [plan.estimates(fit, Level(tau, self.matched))[0] for plan in both]


def forecasters(names: Sequence[str], measure: Measure, options: Options) -> list[Forecaster]:
    """Read names of the form METHOD[-ESTIMATOR][+garch], or of a whole set."""
    found = {}
    for given in names:
        base = given.removesuffix(FILTERED)
        filtered = base != given or options.filter == "arma-garch"
        for name in FORECASTER_SETS.get(base, {}).get(measure.name, (base,)):
            full = name + FILTERED * filtered
            found[full] = Forecaster(full, *_plan(name, measure, options), filtered)
    return list(found.values())


def _plan(name: str, measure: Measure, options: Options) -> tuple[Plan, bool]:
    method, _, estimator = name.rpartition("-")
    if estimator not in ESTIMATORS or not method:
        method, estimator = name, ""
    known = [name for name in method_names(measure.name) if name != "gev"]
    known = list(dict.fromkeys(known + method_names("expectile"))) if measure is QUANTILE else known
    if method not in known:
        raise UsageError(
            f"{option('forecaster', quoted(name))} is not known. Use one of {', '.join(known)}, "
            f"optionally followed by an estimator and {FILTERED} (direct-moment{FILTERED}), or "
            f"{RISKMETRICS}, or a set: "
            f"{', '.join(s for s, members in FORECASTER_SETS.items() if measure.name in members)}."
        )
    matched = method not in method_names(measure.name)
    reduce = None if options.bias_reduction is not False else False
    rule = options.k if method == ADAPTIVE else "auto"
    chosen = Options(method=method, estimator=estimator or None, bias_reduction=reduce, k=rule)
    plan = next(iter(plans(EXPECTILE if matched else measure, chosen).values()))
    return replace(plan, insist=bool(options.bias_reduction)), matched
