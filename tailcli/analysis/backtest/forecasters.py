"""Named forecasters, and their one-step forecasts over a moving window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.tail_fit import TailFit
from ...messages import NoEstimateError, UsageError, quoted
from ..column_study import ColumnStudy
from ..names import ADAPTIVE, ESTIMATORS, FILTERED, FORECASTER_SETS, method_names
from ..options import Options
from ..risk.choose_k import choose_k
from ..risk.levels import Level
from ..risk.method_choice import Plan, plans
from ..risk.method_parts import Estimator, Measure
from ..risk.methods import EXPECTILE, METHODS, QUANTILE, SHORTFALL
from ..risk.path_rows import estimates
from .entry import Entry

if TYPE_CHECKING:
    from ...core.series.garch import ArmaGarch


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
        method = next(m for m in METHODS if m.measure is QUANTILE and m.name == name)
        return replace(self.plan, method=method)

    def forecast(self, fit: TailFit, tau: float) -> list[Floats]:
        """At each k; a shortfall is followed by its Value-at-Risk."""
        both = [self.plan, self.var_plan] if self.var_plan else [self.plan]
        return [estimates(plan, fit, Level(tau, self.matched))[0] for plan in both]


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
            f"--forecaster {quoted(name)} is not known. Use one of {', '.join(known)}, optionally "
            f"followed by an estimator and {FILTERED} (direct-moment{FILTERED}), or a set: "
            f"{', '.join(s for s, members in FORECASTER_SETS.items() if measure.name in members)}."
        )
    matched = method not in method_names(measure.name)
    reduce = None if options.bias_reduction is not False else False
    rule = options.k if method == ADAPTIVE else "auto"
    chosen = Options(method=method, estimator=estimator or None, bias_reduction=reduce, k=rule)
    plan = next(iter(plans(EXPECTILE if matched else measure, chosen).values()))
    return replace(plan, insist=bool(options.bias_reduction)), matched


@dataclass
class Rolling:
    """Every forecast uses values before its own period, and no others."""

    series: Floats
    window: int
    expanding: bool
    refit: int
    options: Options
    unconverged: int = 0

    def _windows(self, filtered: bool) -> Iterator[tuple[Floats | None, float, float]]:
        """For each case, the values to estimate on, and the location and scale that map back."""
        model: ArmaGarch | None = None
        for end in range(self.window, self.series.size):
            past = self.series[0 if self.expanding else end - self.window : end]
            if not filtered:
                yield past, 0.0, 1.0
                continue
            if (end - self.window) % self.refit == 0 and np.ptp(past) > 0:
                from ...core.series.garch import fit_arma_garch

                fitted, converged = fit_arma_garch(past)
                model = fitted if converged else model
                self.unconverged += not converged
            yield model.standardise(past) if model else (None, 0.0, 1.0)

    def entries(
        self, chosen: Sequence[Forecaster], taus: Sequence[float], ks: Ints, rule: str
    ) -> dict[float, list[Entry]]:
        """At each level, each forecaster's forecasts: by the rule for k, and at each of `ks`."""
        cases = self.series.size - self.window
        figures = 2 if any(forecaster.var_plan for forecaster in chosen) else 1
        values = np.full((len(chosen), len(taus), cases, figures, 1 + ks.size), np.nan)
        used = np.full((len(chosen), cases), np.nan)
        kinds = sorted({forecaster.filtered for forecaster in chosen})
        for case, windows in enumerate(zip(*map(self._windows, kinds), strict=True)):
            for filtered, (past, location, scale) in zip(kinds, windows, strict=True):
                for i, fit in self._fits(past, chosen, filtered, ks):
                    used[i, case] = fit.k[0]
                    for j, tau in enumerate(taus):
                        values[i, j, case] = location + scale * np.array(
                            chosen[i].forecast(fit, tau)
                        )
            if self.options.progress:
                self.options.progress(case + 1, cases)
        values[~np.isfinite(values)] = np.nan

        def entry(i: int, j: int) -> Entry:
            name, (first, *var) = chosen[i].name, values[i, j].transpose(1, 2, 0)
            every_k = Entry.of_pair(name, first, var[0]) if var else Entry(name, first)
            plain = replace(every_k.part(0), ours=True)
            if not chosen[i].plan.fits_tail:
                return plain
            by_k = every_k.part(slice(1, None))
            return replace(plain, k_rule=rule, used=used[i], ks=ks, by_k=by_k)

        return {tau: [entry(i, j) for i in range(len(chosen))] for j, tau in enumerate(taus)}

    def _fits(
        self, past: Floats | None, chosen: Sequence[Forecaster], filtered: bool, ks: Ints
    ) -> Iterator[tuple[int, TailFit]]:
        """The forecasters that have a fit on this window. Those that can share one do."""
        if past is None or not np.isfinite(past).all():
            return
        study, fits = ColumnStudy(past), dict[tuple[Estimator, bool], TailFit | None]()
        for i, forecaster in enumerate(chosen):
            if forecaster.filtered == filtered:
                key = forecaster.plan.estimator, forecaster.plan.reduce_bias
                if key not in fits:
                    fits[key] = self._fit(study, forecaster.plan, ks)
                if fit := fits[key]:
                    yield i, fit

    def _fit(self, study: ColumnStudy, plan: Plan, ks: Ints) -> TailFit | None:
        if not plan.fits_tail:
            return plan.fit(study, np.array([0]))
        try:
            study.require()
            p = plan.power(study, self.options.p)
            k = choose_k(study, plan, self.options, p).k
            return plan.fit(study, np.append(k, ks), p, self.options.threshold)
        except NoEstimateError:
            return None
