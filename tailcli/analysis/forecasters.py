"""Named forecasters, and their one-step forecasts over a moving window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.fit import TailFit
from ..messages import NoEstimateError, UsageError, quoted
from .catalog import ADAPTIVE, ESTIMATORS, FILTERED, FORECASTER_SETS, method_names
from .choose_k import choose_k
from .options import Options
from .plan import Plan, plans
from .rows import Level, estimates
from .study import Study


@dataclass(frozen=True)
class Forecaster:
    name: str
    plan: Plan
    matched: bool
    """An expectile method forecasts a quantile, at the level where the two are equal."""
    filtered: bool


def forecasters(names: Sequence[str], measure: str, options: Options) -> list[Forecaster]:
    """Read names of the form METHOD[-ESTIMATOR][+garch], or of a whole set."""
    found = {}
    for given in names:
        base = given.removesuffix(FILTERED)
        filtered = base != given or options.filter == "arma-garch"
        for name in FORECASTER_SETS.get(base, {}).get(measure, (base,)):
            full = name + FILTERED * filtered
            found[full] = Forecaster(full, *_plan(name, measure, options), filtered)
    return list(found.values())


def _plan(name: str, measure: str, options: Options) -> tuple[Plan, bool]:
    method, _, estimator = name.rpartition("-")
    if estimator not in ESTIMATORS or not method:
        method, estimator = name, ""
    known = list(dict.fromkeys(method_names(measure) + method_names("expectile")))
    if method not in known:
        raise UsageError(
            f"--forecaster {quoted(name)} is not known. Use one of {', '.join(known)}, optionally "
            f"followed by an estimator and {FILTERED} (direct-moment{FILTERED}), or a set: "
            f"{', '.join(FORECASTER_SETS)}."
        )
    matched = method not in method_names(measure)
    reduce = None if options.bias_reduction is not False else False
    rule = options.k if method == ADAPTIVE else "auto"
    chosen = Options(method=method, estimator=estimator or None, bias_reduction=reduce, k=rule)
    plan = next(iter(plans("expectile" if matched else measure, chosen).values()))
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
        model: Any = None
        for end in range(self.window, self.series.size):
            past = self.series[0 if self.expanding else end - self.window : end]
            if not filtered:
                yield past, 0.0, 1.0
                continue
            if (end - self.window) % self.refit == 0 and np.ptp(past) > 0:
                from ..core.garch import fit_arma_garch

                fitted, converged = fit_arma_garch(past)
                model, self.unconverged = (
                    fitted if converged else model,
                    self.unconverged + (not converged),
                )
            yield model.standardise(past) if model else (None, 0.0, 1.0)

    def run(
        self, chosen: Sequence[Forecaster], taus: Sequence[float], ks: Ints
    ) -> tuple[Floats, Floats]:
        """Forecasts by (forecaster, level, case, k), and the rule's k by (forecaster, case).

        Along the last axis come the rule's own k and then each of `ks`.
        """
        cases = self.series.size - self.window
        values = np.full((len(chosen), len(taus), cases, 1 + ks.size), np.nan)
        used = np.full((len(chosen), cases), np.nan)
        kinds = sorted({forecaster.filtered for forecaster in chosen})
        for case, windows in enumerate(zip(*map(self._windows, kinds), strict=True)):
            for filtered, (past, location, scale) in zip(kinds, windows, strict=True):
                if past is None or not np.isfinite(past).all():
                    continue
                study, fits = Study(past), dict[tuple[object, ...], TailFit | None]()
                for i, forecaster in enumerate(chosen):
                    if forecaster.filtered != filtered:
                        continue
                    plan = forecaster.plan
                    key = plan.estimator, plan.reduce_bias, plan.pareto
                    if key not in fits:
                        fits[key] = self._fit(study, plan, ks)
                    fit = fits[key]
                    if fit is None and plan.estimator:
                        continue
                    used[i, case] = np.nan if fit is None else fit.k[0]
                    for j, tau in enumerate(taus):
                        estimate = estimates(study, plan, fit, Level(tau, forecaster.matched))[0]
                        values[i, j, case] = location + scale * estimate
            if self.options.progress:
                self.options.progress(case + 1, cases)
        return np.where(np.isfinite(values), values, np.nan), used

    def _fit(self, study: Study, plan: Plan, ks: Ints) -> TailFit | None:
        if plan.estimator is None:
            return None
        try:
            study.require()
            p = study.p(self.options.p) if plan.estimator == "lp" and study.can_be_heavy else 2.0
            k = choose_k(study, plan, self.options, p).k
            return study.fit(plan, np.append(k, ks), p, self.options.threshold)
        except NoEstimateError:
            return None
